//! Sums up the colours inside a set of nodes as one number, from which a worker can tell whether the set may accept.

use std::sync::Arc;

use foldhash::HashMap;

use super::Shared;

use crate::automaton::lazy::Condition;
use crate::automaton::{Acceptance, Atom, Colour, Op, UNMARKED, are_disjoint};
use crate::base::error::Halt;
use crate::base::ids::MarksId;
use crate::base::store::{Interner, Lease};

/// A set with more colours than this is not tracked, since interning every step of its growth would be quadratic.
/// It is left to the checks on the stored edges.
const TRACKED_COLOURS: usize = 100;

/// A cache starts afresh at this size.
const CACHE_ENTRIES: usize = 1 << 16;

/// The colours on the edges inside a set. Of a parity condition it keeps only the least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Summary(pub u32);

impl Summary {
    /// No edge at all. Most other values are one more than the number of an interned list.
    pub const ACYCLIC: Summary = Summary(0);
    const COLOURLESS: Summary = Summary(1);
    const UNTRACKED: Summary = Summary(u32::MAX);
}

/// What its summary says about a set.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Prospect {
    /// No cycle over these colours is accepting.
    Rejecting,
    /// A cycle through a part of the set may be accepting.
    Unclear,
    /// A cycle with all these colours is accepting.
    Accepting,
}

impl Condition {
    /// Colours that no accepting cycle has, in a set whose summary is `colours`. One is a `Fin` that the formula
    /// cannot do without, or the least of a parity condition, if that is odd.
    fn fatal_among(&self, colours: &[Colour]) -> Vec<Colour> {
        let is_odd = |colour: &Colour| self.parity_of(*colour).is_some_and(|range| (colour - range.start) % 2 == 1);
        let mut fatal = self.formula.within(colours).forbidden();
        fatal.extend(colours.iter().copied().filter(is_odd));
        fatal
    }

    /// The disjuncts of one conjunct of the formula, if each forbids some of `colours`, as Rabin pairs do. Every
    /// accepting cycle over `colours` satisfies one of them.
    fn cases_among(&self, colours: &[Colour]) -> Option<Vec<Case>> {
        let case = |formula: Acceptance| {
            let forbidden = formula.forbidden();
            (!forbidden.is_empty()).then_some(Case { formula, forbidden })
        };
        let conjuncts = self.formula.within(colours).operands(Op::And);
        conjuncts.iter().find_map(|conjunct| conjunct.operands(Op::Or).into_iter().map(case).collect())
    }
}

/// One way to satisfy a part of the condition.
pub(super) struct Case {
    formula: Acceptance,
    /// The sorted colours that rule it out.
    pub forbidden: Vec<Colour>,
}

/// False only if no subset of the sorted `colours` satisfies `formula`.
fn may_hold_within(formula: &Acceptance, colours: &[Colour]) -> bool {
    formula.evaluate(|atom| matches!(atom, Atom::Fin(_)) || colours.binary_search(&atom.colour()).is_ok())
}

/// Makes, joins and judges summaries for one worker, with caches in front of the shared table.
pub(super) struct Summaries<'g> {
    condition: &'g Condition,
    mark_sets: &'g Interner<MarksId>,
    table: Arc<Interner>,
    lease: Lease,
    colours: Vec<Colour>,
    of_marks: HashMap<MarksId, Summary>,
    joins: HashMap<(Summary, Summary), Summary>,
    prospects: HashMap<Summary, Prospect>,
    /// The last summary that `fatal` was asked about, and the answer.
    fatal: (Summary, Vec<Colour>),
    /// The work on long sets of colours and on the condition that no meter has counted yet.
    work: usize,
}

impl<'g> Summaries<'g> {
    pub fn new(shared: &Shared<'g>) -> Self {
        Summaries {
            condition: shared.condition,
            mark_sets: shared.mark_sets,
            table: Arc::clone(&shared.summaries),
            lease: Lease::default(),
            colours: Vec::new(),
            of_marks: HashMap::default(),
            joins: HashMap::default(),
            prospects: HashMap::default(),
            fatal: (Summary::UNTRACKED, Vec::new()),
            work: 0,
        }
    }

