//! Sessions that subtract modules of both kinds, take them back, and export what is uncovered.

use std::time::Duration;

use incl::{Automaton, Budget, Incremental, Options, Question, Verdict};

use super::on_demand::Hidden;
use super::{Tally, any_kind, are_equivalent, over_symbols, parsed};
use crate::support::generate::Problem;
use crate::support::{Lasso, Model, Rng, Vocabulary, cases, chance, rewrite};

fn sessions(first_seed: u64, count: u64, draw: fn(&mut Rng) -> Model) {
    let (mut tally, mut uncovered_words) = (Tally::default(), 0);
    for (seed, mut rng) in cases(first_seed, count) {
        let mut problem = Problem { a: draw(&mut rng), union: Vec::new() };
        let (mut remainder, mut pushed) = (Incremental::new(parsed(&problem.a)), Vec::new());
        for _ in 0..12 {
            match rng.u32(..10) {
                0..3 if problem.union.len() < 3 => {
                    let mut module = if rng.bool() { rewrite::mutate(&mut rng, &problem.a) } else { draw(&mut rng) };
                    module.edges.retain(|_| chance(&mut rng, 90));
                    let module = if module.edges.is_empty() { problem.a.clone() } else { module };
                    match matches!(module.vocabulary, Vocabulary::Symbols(_)) && chance(&mut rng, 75) {
                        true => remainder.subtract_lazy(Hidden::new(parsed(&module))).unwrap(),
                        false => remainder.subtract(parsed(&module)).unwrap(),
                    }
                    problem.union.push(module);
                }
                3 | 4 => {
                    remainder.push();
                    pushed.push(problem.union.len());
                }
                5 => {
                    assert_eq!(remainder.pop().is_ok(), !pushed.is_empty());
                    pushed.pop().into_iter().for_each(|count| problem.union.truncate(count));
                }
                6 => uncovered_words += compare_export(seed, &mut rng, &problem, &mut remainder),
                _ => {
                    let mut options = Options::default();
                    options.reuse = chance(&mut rng, 90);
                    // A stopped check and a clone leave answers behind that this value has not used yet.
                    let short = Budget::new().with_timeout(Duration::from_micros(rng.u64(..300)));
                    match rng.u32(..4) {
                        0 => drop(remainder.check_with(&options, &short).unwrap()),
                        1 => drop(remainder.clone().check().unwrap()),
                        _ => {}
                    }
                    let report = remainder.check_with(&options, &Budget::new());
                    tally.compare(
                        seed,
                        &problem,
                        &report.unwrap_or_else(|error| panic!("seed {seed}, {error}")).verdict,
                    );
                }
            }
        }
    }
    tally.has_each(count / 2);
    assert!(uncovered_words >= count, "{uncovered_words}");
}

/// The number of the sampled words that are uncovered.
fn compare_export(seed: u64, rng: &mut Rng, problem: &Problem, remainder: &mut Incremental) -> u64 {
    let (options, budget) = (Options::default(), Budget::new());
    let rest = remainder.uncovered(&budget).unwrap();
    let (a, modules) = (parsed(&problem.a), Vec::from_iter(problem.union.iter().map(parsed)));
    let (modules, with_rest) = (Vec::from_iter(&modules), Vec::from_iter(modules.iter().chain([&rest])));
    // The last question complements the export, which only a small one allows.
    let questions =
        [Question::included(&rest, &[&a]), Question::disjoint(&rest, &modules), Question::included(&a, &with_rest)];
    for question in &questions[..if rest.state_count() <= 10 { 3 } else { 2 }] {
        assert!(
            matches!(question.ask(&options, &budget).unwrap().verdict, Verdict::Included),
            "seed {seed}\n{problem}"
        );
    }
    let words = Vec::from_iter((0..10).map(|_| Lasso::random(rng, &problem.a.vocabulary, 3)));
    for word in &words {
        let accepted = incl::accepts(&rest, &word.text(&problem.a.vocabulary), &budget).unwrap();
        assert_eq!(accepted, problem.is_refuted_by(word), "seed {seed}, {word:?}\n{problem}");
    }
    words.iter().filter(|word| problem.is_refuted_by(word)).count() as u64
}

#[test]
fn modules_over_symbols_and_on_demand() {
    sessions(44 << 32, 150, over_symbols);
}

#[test]
fn modules_of_every_kind() {
    sessions(45 << 32, 50, any_kind);
}

#[test]
fn a_pop_takes_back_the_propositions_of_its_modules() {
    let formula = |text| Automaton::from_ltl(text).unwrap();
    let mut remainder = Incremental::new(formula("GF p"));
    remainder.push();
    remainder.subtract(formula("F q")).unwrap();
    assert!(are_equivalent(&remainder.uncovered(&Budget::new()).unwrap(), &formula("GF p & G !q")));
    remainder.pop().unwrap();
    let Verdict::NotIncluded(found) = remainder.check().unwrap() else { panic!() };
    assert_eq!(found.word.to_string(), "cycle{p}");
}

#[test]
fn an_export_needs_no_list_of_letter_classes() {
    let names: String = (0..40).map(|index| format!(" \"p{index}\"")).collect();
    let chain: String = (0..40).map(|at| format!("State: {at} [{at}] {} {{0}} ", (at + 1) % 40)).collect();
    let hoa = |body: &str| {
        format!("HOA: v1 Start: 0 AP: 40{names} Acceptance: 1 Inf(0) --BODY-- {body} --END--").parse().unwrap()
    };
    let (a, module): (Automaton, Automaton) = (hoa(&chain), hoa("State: 0 [1] 0 {0}"));
    let mut remainder = Incremental::new(a.clone());
    remainder.subtract(module).unwrap();
    let (rest, sometimes_not) = (remainder.uncovered(&Budget::new()).unwrap(), Automaton::from_ltl("F !p1").unwrap());
    let holds = |question: Question| {
        matches!(question.ask(&Options::default(), &Budget::new()).unwrap().verdict, Verdict::Included)
    };
    assert!(holds(Question::included(&a, &[&rest]).assuming(&sometimes_not)));
    assert!(holds(Question::included(&rest, &[&a])) && holds(Question::included(&rest, &[&sometimes_not])));
}
