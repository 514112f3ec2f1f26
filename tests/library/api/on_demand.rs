//! Automata on demand, held against the reference.

use std::collections::HashSet;
use std::error::Error as _;
use std::rc::Rc;
use std::time::Duration;
use std::{fmt, io};

use incl::{
    Automaton, Budget, CallbackError, Condition, Decision, Edge, Error, ErrorKind, Incremental, Label, LazyAutomaton,
    LazyModule, Options, Reason, Verdict,
};

use super::{Tally, any_kind, over_symbols, parsed};
use crate::support::generate::Problem;
use crate::support::{cases, chance};

/// Gives an automaton away on demand, and fails if it is asked what it must not be.
pub struct Hidden {
    automaton: Automaton,
    named: HashSet<u32>,
    asked: HashSet<(Option<u32>, String)>,
}

impl Hidden {
    pub fn new(automaton: Automaton) -> Self {
        Hidden { automaton, named: HashSet::new(), asked: HashSet::new() }
    }

    fn start(&mut self) -> Vec<u32> {
        assert!(self.asked.insert((None, String::new())), "asked twice");
        self.named.extend(self.automaton.initial_states().unwrap());
        self.automaton.initial_states().unwrap()
    }

    fn edges(&mut self, state: u32, symbol: &str) -> Vec<Edge> {
        assert!(self.named.contains(&state) && self.asked.insert((Some(state), symbol.into())), "asked in vain");
        let mut edges = self.automaton.edges(state).unwrap();
        edges.retain(|edge| symbol.is_empty() || edge.label.as_symbol() == Some(symbol));
        self.named.extend(edges.iter().map(|edge| edge.target));
        edges
    }
}

/// Its states cannot leave the thread.
impl LazyAutomaton for Hidden {
    type State = Rc<u32>;

    fn initial(&mut self) -> Result<Vec<Rc<u32>>, CallbackError> {
        Ok(self.start().into_iter().map(Rc::new).collect())
    }

    fn successors(&mut self, state: &Rc<u32>) -> Result<Vec<Edge<Rc<u32>>>, CallbackError> {
        Ok(self
            .edges(**state, "")
            .into_iter()
            .map(|edge| Edge::new(edge.label, edge.target.into(), &edge.marks))
            .collect())
    }

    fn condition(&self) -> Condition {
        self.automaton.condition().unwrap()
    }
}

impl LazyModule for Hidden {
    type State = u32;

    fn initial(&mut self) -> Result<Vec<u32>, CallbackError> {
        Ok(self.start())
    }

    fn successors(&mut self, &state: &u32, symbol: &str) -> Result<Vec<(u32, bool)>, CallbackError> {
        Ok(self.edges(state, symbol).iter().map(|edge| (edge.target, edge.marks == [0])).collect())
    }
}

#[test]
fn a_left_side_on_demand_has_the_verdict_of_the_reference_and_its_own_states() {
    let mut tally = Tally::default();
    for (seed, mut rng) in cases(43 << 32, 400) {
        let draw = if seed % 3 == 0 { over_symbols } else { any_kind };
        let mut problem = if rng.bool() { Problem::near_miss(&mut rng, draw) } else { Problem::union(&mut rng, draw) };
        problem.union.truncate(if chance(&mut rng, 10) { 0 } else { 2 });
        let (a, union) = (parsed(&problem.a), Vec::from_iter(problem.union.iter().map(parsed)));
        let report =
            incl::check_lazy(&mut Hidden::new(a.clone()), &Vec::from_iter(&union), &Options::default(), &Budget::new());
        let Decision { verdict, prefix, cycle, explored, .. } =
            report.unwrap_or_else(|error| panic!("seed {seed}, {error}"));
        tally.compare(seed, &problem, &verdict);
        let Verdict::NotIncluded(found) = verdict else { continue };
        assert_eq!((prefix.len(), cycle.len()), (found.prefix.len(), found.cycle.len()));
        let states = Vec::from_iter(prefix.iter().chain(&cycle).chain(&cycle[..1]).map(|state| **state));
        assert!(a.initial_states().unwrap().contains(&states[0]));
        for (step, ends) in found.prefix.iter().chain(&found.cycle).zip(states.windows(2)) {
            let fits =
                |edge: &Edge| edge.target == ends[1] && edge.marks == step.marks && edge.label.admits(&step.letter);
            assert!(a.edges(ends[0]).unwrap().iter().any(fits), "seed {seed}");
        }
        incl::draw(&explored.unwrap(), &Vec::from_iter(&union), &found, &Budget::new()).unwrap();
    }
    tally.has_each(80);
}

/// A system without end. Its edges are given as labels and targets.
struct Endless<F>(F);

impl<F: FnMut(u64) -> Result<Vec<(&'static str, u64)>, CallbackError>> LazyAutomaton for Endless<F> {
    type State = u64;

    fn initial(&mut self) -> Result<Vec<u64>, CallbackError> {
        Ok(vec![0])
    }

    fn successors(&mut self, &state: &u64) -> Result<Vec<Edge<u64>>, CallbackError> {
        self.0(state)?.into_iter().map(|(label, target)| Ok(Edge::new(label.parse::<Label>()?, target, &[]))).collect()
    }

    fn condition(&self) -> Condition {
        Condition::constant(true)
    }
}

