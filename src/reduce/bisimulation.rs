//! Merges bisimilar states by partition refinement. Unlike simulation it needs no matrix, so it suits the largest graphs.
//!
//! When a class splits, its largest part keeps the number and only the predecessors of the other parts are
//! looked at again. So a state changes class O(log n) times.

use std::ops::Range;

use super::trim::reachable_part;
use crate::automaton::{Edge, Graph, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{Id, StateId};
use crate::base::store::ListSet;

/// The reachable part of `automaton` with the states merged that answer each other's edges with equal marks.
/// Every run keeps its word and its marks, so the language stays.
pub(crate) fn bisimulation_quotient<L: Id>(automaton: &Tela<L>, meter: &mut Meter) -> Result<Tela<L>, Halt> {
    let leaders = bisimilar_leaders(&automaton.graph, meter)?;
    let (graph, _) = reachable_part(&automaton.graph, |state| Some(leaders[state]), |_, edge| edge.marks, meter)?;
    Ok(automaton.with_graph(graph))
}

/// For each state, the one that stands for its class.
fn bisimilar_leaders<L: Id>(graph: &Graph<L>, meter: &mut Meter) -> Result<Vec<StateId>, Halt> {
    bisimilar_leaders_by(graph, |_, edge| edge.marks, meter)
}

/// Like `bisimilar_leaders`, but edges must agree in their `output`, and their marks do not count.
pub(super) fn bisimilar_leaders_by<L: Id, O: Id>(
    graph: &Graph<L>,
    output: impl Fn(StateId, &Edge<L>) -> O,
    meter: &mut Meter,
) -> Result<Vec<StateId>, Halt> {
    meter.reserve(24 * graph.edge_count() + 48 * graph.state_count())?;
    meter.tick(2 * graph.edge_count())?;
    let incoming = graph.reversed()?;
    let mut partition = StatePartition::new(graph);
    let mut touched: Vec<StateId> = graph.states().collect();
    let mut is_touched = vec![true; graph.state_count()];
    let mut moved = Vec::new();
    while !touched.is_empty() {
        let keys = partition.keys(graph, &output, &touched, meter)?;
        touched.drain(..).for_each(|state| is_touched[state] = false);
        for class in keys.chunk_by(|x, y| x.class == y.class) {
            meter.tick(4 * class.len())?;
            partition.split(class, &mut moved);
        }
        for state in moved.drain(..) {
            meter.tick(1 + incoming.edges(state).len())?;
            let sources = incoming.edges(state).iter().map(|edge| edge.target);
            touched.extend(sources.filter(|&source| !std::mem::replace(&mut is_touched[source], true)));
        }
    }
    Ok(partition.class_of.iter().map(|&class| partition.members[partition.classes[class as usize].start]).collect())
}

/// What a state is sorted by when its class is split.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    class: u32,
    /// Equal for states whose edges lead to the same classes.
    signature: u32,
    state: StateId,
}

/// The classes of states that have not been told apart so far.
struct StatePartition {
    class_of: Vec<u32>,
    /// All states, class by class.
    members: Vec<StateId>,
    /// Where each state and each class lies in `members`.
    places: Vec<usize>,
    classes: Vec<Range<usize>>,
}

impl StatePartition {
    fn new<L: Id>(graph: &Graph<L>) -> Self {
        let all = 0..graph.state_count();
        StatePartition {
            class_of: vec![0; all.len()],
            members: graph.states().collect(),
            places: all.clone().collect(),
            classes: vec![all],
        }
    }

    /// The sorted keys of those `states` that are not alone in their class.
    fn keys<L: Id, O: Id>(
        &self,
        graph: &Graph<L>,
        output: impl Fn(StateId, &Edge<L>) -> O,
        states: &[StateId],
        meter: &mut Meter,
    ) -> Result<Vec<Key>, Halt> {
        let (mut signatures, mut keys, mut moves) = (<ListSet>::default(), Vec::new(), Vec::new());
        for &state in states {
            let class = self.class_of[state];
            if self.classes[class as usize].len() > 1 {
                meter.tick(16 + 3 * graph.edges(state).len())?;
                moves.clear();
                let words = |e: &Edge<L>| [e.letter.raw(), self.class_of[e.target], output(state, e).raw()];
                moves.extend(graph.edges(state).iter().map(words));
                moves.chunk_by_mut(|x, y| x[0] == y[0]).for_each(<[_]>::sort_unstable);
                moves.dedup();
                keys.push(Key { class, signature: signatures.intern(moves.as_flattened())?.0, state });
            }
        }
        keys.sort_unstable();
        Ok(keys)
    }

    /// Splits the class of `keys` by signature. Its other states are one more part: unlike these, they have
    /// no edge into a new class. Adds the states that change class to `moved`.
    fn split(&mut self, keys: &[Key], moved: &mut Vec<StateId>) {
        let class = keys[0].class as usize;
        let Range { start: mut next, end } = self.classes[class];
        let mut parts = Vec::new();
        for part in keys.chunk_by(|x, y| x.signature == y.signature) {
            parts.push(next..next + part.len());
            for key in part {
                let (place, other) = (self.places[key.state], self.members[next]);
                self.members.swap(place, next);
                self.places.swap(key.state.index(), other.index());
                next += 1;
            }
        }
        parts.extend((next < end).then_some(next..end));
        let largest = (0..parts.len()).max_by_key(|&part| parts[part].len()).expect("a class has a state");
        self.classes[class] = parts.swap_remove(largest);
        for part in parts {
            for &state in &self.members[part.clone()] {
                self.class_of[state] = self.classes.len() as u32;
                moved.push(state);
            }
            self.classes.push(part);
        }
    }
}
