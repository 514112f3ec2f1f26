//! Reading automata, and building them again from what was read.

use std::error::Error as _;
use std::io::{self, Read};

use incl::{
    AlphabetKind, Automaton, Budget, Builder, Condition, ErrorKind, Label, LazyComplement, Letter, Macrostate, Options,
    Term, Verdict, Word,
};

use super::{any_kind, are_equivalent, over_symbols, parsed};
use crate::support::{Lasso, cases, reference};

fn builder_like(automaton: &Automaton, condition: Condition) -> Builder {
    let mut builder = match automaton.alphabet_kind() {
        AlphabetKind::Symbols => Builder::over_symbols(),
        _ => Builder::over_propositions(automaton.propositions().iter().rev()).unwrap(),
    };
    builder.set_condition(condition);
    builder
}

#[test]
fn an_automaton_is_rebuilt_from_its_contents_and_from_their_text() {
    for (seed, mut rng) in cases(41 << 32, 300) {
        let given = parsed(&if seed % 4 == 0 { over_symbols(&mut rng) } else { any_kind(&mut rng) });
        let condition = given.condition().unwrap();
        let condition = if seed % 2 == 0 { condition } else { condition.to_string().parse().unwrap() };
        let mut builder = builder_like(&given, condition);
        let numbers = Vec::from_iter(given.states().map(|state| (state.number, builder.add_state())));
        let own = |number| numbers.iter().find(|pair| pair.0 == number).unwrap().1;
        given.initial_states().unwrap().into_iter().for_each(|state| builder.add_initial(own(state)).unwrap());
        for &(number, state) in &numbers {
            for edge in given.edges(number).unwrap() {
                let label = if seed % 2 == 0 { edge.label } else { edge.label.to_string().parse().unwrap() };
                builder.add_labelled_edge(state, &label, own(edge.target), &edge.marks).unwrap();
            }
        }
        assert!(are_equivalent(&given, &builder.build().unwrap()), "seed {seed}");
    }
}

#[test]
fn steps_are_in_the_numbers_of_the_contents() {
    let text = "HOA: v1 Start: 70 AP: 1 \"p\" Acceptance: 2 Inf(!0) & Inf(1) --BODY--
        State: 70 \"start\" [f] 70 [0] 5 {0} State: 5 [!0] 5 {0 1} [0] 70 --END--";
    let (a, nothing): (Automaton, _) = (text.parse().unwrap(), Automaton::from_ltl("0").unwrap());
    assert_eq!(
        Vec::from_iter(a.states().map(|state| (state.number, state.name))),
        [(70, Some("start".into())), (5, None)]
    );
    assert_eq!(
        (a.initial_states().unwrap(), a.condition().unwrap().to_string()),
        (vec![70], "Inf(!0) & Inf(1)".into())
    );
    assert!(a.edges(0).is_err() && nothing.initial_states().is_err() && nothing.condition().is_err());

    let Verdict::NotIncluded(found) = incl::check(&a, &nothing).unwrap() else { panic!() };
    let steps = Vec::from_iter(found.prefix.iter().chain(&found.cycle).chain(&found.cycle[..1]));
    for pair in steps.windows(2) {
        let edge = &a.edges(pair[0].state).unwrap()[pair[0].edge];
        assert!(edge.label.admits(&pair[0].letter) && edge.target == pair[1].state && edge.marks == pair[0].marks);
    }
    let marks = Vec::from_iter(found.cycle.iter().map(|step| &step.marks[..]));
    assert!(a.condition().unwrap().accepts(&marks) && !a.condition().unwrap().accepts(&[&[0, 1]]));
}

#[test]
fn a_lazy_complement_is_rebuilt_from_its_iterators() {
    for (seed, mut rng) in cases(42 << 32, 150) {
        let model = if seed % 3 == 0 { over_symbols(&mut rng) } else { any_kind(&mut rng) };
        let (given, budget, mut options) = (parsed(&model), Budget::new(), Options::default());
        options.local_letters = rng.bool();
        let lazy = LazyComplement::new(&given, &options, &budget).unwrap();
        let macrostates: Vec<Macrostate> = lazy.macrostates().take(300).map(Result::unwrap).collect();
        if macrostates.len() == 300 {
            continue;
        }
        let mut builder = builder_like(&given, lazy.condition());
        macrostates.iter().for_each(|_| _ = builder.add_state());
        let own = |macrostate| macrostates.iter().position(|&known| known == macrostate).unwrap() as u32;
        lazy.initial().for_each(|initial| builder.add_initial(own(initial.unwrap())).unwrap());
        for &source in &macrostates {
            for edge in lazy.successors(source).map(Result::unwrap) {
                assert!(edge.label.admits(&edge.letter));
                builder.add_labelled_edge(own(source), &edge.label, own(edge.target), &edge.marks).unwrap();
            }
        }
        let rebuilt = builder.build().unwrap();
        for word in (0..20).map(|_| Lasso::random(&mut rng, &model.vocabulary, 3)) {
            let is_known = |&letter: &usize| model.edges.iter().any(|edge| edge.reads(letter));
            if seed % 3 != 0 || word.prefix.iter().chain(&word.cycle).all(is_known) {
                let accepted = incl::accepts(&rebuilt, &word.text(&model.vocabulary), &budget).unwrap();
                assert_ne!(accepted, reference::accepts(&model, &word), "seed {seed}, {word:?}");
            }
        }
    }
}

