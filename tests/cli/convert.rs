//! `incl convert`.

use crate::{Folder, feed};

#[test]
fn inclusions_survive_the_way_there_and_back() {
    let folder = Folder::new();
    folder.run("convert --out-dir hoa worker.ba locking.ba").is(0, "", "");
    folder.run("hoa/worker.hoa hoa/locking.hoa").is(0, "included\n", "");
    folder.run("-q hoa/locking.hoa hoa/worker.hoa").is(1, "", "");
    folder.run("convert --out-dir back hoa/worker.hoa hoa/locking.hoa").is(0, "", "");
    folder.run("equiv back/worker.ba worker.ba").is(0, "equivalent\n", "");

    folder.shell("gzip response.hoa").is(0, "", "");
    folder.run("convert --out-dir . arbiter.hoa unfair-arbiter.hoa response.hoa.gz").is(0, "", "");
    folder.run("arbiter.ba response.ba").is(0, "included\n", "");
    folder.run("-q unfair-arbiter.ba response.ba").is(1, "", "");
}

#[test]
fn standard_output_takes_a_stream_of_hoa() {
    let folder = Folder::new();
    assert_eq!(folder.run("convert worker.ba locking.ba").stdout.matches("HOA: v1\n").count(), 2);
    folder.run("convert -o one worker.ba").is(0, "", "");
    feed(&mut folder.command("convert -"), folder.read("worker.ba").as_bytes()).is(0, &folder.read("one"), "");
    assert!(folder.run("convert --to hoa arbiter.hoa").stdout.starts_with("HOA: v1\n"));
}

#[test]
fn nothing_is_overwritten_or_mixed_up() {
    let folder = Folder::new();
    folder.write("other/worker.ba", "a,0->0");
    let before = folder.names();
    let mistakes = [
        ("arbiter.hoa response.hoa", "--out-dir"),
        ("worker.ba response.hoa", "no alphabet in common"),
        ("--out-dir out worker.ba other/worker.ba", "would both become out/worker.hoa"),
        ("--to ba --out-dir . worker.ba", "not overwritten"),
        ("-o worker.ba worker.ba", "not overwritten"),
    ];
    for (line, cause) in mistakes {
        folder.run(&format!("convert {line}")).is_refused_with(cause);
    }
    assert_eq!(folder.names(), before);
}

#[cfg(target_os = "linux")]
#[test]
fn long_output_is_streamed_to_a_file_and_is_never_half_on_standard_output() {
    // 2,000 edges repeat a name of 20,000 characters, which makes 40 MB.
    let (name, folder) = ("p".repeat(20_000), Folder::new());
    let ring: String = (0..2000).map(|state| format!("State: {state} [0] {}\n", (state + 1) % 2000)).collect();
    folder.write("ring", format!("HOA: v1 Start: 0 AP: 1 \"{name}\" Acceptance: 0 t --BODY-- {ring} --END--"));
    folder.run("convert --memory 25M ring").is(3, "unknown\n", "incl: out of memory\n");
    folder.run("convert --memory 25M -o ring.ba ring").is(0, "", "");
    folder.shell("test $(wc -c < ring.ba) -gt 40000000").is(0, "", "");
}

/// RABIT splits each line at `,`, `-` and `>`, and stops reading at one that does not give three names.
fn assert_rabit_reads(text: &str) {
    assert!(
        text.lines().all(|line| !line.replacen("->", "", usize::from(line.contains(','))).contains(['-', '>'])),
        "{text}"
    );
}

#[test]
fn written_ba_has_no_name_that_rabit_misreads() {
    let folder = Folder::new();
    let header = "HOA: v1 Start: 0 AP: 2 \"x > 0\" \"i--\" Acceptance: 1 Inf(0) --BODY--";
    folder.write("often.hoa", format!("{header} State: 0 \"a-b\" [0] 0 {{0}} [!0] 0 --END--"));
    folder.write("finally.hoa", format!("{header} State: 0 \"->\" [t] 0 [0&!1] 1 State: 1 \"-1\" [0] 1 {{0}} --END--"));
    folder.run("convert --out-dir . often.hoa finally.hoa").is(0, "", "");
    folder.run("convert --out-dir back often.ba finally.ba").is(0, "", "");
    ["often.ba", "finally.ba"].into_iter().for_each(|name| assert_rabit_reads(&folder.read(name)));
    for (often, finally) in [("often.ba", "finally.ba"), ("back/often.hoa", "back/finally.hoa")] {
        folder.run(&format!("-q {often} {finally}")).is(1, "", "");
        folder.run(&format!("-q {finally} {often}")).is(0, "", "");
    }
}

#[test]
fn symbols_with_stand_ins_convert_back_and_stay_apart() {
    let folder = Folder::new();
    // Up to six symbols name propositions, and more are numbered. `$` sorts between `#` and `-`.
    for more in ["", "a b c d e"] {
        let ring = |symbols: &str| {
            let symbols: Vec<&str> = symbols.split_whitespace().chain(more.split_whitespace()).collect();
            let edge = |(n, symbol)| format!("{symbol},{n}->{}\n", (n + 1) % symbols.len());
            symbols.iter().enumerate().map(edge).collect::<String>()
        };
        folder.write("raw.ba", ring("i-- i$ x>0 -1"));
        let script = "$INCL convert raw.ba > raw.hoa; $INCL convert raw.hoa > safe.ba; $INCL convert safe.ba";
        let back = folder.shell(script).stdout;
        assert_rabit_reads(&folder.read("safe.ba"));
        assert!(back.contains("i--") && back.contains("x>0"), "{back}");
        feed(&mut folder.command("equiv - raw.hoa"), back.as_bytes()).is(0, "equivalent\n", "");

        folder.write("one.ba", ring("i- i#2D"));
        folder.write("two.ba", ring("i#2D i-"));
        let script = "$INCL convert --out-dir hoa one.ba two.ba && $INCL convert --out-dir ba hoa/one.hoa hoa/two.hoa";
        folder.shell(&format!("{script} && $INCL convert --to ba --out-dir same one.ba two.ba")).is(0, "", "");
        for pair in ["hoa/one.hoa hoa/two.hoa", "ba/one.ba ba/two.ba", "same/one.ba same/two.ba"] {
            folder.run(&format!("-q {pair}")).is(1, "", "");
        }
    }
}
