//! Modules on demand.
//!
//! The known part of such a module stands in for it. What that covers, the module covers too, so all that a check proves stays true.
//! A counterexample counts only once each module has been asked along its word, and still rejects it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::automaton::{Automaton, Counterexample};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::StateId;
use crate::on_demand::Fragment;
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

    /// A larger known part that accepts the word of `found`, if the module does.
    pub fn covering(
        &mut self,
        found: &Counterexample,
        a: &Automaton,
        meter: &mut Meter,
    ) -> Result<Option<Automaton>, Halt> {
        let mut fragment = locked(&self.fragment);
        let asked = fragment.follow(&found.word, meter)?;
        if fragment.version() == self.version || !witness::accepts_word(&fragment.known(meter)?, &found.word, meter)? {
            return Ok(None);
        }
        let useful = match a.names.state(found.cycle[0].state).filter(|_| found.has_run) {
            Some(state) => a.tela.graph.reversed()?.reached_from(&[state], meter)?,
            None => vec![false; a.state_count()],
        };
        fragment.anticipate(&asked, (a, &useful), meter)?;
        let known = fragment.known(meter)?;
        self.version = fragment.version();
        Ok(Some(known))
    }

    /// A known part that accepts each word of the module on which `a` has a run that visits `goals` again and again.
    pub fn complete(&mut self, a: &Automaton, goals: &[StateId], meter: &mut Meter) -> Result<Automaton, Halt> {
        let mut fragment = locked(&self.fragment);
        fragment.complete((a, &a.tela.graph.reversed()?.reached_from(goals, meter)?), meter)?;
        let known = fragment.known(meter)?;
        self.version = fragment.version();
        Ok(known)
    }
}

// An answer counts as given only when all its edges are in, so a panic leaves a part of the module at worst.
fn locked(fragment: &Mutex<Fragment>) -> MutexGuard<'_, Fragment> {
    fragment.lock().unwrap_or_else(PoisonError::into_inner)
}
