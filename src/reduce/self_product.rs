//! Runs a deterministic automaton from two states side by side, to find the words that only one of them accepts.

use foldhash::HashMap;

use crate::automaton::product::JointMarks;
use crate::automaton::{Acceptance, Edge, Graph, Op, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;

pub(super) type Pair = [StateId; 2];

/// A part of the product of an automaton with itself, on pairs of states that read the same letters.
pub(super) struct SelfProduct<'a> {
    automaton: &'a Tela,
    numbers: HashMap<Pair, StateId>,
    /// The pairs, by their numbers.
    pub found: Vec<Pair>,
    /// Whether each pair has its edges yet.
    pub is_expanded: Vec<bool>,
    /// How many more pairs may get theirs.
    allowance: usize,
    edges: Vec<(StateId, Edge)>,
    marks: JointMarks<'a>,
}

impl<'a> SelfProduct<'a> {
    pub fn new(automaton: &'a Tela, allowance: usize) -> Result<Self, Halt> {
        let (numbers, found, is_expanded, edges) = Default::default();
        let marks = JointMarks::new(automaton, &automaton.acceptance)?;
        Ok(SelfProduct { automaton, numbers, found, is_expanded, allowance, edges, marks })
    }

    /// Adds what `root` reaches: depth first, which closes cycles early. `follow` may lead a step to another pair,
    /// or leave it out.
    pub fn explore(
        &mut self,
        root: Pair,
        mut follow: impl FnMut(Pair) -> Option<Pair>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        if self.allowance == 0 {
            return Ok(());
        }
        let (graph, mut pending, mut moves) = (&self.automaton.graph, vec![self.number(root)?], Vec::new());
        while let Some(pair) = pending.pop().filter(|_| self.allowance > 0) {
            if std::mem::replace(&mut self.is_expanded[pair], true) {
                continue;
            }
            self.allowance -= 1;
            let [left, right] = self.found[pair].map(|state| graph.edges(state));
            let step = |(x, y): (&Edge, &Edge)| Some((follow([x.target, y.target])?, [x.marks, y.marks], x.letter));
            moves.clear();
            moves.extend(left.iter().zip(right).filter_map(step));
            meter.tick(8 + left.len() + 12 * moves.len())?;
            // Of the letters that do the same, one is enough.
            moves.sort_unstable();
            moves.dedup_by_key(|&mut (targets, marks, _)| (targets, marks));
            for &(targets, [x, y], letter) in &moves {
                let marks = self.marks.join(x, y, |id| self.automaton.marks.get(id))?;
                let edge = Edge { letter, target: self.number(targets)?, marks };
                self.edges.push((pair, edge));
                pending.push(edge.target);
            }
        }
        Ok(())
    }

    /// The pairs as an unsorted automaton that accepts where exactly one side does.
    pub fn difference(&self, meter: &mut Meter) -> Result<Tela, Halt> {
        meter.tick(200 + 2 * self.edges.len() + 16 * self.automaton.acceptance.size())?;
        meter.reserve(size_of_val(&self.edges[..]))?;
        let sides = &self.marks.colours.conditions;
        let only = |one: usize| Acceptance::join(Op::And, [sides[one].clone(), sides[1 - one].negated()]);
        Ok(Tela {
            graph: Graph::from_edges(self.found.len(), Vec::new(), &self.edges)?,
            marks: self.marks.sets.clone(),
            acceptance: Acceptance::join(Op::Or, [only(0), only(1)]),
        })
    }

    fn number(&mut self, pair: Pair) -> Result<StateId, Halt> {
        let fresh = StateId::fresh(self.found.len())?;
        Ok(*self.numbers.entry(pair).or_insert_with(|| {
            self.found.push(pair);
            self.is_expanded.push(false);
            fresh
        }))
    }
}
