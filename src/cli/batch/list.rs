//! The list of pairs, and its shards.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use incl::Budget;
use serde::Serialize;

use crate::cli::input;
use crate::cli::json::Echo;
use crate::cli::outcome::Failure;

/// Every `count`th pair, from the one at `index`, which counts from 1. Lists often have their hard pairs side by
/// side, and this spreads them.
#[derive(Debug, Clone, Copy)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let shard = numbers.map(|(index, count)| Shard { index, count });
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("expected I/N with I from 1 to N, as in 3/8")
    }
}

/// A line of the list that is neither blank nor a comment.
#[derive(Debug)]
pub struct Entry {
    pub line: usize,
    /// The first two fields, as they were written, without spaces around them.
    pub a: String,
    pub b: Option<String>,
    /// Where the two files are, or what is wrong with the line.
    paths: Result<[PathBuf; 2], String>,
}

/// The fields with which the output for an entry starts.
#[derive(Serialize)]
pub struct Heading<'a> {
    line: usize,
    a: Echo<&'a str>,
    b: Echo<Option<&'a str>>,
}

impl Entry {
    pub fn heading(&self) -> Heading<'_> {
        Heading { line: self.line, a: Echo(&self.a), b: Echo(self.b.as_deref()) }
    }

    pub fn paths(&self) -> Result<&[PathBuf; 2], Failure> {
        self.paths.as_ref().map_err(Failure::usage)
    }

    fn parse(text: &[u8], line: usize, list: &Path) -> Self {
        let fields: Vec<&[u8]> = text.split(|&byte| byte == b'\t').map(<[u8]>::trim_ascii).collect();
        let written = |place: usize| fields.get(place).map(|field| String::from_utf8_lossy(field).into_owned());
        let paths = match fields[..] {
            [a, b] if !a.is_empty() => Ok([a, b].map(|field| beside(list, field))),
            [_, _] => Err("the first path is empty".to_owned()),
            [_] => Err("expected two paths with a tab between them, but the line has only one field".to_owned()),
            _ => Err(format!("expected two paths with a tab between them, but the line has {} fields", fields.len())),
        };
        let paths = paths.map_err(|cause| format!("{}:{line}: {cause}", input::name(list)));
        Entry { line, a: written(0).unwrap_or_default(), b: written(1), paths }
    }
}

/// The file that `field` names in `list`.
fn beside(list: &Path, field: &[u8]) -> PathBuf {
    #[cfg(unix)]
    let name = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(field);
    #[cfg(not(unix))]
    let name = String::from_utf8_lossy(field).into_owned();
    let path = list.parent().unwrap_or(Path::new("")).join(name);
    // In a list, `-` is a file like any other.
    if input::is_standard_input(&path) { Path::new(".").join(path) } else { path }
}

pub fn read(list: &Path, shard: Shard, budget: &Budget) -> Result<Vec<Entry>, Failure> {
    let bytes = input::bytes(list, budget)?;
    if bytes.contains(&0) {
        let cause = "is not a list of paths: it has NUL bytes, as UTF-16 and compressed files do";
        return Err(Failure::usage(format_args!("{}: {cause}", input::name(list))));
    }
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let line_end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = text.split(|&byte| byte == line_end).map(<[u8]>::trim_ascii_end).zip(1..);
    let pairs = lines.filter(|(text, _)| !text.is_empty() && !text.starts_with(b"#"));
    Ok(pairs.skip(shard.index - 1).step_by(shard.count).map(|(text, line)| Entry::parse(text, line, list)).collect())
}
