//! The lazy complement is the whole one, built on demand.

use std::collections::BTreeSet;
use std::fmt::Write;

use incl::{Automaton, Budget, Error, LazyComplement, Macrostate, Nac, Options, Reason, Strategy};

use super::{as_defined, complement, parsed};
use crate::support::generate::{self, Kind};
use crate::support::{Lasso, Model, Vocabulary, cases, pick, reference};

fn lazy(automaton: &Automaton, options: &Options) -> LazyComplement {
    LazyComplement::new(automaton, options, &Budget::new()).unwrap()
}

/// The complement over p and q as HOA, from its answers on each single letter.
fn unfolded(complement: &LazyComplement) -> Automaton {
    let macrostates: Vec<Macrostate> = complement.macrostates().map(Result::unwrap).collect();
    let number = |macrostate| macrostates.iter().position(|&known| known == macrostate).unwrap();
    let mut text = format!("HOA: v1 AP: 2 \"p\" \"q\" Acceptance: 100 {}\n", complement.acceptance());
    text.extend(complement.initial().map(|initial| format!("Start: {}\n", number(initial.unwrap()))));
    text += "--BODY--\n";
    for &source in &macrostates {
        writeln!(text, "State: {}", number(source)).unwrap();
        for (label, letter) in [("!0&!1", &["other"][..]), ("0&!1", &["p"]), ("!0&1", &["q"]), ("0&1", &["q", "p"])] {
            for (target, marks) in complement.successors_on(source, letter).map(Result::unwrap) {
                let marks: Vec<String> = marks.iter().map(u32::to_string).collect();
                writeln!(text, "[{label}] {} {{{}}}", number(target), marks.join(" ")).unwrap();
            }
        }
    }
    (text + "--END--").parse().unwrap()
}

#[test]
fn it_is_the_unreduced_complement() {
    for (seed, mut rng) in cases(500_000, 400) {
        let mut options = generate::options(&mut rng);
        options.reduce = false;
        let (kind, states) = pick(&mut rng, &[(Kind::Buchi, 4), (Kind::Buchi, 3), (Kind::CoBuchi, 2)]);
        let model = generate::model(&mut rng, Vocabulary::Propositions(vec![1, 0]), kind, states);
        let (given, budget) = (parsed(&model), Budget::new());
        let result = unfolded(&lazy(&given, &options));
        assert_eq!(result.state_count(), complement(&given, &options).state_count(), "seed {seed}");
        for _ in 0..10 {
            let word = Lasso::random(&mut rng, &model.vocabulary, 3);
            let accepted = incl::accepts(&result, &word.text(&model.vocabulary), &budget).unwrap();
            assert_ne!(accepted, reference::accepts(&model, &word), "seed {seed}, {word:?}");
        }
    }
}

#[test]
fn each_transition_is_taken_on_its_letter() {
    for (seed, mut rng) in cases(600_000, 200) {
        let vocabulary = if rng.bool() { generate::propositions(&mut rng) } else { generate::symbols(&mut rng) };
        let given = parsed(&generate::model(&mut rng, vocabulary, Kind::Buchi, 4));
        let complement = lazy(&given, &generate::options(&mut rng));
        for source in complement.macrostates().take(5).map(Result::unwrap) {
            let transitions: Vec<_> = complement.successors(source).map(Result::unwrap).collect();
            for on_one_letter in transitions.chunk_by(|x, y| x.letter == y.letter) {
                let letter = &on_one_letter[0].letter;
                let holding = letter.propositions().filter(|&(_, value)| value).map(|(name, _)| name);
                let names: Vec<&str> = holding.chain(letter.symbol()).collect();
                let expected: Vec<_> = on_one_letter.iter().map(|found| (found.target, found.marks.clone())).collect();
                let found: Vec<_> = complement.successors_on(source, &names).map(Result::unwrap).collect();
                assert_eq!(found, expected, "seed {seed}");
                assert_eq!(BTreeSet::from_iter(&found).len(), found.len(), "seed {seed}");
            }
        }
    }
}

