//! Proofs of false inclusions, each of which a checker with one fault would accept, beside their honest twins.

use super::{TABLES, certificate, judge, outcome, short, verify};

/// The outcome of one link from the first automaton to the others.
fn link(automata: &[&str], lines: &str) -> &'static str {
    let rights = ["", "B1", "B1 B2"][automata.len() - 1];
    judge("included", automata, &format!("goal A in {rights}; link A in {rights}; {lines}"))
}

/// A ring of nodes with these configurations, on which `0a*0` reads a. The first has the start H = {0} before it.
/// The sets 0 to 7 are the subsets of {0, 1, 2}, in binary.
fn ring(right: &str, slot: &str, configs: &[&str], runs: &str) -> &'static str {
    let mut lines =
        format!("slot 0 {slot}; set 0; set 1 0; set 2 1; set 3 0 1; set 4 2; set 5 0 2; set 6 1 2; set 7 2 1 0;");
    lines += "config 0 1; start 0; node 0 0 0; step 0 1 1;";
    for (number, config) in (1..).zip(configs) {
        lines += &format!(
            "config {number} {config}; node {number} 0 {number}; step 0 1 {} {runs};",
            number % configs.len() + 1
        );
    }
    link(&["0a*0", right], &lines)
}

fn breakpoint(right: &str, configs: &[&str]) -> &'static str {
    ring(right, "breakpoint 0", configs, "")
}

#[test]
fn an_empty_set_does_not_flash() {
    assert_eq!(breakpoint("0a*0", &["1 0=1/0/0"]), "verified");
    assert_eq!(breakpoint("0b*0", &["0 0=0/0/0"]), "cycle");
    assert_eq!(breakpoint("0b0 | t", &["0 0=0/0/0"]), "cycle");
    assert_eq!(breakpoint("0a0 | t", &["1 0=0/1/0"]), "cycle");
}

#[test]
fn good_states_are_forgotten_at_a_flash() {
    assert_eq!(breakpoint("0a0", &["1 0=1/1/0"]), "cycle");
    assert_eq!(breakpoint("0a0", &["1 0=1/1/0", "1 0=1/0/0"]), "cycle");
    assert_eq!(breakpoint("0a*1 1a0 0a0", &["1 0=1/0/0", "2 0=2/2/0"]), "verified");
}

#[test]
fn a_flash_needs_every_state() {
    assert_eq!(breakpoint("0a0 0a*1", &["3 0=3/0/0"]), "cycle");
    assert_eq!(breakpoint("0a*0 0a1", &["3 0=3/0/0"]), "cycle");
    assert_eq!(breakpoint("0a*0 0a*1", &["3 0=3/0/0"]), "verified");
}

#[test]
fn a_restart_spoils_a_cycle() {
    assert_eq!(breakpoint("0a0 0a*1", &["3 0=1/0/0", "3 0=2/0/0"]), "cycle");
    assert_eq!(breakpoint("0a0 0a*1", &["3 0=1/0/0", "3 0=2/0/0", "3"]), "cycle");
    assert_eq!(breakpoint("0a0 0a*1 1a0", &["3 0=1/0/0", "3 0=2/0/0"]), "verified");
    // The set jumps while it has good states.
    assert_eq!(breakpoint("0a0 0a*1 0a2 1a1", &["7 0=1/0/0", "7 0=2/2/0", "7 0=3/2/0"]), "cycle");
    assert_eq!(breakpoint("0a0 0a1 1a*2 2a1 | t", &["3 0=2/0/0", "7 0=5/4/0"]), "cycle");
    assert_eq!(ring("0a0 0a*1", "run 0", &["3 0=0", "3 0=1"], "0=1"), "cycle");
    assert_eq!(ring("0a0 0a*1 1a*0", "run 0", &["3 0=0", "3 0=1"], "0=1"), "verified");
}

