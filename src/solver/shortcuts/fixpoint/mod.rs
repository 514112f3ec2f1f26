//! Proves a large A included in a B with a small complement, by passes over the edges of A in the order in which they are stored.
//!
//! A depth-first search waits for the memory at each step, and keeps the edges of the product. A pass does neither. The first passes
//! find the reachable nodes. The others discard nodes as the fixpoint of Emerson and Lei (LICS 1986) does, for all clauses of the
//! condition at once. They may take long to converge, so the procedure gives up after some.
//!
//! **Soundness.** Each node has a *hope*: the clauses that the rest of a cycle through it may supply. The invariant is that a node
//! of a reachable accepting cycle hopes for all that this cycle supplies. The cycle supplies all that its edges demand, so each of
//! them is *usable*: its target hopes for all that it demands. The next hope of a node is what it can reach along usable edges, which
//! keeps the invariant. So if no node has any hope left, there is no accepting cycle. Nothing else is concluded.

mod clauses;
mod replies;

use std::sync::Arc;

use crate::automaton::Edge;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{MarksId, StateId};
use crate::product::Left;
use crate::solver::engine;
use crate::solver::procedure::{Outcome, Procedure, Started, Turn};
use clauses::{Bits, Clauses, Effect};
use replies::{Macrostates, Replies};

/// It gives up after the work of so many whole passes over the product. The search takes as long as 20 to 40.
const MOST_PASSES: u64 = 12;

/// The macrostates beside one state of A.
#[derive(Debug, Clone, Copy, Default)]
struct Beside {
    /// Those that have been reached. Later, those of them that have a hope.
    alive: Macrostates,
    /// Those whose edges have not been followed.
    fresh: Macrostates,
}

/// What is known of the paths from one node of the product.
#[derive(Debug, Clone, Copy, Default)]
struct Outlook {
    hope: Bits,
    /// What it is known to reach along usable edges. That is part of its hope.
    reaches: Bits,
}

/// What is needed once the reachable nodes are known.
struct Hopes {
    /// By state of A, and then by macrostate.
    nodes: Vec<Outlook>,
    /// By the marks of A, and by those of the complement.
    of_left: Vec<Effect>,
    of_right: Vec<Effect>,
    /// What all edges demand.
    least: Bits,
}

struct Fixpoint<'a> {
    left: Arc<dyn Left + 'a>,
    replies: Replies,
    states: Vec<Beside>,
    hopes: Option<Hopes>,
    /// How many states the current pass has behind it, and whether it has found anything new.
    passed: usize,
    has_changed: bool,
    passes: usize,
    /// A number above the marks of all edges of A that were followed.
    marks_bound: usize,
    /// The work so far, and that of a whole pass over the product as far as it is known.
    work: u64,
    size: u64,
    buffer: Vec<Edge>,
}

pub(crate) fn start<'a>(Turn { problem, facts, options, .. }: &Turn<'_, 'a>, meter: &mut Meter) -> Started<'a> {
    let left = Arc::clone(&problem.left);
    let count = left.extent().ok_or_else(|| Halt::internal("a pass needs all states of A"))?.states;
    let complement = engine::complement(problem, facts, options, meter)?;
    let replies = Replies::new(complement, &problem.right.graph.initial, problem.sampler(), meter)?;
    meter.reserve(count * size_of::<Beside>())?;
    let mut states = vec![Beside::default(); count];
    let initial = (0..replies.macrostates.len()).fold(0, |set, place| set | 1 << place);
    left.initial().iter().for_each(|&state| states[state] = Beside { alive: initial, fresh: initial });
    let (hopes, passed, has_changed, passes, marks_bound, work, buffer) = Default::default();
    let size = count as u64;
    Ok(Box::new(Fixpoint {
        left,
        replies,
        states,
        hopes,
        passed,
        has_changed,
        passes,
        marks_bound,
        work,
        size,
        buffer,
    }))
}

impl<'a> Procedure<'a> for Fixpoint<'a> {
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        let end = meter.spent() + turn.fuel;
        while meter.spent() < end {
            if self.replies.is_cut || self.work > MOST_PASSES * self.size {
                return Ok(Outcome::GaveUp);
            } else if self.passed < self.states.len() {
                // Most edges lead to later states, so hopes are handed back from the last.
                let work = match self.hopes {
                    None => self.reach_from(StateId::new(self.passed), meter)?,
                    Some(_) => self.gather_at(StateId::new(self.states.len() - 1 - self.passed), meter)?,
                };
                (self.passed, self.work) = (self.passed + 1, self.work + work as u64);
                meter.tick(work)?;
                continue;
            }
            (self.passed, self.passes) = (0, self.passes + 1);
            turn.count("passes", self.passes);
            if std::mem::take(&mut self.has_changed) {
                continue;
            } else if self.hopes.is_none() {
                self.hopes = Some(self.first_hopes(meter)?);
            } else if let Some(outcome) = self.lower_hopes(meter)? {
                return Ok(outcome);
            }
        }
        Ok(Outcome::Paused)
    }
}

