//! The `incl` command.

#[global_allocator]
static ALLOCATOR: incl::Allocator = incl::Allocator::for_program();

fn main() -> std::process::ExitCode {
    incl::cli::main(std::env::args_os().collect()).into()
}

/// Before `main`, Rust puts a writable `/dev/null` in the place of a closed standard output. This runs earlier still,
/// and puts a read-only one there.
#[cfg(any(target_os = "linux", target_os = "macos"))]
#[allow(unsafe_code)]
#[used]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".init_array"))]
#[cfg_attr(target_os = "macos", unsafe(link_section = "__DATA,__mod_init_func"))]
static KEEP_CLOSED_OUTPUT_UNWRITABLE: extern "C" fn() = {
    extern "C" fn run() {
        // SAFETY: the path is a C string, no call needs Rust's runtime, and nothing owns these descriptors yet.
        unsafe {
            if libc::fcntl(libc::STDOUT_FILENO, libc::F_GETFD) == -1 {
                // The lowest free descriptor is that of standard input, if that is closed too.
                libc::dup2(libc::open(c"/dev/null".as_ptr(), libc::O_RDONLY), libc::STDOUT_FILENO);
            }
        }
    }
    run
};
