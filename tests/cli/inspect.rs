//! `incl inspect`.

use serde_json::json;

use crate::Folder;

/// In the end `a` comes again and again, but never twice in a row.
const GUESSING: &str = "p\na,p->p\nb,p->p\na,p->q\nb,q->q\na,q->r\nb,r->q\nr\n";

#[test]
fn the_text_has_a_line_for_each_fact() {
    let folder = Folder::new();
    folder.write("guessing.ba", GUESSING);
    let expected = "\
states: 3
initial states: 1
edges: 6
symbols: 2
letter classes: 2
acceptance: Inf(0) (Buchi)
deterministic: no
semi-deterministic: yes
elevator: yes
SCCs: 2
  0: non-accepting {p}
  1: deterministic {q, r}
blocks: 1
  0: CSB on SCCs {1}
";
    folder.run("inspect guessing.ba").is(0, expected, "");
}

#[test]
fn json_is_one_object() {
    let folder = Folder::new();
    folder.write("guessing.ba", GUESSING);
    let expected = concat!(
        r#"{"states":3,"initial_states":1,"edges":6,"propositions":null,"symbols":2,"letter_classes":2,"#,
        r#""acceptance":"Inf(0)","acceptance_name":"Buchi","deterministic":false,"buchi_states":null,"#,
        r#""semi_deterministic":true,"elevator":true,"sccs":[{"class":"non-accepting","states":["p"]},"#,
        r#"{"class":"deterministic","states":["q","r"]}],"blocks":[{"algorithm":"CSB","sccs":[1]}]}"#,
        "\n"
    );
    folder.run("inspect --json guessing.ba").is(0, expected, "");
    let arbiter = folder.run("inspect --json arbiter.hoa").json();
    assert_eq!(arbiter["sccs"], json!([{ "class": "inherently weak", "states": [0, 1, 2] }]));
    assert_eq!(arbiter["blocks"], json!([{ "algorithm": "negation", "sccs": [0] }]));
}

#[test]
fn flags_choose_the_blocks() {
    let folder = Folder::new();
    folder.write("loops.ba", "p\na,p->p\na,p->q\na,q->q\na,q->r\na,r->r\nq\nr\n");
    let blocks = |line: &str| folder.run(&format!("inspect --json {line}")).json()["blocks"].take();
    assert_eq!(blocks("loops.ba"), json!([{ "algorithm": "MH", "sccs": [1, 2] }]));
    assert_eq!(blocks("--no-merge loops.ba").as_array().unwrap().len(), 2);
    for (nac, algorithm) in [("det", "DET"), ("rank", "RNK"), ("tuple", "TUP")] {
        assert_eq!(blocks(&format!("--nac {nac} hard.ba")), json!([{ "algorithm": algorithm, "sccs": [0] }]));
    }
}

#[test]
fn another_condition_is_described_in_its_buchi_form() {
    let folder = Folder::new();
    let body = "State: 0 [t] 0 {0} [0] 0 {1}";
    folder.write(
        "two.hoa",
        format!("HOA: v1 Start: 0 AP: 1 \"a\" Acceptance: 2 Inf(0) & Inf(1) --BODY-- {body} --END--"),
    );
    let found = folder.run("inspect --json two.hoa").json();
    assert_eq!((&found["acceptance_name"], &found["buchi_states"]), (&json!("generalized-Buchi 2"), &json!(2)));
    assert_eq!(found["sccs"], json!([{ "class": "nondeterministic", "states": [0, 0] }]));
}

#[test]
fn names_stay_text_and_long_lists_are_cut() {
    let folder = Folder::new();
    let text = "HOA: v1 Start: 0 AP: 0 Acceptance: 0 t --BODY-- State: 0 \"\x1b[2J\nx\" [t] 0 --END--";
    folder.write("odd.hoa", text);
    assert!(folder.run("inspect odd.hoa").stdout.contains("  0: inherently weak {\\u{1b}[2J\\nx}\n"));
    assert!(folder.run("inspect hard.ba").stdout.contains(", 11, and 29 more}\n"));
}

#[test]
fn a_limit_gives_unknown() {
    let folder = Folder::new();
    folder.run("inspect --timeout 0 hard.ba").is(3, "unknown\n", "incl: out of time\n");
    let expected = "{\"verdict\":\"unknown\",\"reason\":\"out of time\"}\n";
    folder.run("inspect --json --timeout 0 hard.ba").is(3, expected, "incl: out of time\n");
}
