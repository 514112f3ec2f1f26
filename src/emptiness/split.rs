//! Splits a part of the stored edges into SCCs, without copying an edge.

use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

use foldhash::HashMap;

use super::nodes::EdgeList;
use super::sets::Status;
use super::summary::{Prospect, Summaries, Summary};
use super::sync::AtomicBool;
use super::{End, Shared};
use crate::automaton::Colour;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, MarksId, NodeId};

// The place of a node that is not on the stack.
const OUTSIDE: u32 = 0;
const UNVISITED: u32 = u32::MAX;

/// Nodes, and those edges between them that have none of the sorted `avoided` colours.
pub(super) struct Part {
    pub members: Vec<NodeId>,
    pub summary: Summary,
    pub avoided: Arc<[Colour]>,
}

impl Part {
    /// A number above all members.
    pub fn span(&self) -> usize {
        self.members.iter().max().map_or(0, |&most| most.index() + 1)
    }
}

/// One of several threads that split the same part. Each searches all of it from another start, and skips the
/// SCCs that are `taken` (Renault, Duret-Lutz, Kordon and Poitrenaud, TACAS 2015).
#[derive(Clone, Copy)]
pub(super) struct Share<'a> {
    pub start: usize,
    pub taken: &'a [AtomicBool],
}

impl Share<'_> {
    /// Whether this thread is to go on with `members`. They may be a fragment of an SCC, but only once another
    /// thread has taken it, so the first to take any node of an SCC has all of it.
    fn take(self, members: &[NodeId]) -> bool {
        let flags = || members.iter().map(|&node| &self.taken[node]);
        let is_first = !flags().any(|flag| flag.load(Acquire))
            && members.iter().min().is_some_and(|&least| !self.taken[least].swap(true, AcqRel));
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

/// One thread's buffers for the `Fin` check.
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
    pub watched: Option<NodeId>,
}

impl<'g> Refiner<'g> {
    pub fn new(shared: &Shared<'g>) -> Self {
        Refiner {
            summaries: Summaries::new(shared),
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

    /// The SCCs of `part` that may have an accepting cycle, by Couvreur's algorithm.
    pub fn split(
        &mut self,
        shared: &Shared<'g>,
        part: &Part,
        share: Option<Share>,
        meter: &mut Meter,
    ) -> Result<Vec<Part>, End> {
        if self.places.len() < part.span() {
            meter.reserve(4 * part.span())?;
            self.places = vec![OUTSIDE; part.span().max(2 * self.places.len())];
        }
        part.members.iter().for_each(|&node| self.places[node] = UNVISITED);
        self.allowed.clear();
        let mut found = Vec::new();
        let (before, after) = part.members.split_at(share.map_or(0, |share| share.start));
        for &start in after.iter().chain(before) {
            self.pending.push((start, Summary::ACYCLIC));
            loop {
                meter.tick(3 + self.summaries.take_work())?;
                if let Some(&(place, _)) = self.frames.last().filter(|frame| frame.1 as usize == self.pending.len()) {
                    self.frames.pop();
                    found.extend(self.leave(place, part, share));
                    continue;
                }
                let Some((node, marks)) = self.pending.pop() else { break };
                match self.places[node] {
                    OUTSIDE => {}
                    UNVISITED if share.is_some_and(|share| share.taken[node].load(Acquire)) => {
                        self.places[node] = OUTSIDE;
                    }
                    UNVISITED if self.is_overtaken(shared) => return Err(End::Overtaken),
                    UNVISITED => self.enter(shared, node, marks, &part.avoided)?,
                    place => self.close_cycle(place, marks)?,
                }
            }
        }
        Ok(found)
    }

    /// Puts `node` on the stack, and its edges without the `avoided` colours among those to be followed.
    #[inline]
    fn enter(&mut self, shared: &Shared<'g>, node: NodeId, entry: Summary, avoided: &[Colour]) -> Result<(), Halt> {
        self.open.push(node);
        let place = self.open.len() as u32;
        self.places[node] = place;
        self.roots.push(Root { place, inside: Summary::ACYCLIC, entry });
        self.frames.push((place, ids::checked(self.pending.len())?));
        shared.nodes.read(node, &mut self.list);
        // Loads that depend on nothing miss the cache side by side.
        self.list.iter().for_each(|edge| shared.nodes.prefetch(edge.target));
        for edge in self.list.iter() {
            let marks = match self.allowed.get(&edge.marks) {
                Some(&known) => known,
                None => {
                    let is_allowed = self.summaries.avoids(edge.marks, avoided);
                    let marks = is_allowed.then(|| self.summaries.of_edge(edge.marks)).transpose()?;
                    *self.allowed.entry(edge.marks).or_insert(marks)
                }
            };
            if let Some(marks) = marks
                && self.places.get(edge.target.index()).is_some_and(|&place| place != OUTSIDE)
            {
                self.pending.push((edge.target, marks));
            }
        }
        Ok(())
    }

    /// Merges the partial SCCs down to the one at `place`, to which an edge with `marks` leads back.
    #[inline]
    fn close_cycle(&mut self, place: u32, mut marks: Summary) -> Result<(), Halt> {
        while let Some(root) = self.roots.last_mut() {
            marks = self.summaries.join(marks, root.inside)?;
            if root.place <= place {
                root.inside = marks;
                break;
            }
            marks = self.summaries.join(marks, root.entry)?;
            self.roots.pop();
        }
        Ok(())
    }

    /// Backs out of the node at `place`, and gives the SCC that this finishes, if it has to be refined.
    #[inline]
    fn leave(&mut self, place: u32, part: &Part, share: Option<Share>) -> Option<Part> {
        let summary = self.roots.pop_if(|root| root.place == place)?.inside;
        let members = &self.open[place as usize - 1..];
        members.iter().for_each(|&node| self.places[node] = OUTSIDE);
        let is_kept =
            share.is_none_or(|share| share.take(members)) && self.summaries.prospect(summary) != Prospect::Rejecting;
        let scc = is_kept.then(|| Part { members: members.to_vec(), summary, avoided: part.avoided.clone() });
        self.open.truncate(place as usize - 1);
        scc
    }

    /// Whether another worker has made this check needless.
    #[inline]
    fn is_overtaken(&self, shared: &Shared) -> bool {
        shared.decided.load(Relaxed) || self.watched.is_some_and(|node| !shared.nodes.set_of(node).is(Status::Open))
    }
}

#[cfg(all(test, not(shuttle)))]
mod tests {
    use super::*;

    #[test]
    fn an_scc_is_taken_once_and_its_fragments_never() {
        let taken: Vec<_> = (0..5).map(|_| AtomicBool::new(false)).collect();
        let share = Share { start: 0, taken: &taken };
        assert_eq!(
            [&[3, 1, 2][..], &[1, 2, 3], &[2, 3], &[4, 0]]
                .map(|scc| share.take(&Vec::from_iter(scc.iter().copied().map(NodeId::new)))),
            [true, false, false, true]
        );
    }
}
