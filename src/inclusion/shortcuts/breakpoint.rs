//! Proves inclusion by breakpoints, which under-approximate B and need no ranks or trees.
//!
//! A *goal* (a, H) claims that H accepts all that a does. From a goal, follow A with two sets: the states that B
//! reaches from H, and among them the states G that it reaches by a path with an accepting edge. A branch is
//! closed where G includes the set of a goal at that state of A. The proof succeeds if no accepting cycle of A
//! stays open for ever, from any goal. The first goals are the initial states.
//!
//! **Soundness.** An accepting run of A from a goal must come to a closed branch, and goes on from the goal that
//! closed it. That gives sets H₀, H₁, … in which every state is reached from one of the set before by a path with
//! an accepting edge. The proof fails on an empty set, so by König's lemma some run of B goes through all of
//! them, and accepts.
//!
//! A node with larger sets than a finished node closes at least as soon on every run, so it is skipped.
//! Open nodes never stand in for others.
//!
//! Nothing here depends on which goals are adopted, only success does. The classic construction waits until G is
//! all that is reached. This one also takes any smaller set that `Subsets` has found reachable, since it closes
//! branches much sooner, and is a true claim whenever the inclusion holds.

use smallvec::SmallVec;

use super::super::problem::Problem;
use super::Antichain;
use super::powerset::{Powerset, doubled};
use crate::automaton::state_set::decode;
use crate::automaton::{Acceptance, Atom, Colour, Graph, UNMARKED};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{self, MarksId, SetId, StateId};
use crate::store::PairMap;

const CLOSED: u32 = u32::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::inclusion) enum Attempt {
    Proved,
    /// A may accept a cycle that stays open. That says nothing about the inclusion.
    Failed,
    Paused,
}

/// A state of A, and both sets as one set of states of `Breakpoint::doubled`.
type Node = (StateId, SetId);

/// A partial SCC of open nodes.
struct Root {
    first_place: u32,
    entered_with: MarksId,
    colours: SmallVec<[Colour; 4]>,
}

pub(in crate::inclusion) struct Breakpoint {
    doubled: Graph,
    /// A's condition with every `Fin` granted. It accepts an SCC if the real one accepts any cycle inside.
    generous: Acceptance,
    sets: Powerset,
    goals: Antichain,
    unproved: Vec<Node>,
    finished: Antichain,
    /// The place of each node on `open`, or `CLOSED`.
    places: PairMap<StateId, SetId, u32>,
    open: Vec<Node>,
    roots: Vec<Root>,
    /// The place of each node on the path, and the length of `pending` before its successors.
    path: Vec<(u32, usize)>,
    pending: Vec<(Node, MarksId)>,
    good: Vec<StateId>,
    work: usize,
}

impl Breakpoint {
    pub fn new(problem: &Problem, meter: &mut Meter) -> Result<Self, Halt> {
        let (left, right) = (&problem.left.graph, &problem.right.graph);
        let count = right.state_count();
        let (unproved, places, open, roots, path, pending, good) = Default::default();
        let mut proof = Breakpoint {
            doubled: doubled(right, meter)?,
            generous: problem.left.acceptance.assume(|atom| matches!(atom, Atom::Fin(_)).then_some(true)),
            sets: Powerset::new(2 * count)?,
            goals: Antichain::new(left.state_count(), count),
            finished: Antichain::new(left.state_count(), 2 * count),
            work: 0,
            unproved,
            places,
            open,
            roots,
            path,
            pending,
            good,
        };
        proof.good.clone_from(&right.initial);
        proof.good.sort_unstable();
        left.initial.iter().try_for_each(|&state| proof.adopt(state))?;
        Ok(proof)
    }

    pub fn node_count(&self) -> usize {
        self.places.len()
    }

