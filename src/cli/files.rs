//! Writing the files that the user names.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use incl::Budget;

use super::outcome::Failure;
use super::output::{buffered, print_with};
use super::spelled::{Spelled, write_within};

/// Lets `write` fill the file at `path`, or standard output for `-`. A file appears whole or not at all.
pub fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    if is_standard_output(path) {
        return print_with(write);
    }
    let written = match fs::metadata(path) {
        Ok(_) if is_stream(path) => File::options().append(true).open(path).and_then(|file| buffered(file, write)),
        Ok(found) => fs::canonicalize(path).and_then(|real| replace(&real, Some(found.permissions()), write)),
        Err(_) => replace(path, None, write),
    };
    written.map_err(|error| Failure::of_write(error, |error| Failure::of_file(path, "write", &error)))
}

/// Like `write_file`, but nothing is written if `budget` runs out first.
pub fn write_file_within(
    path: &Path,
    budget: &Budget,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    if is_standard_output(path) || is_stream(path) {
        let text = Spelled::gather(budget, write)?;
        return write_file(path, |out| text.write_to(out));
    }
    write_file(path, |out| write_within(budget, out, write))
}

fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

/// A device or a pipe cannot be replaced, and neither can the file behind a descriptor.
fn is_stream(path: &Path) -> bool {
    let is_descriptor = path.starts_with("/dev/fd") || path.parent() == Some(Path::new("/dev"));
    fs::metadata(path).is_ok_and(|found| !found.is_file() || is_descriptor)
}

fn replace(
    path: &Path,
    permissions: Option<fs::Permissions>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let draft = tempfile::Builder::new().prefix(".incl-").make_in(folder, |draft| File::create_new(draft))?;
    buffered(draft.as_file(), write)?;
    permissions.map_or(Ok(()), |permissions| draft.as_file().set_permissions(permissions))?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}

/// Fails if writing to `output` would destroy one of `inputs`.
pub fn spare_inputs(output: &Path, inputs: &[PathBuf]) -> Result<(), Failure> {
    let real = fs::canonicalize(output).ok().filter(|real| real.is_file());
    if real.is_some() && inputs.iter().any(|input| fs::canonicalize(input).ok() == real) {
        return Err(Failure::usage(format_args!("{}: is an input, so it is not overwritten", output.display())));
    }
    Ok(())
}
