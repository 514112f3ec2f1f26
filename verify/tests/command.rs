//! The command: its lines and its statuses.

use std::fs;
use std::process::{Command, Stdio};

/// The status, standard output and standard error. Standard input is `B.ba`.
fn run(arguments: &str) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("proof", "incl-certificate 1\nclaim disjoint\nend\n"),
        ("A.ba", "a,0->0"),
        ("B.ba", "b,0->0"),
        ("word", "incl-certificate 2\nclaim not empty\nletter 0\ncycle 0\nend\n"),
        ("F.pltl", "Xu U\n~ Xu"),
        ("-h", "c,0->0"),
    ];
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let input = Stdio::from(fs::File::open(folder.path().join("B.ba")).unwrap());
    let mut command = Command::new(env!("CARGO_BIN_EXE_incl-verify"));
    let output = command.args(arguments.split_whitespace()).current_dir(&folder).stdin(input).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn a_valid_certificate_gives_its_claim() {
    for arguments in ["proof A.ba", "proof A.ba B.ba", "proof A.ba -", "proof A.ba B.ba -- -h"] {
        assert_eq!(run(arguments), (0, "verified: disjoint\n".into(), String::new()));
    }
}

#[test]
fn formulas_are_written_back_with_the_claim() {
    let output = "verified: not empty\nA: (G (! \"a\"))\nF1: (\"Xu\" U (! \"Xu\"))\n";
    for arguments in ["word ltl:G!a --assume F.pltl", "--assume pltl:@F.pltl --dead-ends ignore word spin:[]!a"] {
        assert_eq!(run(arguments), (0, output.into(), String::new()));
    }
    assert_eq!(run("word ltl:G!a --assume ltl:Fa").0, 1);
}

#[test]
fn an_invalid_one_gives_the_rule() {
    let complaint = "incl-verify: certificate:3: rule `claim`: A and B2 share a word\n";
    assert_eq!(run("proof A.ba B.ba A.ba"), (1, "invalid\n".into(), complaint.into()));
}

#[test]
fn bad_input_gives_only_a_message() {
    let cases = [
        ("", "see `incl-verify --help`"),
        ("proof", "see `incl-verify --help`"),
        ("proof - -", "at most one"),
        ("--fast proof A.ba", "unknown option \"--fast\""),
        ("proof A.ba --dead-ends halt", "--dead-ends lacks its value"),
        ("proof A.ba absent", "absent: "),
        ("proof A.ba .", ".: "),
        ("proof A.ba proof", "proof:1: expected HOA"),
        ("A.ba A.ba B.ba", "expected `incl-certificate 1`"),
    ];
    for (arguments, cause) in cases {
        let (status, output, message) = run(arguments);
        assert!(
            status == 2 && output.is_empty() && message.contains(cause),
            "{arguments}: {status} {output} {message}"
        );
    }
}

#[test]
fn an_oversized_file_is_not_cut_to_fit() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(incl_verify::LARGEST_FILE as u64 + 1).unwrap();
    let (status, _, message) = run(&format!("proof {}", file.path().display()));
    assert!(status == 2 && message.contains("limit of 1 GiB"), "{message}");
}

#[test]
fn help_and_version() {
    assert_eq!(run("--version"), (0, format!("incl-verify {}\n", env!("CARGO_PKG_VERSION")), String::new()));
    let (status, help, _) = run("proof --help");
    assert!(status == 0 && help.contains("Usage: incl-verify CERTIFICATE A B"));
}

#[test]
fn the_stored_certificates_of_version_2_still_verify() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../fixtures/certificates-2");
    let list = fs::read_to_string(format!("{folder}/list.tsv")).unwrap();
    for (claim, arguments) in list.lines().map(|line| line.split_once('\t').unwrap()) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_incl-verify"));
        let output = command.args(arguments.split(' ')).current_dir(folder).output().unwrap();
        assert!(output.stdout.starts_with(format!("verified: {claim}\n").as_bytes()), "{arguments}: {output:?}");
    }
    assert_eq!(list.lines().count(), 9);
}
