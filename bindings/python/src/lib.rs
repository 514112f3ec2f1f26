//! The module `incl._native`. It converts values and nothing else: what users see is written in Python, in `../incl`.

mod automaton;
mod errors;
mod incremental;
mod lazy;
mod options;
mod question;
mod task;

#[global_allocator]
static ALLOCATOR: incl::Allocator = incl::Allocator::for_guest();

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::automaton::{Automaton, Builder, combine, formula, parse, read, read_all, read_pipe, to_hoa};
    #[pymodule_export]
    use crate::incremental::Incremental;
    #[pymodule_export]
    use crate::lazy::check_lazy;
    #[pymodule_export]
    use crate::options::Options;
    #[pymodule_export]
    use crate::question::{Counterexample, Decision, Findings, ask, requirements, verify};
    #[pymodule_export]
    use crate::task::Task;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    // A wheel holds either a library or programs, so the two commands are part of the library.
    #[pyfunction]
    fn run_incl(arguments: Vec<OsString>) -> u8 {
        incl::cli::main(arguments)
    }

    #[pyfunction]
    fn run_verify(arguments: Vec<OsString>) -> u8 {
        incl_verify::command::main(arguments)
    }
}
