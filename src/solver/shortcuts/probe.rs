//! Tests lassos of A directly on B: the shortest into each accepting SCC, and those that random walks close.
//!
//! Sound because it only ever refutes, and with a word.

use std::sync::Arc;

use foldhash::HashMap;

use crate::automaton::{Edge, Lasso};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{SampleId, StateId};
use crate::product::{LeftRun, RunStep};
use crate::solver::problem::{Problem, Trimmed};
use crate::solver::procedure::{Outcome, Procedure, Started, Turn};
use crate::solver::shared::lassos::{PathStep, Paths};
use crate::solver::shared::membership::Membership;

/// The cycles that one walk may close and find rejected by A before it is given up.
const REJECTED_CYCLES: usize = 16;

/// Over a local alphabet, the most work for finding the letters that leave B fewest edges at one step.
const SAMPLING_FUEL: u64 = 1 << 12;

struct Probe {
    paths: Paths,
    /// The nearest state of each accepting SCC that has not been tried, the nearest of all last.
    untried: Vec<StateId>,
    /// The states in accepting SCCs.
    recurrent: Vec<StateId>,
    random: fastrand::Rng,
    membership: Membership,
    samples: Vec<SampleId>,
    /// A lasso whose test ran out of fuel.
    unfinished: Option<Lasso<PathStep>>,
    draws: usize,
    tested: usize,
}

pub(crate) fn start<'a>(turn: &Turn<'_, 'a>, meter: &mut Meter) -> Started<'a> {
    let left = turn.problem.trimmed()?;
    let paths = Paths::new(&left.tela.graph, &left.tela.graph.initial, meter)?;
    let recurrent: Vec<_> = paths.order.iter().copied().filter(|&state| left.is_in_accepting_scc(state)).collect();
    let mut is_seen = vec![false; left.sccs.count()];
    let is_first = |&state: &StateId| !std::mem::replace(&mut is_seen[left.sccs.of(state)], true);
    let mut untried: Vec<_> = recurrent.iter().copied().filter(is_first).collect();
    untried.reverse();
    let membership = Membership::new(&turn.problem.right, turn.problem.sampler());
    let (random, samples, unfinished, draws, tested) = (fastrand::Rng::with_seed(0), Vec::new(), None, 0, 0);
    Ok(Box::new(Probe { paths, untried, recurrent, random, membership, samples, unfinished, draws, tested }))
}

impl<'a> Procedure<'a> for Probe {
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        let (problem, end) = (turn.problem, meter.spent() + turn.fuel);
        let mut outcome = Outcome::Paused;
        while meter.spent() < end && matches!(outcome, Outcome::Paused) {
            let candidate = match self.unfinished.take() {
                None => self.next_lasso(problem.trimmed()?, meter)?,
                unfinished => unfinished,
            };
            let Some(lasso) = candidate else { continue };
            match meter.with_fuel(end.saturating_sub(meter.spent()), |meter| self.test(problem, &lasso, meter))? {
                Some(found) => {
                    self.tested += 1;
                    outcome = found.map_or(outcome, |run| Outcome::Refuted(Arc::clone(problem), run));
                }
                None => self.unfinished = Some(lasso),
            }
        }
        turn.count("lassos", self.tested);
        Ok(outcome)
    }
}

impl Probe {
    /// An accepting lasso of A, unless the walk that was to find it has failed.
    fn next_lasso(&mut self, left: &Trimmed, meter: &mut Meter) -> Result<Option<Lasso<PathStep>>, Halt> {
        self.draws += 1;
        if self.draws % 2 == 1
            && let Some(state) = self.untried.pop()
        {
            return self.paths.lasso_near(left, state, meter).map(Some);
        }
        // A shortest stem leaves B few states; a random one reaches what shortest stems never do.
        if self.random.bool() {
            let start = self.recurrent[self.random.usize(..self.recurrent.len())];
            self.walk(left, self.paths.path_to(start), start, true, meter)
        } else {
            let initial = &left.tela.graph.initial;
            let start = initial[self.random.usize(..initial.len())];
            self.walk(left, Vec::new(), start, false, meter)
        }
    }

    /// Walks at random from `state`, reached by `prefix`, until it closes a cycle that A accepts. With `stays`,
    /// it does not leave the SCC.
    fn walk(
        &mut self,
        trimmed: &Trimmed,
        mut prefix: Vec<PathStep>,
        mut state: StateId,
        stays: bool,
        meter: &mut Meter,
    ) -> Result<Option<Lasso<PathStep>>, Halt> {
        let left = &*trimmed.tela;
        let mut path: Vec<Edge> = Vec::new();
        let mut visited = HashMap::default();
        let (mut rejected, mut skipped) = (0, self.random.usize(..4));
        while rejected < REJECTED_CYCLES {
            let first_visit = *visited.entry(state).or_insert(path.len());
            if first_visit < path.len() {
                meter.tick(path.len() - first_visit + left.acceptance.size())?;
                if !left.acceptance.accepts(&left.marks.union(path[first_visit..].iter().map(|edge| edge.marks))) {
                    rejected += 1;
                } else if skipped > 0 {
                    skipped -= 1;
                } else {
                    let cycle = prefix.split_off(prefix.len() - (path.len() - first_visit));
                    return Ok(Some(Lasso { prefix, cycle }));
                }
            }
            let edges = left.graph.edges(state);
            meter.tick(10 + edges.len() / 2)?;
            let (before, after) = edges.split_at(self.random.usize(..edges.len()));
            let Some(edge) = after.iter().chain(before).find(|edge| !stays || trimmed.can_recur(state, edge)) else {
                break;
            };
            path.push(*edge);
            prefix.push(PathStep { state, label: edge.letter });
            state = edge.target;
        }
        Ok(None)
    }

    /// The run along `lasso` on letters drawn from its labels, if B rejects those.
    fn test(&mut self, problem: &Problem, lasso: &Lasso<PathStep>, meter: &mut Meter) -> Result<Option<LeftRun>, Halt> {
        let Probe { membership, samples, random, .. } = self;
        let mut reached = problem.right.graph.initial.clone();
        let run = lasso.try_map(|&PathStep { state, label }| {
            let sampler = &mut membership.sampler;
            let label_set = sampler.label_set(&problem.right.graph, &reached, meter)?;
            let sample =
                match meter.with_fuel(SAMPLING_FUEL, |meter| sampler.samples(label, label_set, samples, meter))? {
                    Some(()) if samples.len() == 1 => samples[0],
                    Some(()) => samples[random.usize(..samples.len())],
                    None => sampler.any(label, meter)?,
                };
            if sampler.is_local() {
                membership.step(&mut reached, sample, meter)?;
            }
            Ok(RunStep { state, sample })
        })?;
        Ok((!membership.accepts(&run.map(|step| step.sample), meter)?).then_some(run))
    }
}
