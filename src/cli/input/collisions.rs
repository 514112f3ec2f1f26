//! Refuses outputs that would destroy an input or each other, by whatever paths, links and redirections they are reached.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::operand::{self, Source, is_standard_input};
use crate::cli::process::files::{behind_links, is_descriptor, is_standard_output};
use crate::cli::{Failure, Result};

/// The regular file into which standard output is redirected, if there is one.
static PRINTED: LazyLock<Option<Identity>> = LazyLock::new(|| Identity::of_file(&file_behind(io::stdout())?));

/// What all spellings of a file and all links to it have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    Inode { device: u64, number: u64 },
    Path(PathBuf),
}

impl Identity {
    /// That of the regular file from which `file` is read, where `-` is standard input.
    fn of_input(file: &Path) -> Option<Self> {
        if is_standard_input(file) {
            Self::of_file(&file_behind(io::stdin())?)
        } else {
            file.is_file().then(|| Self::of(file))
        }
    }

    /// Nothing need be at `path` yet.
    fn of(path: &Path) -> Self {
        path.metadata().ok().and_then(Self::inode).unwrap_or_else(|| {
            let path = behind_links(path).and_then(std::path::absolute).unwrap_or_else(|_| path.to_owned());
            let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
            Identity::Path(path.canonicalize().ok().or_else(in_real_folder).unwrap_or(path))
        })
    }

    fn of_file(file: &File) -> Option<Self> {
        file.metadata().ok().filter(|found| found.is_file()).and_then(Self::inode)
    }

    #[cfg_attr(not(unix), allow(unused_variables))]
    fn inode(file: std::fs::Metadata) -> Option<Self> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        #[cfg(unix)]
        return Some(Identity::Inode { device: file.dev(), number: file.ino() });
        #[cfg(not(unix))]
        None
    }
}

/// A second handle on a standard stream.
#[cfg(unix)]
pub fn file_behind(stream: impl std::os::fd::AsFd) -> Option<File> {
    stream.as_fd().try_clone_to_owned().ok().map(File::from)
}

#[cfg(not(unix))]
pub fn file_behind<S>(_: S) -> Option<File> {
    None
}

/// Whether standard output goes into the input `file`.
pub fn is_printed_into(file: &Path) -> bool {
    PRINTED.is_some() && *PRINTED == Identity::of_input(file)
}

pub fn refuse_printing_into(file: &Path) -> Result<()> {
    let cause = || format!("{}: is an input, so standard output must go to another file", operand::name(file));
    if is_printed_into(file) { Err(Failure::usage(cause())) } else { Ok(()) }
}

/// Fails if writing one of `outputs` would destroy another, one of `inputs`, or what is printed. Their folders must exist.
pub fn refuse<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let refusal = |output: &Path, cause: &str| Err(Failure::usage(format_args!("{}: {cause}", output.display())));
    let (mut written, mut replaces_any) = (HashMap::new(), false);
    for output in outputs.into_iter().filter(|&output| output != Path::new("/dev/null")) {
        let path = if is_standard_output(output) { Path::new("/dev/stdout") } else { output };
        if let Some(other) = written.insert(Identity::of(path), output) {
            return refusal(output, &format!("is also the output {}; give each a file of its own", other.display()));
        }
        if !is_descriptor(path) && is_printed_into(path) {
            return refusal(output, "is standard output already; write `-` for that");
        }
        replaces_any |= path.is_file();
    }
    let inputs = inputs.into_iter().take_while(|_| replaces_any);
    let mut replaced = inputs.filter_map(|input| written.get(&Identity::of_input(&Source::of(input).file)?));
    replaced.next().map_or(Ok(()), |output| refusal(output, "is an input, so it is not overwritten"))
}
