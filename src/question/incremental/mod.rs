//! Checks against a union that grows.

mod lazy;
mod product;
mod progress;
mod remainder;
mod sweep;

use std::sync::Arc;

use super::decision::{Decision, Refutation, Verdict};
use super::instance::Instance;
use super::relation::Relation;
use super::{Question, ambiguity, meaning};
use crate::alphabet;
use crate::automaton::{AlphabetKind, Automaton, Counterexample, Explicit, Operand};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt, shielded};
use crate::base::options::Options;
use crate::base::reading::DeadEnds;
use crate::complement::{difference, nondeterministic, simplify};
use crate::nested::Kept;
use crate::product::on_demand::{Fragment, LazyModule};
use crate::solver::Check;
use lazy::Lazy;
use progress::Progress;
pub(super) use progress::by_sweeps;

const STAGE: &str = "subtract";

const NOT_ON_DEMAND: &str = "this automaton has calls and returns, and a module on demand does not take nested words";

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
    a: Automaton,
    modules: Vec<Automaton>,
    /// There is none once an operand is no plain automaton.
    progress: Option<Progress>,
    /// The modules on demand. The last is the one that has most recently turned out to accept a counterexample, or a newer one.
    lazy: Vec<Lazy>,
    /// The last counterexample. A prover has made its next module to cover it.
    last: Option<Counterexample>,
    /// How many modules over symbols are known to leave no doubt about the question.
    unambiguous: usize,
    scopes: Vec<Scope>,
    /// Over nested words, the summaries that each module has on A.
    summaries: Kept,
}

/// How things stood at a `push`.
#[derive(Debug, Clone)]
struct Scope {
    module_count: usize,
    progress: Option<Progress>,
    /// Each module on demand, with the version of its known part.
    versions: Vec<(usize, usize)>,
}

/// The graph of an operand that means the same in every question.
fn plain(operand: &Operand) -> Option<Arc<Explicit>> {
    let Operand::Nondeterministic(graph) = operand else { return None };
    (!operand.is_never_claim()).then(|| Arc::clone(graph))
}

impl Incremental {
    /// Starts with `a` and no module.
    pub fn new(a: Automaton) -> Self {
        let (modules, lazy, last, unambiguous, scopes, summaries) = Default::default();
        Incremental { progress: plain(&a.0).map(Progress::new), a, modules, lazy, last, unambiguous, scopes, summaries }
    }

    /// Adds `module` to the union. It may have any acceptance, and symbols or propositions that are new. The work is
    /// left to the next check.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if one of A and `module` reads symbols and the other propositions. Nothing changes then.
    pub fn subtract(&mut self, module: Automaton) -> Result<(), Error> {
        alphabet::refuse_mixed([&self.a.0, &module.0])?;
        if module.is_nested() && !self.lazy.is_empty() {
            return Err(Error::input(Some(module.origin()), NOT_ON_DEMAND));
        }
        self.modules.push(module);
        self.reopen(self.modules.len() - 1);
        Ok(())
    }

    /// Adds a module that is asked for its edges as the checks need them. It must have finitely many states.
    ///
    /// A check that it ends with [`Error::Callback`] keeps what was answered and proved until then. The clones of this value share
    /// the module and its answers.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if A reads propositions, or if an operand is nested. Nothing changes then.
    pub fn subtract_lazy(
        &mut self,
        module: impl LazyModule<State: Send + 'static> + Send + 'static,
    ) -> Result<(), Error> {
        if self.a.alphabet_kind() != AlphabetKind::Symbols {
            return Err(Error::input(
                Some(self.a.origin()),
                "this reads propositions, and a module on demand reads symbols",
            ));
        }
        if let Some(nested) = self.modules.iter().chain([&self.a]).find(|operand| operand.is_nested()) {
            return Err(Error::input(Some(nested.origin()), NOT_ON_DEMAND));
        }
        let fragment = Fragment::new(module);
        self.subtract(Automaton::of(fragment.known(&mut Meter::new(&Budget::new()))?))?;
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
        let versions = self.lazy.iter().map(|lazy| (lazy.module, lazy.version)).collect();
        self.scopes.push(Scope { module_count: self.modules.len(), progress: self.progress.clone(), versions });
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
        (self.progress, self.unambiguous) = (scope.progress, self.unambiguous.min(scope.module_count));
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
        self.uncovered_with(&Options::default(), budget)
    }

