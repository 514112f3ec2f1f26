//! Nested and finite words on the command line.

use serde_json::json;

use crate::Folder;
use crate::serve::Server;

const PROGRAM: &str = r#"NestedWordAutomaton program = (
  callAlphabet = {"f x"}, internalAlphabet = {a}, returnAlphabet = {r},
  states = {m p q}, initialStates = {m}, finalStates = {m},
  callTransitions = {(m "f x" p)}, internalTransitions = {(p a q)}, returnTransitions = {(q m r m)}
);"#;

const ONCE: &str = r#"HOA: v1 Start: 0 AP: 1 "a" Acceptance: 1 Inf(0) --BODY-- State: 0 [0] 1 State: 1 {0} --END--"#;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("program.ats", PROGRAM);
    folder.write("never.ats", PROGRAM.replace("finalStates = {m}", "finalStates = {}"));
    folder.write("once.hoa", ONCE);
    folder.write("once.ba", "0\na,0->1\n1");
    folder.write("twice.ba", "0\na,0->1\na,1->2\n2");
    folder
}

#[test]
fn a_nested_lasso_is_indented_by_depth_and_reads_back() {
    let (folder, word) = (folder(), r#"cycle{"f x"<; a; >r}"#);
    let explained = folder.run("--explain program.ats never.ats").stdout;
    assert!(explained.starts_with(&format!("not included\ncounterexample: {word}\n")), "{explained}");
    let column = |cell| explained.lines().skip(2).find_map(|line| line.find(cell)).unwrap();
    assert_eq!([column(" a "), column(" >r")], [column(" \"f x\"<") + 2, column(" \"f x\"<")], "{explained}");
    assert_eq!(folder.run("--json program.ats never.ats").json()["counterexample"]["cycle"][2]["letter"], ">r");
    folder.run_with(&["accepts", "program.ats", word]).is(0, "accepted\n", "");
    folder.run_with(&["accepts", "program.ats", r#"cycle{"f x"; a; r}"#]).is(1, "rejected\n", "");
    folder.run_with(&["accepts", "once.ba", word]).is(1, "rejected\n", "");
}

#[test]
fn a_finite_word_has_no_cycle() {
    let folder = folder();
    folder.run("--finite once.ba twice.ba").is(1, "not included\ncounterexample: a\n", "");
    folder.run("--finite once.ba once.ba").is(0, "included\n", "");
    folder.run("empty --finite once.hoa").is(1, "not empty\ncounterexample: a\n", "");
    folder.run("universal --finite once.hoa").is(1, "not universal\ncounterexample: ε\n", "");
    assert_eq!(folder.run("--finite --json once.ba twice.ba").json()["counterexample"]["cycle"], json!([]));
    assert!(
        folder
            .run("--finite --explain once.ba twice.ba")
            .stdout
            .contains("its runs end in {1}, where no state is final")
    );
    assert_eq!(folder.run("--finite --explain program.ats never.ats").status, 1);
    for (file, word, status) in
        [("once.hoa", "a", 0), ("once.hoa", "ε", 1), ("program.ats", "", 0), ("twice.ba", "a; a;", 0)]
    {
        assert_eq!(folder.run_with(&["accepts", "--finite", file, word]).status, status, "{file} {word}");
    }
}

#[test]
fn the_end_marker_is_no_call_that_a_script_declares() {
    let folder = folder();
    folder.write(
        "flat.ats",
        "NestedWordAutomaton flat = (callAlphabet = {end}, internalAlphabet = {a}, returnAlphabet = {}, states = {q}, \
         initialStates = {q}, finalStates = {q}, callTransitions = {}, internalTransitions = {(q a q)}, returnTransitions = {});",
    );
    folder.run("universal --finite flat.ats").is(1, "not universal\ncounterexample: end<\n", "");
}

#[test]
fn requirements_take_finite_and_nested_words() {
    let folder = folder();
    let outcomes = |line: &str| {
        let outcome = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["outcome"].to_string();
        String::from_iter(folder.run(&format!("requirements --json {line}")).stdout.lines().map(outcome))
    };
    // They share no proposition, but no word has both lengths.
    let empty = ONCE.replace("\"a\"", "\"b\"").replace("Start: 0", "Start: 1");
    folder.write("empty.hoa", empty);
    assert_eq!(outcomes("--finite once.hoa empty.hoa"), r#""conflicts""conflicts""#);
    assert_eq!(outcomes("--finite --model empty.hoa empty.hoa once.hoa"), r#""holds""fails""#);
    assert_eq!(outcomes("--model program.ats program.ats never.ats"), r#""holds""fails""#);
    assert_eq!(outcomes("program.ats program.ats"), r#""follows""follows""#);
    for line in ["--finite --model empty.hoa once.hoa", "--model program.ats never.ats"] {
        assert_eq!(folder.run(&format!("requirements --junit report.xml {line}")).status, 1, "{line}");
    }
}

#[test]
fn a_run_that_stops_is_no_dead_end_over_finite_words() {
    let folder = folder();
    folder.write("system.hoa", ONCE.replace("1 Inf(0)", "1 t"));
    folder.run("--finite system.hoa once.hoa").is(1, "not included\ncounterexample: ε\n", "");
    folder.run("--finite --assume once.hoa system.hoa once.hoa").is(0, "included\n", "");
    folder.run("--finite --assume twice.ba once.ba twice.ba").is_refused_with("rule out every word");
    assert!(folder.run("--finite --json once.ba once.ba").json()["notes"].is_null());
}

#[test]
fn what_cannot_take_such_words_says_so() {
    let folder = folder();
    folder.write("caller.ats", PROGRAM.replace("(q m r m)", "(q n r m)"));
    folder.write("kinds.ats", PROGRAM.replace("(q m r m)", "(q m a m)"));
    folder.write("edges.hoa", ONCE.replace("[0] 1", "[0] 1 {0}"));
    folder.write("fin.hoa", ONCE.replace("Inf(0)", "Fin(0)"));
    for (line, cause) in [
        ("empty caller.ats", "the calling state \"n\" is not declared"),
        ("empty kinds.ats", "the return letter \"a\" is not declared"),
        ("accepts program.ats >r;cycle{a}", "returns on an empty stack"),
        ("accepts program.ats c<;c<;cycle{>r}", "returns on an empty stack"),
        ("complement program.ats", "has calls and returns"),
        ("reduce program.ats", "has calls and returns"),
        ("intersect once.ba program.ats", "has calls and returns"),
        ("union program.ats once.ba", "has calls and returns"),
        ("subtract once.ba program.ats", "has calls and returns"),
        ("program.ats ltl:a", "takes no formula"),
        ("--hide a program.ats program.ats", "cannot hide"),
        ("--finite --dead-ends stutter once.ba once.ba", "does not take finite words"),
        ("requirements --finite once.hoa ltl:a", "a formula speaks of infinite words"),
        ("disjoint --certify program.ats once.ba", "several automata must accept"),
        ("inspect program.ats", "has calls and returns"),
        ("convert --to hoa program.ats", "has calls and returns"),
        ("--dead-ends stutter program.ats program.ats", "does not take nested words"),
        ("--dot why.dot program.ats program.ats", "neither finite nor nested words"),
        ("--finite --lasso-hoa why.hoa once.ba once.ba", "neither finite nor nested words"),
        ("--finite once.hoa ltl:a", "a formula speaks of infinite words"),
        ("accepts --finite ltl:a a", "a formula speaks of infinite words"),
        ("accepts --finite once.ba cycle{a}", "a finite word has no cycle"),
        ("empty --finite edges.hoa", "marks on edges"),
        ("empty --finite fin.hoa", "only the conditions"),
    ] {
        folder.run(line).is_refused_with(cause);
    }
}

#[test]
fn a_server_takes_nested_modules() {
    let folder = folder();
    let mut server = Server::start(&folder, "");
    server.give("load", "program.ats");
    server.give("subtract", "never.ats");
    assert_eq!(server.ask(json!({"op": "check"}))["verdict"], "not included");
    assert!(server.ask(json!({"op": "export"}))["error"].as_str().unwrap().contains("has calls and returns"));
    server.give("subtract", "program.ats");
    assert_eq!(server.ask(json!({"op": "check"}))["verdict"], "included");
}