impl Fixpoint<'_> {
    /// Follows the edges of the fresh nodes of `state`. Gives the work done.
    fn reach_from(&mut self, state: StateId, meter: &mut Meter) -> Result<usize, Halt> {
        let (fresh, mut work) = (std::mem::take(&mut self.states[state].fresh), 0);
        let edges = if fresh == 0 { &[] } else { self.left.edges(state, &mut self.buffer, meter)? };
        for edge in edges {
            let mut targets: Macrostates = 0;
            for source in places(fresh) {
                self.replies.prepare(source, edge.letter, meter)?;
                let replies = self.replies.of(source, edge.letter);
                targets = replies.iter().fold(targets, |targets, reply| targets | 1 << reply.target);
                work += replies.len().max(1);
            }
            let target = &mut self.states[edge.target];
            let new = targets & !target.alive;
            *target = Beside { alive: target.alive | new, fresh: target.fresh | new };
            self.has_changed |= new != 0;
            self.marks_bound = self.marks_bound.max(edge.marks.index() + 1);
        }
        self.size += work as u64;
        Ok(1 + work)
    }

    /// Each reachable node hopes for all that any edge supplies.
    fn first_hopes(&self, meter: &mut Meter) -> Result<Hopes, Halt> {
        let (sets, condition) = self.replies.colours();
        let right = Clauses::of(&condition, None, meter)?;
        let left = Clauses::of(self.left.acceptance(), Some(&right), meter)?;
        let of_right = sets.iter().map(|colours| right.effect(colours, meter)).collect::<Result<Vec<_>, _>>()?;
        let (mut of_left, mut colours) = (Vec::new(), Vec::new());
        for marks in MarksId::below(self.marks_bound) {
            colours.clear();
            self.left.colours(marks, &mut colours);
            of_left.push(left.effect(&colours, meter)?);
        }
        let least = (left.effect(&[], meter)? | right.effect(&[], meter)?).demands;
        let hope = of_left.iter().chain(&of_right).fold(0, |all, effect| all | effect.supplies);
        let count = self.states.len() * self.replies.macrostates.len();
        meter.reserve(count * size_of::<Outlook>())?;
        meter.tick(count / 4)?;
        Ok(Hopes { nodes: vec![Outlook { hope, reaches: 0 }; count], of_left, of_right, least })
    }

    /// Adds to the nodes of `state` what their usable edges supply and lead to. Gives the work done.
    fn gather_at(&mut self, state: StateId, meter: &mut Meter) -> Result<usize, Halt> {
        let Some(Hopes { nodes, of_left, of_right, .. }) = &mut self.hopes else { return Ok(1) };
        let width = self.replies.macrostates.len();
        let (row, mut work) = (state.index() * width, 1);
        let is_open = |&source: &usize| nodes[row + source].reaches != nodes[row + source].hope;
        let open: Macrostates = places(self.states[state].alive).filter(is_open).fold(0, |set, place| set | 1 << place);
        let edges = if open == 0 { &[] } else { self.left.edges(state, &mut self.buffer, meter)? };
        for source in places(open) {
            let Outlook { hope, reaches: before } = nodes[row + source];
            let mut reaches = before;
            for edge in edges {
                for reply in self.replies.of(source, edge.letter) {
                    let target = nodes[edge.target.index() * width + reply.target];
                    let Effect { demands, supplies } = of_left[edge.marks] | of_right[reply.marks];
                    reaches |= if demands & !target.hope == 0 { (supplies | target.reaches) & hope } else { 0 };
                    work += 1;
                }
            }
            nodes[row + source].reaches = reaches;
            self.has_changed |= reaches != before;
        }
        Ok(work)
    }

    /// Makes what each node reaches its hope, or nothing if no edge could lead there. Gives the outcome if that is the end.
    fn lower_hopes<'a>(&mut self, meter: &mut Meter) -> Result<Option<Outcome<'a>>, Halt> {
        let Some(Hopes { nodes, least, .. }) = &mut self.hopes else { return Ok(None) };
        let (mut has_sunk, mut has_hope) = (false, false);
        for (beside, nodes) in self.states.iter_mut().zip(nodes.chunks_mut(self.replies.macrostates.len().max(1))) {
            meter.tick(1 + beside.alive.count_ones() as usize)?;
            for place in places(beside.alive) {
                let Outlook { hope: before, reaches } = nodes[place];
                let hope = if *least & !reaches == 0 { reaches } else { 0 };
                nodes[place] = Outlook { hope, reaches: 0 };
                beside.alive ^= Macrostates::from(hope == 0) << place;
                has_sunk |= hope != before;
            }
            has_hope |= beside.alive != 0;
        }
        Ok(if has_hope { (!has_sunk).then_some(Outcome::GaveUp) } else { Some(Outcome::Proved(None)) })
    }
}

/// The members of `set`.
fn places(set: Macrostates) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}
