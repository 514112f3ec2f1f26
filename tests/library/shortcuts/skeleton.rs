//! The skeleton against the naive reference and the checker, on automata against their conversions.

use incl::{Automaton, Budget, Options, Shortcut, Verdict};

use crate::support::generate::Problem;
use crate::support::reference::{self, Answer};
use crate::support::{Condition, Edge, Lasso, Model, Rng, Vocabulary, cases, chance, rewrite};

/// A sparse graph that must avoid the colour 0 and see the colour 1.
fn rabin(rng: &mut Rng) -> Model {
    let (states, vocabulary) = (rng.usize(4..8), Vocabulary::Propositions(vec![0]));
    let (atoms, mut edges) = (vocabulary.atoms(), Vec::new());
    for source in 0..states {
        for target in
            [(source + 1) % states, rng.usize(..states), rng.usize(..states)].into_iter().take(rng.usize(1..4))
        {
            let marks = u32::from(chance(rng, 20)) | u32::from(chance(rng, 50)) << 1;
            edges.push(Edge { source, letters: atoms[rng.usize(..atoms.len())], target, marks });
        }
    }
    let condition = Condition::And(vec![Condition::fin(0), Condition::inf(1)]);
    Model { vocabulary, states, initial: vec![0], edges, ..Model::compact("a", "0a0").with_condition(condition) }
}

/// The Büchi automaton that guesses when `model` has seen the colour 0 for the last time.
fn without_fin(model: &Model) -> Model {
    let mut edges = Vec::from_iter(model.edges.iter().map(|&edge| Edge { marks: 0, ..edge }));
    for &edge in model.edges.iter().filter(|edge| edge.marks & 1 == 0) {
        let jump = Edge { target: edge.target + model.states, marks: 0, ..edge };
        edges.extend([jump, Edge { source: edge.source + model.states, marks: edge.marks >> 1, ..jump }]);
    }
    Model { states: 2 * model.states, edges, ..model.clone().with_condition(Condition::inf(0)) }
}

#[test]
fn the_skeleton_proves_refutes_and_learns() {
    let mut options = Options::default().without_shortcuts();
    options.disabled.retain(|&shortcut| shortcut != Shortcut::Skeleton);
    options.preferred = Some(Shortcut::Skeleton);
    let (mut proved, mut refuted, mut learned) = (0, 0, 0);
    for (seed, mut rng) in cases(50 << 32, 400) {
        let original = rabin(&mut rng);
        let mut sides = [without_fin(&original), original];
        if rng.bool() {
            sides[0] = rewrite::mutate(&mut rng, &sides[0]);
        }
        rng.shuffle(&mut sides);
        let [a, b] = sides;
        let files = [a.text(), b.text()];
        let problem = Problem { a, union: vec![b] };
        let [a, b] = [0, 1].map(|side| files[side].parse::<Automaton>().unwrap());
        options.certificate = rng.bool();
        let report = incl::check_with(&a, &[&b], &options, &Budget::new()).unwrap();
        let fired = usize::from(report.stats.decided_by == Some("skeleton"));
        learned += fired * usize::from(report.stats.count("skeleton", "attempts") > Some(1));
        if let Verdict::NotIncluded(found) = &report.verdict {
            assert!(problem.is_refuted_by(&Lasso::from(&found.word)), "seed {seed}\n{problem}");
            refuted += fired;
        } else if let Some(certificate) = report.certificate {
            let named = [0, 1].map(|side| ("file", files[side].as_bytes()));
            let claim = incl_verify::verify(certificate.as_str().as_bytes(), &named, || false);
            assert_eq!(
                claim.map(|claim| claim.to_string()).map_err(|error| error.to_string()),
                Ok("included".to_owned()),
                "seed {seed}"
            );
            proved += fired;
        } else {
            let expected = reference::inclusion(&problem.a, &problem.union);
            assert!(
                matches!(report.verdict, Verdict::Included) && !matches!(expected, Answer::NotIncluded(_)),
                "seed {seed}\n{problem}"
            );
        }
    }
    assert!(proved >= 10 && refuted >= 10 && learned >= 3, "{proved} proved, {refuted} refuted and {learned} learned");
}
