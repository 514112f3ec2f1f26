//! `check`, `equiv` and `accepts`.

use serde_json::json;

use crate::{Folder, NO_HELP, feed, keys};

/// It has one word, `p; cycle{!p; !p}` by its states, with gaps in their numbers.
const ONE_WORD: &str = r#"HOA: v1 Start: 7 AP: 1 "p" Acceptance: 2 Inf(1) --BODY--
    State: 7 "start" [0] 3   State: 3 {0} [f] 3 [!0] 5 {1}   State: 5 [!0] 3 --END--"#;
const NOTHING: &str = r#"HOA: v1 AP: 1 "q" Acceptance: 0 t --BODY-- --END--"#;

#[test]
fn verdicts_and_statuses() {
    let folder = Folder::new();
    folder.write("a", ONE_WORD);
    folder.write("b", NOTHING.replace('q', "p"));
    folder.run("b a").is(0, "included\n", "");
    folder.run("check a b").is(1, "not included\ncounterexample: p; cycle{!p}\n", "");
    folder.run("a b a").is(0, "included\n", "");
    folder.run("-q a b").is(1, "", "");
    folder.run("--threads 1 -q check b a").is(0, "", "");
    folder.run("equiv a a").is(0, "equivalent\n", "");
    folder.run("equiv a b").is(1, "not equivalent\ncounterexample: p; cycle{!p}\naccepted by: A (a)\n", "");
    folder.run("equiv b a").is(1, "not equivalent\ncounterexample: p; cycle{!p}\naccepted by: B (a)\n", "");
    folder.run("accepts a p;cycle{1}").is(0, "accepted\n", "");
    folder.run("accepts a cycle{p}").is(1, "rejected\n", "");
}

#[test]
fn a_file_may_be_called_like_a_command() {
    let folder = Folder::new();
    folder.write("equiv", ONE_WORD);
    for line in ["check equiv equiv", "./equiv equiv", "-- equiv equiv"] {
        folder.run(line).is(0, "included\n", "");
    }
}

#[test]
fn json_holds_the_run_in_the_terms_of_the_file() {
    let folder = Folder::new();
    folder.write("a", ONE_WORD);
    folder.write("b", NOTHING.replace('q', "p"));
    let answer = folder.run("--json a b").json();
    assert_eq!(keys(&answer), ["verdict", "counterexample", "stats"]);
    assert_eq!(answer["verdict"], "not included");
    let run = json!({
        "word": "p; cycle{!p}",
        "prefix": [{ "letter": "p", "state": 7, "name": "start", "edge": 0, "marks": [] }],
        "cycle": [
            { "letter": "!p", "state": 3, "name": null, "edge": 1, "marks": [0, 1] },
            { "letter": "!p", "state": 5, "name": null, "edge": 0, "marks": [] },
        ],
    });
    assert_eq!(answer["counterexample"], run);

    folder.write("a.ba", "[x]\ni := 0,[x]->[x]\n");
    let step = &folder.run("--json a.ba worker.ba").json()["counterexample"]["cycle"][0];
    assert_eq!((&step["letter"], &step["state"]), (&json!("\"i := 0\""), &json!("[x]")));

    let answer = folder.run("equiv --json b a").json();
    assert_eq!(keys(&answer), ["verdict", "counterexample", "accepted_by", "stats"]);
    assert_eq!((&answer["verdict"], &answer["accepted_by"]), (&json!("not equivalent"), &json!("B")));
    assert_eq!(folder.run("accepts --json a cycle{p}").json()["verdict"], "rejected");
}

#[test]
fn a_letter_gives_a_value_to_the_propositions_of_both_sides() {
    let folder = Folder::new();
    folder.write("a", ONE_WORD);
    folder.write("b", NOTHING);
    let answer = folder.run("--json a b").json();
    assert_eq!(answer["counterexample"]["prefix"][0]["letter"].as_str().unwrap().replace("!q", "q"), "p & q");
}

#[test]
fn stats_name_the_stages() {
    let folder = Folder::new();
    let ran = folder.run("--json --stats arbiter.hoa response.hoa");
    let answer = ran.json();
    let stats = &answer["stats"];
    assert_eq!((&answer["verdict"], &answer["counterexample"]), (&json!("included"), &json!(null)));
    assert_eq!(keys(stats), ["decided_by", "seconds", "stages"]);
    assert_eq!(keys(&stats["stages"][0]), ["name", "seconds", "counts"]);
    assert_eq!(stats["stages"][0]["counts"], json!({ "automata": 2, "states": 5, "edges": 9 }));
    let lines: Vec<&str> = ran.stderr.lines().collect();
    assert_eq!(lines[0], format!("decided by: {}", stats["decided_by"].as_str().unwrap()));
    assert!(lines[1].starts_with("read ") && lines[1].ends_with(" ms  automata 2, states 5, edges 9"), "{ran:?}");
    assert!(lines.last().unwrap().starts_with("total "));
}

