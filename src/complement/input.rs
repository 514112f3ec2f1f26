//! The automaton to complement, in the form that the construction takes.

use super::{Algorithm, Block, Classes, Modular, TopLevel};
use crate::alphabet::Alphabet;
use crate::automaton::{Atom, Edge, Graph, StateNames, Tela, UNMARKED};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::StateId;
use crate::options::{Nac, Options};
use crate::reduce;

/// A Büchi automaton, or a deterministic one with any condition, and the classes of its SCCs.
pub(crate) struct Input {
    /// Its unreachable states have no edges.
    pub tela: Tela,
    pub classes: Classes,
    /// Whether `tela` is deterministic and keeps its own condition, which the complement negates.
    pub is_negated: bool,
    /// Whether `tela` is the Büchi form of an automaton with another condition.
    pub is_converted: bool,
    /// For each state, the one of the given automaton that it is, or is a copy of.
    pub origins: Vec<StateId>,
}

impl Input {
    /// `labels` is the alphabet if it is local, so that different letters may overlap.
    pub fn new(given: &Tela, labels: Option<&Alphabet>, meter: &mut Meter) -> Result<Self, Halt> {
        let mut tela = given.with_graph(given.graph.without_unreachable_edges(meter)?);
        let is_buchi = matches!(tela.acceptance.as_atom(), Some(Atom::Inf(_)));
        if !is_buchi && Self::is_deterministic(&tela.graph, labels, meter)? {
            let (classes, origins) = (Classes::of_deterministic(&tela, meter)?, tela.graph.states().collect());
            return Ok(Input { tela, classes, is_negated: true, is_converted: false, origins });
        }
        let (graph, origins) = reduce::to_buchi_with_origins(&tela, meter)?;
        tela = Tela::buchi(if is_buchi { graph } else { graph.without_unreachable_edges(meter)? });
        Ok(Input {
            classes: Classes::new(&tela.graph, labels, meter)?,
            tela,
            is_negated: false,
            is_converted: !is_buchi,
            origins,
        })
    }

    /// Whether every word has at most one run.
    pub fn is_deterministic(graph: &Graph, labels: Option<&Alphabet>, meter: &mut Meter) -> Result<bool, Halt> {
        Ok(graph.initial.len() <= 1 && !Self::has_choice(graph, graph.states(), labels, meter)?)
    }

    /// Whether one of `states` has two edges on one letter.
    pub fn has_choice(
        graph: &Graph,
        states: impl Iterator<Item = StateId>,
        labels: Option<&Alphabet>,
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        let mut letters = Vec::new();
        for state in states {
            meter.tick(1 + graph.edges(state).len())?;
            letters.clear();
            letters.extend(graph.edges(state).iter().map(|edge| edge.letter));
            if !letters.is_sorted_by(|x, y| x < y)
                || labels.map_or(Ok(false), |labels| labels.any_overlap(&letters, meter))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The blocks of the paper.
    pub fn blocks(&self, options: &Options) -> Vec<Block> {
        if self.is_negated {
            return vec![Block { algorithm: Algorithm::NEGATION, states: self.tela.graph.states().collect() }];
        }
        self.classes.blocks(options.nac.unwrap_or(Nac::Det), options.merge)
    }

    /// The Büchi automaton of the runs that stay in `block` and accept.
    pub(super) fn accepting_in(&self, block: &Block, meter: &mut Meter) -> Result<Tela, Halt> {
        let mut is_inside = vec![false; self.tela.graph.state_count()];
        block.states.iter().for_each(|&state| is_inside[state] = true);
        let marks = |source, edge: Edge| if is_inside[source] { edge.marks } else { UNMARKED };
        Ok(Tela::buchi(self.tela.graph.remarked(meter, marks)?))
    }

    /// The lazy complement. A direct simulation prunes its macrostates if that is wanted and affordable.
    pub(super) fn modular(
        &self,
        blocks: Vec<Block>,
        top: TopLevel,
        options: &Options,
        meter: &mut Meter,
    ) -> Result<Modular, Halt> {
        let mut preorder = None;
        if options.simulation && !self.is_negated {
            let fuel = reduce::fuel_for(&self.tela);
            preorder = meter.with_fuel(fuel, |meter| reduce::direct_simulation(&self.tela, meter))?;
        }
        Modular::new(&self.tela, &self.classes.sccs, blocks, top, preorder.as_ref(), meter)
    }

    /// What each state is called in a macrostate: as in the given automaton, and its further copies with a number.
    pub(super) fn state_names(&self, names: &StateNames) -> Vec<String> {
        let mut copies = vec![0; self.origins.len()];
        let name = |&origin: &StateId| {
            let name = names.name(origin).map_or_else(|| names.number(origin).to_string(), str::to_owned);
            copies[origin] += 1;
            if copies[origin] == 1 { name } else { format!("{name}#{}", copies[origin]) }
        };
        self.origins.iter().map(name).collect()
    }
}
