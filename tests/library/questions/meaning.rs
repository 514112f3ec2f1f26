//! A question with two readings is refused, and answered once the caller has chosen.

use std::fmt::Write;

use incl::{
    Automaton, Budget, CallbackError, Condition, DeadEnds, Decision, Edge, Error, Incremental, Label, LazyAutomaton,
    Options, Question, Reading, Relation, Verdict,
};

use super::formula::Formula;
use super::ltl;
use crate::support::{Lasso, Rng, cases, chance, pick};

#[derive(Debug, Clone, PartialEq)]
enum Outcome {
    Yes,
    No,
    Refused(String),
}
use Outcome::{No, Refused, Yes};

fn outcome<S>(decision: Result<Decision<S>, Error>) -> Outcome {
    match decision.map(|decision| decision.verdict) {
        Ok(Verdict::Included) => Yes,
        Ok(Verdict::NotIncluded(_)) => No,
        Err(Error::Input(error)) if error.is_ambiguous => Refused(error.to_string()),
        other => panic!("{other:?}"),
    }
}

fn reading(choose: impl FnOnce(&mut Reading)) -> Options {
    let mut options = Options::default();
    choose(&mut options.reading);
    options
}

fn ask(question: &Question, choose: impl FnOnce(&mut Reading)) -> Outcome {
    outcome(question.ask(&reading(choose), &Budget::new()))
}

fn silent(_: &mut Reading) {}

fn free(name: &str) -> impl FnOnce(&mut Reading) {
    |reading| reading.free.push(name.to_owned())
}

fn dead_ends(choice: DeadEnds) -> impl FnOnce(&mut Reading) {
    move |reading| reading.dead_ends = Some(choice)
}

#[track_caller]
fn assert_refused(outcome: Outcome, mentions: &[&str]) {
    let Refused(message) = outcome else { panic!("{outcome:?}") };
    mentions.iter().for_each(|word| assert!(message.contains(word), "{word} is not in: {message}"));
}

fn hoa(names: &[&str], acceptance: &str, body: &str) -> Automaton {
    let quoted = Vec::from_iter(names.iter().map(|name| format!("{name:?}"))).join(" ");
    let count = names.len();
    format!("HOA: v1 Start: 0 AP: {count} {quoted} Acceptance: {acceptance} --BODY-- {body} --END--").parse().unwrap()
}

fn system(names: &[&str], body: &str) -> Automaton {
    hoa(names, "0 t", body)
}

/// Grants each request in the next step.
fn arbiter() -> Automaton {
    system(&["request", "grant"], "State: 0 [!0&!1] 0 [0&!1] 1 State: 1 [!0&1] 0")
}

