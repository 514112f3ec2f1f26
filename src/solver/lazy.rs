//! A check whose left side is given on demand.

use std::num::NonZeroUsize;

use super::check::Check;
use super::{Verdict, counterexample, report};
use crate::automaton::{Automaton, Counterexample, Step};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt};
use crate::base::options::Options;
use crate::base::stats::Stats;
use crate::format::Builder;
use crate::product::on_demand::{Explorer, LazyAutomaton};

const STAGE: &str = "explore";

/// The attempt to do without the rest of A may take a few milliseconds, and so much work for each edge that is known.
const FREE_FUEL: u64 = 1 << 20;
const FUEL_PER_EDGE: u64 = 1 << 9;

/// The answer of [`check_lazy`], for an automaton whose states are of the type `S`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LazyReport<S> {
    /// The answer. The steps of a counterexample are those of `explored`.
    pub verdict: Verdict,
    /// The caller's state at each step of the counterexample's prefix, if there is one.
    pub prefix: Vec<S>,
    /// The same for its cycle.
    pub cycle: Vec<S>,
    /// The part of the automaton that was checked last, for [`draw`](crate::draw). States are numbered as they were first named.
    pub explored: Automaton,
    /// Times and counts per stage.
    pub stats: Stats,
}

/// Decides whether the language of `a` is included in that of `union`, and asks `a` only for what that needs.
///
/// It explores `a` from its initial states, and checks what is known whenever that has doubled. So a fault near the start is
/// found at once, however large `a` is. An inclusion needs every reachable state, unless the letters are valuations and the
/// known part settles it whatever comes after.
///
/// ```
/// use incl::{Automaton, Budget, CallbackError, Condition, Edge, Label, LazyAutomaton, Options, Verdict};
///
/// /// Counts up without end, and may get stuck at 3.
/// struct Counter;
///
/// impl LazyAutomaton for Counter {
///     type State = u64;
///
///     fn initial(&mut self) -> Result<Vec<u64>, CallbackError> {
///         Ok(vec![0])
///     }
///
///     fn successors(&mut self, &count: &u64) -> Result<Vec<Edge<u64>>, CallbackError> {
///         let mut edges = vec![Edge::new(Label::proposition("tick"), count + 1, &[])];
///         edges.extend((count == 3).then(|| Edge::new(!Label::proposition("tick"), count, &[])));
///         Ok(edges)
///     }
///
///     fn condition(&self) -> Condition {
///         Condition::constant(true)
///     }
/// }
///
/// let live = Automaton::from_ltl("GF tick")?;
/// let report = incl::check_lazy(&mut Counter, &[&live], &Options::default(), &Budget::new())?;
/// assert!(matches!(report.verdict, Verdict::NotIncluded(_)));
/// assert_eq!((report.prefix, report.cycle), (vec![0, 1, 2], vec![3]));
/// # Ok::<(), incl::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Callback`] if `a` fails or panics. [`Error::Input`] if its labels are of another kind than the letters of `union`, or
/// if a certificate is asked for, since the checker reads files.
pub fn check_lazy<A: LazyAutomaton>(
    a: &mut A,
    union: &[&Automaton],
    options: &Options,
    budget: &Budget,
) -> Result<LazyReport<A::State>, Error> {
    if options.certificate {
        return Err(Error::input(
            None,
            "there is no certificate for an automaton on demand, since the checker reads files",
        ));
    }
    let mut explorer = Explorer::new(a, union.first().map(|b| b.alphabet_kind()));
    let (mut explored, mut prefix, mut cycle) = (Builder::over_symbols().build()?, Vec::new(), Vec::new());
    let (report, _) = report(options, budget, None, |check| {
        let found = search(&mut explorer, &mut explored, union, check)?;
        let states = |steps: &[Step]| steps.iter().map(|step| explorer.states()[step.state as usize].clone()).collect();
        (prefix, cycle) = found.as_ref().map(|found| (states(&found.prefix), states(&found.cycle))).unwrap_or_default();
        Ok(found)
    })?;
    Ok(LazyReport { verdict: report.verdict, prefix, cycle, explored, stats: report.stats })
}

fn search<A: LazyAutomaton>(
    explorer: &mut Explorer<A>,
    explored: &mut Automaton,
    union: &[&Automaton],
    check: &mut Check,
) -> Result<Option<Counterexample>, Halt> {
    loop {
        let known = check.stage(STAGE, |meter| explorer.grow(meter).and_then(|()| explorer.known(meter)));
        check.stats.set(STAGE, "states", explorer.asked());
        check.stats.add(STAGE, "rounds", 1);
        *explored = known?;
        let found = counterexample(explored, union, check)?;
        if found.is_some() || explorer.is_complete() {
            return Ok(found);
        }
        let options = &Options { threads: Some(NonZeroUsize::MIN), ..check.options.clone() };
        let is_settled = |meter: &mut Meter| {
            let Some(bound) = explorer.upper_bound(meter)? else { return Ok(false) };
            Ok(counterexample(&bound, union, &mut Check::new(options, meter.clone()))?.is_none())
        };
        let fuel = FREE_FUEL + FUEL_PER_EDGE * explored.edge_count() as u64;
        if check.stage(STAGE, |meter| meter.with_fuel(fuel, is_settled))? == Some(true) {
            check.stats.decided_by = Some(STAGE);
            return Ok(None);
        }
    }
}
