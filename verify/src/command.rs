//! The arguments and the output of `incl-verify`. The Python package runs it too.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};

use crate::{Error, LARGEST_FILE, verify};

const HELP: &str = "Check a certificate of incl against the automata that it speaks of

Usage: incl-verify CERTIFICATE A B [B2 ...]

Give the automata, in HOA or .ba, as they were given to incl. `-` is standard input. Any file may be gzipped.

Options:
  -h, --help     Print help
  -V, --version  Print version

Exit status:
  0  `verified: CLAIM`
  1  `invalid`, with the first broken rule on standard error
  2  bad input or usage, or input beyond a limit";

fn read(path: &OsString) -> io::Result<Vec<u8>> {
    let source: Box<dyn Read> = if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    source.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
}

/// The line for standard output.
fn run(mut paths: Vec<OsString>) -> Result<String, Error> {
    let end_of_options = paths.iter().position(|path| path == "--");
    let mut options = paths[..end_of_options.unwrap_or(paths.len())].iter().map(|path| path.to_string_lossy());
    let usage = |cause: &str| Err(Error::BadInput(format!("{cause}; see `incl-verify --help`")));
    match options.find(|option| option.starts_with('-') && option != "-").as_deref() {
        Some("-h" | "--help") => return Ok(HELP.into()),
        Some("-V" | "--version") => return Ok(format!("incl-verify {}", env!("CARGO_PKG_VERSION"))),
        Some(other) => return usage(&format!("unknown option {other:?}")),
        None => drop(end_of_options.map(|at| paths.remove(at))),
    }
    if paths.len() < 2 || paths.iter().filter(|path| *path == "-").count() > 1 {
        return usage("give a certificate and its automata, at most one of them on standard input");
    }
    let named = |path: &OsString| match (path.to_string_lossy().into_owned(), read(path)) {
        (name, Ok(bytes)) => Ok((name, bytes)),
        (name, Err(error)) => Err(Error::BadInput(format!("{}: {error}", name.escape_debug()))),
    };
    let files = paths.iter().map(named).collect::<Result<Vec<_>, _>>()?;
    let automata = Vec::from_iter(files[1..].iter().map(|(name, bytes)| (&name[..], &bytes[..])));
    Ok(format!("verified: {}", verify(&files[0].1, &automata, || false)?))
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
