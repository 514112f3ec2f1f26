//! The known part of a left side on demand, and the order in which it grows.
//!
//! A counterexample needs a path to the fault and then a cycle. Breadth-first search finds the first, and in a wide system hardly
//! ever closes a long cycle. So half of the questions go to *dives*: paths from the states that are nearest to the start, each
//! until it meets itself or an earlier one.

use std::ops::Range;

use bitvec::prelude::BitVec;

use super::LazyAutomaton;
use super::numbered::Numbered;
use crate::automaton::typed::{Condition, Edge, Label};
use crate::automaton::{AlphabetKind, Colour, Explicit};
use crate::base::budget::Meter;
use crate::base::error::{Halt, called_back};
use crate::format::Builder;

/// A dive ends after so many steps, times the square root of the questions of its round.
const DIVE_LENGTH: usize = 8;

pub(crate) struct Explorer<'a, A: LazyAutomaton> {
    source: &'a mut A,
    numbered: Numbered<A::State>,
    builder: Builder,
    condition: Condition,
    /// A mark above all that the condition and the edges have.
    free_mark: Colour,
    /// Whether the first edge is still to tell the kind of letters.
    is_kind_open: bool,
    /// Where the targets of each state lie in `targets`, once it has been asked about.
    rows: Vec<Option<Range<usize>>>,
    targets: Vec<u32>,
    /// States in breadth-first order. The search has been through the first `visited`.
    queue: Vec<u32>,
    visited: usize,
    is_queued: BitVec,
    asked: usize,
    rounds: u64,
}

impl<'a, A: LazyAutomaton> Explorer<'a, A> {
    /// Knows nothing, and has asked nothing. `kind` is that of the other operands, if there are any.
    pub fn new(source: &'a mut A, kind: Option<AlphabetKind>) -> Self {
        Explorer {
            source,
            numbered: Numbered::new(),
            builder: Builder::on_demand(kind.unwrap_or(AlphabetKind::Propositions)),
            condition: Condition::constant(false),
            free_mark: 0,
            is_kind_open: kind.is_none(),
            rows: Vec::new(),
            targets: Vec::new(),
            queue: Vec::new(),
            visited: 0,
            is_queued: BitVec::new(),
            asked: 0,
            rounds: 0,
        }
    }

    /// The caller's state for each number.
    pub fn states(&self) -> &[A::State] {
        &self.numbered.states
    }

    /// The states whose edges are known.
    pub fn asked(&self) -> usize {
        self.asked
    }

    /// For each state, whether its edges are still to be asked for.
    pub fn unexplored(&self) -> Vec<bool> {
        self.rows.iter().map(Option::is_none).collect()
    }

    pub fn is_complete(&self) -> bool {
        self.rounds > 0 && self.asked == self.rows.len()
    }

    /// Asks about as many states again as it has so far.
    pub fn grow(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        if self.rounds == 0 {
            self.start(meter)?;
        }
        self.rounds += 1;
        let (before, questions) = (self.asked, self.asked.max(1));
        self.widen(before + questions.div_ceil(2), meter)?;
        self.dive(before + questions, DIVE_LENGTH * questions.isqrt(), meter)?;
        self.widen(before + questions, meter)
    }

    /// The known part.
    pub fn known(&self, meter: &mut Meter) -> Result<Explicit, Halt> {
        Ok(self.copy(meter)?.explicit()?)
    }

    /// The known part, in which each state that was not asked about accepts every word. It accepts all that the whole does. Over
    /// symbols there is no such automaton, since more of them may come.
    pub fn upper_bound(&self, meter: &mut Meter) -> Result<Option<Explicit>, Halt> {
        if self.builder.alphabet_kind() == AlphabetKind::Symbols {
            return Ok(None);
        }
        let (mut builder, anything) = (self.copy(meter)?, Label::constant(true));
        builder.set_condition(self.condition.clone() | Condition::inf(self.free_mark));
        for (_, state) in self.rows.iter().zip(0..).filter(|(row, _)| row.is_none()) {
            meter.tick(20)?;
            builder.add_labelled_edge(state, &anything, state, &[self.free_mark])?;
        }
        // That fails only if the one more mark is one too many.
        Ok(builder.explicit().ok())
    }

