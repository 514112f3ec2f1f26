//! The module `incl._native`. It converts values and nothing else: what users see is written in Python, in `../incl`.

mod answer;
mod automaton;
mod call;
mod errors;
mod incremental;
mod interrupt;
mod lazy;

// A wheel holds either a library or programs, so the two commands are part of the library.
#[path = "../../../src/cli/mod.rs"]
mod cli;
#[path = "../../../verify/src/command.rs"]
mod verify_command;

#[global_allocator]
static ALLOCATOR: incl::Allocator = incl::Allocator::for_guest();

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::answer::{Answer, Lasso, ask, verify};
    #[pymodule_export]
    use crate::automaton::{Automaton, Builder, ltl, parse, read};
    #[pymodule_export]
    use crate::incremental::Incremental;
    #[pymodule_export]
    use crate::lazy::check_lazy;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_incl(arguments: Vec<OsString>) -> u8 {
        crate::cli::main(arguments)
    }

    #[pyfunction]
    fn run_verify(arguments: Vec<OsString>) -> u8 {
        crate::verify_command::main(arguments)
    }
}
