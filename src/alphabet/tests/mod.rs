//! Random automata over few propositions, and what their labels mean by brute force.

mod exact;
mod wide;

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::automaton::{Explicit, Graph, LabelNode, Lasso, Vocabulary};
use crate::base::budget::Budget;
use crate::base::ids::{LabelId, MarksId, StateId};

/// The propositions that random labels use. Bit i of a valuation is the value of the i-th.
const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];

fn valuations() -> std::ops::Range<u32> {
    0..1 << NAMES.len()
}

fn value(name: &str, valuation: u32) -> bool {
    NAMES.iter().position(|&known| known == name).is_some_and(|bit| valuation >> bit & 1 == 1)
}

fn valuation_of(letter: &Letter) -> u32 {
    let holding = letter.propositions().filter(|&(_, value)| value);
    holding.map(|(name, _)| 1 << NAMES.iter().position(|&known| known == name).unwrap()).sum()
}

fn metered<T>(task: impl FnOnce(&mut Meter) -> Result<T, Halt>) -> T {
    task(&mut Meter::new(&Budget::new())).unwrap()
}

/// Automata over all classes or over labels, with the left side written out like the right.
#[derive(Debug)]
struct Aligned {
    alphabet: Alphabet,
    /// What each label of the left side has become.
    labels: Vec<Option<LetterId>>,
    left: Tela,
    right: Vec<Tela>,
}

fn aligned(a: Option<&Explicit>, right: &[&Explicit], force_local: bool, meter: &mut Meter) -> Result<Aligned, Halt> {
    let Lettered { alphabet, left: labels, right } = align(a, right, Listing::whole_unless(force_local), meter)?;
    let mut left = Tela::buchi(Graph::default());
    if let Some(a) = a {
        let classes = |label: LabelId| labels[label].iter().flat_map(|letter| alphabet.classes_of(letter)).copied();
        left = a.tela.with_graph(metered(|meter| expand::expand(&a.tela.graph, classes, meter)));
    }
    Ok(Aligned { alphabet, labels, left, right })
}

/// The letter that is spelled for a `label` of the left side, which meets `class`.
fn spelled(alphabet: &Alphabet, label: LetterId, class: LetterId) -> Letter {
    let run = Lasso { prefix: Vec::new(), cycle: vec![(label, SampleId::from_raw(class.raw()))] };
    metered(|meter| alphabet.spell(&run, meter)).cycle.remove(0)
}

/// A Büchi automaton with the initial state 0. `aliases` are header lines.
fn hoa(names: &[String], aliases: &str, body: &str) -> Explicit {
    let quoted: String = names.iter().map(|name| format!(" \"{name}\"")).collect();
    let header = format!("HOA: v1\nStart: 0\nAP: {}{quoted}\n{aliases}Acceptance: 1 Inf(0)\n", names.len());
    format!("{header}--BODY--\n{body}--END--\n").parse().unwrap()
}

fn numbered(count: usize) -> Vec<String> {
    (0..count).map(|index| format!("p{index}")).collect()
}

fn random_formula(rng: &mut Rng, atoms: &[String], depth: u32) -> String {
    let operand = |rng: &mut Rng| random_formula(rng, atoms, depth - 1);
    match if depth == 0 { 0 } else { rng.u32(..6) } {
        0 => rng.choice(atoms).unwrap().clone(),
        1 => format!("!{}", operand(rng)),
        2 => format!("({} & {} & !{})", operand(rng), operand(rng), operand(rng)),
        3 => format!("({} & {})", operand(rng), operand(rng)),
        _ => format!("({} | {})", operand(rng), operand(rng)),
    }
}

