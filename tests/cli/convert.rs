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
        ("worker.ba response.hoa", "different formats"),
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