#[test]
fn the_awaited_colour_changes_only_without_good_states() {
    let both = "0a0 0a*1 1a2 2a0 | Inf(1)";
    assert_eq!(breakpoint(both, &["1 0=1/0/0", "2 0=2/2/1", "4 0=4/0/1"]), "cycle");
    assert_eq!(breakpoint(both, &["1 0=1/0/0", "2 0=2/2/0", "4 0=4/4/1"]), "cycle");
    assert_eq!(breakpoint("0a0 0a+1 1a2 2a0 | Inf(1)", &["1 0=1/0/1", "2 0=2/2/1", "4 0=4/0/0"]), "verified");
}

#[test]
fn a_flash_counts_for_each_colour_that_leads_to_all_states() {
    assert_eq!(breakpoint("0a*+0 | Inf(0) & Inf(1)", &["1 0=1/0/7"]), "verified");
    assert_eq!(breakpoint("0a*0 0a+0 | Inf(0) & Inf(1)", &["1 0=1/0/0"]), "verified");
    assert_eq!(breakpoint("0a*0 | Inf(0) & Inf(1)", &["1 0=1/0/1"]), "cycle");
    assert_eq!(breakpoint("0a*0 0a+1 1a+1 | Inf(0) & Inf(1)", &["3 0=3/0/0"]), "cycle");
    assert_eq!(breakpoint("0a0 | t", &["1 0=1/0/0", "1 0=1/0/1"]), "verified");
}

#[test]
fn fin_needs_a_ban_and_a_ban_removes_edges() {
    let with = |right, banned: &str| ring(right, &format!("breakpoint 0 {banned}"), &["1 0=1/0/0"], "");
    assert_eq!(with("0a+0 | Fin(1)", ""), "cycle");
    assert_eq!(with("0a0 | Fin(1)", "0"), "cycle");
    assert_eq!(with("0a+0 | Fin(1)", "1"), "cycle");
    assert_eq!(with("0a0 | Fin(1)", "9 5 1"), "verified");
    assert_eq!(with("0a0 0a*+0 | Fin(1) & Inf(0)", "1"), "cycle");
    assert_eq!(with("0a+0 | Fin(!1)", "!1"), "verified");
    assert_eq!(with("0a0 | Fin(!1)", "!1"), "cycle");
    assert_eq!(with("0a0 | Fin(!1)", "1"), "cycle");
    assert_eq!(with("0a+0 | Inf(!0)", ""), "verified");
    assert_eq!(with("0a*0 | Inf(!0)", ""), "cycle");
    // The good states must avoid the banned colour too.
    let right = "0a0 0a*1 0a2 1a+0 2a0 | Fin(1) & Inf(0)";
    assert_eq!(ring(right, "breakpoint 0 1", &["1 0=1/0/0", "6 0=6/2/0"], ""), "cycle");
}

#[test]
fn the_start_has_only_initial_states_and_misses_none() {
    let lines = "slot 0 breakpoint 0; set 0 1; set 1; config 0 0 0=0/1/0; start 0; node 0 0 0; step 0 1 0";
    assert_eq!(link(&["0a*0", "0b0 1a*1"], lines), "start");
    assert_eq!(link(&["0a*0", "0b0 1a*1"], &lines.replace("start 0;", "")), "start");
    assert_eq!(link(&["0a*0", "0b0"], "set 0; config 0 0; start 0; node 0 1 0"), "start");
    assert_eq!(link(&["1a*1", "0b0"], "set 0; config 0 0; start 0; node 0 0 0"), "verified");
    let lines = format!("{TABLES}; goal A in B1 B2; link A in B1 B2; {}", lines.replace("0 1;", "0 1:1;"));
    let automata = [short("0a*0"), short("0b0").replace("Start: 0", "Start: 1"), short("1a*1")];
    assert_eq!(outcome(verify(&certificate("included", &lines), &automata)), "start");
}

#[test]
fn slots_lie_within_the_reached_states() {
    assert_eq!(breakpoint("0a0 1a*1", &["1 0=2/0/0"]), "slots");
    assert_eq!(breakpoint("0a0 1a*1", &["1 0=1/2/0"]), "slots");
    assert_eq!(ring("0a0 1a*1", "run 0", &["1 0=1"], "0=1"), "slots");
    assert_eq!(breakpoint("0a0 1a*1", &["3 0=2/0/0"]), "step");
}

