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
use crate::automaton::{ACCEPTING, Acceptance, Atom, Colour, Edge, Graph, Tela, UNMARKED};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, MarksId, SampleId, SetId, StateId};
use crate::base::store::PairMap;
use crate::solver::problem::Problem;
use crate::solver::procedure::{Outcome, Procedure, Started, Turn};
use crate::solver::shared::antichain::Antichain;
use crate::solver::shared::powerset::Powerset;
use proof::ByBreakpoints;

const CLOSED: u32 = u32::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Ending {
    Proved,
    /// A may accept a cycle that stays open. That says nothing about the inclusion.
    Failed,
}

/// A state of A, and both sets as one set of states of `Attempt::doubled`.
type Node = (StateId, SetId);

/// A partial SCC of open nodes.
struct Root {
    first_place: u32,
    entered_with: MarksId,
    colours: SmallVec<[Colour; 4]>,
}

/// An attempt that fails before all stems are known is made once more with those.
struct Breakpoint {
    attempt: Option<Attempt>,
    has_all_stems: bool,
}

pub(crate) fn start<'a>(turn: &Turn<'_, 'a>, meter: &mut Meter) -> Started<'a> {
    let has_all_stems = turn.known.all_stems().is_some();
    Ok(Box::new(Breakpoint { attempt: Some(Attempt::new(turn.problem, meter)?), has_all_stems }))
}

impl<'a> Procedure<'a> for Breakpoint {
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        if self.attempt.is_none() && turn.known.all_stems().is_some() {
            *self = Breakpoint { attempt: Some(Attempt::new(turn.problem, meter)?), has_all_stems: true };
        }
        let Some(attempt) = &mut self.attempt else { return Ok(Outcome::Paused) };
        let candidates = turn.known.stems.as_ref().map(|stems| &stems.explored);
        let ending = attempt.run(turn.problem, candidates, turn.fuel, meter);
        turn.count("breakpoint states", attempt.places.len());
        Ok(match ending? {
            Some(Ending::Proved) => {
                let Some(Attempt { doubled, mut sets, closers, successors, .. }) = self.attempt.take() else {
                    return Ok(Outcome::GaveUp);
                };
                let (right, closers) = (&turn.problem.right, closers.unwrap_or_default());
                let initial = sets.intern(&right.graph.initial)?;
                Outcome::Proved(
                    turn.problem.proof(right, || Ok(ByBreakpoints { doubled, sets, initial, closers, successors }))?,
                )
            }
            Some(Ending::Failed) if self.has_all_stems => Outcome::GaveUp,
            ending => {
                self.attempt.take_if(|_| ending.is_some());
                Outcome::Paused
            }
        })
    }
}

struct Attempt {
    doubled: Graph,
    /// A's condition with every `Fin` granted. It accepts an SCC if the real one accepts any cycle inside.
    generous: Acceptance,
    sets: Powerset,
    goals: Antichain,
    unproved: Vec<Node>,
    finished: Antichain,
    /// The place of each node on `open`, or `CLOSED`.
    places: PairMap<StateId, SetId, u32>,
    /// For a proof: the set of the goal or the finished node that has closed each branch.
    closers: Option<PairMap<StateId, SetId, SetId>>,
    open: Vec<Node>,
    roots: Vec<Root>,
    /// The place of each node on the path, and the length of `pending` before its successors.
    path: Vec<(u32, usize)>,
    pending: Vec<(Node, MarksId)>,
    good: Vec<StateId>,
    asked: Collector,
    successors: Vec<(SampleId, SetId)>,
    work: usize,
}

impl Attempt {
    fn new(problem: &Problem, meter: &mut Meter) -> Result<Self, Halt> {
        let (left, right) = (&problem.trimmed()?.tela.graph, &problem.right.graph);
        let count = right.state_count();
        let (unproved, places, open, roots, path, pending, good, successors) = Default::default();
        let mut proof = Attempt {
            doubled: doubled(right, meter)?,
            generous: problem.left.acceptance().assume(|atom| matches!(atom, Atom::Fin(_)).then_some(true)),
            sets: Powerset::new(2 * count, problem.sampler())?,
            goals: Antichain::new(left.state_count()),
            finished: Antichain::new(left.state_count()),
            asked: Collector::new(2 * count),
            successors,
            work: 0,
            closers: problem.wants_proof().then(PairMap::default),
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

    /// Goes on for about `fuel`. `candidates` are pairs that may become goals.
    fn run(
        &mut self,
        problem: &Problem,
        candidates: Option<&Antichain>,
        fuel: u64,
        meter: &mut Meter,
    ) -> Result<Option<Ending>, Halt> {
        let (left, end) = (&*problem.trimmed()?.tela, meter.spent() + fuel);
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
                    None => return Ok(Some(Ending::Proved)),
                },
            };
            match self.places.get(node) {
                Some(CLOSED) => {}
                Some(place) if self.closes_accepting_cycle(left, place, marks) => return Ok(Some(Ending::Failed)),
                Some(_) => {}
                None if self.sets.size(node.1) == 0 => return Ok(Some(Ending::Failed)),
                None if self.is_closed(problem, node, candidates)? => _ = self.places.insert(node, CLOSED),
                None => self.enter(left, node, marks, meter)?,
            }
        }
        meter.budget().report_states(self.places.len());
        Ok(None)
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
        candidates: Option<&Antichain>,
    ) -> Result<bool, Halt> {
        let count = problem.right.graph.state_count();
        let states = self.sets.members(set);
        self.work += 10 + states.len();
        let (reached, good) = states.split_at(states.partition_point(|&state| state.index() < count));
        self.good.clear();
        self.good.extend(good.iter().map(|state| StateId::new(state.index() - count)));
        let (asked, work) = (&mut self.asked, &mut self.work);
        let known = self.goals.subset_of(state, &self.good, asked, work);
        if let Some(closer) = known.or_else(|| self.finished.subset_of(state, states, asked, work)) {
            self.closers.iter().for_each(|_| _ = decode(closer, &mut self.good));
        } else {
            match candidates.and_then(|candidates| candidates.subset_of(state, &self.good, asked, work)) {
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

    fn enter(&mut self, left: &Tela, node: Node, entered_with: MarksId, meter: &mut Meter) -> Result<(), Halt> {
        let place = ids::checked(self.open.len())?;
        self.places.insert(node, place);
        self.open.push(node);
        self.roots.push(Root { first_place: place, entered_with, colours: SmallVec::new() });
        self.path.push((place, self.pending.len()));
        for edges in left.graph.edges_by_letter(node.0) {
            self.sets.distinct_successors(&self.doubled, (node.1, edges[0].letter), &mut self.successors, meter)?;
            for &(_, next) in &self.successors {
                self.pending.extend(edges.iter().map(|edge| ((edge.target, next), edge.marks)));
            }
        }
        Ok(())
    }

    fn closes_accepting_cycle(&mut self, left: &Tela, place: u32, marks: MarksId) -> bool {
        let mut colours = SmallVec::<[Colour; 4]>::from_slice(left.marks.get(marks));
        while let Some(root) = self.roots.pop_if(|root| root.first_place > place) {
            colours.extend(root.colours.iter().chain(left.marks.get(root.entered_with)).copied());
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
                    doubled
                        .push_edge(Edge { target: StateId::fresh(edge.target.index() + graph.state_count())?, ..edge });
                }
            }
            doubled.end_state_sorted()?;
        }
    }
    Ok(doubled.indexed())
}
