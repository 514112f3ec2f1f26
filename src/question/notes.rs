//! Likely mistakes in a question between plain automata. Such a question has one meaning, so it is answered all the same.

use std::fmt;
use std::num::NonZeroUsize;

use foldhash::HashSet;

use super::instance::{Instance, accepts_every_run};
use super::relation::Relation;
use super::{Question, dead_ends};
use crate::automaton::{AlphabetKind, Operand};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Halt, printable, shielded};
use crate::base::options::Options;
use crate::base::reading::Reading;
use crate::explain::State;
use crate::solver::Check;

/// The work that each kind of note may take: some milliseconds, and so much for each edge of A.
const FUEL: u64 = 1 << 22;
const FUEL_PER_EDGE: u64 = 50;

/// About half a millisecond. Names that come in their thousands were not typed.
const FUEL_FOR_NAMES: u64 = 100_000;
const MOST_NAMES: usize = 3;

/// A likely mistake, as [`Question::notes`] finds it. Each `origin` is [that](crate::Automaton::origin) of an operand.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// A accepts no word, so it is included in everything and disjoint from everything.
    #[non_exhaustive]
    AcceptsNothing {
        /// That of A.
        origin: String,
    },
    /// A is no system, and can reach states that it cannot leave. A run that ends there reads no word of A.
    #[non_exhaustive]
    DeadEnds {
        /// That of A.
        origin: String,
        /// How many they are.
        count: usize,
        /// The first of them.
        nearest: State,
    },
    /// Two propositions or symbols differ by one character, or by the order of two.
    #[non_exhaustive]
    SimilarNames {
        /// The second operand does not have the first name.
        names: [String; 2],
        /// The operand of each name.
        origins: [String; 2],
    },
}

/// One line, without control characters.
impl fmt::Display for Note {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&printable(&match self {
            Note::AcceptsNothing { origin } => format!("A ({origin}) accepts nothing, so the answer would be yes for any B"),
            Note::DeadEnds { origin, count, nearest: State { number, name } } => {
                let state = name.as_ref().map_or_else(|| number.to_string(), |name| format!("\"{name}\""));
                let ends = if *count == 1 { "a dead end,".to_owned() } else { format!("{count} dead ends, such as") };
                format!("A ({origin}) can reach {ends} state {state}; only infinite runs count, so those that stop are not checked")
            }
            Note::SimilarNames { names: [name, other], origins: [origin, elsewhere] } => {
                format!("\"{name}\" in {origin} and \"{other}\" in {elsewhere} are different names; is one misspelt?")
            }
        }))
    }
}

pub(super) fn find(question: &Question, is_yes: bool, is_finite: bool, budget: &Budget) -> Vec<Note> {
    let reading = Reading { finite: is_finite, ..Reading::default() };
    let (mut notes, options) =
        (Vec::new(), &Options { threads: Some(NonZeroUsize::MIN), reading, ..Options::default() });
    // What was found before a limit or an error still holds.
    let _ = shielded(|| {
        let meter = &mut Meter::new(budget);
        let instance = Instance::new(question, options, meter)?;
        if let ([a], Relation::Included | Relation::Disjoint) = (instance.left(), instance.relation)
            && !(accepts_every_run(a) && instance.has_property())
        {
            let (origin, edges) = (a.origin().to_owned(), a.graph().map_or(0, |graph| graph.edge_count()));
            let (fuel, mut emptiness) = (FUEL + FUEL_PER_EDGE * edges as u64, instance.emptiness());
            emptiness.assumptions.clear();
            let is_empty =
                |meter: &mut Meter| Ok(is_yes && emptiness.refute(&mut Check::new(options, meter.clone()))?.is_none());
            if Meter::new(budget).with_fuel(fuel, is_empty).is_ok_and(|is_empty| is_empty == Some(true)) {
                notes.push(Note::AcceptsNothing { origin: origin.clone() });
            }
            for stopping in meter
                .with_fuel(fuel, |meter| dead_ends::among(&instance, 0..usize::from(!is_finite), meter))?
                .into_iter()
                .flatten()
            {
                let nearest = State::of(a.require_nondeterministic()?, stopping.dead_ends[0]);
                notes.push(Note::DeadEnds { origin: origin.clone(), count: stopping.dead_ends.len(), nearest });
            }
        }
        // A name that a system lacks has been refused, unless the user has said that it is meant.
        let Some((first, others)) = instance.operands.split_first().filter(|_| !instance.is_about_system()) else {
            return Ok(None);
        };
        let most = notes.len() + MOST_NAMES;
        let compared = meter.with_fuel(FUEL_FOR_NAMES, |meter| {
            others.iter().try_for_each(|other| compare(first, other, &mut notes, meter))
        });
        notes.truncate(most);
        compared
    });
    notes
}

/// Notes each name of `other` that `first` lacks, and that is one slip away from a name of `first`.
fn compare(first: &Operand, other: &Operand, notes: &mut Vec<Note>, meter: &mut Meter) -> Result<(), Halt> {
    meter.tick(10 * (first.alphabet().len() + other.alphabet().len()))?;
    let [in_first, in_other] = [first, other].map(|operand| HashSet::from_iter(operand.alphabet()));
    // A formula may have a name both right and wrong. But `p` beside `q` is no slip, and neither is one symbol more.
    let may_be_shared = |name: &str| name.len() > 2 && first.alphabet_kind() == AlphabetKind::Propositions;
    for name in other.alphabet().iter().filter(|name| !in_first.contains(name)) {
        meter.tick(first.alphabet().iter().map(|known| 20 + name.len() * known.len()).sum())?;
        let is_slip = |known: &&String| name.len().max(known.len()) > 1 && strsim::osa_distance(name, known) == 1;
        let near =
            first.alphabet().iter().filter(is_slip).filter(|known| !in_other.contains(known) || may_be_shared(known));
        notes.extend(near.min_by_key(|known| in_other.contains(known)).map(|known| Note::SimilarNames {
            names: [name.clone(), known.clone()],
            origins: [other.origin().to_owned(), first.origin().to_owned()],
        }));
    }
    Ok(())
}
