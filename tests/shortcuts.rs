//! Each shortcut against the naive reference, on problems where it demonstrably fires.

mod support;

use std::mem::discriminant;

use incl::{Automaton, Budget, Options, Shortcut, Stats, Verdict};
use support::generate::{self, Kind, Problem};
use support::reference::{self, Answer};
use support::{Course, Lasso, Rng, Vocabulary, cases, chance, pick};

const FIRST_SEED: u64 = 20 << 32;
const PROBLEMS: u64 = 600;

fn problem(rng: &mut Rng) -> Problem {
    let draw = |rng: &mut Rng| match chance(rng, 70) {
        true => generate::buchi(rng, 5),
        false => {
            let kind = pick(rng, Kind::ALL);
            generate::model(rng, Vocabulary::Propositions(vec![0]), kind, 3)
        }
    };
    if rng.bool() { Problem::near_miss(rng, draw) } else { Problem::unrelated(rng, draw) }
}

/// The first of `enabled` is preferred, and all other shortcuts are off.
fn only(enabled: &[Shortcut]) -> Options {
    let mut options = Options::default().without_shortcuts();
    options.disabled.retain(|shortcut| !enabled.contains(shortcut));
    options.preferred = Some(enabled[0]);
    options.threads = std::num::NonZeroUsize::new(1);
    options
}

/// Checks problems with `only` the `enabled` shortcuts. Returns how often the first `fired` where the inclusion
/// holds, and where it does not.
fn firings(enabled: &[Shortcut], fired: impl Fn(&Stats) -> bool) -> (usize, usize) {
    let options = only(enabled);
    let (mut included, mut refuted) = (0, 0);
    for (seed, mut rng) in cases(FIRST_SEED, PROBLEMS) {
        let problem = problem(&mut rng);
        let [a, b] = [&problem.a, &problem.union[0]].map(|model| model.text().parse::<Automaton>().unwrap());
        let context = || format!("seed {seed}, {enabled:?}\n{problem}");
        let report =
            incl::check_with(&a, &[&b], &options, &Budget::new()).unwrap_or_else(|e| panic!("{e}, {}", context()));
        let fired = usize::from(fired(&report.stats));
        match report.verdict {
            Verdict::Included => {
                let expected = reference::inclusion(&problem.a, &problem.union);
                assert!(!matches!(expected, Answer::NotIncluded(_)), "wrongly included, {}", context());
                included += fired;
            }
            Verdict::NotIncluded(found) => {
                assert!(problem.is_refuted_by(&Lasso::from(&found.word)), "a bad lasso, {}", context());
                refuted += fired;
            }
            verdict => panic!("{verdict:?}, {}", context()),
        }
    }
    (included, refuted)
}

/// How often the first of `enabled` proved and refuted an inclusion.
fn decisions(enabled: &[Shortcut]) -> (usize, usize) {
    firings(enabled, |stats| stats.decided_by == Some(enabled[0].name()))
}

fn stats(a: &Automaton, b: &Automaton, options: &Options) -> Stats {
    incl::check_with(a, &[b], options, &Budget::new()).unwrap().stats
}

/// On how many problems `count` is less under `options` than under the `others`.
fn gains(options: &Options, others: &Options, count: impl Fn(&Stats) -> Option<u64>) -> usize {
    let gains = |(_, rng): &(u64, Rng)| {
        let problem = problem(&mut rng.clone());
        let [a, b] = [&problem.a, &problem.union[0]].map(|model| model.text().parse::<Automaton>().unwrap());
        let [own, other] = [options, others].map(|options| count(&stats(&a, &b, options)));
        own.zip(other).is_some_and(|(own, other)| own < other)
    };
    cases(FIRST_SEED, PROBLEMS).filter(gains).count()
}

fn counted(stage: &'static str, name: &'static str) -> impl Fn(&Stats) -> bool {
    move |stats| stats.count(stage, name) > Some(0)
}

#[track_caller]
fn assert_both_often(counts: (usize, usize)) {
    assert!(counts.0.min(counts.1) >= 10, "it fired too rarely: {counts:?}");
}

#[track_caller]
fn assert_often_one_way((often, never): (usize, usize)) {
    assert!(often >= 10 && never == 0, "it decided {often} one way and {never} the other");
}

