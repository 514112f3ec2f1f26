//! Classes of symbols: those on which the right side has exactly the same edges.

use super::expand::expand;
use super::{Alphabet, Members, Mode, Names};
use crate::automaton::{Automaton, Graph};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{self, LabelId, LetterId};
use crate::store::{ListSet, Rows};

/// The alphabet of the symbols `names`, and the graphs of `automata` over it. `joint` has the places of each
/// automaton's symbols among `names`.
pub(super) fn align(
    names: Names,
    automata: &[&Automaton],
    joint: &[Vec<u32>],
    has_left: bool,
    meter: &mut Meter,
) -> Result<(Alphabet, Vec<Graph>), Halt> {
    let inputs: Vec<(&Graph<LabelId>, &[u32])> =
        automata.iter().zip(joint).map(|(a, own)| (&a.tela.graph, &own[..])).collect();
    let (left, right) = inputs.split_at(usize::from(has_left));
    let (class_of, members) = classify(names.len(), right, meter)?;
    let (mut graphs, mut left_classes) = (Vec::new(), Vec::new());
    if let Some(&(graph, joint)) = left.first() {
        left_classes.extend(joint.iter().map(|&symbol| class_of[symbol as usize]));
        graphs.push(expand(graph, |own| [left_classes[own]], meter)?);
    }
    for &(graph, joint) in right {
        // The first symbol of a class has all its edges.
        let class = |own: LabelId| {
            let symbol = joint[own];
            Some(class_of[symbol as usize]).filter(|&class| members[class][0] == symbol)
        };
        graphs.push(expand(graph, class, meter)?);
    }
    let mode = Mode::Symbols { members, left: left_classes };
    Ok((Alphabet { names, propositions: Vec::new(), guards: Default::default(), mode }, graphs))
}

/// The class of each symbol, and the symbols of each class.
fn classify(
    count: usize,
    right: &[(&Graph<LabelId>, &[u32])],
    meter: &mut Meter,
) -> Result<(Vec<LetterId>, Vec<Members>), Halt> {
    let edge_count: usize = right.iter().map(|(graph, _)| graph.edge_count()).sum();
    meter.reserve(edge_count * 40)?;
    // The source, target and marks of each edge, under its symbol. The sources are numbered through all automata.
    let (mut edges, mut first_state) = (Vec::with_capacity(edge_count), 0);
    for &(graph, joint) in right {
        for state in graph.states() {
            meter.tick(1 + 2 * graph.edges(state).len())?;
            let source = ids::checked(first_state + state.index())?;
            let words = graph.edges(state).iter().map(|e| (joint[e.letter], [source, e.target.raw(), e.marks.raw()]));
            edges.extend(words);
        }
        first_state += graph.state_count();
    }
    let by_symbol = Rows::grouped(count, edges.iter().copied())?;
    let (mut behaviours, mut behaviour) = (ListSet::<LetterId>::default(), Vec::<[u32; 3]>::new());
    let (mut class_of, mut members) = (Vec::with_capacity(count), Vec::new());
    for symbol in by_symbol.keys() {
        behaviour.clear();
        behaviour.extend_from_slice(&by_symbol[symbol]);
        meter.tick(10 + 4 * behaviour.len())?;
        behaviour.sort();
        behaviour.dedup();
        let last_source = behaviour.last().map_or(0, |edge| edge[0]);
        let (class, new) = behaviours.intern_at(last_source, behaviour.as_flattened())?;
        if new {
            members.push(Members::new());
        }
        members[class].push(symbol);
        class_of.push(class);
    }
    Ok((class_of, members))
}
