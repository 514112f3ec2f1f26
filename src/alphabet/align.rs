//! Puts the automata of a question over one alphabet: joins their names, compiles their labels, and chooses the mode.

use super::compile::{Formulas, Numbering, unite};
use super::expand::expand;
use super::guards::{Guard, Guards, Level};
use super::listing::{Listed, Lister};
use super::{Alphabet, Lettered, Mode, Names, order, symbols};
use crate::automaton::{AlphabetKind, Explicit, Operand, Tela, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::{Error, Halt, printable};
use crate::base::ids::LetterId;
use crate::base::options::{Options, Shortcut};
use crate::base::store::NameSet;

/// Work that finding the classes of any input may take: a few milliseconds.
const FREE_WORK: u64 = 1 << 19;
/// Further work for each edge, and for each node of the labels' diagrams.
const WORK_PER_ITEM: u64 = 64;
/// Uniting parallel edges may take this many times as much, since it can spare the local mode.
const UNITING_FACTOR: u64 = 8;

/// Which classes of valuations may be listed. Those of symbols always are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Listing {
    /// None: the alphabet is local.
    Never,
    /// All, unless they are too many.
    Whole,
    /// Where all are many, only those that a counterexample needs. `widens` allows widening labels to find fewer.
    Least { widens: bool },
}

impl Listing {
    /// What `options` allow in a check.
    pub fn of(options: &Options) -> Self {
        match options.takes(Shortcut::Letters) && !options.local_letters {
            true => Listing::Least { widens: options.takes(Shortcut::Widening) },
            false => Listing::whole_unless(options.local_letters),
        }
    }

    pub fn whole_unless(is_local: bool) -> Self {
        if is_local { Listing::Never } else { Listing::Whole }
    }
}

/// Gives all automata, which read one kind of letters, one alphabet, and drops edges whose labels are unsatisfiable.
///
/// With `left`, the right side is only sure to keep whether it includes `left`: it may lose the edges on classes that
/// no counterexample needs. Local mode keeps every edge.
pub(crate) fn align(
    left: Option<&Explicit>,
    right: &[&Explicit],
    listing: Listing,
    meter: &mut Meter,
) -> Result<Lettered, Halt> {
    let automata: Vec<&Explicit> = left.iter().chain(right).copied().collect();
    let (names, joint) = join_names(automata.iter().map(|automaton| automaton.alphabet()), meter)?;
    if automata.windows(2).any(|pair| pair[0].alphabet_kind() != pair[1].alphabet_kind()) {
        return Err(Halt::internal("symbols and propositions have no common alphabet"));
    } else if automata.first().is_some_and(|first| first.alphabet_kind() == AlphabetKind::Symbols) {
        let (of_left, of_right) = joint.split_at(usize::from(left.is_some()));
        return symbols::align(names, &of_left.concat(), right, of_right, meter);
    }
    let mut compiled = Compiled::new(names, &automata, &joint, &[], meter)?;
    let left = left.map(|_| compiled.meanings.remove(0));
    compiled.lettered(left.as_deref(), right, listing, meter)
}

/// The kind of letters that all `operands` read.
pub(crate) fn refuse_mixed<'a>(operands: impl IntoIterator<Item = &'a Operand> + Clone) -> Result<AlphabetKind, Error> {
    let first_with = |kind| operands.clone().into_iter().find(|operand| operand.alphabet_kind() == kind);
    let Some(over_symbols) = first_with(AlphabetKind::Symbols) else { return Ok(AlphabetKind::Propositions) };
    let Some(over_propositions) = first_with(AlphabetKind::Propositions) else { return Ok(AlphabetKind::Symbols) };
    let cause = format!(
        "{} reads plain symbols, as a .ba file does, and {} reads valuations of propositions: a symbol has no defined \
         meaning over propositions; `incl convert` can give each symbol a valuation",
        printable(over_symbols.origin()),
        printable(over_propositions.origin())
    );
    Err(Error::input(None, cause))
}

/// The distinct names of propositions or symbols, and for each list the places of its names among them.
pub(crate) fn join_names<'a>(
    lists: impl IntoIterator<Item = &'a [String]>,
    meter: &mut Meter,
) -> Result<(Names, Vec<Vec<u32>>), Halt> {
    let (mut distinct, mut joint) = (NameSet::default(), Vec::new());
    for names in lists {
        joint.push(
            names.iter().map(|name| meter.tick(10).and_then(|()| distinct.number(name))).collect::<Result<_, _>>()?,
        );
    }
    let names = distinct.iter().map(|&name| meter.tick(10).map(|()| name.to_owned()));
    Ok((names.collect::<Result<_, _>>()?, joint))
}

