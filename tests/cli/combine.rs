//! `intersect`, `union` and `subtract`.

use crate::Folder;

#[test]
fn a_result_fits_the_files_that_it_was_made_of() {
    let folder = Folder::new();
    folder.write("both.ltl", "GF a\nGF b\n");
    for (made, question) in [
        ("subtract locking.ba worker.ba", "disjoint made worker.ba"),
        ("subtract locking.ba worker.ba", "locking.ba worker.ba made"),
        ("subtract worker.ba locking.ba", "empty made"),
        ("intersect worker.ba locking.ba", "equiv made worker.ba"),
        ("union worker.ba locking.ba", "equiv made locking.ba"),
        ("intersect both.ltl", "equiv made ltl:GF(a)&GF(b)"),
        ("union both.ltl", "equiv made ltl:GF(a|b)"),
        ("subtract both.ltl#1 both.ltl#2", "equiv made ltl:GF(a)&FG!b"),
        ("intersect ltl:G(a) ltl:F!a", "made ltl:G(a)"),
        ("reduce ltl:G(a)&F!a", "made ltl:G(a)"),
        ("complement ltl:G(a)|F!a", "made ltl:G(a)"),
    ] {
        folder.run(&format!("{made} -o made")).is(0, "", "");
        assert_eq!(folder.run(made).stdout, folder.read("made"));
        assert_eq!(folder.run(question).status, 0, "{made}: {question}");
    }
}

#[test]
fn what_has_no_result_is_refused_or_unknown() {
    let folder = Folder::new();
    folder.write("both.ltl", "GF a\nGF b\n");
    folder.write(
        "comma.ats",
        r#"FiniteAutomaton a = (alphabet = {"f(x,y)"}, states = {q}, initialStates = {q}, finalStates = {q},
           transitions = {(q "f(x,y)" q)});"#,
    );
    folder.write("finite.ats", folder.read("comma.ats") + "assert(isIncluded(a, a));");
    for (line, cause) in [
        ("subtract worker.ba finite.ats", "asks only about finite words"),
        ("subtract worker.ba", "at least one operand"),
        ("subtract both.ltl ltl:a", "both.ltl#1"),
        ("union worker.ba arbiter.hoa", "reads plain symbols"),
        ("intersect -o worker.ba worker.ba locking.ba", "not overwritten"),
        ("union comma.ats worker.ba", "cannot spell"),
    ] {
        folder.run(line).is_refused_with(cause);
    }
    let before_end = folder.read("hard.ba").replace("a,40->0", "end,40->40");
    folder.write("late.ba", before_end);
    folder.run("subtract --timeout 0.2 hard.ba late.ba").is(3, "unknown\n", "incl: out of time\n");
}
