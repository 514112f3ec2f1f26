//! The FORQ procedure of Doveri, Ganty and Mazzocchi (CAV 2022): tests the finitely many lassos that are hardest for B.
//!
//! It builds no complement, so it does well where B is small and its complement is not.
//!
//! An *anchor* is a state of A with an accepting edge inside its SCC, and a *period* is the word of a cycle that starts
//! with such an edge. For a set W of states of B, the *context* of a period says for each state of W which states the
//! period leads to, and which of them by way of an accepting edge. For each anchor, each ⊆-maximal set W that a stem
//! reaches there, each ⊆-minimal context that stays within W, and each ⊆-minimal stem within W, the lasso is tested.
//!
//! **Soundness.** Let uv^ω be a counterexample, with v a period. Take a maximal set above that of u, then one above
//! its image under v, and so on until some W comes again. Then W includes the set of some uv^i, and its own image
//! under some v^j. A tested stem lies below uv^i, and a tested context below that of v^j. If B accepted their lasso,
//! the same states and marks would be an accepting run on uv^ω. So a test fails. Once an anchor has passed, no
//! counterexample has a run that takes its accepting edges again and again, so later periods leave those out.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::{HashMap, HashSet};

use super::super::Answer;
use super::super::problem::Problem;
use super::powerset::{Powerset, SetId, doubled};
use super::{Antichain, Start, Subsets};
use crate::automaton::{ACCEPTING, Edge, Graph, Lasso, LetterId, StateId, Tela, UNMARKED};
use crate::budget::Meter;
use crate::error::Halt;

/// The most bits that a context may need.
const LARGEST_CONTEXT: usize = 1 << 26;

pub(in crate::inclusion) struct Forq {
    /// The problem with A in Büchi form.
    problem: Problem,
    least: Subsets,
    greatest: GreatestStems,
    /// The anchors with each of their maximal sets. The next is the last, and those of one anchor are neighbours.
    tasks: Option<Vec<(StateId, SetId)>>,
    /// The minimal stems at each anchor.
    stems: HashMap<StateId, Vec<Start>>,
    doubled: Graph,
    current: Option<Contexts>,
    /// The anchors from this one up have passed.
    passed: StateId,
    is_too_large: bool,
    pub periods: usize,
}

impl Forq {
    pub fn new(problem: &Problem, meter: &mut Meter) -> Result<Self, Halt> {
        let problem = Problem::new(Tela::buchi(problem.left_as_buchi(meter)?), &problem.right.graph, None, meter)?;
        Ok(Forq {
            least: Subsets::new(&problem),
            greatest: GreatestStems::new(&problem),
            tasks: None,
            stems: HashMap::default(),
            doubled: doubled(&problem.right.graph, meter)?,
            current: None,
            passed: StateId::MAX,
            is_too_large: false,
            periods: 0,
            problem,
        })
    }

    pub fn has_given_up(&self) -> bool {
        self.is_too_large
    }

    /// Goes on for about `fuel`.
    pub fn run(&mut self, fuel: u64, meter: &mut Meter) -> Result<Option<Answer>, Halt> {
        let end = meter.spent() + fuel;
        while meter.spent() < end && !self.is_too_large {
            if !self.least.is_finished() {
                if let Some(answer) = self.least.run(&self.problem, end - meter.spent(), meter)? {
                    return Ok(Some(answer));
                }
            } else if self.tasks.is_none() {
                if !self.greatest.explore_one(&self.problem, meter)? {
                    self.list_tasks(meter)?;
                }
            } else if let Some(contexts) = &mut self.current {
                match contexts.explore_one(&self.problem, &self.doubled, self.passed, meter)? {
                    Explored::Rejected(stem, cycle) => {
                        return Ok(Some(Answer::Refuted(Lasso { prefix: self.least.stem(stem), cycle })));
                    }
                    Explored::Fine => self.periods += 1,
                    Explored::All => self.current = None,
                }
            } else if let Some((anchor, set)) = self.tasks.as_mut().and_then(Vec::pop) {
                self.start(anchor, set, meter)?;
            } else {
                return Ok(Some(Answer::Included));
            }
        }
        Ok(None)
    }

    fn list_tasks(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        let problem = &self.problem;
        meter.tick(problem.edge_count() + 10 * self.least.explored())?;
        let has_period = |state| problem.left.graph.edges(state).iter().any(|edge| starts_period(problem, state, edge));
        let is_anchor: Vec<bool> = problem.left.graph.states().map(has_period).collect();
        for (state, stem) in self.least.explored_stems().filter(|&(state, _)| is_anchor[state as usize]) {
            self.stems.entry(state).or_default().push(stem);
        }
        self.tasks = Some(self.greatest.maximal_at(problem, &is_anchor, meter)?);
        Ok(())
    }

