//! The smallest known inputs on which the paper's formulas as printed, or a tempting shortcut, give a wrong result.

use super::{COB, CSB, Choice, DET, MH, RNK, TUP, automaton, classified, letter, unfold};
use crate::base::options::Nac;
use crate::complement::TopLevel;
use crate::reduce::samples::accepts;

const TOP_LEVELS: [TopLevel; 3] = [TopLevel::Synchronous, TopLevel::RoundRobin, TopLevel::SharedBreakpoint];

/// What the wrong construction does to a word, written as `prefix(cycle)`.
enum Fault {
    Loses(&'static str),
    Gains(&'static str),
}
use Fault::{Gains, Loses};

/// Asserts that no top level has the `fault`, with or without pruning.
#[track_caller]
fn is_repaired(text: &str, initial: &[u32], blocks: &[(Choice, &[u32])], fault: Fault) {
    let (Loses(word) | Gains(word)) = fault;
    let letters: Vec<_> = word.bytes().filter(u8::is_ascii_lowercase).map(letter).collect();
    let (input, cycle) = (automaton(text, initial), word.find('(').unwrap());
    assert_eq!(accepts(&input, &letters, cycle), matches!(fault, Gains(_)), "the input on {word}");
    for (top, prunes) in TOP_LEVELS.into_iter().flat_map(|top| [(top, false), (top, true)]) {
        let complement = unfold(&input, blocks, top, prunes).0;
        assert_eq!(accepts(&complement, &letters, cycle), matches!(fault, Loses(_)), "{top:?}, pruning {prunes}");
    }
}

/// The algorithm and the states of each block that is formed without help.
fn blocks(text: &str, nac: Nac) -> Vec<(&'static str, Vec<u32>)> {
    classified(&automaton(text, &[0]))
        .blocks(nac, true)
        .into_iter()
        .map(|block| (block.algorithm.name, block.states.iter().map(|state| state.raw()).collect()))
        .collect()
}

#[test]
fn cob_starts_with_no_run_in_its_block() {
    is_repaired("0b1 1a*1 1b1", &[0], &[(COB, &[1])], Loses("(b)"));
}

#[test]
fn round_robin_keeps_colours_and_condition_in_step() {
    is_repaired("0a*0 0b0 1a*1", &[0, 1], &[(CSB, &[0]), (MH, &[1])], Loses("(b)"));
}

#[test]
fn a_run_that_changes_component_is_no_longer_safe() {
    is_repaired("0a0 0b*0 0a1 1b1 1a*2 2b1 0a3 3b*3", &[0], &[(CSB, &[0, 1, 2]), (MH, &[3])], Loses("(a)"));
}

#[test]
fn runs_enter_a_ranking_below_the_box() {
    is_repaired("0a0 0a1 1b1 1b2 2a*1", &[0], &[(RNK, &[1, 2])], Loses("(a)"));
}

#[test]
fn pruning_follows_a_topological_order() {
    let text = "3a3 3b3 3a1 3b2 1a*1 1b*1 0a*2 0b*2 2a*0 2b*0";
    is_repaired(text, &[3], &[(MH, &[0, 1, 2])], Gains("(ab)"));
}

#[test]
fn pruning_keeps_one_of_two_equivalent_states() {
    let names = unfold(&automaton("0a*0 1a*1", &[0, 1]), &[(MH, &[0, 1])], TopLevel::Synchronous, true).1;
    assert!(["{0} | B={0}", "{1} | B={1}"].contains(&&*names[0]), "{names:?}");
}

#[test]
fn no_state_is_both_safe_and_in_the_breakpoint() {
    let input = automaton("0a2 1b2 2a1 2b*2", &[0, 1, 2]);
    let names = unfold(&input, &[(CSB, &[1, 2])], TopLevel::Synchronous, false).1;
    let with_only_2: Vec<&str> = names.iter().filter_map(|name| name.strip_prefix("{2} | ")).collect();
    assert!(with_only_2.contains(&"S={} B={2}") && !with_only_2.contains(&"S={2} B={2}"), "{names:?}");
    is_repaired("0a2 1b2 2a1 2b*2", &[0, 1, 2], &[(CSB, &[1, 2])], Gains("a(b)"));
}

#[test]
fn marks_between_components_do_not_count() {
    is_repaired("0a0 0b*0 0a*1", &[0], &[(CSB, &[0])], Loses("(a)"));
}

#[test]
fn cob_watches_two_components_at_once() {
    is_repaired("0a*0 0b0 1a*1 1b1", &[0, 1], &[(COB, &[0, 1])], Gains("(a)"));
}

#[test]
fn cob_is_not_for_a_component_that_runs_keep_entering() {
    let text = "0a0 0b0 0a1 1a*1 1b2 2b1";
    assert_eq!(blocks(text, Nac::Det), [("CSB", vec![1, 2])]);
    is_repaired(text, &[0], &[(CSB, &[1, 2])], Loses("(aab)"));
}

#[test]
fn ranks_are_for_one_component_at_a_time() {
    is_repaired("0a*0 0b1 1b2 2a*2", &[0], &[(RNK, &[0]), (RNK, &[2])], Gains("abb(a)"));
    let twice = blocks("0a0 0a*1 1a0 1b2 2a2 2a*3 3a2", Nac::Rank);
    assert_eq!(twice, [("RNK", vec![0, 1]), ("RNK", vec![2, 3])]);
}

#[test]
fn entering_runs_form_the_youngest_root() {
    is_repaired("0a0 0b0 0b1 1a*1", &[0], &[(DET, &[1])], Loses("b(ba)"));
}

#[test]
fn entering_runs_come_last_in_a_tuple() {
    is_repaired("0a0 0b0 0b1 1a1 1b2 2a*1", &[0], &[(TUP, &[1, 2])], Gains("b(ba)"));
}

#[test]
fn states_of_one_component_never_prune_each_other() {
    for algorithm in [DET, RNK, TUP] {
        is_repaired("0a0 0a*1 1a0", &[0], &[(algorithm, &[0, 1])], Gains("(a)"));
    }
}
