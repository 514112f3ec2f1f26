//! The cycle check against brute force, and the work that it takes on hard conditions.

use std::cell::Cell;

use super::model::{Acceptance, Literal, bits, has, joined};
use super::{cases, certificate, outcome};
use crate::cycles::{Arc, KEPT, Party, find_cycle};
use crate::formula::LACKING;
use crate::meter::Meter;
use crate::scanner::Scanner;
use crate::table::{Table, set};

const COLOURS: u32 = 4;

fn code((colour, is_negated): Literal) -> usize {
    colour as usize + if is_negated { LACKING } else { 0 }
}

fn is_strongly_connected(arcs: &[(u32, u32)]) -> bool {
    let reached = |is_forward: bool| {
        let step = |set: u32, &(a, b): &(u32, u32)| {
            if is_forward { set | (set >> a & 1) << b } else { set | (set >> b & 1) << a }
        };
        (0..arcs.len()).fold(1 << arcs[0].0, |set, _| arcs.iter().fold(set, step))
    };
    let nodes = arcs.iter().fold(0, |set, arc| set | 1 << arc.0 | 1 << arc.1);
    reached(true) == nodes && reached(false) == nodes
}

#[test]
fn the_search_agrees_with_trying_every_set_of_arcs() {
    let (meter, mut found) = (Meter::default(), [0; 2]);
    for (seed, mut rng) in cases(5000) {
        let (nodes, required) = (rng.u32(1..6), rng.usize(1..3));
        let arcs = Vec::from_iter((0..rng.usize(1..9)).map(|_| (rng.u32(..nodes), rng.u32(..nodes))));
        // Each party has a condition, perhaps banned colours, and its colours on each arc that keeps it.
        let parties = Vec::from_iter((0..required + rng.usize(..4)).map(|at| {
            let banned = (at >= required && rng.bool()).then(|| Vec::from_iter(bits(rng.u128(..16))));
            let colours =
                arcs.iter().map(|_| (at < required || rng.u8(..8) > 0).then(|| rng.u128(..16) & rng.u128(..16)));
            (Vec::from_iter(colours), Acceptance::random(&mut rng, COLOURS, 3), banned)
        }));
        let is_bad = |set: &u128| {
            let wins = parties.iter().map(|(colours, acceptance, banned)| {
                let inf = |literal| bits(*set).any(|arc| colours[arc].is_some_and(|it| has(it, literal)));
                let fin = |literal| banned.as_ref().map_or(!inf(literal), |banned| banned.contains(&code(literal)));
                bits(*set).all(|arc| colours[arc].is_some()) && acceptance.holds(&inf, &fin)
            });
            is_strongly_connected(&Vec::from_iter(bits(*set).map(|arc| arcs[arc])))
                && wins.enumerate().all(|(at, wins)| wins == (at < required))
        };
        let on_bad_cycles = (1..1 << arcs.len()).filter(is_bad).fold(0, |all, set| all | set);

        let read = |text: String| Scanner::new(&text, meter).unwrap().condition(COLOURS as usize).unwrap();
        let conditions = Vec::from_iter(parties.iter().map(|party| read(party.1.text())));
        let (mut graph, mut lists) = (Vec::new(), Table::default());
        for (arc, &(source, target)) in arcs.iter().enumerate() {
            let mut marks = Vec::new();
            for (at, colours) in parties.iter().enumerate().filter_map(|(at, party)| Some((at, party.0[arc]?))) {
                let colours = Vec::from_iter(bits(colours));
                let seen = conditions[at].seen_on(&colours).chain((at >= required).then_some(KEPT));
                marks.extend(seen.map(|colour| (at, colour)));
            }
            graph.push(Arc { source: source as usize, target: target as usize, marks: set(&mut lists, marks) });
        }
        let roles = Vec::from_iter(conditions.iter().enumerate().map(|(at, condition)| match at < required {
            true => Party::Required(condition),
            false => Party::Slot(condition, parties[at].2.as_deref()),
        }));
        graph.sort_by_key(|arc| arc.source);
        let node = find_cycle(&graph, &lists, &roles, meter).unwrap();
        assert_eq!(node.is_some(), on_bad_cycles != 0, "seed {seed}");
        assert!(node.is_none_or(|node| bits(on_bad_cycles).any(|arc| arcs[arc].0 == node as u32)), "seed {seed}");
        found[usize::from(node.is_some())] += 1;
    }
    assert!(found.iter().all(|&count| count > 1000), "{found:?}");
}

/// The outcome for an automaton against itself, within so many polls. It has one state, and a loop for each colour.
/// Slot 0 follows the run. Each of the `idle` others follows it on all loops but the last.
fn against_itself(colours: usize, left: &str, right: &str, idle: usize, polls: usize) -> &'static str {
    let each = |text: &dyn Fn(usize) -> String| joined((0..colours).map(text), " ");
    let (names, edges) = (each(&|at| format!("\"{at}\"")), each(&|at| format!("[{at}] 0 {{{at}}}")));
    let [left, right] = [left, right].map(|condition| {
        format!("HOA: v1.1 Start: 0 Alphabet: {colours} {names} Acceptance: {colours} {condition} --BODY-- State: 0 {edges} --END--")
    });
    let values = |count: usize, value: usize| joined((0..=count).map(|slot| format!("{slot}={value}")), " ");
    let lines = format!(
        "{} goal A in B1; link A in B1; {}; set 0 0; config 0 0 {}; start 0; node 0 0 0; {}",
        each(&|at| format!("name {at} \"{at}\"; formula {at} name {at}; colours {at} {at};")),
        joined((0..=idle).map(|slot| format!("slot {slot} run 0")), ";"),
        values(idle, 0),
        each(&|at| format!("step {at} {at} 0 {};", values(if at + 1 < colours { idle } else { 0 }, at))),
    );
    let left_over = Cell::new(polls);
    let stop = || left_over.replace(left_over.get().saturating_sub(1)) == 0;
    outcome(super::export::verify_until(
        certificate("included", &lines).as_bytes(),
        &[("A", left.as_bytes()), ("B", right.as_bytes())],
        stop,
    ))
}

#[test]
fn streett_against_itself_takes_polynomial_work() {
    let streett = |pairs: usize| joined((0..pairs).map(|at| format!("(Fin({}) | Inf({}))", 2 * at, 2 * at + 1)), "&");
    let rabin = joined((0..30).map(|at| format!("Fin({}) & Inf({})", 2 * at, 2 * at + 1)), "|");
    assert_eq!(against_itself(60, &streett(30), &streett(30), 0, 100), "verified");
    assert_eq!(against_itself(61, &streett(30), &streett(30), 20, 300), "verified");
    assert_eq!(against_itself(60, &rabin, &rabin, 0, 100), "verified");
    assert_eq!(against_itself(60, &streett(29), &streett(30), 0, 100), "cycle");
    assert_eq!(against_itself(60, &streett(30), &streett(30), 0, 3), "stopped");
}

#[test]
fn parity_against_itself_takes_quadratic_work() {
    let parity = |colours: usize| {
        let level = |at: usize| if at.is_multiple_of(2) { format!("Inf({at}) | (") } else { format!("Fin({at}) & (") };
        format!("{}f{}", joined((0..colours).map(level), ""), ")".repeat(colours))
    };
    assert_eq!(against_itself(501, &parity(501), &parity(501), 0, 1000), "verified");
    assert_eq!(against_itself(501, &parity(501), &parity(499), 0, 1000), "cycle");
}
