use incl::{Automata, Automaton, Budget, Error};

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

fn choose(script: &str, choice: &str) -> Result<Automaton, Error> {
    Automata::read(script.as_bytes(), "script", &Budget::new()).choose(choice)
}

#[test]
fn a_keyword_can_be_a_name() {
    for name in ["FiniteAutomaton", "PetriNet", "states", "alphabet", "transitions", "print", "never", "true"] {
        let script =
            DECLARATION.replace("loop", name).replace("unused", name).replace("\"s\" t", &format!("s t {name}"));
        assert_eq!(choose(&format!("print({name});\n{script}"), name).unwrap().state_count(), 3);
    }
}

#[test]
fn an_automaton_of_another_type_matters_only_if_it_is_asked_for() {
    let net = "PetriNet net = (alphabet = {a}, places = {p}, transitions = {({p} a {p})}, initialMarking = {p}, acceptingPlaces = {});\n";
    let script = [net, DECLARATION, &net.replace("net", "other")].concat();
    assert!(["loop", "2"].iter().all(|choice| choose(&script, choice).unwrap().name() == Some("loop")));
    assert!(
        ["net", "3"]
            .iter()
            .all(|choice| choose(&script, choice).unwrap_err().to_string().contains("PetriNet is not read"))
    );
}

#[test]
fn a_script_that_asks_only_about_finite_words_is_refused() {
    for (statements, is_refused) in [
        ("assert(!isIncluded(loop, loop));", true),
        ("boolean b = isEmpty (buchiIntersect(loop, loop));", true),
        ("print(accepts(loop, [a]));", true),
        ("assert(isEmpty(loop)); assert(buchiIsIncluded(loop, loop));", false),
        ("print(\"isEmpty(loop)\"); // isEmpty(loop)\n", false),
    ] {
        for script in [[statements, DECLARATION].concat(), [DECLARATION, statements].concat()] {
            let automaton = choose(&script, "loop").unwrap();
            let refusal = incl::check(&automaton, &automaton).err();
            assert_eq!(refusal.is_some_and(|error| error.to_string().contains("finite words")), is_refused, "{script}");
        }
    }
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
