//! What a certificate needs to know of the file behind an automaton.

use std::io::{self, Read};

use incl::{Automaton, Syntax};

use crate::cli::outcome::Failure;

#[derive(Debug, Default)]
pub struct Original {
    pub name: String,
    /// What `--certify` gives to the checker, since a pipe cannot be read twice, and a file may have changed. `None` if the bytes
    /// were not kept, or if the automaton is not the whole of a file.
    pub bytes: Option<Vec<u8>>,
    /// Why the checker could not read the file, if it could not.
    pub obstacle: Option<String>,
}

impl Original {
    pub fn of(automaton: &Automaton, bytes: Option<Vec<u8>>, is_whole_file: bool) -> Self {
        let obstacle = match automaton.syntax() {
            _ if !is_whole_file => {
                Some("the checker reads only whole files; `incl convert --to hoa` writes this automaton to one".into())
            }
            None | Some(Syntax::Hoa | Syntax::Ba) => None,
            Some(syntax) => Some(format!(
                "it is {syntax}, and the checker reads only HOA and .ba; run `incl convert` on all files in one call"
            )),
        };
        Original { name: automaton.origin().into(), bytes, obstacle }
    }

    /// Fails unless a certificate can speak of this automaton.
    pub fn require_checkable(&self) -> Result<(), Failure> {
        let refusal = |obstacle| format!("{}: there is no certificate, since {obstacle}", self.name);
        self.obstacle.as_ref().map_or(Ok(()), |obstacle| Err(Failure::usage(refusal(obstacle))))
    }
}

/// Keeps what is read from `source`. If that could not be opened, reading fails, so that the message is the library's.
pub(super) struct Copying<R> {
    pub source: io::Result<R>,
    pub copy: Option<Vec<u8>>,
}

impl<R: Read> Read for Copying<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let source = self.source.as_mut().map_err(|error| io::Error::new(error.kind(), error.to_string()))?;
        let count = source.read(buffer)?;
        self.copy.iter_mut().for_each(|copy| copy.extend_from_slice(&buffer[..count]));
        Ok(count)
    }
}
