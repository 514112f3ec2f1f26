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
//! all that is reached. This one also takes any smaller set that a known stem reaches, since it closes
//! branches much sooner, and is a true claim whenever the inclusion holds.

mod proof;

use smallvec::SmallVec;

use crate::automaton::state_set::{Collector, decode};
use crate::automaton::{ACCEPTING, Acceptance, Atom, Colour, Graph, Tela, UNMARKED};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{MarksId, SetId, StateId};
use crate::base::store::PairMap;
use crate::solver::problem::Problem;
use crate::solver::procedure::{Outcome, Procedure, Started, Turn};
use crate::solver::shared::antichain::Antichain;
use crate::solver::shared::open_sccs::{FINISHED, OpenSccs};
use crate::solver::shared::powerset::Powerset;
use proof::ByBreakpoints;

/// A node: a state of A, and both sets as one set of states of the [`doubled`] B.
type Key = (StateId, SetId);

/// The colours of A on the edge into an open SCC, and inside it.
#[derive(Default)]
struct SccColours {
    entered_with: MarksId,
    inside: SmallVec<[Colour; 4]>,
}

/// An attempt that fails before all stems are known is made once more with those.
struct Breakpoint {
    attempt: Option<Attempt>,
    has_all_stems: bool,
    /// A's condition with every `Fin` granted. It accepts an SCC if the real one accepts any cycle inside.
    condition: Acceptance,
}

pub(crate) fn start<'a>(turn: &Turn<'_, 'a>, meter: &mut Meter) -> Started<'a> {
    let (attempt, has_all_stems) = (Some(Attempt::new(turn.problem, meter)?), turn.facts.all_stems().is_some());
    let condition = turn.problem.left.acceptance().assume(|atom| matches!(atom, Atom::Fin(_)).then_some(true));
    Ok(Box::new(Breakpoint { attempt, has_all_stems, condition }))
}

impl<'a> Procedure<'a> for Breakpoint {
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        if self.attempt.is_none() && turn.facts.all_stems().is_some() {
            (self.attempt, self.has_all_stems) = (Some(Attempt::new(turn.problem, meter)?), true);
        }
        let Some(attempt) = &mut self.attempt else { return Ok(Outcome::Paused) };
        let has_succeeded = attempt.run(turn, &self.condition, meter);
        turn.count("breakpoint states", attempt.search.places.len());
        let Some(has_succeeded) = has_succeeded? else { return Ok(Outcome::Paused) };
        let Some(Attempt { doubled, mut sets, closers, .. }) = self.attempt.take().filter(|_| has_succeeded) else {
            return Ok(if self.has_all_stems { Outcome::GaveUp } else { Outcome::Paused });
        };
        let (right, closers) = (&turn.problem.right, closers.unwrap_or_default());
        let initial = sets.intern(&right.graph.initial)?;
        turn.problem.proof(right, || Ok(ByBreakpoints { doubled, sets, initial, closers })).map(Outcome::Proved)
    }
}

/// A depth-first search of the open nodes, from each goal in turn.
#[derive(Default)]
struct Attempt {
    doubled: Graph,
    sets: Powerset,
    goals: Antichain,
    unproved: Vec<Key>,
    finished: Antichain,
    /// The cursor of a node is the length of `pending` before its successors.
    search: OpenSccs<SetId, SccColours>,
    /// The successors of the nodes on the path, each with the marks of A's edge.
    pending: Vec<(Key, MarksId)>,
    /// For a proof: the set of the goal or the finished node that has closed each branch.
    closers: Option<PairMap<StateId, SetId, SetId>>,
    good: Vec<StateId>,
    asked: Collector,
    /// What the meter is yet to be charged with.
    work: usize,
}

impl Attempt {
    fn new(problem: &Problem, meter: &mut Meter) -> Result<Self, Halt> {
        let (left, right) = (&problem.trimmed()?.tela.graph, &problem.right.graph);
        let mut attempt = Attempt {
            doubled: doubled(right, meter)?,
            sets: Powerset::new(2 * right.state_count(), problem.sampler())?,
            goals: Antichain::new(left.state_count()),
            finished: Antichain::new(left.state_count()),
            closers: problem.wants_proof().then(PairMap::default),
            good: right.initial.clone(),
            asked: Collector::new(2 * right.state_count()),
            ..Attempt::default()
        };
        left.initial.iter().try_for_each(|&state| attempt.adopt(state))?;
        Ok(attempt)
    }

