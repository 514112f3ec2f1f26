//! `--explain`, `--dot` and `--lasso-hoa`, and names that try to break out of each output.

use serde_json::json;

use crate::{Folder, feed, piped};

#[test]
fn explain_shows_runs_that_stop_accepting() {
    let expected = "\
not included
counterexample: cycle{request & !grant; !request & !grant}

        step  A is in  reads              what matters      marks  B can be in
prefix  1     idle     request & !grant                            {served}
cycle   2     waiting  !request & !grant  !grant                   {pending}
        3     overdue  request            request & !grant         {pending}
(The prefix and the cycle each start with a whole letter. The other steps show what changes.)

A (unfair-arbiter.hoa) accepts: its cycle sees no marks, which meets its condition.
B (response.hoa) rejects: the runs that survive stop accepting. They end up in {pending}, where they see no marks.
";
    Folder::new().run("--explain --threads 1 unfair-arbiter.hoa response.hoa").is(1, expected, "");
}

#[test]
fn explain_shows_runs_that_die_for_each_automaton_of_a_union() {
    let folder = Folder::new();
    folder.write("a", "s\ngo,s->t\nwork,t->t\nt\n");
    folder.write("late", "0\ngo,0->1\ngo,0->2\nwork,1->3\nwork,2->3\nwork,3->4\n");
    folder.write("early", "0\nwork,0->0\n");
    let expected = "\
not included
counterexample: go; cycle{work}

        step  A is in  reads  marks  B1 can be in  B2 can be in
prefix  1     s        go            {0}           {0}           <- too late for B2
cycle   2     t        work   {0}    {1, 2}        {}

A (a) accepts: its cycle sees the marks {0}, which meets its condition.
B1 (late) rejects: all runs die, the last at step 4 (step 2 in round 3 of the cycle), where no edge from {4} reads work. It accepts no word at all.
B2 (early) rejects: all runs die, the last at step 1, where no edge from {0} reads go. After step 1 it is too late, whatever follows.

note: A reads \"go\", but B2 has no edge for it.
";
    folder.run("--explain a late early").is(1, expected, "");
    let set = |states: &[&str]| json!({ "count": states.len(), "listed": states });
    let late = json!({
        "automaton": "B",
        "missing_names": [],
        "extra_names": [],
        "states": [set(&["0"]), set(&["1", "2"])],
        "rejection": { "kind": "dies", "step": 4, "states": set(&["4"]) },
        "too_late": 0,
    });
    assert_eq!(folder.run("--explain --json a late").json()["explanation"], json!([late]));
}

