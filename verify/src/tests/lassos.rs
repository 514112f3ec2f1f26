//! The claims that rest on a word, and `disjoint`.

use super::model::joined;
use super::{TABLES, certificate, judge, outcome, verify};

fn lasso(claim: &str, automata: &[&str], lines: &str) -> &'static str {
    judge(&format!("not {claim}"), automata, &format!("letter 0 0; letter 1 1; {lines}"))
}

#[test]
fn the_run_is_an_accepting_one_on_the_word() {
    let of = |lines| lasso("empty", &["0b1 1a*1 1b1 2a*2"], lines);
    assert_eq!(of("prefix 1; cycle 0; run-prefix 0/0; run-cycle 1/1"), "verified");
    assert_eq!(of("prefix 1; prefix 0; cycle 1; cycle 0; run-prefix 0/0; run-cycle 1/1; run-cycle 1/0"), "verified");
    assert_eq!(of("cycle 0; run-cycle 2/1"), "run");
    assert_eq!(of("cycle 0; run-prefix 0/0; run-cycle 1/1"), "run");
    assert_eq!(of("cycle 1; run-prefix 0/0; run-cycle 1/0"), "run");
    assert_eq!(of("cycle 1; run-prefix 0/0; run-cycle 1/1"), "run");
    assert_eq!(of("prefix 1 0; cycle 1; run-prefix 0/0 1/1; run-cycle 1/0"), "run");
    assert_eq!(of("cycle 1 0; run-cycle 0/0 1/1"), "run");
    assert_eq!(of("prefix 1; run-prefix 0/0; run-cycle 1/1"), "word");
    assert_eq!(of("prefix 1; cycle 0; run-prefix 0/0"), "word");
    // The two agree for longer than either cycle, and then part.
    assert_eq!(of("prefix 1; cycle 0 1 0; run-prefix 0/0; run-cycle 1/1 1/0"), "run");
}

#[test]
fn each_claim_asks_its_own_of_the_others() {
    let (run, yes, no) = ("cycle 0; run-cycle 0/1", "0a*0", "0a0 0b*0");
    assert_eq!(lasso("included", &[yes, no, no], run), "verified");
    assert_eq!(lasso("included", &[yes, yes, no], run), "claim");
    assert_eq!(lasso("included", &[yes, no, yes], run), "claim");
    assert_eq!(lasso("included", &[no, no], run), "run");
    assert_eq!(lasso("included", &[no, yes], &format!("accepted-by B1; {run}")), "bad input");
    assert_eq!(lasso("equivalent", &[yes, no], &format!("accepted-by A; {run}")), "verified");
    assert_eq!(lasso("equivalent", &[no, yes], &format!("accepted-by B1; {run}")), "verified");
    assert_eq!(lasso("equivalent", &[yes, yes], &format!("accepted-by B1; {run}")), "claim");
    assert_eq!(lasso("equivalent", &[yes, yes], run), "claim");
    assert_eq!(lasso("equivalent", &[yes, no], &format!("accepted-by B1; {run}")), "run");
    assert_eq!(lasso("equivalent", &[yes, no], &format!("accepted-by all; {run}")), "bad input");
    assert_eq!(lasso("disjoint", &[yes, no, yes], run), "verified");
    assert_eq!(lasso("disjoint", &[yes, yes, no], run), "verified");
    assert_eq!(lasso("disjoint", &[yes, no, no], run), "claim");
    assert_eq!(lasso("disjoint", &[no, yes], run), "run");
    assert_eq!(lasso("universal", &[no, no], "cycle 0"), "verified");
    assert_eq!(lasso("universal", &[yes, no], "cycle 0"), "claim");
    assert_eq!(lasso("universal", &[no, yes], "cycle 0"), "claim");
    assert_eq!(lasso("universal", &[no], "prefix 0"), "word");
    assert_eq!(lasso("universal", &[no], run), "bad input");
}

#[test]
fn the_place_in_the_cycle_matters() {
    assert_eq!(lasso("universal", &["0a1 1b*0"], "cycle 0 1"), "claim");
    assert_eq!(lasso("universal", &["0a1 1b*0"], "cycle 0 1 1"), "verified");
    assert_eq!(lasso("universal", &["0a1 1b*0"], "prefix 0; cycle 1 0"), "claim");
}

#[test]
fn over_symbols_a_letter_is_one_known_symbol() {
    let with = |names| {
        let text = certificate("not universal", &format!("{TABLES}; letter 0 {names}; cycle 0"));
        outcome(verify(&text, &["a,0->0\nb,1->1"]))
    };
    assert_eq!(["1", "0", "2", "", "1 0"].map(with), ["verified", "claim", "word", "word", "word"]);
}

#[test]
fn disjoint_looks_at_every_b() {
    assert_eq!(judge("disjoint", &["0a*0 0b0", "0b*0", "0a+0 0b0 | Fin(1)"], ""), "verified");
    assert_eq!(judge("disjoint", &["0a*0 0b0", "0b*0", "0a0 0b*0"], ""), "claim");
    assert_eq!(judge("disjoint", &["0a*0 0b0", "0a0 0b*0", "0b*0"], ""), "claim");
}

#[test]
fn disjoint_copes_with_many_parallel_edges() {
    let loops = |first: usize| joined((first..first + 300).map(|symbol| format!("{symbol},0->0")), "\n");
    let with = |first| outcome(verify(&certificate("disjoint", ""), &[loops(0), loops(first)]));
    assert_eq!([299, 300].map(with), ["claim", "verified"]);
}
