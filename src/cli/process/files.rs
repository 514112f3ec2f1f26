//! Writing the files that the user names. `-` is standard output, and a file appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use flate2::{Compression, write::GzEncoder};
use incl::Budget;

use super::gathered::{Gathered, write_within};
use super::{output, waiting};
use crate::cli::{Failure, Result};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Lets `fill` fill the file at `path`. Nothing is written if `budget` runs out first.
pub fn write(path: &Path, budget: &Budget, fill: &dyn Fn(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    if is_standard_output(path) || is_stream(path) {
        return write_gathered(path, budget, Gathered::default().with(budget, fill)?);
    }
    replace(path, |mut file| write_within(budget, &mut file, fill)).map_err(|error| unwritten(path, error))
}

/// Like `write`, and gzips `bytes` if the name ends in `.gz`.
pub fn write_as_named(path: &Path, budget: &Budget, bytes: &[u8]) -> Result<()> {
    write(path, budget, &|out| {
        if path.extension().is_none_or(|extension| extension != "gz") {
            return out.write_all(bytes);
        }
        let mut packer = GzEncoder::new(out, Compression::fast());
        packer.write_all(bytes).and_then(|()| packer.try_finish())
    })
}

/// Like `write`, for output that is gathered already.
pub fn write_gathered(path: &Path, budget: &Budget, text: Gathered) -> Result<()> {
    // The process is about to end, which frees it faster.
    let text = ManuallyDrop::new(text);
    if is_standard_output(path) {
        return output::print_with(|out| text.show(out, io::stdout().is_terminal()));
    }
    if !is_stream(path) {
        return write(path, budget, &|out| text.write_to(out));
    }
    // A pipe blocks until somebody opens it, and again whenever that reader pauses.
    let path = path.to_owned();
    waiting::wait_for(budget, move || {
        let written =
            File::options().append(true).open(&path).and_then(|file| text.show(&mut &file, file.is_terminal()));
        written.map_err(|error| unwritten(&path, error))
    })
}

pub fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|error| Failure::of_file(folder, "create", &error))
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
pub fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..=MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
