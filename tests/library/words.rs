//! Written words: their syntax, their meaning, and the explanations of counterexamples, against the reference.

use crate::support::generate::{self, Kind, Problem};
use crate::support::{Condition, Edge, Lasso, Model, Rng, Vocabulary, cases, chance, pick, reference};
use incl::{Automaton, Budget, Error, Rejection, Verdict};

fn parsed(model: &Model) -> Automaton {
    model.text().parse().unwrap()
}

fn accepts(automaton: &Automaton, word: &str) -> bool {
    incl::accepts(automaton, word, &Budget::new()).unwrap_or_else(|error| panic!("{error}"))
}

fn any_model(rng: &mut Rng, vocabulary: Vocabulary) -> Model {
    let kind = pick(rng, Kind::ALL);
    generate::model(rng, vocabulary, kind, 4)
}

fn over_propositions(rng: &mut Rng) -> Model {
    let vocabulary = generate::propositions(rng);
    any_model(rng, vocabulary)
}

#[test]
fn membership_agrees_with_the_reference() {
    let mut answers = [0; 2];
    for (seed, mut rng) in cases(0, 1500) {
        let model = if chance(&mut rng, 25) { generate::buchi(&mut rng, 5) } else { over_propositions(&mut rng) };
        let word = Lasso::random(&mut rng, &model.vocabulary, 4);
        let expected = reference::accepts(&model, &word);
        assert_eq!(accepts(&parsed(&model), &word.text(&model.vocabulary)), expected, "seed {seed}");
        answers[usize::from(expected)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 150), "{answers:?}");
}

/// A formula over p, q and r, and its truth table.
fn formula(rng: &mut Rng, depth: u32) -> (String, u8) {
    if depth == 0 || chance(rng, 25) {
        let atoms = [("p", 0xaa), ("\"q\"", 0xcc), ("r", 0xf0), ("!p", 0x55), ("q=0", 0x33), ("~r", 0x0f), ("1", 0xff)];
        let (text, table) = pick(rng, &atoms);
        return (text.into(), table);
    }
    let ((left, x), (right, y)) = (formula(rng, depth - 1), formula(rng, depth - 1));
    let (sign, table) =
        pick(rng, &[("&", x & y), ("&&", x & y), ("|", x | y), ("xor", x ^ y), ("->", !x | y), ("<->", !(x ^ y))]);
    if chance(rng, 25) {
        (format!("!({left} {sign} {right})"), !table)
    } else {
        (format!("({left} {sign} {right})"), table)
    }
}

/// Whether `model` accepts some word whose letters come from `sets`, of which those from `stem` on repeat.
fn accepts_some(model: &Model, sets: &[u8], stem: usize) -> bool {
    let copies = sets.iter().enumerate().flat_map(|(position, set)| {
        let next = if position + 1 < sets.len() { position + 1 } else { stem };
        model.edges.iter().filter(move |edge| edge.letters & set != 0).map(move |edge| Edge {
            source: position * model.states + edge.source,
            target: next * model.states + edge.target,
            letters: u8::MAX,
            marks: edge.marks,
        })
    });
    let product = Model { states: sets.len() * model.states, edges: copies.collect(), ..model.clone() };
    reference::accepts(&product, &Lasso::compact("", "a"))
}

#[test]
fn a_formula_stands_for_every_letter_that_satisfies_it() {
    let mut answers = [0; 2];
    for (seed, mut rng) in cases(10_000, 1500) {
        let model = over_propositions(&mut rng);
        let (letters, sets): (Vec<String>, Vec<u8>) = (0..rng.usize(1..=3)).map(|_| formula(&mut rng, 3)).unzip();
        let stem = rng.usize(..letters.len());
        let prefix: String = letters[..stem].iter().map(|letter| format!("{letter};")).collect();
        let word = format!("{prefix}cycle{{{}}}", letters[stem..].join(" ; "));
        let expected = accepts_some(&model, &sets, stem);
        assert_eq!(accepts(&parsed(&model), &word), expected, "seed {seed}: {word}");
        answers[usize::from(expected)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 150), "{answers:?}");
}