    /// Like [`uncovered`](Self::uncovered), in the [reading](Options::reading) of `options`.
    pub fn uncovered_with(&mut self, options: &Options, budget: &Budget) -> Result<Automaton, Error> {
        let options = Options { reading: options.reading.clone(), ..Options::default() };
        budget.report_stage(STAGE);
        Ok(Automaton::of(shielded(|| self.difference(&mut Check::new(&options, Meter::new(budget))))?))
    }

    fn difference(&mut self, check: &mut Check) -> Result<Explicit, Halt> {
        self.modules.iter().chain([&self.a]).try_for_each(|operand| operand.0.refuse_nested())?;
        if check.options.reading.finite {
            return Err(Error::input(None, "there is no automaton for what is uncovered over finite words").into());
        }
        if !self.lazy.is_empty() {
            let (rest, _) = self.left_over(check)?;
            for place in 0..self.lazy.len() {
                let known = self.lazy[place].complete(&rest, &mut check.meter)?;
                self.replace(self.lazy[place].module, known);
            }
        }
        let (rest, modules) = self.left_over(check)?;
        let rest = modules.iter().try_fold(rest, |rest, module| difference(&rest, module, &mut check.meter))?;
        Ok(Explicit { origin: format!("what is uncovered of {}", self.a.origin()), ..rest })
    }

    /// A reduced part of A that has all uncovered words, and the modules that may accept some of its words.
    fn left_over(&mut self, check: &mut Check) -> Result<(Explicit, Vec<Operand>), Halt> {
        let instance = self.instance(0, check.options, &mut check.meter)?;
        let (a, meter) = (meaning::left_side(&instance, check)?, &mut check.meter);
        if let Some(progress) =
            self.progress.as_mut().filter(|_| check.options.reading.dead_ends != Some(DeadEnds::Stutter))
        {
            let rest = simplify::reduced(&progress.recurring_part(meter)?, meter)?;
            return Ok((rest, progress.open.iter().map(|open| self.modules[open.module].0.clone()).collect()));
        }
        Ok((simplify::reduced(&*nondeterministic(&a, meter.budget())?, meter)?, instance.right().to_vec()))
    }

