//! The complete procedure: the lazy complement, its product with A, and the search through that.

use super::problem::Problem;
use super::shortcuts::{Membership, Subsets};
use super::{Answer, Run};
use crate::automaton::lazy::{Condition, LazyGraph, NodeId};
use crate::automaton::{Edge, Lasso, StateId, Tela};
use crate::budget::Meter;
use crate::complement::{Classes, Modular, TopLevel};
use crate::emptiness::{Outcome, Search};
use crate::error::Halt;
use crate::product::{self, Entry, Node, Product};
use crate::store::Interner;
use crate::{Nac, Options, Shortcut};

/// A worker spends at most one part in this many on probes.
const PROBE_SHARE: u64 = 8;

/// The product, with the shortcuts that watch the search.
pub(super) struct Engine<'a> {
    problem: &'a Problem<'a>,
    /// The finished exploration whose starts are the entries. Without it, they are the initial states.
    late_start: Option<&'a Subsets>,
    product: Product<'a>,
    probes: bool,
}

pub(super) struct Worker {
    product: product::Worker,
    path: Vec<Edge>,
    /// For each state of A, the length that `path` had when it last ended there.
    last_visit: Vec<u32>,
    membership: Membership,
    credit: i64,
    probed: usize,
    found: Option<Lasso<Edge>>,
}

impl<'a> Engine<'a> {
    pub fn new(
        problem: &'a Problem,
        late_start: Option<&'a Subsets>,
        options: &Options,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let Problem { left, right, labels, .. } = problem;
        let complement = if problem.is_negated {
            Modular::of_deterministic(right, meter)?
        } else {
            let classes = Classes::new(&right.graph, *labels, meter)?;
            let blocks = classes.blocks(options.nac.unwrap_or(Nac::Det), options.merge);
            Modular::new(right, &classes.sccs, blocks, TopLevel::of(options), None, meter)?
        };
        let (graph, entries) = match late_start {
            Some(subsets) => {
                let entries = subsets.starts().iter().map(|&start| subsets.entry(start));
                (left.graph.filtered(|source, edge| problem.can_recur(source, edge)), entries.collect())
            }
            None => {
                let entries =
                    left.graph.initial.iter().map(|&state| Entry { state, reached: right.graph.initial.clone() });
                (left.graph.clone(), entries.collect())
            }
        };
        let left = Tela { graph, marks: left.marks.clone(), acceptance: left.acceptance.clone() };
        let probes = problem.is_plain() && options.takes(Shortcut::Probe);
        Ok(Engine { problem, late_start, product: Product::new(left, complement, entries, *labels), probes })
    }

    /// Lets `search` go on for `fuel`.
    pub fn run(&self, search: &mut Search<'_, Self>, fuel: u64, run: &mut Run) -> Result<Option<Answer>, Halt> {
        let options = run.options;
        let outcome = run.stage("search", |meter| search.run(fuel, &|| options.thread_count(), meter));
        let counts = search.counts();
        run.stats.set("search", "macrostates", self.product.complement().macrostate_count());
        run.stats.set("search", "states", counts.nodes as usize);
        run.stats.set("search", "edges", counts.edges as usize);
        run.stats.set("search", "workers", counts.workers);
        run.stats.set("search", "probes", search.workers().map(|worker| worker.probed).sum());
        let lasso = match outcome? {
            Outcome::Paused => return Ok(None),
            Outcome::Empty => return Ok(Some(Answer::Included)),
            Outcome::Lasso(lasso) => Some(lasso),
            Outcome::Observed => search.workers().find_map(|worker| worker.found.take()),
        };
        let (entry, mut word) = self.product.word(&lasso.ok_or_else(|| Halt::internal("a probe lost its lasso"))?)?;
        if let Some(subsets) = self.late_start {
            word.prefix.splice(..0, subsets.stem(subsets.starts()[entry]));
        }
        Ok(Some(match self.product.local_letters() {
            Some(local) => Answer::Spelled(word.map(|&letter| local.spell(letter))),
            None => Answer::Refuted(word),
        }))
    }

    /// Tests on B the cycle of A that the worker's path has just closed, without waiting for the macrostate to
    /// repeat as well. Sound because it only ever refutes, and with a word.
    fn probe(&self, worker: &mut Worker, state: StateId, meter: &mut Meter) -> Result<(), Halt> {
        let start = std::mem::replace(&mut worker.last_visit[state as usize], worker.path.len() as u32) as usize;
        if worker.credit < 0 || !(1..worker.path.len()).contains(&start) {
            return Ok(());
        }
        let (prefix, cycle) = worker.path.split_at(start);
        let Node::Pair(earlier, macrostate) = self.product.node(prefix[start - 1].target) else { return Ok(()) };
        if earlier != state {
            return Ok(());
        }
        meter.tick(4 * cycle.len())?;
        let mut colours = Vec::new();
        cycle.iter().for_each(|edge| self.product.left_colours(edge.marks, &mut colours));
        colours.sort_unstable();
        if self.problem.left.acceptance.accepts(&colours) {
            let mut reached = Vec::new();
            self.product.complement().reached(&mut worker.product.scratch, macrostate, &mut reached);
            worker.probed += 1;
            if !worker.membership.accepts(&self.problem.right.graph, &reached, &product::letters_of(cycle), meter)? {
                worker.found = Some(Lasso { prefix: prefix.to_vec(), cycle: cycle.to_vec() });
            }
        }
        Ok(())
    }
}

impl LazyGraph for Engine<'_> {
    type Worker = Worker;

    fn worker(&self) -> Worker {
        Worker {
            product: self.product.worker(),
            path: Vec::new(),
            last_visit: vec![0; self.problem.left.graph.state_count()],
            membership: Membership::default(),
            credit: 0,
            probed: 0,
            found: None,
        }
    }

    fn root(&self) -> NodeId {
        self.product.root()
    }

    fn condition(&self) -> &Condition {
        self.product.condition()
    }

    fn mark_sets(&self) -> &Interner {
        self.product.mark_sets()
    }

    fn successors(
        &self,
        worker: &mut Worker,
        node: NodeId,
        edges: &mut Vec<Edge>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let before = meter.spent();
        self.product.successors(&mut worker.product, node, edges, meter)?;
        worker.credit += ((meter.spent() - before) / PROBE_SHARE) as i64;
        Ok(())
    }

    fn descended(&self, worker: &mut Worker, depth: usize, edge: Edge, meter: &mut Meter) -> Result<bool, Halt> {
        if self.probes {
            worker.path.truncate(depth - 1);
            worker.path.push(edge);
            if let Node::Pair(state, _) = self.product.node(edge.target) {
                let before = meter.spent();
                self.probe(worker, state, meter)?;
                worker.credit -= (meter.spent() - before) as i64;
            }
        }
        Ok(worker.found.is_some())
    }
}
