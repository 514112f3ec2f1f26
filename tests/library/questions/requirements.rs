//! Sets of requirements, against asking about every subset and every subformula.

use std::time::Duration;

use incl::{Automaton, Budget, Finding, Options, Outcome, Question, Reason, Requirements, Shortcut};

use super::formula::Formula;
use super::{ask, ltl};
use crate::support::{Lasso, cases, chance};

fn check(requirements: Requirements) -> Vec<Finding> {
    requirements.check(&Options::default(), &Budget::new()).unwrap()
}

fn is_valid(formula: &str) -> bool {
    ask(&Question::universal(&[&ltl(formula)]), &Options::default()).is_none()
}

#[test]
fn conflicts_and_implications_are_real_and_least() {
    let mut outcomes = Vec::new();
    for (seed, mut rng) in cases(55 << 32, 100) {
        // Some have names of their own, so that there are several groups.
        let texts = Vec::from_iter((0..5).map(|_| {
            let text = Formula::drawn(&mut rng, 2, 10).to_string();
            if chance(&mut rng, 30) { text.replace('p', "u").replace('q', "v") } else { text }
        }));
        let assumed = if seed % 3 == 0 { "G(p -> u)" } else { "1" };
        let (members, assumption) = (Vec::from_iter(texts.iter().map(|text| ltl(text))), ltl(assumed));
        let findings = check(Requirements::new(&Vec::from_iter(&members)).assuming_any(&[&assumption]));
        let implies = |set: &[usize], goal: &str| {
            is_valid(&format!(
                "{assumed}{} -> ({goal})",
                String::from_iter(set.iter().map(|&it| format!(" & ({})", texts[it])))
            ))
        };
        let without = |set: &[usize], place| Vec::from_iter(set.iter().copied().filter(|&other| other != place));
        let is_least =
            |set: &[usize], goal: &str| implies(set, goal) && set.iter().all(|&it| !implies(&without(set, it), goal));
        let peaceful = Vec::from_iter((0..5).filter(|&place| findings[place].outcome != Outcome::Conflicts));
        assert!(!implies(&peaceful, "0"), "seed {seed}: {texts:?}");
        for (place, Finding { outcome, others, .. }) in findings.iter().enumerate() {
            let is_right = match outcome {
                Outcome::Conflicts => is_least(&[&others[..], &[place]].concat(), "0"),
                Outcome::Valid => implies(&[], &texts[place]),
                Outcome::Follows => {
                    is_least(others, &texts[place]) && others.iter().all(|it| *it != place && peaceful.contains(it))
                }
                _ => *outcome == Outcome::Independent && !implies(&without(&peaceful, place), &texts[place]),
            };
            assert!(is_right, "seed {seed}: {texts:?}, {:?}", findings[place]);
            outcomes.push(*outcome);
        }
    }
    assert!(
        [Outcome::Conflicts, Outcome::Valid, Outcome::Follows, Outcome::Independent]
            .iter()
            .all(|it| outcomes.contains(it))
    );
}

/// The text of each subformula that has a proposition, and that of the whole with `z` in its place.
fn replacements(formula: &Formula) -> Vec<(String, String)> {
    let mut all = match formula {
        Formula::Atom(_) => Vec::new(),
        Formula::Unary(operator, inner) => {
            let around = |(part, whole)| (part, format!("{operator}({whole})"));
            // `GF` is two operators.
            let half = (operator.len() == 2)
                .then(|| (format!("{}({inner})", &operator[1..]), format!("{}(z)", &operator[..1])));
            replacements(inner).into_iter().map(around).chain(half).collect()
        }
        Formula::Binary(operator, operands) => {
            let [a, b] = &**operands;
            let first = replacements(a).into_iter().map(|(part, whole)| (part, format!("({whole}) {operator} ({b})")));
            first
                .chain(replacements(b).into_iter().map(|(part, whole)| (part, format!("({a}) {operator} ({whole})"))))
                .collect()
        }
    };
    all.push((formula.to_string(), "z".to_owned()));
    all.retain(|(part, _)| part.contains(['p', 'q']));
    all
}

