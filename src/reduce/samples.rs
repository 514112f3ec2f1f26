//! Random automata, and a comparison of languages on short lassos, for the tests of the reductions.

use fastrand::Rng;

use super::trim;
use crate::automaton::cycles::{Link, accepting_component};
use crate::automaton::{Acceptance, Edge, Graph, MarkSets, Op, Tela};
use crate::base::budget::{Budget, Meter};
use crate::base::error::Halt;
use crate::base::ids::{LetterId, StateId};

fn random_condition(rng: &mut Rng, colours: u32, depth: u32) -> Acceptance {
    match rng.u8(..if depth == 0 { 3 } else { 8 }) {
        0 => Acceptance::fin(rng.u32(..colours)),
        1 | 2 => Acceptance::inf(rng.u32(..colours)),
        kind => {
            let operands = [(); 2].map(|()| random_condition(rng, colours, depth - 1));
            Acceptance::join(if kind % 2 == 0 { Op::Or } else { Op::And }, operands)
        }
    }
}

/// An automaton over two letters with up to `states` states. Most have several SCCs, and some are deterministic.
pub(crate) fn random_automaton(seed: u64, states: u32) -> Tela {
    let mut rng = Rng::with_seed(seed);
    let (states, colours) = (rng.u32(1..=states), if states > 100 { 8 } else { rng.u32(1..=4) });
    let (branching, backwards) = (rng.usize(1..=3), rng.u8(1..=4));
    let mut graph = Graph::new((0..states.min(rng.u32(1..=branching as u32))).map(StateId::from_raw).collect());
    let mut marks = MarkSets::new();
    for state in 0..states {
        for letter in LetterId::below(2) {
            for _ in 0..rng.usize(..=4 * branching).div_ceil(4) {
                let lowest = if rng.u8(..4) < backwards { 0 } else { state };
                let set: Vec<_> = (0..colours).filter(|_| rng.u8(..3) == 0).collect();
                let target = StateId::from_raw(rng.u32(lowest..states));
                graph.push_edge(Edge { letter, target, marks: marks.intern(&set).unwrap() });
            }
        }
        graph.end_state_sorted().unwrap();
    }
    Tela { graph, marks, acceptance: random_condition(&mut rng, colours, 3) }
}

/// Whether the word is accepted that goes back to the letter at `cycle` after its last one.
pub(crate) fn accepts(automaton: &Tela, word: &[LetterId], cycle: usize) -> bool {
    let node = |state: StateId, at: usize| state.raw() * word.len() as u32 + at as u32;
    let mut pending: Vec<_> = automaton.graph.initial.iter().map(|&state| (state, 0)).collect();
    let (mut seen, mut links) = (foldhash::HashSet::default(), Vec::new());
    while let Some((state, at)) = pending.pop() {
        if seen.insert((state, at)) {
            let next = if at + 1 == word.len() { cycle } else { at + 1 };
            for edge in automaton.graph.edges_on(state, word[at]) {
                let (source, target) = (node(state, at), node(edge.target, next));
                links.push(Link { source, target, marks: edge.marks, tag: () });
                pending.push((edge.target, next));
            }
        }
    }
    let budget = Budget::new();
    accepting_component(&links, &automaton.marks, &automaton.acceptance, &mut Meter::new(&budget)).unwrap().is_some()
}

/// A trimmed deterministic automaton. Few edges are missing, so that many states have the same language.
pub(super) fn deterministic_automaton(seed: u64, meter: &mut Meter) -> Tela {
    let mut rng = Rng::with_seed(seed);
    let (states, colours, residuals) = (rng.u32(2..=8), rng.u32(1..=3), rng.u32(1..=2));
    let (mut graph, mut marks) = (Graph::new(vec![StateId::ZERO]), MarkSets::new());
    for state in 0..states * residuals {
        // Letter 1 moves on to the next residual, and only the last one cannot read letter 0.
        for letter in u32::from(state % residuals == 1)..2 {
            let set: Vec<_> = (0..colours).filter(|_| rng.u8(..3) == 0).collect();
            let target = rng.u32(..states) * residuals + (state + letter) % residuals;
            let (letter, target) = (LetterId::from_raw(letter), StateId::from_raw(target));
            graph.push_edge(Edge { letter, target, marks: marks.intern(&set).unwrap() });
        }
        graph.end_state_sorted().unwrap();
    }
    trim(&Tela { graph, marks, acceptance: random_condition(&mut rng, colours, 2) }, meter).unwrap()
}

/// Asserts that `reduce` keeps the language of random automata, and that it lowers `measure` for many.
pub(super) fn assert_reduces(
    reduce: impl Fn(&Tela, &mut Meter) -> Result<Tela, Halt>,
    measure: impl Fn(&Tela) -> usize,
) {
    assert_on(|seed, _| random_automaton(seed, 7), reduce, measure);
}

/// Asserts that `reduce` keeps the language of deterministic automata, and that it saves states of many.
pub(super) fn assert_reduces_deterministic(reduce: impl Fn(&Tela, &mut Meter) -> Result<Tela, Halt>) {
    assert_on(deterministic_automaton, reduce, |automaton| automaton.graph.state_count());
}

fn assert_on(
    draw: impl Fn(u64, &mut Meter) -> Tela,
    reduce: impl Fn(&Tela, &mut Meter) -> Result<Tela, Halt>,
    measure: impl Fn(&Tela) -> usize,
) {
    let budget = Budget::new();
    let (meter, mut lowered) = (&mut Meter::new(&budget), 0);
    for seed in 0..1000 {
        let automaton = draw(seed, meter);
        let reduced = reduce(&automaton, meter).unwrap();
        lowered += usize::from(measure(&reduced) < measure(&automaton));
        let mut rng = Rng::with_seed(seed);
        for _ in 0..40 {
            let word: Vec<_> = (0..rng.usize(1..9)).map(|_| LetterId::from_raw(rng.u32(..2))).collect();
            let cycle = rng.usize(..word.len());
            assert_eq!(accepts(&automaton, &word, cycle), accepts(&reduced, &word, cycle), "seed {seed}, {word:?}");
        }
    }
    assert!(lowered >= 30, "only {lowered} automata were reduced");
}
