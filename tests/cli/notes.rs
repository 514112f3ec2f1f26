//! The notes on likely mistakes.

use crate::habits::on_terminal;
use crate::{Folder, feed, is_installed};

/// Grants for ever, or stops after a request.
const DEADLOCK: &str = r#"HOA: v1 Start: 0 AP: 2 "request" "grant" Acceptance: 0 t --BODY--
    State: 0 [!0&1] 0 [0&!1] 1 [f] 2 State: 1 "stuck" [0&!0] 0 State: 2 --END--"#;

fn notes(folder: &Folder, line: &str) -> Vec<String> {
    let ran = folder.run(&format!("--json {line}"));
    assert_eq!(ran.stderr, "");
    serde_json::from_value::<Option<_>>(ran.json()["notes"].take()).unwrap().unwrap_or_default()
}

#[track_caller]
fn assert_one(notes: &[String], start: &str) {
    assert!(matches!(notes, [note] if note.starts_with(start)), "{notes:?}");
}

#[test]
fn sound_questions_have_none() {
    let folder = Folder::new();
    for line in ["arbiter.hoa response.hoa", "worker.ba locking.ba", "ltl:Gp ltl:p|q", "empty ltl:p&!p"] {
        assert_eq!(notes(&folder, line), [""; 0], "{line}");
    }
}

#[test]
fn a_deadlock_is_told_to_a_terminal_and_not_to_a_pipe() {
    let folder = Folder::new();
    folder.write("a", DEADLOCK);
    let note = "A (a) can reach a dead end, state \"stuck\"";
    assert_one(&notes(&folder, "a response.hoa"), note);
    assert_one(&notes(&folder, "--each a response.hoa"), note);
    folder.run("a response.hoa").is(0, "included\n", "");
    if is_installed("script", "util-linux") {
        let screen = feed(on_terminal(&folder, "a response.hoa").env("NO_COLOR", "1"), b"").stdout;
        assert!(screen.contains(&format!("included\r\nnote: {note}")), "{screen}");
    }
}

#[test]
fn a_yes_for_want_of_words_is_told() {
    let folder = Folder::new();
    // The accepting cycle is at the end of a long way, and the condition decides whether it is one.
    let chain = String::from_iter((0..3000).map(|state| format!("State: {state} [t] {state} [t] {}\n", state + 1)));
    let system = |condition| {
        format!("HOA: v1 Start: 0 Acceptance: 2 {condition} --BODY-- {chain} State: 3000 [t] 3000 {{0 1}} --END--")
    };
    folder.write("none", system("Inf(0)&Fin(1)"));
    folder.write("some", system("Inf(0)"));
    assert_one(&notes(&folder, "none response.hoa"), "A (none) accepts nothing, so");
    assert_eq!(notes(&folder, "some ltl:1"), [""; 0]);
    assert_one(&notes(&folder, "disjoint ltl:Gp&F!p ltl:p"), "A (ltl:Gp&F!p) accepts nothing, so");
    let assumed = notes(&folder, "--assume ltl:Gp --assume ltl:!p some ltl:0");
    assert_one(&assumed, "A (some) accepts nothing under the assumptions");
}

#[test]
fn a_misspelt_name_is_told() {
    let folder = Folder::new();
    let found = notes(&folder, "arbiter.hoa ltl:G(request->F(Request|grant|grnt))");
    assert!(found.len() == 2 && found[1].contains("\"grant\" in arbiter.hoa"), "{found:?}");
    folder.write("typo", folder.read("locking.ba").replace("unlock", "Unlock"));
    assert_one(&notes(&folder, "equiv worker.ba typo"), "\"Unlock\" in typo and \"unlock\" in worker.ba");
}

#[test]
fn a_never_claim_on_the_right_is_sent_to_disjoint() {
    let folder = Folder::new();
    folder.write("claim", "never { accept: do :: (request && !grant) -> goto accept od }");
    assert_one(&notes(&folder, "arbiter.hoa claim"), "claim is a never claim");
    assert_eq!(notes(&folder, "disjoint arbiter.hoa claim"), [""; 0]);
}
