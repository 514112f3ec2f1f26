//! Holds each operation of the alphabet against brute force.

use super::*;
use crate::automaton::{Edge, Literal};
use crate::base::error::Error;
use crate::base::ids::{LabelId, LetterId, StateId};

#[test]
fn classes_are_the_coarsest_that_the_right_side_allows() {
    for_random_inputs(false, |_, [a, b, c], lettered| {
        let tables = tables(&lettered.alphabet);
        assert_eq!(tables.iter().map(|table| table.count_ones()).sum::<u32>(), 32);
        assert_eq!(tables.iter().fold(0, |all, table| all | table), u32::MAX);
        let behaviours: BTreeSet<_> = valuations().map(|v| (edges_at(b, v), edges_at(c, v))).collect();
        assert_eq!(lettered.alphabet.classes(), Some(behaviours.len()));
        for (class, &table) in LetterId::all().zip(&tables) {
            let members = || valuations().filter(move |&valuation| has(table, valuation));
            let on_class = |tela: &Tela| edges_where(&tela.graph, |letter| letter == class);
            assert!(members().all(|valuation| edges_at(b, valuation) == on_class(&lettered.right[0])));
            assert!(members().all(|valuation| edges_at(c, valuation) == on_class(&lettered.right[1])));
            assert_eq!(
                members().flat_map(|valuation| edges_at(a, valuation)).collect::<Edges>(),
                on_class(&lettered.left)
            );
        }
    });
}

#[test]
fn local_labels_keep_their_meaning_and_are_distinct() {
    for_random_inputs(true, |_, inputs, lettered| {
        let tables = tables(&lettered.alphabet);
        assert_eq!(tables.iter().filter(|&&table| table != 0).collect::<BTreeSet<_>>().len(), tables.len());
        for (input, tela) in inputs.iter().zip([&lettered.left].into_iter().chain(&lettered.right)) {
            for valuation in valuations() {
                let edges = edges_where(&tela.graph, |letter| has(tables[letter], valuation));
                assert_eq!(edges, edges_at(input, valuation));
            }
        }
    });
}

fn some_letters(rng: &mut Rng, count: usize) -> Vec<LetterId> {
    let wanted = rng.usize(..=count);
    LetterId::below(count).filter(|_| rng.usize(..count) < wanted).collect()
}

fn enabled(tables: &[u32], labels: &[LetterId], valuation: u32) -> Vec<LetterId> {
    labels.iter().copied().filter(|&label| has(tables[label], valuation)).collect()
}

#[test]
fn overlaps_are_found() {
    for_random_inputs(true, |rng, _, Aligned { alphabet, .. }| {
        let tables = tables(alphabet);
        let mut letters = some_letters(rng, tables.len());
        letters.sort_by_key(|&letter| tables[letter].count_ones());
        // Keeping only disjoint letters asks about longer lists than chance would.
        let (mut disjoint, mut union) = (Vec::new(), 0);
        for x in letters {
            for (y, table) in LetterId::all().zip(&tables) {
                assert_eq!(metered(|meter| alphabet.overlap(x, y, meter)), tables[x] & table != 0);
            }
            disjoint.push(x);
            let overlaps = metered(|meter| alphabet.any_overlap(&disjoint, meter));
            assert_eq!(overlaps, union & tables[x] != 0);
            if overlaps {
                disjoint.pop();
            } else {
                union |= tables[x];
            }
        }
    });
}

#[test]
fn least_letters_are_exactly_the_minimal_sets() {
    for_random_inputs(true, |rng, _, Aligned { alphabet, .. }| {
        let tables = tables(alphabet);
        for (within, &table) in LetterId::all().zip(&tables) {
            let labels = some_letters(rng, tables.len());
            let sets: BTreeSet<_> =
                valuations().filter(|&v| has(table, v)).map(|v| enabled(&tables, &labels, v)).collect();
            let below = |x: &Vec<LetterId>, y: &Vec<LetterId>| x != y && x.iter().all(|label| y.contains(label));
            let minimal: Vec<_> = sets.iter().filter(|set| !sets.iter().any(|other| below(other, set))).collect();
            let letters = metered(|meter| alphabet.least_letters(within, &labels, meter));
            let mut found: Vec<_> = letters.iter().map(|letter| &letter.enabled).collect();
            found.sort();
            assert_eq!(found, minimal);
            for letter in &letters {
                let valuation = valuation_of(&alphabet.letter(&letter.holding));
                assert!(has(table, valuation) && letter.holding.is_sorted());
                assert_eq!(enabled(&tables, &labels, valuation), letter.enabled);
            }
        }
    });
}

