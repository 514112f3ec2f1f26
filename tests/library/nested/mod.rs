//! Nested and finite words.

mod reference;

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use incl::LetterKind::{Call, Internal, Return};
use incl::Shortcut::{Antichains, Chains, Closure, Meets, Sweeps};
use incl::{
    Automaton, Budget, Builder, Counterexample, Incremental, Options, Question, Reason, Relation, Verdict, Word,
};
use reference::{Letter, Model, Reference, Transition};

use crate::support::{Rng, cases, chance, pick};

/// One name is all three kinds of letter.
pub const ALPHABETS: [&[Letter]; 4] = [
    &[(Internal, "a"), (Call, "a"), (Return, "a")],
    &[(Internal, "a"), (Internal, "b"), (Call, "c"), (Return, "r")],
    &[(Internal, "a"), (Call, "c"), (Call, "d"), (Return, "r"), (Return, "s")],
    &[(Internal, "a"), (Internal, "end")],
];

pub fn random_model(rng: &mut Rng, letters: &[Letter], states: usize) -> Model {
    let (density, mut transitions) = (pick(rng, &[70, 100, 140]) / states as u32, Vec::new());
    for &letter in letters {
        for caller in 0..if letter.0 == Return { states } else { 1 } {
            let all = (0..states * states).map(|pair| Transition {
                source: pair / states,
                caller,
                letter,
                target: pair % states,
            });
            transitions.extend(all.filter(|_| chance(rng, density)));
        }
    }
    let initial = (0..states).filter(|&state| chance(rng, if state == 0 { 97 } else { 20 })).collect();
    Model { is_final: (0..states).map(|_| chance(rng, 50)).collect(), initial, transitions }
}

/// Nearly `model`, so that the answer hangs on little.
pub fn variant(rng: &mut Rng, model: &Model, letters: &[Letter]) -> Model {
    let (mut variant, other) = (model.clone(), random_model(rng, letters, model.is_final.len()));
    variant.transitions.retain(|_| chance(rng, 94));
    variant.transitions.extend(other.transitions.into_iter().filter(|_| chance(rng, 15)));
    variant.is_final.iter_mut().for_each(|is_final| *is_final ^= chance(rng, 15));
    variant
}

pub fn script(model: &Model, letters: &[Letter]) -> String {
    let [calls, internal, returns] = [Call, Internal, Return].map(|kind| {
        let names =
            String::from_iter(letters.iter().filter(|letter| letter.0 == kind).map(|letter| format!("{} ", letter.1)));
        let transitions = model.transitions.iter().filter(|it| it.letter.0 == kind).map(|it| {
            let caller = if kind == Return { format!("q{}", it.caller) } else { String::new() };
            format!("(q{} {caller} {} q{})", it.source, it.letter.1, it.target)
        });
        (names, String::from_iter(transitions))
    });
    let states = |has: &dyn Fn(&usize) -> bool| {
        String::from_iter((0..model.is_final.len()).filter(has).map(|state| format!("q{state} ")))
    };
    let [all, initial, finals] =
        [states(&|_| true), states(&|state| model.initial.contains(state)), states(&|&state| model.is_final[state])];
    format!(
        "NestedWordAutomaton m = (callAlphabet = {{{}}}, internalAlphabet = {{{}}}, returnAlphabet = {{{}}}, states = {{{all}}}, \
         initialStates = {{{initial}}}, finalStates = {{{finals}}}, callTransitions = {{{}}}, internalTransitions = {{{}}}, \
         returnTransitions = {{{}}});",
        calls.0, internal.0, returns.0, calls.1, internal.1, returns.1
    )
}

fn options(is_finite: bool) -> Options {
    let mut options = Options::default();
    (options.threads, options.reading.finite) = (Some(NonZeroUsize::MIN), is_finite);
    options
}

