//! `incl batch`.

use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use crate::habits::interrupt;
use crate::{Folder, NO_HELP, Ran, keys};

const YES: &str = "worker.ba\tlocking.ba\n";
const NO: &str = "locking.ba\tworker.ba\n";
pub const HAS_ERRORS: &str = "incl: some pairs have no verdict; see the `error` fields of their lines\n";
const HARD: &str = "hard.ba\thard.ba\n";

/// The objects of an output, in the order of the list.
fn objects(output: &str) -> Vec<Value> {
    let mut objects: Vec<Value> = output.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    objects.sort_by_key(|object| object["line"].as_u64());
    objects
}

fn column(output: &str, key: &str) -> Value {
    objects(output).iter().map(|object| object[key].clone()).collect()
}

#[test]
fn each_pair_gets_a_line_and_a_bad_one_stops_nothing() {
    let folder = Folder::new();
    let lines = [
        "\u{feff}# pairs",
        "../worker.ba\t../locking.ba",
        "",
        "missing\t-",
        "no tab",
        "a\t\tc",
        "../locking.ba\t../worker.ba",
    ];
    folder.write("lists/pairs.tsv", lines.join("\r\n"));
    let ran = folder.run("batch lists/pairs.tsv");
    assert_eq!((ran.status, &*ran.stderr), (2, HAS_ERRORS));
    assert_eq!(column(&ran.stdout, "line"), json!([2, 4, 5, 6, 7]));
    assert_eq!(column(&ran.stdout, "verdict"), json!(["included", null, null, null, "not included"]));
    let found = objects(&ran.stdout);
    assert_eq!(keys(&found[0]), ["line", "a", "b", "verdict", "counterexample", "stats"]);
    assert_eq!((&found[0]["a"], &found[0]["b"]), (&json!("../worker.ba"), &json!("../locking.ba")));
    assert_eq!(keys(&found[1]), ["line", "a", "b", "error"]);
    for (object, start) in found[1..4].iter().zip(["lists/missing: ", "lists/pairs.tsv:5: ", "lists/pairs.tsv:6: "]) {
        assert!(object["error"].as_str().unwrap().starts_with(start), "{object}");
    }
    assert!(found[4]["counterexample"]["word"].is_string());
}

#[test]
fn spaces_around_paths_and_the_kind_of_line_end_do_not_matter() {
    let folder = Folder::new();
    for end in ["\n", "\r\n", "\r"] {
        folder.write("list", format!(" worker.ba \t locking.ba {end}{end}locking.ba\tworker.ba\t"));
        let output = folder.run("batch list").stdout;
        assert_eq!(
            (column(&output, "line"), column(&output, "verdict")),
            (json!([1, 3]), json!(["included", "not included"]))
        );
    }
}

#[test]
fn quotes_and_indented_comments_are_understood() {
    let folder = Folder::new();
    folder.write("my \"own\", worker", folder.read("worker.ba"));
    folder.write("\"worker.ba\"", folder.read("locking.ba"));
    let lines = [
        "  # indented",
        "\t# by a tab",
        "\"# pairs, quoted\"\t",
        "\"my \"\"own\"\", worker\"\t \"locking.ba\"",
        "\"worker.ba\"\tworker.ba",
    ];
    folder.write("list", lines.join("\r\n"));
    let output = folder.shell("$INCL batch list > out; $INCL batch --resume out list; cat out").stdout;
    assert_eq!(column(&output, "a"), json!(["my \"own\", worker", "\"worker.ba\""]));
    assert_eq!(column(&output, "verdict"), json!(["included", "not included"]));
}

#[test]
fn a_list_from_a_descriptor_has_paths_from_the_current_folder() {
    let folder = Folder::new();
    folder.write("list", YES);
    let on_linux = cfg!(target_os = "linux").then_some("/proc/self/fd/0");
    for name in ["-", "/dev/stdin", "/dev/fd/0"].into_iter().chain(on_linux) {
        for script in [format!("cat list | $INCL batch {name}"), format!("$INCL batch {name} < list")] {
            assert_eq!(folder.shell(&script).json()["verdict"], "included", "{script}");
        }
    }
}

#[test]
fn resume_tries_unknown_pairs_again_on_request() {
    let folder = Folder::new();
    folder.write("list", [YES, "broken\n", NO].concat());
    folder
        .shell("$INCL batch --shard 1/3 list > first; $INCL batch --timeout 0 --resume first list > out")
        .is(2, "", HAS_ERRORS);
    assert_eq!(column(&folder.read("out"), "verdict"), json!([null, "unknown"]));
    folder.run("batch --resume first --resume out list").is(2, "", HAS_ERRORS);
    let again = "$INCL batch --resume first --resume out --retry-unknown list >> out";
    folder.shell(&format!("{again}; {again}")).is(2, "", &HAS_ERRORS.repeat(2));
    assert_eq!(column(&folder.read("out"), "verdict"), json!([null, "unknown", "not included"]));
    folder.run("batch --retry-unknown list").is_refused_with("--resume");
}

