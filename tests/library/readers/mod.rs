//! The formats beside plain HOA and `.ba`, and inputs with several automata.

mod ats;
mod dstar;
mod formulas;
mod gff;
mod lbtt;
mod never;
mod streams;
mod symbols;

use std::fs;
use std::path::{Path, PathBuf};

use incl::{Automaton, Budget, Error, Format, Syntax, Verdict};

/// The acceptance and the body of the HOA that `text` is written as, on one line.
#[track_caller]
fn as_hoa(text: &str) -> String {
    let mut written = Vec::new();
    text.parse::<Automaton>().unwrap_or_else(|error| panic!("{error}")).write_hoa(&mut written).unwrap();
    let written = String::from_utf8(written).unwrap();
    let is_noise =
        |line: &&str| ["HOA:", "States:", "acc-name:", "properties:", "--"].iter().any(|s| line.starts_with(s));
    written.lines().filter(|line| !is_noise(line)).collect::<Vec<_>>().join("; ")
}

#[track_caller]
fn accepts(text: &str, word: &str) -> bool {
    incl::accepts(&text.parse().unwrap_or_else(|error| panic!("{error}")), word, &Budget::new()).unwrap()
}

/// Each change of `text` must be refused with a cause that holds the third item, and with a place.
#[track_caller]
fn assert_refused(text: &str, changes: &[(&str, &str, &str)]) {
    text.parse::<Automaton>().unwrap();
    for (old, new, cause) in changes {
        assert!(text.contains(old), "{old}");
        match text.replacen(old, new, 1).parse::<Automaton>() {
            Err(Error::Input(error)) => {
                assert!(error.cause.contains(cause) && error.position.is_some(), "{new}: {error}")
            }
            other => panic!("{new}: {other:?}"),
        }
    }
}

/// The files with these extensions, of the cases that end in a verdict.
fn good_files(extensions: &[&str]) -> Vec<PathBuf> {
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let is_good = |case: &PathBuf| !fs::read_to_string(case.join("expect")).unwrap().starts_with("error");
    let files = entries(Path::new("fixtures/cases")).filter(is_good).flat_map(|case| entries(&case));
    let mut files: Vec<_> = files
        .filter(|file| extensions.iter().any(|&wanted| file.extension().is_some_and(|own| own == wanted)))
        .collect();
    files.sort();
    assert!(files.len() >= 8);
    files
}

const SYNTAXES: [(&str, Syntax); 5] = [
    ("never", Syntax::Never),
    ("lbtt", Syntax::Lbtt),
    ("dstar", Syntax::Dstar),
    ("gff", Syntax::Gff),
    ("ats", Syntax::Ats),
];

#[test]
fn the_content_tells_the_format() {
    for (extension, syntax) in SYNTAXES {
        for file in good_files(&[extension]) {
            let automaton = Automaton::read(&fs::read(&file).unwrap()[..], "misnamed.ba", &Budget::new()).unwrap();
            assert_eq!(automaton.syntax(), Some(syntax), "{file:?}");
        }
    }
}

#[test]
fn a_ba_file_may_start_like_another_format() {
    for first in ["0 0", "1 2", "2 1t", "never", "never again", "DRA value", "<s>", "FiniteAutomaton"] {
        for text in [format!("{first}\na,{first}->{first}\n"), format!("{first},0->0\n")] {
            assert_eq!(text.parse::<Automaton>().unwrap().syntax(), Some(Syntax::Ba), "{text}");
        }
    }
    assert_eq!("1 0\n0 1 -1\n0 \"a,b->c\"\n-1\n".parse::<Automaton>().unwrap().syntax(), Some(Syntax::Lbtt));
}

#[test]
fn every_truncation_is_an_error() {
    for file in good_files(&SYNTAXES.map(|(extension, _)| extension)) {
        let text = fs::read_to_string(&file).unwrap();
        // One number is a `.ba` file.
        for end in (3..text.trim_end().len()).filter(|&end| text.is_char_boundary(end)) {
            assert!(text[..end].parse::<Automaton>().is_err(), "{file:?} cut at {end}");
        }
    }
}

#[test]
fn converting_keeps_each_verdict() {
    for a in
        good_files(&SYNTAXES.map(|(extension, _)| extension)).iter().filter(|file| file.file_stem().unwrap() == "A")
    {
        let is_b = |file: &PathBuf| file.file_stem().unwrap() == "B";
        let b = a.parent().unwrap().read_dir().unwrap().map(|entry| entry.unwrap().path()).find(is_b).unwrap();
        let is_included = fs::read_to_string(a.with_file_name("expect")).unwrap().starts_with("included");
        let given = [a, &b].map(|file| Automaton::from_path(file).unwrap());
        for format in [Format::Hoa, Format::Ba].into_iter().filter(|_| !given.iter().any(Automaton::is_nested)) {
            let read_back = |automaton: &Automaton| {
                let mut bytes = Vec::new();
                automaton.write(&mut bytes).unwrap();
                Automaton::read(&bytes[..], "converted", &Budget::new()).unwrap()
            };
            let converted = incl::convert(&[&given[0], &given[1]], format, &Budget::new()).unwrap();
            let verdict = incl::check(&read_back(&converted[0]), &read_back(&converted[1])).unwrap();
            assert_eq!(matches!(verdict, Verdict::Included), is_included, "{a:?} as {format:?}");
        }
    }
}