/// Checks that the steps of `found` are an accepting run of `model` on its word.
fn assert_run(found: &Counterexample, model: &Model) {
    let (steps, mut stack) = (Vec::from_iter(found.prefix.iter().chain(&found.cycle).chain(&found.cycle)), Vec::new());
    let mut word = found.word.prefix().iter().chain(found.word.cycle().iter().cycle());
    let mut state = steps.first().map(|step| step.state as usize);
    assert!(state.is_none_or(|state| model.initial.contains(&state)));
    for step in &steps {
        let listed = [Call, Internal, Return]
            .into_iter()
            .flat_map(|kind| model.transitions.iter().filter(move |it| it.letter.0 == kind));
        let taken = listed.filter(|it| it.source == step.state as usize).nth(step.edge).unwrap();
        let letter = incl::Letter::nested(taken.letter.0, taken.letter.1);
        assert_eq!(
            (state.replace(taken.target), &step.letter, word.next()),
            (Some(taken.source), &letter, Some(&letter))
        );
        assert_eq!(step.marks == [0], model.is_final[taken.source]);
        match taken.letter.0 {
            Internal => {}
            Call => stack.push(taken.source),
            Return => assert_eq!(stack.pop(), Some(taken.caller)),
        }
    }
    let ends_well = found.word.is_finite() && state.is_none_or(|state| model.is_final[state]);
    assert!(ends_well || found.cycle.iter().any(|step| step.marks == [0]));
}

/// `accepts`, `explain` and the automaton of the word must agree with the `outcome` of the reference.
fn assert_read_back(found: &Counterexample, automata: &[Automaton], outcome: &[bool], rng: &mut Rng) {
    let (word, budget) = (&found.word, &Budget::new());
    let (first, rest) = word.cycle().split_at(rng.usize(..=word.cycle().len()));
    let turned = Word::new([word.prefix(), first].concat(), [rest, first].concat()).unwrap_or_else(|_| word.clone());
    let accepts = if word.is_finite() { incl::accepts_finite } else { incl::accepts };
    for (automaton, &is_accepted) in automata.iter().zip(outcome) {
        assert_eq!(accepts(automaton, &turned.to_string(), budget).unwrap(), is_accepted, "{turned}");
        let rows = incl::explain(automaton, found, budget).ok().map(|why| why.states.len());
        assert_eq!(rows, (!is_accepted).then_some(found.prefix.len() + found.cycle.len()));
    }
    let asked =
        Question::disjoint(&turned.to_automaton(), &[&automata[0]]).ask(&options(word.is_finite()), budget).unwrap();
    assert_eq!(matches!(asked.verdict, Verdict::Included), !outcome[0], "{turned}");
}

#[test]
fn random_questions_agree_with_the_reference() {
    let (mut answers, mut undecided, mut widened) = ([0; 2], 0, 0);
    for (seed, mut rng) in cases(0, 400) {
        let (rng, budget) = (&mut rng, &Budget::new());
        let (letters, is_finite, has_assumption) = (pick(rng, &ALPHABETS), chance(rng, 25), chance(rng, 12));
        let relation = if chance(rng, 50) { Relation::Included } else { pick(rng, Relation::ALL) };
        let size = pick(rng, &[1, 2, 2, 2, 3, 3, 4]);
        let mut models = vec![random_model(rng, letters, size)];
        for _ in 0..pick(rng, &[1, 1, 2]) + usize::from(has_assumption && size < 4) {
            let size = rng.usize(1..=3);
            models.push(if chance(rng, 50) {
                variant(rng, &models[0], letters)
            } else {
                random_model(rng, letters, size)
            });
        }
        let automata = Vec::from_iter(models.iter().map(|model| script(model, letters).parse::<Automaton>().unwrap()));
        let (all, end) = (Vec::from_iter(&automata), models.len() - usize::from(has_assumption && models.len() > 2));
        let left = if relation.has_left() { &all[..1] } else { &[] };
        let question = Question::new(relation, left, if relation.has_right() { &all[1..end] } else { &[] });
        let question = all[end..].iter().copied().fold(question, Question::assuming);
        let refutes = |outcome: &Vec<bool>| {
            let (a, b) = (outcome[0], outcome[1..end].contains(&true));
            let violation = match relation {
                Relation::Included => a && !b,
                Relation::Equivalent => a != b,
                Relation::Disjoint => a && b,
                Relation::Empty => a,
                _ => !b,
            };
            violation && !outcome[end..].contains(&false)
        };
        let reference = Reference::new(&models);
        let holds = reference.all_outcomes(letters, is_finite).map(|outcomes| !outcomes.iter().any(refutes));
        let mut switched = options(is_finite);
        switched.disabled = [Antichains, Meets, Closure, Sweeps, Chains].into_iter().filter(|_| rng.bool()).collect();
        // Without antichains, a question that is too much for the reference may be so for the check too.
        for options in [Some(options(is_finite)), holds.map(|_| switched)].iter().flatten() {
            let decision = match question.ask(options, budget) {
                Err(error) if error.to_string().contains("rule out every word") && holds != Some(false) => continue,
                decision => decision.unwrap_or_else(|error| panic!("seed {seed}: {error}")),
            };
            widened +=
                usize::from(relation == Relation::Included && decision.stats.count("summaries", "rounds") > Some(1));
            let Verdict::NotIncluded(found) = decision.verdict else {
                assert!(matches!(decision.verdict, Verdict::Included) && holds != Some(false), "seed {seed}");
                continue;
            };
            let known = |letter: &incl::Letter| {
                *letters.iter().find(|known| incl::Letter::nested(known.0, known.1) == *letter).unwrap()
            };
            let [prefix, cycle] =
                [found.word.prefix(), found.word.cycle()].map(|part| Vec::from_iter(part.iter().map(known)));
            let outcome = reference.accepting(&prefix, &cycle);
            assert!(refutes(&outcome) && holds != Some(true) && found.word.is_finite() == is_finite, "seed {seed}");
            if let Some(runner) = decision.left_member.or(decision.accepted_by.map(|member| member + 1)) {
                assert_run(&found, &models[runner]);
            }
            if options.disabled.is_empty() {
                assert_read_back(&found, &automata, &outcome, rng);
            }
        }
        *holds.map_or(&mut undecided, |holds| &mut answers[usize::from(holds)]) += 1;
    }
    println!("no and yes: {answers:?}; too large for the reference: {undecided}; with a false lasso first: {widened}");
    assert!(answers.iter().all(|&count| count > undecided) && widened > 0);
}

