//! Certificates of version 2: each verdict is verified, and no certificate passes for a near miss with the other verdict.

use std::collections::BTreeMap;

use incl::{Automaton, Budget, DeadEnds, Options, Question, Relation, Shortcut, Verdict};
use incl_verify::{Error, Reading, Verified};

use super::forgeries::changed;
use super::{any_model, certifying, over_symbols};
use crate::nested;
use crate::questions::{alternating::Alternating, formula::Formula};
use crate::support::generate::{self, Kind};
use crate::support::{Condition, Model, Rng, cases, chance, pick, rewrite};

/// Each text is a formula after `ltl:`, or a file.
#[derive(Debug, Clone)]
struct Case {
    relation: Relation,
    operands: Vec<String>,
    assumptions: Vec<String>,
    hidden: Vec<&'static str>,
    is_finite: bool,
    stutters: bool,
}

impl Case {
    /// Some relation on as many of the `operands` as it takes.
    fn of(rng: &mut Rng, mut operands: Vec<String>) -> Case {
        let relation = if chance(rng, 30) { Relation::Included } else { pick(rng, Relation::ALL) };
        operands.truncate(match relation {
            Relation::Empty => 1,
            Relation::Equivalent => 2,
            _ => 2 + usize::from(chance(rng, 25)),
        });
        Case { relation, operands, assumptions: Vec::new(), hidden: Vec::new(), is_finite: false, stutters: false }
    }

    /// Whether it holds, and the certificate. `None` if the question is refused for a cause that a random one may have.
    fn certified(&self, options: Options) -> Option<(bool, String)> {
        let read = |text: &String| text.strip_prefix("ltl:").map_or_else(|| text.parse(), Automaton::from_ltl).unwrap();
        let [operands, assumptions] =
            [&self.operands, &self.assumptions].map(|all| Vec::from_iter(all.iter().map(read)));
        let operands = Vec::from_iter(&operands);
        let (left, right) = operands.split_at(self.relation.has_left().into());
        let question = Question::new(self.relation, left, right).hiding(self.hidden.iter().copied());
        let mut options = certifying(options);
        let reading = &mut options.reading;
        (reading.union, reading.finite, reading.free) =
            (true, self.is_finite, ["p", "q", "r"].map(str::to_owned).into());
        reading.dead_ends = Some(if self.stutters { DeadEnds::Stutter } else { DeadEnds::Ignore });
        let causes = ["the assumptions rule out", "cannot hide", "several automata must accept", "no initial state"];
        match assumptions.iter().fold(question, Question::assuming).ask(&options, &Budget::new()) {
            Ok(it) => Some((matches!(it.verdict, Verdict::Included), it.certificate.unwrap().to_string())),
            Err(error) if causes.iter().any(|cause| error.to_string().contains(cause)) => None,
            Err(error) => panic!("{error}: {self:#?}"),
        }
    }

    fn verify(&self, certificate: &str) -> Result<Verified, Error> {
        fn named(text: &String) -> (&str, &[u8]) {
            if text.starts_with("ltl:") { (text, &[]) } else { ("file", text.as_bytes()) }
        }
        let mut reading = Reading::default();
        (reading.assume, reading.hide) = (self.assumptions.iter().map(named).collect(), self.hidden.clone());
        (reading.finite, reading.stutter) = (self.is_finite, self.stutters);
        reading.trust_conversions = self.operands.iter().any(|text| text.starts_with("Nested"));
        incl_verify::verify_with(
            certificate.as_bytes(),
            &Vec::from_iter(self.operands.iter().map(named)),
            &reading,
            || false,
        )
    }
}

/// The lines of `certificate`, with the conversions of `other`, so that the checker comes as far as the proof.
fn with_conversions(certificate: &str, other: &str) -> String {
    let is_conversion = |line: &&str| line.starts_with("conversion ");
    let (first, rest) = (certificate.lines().take(2), certificate.lines().skip(2).filter(|line| !is_conversion(line)));
    Vec::from_iter(first.chain(other.lines().filter(is_conversion)).chain(rest)).join("\n")
}

