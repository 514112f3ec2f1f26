//! From a word of classes to a word of letters.
//!
//! The right side cannot tell the letters of a class apart, but A can. So each letter is taken from the class
//! and the label of the edge that an accepting run of A takes there.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashSet};

use super::{Alphabet, Mode};
use crate::automaton::cycles::{Link, accepting_component, accepting_cycle};
use crate::automaton::{Automaton, Edge, Lasso, Letter, Tela, Value, Vocabulary};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{self, LabelId, LetterId, StateId};
use crate::store::PairSet;

/// A step of a run: the label or symbol of A's edge, and the class that is read.
type Reading = (LabelId, LetterId);

impl Alphabet {
    /// Listed mode: a word that `a` accepts and whose letters lie in the classes of `word`. `a` must be the left
    /// side that was aligned. The cycle may span several rounds of that of `word`.
    pub fn spell(&self, a: &Automaton, word: &Lasso<LetterId>, meter: &mut Meter) -> Result<Lasso<Letter>, Halt> {
        match (&self.mode, &a.vocabulary) {
            (Mode::Symbols { left, .. }, Vocabulary::Symbols(symbols)) => {
                let run = accepting_run(&a.tela, word, |own| std::slice::from_ref(&left[own]), meter)?;
                spell_run(&run, |(own, _)| Ok(Letter(Value::Symbol(symbols[own].as_str().into()))))
            }
            (Mode::Listed { partition, left }, Vocabulary::Propositions { .. }) => {
                let run = accepting_run(&a.tela, word, |node| left.classes(node), meter)?;
                let read: HashSet<LetterId> = word.prefix.iter().chain(&word.cycle).copied().collect();
                let classes = partition.guards(&mut self.guards_mut(), |class| read.contains(&class), meter)?;
                let guards = self.guards();
                spell_run(&run, |(node, class)| {
                    let levels = guards.common(left.guard(node), classes[class], meter)?;
                    let levels = levels.ok_or_else(|| Halt::internal("a label misses a class that it met"))?;
                    Ok(self.letter(&self.propositions_at(&levels)))
                })
            }
            _ => Err(Halt::internal("a word of classes was spelled without classes")),
        }
    }
}

/// Asks for the `letter` of each distinct reading once.
fn spell_run(
    run: &Lasso<Reading>,
    mut letter: impl FnMut(Reading) -> Result<Letter, Halt>,
) -> Result<Lasso<Letter>, Halt> {
    let mut letters = HashMap::default();
    for &reading in run.prefix.iter().chain(&run.cycle) {
        if let Entry::Vacant(place) = letters.entry(reading) {
            place.insert(letter(reading)?);
        }
    }
    Ok(run.map(|reading| letters[reading].clone()))
}

/// An accepting run of `a` on `word`, where an edge can read each of the `classes` of its letter.
fn accepting_run<'a>(
    a: &Tela<LabelId>,
    word: &Lasso<LetterId>,
    classes: impl Fn(LabelId) -> &'a [LetterId],
    meter: &mut Meter,
) -> Result<Lasso<Reading>, Halt> {
    let product = Unrolled::explore(a, word, classes, meter)?;
    let component = accepting_component(&product.links, &a.marks, &a.acceptance, meter)?.unwrap_or_default();
    let start = component.iter().map(|link| link.source).min();
    let start = start.ok_or_else(|| Halt::internal("A does not accept the classes of a counterexample"))?;
    let cycle = accepting_cycle(&component, start, &a.marks, &a.acceptance, meter)?;
    let entry = |node: StateId| product.entries[node].map(|link| product.links[link]);
    let mut prefix: Vec<Link<LabelId>> = std::iter::successors(entry(start), |link| entry(link.source)).collect();
    prefix.reverse();
    Ok(Lasso { prefix, cycle }.map(|link| (link.tag, *word.at(product.nodes[link.source].1 as usize))))
}

/// The reachable product of A and a word, in breadth-first order. A link's tag is the label of A's edge.
#[derive(Default)]
struct Unrolled {
    /// Each is a state and a position in the word.
    nodes: PairSet<StateId, u32>,
    /// For each node, the last link of a shortest path from an initial one.
    entries: Vec<Option<usize>>,
    links: Vec<Link<LabelId>>,
}

impl Unrolled {
    fn explore<'a>(
        a: &Tela<LabelId>,
        word: &Lasso<LetterId>,
        classes: impl Fn(LabelId) -> &'a [LetterId],
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let mut product = Unrolled::default();
        for &state in &a.graph.initial {
            product.number(state, 0, None)?;
        }
        // The edges of each state that was reached, by class, are a range of `edges`.
        let mut ranges = vec![None; a.graph.state_count()];
        let mut edges: Vec<(LetterId, Edge<LabelId>)> = Vec::new();
        let mut source = StateId::ZERO;
        while let Some(&(state, position)) = product.nodes.get(source.index()) {
            let (start, position) = (edges.len(), position as usize);
            let range = ranges[state].get_or_insert_with(|| {
                for &edge in a.graph.edges(state) {
                    edges.extend(classes(edge.letter).iter().map(|&class| (class, edge)));
                }
                let key = |&(class, edge): &(LetterId, Edge<LabelId>)| (class, edge.target, edge.marks);
                edges[start..].sort_by_key(key);
                start..edges.len()
            });
            meter.tick(20 + 8 * (edges.len() - start))?;
            let (row, class) = (&edges[range.clone()], *word.at(position));
            let row = &row[row.partition_point(|entry| entry.0 < class)..row.partition_point(|entry| entry.0 <= class)];
            for parallel in row.chunk_by(|x, y| (x.1.target, x.1.marks) == (y.1.target, y.1.marks)) {
                meter.tick(10 + parallel.len())?;
                let Edge { letter, target, marks } = parallel[0].1;
                let entry = Some(product.links.len());
                let target = product.number(target, word.after(position), entry)?;
                product.links.push(Link { source, target, marks, tag: letter });
            }
            source = source.plus(1);
        }
        Ok(product)
    }

    #[inline(always)]
    fn number(&mut self, state: StateId, position: usize, entry: Option<usize>) -> Result<StateId, Halt> {
        let (number, is_new) = self.nodes.intern((state, ids::checked(position)?))?;
        self.entries.extend(is_new.then_some(entry));
        Ok(number)
    }
}
