//! Tests of the reference checker and the generators, on which the other property tests rest.

use crate::support::generate::{self, Kind, Problem};
use crate::support::reference::{Answer, accepts, inclusion};
use crate::support::{Condition, Lasso, Model, Rng, cases, pick, rewrite};

fn any_model(rng: &mut Rng) -> Model {
    let (vocabulary, kind) = (generate::propositions(rng), pick(rng, Kind::ALL));
    generate::model(rng, vocabulary, kind, 3)
}

#[test]
fn membership_follows_the_condition() {
    let infinitely_many_a = Model::compact("ab", "0a*0 0b0");
    assert!(accepts(&infinitely_many_a, &Lasso::compact("b", "ba")));
    assert!(!accepts(&infinitely_many_a, &Lasso::compact("aa", "b")));
    let finitely_many_a = infinitely_many_a.with_condition(Condition::fin(0));
    assert!(!accepts(&finitely_many_a, &Lasso::compact("b", "ba")));
    assert!(accepts(&finitely_many_a, &Lasso::compact("aa", "b")));
}

#[test]
fn a_run_may_need_several_rounds_of_the_cycle() {
    let model = Model::compact("ab", "0a0 0a1 1a2 2a*0");
    assert!(accepts(&model, &Lasso::compact("", "a")));
    assert!(!accepts(&model, &Lasso::compact("b", "a")));
}

#[test]
fn a_union_covers_what_neither_part_does() {
    let everything = Model::compact("ab", "0a*0 0b*0");
    let parts = [Model::compact("ab", "0a*0 0b0"), Model::compact("ab", "0a0 0b0 0b1 1b*1")];
    assert_eq!(inclusion(&everything, &parts), Answer::Included);
    assert!(matches!(inclusion(&everything, &parts[..1]), Answer::NotIncluded(_)));
    assert!(matches!(inclusion(&everything, &parts[1..]), Answer::NotIncluded(_)));
}

#[test]
fn inclusion_agrees_with_membership() {
    for (seed, mut rng) in cases(0, 200) {
        let problem = Problem::near_miss(&mut rng, any_model);
        let separates = |word: &Lasso| problem.is_refuted_by(word);
        match inclusion(&problem.a, &problem.union) {
            Answer::NotIncluded(word) => assert!(separates(&word), "seed {seed}: {word:?}\n{problem}"),
            Answer::Included => {
                let word = (0..50).map(|_| Lasso::random(&mut rng, &problem.a.vocabulary, 4)).find(separates);
                assert_eq!(word, None, "seed {seed}\n{problem}");
            }
            Answer::TooLarge => {}
        }
    }
}

#[test]
fn rewrites_keep_the_language() {
    for (seed, mut rng) in cases(0, 200) {
        let model = any_model(&mut rng);
        let rewritten = rewrite::equivalent(&mut rng, &model);
        for _ in 0..30 {
            let word = Lasso::random(&mut rng, &model.vocabulary, 4);
            assert_eq!(accepts(&model, &word), accepts(&rewritten, &word), "seed {seed}: {word:?}\n{}", model.text());
        }
    }
}