#[test]
fn a_disabled_shortcut_does_not_run() {
    let folder = Folder::new();
    let shortcuts: Vec<&str> = incl::Shortcut::ALL.iter().map(|shortcut| shortcut.name()).collect();
    let takes_shortcut = |flags: &str| {
        let answer = folder.run(&format!("--json {flags} arbiter.hoa response.hoa")).json();
        answer["stats"]["stages"]
            .as_array()
            .unwrap()
            .iter()
            .any(|stage| shortcuts.iter().any(|name| stage["name"] == *name))
    };
    assert!(takes_shortcut(""));
    assert!(!takes_shortcut("--no-shortcuts"));
    assert!(!takes_shortcut(&format!("--disable {}", shortcuts.join(","))));
}

#[test]
fn no_option_changes_the_verdict() {
    let folder = Folder::new();
    let options = "--nac=det --nac=rank --nac=tuple --strategy=synchronous --strategy=round-robin --shared-breakpoint \
                   --no-merge --no-simulation --local-letters --timeout=1e9 --memory=4G";
    for option in options.split_whitespace() {
        folder.run(&format!("-q --no-shortcuts {option} arbiter.hoa response.hoa")).is(0, "", "");
        folder.run(&format!("-q --no-shortcuts {option} unfair-arbiter.hoa response.hoa")).is(1, "", "");
    }
}

#[test]
fn standard_input_and_gzip() {
    let folder = Folder::new();
    let response = folder.read("response.hoa");
    feed(&mut folder.command("arbiter.hoa -"), response.as_bytes()).is(0, "included\n", "");
    feed(&mut folder.command("accepts response.hoa -"), b"cycle{grant}\n").is(0, "accepted\n", "");
    feed(&mut folder.command("- response.hoa"), b"HOA: v2").is_refused_with("standard input:1:");
    folder.shell("gzip < arbiter.hoa | $INCL /dev/stdin response.hoa").is(0, "included\n", "");
}

#[test]
fn large_files_are_read_side_by_side_and_the_first_fault_is_reported() {
    let folder = Folder::new();
    let padded = |name| format!("{}/* {} */", folder.read(name), " ".repeat(300_000));
    folder.write("a", padded("arbiter.hoa"));
    folder.write("b", padded("response.hoa"));
    folder.run("--threads 2 a b").is(0, "included\n", "");
    folder.run("-q --threads 2 b a").is(1, "", "");
    folder.run("--threads 3 a first b second").is_refused_with("incl: first:");
}

#[test]
fn bad_usage_is_status_2() {
    let folder = Folder::new();
    let mistakes = [
        ("", "Usage"),
        ("arbiter.hoa", "<B>"),
        ("--json arbiter.hoa missing", "missing"),
        ("- -", "only once"),
        ("accepts - -", "not both"),
        ("accepts arbiter.hoa cycle{a&}", "word:1:9"),
        ("equiv a b c", "unexpected"),
        ("--threads 0 a b", "--threads"),
        ("--timeout -1 a b", "seconds"),
        ("--memory lots a b", "500M"),
        ("--disable nothing a b", "probe"),
        ("--strategy postponed a b", "incl complement"),
    ];
    for (line, cause) in mistakes {
        folder.run(line).is_refused_with(cause);
    }
}

#[test]
fn a_limit_gives_unknown_and_its_reason() {
    let folder = Folder::new();
    folder.run(&format!("--timeout 0.05 {NO_HELP} hard.ba hard.ba")).is(3, "unknown\n", "incl: out of time\n");
    folder.run(&format!("equiv -q --timeout 0.05 {NO_HELP} hard.ba hard.ba")).is(3, "", "incl: out of time\n");
    let answer = folder.run(&format!("--json --timeout 0.05 {NO_HELP} hard.ba hard.ba")).json();
    assert_eq!(keys(&answer), ["verdict", "counterexample", "reason", "stats"]);
    assert_eq!((&answer["verdict"], &answer["reason"]), (&json!("unknown"), &json!("out of time")));
    if cfg!(target_os = "linux") {
        folder.run(&format!("--memory 20M {NO_HELP} hard.ba hard.ba")).is(3, "unknown\n", "incl: out of memory\n");
    }
}

#[test]
fn a_lasso_that_is_too_long_to_spell_is_unknown() {
    // Each of 2,000 letters names 50,000 propositions, which makes a gigabyte.
    let names: String = (0..50_000).map(|n| format!(" \"p{n}\"")).collect();
    let automaton = |body: &str| format!("HOA: v1 Start: 0 AP: 50000{names} Acceptance: 0 t --BODY-- {body} --END--");
    let step = |state: u32| format!("State: {state} [{}0] {} ", if state == 0 { "" } else { "!" }, (state + 1) % 2000);
    let folder = Folder::new();
    folder.write("ring", automaton(&String::from_iter((0..2000).map(step))));
    folder.write("empty", automaton(""));
    folder.run("-q --memory 60M ring empty").is(1, "", "");
    if cfg!(target_os = "linux") {
        folder.run("--memory 60M ring empty").is(3, "unknown\n", "incl: out of memory\n");
    }
    let answer = folder.run("--json --timeout 0.5 ring empty").json();
    assert!(answer["verdict"] == "unknown" && answer["counterexample"].is_null(), "{answer}");
}
