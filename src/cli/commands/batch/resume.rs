//! Taking up a batch where earlier runs left it.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use incl::Budget;
use serde_json::Value;

use crate::cli::input::{self, collisions, operand};
use crate::cli::process::output;
use crate::cli::render::Heading;
use crate::cli::{Failure, Result, Status};

/// How every line of the output starts.
const OPENING: &[u8] = b"{\"line\":";

/// The status of each pair that has a whole line in earlier outputs. A no counts as a yes.
#[derive(Default)]
pub struct Earlier(HashMap<String, Status>);

/// What tells the pairs apart. The paths are part of it, since the list may have been edited.
fn key(line: &Heading) -> String {
    Value::from_iter(
        ["line", "a", "b", "more", "question", "reading", "assume", "hide"].map(|field| line.get(field).cloned()),
    )
    .to_string()
}

impl Earlier {
    /// A missing file holds no line.
    pub fn read(paths: &[PathBuf], budget: &Budget) -> Result<Self> {
        let mut earlier = Earlier::default();
        let is_there = |path: &&PathBuf| operand::is_standard_input(path) || path.try_exists().unwrap_or(true);
        paths.iter().filter(is_there).try_for_each(|path| earlier.add(path, budget)).map(|()| earlier)
    }

    pub fn status(&self, heading: &Heading) -> Option<Status> {
        if self.0.is_empty() { None } else { self.0.get(&key(heading)).copied() }
    }

    fn add(&mut self, path: &Path, budget: &Budget) -> Result<()> {
        let (bytes, mut cut_off) = (input::bytes(path, budget)?, None);
        for (text, number) in bytes.split(|&byte| byte == b'\n').zip(1..) {
            let line = serde_json::from_slice::<Heading>(text).ok();
            cut_off = line.is_none().then_some(text);
            let (line, status) = match line {
                Some(line) if line.contains_key("error") => (line, Status::BadInput),
                Some(line) if line.get("verdict").is_some_and(|verdict| verdict == "unknown") => {
                    (line, Status::Unknown)
                }
                Some(line) if line.contains_key("verdict") => (line, Status::Yes),
                // A run that was killed may have left the start of a line, or of several in joined files.
                _ if text.trim_ascii().is_empty() || text.starts_with(b"{") => continue,
                _ => {
                    return Err(Failure::usage(format!(
                        "{}:{number}: is not output of `incl batch`",
                        operand::name(path)
                    )));
                }
            };
            // A verdict stands, and a second try replaces `unknown`.
            let known = self.0.entry(key(&line)).or_insert(status);
            if *known == Status::Unknown || status == Status::Yes {
                *known = status;
            }
        }
        let appended = collisions::file_behind(io::stdout()).filter(|_| collisions::is_printed_into(path));
        appended.map_or(Ok(()), |file| mend(file, bytes.len(), cut_off))
    }
}

/// Makes a `file` of this `length` end in a whole line, so that the next one is not glued to what was `cut_off`.
fn mend(mut file: File, length: usize, cut_off: Option<&[u8]>) -> Result<()> {
    let ours = cut_off.filter(|fragment| fragment.starts_with(OPENING) || OPENING.starts_with(fragment));
    if let Some(fragment @ [_, ..]) = ours {
        file.set_len((length - fragment.len()) as u64).map_err(Failure::of_standard_output)?;
    }
    file.seek(io::SeekFrom::End(0)).map_err(Failure::of_standard_output)?;
    if ours.is_some() { Ok(()) } else { output::print("\n") }
}
