//! The proofs of the engine and of the subsets: sets of states of B, and macrostates.
//!
//! Where all stems are known, a set gives way to an explored subset. The complement then starts only where A enters an
//! accepting SCC, from the macrostate that the search had at the end of that stem.

use std::sync::Arc;

use crate::alphabet::Sampler;
use crate::automaton::state_set::{Collector, decode};
use crate::automaton::{Edge, Slot};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{MacroId, MarksId, SampleId, SetId, StateId};
use crate::base::store::PairMap;
use crate::certificate::{Config, PositionId, Reading, Reply, SlotKey, Strategy};
use crate::complement::{Choices, Modular, Scratch};
use crate::solver::problem::Problem;
use crate::solver::shared::powerset::Powerset;
use crate::solver::shared::stems::{StemId, Stems};

#[derive(Debug, Clone, Copy)]
enum Position {
    Set(SetId),
    Macrostate(MacroId),
}

impl Position {
    fn id(self) -> Result<PositionId, Halt> {
        PositionId::fresh(match self {
            Position::Set(set) => 2 * set.index(),
            Position::Macrostate(macrostate) => 2 * macrostate.index() + 1,
        })
    }

    fn of(id: PositionId) -> Self {
        let own = id.index() / 2;
        if id.index().is_multiple_of(2) {
            Position::Set(SetId::new(own))
        } else {
            Position::Macrostate(MacroId::new(own))
        }
    }
}

pub(crate) struct BySets<'a> {
    problem: Arc<Problem<'a>>,
    /// All stems, if the search started late.
    stems: Option<Arc<Stems>>,
    sets: Powerset,
    asked: Collector,
    /// None if every infinite run of B accepts.
    walk: Option<Walk>,
    /// The stems by their ends, and the macrostate at the end of each as far as it is known.
    ends: PairMap<StateId, SetId, StemId>,
    macrostates: Vec<Option<MacroId>>,
    sampler: Sampler,
    states: Vec<StateId>,
    samples: Vec<SampleId>,
    successors: Vec<(SampleId, SetId)>,
}

/// A complement that makes no guess.
struct Walk {
    complement: Modular,
    scratch: Scratch,
    sampler: Sampler,
    known: PairMap<MacroId, SampleId, MacroId>,
    found: Vec<(MacroId, MarksId)>,
}

impl Walk {
    fn initial(&mut self, states: &[StateId], meter: &mut Meter) -> Result<MacroId, Halt> {
        self.complement.initial(&mut self.scratch, states, (&mut Choices::default(), 2), &mut self.found, meter)?;
        self.only()
    }

    fn step(&mut self, macrostate: MacroId, sample: SampleId, meter: &mut Meter) -> Result<MacroId, Halt> {
        if let Some(known) = self.known.get((macrostate, sample)) {
            return Ok(known);
        }
        let Walk { complement, scratch, sampler, found, .. } = self;
        complement.successors(
            scratch,
            macrostate,
            sampler.enabled(sample),
            (&mut Choices::default(), 2),
            found,
            meter,
        )?;
        self.only().inspect(|&next| _ = self.known.insert((macrostate, sample), next))
    }

    fn only(&mut self) -> Result<MacroId, Halt> {
        let last = self.found.pop().filter(|_| self.found.is_empty());
        last.map(|(macrostate, _)| macrostate).ok_or_else(|| Halt::internal("a complement that guesses has no proof"))
    }
}

impl<'a> BySets<'a> {
    pub fn new(
        problem: Arc<Problem<'a>>,
        stems: Option<Arc<Stems>>,
        complement: Option<Modular>,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let states = problem.right.graph.state_count();
        let (mut sets, mut ends) = (Powerset::new(states, problem.sampler())?, PairMap::default());
        if let Some(stems) = &stems {
            sets.adopt(stems.sets.clone(), meter)?;
            for (stem, id) in stems.all.iter().zip(StemId::all()).take_while(|_| complement.is_some()) {
                meter.tick(10)?;
                ends.insert((stem.state, stem.set), id);
            }
        }
        let walk = complement.map(|complement| {
            let (known, found) = Default::default();
            Walk { scratch: complement.scratch(), complement, sampler: problem.sampler(), known, found }
        });
        let (macrostates, asked, sampler) = (vec![None; ends.len()], Collector::new(states), problem.sampler());
        let (states, samples, successors) = Default::default();
        Ok(BySets { problem, stems, sets, asked, walk, ends, macrostates, sampler, states, samples, successors })
    }

