//! The sizes of the constructions on the paper's examples.

use super::{COB, CSB, MH, RNK, TUP, automaton, classified, unfold};
use crate::complement::{Classification, SccClass, TopLevel};

/// The states p, q, r, s of the paper are 0, 1, 2, 3.
const A_EX: &str = "0a0 0b0 0a1 0b1 0a2 1a*1 1b1 1a3 2b*2 2b3 3a*2";
const B_EX: &str = "0a*0 0b0 0a1 1b*1";

/// The macrostates and edges of the complement.
fn size(text: &str, blocks: &[(super::Choice, &[u32])], top: TopLevel) -> (usize, usize) {
    let graph = unfold(&automaton(text, &[0]), blocks, top, false).0.graph;
    (graph.state_count(), graph.edge_count())
}

fn classes(text: &str) -> Vec<SccClass> {
    let input = automaton(text, &[0]);
    let Classification { sccs, classes, .. } = classified(&input);
    input.graph.states().map(|state| classes[sccs.of(state)]).collect()
}

#[test]
fn the_examples_have_the_papers_classes() {
    use SccClass::*;
    assert_eq!(classes(A_EX), [NonAccepting, Deterministic, Weak, Weak]);
    assert_eq!(classes(B_EX), [InitialDeterministic, Weak]);
    assert_eq!(classes("0a0 0a*1 1a0"), [Nondeterministic, Nondeterministic]);
    // Parallel edges are no choice of a state.
    assert_eq!(classes("0a0 0a*0 0b0"), [InitialDeterministic]);
    // Never two runs at once in {1, 2}, but infinitely many in all.
    assert_eq!(classes("0a0 0b0 0a1 1a*1 1b2 2b1"), [NonAccepting, Deterministic, Deterministic]);
}

#[test]
fn the_first_example_has_its_sizes() {
    let (csb, mh) = ((CSB, &[1][..]), (MH, &[2, 3][..]));
    assert_eq!(size(A_EX, &[csb, mh], TopLevel::Synchronous), (7, 16));
    assert_eq!(size(A_EX, &[csb, mh], TopLevel::RoundRobin).0, 10);
    assert_eq!(size(A_EX, &[mh, csb], TopLevel::RoundRobin), (7, 14));
    assert_eq!(size(A_EX, &[csb, mh], TopLevel::SharedBreakpoint).0, 8);
    assert_eq!(size(A_EX, &[csb], TopLevel::Synchronous).0, 6);
    assert_eq!(size(A_EX, &[mh], TopLevel::Synchronous).0, 5);
}

#[test]
fn the_second_example_has_its_sizes() {
    let mh = (MH, &[1][..]);
    assert_eq!(size(B_EX, &[(COB, &[0]), mh], TopLevel::Synchronous).0, 2);
    assert_eq!(size(B_EX, &[(CSB, &[0]), mh], TopLevel::Synchronous).0, 4);
}

#[test]
fn a_block_without_a_successor_undoes_the_choices_of_the_others() {
    let blocks = [(CSB, &[1][..]), (CSB, &[2][..])];
    assert!(size("0a0 0b0 0b1 0a2 1a1 1b1 2a2 2b*2", &blocks, TopLevel::Synchronous).0 > 4);
}

#[test]
fn in_round_robin_one_block_checks_and_the_other_waits() {
    let input = automaton("0a0 0b0 0a1 1a1 1a*2 2b1 0b3 3b3 3b*4 4a3", &[0]);
    for algorithm in [RNK, TUP] {
        let blocks = [(algorithm, &[1, 2][..]), (algorithm, &[3, 4][..])];
        let names = unfold(&input, &blocks, TopLevel::RoundRobin, false).1;
        assert!(names.len() > 4 && names.iter().all(|name| name.matches("passive").count() == 1), "{names:?}");
    }
}
