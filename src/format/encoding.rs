//! Symbols as valuations of propositions, so that HOA can hold them.
//!
//! A few symbols get a proposition each, named after them. That does not scale: labels grow with the alphabet,
//! and other tools loop over all valuations. So more symbols are numbered in binary, and their names go into the
//! name of one extra state without edges, which changes no language and which every HOA reader takes.

use std::borrow::Cow;

use super::ba::{legal_symbols, without_stand_ins};
use crate::automaton::{Explicit, Labels, Literal, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, StateId};
use crate::base::store::sort_in_steps;

/// The most symbols that get a proposition each.
const MOST_NAMED: usize = 6;
/// How the name of the extra state starts. The symbols follow in the order of their numbers, between commas.
const LEGEND: &str = "symbols: ";

/// One valuation for each symbol of some automata.
pub(crate) struct Encoding<'a> {
    /// Sorted.
    symbols: Vec<&'a str>,
    propositions: Vec<String>,
    /// The node with a symbol's index is its valuation.
    labels: Labels,
    legend: Option<String>,
}

/// The symbols of all `automata`, sorted and distinct.
pub(crate) fn joint_symbols<'a>(automata: &[&'a Explicit], meter: &mut Meter) -> Result<Vec<&'a str>, Halt> {
    let mut symbols: Vec<&str> =
        automata.iter().flat_map(|automaton| automaton.symbols()).map(String::as_str).collect();
    sort_in_steps(&mut symbols, meter)?;
    symbols.dedup();
    Ok(symbols)
}

impl<'a> Encoding<'a> {
    pub fn new(automata: &[&'a Explicit], meter: &mut Meter) -> Result<Self, Halt> {
        let symbols = joint_symbols(automata, meter)?;
        let (names, places) = restored(&symbols, meter)?;
        let named = symbols.len() <= MOST_NAMED;
        let (propositions, legend) = if named {
            (names.into_iter().map(Cow::into_owned).collect(), None)
        } else {
            let list = legal_symbols(&names, meter)?.join(",");
            // Where two symbols differ in stand-ins alone, one has got a number. So the names stay distinct.
            (bit_names(symbols.len()), Some(format!("{LEGEND}{}", without_stand_ins(&list))))
        };
        let mut labels = Labels::default();
        for index in places {
            meter.tick(1 + propositions.len())?;
            let code = if named { 1 << index } else { index };
            labels.push_cube((0..propositions.len() as u32).map(|bit| Literal::new(bit, code >> bit & 1 == 1)))?;
        }
        Ok(Encoding { symbols, propositions, labels, legend })
    }

    /// One of the automata, over propositions.
    pub fn encode(&self, automaton: &Explicit, meter: &mut Meter) -> Result<Explicit, Halt> {
        let index = |symbol: &String| LabelId::new(self.symbols.partition_point(|&other| other < symbol.as_str()));
        let indices = automaton.symbols().iter().map(|symbol| meter.tick(50).map(|()| index(symbol)));
        let indices: Vec<LabelId> = indices.collect::<Result<_, _>>()?;
        let original = &automaton.tela.graph;
        let mut graph =
            original.mapped_in_order(original.initial.clone(), meter, |edge| Ok(edge.reading(indices[edge.letter])))?;
        let mut names = automaton.names.clone();
        if let Some(legend) = &self.legend {
            names.set_name(StateId::new(graph.state_count()), legend);
            graph.end_state()?;
        }
        meter.reserve(
            size_of_val(self.labels.nodes()) + self.symbols.len() * self.propositions.len() * size_of::<Literal>(),
        )?;
        Ok(Explicit {
            origin: automaton.origin.clone(),
            heading: automaton.heading.clone(),
            vocabulary: Vocabulary::Propositions { names: self.propositions.clone(), labels: self.labels.clone() },
            tela: automaton.tela.with_graph(graph),
            declared_colours: automaton.declared_colours,
            negated_sets: automaton.negated_sets.clone(),
            names,
            stop_labels: Vec::new(),
            marked_states: automaton.marked_states.clone(),
        })
    }
}

/// The names of `symbols` without the stand-ins of `.ba`, unless two would become one, and the place of each symbol
/// among them. They are sorted, so that the codes depend on the set of names alone.
fn restored<'a>(symbols: &[&'a str], meter: &mut Meter) -> Result<(Vec<Cow<'a, str>>, Vec<usize>), Halt> {
    let names = symbols.iter().zip(0..).map(|(name, place)| meter.tick(10).map(|()| (without_stand_ins(name), place)));
    let mut names: Vec<_> = names.collect::<Result<_, _>>()?;
    sort_in_steps(&mut names, meter)?;
    if names.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        names = symbols.iter().map(|&symbol| symbol.into()).zip(0..).collect();
    }
    let mut places = vec![0; symbols.len()];
    names.iter().enumerate().for_each(|(place, &(_, symbol))| places[symbol] = place);
    Ok((names.into_iter().map(|(name, _)| name).collect(), places))
}

/// The propositions that number so many symbols, which must be two or more.
fn bit_names(symbols: usize) -> Vec<String> {
    (0..=(symbols - 1).ilog2()).map(|bit| format!("bit{bit}")).collect()
}

/// The symbols that the last state lists. An ordinary state can have such a name too, so the propositions must fit.
fn legend(automaton: &Explicit) -> Option<Vec<&str>> {
    let name = automaton.names.name(automaton.tela.graph.states().next_back()?)?;
    let symbols: Vec<&str> = name.strip_prefix(LEGEND)?.split(',').collect();
    (symbols.len() > MOST_NAMED && automaton.propositions() == bit_names(symbols.len())).then_some(symbols)
}

/// The symbols that `valuations` stand for, if they look as an encoding of `automaton` makes them. Each valuation
/// is the list of its true propositions.
pub(crate) fn decode<'a>(automaton: &'a Explicit, valuations: &[Vec<&'a str>]) -> Option<Vec<&'a str>> {
    let Some(symbols) = legend(automaton) else {
        return valuations.iter().map(|holding| if let [name] = holding[..] { Some(name) } else { None }).collect();
    };
    let bits = automaton.propositions();
    let weight = |name: &&str| bits.iter().position(|bit| bit == name).map(|bit| 1usize << bit);
    valuations.iter().map(|holding| symbols.get(holding.iter().map(weight).sum::<Option<usize>>()?).copied()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::budget::Budget;

    #[test]
    fn each_step_over_many_symbols_can_be_stopped() {
        let automaton: Explicit =
            String::from_iter((0..20_000).map(|symbol| format!("s{symbol},0->0\n"))).parse().unwrap();
        let (budget, symbols) = (Budget::new(), Vec::from_iter(automaton.symbols().iter().map(String::as_str)));
        let meter = &mut Meter::new(&budget);
        assert!(meter.with_fuel(1000, |meter| joint_symbols(&[&automaton], meter)).unwrap().is_none());
        assert!(meter.with_fuel(1000, |meter| restored(&symbols, meter)).unwrap().is_none());
        assert!(meter.with_fuel(1000, |meter| legal_symbols(&symbols, meter)).unwrap().is_none());
    }
}
