//! `--memory`, and the limits that the system sets.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader, Write};

use crate::{Folder, NO_HELP};

#[test]
fn listing_a_million_letters_stays_within_the_limit() {
    let folder = Folder::new();
    // B sees colour n on proposition n, so each set of propositions enables other edges.
    let names: String = (0..20).map(|n| format!(" \"p{n}\"")).collect();
    let automaton = |condition: &str, body: &str| {
        format!("HOA: v1 Start: 0 AP: 20{names} Acceptance: {condition} --BODY-- {body} --END--")
    };
    let any: Vec<String> = (0..20).map(|n| n.to_string()).collect();
    folder.write("a", automaton("1 Inf(0)", &format!("State: 0 [{}] 0 {{0}}", any.join("|"))));
    let starts: String = (0..20).map(|n| format!("[t] {} ", n + 1)).collect();
    let loops: String = (0..20).map(|n| format!("State: {0} [{n}] {0} {{0}} [!{n}] {0} ", n + 1)).collect();
    folder.write("b", automaton("1 Inf(0)", &format!("State: 0 {starts} {loops}")));
    for megabytes in [40, 60, 80] {
        // `serve` lives on after the check, so its peak can be read.
        let mut child = folder.command(&format!("serve --threads 1 --memory {megabytes}M {NO_HELP}")).spawn().unwrap();
        let requests = [r#"{"op":"load","path":"a"}"#, r#"{"op":"subtract","path":"b"}"#, r#"{"op":"check"}"#];
        writeln!(child.stdin.as_mut().unwrap(), "{}", requests.join("\n")).unwrap();
        let reply = BufReader::new(child.stdout.as_mut().unwrap()).lines().nth(2).unwrap().unwrap();
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB")).unwrap();
        assert!(peak.trim().parse::<u64>().unwrap() <= megabytes * 1280, "{peak} kB of {megabytes}M: {reply}");
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn many_threads_fit_under_a_ulimit() {
    let folder = Folder::new();
    folder.write("list", "worker.ba\tlocking.ba\n".repeat(400));
    for limit in ["-v 1048576", "-v 200000", "-d 100000"] {
        for threads in [16, 256] {
            let ran = folder.shell(&format!("ulimit {limit}; exec $INCL batch --threads {threads} list"));
            assert_eq!(ran.stdout.matches(r#""verdict":"included""#).count(), 400, "{limit}, {threads} threads");
        }
    }
}

#[test]
fn a_hard_pair_ends_before_a_ulimit_refuses_it_memory() {
    let folder = Folder::new();
    for (limit, threads) in [("-d 100000", 1), ("-d 100000", 64), ("-v 200000", 64)] {
        let script = format!("ulimit {limit}; exec $INCL --threads {threads} {NO_HELP} hard.ba hard.ba");
        folder.shell(&script).is(3, "unknown\n", "incl: out of memory\n");
    }
}
