//! The list of pairs, and its shards.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use incl::Budget;
use serde::Serialize;

use crate::cli::json::Echo;
use crate::cli::outcome::Failure;
use crate::cli::{files, input};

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
    /// The first two fields, as they were written, without spaces and quotes around them.
    pub a: String,
    pub b: Option<String>,
    /// The fields after those, which join B in a union.
    pub more: Vec<String>,
    /// Where the files are, or what is wrong with the line.
    paths: Result<Vec<PathBuf>, String>,
}

/// The fields with which the output for an entry starts.
#[derive(Serialize)]
pub struct Heading<'a> {
    line: usize,
    a: Echo<&'a str>,
    b: Echo<Option<&'a str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    more: Option<Echo<&'a [String]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    question: Option<&'a str>,
}

impl Entry {
    /// `question` is the name of the question, unless that is the default.
    pub fn heading<'a>(&'a self, question: Option<&'a str>) -> Heading<'a> {
        let more = (!self.more.is_empty()).then_some(Echo(&self.more[..]));
        Heading { line: self.line, a: Echo(&self.a), b: Echo(self.b.as_deref()), more, question }
    }

    pub fn paths(&self) -> Result<&[PathBuf], Failure> {
        self.paths.as_deref().map_err(Failure::usage)
    }

    fn new(fields: &[Cow<[u8]>], line: usize, list: &Path) -> Self {
        let written = |place: usize| fields.get(place).map(|field| String::from_utf8_lossy(field).into_owned());
        let paths = match (fields, fields.iter().position(|field| field.is_empty())) {
            ([_], _) => Err("expected two paths with a tab between them, but the line has only one field".to_owned()),
            (_, Some(0)) => Err("the first path is empty".to_owned()),
            (_, Some(place)) => Err(format!("the path in field {} is empty", place + 1)),
            (_, None) => Ok(fields.iter().map(|field| beside(list, field)).collect()),
        };
        let paths = paths.map_err(|cause| format!("{}:{line}: {cause}", input::name(list)));
        Entry {
            line,
            a: written(0).unwrap_or_default(),
            b: written(1),
            more: (2..).map_while(written).collect(),
            paths,
        }
    }
}

/// The file that `field` names in `list`, or else the formula that it is.
fn beside(list: &Path, field: &[u8]) -> PathBuf {
    #[cfg(unix)]
    let name = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(field);
    #[cfg(not(unix))]
    let name = String::from_utf8_lossy(field).into_owned();
    // A list that comes through a descriptor is in no folder, so its paths start from the current one.
    let path = list.parent().filter(|_| !files::is_descriptor(list)).unwrap_or(Path::new("")).join(Path::new(&name));
    if field.starts_with(input::FORMULA_PREFIX) && path.symlink_metadata().is_err() {
        return name.into();
    }
    // In a list, `-` is a file like any other.
    if input::is_standard_input(&path) { Path::new(".").join(path) } else { path }
}

/// `field` without the quotes that a spreadsheet puts around it and doubles in it. A file that has them in its name wins.
fn unquoted<'a>(field: &'a [u8], list: &Path) -> Cow<'a, [u8]> {
    let [b'"', inner @ .., b'"'] = field else { return field.into() };
    if beside(list, field).exists() {
        return field.into();
    }
    let mut is_second = false;
    let is_kept = |byte: &u8| {
        let is_dropped = is_second && *byte == b'"';
        is_second = !is_second && *byte == b'"';
        !is_dropped
    };
    inner.iter().copied().filter(is_kept).collect()
}

fn is_blank_or_comment(text: &[u8]) -> bool {
    match text.trim_ascii() {
        [] | [b'#', ..] => true,
        // A spreadsheet quotes a comment like any other text.
        text => text.starts_with(b"\"#") && !text.contains(&b'\t'),
    }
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
    let pairs = lines.filter(|(text, _)| !is_blank_or_comment(text));
    let entry = |(text, line): (&[u8], usize)| {
        let fields = text.split(|&byte| byte == b'\t').map(|field| unquoted(field.trim_ascii(), list));
        Entry::new(&fields.collect::<Vec<_>>(), line, list)
    };
    Ok(pairs.skip(shard.index - 1).step_by(shard.count).map(entry).collect())
}
