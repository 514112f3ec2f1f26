//! Checks against a union that grows.
//!
//! All that one check hands to the next is a set of *live* edges of A, and for each module the edges on which it
//! may still matter. Neither mentions a letter class or a macrostate, so a new module may split the letters.
//!
//! **Invariant.** If A accepts a word that all modules reject, then each accepting run on it takes only live edges
//! from some point on. Further modules keep that true. An edge is retired in two ways, each only by a computation
//! that has finished, so a check that is stopped leaves nothing conditional behind:
//!
//! - a sweep finds that it lies on no accepting cycle of the product with the complement of one module;
//! - a check proves that the modules cover all runs that end in its region.

mod lazy;
mod product;
mod remainder;
mod sweep;

use super::check::Check;
use super::{Report, Verdict, counterexample, inclusion_report, numbered, refute};
use crate::automaton::Definition;
use crate::base::budget::Meter;
use crate::base::error::{Halt, shielded};
use crate::base::ids::StateId;
use crate::complement::{difference, nondeterministic};
use crate::operations::simplify;
use crate::product::on_demand::{Fragment, LazyModule};
use crate::witness::{Claim, Party};
use crate::{AlphabetKind, Automaton, Budget, Counterexample, Error, Options, alphabet, witness};
use lazy::Lazy;
use remainder::{Edges, Remainder};

const STAGE: &str = "subtract";

/// A check on known parts may take about ten milliseconds, and so much work for each edge, before the modules are asked for more.
const FREE_FUEL: u64 = 1 << 22;
const FUEL_PER_EDGE: u64 = 1 << 10;

/// Decides L(A) ⊆ L(M₁) ∪ … ∪ L(Mₖ) again and again as *modules* Mᵢ are added, and keeps what it has proved.
///
/// This is the loop of a termination prover: get a lasso that no module covers, generalise it, and subtract that.
///
/// ```
/// use incl::{Incremental, Verdict};
///
/// // Any sequence of `left` and `right`.
/// let mut remainder = Incremental::new("q\nleft,q->q\nright,q->q\nq".parse()?);
/// // Infinitely many `left`.
/// remainder.subtract("0\nright,0->0\nleft,0->1\nright,1->0\nleft,1->1\n1".parse()?)?;
/// let Verdict::NotIncluded(lasso) = remainder.check()? else { panic!() };
/// assert_eq!(lasso.word.cycle()[0].symbol(), Some("right"));
///
/// // Only `right` from some point on.
/// remainder.subtract("0\nleft,0->0\nright,0->0\nright,0->1\nright,1->1\n1".parse()?)?;
/// assert!(matches!(remainder.check()?, Verdict::Included));
/// # Ok::<(), incl::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Incremental {
    remainder: Remainder,
    modules: Vec<Automaton>,
    /// The modules that may still accept a word of the remainder.
    open: Vec<Open>,
    /// The region in which the last counterexample ended. The next modules are likely to cover it.
    focus: Option<Edges>,
    /// The modules on demand. The last is the one that has most recently turned out to accept a counterexample, or a newer one.
    lazy: Vec<Lazy>,
    scopes: Vec<Scope>,
}

/// How things stood at a `push`.
#[derive(Debug, Clone)]
struct Scope {
    module_count: usize,
    proposition_count: usize,
    live: Edges,
    open: Vec<Open>,
    focus: Option<Edges>,
    /// Each module on demand, with the version of its known part.
    versions: Vec<(usize, usize)>,
}

#[derive(Debug, Clone)]
struct Open {
    /// An index into `modules`.
    module: usize,
    /// If the module accepts a word on which an accepting run of A ends in live edges, the run ends in these.
    overlap: Edges,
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

impl Incremental {
    /// Starts with `a` and no module.
    pub fn new(a: Automaton) -> Self {
        let (modules, open, focus, lazy, scopes) = Default::default();
        Incremental { remainder: Remainder::new(a), modules, open, focus, lazy, scopes }
    }

