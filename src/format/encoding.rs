//! Symbols as valuations of propositions, so that HOA can hold them.
//!
//! A few symbols get a proposition each, named after them. That does not scale: labels grow with the alphabet,
//! and other tools loop over all valuations. So more symbols are numbered in binary, and their names go into the
//! name of one extra state without edges, which changes no language and which every HOA reader takes.

use super::ba::legal_symbols;
use crate::automaton::{Automaton, Labels, Literal, Vocabulary};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{LabelId, StateId};

/// The most symbols that get a proposition each.
const MOST_NAMED: usize = 6;
/// How the name of the extra state starts. The symbols follow in the order of their numbers, between commas.
const LEGEND: &str = "symbols: ";

/// One valuation for each symbol of some automata.
pub(crate) struct Encoding<'a> {
    /// Sorted, so that the codes depend on the set of symbols alone.
    symbols: Vec<&'a str>,
    propositions: Vec<String>,
    /// The node with a symbol's index is its valuation.
    labels: Labels,
    legend: Option<String>,
}

/// The symbols of all `automata`, sorted and distinct.
pub(crate) fn joint_symbols<'a>(automata: &[&'a Automaton]) -> Vec<&'a str> {
    let mut symbols: Vec<&str> =
        automata.iter().flat_map(|automaton| automaton.symbols()).map(String::as_str).collect();
    symbols.sort_unstable();
    symbols.dedup();
    symbols
}

impl<'a> Encoding<'a> {
    pub fn new(automata: &[&'a Automaton]) -> Result<Self, Halt> {
        let symbols = joint_symbols(automata);
        let named = symbols.len() <= MOST_NAMED;
        let (propositions, legend) = if named {
            (symbols.iter().map(|&symbol| symbol.to_owned()).collect(), None)
        } else {
            (bit_names(symbols.len()), Some(format!("{LEGEND}{}", legal_symbols(&symbols).join(","))))
        };
        let mut labels = Labels::default();
        for index in 0..symbols.len() {
            let code = if named { 1 << index } else { index };
            labels.push_cube((0..propositions.len() as u32).map(|bit| Literal::new(bit, code >> bit & 1 == 1)))?;
        }
        Ok(Encoding { symbols, propositions, labels, legend })
    }

    /// One of the automata, over propositions.
    pub fn encode(&self, automaton: &Automaton, meter: &mut Meter) -> Result<Automaton, Halt> {
        let index = |symbol: &String| LabelId::new(self.symbols.partition_point(|&other| other < symbol.as_str()));
        let indices: Vec<LabelId> = automaton.symbols().iter().map(index).collect();
        let own = &automaton.tela.graph;
        let mut graph =
            own.mapped_in_order(own.initial.clone(), meter, |edge| Ok(edge.reading(indices[edge.letter])))?;
        let mut names = automaton.names.clone();
        if let Some(legend) = &self.legend {
            names.set_name(StateId::new(graph.state_count()), legend);
            graph.end_state()?;
        }
        Ok(Automaton {
            origin: automaton.origin.clone(),
            vocabulary: Vocabulary::Propositions { names: self.propositions.clone(), labels: self.labels.clone() },
            tela: automaton.tela.with_graph(graph),
            declared_colours: automaton.declared_colours,
            names,
        })
    }
}

/// The propositions that number so many symbols, which must be two or more.
fn bit_names(symbols: usize) -> Vec<String> {
    (0..=(symbols - 1).ilog2()).map(|bit| format!("bit{bit}")).collect()
}

/// The symbols that the last state lists. An ordinary state can have such a name too, so the propositions must fit.
fn legend(automaton: &Automaton) -> Option<Vec<&str>> {
    let name = automaton.names.name(automaton.tela.graph.states().next_back()?)?;
    let symbols: Vec<&str> = name.strip_prefix(LEGEND)?.split(',').collect();
    (symbols.len() > MOST_NAMED && automaton.propositions() == bit_names(symbols.len())).then_some(symbols)
}

/// The symbols that `valuations` stand for, if they look as an encoding of `automaton` makes them. Each valuation
/// is the list of its true propositions.
pub(crate) fn decode<'a>(automaton: &'a Automaton, valuations: &[Vec<&'a str>]) -> Option<Vec<&'a str>> {
    let Some(symbols) = legend(automaton) else {
        return valuations.iter().map(|holding| if let [name] = holding[..] { Some(name) } else { None }).collect();
    };
    let bits = automaton.propositions();
    let weight = |name: &&str| bits.iter().position(|bit| bit == name).map(|bit| 1usize << bit);
    valuations.iter().map(|holding| symbols.get(holding.iter().map(weight).sum::<Option<usize>>()?).copied()).collect()
}
