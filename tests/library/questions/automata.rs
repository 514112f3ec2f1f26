//! Disjointness, emptiness, universality, assumptions, hiding and reduction, on nondeterministic automata.

use incl::{Automaton, Budget, Error, Options, Question, Shortcut, Verdict};

use super::{Refutes, ask, assert_mixed, judge, ltl, options, two_propositions};
use crate::support::generate::{self, Kind};
use crate::support::reference::{self, Answer};
use crate::support::{Edge, Lasso, Model, Rng, Vocabulary, cases, pick, rewrite};

fn any_model(rng: &mut Rng) -> Model {
    let (kind, declared) = (pick(rng, Kind::ALL), pick(rng, &[&[0][..], &[0], &[1], &[0, 1], &[1, 0]]));
    generate::model(rng, Vocabulary::Propositions(declared.to_vec()), kind, 4)
}

fn read(model: &Model) -> Automaton {
    model.text().parse().unwrap()
}

#[test]
fn each_question_agrees_with_membership() {
    let mut answers = <[Vec<bool>; 6]>::default();
    for (seed, mut rng) in cases(53 << 32, 400) {
        let models = [(); 3].map(|()| any_model(&mut rng));
        let [a, b, c] = &models.each_ref().map(read);
        let questions: [(_, Refutes<3>); 6] = [
            (Question::disjoint(a, &[b, c]), |[a, b, c]| a && (b || c)),
            (Question::empty(a), |[a, ..]| a),
            (Question::empty(a).assuming(b).assuming(c), |[a, b, c]| a && b && c),
            (Question::universal(&[a, b]).assuming(c), |[a, b, c]| c && !a && !b),
            (Question::included(a, &[b]).assuming(c), |[a, b, c]| a && c && !b),
            (Question::equivalent(a, b).assuming(c), |[a, b, c]| c && a != b),
        ];
        let options = options(&mut rng);
        for ((question, refutes), answers) in questions.iter().zip(&mut answers) {
            let refutes = |word: &Lasso| refutes(models.each_ref().map(|model| reference::accepts(model, word)));
            answers.push(judge(ask(question, &options), refutes, &mut rng, &format!("seed {seed}")));
        }
    }
    answers.iter().for_each(|answers| assert_mixed(answers));
}

#[test]
fn assuming_a_superset_changes_nothing_over_symbols_either() {
    let mut answers = Vec::new();
    for (seed, mut rng) in cases(54 << 32, 300) {
        let vocabulary = generate::symbols(&mut rng);
        let a = generate::model(&mut rng, vocabulary, Kind::Buchi, 4);
        let (b, same) = (rewrite::mutate(&mut rng, &a), rewrite::equivalent(&mut rng, &a));
        let [left, right, assumed] = [&a, &b, &same].map(read);
        let found = ask(&Question::included(&left, &[&right]).assuming(&assumed), &options(&mut rng));
        match (&found, reference::inclusion(&a, std::slice::from_ref(&b))) {
            (Some(word), _) => assert!(reference::accepts(&a, word) && !reference::accepts(&b, word), "seed {seed}"),
            (None, expected) => assert!(!matches!(expected, Answer::NotIncluded(_)), "seed {seed}"),
        }
        answers.push(found.is_none());
    }
    assert_mixed(&answers);
}

#[test]
fn hiding_opens_the_labels_of_the_right_side_alone() {
    const WITHOUT_Q: u8 = 0b0011_0011;
    let mut answers = Vec::new();
    for (seed, mut rng) in cases(55 << 32, 400) {
        let (a, kind) = (any_model(&mut rng), pick(&mut rng, Kind::ALL));
        let b = generate::model(&mut rng, two_propositions(), kind, 3);
        let open = |&edge: &Edge| {
            let low = (edge.letters | edge.letters >> 2) & WITHOUT_Q;
            Edge { letters: low | low << 2, ..edge }
        };
        let opened = Model { edges: b.edges.iter().map(open).collect(), ..b.clone() };
        let (left, right) = (read(&a), read(&b).hiding(&["q"], &Budget::new()).unwrap());
        let refutes = |word: &Lasso| reference::accepts(&a, word) && !reference::accepts(&opened, word);
        let answer = ask(&Question::included(&left, &[&right]), &options(&mut rng));
        answers.push(judge(answer, refutes, &mut rng, &format!("seed {seed}")));
    }
    assert_mixed(&answers);
}

#[test]
fn reduction_keeps_the_language_and_adds_no_state() {
    let mut shrunk = 0;
    for (seed, mut rng) in cases(56 << 32, 400) {
        let model = any_model(&mut rng);
        let given = read(&rewrite::equivalent(&mut rng, &model));
        let reduced = incl::reduce(&given, &Budget::new()).unwrap();
        assert!(reduced.state_count() <= given.state_count(), "seed {seed}");
        shrunk += usize::from(reduced.state_count() < given.state_count());
        assert_eq!(ask(&Question::equivalent(&reduced, &read(&model)), &Options::default()), None, "seed {seed}");
    }
    assert!(shrunk > 200, "{shrunk}");
}

#[test]
fn a_small_factor_is_translated_first_where_that_is_preferred() {
    let system = Automaton::from_path("fixtures/arbiter.hoa").unwrap();
    let mut options = Options::default();
    options.preferred = Some(Shortcut::Translation);
    let report = incl::check_with(&system, &[&ltl("G(request -> F grant)")], &options, &Budget::new()).unwrap();
    assert!(matches!(report.verdict, Verdict::Included));
    assert_eq!(report.stats.count("translation", "states"), Some(2));
}

#[test]
fn symbols_and_propositions_do_not_mix() {
    let worker = Automaton::from_path("fixtures/worker.ba").unwrap();
    let answer = Question::empty(&worker).assuming(&ltl("GF work")).ask(&Options::default(), &Budget::new());
    assert!(matches!(answer, Err(Error::Input(_))), "{answer:?}");
}
