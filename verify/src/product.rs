//! Questions that the checker answers itself, by searching a product: about lassos, and whether two automata meet.

use crate::automaton::{Automaton, Shared, find};
use crate::cycles::{Arc, Graph, Party, find_cycle};
use crate::diagram::TRUE;
use crate::error::{Result, invalid};
use crate::formula::Condition;
use crate::meter::Table;

/// A prefix, and a cycle that is not empty.
pub struct Lasso<T>(pub [Vec<T>; 2]);

impl<T: Copy> Lasso<T> {
    /// The item at a position, and the next position.
    fn at(&self, position: u32) -> (T, u32) {
        let [prefix, cycle] = &self.0;
        match (position as usize).checked_sub(prefix.len()) {
            None => (prefix[position as usize], position + 1),
            Some(at) if at + 1 == cycle.len() => (cycle[at], prefix.len() as u32),
            Some(at) => (cycle[at], position + 1),
        }
    }
}

type Pair = (u32, u32);

/// Whether a cycle that meets all `conditions` can be reached from `starts`. `edges` lists the successors of a pair,
/// each with a set of colours for each condition.
fn search<const N: usize>(
    conditions: [&Condition; N],
    starts: impl Iterator<Item = Pair>,
    shared: &mut Shared,
    mut edges: impl FnMut(Pair, &mut Shared) -> Result<Vec<(Pair, [u32; N])>>,
) -> Result<bool> {
    let (meter, mut graph, mut source) = (shared.meter, Graph::default(), 0);
    let mut pairs = starts.map(|pair| meter.store(32).map(|()| pair)).collect::<Result<Table<_>>>()?;
    while let Some(&pair) = pairs.get_index(source) {
        for (target, colours) in edges(pair, shared)? {
            let seen = |party: usize| conditions[party].seen_on(&shared.colours[colours[party] as usize]);
            let mut marks = (0..N).flat_map(|party| seen(party).map(move |colour| (party as u32, colour))).collect();
            let marks = meter.set(&mut graph.marks, &mut marks)?;
            meter.store(48)?;
            graph.arcs.push(Arc { source: source as u32, target: pairs.insert_full(target).0 as u32, marks });
        }
        source += 1;
    }
    Ok(find_cycle(graph, pairs.len(), &conditions.map(Party::Required), meter)?.is_some())
}

pub fn accepts(automaton: &Automaton, word: &Lasso<u32>, shared: &mut Shared) -> Result<bool> {
    search([&automaton.condition], automaton.initial.iter().map(|&state| (state, 0)), shared, |(state, at), shared| {
        let ((letter, next), mut found) = (word.at(at), Vec::new());
        for edge in automaton.edges(state) {
            shared.meter.tick(1)?;
            let reads = shared.letters.diagram(edge.label, Some(letter))? == TRUE;
            found.extend(reads.then_some(((edge.target, next), [edge.colours])));
        }
        Ok(found)
    })
}

/// Checks that `run`, of states and the colours of the edges that leave them, is an accepting one on `word`.
pub fn check_run(
    automaton: &Automaton,
    run: &Lasso<Pair>,
    word: &Lasso<u32>,
    line: usize,
    shared: &mut Shared,
) -> Result<()> {
    if !automaton.initial.contains(&run.at(0).0.0) {
        return invalid("run", line, "its first state is not initial");
    }
    let is_accepting = search([&automaton.condition], [(0, 0)].into_iter(), shared, |(step, at), shared| {
        let (((state, colours), next_step), (letter, next)) = (run.at(step), word.at(at));
        let (edges, target) = (automaton.edges(state), run.at(next_step).0.0);
        match find(edges, target, colours).map(|edge| shared.letters.diagram(edges[edge].label, Some(letter))) {
            Some(reads) if reads.clone()? == TRUE => Ok(vec![((next_step, next), [colours])]),
            _ => invalid(
                "run",
                line,
                format!("no edge {state} -> {target} has the colours of step {step} and reads letter {at} of the word"),
            ),
        }
    })?;
    if is_accepting { Ok(()) } else { invalid("run", line, "its cycle does not meet the condition") }
}

/// Whether some word is accepted by both.
pub fn meet(left: &Automaton, right: &Automaton, shared: &mut Shared) -> Result<bool> {
    let starts = left.initial.iter().flat_map(|&a| right.initial.iter().map(move |&b| (a, b)));
    search([&left.condition, &right.condition], starts, shared, |(a, b), shared| {
        let (mut found, rights) = (Vec::new(), right.edges(b));
        for (a, b) in left.edges(a).iter().flat_map(|a| rights.iter().map(move |b| (a, b))) {
            if shared.letters.meet(a.label, b.label)? {
                shared.meter.store(16)?;
                found.push(((a.target, b.target), [a.colours, b.colours]));
            }
        }
        Ok(found)
    })
}
