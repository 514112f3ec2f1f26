//! `incl requirements`, and files of formulas as operands.

use serde_json::{Value, json};

use super::Folder;

const CHANNEL: &str = "answer: G(req -> X ack)\nsoon: G(req -> F ack)\nalarm: G(fault -> X !ack)\n";
const MODEL: &str = r#"HOA: v1 Start: 0 AP: 3 "req" "ack" "fault" Acceptance: 0 t --BODY--
State: 0 [!0&!1&!2] 0 [0&!1&!2] 1 State: 1 [!0&1&!2] 0 --END--"#;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("r.ltl", CHANNEL);
    folder.write("m.hoa", MODEL);
    folder
}

#[test]
fn each_requirement_gets_a_line() {
    let folder = folder();
    folder.run("requirements r.ltl").is(
        0,
        "answer  independent\nsoon    follows from answer\nalarm   independent\n",
        "",
    );
    let vacuous = "answer  holds\nsoon    holds\nalarm   vacuous: it holds, but `X !ack` could be anything\n";
    folder.run("requirements --model m.hoa r.ltl").is(0, vacuous, "");
    folder.write("more.txt", "F(req & fault)\n");
    let ran = folder.run("requirements --json r.ltl smv:@more.txt");
    let last: Value = serde_json::from_str(ran.stdout.lines().last().unwrap()).unwrap();
    assert_eq!(
        (ran.status, last),
        (1, json!({"name": "more.txt:1", "outcome": "conflicts", "others": ["answer", "alarm"]}))
    );
    assert_eq!(folder.run("requirements --model m.hoa ltl:GFack").status, 1);
    assert_eq!(folder.run("requirements --model m.hoa --assume ltl:GFreq ltl:GFack").status, 0);
}

#[test]
fn names_stay_text_in_a_report() {
    let folder = folder();
    folder.write("odd.ltl", "\"</testcase>&\\\"\\u{1b}\": G !ack\nfine: G !fault\n");
    let ran = folder.run("requirements --model m.hoa --json --junit r.xml odd.ltl");
    let first: Value = serde_json::from_str(ran.stdout.lines().next().unwrap()).unwrap();
    assert_eq!((ran.status, &first["name"]), (1, &json!("</testcase>&\"\u{1b}")));
    let report = folder.read("r.xml");
    assert!(report.contains(r#"tests="2" failures="1" errors="0""#), "{report}");
    assert!(report.contains(r#"name="&lt;/testcase&gt;&amp;&quot;\u{1b}"><failure message="fails on "#), "{report}");
}

#[test]
fn an_unknown_is_no_pass_and_leaves_time_for_the_others() {
    let folder = folder();
    folder.write("all.ba", "0\na,0->0\nb,0->0\n0\n");
    let ran = folder
        .run(&format!("requirements --timeout 1 {} --junit r.xml --model hard.ba hard.ba all.ba", super::NO_HELP));
    assert_eq!((ran.status, ran.stdout.lines().next()), (3, Some("hard.ba  unknown: out of time")));
    assert!(folder.read("r.xml").contains(r#"<error message="unknown: out of time"/>"#));
}

#[test]
fn what_has_two_readings_is_refused() {
    let folder = folder();
    folder.write("stops.hoa", MODEL.replace("[!0&1&!2] 0", ""));
    folder.write("claim.never", "never { ack }");
    for (line, cause) in [
        ("--model m.hoa r.ltl ltl:G!akc", "the nearest is \"ack\""),
        ("--model stops.hoa r.ltl", "--dead-ends"),
        ("--model m.hoa --assume ltl:Ffault r.ltl", "rule out every word"),
        ("--assume ltl:0 r.ltl", "rule out every word"),
        ("r.ltl ltl:Req", "only in case"),
        ("claim.never", "never claim"),
        ("--junit r.ltl r.ltl", "is an input"),
    ] {
        folder.run(&format!("requirements {line}")).is_refused_with(cause);
    }
    folder.run("m.hoa r.ltl#soon r.ltl#alarm").is_refused_with("incl requirements");
}

#[test]
fn a_file_of_formulas_stands_wherever_an_operand_does() {
    let folder = folder();
    folder.write("lists/r.txt", CHANNEL);
    folder.run("m.hoa smv:@lists/r.txt#soon").is(0, "included\n", "");
    folder.run("equiv --zip r.ltl ltl:@lists/r.txt").is(0, "1\tequivalent\n2\tequivalent\n3\tequivalent\n", "");
    folder.run("universal --union r.ltl ltl:Freq").is(0, "universal\n", "");
    folder.write("lists/one.tsv", "smv:@r.txt#soon\n");
    assert_eq!(folder.run("batch --question universal lists/one.tsv").json()["verdict"], "not universal");
    let line = folder.run("batch --question universal --assume r.ltl#answer lists/one.tsv").json();
    assert_eq!((&line["verdict"], &line["assume"]), (&json!("universal"), &json!(["r.ltl#answer"])));
    assert_eq!(folder.run("batch --question universal --hide ack lists/one.tsv").json()["verdict"], "universal");
}

#[test]
fn a_batch_asks_every_kind_of_question() {
    let folder = folder();
    folder.write("two.tsv", "m.hoa\tltl:GFack\n");
    folder.write("one.tsv", "ltl:G F(req)\n");
    for (question, list, verdicts) in [
        ("check", "two", ["not included", "included"]),
        ("equiv", "two", ["not equivalent", "not equivalent"]),
        ("disjoint", "two", ["not disjoint", "not disjoint"]),
        ("empty", "one", ["not empty", "not empty"]),
        ("universal", "one", ["not universal", "universal"]),
    ] {
        let ask = |more| folder.run(&format!("batch --question {question} {more} {list}.tsv")).json()["verdict"].take();
        assert_eq!(["", "--assume ltl:G(F(req))"].map(ask), verdicts, "{question}");
    }
}

#[test]
fn vacuity_can_be_left_aside() {
    folder().run("requirements --no-vacuity --model m.hoa r.ltl#alarm").is(0, "alarm  holds\n", "");
}