#[test]
fn subsets_prove_and_refute() {
    assert_both_often(decisions(&[Shortcut::Subsets]));
}

#[test]
fn the_search_proves_and_refutes_after_a_late_start() {
    assert_both_often(firings(&[Shortcut::Subsets], |stats| stats.decided_by == Some("search")));
}

#[test]
fn probes_and_periods_refute() {
    for enabled in [&[Shortcut::Probe][..], &[Shortcut::Periods], &[Shortcut::Periods, Shortcut::Subsets]] {
        let (proved, refuted) = decisions(enabled);
        assert_often_one_way((refuted, proved));
    }
}

#[test]
fn quotients_keep_both_verdicts() {
    assert_both_often(firings(&[Shortcut::Quotient], counted("quotient", "states of A")));
}

#[test]
fn the_backward_quotient_keeps_both_verdicts_and_drops_more_edges() {
    let both = [Shortcut::Quotient, Shortcut::Backward];
    assert_both_often(firings(&both, counted("quotient", "states of A")));
    assert!(gains(&only(&both), &only(&both[..1]), |stats| stats.count("quotient", "edges of B")) >= 10);
}

#[test]
fn the_simulation_of_a_quotient_prunes_macrostates() {
    let mut unpruned = only(&[Shortcut::Quotient]);
    unpruned.simulation = false;
    assert!(gains(&only(&[Shortcut::Quotient]), &unpruned, |stats| stats.count("search", "macrostates")) >= 3);
}

#[test]
fn saturation_lets_subsets_prove_more() {
    assert!(decisions(&[Shortcut::Subsets, Shortcut::Saturation]).0 >= decisions(&[Shortcut::Subsets]).0 + 10);
}

#[test]
fn simulation_proves() {
    assert_often_one_way(decisions(&[Shortcut::Simulation]));
}

#[test]
fn lookahead_proves_and_does_so_where_simulation_fails() {
    assert_often_one_way(decisions(&[Shortcut::Lookahead]));
    // B must guess the next letter.
    let a: Automaton = "0\nx,0->1\ny,1->0\nz,1->0\n0".parse().unwrap();
    let b: Automaton = "0\nx,0->1\nx,0->2\ny,1->0\nz,2->0\n0".parse().unwrap();
    let report = incl::check_with(&a, &[&b], &only(&[Shortcut::Lookahead, Shortcut::Simulation]), &Budget::new());
    let stats = report.unwrap().stats;
    assert_eq!((stats.decided_by, stats.count("lookahead", "steps")), (Some("lookahead"), Some(1)));
}

#[test]
fn lookahead_ends_where_a_has_nothing_to_show() {
    let [a, b] = ["0\nx,0->1\ny,1->0\n0", "0\nx,0->0\n0"].map(|text| text.parse::<Automaton>().unwrap());
    let stats = stats(&a, &b, &only(&[Shortcut::Lookahead, Shortcut::Simulation]));
    assert_eq!((stats.count("simulation", "pairs"), stats.count("lookahead", "steps")), (Some(2), None));
}

#[test]
fn twins_keep_the_game_of_an_automaton_against_itself_small() {
    let edge =
        |state: u32, (letter, factor): (&str, u32)| format!("{letter},{state}->{}\n", (state * factor + 1) % 307);
    let steps = [("x", 2), ("x", 3), ("y", 5), ("y", 7)];
    let text: String = (0..307).flat_map(|state| steps.map(|step| edge(state, step))).collect();
    let a: Automaton = format!("0\n{text}0\n5\n").parse().unwrap();
    let pairs = |enabled| stats(&a, &a, &only(enabled)).count("simulation", "pairs").unwrap();
    assert!(pairs(&[Shortcut::Simulation, Shortcut::Twins]) <= 307 && pairs(&[Shortcut::Simulation]) > 3000);
}

