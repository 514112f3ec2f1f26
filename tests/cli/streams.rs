//! Files with several automata: `FILE#…`, `--each`, `--zip` and `--union`.

use std::io::{BufRead, BufReader, Write};

use serde_json::Value;

use crate::{Folder, NO_HELP, Ran};

/// An automaton called `name` for the words in which `label` always holds. The propositions are p and q.
fn always(name: &str, label: &str) -> String {
    format!(
        "HOA: v1 name: \"{name}\" Start: 0 AP: 2 \"p\" \"q\" Acceptance: 0 t --BODY--\nState: 0 [{label}] 0\n--END--\n"
    )
}

/// `three` has "both", "p" and "not p".
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("three", [always("both", "0&1"), always("p", "0"), always("not p", "!0&!1")].concat());
    folder.write("p", always("p", "0"));
    folder
}

#[test]
fn several_automata_need_a_choice_or_an_option() {
    for remedy in ["three:4:1", "FILE#NAME", "--union", "--each", "--zip"] {
        folder().run("three p").is_refused_with(remedy);
    }
}

#[test]
fn one_automaton_is_chosen_by_name_or_position() {
    let folder = folder();
    folder.run("three#both three#2").is(0, "included\n", "");
    folder.run_with(&["-q", "three#not p", "p"]).is(1, "", "");
    folder.run_with(&["accepts", "three#3", "cycle{!p & !q}"]).is(0, "accepted\n", "");
    folder.shell("cat three | $INCL equiv -- p -#2").is(0, "equivalent\n", "");
    assert_eq!(folder.shell("printf 'three#1\\tthree#p' | $INCL batch -").json()["verdict"], "included");
    folder.run("three#4 p").is_refused_with("the file has 3 automata");
    folder.run("three#q p").is_refused_with("with \"both\", \"p\", \"not p\"");
    folder.run("--certify three#1 p").is_refused_with("three#1: there is no certificate");
    folder.run("reduce -o three three#1").is_refused_with("not overwritten");

    folder.write("three#1", always("other", "!0") + &always("a#b", "0&1"));
    folder.run("three#1 p").is_refused_with("a second automaton");
    folder.run("three#1#a#b p").is(0, "included\n", "");
}

#[test]
fn each_question_takes_each_automaton() {
    let (folder, word) = (folder(), "cycle{!p & !q}");
    folder.run("--each three p").is(1, &format!("1\tincluded\n2\tincluded\n3\tnot included\t{word}\n"), "");
    folder.run("--each -q three p three#3").is(0, "", "");
    let verdicts = |line: &str| {
        let verdict = |line: &str| !line.split('\t').nth(1).unwrap().starts_with("not ");
        Vec::from_iter(folder.run(line).stdout.lines().map(verdict))
    };
    assert_eq!(verdicts("equiv --each three p"), [false, true, false]);
    assert_eq!(verdicts("disjoint --each three p"), [false, false, true]);
    assert_eq!(verdicts("empty --each --assume ltl:F!q three"), [true, false, false]);
    assert_eq!(verdicts("universal --each three ltl:F!p"), [false, true, false]);
    assert_eq!(verdicts("universal --each --hide q three ltl:F!p"), [true, true, false]);
    assert_eq!(verdicts("--each --hide q three three#both"), [true, true, false]);
    assert_eq!(verdicts("--each --union three three"), [true; 3]);
    folder.run("--each --explain three p").is_refused_with("--explain");
    folder.run("--each --certify three p").is_refused_with("there is no certificate with --each");
}

#[test]
fn zip_keeps_the_order_on_many_threads() {
    let folder = folder();
    let is_included = |index: usize| !index.is_multiple_of(7);
    folder.write("left", String::from_iter((1..=3000).map(|n| always("", if is_included(n) { "0&1" } else { "1" }))));
    folder.write("right", "never { accept: do :: (p) -> goto accept od }\n".repeat(3000));
    let ran = folder.run("check --zip --json --threads 8 left right");
    assert_eq!((ran.status, ran.stdout.lines().count(), &ran.stderr[..]), (1, 3000, ""));
    for (line, index) in ran.stdout.lines().zip(1..) {
        let answer: Value = serde_json::from_str(line).unwrap();
        assert!(answer["index"] == index && (answer["verdict"] == "included") == is_included(index), "{line}");
    }
}

#[test]
fn different_lengths_are_an_error() {
    let (folder, message) = (folder(), "incl: question 2: p ends after 1 automaton, but three goes on\n");
    folder.run("--zip three p").is(2, "1\tincluded\n2\terror\n", message);
    folder.run("disjoint --zip -q p three").is(2, "", message);
    folder.run("--zip three three p").is_refused_with("--zip takes two files");
    folder.run("--zip - -").is_refused_with("only once");
}