    /// The position where A has just come to the SCC of `state`, or is in one that does not accept, and B is in `set`.
    fn arrive(&mut self, state: StateId, mut set: SetId, meter: &mut Meter) -> Result<PositionId, Halt> {
        let (stems, mut work) = (self.stems.clone(), 10);
        let explored = stems.as_ref().map(|stems| &stems.explored);
        if let Some(smaller) =
            explored.and_then(|own| own.subset_of(state, self.sets.members(set), &mut self.asked, &mut work))
        {
            decode(smaller, &mut self.states);
            set = self.sets.intern(&self.states)?;
        }
        meter.tick(work)?;
        let is_late = stems.is_some() && !self.problem.trimmed()?.is_in_accepting_scc(state);
        let Some(walk) = self.walk.as_mut().filter(|_| !is_late) else { return Position::Set(set).id() };
        // After a pruned macrostate a set may have no explored subset. It still accepts all that it must.
        let Some((stems, mut id)) = stems.zip(self.ends.get((state, set))) else {
            return Position::Macrostate(walk.initial(self.sets.members(set), meter)?).id();
        };
        let (sccs, mut later) = (&self.problem.trimmed()?.sccs, Vec::new());
        let is_inside =
            |parent: StemId| stems.all.get(parent.index()).is_some_and(|own| sccs.of(own.state) == sccs.of(state));
        while self.macrostates[id].is_none() && is_inside(stems.all[id].parent) {
            later.push(id);
            id = stems.all[id].parent;
        }
        let mut macrostate =
            self.macrostates[id].map_or_else(|| walk.initial(self.sets.members(stems.all[id].set), meter), Ok)?;
        self.macrostates[id] = Some(macrostate);
        for id in later.into_iter().rev() {
            meter.tick(10)?;
            macrostate = *self.macrostates[id].insert(walk.step(macrostate, stems.all[id].sample, meter)?);
        }
        Position::Macrostate(macrostate).id()
    }

    /// Replies to `edge` by the successors of `set`.
    fn leave(&mut self, set: SetId, edge: Edge, out: &mut Vec<Reply>, meter: &mut Meter) -> Result<(), Halt> {
        self.sets.successors(&self.problem.right.graph, (set, edge.letter), &mut self.successors, meter)?;
        for index in 0..self.successors.len() {
            let (sample, next) = self.successors[index];
            out.push(Reply {
                edge,
                reading: Reading::Sample(sample),
                position: self.arrive(edge.target, next, meter)?,
                marks: None,
            });
        }
        Ok(())
    }

    fn walk(&mut self) -> Result<&mut Walk, Halt> {
        self.walk.as_mut().ok_or_else(|| Halt::internal("a proof by subsets has a macrostate"))
    }
}

impl Strategy for BySets<'_> {
    fn start(&mut self, state: StateId, meter: &mut Meter) -> Result<PositionId, Halt> {
        let set = self.sets.intern(&self.problem.right.graph.initial)?;
        self.arrive(state, set, meter)
    }

    fn replies(
        &mut self,
        node: (StateId, PositionId),
        edges: &[Edge],
        out: &mut Vec<Reply>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let macrostate = match Position::of(node.1) {
            Position::Set(set) => return edges.iter().try_for_each(|&edge| self.leave(set, edge, out, meter)),
            Position::Macrostate(macrostate) => macrostate,
        };
        let (problem, mut reached) = (Arc::clone(&self.problem), Vec::new());
        let sccs = problem.trimmed.as_ref().filter(|_| self.stems.is_some()).map(|left| &left.sccs);
        let leaves = |edge: &Edge| sccs.is_some_and(|sccs| sccs.of(edge.target) != sccs.of(node.0));
        if self.sampler.is_local() || edges.iter().any(leaves) {
            let Walk { complement, scratch, .. } = self.walk()?;
            complement.reached(scratch, macrostate, &mut reached);
            meter.tick(10 + 2 * reached.len())?;
        }
        let (facing, mut set) = (self.sampler.facing(&problem.right.graph, &reached, meter)?, None);
        for &edge in edges {
            if leaves(&edge) {
                let own = set.map_or_else(|| self.sets.intern(&reached), Ok)?;
                self.leave(*set.insert(own), edge, out, meter)?;
                continue;
            }
            self.sampler.samples(edge.letter, facing, &mut self.samples, meter)?;
            for index in 0..self.samples.len() {
                let sample = self.samples[index];
                let position = Position::Macrostate(self.walk()?.step(macrostate, sample, meter)?).id()?;
                out.push(Reply { edge, reading: Reading::Sample(sample), position, marks: None });
            }
        }
        Ok(())
    }

    fn config(&mut self, position: PositionId) -> Result<Config, Halt> {
        let key = |place| SlotKey { place, banned: None };
        Ok(match Position::of(position) {
            Position::Macrostate(macrostate) => {
                let Walk { complement, scratch, .. } = self.walk()?;
                let (reached, slots) = complement.slots(scratch, macrostate)?;
                Config { reached, slots: slots.into_iter().map(|(place, slot)| (key(place), slot)).collect() }
            }
            // Where every run accepts, each member has a breakpoint of all its states that are reached.
            Position::Set(set) => {
                let (reached, right) = (self.sets.members(set), &self.problem.right);
                let parts = reached
                    .chunk_by(|&x, &y| right.member_of(x) == right.member_of(y))
                    .take_while(|_| self.walk.is_none());
                let slots = parts.map(|part| (key([right.member_of(part[0]), 0]), Slot::flashing(part.to_vec())));
                Config { slots: slots.collect(), reached: reached.to_vec() }
            }
        })
    }
}