#[test]
fn all_letters_partition_the_valuations() {
    for_random_inputs(true, |rng, _, Aligned { alphabet, .. }| {
        let tables = tables(alphabet);
        let labels = some_letters(rng, tables.len());
        let mut expected = std::collections::BTreeMap::new();
        valuations().for_each(|v| *expected.entry(enabled(&tables, &labels, v)).or_insert(0) |= 1u32 << v);
        let letters = metered(|meter| alphabet.all_letters(&labels, meter));
        let tables = super::tables(alphabet);
        let mut found: Vec<_> = letters.into_iter().map(|class| (class.enabled, tables[class.letter])).collect();
        found.sort();
        assert_eq!(found, Vec::from_iter(expected));
    });
}

#[test]
fn spelled_letters_satisfy_their_label_and_stay_in_their_class() {
    let count = std::cell::Cell::new(0);
    for_random_inputs(false, |_, [a, ..], Aligned { alphabet, labels, .. }| {
        let tables = tables(alphabet);
        for edge in a.tela.graph.all_edges() {
            let Some(label) = labels[edge.letter] else { continue };
            for &class in alphabet.classes_of(&label) {
                let valuation = valuation_of(&spelled(alphabet, label, class));
                assert!(has(tables[class], valuation) && labels_under(a, |name| value(name, valuation))[edge.letter]);
                count.set(count.get() + 1);
            }
        }
    });
    assert!(count.get() > 500);
}

#[test]
fn a_letter_comes_from_the_label_of_a_and_the_class() {
    let names = NAMES.map(String::from);
    // B has the classes a and !a.
    let a = hoa(&names, "", "State: 0\n[1 & !2] 0\n[3 | !0] 0 {0}\n");
    let b = hoa(&names[..1], "", "State: 0\n[0] 0\n");
    let Aligned { alphabet, labels, right, .. } = metered(|meter| aligned(Some(&a), &[&b], false, meter));
    let class = right[0].graph.edges(StateId::ZERO)[0].letter;
    let letter = |edge: &Edge<LabelId>| valuation_of(&spelled(&alphabet, labels[edge.letter].unwrap(), class));
    assert_eq!(Vec::from_iter(a.tela.graph.all_edges().iter().map(letter)), [0b00011, 0b01001]);
}

#[test]
fn written_automata_have_the_same_edges_and_irredundant_labels() {
    for force_local in [false, true] {
        for_random_inputs(force_local, |_, [_, b, _], Aligned { alphabet, right, .. }| {
            let written = metered(|meter| alphabet.automaton("written", right[0].clone(), meter));
            assert!(valuations().all(|valuation| edges_at(&written, valuation) == edges_at(b, valuation)));
            assert_eq!(written.edge_count(), edges_where(&right[0].graph, |_| true).len());
            assert_eq!(written.declared_colours, 1);
            written.tela.graph.all_edges().iter().for_each(|edge| assert_irredundant(&written, edge.letter));
        });
    }
}

fn assert_irredundant(automaton: &Explicit, label: LabelId) {
    let Vocabulary::Propositions { names, labels } = &automaton.vocabulary else { panic!("not HOA") };
    let (mut pending, mut cubes) = (vec![label], Vec::new());
    while let Some(node) = pending.pop() {
        match labels.nodes()[node] {
            LabelNode::Or(x, y) => pending.extend([x, y]),
            LabelNode::Cube { start, end } => cubes.push(labels.literals(start, end).to_vec()),
            other => panic!("{other:?} in a sum of cubes"),
        }
    }
    let meaning = |cubes: &[Vec<Literal>]| -> Vec<bool> {
        let holds = |v, cube: &Vec<Literal>| {
            cube.iter().all(|literal| value(&names[literal.proposition() as usize], v) == literal.is_positive())
        };
        valuations().map(|v| cubes.iter().any(|cube| holds(v, cube))).collect()
    };
    for (index, cube) in cubes.iter().enumerate() {
        assert_ne!(meaning(&[&cubes[..index], &cubes[index + 1..]].concat()), meaning(&cubes));
        for place in 0..cube.len() {
            let mut wider = cubes.clone();
            wider[index].remove(place);
            assert_ne!(meaning(&wider), meaning(&cubes));
        }
    }
}

