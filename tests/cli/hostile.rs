//! Extreme input, through the whole command, with the system's caps on address space and processor time.

use crate::{Folder, Ran};

const MILLION: usize = 1_000_000;

fn one_loop(header: &str, acceptance: &str, label: &str) -> String {
    format!(
        "HOA: v1 Start: 0 {header} AP: 1 \"p\" Acceptance: 1 {acceptance} --BODY-- State: 0 [{label}] 0 {{0}} --END--"
    )
}

fn nested(open: &str, inner: &str) -> String {
    format!("{}{inner}{}", open.repeat(MILLION), ")".repeat(MILLION))
}

/// A signal, such as the one for a failed allocation or a used-up cap, fails the test.
fn capped(folder: &Folder, line: &str) -> Ran {
    folder.shell(&format!("ulimit -v 1000000; ulimit -t 30; exec $INCL {line}"))
}

#[test]
fn extreme_ways_to_write_one_loop_get_the_right_verdict() {
    let folder = Folder::new();
    folder.write("plain", one_loop("", "Inf(0)", "0"));
    let aliases: String = (1..=80).map(|n| format!("Alias: @{n} @{0} {1} @{0}\n", n - 1, ["&", "|"][n % 2])).collect();
    let texts = [
        one_loop("", "Inf(0)", &nested("(", "0")),
        one_loop("", "Inf(0)", &nested("!(", "0|f")),
        one_loop("", "Inf(0)", &("!".repeat(MILLION) + "0")),
        one_loop("", &nested("(", "Inf(0)"), "0"),
        one_loop("", &["Inf(0)"; 100_000].join("|"), "0"),
        one_loop(&format!("Alias: @0 0|f {aliases}"), "Inf(0)", "@80"),
        one_loop(&("/*".repeat(MILLION) + &"*/".repeat(MILLION)), "Inf(0)", "0"),
        one_loop("States: 2000000000", "Inf(0)", "0"),
    ];
    for text in texts {
        folder.write("extreme", text);
        capped(&folder, "equiv extreme plain").is(0, "equivalent\n", "");
    }
    folder.write("extreme", "HOA: v1 States: 2000000000 Start: 1999999999 Acceptance: 0 t --BODY-- --END--");
    capped(&folder, "plain extreme").is(1, "not included\ncounterexample: cycle{p}\n", "");
}

#[test]
fn two_hundred_loops_with_a_proposition_each_are_ordinary() {
    let folder = Folder::new();
    let names: String = (0..200).map(|n| format!(" \"p{n}\"")).collect();
    for (name, count) in [("all", 200), ("fewer", 199)] {
        let loops: String = (0..count).map(|n| format!("[{n}] 0 {}\n", ["{0}", ""][n % 2])).collect();
        folder.write(
            name,
            format!("HOA: v1 Start: 0 AP: 200{names} Acceptance: 1 Inf(0) --BODY-- State: 0 {loops}--END--"),
        );
    }
    capped(&folder, "fewer all").is(0, "included\n", "");
    let ran = capped(&folder, "all fewer");
    assert!(ran.status == 1 && ran.stdout.contains("!p198 & p199"), "{ran:?}");
}

#[test]
fn input_beyond_a_limit_is_refused() {
    let folder = Folder::new();
    let texts = [
        ("HOA: v1 AP: 1000001", "1000001 propositions are above the limit"),
        ("HOA: v1 Acceptance: 100001 t", "100001 acceptance sets are above the limit"),
        (&one_loop("", &["Inf(0)"; 100_001].join("|"), "0"), "more `Inf` and `Fin` than the limit of 100000"),
        ("HOA: v1 States: 4294967296", "4294967295"),
    ];
    for (text, cause) in texts {
        folder.write("beyond", text);
        capped(&folder, "beyond response.hoa").is_refused_with(cause);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_gzip_bomb_and_a_hard_pair_end_before_the_system_ends_them() {
    let folder = Folder::new();
    let script = "head -c 4000000 /dev/zero | tr '\\0' ' ' | gzip > bomb; for n in $(seq 10); do cat bomb bomb > twice; mv twice bomb; done";
    folder.shell(script).is(0, "", "");
    capped(&folder, "bomb response.hoa").is_refused_with("expands beyond the limit");
    capped(&folder, "--memory 30M bomb response.hoa").is(3, "unknown\n", "incl: out of memory\n");
    let unlimited = format!("ulimit -v 100000; exec $INCL --threads 1 {} hard.ba hard.ba", crate::NO_HELP);
    folder.shell(&unlimited).is(3, "unknown\n", "incl: out of memory\n");
}