/// Can get into a state `crashed` with no edge, on a letter with `error`.
fn crashing() -> Automaton {
    system(&["error"], r#"State: 0 "idle" [!0] 0 [0] 1 State: 1 "crashed""#)
}

fn claim(guard: &str) -> Automaton {
    format!("never {{ accept_all: do :: ({guard}) -> goto accept_all od }}").parse().unwrap()
}

#[test]
fn a_name_that_a_system_lacks_is_refused_wherever_it_stands() {
    let (a, misspelt, right) = (arbiter(), ltl("G(request -> F grnat)"), ltl("G(request -> F grant)"));
    let (in_claim, in_automaton) = (claim("grnat"), system(&["grnat"], "State: 0 [0] 0"));
    for question in [
        Question::included(&a, &[&misspelt]),
        Question::disjoint(&a, &[&misspelt]),
        Question::equivalent(&a, &misspelt),
        Question::empty(&a).assuming(&misspelt),
        Question::included(&a, &[&right]).assuming(&misspelt),
        Question::included(&a, &[&in_automaton]).assuming(&right),
        Question::disjoint(&a, &[&in_claim]),
    ] {
        assert_refused(ask(&question, silent), &["\"grnat\"", "\"grant\"", "--free grnat"]);
        assert!(matches!(ask(&question, free("grnat")), Yes | No));
    }
}

#[test]
fn a_name_needs_no_declaration_if_it_is_hidden_or_the_left_side_is_no_system() {
    let property = ltl("G(inner <-> request)");
    assert_eq!(ask(&Question::included(&arbiter(), &[&property]).hiding(["inner"]), silent), Yes);
    let buchi = hoa(&["request"], "1 Inf(0)", "State: 0 [0] 0 {0}");
    assert_eq!(ask(&Question::included(&buchi, &[&property]), silent), No);
    assert_eq!(ask(&Question::included(&arbiter(), &[&system(&["inner"], "State: 0 [0] 0")]), silent), No);
}

#[test]
fn names_that_differ_only_in_case_are_refused_unless_an_operand_has_both() {
    let [small, capital] = ["grant", "Grant"].map(|name| system(&[name], "State: 0 [0] 0"));
    let (both, other) = (system(&["grant", "Grant"], "State: 0 [0&1] 0"), system(&["other"], "State: 0 [0] 0"));
    for question in [Question::included(&small, &[&capital]), Question::included(&other, &[&small, &capital])] {
        assert_refused(ask(&question, silent), &["\"grant\"", "\"Grant\"", "--free"]);
        assert_eq!([ask(&question, free("grant")), ask(&question, free("Grant"))], [No, No]);
    }
    assert_eq!(ask(&Question::included(&both, &[&capital]), silent), Yes);
    let fair = |names: &[&str]| hoa(names, "1 Inf(0)", "State: 0 [0] 0 {0}");
    let (model, related, unrelated) = (fair(&["grant", "busy", "idle"]), fair(&["Grant", "busy"]), fair(&["Grant"]));
    assert_refused(ask(&Question::included(&model, &[&related]), silent), &["only in case"]);
    assert_refused(ask(&Question::included(&model, &[&ltl(r#"G "Grant""#)]), silent), &["only in case"]);
    assert_eq!(ask(&Question::included(&model, &[&unrelated]), silent), No);
    let [small, capital] = ["go", "GO"].map(|symbol| format!("q\n{symbol},q->q\nq").parse::<Automaton>().unwrap());
    assert_refused(ask(&Question::included(&small, &[&capital]), silent), &["\"go\"", "\"GO\""]);
}

#[test]
fn several_properties_after_a_system_are_refused_where_all_and_any_differ() {
    let (a, holds, fails) = (arbiter(), ltl("G(request -> F grant)"), ltl("G !grant"));
    let question = Question::included(&a, &[&holds, &fails]);
    assert_refused(ask(&question, silent), &["--union"]);
    assert_eq!(ask(&question, |reading| reading.union = true), Yes);
    assert_refused(ask(&Question::included(&a, &[&claim("true"), &claim("grant")]), silent), &["--union"]);
    assert_eq!(ask(&Question::disjoint(&a, &[&holds, &fails]), silent), No);
    assert_eq!(ask(&Question::included(&ltl("G !request"), &[&holds, &fails]), silent), Yes);
}

#[test]
fn a_claim_after_a_system_needs_a_named_question() {
    let (a, never) = (arbiter(), claim("!(request && grant)"));
    assert_refused(ask(&Question::included(&a, &[&never]).unnamed(), silent), &["`disjoint`", "`check`"]);
    assert_eq!(ask(&Question::included(&a, &[&never]), silent), Yes);
    assert_eq!(ask(&Question::included(&ltl("G !request"), &[&never]).unnamed(), silent), Yes);
}

#[test]
fn assumptions_that_leave_no_word_are_refused_if_there_was_one() {
    let (a, property, quiet, busy) = (arbiter(), ltl("false"), ltl("G !grant"), ltl("GF request"));
    for relation in [Relation::Included, Relation::Equivalent, Relation::Disjoint] {
        let question = Question::new(relation, &[&a], &[&property]).assuming(&quiet).assuming(&busy);
        assert_refused(ask(&question, silent), &["assumptions", "`empty`"]);
    }
    assert_refused(ask(&Question::universal(&[&property]).assuming(&property), silent), &["assumptions"]);
    assert_eq!(ask(&Question::empty(&a).assuming(&quiet).assuming(&busy), silent), Yes);
    assert_eq!(ask(&Question::included(&property, &[&quiet]).assuming(&busy), silent), Yes);
    assert_eq!(ask(&Question::included(&a, &[&ltl("GF grant")]).assuming(&busy), silent), Yes);
}

#[test]
fn a_dead_end_is_refused_only_where_it_changes_the_answer() {
    let (a, safe) = (crashing(), ltl("G !error"));
    let question = Question::included(&a, &[&safe]);
    assert_refused(ask(&question, silent), &["\"idle\" -> \"crashed\"", "--dead-ends ignore", "--dead-ends stutter"]);
    assert_eq!(ask(&question, dead_ends(DeadEnds::Ignore)), Yes);
    let stuttered = question.ask(&reading(dead_ends(DeadEnds::Stutter)), &Budget::new()).unwrap();
    let Verdict::NotIncluded(found) = stuttered.verdict else { panic!("the system crashes") };
    assert!(found.stutters && stuttered.prefix == [0] && stuttered.cycle == [1], "{found:?}");
    assert_eq!(ask(&Question::included(&a, &[&ltl("G(error -> X error)")]), silent), Yes);
    assert_eq!(ask(&Question::included(&a, &[&ltl("F error")]), silent), No);
    assert_refused(ask(&Question::disjoint(&a, &[&ltl("F error")]), silent), &["crashed"]);
}

#[test]
fn a_state_stops_also_if_its_labels_are_false_and_repeats_a_label_of_its_own() {
    let safe = ltl("G !error");
    let blocked = system(&["error"], "State: 0 [!0] 0 [0] 1 State: 1 [0&!0] 0 [f] 1");
    let kripke = system(&["error"], "State: [!0] 0 0 1 State: [0] 1");
    for a in [blocked, kripke] {
        assert_refused(ask(&Question::included(&a, &[&safe]), silent), &["0 -> 1"]);
    }
    let unreachable = system(&["error"], "State: 0 [!0] 0 [f] 1 State: 1");
    assert_eq!(ask(&Question::included(&unreachable, &[&safe]), silent), Yes);
}

#[test]
fn a_dead_end_counts_on_either_side_of_disjoint() {
    let (a, fair) = (crashing(), ltl("true"));
    for bad in [ltl("F error"), "never { do :: skip :: error -> break od }".parse().unwrap()] {
        let question = Question::disjoint(&bad, &[&a]).assuming(&fair);
        assert_refused(ask(&question, silent), &["crashed"]);
        assert_eq!([DeadEnds::Ignore, DeadEnds::Stutter].map(|choice| ask(&question, dead_ends(choice))), [Yes, No]);
    }
    assert_eq!(ask(&Question::disjoint(&claim("!error"), &[&a]), silent), No);
}

#[test]
fn a_free_name_goes_on_changing_in_a_dead_end() {
    let (a, safe, busy) = (crashing(), ltl("G !error"), ltl("GF tick & GF !tick"));
    assert_refused(ask(&Question::included(&a, &[&safe]).assuming(&busy), free("tick")), &["crashed"]);
}

#[test]
fn a_system_without_an_initial_state_is_refused() {
    let a = r#"HOA: v1 AP: 1 "error" Acceptance: 0 t --BODY-- State: 0 [0] 0 --END--"#.parse().unwrap();
    assert_refused(ask(&Question::included(&a, &[&ltl("G !error")]), silent), &["initial", "--dead-ends ignore"]);
    assert_eq!(ask(&Question::included(&a, &[&ltl("G !error")]), dead_ends(DeadEnds::Ignore)), Yes);
}

#[test]
fn what_is_uncovered_follows_the_reading() {
    let mut remainder = Incremental::new(crashing());
    remainder.subtract(ltl("G !error")).unwrap();
    assert!(matches!(remainder.uncovered(&Budget::new()), Err(Error::Input(error)) if error.is_ambiguous));
    for (choice, words) in [(DeadEnds::Ignore, "false"), (DeadEnds::Stutter, "!error U G error")] {
        let rest = remainder.uncovered_with(&reading(dead_ends(choice)), &Budget::new()).unwrap();
        assert_eq!(ask(&Question::equivalent(&ltl(words), &rest), silent), Yes, "{choice:?}");
    }
}

/// A system over `p` and `q`, and the same with a loop on each last letter of a run that stops.
fn with_dead_ends(rng: &mut Rng) -> [Automaton; 2] {
    const LETTERS: [&str; 4] = ["!0&!1", "0&!1", "!0&1", "0&1"];
    let count = rng.usize(2..6);
    let stops = Vec::from_iter((0..count).map(|state| state > 0 && chance(rng, 40)));
    let (mut given, mut completed) = (String::new(), String::new());
    for state in 0..count {
        write!(given, " State: {state}").and(write!(completed, " State: {state}")).unwrap();
        for _ in 0..if stops[state] { 0 } else { rng.usize(1..4) } {
            let (target, set) = (rng.usize(..count), rng.usize(1..16));
            let letters = Vec::from_iter((0..4).filter(|letter| set >> letter & 1 == 1));
            let label = Vec::from_iter(letters.iter().map(|&letter| LETTERS[letter])).join(" | ");
            write!(given, " [{label}] {target}").unwrap();
            for letter in letters {
                let target = if stops[target] { count + letter } else { target };
                write!(completed, " [{}] {target}", LETTERS[letter]).unwrap();
            }
        }
    }
    (count..).zip(LETTERS).for_each(|(state, letter)| write!(completed, " State: {state} [{letter}] {state}").unwrap());
    [given, completed].map(|body| system(&["p", "q"], &body))
}

#[test]
fn stuttering_agrees_with_written_loops_and_the_default_with_both_readings() {
    let (mut refused, mut stuttering) = (0, 0);
    for (seed, mut rng) in cases(57 << 32, 600) {
        let ([a, completed], formula) = (with_dead_ends(&mut rng), Formula::random(&mut rng, 3));
        let relation = pick(&mut rng, &[Relation::Included, Relation::Disjoint, Relation::Equivalent]);
        let property = ltl(&formula.to_string());
        let [question, written] = [&a, &completed].map(|a| Question::new(relation, &[a], &[&property]));
        let [ignored, expected] = [&question, &written].map(|question| ask(question, dead_ends(DeadEnds::Ignore)));
        let stuttered = question.ask(&reading(dead_ends(DeadEnds::Stutter)), &Budget::new());
        if let Ok(Decision { verdict: Verdict::NotIncluded(found), left_member: Some(0), .. }) = &stuttered {
            assert_eq!(formula.holds(&Lasso::from(&found.word)), relation == Relation::Disjoint, "seed {seed}");
            let steps = Vec::from_iter(found.prefix.iter().chain(&found.cycle).chain(&found.cycle[..1]));
            for pair in steps.windows(2).take(if found.stutters { found.prefix.len() } else { steps.len() }) {
                let edge = &a.edges(pair[0].state).unwrap()[pair[0].edge];
                assert!(edge.target == pair[1].state && edge.label.admits(&pair[0].letter), "seed {seed}");
            }
            stuttering += usize::from(found.stutters);
        }
        assert_eq!(outcome(stuttered), expected, "seed {seed}");
        match ask(&question, silent) {
            Refused(_) if ignored != expected => refused += 1,
            answer => assert!(answer == ignored && answer == expected, "seed {seed}: {answer:?}"),
        }
    }
    assert!(refused > 20 && stuttering > 20, "{refused} {stuttering}");
}

/// Counts to 100, and then stops on an `error`.
struct Countdown;

impl LazyAutomaton for Countdown {
    type State = u32;

    fn initial(&mut self) -> Result<Vec<u32>, CallbackError> {
        Ok(vec![0])
    }

    fn successors(&mut self, &count: &u32) -> Result<Vec<Edge<u32>>, CallbackError> {
        let label = if count == 99 { Label::proposition("error") } else { !Label::proposition("error") };
        Ok(Vec::from_iter((count < 100).then(|| Edge::new(label, count + 1, &[]))))
    }

    fn condition(&self) -> Condition {
        Condition::constant(true)
    }
}

#[test]
fn a_system_on_demand_is_refused_as_a_listed_one_is() {
    let ask = |formula, options| outcome(incl::check_lazy(&mut Countdown, &[&ltl(formula)], &options, &Budget::new()));
    assert_refused(ask("G !error", reading(silent)), &["dead end"]);
    assert_refused(ask("G !eror", reading(silent)), &["\"error\"", "--free eror"]);
    assert_eq!(ask("G !error", reading(dead_ends(DeadEnds::Stutter))), No);
    assert_eq!(ask("G !error", reading(dead_ends(DeadEnds::Ignore))), Yes);
    assert_eq!(ask("F error", reading(silent)), Yes);
}

#[test]
fn an_incremental_check_is_refused_as_a_single_one_is() {
    let ask = |a: Automaton, modules: &[Automaton], options: Options| {
        let mut remainder = Incremental::new(a);
        modules.iter().for_each(|module| remainder.subtract(module.clone()).unwrap());
        outcome(remainder.check_with(&options, &Budget::new()))
    };
    assert_refused(ask(crashing(), &[ltl("G !error")], reading(silent)), &["crashed"]);
    assert_refused(ask(crashing(), &[claim("!error")], reading(silent)), &["crashed"]);
    assert_eq!(ask(crashing(), &[ltl("G !error")], reading(dead_ends(DeadEnds::Stutter))), No);
    assert_refused(ask(arbiter(), &[ltl("F grnat")], reading(silent)), &["--free grnat"]);
    assert_refused(ask(arbiter(), &[system(&["Grant"], "State: 0 [0] 0")], reading(silent)), &["only in case"]);
    // To subtract is to ask for the union.
    assert_eq!(ask(arbiter(), &[ltl("G !request"), ltl("F grant")], reading(silent)), Yes);
}
