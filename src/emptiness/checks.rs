//! Decides when a set of nodes is checked for an accepting cycle.
//!
//! Emptiness rests on one rule: a finished set is checked on its stored edges, unless its summary rules out an
//! accepting cycle. The checks of open sets only serve to stop early, so they may miss a cycle or be left out.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::HashSet;

use super::nodes::{EdgeList, NodeTable};
use super::sets::{Set, Status};
use super::split::Refiner;
use super::summary::{Prospect, Summary};
use super::{End, Shared};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::NodeId;

/// After a hint has failed, a worker spends this many times its cost on searching before it follows another.
const HINT_PATIENCE: u64 = 8;

/// All open sets are checked whenever the graph has doubled up to this size, and quadrupled beyond it.
const DOUBLING_LIMIT: u64 = 1 << 16;

/// Reading through all nodes costs about as much as walking the edges of one in this many.
const SCAN_RATIO: usize = 64;

/// Runs the checks that fall to one worker. Where a method takes `known`, that lists the members of a set that no other
/// worker has entered, which spares looking for them.
pub(super) struct Checker<'g> {
    pub refiner: Refiner<'g>,
    /// The summary that was looked at last.
    seen: Summary,
    /// The work after which hints count again.
    hints_from: u64,
}

impl<'g> Checker<'g> {
    pub fn new(shared: &Shared<'g>) -> Self {
        Checker { refiner: Refiner::new(shared), seen: Summary::ACYCLIC, hints_from: 0 }
    }

    /// Forgets what was measured on an earlier meter.
    pub fn resume(&mut self) {
        self.hints_from = 0;
    }

    /// Checks the open `set` early if its marks now satisfy the condition. They are only a hint: another worker may be halfway
    /// through uniting a cycle, so that the set lacks edges that connect it, or their marks.
    #[inline]
    pub fn marks_changed(
        &mut self,
        shared: &Shared<'g>,
        set: Set,
        known: Option<&[NodeId]>,
        meter: &mut Meter,
    ) -> Result<(), End> {
        if std::mem::replace(&mut self.seen, set.summary()) == set.summary() {
            return Ok(());
        }
        let prospect = self.refiner.summaries.prospect(set.summary());
        if prospect != Prospect::Rejecting && !shared.may_accept.load(Relaxed) {
            shared.may_accept.store(true, Relaxed);
        }
        let start = meter.spent();
        if prospect == Prospect::Accepting && start >= self.hints_from {
            let members = members(&shared.nodes, set, known, meter)?;
            self.refiner.check_ahead(shared, members, set.summary(), meter)?;
            self.hints_from = meter.spent() + HINT_PATIENCE * (meter.spent() - start);
        }
        Ok(())
    }

    /// Checks all open sets that may have an accepting cycle, if the graph has grown enough since the last time.
    /// The other workers go on searching.
    pub fn check_all_if_due(&mut self, shared: &Shared<'g>, expanded: u64, meter: &mut Meter) -> Result<(), End> {
        let due = shared.next_check.load(Relaxed);
        let next = expanded * if expanded < DOUBLING_LIMIT { 2 } else { 4 };
        if expanded < due
            || !shared.may_accept.load(Relaxed)
            || shared.next_check.compare_exchange(due, next, Relaxed, Relaxed).is_err()
        {
            return Ok(());
        }
        shared.is_checking_all.store(true, Relaxed);
        let result = self.check_all(shared, meter);
        shared.is_checking_all.store(false, Relaxed);
        result
    }

    fn check_all(&mut self, shared: &Shared<'g>, meter: &mut Meter) -> Result<(), End> {
        let mut suspects = BTreeMap::<Summary, Vec<NodeId>>::new();
        for node in shared.nodes.all() {
            meter.tick(2)?;
            let set = shared.nodes.set_of(node);
            if set.is(Status::Open) && self.refiner.summaries.prospect(set.summary()) != Prospect::Rejecting {
                suspects.entry(set.summary()).or_default().push(node);
            }
        }
        suspects
            .into_iter()
            .try_for_each(|(summary, members)| self.refiner.check_ahead(shared, members, summary, meter))
    }

    /// Finishes the open `set`, whose nodes are all retired, and checks it. `false` if the set has changed, perhaps
    /// because another worker is doing this.
    #[inline]
    pub fn settle(
        &mut self,
        shared: &Shared<'g>,
        set: Set,
        known: Option<&[NodeId]>,
        meter: &mut Meter,
    ) -> Result<bool, End> {
        if !shared.nodes.try_finish(set) {
            return Ok(false);
        }
        if self.refiner.summaries.prospect(set.summary()) != Prospect::Rejecting {
            let members = members(&shared.nodes, set, known, meter)?;
            self.refiner.check(shared, members, set.summary(), shared.threads, meter)?;
        }
        Ok(true)
    }
}

/// The members of `set`: exactly if it is finished, and otherwise roughly.
fn members(nodes: &NodeTable, set: Set, known: Option<&[NodeId]>, meter: &mut Meter) -> Result<Vec<NodeId>, Halt> {
    known.map_or_else(|| shared_members(nodes, set.leader, meter), |known| Ok(known.to_vec()))
}

/// The members of a set that several workers have entered. A small set is walked along its edges.
fn shared_members(nodes: &NodeTable, leader: NodeId, meter: &mut Meter) -> Result<Vec<NodeId>, Halt> {
    let (mut members, mut listed) = (vec![leader], HashSet::from_iter([leader]));
    let (mut list, mut walked) = (EdgeList::default(), 0);
    let most = nodes.bound() / SCAN_RATIO;
    while let Some(&node) = members.get(walked) {
        if walked > most {
            let leader = nodes.set_of(leader).leader;
            members.clear();
            for node in nodes.all() {
                meter.tick(1)?;
                members.extend((nodes.set_of(node).leader == leader).then_some(node));
            }
            break;
        }
        walked += 1;
        nodes.read(node, &mut list);
        meter.tick(10 + 10 * list.iter().len())?;
        let targets = list.iter().map(|edge| edge.target);
        members.extend(targets.filter(|&target| nodes.common_set(leader, target).is_some() && listed.insert(target)));
    }
    Ok(members)
}
