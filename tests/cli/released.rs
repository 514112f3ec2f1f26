//! What version 0.1.0 took and wrote. The files that it wrote are in `fixtures/released/`.

use crate::Folder;
use crate::command::incl_in;

const STORED: &str = "fixtures/released";

#[test]
fn every_name_of_a_shortcut_is_taken() {
    let folder = Folder::new();
    let names = "saturation,subsets,probe,quotient,simulation,breakpoint,universality";
    let each = names.split(',').flat_map(|name| [format!("--disable {name}"), format!("--prefer {name}")]);
    for option in each.chain([format!("--disable {names}")]) {
        folder.run(&format!("{option} worker.ba locking.ba")).is(0, "included\n", "");
        folder.run(&format!("-q {option} locking.ba worker.ba")).is(1, "", "");
    }
}

#[test]
fn a_stored_batch_is_finished() {
    assert_eq!(incl_in(STORED, &["batch", "pairs.tsv"]).stdout.lines().count(), 5);
    incl_in(STORED, &["batch", "--resume", "results.jsonl", "pairs.tsv"]).is(2, "", crate::batch::HAS_ERRORS);
    let retried = incl_in(STORED, &["batch", "--resume", "results.jsonl", "--retry-unknown", "pairs.tsv"]).json();
    assert!(retried["line"] == 6 && retried["verdict"] == "included", "{retried}");
}

#[test]
fn stored_automata_keep_their_languages() {
    let answer = |args: &[&str]| incl_in(STORED, args).stdout.lines().next().map(str::to_owned).unwrap_or_default();
    assert_eq!(answer(&["accepts", "not-response.hoa", "cycle{request & !grant}"]), "accepted");
    assert_eq!(answer(&["accepts", "not-response.hoa", "cycle{request & !grant; !request & grant}"]), "rejected");
    assert_eq!(answer(&["accepts", "worker.hoa", "cycle{lock; work; unlock}"]), "accepted");
    assert_eq!(answer(&["accepts", "worker.hoa", "cycle{work}"]), "rejected");
    assert_eq!(answer(&["accepts", "guard.ba", r#"cycle{"x > 0&!i--"; "!x > 0&i--"}"#]), "accepted");
    assert_eq!(answer(&["accepts", "guard.ba", r#"cycle{"x > 0&!i--"}"#]), "rejected");
}

/// The part of each line before the statistics, which may change.
#[test]
fn json_keeps_its_fields_and_a_stored_line_with_escapes_is_resumed() {
    let folder = Folder::new();
    folder.write("a\x08\u{85}", "q\x08\u{2028}q\nx\x1b\\,q\x08\u{2028}q->q\x08\u{2028}q");
    folder.write("list", "a\x08\u{85}\tworker.ba");
    let ran = folder.run("batch list");
    let (line, stats) = ran.stdout.split_once(r#""stats":"#).unwrap();
    let (letter, state) = (r#"\"x\u001b\\\\\""#, r#""q\b\u2028q""#);
    let step = format!(r#"{{"letter":"{letter}","state":{state},"name":{state},"edge":0,"marks":[0]}}"#);
    let lasso = format!(r#"{{"word":"cycle{{{letter}}}","prefix":[],"cycle":[{step}]}}"#);
    let heading = r#""line":1,"a":"a\b\u0085","b":"worker.ba""#;
    assert_eq!(line, format!(r#"{{{heading},"verdict":"not included","counterexample":{lasso},"#));
    assert!(stats.starts_with(r#"{"decided_by":""#) && stats.ends_with("}}]}}\n"), "{stats}");
    folder.write("stored", ran.stdout.replace(r"q\b", r"q\u0008"));
    folder.run("batch --resume stored list").is(0, "", "");
}
