//! Asks the stronger question whether B accepts every word over the letters of A.
//!
//! Sound because A accepts only such words; a counterexample to it says nothing. It can be far easier, since a
//! set of states of B is then explored once, and not once for each state of A.

use std::sync::Arc;

use super::super::problem::{Trimmed, WayBack};
use super::super::procedure::{AtOnce, Outcome, Started, Turn};
use crate::automaton::{ACCEPTING, Edge, Graph, Tela};
use crate::budget::Meter;
use crate::certificate::LeftLineage;
use crate::error::Halt;
use crate::ids::StateId;
use crate::product::LeftRun;

struct NoWayBack;

impl WayBack for NoWayBack {
    fn follow(&self, _: LeftRun, _: &mut Meter) -> Result<Option<LeftRun>, Halt> {
        Ok(None)
    }
}

pub(in crate::inclusion) fn start<'a>(_: &Turn<'_, 'a>, _: &mut Meter) -> Started<'a> {
    AtOnce::start(|Turn { problem, known, .. }, meter| {
        let left = problem.trimmed()?;
        meter.tick(4 * left.tela.graph.edge_count())?;
        let mut everything = Graph::new(vec![StateId::ZERO]);
        for edge in left.tela.graph.all_edges() {
            everything.push_edge(Edge { letter: edge.letter, target: StateId::ZERO, marks: ACCEPTING });
        }
        everything.end_state_sorted()?;
        let mut stronger =
            problem.with_left(Trimmed::new(Tela::buchi(everything), left.reads_classes, meter)?, NoWayBack);
        if let LeftLineage::Trimmed(origins) = &problem.lineage {
            stronger.lineage = LeftLineage::AllWords(Arc::clone(&left.tela), Arc::clone(origins));
        }
        Ok(Outcome::Offered(Box::new(stronger), known.of_right()))
    })
}