fn only(label: &str) -> Automaton {
    format!(r#"HOA: v1 Start: 0 AP: 3 "p" "q" "cycle" Acceptance: 0 t --BODY-- State: 0 [{label}] 0 --END--"#)
        .parse()
        .unwrap()
}

#[test]
fn operators_bind_as_in_spot() {
    let all_false = only("!0&!1&!2");
    let holding = ["!p | q & p", "p & q | !p", "p -> q -> p", "p & q xor 1", "p -> q <-> 1", "1 | p xor 1", "!cycle"];
    for letter in holding {
        assert!(accepts(&all_false, &format!("{letter}; cycle{{{letter}}}")), "{letter}");
    }
    for letter in ["!p & q", "1 xor 1 | p", "FALSE", "cycle", "other & !other", "\"1\" & p"] {
        assert!(!accepts(&all_false, &format!("cycle{{{letter}}}")), "{letter}");
    }
}

#[test]
fn a_malformed_word_is_an_error_with_its_column() {
    let words = [
        ("", 1, "cycle{"),
        ("p; q", 5, "cycle{"),
        ("cycle{}", 7, "a proposition"),
        ("cycle{p;}", 9, "a proposition"),
        ("cycle{p", 8, "`}`"),
        ("cycle{p} q", 10, "nothing after"),
        ("p q; cycle{p}", 3, "`;`"),
        ("cycle{(p | q}", 7, "never closed"),
        ("cycle{p)}", 8, "closes no"),
        ("größe & \"p; cycle{p}", 9, "never closed"),
        ("cycle{\"p\\", 7, "never closed"),
    ];
    for (word, column, cause) in words {
        let Err(Error::Input(error)) = incl::accepts(&only("t"), word, &Budget::new()) else { panic!("{word}") };
        assert_eq!(error.position.unwrap().column, column, "{word}");
        assert!(error.cause.contains(cause), "{word}: {}", error.cause);
    }
}

#[test]
fn a_letter_and_a_label_take_any_declared_name_without_quotes() -> Result<(), Error> {
    let mut builder = incl::Builder::over_propositions(["Grant", "n > 3", "turn=0", "p"])?;
    let state = builder.add_state();
    builder.add_initial(state)?;
    builder.add_labelled_edge(state, &"Grant & !n>3 & turn = 0 & p=0".parse()?, state, &[0])?;
    let automaton = builder.build()?;
    assert_eq!(automaton.edges(state)?[0].label.to_string(), r#""Grant" & !"n > 3" & "turn=0" & !p"#);
    assert!(accepts(&automaton, "cycle{Grant & turn=0 & p=0}"));
    assert!(
        ["!Grant", "n>3", "!turn=0", "p=1"].iter().all(|letter| !accepts(&automaton, &format!("cycle{{{letter}}}")))
    );
    Ok(())
}

#[test]
fn deep_nesting_does_not_recurse() {
    let depth = 200_000;
    let letter = format!("{}p{}", "!(".repeat(depth), ")".repeat(depth));
    assert!(accepts(&only("0"), &format!("cycle{{{letter}}}")));
    assert!(!accepts(&only("!0"), &format!("cycle{{{letter}}}")));
}

#[test]
fn counterexamples_read_back_and_are_explained() {
    let mut rejections = [0; 2];
    for (seed, mut rng) in cases(20_000, 600) {
        let vocabulary = generate::propositions(&mut rng);
        let Problem { a, union } = Problem::unrelated(&mut rng, |rng| any_model(rng, vocabulary.clone()));
        let (left, right) = (parsed(&a), parsed(&union[0]));
        let Verdict::NotIncluded(found) = incl::check(&left, &right).unwrap() else { continue };
        let text = found.word.to_string();
        assert!(accepts(&left, &text) && !accepts(&right, &text), "seed {seed}");

        let lasso = found.word.to_automaton();
        assert!(matches!(incl::check(&lasso, &left), Ok(Verdict::Included)), "seed {seed}");
        assert!(accepts(&lasso, &text), "seed {seed}");

        let explanation = incl::explain(&right, &found, &Budget::new()).unwrap();
        let survives =
            reference::accepts(&union[0].clone().with_condition(Condition::And(Vec::new())), &Lasso::from(&found.word));
        assert_eq!(matches!(explanation.rejection, Rejection::StopsAccepting { .. }), survives, "seed {seed}");
        assert_eq!(explanation.states.len(), found.prefix.len() + found.cycle.len(), "seed {seed}");
        rejections[usize::from(survives)] += 1;
        assert!(matches!(incl::explain(&left, &found, &Budget::new()), Err(Error::Input(_))), "seed {seed}");
    }
    assert!(rejections.iter().all(|&count| count > 20), "{rejections:?}");
}

#[test]
fn an_operator_or_a_number_does_not_pass_for_an_undeclared_proposition() {
    let text = r#"HOA: v1 Start: 0 AP: 2 "Go" "7" Acceptance: 0 t --BODY-- State: 0 [0&!1] 0 --END--"#;
    let automaton: Automaton = text.parse().unwrap();
    for letter in ["Xa", "Gb", "GFa", "Foo", "F", "U", "2", "01", "3a", "xor", "first_match"] {
        let error = incl::accepts(&automaton, &format!("Go; cycle{{!{letter}}}"), &Budget::new()).unwrap_err();
        assert!(error.to_string().starts_with(&format!("word:1:12: the automaton has no proposition `{letter}`")));
        assert!(accepts(&automaton, &format!("cycle{{\"{letter}\"}}")));
    }
    assert!(
        ["Go", "!7", "F1", "Until", "other"].iter().all(|letter| accepts(&automaton, &format!("cycle{{{letter}}}")))
    );
    assert!(!accepts(&automaton, "cycle{!Go}") && !accepts(&automaton, "cycle{7}"));
}
