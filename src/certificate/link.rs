//! Writes one link: the graph that a strategy spans from the initial states of the left side.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::formulas::Formulas;
use super::naming::{Members, Named};
use super::strategy::{Config, PositionId, Reading, Reply, SlotKey, Strategy};
use super::text::Draft;
use crate::alphabet::Sampler;
use crate::automaton::{Colour, Edge, Slot};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, MarksId, StateId};
use crate::base::store::{ListSet, PairSet};
use crate::complement::union::Union;
use crate::product::Left;

/// The position beside a state that accepts nothing. It needs no state of the right side. Those of a strategy are
/// counted from the next one.
const USELESS: PositionId = PositionId::ZERO;

/// The left side of a link.
pub(super) struct Subject<'s> {
    pub operand: &'s Named<'s>,
    /// The automaton that the strategy plays against.
    pub played: &'s dyn Left,
    /// If that is trimmed: the whole, and the origin there of each of its states.
    pub trimmed_from: Option<(&'s dyn Left, &'s [StateId])>,
}

/// What all links of a goal are written with.
pub(super) struct Pen<'p> {
    pub draft: &'p mut Draft,
    pub formulas: Formulas<'p>,
    pub sampler: Sampler,
}

/// A configuration that is written.
#[derive(Clone)]
struct Written {
    number: u32,
    /// The number of each run slot, and its state, in order.
    runs: SmallVec<[(u32, StateId); 1]>,
}

/// The tables of one link.
struct Link<'l, 'p> {
    pen: &'l mut Pen<'p>,
    right: &'l Union,
    members: &'l Members<'l>,
    /// By member, whether it is a run slot, and key.
    slots: HashMap<(u32, bool, SlotKey), u32>,
    sets: ListSet<u32, StateId>,
    configs: ListSet<u32>,
    positions: Vec<Option<Written>>,
    /// The numbers of the sets of colours of the left side, and of each member.
    left_colours: HashMap<MarksId, u32>,
    right_colours: HashMap<(u32, MarksId), u32>,
    /// The steps of the current node.
    steps: Vec<Step>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    target: StateId,
    colours: u32,
    /// Each run slot that is kept, and the colours of its edge.
    runs: SmallVec<[[u32; 2]; 1]>,
    /// The marks of the one edge that it rests on, if it does.
    sole_edge: Option<MarksId>,
    formula: u32,
}

/// Writes that `subject` is included in `right`, whose states the certificate knows as `members`.
pub(super) fn write_link(
    subject: Subject,
    strategy: &mut dyn Strategy,
    (right, members): (&Union, &Members),
    pen: &mut Pen,
    meter: &mut Meter,
) -> Result<(), Halt> {
    Members::put_heading("link ", subject.operand, &members.operands, pen.draft);
    let (slots, sets, configs, positions, left_colours, right_colours, steps) = Default::default();
    let link = &mut Link { pen, right, members, slots, sets, configs, positions, left_colours, right_colours, steps };
    let (whole, origins) = subject.trimmed_from.unzip();
    let mut is_useful = vec![false; whole.and_then(Left::extent).map_or(0, |extent| extent.states)];
    origins.into_iter().flatten().for_each(|&state| is_useful[state] = true);

    // A useless node has a state of the whole, and any other one of the automaton that is played against.
    let mut nodes = PairSet::<StateId, PositionId>::default();
    for &state in subject.played.initial() {
        meter.tick(20)?;
        nodes.intern((state, strategy.start(state, meter)?.plus(1)))?;
    }
    let useless = whole.iter().flat_map(|whole| whole.initial()).filter(|&&state| !is_useful[state]);
    useless.into_iter().try_for_each(|&state| nodes.intern((state, USELESS)).map(drop))?;
    link.pen.draft.put("start").numbers(0..ids::checked(nodes.len())?).end_line();

    let (mut edges, mut replies, mut number) = (Vec::new(), Vec::<Reply>::new(), 0);
    while let Some(&(state, position)) = nodes.get(number as usize) {
        let origin = origins.filter(|_| position != USELESS).map_or(state, |origins| origins[state]);
        let source = link.written(position, strategy, meter)?;
        replies.clear();
        if let Some(own) = position.index().checked_sub(1).map(PositionId::new) {
            strategy.replies((state, own), subject.played.edges(state, &mut edges, meter)?, &mut replies, meter)?;
        }
        for reply in &replies {
            meter.tick(40)?;
            let target = nodes.intern((reply.edge.target, reply.position.plus(1)))?.0;
            let runs = link.runs(&source, reply, strategy, meter)?;
            let formula =
                link.pen.formulas.of(reply.reading.recoded(right.recoding.as_deref()), link.pen.draft, meter)?;
            let colours = link.left_colours(&subject, reply.edge.marks)?;
            link.steps.push(Step { target, colours, runs, sole_edge: reply.marks, formula });
        }
        if let Some(whole) = whole.filter(|_| origins.is_some_and(|kept| kept.len() < is_useful.len())) {
            for edge in whole.edges(origin, &mut edges, meter)?.iter().filter(|edge| !is_useful[edge.target]) {
                meter.tick(40)?;
                let (target, colours) =
                    (nodes.intern((edge.target, USELESS))?.0, link.left_colours(&subject, edge.marks)?);
                link.steps.push(Step {
                    target,
                    colours,
                    runs: SmallVec::new(),
                    sole_edge: None,
                    formula: link.pen.formulas.truth,
                });
            }
        }
        link.put_node([number, subject.operand.number(origin), source.number])?;
        number += 1;
    }
    Ok(())
}

