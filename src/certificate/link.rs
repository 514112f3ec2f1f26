//! Writes one link: the graph that a strategy spans from the initial states of the left side.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::formulas::Formulas;
use super::naming::{Members, Named};
use super::strategy::{Config, LinkNode, PositionId, Reply, SlotKey, StepLetters, Strategy};
use super::text::Draft;
use crate::alphabet::Sampler;
use crate::automaton::{Colour, Edge, Slot};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, MarksId, SampleId, StateId};
use crate::base::store::{ListSet, PairSet};
use crate::product::Left;

/// The position beside a state that accepts nothing. It needs no state of the right side. Those of a strategy are
/// counted from the next one.
const USELESS: PositionId = PositionId::ZERO;

/// The left side of a link.
pub(super) struct LinkLeft<'s> {
    pub operand: &'s Named<'s>,
    /// The automaton that the strategy plays against.
    pub played: &'s dyn Left,
    /// If that is trimmed: the whole, and the origin there of each of its states.
    pub trimmed_from: Option<(&'s dyn Left, &'s [StateId])>,
}

/// What all links of a goal are written with.
pub(super) struct GoalWriter<'p> {
    pub draft: &'p mut Draft,
    pub formulas: Formulas<'p>,
    pub sampler: Sampler,
}

/// A configuration that is written.
#[derive(Clone)]
struct WrittenConfig {
    number: u32,
    /// The number of its set H.
    reached: u32,
    /// The number of each run slot, and its state, in order.
    runs: SmallVec<[(u32, StateId); 1]>,
}

/// The tables of the link that is being written.
struct LinkWriter<'l, 'p> {
    writer: &'l mut GoalWriter<'p>,
    members: &'l Members<'l>,
    /// By member, whether it is a run slot, and key.
    slots: HashMap<(u32, bool, SlotKey), u32>,
    sets: ListSet<u32, StateId>,
    configs: ListSet<u32>,
    positions: Vec<Option<WrittenConfig>>,
    /// The numbers of the sets of colours of the left side, and of each member.
    left_colours: HashMap<MarksId, u32>,
    right_colours: HashMap<(u32, MarksId), u32>,
    /// The edges that lead from one set H into another on a sample, each as its source, target and marks.
    supports: ListSet<u32>,
    known_supports: HashMap<(u32, SampleId, u32), u32>,
    /// The steps of the current node.
    steps: Vec<Step>,
}

/// A step before it is written. The order of the fields brings together those that can become one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    target: StateId,
    colours: u32,
    /// Each run slot that is kept, and the colours of its edge.
    runs: SmallVec<[[u32; 2]; 1]>,
    support: Support,
    formula: u32,
}

/// The edges of the right side that a step rests on. Each of them reads all the letters of the steps that rest on it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Support {
    /// One with these marks.
    Edge(MarksId),
    /// Those that read a sample, into the set H of a position.
    Sample(SampleId, PositionId),
    /// The same by its number, which is worked out only if it may save a step.
    Listed(u32),
    Unknown,
}

impl Step {
    fn is_parallel(&self, other: &Step) -> bool {
        (self.target, self.colours, &self.runs) == (other.target, other.colours, &other.runs)
    }
}

