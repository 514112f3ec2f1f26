//! What every question comes down to: a word that some operands accept and the others reject.
//!
//! Each operand goes to the side on which it costs least. One that must accept is intersected, and one that must reject is
//! complemented by the check. A formula or an alternating automaton can also change sides as its dual, since A ⊆ B ∪ C exactly
//! if A ∩ ¬B ⊆ C. So a formula is never complemented, and an alternating co-Büchi automaton needs no construction of its own.

use std::borrow::Cow;
use std::sync::Arc;

use super::check::Check;
use super::job::Answer;
use super::problem::Problem;
use super::{Numbered, glance, refute, scheduler};
use crate::alphabet::{self, Conjuncts, Sampler};
use crate::alternation::{self, Requirement, Tableau};
use crate::automaton::Definition;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::certificate::{self, Operand};
use crate::complement::union::Union;
use crate::operations::simplify;
use crate::product::intersection::{self, Explicit, Factor, Intersection, Trace};
use crate::witness::{self, Claim, Party};
use crate::{AlphabetKind, Automaton, Counterexample, Error, Shortcut};

/// Beside a base with at least so many edges, building and reducing a factor may take this much work for each of them. That
/// is less than one pass of the search.
const LARGE_BASE: usize = 1 << 12;
const FUEL_PER_EDGE: u64 = 32;

pub(super) struct Conjunction<'a> {
    /// All operands of the question. A word gives each of their propositions a value.
    pub named: &'a [&'a Automaton],
    /// The one whose run a counterexample has.
    pub left: Option<Numbered<'a>>,
    /// The others that must accept.
    pub accepting: Vec<&'a Automaton>,
    pub rejecting: Vec<Numbered<'a>>,
}

/// The operands on their sides.
#[derive(Default)]
struct Sides<'a> {
    /// The nondeterministic automata that are intersected. The first is the one whose run is wanted.
    graphs: Vec<&'a Automaton>,
    requirements: Vec<Requirement<'a>>,
    right: Vec<Cow<'a, Automaton>>,
}

