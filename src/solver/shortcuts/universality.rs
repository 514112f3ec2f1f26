//! Asks the stronger question whether B accepts every word over the letters of A.
//!
//! Sound because A accepts only such words; a counterexample to it says nothing. It can be far easier, since a
//! set of states of B is then explored once, and not once for each state of A.

use std::sync::Arc;

use crate::automaton::{ACCEPTING, Edge, Graph, Tela};
use crate::base::budget::Meter;
use crate::base::ids::StateId;
use crate::certificate::LeftLineage;
use crate::solver::problem::{NoPullback, Trimmed};
use crate::solver::procedure::{AtOnce, Outcome, Started, Turn};

/// Over a local alphabet, each set of states of B is cut by every label of A. With more labels than this, that is too dear.
const MOST_LABELS: usize = 1 << 8;

pub(crate) fn start<'a>(_: &Turn<'_, 'a>, _: &mut Meter) -> Started<'a> {
    AtOnce::start(|Turn { problem, facts, .. }, meter| {
        let left = problem.trimmed()?;
        meter.tick(4 * left.tela.graph.edge_count())?;
        let mut everything = Graph::new(vec![StateId::ZERO]);
        for edge in left.tela.graph.all_edges() {
            everything.push_edge(Edge { letter: edge.letter, target: StateId::ZERO, marks: ACCEPTING });
        }
        everything.end_state_sorted()?;
        let is_local = problem.labels().is_some();
        if is_local && everything.edge_count() > MOST_LABELS {
            return Ok(Outcome::GaveUp);
        }
        let everything = problem.over_classes(everything, meter)?;
        let mut stronger = problem.with_left(Trimmed::new(Tela::buchi(everything), !is_local, meter)?, NoPullback);
        if let LeftLineage::Trimmed(origins) = &problem.lineage {
            stronger.lineage = LeftLineage::AllWords(Arc::clone(&left.tela), Arc::clone(origins));
        }
        Ok(Outcome::Offered(Box::new(stronger), facts.of_right()))
    })
}