#[test]
fn twins_keep_the_verdict_on_near_misses() {
    let (mut fired, mut refuted) = (0, 0);
    for (seed, mut rng) in cases(22 << 32, 150) {
        // Every state has two successors on each letter, so the game swells. A has one more edge, from a new start.
        let mut edge = |place: u32| format!("{},{}->{}\n", ["x", "y"][place as usize % 2], place / 4, rng.u32(..10));
        let edges: String = (0..40).map(&mut edge).collect();
        // Only one state reads z, which keeps their languages apart.
        let edges = edges + "z,4->0\n";
        let text = |more: &str| format!("s\nx,s->0\n{more}{edges}0\n1\n").parse::<Automaton>().unwrap();
        let (a, b) = (text(&format!("y,s->{}\n", rng.u32(..10))), text("y,s->1\ny,s->2\ny,s->3\n"));
        let [with, without, plain] = [
            only(&[Shortcut::Simulation, Shortcut::Twins]),
            only(&[Shortcut::Simulation]),
            Options::default().without_shortcuts(),
        ]
        .map(|options| incl::check_with(&a, &[&b], &options, &Budget::new()).unwrap());
        assert_eq!(discriminant(&with.verdict), discriminant(&plain.verdict), "seed {seed}");
        if with.stats.count("simulation", "pairs") < without.stats.count("simulation", "pairs") {
            fired += 1;
            refuted += usize::from(matches!(with.verdict, Verdict::NotIncluded(_)));
        }
    }
    assert_both_often((fired - refuted, refuted));
}

#[test]
fn forq_is_accepted_and_does_nothing() {
    assert_both_often(firings(&[Shortcut::Forq], |stats| stats.decided_by == Some("search")));
    assert_eq!(firings(&[Shortcut::Forq], |stats| stats.stages.iter().any(|stage| stage.name == "forq")), (0, 0));
}

#[test]
fn the_cut_problem_proves_and_refutes() {
    assert_both_often(decisions(&[Shortcut::Cut]));
    assert_both_often(decisions(&[Shortcut::Cut, Shortcut::Subsets]));
}

#[test]
fn simulating_pairs_cut_the_search_off() {
    let fired = |stats: &Stats| stats.decided_by == Some("cut") && counted("cut", "skipped")(stats);
    let (included, refuted) = firings(&[Shortcut::Cut, Shortcut::Simulation], fired);
    assert!(included + refuted >= 10, "it fired too rarely: {included} and {refuted}");
    assert!(decisions(&[Shortcut::Cut, Shortcut::Simulation, Shortcut::Subsets]).1 >= 10);
}

#[test]
fn breakpoints_prove() {
    assert_often_one_way(decisions(&[Shortcut::Breakpoint]));
    assert_often_one_way(decisions(&[Shortcut::Breakpoint, Shortcut::Subsets]));
}

#[test]
fn universality_proves() {
    assert_often_one_way(decisions(&[Shortcut::Universality]));
    assert_often_one_way(decisions(&[Shortcut::Universality, Shortcut::Subsets, Shortcut::Breakpoint]));
}

/// A random automaton of Tabakov and Vardi's model, as `.ba`.
fn random_ba(rng: &mut Rng, states: u32) -> String {
    let letters = ["x", "y"].into_iter().cycle().take(4 * states as usize);
    let edges: String =
        letters.map(|letter| format!("{letter},{}->{}\n", rng.u32(..states), rng.u32(..states))).collect();
    format!("0\n{edges}0\n1\n2\n")
}

#[test]
fn procedures_that_race_agree_with_procedures_that_take_turns() {
    let mut raced = 0;
    for (seed, mut rng) in cases(21 << 32, 150) {
        let [a, b] = [(); 2].map(|()| random_ba(&mut rng, 24).parse::<Automaton>().unwrap());
        let mut options = Options::default();
        options.disabled = Shortcut::ALL.iter().copied().filter(|_| rng.bool()).collect();
        let [alone, two, many] = [1, 2, 8].map(|threads| {
            options.threads = std::num::NonZeroUsize::new(threads);
            let (report, course) = Course::of(|| incl::check_with(&a, &[&b], &options, &Budget::new()).unwrap());
            // The fourth round is long enough for threads.
            raced += usize::from(threads == 2 && course.last_round() >= 4);
            discriminant(&report.verdict)
        });
        assert!(alone == two && alone == many, "seed {seed}, {options:?}");
    }
    assert!(raced >= 10, "only {raced} checks came to a race");
}
