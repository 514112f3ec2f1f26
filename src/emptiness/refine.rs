//! Finds an accepting cycle in a set whose marks do not settle it, as under `Fin`. It works on the stored edges, in place.
//!
//! Colours that no accepting cycle of a part can have are left out, and the part is split into the SCCs that remain,
//! until each is rejected by its summary. That settles parity, Streett and co-Büchi conditions without copying an
//! edge. A large part under a Rabin condition is split once for each pair, and threads take different pairs. What all
//! this cannot settle goes to the generic check.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::lasso::AcceptingComponent;
use super::split::{Part, Refiner, Share};
use super::summary::{Case, Summary};
use super::sync::{AtomicBool, AtomicU64, together};
use super::{End, Shared};
use crate::base::budget::Meter;
use crate::base::error::shielded;
use crate::base::ids::NodeId;

/// Threads split a part together only if it has one in this many nodes, since each needs an array over all.
const DENSITY: usize = 16;

impl<'g> Refiner<'g> {
    /// Ends the search if it finds an accepting cycle through `members`. It misses none if `summary` covers all
    /// edges between them. Large parts are divided among `threads`.
    pub fn check(
        &mut self,
        shared: &Shared<'g>,
        members: Vec<NodeId>,
        summary: Summary,
        threads: usize,
        meter: &mut Meter,
    ) -> Result<(), End> {
        self.refine(shared, vec![Part { members, summary, avoided: Arc::default() }], threads, meter)
    }

    /// Like `check`, on `members` of open sets. It gives up if another worker finishes them, and so checks them too.
    pub fn check_ahead(
        &mut self,
        shared: &Shared<'g>,
        members: Vec<NodeId>,
        summary: Summary,
        meter: &mut Meter,
    ) -> Result<(), End> {
        self.watched = members.get(members.len() / 2).copied();
        match self.check(shared, members, summary, 1, meter) {
            Err(End::Overtaken) => *self = Refiner::new(shared),
            result => result?,
        }
        self.watched = None;
        Ok(())
    }

    /// Splits `parts` again and again, until one has an accepting cycle or none is left.
    fn refine(
        &mut self,
        shared: &Shared<'g>,
        mut parts: Vec<Part>,
        threads: usize,
        meter: &mut Meter,
    ) -> Result<(), End> {
        while let Some(mut part) = parts.pop() {
            let fatal = self.summaries.fatal(part.summary);
            meter.tick(20 + part.avoided.len() + shared.condition.formula.size())?;
            if fatal.is_empty() {
                // Only before any other split, or the cases of cases would repeat each other.
                if part.avoided.is_empty()
                    && is_large(shared, &part)
                    && let Some(cases) = self.summaries.cases(part.summary)
                {
                    self.refine_cases(shared, &part, &cases, threads, meter)?;
                    continue;
                }
                shared.copied.fetch_add(part.members.len() as u64, Relaxed);
                match AcceptingComponent::among(shared, &part.members, &part.avoided, meter)? {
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
    fn split_together(
        &mut self,
        shared: &Shared<'g>,
        part: &Part,
        threads: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Part>, End> {
        let taken: Vec<_> = (0..part.span()).map(|_| AtomicBool::new(false)).collect();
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
    fn refine_cases(
        &mut self,
        shared: &Shared<'g>,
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
                parts.retain(|part| refiner.summaries.admits(part.summary, case));
                refiner.refine(shared, parts, 1, meter)?;
            }
            Ok(())
        });
        results.map(drop)
    }

    /// Runs `task` on this thread and on new ones, each with its index. The system may refuse some of the new ones.
    fn on_threads<T: Send>(
        &mut self,
        shared: &Shared<'g>,
        threads: usize,
        meter: &mut Meter,
        task: impl Fn(&mut Self, usize, &mut Meter) -> Result<T, End> + Sync,
    ) -> Result<Vec<T>, End> {
        if threads == 1 {
            return Ok(vec![task(self, 0, meter)?]);
        }
        let budget = meter.budget();
        let work = &|refiner: &mut Self, index: usize, meter: &mut Meter| {
            shielded(|| task(refiner, index, meter)).inspect_err(|end| shared.announce(end))
        };
        let others = (1..threads).map(|index| move || work(&mut Refiner::new(shared), index, &mut Meter::new(budget)));
        let (mut results, mut ends) = (Vec::new(), Vec::new());
        for result in together(|| work(self, 0, meter), others) {
            result.map_or_else(|end| ends.push(end), |result| results.push(result));
        }
        ends.into_iter().min_by_key(End::precedence).map_or(Ok(results), Err)
    }
}

/// Whether threads may work on `part` together.
fn is_large(shared: &Shared, part: &Part) -> bool {
    part.members.len() >= shared.large_part && part.members.len() * DENSITY >= part.span()
}