#[test]
fn a_requirement_is_vacuous_if_some_subformula_could_be_anything() {
    let mut outcomes = Vec::new();
    for (seed, mut rng) in cases(56 << 32, 100) {
        let (model, formulas) = (Formula::random(&mut rng, 2), [(); 3].map(|()| Formula::drawn(&mut rng, 2, 10)));
        let members = formulas.each_ref().map(|formula| ltl(&formula.to_string()));
        let (given, mut options) = (ltl(&model.to_string()), Options::default());
        options.disabled.extend((seed % 4 == 0).then_some(Shortcut::Together));
        let findings =
            Requirements::new(&members.each_ref()).of_model(&[&given]).check(&options, &Budget::new()).unwrap();
        for (formula, finding) in formulas.iter().zip(&findings) {
            let holds = |text: &str| is_valid(&format!("({model}) -> ({text})"));
            let free = Vec::from_iter(
                replacements(formula).into_iter().filter(|(_, whole)| holds(whole)).map(|(part, _)| part),
            );
            let is_right = match (finding.outcome, &finding.counterexample, &finding.subformula) {
                (Outcome::Fails, Some(found), None) => {
                    let word = Lasso::from(&found.word);
                    model.holds(&word) && !formula.holds(&word)
                }
                (Outcome::Vacuous, None, Some(part)) => free.contains(part),
                (outcome, ..) => outcome == Outcome::Holds && holds(&formula.to_string()) && free.is_empty(),
            };
            assert!(is_right, "seed {seed}: {model} and {formula}: {finding:?}");
            outcomes.push(finding.outcome);
        }
    }
    assert!([Outcome::Holds, Outcome::Vacuous, Outcome::Fails].iter().all(|it| outcomes.contains(it)));
}

#[test]
fn without_time_everything_is_unknown() {
    let (member, model) = (ltl("G(request -> F grant)"), Automaton::from_path("fixtures/arbiter.hoa").unwrap());
    for model in [&[][..], &[&model]] {
        let findings = check(Requirements::new(&[&member]).of_model(model).each_within(Duration::ZERO));
        assert_eq!((findings[0].outcome, findings[0].reason), (Outcome::Unknown, Some(Reason::Timeout)));
    }
}

#[test]
fn requirements_that_are_easy_alone_are_not_held_up_by_their_conjunction() {
    let fair = |first: usize| {
        let pairs = Vec::from_iter((first..first + 14).map(|client| format!("(GF r{client} -> GF g{})", client + 1)));
        ltl(&format!("{} -> G(r{first} -> F g{first})", pairs.join(" & ")))
    };
    // One client at a time asks, and is answered at once.
    let only =
        |true_one| Vec::from_iter((0..32).map(|p| format!("{}{p}", if p == true_one { "" } else { "!" }))).join("&");
    let names: String = (0..16).map(|client| format!(r#" "r{client}" "g{client}""#)).collect();
    let asking: String = (0..16).map(|client| format!("[{}] {} ", only(2 * client), client + 1)).collect();
    let served: String = (0..16).map(|client| format!("State: {} [{}] 0 ", client + 1, only(2 * client + 1))).collect();
    let text = format!("HOA: v1 Start: 0 AP: 32{names} Acceptance: 0 t --BODY-- State: 0 {asking}{served}--END--");
    let model: Automaton = text.parse().unwrap();
    let (members, budget) = ([fair(0), fair(1)], Budget::new().with_timeout(Duration::from_secs(15)));
    let requirements = Requirements::new(&members.each_ref()).of_model(&[&model]).seeking_vacuity(false);
    let findings = requirements.check(&Options::default(), &budget).unwrap();
    assert!(findings.iter().all(|finding| finding.outcome == Outcome::Holds), "{findings:?}");
}