#[test]
fn marks_are_judged_by_the_condition() {
    let often_a = lazy(&parsed(&Model::compact("ab", "0a*0 0b0")), &Options::default());
    assert_eq!(often_a.acceptance(), "Fin(0)");
    assert!(often_a.is_accepting(&[]) && !often_a.is_accepting(&[0]));
}

#[test]
fn the_options_choose_the_top_level() {
    let example = parsed(&Model::compact("ab", "0a0 0b0 0a1 0b1 0a2 1a*1 1b1 1a3 2b*2 2b3 3a*2"));
    let shape = |strategy, shared_breakpoint| {
        let mut options = as_defined();
        (options.strategy, options.shared_breakpoint) = (Some(strategy), shared_breakpoint);
        let complement = lazy(&example, &options);
        (complement.acceptance(), complement.macrostates().count())
    };
    assert_eq!(shape(Strategy::Synchronous, false), ("Inf(0) & Inf(1)".into(), 7));
    assert_eq!(shape(Strategy::Synchronous, true), ("Inf(0)".into(), 8));
    assert!(matches!(shape(Strategy::RoundRobin, true), (condition, 7 | 10) if condition == "Inf(0)"));
}

#[test]
fn a_check_comes_to_every_successor_however_many_there_are() {
    // Five states have hundreds of rankings, and a node of the product lists a few dozen.
    let b = clique(5);
    let mut options = as_defined().without_shortcuts();
    options.nac = Some(Nac::Rank);
    let complement = lazy(&b, &options);
    assert!(complement.initial().count() > 32);
    let report = incl::check_with(&parsed(&Model::compact("a", "0a*0")), &[&b], &options, &Budget::new()).unwrap();
    assert_eq!(report.stats.count("search", "macrostates"), Some(complement.macrostates().count() as u64));
}

/// Every state leads to every other, so `n` states have more than (n - 1)! rankings.
fn clique(n: usize) -> Automaton {
    let edges = (0..n).flat_map(|p| (0..n).map(move |q| format!("{p}a{}{q} ", if p == q + 1 { "*" } else { "" })));
    parsed(&Model::compact("a", &String::from_iter(edges)).with_initial(&Vec::from_iter(0..n)))
}

#[test]
fn only_what_is_asked_for_is_built() {
    let mut options = as_defined();
    options.nac = Some(Nac::Rank);
    let complement = lazy(&clique(20), &options);
    assert_eq!(complement.built(), 0);
    assert_eq!(BTreeSet::from_iter(complement.macrostates().take(50).map(Result::unwrap)).len(), 50);
    assert_eq!(complement.built(), 50);
}

#[test]
fn a_spent_budget_ends_the_iterators() {
    let (mut options, budget) = (as_defined(), Budget::new());
    options.nac = Some(Nac::Rank);
    let complement = LazyComplement::new(&clique(20), &options, &budget).unwrap();
    let mut macrostates = complement.macrostates();
    assert!(macrostates.next().unwrap().is_ok());
    budget.cancel();
    assert!(matches!(macrostates.last(), Some(Err(Error::Stopped(Reason::Cancelled)))));
}

#[test]
fn what_makes_no_sense_is_an_error() {
    let worker = Automaton::from_path("fixtures/worker.ba").unwrap();
    let complement = lazy(&worker, &Options::default());
    let start = complement.initial().next().unwrap().unwrap();
    let found: Vec<_> = complement.successors_on(start, &["lock", "work"]).collect();
    assert!(matches!(found[..], [Err(Error::Input(_))]));
    let (dead, _) = complement.successors_on(start, &["unheard of"]).next().unwrap().unwrap();
    assert_eq!([start, dead].map(|macrostate| complement.describe(macrostate)), ["{free}", "{}"]);

    let mut options = Options::default();
    options.strategy = Some(Strategy::Postponed);
    assert!(matches!(LazyComplement::new(&worker, &options, &Budget::new()), Err(Error::Input(_))));
}