    #[inline]
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    /// The summary of one edge.
    #[inline]
    pub fn of_edge(&mut self, marks: MarksId) -> Result<Summary, Halt> {
        if marks == UNMARKED {
            return Ok(Summary::COLOURLESS);
        } else if let Some(&known) = self.of_marks.get(&marks) {
            return Ok(known);
        }
        self.colours.clear();
        self.mark_sets.read(marks, &mut self.colours);
        self.work += self.colours.len();
        let summary = self.intern()?;
        Ok(remember(&mut self.of_marks, marks, summary))
    }

    /// The summary of the edges of both.
    #[inline]
    pub fn join(&mut self, first: Summary, second: Summary) -> Result<Summary, Halt> {
        let (low, high) = (first.min(second), first.max(second));
        if low <= Summary::COLOURLESS || low == high || high == Summary::UNTRACKED {
            return Ok(high);
        }
        self.joins.get(&(low, high)).copied().map_or_else(|| self.join_lists(low, high), Ok)
    }

    #[cold]
    fn join_lists(&mut self, low: Summary, high: Summary) -> Result<Summary, Halt> {
        self.colours.clear();
        self.table.read(low.0 - 1, &mut self.colours);
        self.table.read(high.0 - 1, &mut self.colours);
        self.colours.sort();
        let summary = self.intern()?;
        Ok(remember(&mut self.joins, (low, high), summary))
    }

    fn intern(&mut self) -> Result<Summary, Halt> {
        let condition = self.condition;
        self.colours
            .dedup_by(|later, kept| later == kept || condition.parity_of(*kept).is_some_and(|p| p.contains(later)));
        if self.colours.len() > TRACKED_COLOURS {
            return Ok(Summary::UNTRACKED);
        }
        Ok(Summary(self.table.intern(&mut self.lease, &self.colours)? + 1))
    }

    /// Whether an edge with these `marks` has none of the sorted `avoided` colours.
    pub fn avoids(&mut self, marks: MarksId, avoided: &[Colour]) -> bool {
        self.colours.clear();
        self.mark_sets.read(marks, &mut self.colours);
        self.work += self.colours.len();
        are_disjoint(&self.colours, avoided)
    }

    /// Some colours of a set with edges that none of its accepting cycles has.
    pub fn fatal(&mut self, summary: Summary) -> &[Colour] {
        if self.fatal.0 != summary {
            let condition = self.condition;
            self.fatal = (summary, self.colours(summary).map_or(Vec::new(), |colours| condition.fatal_among(colours)));
        }
        &self.fatal.1
    }

    /// Cases that together cover the accepting cycles of a set with edges, and each leave out some of its colours.
    pub fn cases(&mut self, summary: Summary) -> Option<Vec<Case>> {
        let condition = self.condition;
        condition.cases_among(self.colours(summary)?)
    }

    /// False only if no cycle of a set with edges satisfies `case`.
    pub fn admits(&mut self, summary: Summary, case: &Case) -> bool {
        self.colours(summary).is_none_or(|colours| may_hold_within(&case.formula, colours))
    }

    /// The colours of a summary that has edges, if they are tracked.
    fn colours(&mut self, summary: Summary) -> Option<&[Colour]> {
        (summary != Summary::UNTRACKED).then(|| {
            self.colours.clear();
            self.table.read(summary.0 - 1, &mut self.colours);
            &self.colours[..]
        })
    }

    /// What `summary` says about the cycles of its set.
    #[inline]
    pub fn prospect(&mut self, summary: Summary) -> Prospect {
        if summary == Summary::ACYCLIC {
            return Prospect::Rejecting;
        } else if let Some(&known) = self.prospects.get(&summary) {
            return known;
        }
        let condition = self.condition;
        self.work += 2 * condition.formula.size();
        let prospect = match self.colours(summary) {
            Some(colours) if condition.accepts(colours) => Prospect::Accepting,
            Some(colours) if !may_hold_within(&condition.formula, colours) => Prospect::Rejecting,
            _ => Prospect::Unclear,
        };
        remember(&mut self.prospects, summary, prospect)
    }
}

fn remember<K: Eq + std::hash::Hash, V: Copy>(cache: &mut HashMap<K, V>, key: K, value: V) -> V {
    if cache.len() == CACHE_ENTRIES {
        cache.clear();
    }
    cache.insert(key, value);
    value
}
