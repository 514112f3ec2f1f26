//! What is wrong with the runs of a system. These look at the graph as it was read, and cost less than reading it did.

use bitvec::bitvec;

use super::Note;
use crate::automaton::cycles::{Link, accepting_component};
use crate::automaton::{Automaton, Edge, LabelNode, Vocabulary};
use crate::base::budget::{Budget, Meter};
use crate::base::error::Halt;
use crate::base::ids::{LabelId, StateId};
use crate::witness::State;

/// The work that a note may always take, and that for each edge of the automaton.
const FUEL: u64 = 1_000_000;
const FUEL_PER_EDGE: u64 = 100;

/// A longer conjunction is not searched for a contradiction.
const LONGEST_CUBE: usize = 16;

fn bounded<T>(a: &Automaton, budget: &Budget, task: impl FnOnce(&mut Meter) -> Result<T, Halt>) -> Option<T> {
    Meter::new(budget).with_fuel(FUEL + FUEL_PER_EDGE * a.edge_count() as u64, task).ok().flatten()
}

/// False only if the label plainly admits no letter.
fn may_be_taken(a: &Automaton, edge: &Edge<LabelId>) -> bool {
    let Vocabulary::Propositions { labels, .. } = &a.vocabulary else { return true };
    match labels.nodes()[edge.letter] {
        LabelNode::False => false,
        LabelNode::Not(operand) => !matches!(labels.nodes()[operand], LabelNode::Cube { start, end } if start == end),
        LabelNode::Cube { start, end } => {
            let literals = labels.literals(start, end);
            literals.len() > LONGEST_CUBE
                || literals.is_sorted_by(|x, y| x.proposition() < y.proposition())
                || !literals.iter().any(|x| literals.iter().any(|y| x.proposition() == y.proposition() && x != y))
        }
        LabelNode::And(..) | LabelNode::Or(..) => true,
    }
}

/// Whether the nondeterministic `a` is seen to have no accepting run.
pub(crate) fn accepts_nothing(a: &Automaton, budget: &Budget) -> bool {
    let search = |meter: &mut Meter| {
        let (graph, mut links, mut enough) = (&a.tela.graph, Vec::new(), 1 << 8);
        let (mut seen, mut pending) = (bitvec![0; graph.state_count()], graph.initial.clone());
        // A depth-first search closes cycles early, so a small part mostly shows that some run accepts.
        loop {
            while links.len() < enough
                && let Some(source) = pending.pop()
            {
                if !seen.replace(source.index(), true) {
                    meter.tick(2 + 4 * graph.edges(source).len())?;
                    for edge in graph.edges(source).iter().filter(|edge| may_be_taken(a, edge)) {
                        links.push(Link { source, target: edge.target, marks: edge.marks, tag: () });
                        pending.push(edge.target);
                    }
                }
            }
            let accepts = accepting_component(&links, &a.tela.marks, &a.tela.acceptance, meter)?.is_some();
            if accepts || pending.is_empty() {
                return Ok(!accepts);
            }
            enough *= 8;
        }
    };
    bounded(a, budget, search) == Some(true)
}

/// The reachable states without an edge, if there are any.
pub(crate) fn dead_ends(a: &Automaton, budget: &Budget) -> Option<Note> {
    let graph = &a.tela.graph;
    let is_dead = |state: &StateId| !graph.edges(*state).iter().any(|edge| may_be_taken(a, edge));
    let search = |meter: &mut Meter| {
        meter.tick(4 * graph.state_count())?;
        if !a.is_nondeterministic() || !graph.states().any(|state| is_dead(&state)) {
            return Ok(Vec::new());
        }
        let mut seen = bitvec![0; graph.state_count()];
        let mut reached = Vec::from_iter(graph.initial.iter().copied().filter(|own| !seen.replace(own.index(), true)));
        let mut at = 0;
        while let Some(&state) = reached.get(at) {
            meter.tick(2 + 4 * graph.edges(state).len())?;
            let targets = graph.edges(state).iter().filter(|edge| may_be_taken(a, edge)).map(|edge| edge.target);
            reached.extend(targets.filter(|target| !seen.replace(target.index(), true)));
            at += 1;
        }
        reached.retain(is_dead);
        Ok(reached)
    };
    let ends = bounded(a, budget, search)?;
    Some(Note::DeadEnds { origin: a.origin.clone(), count: ends.len(), nearest: State::of(a, *ends.first()?) })
}
