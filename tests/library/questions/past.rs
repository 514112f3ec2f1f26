//! The past operators, against their values on all short lassos.

use incl::{Automaton, Budget, Options, Question, Rejection, Verdict};

use super::formula::Formula;
use super::{accepts, ask, assert_mixed, judge, ltl, options, short_lassos, two_propositions};
use crate::support::generate::{self, Kind};
use crate::support::{Lasso, cases, pick, reference};

#[test]
fn a_formula_with_the_past_is_empty_or_universal_as_its_values_on_short_lassos_are() {
    let (lassos, mut answers) = (short_lassos(), Vec::new());
    for (seed, mut rng) in cases(53 << 32, 1000) {
        let formula = Formula::drawn(&mut rng, 4, 40);
        let given = ltl(&formula.to_string());
        for (question, value) in [(Question::empty(&given), true), (Question::universal(&[&given]), false)] {
            let answer = ask(&question, &Options::default());
            let witness = answer.as_ref().map_or(&lassos[..], std::slice::from_ref);
            assert_eq!(
                witness.iter().any(|word| formula.holds(word) == value),
                answer.is_some(),
                "seed {seed}: {formula}"
            );
            answers.push(answer.is_none());
        }
    }
    assert_mixed(&answers);
}

#[test]
fn long_words_are_evaluated_as_short_ones_are() {
    let (lassos, mut answers) = (short_lassos(), Vec::new());
    for (seed, mut rng) in cases(55 << 32, 150) {
        // The delay makes each word of the question long, and puts any short one after it.
        let (formula, delay) = (Formula::drawn(&mut rng, 4, 0), rng.usize(64..200));
        let answer = ask(&Question::empty(&ltl(&format!("X[{delay}] ({formula})"))), &Options::default());
        let is_met = |word: &Lasso| {
            let mut letters = word.prefix.iter().chain(word.cycle.iter().cycle()).copied().skip(delay);
            let prefix = Vec::from_iter(letters.by_ref().take(word.prefix.len().saturating_sub(delay)));
            formula.holds(&Lasso { prefix, cycle: letters.take(word.cycle.len()).collect() })
        };
        let is_right = answer.as_ref().map_or_else(|| !lassos.iter().any(|word| formula.holds(word)), is_met);
        assert!(is_right, "seed {seed}: {formula} after {delay}");
        answers.push(answer.is_some());
    }
    assert!(answers.iter().filter(|&&has_word| has_word).count() > 75);
}

#[test]
fn the_past_stands_beside_other_operands_and_is_translated() {
    let (budget, mut answers) = (Budget::new(), Vec::new());
    for (seed, mut rng) in cases(54 << 32, 150) {
        let [f, g] = [(); 2].map(|()| Formula::drawn(&mut rng, 3, 40));
        let kind = pick(&mut rng, Kind::ALL);
        let model = generate::model(&mut rng, two_propositions(), kind, 3);
        let (a, b, graph) = (ltl(&f.to_string()), ltl(&g.to_string()), model.text().parse::<Automaton>().unwrap());
        let answer = ask(&Question::included(&a, &[&graph, &b]), &options(&mut rng));
        let refutes = |word: &Lasso| f.holds(word) && !g.holds(word) && !reference::accepts(&model, word);
        answers.push(judge(answer, refutes, &mut rng, &format!("seed {seed}: {f} and {g}")));

        let (reduced, complement) = (incl::reduce(&a, &budget).unwrap(), incl::complement(&a).unwrap());
        assert!(reduced.propositions() == a.propositions() && complement.propositions() == a.propositions());
        // `r` copies `q`, so hiding it changes nothing.
        let copied =
            ltl(&format!("G(q <-> r) & ({})", f.to_string().replace('q', "r"))).hiding(&["r"], &budget).unwrap();
        assert_eq!(ask(&Question::equivalent(&a, &copied), &Options::default()), None, "seed {seed}: {f}");
        // A counterexample is confirmed on the formula from before the hiding.
        assert_eq!(
            ask(&Question::universal(&[&copied]), &Options::default()).is_some(),
            ask(&Question::universal(&[&a]), &Options::default()).is_some()
        );
        assert_eq!(
            ask(&Question::empty(&copied), &Options::default()).is_some(),
            ask(&Question::empty(&a), &Options::default()).is_some()
        );
        for _ in 0..8 {
            let word = Lasso::random(&mut rng, &two_propositions(), 4);
            let found = [accepts(&a, &word), accepts(&reduced, &word), !accepts(&complement, &word)];
            assert_eq!(found, [f.holds(&word); 3], "seed {seed}: {f} on {word:?}");
        }
    }
    assert_mixed(&answers);
}

#[test]
fn a_counterexample_has_only_the_names_of_the_question_and_is_explained() {
    let (a, b) = (ltl("!req & X G(req & ack)"), ltl("G(ack -> Y req) | X !ack"));
    let Ok(Verdict::NotIncluded(found)) = incl::check(&a, &b) else { panic!("the first request comes too late") };
    assert!(found.word.cycle()[0].propositions().map(|(name, _)| name).eq(["req", "ack"]));
    let rejection = incl::explain(&ltl("X G(ack -> Y req)"), &found, &Budget::new()).unwrap().rejection;
    assert!(
        matches!(&rejection, Rejection::Violated { part, step: 1, value: false, .. } if part == "req"),
        "{rejection:?}"
    );
}