#[test]
fn the_status_is_that_of_the_whole_list_however_often_it_is_resumed() {
    let folder = Folder::new();
    folder.write("list", [YES, NO].concat());
    folder.shell("$INCL batch --timeout 0 list > out").is(3, "", "");
    folder.run("batch --resume out list").is(3, "", "");
    folder.shell("$INCL batch --resume out --retry-unknown list >> out").is(0, "", "");
    folder.run("batch --resume out list").is(0, "", "");
    folder.run("batch --json list").is_refused_with("--json");
}

#[test]
fn a_bad_list_or_shard_is_refused() {
    let folder = Folder::new();
    folder.write("empty", "");
    folder.write("utf-16", "a\0\t\0b\0");
    folder.run("batch empty").is(0, "", "");
    for (line, cause) in
        [("missing", "missing: cannot read"), ("utf-16", "NUL"), ("--resume worker.ba empty", "not output")]
    {
        folder.run(&format!("batch {line}")).is_refused_with(cause);
    }
    for shard in ["0/2", "3/2", "1/0", "1"] {
        folder.run(&format!("batch --shard {shard} empty")).is_refused_with("from 1 to N");
    }
}

#[test]
fn the_time_limit_is_for_each_pair() {
    let folder = Folder::new();
    folder.write("list", [HARD, YES].concat());
    let ran = folder.run(&format!("batch --threads 1 --timeout 1 {NO_HELP} list"));
    assert_eq!(column(&ran.stdout, "verdict"), json!(["unknown", "included"]));
    assert_eq!((ran.status, column(&ran.stdout, "reason")), (3, json!(["out of time", null])));
}

#[cfg(target_os = "linux")]
#[test]
fn a_pair_that_eats_the_memory_costs_no_other_its_verdict() {
    let folder = Folder::new();
    let ring: String = (0..20_000).map(|state| format!("a,{state}->{}\n", (state + 1) % 20_000)).collect();
    folder.write("ring.ba", ring);
    folder.write("all.ba", "a,0->0");
    folder.write("list", [HARD, &"ring.ba\tall.ba\n".repeat(4)].concat().repeat(2));
    let ran = folder.run(&format!("batch --threads 3 --memory 40M {NO_HELP} list"));
    let reasons = [&[json!("out of memory")][..], &[const { Value::Null }; 4]].concat();
    assert_eq!(column(&ran.stdout, "reason"), json!([reasons.clone(), reasons].concat()));
    assert_eq!(ran.stdout.matches(r#""verdict":"included""#).count(), 8);
}

#[test]
fn lines_are_flushed_and_an_interrupted_pair_gets_none() {
    let folder = Folder::new();
    folder.write("list", [YES, HARD, NO].concat());
    let mut child = folder.command(&format!("batch --threads 1 {NO_HELP} list")).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert_eq!(column(&lines.next().unwrap().unwrap(), "line"), json!([1]));
    interrupt(&child);
    assert_eq!(lines.count(), 0);
    Ran::from(child.wait_with_output().unwrap()).is(3, "", "incl: interrupted\n");
}

#[test]
fn resume_completes_an_output_that_was_cut_off_anywhere() {
    let folder = Folder::new();
    folder.write("list", [YES, "broken\n", NO, YES].concat());
    let whole = folder.run("batch --threads 1 --resume absent list").stdout;
    let third = whole.find(r#"{"line":3"#).unwrap();
    for cut in [0, 3, third - 2, third - 1, third, third + 1, third + 40, whole.len()] {
        folder.write("out", &whole[..cut]);
        let skipped = whole[..cut].matches("}\n").count() + usize::from(cut == third - 1);
        assert_eq!(folder.run("batch --resume out list").stdout.lines().count(), 4 - skipped, "{cut}");
        assert_eq!(folder.read("out"), whole[..cut]);
        folder.shell("$INCL batch --resume out list >> out").is(2, "", HAS_ERRORS);
        assert_eq!(column(&folder.read("out"), "line"), json!([1, 2, 3, 4]), "{cut}");
    }
    folder.write("list", [NO, "broken\n", NO, YES].concat());
    assert_eq!(column(&folder.run("batch --resume out list").stdout, "line"), json!([1]));
}

#[test]
fn shards_divide_the_list() {
    let folder = Folder::new();
    folder.write("list", ["# five pairs\n", YES, NO, YES, NO, YES].concat());
    let shard = |shard: &str| column(&folder.run(&format!("batch --shard {shard} list")).stdout, "line");
    assert_eq!(
        [shard("1/3"), shard("2/3"), shard("3/3"), shard("7/7")],
        [json!([2, 5]), json!([3, 6]), json!([4]), json!([])]
    );
}

#[test]
#[ignore = "needs GNU parallel"]
fn gnu_parallel_runs_the_shards() {
    let folder = Folder::new();
    folder.write("list", [YES, NO].concat().repeat(5));
    let ran = folder.shell("HOME=$PWD parallel --line-buffer $INCL batch --threads 1 --shard {}/4 list ::: $(seq 4)");
    assert_eq!((ran.status, column(&ran.stdout, "line")), (0, json!((1..=10).collect::<Vec<_>>())));
    assert_eq!(column(&ran.stdout, "verdict"), json!(["included", "not included"].repeat(5)));
}
