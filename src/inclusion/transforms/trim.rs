//! Builds all of A, and drops the states that no accepting run visits. The accepting runs stay the same.

use super::super::parts::copies::{Copies, over_classes};
use super::super::problem::Trimmed;
use super::super::procedure::{AtOnce, Outcome, Started, Turn};
use crate::budget::Meter;
use crate::reduce;

/// Edges that read one class each are quicker to follow and to compare. A gets those if it grows by no more than this
/// factor, and this many edges.
const GROWTH: usize = 4;
const FREE_EDGES: usize = 1 << 12;

pub(in crate::inclusion) fn start<'a>(_: &Turn<'_, 'a>, _: &mut Meter) -> Started<'a> {
    AtOnce::start(|Turn { problem, .. }, meter| {
        let (mut tela, origins) = reduce::trim_with_origins(&problem.left.whole(meter)?, meter)?;
        if origins.is_empty() {
            return Ok(Outcome::Proved);
        }
        let mut reads_classes = problem.alphabet.is_none();
        if let Some(alphabet) = problem.alphabet.as_deref().filter(|_| problem.labels().is_none()) {
            let size: usize = tela.graph.all_edges().iter().map(|edge| alphabet.classes_of(&edge.letter).len()).sum();
            if size <= GROWTH * tela.graph.edge_count() + FREE_EDGES {
                (tela.graph, reads_classes) = (over_classes(&tela.graph, alphabet, meter)?, true);
            }
        }
        Ok(Outcome::offer(problem.with_left(Trimmed::new(tela, reads_classes, meter)?, Copies(origins))))
    })
}
