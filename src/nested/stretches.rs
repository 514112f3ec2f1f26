//! Finds the summaries of all matched stretches of the left side, by a fixpoint that takes procedures before their callers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::left::{Left, Transition};
use super::member::Member;
use super::summaries::{Operation, Summaries, SummaryId};
use crate::automaton::Action;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::base::options::{Options, Shortcut};

/// A path of the left side whose calls and returns match. It is *matched* if it goes from a call to that call's return, and
/// otherwise starts at the target of a call.
pub(super) struct Stretch<'a> {
    pub from: StateId,
    pub to: StateId,
    pub marks: u64,
    pub summary: SummaryId,
    pub length: u64,
    pub parts: Parts<'a>,
    phase: Phase,
}

/// How a path was made. The numbers are those of earlier stretches.
#[derive(Clone, Copy)]
pub(super) enum Parts<'a> {
    Empty,
    Extended(usize, &'a Transition),
    /// The second is matched.
    Joined(usize, usize),
    Matched {
        call: &'a Transition,
        inner: usize,
        exit: &'a Transition,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Waiting,
    Done,
    /// Another has taken its place. It may still be a part of others.
    Dropped,
}

impl Stretch<'_> {
    fn is_matched(&self) -> bool {
        matches!(self.parts, Parts::Matched { .. })
    }
}

/// The numbers of some stretches.
type List = SmallVec<[usize; 2]>;

pub(super) struct Stretches<'a> {
    pub all: Vec<Stretch<'a>>,
    pub summaries: Summaries,
    /// The finished matched ones, by their first state.
    matched_from: Vec<List>,
    /// Whether each summary is that of its path, and no meet.
    pub is_exact: bool,
}

impl<'a> Stretches<'a> {
    /// At most `width` summaries are kept for the same ends and marks.
    pub fn find(
        left: &'a Left,
        members: &mut [Member],
        width: usize,
        options: &Options,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let lists = vec![List::new(); left.postorder.len()];
        let mut summaries = Summaries::default();
        let summary = summaries.make(Operation::Empty, members, meter)?;
        let found = Stretches { all: Vec::new(), summaries, matched_from: lists.clone(), is_exact: true };
        let (compares, (kept, waiting)) = (options.takes(Shortcut::Antichains), Default::default());
        let mut search = Search { left, members, width, compares, found, ending_in: lists, kept, waiting };
        let calls = left.automaton.transitions.items().iter().filter(|it| it.action == Action::Call);
        for entry in calls.filter(|call| left.postorder[call.source].is_some()).map(|call| call.target) {
            let (parts, phase) = (Parts::Empty, Phase::Waiting);
            search.add(Stretch { from: entry, to: entry, marks: 0, summary, length: 0, parts, phase }, meter)?;
        }
        while let Some((_, _, Reverse(number))) = search.waiting.pop() {
            search.finish(number, meter)?;
        }
        Ok(search.found)
    }

    /// The numbers of the matched stretches from `state` that are still kept.
    pub fn matched_from(&self, state: StateId) -> List {
        self.kept(&self.matched_from[state])
    }

    /// All that are still kept, each with whether it is matched.
    pub fn survivors(&self) -> impl Iterator<Item = (&Stretch<'a>, bool)> {
        self.all.iter().filter(|stretch| stretch.phase != Phase::Dropped).map(|stretch| (stretch, stretch.is_matched()))
    }

    fn kept(&self, numbers: &[usize]) -> List {
        numbers.iter().copied().filter(|&number| self.all[number].phase != Phase::Dropped).collect()
    }
}

/// Matched stretches come first, then those of the lowest procedure, and of those the one that ends earliest. The last is its number.
type Urgency = (Reverse<Option<u32>>, Option<u32>, Reverse<usize>);

struct Search<'a, 'm> {
    left: &'a Left,
    members: &'m mut [Member],
    width: usize,
    compares: bool,
    found: Stretches<'a>,
    /// The finished stretches that are not matched, by their last state.
    ending_in: Vec<List>,
    /// Those that have not been dropped, by their ends and by whether they are matched.
    kept: HashMap<(StateId, StateId, bool), List>,
    waiting: BinaryHeap<Urgency>,
}

