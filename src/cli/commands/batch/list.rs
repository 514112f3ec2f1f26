//! The list of pairs, and its shards.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use incl::Budget;

use crate::cli::input::{self, collisions, operand};
use crate::cli::process::files;
use crate::cli::render::Heading;
use crate::cli::{Failure, Result};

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
    /// As they were written, without spaces and quotes around them.
    fields: Vec<String>,
    /// Where the files are, or what is wrong with the line.
    pub paths: Result<Vec<PathBuf>>,
}

impl Entry {
    /// The fields with which its output starts. `question` is the name of the question, unless that is inclusion.
    pub fn heading(&self, question: Option<&str>) -> Heading {
        let [a, b] = [0, 1].map(|place| self.fields.get(place).cloned().into());
        let more = (self.fields.len() > 2).then(|| ("more", self.fields[2..].into()));
        let fields = [("line", self.line.into()), ("a", a), ("b", b)].into_iter().chain(more);
        fields.chain(question.map(|name| ("question", name.into()))).map(|(key, value)| (key.into(), value)).collect()
    }

    fn new(text: &[u8], line: usize, list: &Path, is_pair: bool) -> Self {
        // A list that comes through a descriptor is in no folder, so its paths start from the current one.
        let folder = list.parent().filter(|_| !files::is_descriptor(list)).unwrap_or(Path::new(""));
        let fields =
            Vec::from_iter(text.split(|&byte| byte == b'\t').map(|field| unquoted(field.trim_ascii(), folder)));
        let paths = match (&fields[..], fields.iter().position(|field| field.as_os_str().is_empty())) {
            ([_], _) if is_pair => {
                Err("expected two paths with a tab between them, but the line has only one field".to_owned())
            }
            (_, Some(place)) => Err(format!("the path in field {} is empty", place + 1)),
            (_, None) => Ok(fields.iter().map(|field| located(field, folder)).collect()),
        };
        let paths = paths.map_err(|cause| Failure::usage(format_args!("{}:{line}: {cause}", operand::name(list))));
        Entry { line, fields: fields.iter().map(|field| field.to_string_lossy().into()).collect(), paths }
    }
}

/// The file that `field` names in `folder`, or else the formula that it is.
fn located(field: &Path, folder: &Path) -> PathBuf {
    if let Some((dialect, file)) = operand::file_in_dialect(field, folder) {
        let mut operand = std::ffi::OsString::from(format!("{}:@", dialect.name()));
        operand.push(located(&Path::new(".").join(file), folder));
        return operand.into();
    }
    let path = if operand::formula(field, folder).is_some() { field.into() } else { folder.join(field) };
    // In a list, `-` is a file like any other.
    if operand::is_standard_input(&path) { Path::new(".").join(path) } else { path }
}

/// `field` without the quotes that a spreadsheet puts around it and doubles in it. A file that has them in its name wins.
fn unquoted(field: &[u8], folder: &Path) -> PathBuf {
    let literal = operand::path_of(field);
    if !matches!(field, [b'"', .., b'"']) || folder.join(&literal).exists() {
        return literal;
    }
    let mut plain = vec![0; field.len()];
    let (_, _, length) = csv_core::ReaderBuilder::new().delimiter(b'\t').build().read_field(field, &mut plain);
    operand::path_of(&plain[..length])
}

fn is_blank_or_comment(text: &[u8]) -> bool {
    match text.trim_ascii() {
        [] | [b'#', ..] => true,
        // A spreadsheet quotes a comment like any other text.
        text => text.starts_with(b"\"#") && !text.contains(&b'\t'),
    }
}

/// The entries of `list` that belong to `shard`. Unless it `has_pairs`, one operand makes a line.
pub fn read(list: &Path, shard: Shard, has_pairs: bool, budget: &Budget) -> Result<Vec<Entry>> {
    collisions::refuse_printing_into(list)?;
    let bytes = input::bytes(list, budget)?;
    if bytes.contains(&0) {
        let cause = "is not a list of paths: it has NUL bytes, as UTF-16 and compressed files do";
        return Err(Failure::usage(format_args!("{}: {cause}", operand::name(list))));
    }
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let line_end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = text.split(|&byte| byte == line_end).map(<[u8]>::trim_ascii_end).zip(1..);
    let pairs = lines.filter(|(text, _)| !is_blank_or_comment(text));
    Ok(pairs
        .skip(shard.index - 1)
        .step_by(shard.count)
        .map(|(text, line)| Entry::new(text, line, list, has_pairs))
        .collect())
}