    /// Adds `module` to the union. It may have any acceptance, and symbols or propositions that are new. The work is
    /// left to the next check.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if one of A and `module` reads symbols and the other propositions. Nothing changes then.
    pub fn subtract(&mut self, module: Automaton) -> Result<(), Error> {
        let a = self.remainder.a();
        match (a.alphabet_kind(), module.alphabet_kind()) {
            (AlphabetKind::Symbols, AlphabetKind::Propositions) => return Err(alphabet::mixed_alphabets(a, &module)),
            (AlphabetKind::Propositions, AlphabetKind::Symbols) => return Err(alphabet::mixed_alphabets(&module, a)),
            _ => self.remainder.declare(module.propositions()),
        }
        self.open.push(Open { module: self.modules.len(), overlap: self.remainder.live.clone(), sweep: Sweep::Due });
        self.modules.push(module);
        Ok(())
    }

    /// Adds a module that is asked for its edges as the checks need them. It must have finitely many states.
    ///
    /// A check that it ends with [`Error::Callback`] keeps what was answered and proved until then. The clones of this value share
    /// the module and its answers.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if A reads propositions. Nothing changes then.
    pub fn subtract_lazy(
        &mut self,
        module: impl LazyModule<State: Send + 'static> + Send + 'static,
    ) -> Result<(), Error> {
        let a = self.remainder.a();
        if a.alphabet_kind() != AlphabetKind::Symbols {
            return Err(Error::input(Some(&a.origin), "this reads propositions, and a module on demand reads symbols"));
        }
        let fragment = Fragment::new(module);
        self.subtract(fragment.known(&mut Meter::new(&Budget::new()))?)?;
        self.lazy.push(Lazy::new(self.modules.len() - 1, fragment));
        Ok(())
    }

    /// Marks the present modules, so that [`pop`](Self::pop) can return to them. Marks nest.
    ///
    /// ```
    /// use incl::{Incremental, Verdict};
    ///
    /// let mut remainder = Incremental::new("q\nleft,q->q\nq".parse()?);
    /// remainder.push();
    /// remainder.subtract("0\nleft,0->0\n0".parse()?)?;
    /// assert!(matches!(remainder.check()?, Verdict::Included));
    /// remainder.pop()?;
    /// assert!(matches!(remainder.check()?, Verdict::NotIncluded(_)));
    /// # Ok::<(), incl::Error>(())
    /// ```
    pub fn push(&mut self) {
        self.scopes.push(Scope {
            module_count: self.modules.len(),
            proposition_count: self.remainder.a().propositions().len(),
            live: self.remainder.live.clone(),
            open: self.open.clone(),
            focus: self.focus.clone(),
            versions: self.lazy.iter().map(|lazy| (lazy.module, lazy.version)).collect(),
        });
    }

    /// Takes back the modules since the last [`push`](Self::push), and what was proved since then.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if no `push` is left to match it. Nothing changes then.
    pub fn pop(&mut self) -> Result<(), Error> {
        let scope = self.scopes.pop().ok_or_else(|| Error::input(None, "there is no push for this pop"))?;
        self.modules.truncate(scope.module_count);
        self.lazy.retain(|lazy| lazy.module < scope.module_count);
        self.remainder.undeclare(scope.proposition_count);
        (self.remainder.live, self.open, self.focus) = (scope.live, scope.open, scope.focus);
        let has_grown = |lazy: &&Lazy| !scope.versions.contains(&(lazy.module, lazy.version));
        let grown = Vec::from_iter(self.lazy.iter().filter(has_grown).map(|lazy| lazy.module));
        grown.into_iter().for_each(|module| self.reopen(module));
        Ok(())
    }

    /// An automaton for the words that A accepts and no module does. Its states are its own, and have no names.
    ///
    /// It complements each module that may still matter, and asks a module on demand for all that such words can need. So it may
    /// take far longer than a check, and may be exponentially larger than A.
    pub fn uncovered(&mut self, budget: &Budget) -> Result<Automaton, Error> {
        budget.report_stage(STAGE);
        Ok(shielded(|| self.difference(&mut Meter::new(budget)))?)
    }

