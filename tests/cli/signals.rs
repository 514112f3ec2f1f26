//! How schedulers and the limits of the system end a run.

use std::io::Read;
use std::process::Child;

use crate::habits::send;
use crate::{BINARY, Folder, NO_HELP, Ran, piped};

/// Runs `incl -v` after `prelude` in a shell, up to its first line of log. By then it has set its handlers.
fn started(folder: &Folder, prelude: &str, line: &str) -> Child {
    let script = format!("{prelude} exec $INCL -v {line}");
    let mut child = piped("sh", &folder.0, &["-c", &script]).env("INCL", BINARY).spawn().unwrap();
    child.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    child
}

fn ended(child: Child) -> Ran {
    child.wait_with_output().unwrap().into()
}

#[test]
fn each_request_to_end_gives_unknown_and_its_json() {
    let folder = Folder::new();
    for signal in ["TERM", "XCPU"] {
        let child = started(&folder, "", &format!("--json {NO_HELP} hard.ba hard.ba"));
        send(signal, &child);
        let ran = ended(child);
        assert_eq!((ran.status, &ran.json()["reason"]), (3, &"interrupted".into()), "{signal}");
    }
}

#[test]
fn a_limit_on_processor_time_gives_unknown_whether_soft_or_hard() {
    let folder = Folder::new();
    for limit in ["-t 1", "-S -t 1"] {
        let script = format!("ulimit {limit}; exec $INCL --threads 1 {NO_HELP} hard.ba hard.ba");
        folder.shell(&script).is(3, "unknown\n", "incl: interrupted\n");
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::new();
    let child = started(&folder, "trap '' INT TERM HUP XCPU;", &format!("--timeout 1 {NO_HELP} hard.ba hard.ba"));
    ["INT", "TERM", "HUP", "XCPU"].into_iter().for_each(|signal| send(signal, &child));
    assert!(ended(child).stderr.ends_with("incl: out of time\n"));
}

#[test]
fn no_draft_is_left_behind() {
    let folder = Folder::new();
    // The lasso names each of 100,000 propositions in each of 2,000 letters, which takes gigabytes.
    let names: String = (0..100_000).map(|n| format!(" \"p{n}\"")).collect();
    let ring: String = (0..2000).map(|n| format!("State: {n} [{n}] {}\n", (n + 1) % 2000)).collect();
    folder.write("wide", format!("HOA: v1 Start: 0 AP: 100000{names} Acceptance: 0 t --BODY-- {ring} --END--"));
    folder.write("nothing", "HOA: v1 Acceptance: 0 f --BODY-- --END--");
    let before = folder.names();
    let mut child = folder.command("-q --lasso-hoa lasso wide nothing").spawn().unwrap();
    while folder.names() == before {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    send("TERM", &child);
    assert_eq!((ended(child).status, folder.names()), (3, before.clone()));

    folder.shell("ulimit -f 1; exec $INCL convert -o big hard.ba").is_refused_with("big: cannot write");
    assert_eq!(folder.names(), before);
}

#[test]
fn a_run_whose_output_is_stuck_still_ends_as_unknown() {
    let folder = Folder::new();
    folder.write("ring", (0..20_000).map(|n| format!("a,{n}->{}\n", (n + 1) % 20_000)).collect::<String>());
    let mut child = folder.command("convert ring").spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    send("TERM", &child);
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_pipe_that_nobody_reads_holds_up_neither_the_timeout_nor_a_signal() {
    let folder = Folder::new();
    folder.write("ring", (0..20_000).map(|n| format!("a,{n}->{}\n", (n + 1) % 20_000)).collect::<String>());
    folder.shell("mkfifo pipe").is(0, "", "");
    for line in [
        "complement -o pipe response.hoa",
        "convert -o pipe worker.ba",
        "--dot pipe locking.ba worker.ba",
        "--lasso-hoa pipe locking.ba worker.ba",
    ] {
        folder.run(&format!("--timeout 0.1 {line}")).is(3, "unknown\n", "incl: out of time\n");
        let child = started(&folder, "", line);
        send("TERM", &child);
        assert!(ended(child).stderr.ends_with("incl: interrupted\n"), "{line}");
    }
    folder.shell("exec 3<> pipe; $INCL convert --timeout 0.5 -o pipe ring").is(3, "unknown\n", "incl: out of time\n");
    folder.shell("$INCL convert -o pipe worker.ba & cat pipe").is(0, &folder.run("convert worker.ba").stdout, "");
}
