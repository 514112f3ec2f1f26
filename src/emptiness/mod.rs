//! The parallel emptiness check: does a lazy graph have an accepting cycle?
//!
//! Every worker runs a depth-first search of its own, and all share one union-find of partial SCCs with their marks
//! (Bloemen, Laarman and van de Pol, PPoPP 2016). A worker that meets another's set joins it and takes on its open
//! nodes, so they divide even a single SCC, and none ever waits for another to finish a node. Each node is
//! expanded once and its edges are stored. The checks for `Fin` and the lasso work on those.

mod checks;
mod lasso;
mod nodes;
mod refine;
mod sets;
mod split;
mod summary;
mod sync;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crossbeam::utils::CachePadded;

use self::lasso::AcceptingComponent;
use self::nodes::NodeTable;
use self::sets::MAX_WORKERS;
pub(crate) use self::sync::together;
use self::sync::{AtomicBool, AtomicU64};
use self::worker::Worker;
use crate::automaton::Lasso;
use crate::automaton::lazy::{Condition, LazyEdge, LazyGraph};
use crate::base::budget::Meter;
use crate::base::error::{Error, Halt, shielded};
use crate::base::ids::MarksId;
use crate::base::store::Interner;

/// Most searches end sooner than threads would pay off, so the calling thread starts alone for this long.
const HEAD_START: Duration = Duration::from_millis(1);

/// The work between two looks at the clock during the head start.
const SLICE: u64 = 1 << 13;

/// A `Fin` check of this many nodes takes a millisecond, which pays for starting threads.
const LARGE_PART: usize = 1 << 14;

/// How a call of [`Search::run`] ended.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// No accepting cycle can be reached.
    Empty,
    /// The edges of an accepting run from the root, silent ones included.
    Lasso(Lasso<LazyEdge>),
    /// The fuel is spent, and another call goes on from here.
    Paused,
}

/// What a search has done so far.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    /// The distinct nodes that were expanded, and their edges.
    pub nodes: u64,
    pub edges: u64,
    /// Expansions that were thrown away, because two workers made them at once.
    pub repeats: u64,
    /// Finished SCCs, single nodes included.
    pub sccs: u64,
    /// The nodes whose edges were copied for the generic check.
    pub copied: u64,
    /// The workers that took part.
    pub workers: usize,
}

/// Why a worker cannot go on.
enum End {
    Found(Box<AcceptingComponent>),
    Halted(Halt),
    /// It gave up a check, because another worker had come to one of the ends above.
    Overtaken,
    /// The root of the graph is finished.
    Exhausted,
}

impl From<Halt> for End {
    fn from(halt: Halt) -> Self {
        End::Halted(halt)
    }
}

impl From<Error> for End {
    fn from(error: Error) -> Self {
        End::Halted(error.into())
    }
}

impl End {
    /// Which of several workers' ends counts: the least. A fault overrides any verdict. Emptiness comes last,
    /// since one worker can finish the root while the check of another fails or is cut short.
    fn precedence(&self) -> u8 {
        match self {
            End::Halted(halt) if halt.is_internal() => 0,
            End::Found(_) => 1,
            End::Halted(_) => 2,
            End::Overtaken => 3,
            End::Exhausted => 4,
        }
    }
}

/// What the workers have in common.
struct Shared<'g> {
    condition: &'g Condition,
    mark_sets: &'g Interner<MarksId>,
    nodes: NodeTable,
    summaries: Arc<Interner>,
    /// The workers that are running.
    threads: usize,
    /// The least size of a part that threads split together.
    large_part: usize,
    /// Tells all workers to return before their next node.
    stop: AtomicBool,
    /// Tells them to give up their checks as well.
    decided: AtomicBool,
    /// Whether any set has had marks that allow an accepting cycle.
    may_accept: AtomicBool,
    /// Whether a worker is checking the open sets. A pause would have to wait for it, so the others go on.
    is_checking_all: AtomicBool,
    /// The value of `expanded` at which the open sets are checked next.
    next_check: AtomicU64,
    expanded: CachePadded<AtomicU64>,
    copied: AtomicU64,
}

impl Shared<'_> {
    /// Tells the other workers that one has come to `end`.
    fn announce(&self, end: &End) {
        self.stop.store(true, Relaxed);
        if !matches!(end, End::Exhausted) {
            self.decided.store(true, Relaxed);
        }
    }
}

