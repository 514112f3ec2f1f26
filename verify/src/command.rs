//! The arguments and the output of `incl-verify`. The Python package runs it too.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};

use crate::{Error, LARGEST_FILE, Reading, ltl::DIALECTS, verify_with};

const HELP: &str = "Check a certificate of incl against the automata that it speaks of

Usage: incl-verify CERTIFICATE A B [B2 ...] [OPTIONS]

Give the operands and the options as they were given to incl. An operand is HOA, .ba, or a formula such as `ltl:G a`.
`-` is standard input. Any file may be gzipped.

Options:
      --assume F           Only the words count that F accepts; may be repeated
      --hide P,Q           Each B accepts a word if it does so for some values of these propositions
      --finite             The words are finite
      --dead-ends READING  With `stutter`, a run of A that stops repeats its last letter; with `ignore` it does not count
      --trust-conversions  Take the certificate's word for what an operand is, wherever it has a conversion
  -h, --help               Print help
  -V, --version            Print version

Exit status:
  0  `verified: CLAIM`, and then each formula as it was read
  1  `invalid`, with the first broken rule on standard error
  2  bad input or usage, or input beyond a limit";

fn read(path: &OsString) -> io::Result<Vec<u8>> {
    let source: Box<dyn Read> = if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    source.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
}

/// The bytes of an operand. A formula has none, and neither has what is no file, if a conversion may stand in for it.
fn read_operand(path: &OsString, may_be_converted: bool) -> Result<(String, Vec<u8>), Error> {
    let name = path.to_string_lossy().into_owned();
    let formula = name.split_once(':').filter(|parts| DIALECTS.contains(&parts.0)).map(|parts| parts.1);
    let is_file = path == "-" || std::fs::symlink_metadata(path).is_ok();
    let bytes = match formula.and_then(|text| text.strip_prefix('@')) {
        Some(file) if !is_file => {
            read(&file.into()).or_else(|error| if may_be_converted { Ok(Vec::new()) } else { Err(error) })
        }
        _ if !is_file && (formula.is_some() || may_be_converted && name.contains('#')) => Ok(Vec::new()),
        _ => read(path),
    };
    bytes.map_err(|error| Error::BadInput(format!("{}: {error}", name.escape_debug()))).map(|bytes| (name, bytes))
}

/// A comma inside brackets is part of a name.
fn listed_names(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    list.split(move |c| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        c == ',' && depth <= 0
    })
}

/// The text for standard output.
fn run(words: Vec<OsString>) -> Result<String, Error> {
    let usage = |cause: &str| Err(Error::BadInput(format!("{cause}; see `incl-verify --help`")));
    let (mut words, mut reading) = (words.into_iter(), Reading::default());
    let (mut paths, mut assumed, mut hidden) = (Vec::new(), Vec::new(), Vec::new());
    while let Some(word) = words.next() {
        match &*word.to_string_lossy() {
            "-h" | "--help" => return Ok(HELP.into()),
            "-V" | "--version" => return Ok(format!("incl-verify {}", env!("CARGO_PKG_VERSION"))),
            "--" => paths.extend(words.by_ref()),
            "--finite" => reading.finite = true,
            "--trust-conversions" => reading.trust_conversions = true,
            option @ ("--assume" | "--hide" | "--dead-ends") => match (option, words.next()) {
                ("--assume", Some(path)) => assumed.push(path),
                ("--hide", Some(list)) => hidden.push(list.to_string_lossy().into_owned()),
                (_, Some(value)) if value == "stutter" || value == "ignore" => reading.stutter = value == "stutter",
                _ => return usage(&format!("{option} lacks its value")),
            },
            other if other.starts_with('-') && other != "-" => return usage(&format!("unknown option {other:?}")),
            _ => paths.push(word),
        }
    }
    if paths.len() < 2 || paths.iter().chain(&assumed).filter(|path| *path == "-").count() > 1 {
        return usage("give a certificate and its automata, at most one of them on standard input");
    }
    let files = paths.iter().chain(&assumed).map(|path| read_operand(path, reading.trust_conversions));
    let files = files.collect::<Result<Vec<_>, _>>()?;
    let mut operands = Vec::from_iter(files[1..].iter().map(|(name, bytes)| (&name[..], &bytes[..])));
    reading.assume = operands.split_off(paths.len() - 1);
    reading.hide = hidden.iter().flat_map(|list| listed_names(list)).collect();
    Ok(format!("verified: {}", verify_with(&files[0].1, &operands, &reading, || false)?))
}

/// Runs a command line, which starts with the name of the program, and gives the exit status.
pub fn main(words: Vec<OsString>) -> u8 {
    let (status, answer) = match run(words.into_iter().skip(1).collect()) {
        Ok(answer) => (0, answer),
        Err(error) => {
            let _ = writeln!(io::stderr(), "incl-verify: {error}");
            let Error::Invalid(_) = error else { return 2 };
            (1, "invalid".into())
        }
    };
    writeln!(io::stdout(), "{answer}").map_or(2, |()| status)
}