#[test]
fn a_run_slot_needs_its_very_edge() {
    let right = "0a0 0a1 0a*2 1b1 | Fin(0)";
    assert_eq!(ring(right, "run 0", &["3 0=0"], "0=0"), "verified");
    assert_eq!(ring(right, "run 0", &["3 0=0"], ""), "cycle");
    assert_eq!(ring(right, "run 0", &["3 0=1"], "0=0"), "cycle");
    assert_eq!(ring("0a*0 | Fin(0)", "run 0", &["1 0=0"], "0=0"), "cycle");
    assert_eq!(ring("0a*+0 | Fin(1)", "run 0", &["1 0=0"], "0=1"), "cycle");
    assert_eq!(ring("0a0 0b*0", "run 0", &["1 0=0"], "0=1"), "cycle");
    assert_eq!(ring("0b0 | Fin(0)", "run 0", &["0"], ""), "cycle");
    assert_eq!(ring("0a*0 | Fin(!0)", "run 0", &["1 0=0"], "0=1"), "verified");
    assert_eq!(ring("0a0 | Fin(!0)", "run 0", &["1 0=0"], "0=0"), "cycle");
}

const FOLLOWING: &str = "slot 0 breakpoint 0; set 0 0; set 1; config 0 0 0=0/1/0; start 0; node 0 0 0";

#[test]
fn a_cycle_inside_an_scc_counts() {
    let lines = format!("{FOLLOWING}; step 0 1 0; step 1 1 0");
    assert_eq!(link(&["0a*0 0b*0", "0a*0 0b0"], &lines), "cycle");
    assert_eq!(link(&["0a*0 0b*0", "0a*0 0b*0"], &lines), "verified");
}

#[test]
fn an_edge_must_read_the_whole_letter() {
    let lines = format!("{FOLLOWING}; step 3 1 0");
    assert_eq!(link(&["0a*0 0b*0", "0a*0"], &lines), "step");
    assert_eq!(link(&["0a*0 0b*0", "0b*0"], &lines), "step");
    assert_eq!(link(&["0a*0 0b*0", "0a*0 0b0"], &lines), "step");
    assert_eq!(link(&["0a*0 0b*0", "0a*0 0b*0"], &lines), "verified");
    assert_eq!(link(&["0a*0", "0a*0"], &format!("{FOLLOWING}; step 0 1 0; step 5 1 0")), "step");
}

#[test]
fn the_steps_cover_each_label() {
    let everything = "0a*0 0b*0 0c*0";
    assert_eq!(link(&["0a*0 0b*0", "0a*0"], &format!("{FOLLOWING}; step 0 1 0")), "cover");
    assert_eq!(link(&["0a*0 0b*0", "0b*0"], &format!("{FOLLOWING}; step 1 1 0")), "cover");
    assert_eq!(link(&["0a*0", "0b*0"], FOLLOWING), "cover");
    // A step with other colours, or to another state, serves another edge or none.
    assert_eq!(link(&["0a*0 0b0", "0a0 0b0"], &format!("{FOLLOWING}; step 3 0 0")), "cover");
    assert_eq!(link(&["0a*0", "0a0"], &format!("{FOLLOWING}; step 0 1 1; node 1 1 0")), "cover");
    assert_eq!(link(&["0a*0", "0a*0 0b0"], &format!("{FOLLOWING}; step 0 1 0; step 1 3 0")), "verified");
    assert_eq!(link(&["0a*0", "0a*0"], &format!("{FOLLOWING}; step 0 1 0; step 1 3 0")), "step");
    assert_eq!(link(&["0a*0", "0a*0 0b0"], &format!("{FOLLOWING}; step 0 1 0; step 1 1 0")), "cycle");
    assert_eq!(link(&[everything, everything], &format!("{FOLLOWING}; step 4 1 0")), "verified");
    assert_eq!(link(&[everything, everything], &format!("{FOLLOWING}; step 3 1 0; step 0 1 0")), "cover");
}

