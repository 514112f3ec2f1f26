//! The FORQ procedure of Doveri, Ganty and Mazzocchi (CAV 2022): tests the finitely many lassos that are hardest for B.
//!
//! It builds no complement, so it does well where B is small and its complement is not.
//!
//! An *anchor* is a state of A with an accepting edge inside its SCC, and a *period* is the word of a cycle that starts
//! with such an edge. For a set W of states of B, the *context* of a period says for each state of W which states the
//! period leads to, and which of them by way of an accepting edge. For each anchor, each ⊆-maximal set W that a stem
//! reaches there, each ⊆-minimal context that stays within W, and each ⊆-minimal stem within W, the lasso is tested.
//!
//! **Soundness.** Suppose there is a counterexample. Take the highest anchor whose accepting edges the run of some
//! counterexample takes again and again. Then there is one of the form uv^ω, where u leads to that anchor and the
//! period v takes no accepting edge of a higher one. So periods may leave out those of the anchors that have passed.
//!
//! Take a maximal set above that of u. It belongs to a stem, so its image under v does too, and lies below a maximal
//! set. Go on until some W comes again. Then W includes the set of some uv^i, and its own image under some v^j. A
//! tested stem lies below uv^i, and a tested context below that of v^j. If B accepted their lasso, the same states and
//! marks would be an accepting run on uv^ω. So a test fails.

mod contexts;
mod greatest;

use foldhash::HashMap;

use super::powerset::doubled;
use super::{Start, Subsets};
use crate::automaton::{Graph, Lasso, Tela};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{SetId, StateId};
use crate::inclusion::Answer;
use crate::inclusion::problem::Problem;
use contexts::{Contexts, Explored, starts_period};
use greatest::GreatestStems;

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
        let problem = Problem::new(Tela::buchi(problem.left_as_buchi(meter)?), &problem.right.graph, meter)?;
        Ok(Forq {
            least: Subsets::new(&problem)?,
            greatest: GreatestStems::new(&problem)?,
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
        for (state, stem) in self.least.explored_stems().filter(|&(state, _)| is_anchor[state]) {
            self.stems.entry(state).or_default().push(stem);
        }
        self.tasks = Some(self.greatest.maximal_at(problem, &is_anchor, meter)?);
        Ok(())
    }

    fn start(&mut self, anchor: StateId, set: SetId, meter: &mut Meter) -> Result<(), Halt> {
        self.passed = anchor.plus(1);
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
            let rows = reached.iter().map(|state| sources.binary_search(state).ok().map(StateId::new));
            stems.extend(rows.collect::<Option<Vec<_>>>().map(|rows| (stem, rows)));
        }
        self.current = Some(Contexts::new(&self.problem, &self.doubled, anchor, sources, stems)?);
        Ok(())
    }
}