impl Link<'_, '_> {
    /// Writes a node and its steps. Those that rest on one edge and differ only in their letters become one.
    fn put_node(&mut self, node: [u32; 3]) -> Result<(), Halt> {
        let Pen { draft, formulas, .. } = self.pen;
        self.steps.sort_unstable();
        self.steps.dedup();
        draft.put("node").numbers(node).end_line();
        let is_alike = |x: &Step, y: &Step| {
            x.sole_edge.is_some() && (x.target, x.colours, x.sole_edge) == (y.target, y.colours, y.sole_edge)
        };
        for group in self.steps.chunk_by(is_alike) {
            let formula =
                formulas.any_of(&SmallVec::<[u32; 8]>::from_iter(group.iter().map(|step| step.formula)), draft)?;
            let line = draft.put("step").numbers([formula, group[0].colours, group[0].target.raw()]);
            group[0]
                .runs
                .iter()
                .fold(line, |line, &[slot, colours]| line.joined(" ", slot).joined("=", colours))
                .end_line();
        }
        self.steps.clear();
        Ok(())
    }

    fn left_colours(&mut self, subject: &Subject, marks: MarksId) -> Result<u32, Halt> {
        if let Some(&known) = self.left_colours.get(&marks) {
            return Ok(known);
        }
        let mut colours = Vec::new();
        subject.played.colours(marks, &mut colours);
        Ok(*self.left_colours.entry(marks).or_insert(subject.operand.colours(&colours, self.pen.draft)?))
    }

    /// The run slots of `source` that `reply` keeps, each with the colours of its edge.
    fn runs(
        &mut self,
        source: &Written,
        reply: &Reply,
        strategy: &mut dyn Strategy,
        meter: &mut Meter,
    ) -> Result<SmallVec<[[u32; 2]; 1]>, Halt> {
        let mut kept = SmallVec::new();
        if source.runs.is_empty() {
            return Ok(kept);
        }
        let target = self.written(reply.position.plus(1), strategy, meter)?;
        for &(slot, from) in &source.runs {
            meter.tick(20)?;
            let Ok(place) = target.runs.binary_search_by_key(&slot, |run| run.0) else { continue };
            let letters = match &reply.reading {
                Reading::Label(letter) => std::slice::from_ref(letter),
                Reading::Sample(sample) => self.pen.sampler.enabled(*sample),
            };
            let mut edges = letters.iter().flat_map(|&letter| self.right.graph.edges_on(from, letter));
            let found = || edges.find(|edge: &&Edge| edge.target == target.runs[place].1).map(|edge| edge.marks);
            let Some(marks) = reply.marks.or_else(found) else { continue };
            let (member, operand, _) = self.members.locate(from);
            let colours = match self.right_colours.get(&(member, marks)) {
                Some(&known) => known,
                None => operand.colours(self.right.marks.get(marks), self.pen.draft)?,
            };
            self.right_colours.insert((member, marks), colours);
            kept.push([slot, colours]);
        }
        Ok(kept)
    }

