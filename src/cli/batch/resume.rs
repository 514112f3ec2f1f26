//! Taking up a batch where an earlier run left it.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Seek};
use std::path::Path;

use incl::Budget;
use serde_json::Value;

use super::list::Entry;
use crate::cli::outcome::Failure;
use crate::cli::{input, output};

/// How every line of the output starts.
const OPENING: &[u8] = b"{\"line\":";

/// Drops the entries that have a whole line in the output at `path`, on the same `question`. A missing file holds none.
pub fn skip_finished(
    entries: &mut Vec<Entry>,
    path: &Path,
    question: Option<&str>,
    retry_unknown: bool,
    budget: &Budget,
) -> Result<(), Failure> {
    if !input::is_standard_input(path) && path.try_exists().is_ok_and(|exists| !exists) {
        return Ok(());
    }
    let bytes = input::bytes(path, budget)?;
    let mut finished = HashSet::new();
    let mut cut_off = None;
    for (text, line) in bytes.split(|&byte| byte == b'\n').zip(1..) {
        let found = parse(text);
        cut_off = found.is_none().then_some(text.len());
        // A run that was killed may have left the start of a line, or of several in joined files.
        if found.is_none() && !text.trim_ascii().is_empty() && !text.starts_with(b"{") {
            return Err(Failure::usage(format_args!("{}:{line}: is not output of `incl batch`", input::name(path))));
        }
        finished.extend(found.filter(|(_, is_unknown)| !(retry_unknown && *is_unknown)).map(|(pair, _)| pair));
    }
    // The paths must agree too: the list may have been edited since.
    entries.retain(|Entry { line, a, b, more, .. }| {
        let paths = [a].into_iter().chain(b).chain(more).cloned().collect();
        !finished.contains(&(*line as u64, paths, question.map(str::to_owned)))
    });
    match standard_output_if_it_is(path) {
        Some(file) => mend(file, &bytes, cut_off),
        None => Ok(()),
    }
}

/// The `line`, the paths and the `question` of a line of output.
type Pair = (u64, Vec<String>, Option<String>);

/// The pair of a whole line of output, and whether its verdict is `unknown`.
fn parse(text: &[u8]) -> Option<(Pair, bool)> {
    let object: Value = serde_json::from_slice(text).ok()?;
    let text = |value: &Value| value.as_str().map(str::to_owned);
    object.get("verdict").or(object.get("error"))?;
    let others = [&object["b"]].into_iter().chain(object["more"].as_array().into_iter().flatten()).filter_map(text);
    let paths = [text(&object["a"])?].into_iter().chain(others).collect();
    Some(((object["line"].as_u64()?, paths, text(&object["question"])), object["verdict"] == "unknown"))
}

/// Makes the `file` that holds `bytes` end in a whole line, so that the next one is not glued to a fragment.
fn mend(mut file: File, bytes: &[u8], cut_off: Option<usize>) -> Result<(), Failure> {
    let kept = bytes.len() - cut_off.unwrap_or(0);
    let fragment = &bytes[kept..];
    let is_ours = cut_off.is_some() && (fragment.starts_with(OPENING) || OPENING.starts_with(fragment));
    let length = if is_ours { kept } else { bytes.len() };
    if length < bytes.len() {
        file.set_len(length as u64).map_err(Failure::of_standard_output)?;
    }
    file.seek(io::SeekFrom::End(0)).map_err(Failure::of_standard_output)?;
    if is_ours { Ok(()) } else { output::print("\n") }
}

#[cfg(unix)]
fn standard_output_if_it_is(path: &Path) -> Option<File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    let file = File::from(io::stdout().as_fd().try_clone_to_owned().ok()?);
    let (ours, theirs) = (file.metadata().ok()?, path.metadata().ok()?);
    (ours.is_file() && (ours.dev(), ours.ino()) == (theirs.dev(), theirs.ino())).then_some(file)
}

#[cfg(not(unix))]
fn standard_output_if_it_is(_: &Path) -> Option<File> {
    None
}