#[test]
fn a_macrostate_of_another_complement_is_an_error() {
    let automaton = Automaton::from_path("fixtures/response.hoa").unwrap();
    let [one, other] = [(); 2].map(|()| LazyComplement::new(&automaton, &Options::default(), &Budget::new()).unwrap());
    let foreign = one.macrostates().last().unwrap().unwrap();
    assert_eq!(other.successors(foreign).next().unwrap().unwrap_err().kind(), ErrorKind::Invalid);
    assert!(other.successors_on(foreign, &[]).next().unwrap().is_err());
    assert!(other.describe(foreign).contains("another complement"));
}

#[test]
fn a_label_keeps_what_its_aliases_share() {
    let aliases: String = (0..200).map(|level| format!("Alias: @a{} @a{level} | !@a{level}\n", level + 1)).collect();
    let text =
        format!("HOA: v1 AP: 1 \"p\" Alias: @a0 0 {aliases} Acceptance: 0 t --BODY-- State: 0 [@a200] 0 --END--");
    let label = text.parse::<Automaton>().unwrap().edges(0).unwrap().remove(0).label;
    let mut visits = 0;
    label.fold(|_: Term<()>| visits += 1);
    assert!((400..410).contains(&visits), "{visits}");

    let deep = (0..200_000).fold(Label::proposition("p"), |label, _| !label);
    assert_eq!(deep.to_string().parse::<Label>().unwrap(), deep);
}

#[test]
fn a_builder_refuses_labels_and_conditions_that_do_not_fit() {
    let (mut over_p, mut symbolic) = (Builder::over_propositions(["p"]).unwrap(), Builder::over_symbols());
    let refusal = |builder: &mut Builder, label: Label| {
        let state = builder.add_state();
        builder.add_labelled_edge(state, &label, state, &[]).unwrap_err().to_string()
    };
    assert!(refusal(&mut over_p, "p & q".parse().unwrap()).contains("\"q\" is not declared"));
    assert!(refusal(&mut over_p, Label::symbol("p")).contains("cannot read the symbol"));
    assert!(refusal(&mut symbolic, Label::symbol("a") | !Label::symbol("b")).contains("takes a symbol"));
    assert_eq!(symbolic.build().unwrap().edge_count(), 0);
    over_p.set_condition(Condition::inf(u32::MAX));
    assert!(over_p.build().unwrap_err().to_string().contains("above the limit"));
    assert!("p q".parse::<Label>().unwrap_err().to_string().starts_with("label:1:3:"));
    assert!("Inf(0) &".parse::<Condition>().is_err());
}

#[test]
fn the_letters_of_a_word_must_fit_together() {
    let letter = |values: &[(&str, bool)]| Letter::from_values(values.iter().copied()).unwrap();
    let word =
        Word::new(vec![letter(&[("q", true), ("p", false)])], vec![letter(&[("p", true), ("q", false)])]).unwrap();
    assert_eq!(word.to_string(), "!p & q; cycle{p & !q}");
    assert!(are_equivalent(&word.to_automaton(), &Automaton::from_ltl("!p & q & XG(p & !q)").unwrap()));
    assert!(Letter::from_values([("p", true), ("p", true)]).is_err());
    assert!(Word::new(vec![Letter::from_symbol("a")], Vec::new()).is_err());
    for other in [Letter::from_symbol("p"), letter(&[("q", true)]), letter(&[])] {
        assert!(Word::new(vec![other], vec![letter(&[("p", true)])]).is_err());
    }
}

#[test]
fn a_reader_that_fails_or_panics_gives_an_error() {
    struct Broken(bool);
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            assert!(self.0, "on purpose");
            Err(io::ErrorKind::ConnectionReset.into())
        }
    }
    let error = Automaton::read(Broken(true), "pipe", &Budget::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io);
    assert_eq!(error.source().unwrap().downcast_ref::<io::Error>().unwrap().kind(), io::ErrorKind::ConnectionReset);
    assert_eq!(Automaton::read(Broken(false), "pipe", &Budget::new()).unwrap_err().kind(), ErrorKind::Internal);
    assert_eq!("HOA: v1".parse::<Automaton>().unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn a_counterexample_that_was_tampered_with_gives_no_panic() {
    let [a, b] =
        ["unfair-arbiter", "response"].map(|name| Automaton::from_path(format!("fixtures/{name}.hoa")).unwrap());
    let Verdict::NotIncluded(mut found) = incl::check(&a, &b).unwrap() else { panic!() };
    found.cycle[0].edge = usize::MAX;
    assert!(incl::draw(&a, &[&b], &found, &Budget::new()).is_err());
    (found.has_run, found.word) = (false, Word::new(Vec::new(), vec![Letter::from_symbol("a")]).unwrap());
    assert!(incl::explain(&b, &found, &Budget::new()).is_err());
}

#[test]
fn a_picture_of_a_large_automaton_has_its_start() {
    let ring: String = (0..1000).map(|state| format!("a,s{state}->s{}\n", (state + 1) % 1000)).collect();
    let dot = ring.parse::<Automaton>().unwrap().to_dot(&Budget::new()).unwrap();
    assert!(dot.contains("40 of 1000 states") && dot.contains("\"s39") && !dot.contains("\"s40"), "{dot}");
}
