//! Every command line of `fixtures/calls`.
//!
//! Bash runs a `command` in a copy of its folder. The first line of `expect` has the allowed statuses, a line `output REGEX` must
//! match what is printed on either stream, and the others say why. The expectations are model-labelled.

use std::fs;
use std::path::Path;

use regex_lite::Regex;
use tempfile::TempDir;

use crate::{BINARY, feed, piped};

/// What the call in `source` has done wrong, if anything.
fn fault(source: &Path) -> Option<String> {
    let folder = TempDir::new().unwrap();
    for file in source.read_dir().unwrap().map(Result::unwrap) {
        fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    let [command, expect] = ["command", "expect"].map(|name| fs::read_to_string(source.join(name)).unwrap());
    let script = format!("incl() {{ \"$INCL\" \"$@\"; }}\n{command}");
    let ran = feed(piped("bash", &folder, &["-c", &script]).env("INCL", BINARY), b"");
    let mut statuses = expect.lines().next().unwrap().strip_prefix("status ").unwrap().split(' ');
    let mut patterns = expect.lines().filter_map(|line| line.strip_prefix("output "));
    let printed = format!("{}{}", ran.stdout, ran.stderr);
    let is_right = statuses.any(|status| status.parse() == Ok(ran.status))
        && patterns.all(|pattern| Regex::new(pattern).unwrap().is_match(&printed));
    (!is_right).then(|| format!("{}: {ran:?}", source.display()))
}

#[test]
fn each_call_gives_what_it_expects() {
    let calls = Vec::from_iter(fs::read_dir("fixtures/calls").unwrap().map(|entry| entry.unwrap().path()));
    assert!(calls.len() >= 30);
    let faults = Vec::from_iter(calls.iter().filter_map(|call| fault(call)));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
