//! `intersect`, `union` and `subtract`, beside the naive reference.

use incl::{Automaton, Budget, Error, Options, Question, Verdict};

use super::{any_kind, parsed};
use crate::support::generate::{self, Kind};
use crate::support::{Lasso, Model, Vocabulary, cases, chance, reference};

fn holds(question: Question) -> bool {
    matches!(question.ask(&Options::default(), &Budget::new()).unwrap().verdict, Verdict::Included)
}

#[test]
fn each_result_accepts_the_words_that_it_should() {
    let (budget, mut seen) = (&Budget::new(), [[0; 2]; 3]);
    for (seed, mut rng) in cases(0, 200) {
        let (rng, count) = (&mut rng, 1 + seed as usize % 3);
        let reads_symbols = chance(rng, 30);
        let models = Vec::from_iter((0..count).map(|_| match reads_symbols {
            true => {
                let vocabulary = Vocabulary::Symbols(rng.usize(1..=3));
                generate::model(rng, vocabulary, Kind::Buchi, 3)
            }
            false => any_kind(rng),
        }));
        let automata = Vec::from_iter(models.iter().map(parsed));
        let (all, others) = (Vec::from_iter(&automata), Vec::from_iter(&automata[1..]));
        let made = [incl::intersect(&all, budget), incl::union(&all, budget), incl::subtract(all[0], &others, budget)];
        // What is written must say the same.
        let made = made.map(|made| {
            let mut text = Vec::new();
            made.unwrap().write(&mut text).unwrap();
            String::from_utf8(text).unwrap().parse::<Automaton>().unwrap()
        });
        let vocabulary = if reads_symbols { Vocabulary::Symbols(3) } else { Vocabulary::Propositions(vec![0, 1, 2]) };
        let mut words = Vec::from_iter((0..12).map(|_| Lasso::random(rng, &vocabulary, 3)));
        // Random words are seldom accepted.
        for (model, others) in models.iter().map(|model| (model, &[][..])).chain([(&models[0], &models[1..])]) {
            if let reference::Answer::NotIncluded(word) = reference::inclusion(model, others) {
                words.push(word);
            }
        }
        for word in words {
            let accepts = |model: &Model| reference::accepts(model, &word);
            let is_left = accepts(&models[0]) && !models[1..].iter().any(accepts);
            let expected = [models.iter().all(accepts), models.iter().any(accepts), is_left];
            let found = made.each_ref().map(|made| incl::accepts(made, &word.text(&vocabulary), budget).unwrap());
            assert_eq!(found, expected, "seed {seed}, {word:?}");
            (0..3).filter(|_| count > 1).for_each(|kind| seen[kind][usize::from(found[kind])] += 1);
        }
        // No word is too many, and none is missing.
        let [both, either, rest] = &made;
        assert!(all.iter().all(|it| holds(Question::included(both, &[it]))), "seed {seed}");
        assert!(all.iter().all(|it| holds(Question::included(it, &[either]))), "seed {seed}");
        assert!(holds(Question::included(either, &all)) && holds(Question::included(rest, &all[..1])), "seed {seed}");
        assert!(holds(Question::disjoint(rest, &others)), "seed {seed}");
        assert!(holds(Question::included(all[0], &[&others[..], &[rest]].concat())), "seed {seed}");
        let missed = incl::subtract(all[0], &[both], budget).unwrap();
        assert!(holds(others.iter().copied().fold(Question::empty(&missed), Question::assuming)), "seed {seed}");
    }
    assert!(seen.as_flattened().iter().all(|&count| count > 50), "{seen:?}");
}

#[test]
fn buchi_conditions_give_no_fin_and_no_choice() {
    for (seed, mut rng) in cases(0, 100) {
        let automata = [Kind::Buchi, Kind::GeneralizedBuchi, Kind::Constant].map(|kind| {
            let vocabulary = generate::propositions(&mut rng);
            parsed(&generate::model(&mut rng, vocabulary, kind, 4))
        });
        for combine in [incl::intersect, incl::union] {
            let condition = combine(&automata.each_ref(), &Budget::new()).unwrap().condition().unwrap().to_string();
            assert!(!condition.contains("Fin") && !condition.contains('|'), "seed {seed}: {condition}");
        }
    }
}

#[test]
fn the_words_of_formulas_are_bound_to_the_names_of_all_operands() {
    let (budget, formula) = (&Budget::new(), |text| Automaton::from_ltl(text).unwrap());
    let (response, often) = (Automaton::from_path("fixtures/response.hoa").unwrap(), formula("GFgrant"));
    for (made, expected) in [
        (incl::intersect(&[&often, &response], budget), "GF grant"),
        (incl::union(&[&often, &response], budget), "G(request -> F grant)"),
        (incl::subtract(&response, &[&often], budget), "G(request -> F grant) & FG !grant"),
    ] {
        assert!(holds(Question::equivalent(&made.unwrap(), &formula(expected))), "{expected}");
    }
    let symbols = Automaton::from_path("fixtures/worker.ba").unwrap();
    assert!(matches!(incl::union(&[&response, &symbols], budget), Err(Error::Input(_))));
    assert!(matches!(incl::intersect(&[], budget), Err(Error::Input(_))));
}
