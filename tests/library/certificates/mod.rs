//! Each verdict of a certifying check, held against the independent checker.

mod campaign;
mod extended;
mod forgeries;
mod large;

use std::collections::BTreeMap;

use crate::support::generate::{self, Kind, Problem};
use crate::support::{Model, Rng, cases, chance, pick};
use incl::{Automaton, Budget, Certificate, Decision, Incremental, Options, Question, Shortcut, Verdict};

fn any_model(rng: &mut Rng) -> Model {
    let (vocabulary, kind) = (generate::propositions(rng), pick(rng, Kind::ALL));
    if chance(rng, 40) { generate::buchi(rng, 5) } else { generate::model(rng, vocabulary, kind, 4) }
}

fn over_symbols(rng: &mut Rng) -> Model {
    let vocabulary = generate::symbols(rng);
    generate::model(rng, vocabulary, Kind::Buchi, 5)
}

/// The files of a problem, A first.
fn files(rng: &mut Rng) -> Vec<String> {
    let draw = if chance(rng, 20) { over_symbols } else { any_model };
    let problem = pick(rng, &[Problem::unrelated, Problem::near_miss, Problem::near_miss, Problem::union])(rng, draw);
    [&problem.a].into_iter().chain(&problem.union).map(Model::text).collect()
}

fn parsed(files: &[String]) -> Vec<Automaton> {
    files.iter().map(|text| text.parse().unwrap()).collect()
}

fn certifying(mut options: Options) -> Options {
    options.certificate = true;
    options
}

/// What the checker finds that `certificate` proves.
#[track_caller]
fn claim(certificate: Option<Certificate>, files: &[String], context: &str) -> String {
    let certificate = certificate.unwrap_or_else(|| panic!("no certificate, {context}"));
    let named: Vec<(&str, &[u8])> = files.iter().map(|text| ("file", text.as_bytes())).collect();
    let verified = incl_verify::verify(certificate.as_str().as_bytes(), &named, || false);
    verified.unwrap_or_else(|error| panic!("{error}\n{context}\n{}\n{certificate}", files.join("\n"))).to_string()
}

#[track_caller]
fn assert_certified(report: Decision, files: &[String], context: &str) {
    let expected = if matches!(report.verdict, Verdict::Included) { "included" } else { "not included" };
    assert_eq!(claim(report.certificate, files, context), expected, "{context}");
}

/// Certifies `count` problems, and counts the inclusions by what `kind` says of their reports.
fn certify_all(
    count: u64,
    options: impl Fn(&mut Rng) -> Options,
    kind: impl Fn(&Decision) -> String,
) -> BTreeMap<String, usize> {
    let mut tally = BTreeMap::new();
    for (seed, mut rng) in cases(40 << 32, count) {
        let (files, options) = (files(&mut rng), certifying(options(&mut rng)));
        let (automata, context) = (parsed(&files), format!("seed {seed}, {options:?}"));
        let report = incl::check_with(&automata[0], &Vec::from_iter(&automata[1..]), &options, &Budget::new());
        let report = report.unwrap_or_else(|error| panic!("{error}, {context}"));
        *tally.entry(kind(&report)).or_default() += usize::from(matches!(report.verdict, Verdict::Included));
        assert_certified(report, &files, &context);
    }
    tally
}

fn decider(report: &Decision) -> String {
    report.stats.decided_by.unwrap().to_owned()
}

/// The first of `enabled` is preferred, and the shortcuts that decide by themselves are otherwise off.
fn only(enabled: &[Shortcut], rng: &mut Rng) -> Options {
    let mut options = Options::default().without_shortcuts();
    let keeps_conditions = rng.bool();
    options.disabled.retain(|own| !(enabled.contains(own) || keeps_conditions && *own == Shortcut::Conditions));
    (options.preferred, options.local_letters) = (enabled.first().copied(), chance(rng, 30));
    options
}

#[test]
fn every_verdict_is_certified_under_any_options() {
    let tally = certify_all(1500, generate::options, decider);
    assert!(["trim", "mirror", "subsets", "search"].iter().all(|stage| tally[*stage] >= 10), "{tally:?}");
}

#[test]
fn each_procedure_that_proves_has_a_certificate() {
    use Shortcut::*;
    let lists: [&[Shortcut]; 7] = [
        &[Mirror],
        &[Subsets],
        &[Simulation],
        &[Breakpoint],
        &[Breakpoint, Subsets],
        &[Universality],
        &[Universality, Subsets, Breakpoint],
    ];
    for enabled in lists {
        let tally = certify_all(600, |rng| only(enabled, rng), decider);
        assert!(tally[enabled[0].name()] >= 10 && tally["search"] >= 1, "{enabled:?}: {tally:?}");
    }
}

#[test]
fn a_certificate_follows_the_quotients_of_b() {
    for enabled in [&[Shortcut::Quotient][..], &[Shortcut::Quotient, Shortcut::Subsets]] {
        let links = |report: &Decision| {
            report.certificate.as_ref().unwrap().as_str().matches("\nlink ").count().min(4).to_string()
        };
        let tally = certify_all(1000, |rng| only(enabled, rng), links);
        assert!(tally["4"] >= 10, "{tally:?}");
    }
}

