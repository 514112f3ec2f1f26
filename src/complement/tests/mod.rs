//! The constructions with blocks and algorithms fixed by hand, as the paper has them.

mod misprints;
mod sizes;

use std::sync::Arc;

use super::{Algorithm, Block, Choices, Classification, Modular, SccClass, TopLevel};
use crate::automaton::{Edge, Graph, MarkSets, Tela};
use crate::base::budget::{Budget, Meter};
use crate::base::ids::{LetterId, MacroId, MarksId, StateId};
use crate::base::options::Nac;
use crate::complement::union::{Form, Pruning, Union};
use crate::reduce::direct_simulation;

/// What selects a partial algorithm.
type Choice = (SccClass, Nac);

const MH: Choice = (SccClass::Weak, Nac::Det);
const COB: Choice = (SccClass::InitialDeterministic, Nac::Det);
const CSB: Choice = (SccClass::Deterministic, Nac::Det);
const DET: Choice = (SccClass::Nondeterministic, Nac::Det);
const RNK: Choice = (SccClass::Nondeterministic, Nac::Rank);
const TUP: Choice = (SccClass::Nondeterministic, Nac::Tuple);

/// `0a1` is an edge from 0 to 1 on a, and `0a*1` an accepting one.
fn automaton(text: &str, initial: &[u32]) -> Tela {
    let edge = |text: &str| {
        let bytes = text.as_bytes();
        let state = |digit: u8| StateId::new((digit - b'0').into());
        let (letter, marks) = (letter(bytes[1]), MarksId::new((bytes[2] == b'*').into()));
        (state(bytes[0]), Edge { letter, target: state(bytes[bytes.len() - 1]), marks })
    };
    let mut edges: Vec<_> = text.split(' ').map(edge).collect();
    edges.sort_unstable();
    let states = edges.iter().map(|(source, edge)| edge.target.max(*source).index() + 1).max().unwrap();
    Tela::buchi(Graph::from_edges(states, state_ids(initial), &edges).unwrap())
}

fn letter(name: u8) -> LetterId {
    LetterId::new((name - b'a').into())
}

fn state_ids(numbers: &[u32]) -> Vec<StateId> {
    numbers.iter().copied().map(StateId::from_raw).collect()
}

/// A Büchi automaton keeps its states and edges in this form.
fn normal(input: &Tela, meter: &mut Meter) -> Union {
    Arc::new(Union::given(vec![input.clone()], false, meter).unwrap())
        .normalised(Form::AS_DEFINED, None, meter)
        .unwrap()
}

fn classified(input: &Tela) -> Classification {
    let budget = Budget::new();
    let meter = &mut Meter::new(&budget);
    Classification::new(&normal(input, meter), None, meter).unwrap()
}

/// The complement over {a, b}, and the names of its states.
fn unfold(input: &Tela, blocks: &[(Choice, &[u32])], top: TopLevel, prunes: bool) -> (Tela, Vec<String>) {
    let budget = Budget::new();
    let meter = &mut Meter::new(&budget);
    let block = |&((class, nac), states): &(Choice, &[u32])| Block {
        algorithm: Algorithm::for_class(class, nac).unwrap(),
        states: state_ids(states),
    };
    let (sccs, blocks) = (input.graph.sccs(meter).unwrap(), blocks.iter().map(block).collect());
    let pruning = prunes.then(|| Pruning { across_sccs: direct_simulation(input, meter).unwrap(), within_sccs: None });
    let complement = Modular::new(&normal(input, meter), &sccs, blocks, top, pruning.as_ref(), meter).unwrap();

    let (scratch, choices, mut listed) = (&mut complement.scratch(), &mut Choices::in_batches_of(1), Vec::new());
    complement.initial(scratch, &input.graph.initial, &mut Choices::all(), &mut listed, meter).unwrap();
    let mut found: Vec<MacroId> = listed.drain(..).map(|(macrostate, _)| macrostate).collect();
    let (mut graph, mut marks) = (Graph::new(StateId::below(found.len()).collect()), MarkSets::new());
    while let Some(&source) = found.get(graph.state_count()) {
        for letter in LetterId::below(2) {
            // One at a time, to exercise the cursor.
            loop {
                complement.successors(scratch, source, &[letter], choices, &mut listed, meter).unwrap();
                if choices.is_at_start() {
                    break;
                }
                assert!(!listed.is_empty(), "a dead end leaves the cursor at the start");
                let position = std::mem::replace(choices, Choices::in_batches_of(1));
                choices.restore(position.words());
            }
            for (target, id) in listed.drain(..) {
                found.extend((!found.contains(&target)).then_some(target));
                let (target, mut colours) = (found.iter().position(|&known| known == target).unwrap(), Vec::new());
                complement.mark_sets().read(id, &mut colours);
                graph.push_edge(Edge { letter, target: StateId::new(target), marks: marks.intern(&colours).unwrap() });
            }
        }
        graph.end_state_sorted().unwrap();
    }
    let acceptance = complement.condition().within(&Vec::from_iter(0..complement.colour_count()));
    let names: Vec<String> = input.graph.states().map(|state| state.to_string()).collect();
    let names = found.iter().map(|&macrostate| complement.describe(scratch, macrostate, &names)).collect();
    (Tela { graph, marks, acceptance }, names)
}
