//! A check whose left side is given on demand.

use std::num::NonZeroUsize;

use super::decision::{Decision, Refutation};
use super::instance::Instance;
use super::relation::Relation;
use super::{Question, meaning};
use crate::automaton::Automaton;
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt};
use crate::base::options::Options;
use crate::product::on_demand::{Explorer, LazyAutomaton};
use crate::solver::Check;

const STAGE: &str = "explore";

/// The attempt to do without the rest of A may take a few milliseconds, and so much work for each edge that is known.
const FREE_FUEL: u64 = 1 << 20;
const FUEL_PER_EDGE: u64 = 1 << 9;

/// A refusal waits until so many states are known, since one of them may still bring the missing name or a counterexample.
const STATES_BEFORE_REFUSAL: usize = 1 << 12;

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
) -> Result<Decision<A::State>, Error> {
    if options.certificate {
        return Err(Error::input(
            None,
            "there is no certificate for an automaton on demand, since the checker reads files",
        ));
    }
    if options.reading.finite {
        return Err(Error::input(None, "finite words need final states, and an automaton on demand has none"));
    }
    let mut explorer = Explorer::new(a, union.first().map(|b| b.alphabet_kind()));
    let mut explored = None;
    let decision = Decision::reach(Relation::Included, options, budget, |check| {
        search(&mut explorer, &mut explored, union, check)
    })?;
    Ok(decision.over(explorer.states(), explored))
}

fn search<A: LazyAutomaton>(
    explorer: &mut Explorer<A>,
    explored: &mut Option<Automaton>,
    union: &[&Automaton],
    check: &mut Check,
) -> Result<Option<Refutation>, Halt> {
    loop {
        let known = check.stage(STAGE, |meter| explorer.grow(meter).and_then(|()| explorer.known(meter)));
        check.stats.set(STAGE, "states", explorer.asked());
        check.stats.add(STAGE, "rounds", 1);
        let known = explored.insert(Automaton::of(known?));
        let found = Instance::new(&Question::included(known, union), check.options, &mut check.meter).and_then(
            |mut instance| {
                instance.unexplored = explorer.unexplored();
                meaning::answer(&instance, check)
            },
        );
        match found {
            _ if explorer.is_complete() => return found,
            Err(halt) if halt.is_ambiguous() && explorer.asked() < STATES_BEFORE_REFUSAL => continue,
            Ok(None) => {}
            _ => return found,
        }
        // The dead ends so far have passed, and any other lies behind a state that accepts every word here.
        let options = &Options { threads: Some(NonZeroUsize::MIN), ..check.options.clone() };
        let is_settled = |meter: &mut Meter| {
            let Some(bound) = explorer.upper_bound(meter)?.map(Automaton::of) else { return Ok(false) };
            let instance = Instance::new(&Question::included(&bound, union), options, meter)?;
            Ok(instance.refute(&mut Check::new(options, meter.clone()))?.is_none())
        };
        let fuel = FREE_FUEL + FUEL_PER_EDGE * known.edge_count() as u64;
        if check.stage(STAGE, |meter| meter.with_fuel(fuel, is_settled))? == Some(true) {
            check.stats.decided_by = Some(STAGE);
            return Ok(None);
        }
    }
}