/// The labels of some automata over propositions, as guards in one table.
pub(super) struct Compiled {
    pub names: Names,
    /// The proposition at each level, and the level of each proposition.
    pub propositions: Vec<u32>,
    pub levels: Vec<Level>,
    pub guards: Guards,
    /// For each automaton, the guard of each label that an edge reads.
    pub meanings: Vec<Vec<Guard>>,
    edge_count: usize,
}

impl Compiled {
    /// `joint` has the places of each automaton's propositions among `names`, and `written` those of each LTL formula.
    pub fn new(
        names: Names,
        automata: &[&Explicit],
        joint: &[Vec<u32>],
        written: &[Vec<u32>],
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let mut formulas = Vec::new();
        for (automaton, joint) in automata.iter().zip(joint) {
            if let Vocabulary::Propositions { labels, .. } = &automaton.vocabulary {
                formulas.push(Formulas::new(labels, joint, &automaton.tela.graph, meter)?);
            }
        }
        let propositions = order::choose(names.len(), &formulas, written, meter)?;
        let mut levels: Vec<Level> = vec![0; names.len()];
        (0..).zip(&propositions).for_each(|(level, &proposition)| levels[proposition as usize] = level);
        let mut guards = Guards::default();
        let meanings = formulas.iter().map(|formulas| formulas.compile(&levels, &mut guards, meter));
        let meanings = meanings.collect::<Result<Vec<_>, _>>()?;
        let edge_count = automata.iter().map(|automaton| automaton.edge_count()).sum();
        Ok(Compiled { names, propositions, levels, guards, meanings, edge_count })
    }

    /// The alphabet for a left side with the labels `left`, and for `automata` on the right, whose meanings are all that are left.
    pub fn lettered(
        self,
        left: Option<&[Guard]>,
        automata: &[&Explicit],
        listing: Listing,
        meter: &mut Meter,
    ) -> Result<Lettered, Halt> {
        let Compiled { names, propositions, mut guards, meanings, edge_count, .. } = self;
        let work = FREE_WORK + WORK_PER_ITEM * (edge_count + guards.node_count()) as u64;

        let mut right: Vec<Tela<Guard>> = Vec::new();
        for (automaton, meaning) in automata.iter().zip(&meanings) {
            // Parallel edges are united unless the unions explode.
            let graph = &automaton.tela.graph;
            let united = meter.with_fuel(UNITING_FACTOR * work, |meter| unite(graph, meaning, &mut guards, meter))?;
            let graph = united.map_or_else(|| expand(graph, |label| [meaning[label]], meter), Ok)?;
            right.push(automaton.tela.with_graph(graph));
        }
        let (has_left, meaning) = (left.is_some(), left.unwrap_or_default());
        let mut left_guards = Numbering::default();
        let number = |&guard: &Guard| (guard != Guard::FALSE).then(|| left_guards.number(guard)).transpose();
        let numbers = meaning.iter().map(number).collect::<Result<Vec<_>, _>>()?;

        let lister = Lister { left: has_left.then_some(&left_guards), right: &right, edge_count, work };
        let listed = match listing {
            Listing::Never => None,
            Listing::Whole => lister.whole(&guards, meter)?,
            Listing::Least { widens } => lister.best(widens, &mut guards, meter)?,
        };
        let (Listed { mode, left, graphs }, letters) = match listed {
            Some(listed) => {
                let letter = |number: u32| LetterId::fresh(listed.mode.class_count().unwrap_or(0) + number as usize);
                let letters =
                    numbers.into_iter().map(|number| number.map(letter).transpose()).collect::<Result<_, _>>()?;
                (listed, letters)
            }
            None => {
                let mut labels = Numbering::default();
                right.iter().try_for_each(|tela| labels.add_edges(&tela.graph))?;
                left_guards.iter().try_for_each(|&guard| labels.number(guard).map(drop))?;
                let letter = |guard| labels.find(guard).map(LetterId::from_raw);
                let graphs = right.iter().map(|tela| expand(&tela.graph, letter, meter)).collect::<Result<_, _>>()?;
                let letters = meaning.iter().copied().map(letter).collect();
                let mode = Mode::Local { labels, samples: Default::default() };
                (Listed { mode, left: Vec::new(), graphs }, letters)
            }
        };
        let right = right.into_iter().zip(graphs);
        let right = right.map(|(Tela { marks, acceptance, .. }, graph)| Tela { graph, marks, acceptance }).collect();
        let alphabet = Alphabet::new(names, propositions, guards, mode, left);
        Ok(Lettered { alphabet, left: letters, right })
    }
}