    fn difference(&mut self, meter: &mut Meter) -> Result<Automaton, Halt> {
        let mut rest = self.recurring_part(meter)?;
        let goals = Vec::from_iter(rest.tela.graph.states());
        for place in 0..self.lazy.len() {
            let known = self.lazy[place].complete(&rest, &goals, meter)?;
            self.replace(self.lazy[place].module, known);
        }
        if !self.lazy.is_empty() {
            rest = self.recurring_part(meter)?;
        }
        for open in &self.open {
            rest = difference(&rest, &self.modules[open.module], meter)?;
        }
        Ok(Automaton { origin: format!("what is uncovered of {}", self.remainder.a().origin), ..rest })
    }

    /// A reduced part of A that has all uncovered words, and no word of a module that is not open.
    fn recurring_part(&mut self, meter: &mut Meter) -> Result<Automaton, Halt> {
        if self.can_reuse() {
            self.sweep_all(&mut 0, meter)?;
        }
        let a = self.remainder.a();
        if !a.is_nondeterministic() {
            return simplify::reduced(&*nondeterministic(a, meter.budget())?, meter);
        }
        let regions = self.remainder.regions_of(&self.remainder.live, meter)?;
        simplify::reduced(&self.remainder.ending_in(&regions, meter)?.0, meter)
    }

    /// Decides whether the modules so far cover A, with the default options and budget.
    pub fn check(&mut self) -> Result<Verdict, Error> {
        Ok(self.check_with(&Options::default(), &Budget::new())?.verdict)
    }

    /// Decides whether the modules so far cover A. The steps of a counterexample are A's own states and edges.
    ///
    /// Another thread can stop the check by [`Budget::cancel`]. After an unknown verdict, go on with a new budget:
    /// what was proved until then is kept.
    ///
    /// Nothing is kept once an operand is a formula, is alternating, or hides propositions. Subtract what [`reduce`](crate::reduce())
    /// makes of it instead.
    ///
    /// A check for a certificate starts afresh. Its B1, B2, … are the modules in the order of their subtraction. There is none
    /// with a module on demand, since the checker reads files.
    pub fn check_with(&mut self, options: &Options, budget: &Budget) -> Result<Report, Error> {
        if options.certificate && !self.lazy.is_empty() {
            return Err(Error::input(
                None,
                "there is no certificate for a module on demand, since the checker reads files",
            ));
        }
        inclusion_report(options, budget, |check| {
            let edges: usize = self.modules.iter().chain([self.remainder.a()]).map(Automaton::edge_count).sum();
            let mut fuel = if self.lazy.is_empty() { u64::MAX } else { FREE_FUEL + FUEL_PER_EDGE * edges as u64 };
            loop {
                match check.with_fuel(fuel, |check| self.counterexample(check))? {
                    Some(Some(found)) if check.stage(STAGE, |meter| self.learn(&found, meter))? => {}
                    Some(outcome) => return Ok(outcome),
                    None if check.stage(STAGE, |meter| self.close_gaps(meter))? => fuel = fuel.saturating_mul(4),
                    None => fuel = u64::MAX,
                }
                check.stats.add(STAGE, "retries", 1);
            }
        })
    }

    /// Asks ahead in each open module on demand, since a gap in a known part keeps a sweep from retiring edges, and can leave
    /// the ordinary check a counterexample that is very hard to find. Tells whether any has grown.
    fn close_gaps(&mut self, meter: &mut Meter) -> Result<bool, Halt> {
        let mut has_grown = false;
        for place in 0..self.lazy.len() {
            let module = self.lazy[place].module;
            let Some(open) = self.open.iter().find(|open| open.module == module) else { continue };
            let region = self.remainder.regions_of(&open.overlap, meter)?;
            if let Some(known) = self.lazy[place].anticipating(&region, self.remainder.a(), meter)? {
                self.replace(module, known);
                has_grown = true;
            }
        }
        Ok(has_grown)
    }