    fn copy(&self, meter: &mut Meter) -> Result<Builder, Halt> {
        meter.reserve(40 * (self.targets.len() + self.rows.len()))?;
        meter.tick(4 * (self.targets.len() + self.rows.len())).map(|()| self.builder.clone())
    }

    fn start(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        self.condition = called_back(meter.budget().exhausted(), || Ok(self.source.condition()))?;
        self.free_mark = self.condition.highest_set().map_or(0, |set| set.saturating_add(1));
        self.builder.set_condition(self.condition.clone());
        for state in called_back(meter.budget().exhausted(), || self.source.initial())? {
            meter.tick(20)?;
            let state = self.number(state)?;
            self.builder.add_initial(state)?;
            self.enqueue(state);
        }
        Ok(())
    }

    /// Goes on breadth first until `goal` states are known.
    fn widen(&mut self, goal: usize, meter: &mut Meter) -> Result<(), Halt> {
        while let Some(&state) = self.queue.get(self.visited).filter(|_| self.asked < goal) {
            self.row(state, meter)?.for_each(|place| self.enqueue(self.targets[place]));
            self.visited += 1;
        }
        Ok(())
    }

    /// A dive takes the edge at the same place in each state, which in most systems lets one process run alone. That is the first
    /// edge in every other round.
    fn dive(&mut self, goal: usize, longest: usize, meter: &mut Meter) -> Result<(), Halt> {
        let (mut is_passed, mut rng) = (BitVec::<usize>::new(), fastrand::Rng::with_seed(self.rounds));
        for start in 0..self.visited {
            let (mut state, choice) =
                (self.queue[start], if self.rounds.is_multiple_of(2) { 0 } else { rng.usize(..) });
            for _ in 0..longest {
                is_passed.resize(self.rows.len(), false);
                if self.asked >= goal || is_passed.replace(state as usize, true) {
                    break;
                }
                let row = self.row(state, meter)?;
                let Some(place) = choice.checked_rem(row.len()) else { break };
                state = self.targets[row.start + place];
            }
        }
        Ok(())
    }

    /// Where the targets of `state` lie. The caller is asked if they are not known.
    fn row(&mut self, state: u32, meter: &mut Meter) -> Result<Range<usize>, Halt> {
        meter.tick(10)?;
        if let Some(known) = &self.rows[state as usize] {
            return Ok(known.clone());
        }
        let (asked, start) = (&self.numbered.states[state as usize], self.targets.len());
        for Edge { label, target, marks } in called_back(meter.budget().exhausted(), || self.source.successors(asked))?
        {
            meter.tick(50)?;
            if label.admits_nothing() {
                continue;
            }
            if std::mem::take(&mut self.is_kind_open) && label.symbols().is_some() {
                self.builder.read_symbols();
            }
            let target = self.number(target)?;
            self.builder.add_labelled_edge(state, &label, target, &marks)?;
            self.free_mark = marks.iter().map(|mark| mark.saturating_add(1)).fold(self.free_mark, Colour::max);
            self.targets.push(target);
        }
        self.asked += 1;
        Ok(self.rows[state as usize].insert(start..self.targets.len()).clone())
    }

    fn number(&mut self, state: A::State) -> Result<u32, Halt> {
        let number = self.numbered.number(state)?;
        if number as usize == self.rows.len() {
            self.builder.add_state();
            self.rows.push(None);
            self.is_queued.push(false);
        }
        Ok(number)
    }

    fn enqueue(&mut self, state: u32) {
        self.queue.extend((!self.is_queued.replace(state as usize, true)).then_some(state));
    }
}
