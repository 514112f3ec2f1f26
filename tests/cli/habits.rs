//! Pipes, signals, terminals, logs and the manual.

use std::io::{Read, Write};
use std::process::{Child, Command};

use crate::{BINARY, Folder, NO_HELP, Ran, feed, piped};

pub fn interrupt(child: &Child) {
    // A shell's background job ignores SIGINT, and so does each program that it starts. The search would then never end.
    let is_ignored = Command::new("sh").args(["-c", "kill -INT $$"]).status().unwrap().success();
    send(if is_ignored { "TERM" } else { "INT" }, child);
}

pub fn send(signal: &str, child: &Child) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
}

#[test]
fn the_timeout_holds_while_input_blocks() {
    let folder = Folder::new();
    folder.shell("mkfifo pipe").is(0, "", "");
    for line in ["- response.hoa", "pipe response.hoa", "accepts response.hoa -"] {
        let mut child = folder.command(&format!("--timeout 0.05 {line}")).spawn().unwrap();
        let _open = child.stdin.take();
        Ran::from(child.wait_with_output().unwrap()).is(3, "unknown\n", "incl: out of time\n");
    }
}

#[test]
fn ctrl_c_gives_unknown_while_input_blocks() {
    let folder = Folder::new();
    let mut child = folder.command("- response.hoa").spawn().unwrap();
    let mut open = child.stdin.take().unwrap();
    // This is more than a pipe holds, so the child is reading once it is written.
    open.write_all(&vec![b' '; 2 << 20]).unwrap();
    interrupt(&child);
    Ran::from(child.wait_with_output().unwrap()).is(3, "unknown\n", "incl: interrupted\n");
}

#[test]
fn ctrl_c_gives_unknown_in_a_search() {
    let folder = Folder::new();
    let mut child = folder.command(&format!("-v {NO_HELP} hard.ba hard.ba")).spawn().unwrap();
    child.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    interrupt(&child);
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert!(ran.status == 3 && ran.stdout == "unknown\n" && ran.stderr.ends_with("incl: interrupted\n"), "{ran:?}");
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_status_of_the_answer() {
    let folder = Folder::new();
    for (line, input, status) in [("- worker.ba", "x,0->0", 1), ("batch -", "worker.ba\tlocking.ba", 0)] {
        let mut child = folder.command(line).spawn().unwrap();
        drop(child.stdout.take());
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        Ran::from(child.wait_with_output().unwrap()).is(status, "", "");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_is_an_error() {
    let folder = Folder::new();
    folder.write("list", "worker.ba\tlocking.ba\n");
    for line in
        ["worker.ba locking.ba", "--json worker.ba locking.ba", "batch list", "--help", "man", "completions zsh"]
    {
        folder.shell(&format!("$INCL {line} > /dev/full")).is_refused_with("standard output: cannot write");
    }
    folder.shell("$INCL -v --stats worker.ba locking.ba 2> /dev/full").is(0, "included\n", "");
}

#[test]
fn the_log_is_only_there_when_asked_for() {
    let folder = Folder::new();
    let log = |flag: &str, filter: &str| {
        let ran = feed(folder.command(&format!("{flag} worker.ba locking.ba")).env("RUST_LOG", filter), b"");
        assert_eq!((ran.status, &*ran.stdout), (0, "included\n"));
        ran.stderr
    };
    for (flag, filter) in [("-v", ""), ("", "info"), ("", "incl=debug")] {
        assert!(log(flag, filter).contains("stage{name="), "{flag} {filter}");
    }
    for filter in ["", "warn", "another_program=trace", "=,=nonsense="] {
        assert_eq!(log("", filter), "", "{filter}");
    }
}

/// `incl` on a terminal, whose screen is standard output.
pub fn on_terminal(folder: &Folder, line: &str) -> Command {
    let mut command = piped("script", &folder.0, &["-qec", &format!("exec \"$INCL\" {line}"), "/dev/null"]);
    command.env("INCL", BINARY).env("TERM", "xterm").env("SHELL", "/bin/sh");
    command
}

#[test]
#[ignore = "needs `script` of util-linux"]
fn a_terminal_gets_colour_and_no_control_characters_from_files() {
    let folder = Folder::new();
    folder.write("a", "x\x1b[2Jy,0->0");
    let screen = |no_color| feed(on_terminal(&folder, "-- a worker.ba").env("NO_COLOR", no_color), b"").stdout;
    assert!(screen("").contains("\x1b[1m\x1b[31mnot included\x1b[0m\r\ncounterexample: cycle{\"x\\u{1b}[2Jy\"}\r\n"));
    assert!(screen("1").contains("not included\r\n"));
}

#[test]
#[ignore = "needs `script` of util-linux"]
fn a_terminal_shows_progress_and_takes_it_away() {
    let folder = Folder::new();
    let line = format!("--timeout 30 --threads 1 {NO_HELP} hard.ba hard.ba");
    let mut child = on_terminal(&folder, &line).env("NO_COLOR", "1").spawn().unwrap();
    let (mut keyboard, mut screen) = (child.stdin.take().unwrap(), Vec::new());
    while !screen.ends_with(b" MiB") {
        let mut byte = [0];
        child.stdout.as_mut().unwrap().read_exact(&mut byte).unwrap();
        screen.extend(byte);
    }
    assert!(String::from_utf8(screen).unwrap().contains(" states, "));
    keyboard.write_all(b"\x03").unwrap();
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert!(ran.status == 3 && ran.stdout.contains("\r\x1b[2Kunknown\r\n"), "{ran:?}");
}

#[test]
fn help_completions_and_man_pages() {
    let folder = Folder::new();
    folder.run("--version").is(0, concat!("incl ", env!("CARGO_PKG_VERSION"), "\n"), "");
    let help = folder.run("--help").stdout;
    assert!(["Examples:", "Exit status:", "--explain"].iter().all(|part| help.contains(part)), "{help}");
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let ran = folder.run(&format!("completions {shell}"));
        assert!(ran.status == 0 && ran.stdout.contains("no-shortcuts") && ran.stdout.contains("batch"), "{shell}");
    }
    let page = folder.run("man").stdout;
    assert!([".TH incl 1", ".SH EXAMPLES", "\\-\\-timeout"].iter().all(|part| page.contains(part)), "{page}");
    folder.run("man --out-dir pages").is(0, "", "");
    assert_eq!(folder.read("pages/incl.1"), page);
    for command in ["check", "equiv", "accepts", "convert", "batch"] {
        assert!(folder.run(&format!("{command} --help")).stdout.contains("Examples:"), "{command}");
        assert!(folder.read(&format!("pages/incl-{command}.1")).contains(".SH EXAMPLES"), "{command}");
    }
}
