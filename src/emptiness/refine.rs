//! The `Fin` check on the stored edges, in place.
//!
//! Colours that no accepting cycle of a part can have are left out, and the part is split into the SCCs that remain,
//! until each is rejected by its summary. That settles parity, Streett and co-Büchi conditions without copying an
//! edge. A large part under a Rabin condition is split once for each pair, and threads take different pairs. What all
//! this cannot settle goes to the generic check.

use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

use foldhash::HashMap;

use super::accepted::Accepted;
use super::nodes::EdgeList;
use super::sets::Status;
use super::summary::{Case, Prospect, Summaries, Summary};
use super::sync::{AtomicBool, AtomicU64, guarded, together};
use super::{End, Shared};
use crate::automaton::lazy::{LazyGraph, NodeId};
use crate::automaton::{Colour, MarksId};
use crate::budget::Meter;
use crate::error::Halt;

// The place of a node that is not on the stack.
const OUTSIDE: u32 = 0;
const UNVISITED: u32 = u32::MAX;

/// Threads split a part together only if it has one in this many nodes, since each needs an array over all.
const DENSITY: usize = 16;

/// Nodes, and those edges between them that have none of the sorted `avoided` colours.
struct Part {
    members: Vec<NodeId>,
    summary: Summary,
    avoided: Arc<[Colour]>,
}

/// One of several threads that split the same part. Each searches all of it from another start, and skips the
/// SCCs that are `taken` (Renault, Duret-Lutz, Kordon and Poitrenaud, TACAS 2015).
#[derive(Clone, Copy)]
struct Share<'a> {
    start: usize,
    taken: &'a [AtomicBool],
}

impl Share<'_> {
    /// Whether this thread is to go on with `members`. They may be a fragment of an SCC, but only once another
    /// thread has taken it, so the first to take any node of an SCC has all of it.
    fn take(self, members: &[NodeId]) -> bool {
        let flags = || members.iter().map(|&node| &self.taken[node as usize]);
        let is_first = !flags().any(|flag| flag.load(Acquire))
            && members.iter().min().is_some_and(|&least| !self.taken[least as usize].swap(true, AcqRel));
        if is_first {
            flags().for_each(|flag| flag.store(true, Release));
        }
        is_first
    }
}

/// A partial SCC on the stack of a split, with the summaries of the edges inside it and of the edge into it.
struct Root {
    place: u32,
    inside: Summary,
    entry: Summary,
}

/// One thread's buffers.
pub(super) struct Refiner<'g> {
    pub summaries: Summaries<'g>,
    /// The place of each node on `open`, counted from 1. Between splits, all are `OUTSIDE`.
    places: Vec<u32>,
    open: Vec<NodeId>,
    roots: Vec<Root>,
    /// The place of each node on the path, and where its edges start in `pending`.
    frames: Vec<(u32, u32)>,
    pending: Vec<(NodeId, Summary)>,
    /// The summary of each set of marks, unless the current split avoids it.
    allowed: HashMap<MarksId, Option<Summary>>,
    list: EdgeList,
    /// A node of the open set that is being checked ahead of time.
    watched: Option<NodeId>,
}

impl<'g> Refiner<'g> {
    pub fn new(graph: &'g impl LazyGraph) -> Self {
        Refiner {
            summaries: Summaries::new(graph.condition(), graph.mark_sets()),
            places: Vec::new(),
            open: Vec::new(),
            roots: Vec::new(),
            frames: Vec::new(),
            pending: Vec::new(),
            allowed: HashMap::default(),
            list: EdgeList::default(),
            watched: None,
        }
    }

    /// Ends the search if it finds an accepting cycle through `members`. It misses none if `summary` covers all
    /// edges between them. Large parts are divided among `threads`.
    pub fn check<G: LazyGraph>(
        &mut self,
        shared: &Shared<'g, G>,
        members: Vec<NodeId>,
        summary: Summary,
        threads: usize,
        meter: &mut Meter,
    ) -> Result<(), End> {
        self.refine(shared, vec![Part { members, summary, avoided: Arc::default() }], threads, meter)
    }

    /// Like `check`, on `members` of open sets. It gives up if another worker finishes them, and so checks them too.
    pub fn check_ahead<G: LazyGraph>(
        &mut self,
        shared: &Shared<'g, G>,
        members: Vec<NodeId>,
        summary: Summary,
        meter: &mut Meter,
    ) -> Result<(), End> {
        self.watched = members.get(members.len() / 2).copied();
        match self.check(shared, members, summary, 1, meter) {
            Err(End::Overtaken) => *self = Refiner::new(shared.graph),
            result => result?,
        }
        self.watched = None;
        Ok(())
    }