    /// Goes on for one turn. If the search ends, tells whether all goals are proved. A failure says nothing of the inclusion.
    fn run(&mut self, turn: &Turn, condition: &Acceptance, meter: &mut Meter) -> Result<Option<bool>, Halt> {
        let (left, end) = (&*turn.problem.trimmed()?.tela, meter.spent() + turn.fuel);
        while meter.spent() < end {
            meter.tick(10 + std::mem::take(&mut self.work))?;
            let next = match self.search.last() {
                Some((_, &mut below)) if self.pending.len() == below => {
                    self.search.leave(|(state, set)| {
                        self.finished.insert(state, self.sets.encoding(set));
                        self.work += 10 + self.sets.encoding(set).len();
                    });
                    continue;
                }
                Some(_) => self.pending.pop(),
                None => self.unproved.pop().map(|goal| (goal, UNMARKED)),
            };
            let Some((node, marks)) = next else { return Ok(Some(true)) };
            match self.search.places.get(node) {
                Some(FINISHED) => {}
                Some(place) if self.closes_accepting_cycle(left, condition, place, marks) => return Ok(Some(false)),
                Some(_) => {}
                None if self.sets.size(node.1) == 0 => return Ok(Some(false)),
                None if self.is_closed(turn, node)? => _ = self.search.places.insert(node, FINISHED),
                None => self.enter(left, node, marks, meter)?,
            }
        }
        meter.budget().report_states(self.search.places.len());
        Ok(None)
    }

    /// Makes `state` with `self.good` a goal.
    fn adopt(&mut self, state: StateId) -> Result<(), Halt> {
        let set = self.sets.intern(&self.good)?;
        self.goals.insert(state, self.sets.encoding(set));
        self.unproved.push((state, set));
        Ok(())
    }

    /// Whether the branch ends at this node: at a goal, which may be adopted for it, or above a finished node.
    fn is_closed(&mut self, turn: &Turn, (state, set): Key) -> Result<bool, Halt> {
        let (count, states) = (turn.problem.right.graph.state_count(), self.sets.members(set));
        self.work += 10 + states.len();
        let (reached, good) = states.split_at(states.partition_point(|&state| state.index() < count));
        self.good.clear();
        self.good.extend(good.iter().map(|state| StateId::new(state.index() - count)));
        let (asked, work) = (&mut self.asked, &mut self.work);
        let goal = self.goals.subset_of(state, &self.good, asked, work);
        if let Some(closer) = goal.or_else(|| self.finished.subset_of(state, states, asked, work)) {
            self.closers.iter().for_each(|_| _ = decode(closer, &mut self.good));
        } else {
            match turn.facts.stems.as_ref().and_then(|stems| stems.explored.subset_of(state, &self.good, asked, work)) {
                Some(smaller) => _ = decode(smaller, &mut self.good),
                None if good.len() == reached.len() => {}
                None => return Ok(false),
            }
            self.adopt(state)?;
        }
        if let Some(closers) = &mut self.closers {
            closers.insert((state, set), self.sets.intern(&self.good)?);
        }
        Ok(true)
    }

    fn enter(&mut self, left: &Tela, node: Key, entered_with: MarksId, meter: &mut Meter) -> Result<(), Halt> {
        self.search.enter(node, SccColours { entered_with, inside: SmallVec::new() }, self.pending.len())?;
        for edges in left.graph.edges_by_letter(node.0) {
            self.sets.expand(&self.doubled, node.1, edges[0].letter, meter)?;
            self.sets.drop_repeats();
            for step in &self.sets.steps {
                self.pending.extend(edges.iter().map(|edge| ((edge.target, step.target), edge.marks)));
            }
        }
        Ok(())
    }

    /// Follows an edge with these `marks` back to the open node at `place`, and tells whether that SCC then meets `condition`.
    fn closes_accepting_cycle(&mut self, left: &Tela, condition: &Acceptance, place: u32, marks: MarksId) -> bool {
        let mut colours = SmallVec::<[Colour; 4]>::from_slice(left.marks.get(marks));
        let join = |scc: SccColours| colours.extend(scc.inside.iter().chain(left.marks.get(scc.entered_with)).copied());
        let merged = &mut self.search.merge(place, join).inside;
        merged.append(&mut colours);
        merged.sort_unstable();
        merged.dedup();
        self.work += merged.len() + condition.size();
        condition.accepts(merged)
    }
}

/// The Büchi `graph`, and after it a second copy that its accepting edges also lead to. From a set of states of the
/// first, the copy holds those that are reached by way of an accepting edge.
fn doubled(graph: &Graph, meter: &mut Meter) -> Result<Graph, Halt> {
    let mut doubled = Graph::default();
    for is_copy in [false, true] {
        for state in graph.states() {
            meter.tick(1 + 2 * graph.edges(state).len())?;
            for &edge in graph.edges(state) {
                if !is_copy {
                    doubled.push_edge(edge);
                }
                // An accepting edge from the copy adds nothing, as its source is reached in the original too.
                if is_copy != (edge.marks == ACCEPTING) {
                    doubled.push_edge(edge.leading_to(StateId::fresh(edge.target.index() + graph.state_count())?));
                }
            }
            doubled.end_state_sorted()?;
        }
    }
    Ok(doubled.indexed())
}
