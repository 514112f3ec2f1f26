//! From valuations to symbols: one for each class of valuations that no label tells apart.
//!
//! Every label is a union of classes, so whether an automaton accepts a word depends on its classes alone, and
//! inclusion is kept whatever the classes are called.

use super::state_based::in_ba_shape;
use crate::alphabet::{self, Alphabet, LetterClass, Listing};
use crate::automaton::{Edge, Explicit, Graph, LabelNode, Labels, Literal, StateNames, Tela, UNMARKED, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::{Error, Halt};
use crate::base::ids::{LabelId, LetterId, StateId};
use crate::format::{ba, encoding};

/// The work that listing the classes may take, which is a fraction of a second, and further work for each edge.
const FREE_WORK: u64 = 1 << 24;
const WORK_PER_EDGE: u64 = 1 << 10;

pub(super) fn to_symbols(automata: &[&Explicit], meter: &mut Meter) -> Result<Vec<Explicit>, Halt> {
    let separators: Vec<Explicit> = automata.iter().map(|automaton| separator(automaton)).collect::<Result<_, _>>()?;
    let all: Vec<&Explicit> = automata.iter().copied().chain(&separators).collect();
    let mut lettered = alphabet::align(None, &all, Listing::Never, meter)?;

    let graphs = lettered.right.iter().map(|tela| &tela.graph);
    let labels: Vec<LetterId> = LetterId::below(graphs.clone().map(Graph::letter_bound).max().unwrap_or(0)).collect();
    let fuel = FREE_WORK + WORK_PER_EDGE * graphs.map(Graph::edge_count).sum::<usize>() as u64;
    let Some(mut classes) = meter.with_fuel(fuel, |meter| lettered.alphabet.all_letters(&labels, meter))? else {
        let cause = "the labels overlap in too many ways for .ba, which needs a symbol for each; stay with HOA";
        return Err(Error::input(None, cause).into());
    };
    classes.retain(|class| !class.enabled.is_empty());

    let mut symbols_of_label = vec![Vec::new(); labels.len()];
    for (symbol, LetterClass { enabled, .. }) in LabelId::all().zip(&classes) {
        meter.tick(enabled.len())?;
        enabled.iter().for_each(|&label| symbols_of_label[label].push(symbol));
    }
    let symbols = names(automata[0], &lettered.alphabet, &classes, meter)?;
    let convert = |(original, tela): (&&Explicit, Tela)| {
        let graph = spelled_out(&tela.graph, &symbols_of_label, meter)?;
        in_ba_shape(original, &tela.with_graph(graph), Vocabulary::Symbols(symbols.clone()), meter)
    };
    automata.iter().zip(lettered.right).map(convert).collect()
}

/// A graph with a state of its own for each letter, on which that letter loops.
fn loops<L: Copy>(letters: impl Iterator<Item = L>) -> Result<Tela<L>, Halt> {
    let mut graph = Graph::default();
    for (target, letter) in StateId::all().zip(letters) {
        graph.push_edge(Edge { letter, target, marks: UNMARKED });
        graph.end_state()?;
    }
    Ok(Tela::buchi(graph))
}

/// An automaton that tells apart the single valuations among the labels of `automaton`. They may have been
/// symbols once, and would otherwise share a class where their edges always run side by side.
fn separator(automaton: &Explicit) -> Result<Explicit, Halt> {
    let is_single = |&letter: &LabelId| match &automaton.vocabulary {
        Vocabulary::Propositions { names, labels } => {
            matches!(labels.nodes()[letter], LabelNode::Cube { start, end } if (end - start) as usize == names.len())
        }
        Vocabulary::Symbols(_) => false,
    };
    let mut singles: Vec<LabelId> =
        automaton.tela.graph.all_edges().iter().map(|edge| edge.letter).filter(is_single).collect();
    singles.sort_unstable();
    singles.dedup();
    Ok(Explicit {
        heading: Default::default(),
        origin: automaton.origin.clone(),
        vocabulary: automaton.vocabulary.clone(),
        tela: loops(singles.into_iter())?,
        declared_colours: 1,
        negated_sets: Vec::new(),
        names: StateNames::default(),
        stop_labels: Vec::new(),
        marked_states: None,
    })
}

fn spelled_out(graph: &Graph, symbols_of_label: &[Vec<LabelId>], meter: &mut Meter) -> Result<Graph<LabelId>, Halt> {
    let symbols = |edge: &Edge| &symbols_of_label[edge.letter];
    let count: usize = graph.all_edges().iter().map(|edge| symbols(edge).len()).sum();
    meter.reserve(count * size_of::<Edge>())?;
    let mut spelled = Graph::new(graph.initial.clone());
    for state in graph.states() {
        for edge in graph.edges(state) {
            meter.tick(1 + 4 * symbols(edge).len())?;
            symbols(edge).iter().for_each(|&letter| spelled.push_edge(edge.reading(letter)));
        }
        spelled.end_state_sorted()?;
    }
    Ok(spelled)
}

/// A symbol for each class: the one that it encodes, if `first` came from `.ba`, or else a conjunction within it.
fn names(
    first: &Explicit,
    alphabet: &Alphabet,
    classes: &[LetterClass],
    meter: &mut Meter,
) -> Result<Vec<String>, Halt> {
    let labelled = alphabet.automaton("", loops(classes.iter().map(|class| class.letter))?, meter)?;
    let Vocabulary::Propositions { names, labels } = &labelled.vocabulary else {
        return Err(Halt::internal("classes of valuations have no propositions"));
    };
    let name = |literal: &Literal| names[literal.proposition() as usize].as_str();
    let cube = |edge: &Edge<LabelId>| meter.tick(10 + names.len()).map(|()| first_cube(labels, edge.letter));
    let cubes: Vec<Vec<Literal>> = labelled.tela.graph.all_edges().iter().map(cube).collect::<Result<_, _>>()?;
    let holding: Vec<Vec<&str>> =
        cubes.iter().map(|cube| cube.iter().filter(|literal| literal.is_positive()).map(name).collect()).collect();
    if let Some(symbols) = encoding::decode(first, &holding) {
        return ba::legal_symbols(&symbols, meter);
    }
    let conjunction = |cube: &Vec<Literal>| {
        let literals =
            cube.iter().map(|literal| format!("{}{}", if literal.is_positive() { "" } else { "!" }, name(literal)));
        if cube.is_empty() { "true".to_owned() } else { literals.collect::<Vec<_>>().join("&") }
    };
    let conjunctions = cubes.iter().map(|cube| meter.tick(20 * cube.len()).map(|()| conjunction(cube)));
    let conjunctions: Vec<String> = conjunctions.collect::<Result<_, _>>()?;
    ba::legal_symbols(&conjunctions, meter)
}

/// The literals along the first branch of each disjunction. The formulas of classes negate only propositions.
fn first_cube(labels: &Labels, root: LabelId) -> Vec<Literal> {
    let (mut literals, mut pending) = (Vec::new(), vec![root]);
    while let Some(node) = pending.pop() {
        match labels.nodes()[node] {
            LabelNode::Cube { start, end } => literals.extend_from_slice(labels.literals(start, end)),
            LabelNode::And(left, right) => pending.extend([right, left]),
            LabelNode::Or(left, _) => pending.push(left),
            LabelNode::False | LabelNode::Not(_) => {}
        }
    }
    literals
}
