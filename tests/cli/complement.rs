//! `incl complement`.

use std::time::{Duration, Instant};

use crate::Folder;

const RESPONSE_HEADER: &str = "HOA: v1\nStates: 2\nStart: 0\nAP: 2 \"request\" \"grant\"\nacc-name: co-Buchi\n\
                               Acceptance: 1 Fin(0)\nproperties: trans-labels explicit-labels";

#[test]
fn the_complement_is_written_as_hoa() {
    let folder = Folder::new();
    let body = "State: 0\n[!0|1] 0 {0}\n[0&!1] 1 {0}\nState: 1\n[1] 0 {0}\n[!1] 1\n";
    let expected = format!("{RESPONSE_HEADER} trans-acc\n--BODY--\n{body}--END--\n");
    folder.run("complement response.hoa").is(0, &expected, "");
    folder.shell("$INCL complement --timeout 60 - < response.hoa").is(0, &expected, "");
    folder.run("complement -o out.hoa response.hoa").is(0, "", "");
    assert_eq!(folder.read("out.hoa"), expected);
}

#[test]
fn without_reduction_states_are_named_after_their_macrostates() {
    let folder = Folder::new();
    let body = "State: 0 \"{served}\" {0}\n[!0|1] 0\n[0&!1] 1\nState: 1 \"{pending}\"\n[1] 0\n[!1] 1\n";
    let expected = format!("{RESPONSE_HEADER} state-acc\n--BODY--\n{body}--END--\n");
    folder.run("complement --no-reduce response.hoa").is(0, &expected, "");

    folder.write("nac.ba", "p\na,p->p\na,p->q\"\na,q\"->p\nq\"\n");
    for (nac, name) in [("det", "{p} | 0:{p}"), ("rank", "{p} | wait"), ("tuple", r#"{p,q\"} | upper {p,q\"}:0"#)] {
        let written = folder.run(&format!("complement --no-reduce --nac {nac} nac.ba")).stdout;
        assert!(written.contains(&format!(" \"{name}\"")), "{written}");
    }
}

#[test]
fn the_condition_is_of_the_kind_that_is_asked_for() {
    let folder = Folder::new();
    for (kind, name) in [("generic", "co-Buchi"), ("generalized-buchi", "Buchi"), ("buchi", "Buchi")] {
        let written = folder.run(&format!("complement --acceptance {kind} response.hoa")).stdout;
        assert!(written.contains(&format!("\nacc-name: {name}\n")), "{written}");
    }
}

#[test]
fn complementing_twice_gives_the_language_back() {
    let folder = Folder::new();
    for flags in ["", "--strategy postponed --nac tuple", "--strategy round-robin --acceptance buchi --no-merge"] {
        let twice = format!("$INCL complement {flags} unfair-arbiter.hoa | $INCL complement {flags} -");
        folder.shell(&format!("{twice} | $INCL equiv - unfair-arbiter.hoa")).is(0, "equivalent\n", "");
    }
}

#[test]
fn symbols_become_the_valuations_of_convert() {
    let folder = Folder::new();
    folder.run("complement -o not.hoa worker.ba").is(0, "", "");
    let letter =
        |symbol| ["lock", "unlock", "work"].map(|p| format!("{}{p}", if p == symbol { "" } else { "!" })).join("&");
    folder.run(&format!("accepts not.hoa cycle{{{}}}", letter("work"))).is(0, "accepted\n", "");
    folder.run(&format!("accepts not.hoa cycle{{{};{}}}", letter("lock"), letter("unlock"))).is(1, "rejected\n", "");
}

#[test]
fn the_empty_complement_has_one_state() {
    let folder = Folder::new();
    folder.write("all.hoa", "HOA: v1 Start: 0 AP: 0 Acceptance: 0 t --BODY-- State: 0 [t] 0 --END--");
    let written = folder.run("complement all.hoa").stdout;
    assert!(written.starts_with("HOA: v1\nStates: 1\nStart: 0\n") && written.ends_with("State: 0\n--END--\n"));
}

#[test]
fn stats_go_to_standard_error() {
    let ran = Folder::new().run("complement --stats response.hoa");
    let stages: Vec<&str> = ran.stderr.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(stages, ["read", "alphabet", "reduce", "classify", "complement", "labels", "write", "total"]);
}

#[test]
fn a_limit_gives_unknown_and_no_part_of_an_automaton() {
    let folder = Folder::new();
    for flags in ["", "--strategy postponed", "--no-reduce --nac rank", "--nac tuple -o out.hoa"] {
        let start = Instant::now();
        folder.run(&format!("complement --timeout 0.05 {flags} hard.ba")).is(3, "unknown\n", "incl: out of time\n");
        assert!(start.elapsed() < Duration::from_secs(2));
    }
    assert!(!folder.names().contains(&"out.hoa".to_owned()));
    if cfg!(target_os = "linux") {
        folder.run("complement --memory 20M --no-reduce hard.ba").is(3, "unknown\n", "incl: out of memory\n");
    }
}

#[test]
fn mistakes_are_refused() {
    let folder = Folder::new();
    folder.write("bad.hoa", "HOA: v1 Start: 0 AP: 0 Acceptance: 0 t --BODY-- State: 0 [3] 0 --END--");
    folder.run("complement bad.hoa").is_refused_with("bad.hoa:1:");
    folder.run("complement missing.hoa").is_refused_with("missing.hoa");
    folder.run("complement --acceptance rabin response.hoa").is_refused_with("generalized-buchi");
    folder.run("complement -o response.hoa response.hoa").is_refused_with("not overwritten");
}

#[test]
fn a_safety_complement_needs_no_generalized_buchi_colour() {
    let ran = Folder::new().run_with(&["complement", "--acceptance", "generalized-buchi", "ltl:F p"]);
    assert!(ran.stdout.contains("\nAcceptance: 0 t\n"), "{ran:?}");
}
