//! Which marks are at least as good as which.

use crate::automaton::{Atom, Colour, Tela};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::MarksId;

/// With at most this many sets of marks, all comparisons are made ahead.
const TABLE_LIMIT: usize = 64;

/// A preorder on the marks of one automaton, such that an accepting run stays so if its marks go up.
#[derive(Debug)]
pub(super) enum MarkOrder {
    /// For each set, a bit for each set that covers it.
    Table(Vec<u64>),
    /// For each set, its colours that occur under `Inf` and those that occur under `Fin`.
    Colours(Vec<[Vec<Colour>; 2]>),
}

impl MarkOrder {
    /// More colours under `Inf` and fewer under `Fin`. That can only help, as the condition has no negation.
    pub fn new<L>(automaton: &Tela<L>, meter: &mut Meter) -> Result<Self, Halt> {
        let atoms: foldhash::HashSet<Atom> = automaton.acceptance.atoms().collect();
        let sets = automaton.marks.ids();
        let mut parts = Vec::new();
        for id in sets.clone() {
            let colours = automaton.marks.get(id);
            meter.tick(8 + 8 * colours.len())?;
            let under =
                |atom: fn(Colour) -> Atom| colours.iter().copied().filter(|&c| atoms.contains(&atom(c))).collect();
            parts.push([Atom::Inf, Atom::Fin].map(under));
        }
        let order = MarkOrder::Colours(parts);
        if sets.len() > TABLE_LIMIT {
            return Ok(order);
        }
        let row = |worse| sets.clone().map(|better| u64::from(order.covers(better, worse)) << better.raw()).sum();
        Ok(MarkOrder::Table(sets.clone().map(row).collect()))
    }

    #[inline]
    pub fn covers(&self, better: MarksId, worse: MarksId) -> bool {
        match self {
            MarkOrder::Table(rows) => rows[worse] >> better.raw() & 1 == 1,
            MarkOrder::Colours(parts) => {
                let ([more_inf, fewer_fin], [inf, fin]) = (&parts[better], &parts[worse]);
                better == worse || is_subset(inf, more_inf) && is_subset(fewer_fin, fin)
            }
        }
    }
}

fn is_subset(small: &[Colour], large: &[Colour]) -> bool {
    small.len() <= large.len() && small.iter().all(|colour| large.binary_search(colour).is_ok())
}
