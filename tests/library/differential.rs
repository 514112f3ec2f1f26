//! Holds the check against the naive reference, on small problems and options drawn from a seed.
//!
//! `INCL_TEST_SCALE=100 cargo test --test differential` runs a hundred times as many.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;

use crate::support::generate::{self, Kind, Problem};
use crate::support::reference::{self, Answer};
use crate::support::{Lasso, Model, Rng, Vocabulary, cases, letter_number, pick};
use incl::{Automaton, Budget, Counterexample, Decision, Nac, Options, Shortcut, Verdict};

fn buchi(rng: &mut Rng) -> Model {
    let vocabulary = generate::propositions(rng);
    generate::model(rng, vocabulary, Kind::Buchi, 5)
}

fn any_kind(rng: &mut Rng) -> Model {
    let (vocabulary, kind) = (generate::propositions(rng), pick(rng, Kind::ALL));
    generate::model(rng, vocabulary, kind, 3)
}

fn over_symbols(rng: &mut Rng) -> Model {
    let vocabulary = generate::symbols(rng);
    generate::model(rng, vocabulary, Kind::Buchi, 4)
}

#[test]
fn unrelated_buchi_automata() {
    compare(1 << 32, 400, |rng| Problem::unrelated(rng, buchi));
}

#[test]
fn near_misses_of_buchi_automata() {
    compare(2 << 32, 400, |rng| Problem::near_miss(rng, buchi));
}

#[test]
fn unrelated_automata_of_every_kind() {
    compare(3 << 32, 600, |rng| Problem::unrelated(rng, any_kind));
}

#[test]
fn near_misses_of_every_kind() {
    compare(4 << 32, 400, |rng| Problem::near_miss(rng, any_kind));
}

#[test]
fn unions_of_every_kind() {
    compare(5 << 32, 300, |rng| Problem::union(rng, any_kind));
}

#[test]
fn automata_over_symbols() {
    compare(6 << 32, 400, |rng| match rng.u32(..3) {
        0 => Problem::unrelated(rng, over_symbols),
        1 => Problem::near_miss(rng, over_symbols),
        _ => Problem::union(rng, over_symbols),
    });
}

#[test]
fn one_thread_finds_the_same_lasso_on_every_run() {
    let mut lassos = 0;
    for (seed, mut rng) in cases(7 << 32, 100) {
        let problem = Problem::unrelated(&mut rng, buchi);
        let mut options = options_for(&mut rng, &problem);
        options.threads = NonZeroUsize::new(1);
        let [first, second] = [(); 2].map(|()| match check(&problem, &options).expect("a verdict").verdict {
            Verdict::NotIncluded(counterexample) => Some(counterexample),
            _ => None,
        });
        assert_eq!(first, second, "seed {seed}, {options:?}\n{problem}");
        lassos += usize::from(first.is_some());
    }
    assert!(lassos >= 20, "only {lassos} lassos were compared");
}

/// Checks `count` problems under several sets of options each.
fn compare(first_seed: u64, count: u64, draw: impl Fn(&mut Rng) -> Problem) {
    let (mut problems, mut included, mut not_included) = (0, 0, 0);
    let mut deciders = BTreeSet::new();
    for (seed, mut rng) in cases(first_seed, count) {
        let problem = draw(&mut rng);
        let expected = reference::inclusion(&problem.a, &problem.union);
        problems += 1;
        match expected {
            Answer::Included => included += 1,
            Answer::NotIncluded(_) => not_included += 1,
            Answer::TooLarge => continue,
        }
        for options in option_sets(&mut rng, &problem) {
            let report = check(&problem, &options).and_then(|report| judge(&problem, &expected, report));
            let report = report.unwrap_or_else(|fault| panic!("{fault}\nseed {seed}, {options:?}\n{problem}"));
            deciders.extend(report.stats.decided_by);
        }
    }
    let tally = format!("{included} included and {not_included} not, of {problems}");
    assert!(included.min(not_included) * 5 >= problems, "one verdict is rare: {tally}");
    assert!((included + not_included) * 10 >= problems * 9, "the reference gave up too often: {tally}");
    assert!(deciders.len() > 1, "the options made no difference: only {deciders:?} decided");
}

/// The defaults, any options, any options without shortcuts, and any with a single shortcut.
fn option_sets(rng: &mut Rng, problem: &Problem) -> [Options; 4] {
    let mut single = options_for(rng, problem).without_shortcuts();
    single.disabled.remove(rng.usize(..Shortcut::ALL.len()));
    [Options::default(), options_for(rng, problem), options_for(rng, problem).without_shortcuts(), single]
}

/// Any options, but no ranks beyond six Büchi states: their number grows like a factorial, and eight take a minute.
fn options_for(rng: &mut Rng, problem: &Problem) -> Options {
    let copies = |b: &Model| match b.vocabulary {
        Vocabulary::Symbols(_) if !b.has_marks_on_states() => 2,
        _ => b.condition.sets().len().max(1),
    };
    let mut options = generate::options(rng);
    if options.nac == Some(Nac::Rank) && problem.union.iter().map(|b| b.states * copies(b)).sum::<usize>() > 6 {
        options.nac = Some(Nac::Tuple);
    }
    options
}

fn check(problem: &Problem, options: &Options) -> Result<Decision, String> {
    let read = |model: &Model| model.text().parse::<Automaton>().map_err(|error| error.to_string());
    let union = problem.union.iter().map(read).collect::<Result<Vec<_>, _>>()?;
    let union: Vec<&Automaton> = union.iter().collect();
    incl::check_with(&read(&problem.a)?, &union, options, &Budget::new()).map_err(|error| error.to_string())
}

/// The report if it is right, and otherwise what is wrong with it.
fn judge(problem: &Problem, expected: &Answer, report: Decision) -> Result<Decision, String> {
    let stage = report.stats.decided_by;
    match (&report.verdict, expected) {
        (Verdict::Included, Answer::Included) => {}
        (Verdict::NotIncluded(counterexample), Answer::NotIncluded(_)) => {
            let word = Lasso::from(&counterexample.word);
            if !problem.is_refuted_by(&word) {
                return Err(format!("{stage:?} found {word:?}, which is no counterexample"));
            }
            if !run_reads_word(counterexample, &word) {
                return Err(format!("the run does not read the word: {counterexample:?}"));
            }
        }
        (verdict, _) => return Err(format!("{stage:?} says {verdict:?}, and the reference {expected:?}")),
    }
    Ok(report)
}

/// Two lassos are the same word if they agree on both prefixes and then for as long as both cycles together.
fn run_reads_word(run: &Counterexample, word: &Lasso) -> bool {
    let length = run.prefix.len() + run.cycle.len() + word.prefix.len() + word.cycle.len();
    let read = run.prefix.iter().chain(run.cycle.iter().cycle()).map(|step| letter_number(&step.letter));
    read.take(length).eq(word.prefix.iter().chain(word.cycle.iter().cycle()).copied().take(length))
}