    /// The configuration at `position`, which is written if it is new.
    fn written(
        &mut self,
        position: PositionId,
        strategy: &mut dyn Strategy,
        meter: &mut Meter,
    ) -> Result<Written, Halt> {
        if self.positions.len() <= position.index() {
            meter.tick(position.index() - self.positions.len())?;
            self.positions.resize(position.index() + 1, None);
        }
        if let Some(known) = &self.positions[position] {
            return Ok(known.clone());
        }
        let config = match position.index().checked_sub(1) {
            Some(own) => strategy.config(PositionId::new(own))?,
            None => Config { reached: Vec::new(), slots: Vec::new() },
        };
        let written = self.put_config(config, meter)?;
        Ok(self.positions[position].insert(written).clone())
    }

    fn put_config(&mut self, Config { reached, slots }: Config, meter: &mut Meter) -> Result<Written, Halt> {
        // Each slot that has a state, as its number, its member's place, and its value.
        let (mut values, mut runs) = (Vec::<(u32, u32, SmallVec<[u32; 3]>)>::new(), SmallVec::new());
        for (key, slot) in slots {
            meter.tick(30)?;
            let Some(state) = slot.first_state() else { continue };
            let (member, _, own) = self.members.locate(state);
            let number = self.slot(member, matches!(slot, Slot::Run(_)), key)?;
            let value = match slot {
                Slot::Run(_) => SmallVec::from_slice(&[own]),
                Slot::Breakpoint { states, good, colour } => {
                    [self.set(states, meter)?, self.set(good, meter)?, colour].into()
                }
            };
            runs.extend((value.len() == 1).then_some((number, state)));
            values.push((number, member, value));
        }
        runs.sort_unstable();
        let reached = self.set(reached, meter)?;
        let words = values.iter().flat_map(|(slot, _, value)| [slot].into_iter().chain(value)).chain([&reached]);
        let (number, is_new) = self.configs.intern(&Vec::from_iter(words.copied()))?;
        if is_new {
            let draft = self.pen.draft.put("config").numbers([number, reached]);
            for (slot, member, value) in values {
                draft.joined(" ", slot).joined("=", value[0]);
                if let [_, good, colour] = value[..] {
                    self.members.operands[member as usize].put_colour("/", colour, draft.joined("/", good));
                }
            }
            draft.end_line();
        }
        Ok(Written { number, runs })
    }

    fn slot(&mut self, member: u32, is_run: bool, key: SlotKey) -> Result<u32, Halt> {
        let (fresh, draft) = (ids::checked(self.slots.len())?, &mut *self.pen.draft);
        Ok(*self.slots.entry((member, is_run, key)).or_insert_with_key(|(.., key)| {
            draft.joined("slot ", fresh).joined(if is_run { " run " } else { " breakpoint " }, member);
            let banned: &[Colour] = key.banned.as_deref().unwrap_or_default();
            banned.iter().for_each(|&colour| self.members.operands[member as usize].put_colour(" ", colour, draft));
            draft.end_line();
            fresh
        }))
    }

    fn set(&mut self, mut states: Vec<StateId>, meter: &mut Meter) -> Result<u32, Halt> {
        meter.tick(15 + 6 * states.len())?;
        states.sort_unstable();
        let (number, is_new) = self.sets.intern(&states)?;
        if is_new {
            let draft = self.pen.draft.joined("set ", number);
            for state in states {
                match self.members.locate(state) {
                    (0, _, own) => draft.joined(" ", own),
                    (member, _, own) => draft.joined(" ", member).joined(":", own),
                };
            }
            draft.end_line();
        }
        Ok(number)
    }
}
