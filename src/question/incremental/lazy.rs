//! Modules on demand.
//!
//! The known part of such a module stands in for it. What that covers, the module covers too, so all that a check proves stays true.
//! A counterexample counts only once each module has been asked along its word, and still rejects it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::remainder::{Edges, Remainder};
use crate::automaton::{Counterexample, Explicit};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::product::on_demand::Fragment;
use crate::witness;

#[derive(Debug, Clone)]
pub(super) struct Lazy {
    /// An index into the modules.
    pub module: usize,
    /// That of the known part which stands at that index.
    pub version: usize,
    /// The clones of an `Incremental` share the answers.
    fragment: Arc<Mutex<Fragment>>,
}

impl Lazy {
    pub fn new(module: usize, fragment: Fragment) -> Self {
        Lazy { module, version: fragment.version(), fragment: Arc::new(Mutex::new(fragment)) }
    }

    /// A larger known part that accepts the word of `found`, if the module does. With a `remainder`, it asks ahead there too.
    pub fn covering(
        &mut self,
        found: &Counterexample,
        remainder: Option<&Remainder>,
        meter: &mut Meter,
    ) -> Result<Option<Explicit>, Halt> {
        let mut fragment = locked(&self.fragment);
        fragment.follow(&found.word, meter)?;
        if fragment.version() == self.version {
            return Ok(None);
        }
        let known = fragment.known(meter)?;
        let Some(stem) = witness::accepting_stem(&known, &found.word, meter)? else { return Ok(None) };
        let Some(remainder) = remainder.filter(|_| !found.stutters) else {
            self.version = fragment.version();
            return Ok(Some(known));
        };
        fragment.has_accepted(stem, found.cycle.len());
        drop(fragment);
        self.anticipating(&remainder.region_of(&found.cycle[0], meter)?, remainder.a(), meter)
    }

    /// Asks ahead for the runs of `a` that end in `region`. Gives the known part, if it has grown.
    pub fn anticipating(&mut self, region: &Edges, a: &Explicit, meter: &mut Meter) -> Result<Option<Explicit>, Halt> {
        let (mut fragment, graph) = (locked(&self.fragment), &a.tela.graph);
        let goals = Vec::from_iter(region.iter_ones().map(|edge| graph.all_edges()[edge].target));
        fragment.anticipate(region, a, &graph.reversed()?.reached_from(&goals, meter)?, meter)?;
        let known = (fragment.version() != self.version).then(|| fragment.known(meter)).transpose()?;
        self.version = fragment.version();
        Ok(known)
    }

    /// A known part that accepts each word of the module on which `a` has a run.
    pub fn complete(&mut self, a: &Explicit, meter: &mut Meter) -> Result<Explicit, Halt> {
        let mut fragment = locked(&self.fragment);
        fragment.explore(a, &vec![true; a.state_count()], &mut |_, _| true, meter)?;
        let known = fragment.known(meter)?;
        self.version = fragment.version();
        Ok(known)
    }
}

// An answer counts as given only when all its edges are in, so a panic leaves a part of the module at worst.
fn locked(fragment: &Mutex<Fragment>) -> MutexGuard<'_, Fragment> {
    fragment.lock().unwrap_or_else(PoisonError::into_inner)
}
