//! Groups symbols into classes: those on which the right side has exactly the same edges.

use super::expand::expand;
use super::{Alphabet, LeftLabel, LetterSet, Lettered, Mode, Names, ShortList};
use crate::automaton::Explicit;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LabelId, LetterId};
use crate::base::store::{ListSet, Rows};

/// The alphabet of the symbols `names`, and `right` over it. `left` has the places among `names` of the left side's symbols, and
/// `joint` those of each automaton of `right`.
pub(super) fn align(
    names: Names,
    left: &[u32],
    right: &[&Explicit],
    joint: &[Vec<u32>],
    meter: &mut Meter,
) -> Result<Lettered, Halt> {
    let (class_of, members) = classify(names.len(), right, joint, meter)?;
    let label = |&symbol: &u32| LeftLabel {
        letters: LetterSet::Symbol(symbol),
        classes: ShortList::from_slice(&[class_of[symbol as usize]]),
    };
    let letters = (0..left.len()).map(|place| LetterId::fresh(members.len() + place).map(Some));
    let (letters, labels) = (letters.collect::<Result<_, _>>()?, left.iter().map(label).collect());
    let mut telas = Vec::new();
    for (Explicit { tela, .. }, joint) in right.iter().zip(joint) {
        // The first symbol of a class has all its edges.
        let class =
            |label: LabelId| Some(class_of[joint[label] as usize]).filter(|&class| members[class][0] == joint[label]);
        telas.push(tela.with_graph(expand(&tela.graph, class, meter)?));
    }
    let alphabet = Alphabet::new(names, Vec::new(), Default::default(), Mode::Symbols(members), labels);
    Ok(Lettered { alphabet, left: letters, right: telas })
}

/// The class of each of `count` symbols, and the symbols of each class.
fn classify(
    count: usize,
    right: &[&Explicit],
    joint: &[Vec<u32>],
    meter: &mut Meter,
) -> Result<(Vec<LetterId>, Vec<ShortList>), Halt> {
    let edge_count: usize = right.iter().map(|automaton| automaton.edge_count()).sum();
    meter.reserve(edge_count * 40)?;
    // The source, target and marks of each edge, under its symbol. The sources are numbered through all automata.
    let (mut edges, mut first_state) = (Vec::with_capacity(edge_count), 0);
    for (graph, joint) in right.iter().map(|automaton| &automaton.tela.graph).zip(joint) {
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
            members.push(ShortList::new());
        }
        members[class].push(symbol);
        class_of.push(class);
    }
    Ok((class_of, members))
}
