use incl::{Automata, Automaton, Budget};

use super::{accepts, assert_refused};

const DECLARATION: &str = r#"FiniteAutomaton loop = (
  alphabet = {a "x\t\"}" unused},
  states = {"s" t},
  initialStates = {s},
  finalStates = {"t"},
  transitions = {(s a t) ("t" "x\t\"}" s)}
);
"#;

#[test]
fn the_alphabet_is_the_declared_one() {
    let automaton: Automaton = DECLARATION.parse().unwrap();
    assert_eq!(
        (automaton.name(), automaton.symbols()),
        (Some("loop"), &["a", "x\t\"}", "unused"].map(String::from)[..])
    );
    let complement = incl::complement(&automaton).unwrap();
    assert!(incl::accepts(&complement, "cycle{unused}", &Budget::new()).unwrap());
}

#[test]
fn without_final_states_nothing_is_accepted() {
    let word = "cycle{a; \"x\t\\\"}\"}";
    assert!(accepts(DECLARATION, word));
    assert!(!accepts(&DECLARATION.replace("{\"t\"}", "{}"), word));
}

#[test]
fn statements_are_skipped() {
    let statements = "// FiniteAutomaton a = (alphabet =\nNestedWordAutomaton b = (complement(loop));\n\
        for (int i = 0; i < 2; i++) { print(\"FiniteAutomaton c = (alphabet = }\"); }\n";
    let script = [statements, DECLARATION, statements, &DECLARATION.replace("loop", "other"), statements].concat();
    let automata = Automata::read(script.as_bytes(), "script", &Budget::new());
    assert_eq!(automata.map(|read| read.unwrap().name().unwrap().to_owned()).collect::<Vec<_>>(), ["loop", "other"]);
    assert!(statements.parse::<Automaton>().unwrap_err().to_string().contains("declares no automaton"));
}

#[test]
fn malformed_scripts_are_refused() {
    assert_refused(
        DECLARATION,
        &[
            ("FiniteAutomaton", "RabinAutomaton", "type RabinAutomaton is not read"),
            ("(s a t)", "(s b t)", "letter \"b\" is not declared"),
            ("(s a t)", "(s a u)", "state \"u\" is not declared"),
            ("(s a t)", "(s s a t)", "not declared"),
            ("{s}", "{s, t}", "without commas"),
            ("initialStates", "finalStates", "the field `initialStates`"),
            ("\"s\"", "\"s", "does not end on its line"),
            ("\\t", "\\q", "escape `\\q` is unknown"),
            (");", ");\nFiniteAuto", "ends inside this statement"),
            (");", ");\n}", "expected a statement"),
        ],
    );
}