    fn start(&mut self, anchor: StateId, set: SetId, meter: &mut Meter) -> Result<(), Halt> {
        self.passed = anchor + 1;
        let sources = self.greatest.sets.members(set).to_vec();
        let bits = sources.len() * self.doubled.state_count();
        self.is_too_large = bits > LARGEST_CONTEXT;
        if self.is_too_large {
            return Ok(());
        }
        meter.tick(100 + bits / 128 + 2 * self.problem.left.graph.state_count())?;
        let mut stems = Vec::new();
        for &stem in self.stems.get(&anchor).into_iter().flatten() {
            let reached = self.least.entry(stem).reached;
            meter.tick(10 + 4 * reached.len())?;
            let rows = reached.iter().map(|state| sources.binary_search(state).ok().map(|row| row as StateId));
            stems.extend(rows.collect::<Option<Vec<_>>>().map(|rows| (stem, rows)));
        }
        self.current = Some(Contexts::new(&self.problem, &self.doubled, anchor, sources, stems));
        Ok(())
    }
}

fn starts_period(problem: &Problem, state: StateId, edge: &Edge) -> bool {
    edge.marks == ACCEPTING && problem.can_recur(state, edge)
}

/// Explores the pairs of a state of A and a set of states of B, largest sets first, and skips those below another.
struct GreatestStems {
    sets: Powerset,
    seen: HashSet<(StateId, SetId)>,
    queue: BinaryHeap<(u32, StateId, SetId)>,
    explored: Vec<(StateId, SetId)>,
    /// The complements of the explored sets, since an antichain finds subsets.
    missing: Antichain,
}

impl GreatestStems {
    fn new(problem: &Problem) -> Self {
        let (left, right) = (&problem.left.graph, &problem.right.graph);
        let mut sets = Powerset::new(right.state_count());
        let set = sets.intern(&right.initial);
        GreatestStems {
            queue: left.initial.iter().map(|&state| (sets.size(set), state, set)).collect(),
            missing: Antichain::new(left.state_count(), right.state_count()),
            seen: HashSet::default(),
            explored: Vec::new(),
            sets,
        }
    }

    /// Tells whether there was a pair left to look at.
    fn explore_one(&mut self, problem: &Problem, meter: &mut Meter) -> Result<bool, Halt> {
        let Some((_, state, set)) = self.queue.pop() else { return Ok(false) };
        if self.insert_if_maximal(problem, state, set, meter)? {
            self.explored.push((state, set));
            for edges in problem.left.graph.edges_by_letter(state) {
                let mut work = 8 * edges.len();
                let next = self.sets.successor(&problem.right.graph, set, edges[0].letter, &mut work);
                let fresh = edges.iter().filter(|edge| self.seen.insert((edge.target, next)));
                self.queue.extend(fresh.map(|edge| (self.sets.size(next), edge.target, next)));
                meter.tick(work)?;
            }
        }
        Ok(true)
    }

    fn insert_if_maximal(
        &mut self,
        problem: &Problem,
        state: StateId,
        set: SetId,
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        let mut members = self.sets.members(set).iter().peekable();
        let others: Vec<_> =
            problem.right.graph.states().filter(|state| members.next_if_eq(&state).is_none()).collect();
        let mut work = 15 + problem.right.graph.state_count();
        let is_maximal = !self.missing.covers(state, &others, &mut work);
        if is_maximal {
            self.missing.insert(state, &others);
        }
        meter.tick(work).map(|()| is_maximal)
    }

    /// The maximal sets at the `wanted` states, by state. A set may have been explored before a larger one was found.
    fn maximal_at(
        &mut self,
        problem: &Problem,
        wanted: &[bool],
        meter: &mut Meter,
    ) -> Result<Vec<(StateId, SetId)>, Halt> {
        let mut explored = std::mem::take(&mut self.explored);
        explored.retain(|&(state, _)| wanted[state as usize]);
        explored.sort_unstable_by_key(|&(state, set)| (state, Reverse(self.sets.size(set)), set));
        self.missing = Antichain::new(wanted.len(), problem.right.graph.state_count());
        let mut maximal = Vec::new();
        for (state, set) in explored {
            maximal.extend(self.insert_if_maximal(problem, state, set, meter)?.then_some((state, set)));
        }
        Ok(maximal)
    }
}

enum Explored {
    /// B rejects this stem and period.
    Rejected(Start, Vec<LetterId>),
    Fine,
    All,
}

/// A path of A from the anchor.
#[derive(Clone, Copy)]
struct Path {
    end: StateId,
    context: SetId,
    /// The path without its last letter, and that letter. The empty path has none.
    before: Option<(u32, LetterId)>,
}

