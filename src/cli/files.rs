//! Writing the files that the user names. `-` is standard output, and a file appears whole or not at all.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use incl::Budget;

use super::outcome::Failure;
use super::spelled::{Spelled, write_within};
use super::{choice, output, waiting};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Lets `spell` fill the file at `path`. Nothing is written if `budget` runs out first.
pub fn write(
    path: &Path,
    budget: &Budget,
    spell: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    if is_standard_output(path) || is_stream(path) {
        return write_spelled(path, budget, Spelled::gather(budget, spell)?);
    }
    replace(path, |file| write_within(budget, file, spell)).map_err(|error| unwritten(path, error))
}

/// Like `write`, and gzips `bytes` if the name ends in `.gz`.
pub fn write_as_named(path: &Path, budget: &Budget, bytes: &[u8]) -> Result<(), Failure> {
    if path.extension().is_none_or(|extension| extension != "gz") {
        return write(path, budget, |out| out.write_all(bytes));
    }
    write(path, budget, |out| {
        let mut packer = GzEncoder::new(out, Compression::fast());
        packer.write_all(bytes)?;
        packer.try_finish()
    })
}

/// Like `write`, for output that is spelled already.
pub fn write_spelled(path: &Path, budget: &Budget, spelled: Spelled) -> Result<(), Failure> {
    // The process is about to end, which frees it faster.
    let spelled = ManuallyDrop::new(spelled);
    if is_standard_output(path) {
        return output::print_with(|out| spelled.write_to(out));
    }
    if !is_stream(path) {
        return write(path, budget, |out| spelled.write_to(out));
    }
    // A pipe blocks until somebody opens it, and again whenever that reader pauses.
    let path = path.to_owned();
    waiting::wait_for(budget, move || {
        let written = File::options().append(true).open(&path).and_then(|mut file| spelled.write_to(&mut file));
        written.map_err(|error| unwritten(&path, error))
    })
}

fn unwritten(path: &Path, error: io::Error) -> Failure {
    Failure::of_write(error, |error| Failure::of_file(path, "write", &error))
}

pub fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

/// Whether `path` is the system's name for something that the process has open, as the shell's `<(…)` is.
pub fn is_descriptor(path: &Path) -> bool {
    let folder = path.parent().unwrap_or(path);
    folder == Path::new("/dev")
        || folder == Path::new("/dev/fd")
        || folder.starts_with("/proc") && folder.ends_with("fd")
}

/// A device or a pipe cannot be replaced, and neither can the file behind a descriptor.
fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() || is_descriptor(path))
}

/// Renaming a draft takes only the right to change the folder. So this first does what the shell's `>` would: it
/// follows links, and refuses a file that may not be written.
fn replace(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    let path = behind_links(path)?;
    let permissions = fs::metadata(&path).ok().map(|found| found.permissions());
    if let Some(permissions) = &permissions {
        if permissions.readonly() {
            return Err(io::Error::other("the file is read-only"));
        }
        File::options().write(true).open(&path)?;
    }
    let folder = path.parent().unwrap_or(Path::new("."));
    let draft = tempfile::Builder::new().prefix(".incl-").make_in(folder, |draft| File::create_new(draft))?;
    #[cfg(unix)]
    super::signals::remove_on_forced_end(draft.path());
    fill(draft.as_file())?;
    permissions.map_or(Ok(()), |permissions| draft.as_file().set_permissions(permissions))?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}

/// Where `path` leads, even if nothing is there yet.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..=MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Fails if writing to `output` would destroy one of `inputs`.
pub fn spare_inputs(output: &Path, inputs: &[PathBuf]) -> Result<(), Failure> {
    spare_inputs_from_all([output.to_owned()], inputs)
}

/// Fails if writing to one of `outputs` would destroy one of `inputs`.
pub fn spare_inputs_from_all<'a>(
    outputs: impl IntoIterator<Item = PathBuf>,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Failure> {
    let existing = |output| Some((fs::canonicalize(&output).ok().filter(|real| real.is_file())?, output));
    let replaced: HashMap<PathBuf, PathBuf> = outputs.into_iter().filter_map(existing).collect();
    let mut inputs = inputs.into_iter().take_while(|_| !replaced.is_empty());
    match inputs.find_map(|input| replaced.get(&fs::canonicalize(choice::file_of(input)).ok()?)) {
        Some(output) => {
            Err(Failure::usage(format_args!("{}: is an input, so it is not overwritten", output.display())))
        }
        None => Ok(()),
    }
}