fn against(
    formula: &str,
    budget: &Budget,
    edges: impl FnMut(u64) -> Result<Vec<(&'static str, u64)>, CallbackError>,
) -> Result<Decision<u64>, Error> {
    incl::check_lazy(&mut Endless(edges), &[&Automaton::from_ltl(formula)?], &Options::default(), budget)
}

#[test]
fn an_inclusion_that_the_first_steps_settle_needs_no_more() {
    let report =
        against("XXX p", &Budget::new(), |state| Ok(vec![(if state == 3 { "p" } else { "1" }, state + 1)])).unwrap();
    assert!(matches!(report.verdict, Verdict::Included) && report.stats.count("explore", "states") == Some(4));
}

#[test]
fn a_long_cycle_is_found_in_a_wide_system() {
    // The low ten bits count round. The other edges lead to ever new states.
    let edges = |state: u64| {
        assert!(state >> 60 == 0);
        let aside = (1..4).map(|way| ("p", ((state >> 10) * 4 + way) % (1 << 50) * 1024));
        Ok([("!p", state & !1023 | (state + 1) & 1023)].into_iter().chain(aside).collect())
    };
    let report = against("GF p", &Budget::new(), edges).unwrap();
    assert!(
        report.cycle.len() == 1024 && report.stats.count("explore", "states") < Some(100_000),
        "{:?}",
        report.stats
    );
}

#[test]
fn a_callback_ends_the_check_by_its_error_or_its_panic_and_is_not_called_after_a_stop() {
    let failing = |state| if state < 5 { Ok(vec![("p", state + 1)]) } else { Err(fmt::Error.into()) };
    let error = against("G p", &Budget::new(), failing).unwrap_err();
    assert!(error.kind() == ErrorKind::Callback && error.source().unwrap().is::<fmt::Error>());
    let error = against("G p", &Budget::new(), |_| panic!("on purpose")).unwrap_err();
    assert!(error.kind() == ErrorKind::Callback && error.to_string().contains("on purpose"));

    let budget = Budget::new();
    let cancelling = |state| {
        assert!(state <= 100);
        (state == 100).then(|| budget.cancel());
        Ok(vec![("p", state + 1)])
    };
    assert!(matches!(against("G p", &budget, cancelling).unwrap().verdict, Verdict::Unknown(Reason::Cancelled)));
    let brief = Budget::new().with_timeout(Duration::from_millis(20));
    let report = against("G p", &brief, |state| Ok(vec![("p", state + 1)])).unwrap();
    assert!(matches!(report.verdict, Verdict::Unknown(Reason::Timeout)));
}

#[test]
fn what_cannot_be_had_on_demand_is_refused() {
    let (symbolic, formula): (Automaton, _) = ("a,0->0".parse().unwrap(), Automaton::from_ltl("p").unwrap());
    let (mut certifying, budget) = (Options::default(), Budget::new());
    let check = |b, options: &Options| incl::check_lazy(&mut Hidden::new(symbolic.clone()), &[b], options, &budget);
    assert_eq!(check(&formula, &certifying).unwrap_err().kind(), ErrorKind::Invalid);
    certifying.certificate = true;
    assert_eq!(check(&symbolic, &certifying).unwrap_err().kind(), ErrorKind::Invalid);
    assert!(Incremental::new(formula).subtract_lazy(Hidden::new(symbolic.clone())).is_err());
    let mut remainder = Incremental::new(symbolic.clone());
    remainder.subtract_lazy(Hidden::new(symbolic)).unwrap();
    assert!(remainder.check_with(&certifying, &budget).is_err());
}

#[test]
fn a_check_goes_on_after_a_module_has_failed() {
    /// Fails at every other question.
    struct Flaky(Hidden, u32);
    impl LazyModule for Flaky {
        type State = u32;

        fn initial(&mut self) -> Result<Vec<u32>, CallbackError> {
            Ok(self.0.start())
        }

        fn successors(&mut self, state: &u32, symbol: &str) -> Result<Vec<(u32, bool)>, CallbackError> {
            self.1 += 1;
            match self.1 % 4 {
                1 => Err(io::Error::other("the solver is busy").into()),
                3 => panic!("on purpose"),
                _ => LazyModule::successors(&mut self.0, state, symbol),
            }
        }
    }
    let a: Automaton = "a,0->1\nb,1->0\nc,1->1".parse().unwrap();
    let mut remainder = Incremental::new(a.clone());
    remainder.subtract_lazy(Flaky(Hidden::new(a), 0)).unwrap();
    for _ in 0..3 {
        assert_eq!(remainder.check().unwrap_err().kind(), ErrorKind::Callback);
    }
    assert!(matches!(remainder.check().unwrap(), Verdict::Included));
}

#[test]
fn a_large_module_costs_few_retries() {
    let edges =
        (0..300).flat_map(|state| (0..4).map(move |step| format!("s{step},{state}->{}\n", (state * 7 + step) % 300)));
    let a: Automaton = edges.collect::<String>().parse().unwrap();
    let mut remainder = Incremental::new(a.clone());
    remainder.subtract_lazy(Hidden::new(a)).unwrap();
    let report = remainder.check_with(&Options::default(), &Budget::new()).unwrap();
    assert!(matches!(report.verdict, Verdict::Included));
    assert!(report.stats.count("subtract", "retries").unwrap() < 25, "{:?}", report.stats);
}
