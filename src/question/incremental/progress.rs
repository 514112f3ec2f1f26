//! What one check against a growing union hands to the next.
//!
//! That is a set of *live* edges of A, and for each module the edges on which it
//! may still matter. Neither mentions a letter class or a macrostate, so a new module may split the letters.
//!
//! A *region* is the live edges inside one SCC of the live edges.
//!
//! **Invariant.** If A accepts a word that all modules reject, then each accepting run on it takes only live edges
//! from some point on. Further modules keep that true. An edge is retired in two ways, each only by a computation
//! that has finished, so a check that is stopped leaves nothing conditional behind:
//!
//! - a sweep finds that it lies on no accepting cycle of the product with the complement of one module;
//! - a check proves that the modules cover all runs that end in its region.

use std::sync::Arc;

use super::STAGE;
use super::remainder::{self, Edges, Remainder};
use super::sweep;
use crate::automaton::{Automaton, Counterexample, EdgeAt, Explicit};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::base::options::Shortcut;
use crate::solver::{Check, Conjunction, Placed, Sides};
use crate::witness::{self, Candidate, Expectation, Shortening};

#[derive(Debug, Clone)]
pub(super) struct Progress {
    pub remainder: Remainder,
    /// The modules that may still accept a word of the remainder.
    pub open: Vec<Open>,
    /// The region in which the last counterexample ended. The next modules are likely to cover it.
    focus: Option<Edges>,
}

#[derive(Debug, Clone)]
pub(super) struct Open {
    /// Its place among all modules.
    pub module: usize,
    automaton: Arc<Explicit>,
    /// If the module accepts a word on which an accepting run of A ends in live edges, the run ends in these.
    pub overlap: Edges,
    sweep: Sweep,
}

/// Whether a module is to be swept.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Sweep {
    Due,
    /// Not until edges near its overlap are retired.
    Done,
    TooHard,
}

/// [`Shortcut::Sweeps`]: decides a conjunction of A and a union, all nondeterministic, as if each member had been subtracted.
///
/// In a program, most loops are covered by one module alone. Sweeps retire those without ever tracking the modules together.
pub(in crate::question) fn by_sweeps(
    conjunction: &Conjunction,
    check: &mut Check,
) -> Result<Option<Counterexample>, Halt> {
    let is_worthwhile = conjunction.rejecting.len() > 1 && conjunction.accepting.is_empty();
    let Some(a) = conjunction.left.filter(|_| is_worthwhile && check.options.takes(Shortcut::Sweeps)) else {
        return conjunction.counterexample(check);
    };
    let mut progress = Progress::new(Arc::clone(a.operand.require_nondeterministic()?));
    let modules = Vec::from_iter(conjunction.rejecting.iter().map(|member| Automaton(member.operand.clone())));
    for (place, module) in modules.iter().enumerate() {
        progress.open(place, Arc::clone(module.0.require_nondeterministic()?));
    }
    progress.counterexample(&modules, check)
}

impl Progress {
    pub fn new(a: Arc<Explicit>) -> Self {
        Progress { remainder: Remainder::new(a), open: Vec::new(), focus: None }
    }

    /// Takes `automaton` for the module at the place `module`, which is new or has grown.
    pub fn open(&mut self, module: usize, automaton: Arc<Explicit>) {
        self.remainder.declare(automaton.propositions());
        self.open.retain(|open| open.module != module);
        self.open.push(Open { module, automaton, overlap: self.remainder.live.clone(), sweep: Sweep::Due });
    }

    /// A part of A that has all uncovered words, and no word of a module that is not open.
    pub fn recurring_part(&mut self, meter: &mut Meter) -> Result<Explicit, Halt> {
        self.sweep_all(&mut 0, meter)?;
        let regions = self.remainder.regions_of(&self.remainder.live, meter)?;
        Ok(self.remainder.ending_in(&regions, meter)?.0)
    }

    /// A word that A accepts and all `modules` reject.
    pub fn counterexample(&mut self, modules: &[Automaton], check: &mut Check) -> Result<Option<Counterexample>, Halt> {
        let Some(candidate) = self.refute_remainder(check)? else { return Ok(None) };
        // Against A and every module, so that no fault in the reuse can confirm its own counterexample. The newest
        // module is the likeliest to accept a shortened word, which ends the test of that word.
        let union = Vec::from_iter(modules.iter().rev().map(|module| Expectation::rejecting(&module.0)));
        let found = check.stage("witness", |meter| {
            witness::confirm(self.remainder.a(), &union, &candidate, Shortening::Paths, meter)
        })?;
        self.focus = Some(self.remainder.region_of(&found.cycle[0], &mut check.meter)?);
        Ok(Some(found))
    }