#[test]
fn explain_points_out_propositions_of_one_side_whatever_the_verdict() {
    let folder = Folder::new();
    folder.write("typo", folder.read("response.hoa").replace("\"grant\"", "\"granted\""));
    let notes = "\nnote: A declares \"grant\", but B does not, and so allows any value for it.\n\
                 note: B declares \"granted\", but A does not, and so allows any value for it.\n";
    assert!(folder.run("--explain arbiter.hoa typo").stdout.ends_with(notes));
    folder
        .write("all", r#"HOA: v1 Start: 0 AP: 2 "request" "granted" Acceptance: 0 t --BODY-- State: 0 [t] 0 --END--"#);
    folder.run("--explain arbiter.hoa all").is(0, &format!("included\n{notes}"), "");
}

#[test]
fn the_lasso_automaton_is_in_a_and_not_in_b() {
    let folder = Folder::new();
    folder.run("-q --lasso-hoa lasso unfair-arbiter.hoa response.hoa").is(1, "", "");
    folder.run("lasso unfair-arbiter.hoa").is(0, "included\n", "");
    folder.run("-q lasso response.hoa").is(1, "", "");
    folder.run("-q --lasso-hoa symbols locking.ba worker.ba").is(1, "", "");
    assert!(folder.read("symbols").starts_with("HOA: v1"));
}

#[test]
fn the_picture_highlights_the_lasso() {
    let picture = Folder::new().run("-q --dot - unfair-arbiter.hoa response.hoa").stdout;
    let edge = |ends: &str| picture.lines().find(|line| line.trim_start().starts_with(ends)).unwrap();
    assert!(edge("s0_0 -> s0_1").contains("label=\"request &amp; !grant\", color=\"#0072b2\""));
    for ends in ["s0_1 -> s0_2", "s0_2 -> s0_1", "s1_1 -> s1_1"] {
        assert!(edge(ends).contains("#d55e00"), "{ends}");
    }
    assert_eq!(edge("s1_0 -> s1_0"), "    s1_0 -> s1_0 [label=\"!request | grant\"];");
}

#[test]
fn a_large_picture_is_cut_down() {
    let folder = Folder::new();
    let star: String = (1..3000).map(|state| format!("a,0->{state}\na,{state}->{}\n", state + 1)).collect();
    folder.write("a", format!("b,0->0\n{star}"));
    folder.write("b", format!("{}3000\n", star.replace("a,", "b,")));
    let picture = folder.run("-q --dot - a b").stdout;
    assert!(picture.contains("4 of 3001 states") && picture.contains("20 of 3001 states"), "{picture}");
    assert!(picture.lines().count() < 150);
}

/// A system whose one run counts in binary, in a cycle from 10 to `last`.
fn counter(last: usize) -> String {
    let label = |n: usize| Vec::from_iter((0..6).map(|bit| format!("{}{bit}", ["!", ""][n >> bit & 1]))).join("&");
    let states = (0..=last).map(|n| format!("State: {n} [{}] {}\n", label(n), if n < last { n + 1 } else { 10 }));
    let names = r#""wants0" "enters0" "wants1" "enters1" "wants2" "enters2""#;
    format!("HOA: v1 Start: 0 AP: 6 {names} Acceptance: 0 t --BODY-- {} --END--", String::from_iter(states))
}

#[test]
fn explain_shows_what_changes_with_the_propositions_of_b_first() {
    let folder = Folder::new();
    folder.write("a", counter(29));
    let rows = |line| Vec::from_iter(folder.run(line).stdout.lines().skip(3).take(6).map(str::to_owned));
    let expected = [
        "        step  A is in  B reads  other propositions                                  what matters  marks",
        "prefix  1     0        !wants1  !wants0 & !enters0 & !enters1 & !wants2 & !enters2",
        "        2     1                 wants0",
        "        3     2                 !wants0 & enters0",
        "        4     3                 wants0",
        "        5     4        wants1   !wants0 & !enters0                                  wants1               <- too late for B",
    ];
    assert_eq!(rows("--explain a ltl:G!wants1"), expected);
    let accepted = rows("disjoint --explain a ltl:Fwants1");
    assert_eq!((&accepted[0][..84], &accepted[5][..]), (&expected[0][..84], expected[5][..84].trim_end()));
}

#[test]
#[ignore = "needs `script` for a terminal"]
fn a_terminal_dims_the_values_that_do_not_matter() {
    let ran = Folder::new()
        .shell("env -u NO_COLOR TERM=xterm script -qec \"$INCL --explain unfair-arbiter.hoa response.hoa\" /dev/null");
    assert!(ran.stdout.contains("waiting  !grant\x1b[2m & !request\x1b[0m  !grant "), "{ran:?}");
}

#[test]
fn the_story_in_the_manual_is_true() {
    let (folder, page) = (Folder::new(), std::fs::read_to_string("docs/debugging.md").unwrap());
    folder.write("grants.ltl", std::fs::read("fixtures/grants.ltl").unwrap());
    let sessions = page.split("```console").skip(1).map(|block| block.split_once("```").unwrap().0);
    let calls = Vec::from_iter(sessions.flat_map(|session| session.split("\n$ ").skip(1)));
    assert!(calls.len() >= 5);
    for call in calls {
        let (line, expected) = call.split_once('\n').unwrap_or((call, ""));
        let ran = folder.shell(&line.replace("incl ", "$INCL "));
        assert_eq!((ran.stdout.trim_end(), &*ran.stderr), (expected.trim_end(), ""), "{line}");
    }
}

#[test]
fn the_shortest_is_given_or_said_to_be_missed() {
    let folder = Folder::new();
    folder.write("a", "0\na,0->1\nb,1->2\na,2->3\nb,3->0\nc,0->4\nd,4->5\ne,5->0\n0\n");
    folder.run("empty a").is(1, "not empty\ncounterexample: cycle{c; d; e}\n", "");
    folder.run("empty --shortest a").is(1, "not empty\ncounterexample: cycle{a; b}\n", "");
    assert_eq!(folder.run("empty --shortest --json a").json()["shortest"], true);
    let chain = String::from_iter((1..40).map(|state| format!("a,{state}->{0}\nb,{state}->{0}\n", state + 1)));
    folder.write("long", format!("1\n{chain}c,40->40\n40\n"));
    let ran = folder.run("--shortest --timeout 1.5 long hard.ba");
    assert!(
        ran.status == 1 && ran.stdout.ends_with("cycle{c}\nperhaps not the shortest: the budget ran out first\n"),
        "{ran:?}"
    );
}

#[test]
fn the_picture_has_the_violated_formula_and_whole_names() {
    let (folder, name) = (Folder::new(), "plant.cell_7.conveyor_controller.motor_is_running_forwards_at_full_speed");
    folder.write(
        "a",
        folder.read("unfair-arbiter.hoa").replace("grant\"", &format!("{name}\"")).replace("overdue", name),
    );
    let picture = folder.run_with(&["-q", "--dot", "-", "a", &format!("ltl:G(request -> X \"{name}\")")]).stdout;
    for text in [
        format!("s0_2 [label=\"{name}\""),
        format!("{name}\\\"\\nfalse at step 3"),
        "after step 3 it is too late".into(),
    ] {
        assert!(picture.contains(&text), "{text} in {picture}");
    }
}

#[test]
fn thirty_steps_are_drawn_and_more_are_abridged() {
    let folder = Folder::new();
    folder.write("short", counter(29));
    folder.write("long", counter(999));
    let [short, long] = ["short", "long"].map(|a| folder.run(&format!("empty -q --dot - {a}")).stdout);
    assert!(short.contains(r#""30: 29\nwants0""#) && short.contains("back to step 11"), "{short}");
    assert!(long.contains("steps 41 to 971") && long.contains("\"1000: 999") && long.lines().count() < 300, "{long}");
}

#[test]
#[ignore = "needs Graphviz"]
fn thirty_steps_fit_a_screen() {
    let folder = Folder::new();
    folder.write("short", counter(29));
    let layout = folder.shell("$INCL -q --dot - short response.hoa | dot -Tplain");
    assert_eq!(layout.status, 0, "{layout:?}");
    let pixels = |place| 96.0 * layout.stdout.split_whitespace().nth(place).unwrap().parse::<f64>().unwrap();
    assert!(pixels(2) <= 1920.0 && pixels(3) <= 1080.0, "{layout:?}");
}

#[test]
fn files_are_whole_or_absent() {
    let folder = Folder::new();
    let before = folder.names();
    folder.run("--dot picture --lasso-hoa lasso arbiter.hoa response.hoa").is(0, "included\n", "");
    folder.run("--dot nowhere/picture locking.ba worker.ba").is_refused_with("nowhere/picture: cannot write");
    folder.run("--dot ./worker.ba locking.ba worker.ba").is_refused_with("not overwritten");
    let too_large = "trap '' XFSZ; ulimit -f 1; $INCL --dot hard.ba unfair-arbiter.hoa response.hoa";
    let old = folder.read("hard.ba");
    folder.shell(too_large).is_refused_with("hard.ba: cannot write");
    assert_eq!((folder.names(), folder.read("hard.ba")), (before, old));
}

/// Quotes, escapes of DOT and of terminals, markup, and ends of lines.
const HOSTILE: &str = "a\"];\\N<b>&lt;\x1b[31m\u{9b}\x7f\n\u{2028}}\\";

/// A folder with an automaton in the file `HOSTILE`, whose names are that too, and with `none`, which accepts nothing.
fn with_hostile_names() -> Folder {
    let folder = Folder::new();
    let name = HOSTILE.replace('\\', "\\\\").replace('"', "\\\"");
    let body = format!(r#"Acceptance: 0 t --BODY-- State: 0 "{name}" [0] 0 --END--"#);
    folder.write(HOSTILE, format!(r#"HOA: v1 Start: 0 AP: 1 "{name}" {body}"#));
    folder.write("none", "HOA: v1 Acceptance: 0 t --BODY-- --END--");
    folder
}

#[test]
fn hostile_names_stay_text() {
    let (folder, name) = (with_hostile_names(), HOSTILE.replace('\\', "\\\\").replace('"', "\\\""));
    let is_tame = |text: &str| text.chars().all(|c| c == '\n' || !c.is_control());

    let ran = folder.run_with(&["--json", "--explain", "--dot", "picture", "--lasso-hoa", "lasso", HOSTILE, "none"]);
    let found = &ran.json()["counterexample"];
    let word = format!("cycle{{\"{}\"}}", name.replace('\n', "\\u{a}"));
    assert!(is_tame(&ran.stdout) && !ran.stdout.contains('\u{2028}'));
    assert_eq!((&found["word"], &found["cycle"][0]["name"]), (&json!(word), &json!(HOSTILE)));
    folder.run_with(&["accepts", HOSTILE, &word]).is(0, "accepted\n", "");
    folder.run_with(&["equiv", HOSTILE, "lasso"]).is(0, "equivalent\n", "");

    // In a pipe the word alone keeps its control characters, for Spot.
    let text = folder.run_with(&["equiv", "--explain", HOSTILE, "none"]).stdout;
    let rest = text.strip_prefix(&format!("not equivalent\ncounterexample: {word}\n")).unwrap();
    assert!(is_tame(rest) && rest.lines().count() == 9, "{rest}");

    for args in [[HOSTILE, "worker.ba"], [&format!("{HOSTILE}?"), "none"], ["batch", &format!("{HOSTILE}?")]] {
        let message = folder.run_with(&args).stderr;
        assert!(is_tame(&message) && message.lines().count() == 1, "{message}");
    }

    let picture = folder.read("picture");
    assert!(is_tame(&picture) && picture.contains(r#"s0_0 [label="a\"];\\N<b>&amp;lt;\\u{1b}[31m"#), "{picture}");
}

#[test]
#[ignore = "needs Graphviz"]
fn hostile_names_stay_text_in_svg() {
    let picture = with_hostile_names().run_with(&["-q", "--dot", "-", HOSTILE, "none"]).stdout;
    let drawn = feed(&mut piped("dot", ".", &["-Tsvg"]), picture.as_bytes());
    assert!(drawn.status == 0 && drawn.stdout.contains(r"];\N&lt;b&gt;&amp;lt;"), "{drawn:?}");
}

#[test]
fn symbols_are_quoted_unless_plain() {
    let folder = Folder::new();
    folder.write("a", "0,0->1\ncycle,1->2\nx; \"y\" \\,2->3\nUp_9,3->3\n");
    let word = r#"0; cycle; "x; \"y\" \\"; cycle{Up_9}"#;
    folder.run("a worker.ba").is(1, &format!("not included\ncounterexample: {word}\n"), "");
    folder.run_with(&["accepts", "a", word]).is(0, "accepted\n", "");
}
