//! Holds incremental checks against the naive reference, and shows that what they prove is used again.

use std::time::Duration;

use crate::support::generate::{self, Kind, Problem};
use crate::support::reference::{self, Answer};
use crate::support::{Lasso, Model, Rng, Vocabulary, cases, chance, pick, rewrite};
use incl::{Automaton, Budget, Builder, Decision, Error, Incremental, Nac, Options, Reason, Verdict};

fn parsed(model: &Model) -> Automaton {
    model.text().parse().unwrap()
}

fn count(report: &Decision, name: &str) -> u64 {
    report.stats.count("subtract", name).unwrap()
}

fn checked(incremental: &mut Incremental) -> Decision {
    incremental.check_with(&Options::default(), &Budget::new().with_timeout(Duration::from_secs(60))).unwrap()
}

/// Each draw has propositions of its own, so a module mostly splits the letters of those before it.
fn any_kind(rng: &mut Rng) -> Model {
    let (vocabulary, kind) = (generate::propositions(rng), pick(rng, Kind::ALL));
    generate::model(rng, vocabulary, kind, 3)
}

fn buchi(rng: &mut Rng) -> Model {
    let vocabulary = generate::propositions(rng);
    generate::model(rng, vocabulary, Kind::Buchi, 4)
}

fn over_symbols(rng: &mut Rng) -> Model {
    let vocabulary = generate::symbols(rng);
    generate::model(rng, vocabulary, Kind::Buchi, 4)
}

#[test]
fn modules_of_every_kind() {
    compare(21 << 32, 200, any_kind);
}

#[test]
fn buchi_modules_over_propositions() {
    compare(22 << 32, 100, buchi);
}

#[test]
fn modules_over_symbols() {
    compare(23 << 32, 150, over_symbols);
}

/// Runs `sessions` in which A loses modules one by one, with checks in between: whole, stopped early, or none.
fn compare(first_seed: u64, sessions: u64, draw: fn(&mut Rng) -> Model) {
    let (mut included, mut refuted, mut refuted_after_retiring, mut stopped) = (0, 0, 0, 0);
    for (seed, mut rng) in cases(first_seed, sessions) {
        let mut problem = Problem { a: draw(&mut rng), union: Vec::new() };
        let a = parsed(&problem.a);
        let mut incremental = Incremental::new(a.clone());
        for _ in 0..rng.usize(2..=5) {
            let module = match rng.u32(..4) {
                0 | 1 => part_of(&mut rng, &problem.a),
                2 => rewrite::mutate(&mut rng, &problem.a),
                _ => draw(&mut rng),
            };
            incremental.subtract(parsed(&module)).unwrap();
            problem.union.push(module);
            if chance(&mut rng, 20) {
                continue;
            }
            let expected = reference::inclusion(&problem.a, &problem.union);
            if expected == Answer::TooLarge {
                break;
            }
            let short = Budget::new().with_timeout(Duration::from_micros(rng.u64(..600)));
            for budget in [short, Budget::new()].iter().skip(rng.usize(..2)) {
                let options = options(&mut rng);
                let context = || format!("seed {seed}, {options:?}\n{problem}");
                let report = incremental.check_with(&options, budget).unwrap_or_else(|e| panic!("{e}\n{}", context()));
                match (&report.verdict, &expected) {
                    (Verdict::Unknown(_), _) if budget.exhausted().is_some() => stopped += 1,
                    (Verdict::Included, Answer::Included) => included += 1,
                    (Verdict::NotIncluded(found), Answer::NotIncluded(_)) => {
                        assert!(problem.is_refuted_by(&Lasso::from(&found.word)), "{found:?}\n{}", context());
                        refuted += 1;
                        let live = report.stats.count("subtract", "live edges");
                        refuted_after_retiring += u64::from(live.is_some_and(|live| live < a.edge_count() as u64));
                    }
                    (verdict, _) => panic!("{verdict:?}, and the reference says {expected:?}\n{}", context()),
                }
            }
        }
    }
    let tally = format!("{included} included, {refuted} not ({refuted_after_retiring} with reuse), {stopped} stopped");
    assert!(included.min(refuted) * 2 >= sessions && refuted_after_retiring * 10 >= sessions, "{tally}");
}

/// `model` without some edges and letters: a module that covers a part of it.
fn part_of(rng: &mut Rng, model: &Model) -> Model {
    let mut part = model.clone();
    if let Vocabulary::Propositions(declared) = &mut part.vocabulary
        && rng.bool()
    {
        declared.extend((0..3).find(|proposition| !declared.contains(proposition)));
    }
    part.edges.retain_mut(|edge| {
        if chance(rng, 35) {
            edge.letters &= generate::random_label(rng, &part.vocabulary);
        }
        edge.letters != 0 && chance(rng, 85)
    });
    part
}

/// Any options but ranks, which take minutes on a union of this size.
fn options(rng: &mut Rng) -> Options {
    let mut options = generate::options(rng);
    options.nac = options.nac.filter(|&nac| nac != Nac::Rank);
    options.reuse = chance(rng, 90);
    options
}

/// One state with a loop on each of the symbols `0..letters`, and every run accepting.
fn any_sequence(letters: usize) -> Automaton {
    (0..letters).map(|letter| format!("{letter},q->q\n")).collect::<String>().parse().unwrap()
}

/// The words whose least recurring symbol is `least`. It remembers whether it has just seen that.
fn least_recurring(least: usize, letters: usize) -> Automaton {
    let waiting = (0..letters).map(|letter| format!("{letter},wait->wait\n"));
    let others = (least + 1..letters).map(|letter| format!("{letter},seen->other\n{letter},other->other\n"));
    let own = format!("{least},wait->seen\n{least},seen->seen\n{least},other->seen\nseen\n");
    waiting.chain(others).chain([own]).collect::<String>().parse().unwrap()
}

