//! Looks for a shorter counterexample on other paths of A.
//!
//! Cutting loops leaves a run that wanders without meeting itself, as those of a depth-first search do. Here breadth-first searches
//! propose other lassos, over the letters that the word has already. They keep to what probably makes it a counterexample: the
//! colours of its cycle, and what the other operands see of its letters. The verifier has the last word on each.

use bitvec::prelude::{BitVec, bitvec};
use foldhash::{HashMap, HashSet};

use super::letters::{LetterMatcher, Matcher};
use super::runs::RunStep;
use super::shorten::normalised;
use super::{Expectation, Verifier, Witness};
use crate::automaton::cycles::needed_colours;
use crate::automaton::{Colour, Edge, EdgeAt, Explicit, Lasso, Letter, is_subset};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, StateId};

/// The edges through which a new cycle is tried.
const ANCHORS: usize = 3;

/// Some of the letters that the searches use, or of the colours that a cycle needs, as one bit each.
type Bits = u64;

/// Gives `best` a shorter stem, and then the first other cycle that makes it shorter still, unless the meter says stop.
pub(super) fn reroute(
    best: &mut Witness,
    a: &Explicit,
    others: &[Expectation],
    letters: &[Letter],
    verifier: &mut Verifier,
    meter: &mut Meter,
) -> Result<(), Halt> {
    let Some(mut router) = Router::new(&best.run, a, others, letters, meter)? else { return Ok(()) };
    let size = |run: &Lasso<RunStep>| run.len() + normalised(run.map(|step| step.letter)).len();
    let mut propose = |router: &mut Router, cycle: &[RunStep], meter: &mut Meter| {
        for is_guided in [false, true] {
            let Some(run) = router.lasso(cycle, is_guided, best.run.len(), meter)? else { break };
            meter.tick(10 * best.run.len())?;
            if size(&run) < size(&best.run)
                && let Some(witness) = verifier.examine(run, meter)?
            {
                *best = witness;
                return Ok(true);
            }
        }
        Ok::<_, Halt>(false)
    };
    let given = router.given.clone();
    propose(&mut router, &given, meter)?;
    for anchor in router.anchors(meter)? {
        for sees_all in [false, true] {
            let Some(cycle) = router.cycle(anchor, sees_all, given.len(), meter)? else { break };
            if propose(&mut router, &cycle, meter)? {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// A state that a search has reached. Unless it is a start, `from` has the visit before it and the step from there.
#[derive(Clone, Copy)]
struct Visit {
    state: StateId,
    /// How many stretches of the guide lie behind it.
    phase: u32,
    depth: u32,
    from: Option<(u32, RunStep)>,
}

/// Searches A breadth first, for paths that keep to the letters and colours of a given lasso.
struct Router<'a> {
    a: &'a Explicit,
    matcher: LetterMatcher<'a>,
    /// The letter of each bit.
    letters: Vec<u32>,
    /// For each bit, the letters that the other operands cannot tell from it.
    alike: Vec<Bits>,
    /// The cycle to be improved on.
    given: Vec<RunStep>,
    /// The letters that are like one of that cycle.
    recurring: Bits,
    /// The stem, as stretches of letters that are alike.
    guide: Vec<Bits>,
    /// For each set of marks: the needed colours in it, or `None` if it has one that the given cycle avoids.
    gains: Vec<Option<Bits>>,
    needed: Bits,
    visits: Vec<Visit>,
    /// By phase and state. All clear between two searches.
    seen: Vec<BitVec>,
}

impl<'a> Router<'a> {
    /// `None` if the cycle needs more colours than there are bits.
    fn new(
        run: &Lasso<RunStep>,
        a: &'a Explicit,
        others: &[Expectation],
        all: &[Letter],
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halt> {
        meter.tick(20 * run.len())?;
        let (mut known, steps) = (HashSet::default(), run.cycle.iter().chain(&run.prefix));
        let distinct = steps.map(|step| step.letter).filter(|&letter| known.insert(letter));
        let letters = Vec::from_iter(distinct.take(Bits::BITS as usize));
        let chosen = Vec::from_iter(letters.iter().map(|&letter| all[letter as usize].clone()));
        let Some(matcher) = LetterMatcher::new(a, &chosen, meter)? else { return Ok(None) };
        let alike = alike(&chosen, others, meter)?;
        let bits: HashMap<u32, Bits> = letters.iter().copied().zip(alike.iter().copied()).collect();
        let like = |step: &RunStep| bits.get(&step.letter).copied().unwrap_or(Bits::MAX);
        let recurring = run.cycle.iter().map(like).fold(0, |all, bits| all | bits);
        let mut guide = Vec::from_iter(run.prefix.iter().map(like));
        guide.dedup();

        let marks = &a.tela.marks;
        let colours = marks.union(run.cycle.iter().map(|step| a.tela.graph.edge(step.edge).marks));
        let needed = needed_colours(&colours, &a.tela.acceptance, meter)?;
        if needed.len() >= Bits::BITS as usize {
            return Ok(None);
        }
        let bit = |colour: &Colour| needed.binary_search(colour).map_or(0, |place| 1 << place);
        let gain = |set: &[Colour]| is_subset(set, &colours).then(|| set.iter().map(bit).sum());
        let gains = marks.ids().map(|id| meter.tick(2 + 2 * marks.get(id).len()).map(|()| gain(marks.get(id))));
        let (gains, needed) = (gains.collect::<Result<_, _>>()?, (1 << needed.len()) - 1);
        let (given, (visits, seen)) = (run.cycle.clone(), Default::default());
        Ok(Some(Router { a, matcher, letters, alike, given, recurring, guide, gains, needed, visits, seen }))
    }

    fn step(&self, edge: EdgeAt, letters: Bits) -> RunStep {
        RunStep { edge, letter: self.letters[letters.trailing_zeros() as usize] }
    }

    /// A shortest path of 1 to `most` steps from one of `starts`, on edges that are `open`, whose last step is `wanted`. Both are
    /// told the letters that an edge reads, and answer with those that will do. The path has a stretch in each of `guide` first.
    fn path(
        &mut self,
        starts: &[StateId],
        guide: &[Bits],
        most: usize,
        open: impl Fn(&Self, &Edge<LabelId>) -> Bits,
        mut wanted: impl FnMut(&Self, RunStep, &Edge<LabelId>, Bits) -> Bits,
        meter: &mut Meter,
    ) -> Result<Option<Vec<RunStep>>, Halt> {
        for visit in self.visits.drain(..) {
            self.seen[visit.phase as usize].set(visit.state.index(), false);
        }
        for &state in starts {
            self.reach(Visit { state, phase: 0, depth: 0, from: None }, meter)?;
        }
        // The edges of a system's state mostly share their label.
        let (graph, mut at, mut latest) = (&self.a.tela.graph, 0, (None, 0));
        while let Some(&Visit { state, phase, depth, .. }) =
            self.visits.get(at).filter(|visit| (visit.depth as usize) < most)
        {
            meter.tick(2 + graph.edges(state).len())?;
            let stretch = |phase: u32| guide.get(phase.checked_sub(1)? as usize).copied();
            for (edge, place) in graph.edges(state).iter().zip(0..) {
                let allowed = open(self, edge);
                if allowed != 0 && latest.0 != Some(edge.letter) {
                    // Its at most 64 letters all lie in the first group of the matcher.
                    latest = (Some(edge.letter), self.matcher.admitted(edge.letter, 0, meter)?);
                }
                let read = allowed & latest.1;
                let is_last = |phase: u32| phase as usize == guide.len();
                let stays = stretch(phase).unwrap_or(0) | if is_last(phase) { self.free(guide) } else { 0 };
                for (next, letters) in [(phase, read & stays), (phase + 1, read & stretch(phase + 1).unwrap_or(0))] {
                    if letters == 0 {
                        continue;
                    }
                    let step = self.step(EdgeAt { state, place }, letters);
                    if is_last(next)
                        && let letters @ 1.. = wanted(self, step, edge, letters)
                    {
                        let back = |&(visit, _): &(u32, RunStep)| self.visits[visit as usize].from;
                        let last = (at as u32, self.step(EdgeAt { state, place }, letters));
                        let mut path = Vec::from_iter(std::iter::successors(Some(last), back).map(|(_, step)| step));
                        path.reverse();
                        return Ok(Some(path));
                    }
                    let from = Some((at as u32, step));
                    self.reach(Visit { state: edge.target, phase: next, depth: depth + 1, from }, meter)?;
                }
            }
            at += 1;
        }
        Ok(None)
    }

    /// The letters that may follow `guide`.
    fn free(&self, guide: &[Bits]) -> Bits {
        if guide.is_empty() { Bits::MAX } else { self.recurring }
    }

    #[inline]
    fn reach(&mut self, visit: Visit, meter: &mut Meter) -> Result<(), Halt> {
        if self.seen.len() <= visit.phase as usize {
            meter.tick(self.a.state_count() / 32)?;
            self.seen.push(bitvec![0; self.a.state_count()]);
        }
        if !self.seen[visit.phase as usize].replace(visit.state.index(), true) {
            self.visits.push(visit);
        }
        Ok(())
    }

    fn all_letters(&self) -> Bits {
        Bits::MAX >> (Bits::BITS as usize - self.letters.len())
    }

    /// The letters on which a cycle may take `edge`.
    fn open_to_cycle(&self, edge: &Edge<LabelId>) -> Bits {
        if self.gains[edge.marks].is_some() { self.recurring & self.all_letters() } else { 0 }
    }

    /// Steps that bring many of the needed colours: the best of the given cycle, and the nearest of the best in all of A.
    fn anchors(&mut self, meter: &mut Meter) -> Result<Vec<RunStep>, Halt> {
        let worth = |router: &Self, edge: &Edge<LabelId>| router.gains[edge.marks].map(Bits::count_ones);
        let given = self.given.iter().rev().max_by_key(|step| worth(self, self.a.tela.graph.edge(step.edge))).copied();
        let (mut anchors, mut best) =
            (Vec::new(), given.and_then(|step| worth(self, self.a.tela.graph.edge(step.edge))));
        let consider = |router: &Self, step: RunStep, edge: &Edge<LabelId>, letters: Bits| {
            let (letters, gain) = (letters & router.recurring, worth(router, edge));
            if letters != 0 && gain > best {
                (anchors, best) = (Vec::new(), gain);
            }
            if letters != 0 && gain == best && anchors.len() < ANCHORS {
                anchors.push(router.step(step.edge, letters));
            }
            // Once none can be better, any letter is wanted, which ends the search.
            if anchors.len() == ANCHORS && best == Some(router.needed.count_ones()) { 1 } else { 0 }
        };
        self.path(&self.a.tela.graph.initial, &[], usize::MAX, |router, _| router.all_letters(), consider, meter)?;
        let given = given.filter(|step| !anchors.contains(step));
        anchors.splice(anchors.len().min(1)..anchors.len().min(1), given);
        Ok(anchors)
    }

    /// A cycle of at most `most` steps that starts with `anchor`, and goes on to the nearest thing that it lacks: a needed colour,
    /// or if it `sees_all`, a letter like one of the given cycle.
    fn cycle(
        &mut self,
        anchor: RunStep,
        sees_all: bool,
        most: usize,
        meter: &mut Meter,
    ) -> Result<Option<Vec<RunStep>>, Halt> {
        let (mut colours, mut letters) = (self.needed, if sees_all { self.recurring & self.all_letters() } else { 0 });
        let (mut cycle, mut more) = (Vec::new(), vec![anchor]);
        loop {
            for step in &more {
                colours &= !self.gains[self.a.tela.graph.edge(step.edge).marks].unwrap_or(0);
                letters &=
                    !self.letters.iter().position(|&letter| letter == step.letter).map_or(0, |bit| self.alike[bit]);
            }
            let at = self.a.tela.graph.edge(more[more.len() - 1].edge).target;
            cycle.append(&mut more);
            let is_served = colours | letters == 0;
            if is_served && at == anchor.edge.state {
                return Ok(Some(cycle));
            }
            let wanted = |router: &Self, _, edge: &Edge<LabelId>, read: Bits| match is_served {
                true if edge.target == anchor.edge.state => read,
                false if read & letters == 0 && router.gains[edge.marks].unwrap_or(0) & colours != 0 => read,
                _ => read & letters,
            };
            let room = most.saturating_sub(cycle.len());
            let Some(path) = self.path(&[at], &[], room, Self::open_to_cycle, wanted, meter)? else {
                return Ok(None);
            };
            more = path;
        }
    }

    /// `cycle` after a shortest stem, with at most `most` steps in all. If it `is_guided`, the other operands see in that stem what
    /// they saw in the given one, only for other lengths of time.
    fn lasso(
        &mut self,
        cycle: &[RunStep],
        is_guided: bool,
        most: usize,
        meter: &mut Meter,
    ) -> Result<Option<Lasso<RunStep>>, Halt> {
        meter.tick(8 * cycle.len())?;
        let places: HashMap<StateId, usize> =
            cycle.iter().enumerate().rev().map(|(at, step)| (step.edge.state, at)).collect();
        let (starts, guide) = (&self.a.tela.graph.initial, if is_guided { self.guide.clone() } else { Vec::new() });
        let (prefix, entry) = match starts.iter().find(|start| guide.is_empty() && places.contains_key(start)) {
            Some(&start) => (Vec::new(), start),
            None => {
                let enters =
                    |_: &Self, _, edge: &Edge<LabelId>, read| if places.contains_key(&edge.target) { read } else { 0 };
                let (room, open) = (most.saturating_sub(cycle.len()), |router: &Self, _: &_| router.all_letters());
                let Some(stem) = self.path(starts, &guide, room, open, enters, meter)? else { return Ok(None) };
                let entry = self.a.tela.graph.edge(stem[stem.len() - 1].edge).target;
                (stem, entry)
            }
        };
        let mut cycle = cycle.to_vec();
        cycle.rotate_left(places[&entry]);
        Ok(Some(normalised(Lasso { prefix, cycle })))
    }
}

/// For each of `letters`, those that have the same symbol, or the same values for the propositions of the `others`.
fn alike(letters: &[Letter], others: &[Expectation], meter: &mut Meter) -> Result<Vec<Bits>, Halt> {
    meter.tick(8 * others.iter().map(|expected| expected.operand.propositions().len()).sum::<usize>())?;
    let watched =
        HashSet::from_iter(others.iter().flat_map(|expected| expected.operand.propositions()).map(String::as_str));
    let (mut views, mut classes) = (Vec::new(), HashMap::<_, Bits>::default());
    for (bit, letter) in letters.iter().enumerate() {
        meter.tick(10 + 8 * letter.true_propositions().count())?;
        let view = (letter.symbol(), Vec::from_iter(letter.true_propositions().filter(|name| watched.contains(name))));
        *classes.entry(view.clone()).or_default() |= 1 << bit;
        views.push(view);
    }
    Ok(views.iter().map(|view| classes[view]).collect())
}
