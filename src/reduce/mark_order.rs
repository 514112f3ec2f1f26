//! Tells which marks are at least as good as which, so that a simulation can compare edges.

use crate::automaton::{Acceptance, Atom, Colour, MarkSets, Tela, is_subset};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::MarksId;

/// With at most this many sets of marks, all comparisons are made ahead.
const TABLE_LIMIT: usize = 64;

/// A preorder on the sets of one table of marks, such that an accepting run stays so if its marks go up.
#[derive(Debug)]
pub(crate) struct MarkOrder {
    /// For each set, its colours that occur under `Inf` and those that occur under `Fin`.
    parts: Vec<[Vec<Colour>; 2]>,
    /// A set that is not compared, and so counts as both better and worse than any other.
    ignored: Option<MarksId>,
    /// For each set, a bit for each set that covers it. Empty if the sets are too many.
    table: Vec<u64>,
}

impl MarkOrder {
    /// More colours under `Inf` and fewer under `Fin`. That can only help, as the condition has no negation.
    pub fn new<L>(automaton: &Tela<L>, meter: &mut Meter) -> Result<Self, Halt> {
        Self::under(&automaton.marks, &automaton.acceptance, meter)
    }

    pub fn under(marks: &MarkSets, acceptance: &Acceptance, meter: &mut Meter) -> Result<Self, Halt> {
        Self::ignoring(marks, acceptance, None, meter)
    }

    /// Like `under`, but the set `ignored` is never compared.
    pub(super) fn ignoring(
        marks: &MarkSets,
        acceptance: &Acceptance,
        ignored: Option<MarksId>,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        meter.tick(4 * acceptance.size())?;
        let atoms: foldhash::HashSet<Atom> = acceptance.atoms().collect();
        let mut order = MarkOrder { parts: Vec::new(), ignored, table: Vec::new() };
        for id in marks.ids() {
            let colours = marks.get(id);
            meter.tick(8 + 8 * colours.len())?;
            let under =
                |atom: fn(Colour) -> Atom| colours.iter().copied().filter(|&c| atoms.contains(&atom(c))).collect();
            order.parts.push([Atom::Inf, Atom::Fin].map(under));
        }
        if marks.len() <= TABLE_LIMIT {
            let row = |worse| marks.ids().map(|better| u64::from(order.covers(better, worse)) << better.raw()).sum();
            order.table = marks.ids().map(row).collect();
        }
        Ok(order)
    }

    /// Whether the marks `better` are at least as good as `worse`.
    #[inline]
    pub fn covers(&self, better: MarksId, worse: MarksId) -> bool {
        if let Some(row) = self.table.get(worse.index()) {
            return row >> better.raw() & 1 == 1;
        }
        let ([more_inf, fewer_fin], [inf, fin]) = (&self.parts[better], &self.parts[worse]);
        better == worse
            || self.ignored.is_some_and(|ignored| ignored == better || ignored == worse)
            || is_subset(inf, more_inf) && is_subset(fewer_fin, fin)
    }
}