impl Conjunction<'_> {
    /// A confirmed word, if there is one. It replaces the draft of the certificate, to which a proof is added instead.
    pub fn counterexample(&self, check: &mut Check) -> Result<Option<Counterexample>, Halt> {
        alphabet::refuse_mixed(self.named)?;
        if check.draft.is_some() {
            self.named.iter().try_for_each(|operand| refuse_certificate(operand))?;
        }
        let (given, all_words) = (self.left.filter(|(_, left)| left.is_nondeterministic()), &mut None);
        let (place, a) = match given {
            Some(left) => left,
            None => (Operand::ALL_WORDS, &*all_words.insert(Automaton::of_all_words(self.named, &mut check.meter)?)),
        };
        let mut others = Vec::from_iter(self.accepting.iter().map(|&own| (own, true)));
        others.extend(
            self.left.filter(|(_, left)| !matches!(left.definition, Definition::Graph)).map(|(_, left)| (left, true)),
        );
        others.extend(self.rejecting.iter().map(|&(_, own)| (own, false)));

        let sides = self.sides(a, check)?;
        let mut parties =
            Vec::from_iter(others.into_iter().map(|(automaton, accepts)| Party { automaton, accepts, run: None }));
        let mut found = if sides.graphs.len() > 1 || !sides.requirements.is_empty() {
            let Some((Trace { word, runs }, owners)) = sides.intersect(self.named, check)? else { return Ok(None) };
            let mut runs = Vec::from_iter(owners.into_iter().zip(runs).filter_map(|(owner, run)| Some((owner?, run))));
            let own = runs.iter().position(|&(owner, _)| std::ptr::eq(owner, a));
            let (_, edges) = runs.swap_remove(own.ok_or_else(|| Halt::internal("A has no part in an intersection"))?);
            for party in parties.iter_mut().filter(|party| party.accepts) {
                party.run = runs.iter().find(|&&(owner, _)| std::ptr::eq(owner, party.automaton)).map(|(_, run)| run);
            }
            check.stage("witness", |meter| witness::confirm(a, &parties, &Claim { word, edges }, meter))?
        } else if let Some(word) = glance::word(a, &Vec::from_iter(sides.right.iter().map(|own| &**own)), check)? {
            check.stage("witness", |meter| witness::confirm_word(a, &parties, &word, meter))?
        } else {
            // Only a certificate looks at the places, and with one all operands have stayed where they were.
            let places = self.rejecting.iter().map(|&(place, _)| place).chain(std::iter::repeat(0));
            let right = Vec::from_iter(places.zip(sides.right.iter().map(|own| &**own)));
            let Some(claim) = refute((place, a), &right, check)? else { return Ok(None) };
            check.stage("witness", |meter| witness::confirm(a, &parties, &claim, meter))?
        };
        found.has_run = given.is_some();
        if check.draft.is_some() {
            let accepted_by = given.filter(|_| place > 0).map(|_| format!("B{place}"));
            let write = |meter: &mut Meter| certificate::write_lasso(&found, accepted_by.as_deref(), meter);
            check.draft = Some(check.stage("certificate", write)?);
        }
        Ok(Some(found))
    }

    fn sides<'s>(&'s self, a: &'s Automaton, check: &mut Check) -> Result<Sides<'s>, Halt> {
        let (mut sides, options) = (Sides { graphs: vec![a], ..Sides::default() }, check.options);
        let left = self.left.map(|(_, left)| left).filter(|left| !left.is_nondeterministic());
        let accepting = left.into_iter().chain(self.accepting.iter().copied()).map(|own| (own, true));
        for (operand, accepts) in accepting.chain(self.rejecting.iter().map(|&(_, own)| (own, false))) {
            match (operand.is_nondeterministic(), accepts) {
                (true, true) => sides.graphs.push(operand),
                (true, false) => sides.right.push(Cow::Borrowed(operand)),
                (false, _) => check.stage("alternation", |meter| {
                    let may_dualize =
                        options.takes(Shortcut::Dualization) || matches!(operand.definition, Definition::Formula(_));
                    let requirement = Requirement::preferring(operand, !accepts && may_dualize, meter)?;
                    match requirement.is_dual == accepts {
                        true => sides.right.push(Cow::Owned(alternation::translate(
                            &[&requirement],
                            self.named,
                            options,
                            meter,
                        )?)),
                        false => sides.requirements.push(requirement),
                    }
                    Ok::<_, Halt>(())
                })?,
            }
        }
        Ok(sides)
    }
}

fn refuse_certificate(operand: &Automaton) -> Result<(), Error> {
    let kind = match operand.definition {
        Definition::Graph => return Ok(()),
        Definition::Alternating(_) => "is alternating",
        Definition::Formula(_) => "is a formula",
        Definition::Projection { .. } => "has hidden propositions",
    };
    let cause = format!(
        "there is no certificate for this question, since the checker reads only nondeterministic automata as they are, and this \
         operand {kind}"
    );
    Err(Error::input(Some(&operand.origin), cause))
}

/// A trace, and for each of its runs the operand that it is a run of, if it is one.
type Traced<'a> = (Trace, Vec<Option<&'a Automaton>>);

impl<'a> Sides<'a> {
    /// Looks for a word of the intersection that the right side rejects.
    fn intersect(&self, named: &[&Automaton], check: &mut Check) -> Result<Option<Traced<'a>>, Halt> {
        let mut graphs = Vec::from_iter(self.graphs.iter().map(|&own| Cow::Borrowed(own)));
        let mut requirements = Vec::from_iter(&self.requirements);
        let base = (0..graphs.len()).rev().max_by_key(|&place| graphs[place].edge_count()).unwrap_or(0);
        prepare_factors((&mut graphs, base), &mut requirements, named, check)?;
        graphs.swap(0, base);

        let conjuncts = graphs.iter().map(|own| &**own).chain(requirements.iter().map(|own| own.automaton));
        let (conjuncts, right) = (Vec::from_iter(conjuncts), Vec::from_iter(self.right.iter().map(|own| &**own)));
        let (options, has_letters) = (check.options, !right.is_empty());
        let is_local = has_letters && options.local_letters;
        let Conjuncts { alphabet, embeddings, right } =
            check.stage("alphabet", |meter| alphabet::align_conjuncts(named, &conjuncts, &right, is_local, meter))?;
        alphabet.classes().into_iter().for_each(|classes| check.stats.set("alphabet", "classes", classes));
        let alphabet = Arc::new(alphabet);

