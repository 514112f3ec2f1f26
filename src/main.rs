//! The `incl` command.

mod cli;

#[global_allocator]
static ALLOCATOR: incl::Allocator = incl::Allocator::for_program();

fn main() -> std::process::ExitCode {
    cli::main(std::env::args_os().collect()).into()
}