    /// The question about the modules from the place `first` on.
    fn instance(&self, first: usize, options: &Options, meter: &mut Meter) -> Result<Instance, Halt> {
        let question = Question::included(&self.a, &Vec::from_iter(&self.modules[first..]));
        let mut instance = Instance::new(&Question { is_union: true, ..question }, options, meter)?;
        instance.kept = self.summaries.clone();
        Ok(instance)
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
    /// Nothing is kept once an operand is a formula or a never claim, is alternating, or hides propositions. Subtract what [`reduce`](crate::reduce())
    /// makes of it instead. Over nested words, the summaries of each module are kept. Over finite words, nothing is.
    ///
    /// A check for a certificate starts afresh. Its B1, B2, … are the modules in the order of their subtraction. There is none
    /// with a module on demand, since the checker reads files.
    pub fn check_with(&mut self, options: &Options, budget: &Budget) -> Result<Decision, Error> {
        if options.certificate && !self.lazy.is_empty() {
            return Err(Error::input(
                None,
                "there is no certificate for a module on demand, since the checker reads files",
            ));
        }
        if options.reading.finite && !self.lazy.is_empty() {
            return Err(Error::input(None, "finite words need final states, and a module on demand has none"));
        }
        Decision::reach(Relation::Included, options, budget, |check| {
            let edges: usize = self.modules.iter().chain([&self.a]).map(Automaton::edge_count).sum();
            let mut fuel = if self.lazy.is_empty() { u64::MAX } else { FREE_FUEL + FUEL_PER_EDGE * edges as u64 };
            if let Some(last) = self.last.take() {
                check.stage(STAGE, |meter| self.learn(&last, meter))?;
            }
            loop {
                match check.with_fuel(fuel, |check| self.refute(check))? {
                    Some(Some(found)) if check.stage(STAGE, |meter| self.learn(&found.counterexample, meter))? => {}
                    Some(outcome) => {
                        let is_flat = self.progress.is_some() && !options.reading.finite;
                        self.last = outcome.as_ref().filter(|_| is_flat).map(|found| found.counterexample.clone());
                        return Ok(outcome);
                    }
                    None if check.stage(STAGE, |meter| self.close_gaps(meter))? => fuel = fuel.saturating_mul(4),
                    None => fuel = u64::MAX,
                }
                check.stats.add(STAGE, "retries", 1);
            }
        })
    }

    /// A word that A accepts and the modules reject, as far as they are known.
    fn refute(&mut self, check: &mut Check) -> Result<Option<Refutation>, Halt> {
        let Options { reuse, reading, .. } = check.options;
        if !reuse || reading.finite || reading.dead_ends == Some(DeadEnds::Stutter) || self.progress.is_none() {
            return meaning::answer(&self.instance(0, check.options, &mut check.meter)?, check);
        }
        ambiguity::refuse(
            &self.instance(self.unambiguous, check.options, &mut check.meter)?,
            reading,
            &mut check.meter,
        )?;
        // A symbol that A lacks never matters, so one module need not be held against another.
        if self.a.alphabet_kind() == AlphabetKind::Symbols {
            self.unambiguous = self.modules.len();
        }
        let found = self.progress.as_mut().map(|progress| progress.counterexample(&self.modules, check)).transpose()?;
        Ok(found.flatten().map(|counterexample| Refutation { counterexample, left: Some(0), right: None }))
    }

    /// Asks ahead in each open module on demand, since a gap in a known part keeps a sweep from retiring edges, and can leave
    /// the ordinary check a counterexample that is very hard to find. Tells whether any has grown.
    fn close_gaps(&mut self, meter: &mut Meter) -> Result<bool, Halt> {
        let mut has_grown = false;
        for place in 0..self.lazy.len() {
            let (module, Some(Progress { remainder, open, .. })) = (self.lazy[place].module, &self.progress) else {
                break;
            };
            let Some(open) = open.iter().find(|open| open.module == module) else { continue };
            let region = remainder.regions_of(&open.overlap, meter)?;
            if let Some(known) = self.lazy[place].anticipating(&region, remainder.a(), meter)? {
                self.replace(module, known);
                has_grown = true;
            }
        }
        Ok(has_grown)
    }

    /// Asks the modules on demand about `found`, until one turns out to accept it. Tells whether one did.
    fn learn(&mut self, found: &Counterexample, meter: &mut Meter) -> Result<bool, Halt> {
        for place in (0..self.lazy.len()).rev() {
            let remainder = self.progress.as_ref().map(|progress| &progress.remainder);
            if let Some(known) = self.lazy[place].covering(found, remainder, meter)? {
                self.replace(self.lazy[place].module, known);
                self.lazy[place..].rotate_left(1);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Puts an automaton in the place of `module` that accepts at least the same words.
    fn replace(&mut self, module: usize, larger: Explicit) {
        self.modules[module] = Automaton::of(larger);
        self.reopen(module);
    }

    fn reopen(&mut self, module: usize) {
        match (&mut self.progress, plain(&self.modules[module].0)) {
            (Some(progress), Some(automaton)) => progress.open(module, automaton),
            (progress, _) => *progress = None,
        }
    }
}
