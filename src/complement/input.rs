//! Prepares the automaton that is to be complemented: brings it to normal form, and classifies its SCCs.

use std::sync::Arc;

use super::{Block, Classification, Modular, TopLevel};
use crate::alphabet::Alphabet;
use crate::automaton::{Atom, Edge, StateNames, Tela, UNMARKED};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::base::options::{Nac, Options};
use crate::complement::union::{Form, Lineage, Pruning, Union};
use crate::reduce;

/// An automaton from which a complement can be set up.
pub(crate) struct Input {
    pub union: Arc<Union>,
    pub classes: Classification,
}

impl Input {
    /// `union` is in normal form. `labels` is the alphabet if it is local, so that different letters may overlap.
    pub fn new(union: Arc<Union>, labels: Option<&Alphabet>, meter: &mut Meter) -> Result<Self, Halt> {
        Ok(Input { classes: Classification::new(&union, labels, meter)?, union })
    }

    /// One automaton, brought to normal form. Its unreachable states lose their edges.
    pub fn of(given: &Tela, form: Form, labels: Option<&Alphabet>, meter: &mut Meter) -> Result<Self, Halt> {
        let reachable = given.with_graph(given.graph.without_unreachable_edges(meter)?);
        let mut union = Arc::new(Union::given(vec![reachable], true, meter)?).normalised(form, labels, meter)?;
        if union.members.len() == 1 && !is_buchi(given) {
            union.graph = union.graph.without_unreachable_edges(meter)?.indexed();
        }
        Self::new(Arc::new(union), labels, meter)
    }

    /// Whether it has a deterministic member that keeps its own condition, which the complement negates.
    pub fn is_negated(&self) -> bool {
        self.union.members.len() > 1
    }

    /// Whether it is the normal form of `given`, and has another condition than that.
    pub fn is_converted_from(&self, given: &Tela) -> bool {
        !self.is_negated() && !is_buchi(given)
    }

    /// The state of the given automaton that `state` is a copy of, as long as nothing is reduced.
    pub fn origin(&self, state: StateId) -> StateId {
        match &self.union.lineage {
            Some(Lineage::Copies { origins, .. }) => origins[state].state,
            _ => state,
        }
    }

    /// The blocks of the paper.
    pub fn blocks(&self, options: &Options) -> Vec<Block> {
        self.classes.blocks(options.nac.unwrap_or(Nac::Det), options.merge)
    }

    /// The automaton of the runs that stay in `block`, which lies in the first member, and accept.
    pub(super) fn accepting_in(&self, block: &Block, meter: &mut Meter) -> Result<Tela, Halt> {
        let mut is_inside = vec![false; self.union.graph.state_count()];
        block.states.iter().for_each(|&state| is_inside[state] = true);
        let marks = |source, edge: Edge| if is_inside[source] { edge.marks } else { UNMARKED };
        let tela = self.union.tela(&self.union.members[0], meter)?;
        Ok(tela.with_graph(tela.graph.remarked(meter, marks)?))
    }

    /// The lazy complement. Simulation prunes its macrostates if that is wanted and affordable: as in the paper, or
    /// else `thoroughly`.
    pub(super) fn modular(
        &self,
        blocks: Vec<Block>,
        top: TopLevel,
        options: &Options,
        thoroughly: bool,
        meter: &mut Meter,
    ) -> Result<Modular, Halt> {
        let mut pruning = None;
        if options.simulation && !self.is_negated() {
            let tela = self.union.tela(&self.union.members[0], meter)?;
            let fuel = reduce::fuel_for(&tela);
            if thoroughly {
                pruning = meter.with_fuel(2 * fuel, |meter| self.union.pruning(meter))?;
            } else if let Some(across_sccs) = meter.with_fuel(fuel, |meter| reduce::direct_simulation(&tela, meter))? {
                pruning = Some(Pruning { across_sccs, within_sccs: None });
            }
        }
        Modular::new(&self.union, &self.classes.sccs, blocks, top, pruning.as_ref(), meter)
    }

    /// What each state is called in a macrostate: as in the given automaton, and its further copies with a number.
    pub(super) fn state_names(&self, names: &StateNames) -> Vec<String> {
        let mut copies = vec![0; self.union.graph.state_count()];
        let name = |origin: StateId| {
            let name = names.name(origin).map_or_else(|| names.number(origin).to_string(), str::to_owned);
            copies[origin] += 1;
            if copies[origin] == 1 { name } else { format!("{name}#{}", copies[origin]) }
        };
        self.union.graph.states().map(|state| self.origin(state)).map(name).collect()
    }
}

fn is_buchi(tela: &Tela) -> bool {
    matches!(tela.acceptance.as_atom(), Some(Atom::Inf(_)))
}
