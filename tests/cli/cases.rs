//! Every case of `fixtures/cases`, through the binary.

use std::fs;
use std::path::PathBuf;

use crate::command::incl_in;

const VARIANTS: [&[&str]; 5] = [
    &[],
    &["--threads", "1"],
    &["--threads", "8"],
    &["--no-shortcuts", "--threads", "1"],
    &["--no-shortcuts", "--threads", "4"],
];

/// What the message of each faulty case must hold: the second line of its `expect`, in the words of `incl`.
const MESSAGES: &[(&str, &[&str])] = &[
    ("ats-name-declared-twice", &["A.ats:16:", "second automaton", "\"inclusionRHS\" again"]),
    ("ats-pair-in-one-file", &["A.ats:18:", "\"inclusionRHS\" after \"inclusionLHS\"", "FILE#NAME"]),
    ("bad-abort-only", &["A.hoa", "only automaton was aborted"]),
    ("bad-alias-undefined", &["A.hoa:8:", "@0", "undefined"]),
    ("bad-ap-count", &["B.hoa:4:", "AP", "2 names", "gives 1"]),
    ("bad-ap-duplicate", &["A.hoa", "\"p\"", "twice"]),
    ("bad-ap-index", &["B.hoa:8:", "proposition 1", "not declared"]),
    ("bad-ba-no-letter", &["A.ba:3:", "no letter"]),
    ("bad-ba-truncated", &["A.ba:3:", "target state is missing"]),
    ("bad-empty-file", &["A.hoa", "no automaton"]),
    ("bad-formats-mixed", &["A.ba", "B.hoa", "no defined meaning"]),
    ("bad-implicit-count", &["B.hoa", "state 0", "3 unlabelled edges", "needs 4"]),
    ("bad-lfs-pointer", &["A.ehoa", "Git LFS pointer"]),
    ("bad-no-acceptance", &["B.hoa", "Acceptance:", "missing"]),
    ("bad-not-an-automaton", &["A.hoa:1:", "expected \"HOA:\""]),
    ("bad-set-index", &["A.hoa:8:", "acceptance set 1", "not declared"]),
    ("bad-start-out-of-range", &["A.hoa", "initial state 1", "States: 1"]),
    ("bad-truncated-in-label", &["B.hoa:8:", "inside a label", "end of the file"]),
    ("bad-truncated-no-end", &["A.hoa", "--END-- is missing"]),
    ("bad-two-automata", &["A.hoa:10:", "second automaton"]),
    ("bad-var-map-line", &["A.hoa:1:", "VAR_MAP"]),
    ("bad-version", &["A.hoa", "version v2"]),
    ("dstar-successor-missing", &["A.dstar:8:", "state 0 has 3 successors", "needs 4"]),
    ("hoa-epsilon-edge", &["A.hoa:8:", "label is empty", "silent"]),
    ("hoa-status-line-first", &["A.hoa:1:", "REALIZABLE"]),
    ("never-label-twice", &["A.never:10:", "accept_S1 is defined twice"]),
    ("hoa-header-unknown-upper", &["A.hoa", "unknown header \"Negated\""]),
];

struct Case {
    name: String,
    folder: PathBuf,
    a: &'static str,
    b: &'static str,
    /// The words of its file `options`, which the streams have.
    options: Vec<&'static str>,
}

/// The cases whose `expect` starts with the line `expected`.
fn cases(expected: &str) -> Vec<Case> {
    let folders = fs::read_dir("fixtures/cases").unwrap().map(|entry| entry.unwrap().path());
    let case = |folder: PathBuf| {
        let first = fs::read_to_string(folder.join("expect")).unwrap().lines().next().unwrap().to_owned();
        assert!(["included", "not included", "error"].contains(&&*first), "{folder:?}");
        let names = || fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let [a, b] = ["A.", "B."].map(|start| &*names().find(|name| name.starts_with(start)).unwrap().leak());
        let options =
            fs::read_to_string(folder.join("options")).unwrap_or_default().leak().split_whitespace().collect();
        let name = folder.file_name().unwrap().display().to_string();
        (first == expected).then_some(Case { name, folder, a, b, options })
    };
    let cases: Vec<Case> = folders.filter_map(case).collect();
    assert!(cases.len() >= 20);
    cases
}

#[test]
fn included() {
    for Case { name, folder, a, b, options } in cases("included") {
        for flags in VARIANTS {
            let ran = incl_in(&folder, &[flags, &options, &[a, b]].concat());
            assert_eq!((ran.status, &*ran.stdout, &*ran.stderr), (0, "included\n", ""), "{name} {flags:?}");
        }
    }
}

#[test]
fn not_included_with_a_lasso_that_reads_back() {
    for Case { name, folder, a, b, options } in cases("not included") {
        let mut words = Vec::new();
        for flags in VARIANTS {
            let ran = incl_in(&folder, &[flags, &options, &[a, b]].concat());
            assert_eq!((ran.status, &*ran.stderr), (1, ""), "{name} {flags:?}");
            let rest = ran.stdout.strip_prefix("not included\ncounterexample: ").unwrap_or_default();
            // A union on the left names the member that accepts.
            let word =
                rest.split_once('\n').filter(|(_, more)| more.is_empty() || !options.is_empty()).map(|(word, _)| word);
            words.push(word.unwrap_or_else(|| panic!("{name} {flags:?}: {}", ran.stdout)).to_owned());
        }
        words.sort();
        words.dedup();
        for word in words {
            if !options.is_empty() {
                let accepts =
                    |file: &str, position| incl_in(&folder, &["accepts", &format!("{file}#{position}"), &word]).status;
                let some_accepts =
                    |file| (1..).map(|position| accepts(file, position)).find(|&status| status != 1) == Some(0);
                assert!(some_accepts(a) && !some_accepts(b), "{name}: {word}");
                continue;
            }
            assert_eq!(incl_in(&folder, &["accepts", a, &word]).stdout, "accepted\n", "{name}: {word}");
            assert_eq!(incl_in(&folder, &["accepts", b, &word]).stdout, "rejected\n", "{name}: {word}");
        }
    }
}

#[test]
fn errors_name_their_cause() {
    for Case { name, folder, a, b, options } in cases("error") {
        let (_, parts) = MESSAGES.iter().find(|(known, _)| *known == name).unwrap_or_else(|| panic!("{name} is new"));
        let ran = incl_in(&folder, &[&options[..], &[a, b]].concat());
        assert_eq!((ran.status, &*ran.stdout), (2, ""), "{name}");
        let message = ran.stderr.lines().next().unwrap();
        assert!(parts.iter().all(|part| message.contains(part)), "{name}: {message}");
    }
}