#[test]
fn states_that_lie_far_apart_change_no_answer() {
    // Each state gets a word of its own in the rows of a relation.
    let spread = |model: &Model| {
        let (far, mut spread) = (|state: usize| 67 * state, model.clone());
        spread.is_final = model.is_final.iter().flat_map(|&is_final| [is_final; 67]).collect();
        spread.initial.iter_mut().for_each(|state| *state = far(*state));
        for it in &mut spread.transitions {
            [it.source, it.caller, it.target] = [it.source, it.caller, it.target].map(far);
        }
        spread
    };
    for (seed, mut rng) in cases(0, 30) {
        let letters = pick(&mut rng, &ALPHABETS[..3]);
        let a = random_model(&mut rng, letters, 3);
        let b = variant(&mut rng, &a, letters);
        let [a, b, far] = [&a, &b, &spread(&b)].map(|model| script(model, letters).parse::<Automaton>().unwrap());
        let [near, far] =
            [b, far].map(|b| incl::check_with(&a, &[&b], &options(false), &Budget::new()).unwrap().verdict);
        assert_eq!(matches!(near, Verdict::Included), matches!(far, Verdict::Included), "seed {seed}");
    }
}

#[test]
fn a_growing_union_keeps_its_summaries_and_answers_as_a_fresh_check_does() {
    for (seed, mut rng) in cases(0, 40) {
        let (letters, options, budget) = (ALPHABETS[1], &options(false), &Budget::new());
        let model = random_model(&mut rng, letters, 3);
        let a: Automaton = script(&model, letters).parse().unwrap();
        let (mut remainder, mut modules) = (Incremental::new(a.clone()), Vec::new());
        for round in 0..5 {
            if round == 3 {
                remainder.pop().unwrap();
                modules.pop();
            }
            modules.push(script(&variant(&mut rng, &model, letters), letters).parse::<Automaton>().unwrap());
            remainder.push();
            remainder.subtract(modules[modules.len() - 1].clone()).unwrap();
            let kept = remainder.check_with(options, budget).unwrap();
            let fresh = incl::check_with(&a, &Vec::from_iter(&modules), options, budget).unwrap();
            assert_eq!(
                matches!(kept.verdict, Verdict::Included),
                matches!(fresh.verdict, Verdict::Included),
                "seed {seed}"
            );
            assert!(
                !a.is_nested() || kept.stats.count("summaries", "reused") == Some(modules.len() as u64 - 1),
                "seed {seed}"
            );
        }
    }
}

/// The main loop calls the first of so many procedures, and each calls the next one twice.
fn doubling(procedures: usize) -> Automaton {
    let mut builder = Builder::over_symbols();
    let main = builder.add_state();
    builder.add_initial(main).unwrap();
    builder.mark_state(main, &[0]).unwrap();
    let mut sites = vec![(main, main)];
    for level in 0..=procedures {
        let [entry, middle, exit] = [(); 3].map(|()| builder.add_state());
        for (site, after) in std::mem::replace(&mut sites, vec![(entry, middle), (middle, exit)]) {
            builder.add_call(site, "f", entry, &[]).unwrap();
            builder.add_return(if level == procedures { entry } else { exit }, site, "f", after, &[]).unwrap();
        }
    }
    builder.build().unwrap()
}

