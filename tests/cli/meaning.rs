//! Questions with two readings are refused on every way in, and an option chooses each reading.

use serde_json::{Value, json};

use crate::notes::DEADLOCK;
use crate::serve::Server;
use crate::{Folder, keys};

const SAFE: &str = "ltl:G(grant)";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("stops", DEADLOCK);
    folder.write("claim", "never { accept: do :: (request && !grant) -> goto accept od }");
    let automaton = "FiniteAutomaton one = (alphabet = {a}, states = {p q}, initialStates = {p}, finalStates = {q},
        transitions = {(p a q)});";
    folder.write("finite", format!("assert(isIncluded(one, one));\n{automaton}"));
    folder
}

#[test]
fn each_way_in_refuses_and_takes_the_option() {
    let folder = folder();
    for (operands, option, verdict) in [
        (&["stops", SAFE][..], "--dead-ends ignore", "included"),
        (&["stops", SAFE], "--dead-ends stutter", "not included"),
        (&["arbiter.hoa", "ltl:G(ack|!ack)"], "--free other,ack", "included"),
        (&["arbiter.hoa", "ltl:G(grant)", "ltl:F!grant"], "--union", "included"),
        (&["finite", "finite"], "--infinite", "included"),
    ] {
        let (name, line) = (option.split(' ').next().unwrap(), operands.join(" "));
        folder.write("list", operands.join("\t"));
        folder.run(&format!("-q {line}")).is_refused_with(name);
        for call in [format!("--each --json {line}"), "batch list".into()] {
            let refused = folder.run(&call);
            assert!(refused.status == 2 && refused.json()["error"].as_str().unwrap().contains(name), "{refused:?}");
        }
        for call in [format!("--json {line}"), format!("--each --json {line}"), "batch list".into()] {
            assert_eq!(folder.run(&format!("{call} {option}")).json()["verdict"], verdict, "{call} {option}");
        }
        let served = |option| {
            let mut server = Server::start(&folder, option);
            server.give("load", operands[0]);
            operands[1..].iter().for_each(|module| server.give("subtract", module));
            server.check()
        };
        assert_eq!(served(option)["verdict"], verdict, "{option}");
        // To subtract is to ask about a union.
        assert_eq!(served("")["error"].is_string(), option != "--union", "{option}");
    }
}

#[test]
fn a_claim_needs_the_question_named() {
    let folder = folder();
    folder.write("list", "arbiter.hoa\tclaim");
    folder.run("arbiter.hoa claim").is_refused_with("`disjoint`");
    assert_eq!(folder.run("check arbiter.hoa claim").status, 1);
    for (unnamed, named) in [
        ("batch list", "batch --question check list"),
        ("--json --zip arbiter.hoa claim", "check --json --zip arbiter.hoa claim"),
    ] {
        assert!(folder.run(unnamed).json()["error"].as_str().unwrap().contains("`disjoint`"));
        assert_eq!(folder.run(named).json()["verdict"], "not included");
    }
}

#[test]
fn a_run_that_stops_is_shown_without_an_edge_that_the_file_lacks() {
    let (folder, line) = (folder(), format!("--dead-ends stutter --threads 1 stops {SAFE}"));
    let text = folder.run(&format!("--explain {line}")).stdout;
    for part in [
        "\nstops in: stuck (a dead end",
        "\nstopped  2     stuck",
        "A (stops) accepts: it stops in stuck, which no edge",
    ] {
        assert!(text.contains(part), "{text}");
    }
    let found = &folder.run(&format!("--json {line}")).json()["counterexample"];
    assert_eq!(keys(found), ["word", "prefix", "cycle", "stutters"]);
    assert_eq!([&found["prefix"][0]["edge"], &found["cycle"][0]["edge"]], [&json!(1), &Value::Null]);
    let picture = folder.run(&format!("-q --dot - {line}")).stdout;
    assert!(picture.contains("stops, and its last letter repeats") && !picture.contains("s0_1 ->"), "{picture}");
}

#[test]
fn an_explanation_is_about_the_operands_as_the_question_reads_them() {
    let text = folder().run("--explain --hide grant arbiter.hoa ltl:G(grant)&G!request").stdout;
    assert!(text.contains("note: A declares \"grant\", but B does not"), "{text}");
}

#[test]
fn a_stored_verdict_stands_only_in_its_own_reading() {
    let folder = folder();
    folder.write("list", format!("stops\t{SAFE}\n"));
    folder.write("earlier", folder.run("batch --dead-ends ignore list").stdout);
    folder.run("batch --dead-ends ignore --resume earlier list").is(0, "", "");
    let line = folder.run("batch --dead-ends stutter --resume earlier list").json();
    assert_eq!((&line["verdict"], &line["reading"]), (&json!("not included"), &json!({"dead_ends": "stutter"})));
}

#[test]
fn the_advice_to_free_a_name_works_as_it_is_printed() {
    let folder = folder();
    for name in ["max(a,b) > 1", "-x > 1", "it's"] {
        folder.write("property", folder.run_with(&["reduce", &format!("ltl:G \"{name}\"")]).stdout);
        let refusal = folder.run("--assume ltl:1 arbiter.hoa property").stderr;
        let option = refusal.split('`').nth(1).unwrap();
        assert_eq!(
            folder.shell(&format!("$INCL -q --assume ltl:1 {option} arbiter.hoa property")).status,
            1,
            "{refusal}"
        );
    }
}

#[test]
fn a_system_that_rejects_is_explained_with_the_runs_that_stutter() {
    let folder = Folder::new();
    folder.write("once", r#"HOA: v1 Start: 0 AP: 1 "a" Acceptance: 0 t --BODY-- State: 0 [0] 1 State: 1 --END--"#);
    let answer = folder.run("equiv once ltl:a&X(a)&X(X(a)) --dead-ends stutter --explain --json").json();
    assert_eq!(answer["explanation"][0]["too_late"], 4, "{answer}");
    let accepted = folder.run("equiv once ltl:a&X!a --dead-ends stutter --explain --html page --dot picture");
    assert!(accepted.status == 1 && accepted.stdout.contains("stopped"), "{accepted:?}");
}
