//! The notes on likely mistakes.

use crate::habits::on_terminal;
use crate::{Folder, feed};

/// Grants for ever, or stops after a request.
pub const DEADLOCK: &str = r#"HOA: v1 Start: 0 AP: 2 "request" "grant" Acceptance: 0 t --BODY--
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
fn a_deadlock_is_told_in_json_and_not_to_a_pipe() {
    let folder = Folder::new();
    folder.write("a", DEADLOCK);
    let note = "A (a) can reach a dead end, state \"stuck\"";
    assert_one(&notes(&folder, "a response.hoa"), note);
    assert_one(&notes(&folder, "--each a response.hoa"), note);
    folder.run("a response.hoa").is(0, "included\n", "");
}

#[test]
#[ignore = "needs `script` of util-linux"]
fn a_terminal_gets_the_note_after_the_verdict() {
    let folder = Folder::new();
    folder.write("a", DEADLOCK);
    let screen = feed(on_terminal(&folder, "a response.hoa").env("NO_COLOR", "1"), b"").stdout;
    assert!(screen.contains("included\r\nnote: A (a) can reach a dead end"), "{screen}");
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
}

#[test]
fn a_misspelt_name_is_told() {
    let folder = Folder::new();
    let found = notes(&folder, "response.hoa ltl:G(request->F(reqest|grant|grnt))");
    assert!(found.len() == 2 && found[1].contains("\"grant\" in response.hoa"), "{found:?}");
    folder.write("typo", folder.read("locking.ba").replace("unlock", "unlok"));
    assert_one(&notes(&folder, "equiv worker.ba typo"), "\"unlok\" in typo and \"unlock\" in worker.ba");
}