/// A search for an accepting cycle, which can be paused.
pub(crate) struct Search<'g, G: LazyGraph> {
    graph: &'g G,
    shared: Shared<'g>,
    workers: Vec<Worker<'g, G>>,
    /// What is left of `HEAD_START`.
    head_start: Duration,
    ended: bool,
}

impl<'g, G: LazyGraph> Search<'g, G> {
    pub fn new(graph: &'g G) -> Self {
        let shared = Shared {
            condition: graph.condition(),
            mark_sets: graph.mark_sets(),
            nodes: NodeTable::default(),
            summaries: Arc::default(),
            threads: 1,
            large_part: LARGE_PART,
            stop: AtomicBool::new(false),
            decided: AtomicBool::new(false),
            may_accept: AtomicBool::new(false),
            is_checking_all: AtomicBool::new(false),
            next_check: AtomicU64::new(0),
            expanded: CachePadded::default(),
            copied: AtomicU64::new(0),
        };
        Search { graph, workers: vec![Worker::new(graph, &shared, 0)], shared, head_start: HEAD_START, ended: false }
    }

    /// Goes on until a worker has spent about `fuel` units. The calling thread is the first worker, and ticks
    /// `meter`. Any result but `Paused` ends the search for good.
    ///
    /// `threads` is asked once the head start is over. While there is one worker, the search is deterministic.
    pub fn run(&mut self, fuel: u64, threads: &dyn Fn() -> usize, meter: &mut Meter) -> Result<Outcome, Halt> {
        if std::mem::replace(&mut self.ended, true) {
            return Err(Halt::internal("a search was resumed after its end"));
        }
        let limit = meter.spent().saturating_add(fuel);
        let mut end = None;
        while end.is_none() && meter.spent() < limit && !self.head_start.is_zero() {
            let start = Instant::now();
            end = self.run_workers(1, SLICE.min(limit - meter.spent()), meter);
            self.head_start = self.head_start.saturating_sub(start.elapsed());
        }
        if end.is_none() && meter.spent() < limit {
            end = self.run_workers(threads().clamp(1, MAX_WORKERS), limit - meter.spent(), meter);
        }
        self.ended = end.is_some();
        match end {
            None => Ok(Outcome::Paused),
            Some(End::Exhausted) => Ok(Outcome::Empty),
            Some(End::Found(component)) => component.lasso(&self.shared, self.graph.root(), meter).map(Outcome::Lasso),
            Some(End::Halted(halt)) => Err(halt),
            Some(End::Overtaken) => Err(Halt::internal("a worker gave up a check for no reason")),
        }
    }

    /// Runs `count` workers until the first of them returns, and gives the end that counts, if any came to one.
    fn run_workers(&mut self, count: usize, fuel: u64, meter: &mut Meter) -> Option<End> {
        self.shared.threads = count;
        let (shared, helper) = (&self.shared, &meter.for_helper());
        self.workers.extend((self.workers.len()..count).map(|index| Worker::new(self.graph, shared, index)));
        shared.stop.store(false, Relaxed);
        let work = |worker: &mut Worker<'g, G>, meter: &mut Meter| {
            let end = shielded(|| worker.run(shared, meter.spent().saturating_add(fuel), meter)).err();
            shared.stop.store(true, Relaxed);
            end.inspect(|end| shared.announce(end))
        };
        let (first, others) = self.workers[..count].split_first_mut()?;
        if others.is_empty() {
            return work(first, meter);
        }
        let others = others.iter_mut().map(|worker| move || work(worker, &mut helper.clone()));
        together(|| work(first, meter), others).into_iter().flatten().min_by_key(End::precedence)
    }

    /// What each worker that was set up keeps for the graph.
    #[cfg(all(test, not(shuttle)))]
    pub fn workers(&mut self) -> impl Iterator<Item = &mut G::Worker> {
        self.workers.iter_mut().map(|worker| &mut worker.local)
    }

    /// What all workers have done so far.
    pub fn counts(&self) -> Counts {
        let shared = Counts { copied: self.shared.copied.load(Relaxed), ..Counts::default() };
        self.workers.iter().fold(shared, |sum, Worker { counts, .. }| Counts {
            nodes: sum.nodes + counts.nodes,
            edges: sum.edges + counts.edges,
            repeats: sum.repeats + counts.repeats,
            sccs: sum.sccs + counts.sccs,
            workers: sum.workers + counts.workers,
            ..sum
        })
    }
}