    #[inline]
    fn is_overtaken<G>(&self, shared: &Shared<G>) -> bool {
        shared.decided.load(Relaxed) || self.watched.is_some_and(|node| !shared.nodes.set_of(node).is(Status::Open))
    }

    fn refine<G: LazyGraph>(
        &mut self,
        shared: &Shared<'g, G>,
        mut parts: Vec<Part>,
        threads: usize,
        meter: &mut Meter,
    ) -> Result<(), End> {
        while let Some(mut part) = parts.pop() {
            let fatal = self.summaries.fatal(&shared.summaries, part.summary);
            meter.tick(20 + part.avoided.len() + shared.graph.condition().formula.size())?;
            if fatal.is_empty() {
                // Only before any other split, or the cases of cases would repeat each other.
                if part.avoided.is_empty()
                    && is_large(shared, &part)
                    && let Some(cases) = self.summaries.cases(&shared.summaries, part.summary)
                {
                    self.refine_cases(shared, &part, &cases, threads, meter)?;
                    continue;
                }
                match Accepted::among(&shared.nodes, &part.members, &part.avoided, shared.graph, meter)? {
                    Some(accepted) => return Err(End::Found(Box::new(accepted))),
                    None => continue,
                }
            }
            let mut avoided = [&part.avoided, fatal].concat();
            avoided.sort();
            part.avoided = avoided.into();
            if threads > 1 && is_large(shared, &part) {
                parts.extend(self.split_together(shared, &part, threads, meter)?);
            } else {
                parts.extend(self.split(shared, &part, None, meter)?);
            }
        }
        Ok(())
    }