#[test]
fn a_slot_stays_with_its_member() {
    let automata = ["0a*0", "0a*0 | Inf(1)", "0a0"];
    let lines = |slot, value, run| {
        format!(
            "slot 0 {slot}; set 0 0 1:0; set 1; set 2 0; config 0 0 0={value}; start 0; node 0 0 0; step 0 1 0 {run}"
        )
    };
    assert_eq!(link(&automata, &lines("breakpoint 1", "2/1/0", "")), "slots");
    assert_eq!(link(&automata, &lines("breakpoint 0", "2/0/0", "")), "slots");
    assert_eq!(link(&automata, &lines("breakpoint 0", "2/1/0", "")), "cycle");
    assert_eq!(link(&automata, &lines("run 0", "0", "0=1")), "cycle");
    assert_eq!(link(&automata, &lines("run 1", "0", "0=1")), "cycle");
    assert_eq!(link(&["0a*0", "0a0", "0a*0"], &lines("run 1", "0", "0=1")), "verified");
}

/// A link that is valid if both automata are `0a*0`.
fn same(heading: &str) -> String {
    format!("link {heading}; {FOLLOWING}; step 0 1 0;")
}

#[test]
fn an_automaton_in_between_is_the_same_in_both_links() {
    let (start, honest) = ("goal A in B1; automaton X0 Inf(0); initial 0;", same("X0 in B1") + &same("A in X0"));
    assert_eq!(judge("included", &["0a*0", "0a*0"], &format!("{start} edge 0 0 0 1; {honest}")), "verified");
    let forged = |change| {
        let lines =
            format!("{start} link X0 in B1; set 0; config 0 0; start 0; node 0 0 0; {change} {}", same("A in X0"));
        judge("included", &["0a*0", "0b*0"], &lines)
    };
    assert_eq!(forged(""), "step");
    assert_eq!(forged("edge 0 0 0 1;"), "bad input");
    assert_eq!(forged("initial 1;"), "bad input");
    assert_eq!(forged("automaton X0 Inf(0); initial 0; edge 0 0 0 1;"), "bad input");
    assert_eq!(forged("automaton X1 Inf(0); initial 0; edge 0 0 0 1;"), "step");
}

#[test]
fn a_link_leans_only_on_covered_automata() {
    let twins = |claim, lines: String| judge(claim, &["0a*0", "0a*0"], &lines);
    let copy = "automaton X0 Inf(0); initial 0; edge 0 0 0 1;";
    assert_eq!(twins("included", format!("goal A in B1; {}", same("A in A"))), "order");
    assert_eq!(twins("included", format!("goal A in B1; {}", same("A in B1 all"))), "order");
    assert_eq!(twins("included", format!("{copy} goal A in B1; {}{}", same("A in X0"), same("X0 in B1"))), "order");
    assert_eq!(twins("included", same("A in B1")), "order");
    assert_eq!(twins("included", "link A in; set 0; config 0 0; start 0; node 0 0 0".into()), "order");
    // What one goal has covered does not count in the next.
    let first = format!("{copy} goal A in B1; {}{}", same("X0 in B1"), same("A in X0"));
    assert_eq!(twins("equivalent", format!("{first} goal B1 in A; {}", same("B1 in X0"))), "order");
    assert_eq!(twins("equivalent", format!("{first} goal B1 in A")), "goal");
    assert_eq!(twins("equivalent", format!("{first} goal B1 in A; {}", same("B1 in A"))), "verified");
}

