//! The command `incl-verify`.
#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    incl_verify::command::main(std::env::args_os().collect()).into()
}