#[test]
fn sixty_modules_in_any_order_cover_a_only_with_the_last() {
    for (seed, mut rng) in cases(24 << 32, 3) {
        let mut missing: Vec<usize> = (0..60).collect();
        rng.shuffle(&mut missing);
        let mut incremental = Incremental::new(any_sequence(60));
        while !missing.is_empty() {
            let Verdict::NotIncluded(found) = checked(&mut incremental).verdict else { panic!("seed {seed}") };
            let least = found.word.cycle().iter().map(|letter| letter.symbol().unwrap().parse().unwrap()).min();
            assert!(missing.contains(&least.unwrap()), "seed {seed}: {found:?}");
            incremental.subtract(least_recurring(missing.pop().unwrap(), 60)).unwrap();
        }
        assert!(matches!(checked(&mut incremental).verdict, Verdict::Included), "seed {seed}");
    }
}

#[test]
fn a_module_that_has_done_its_work_is_not_looked_at_again() {
    let mut incremental = Incremental::new(any_sequence(60));
    for least in 0..59 {
        incremental.subtract(least_recurring(least, 60)).unwrap();
        let report = checked(&mut incremental);
        assert_eq!((count(&report, "live edges"), count(&report, "open modules")), (59 - least as u64, 0));
        assert!(count(&report, "sweeps") <= 2);
        assert_eq!(report.stats.count("trim", "states of B"), Some(0));
    }
    let mut afresh = Options::default();
    afresh.reuse = false;
    let report = incremental.check_with(&afresh, &Budget::new()).unwrap();
    assert!(report.stats.count("subtract", "sweeps").is_none() && report.stats.count("trim", "states of B") > Some(59));
}

#[test]
fn what_two_modules_cover_only_together_stays_proved() {
    // Each module covers the loop on c after one stem, so neither retires it alone.
    let mut incremental = Incremental::new(parsed(&Model::compact("abcd", "0a1 0b1 1c*1 0d2 2d3 3d4 4d*4")));
    let mut loops = Vec::new();
    for module in ["0a1 1c*1", "0b1 1c*1", "", ""] {
        let report = checked(&mut incremental);
        let Verdict::NotIncluded(found) = &report.verdict else { panic!("{report:?}") };
        loops.push((found.cycle[0].state, count(&report, "open modules")));
        incremental.subtract(parsed(&Model::compact("abcd", module))).unwrap();
    }
    assert_eq!(loops, [(1, 0), (1, 1), (4, 2), (4, 0)]);
}

#[test]
fn a_retired_edge_still_serves_in_a_stem() {
    // The loop on b lies behind an edge of the same SCC that no counterexample takes for ever.
    let mut incremental = Incremental::new(parsed(&Model::compact("ab", "0a1 1a*0 1b*1")));
    incremental.subtract(parsed(&Model::compact("ab", "0a*0 0b0"))).unwrap();
    let report = checked(&mut incremental);
    let Verdict::NotIncluded(found) = &report.verdict else { panic!("{report:?}") };
    assert_eq!((count(&report, "live edges"), Lasso::from(&found.word)), (1, Lasso::compact("a", "b")));
}

#[test]
fn a_lasso_has_the_states_and_edges_of_the_builder_and_the_propositions_of_all() -> Result<(), Error> {
    let mut a = Builder::over_propositions(["p"])?;
    let [_, start, looping] = ["unused", "start", "looping"].map(|name| a.add_named_state(name));
    a.add_initial(start)?;
    a.add_edge(start, "0", start, &[0])?;
    let entry = a.add_edge(start, "!0", looping, &[])?;
    a.add_edge(looping, "f", looping, &[0])?;
    let again = a.add_edge(looping, "0", looping, &[0])?;
    let mut incremental = Incremental::new(a.build()?);
    incremental
        .subtract(r#"HOA: v1 Start: 0 AP: 2 "q" "p" Acceptance: 0 t --BODY-- State: 0 [1] 0 --END--"#.parse()?)?;
    let refusal = incremental.subtract(any_sequence(1)).unwrap_err();
    assert!(refusal.to_string().contains("incl convert"), "{refusal}");

    let Verdict::NotIncluded(found) = incremental.check()? else { panic!("A is not covered") };
    assert_eq!(found.word.to_string(), "!p & !q; cycle{p & !q}");
    let steps: Vec<_> = found.prefix.iter().chain(&found.cycle).map(|step| (step.state, step.edge)).collect();
    assert_eq!(steps, [(start, entry), (looping, again)]);
    Ok(())
}

#[test]
fn another_thread_cancels_a_check_and_the_next_goes_on() {
    // Without help, this has 2^40 macrostates.
    let counter: String = (1..40).map(|state| format!("0,{state}->{0}\n1,{state}->{0}\n", state + 1)).collect();
    let hard: Automaton = format!("0\n0,0->0\n1,0->0\n0,0->1\n{counter}0,40->0\n40\n").parse().unwrap();
    let mut incremental = Incremental::new(hard.clone());
    incremental.subtract(hard).unwrap();
    let (mut options, budget) = (Options::default().without_shortcuts(), Budget::new());
    options.simulation = false;
    let report = std::thread::scope(|scope| {
        let check = scope.spawn(|| incremental.check_with(&options, &budget).unwrap());
        while budget.progress().stage != "search" && !check.is_finished() {
            std::thread::sleep(Duration::from_millis(1));
        }
        budget.cancel();
        check.join().unwrap()
    });
    assert!(matches!(report.verdict, Verdict::Unknown(Reason::Cancelled)), "{report:?}");
    assert!(matches!(incremental.check().unwrap(), Verdict::Included));
}