#[test]
fn each_claim_needs_its_goals() {
    let (one, two, three) = (&["0a*0"][..], &["0a*0"; 2][..], &["0a*0"; 3][..]);
    let [forth, back] = ["A in B1", "B1 in A"].map(|heading| format!("goal {heading}; {}", same(heading)));
    assert_eq!(judge("included", two, &forth), "verified");
    assert_eq!(judge("included", two, &back), "claim");
    assert_eq!(judge("included", two, ""), "claim");
    assert_eq!(judge("included", two, "goal A in A"), "claim");
    assert_eq!(judge("included", two, "goal A in A B1"), "claim");
    assert_eq!(judge("included", two, "goal A in B1"), "goal");
    assert_eq!(judge("included", two, &format!("goal A in B1; {back}")), "goal");
    assert_eq!(judge("included", two, &format!("goal A in B1; {}", same("B1 in B1"))), "goal");
    assert_eq!(judge("included", three, &forth), "claim");
    assert_eq!(judge("included", three, &format!("goal A in B2 B1; {}", same("A in B2"))), "verified");
    assert_eq!(judge("equivalent", two, &forth), "claim");
    assert_eq!(judge("equivalent", two, &back), "claim");
    assert_eq!(judge("equivalent", two, &format!("{back}{forth}")), "verified");
    assert_eq!(judge("empty", one, "goal A in A"), "claim");
    let dead = "goal A in; link A in; set 0; config 0 0; start 0; node 0 0 0; step 0 1 0";
    assert_eq!(judge("empty", one, dead), "cycle");
    assert_eq!(judge("empty", &["0a*0 | Fin(0)"], dead), "verified");
    assert_eq!(judge("universal", one, "goal B1 in B1"), "claim");
    assert_eq!(judge("universal", one, "goal all in all"), "claim");
}

#[test]
fn all_reads_every_symbol_of_every_file() {
    let universal = |letter, files: &[&str]| {
        let rights = ["", "B1", "B1 B2"][files.len()];
        let lines = format!("{TABLES}; goal all in {rights}; link all in B1; {FOLLOWING}; step {letter} 0 0");
        outcome(verify(&certificate("universal", &lines), files))
    };
    assert_eq!(universal(3, &["a,0->0\nb,0->0"]), "verified");
    assert_eq!(universal(4, &["a,0->0\nb,0->0"]), "verified");
    assert_eq!(universal(0, &["a,0->0\nb,0->0"]), "cover");
    // A symbol that no file has is no letter.
    assert_eq!(universal(2, &["a,0->0\nb,0->0"]), "step");
    assert_eq!(universal(3, &["a,0->0\nb,0->0\nd,1->1"]), "cover");
    assert_eq!(universal(4, &["a,0->0\nb,0->0", "d,0->0"]), "step");
    assert_eq!(universal(3, &[&short("0a*0 0b*0")]), "cover");
    // `t` stands for the letters of its own file only.
    let only_a = "HOA: v1.1 Start: 0 Alphabet: 1 \"a\" Acceptance: 0 t --BODY-- State: 0 [t] 0 --END--";
    assert_eq!(universal(4, &[only_a]), "verified");
    assert_eq!(universal(4, &[only_a, "b,0->0"]), "step");
    assert_eq!(universal(4, &[&only_a.replace("[t]", "[0|!0]"), "b,0->0"]), "step");
    // Without symbols there is no word.
    let nothing = certificate("universal", "goal all in B1; link all in; set 0; config 0 0; start 0; node 0 0 0");
    assert_eq!(outcome(verify(&nothing, &["[0]"])), "verified");
    assert_eq!(outcome(verify(&nothing, &["HOA: v1 Acceptance: 0 t --BODY-- --END--"])), "cover");
}

#[test]
fn symbols_exclude_each_other_and_propositions_do_not() {
    let file = |kind, label| {
        format!("HOA: v1.1 Start: 0 {kind}: 2 \"a\" \"b\" Acceptance: 0 t --BODY-- State: 0 [{label}] 0 --END--")
    };
    let text = certificate("included", &format!("{TABLES}; goal A in B1; link A in B1; {FOLLOWING}; step 0 0 0"));
    assert_eq!(outcome(verify(&text, &[file("Alphabet", "0"), file("Alphabet", "!1")])), "verified");
    assert_eq!(outcome(verify(&text, &[file("Alphabet", "!1"), "a,0->0".into()])), "verified");
    assert_eq!(outcome(verify(&text, &[file("AP", "0"), file("AP", "!1")])), "step");
    assert_eq!(outcome(verify(&text, &[file("AP", "!1"), file("AP", "0")])), "cover");
    assert_eq!(outcome(verify(&text, &[file("AP", "0"), file("Alphabet", "0")])), "bad input");
    assert_eq!(outcome(verify(&text, &["a,0->0".into(), file("AP", "0")])), "bad input");
}
