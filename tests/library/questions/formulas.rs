//! Formulas as operands of each question, and what they are translated to.

use incl::{Automaton, Budget, Options, Question, Shortcut};

use super::formula::Formula;
use super::{Refutes, accepts, ask, assert_mixed, judge, ltl, options, two_propositions};
use crate::support::generate::{self, Kind};
use crate::support::{Lasso, cases, pick, reference};

#[test]
fn two_formulas_are_compared_as_their_values_on_words_are() {
    let mut answers = <[Vec<bool>; 4]>::default();
    for (seed, mut rng) in cases(50 << 32, 800) {
        let f = Formula::random(&mut rng, 4);
        let g = if seed % 4 == 0 { Formula::random(&mut rng, 3) } else { f.mutated(&mut rng) };
        let (a, b, options) = (ltl(&f.to_string()), ltl(&g.to_string()), options(&mut rng));
        let questions: [(_, Refutes<2>); 4] = [
            (Question::included(&a, &[&b]), |[f, g]| f && !g),
            (Question::equivalent(&a, &b), |[f, g]| f != g),
            (Question::disjoint(&a, &[&b]), |[f, g]| f && g),
            (Question::universal(&[&a, &b]), |[f, g]| !f && !g),
        ];
        for ((question, refutes), answers) in questions.iter().zip(&mut answers) {
            let refutes = |word: &Lasso| refutes([f.holds(word), g.holds(word)]);
            answers.push(judge(ask(question, &options), refutes, &mut rng, &format!("seed {seed}: {f} and {g}")));
        }
    }
    answers.iter().for_each(|answers| assert_mixed(answers));
}

#[test]
fn a_formula_stands_on_either_side_of_an_automaton_and_as_an_assumption() {
    let mut answers = <[Vec<bool>; 3]>::default();
    for (seed, mut rng) in cases(51 << 32, 500) {
        let [f, g] = [(); 2].map(|()| Formula::random(&mut rng, 3));
        let kind = pick(&mut rng, Kind::ALL);
        let model = generate::model(&mut rng, two_propositions(), kind, 3);
        let (a, b, graph) = (ltl(&f.to_string()), ltl(&g.to_string()), model.text().parse::<Automaton>().unwrap());
        let questions: [(_, Refutes<3>); 3] = [
            (Question::included(&graph, &[&a]).assuming(&b), |[f, g, model]| model && g && !f),
            (Question::included(&a, &[&graph]), |[f, _, model]| f && !model),
            (Question::included(&a, &[&graph, &b]), |[f, g, model]| f && !model && !g),
        ];
        let options = options(&mut rng);
        for ((question, refutes), answers) in questions.iter().zip(&mut answers) {
            let refutes = |word: &Lasso| refutes([f.holds(word), g.holds(word), reference::accepts(&model, word)]);
            answers.push(judge(ask(question, &options), refutes, &mut rng, &format!("seed {seed}: {f} and {g}")));
        }
    }
    answers.iter().for_each(|answers| assert_mixed(answers));
}

#[test]
fn the_translation_and_the_complement_accept_the_right_words() {
    for (seed, mut rng) in cases(52 << 32, 500) {
        let formula = Formula::random(&mut rng, 4);
        let given = ltl(&formula.to_string());
        let (reduced, complement) = (incl::reduce(&given, &Budget::new()).unwrap(), incl::complement(&given).unwrap());
        assert!(reduced.is_nondeterministic() && complement.is_nondeterministic());
        for _ in 0..12 {
            let word = Lasso::random(&mut rng, &two_propositions(), 4);
            let found = [accepts(&given, &word), accepts(&reduced, &word), !accepts(&complement, &word)];
            assert_eq!(found, [formula.holds(&word); 3], "seed {seed}: {formula} on {word:?}");
        }
    }
}

#[test]
fn a_hidden_proposition_may_need_a_longer_period_than_the_word() {
    let hiding = |formula: &str| ltl(formula).hiding(&["h"], &Budget::new()).unwrap();
    let evens = hiding("h & G(h <-> X !h) & G(h -> p)");
    let options = &Options::default();
    assert_eq!(ask(&Question::included(&ltl("G p"), &[&evens]), options), None);
    assert_eq!(ask(&Question::disjoint(&ltl("G p"), &[&evens]), options), Some(Lasso::compact("", "b")));
    assert!(ask(&Question::included(&ltl("p & GF p"), &[&evens]), options).is_some());
    // The left side's `h` is another proposition.
    assert_eq!(ask(&Question::included(&ltl("G(p & !h)"), &[&evens]), options), None);
}

#[test]
fn a_formula_on_the_right_is_not_complemented() {
    let system = Automaton::from_path("fixtures/arbiter.hoa").unwrap();
    let report = incl::check_with(&system, &[&ltl("G(request -> F grant)")], &Options::default(), &Budget::new());
    let stats = report.unwrap().stats;
    assert_eq!((stats.count("search", "layers"), stats.count("search", "macrostates")), (Some(2), None));
}

#[test]
fn each_shortcut_for_formulas_spares_work() {
    let fairness = Vec::from_iter((0..6).map(|number| format!("GF a{number}"))).join(" & ");
    for (shortcut, formula, count) in [
        (Shortcut::Rewriting, "XXX(a & b) & XXX !a", "layers"),
        (Shortcut::Subsumption, "GF a & GF b & G !a", "layers"),
        (Shortcut::Quantification, &format!("{fairness} & G !a0"), "edges"),
    ] {
        let work = |is_enabled: bool| {
            let mut options = Options::default().without_shortcuts();
            options.disabled.retain(|&own| own != shortcut || !is_enabled);
            let decision = Question::empty(&ltl(formula)).ask(&options, &Budget::new()).unwrap();
            decision.stats.count("search", count).unwrap()
        };
        assert!(work(true) < work(false), "{shortcut:?}");
    }
}

/// `GXFa` implies `Fa`, but only as long as the copies of `Fa` are watched.
#[test]
fn an_eventuality_is_not_dropped_for_the_formula_that_starts_it() {
    for formula in ["GXF a & G !a", "G(XF a & X(b U a)) & XG !a", "G(b -> X(c U a)) & G(b & c & !a)"] {
        for disabled in [vec![], vec![Shortcut::Rewriting]] {
            let mut options = Options::default();
            options.disabled = disabled;
            assert_eq!(ask(&Question::empty(&ltl(formula)), &options), None, "{formula}");
        }
    }
}