/// Writes that `left` is included in the union of `members`.
pub(super) fn write_link(
    left: LinkLeft,
    strategy: &mut dyn Strategy,
    members: &Members,
    writer: &mut GoalWriter,
    meter: &mut Meter,
) -> Result<(), Halt> {
    Members::put_heading("link ", left.operand, &members.operands, writer.draft);
    let (slots, sets, configs, positions, left_colours, right_colours, steps) = Default::default();
    let (supports, known_supports) = Default::default();
    let link = &mut LinkWriter {
        writer,
        members,
        supports,
        known_supports,
        slots,
        sets,
        configs,
        positions,
        left_colours,
        right_colours,
        steps,
    };
    let (whole, origins) = left.trimmed_from.unzip();
    let mut is_useful = vec![false; whole.and_then(Left::extent).map_or(0, |extent| extent.states)];
    origins.into_iter().flatten().for_each(|&state| is_useful[state] = true);

    // A useless node has a state of the whole, and any other one of the automaton that is played against.
    let mut nodes = PairSet::<StateId, PositionId>::default();
    for &state in left.played.initial() {
        meter.tick(20)?;
        nodes.intern((state, strategy.start(state, meter)?.plus(1)))?;
    }
    let useless = whole.iter().flat_map(|whole| whole.initial()).filter(|&&state| !is_useful[state]);
    useless.into_iter().try_for_each(|&state| nodes.intern((state, USELESS)).map(drop))?;
    link.writer.draft.put("start").numbers(0..ids::checked(nodes.len())?).end_line();

    let (mut edges, mut replies, mut number) = (Vec::new(), Vec::<Reply>::new(), 0);
    while let Some(&(state, position)) = nodes.get(number as usize) {
        let origin = origins.filter(|_| position != USELESS).map_or(state, |origins| origins[state]);
        let source = link.written(position, strategy, meter)?;
        replies.clear();
        if let Some(position) = position.index().checked_sub(1).map(PositionId::new) {
            let node = LinkNode { state, edges: left.played.edges(state, &mut edges, meter)?, position };
            strategy.replies(node, &mut replies, meter)?;
        }
        for reply in &replies {
            meter.tick(40)?;
            let target = nodes.intern((reply.edge.target, reply.position.plus(1)))?.0;
            let runs = link.runs(&source, reply, strategy, meter)?;
            let formula = link.writer.formulas.of(
                reply.letters.recoded(members.union.recoding.as_deref()),
                link.writer.draft,
                meter,
            )?;
            let colours = link.left_colours(&left, reply.edge.marks)?;
            let support = match (reply.marks, reply.letters) {
                (Some(marks), _) => Support::Edge(marks),
                (None, StepLetters::Sample(sample)) => Support::Sample(sample, reply.position.plus(1)),
                (None, StepLetters::Label(_)) => Support::Unknown,
            };
            link.steps.push(Step { target, colours, runs, support, formula });
        }
        if let Some(whole) = whole.filter(|_| origins.is_some_and(|kept| kept.len() < is_useful.len())) {
            for edge in whole.edges(origin, &mut edges, meter)?.iter().filter(|edge| !is_useful[edge.target]) {
                meter.tick(40)?;
                let (target, formula) = (nodes.intern((edge.target, USELESS))?.0, link.writer.formulas.truth);
                let colours = link.left_colours(&left, edge.marks)?;
                link.steps.push(Step { target, colours, runs: SmallVec::new(), support: Support::Unknown, formula });
            }
        }
        link.list_supports(source.reached, strategy, meter)?;
        link.put_node([number, left.operand.number(origin), source.number])?;
        number += 1;
    }
    Ok(())
}

impl LinkWriter<'_, '_> {
    /// Sorts the steps, which leave the set `from`, so that those with the same target and support come together.
    fn list_supports(&mut self, from: u32, strategy: &mut dyn Strategy, meter: &mut Meter) -> Result<(), Halt> {
        let mut steps = std::mem::take(&mut self.steps);
        steps.sort_unstable();
        steps.dedup();
        for group in steps.chunk_by_mut(Step::is_parallel).filter(|group| group.len() > 1) {
            for step in &mut *group {
                if let Support::Sample(sample, position) = step.support {
                    let to = self.written(position, strategy, meter)?.reached;
                    step.support = Support::Listed(self.support((from, sample, to), meter)?);
                }
            }
            group.sort_unstable();
        }
        self.steps = steps;
        Ok(())
    }

    fn support(&mut self, key @ (from, sample, to): (u32, SampleId, u32), meter: &mut Meter) -> Result<u32, Halt> {
        if let Some(&known) = self.known_supports.get(&key) {
            return Ok(known);
        }
        let (graph, targets, mut edges) = (&self.members.union.graph, self.sets.get(to), Vec::new());
        let letters = self.writer.sampler.enabled(sample);
        for &source in self.sets.get(from) {
            meter.tick(10 * letters.len())?;
            let all = letters.iter().flat_map(|&letter| graph.edges_on(source, letter));
            let inside = all.filter(|edge| targets.binary_search(&edge.target).is_ok());
            edges.extend(inside.map(|edge| [source.raw(), edge.target.raw(), edge.marks.raw()]));
        }
        edges.sort_unstable();
        edges.dedup();
        meter.tick(20 + 10 * edges.len())?;
        Ok(*self.known_supports.entry(key).or_insert(self.supports.intern(edges.as_flattened())?.0))
    }

    /// Writes a node and its sorted steps. Those that rest on the same edges and differ only in their letters become one.
    fn put_node(&mut self, node: [u32; 3]) -> Result<(), Halt> {
        let GoalWriter { draft, formulas, .. } = self.writer;
        draft.put("node").numbers(node).end_line();
        let is_alike = |x: &Step, y: &Step| x.is_parallel(y) && x.support == y.support && x.support != Support::Unknown;
        for group in self.steps.chunk_by(is_alike) {
            let formula =
                formulas.any_of(&SmallVec::<[u32; 8]>::from_iter(group.iter().map(|step| step.formula)), draft)?;
            draft.put("step").numbers([formula, group[0].colours, group[0].target.raw()]);
            group[0].runs.iter().for_each(|&[slot, colours]| _ = draft.joined(" ", slot).joined("=", colours));
            draft.end_line();
        }
        self.steps.clear();
        Ok(())
    }

