//! The procedures that ask a SAT solver, and fairness as a condition: each against the tableau, and on what it is there for.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use incl::Shortcut::{self, Fairness, Induction, Rewriting, Unrolling};
use incl::{Automaton, Budget, DeadEnds, Decision, Options, Question, Verdict};

use super::formula::Formula;
use super::{ask, assert_mixed, judge, ltl, two_propositions};
use crate::support::generate::{self, Kind};
use crate::support::{Lasso, Rng, cases, chance, pick, reference};

const RIVALS: [Shortcut; 2] = [Induction, Unrolling];

fn without(disabled: &[Shortcut]) -> Options {
    let mut options = Options::default();
    (options.threads, options.disabled) = (NonZeroUsize::new(1), disabled.to_vec());
    (options.reading.dead_ends, options.reading.union) = (Some(DeadEnds::Ignore), true);
    options.reading.free = ["p", "q"].map(str::to_owned).into();
    options
}

/// `rival` has the first turn, and the other none.
fn led_by(rival: Shortcut, rng: &mut Rng) -> Options {
    let mut options = without(&RIVALS);
    options.disabled.retain(|&other| other != rival);
    options.disabled.extend(chance(rng, 50).then_some(Rewriting));
    options.preferred = Some(rival);
    options
}

fn decide(question: &Question, options: &Options) -> Decision {
    question.ask(options, &Budget::new().with_timeout(Duration::from_secs(300))).unwrap()
}

fn is_yes(decision: &Decision) -> bool {
    assert!(!matches!(decision.verdict, Verdict::Unknown(_)), "{:?}", decision.verdict);
    matches!(decision.verdict, Verdict::Included)
}

/// The answers that each rival gave itself.
#[derive(Default)]
struct Answers([Vec<bool>; 2]);

impl Answers {
    /// Holds each rival against the tableau, and gives the answer.
    fn compare(&mut self, question: &Question, rng: &mut Rng, case: &str) -> bool {
        let expected = is_yes(&decide(question, &without(&[Induction, Unrolling, Fairness])));
        for (rival, answers) in RIVALS.into_iter().zip(&mut self.0) {
            let decision = decide(question, &led_by(rival, rng));
            assert_eq!(is_yes(&decision), expected, "{rival:?} on {case}");
            answers.extend((decision.stats.decided_by == Some(rival.name())).then_some(expected));
        }
        expected
    }

    #[track_caller]
    fn assert_fired(&self, least: usize) {
        for answers in &self.0 {
            assert!(answers.len() >= least, "{} answers", answers.len());
            assert_mixed(answers);
        }
    }
}

fn all(count: usize, conjunct: impl FnMut(usize) -> String) -> String {
    Vec::from_iter((0..count).map(conjunct).map(|conjunct| format!("({conjunct})"))).join(" & ")
}

#[test]
fn each_rival_agrees_with_the_tableau_and_with_the_values_on_words() {
    let mut answers = Answers::default();
    for (seed, mut rng) in cases(70 << 32, 300) {
        let formulas = [(); 3].map(|()| Formula::random(&mut rng, 3));
        let [f, g, h] = formulas.each_ref().map(|formula| ltl(&formula.to_string()));
        let (question, case) = (Question::disjoint(&f, &[&g]), format!("seed {seed}: {formulas:?}"));
        answers.compare(&question, &mut rng, &case);
        let (question, options) = (Question::included(&f, &[&g, &h]), led_by(pick(&mut rng, &RIVALS), &mut rng));
        let refutes = |word: &Lasso| formulas.each_ref().map(|formula| formula.holds(word)) == [true, false, false];
        judge(ask(&question, &options), refutes, &mut rng, &case);
    }
    answers.assert_fired(200);
}

/// Rules about five propositions, as specifications have them. Their words are long, and their proofs need induction.
fn specification(rng: &mut Rng) -> String {
    let shapes = [
        "G(_ | _ | X _)",
        "G(_ | X _)",
        "G(_ | X(_ | X _))",
        "G(_ | _ | (_ <-> X _))",
        "G(_ | F(_ & _))",
        "GF(_ & _)",
        "G(_ | X(_ U _))",
        "G(_ U _)",
        "FG _ | GF(_ & X _)",
        "F(_ & (_ R _))",
        "X G(_ | F _)",
        "_ & _",
    ];
    all(rng.usize(4..13), |_| {
        let shape = pick(rng, &shapes);
        let mut literal = || format!("{}a{}", pick(rng, &["", "!"]), rng.u32(..5));
        shape.chars().map(|c| if c == '_' { literal() } else { c.to_string() }).collect()
    })
}

#[test]
fn each_rival_agrees_with_the_tableau_on_specifications() {
    let mut answers = Answers::default();
    for (seed, mut rng) in cases(71 << 32, 200) {
        let text = specification(&mut rng);
        answers.compare(&Question::empty(&ltl(&text)), &mut rng, &format!("seed {seed}: {text}"));
    }
    answers.assert_fired(100);
}

#[test]
fn each_rival_takes_automata_with_any_condition_on_either_side() {
    let (mut accepting, mut rejecting) = <(Answers, Answers)>::default();
    for (seed, mut rng) in cases(72 << 32, 200) {
        let (formula, kind) = (Formula::random(&mut rng, 3), pick(&mut rng, Kind::ALL));
        let model = generate::model(&mut rng, two_propositions(), kind, 3);
        let (f, graph) = (ltl(&formula.to_string()), model.text().parse::<Automaton>().unwrap());
        let case = format!("seed {seed}: {formula} and {}", model.text());
        if accepting.compare(&Question::included(&graph, &[&f]), &mut rng, &case) {
            judge(None, |word| reference::accepts(&model, word) && !formula.holds(word), &mut rng, &case);
        }
        rejecting.compare(&Question::included(&f, &[&graph]), &mut rng, &case);
    }
    accepting.assert_fired(100);
    rejecting.assert_fired(100);
}

