//! The sizes of the constructions on the paper's examples.

use std::collections::BTreeSet;

use super::*;
use crate::automaton::{Edge, Graph, Tela};
use crate::budget::{Budget, Meter};
use crate::options::Nac;

/// The states p, q, r, s of the paper are 0, 1, 2, 3.
const A_EX: &str = "0a0 0b0 0a1 0b1 0a2 1a*1 1b1 1a3 2b*2 2b3 3a*2";
const B_EX: &str = "0a*0 0b0 0a1 1b*1";

/// `0a1` is an edge from 0 to 1 on a, and `0a*1` an accepting one. State 0 is initial.
fn automaton(text: &str) -> Tela {
    let edge = |text: &str| {
        let bytes = text.as_bytes();
        let state = |digit: u8| u32::from(digit - b'0');
        let (letter, marks) = (u32::from(bytes[1] - b'a'), u32::from(bytes[2] == b'*'));
        (state(bytes[0]), Edge { letter, target: state(bytes[bytes.len() - 1]), marks })
    };
    let mut edges: Vec<_> = text.split(' ').map(edge).collect();
    edges.sort_unstable();
    let states = edges.iter().map(|(source, edge)| edge.target.max(*source) as usize + 1).max().unwrap();
    Tela::buchi(Graph::from_edges(states, vec![0], &edges))
}

/// The macrostates and edges of the complement over {a, b}, with each of `blocks` treated as its class says.
fn size(text: &str, blocks: &[(SccClass, &[u32])], top: TopLevel) -> (usize, usize) {
    let (input, budget) = (automaton(text), Budget::new());
    let meter = &mut Meter::new(&budget);
    let block = |&(class, states): &(_, &[u32])| Block {
        algorithm: Algorithm::for_class(class, Nac::Det).unwrap(),
        states: states.into(),
    };
    let sccs = input.graph.sccs(meter).unwrap();
    let complement = Modular::new(&input, &sccs, blocks.iter().map(block).collect(), top, None, meter).unwrap();
    let (scratch, choices) = (&mut complement.scratch(), &mut Choices::default());
    let (mut pending, mut seen, mut edges) = (Vec::new(), BTreeSet::new(), 0);
    complement.initial(scratch, &[0], (choices, usize::MAX), &mut pending, meter).unwrap();
    while let Some((macrostate, _)) = pending.pop() {
        for letter in (0..2).filter(|&letter| seen.insert((macrostate, letter))) {
            // One at a time, to exercise the cursor.
            let mut found = Vec::new();
            loop {
                complement.successors(scratch, macrostate, &[letter], (choices, 1), &mut found, meter).unwrap();
                assert!(choices.is_at_start() || !found.is_empty(), "a dead end leaves the cursor at the start");
                if choices.is_at_start() {
                    break;
                }
            }
            edges += found.iter().collect::<BTreeSet<_>>().len();
            pending.append(&mut found);
        }
    }
    (complement.macrostate_count(), edges)
}

fn classes(text: &str) -> Vec<SccClass> {
    let (graph, budget) = (automaton(text).graph, Budget::new());
    let Classes { sccs, classes } = Classes::new(&graph, None, &mut Meter::new(&budget)).unwrap();
    graph.states().map(|state| classes[sccs.of(state) as usize]).collect()
}

#[test]
fn the_examples_have_the_papers_classes() {
    use SccClass::*;
    assert_eq!(classes(A_EX), [NonAccepting, Deterministic, Weak, Weak]);
    assert_eq!(classes(B_EX), [InitialDeterministic, Weak]);
    assert_eq!(classes("0a0 0a*1 1a0"), [Nondeterministic, Nondeterministic]);
    // Never two runs at once in {1, 2}, but infinitely many in all.
    assert_eq!(classes("0a0 0b0 0a1 1a*1 1b2 2b1"), [NonAccepting, Deterministic, Deterministic]);
}

#[test]
fn the_first_example_has_its_sizes() {
    let (csb, mh) = ((SccClass::Deterministic, &[1][..]), (SccClass::Weak, &[2, 3][..]));
    assert_eq!(size(A_EX, &[csb, mh], TopLevel::Synchronous), (7, 16));
    assert_eq!(size(A_EX, &[csb, mh], TopLevel::RoundRobin).0, 10);
    assert_eq!(size(A_EX, &[mh, csb], TopLevel::RoundRobin), (7, 14));
    assert_eq!(size(A_EX, &[csb, mh], TopLevel::SharedBreakpoint).0, 8);
    assert_eq!(size(A_EX, &[csb], TopLevel::Synchronous).0, 6);
    assert_eq!(size(A_EX, &[mh], TopLevel::Synchronous).0, 5);
}

#[test]
fn the_second_example_has_its_sizes() {
    let mh = (SccClass::Weak, &[1][..]);
    assert_eq!(size(B_EX, &[(SccClass::InitialDeterministic, &[0]), mh], TopLevel::Synchronous).0, 2);
    assert_eq!(size(B_EX, &[(SccClass::Deterministic, &[0]), mh], TopLevel::Synchronous).0, 4);
}

#[test]
fn a_block_without_a_successor_undoes_the_choices_of_the_others() {
    let blocks = [(SccClass::Deterministic, &[1][..]), (SccClass::Deterministic, &[2][..])];
    assert!(size("0a0 0b0 0b1 0a2 1a1 1b1 2a2 2b*2", &blocks, TopLevel::Synchronous).0 > 4);
}