/// An automaton over some of `NAMES` in any order. Half have enough unused propositions to get them reordered.
fn random_automaton(rng: &mut Rng) -> Explicit {
    let mut names: Vec<String> = NAMES.iter().filter(|_| rng.u32(..4) > 0).map(|&name| name.to_owned()).collect();
    rng.shuffle(&mut names);
    let used = names.len();
    let mut atoms: Vec<String> = (0..4 * used).map(|index| (index / 4).to_string()).collect();
    atoms.extend(["t", "f"].map(String::from));
    names.extend(numbered(if rng.bool() { 20 } else { 0 }));
    let (mut aliases, mut body) = (String::new(), String::new());
    for alias in 0..3 {
        aliases += &format!("Alias: @{alias} {}\n", random_formula(rng, &atoms, 2));
        atoms.push(format!("@{alias}"));
    }
    let minterm = |rng: &mut Rng| {
        (0..used).fold("t".to_owned(), |cube, index| format!("{cube}&{}{index}", if rng.bool() { "!" } else { "" }))
    };
    let mostly_minterms = rng.bool();
    let states = rng.u32(1..=4);
    for state in 0..states {
        body += &format!("State: {state}\n");
        for _ in 0..rng.u32(..7) {
            let depth = rng.u32(..4);
            let marks = if rng.bool() { " {0}" } else { "" };
            let label = if mostly_minterms && depth > 0 { minterm(rng) } else { random_formula(rng, &atoms, depth) };
            body += &format!("[{label}] {}{marks}\n", rng.u32(..states));
        }
    }
    hoa(&names, &aliases, &body)
}

type Edges = BTreeSet<(StateId, StateId, MarksId)>;

fn edges_where<L: Copy>(graph: &Graph<L>, reads: impl Fn(L) -> bool) -> Edges {
    let edges = graph.transitions().filter(|(_, edge)| reads(edge.letter));
    edges.map(|(source, edge)| (source, edge.target, edge.marks)).collect()
}

/// For each label, whether it holds where the propositions have the values `value`.
fn labels_under(automaton: &Explicit, value: impl Fn(&str) -> bool) -> Vec<bool> {
    let Vocabulary::Propositions { names, labels } = &automaton.vocabulary else { panic!("not HOA") };
    let mut holds: Vec<bool> = Vec::new();
    for &node in labels.nodes() {
        holds.push(match node {
            LabelNode::False => false,
            LabelNode::Cube { start, end } => {
                labels.literals(start, end).iter().all(|l| value(&names[l.proposition() as usize]) == l.is_positive())
            }
            LabelNode::Not(x) => !holds[x],
            LabelNode::And(x, y) => holds[x] && holds[y],
            LabelNode::Or(x, y) => holds[x] || holds[y],
        });
    }
    holds
}

fn edges_under(automaton: &Explicit, value: impl Fn(&str) -> bool) -> Edges {
    let holds = labels_under(automaton, value);
    edges_where(&automaton.tela.graph, |node| holds[node])
}

fn edges_at(automaton: &Explicit, valuation: u32) -> Edges {
    edges_under(automaton, |name| value(name, valuation))
}

/// The valuations of `guard`, a bit for each.
fn table(alphabet: &Alphabet, guard: Guard) -> u32 {
    let guards = alphabet.guards();
    let name = |level: Level| &alphabet.names[alphabet.propositions[level as usize] as usize];
    valuations()
        .filter(|&valuation| guards.holds(guard, |level| value(name(level), valuation)))
        .map(|valuation| 1 << valuation)
        .sum()
}

/// The `table` of each letter.
fn tables(alphabet: &Alphabet) -> Vec<u32> {
    metered(|meter| alphabet.valuations(meter)).iter().map(|&guard| table(alphabet, guard)).collect()
}

fn has(table: u32, valuation: u32) -> bool {
    table >> valuation & 1 == 1
}

/// Runs `test` on A, two right sides and their alignment, for many seeds. For a quarter of them, one right side is A.
fn for_random_inputs(force_local: bool, test: impl Fn(&mut Rng, &[Explicit; 3], &mut Aligned)) {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let mut inputs = [(); 3].map(|()| random_automaton(&mut rng));
        if seed % 4 == 0 {
            inputs[2] = inputs[0].clone();
        }
        let mut lettered = metered(|meter| aligned(Some(&inputs[0]), &[&inputs[1], &inputs[2]], force_local, meter));
        assert_eq!(lettered.alphabet.classes().is_none(), force_local);
        for graph in lettered.right.iter().chain([&lettered.left]).map(|tela| &tela.graph) {
            assert!(graph.states().all(|state| graph.edges(state).is_sorted_by(|x, y| x < y)));
        }
        test(&mut rng, &inputs, &mut lettered);
    }
}
