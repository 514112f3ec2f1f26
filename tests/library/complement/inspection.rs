//! What `inspect` says, against the definitions.

use std::collections::BTreeSet;

use incl::{Budget, Options, SccClass};

use super::parsed;
use crate::support::{Edge, Model, cases, generate};

/// The states that `from` reaches by one or more of the edges that are `allowed`.
fn reached(model: &Model, from: usize, allowed: impl Fn(&Edge) -> bool) -> BTreeSet<usize> {
    let mut found = BTreeSet::new();
    for _ in 0..model.states {
        let onward = model.edges.iter().filter(|e| allowed(e) && (e.source == from || found.contains(&e.source)));
        found.extend(onward.map(|edge| edge.target).collect::<Vec<_>>());
    }
    found
}

/// Whether one of `sources` has two `targets` on one letter.
fn branches(model: &Model, sources: &BTreeSet<usize>, targets: impl Fn(usize) -> bool) -> bool {
    let edges = || model.edges.iter().filter(|edge| sources.contains(&edge.source) && targets(edge.target));
    edges().any(|x| edges().any(|y| x.source == y.source && x.letters & y.letters != 0 && x.target != y.target))
}

#[test]
fn classes_and_properties_follow_their_definitions() {
    let mut seen = Vec::new();
    for (seed, mut rng) in cases(700_000, 1000) {
        let mut model = generate::buchi(&mut rng, 6);
        // Twins with different marks count as two runs, which the definitions below do not see.
        model.edges.sort_by_key(|edge| (edge.source, edge.target));
        model.edges.dedup_by_key(|edge| (edge.source, edge.target));
        let mut options = Options::default();
        options.local_letters = rng.bool();
        let found = incl::inspect(&parsed(&model), &options, &Budget::new()).unwrap();

        let below = |state| &reached(&model, state, |_| true) | &BTreeSet::from([state]);
        let live: BTreeSet<usize> = model.initial.iter().flat_map(|&state| below(state)).collect();
        let (mut listed, mut late) = (BTreeSet::new(), BTreeSet::new());
        for scc in &found.sccs {
            let states: BTreeSet<usize> = scc.states.iter().map(|state| state.number as usize).collect();
            let first = *states.first().unwrap();
            assert!(below(first).into_iter().filter(|&q| below(q).contains(&first)).eq(states.clone()), "seed {seed}");
            assert!(below(first).is_disjoint(&listed), "seed {seed}");
            let inside = |state| states.contains(&state);
            let expected = if !model.edges.iter().any(|e| e.marks == 1 && inside(e.source) && inside(e.target)) {
                SccClass::NonAccepting
            } else if !states.iter().any(|&q| reached(&model, q, |edge| edge.marks == 0).contains(&q)) {
                SccClass::Weak
            } else if branches(&model, &states, inside) {
                SccClass::Nondeterministic
            } else {
                SccClass::Deterministic
            };
            let coarse = if scc.class == SccClass::InitialDeterministic { SccClass::Deterministic } else { scc.class };
            assert_eq!(coarse, expected, "seed {seed}");
            late.extend(below(first).into_iter().filter(|_| expected != SccClass::NonAccepting));
            listed.extend(states);
            seen.extend((!seen.contains(&scc.class)).then_some(scc.class));
        }
        assert_eq!(listed, live, "seed {seed}");
        assert_eq!(found.is_deterministic, model.initial.len() <= 1 && !branches(&model, &live, |_| true), "{seed}");
        assert_eq!(found.is_semi_deterministic, !branches(&model, &late, |_| true), "seed {seed}");
    }
    assert_eq!(seen.len(), 5);
}

#[test]
fn a_deterministic_automaton_is_classified_under_its_own_condition() {
    let body = "State: 0 [0] 0 {0} [!0] 1 State: 1 [0] 1 [!0] 2 State: 2 [0] 2 [!0] 2 {0}";
    let given = format!("HOA: v1 Start: 0 AP: 1 \"p\" Acceptance: 1 Fin(0) --BODY-- {body} --END--").parse().unwrap();
    let found = incl::inspect(&given, &Options::default(), &Budget::new()).unwrap();
    let classes: Vec<SccClass> = found.sccs.iter().map(|scc| scc.class).collect();
    assert_eq!(classes, [SccClass::NonAccepting, SccClass::Weak, SccClass::InitialDeterministic]);
}
