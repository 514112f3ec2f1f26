//! The header `Alphabet:`, under which the numbers in labels stand for symbols and not for propositions.
//!
//! Such a file is first read like any other. A symbol is then the valuation in which its number alone is true, so a
//! label reads only symbols that the file declares, even if it is `t` or `!0`.

use crate::automaton::{Branching, Edge, Explicit, Graph, LabelNode, Labels, Literal, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LabelId;

/// The automaton with an edge for each symbol of each label.
pub fn spell_out(
    mut automaton: Explicit,
    branching: Option<&mut Branching>,
    meter: &mut Meter,
) -> Result<Explicit, Halt> {
    let Vocabulary::Propositions { names, labels } = automaton.vocabulary else { return Ok(automaton) };
    let labelled = &automaton.tela.graph;
    let symbols = symbols_of_labels(&labels, labelled.all_edges(), names.len(), meter)?;
    let count: usize = labelled.all_edges().iter().map(|edge| symbols[edge.letter].len()).sum();
    meter.reserve(count * size_of::<Edge>())?;
    let mut graph = Graph::new(labelled.initial.clone());
    let mut further = Vec::new();
    for state in labelled.states() {
        for (edge, place) in labelled.edges(state).iter().zip(labelled.edge_range(state)) {
            meter.tick(1 + symbols[edge.letter].len())?;
            for &symbol in &symbols[edge.letter] {
                if let Some(branching) = &branching {
                    for target in branching.targets(labelled, place).skip(1) {
                        meter.tick(4)?;
                        further.push((graph.edge_count(), target));
                    }
                }
                graph.push_edge(edge.reading(symbol));
            }
        }
        graph.end_state()?;
    }
    if let Some(branching) = branching {
        branching.further = further;
    }
    automaton.tela.graph = graph;
    automaton.stop_labels.clear();
    automaton.vocabulary = Vocabulary::Symbols(names);
    Ok(automaton)
}

/// For each label that one of `edges` has, which of the `count` symbols it reads.
fn symbols_of_labels(
    labels: &Labels,
    edges: &[Edge<LabelId>],
    count: usize,
    meter: &mut Meter,
) -> Result<Vec<Vec<LabelId>>, Halt> {
    let nodes = labels.nodes();
    let (mut symbols, mut compound) = (vec![Vec::new(); nodes.len()], Vec::new());
    let mut is_used = vec![false; nodes.len()];
    edges.iter().for_each(|edge| is_used[edge.letter] = true);
    for label in LabelId::below(nodes.len()).filter(|&label| is_used[label]) {
        meter.tick(4)?;
        match nodes[label] {
            // Most labels are one number, and there may be a million of them.
            LabelNode::Cube { start, end } if end - start == 1 && labels.literals(start, end)[0].is_positive() => {
                symbols[label].push(LabelId::from_raw(labels.literals(start, end)[0].proposition()));
            }
            _ => compound.push(label),
        }
    }
    let mut values = Vec::new();
    for first in (0..count).step_by(64).filter(|_| !compound.is_empty()) {
        evaluate(labels, first, &mut values, meter)?;
        for &label in &compound {
            meter.tick(64)?;
            let reads = |symbol: &usize| values[label] >> (symbol - first) & 1 == 1;
            symbols[label].extend((first..count.min(first + 64)).filter(reads).map(LabelId::new));
        }
    }
    Ok(symbols)
}

/// Sets bit `i` of each node's value if the node reads the symbol `first + i`.
fn evaluate(labels: &Labels, first: usize, values: &mut Vec<u64>, meter: &mut Meter) -> Result<(), Halt> {
    let of_literal = |literal: &Literal| {
        let bit = (literal.proposition() as usize).checked_sub(first).filter(|&bit| bit < 64).map_or(0, |bit| 1 << bit);
        if literal.is_positive() { bit } else { !bit }
    };
    values.clear();
    for &node in labels.nodes() {
        meter.tick(1)?;
        values.push(match node {
            LabelNode::False => 0,
            LabelNode::Cube { start, end } => {
                meter.tick((end - start) as usize)?;
                labels.literals(start, end).iter().map(of_literal).fold(!0, |all, one| all & one)
            }
            LabelNode::Not(operand) => !values[operand],
            LabelNode::And(left, right) => values[left] & values[right],
            LabelNode::Or(left, right) => values[left] | values[right],
        });
    }
    Ok(())
}