    /// The number of the set of colours that these `marks` of the left side stand for.
    fn left_colours(&mut self, left: &LinkLeft, marks: MarksId) -> Result<u32, Halt> {
        if let Some(&known) = self.left_colours.get(&marks) {
            return Ok(known);
        }
        let mut colours = Vec::new();
        left.played.colours(marks, &mut colours);
        Ok(*self.left_colours.entry(marks).or_insert(left.operand.colours(&colours, self.writer.draft)?))
    }

    /// The run slots of `source` that `reply` keeps, each with the colours of its edge.
    fn runs(
        &mut self,
        source: &WrittenConfig,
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
            let letters = match &reply.letters {
                StepLetters::Label(letter) => std::slice::from_ref(letter),
                StepLetters::Sample(sample) => self.writer.sampler.enabled(*sample),
            };
            let mut edges = letters.iter().flat_map(|&letter| self.members.union.graph.edges_on(from, letter));
            let found = || edges.find(|edge: &&Edge| edge.target == target.runs[place].1).map(|edge| edge.marks);
            let Some(marks) = reply.marks.or_else(found) else { continue };
            let member = self.members.member_of(from);
            let operand = &self.members.operands[member as usize];
            let colours = match self.right_colours.get(&(member, marks)) {
                Some(&known) => known,
                None => operand.colours(self.members.union.marks.get(marks), self.writer.draft)?,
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
    ) -> Result<WrittenConfig, Halt> {
        if self.positions.len() <= position.index() {
            meter.tick(position.index() - self.positions.len())?;
            self.positions.resize(position.index() + 1, None);
        }
        if let Some(known) = &self.positions[position] {
            return Ok(known.clone());
        }
        let config = match position.index().checked_sub(1) {
            Some(index) => strategy.config(PositionId::new(index))?,
            None => Config { reached: Vec::new(), slots: Vec::new() },
        };
        let written = self.put_config(config, meter)?;
        Ok(self.positions[position].insert(written).clone())
    }

    fn put_config(&mut self, Config { reached, slots }: Config, meter: &mut Meter) -> Result<WrittenConfig, Halt> {
        // Each slot that has a state, as its number, its member's place, and its value.
        let (mut values, mut runs) = (Vec::<(u32, u32, SmallVec<[u32; 3]>)>::new(), SmallVec::new());
        for (key, slot) in slots {
            meter.tick(30)?;
            let Some(state) = slot.first_state() else { continue };
            let member = self.members.member_of(state);
            let number = self.slot(member, matches!(slot, Slot::Run(_)), key)?;
            let value = match slot {
                Slot::Run(_) => SmallVec::from_slice(&[self.members.number(state)]),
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
            let draft = self.writer.draft.put("config").numbers([number, reached]);
            for (slot, member, value) in values {
                draft.joined(" ", slot).joined("=", value[0]);
                if let [_, good, colour] = value[..] {
                    self.members.operands[member as usize].put_colour("/", colour, draft.joined("/", good));
                }
            }
            draft.end_line();
        }
        Ok(WrittenConfig { number, reached, runs })
    }

    /// The number of a slot, which is written if it is new.
    fn slot(&mut self, member: u32, is_run: bool, key: SlotKey) -> Result<u32, Halt> {
        let (fresh, draft) = (ids::checked(self.slots.len())?, &mut *self.writer.draft);
        Ok(*self.slots.entry((member, is_run, key)).or_insert_with_key(|(.., key)| {
            draft.joined("slot ", fresh).joined(if is_run { " run " } else { " breakpoint " }, member);
            let banned: &[Colour] = key.banned.as_deref().unwrap_or_default();
            banned.iter().for_each(|&colour| self.members.operands[member as usize].put_colour(" ", colour, draft));
            draft.end_line();
            fresh
        }))
    }

    /// The number of a set of states, which is written if it is new.
    fn set(&mut self, mut states: Vec<StateId>, meter: &mut Meter) -> Result<u32, Halt> {
        meter.tick(15 + 6 * states.len())?;
        states.sort_unstable();
        let (number, is_new) = self.sets.intern(&states)?;
        if is_new {
            let draft = self.writer.draft.joined("set ", number);
            for state in states {
                match self.members.member_of(state) {
                    0 => draft.joined(" ", self.members.number(state)),
                    member => draft.joined(" ", member).joined(":", self.members.number(state)),
                };
            }
            draft.end_line();
        }
        Ok(number)
    }
}