    /// Gives the large SCCs of `part`. Each thread refines the small ones that it comes upon.
    ///
    /// The threads are new ones: by the time a large SCC is finished, the other workers have seldom much left to do.
    fn split_together<G: LazyGraph>(
        &mut self,
        shared: &Shared<'g, G>,
        part: &Part,
        threads: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Part>, End> {
        let taken: Vec<_> = (0..span(part)).map(|_| AtomicBool::new(false)).collect();
        let large = self.on_threads(shared, threads, meter, |refiner, index, meter| {
            let share = Share { start: part.members.len() * index / threads, taken: &taken };
            let parts = refiner.split(shared, part, Some(share), meter)?;
            let (large, small): (Vec<_>, _) = parts.into_iter().partition(|part| is_large(shared, part));
            refiner.refine(shared, small, 1, meter).map(|()| large)
        })?;
        Ok(large.into_iter().flatten().collect())
    }

    /// Refines `part` once for each of `cases`. An accepting cycle satisfies one, so it has none of the colours that
    /// this one forbids, and lies in an SCC of the rest that admits it.
    fn refine_cases<G: LazyGraph>(
        &mut self,
        shared: &Shared<'g, G>,
        part: &Part,
        cases: &[Case],
        threads: usize,
        meter: &mut Meter,
    ) -> Result<(), End> {
        let next = AtomicU64::new(0);
        let results = self.on_threads(shared, threads.min(cases.len()), meter, |refiner, _, meter| {
            while let Some(case) = cases.get(next.fetch_add(1, Relaxed) as usize) {
                let avoided = case.forbidden.clone();
                let part = Part { members: part.members.clone(), summary: part.summary, avoided: avoided.into() };
                let mut parts = refiner.split(shared, &part, None, meter)?;
                parts.retain(|part| refiner.summaries.admits(&shared.summaries, part.summary, case));
                refiner.refine(shared, parts, 1, meter)?;
            }
            Ok(())
        });
        results.map(drop)
    }

    /// Runs `task` on this thread and on new ones, each with its index. The system may refuse some of the new ones.
    fn on_threads<G: LazyGraph, T: Send>(
        &mut self,
        shared: &Shared<'g, G>,
        threads: usize,
        meter: &mut Meter,
        task: impl Fn(&mut Self, usize, &mut Meter) -> Result<T, End> + Sync,
    ) -> Result<Vec<T>, End> {
        if threads == 1 {
            return Ok(vec![task(self, 0, meter)?]);
        }
        let budget = meter.budget();
        let work = &|refiner: &mut Self, index: usize, meter: &mut Meter| {
            guarded(|| task(refiner, index, meter)).inspect_err(|end| shared.announce(end))
        };
        let others =
            (1..threads).map(|index| move || work(&mut Refiner::new(shared.graph), index, &mut Meter::new(budget)));
        let (mut results, mut ends) = (Vec::new(), Vec::new());
        for result in together(|| work(self, 0, meter), others) {
            result.map_or_else(|end| ends.push(end), |result| results.push(result));
        }
        ends.into_iter().min_by_key(End::precedence).map_or(Ok(results), Err)
    }

    /// The SCCs of `part` that may have an accepting cycle, by Couvreur's algorithm.
    fn split<G: LazyGraph>(
        &mut self,
        shared: &Shared<'g, G>,
        part: &Part,
        share: Option<Share>,
        meter: &mut Meter,
    ) -> Result<Vec<Part>, End> {
        if self.places.len() < span(part) {
            meter.reserve(4 * span(part))?;
            self.places = vec![OUTSIDE; span(part).max(2 * self.places.len())];
        }
        part.members.iter().for_each(|&node| self.places[node as usize] = UNVISITED);
        self.allowed.clear();
        let mut found = Vec::new();
        let (before, after) = part.members.split_at(share.map_or(0, |share| share.start));
        for &start in after.iter().chain(before) {
            self.pending.push((start, Summary::ACYCLIC));
            loop {
                meter.tick(3)?;
                if let Some(&(place, _)) = self.frames.last().filter(|frame| frame.1 as usize == self.pending.len()) {
                    self.frames.pop();
                    found.extend(self.leave(shared, place, part, share));
                    continue;
                }
                let Some((node, marks)) = self.pending.pop() else { break };
                match self.places[node as usize] {
                    OUTSIDE => {}
                    UNVISITED if share.is_some_and(|share| share.taken[node as usize].load(Acquire)) => {
                        self.places[node as usize] = OUTSIDE;
                    }
                    UNVISITED if self.is_overtaken(shared) => return Err(End::Overtaken),
                    UNVISITED => self.enter(shared, node, marks, &part.avoided)?,
                    place => self.close_cycle(shared, place, marks)?,
                }
            }
        }
        Ok(found)
    }

    #[inline]
    fn enter<G: LazyGraph>(
        &mut self,
        shared: &Shared<'g, G>,
        node: NodeId,
        entry: Summary,
        avoided: &[Colour],
    ) -> Result<(), Halt> {
        self.open.push(node);
        let place = self.open.len() as u32;
        self.places[node as usize] = place;
        self.roots.push(Root { place, inside: Summary::ACYCLIC, entry });
        self.frames.push((place, self.pending.len() as u32));
        shared.nodes.read(node, &mut self.list);
        for edge in self.list.iter() {
            let marks = match self.allowed.get(&edge.marks) {
                Some(&known) => known,
                None => {
                    let is_allowed = self.summaries.avoids(edge.marks, avoided);
                    let marks =
                        is_allowed.then(|| self.summaries.of_edge(&shared.summaries, edge.marks)).transpose()?;
                    *self.allowed.entry(edge.marks).or_insert(marks)
                }
            };
            if let Some(marks) = marks
                && self.places.get(edge.target as usize).is_some_and(|&place| place != OUTSIDE)
            {
                self.pending.push((edge.target, marks));
            }
        }
        Ok(())
    }

    #[inline]
    fn close_cycle<G>(&mut self, shared: &Shared<'g, G>, place: u32, mut marks: Summary) -> Result<(), Halt> {
        while let Some(root) = self.roots.last_mut() {
            marks = self.summaries.join(&shared.summaries, marks, root.inside)?;
            if root.place <= place {
                root.inside = marks;
                break;
            }
            marks = self.summaries.join(&shared.summaries, marks, root.entry)?;
            self.roots.pop();
        }
        Ok(())
    }

    /// Backs out of the node at `place`, and gives the SCC that this finishes, if it has to be refined.
    #[inline]
    fn leave<G>(&mut self, shared: &Shared<'g, G>, place: u32, part: &Part, share: Option<Share>) -> Option<Part> {
        let summary = self.roots.pop_if(|root| root.place == place)?.inside;
        let members = &self.open[place as usize - 1..];
        members.iter().for_each(|&node| self.places[node as usize] = OUTSIDE);
        let is_kept = share.is_none_or(|share| share.take(members))
            && self.summaries.prospect(&shared.summaries, summary) != Prospect::Rejecting;
        let scc = is_kept.then(|| Part { members: members.to_vec(), summary, avoided: part.avoided.clone() });
        self.open.truncate(place as usize - 1);
        scc
    }
}

/// A number above all members.
fn span(part: &Part) -> usize {
    part.members.iter().max().map_or(0, |&most| most as usize + 1)
}

fn is_large<G>(shared: &Shared<G>, part: &Part) -> bool {
    part.members.len() >= shared.large_part && part.members.len() * DENSITY >= span(part)
}
