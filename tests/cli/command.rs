//! Running the `incl` binary.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};

pub const BINARY: &str = env!("CARGO_BIN_EXE_incl");

/// What a finished process has left.
#[derive(Debug, PartialEq, Eq)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
        let status = output.status.code().expect("no signal has killed the process");
        Ran { status, stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

/// `program`, to be run in `folder` with its three streams piped.
pub fn piped(program: &str, folder: impl AsRef<Path>, args: &[&str]) -> Command {
    let mut command = Command::new(program);
    command.current_dir(folder).args(args).env_remove("RUST_LOG").env_remove("NO_COLOR");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Runs `command` to its end, with `input` on its standard input.
pub fn feed(command: &mut Command, input: &[u8]) -> Ran {
    let mut child = command.spawn().expect("the program starts");
    // A command that fails early does not read its input.
    let _ = child.stdin.take().expect("a pipe").write_all(input);
    child.wait_with_output().expect("the program ends").into()
}

pub fn incl_in(folder: impl AsRef<Path>, args: &[&str]) -> Ran {
    feed(&mut piped(BINARY, folder, args), b"")
}