/// `draw` gives a case and a near miss. Each of the `expected` claims, lines and broken rules must come up.
#[track_caller]
fn campaign(first_seed: u64, count: u64, draw: impl Fn(&mut Rng) -> [Case; 2], expected: &[&str]) {
    let mut tally = BTreeMap::<String, usize>::new();
    for (seed, mut rng) in cases(first_seed << 32, count) {
        let (both, rng) = (draw(&mut rng), &mut rng);
        let answers = both.each_ref().map(|case| {
            let mut options = if chance(rng, 60) { Options::default() } else { generate::options(rng) };
            (options.nac, options.preferred) =
                (None, chance(rng, 50).then_some(Shortcut::Induction).or(options.preferred));
            // Without them, three states can have millions of summaries.
            options.disabled.retain(|&shortcut| shortcut != Shortcut::Antichains);
            let (holds, certificate) = case.certified(options)?;
            let verified =
                case.verify(&certificate).unwrap_or_else(|it| panic!("seed {seed}: {it}\n{case:#?}\n{certificate}"));
            let claim = if holds { case.relation.yes() } else { case.relation.no() };
            assert_eq!(verified.claim.to_string(), claim, "seed {seed}");
            let keywords = certificate.lines().filter_map(|line| line.split(' ').next());
            keywords.chain([claim]).for_each(|word| *tally.entry(word.into()).or_default() += 1);
            Some((holds, certificate))
        });
        let [Some(first), Some(second)] = &answers else { continue };
        for (source, target, case) in [(first, second, &both[1]), (second, first, &both[0])] {
            let (mut certificate, mut line) = (with_conversions(&source.1, &target.1), 1);
            for round in 0..if source.0 == target.0 { 0 } else { 8 } {
                let forgery = if round == 0 { certificate.clone() } else { changed(&certificate, line, rng) };
                match case.verify(&with_conversions(&forgery, &target.1)) {
                    Ok(verified) => panic!("seed {seed}: `{verified}` is false, but passes:\n{case:#?}\n{forgery}"),
                    Err(Error::Invalid(flaw)) => {
                        *tally.entry(format!("rule {}", flaw.rule)).or_default() += 1;
                        (certificate, line) = (forgery, flaw.line);
                    }
                    Err(_) => {}
                }
            }
        }
    }
    expected.iter().for_each(|word| assert!(tally.contains_key(*word), "no `{word}` in {tally:?}"));
}

/// An operand, and nearly the same one.
type Twins = [String; 2];

fn formulas(rng: &mut Rng, depth: u32) -> Twins {
    let past = pick(rng, &[0, 0, 30]);
    let formula = Formula::drawn(rng, depth, past);
    [format!("ltl:{formula}"), format!("ltl:{}", formula.mutated(rng))]
}

fn models(rng: &mut Rng, model: &Model) -> Twins {
    [model.text(), rewrite::mutate(rng, model).text()]
}

fn automata(rng: &mut Rng) -> Twins {
    let model = any_model(rng);
    models(rng, &model)
}

/// A case, and the same with one operand changed. The first two operands are often twins, so that the answer is often yes.
fn near_cases(rng: &mut Rng, mut draw: impl FnMut(&mut Rng) -> Twins, assumptions: usize) -> [Case; 2] {
    let mut twins = [(); 3].map(|()| draw(rng));
    if chance(rng, 40) {
        twins[1] = twins[0].clone();
    }
    let mut case = Case::of(rng, twins.iter().map(|both| both[0].clone()).collect());
    case.assumptions = (0..assumptions).map(|_| draw(rng)[0].clone()).collect();
    let (mut near, place) = (case.clone(), rng.usize(..case.operands.len()));
    near.operands[place].clone_from(&twins[place][1]);
    [case, near]
}

fn formula_or_automaton(rng: &mut Rng) -> Twins {
    if rng.bool() { formulas(rng, 3) } else { automata(rng) }
}

const CLAIMS: [&str; 8] =
    ["included", "not included", "equivalent", "not equivalent", "empty", "not empty", "universal", "not universal"];

#[test]
fn questions_about_formulas_are_certified() {
    let expected = [&CLAIMS[..], &["disjoint", "not disjoint", "never", "rule tableau", "rule claim"]].concat();
    campaign(60, 400, |rng| near_cases(rng, |rng| formulas(rng, 3), 0), &expected);
}

#[test]
fn formulas_stand_beside_automata_and_under_assumptions() {
    let draw = |rng: &mut Rng| {
        let assumptions = rng.usize(..3);
        near_cases(rng, formula_or_automaton, assumptions)
    };
    campaign(61, 300, draw, &[&CLAIMS[..], &["product", "link", "rule tableau", "rule cover"]].concat());
    let symbols = |rng: &mut Rng| {
        let model = over_symbols(rng);
        models(rng, &model)
    };
    campaign(62, 80, |rng| near_cases(rng, symbols, 1), &["product", "link", "included", "not included"]);
}

#[test]
fn hidden_propositions_are_certified() {
    let draw = |rng: &mut Rng| {
        let hidden = pick(rng, &[&["p"][..], &["q"], &["q"], &["p", "q"]]);
        let [case, near] = near_cases(rng, formula_or_automaton, 0);
        [
            Case { hidden: hidden.to_vec(), ..case },
            Case { hidden: if rng.bool() { hidden.to_vec() } else { Vec::new() }, ..near },
        ]
    };
    campaign(63, 200, draw, &["included", "not included", "equivalent", "not disjoint", "hide", "rule tableau"]);
}