#[test]
fn fairness_as_a_condition_changes_no_answer() {
    let (mut answers, mut spared) = (Vec::new(), 0);
    for (seed, mut rng) in cases(73 << 32, 200) {
        let shapes = ["GF _ -> GF _", "FG _ | FG _", "FG _ | GF _ & FG _", "GF _ <-> GF _"];
        let atoms = ["p", "!q", "(p & q)", "(!p & q)", "(p | q)", "(p xor q)", "(p & X !p)", "(!p U q)"];
        let assumptions = all(rng.usize(3..6), |_| {
            let shape = pick(&mut rng, &shapes);
            shape.chars().map(|c| if c == '_' { pick(&mut rng, &atoms).to_owned() } else { c.to_string() }).collect()
        });
        let (text, kind) = (format!("{assumptions} -> ({})", Formula::random(&mut rng, 2)), pick(&mut rng, Kind::ALL));
        let system: Automaton = generate::model(&mut rng, two_propositions(), kind, 4).text().parse().unwrap();
        let property = ltl(&text);
        let question = Question::included(&system, &[&property]);
        let [fair, plain] =
            [&RIVALS[..], &[Induction, Unrolling, Fairness]].map(|off| decide(&question, &without(off)));
        assert_eq!(is_yes(&fair), is_yes(&plain), "seed {seed}: {text}");
        answers.push(is_yes(&fair));
        spared += usize::from(fair.stats.count("search", "layers") < plain.stats.count("search", "layers"));
    }
    assert_mixed(&answers);
    assert!(spared >= 10, "{spared}");
}

#[test]
fn ten_assumptions_of_strong_fairness_cost_no_state() {
    let text = format!("{} & GF a0 & FG !b0", all(10, |i| format!("GF(a{i} & c) -> GF b{i}")));
    let decision = decide(&Question::empty(&ltl(&format!("{text} & G c"))), &without(&RIVALS));
    assert!(is_yes(&decision));
    assert!(decision.stats.count("search", "layers").unwrap() < 10);
}

fn handshakes(count: usize) -> String {
    let rules = "G(r# | X !r# | X !k#) & G(k# | r# | X !k#) & G(!k# | !r# | X k#) & G(r# -> F k#) & GF r# & GF !k#";
    all(count, |i| rules.replace('#', &i.to_string()))
}

#[test]
fn a_wide_conjunction_is_decided_in_every_question_on_one_thread_or_two() {
    let (wide, deadlines) = (handshakes(40), all(40, |i| format!("G(r{i} -> F[1:5] k{i}) & GF r{i}")));
    let system: Automaton = r#"HOA: v1 Start: 0 AP: 1 "r0" Acceptance: 0 t --BODY--
        State: 0 [0] 1 State: 1 [!0] 0 [0] 1 --END--"#
        .parse()
        .unwrap();
    let often: Automaton = r#"HOA: v1 Start: 0 AP: 1 "k7" Acceptance: 1 Inf(0) --BODY--
        State: 0 [0] 0 {0} [!0] 0 --END--"#
        .parse()
        .unwrap();
    let late = format!("{deadlines} & FG !k39");
    let [wide, deadlines, late, falls, granted, together] =
        [&wide, &deadlines, &late, "GF(k3 & X !k3)", "GF k0", "GF(k0 & k1)"].map(ltl);
    let questions = [
        (Question::empty(&wide), false),
        (Question::empty(&deadlines), false),
        (Question::empty(&late), true),
        (Question::included(&wide, &[&falls]), true),
        (Question::included(&wide, &[&deadlines]), false),
        (Question::included(&system, &[&granted]).assuming(&wide), true),
        (Question::included(&system, &[&together]).assuming(&wide), false),
        (Question::included(&wide, &[&often]), true),
    ];
    for (place, (question, expected)) in questions.iter().enumerate() {
        for threads in [1, 2] {
            let mut options = without(&[]);
            options.threads = NonZeroUsize::new(threads);
            options.reading.free = (0..40).flat_map(|i| [format!("r{i}"), format!("k{i}")]).collect();
            assert_eq!(is_yes(&decide(question, &options)), *expected, "question {place}");
        }
    }
}

#[test]
fn a_timeout_holds_inside_the_sat_solver() {
    let pigeons = all(15, |pigeon| Vec::from_iter((0..14).map(|hole| format!("p{pigeon}_{hole}"))).join(" | "));
    let apart = |hole, x| all(x, |y| format!("!p{x}_{hole} | !p{y}_{hole}"));
    let formula = ltl(&format!("{pigeons} & {}", all(14, |hole| all(14, |x| apart(hole, x + 1)))));
    for rival in RIVALS {
        let (options, start) = (led_by(rival, &mut Rng::with_seed(0)), Instant::now());
        let budget = Budget::new().with_timeout(Duration::from_millis(300));
        let decision = Question::empty(&formula).ask(&options, &budget).unwrap();
        assert!(matches!(decision.verdict, Verdict::Unknown(_)), "{:?}", decision.verdict);
        assert!(start.elapsed() < Duration::from_secs(20));
    }
}

#[test]
fn a_long_delay_takes_no_table_of_all_its_steps() {
    // A value for each `X` at each step would be 10¹⁰ of them.
    let decision = decide(&Question::included(&ltl("X[100000] a"), &[&ltl("G a")]), &without(&RIVALS));
    assert!(!is_yes(&decision));
}