#[test]
fn labels_and_the_classes_that_they_cut_can_be_written_together() {
    let b = hoa(&NAMES.map(String::from), "", "State: 0\n[0] 0\n[1] 1\nState: 1\n");
    let Aligned { mut alphabet, mut right, .. } = metered(|meter| aligned(None, &[&b], true, meter));
    let classes = metered(|meter| alphabet.all_letters(&[0, 1].map(LetterId::new), meter));
    let single = classes.iter().filter(|class| class.enabled.len() == 1);
    single.for_each(|class| right[0].graph.push_edge(Edge { letter: class.letter, ..Edge::default() }));
    right[0].graph.end_state_sorted().unwrap();
    let written = metered(|meter| alphabet.automaton("written", right.remove(0), meter));
    let count = |v| usize::from(has(v, 0)) + usize::from(has(v, 1)) + usize::from(has(v, 0) != has(v, 1));
    assert!(written.edge_count() == 3 && valuations().all(|v| edges_at(&written, v).len() == count(v)));
}

fn random_ba(rng: &mut Rng) -> Explicit {
    let edge = |_| format!("s{},q{}->q{}\n", rng.u32(..8), rng.u32(..2), rng.u32(..2));
    format!("q0\n{}q0\n", (0..10).map(edge).collect::<String>()).parse().unwrap()
}

fn edges_on(automaton: &Explicit, symbol: &str) -> Edges {
    edges_where(&automaton.tela.graph, |label| automaton.symbols()[label] == symbol)
}

#[test]
fn symbols_with_the_same_edges_are_one_class() {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let [a, b, c] = [(); 3].map(|()| random_ba(&mut rng));
        let Aligned { alphabet, labels, left, right } =
            metered(|meter| aligned(Some(&a), &[&b, &c], seed % 2 == 0, meter));
        let Mode::Symbols(members) = &alphabet.mode else { panic!("symbols are listed") };
        let symbols = || [&a, &b, &c].into_iter().flat_map(Explicit::symbols);
        assert_eq!(members.concat().len(), symbols().collect::<BTreeSet<_>>().len());
        let behaviours: BTreeSet<_> = symbols().map(|symbol| (edges_on(&b, symbol), edges_on(&c, symbol))).collect();
        assert_eq!(alphabet.classes(), Some(behaviours.len()));
        let written = metered(|meter| alphabet.automaton("written", right[1].clone(), meter));
        assert!(symbols().all(|symbol| edges_on(&written, symbol) == edges_on(&c, symbol)));
        for (class, members) in LetterId::all().zip(members) {
            let names = || members.iter().map(|&symbol| &alphabet.names[symbol as usize][..]);
            let on_class = |tela: &Tela| edges_where(&tela.graph, |letter| letter == class);
            assert!(names().all(|name| edges_on(&b, name) == on_class(&right[0])));
            assert_eq!(names().flat_map(|name| edges_on(&a, name)).collect::<Edges>(), on_class(&left));
        }
        for (symbol, label) in a.symbols().iter().zip(labels.into_iter().flatten()) {
            let &[class] = alphabet.classes_of(&label) else { panic!("a symbol has one class") };
            assert_eq!(spelled(&alphabet, label, class).symbol(), Some(&symbol[..]));
        }
    }
}

#[test]
fn hoa_against_ba_names_both_and_the_way_out() {
    let mut rng = Rng::with_seed(0);
    let ba = Explicit { origin: "one.ba".into(), ..random_ba(&mut rng) };
    let hoa = Explicit { origin: "other.hoa".into(), ..random_automaton(&mut rng) };
    for operands in [vec![&ba, &hoa], vec![&hoa, &hoa, &ba]] {
        assert!(aligned(None, &operands, false, &mut Meter::new(&Budget::new())).unwrap_err().is_internal());
        let error =
            refuse_mixed(&Vec::from_iter(operands.into_iter().map(|operand| operand.clone().into()))).unwrap_err();
        let message = error.to_string();
        assert!(matches!(error, Error::Input(_)));
        assert!(
            message.contains("one.ba reads plain symbols")
                && message.contains("other.hoa reads valuations")
                && message.contains("incl convert")
        );
    }
}