#[test]
fn runs_that_stutter_are_certified() {
    let draw = |rng: &mut Rng| {
        let vocabulary = generate::propositions(rng);
        let mut system = generate::model(rng, vocabulary, Kind::Buchi, 4).with_condition(Condition::And(Vec::new()));
        let stop = rng.usize(..system.states);
        system.edges.retain(|edge| edge.source != stop);
        let mut both = near_cases(rng, formula_or_automaton, 0);
        for case in &mut both {
            (case.operands[0], case.stutters) = (system.text(), case.relation.has_left());
        }
        both
    };
    campaign(64, 150, draw, &["included", "not included", "not equivalent", "disjoint", "link", "rule claim"]);
}

#[test]
fn alternating_automata_are_certified() {
    // Two of them in one question, or three states, can take seconds.
    let small = |rng: &mut Rng| loop {
        let text = Alternating::random(rng).text();
        if !text.contains("State: 2") {
            break text;
        }
    };
    let draw = |rng: &mut Rng| {
        let mut both = near_cases(rng, |rng| formulas(rng, 2), 0);
        let place = rng.usize(..both[0].operands.len());
        both.iter_mut().for_each(|case| case.operands[place] = small(rng));
        both
    };
    campaign(65, 60, draw, &["included", "not included", "empty", "not empty", "link", "rule claim"]);
}

#[test]
fn finite_words_are_certified() {
    let draw = |rng: &mut Rng| {
        let (is_over_symbols, assumptions) = (rng.bool(), rng.usize(..2));
        let operand = |rng: &mut Rng| {
            let model = if is_over_symbols { over_symbols(rng) } else { generate::buchi(rng, 4) };
            let near = rewrite::mutate(rng, &model).with_condition(model.condition.clone());
            [model, near].map(|mut model| {
                let finals =
                    Vec::from_iter((0..model.states).map(|state| model.marks_of_state(state).unwrap_or(1) & 1));
                model.edges.iter_mut().for_each(|edge| edge.marks = finals[edge.source]);
                model.text()
            })
        };
        near_cases(rng, operand, assumptions).map(|case| Case { is_finite: true, ..case })
    };
    campaign(66, 200, draw, &[&CLAIMS[..6], &["not universal", "disjoint", "product", "rule claim"]].concat());
}

#[test]
fn nested_words_are_certified() {
    let draw = |rng: &mut Rng| {
        let (letters, is_finite) = (pick(rng, &nested::ALPHABETS), chance(rng, 30));
        let operand = |rng: &mut Rng| {
            let states = rng.usize(1..=3);
            let model = nested::random_model(rng, letters, states);
            [nested::script(&model, letters), nested::script(&nested::variant(rng, &model, letters), letters)]
        };
        near_cases(rng, operand, 0).map(|case| Case { is_finite, ..case })
    };
    campaign(67, 200, draw, &[&CLAIMS[..], &["not disjoint", "matched", "rule summaries", "rule claim"]].concat());
}

#[test]
fn many_conjuncts_that_persist_are_refuted_together() {
    let chain = String::from_iter((0..40).map(|at| format!("F G(a{at} <-> a{}) & ", at + 1)));
    let operands = vec![format!("ltl:{chain}F G(a40 xor a0)")];
    let case = Case { relation: Relation::Empty, operands, ..Case::of(&mut Rng::with_seed(0), Vec::new()) };
    let (holds, certificate) = case.certified(Options::default()).unwrap();
    assert!(holds && case.verify(&certificate).is_ok());
}

#[test]
fn a_summary_of_unreachable_paths_is_a_symbol_too() {
    let script = |calls: &str, internal: &str, returns: &str| {
        format!(
            "NestedWordAutomaton m = (callAlphabet = {{c}}, internalAlphabet = {{i j}}, returnAlphabet = {{r}}, states = {{p q s}}, \
             initialStates = {{INITIAL}}, finalStates = {{FINAL}}, callTransitions = {{{calls}}}, internalTransitions = {{{internal}}}, \
             returnTransitions = {{{returns}}});"
        )
    };
    let a = script("(p c q) (q c s)", "(q i s) (q i q) (s i s)", "(p s r s) (q p r s) (s s r p) (s q r s) (s q r q)");
    let b = script(
        "(p c q) (q c p) (q c q) (s c s) (s c q)",
        "(p i p) (p i s) (p j s) (p j q) (q i p) (s i p) (s i s) (s i q)",
        "(p p r s) (p s r p) (p s r s) (p q r p) (q p r s) (q s r p) (s p r q) (s s r p) (s s r s) (s s r q) (s q r q)",
    );
    let operands =
        vec![a.replace("INITIAL", "s").replace("FINAL", "s"), b.replace("INITIAL", "p").replace("FINAL", "q s")];
    let case = Case { relation: Relation::Included, operands, ..Case::of(&mut Rng::with_seed(0), Vec::new()) };
    let mut options = Options::default().without_shortcuts();
    options.disabled.retain(|&shortcut| shortcut != Shortcut::Antichains);
    let (holds, certificate) = case.certified(options).unwrap();
    assert!(holds && certificate.contains("matched 1 1") && case.verify(&certificate).is_ok(), "{certificate}");
}
