//! `FILE#NAME` and `FILE#3`: one automaton of a file that has several.

use std::path::{Path, PathBuf};

/// The file in `operand`, and the name or position after it. A file may have `#` in its own name, and so may an automaton.
/// The longest file that exists wins.
pub fn split(operand: &Path) -> Option<(PathBuf, String)> {
    let bytes = operand.as_os_str().as_encoded_bytes();
    let exists = |path: &Path| path == Path::new("-") || path.symlink_metadata().is_ok();
    if !bytes.contains(&b'#') || exists(operand) {
        return None;
    }
    let signs = (0..bytes.len()).rev().filter(|&at| bytes[at] == b'#');
    let mut readings = signs.map(|at| (path_of(&bytes[..at]), &bytes[at + 1..]));
    readings.find(|(file, _)| exists(file)).map(|(file, choice)| (file, String::from_utf8_lossy(choice).into_owned()))
}

/// The file that is read for `operand`.
pub fn file_of(operand: &Path) -> PathBuf {
    split(operand).map_or_else(|| operand.to_owned(), |(file, _)| file)
}

fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}
