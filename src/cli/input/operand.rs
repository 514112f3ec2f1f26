//! What an operand stands for: a file, `-`, a formula such as `ltl:G a`, a file of formulas such as `smv:@FILE`, or one automaton of a
//! file, as in `FILE#NAME`.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use incl::Dialect;

use crate::cli::{Failure, Result};

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call the input at `path`.
pub fn name(path: &Path) -> Cow<'_, str> {
    if is_standard_input(path) { "standard input".into() } else { path.to_string_lossy() }
}

/// The formula in `operand`, if that has the prefix of one and no file in `folder` has its name.
pub fn formula(operand: &Path, folder: &Path) -> Option<(Dialect, String)> {
    let operand_text = operand.to_string_lossy();
    let (dialect, text) = Dialect::split_operand(&operand_text).filter(|(_, text)| !text.starts_with('@'))?;
    folder.join(operand).symlink_metadata().is_err().then(|| (dialect, text.to_owned()))
}

/// The dialect and the rest of `DIALECT:@FILE`, if `operand` has that form and no file in `folder` has its name.
pub fn file_in_dialect(operand: &Path, folder: &Path) -> Option<(Dialect, PathBuf)> {
    let (dialect, _) = Dialect::split_operand(&operand.to_string_lossy())?;
    let file = operand.as_os_str().as_encoded_bytes()[dialect.name().len()..].strip_prefix(b":@")?;
    folder.join(operand).symlink_metadata().is_err().then(|| (dialect, path_of(file)))
}

/// The parts of `DIALECT:@FILE#NAME`.
pub struct Source {
    pub dialect: Option<Dialect>,
    pub file: PathBuf,
    /// The name or the position of one automaton.
    pub choice: Option<String>,
}

impl Source {
    /// A file may have `#` in its name, and so may an automaton. The longest file that exists wins.
    pub fn of(operand: &Path) -> Self {
        let (dialect, file) = file_in_dialect(operand, Path::new("")).unzip();
        let operand = file.as_deref().unwrap_or(operand);
        let bytes = operand.as_os_str().as_encoded_bytes();
        let exists = |path: &Path| is_standard_input(path) || path.symlink_metadata().is_ok();
        let signs = (0..bytes.len()).rev().filter(|&at| bytes[at] == b'#' && !exists(operand));
        let choice = |at: usize| Some(String::from_utf8_lossy(&bytes[at + 1..]).into());
        let mut readings = signs.map(|at| Source { dialect, file: path_of(&bytes[..at]), choice: choice(at) });
        readings.find(|source| exists(&source.file)).unwrap_or_else(|| Source {
            dialect,
            file: operand.into(),
            choice: None,
        })
    }
}

pub fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

pub fn refuse_second_standard_input(operands: &[PathBuf]) -> Result<()> {
    if operands.iter().filter(|operand| is_standard_input(&Source::of(operand).file)).count() > 1 {
        return Err(Failure::usage("`-` stands for standard input, which can be read only once"));
    }
    Ok(())
}
