//! The classes of SCCs, and the blocks that they form.

use super::{Algorithm, SccClass};
use crate::alphabet::Alphabet;
use crate::automaton::{ACCEPTING, Edge, Graph, Sccs, Tela};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::StateId;
use crate::options::Nac;
use crate::reduce::accepting_sccs;

/// A union of accepting SCCs, and the algorithm that watches it.
#[derive(Debug, Clone)]
pub(crate) struct Block {
    pub algorithm: Algorithm,
    pub states: Vec<StateId>,
}

/// The SCCs of a sorted Büchi graph with their classes.
#[derive(Debug, Clone)]
pub(crate) struct Classes {
    pub sccs: Sccs,
    pub classes: Vec<SccClass>,
}

impl Classes {
    /// `labels` is the alphabet if it is local, so that different letters may overlap.
    pub fn new(graph: &Graph, labels: Option<&Alphabet>, meter: &mut Meter) -> Result<Self, Halt> {
        let sccs = graph.sccs(meter)?;
        let mut accepting = vec![false; sccs.count()];
        let mut branching = vec![false; sccs.count()];
        // Whether a word may bring infinitely many runs: a run can stay in some SCC and send off another one
        // that gets here. Otherwise runs that get here split only on edges between SCCs, so finitely often.
        let mut flooded = vec![false; sccs.count()];
        for scc in sccs.ids().rev() {
            for &state in sccs.members(scc) {
                meter.tick(2 + 2 * graph.edges(state).len())?;
                let stays = |edge: &Edge| sccs.of(edge.target) == scc;
                accepting[scc] |= graph.edges(state).iter().any(|edge| stays(edge) && edge.marks == ACCEPTING);
                for_each_rival(graph, state, stays, labels, meter, |rival| {
                    branching[scc] |= stays(rival);
                    flooded[sccs.of(rival.target)] = true;
                })?;
            }
            if flooded[scc] {
                let edges = sccs.members(scc).iter().flat_map(|&state| graph.edges(state));
                edges.for_each(|edge| flooded[sccs.of(edge.target)] = true);
            }
        }
        let rejecting = has_unmarked_cycle(graph, &sccs, meter)?;
        let class = |scc: usize| match () {
            () if !accepting[scc] => SccClass::NonAccepting,
            () if !rejecting[scc] => SccClass::Weak,
            () if branching[scc] => SccClass::Nondeterministic,
            () if flooded[scc] => SccClass::Deterministic,
            () => SccClass::InitialDeterministic,
        };
        Ok(Classes { classes: (0..sccs.count()).map(class).collect(), sccs })
    }

    /// The classes in an automaton that is deterministic as a whole, under any condition.
    pub fn of_deterministic(automaton: &Tela, meter: &mut Meter) -> Result<Self, Halt> {
        let sccs = automaton.graph.sccs(meter)?;
        let negated = Tela { acceptance: automaton.acceptance.negated(), ..automaton.clone() };
        let (accepting, rejecting) =
            (accepting_sccs(automaton, &sccs, meter)?, accepting_sccs(&negated, &sccs, meter)?);
        let class = |cycles| match cycles {
            (false, _) => SccClass::NonAccepting,
            (true, false) => SccClass::Weak,
            (true, true) => SccClass::InitialDeterministic,
        };
        Ok(Classes { classes: accepting.into_iter().zip(rejecting).map(class).collect(), sccs })
    }

    /// A block for each accepting SCC. With `merge`, those of one class share a block unless they are
    /// nondeterministic.
    pub fn blocks(&self, nac: Nac, merge: bool) -> Vec<Block> {
        self.blocks_by(|class| Some((Algorithm::for_class(class, nac)?, merge && class != SccClass::Nondeterministic)))
    }

    /// `choose` gives the algorithm for a class that needs one, and whether its SCCs may share that one's block.
    pub fn blocks_by(&self, choose: impl Fn(SccClass) -> Option<(Algorithm, bool)>) -> Vec<Block> {
        let (mut blocks, mut shared): (Vec<Block>, Vec<usize>) = Default::default();
        for scc in self.sccs.ids().rev() {
            let Some((algorithm, shares)) = choose(self.classes[scc]) else { continue };
            match shared.iter().find(|&&block| shares && blocks[block].algorithm.name == algorithm.name) {
                Some(&block) => blocks[block].states.extend(self.sccs.members(scc)),
                None => {
                    shared.extend(shares.then_some(blocks.len()));
                    blocks.push(Block { algorithm, states: self.sccs.members(scc).to_vec() });
                }
            }
        }
        blocks
    }
}

/// Calls `visit` on each edge of `state` that shares a letter with an edge that `stays` and has another target.
fn for_each_rival(
    graph: &Graph,
    state: StateId,
    stays: impl Fn(&Edge) -> bool,
    labels: Option<&Alphabet>,
    meter: &mut Meter,
    mut visit: impl FnMut(&Edge),
) -> Result<(), Halt> {
    if let Some(alphabet) = labels {
        let letters: Vec<_> = graph.edges_by_letter(state).map(|group| group[0].letter).collect();
        if alphabet.any_overlap(&letters, meter)? {
            for edge in graph.edges(state) {
                for other in graph.edges(state).iter().filter(|other| stays(other) && other.target != edge.target) {
                    if alphabet.overlap(edge.letter, other.letter, meter)? {
                        visit(edge);
                        break;
                    }
                }
                meter.tick(graph.edges(state).len())?;
            }
            return Ok(());
        }
    }
    for group in graph.edges_by_letter(state).filter(|group| group.len() > 1) {
        let mut staying = group.iter().filter(|edge| stays(edge)).map(|edge| edge.target);
        if let Some(first) = staying.next() {
            let several = staying.any(|target| target != first);
            group.iter().filter(|edge| several || edge.target != first).for_each(&mut visit);
        }
    }
    Ok(())
}

/// For each SCC, whether its unmarked edges form a cycle.
fn has_unmarked_cycle(graph: &Graph, sccs: &Sccs, meter: &mut Meter) -> Result<Vec<bool>, Halt> {
    let unmarked = graph.filtered(|_, edge| edge.marks != ACCEPTING);
    let parts = unmarked.sccs(meter)?;
    let mut found = vec![false; sccs.count()];
    for (source, edge) in unmarked.transitions() {
        found[sccs.of(source)] |= parts.of(source) == parts.of(edge.target);
    }
    Ok(found)
}