#[test]
fn equivalence_is_certified_either_way() {
    let mut tally = BTreeMap::<_, usize>::new();
    for (seed, mut rng) in cases(41 << 32, 600) {
        let files = &files(&mut rng)[..2];
        let (automata, options) = (parsed(files), certifying(generate::options(&mut rng)));
        let answer = Question::equivalent(&automata[0], &automata[1]).ask(&options, &Budget::new()).unwrap();
        let expected = if matches!(answer.verdict, Verdict::Included) { "equivalent" } else { "not equivalent" };
        assert_eq!(claim(answer.certificate, files, &format!("seed {seed}")), expected);
        *tally.entry((expected, answer.accepted_by)).or_default() += 1;
    }
    assert!(tally.len() == 3 && tally.values().all(|&count| count >= 20), "{tally:?}");
}

#[test]
fn disjointness_emptiness_and_universality_are_certified_either_way() {
    let mut tally = BTreeMap::<_, usize>::new();
    for (seed, mut rng) in cases(43 << 32, 600) {
        let files = files(&mut rng);
        let (automata, options) = (parsed(&files), certifying(generate::options(&mut rng)));
        let all = Vec::from_iter(&automata);
        for (question, yes, files) in [
            (Question::disjoint(all[0], &all[1..]), "disjoint", &files[..]),
            (Question::empty(all[0]), "empty", &files[..1]),
            (Question::universal(&all), "universal", &files[..]),
        ] {
            let answer = question.ask(&options, &Budget::new()).unwrap();
            let expected = if matches!(answer.verdict, Verdict::Included) { yes.into() } else { format!("not {yes}") };
            assert_eq!(claim(answer.certificate, files, &format!("seed {seed}")), expected);
            *tally.entry(expected).or_default() += 1;
        }
    }
    assert!(tally.len() == 6 && tally.values().all(|&count| count >= 10), "{tally:?}");
}

#[test]
fn an_incremental_check_is_certified_against_all_its_modules() {
    for (seed, mut rng) in cases(42 << 32, 150) {
        let problem = Problem::union(&mut rng, any_model);
        let files = Vec::from_iter([&problem.a].into_iter().chain(&problem.union).map(Model::text));
        let mut automata = parsed(&files).into_iter();
        let mut remainder = Incremental::new(automata.next().unwrap());
        for (module, known) in automata.zip(2..) {
            remainder.subtract(module).unwrap();
            remainder.check().unwrap();
            let report = remainder.check_with(&certifying(Options::default()), &Budget::new()).unwrap();
            assert_certified(report, &files[..known], &format!("seed {seed}"));
        }
    }
}

#[test]
fn there_is_no_certificate_unless_it_is_asked_for_and_the_verdict_is_known() {
    let a: Automaton = "a,0->0".parse().unwrap();
    let budget = Budget::new();
    assert_eq!(incl::check_with(&a, &[&a], &Options::default(), &budget).unwrap().certificate, None);
    budget.cancel();
    let report = incl::check_with(&a, &[&a], &certifying(Options::default()), &budget).unwrap();
    assert!(matches!(report, Decision { verdict: Verdict::Unknown(_), certificate: None, .. }));
}

#[test]
fn names_stay_text_and_negated_sets_keep_their_meaning() {
    let file = |condition: &str, edges: &str| {
        let header = "HOA: v1\nStart: 7\nAP: 1 \"a \\\"b\\\\\nend é\"";
        format!("{header}\nAcceptance: 2 {condition}\n--BODY--\nState: 7\n{edges}\n--END--\n")
    };
    let a = file("Inf(0) & Fin(1)", "[0] 7 {0}\n[!0] 7 {1}");
    let nondeterministic = "[t] 7\n[0] 7 {1}\n[0] 7 {0 1}";
    for (condition, expected) in [("Fin(!1) & Inf(!0)", "included"), ("Fin(!1) & Inf(!1)", "not included")] {
        let files = [a.clone(), file(condition, nondeterministic)];
        let (automata, options) = (parsed(&files), certifying(Options::default().without_shortcuts()));
        let report = incl::check_with(&automata[0], &[&automata[1]], &options, &Budget::new()).unwrap();
        assert_eq!(claim(report.certificate, &files, condition), expected);
    }
}

#[test]
fn labels_are_widened_where_the_least_letters_are_too_many() {
    let names = String::from_iter((0..20).map(|at| format!(" \"p{at}\"")));
    let file = |condition: &str, edges: String| {
        format!("HOA: v1 Start: 0 AP: 20{names} Acceptance: 1 {condition} --BODY-- State: 0 {edges} --END--")
    };
    let any = Vec::from_iter((0..20).map(|at| at.to_string())).join("|");
    let member = |at| file("Inf(0)", format!("[{at}] 0 {{0}} [!{at}] 0"));
    let files =
        Vec::from_iter([file("Inf(0)", format!("[{any}] 0 {{0}} [t] 0"))].into_iter().chain((0..20).map(member)));
    for files in [&files[..], &files[..20]] {
        let (automata, options) = (parsed(files), certifying(Options::default()));
        let report = incl::check_with(&automata[0], &Vec::from_iter(&automata[1..]), &options, &Budget::new()).unwrap();
        let is_written_out = report.certificate.as_ref().unwrap().as_str().contains("link X19 in B20");
        assert_eq!(is_written_out, files.len() == 21);
        assert_certified(report, files, "a union");
    }
}