/// Explores the minimal contexts of one anchor and one set W. A context is a set of states in |W| copies, or *rows*, of
/// the doubled B.
struct Contexts {
    anchor: StateId,
    sources: Vec<StateId>,
    /// The minimal stems within W, each with the rows of its states.
    stems: Vec<(Start, Vec<StateId>)>,
    contexts: Powerset,
    paths: Vec<Path>,
    seen: HashSet<(StateId, SetId)>,
    /// The sizes and indices of the paths that wait.
    queue: BinaryHeap<Reverse<(u32, u32)>>,
    explored: Antichain,
}

impl Contexts {
    fn new(
        problem: &Problem,
        doubled: &Graph,
        anchor: StateId,
        sources: Vec<StateId>,
        stems: Vec<(Start, Vec<StateId>)>,
    ) -> Self {
        let width = doubled.state_count();
        let mut contexts = Powerset::new(sources.len() * width);
        let identity: Vec<_> = sources.iter().zip(0..).map(|(state, row)| row * width as StateId + state).collect();
        Contexts {
            paths: vec![Path { end: anchor, context: contexts.intern(&identity), before: None }],
            queue: BinaryHeap::from([Reverse((0, 0))]),
            seen: HashSet::default(),
            explored: Antichain::new(problem.left.graph.state_count(), sources.len() * width),
            anchor,
            sources,
            stems,
            contexts,
        }
    }

    /// Looks at the path with the smallest context. The anchors from `passed` up have passed.
    fn explore_one(
        &mut self,
        problem: &Problem,
        doubled: &Graph,
        passed: StateId,
        meter: &mut Meter,
    ) -> Result<Explored, Halt> {
        let Some(Reverse((_, index))) = self.queue.pop() else { return Ok(Explored::All) };
        let (Path { end, context, before }, mut work) = (self.paths[index as usize], 15);
        if before.is_some() {
            if !self.explored.insert_if_minimal(end, self.contexts.encoding(context), &mut work) {
                return meter.tick(work).map(|()| Explored::Fine);
            } else if end == self.anchor
                && let Some(stem) = self.rejected_stem(context, doubled.state_count() as StateId, meter)?
            {
                return Ok(Explored::Rejected(stem, self.word(index)));
            }
        }
        let is_allowed = |edge: &&Edge| match before {
            None => starts_period(problem, end, edge),
            Some(_) => problem.can_recur(end, edge) && (end < passed || edge.marks != ACCEPTING),
        };
        for edge in problem.left.graph.edges(end).iter().filter(is_allowed) {
            let context = self.contexts.successor_in_rows(doubled, context, edge.letter, &mut work);
            if self.seen.insert((edge.target, context)) {
                self.queue.push(Reverse((self.contexts.size(context), self.paths.len() as u32)));
                self.paths.push(Path { end: edge.target, context, before: Some((index, edge.letter)) });
            }
            meter.tick(8 + std::mem::take(&mut work))?;
        }
        meter.tick(work).map(|()| Explored::Fine)
    }

    /// A stem after which B rejects the periods of `context`, if that stays within W.
    fn rejected_stem(&mut self, context: SetId, width: StateId, meter: &mut Meter) -> Result<Option<Start>, Halt> {
        let members = self.contexts.members(context);
        meter.tick(60 + 6 * members.len())?;
        let mut edges = Vec::with_capacity(members.len());
        for member in members {
            let (state, marks) = (member % (width / 2), if member % width < width / 2 { UNMARKED } else { ACCEPTING });
            let Ok(target) = self.sources.binary_search(&state) else { return Ok(None) };
            edges.push((member / width, Edge { letter: 0, target: target as StateId, marks }));
        }
        let graph = Graph::from_edges(self.sources.len(), Vec::new(), &edges);
        let sccs = graph.sccs(meter)?;
        let mut accepts = sccs.having(&graph, |edge| edge.marks == ACCEPTING);
        sccs.spread_backwards(&graph, &mut accepts);
        meter.tick(4 * self.stems.len())?;
        let is_rejected = |rows: &[StateId]| !rows.iter().any(|&row| accepts[sccs.of(row) as usize]);
        Ok(self.stems.iter().find(|(_, rows)| is_rejected(rows)).map(|&(stem, _)| stem))
    }

    fn word(&self, path: u32) -> Vec<LetterId> {
        let steps =
            std::iter::successors(self.paths[path as usize].before, |&(path, _)| self.paths[path as usize].before);
        let mut word: Vec<_> = steps.map(|(_, letter)| letter).collect();
        word.reverse();
        word
    }
}