    fn refute_remainder(&mut self, check: &mut Check) -> Result<Option<Candidate>, Halt> {
        let mut sweeps = 0;
        let swept = check.stage(STAGE, |meter| self.sweep_all(&mut sweeps, meter));
        check.stats.set(STAGE, "sweeps", sweeps);
        check.stats.set(STAGE, "live edges", self.remainder.live.count_ones());
        check.stats.set(STAGE, "open modules", self.open.len());
        swept?;
        // A check that finds a counterexample proves nothing, so what may be covered by now is asked for alone.
        if let Some(focus) = self.focus.clone().map(|focus| focus & &self.remainder.live)
            && focus.any()
            && let Some(candidate) = self.refute_within(&focus, check)?
        {
            return Ok(Some(candidate));
        }
        let rest = self.remainder.regions_of(&self.remainder.live, &mut check.meter)?;
        if rest.not_any() {
            check.stats.decided_by.get_or_insert(STAGE);
            return Ok(None);
        }
        self.refute_within(&rest, check)
    }

    /// A counterexample whose run ends in the live `regions`. If there is none, they are retired.
    ///
    /// The modules that are left out accept no word with such a run.
    fn refute_within(&mut self, regions: &Edges, check: &mut Check) -> Result<Option<Candidate>, Halt> {
        let (left, places) = check.stage(STAGE, |meter| self.remainder.ending_in(regions, meter))?;
        let left = Arc::new(left);
        let mut sides = Sides::new(&[], Placed { place: 0, operand: Arc::clone(&left) });
        let relevant = self.open.iter().filter(|open| remainder::meet(&open.overlap, regions));
        sides
            .right
            .extend(relevant.map(|open| Placed { place: open.module + 1, operand: Arc::clone(&open.automaton) }));
        let Some(found) = sides.search(check)? else {
            self.retire(regions);
            self.open.retain(|open| open.overlap.any());
            return Ok(None);
        };
        // `left` is two copies of A: one for the stem, and one with only the edges of the regions.
        let states = self.remainder.a().state_count();
        let original = |&EdgeAt { state, place }: &EdgeAt| EdgeAt {
            state: StateId::new(state.index() % states),
            place: places[left.tela.graph.edge_range(state).start + place as usize],
        };
        Ok(Some(Candidate { word: found.word, edges: found.runs[0].1.map(original) }))
    }

    /// Sweeps modules until none is due.
    ///
    /// One module can clear the way for another, as the parts of a lexicographic ranking function do. The passes go
    /// back and forth, so that such a chain takes two of them whether it was subtracted forwards or backwards.
    fn sweep_all(&mut self, sweeps: &mut usize, meter: &mut Meter) -> Result<(), Halt> {
        let mut is_backwards = true;
        while self.open.iter().any(|open| open.sweep == Sweep::Due) {
            for step in 0..self.open.len() {
                let index = if is_backwards { self.open.len() - 1 - step } else { step };
                if self.open[index].sweep == Sweep::Due && self.open[index].overlap.any() {
                    *sweeps += 1;
                    self.sweep(index, meter)?;
                }
            }
            self.open.retain(|open| open.overlap.any());
            is_backwards = !is_backwards;
        }
        Ok(())
    }

    fn sweep(&mut self, index: usize, meter: &mut Meter) -> Result<(), Halt> {
        let Open { automaton, overlap, sweep, .. } = &mut self.open[index];
        let Some(covered) = sweep::sweep(&self.remainder, automaton, overlap, meter)? else {
            *sweep = Sweep::TooHard;
            return Ok(());
        };
        if covered.any() {
            let changed = self.remainder.regions_of(&covered, meter)?;
            for open in &mut self.open {
                if open.sweep == Sweep::Done && remainder::meet(&open.overlap, &changed) {
                    open.sweep = Sweep::Due;
                }
            }
            // The module stays due as well, since its overlap is likely to vanish now.
            self.retire(&covered);
        } else {
            *sweep = Sweep::Done;
        }
        Ok(())
    }

    fn retire(&mut self, edges: &Edges) {
        self.remainder.live &= !edges.clone();
        self.open.iter_mut().for_each(|open| open.overlap &= &self.remainder.live);
    }
}
