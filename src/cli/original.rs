//! The bytes that an automaton was read from. `--certify` gives those to the checker, since a pipe cannot be read twice,
//! and a file may have changed.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use incl::{Automata, Automaton, Budget, Syntax};

use super::outcome::Failure;

/// What an automaton was read from.
#[derive(Debug)]
pub struct Original {
    pub name: String,
    /// None if they were not kept, or if the automaton is not the whole of a file. The checker cannot read it then.
    pub bytes: Option<Vec<u8>>,
    /// Why the checker could not read it, if it could not.
    pub obstacle: Option<String>,
}

impl Original {
    /// Fails unless a certificate can speak of this automaton.
    pub fn vet(&self) -> Result<(), Failure> {
        let refusal = |obstacle| format!("{}: there is no certificate, since {obstacle}", self.name);
        self.obstacle.as_ref().map_or(Ok(()), |obstacle| Err(Failure::usage(refusal(obstacle))))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Plain,
    /// For a certificate, so that what the checker could not read is refused at once.
    Vetting,
    /// The same, for a certificate that is to be checked too.
    KeepingBytes,
}

impl Reading {
    pub fn open(self, path: &Path, budget: &Budget) -> Result<(Automaton, Original), Failure> {
        let name = path.to_string_lossy();
        match self {
            Reading::Plain | Reading::Vetting => self.finish(Automaton::open(path, budget)?, None),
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
        self.finish(Automaton::read(&mut source, name, budget)?, source.copy)
    }

    /// One automaton of the file that `automata` reads.
    pub fn choose(self, automata: Automata<impl Read>, choice: &str) -> Result<(Automaton, Original), Failure> {
        let automaton = automata.choose(choice)?;
        let obstacle = "the checker reads only whole files; `incl convert --to hoa` writes this automaton to one";
        self.vetted(automaton, None, Some(obstacle.into()))
    }

    fn finish(self, automaton: Automaton, bytes: Option<Vec<u8>>) -> Result<(Automaton, Original), Failure> {
        let foreign = automaton.syntax().filter(|syntax| !matches!(syntax, Syntax::Hoa | Syntax::Ba));
        let obstacle = foreign.map(|syntax| {
            format!(
                "it is {syntax}, and the checker reads only HOA and .ba; run `incl convert` on all files in one call"
            )
        });
        self.vetted(automaton, bytes, obstacle)
    }

    fn vetted(
        self,
        automaton: Automaton,
        bytes: Option<Vec<u8>>,
        obstacle: Option<String>,
    ) -> Result<(Automaton, Original), Failure> {
        let original = Original { name: automaton.origin().into(), bytes, obstacle };
        if self != Reading::Plain {
            original.vet()?;
        }
        Ok((automaton, original))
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
