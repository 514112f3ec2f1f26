//! What an explanation says of the step at which it is too late and of the values that matter, against the words that it speaks of.

use incl::{Automaton, Budget, Counterexample, Explanation, Options, Question, Verdict};

use super::formula::Formula;
use super::{ask, ltl, two_propositions};
use crate::support::generate::{self, Kind};
use crate::support::{Lasso, Rng, cases, letter_number, pick};

const NAMES: [&str; 2] = ["p", "q"];

/// The value of a proposition at a step of the counterexample's run, both from 0.
type Value = (usize, usize);

/// The words that have these `values` of `found`, whose first so many `steps` are laid out before its cycle repeats.
fn matching(found: &Counterexample, steps: usize, values: impl Fn(Value) -> bool) -> Automaton {
    let letters = Vec::from_iter(
        found.prefix.iter().chain(found.cycle.iter().cycle()).take(steps).map(|step| letter_number(&step.letter)),
    );
    let states = (0..steps).map(|step| {
        let literals = (0..2)
            .filter(|&name| values((step, name)))
            .map(|name| format!("&{}{name}", ["!", ""][letters[step] >> name & 1]));
        format!(
            "State: {step} [t{}] {}\n",
            String::from_iter(literals),
            if step + 1 < steps { step + 1 } else { steps - found.cycle.len() }
        )
    });
    format!(r#"HOA: v1 Start: 0 AP: 2 "p" "q" Acceptance: 0 t --BODY-- {} --END--"#, String::from_iter(states))
        .parse()
        .unwrap()
}

fn rejects_all(b: &Automaton, words: &Automaton) -> bool {
    ask(&Question::disjoint(words, &[b]), &Options::default()).is_none()
}

/// A random word as a counterexample to `b`, if it is one.
fn explained(b: &Automaton, rng: &mut Rng) -> Option<(Counterexample, Explanation)> {
    let Lasso { prefix, cycle } = Lasso::random(rng, &two_propositions(), 3);
    let letter = |&letter: &usize| incl::Letter::from_values([("p", letter & 1 == 1), ("q", letter & 2 == 2)]).unwrap();
    let word = incl::Word::new(prefix.iter().map(letter).collect(), cycle.iter().map(letter).collect()).unwrap();
    let Verdict::NotIncluded(found) = incl::check(&word.to_automaton(), b).unwrap() else { return None };
    let why = incl::explain(b, &found, &Budget::new()).unwrap();
    Some((found, why))
}

#[test]
fn it_is_too_late_just_when_no_continuation_helps_and_the_values_that_matter_suffice() {
    let (mut late, mut never, mut freed) = (0, 0, 0);
    for (seed, mut rng) in cases(59 << 32, 600) {
        let (is_formula, kind) = (seed % 3 > 0, pick(&mut rng, Kind::ALL));
        let text = match is_formula {
            true => Formula::drawn(&mut rng, 3, 20).to_string(),
            false => generate::model(&mut rng, two_propositions(), kind, 4).text(),
        };
        let b = &if is_formula { ltl(&text) } else { text.parse().unwrap() };
        let Some((found, why)) = explained(b, &mut rng) else { continue };
        let (steps, case) =
            (found.prefix.len() + found.cycle.len(), format!("seed {seed}: {text} on {}: {why:?}", found.word));

        let is_hopeless = |read: usize| rejects_all(b, &matching(&found, read + steps, |(step, _)| step < read));
        match why.too_late {
            Some(read) => assert!(is_hopeless(read) && (read == 0 || !is_hopeless(read - 1)), "{case}"),
            None => assert!(!is_hopeless(6 * steps), "{case}"),
        }
        *if why.too_late.is_some() { &mut late } else { &mut never } += 1;

        let matters =
            |(step, name): Value| why.matters.get(step).is_some_and(|names| names.iter().any(|it| it == NAMES[name]));
        assert!(rejects_all(b, &matching(&found, steps, matters)), "{case}");
        for value in (0..steps).flat_map(|step| [(step, 0), (step, 1)]) {
            freed += usize::from(!matters(value));
            let is_needed = || !rejects_all(b, &matching(&found, steps, |other| other != value && matters(other)));
            assert!(is_formula || !matters(value) || is_needed(), "{value:?} in {case}");
        }
    }
    assert!(late > 50 && never > 20 && freed > 500, "{late}, {never}, {freed}");
}

#[test]
fn a_formula_too_wide_to_translate_is_blamed_where_it_fails_soonest() {
    let responses = String::from_iter((0..40).map(|n| format!("G(r{n} -> F g{n}) & ")));
    let b = ltl(&format!("{responses}G(p -> X X q)"));
    let a = ltl("r0 & G !g0 & !p & X p & G !q");
    let Verdict::NotIncluded(found) = incl::check(&a, &b).unwrap() else { panic!("q never holds") };
    let why = incl::explain(&b, &found, &Budget::new()).unwrap();
    let mut names = why.matters.concat();
    names.sort();
    assert_eq!((why.too_late, names), (Some(4), NAMES.map(String::from).into()));
}
