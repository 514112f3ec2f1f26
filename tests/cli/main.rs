//! The command as its users meet it. Output lines, JSON fields and exit statuses are a promise, and pinned here.
#![cfg(all(feature = "cli", unix))]

mod answers;
mod batch;
mod calls;
mod cases;
mod certificates;
mod collisions;
mod combine;
mod command;
mod complement;
mod convert;
mod debugging;
mod habits;
mod hostile;
mod inspect;
mod meaning;
mod memory;
mod nested;
mod notes;
mod outputs;
mod pictures;
mod questions;
mod random_commands;
mod random_operands;
mod released;
mod requirements;
mod serve;
mod shim;
mod signals;
mod streams;

use std::fs;
use std::process::Command;

use command::{BINARY, Ran, feed, incl_in, piped};
use serde_json::Value;
use tempfile::TempDir;

/// With these options, `hard.ba` against itself has 2^40 macrostates.
const NO_HELP: &str = "--no-shortcuts --no-simulation";

/// A temporary folder that starts with the automata of `fixtures/` and `hard.ba`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Folder(TempDir::new().unwrap());
        for name in ["arbiter.hoa", "unfair-arbiter.hoa", "response.hoa", "worker.ba", "locking.ba"] {
            folder.write(name, fs::read(format!("fixtures/{name}")).unwrap());
        }
        let counter: String = (1..40).map(|state| format!("a,{state}->{0}\nb,{state}->{0}\n", state + 1)).collect();
        folder.write("hard.ba", format!("0\na,0->0\nb,0->0\na,0->1\n{counter}a,40->0\n40\n"));
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let name = |entry: std::io::Result<fs::DirEntry>| entry.unwrap().file_name().into_string().unwrap();
        let mut names: Vec<String> = fs::read_dir(&self.0).unwrap().map(name).collect();
        names.sort();
        names
    }

    /// `incl` with the words of `line` as its arguments.
    fn command(&self, line: &str) -> Command {
        piped(BINARY, &self.0, &line.split_whitespace().collect::<Vec<_>>())
    }

    fn run(&self, line: &str) -> Ran {
        feed(&mut self.command(line), b"")
    }

    fn run_with(&self, args: &[&str]) -> Ran {
        incl_in(&self.0, args)
    }

    /// Runs a shell script, in which `$INCL` is the binary.
    fn shell(&self, script: &str) -> Ran {
        feed(piped("sh", &self.0, &["-c", script]).env("INCL", BINARY), b"")
    }
}

impl Ran {
    #[track_caller]
    fn is(&self, status: i32, stdout: &str, stderr: &str) {
        assert_eq!((self.status, &*self.stdout, &*self.stderr), (status, stdout, stderr));
    }

    #[track_caller]
    fn is_refused_with(&self, cause: &str) {
        assert!(self.status == 2 && self.stdout.is_empty() && self.stderr.contains(cause), "{self:?}");
    }

    /// The one line of standard output.
    #[track_caller]
    fn json(&self) -> Value {
        assert_eq!(self.stdout.lines().count(), 1, "{self:?}");
        serde_json::from_str(&self.stdout).unwrap()
    }
}

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}
