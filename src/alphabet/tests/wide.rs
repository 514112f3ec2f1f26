//! Many propositions and deep formulas. Cost is the meter's count of work, so nothing here is timed.

use super::*;
use crate::base::ids::{LetterId, StateId};

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

fn minterm(propositions: usize, bits: usize) -> String {
    joined(propositions, " & ", |i| format!("{}{i}", ["!", ""][bits >> i & 1]))
}

fn one_loop(propositions: usize, aliases: &str, label: &str) -> Explicit {
    hoa(&numbered(propositions), aliases, &format!("State: 0\n[{label}] 0 {{0}}\n"))
}

fn loops(n: usize) -> Explicit {
    hoa(&numbered(n), "", &format!("State: 0 {{0}}\n{}", joined(n, "", |i| format!("[{i}] 0\n"))))
}

fn ring(n: usize) -> Explicit {
    hoa(&numbered(n), "", &joined(n, "", |i| format!("State: {i} {{0}}\n[{i}] {}\n", (i + 1) % n)))
}

/// State 0 has an edge with its own target for each label.
fn fan(propositions: usize, labels: usize, label: impl Fn(usize) -> String) -> Explicit {
    let edges = joined(labels, "", |i| format!("[{}] {}\n", label(i), i + 1));
    let rest = joined(labels, "", |i| format!("State: {}\n", i + 1));
    hoa(&numbered(propositions), "", &format!("State: 0\n{edges}{rest}"))
}

fn star(n: usize) -> Explicit {
    fan(n, n, |i| i.to_string())
}

/// `(a1 & b1) | … | (an & bn)`, with all `a` declared before all `b`.
fn pairs(n: usize) -> Explicit {
    one_loop(2 * n, "", &joined(n, " | ", |i| format!("({i} & {})", n + i)))
}

/// `((p0 | p1) & p2) | p3 …`
fn alternating(n: usize) -> Explicit {
    let operands = joined(n - 1, "", |i| format!(" {} {})", ["|", "&"][i % 2], i + 1));
    one_loop(n, "", &format!("{}0{operands}", "(".repeat(n - 1)))
}

/// The letters that leave the first state.
fn letters_of(tela: &Tela) -> Vec<LetterId> {
    tela.graph.edges_by_letter(StateId::ZERO).map(|edges| edges[0].letter).collect()
}

/// The work of aligning, of the local questions about the first states, and of writing B.
fn work(a: &Explicit, b: &Explicit, force_local: bool) -> u64 {
    metered(|meter| {
        let Aligned { alphabet, left, right, .. } = aligned(Some(a), &[b], force_local, meter)?;
        if alphabet.classes().is_none() {
            let labels = letters_of(&right[0]);
            alphabet.any_overlap(&labels, meter)?;
            alphabet.least_letters(letters_of(&left)[0], &labels, meter)?;
        }
        alphabet.automaton("written", right[0].clone(), meter)?;
        Ok(meter.spent())
    })
}

#[test]
fn ten_times_the_width_costs_about_ten_times_the_work() {
    let families = [loops, ring, star, pairs, alternating];
    let sized = families.map(|family| [family(300), family(3000)]);
    for (i, a) in sized.iter().enumerate() {
        // Left out: two different formulas, which have no good common order, and the least letters of `star`
        // within `alternating`, which are quadratic in size.
        for (j, b) in sized.iter().enumerate().filter(|&(j, _)| ![(3, 4), (4, 3), (4, 2)].contains(&(i, j))) {
            for force_local in [false, true] {
                let [small, large] = [0, 1].map(|size| work(&a[size], &b[size], force_local));
                assert!(large < 15 * small, "families {i} and {j}, local {force_local}: {small} and then {large}");
            }
        }
    }
}

#[test]
fn parallel_loops_are_one_label_and_a_ring_goes_local() {
    let (loops, ring) = (loops(200), ring(200));
    assert_eq!(metered(|meter| aligned(Some(&ring), &[&loops], false, meter)).alphabet.classes(), Some(2));
    assert_eq!(metered(|meter| aligned(Some(&loops), &[&ring], false, meter)).alphabet.classes(), None);
}

#[test]
fn independent_propositions_give_few_least_letters() {
    let (b, any) = (star(200), one_loop(200, "", &joined(200, " | ", |i| i.to_string())));
    for (a, count, size) in [(one_loop(0, "", "t"), 1, 0), (ring(200), 1, 1), (any, 200, 1), (pairs(100), 100, 2)] {
        let Aligned { alphabet, left, right, .. } = metered(|meter| aligned(Some(&a), &[&b], false, meter));
        let letters = metered(|m| alphabet.least_letters(letters_of(&left)[0], &letters_of(&right[0]), m));
        assert_eq!(letters.len(), count);
        assert!(letters.iter().all(|letter| letter.enabled.len() == size && letter.holding.len() == size));
    }
}

#[test]
fn one_hot_labels_are_listed() {
    for n in [35, 70] {
        let b = fan(n, n, |hot| joined(n, " & ", |i| format!("{}{i}", if i == hot { "" } else { "!" })));
        assert_eq!(metered(|meter| aligned(Some(&b), &[&b], false, meter)).alphabet.classes(), Some(n + 1));
    }
}

