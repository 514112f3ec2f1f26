//! Builds all of A, and drops the states that no accepting run visits. The accepting runs stay the same.

use std::sync::Arc;

use crate::base::budget::Meter;
use crate::base::ids::StateId;
use crate::certificate::{ByLoops, LeftLineage};
use crate::reduce;
use crate::solver::problem::Trimmed;
use crate::solver::procedure::{AtOnce, Outcome, Started, Turn};
use crate::solver::shared::copies::{Copies, over_classes};

/// Edges that read one class each are quicker to follow and to compare. A gets those if it grows by no more than this
/// factor, and this many edges.
const GROWTH: usize = 4;
const FREE_EDGES: usize = 1 << 12;

pub(crate) fn start<'a>(_: &Turn<'_, 'a>, _: &mut Meter) -> Started<'a> {
    AtOnce::start(|Turn { problem, .. }, meter| {
        let (mut tela, origins) = reduce::trim_with_origins(&problem.left.whole(meter)?, meter)?;
        let mut reads_classes = problem.alphabet.is_none();
        if let Some(alphabet) = problem.alphabet.as_deref().filter(|_| problem.labels().is_none()) {
            let size: usize = tela.graph.all_edges().iter().map(|edge| alphabet.classes_of(&edge.letter).len()).sum();
            if size <= GROWTH * tela.graph.edge_count() + FREE_EDGES {
                (tela.graph, reads_classes) = (over_classes(&tela.graph, alphabet, meter)?, true);
            }
        }
        let (is_empty, origins) = (origins.is_empty(), Arc::<[StateId]>::from(origins));
        let mut trimmed = problem.with_left(Trimmed::new(tela, reads_classes, meter)?, Copies(Arc::clone(&origins)));
        trimmed.lineage = LeftLineage::Trimmed(origins);
        // Any strategy will do against no state.
        Ok(if is_empty {
            Outcome::Proved(trimmed.proof(&problem.given, || Ok(ByLoops))?)
        } else {
            Outcome::offer(trimmed)
        })
    })
}
