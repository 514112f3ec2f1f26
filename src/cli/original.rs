//! The bytes that an automaton was read from. `--certify` gives those to the checker, since a pipe cannot be read twice,
//! and a file may have changed.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use incl::{Automaton, Budget};

use super::outcome::Failure;

/// What an automaton was read from.
#[derive(Debug)]
pub struct Original {
    pub name: String,
    /// None if they were not kept, or if the automaton is not the whole of a file. The checker cannot read it then.
    pub bytes: Option<Vec<u8>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Plain,
    KeepingBytes,
}

impl Reading {
    pub fn open(self, path: &Path, budget: &Budget) -> Result<(Automaton, Original), Failure> {
        let name = path.to_string_lossy();
        match self {
            Reading::Plain => Ok((Automaton::open(path, budget)?, Original { name: name.into(), bytes: None })),
            Reading::KeepingBytes => self.read(File::open(path), &name, budget),
        }
    }

    /// If `source` could not be opened, the message is the library's for that.
    pub fn read(
        self,
        source: io::Result<impl Read>,
        name: &str,
        budget: &Budget,
    ) -> Result<(Automaton, Original), Failure> {
        let mut source = Copying { source, copy: (self == Reading::KeepingBytes).then(Vec::new) };
        Ok((Automaton::read(&mut source, name, budget)?, Original { name: name.into(), bytes: source.copy }))
    }
}

struct Copying<R> {
    source: io::Result<R>,
    copy: Option<Vec<u8>>,
}

impl<R: Read> Read for Copying<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let source = self.source.as_mut().map_err(|error| io::Error::new(error.kind(), error.to_string()))?;
        let count = source.read(buffer)?;
        self.copy.iter_mut().for_each(|copy| copy.extend_from_slice(&buffer[..count]));
        Ok(count)
    }
}
