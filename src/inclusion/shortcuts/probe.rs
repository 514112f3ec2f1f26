//! Tests lassos of A directly on B: the shortest into each accepting SCC, and those that random walks close.
//!
//! Sound because it only ever refutes, and with a word.

use foldhash::HashMap;

use super::super::problem::Problem;
use super::Membership;
use super::lassos::Paths;
use crate::automaton::state_set::Collector;
use crate::automaton::{Edge, Lasso};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{LetterId, StateId};

/// The cycles that one walk may close and find rejected by A before it is given up.
const REJECTED_CYCLES: usize = 16;

pub(in crate::inclusion) struct Probe {
    paths: Paths,
    /// The nearest state of each accepting SCC that has not been tried, the nearest of all last.
    untried: Vec<StateId>,
    /// The states in accepting SCCs.
    recurrent: Vec<StateId>,
    random: fastrand::Rng,
    membership: Membership,
    collector: Collector,
    /// A lasso whose test ran out of fuel.
    unfinished: Option<Lasso<LetterId>>,
    turns: usize,
    pub lassos: usize,
}

impl Probe {
    pub fn new(problem: &Problem, meter: &mut Meter) -> Result<Self, Halt> {
        let paths = Paths::new(&problem.left.graph, &problem.left.graph.initial, meter)?;
        let recurrent: Vec<_> =
            paths.order.iter().copied().filter(|&state| problem.is_in_accepting_scc(state)).collect();
        let mut is_seen = vec![false; problem.left_sccs.count()];
        let is_first = |&state: &StateId| !std::mem::replace(&mut is_seen[problem.left_sccs.of(state)], true);
        let mut untried: Vec<_> = recurrent.iter().copied().filter(is_first).collect();
        untried.reverse();
        Ok(Probe {
            paths,
            untried,
            recurrent,
            random: fastrand::Rng::with_seed(0),
            membership: Membership::default(),
            collector: Collector::new(problem.right.graph.state_count()),
            unfinished: None,
            turns: 0,
            lassos: 0,
        })
    }

    /// Tries lassos until one is a counterexample or `fuel` is spent.
    pub fn run(&mut self, problem: &Problem, fuel: u64, meter: &mut Meter) -> Result<Option<Lasso<LetterId>>, Halt> {
        let end = meter.spent() + fuel;
        while meter.spent() < end {
            let candidate = match self.unfinished.take() {
                None => self.next_lasso(problem, meter)?,
                unfinished => unfinished,
            };
            let Some(lasso) = candidate else { continue };
            match meter
                .with_fuel(end.saturating_sub(meter.spent()), |meter| self.right_accepts(problem, &lasso, meter))?
            {
                Some(true) => self.lassos += 1,
                Some(false) => {
                    self.lassos += 1;
                    return Ok(Some(lasso));
                }
                None => self.unfinished = Some(lasso),
            }
        }
        Ok(None)
    }

    fn next_lasso(&mut self, problem: &Problem, meter: &mut Meter) -> Result<Option<Lasso<LetterId>>, Halt> {
        self.turns += 1;
        if self.turns % 2 == 1
            && let Some(state) = self.untried.pop()
        {
            return self.paths.lasso_near(problem, state, meter).map(Some);
        }
        // A shortest stem leaves B few states; a random one reaches what shortest stems never do.
        if self.random.bool() {
            let start = self.recurrent[self.random.usize(..self.recurrent.len())];
            self.walk(problem, self.paths.word_to(start), start, true, meter)
        } else {
            let initial = &problem.left.graph.initial;
            let start = initial[self.random.usize(..initial.len())];
            self.walk(problem, Vec::new(), start, false, meter)
        }
    }

    /// Walks at random from `state`, reached by `prefix`, until it closes a cycle that A accepts. With `stays`,
    /// it does not leave the SCC.
    fn walk(
        &mut self,
        problem: &Problem,
        mut prefix: Vec<LetterId>,
        mut state: StateId,
        stays: bool,
        meter: &mut Meter,
    ) -> Result<Option<Lasso<LetterId>>, Halt> {
        let left = &problem.left;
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
                    prefix.extend(path.iter().map(|edge| edge.letter));
                    let cycle = prefix.split_off(prefix.len() - (path.len() - first_visit));
                    return Ok(Some(Lasso { prefix, cycle }));
                }
            }
            let edges = left.graph.edges(state);
            meter.tick(10 + edges.len() / 2)?;
            let (before, after) = edges.split_at(self.random.usize(..edges.len()));
            let Some(edge) = after.iter().chain(before).find(|edge| !stays || problem.can_recur(state, edge)) else {
                break;
            };
            path.push(*edge);
            state = edge.target;
        }
        Ok(None)
    }

    fn right_accepts(&mut self, problem: &Problem, lasso: &Lasso<LetterId>, meter: &mut Meter) -> Result<bool, Halt> {
        let graph = &problem.right.graph;
        let mut reached = graph.initial.clone();
        for &letter in &lasso.prefix {
            meter.tick(4 + 5 * reached.len())?;
            reached
                .iter()
                .flat_map(|&state| graph.edges_on(state, letter))
                .for_each(|edge| self.collector.insert(edge.target));
            self.collector.drain_into(&mut reached);
        }
        self.membership.accepts(graph, &reached, &lasso.cycle, meter)
    }
}