#[test]
fn the_status_is_that_of_the_worst_answer() {
    let folder = folder();
    folder.write("faulty", [always("", "!0"), always("", "5"), always("", "0")].concat());
    let ran = folder.run("--each faulty p");
    assert!(ran.status == 2 && ran.stdout.ends_with("\n2\terror\n3\tincluded\n"), "{ran:?}");
    assert!(ran.stderr.starts_with("incl: question 2: faulty:5:"), "{ran:?}");
    assert!(folder.run("--each --json faulty p").stdout.contains("\n{\"index\":2,\"error\":\"faulty:5:"));

    let hard = folder.run("convert hard.ba").stdout;
    folder.write("hard", &hard);
    folder.write("open", hard.clone() + "never { start: false }");
    folder.write("refuted", hard + "never { accept_all: skip }");
    let ask = |file: &str| folder.run(&format!("--each --timeout 1 {NO_HELP} {file} hard"));
    ask("open").is(3, "1\tunknown\n2\tincluded\n", "incl: question 1: out of time\n");
    folder.write("rights", folder.read("hard") + "never { start: false }");
    assert_eq!(folder.run(&format!("--zip --timeout 1 {NO_HELP} refuted rights")).status, 1);
}

#[test]
#[cfg(target_os = "linux")]
fn a_question_that_runs_out_of_memory_does_not_end_the_stream() {
    let folder = folder();
    let hard = folder.run("convert hard.ba").stdout;
    folder.write("hard", &hard);
    folder.write("mixed", (hard + &"never { start: false }\n".repeat(2000)).repeat(2));
    let ran = folder.run(&format!("--each --threads 2 --memory 24M {NO_HELP} mixed hard"));
    assert_eq!((ran.status, ran.stdout.matches("\tincluded\n").count()), (3, 4000), "{}", ran.stderr);
}

#[test]
fn an_answer_comes_before_the_next_automaton_and_a_signal_ends_the_wait() {
    let folder = folder();
    let mut child = folder.command("--each - p").spawn().unwrap();
    let (mut input, mut lines) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (text, index) in [always("", "0"), "never {\nstart: false\n}\n".into()].iter().zip(1..) {
        input.write_all(text.as_bytes()).unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), format!("{index}\tincluded"));
    }
    crate::habits::interrupt(&child);
    Ran::from(child.wait_with_output().unwrap()).is(3, "", "incl: interrupted\n");
}

#[test]
fn a_stream_that_nobody_reads_to_its_end_is_not_a_yes() {
    let folder = folder();
    folder.write("many", always("", "0").repeat(20_000));
    folder.shell("($INCL --each many p; echo $? >&2) | head -1").is(0, "1\tincluded\n", "3\n");
}

#[test]
fn a_word_stays_on_its_line() {
    let folder = folder();
    folder.write("tab", always("", "0&1").replace("\"q\"", "\"a\tb\""));
    folder.run("empty --each tab").is(1, "1\tnot empty\tcycle{p & \"a\\u{9}b\"}\n", "");
}

#[test]
fn a_union_stands_on_either_side_and_in_an_assumption() {
    let folder = folder();
    folder.write("two", always("", "!0&!1") + &always("", "0"));
    folder.run("--union three two").is(0, "included\n", "");
    let no = |verdict: &str, by: &str| format!("not {verdict}\ncounterexample: cycle{{!p & !q}}\naccepted by: {by}\n");
    folder.run("--union three p").is(1, &no("included", "A3 (three#3)"), "");
    folder.run("equiv --union three two").is(0, "equivalent\n", "");
    folder.run("equiv --union p two").is(1, &no("equivalent", "B1 (two#1)"), "");
    folder.run("equiv --union three p").is(1, &no("equivalent", "A3 (three#3)"), "");
    folder.run("disjoint --union three#3 three").is(1, &no("disjoint", "B3 (three#3)"), "");
    folder.run("empty -q --union --assume three --assume two ltl:!p").is(1, "", "");
    folder.run("empty --union --assume three --assume two ltl:!p&q").is(0, "empty\n", "");
    folder.run("universal --union --hide p,q three").is(0, "universal\n", "");
    assert!(folder.run("--union --explain three p").stdout.contains("A3 (three#3) accepts"));
}

#[test]
fn the_other_commands_take_each_automaton_in_turn() {
    let folder = folder();
    let all = |verdict: &str| String::from_iter((1..=3).map(|index| format!("{index}\t{verdict}\n")));
    folder.run("complement -o not three").is(0, "", "");
    folder.run("disjoint --zip three not").is(0, &all("disjoint"), "");
    folder.run("universal --zip three not").is(0, &all("universal"), "");
    for command in ["reduce", "convert --to hoa"] {
        folder.shell(&format!("$INCL {command} three | $INCL equiv --zip - three")).is(0, &all("equivalent"), "");
    }
    assert_eq!(folder.run("inspect --json three").stdout.lines().count(), 3);
    assert!(folder.run("inspect three").stdout.contains("\n\nautomaton: 3 (not p)\nstates: 1\n"));
    folder.run("convert --out-dir ba three p").is(0, "", "");
    folder.run("equiv ba/three-2.ba ba/p.ba").is(0, "equivalent\n", "");
    folder.run("-q ba/three-3.ba ba/p.ba").is(1, "", "");
}
