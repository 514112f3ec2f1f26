//! Guesses which edge of B is the copy of an edge of A, where the states and the colours may have other numbers.
//!
//! A *fingerprint* is a hash of what a state or a colour looks like. A state's is made from its neighbourhood without any marks,
//! and a colour's from the edges that have it. A wrong guess costs time only, since it merely orders the replies of a game.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};

use crate::automaton::{Colour, Edge, Graph, MarkSets, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::complement::union::Union;

/// How far a state looks around itself.
const DEPTH: usize = 3;

/// That of an edge of A is the same as that of its copy.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct EdgeFingerprint {
    pub target: u64,
    colours: u64,
}

pub(crate) struct Fingerprints {
    /// A is one member, with the place 0.
    pub left: SideFingerprints,
    pub right: SideFingerprints,
}

pub(crate) struct SideFingerprints {
    states: Vec<u64>,
    /// By member and colour.
    colours: HashMap<(usize, Colour), u64>,
}

impl Fingerprints {
    pub fn new(left: &Tela, right: &Union, meter: &mut Meter) -> Result<Self, Halt> {
        let mut left = SideFingerprints::new(&left.graph, &left.marks, |_| 0, meter)?;
        let mut right = SideFingerprints::new(&right.graph, &right.marks, |state| right.member_of(state), meter)?;
        left.keep_colours_of(&right);
        right.keep_colours_of(&left);
        Ok(Fingerprints { left, right })
    }
}

impl SideFingerprints {
    fn new(
        graph: &Graph,
        marks: &MarkSets,
        member_of: impl Fn(StateId) -> usize,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let mut states = vec![0; graph.state_count()];
        for _ in 0..DEPTH {
            let mut finer = vec![0; graph.state_count()];
            for state in graph.states() {
                meter.tick(1 + 4 * graph.edges(state).len())?;
                // Edges that differ only in their marks become one when a colour is dropped.
                for parallel in graph.edges(state).chunk_by(|x, y| (x.letter, x.target) == (y.letter, y.target)) {
                    let Edge { letter, target, .. } = parallel[0];
                    add(&mut finer[state], [0, letter.raw().into(), states[target]]);
                    add(&mut finer[target], [1, letter.raw().into(), states[state]]);
                }
            }
            states = finer;
        }
        let mut colours = HashMap::default();
        for (source, edge) in graph.transitions() {
            meter.tick(1 + 8 * marks.get(edge.marks).len())?;
            for &colour in marks.get(edge.marks) {
                let fingerprint = colours.entry((member_of(source), colour)).or_default();
                add(fingerprint, [states[source], edge.letter.raw().into(), states[edge.target]]);
            }
        }
        Ok(SideFingerprints { states, colours })
    }

    /// Forgets the colours that are like none of `other`.
    fn keep_colours_of(&mut self, other: &SideFingerprints) {
        let known = HashSet::from_iter(other.colours.values());
        self.colours.retain(|_, fingerprint| known.contains(fingerprint));
    }

    pub fn of_edge(&self, member: usize, target: StateId, colours: &[Colour]) -> EdgeFingerprint {
        let fingerprints = colours.iter().filter_map(|&colour| self.colours.get(&(member, colour)));
        EdgeFingerprint { target: self.states[target], colours: fingerprints.copied().fold(0, u64::wrapping_add) }
    }
}

/// Adds a `feature` to `fingerprint`, in a way that does not depend on the order.
fn add(fingerprint: &mut u64, feature: [u64; 3]) {
    *fingerprint = fingerprint.wrapping_add(FixedState::default().hash_one(feature));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Budget;
    use crate::automaton::Acceptance;
    use crate::base::ids::LetterId;

    /// An automaton over one letter, from the source, the target and the colours of each edge.
    fn automaton(edges: &[(usize, usize, &[Colour])]) -> Tela {
        let mut marks = MarkSets::new();
        let edge = |&(source, target, colours): &(usize, usize, &[Colour])| {
            let marks = marks.intern(colours).unwrap();
            (StateId::new(source), Edge { letter: LetterId::ZERO, target: StateId::new(target), marks })
        };
        let edges = Vec::from_iter(edges.iter().map(edge));
        let graph = Graph::from_edges(2, vec![StateId::ZERO], &edges).unwrap();
        Tela { graph, marks, acceptance: Acceptance::inf(0) }
    }

    #[test]
    fn a_copy_has_the_same_fingerprints_under_other_numbers() {
        // The states are swapped. The colour 0 is dropped, and the others are one less.
        let left = automaton(&[(0, 0, &[1]), (0, 1, &[0, 2]), (1, 0, &[0])]);
        let right = automaton(&[(0, 1, &[]), (1, 0, &[1]), (1, 1, &[0])]);
        let budget = Budget::new();
        let meter = &mut Meter::new(&budget);
        let right = Union::given(vec![right], false, meter).unwrap();
        let Fingerprints { left, right } = Fingerprints::new(&left, &right, meter).unwrap();
        let [first, second] = [0, 1].map(StateId::new);
        let original = left.of_edge(0, second, &[0, 2]);
        assert_eq!(original, right.of_edge(0, first, &[1]));
        assert_ne!(original.target, right.of_edge(0, second, &[1]).target);
        assert_ne!(original.colours, right.of_edge(0, first, &[0]).colours);
    }
}