impl<'a> Search<'a, '_> {
    /// Continues a stretch in each way that the finished ones allow.
    fn finish(&mut self, number: usize, meter: &mut Meter) -> Result<(), Halt> {
        let (stretch, automaton) = (&mut self.found.all[number], &self.left.automaton);
        if stretch.phase == Phase::Dropped {
            return Ok(());
        }
        stretch.phase = Phase::Done;
        let (from, to) = (stretch.from, stretch.to);
        let mut continuations = Vec::new();
        if stretch.is_matched() {
            self.found.matched_from[from].push(number);
            self.ending_in[from] = self.found.kept(&self.ending_in[from]);
            continuations.extend(self.ending_in[from].iter().map(|&first| Parts::Joined(first, number)));
        } else {
            self.ending_in[to].push(number);
            self.found.matched_from[to] = self.found.matched_from(to);
            continuations.extend(self.found.matched_from[to].iter().map(|&second| Parts::Joined(number, second)));
            for step in &automaton.transitions[to] {
                meter.tick(8)?;
                match step.action {
                    Action::Internal => continuations.push(Parts::Extended(number, step)),
                    Action::Call => {}
                    Action::Return(caller) => {
                        let calls = automaton.doing(caller, Action::Call);
                        meter.tick(calls.len())?;
                        let calls = calls.iter().filter(|call| call.target == from);
                        continuations.extend(calls.map(|call| Parts::Matched { call, inner: number, exit: step }));
                    }
                }
            }
        }
        for parts in continuations {
            if let Some(stretch) = self.made_of(parts, meter)? {
                self.add(stretch, meter)?;
            }
        }
        Ok(())
    }

    /// There is none if a part has been dropped, since what took its place will be continued instead.
    fn made_of(&mut self, parts: Parts<'a>, meter: &mut Meter) -> Result<Option<Stretch<'a>>, Halt> {
        let kept = |number: usize| Some(&self.found.all[number]).filter(|stretch| stretch.phase != Phase::Dropped);
        let (Parts::Extended(first, _) | Parts::Joined(first, _) | Parts::Matched { inner: first, .. }) = parts else {
            return Ok(None);
        };
        let Some(first) = kept(first) else { return Ok(None) };
        let (from, to, marks, length, operation) = match parts {
            Parts::Empty => return Ok(None),
            Parts::Extended(_, step) => {
                (first.from, step.target, step.marks, 1, Operation::Extended(first.summary, step.letter))
            }
            Parts::Joined(_, second) => {
                let Some(second) = kept(second) else { return Ok(None) };
                (first.from, second.to, second.marks, second.length, Operation::Joined(first.summary, second.summary))
            }
            Parts::Matched { call, exit, .. } => {
                let operation = Operation::Matched { call: call.letter, inner: first.summary, exit: exit.letter };
                (call.source, exit.target, call.marks | exit.marks, 2, operation)
            }
        };
        let (marks, length) = (first.marks | marks, first.length.saturating_add(length));
        let summary = self.found.summaries.make(operation, self.members, meter)?;
        Ok(Some(Stretch { from, to, marks, summary, length, parts, phase: Phase::Waiting }))
    }

    fn add(&mut self, mut new: Stretch<'a>, meter: &mut Meter) -> Result<(), Halt> {
        meter.tick(40)?;
        let key = (new.from, new.to, new.is_matched());
        let mut rivals = self.kept.get(&key).cloned().unwrap_or_default();
        for &rival in &rivals {
            if self.replaces(&self.found.all[rival], &new, meter)? {
                // Nothing has been built on a stretch that waits, so it can still take a shorter path.
                let old = &mut self.found.all[rival];
                if old.phase == Phase::Waiting
                    && new.length < old.length
                    && (new.marks, new.summary) == (old.marks, old.summary)
                {
                    *old = new;
                }
                return Ok(());
            }
        }
        self.drop_replaced(&mut rivals, &new, meter)?;
        let mut alike = rivals.iter().map(|&rival| &self.found.all[rival]).filter(|rival| rival.marks == new.marks);
        if let Some(rival) = alike.nth(self.width - 1) {
            let meet = Operation::Meet(new.summary, rival.summary);
            new.summary = self.found.summaries.make(meet, self.members, meter)?;
            if rival.length < new.length {
                (new.length, new.parts) = (rival.length, rival.parts);
            }
            self.found.is_exact = false;
            self.drop_replaced(&mut rivals, &new, meter)?;
        }
        let (number, postorder) = (self.found.all.len(), &self.left.postorder);
        let procedure = postorder[new.from].filter(|_| !new.is_matched());
        self.waiting.push((Reverse(procedure), postorder[new.to], Reverse(number)));
        rivals.push(number);
        self.kept.insert(key, rivals);
        self.found.all.push(new);
        Ok(())
    }

    fn drop_replaced(&mut self, rivals: &mut List, new: &Stretch, meter: &mut Meter) -> Result<(), Halt> {
        for rival in std::mem::take(rivals) {
            if self.replaces(new, &self.found.all[rival], meter)? {
                self.found.all[rival].phase = Phase::Dropped;
            } else {
                rivals.push(rival);
            }
        }
        Ok(())
    }

    /// [`Shortcut::Antichains`]: `x` can stand for `y`, which has the same ends, if it has at least the marks and at most the
    /// triples (Doveri, Ganty and Hadži-Đokić, TACAS 2023). With `x` in the place of `y`, the left side still accepts, and the
    /// right side has no new run. So a counterexample stays one.
    fn replaces(&self, x: &Stretch, y: &Stretch, meter: &mut Meter) -> Result<bool, Halt> {
        meter.tick(2)?;
        if !self.compares || y.marks & !x.marks != 0 {
            return Ok(x.marks == y.marks && x.summary == y.summary);
        }
        self.found.summaries.is_subset(x.summary, y.summary, self.members, meter)
    }
}