    /// Asks the modules on demand about `found`, until one turns out to accept it. Tells whether one did.
    fn learn(&mut self, found: &Counterexample, meter: &mut Meter) -> Result<bool, Halt> {
        for place in (0..self.lazy.len()).rev() {
            if let Some(known) = self.lazy[place].covering(found, &self.remainder, meter)? {
                self.replace(self.lazy[place].module, known);
                self.lazy[place..].rotate_left(1);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Puts an automaton in the place of `module` that accepts at least the same words.
    fn replace(&mut self, module: usize, larger: Automaton) {
        self.modules[module] = larger;
        self.reopen(module);
    }

    fn reopen(&mut self, module: usize) {
        self.open.retain(|open| open.module != module);
        self.open.push(Open { module, overlap: self.remainder.live.clone(), sweep: Sweep::Due });
    }

    fn can_reuse(&self) -> bool {
        self.modules.iter().chain([self.remainder.a()]).all(|own| matches!(own.definition, Definition::Graph))
    }

    /// A word that A accepts and the modules reject, as far as they are known.
    fn counterexample(&mut self, check: &mut Check) -> Result<Option<Counterexample>, Halt> {
        if !check.options.reuse || !self.can_reuse() {
            return counterexample(self.remainder.a(), &Vec::from_iter(&self.modules), check);
        }
        let Some(claim) = self.refute_remainder(check)? else { return Ok(None) };
        // Against A and every module, so that no fault in the reuse can confirm its own counterexample. The newest
        // module is the likeliest to accept a shortened word, which ends the test of that word.
        let (a, union) = (self.remainder.a(), Vec::from_iter(self.modules.iter().rev().map(Party::rejecting)));
        let found = check.stage("witness", |meter| witness::confirm(a, &union, &claim, meter))?;
        self.focus = Some(self.remainder.region_of(&found.cycle[0], &mut check.meter)?);
        Ok(Some(found))
    }

    fn refute_remainder(&mut self, check: &mut Check) -> Result<Option<Claim>, Halt> {
        let mut sweeps = 0;
        let swept = check.stage(STAGE, |meter| self.sweep_all(&mut sweeps, meter));
        check.stats.set(STAGE, "sweeps", sweeps);
        check.stats.set(STAGE, "live edges", self.remainder.live.count_ones());
        check.stats.set(STAGE, "open modules", self.open.len());
        swept?;
        // A check that finds a counterexample proves nothing, so what may be covered by now is asked for alone.
        if let Some(focus) = self.focus.clone().map(|focus| focus & &self.remainder.live)
            && focus.any()
            && let Some(claim) = self.refute_within(&focus, check)?
        {
            return Ok(Some(claim));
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
    fn refute_within(&mut self, regions: &Edges, check: &mut Check) -> Result<Option<Claim>, Halt> {
        let (left, places) = check.stage(STAGE, |meter| self.remainder.ending_in(regions, meter))?;
        let relevant = self.open.iter().filter(|open| remainder::meet(&open.overlap, regions));
        let claim =
            refute((0, &left), &numbered(&Vec::from_iter(relevant.map(|open| &self.modules[open.module]))), check)?;
        if claim.is_none() {
            self.retire(regions);
            self.open.retain(|open| open.overlap.any());
        }
        let states = self.remainder.a().state_count();
        let original = |&(state, place): &(StateId, u32)| {
            (StateId::new(state.index() % states), places[left.tela.graph.edge_range(state).start + place as usize])
        };
        Ok(claim.map(|Claim { word, edges }| Claim { word, edges: edges.map(original) }))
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
        let Open { module, overlap, sweep } = &mut self.open[index];
        let Some(covered) = sweep::sweep(&self.remainder, &self.modules[*module], overlap, meter)? else {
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