#[test]
fn an_exponentially_long_word_is_refused_and_is_no_obstacle_to_a_yes() {
    let ask = |question: Question| question.ask(&options(false), &Budget::new()).map(|decision| decision.verdict);
    assert!(matches!(ask(Question::empty(&doubling(8))), Ok(Verdict::NotIncluded(found)) if found.cycle.len() == 1022));
    let large = doubling(100);
    assert!(ask(Question::empty(&large)).unwrap_err().to_string().contains("more than the limit of 4194304 letters"));
    assert!(matches!(ask(Question::included(&large, &[&large])), Ok(Verdict::Included)));
}

#[test]
fn the_budget_holds_while_summaries_are_built() {
    // Each order of the letters permutes the states in its own way, and no permutation is below another.
    let mut builder = Builder::over_symbols();
    builder.set_acceptance("0 t").unwrap();
    let states = [(); 12].map(|()| builder.add_state());
    builder.add_initial(0).unwrap();
    for state in states {
        builder.add_edge(state, "turn", (state + 1) % 12, &[]).unwrap();
        builder.add_edge(state, "swap", if state < 2 { 1 - state } else { state }, &[]).unwrap();
        builder.add_call(state, "f", state, &[]).unwrap();
        states.iter().for_each(|&caller| _ = builder.add_return(state, caller, "f", state, &[]).unwrap());
    }
    let (b, mut options, start) = (builder.build().unwrap(), options(false), Instant::now());
    options.disabled.extend([Meets, Closure]);
    let decision =
        Question::universal(&[&b]).ask(&options, &Budget::new().with_timeout(Duration::from_millis(200))).unwrap();
    assert!(matches!(decision.verdict, Verdict::Unknown(Reason::Timeout)) && start.elapsed() < Duration::from_secs(10));
    assert!(decision.stats.count("summaries", "rounds").is_none());
}

#[test]
fn finite_words_over_propositions_agree_with_those_over_symbols() {
    let letters = ALPHABETS[3];
    let built = |model: &Model| {
        let mut builder = Builder::over_propositions(["end", "other"]).unwrap();
        for &is_final in &model.is_final {
            let state = builder.add_state();
            builder.mark_state(state, if is_final { &[0] } else { &[] }).unwrap();
        }
        model.initial.iter().for_each(|&state| builder.add_initial(state as u32).unwrap());
        for it in &model.transitions {
            builder
                .add_edge(it.source as u32, if it.letter.1 == "end" { "0" } else { "!0" }, it.target as u32, &[])
                .unwrap();
        }
        // Written and read again, a final state without edges must still be final.
        let mut text = Vec::new();
        builder.build().unwrap().write_hoa(&mut text).unwrap();
        String::from_utf8(text).unwrap().parse::<Automaton>().unwrap()
    };
    for (seed, mut rng) in cases(0, 100) {
        let first = random_model(&mut rng, letters, 3);
        let (models, budget) = ([variant(&mut rng, &first, letters), first], &Budget::new());
        let ([a, b], reference) = (models.each_ref().map(built), Reference::new(&models));
        let outcomes = reference.all_outcomes(letters, true);
        let included = Question::included(&a, &[&b]);
        for (question, violation) in [
            (included.clone(), &[Some(true), Some(false)]),
            (included.hiding(["other"]), &[Some(true), Some(false)]),
            (Question::disjoint(&a, &[&b]), &[Some(true), Some(true)]),
            (Question::universal(&[&b]), &[None, Some(false)]),
        ] {
            let refutes = |outcome: &Vec<bool>| {
                outcome.iter().zip(violation).all(|(&is, must)| must.is_none_or(|must| is == must))
            };
            let Verdict::NotIncluded(found) = question.ask(&options(true), budget).unwrap().verdict else {
                assert!(!outcomes.iter().flatten().any(refutes), "seed {seed}");
                continue;
            };
            let symbol =
                |letter: &incl::Letter| letters[usize::from(letter.propositions().any(|value| value == ("end", true)))];
            let outcome = reference.accepting(&Vec::from_iter(found.word.prefix().iter().map(symbol)), &[]);
            assert!(
                refutes(&outcome) && found.word.prefix().iter().all(|letter| letter.propositions().count() == 2),
                "seed {seed}"
            );
            assert_eq!(
                [&a, &b].map(|it| incl::accepts_finite(it, &found.word.to_string(), budget).unwrap()),
                outcome[..]
            );
        }
    }
}
