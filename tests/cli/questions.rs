//! `disjoint`, `empty`, `universal`, `reduce`, `--assume`, `--hide`, and formulas as operands.

use serde_json::{Value, json};

use crate::{Folder, feed};

const RESPONSE: &str = "ltl:G(request->F(grant))";
const ALTERNATING: &str = "HOA: v1 Start: 0&1 AP: 1 \"grant\" Acceptance: 1 Inf(0) --BODY--
    State: 0 [0] 0 {0} [!0] 0  State: 1 [!0] 1 {0} [0] 1 --END--";

#[test]
fn each_question_has_its_own_words_for_yes_and_no() {
    let folder = Folder::new();
    for (line, answer) in [
        (&*format!("arbiter.hoa {RESPONSE}"), "included\n"),
        (&format!("equiv {RESPONSE} response.hoa"), "equivalent\n"),
        ("disjoint arbiter.hoa ltl:F(request&G!grant)", "disjoint\n"),
        ("empty ltl:GFa&FG!a", "empty\n"),
        ("universal ltl:GFa ltl:FG!a", "universal\n"),
        ("--assume ltl:GFgrant unfair-arbiter.hoa response.hoa", "included\n"),
        ("empty --assume ltl:GFa --assume ltl:G(a->b) ltl:FG!b", "empty\n"),
        ("--hide grant unfair-arbiter.hoa response.hoa", "included\n"),
        ("accepts ltl:GFa cycle{a;!a}", "accepted\n"),
    ] {
        folder.run(line).is(0, answer, "");
    }
    for (line, answer) in [
        ("ltl:Ga ltl:F!a", "not included\ncounterexample: cycle{a}\n"),
        ("disjoint ltl:Ga ltl:F!a ltl:a", "not disjoint\ncounterexample: cycle{a}\naccepted by: B2 (ltl:a)\n"),
        ("empty ltl:G!a", "not empty\ncounterexample: cycle{!a}\n"),
        ("universal ltl:Fa", "not universal\ncounterexample: cycle{!a}\n"),
    ] {
        folder.run(line).is(1, answer, "");
    }
}

#[test]
fn a_file_wins_over_a_formula_of_its_name() {
    let folder = Folder::new();
    folder.run("empty ltl:0").is(0, "empty\n", "");
    folder.write("ltl:0", folder.read("response.hoa"));
    assert_eq!(folder.run("empty ltl:0").status, 1);
}

#[test]
fn bad_operands_are_explained() {
    let folder = Folder::new();
    folder.write("both.hoa", ALTERNATING);
    for (line, cause) in [
        ("arbiter.hoa ltl:G(request->)", "formula:1:12: expected a proposition"),
        ("--hide grnat arbiter.hoa response.hoa", "cannot hide \"grnat\""),
        ("--hide grant arbiter.hoa both.hoa", "incl reduce"),
        ("worker.ba ltl:GFwork", "no defined meaning"),
    ] {
        folder.run(line).is_refused_with(cause);
    }
}

#[test]
fn plain_automata_are_certified_in_each_question() {
    let folder = Folder::new();
    folder.write("starving.hoa", folder.run("complement response.hoa").stdout);
    folder.write("nothing.hoa", folder.run("reduce ltl:0").stdout);
    for (line, verdict) in [
        ("disjoint arbiter.hoa starving.hoa", "disjoint"),
        ("disjoint unfair-arbiter.hoa nothing.hoa starving.hoa", "not disjoint"),
        ("empty nothing.hoa", "empty"),
        ("empty worker.ba", "not empty"),
        ("universal response.hoa starving.hoa", "universal"),
        ("universal worker.ba", "not universal"),
    ] {
        let answer = folder.run(&format!("{line} --certify --json")).json();
        assert_eq!((&answer["verdict"], &answer["certified"]), (&json!(verdict), &json!(true)), "{line}");
    }
}

#[test]
fn an_explanation_names_the_part_of_a_formula_that_fails() {
    let folder = Folder::new();
    let answer = folder.run(&format!("--json --explain unfair-arbiter.hoa {RESPONSE}")).json();
    assert_eq!(answer["explanation"][0]["rejection"]["part"], "F(grant)", "{answer}");
    assert!(answer["counterexample"]["cycle"][0]["state"].is_number());
    let answer = folder.run("empty --json ltl:Ga").json();
    assert_eq!(answer["counterexample"]["cycle"][0]["state"], Value::Null);
}

#[test]
fn every_command_takes_formulas_and_alternating_automata() {
    let folder = Folder::new();
    folder.write("both.hoa", ALTERNATING);
    for operand in ["both.hoa", "ltl:GF(grant)&GF!grant"] {
        for command in ["reduce", "convert --to hoa"] {
            folder.write("plain.hoa", folder.run(&format!("{command} {operand}")).stdout);
            folder.run("equiv plain.hoa both.hoa").is(0, "equivalent\n", "");
        }
        folder.write("rest.hoa", folder.run(&format!("complement {operand}")).stdout);
        folder.run("equiv rest.hoa ltl:FG(grant)|FG!grant").is(0, "equivalent\n", "");
        assert_eq!(folder.run(&format!("inspect {operand}")).status, 0);
        for line in [format!("{operand} ltl:0"), format!("ltl:1 {operand}")] {
            let ran = folder.run(&format!("--explain --dot lasso.dot --lasso-hoa lasso.hoa {line}"));
            assert!(ran.status == 1 && folder.read("lasso.dot").starts_with("digraph"), "{ran:?}");
        }
    }
}

#[test]
fn a_batch_asks_any_question_of_formulas_and_unions() {
    let folder = Folder::new();
    folder.write("lists/pairs.tsv", "ltl:G(request -> F grant)\t../response.hoa\nltl:1\tltl:F a\tltl:G !a\n");
    let verdicts = |options: &str| {
        let ran = folder.run(&format!("batch --threads 1 {options} lists/pairs.tsv"));
        let answers = ran.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        Vec::from_iter(answers.map(|answer| answer["verdict"].as_str().unwrap_or("error").to_owned()))
    };
    assert_eq!(verdicts(""), ["included", "included"]);
    assert_eq!(verdicts("--question equiv"), ["equivalent", "error"]);
    assert_eq!(verdicts("--question disjoint"), ["not disjoint", "not disjoint"]);
    // The answer to one question is none to another.
    folder.write("done.jsonl", folder.run("batch lists/pairs.tsv").stdout);
    assert_eq!(
        [verdicts("--resume done.jsonl").len(), verdicts("--resume done.jsonl --question disjoint").len()],
        [0, 2]
    );
}

#[test]
fn the_server_takes_formulas() {
    let requests = [("load", "ltl:GF a"), ("subtract", "ltl:FG a"), ("subtract", "ltl:GF !a")]
        .map(|(op, path)| format!("{}\n{}\n", json!({"op": op, "path": path}), json!({"op": "check"})));
    let ran = feed(&mut Folder::new().command("serve"), requests.concat().as_bytes());
    let replies = ran.stdout.lines().skip(1).step_by(2).map(|line| serde_json::from_str::<Value>(line).unwrap());
    assert_eq!(
        Vec::from_iter(replies.map(|reply| reply["verdict"].clone())),
        ["not included", "not included", "included"]
    );
}