#[test]
fn thousands_of_minterms_are_listed_and_not_compared_in_pairs() {
    let n = 1 << 13;
    let b = fan(13, n, |bits| minterm(13, bits));
    assert_eq!(metered(|meter| aligned(None, &[&b], false, meter)).alphabet.classes(), Some(n));
    let Aligned { alphabet, right, .. } = metered(|meter| aligned(None, &[&b], true, meter));
    let search = |meter: &mut Meter| alphabet.any_overlap(&letters_of(&right[0]), meter);
    assert_eq!(metered(|meter| meter.with_fuel(100 * n as u64, search)), Some(false));
}

#[test]
fn labels_that_both_sides_have_are_not_walked() {
    let [even, odd] = [0, 1].map(|last| fan(10, 512, |i| minterm(10, 2 * i + last)));
    let [shared, apart] = [&even, &odd].map(|a| work(a, &even, false));
    assert!(shared + 10_000 < apart, "{shared} against {apart}");
}

#[test]
fn the_edges_of_the_left_side_are_not_multiplied_by_the_classes() {
    let (a, b) = (fan(0, 5000, |_| "t".into()), star(10));
    let list = |meter: &mut Meter| align(Some(&a), &[&b], Listing::Whole, meter);
    let lettered = metered(|meter| meter.with_fuel(5000 * 1024 / 4, list));
    assert_eq!(lettered.unwrap().alphabet.classes(), Some(1024));
}

#[test]
fn a_right_side_that_would_swell_keeps_the_classes_that_the_left_side_reads() {
    let (a, b) = (one_loop(11, "", &joined(9, " & ", |i| i.to_string())), star(11));
    assert_eq!(metered(|meter| aligned(None, &[&b], false, meter)).right[0].graph.edge_count(), 11 << 10);
    let Aligned { alphabet, labels, left, right } = metered(|meter| aligned(Some(&a), &[&b], false, meter));
    assert_eq!(alphabet.classes(), Some(1 << 11));
    assert_eq!(letters_of(&left).len(), 4);
    assert_eq!(letters_of(&right[0]), letters_of(&left));
    for class in letters_of(&left) {
        let letter = spelled(&alphabet, labels[a.tela.graph.all_edges()[0].letter].unwrap(), class);
        let edges = edges_under(&b, |name| letter.propositions().any(|entry| entry == (name, true)));
        assert_eq!(edges_where(&right[0].graph, |letter| letter == class), edges);
    }
}

#[test]
fn doubling_aliases_and_deep_negations_keep_their_meaning() {
    let doubling = joined(80, "", |i| format!("Alias: @{} (@{i} & 1) | (@{i} & !1)\n", i + 1));
    let doubled = one_loop(20, &format!("Alias: @0 0\n{doubling}"), "@80");
    let negated = one_loop(20, "", &format!("{}(0 | 0){}", "!(".repeat(1_000_000), ")".repeat(1_000_000)));
    let Aligned { left, right, .. } = metered(|m| aligned(Some(&one_loop(1, "", "0")), &[&doubled, &negated], true, m));
    assert!(right.iter().all(|tela| tela.graph == left.graph));
}

#[test]
fn parity_is_written_as_a_shared_formula() {
    let steps = joined(39, "", |i| format!("Alias: @{0} (@{i} & !{0}) | (!@{i} & {0})\n", i + 1));
    let b = one_loop(40, &format!("Alias: @0 0\n{steps}"), "@39");
    let Aligned { alphabet, right, .. } = metered(|meter| aligned(None, &[&b], false, meter));
    let written = metered(|meter| alphabet.automaton("written", right[0].clone(), meter));
    let Vocabulary::Propositions { labels, .. } = &written.vocabulary else { panic!("not HOA") };
    assert!(labels.nodes().len() < 500);
    for bits in (0..100).map(|seed| Rng::with_seed(seed).u64(..1 << 40)) {
        let edges = edges_under(&written, |name| bits >> name[1..].parse::<u32>().unwrap() & 1 == 1);
        assert_eq!(edges.len() as u32, bits.count_ones() % 2);
    }
}

/// Random cubes of three among 200 propositions, whose union has no small diagram.
fn scattered_cubes() -> Vec<String> {
    let mut rng = Rng::with_seed(0);
    let mut literal = || format!("{}{}", if rng.bool() { "!" } else { "" }, rng.u32(..200));
    (0..150).map(|_| [literal(), literal(), literal()].join(" & ")).collect()
}

#[test]
fn parallel_edges_stay_apart_if_their_union_explodes() {
    let edges: String = scattered_cubes().iter().map(|cube| format!("[{cube}] 0\n")).collect();
    let b = hoa(&numbered(200), "", &format!("State: 0\n{edges}"));
    let Aligned { alphabet, left, right, .. } =
        metered(|meter| aligned(Some(&one_loop(0, "", "t")), &[&b], false, meter));
    assert!(right[0].graph.edge_count() > 100);
    let letters = metered(|m| alphabet.least_letters(letters_of(&left)[0], &letters_of(&right[0]), m));
    let [letter] = &letters[..] else { panic!("{letters:?}") };
    assert_eq!(edges_under(&b, |name| letter.holding.contains(&name[1..].parse().unwrap())), Edges::new());
}

#[test]
fn an_exploding_label_is_interrupted() {
    let b = one_loop(200, "", &scattered_cubes().join(" | "));
    assert!(metered(|meter| meter.with_fuel(1_000_000, |meter| aligned(None, &[&b], false, meter))).is_none());
}