    /// Goes on for about `fuel`. `candidates` are pairs that may become goals.
    pub fn run(
        &mut self,
        problem: &Problem,
        mut candidates: Option<&mut Antichain>,
        fuel: u64,
        meter: &mut Meter,
    ) -> Result<Attempt, Halt> {
        let end = meter.spent() + fuel;
        while meter.spent() < end {
            meter.tick(10 + std::mem::take(&mut self.work))?;
            let (node, marks) = match self.path.last() {
                Some(&(_, below)) if self.pending.len() == below => {
                    self.leave();
                    continue;
                }
                Some(_) => self.pending.pop().expect("it is longer than `below`"),
                None => match self.unproved.pop() {
                    Some(goal) => (goal, UNMARKED),
                    None => return Ok(Attempt::Proved),
                },
            };
            match self.places.get(node) {
                Some(CLOSED) => {}
                Some(place) if self.closes_accepting_cycle(problem, place, marks) => return Ok(Attempt::Failed),
                Some(_) => {}
                None if self.sets.size(node.1) == 0 => return Ok(Attempt::Failed),
                None if self.is_closed(problem, node, candidates.as_deref_mut())? => {
                    _ = self.places.insert(node, CLOSED)
                }
                None => self.enter(problem, node, marks)?,
            }
        }
        meter.budget().report_states(self.node_count());
        Ok(Attempt::Paused)
    }

    /// Makes `state` with `self.good` a goal.
    fn adopt(&mut self, state: StateId) -> Result<(), Halt> {
        self.goals.insert(state, &self.good);
        self.unproved.push((state, self.sets.intern(&self.good)?));
        Ok(())
    }

    fn is_closed(
        &mut self,
        problem: &Problem,
        (state, set): Node,
        candidates: Option<&mut Antichain>,
    ) -> Result<bool, Halt> {
        let count = problem.right.graph.state_count();
        let states = self.sets.members(set);
        self.work += 10 + states.len();
        let (reached, good) = states.split_at(states.partition_point(|&state| state.index() < count));
        self.good.clear();
        self.good.extend(good.iter().map(|state| StateId::new(state.index() - count)));
        if self.goals.covers(state, &self.good, &mut self.work) || self.finished.covers(state, states, &mut self.work) {
            return Ok(true);
        }
        match candidates.and_then(|candidates| candidates.subset_of(state, &self.good, &mut self.work)) {
            Some(smaller) => _ = decode(smaller, &mut self.good),
            None if good.len() == reached.len() => {}
            None => return Ok(false),
        }
        self.adopt(state)?;
        Ok(true)
    }

    fn enter(&mut self, problem: &Problem, node: Node, entered_with: MarksId) -> Result<(), Halt> {
        let place = ids::checked(self.open.len())?;
        self.places.insert(node, place);
        self.open.push(node);
        self.roots.push(Root { first_place: place, entered_with, colours: SmallVec::new() });
        self.path.push((place, self.pending.len()));
        for edges in problem.left.graph.edges_by_letter(node.0) {
            let next = self.sets.successor(&self.doubled, node.1, edges[0].letter, &mut self.work)?;
            self.pending.extend(edges.iter().map(|edge| ((edge.target, next), edge.marks)));
        }
        Ok(())
    }

    fn closes_accepting_cycle(&mut self, problem: &Problem, place: u32, marks: MarksId) -> bool {
        let mut colours = SmallVec::<[Colour; 4]>::from_slice(problem.left.marks.get(marks));
        while let Some(root) = self.roots.pop_if(|root| root.first_place > place) {
            colours.extend(root.colours.iter().chain(problem.left.marks.get(root.entered_with)).copied());
        }
        let merged = &mut self.roots.last_mut().expect("an open node has a root").colours;
        merged.append(&mut colours);
        merged.sort_unstable();
        merged.dedup();
        self.work += merged.len() + self.generous.size();
        self.generous.accepts(merged)
    }

    fn leave(&mut self) {
        if let Some((place, _)) = self.path.pop()
            && self.roots.pop_if(|root| root.first_place == place).is_some()
        {
            for node in self.open.drain(place as usize..) {
                self.places.insert(node, CLOSED);
                self.finished.insert_encoded(node.0, self.sets.encoding(node.1));
                self.work += 10 + self.sets.encoding(node.1).len();
            }
        }
    }
}