        let explicit = |place: usize| {
            let reads_symbols = graphs[place].alphabet_kind() == AlphabetKind::Symbols;
            Explicit { tela: &graphs[place].tela, labels: &embeddings[place].labels, reads_symbols }
        };
        let mut factors = Vec::from_iter((1..graphs.len()).map(|place| Box::new(explicit(place)) as Box<dyn Factor>));
        if !requirements.is_empty() {
            let embedded = Vec::from_iter(requirements.iter().copied().zip(&embeddings[graphs.len()..]));
            let start = |meter: &mut Meter| Tableau::new(&embedded, &alphabet, (options, !has_letters), meter);
            factors.push(Box::new(check.stage("alternation", start)?));
        }
        let left = Arc::new(Intersection::new(explicit(0), factors, (&alphabet, has_letters), &mut check.meter)?);
        let run = if has_letters {
            let right = check.stage("trim", |meter| Arc::new(Union::given(right, false, meter)?).trimmed(meter))?;
            scheduler::decide(Problem::new(left.clone(), Arc::new(right), Some(Arc::clone(&alphabet))), check)
                .map(|answer| if let Answer::Refuted(run) = answer { Some(run) } else { None })
        } else {
            let threads = &|| options.thread_count();
            let (run, counts) = check.stage("search", |meter| intersection::accepting_run(&left, threads, meter));
            let counts = [("states", counts.nodes), ("edges", counts.edges), ("workers", counts.workers as u64)];
            counts.into_iter().for_each(|(name, count)| check.stats.set("search", name, count as usize));
            check.stats.decided_by = Some("search");
            run
        };
        check.stats.set("search", "layers", left.layer_count());
        let Some(run) = run? else { return Ok(None) };
        let trace = check.stage("witness", |meter| left.trace(&run, Sampler::new(Some(&alphabet)), meter))?;
        let owner = |own: &Cow<'a, Automaton>| if let &Cow::Borrowed(operand) = own { Some(operand) } else { None };
        Ok(Some((trace, graphs.iter().map(owner).collect())))
    }
}

/// [`Shortcut::Translation`]: each state of a factor may cost a pass over the base, so as far as some fuel goes, the factors are
/// replaced by small nondeterministic automata. Those have the same languages. The first of `graphs` stays, for its run.
fn prepare_factors(
    (graphs, base): (&mut Vec<Cow<Automaton>>, usize),
    requirements: &mut Vec<&Requirement>,
    named: &[&Automaton],
    check: &mut Check,
) -> Result<(), Halt> {
    let (options, edges, stage) = (check.options, graphs[base].edge_count(), Shortcut::Translation.name());
    let is_preferred = options.preferred == Some(Shortcut::Translation);
    if !options.takes(Shortcut::Translation) || edges < LARGE_BASE && !is_preferred {
        return Ok(());
    }
    let fuel = FUEL_PER_EDGE * edges.max(if is_preferred { 64 * LARGE_BASE } else { 0 }) as u64;
    for place in (1..graphs.len()).filter(|&place| place != base) {
        let reduced =
            check.stage(stage, |meter| meter.with_fuel(fuel, |meter| simplify::reduced(&graphs[place], meter)))?;
        if let Some(reduced) = reduced {
            check.stats.add(stage, "states", reduced.state_count());
            graphs[place] = Cow::Owned(reduced);
        }
    }
    let translate =
        |meter: &mut Meter| simplify::reduced(&alternation::translate(requirements, named, options, meter)?, meter);
    if !requirements.is_empty()
        && let Some(reduced) = check.stage(stage, |meter| meter.with_fuel(fuel, translate))?
    {
        check.stats.add(stage, "states", reduced.state_count());
        graphs.push(Cow::Owned(reduced));
        requirements.clear();
    }
    Ok(())
}
