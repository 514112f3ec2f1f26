//! What a word does to a whole union: one relation for each member.
//!
//! A program has many paths and few summaries. So each is stored once and each operation is worked out once, and a path costs
//! the same however many members there are.

use foldhash::HashMap;

use super::member::Member;
use super::relations::RelationId;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LetterId;
use crate::base::store::ListSet;

pub(super) type SummaryId = u32;

/// How a summary is made.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    /// That of the empty stretch.
    Empty,
    /// That of an internal letter, or of a call that never returns.
    Letter(LetterId),
    /// A stretch with one more internal letter.
    Extended(SummaryId, LetterId),
    /// One word after another.
    Joined(SummaryId, SummaryId),
    /// A stretch between a call and its return, with both of those.
    Matched { call: LetterId, inner: SummaryId, exit: LetterId },
    /// The triples that both have.
    Meet(SummaryId, SummaryId),
    /// Without the triples that the closure would bring back. They would only slow the flat check.
    Greatest(SummaryId),
}

/// The summaries of one list of members.
#[derive(Default)]
pub(super) struct Summaries {
    all: ListSet<SummaryId, RelationId>,
    results: HashMap<Operation, SummaryId>,
}

impl Summaries {
    /// The relation of each member.
    pub fn get(&self, summary: SummaryId) -> &[RelationId] {
        self.all.get(summary)
    }

    pub fn make(&mut self, operation: Operation, members: &mut [Member], meter: &mut Meter) -> Result<SummaryId, Halt> {
        meter.tick(6)?;
        if let Some(&known) = self.results.get(&operation) {
            return Ok(known);
        }
        meter.tick(20 + 2 * members.len())?;
        let relations = members.iter_mut().enumerate().map(|(place, member)| {
            let its = |summary| self.all.get(summary)[place];
            match operation {
                Operation::Empty => Ok(member.empty()),
                Operation::Letter(letter) => Ok(member.on_letter[letter]),
                Operation::Extended(x, letter) => member.extended(its(x), letter, meter),
                Operation::Joined(x, y) => member.relations.compose(its(x), its(y), meter),
                Operation::Matched { call, inner, exit } => member.matched(call, its(inner), exit, meter),
                Operation::Meet(x, y) => member.relations.meet(its(x), its(y), meter),
                Operation::Greatest(x) => member.greatest(its(x), meter),
            }
        });
        let relations = relations.collect::<Result<Vec<_>, _>>()?;
        Ok(*self.results.entry(operation).or_insert(self.all.intern(&relations)?.0))
    }

    /// Whether `y` implies each triple of `x`.
    pub fn is_subset(&self, x: SummaryId, y: SummaryId, members: &[Member], meter: &mut Meter) -> Result<bool, Halt> {
        if x == y {
            return Ok(true);
        }
        meter.tick(members.len() / 2)?;
        for ((member, &x), &y) in members.iter().zip(self.get(x)).zip(self.get(y)) {
            if x != y && !member.relations.is_subset(x, y, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
