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
use crate::certificate::{Config, LinkNode, PositionId, Reply, SlotKey, Strategy};
use crate::complement::{Choices, Modular, Scratch};
use crate::solver::problem::Problem;
use crate::solver::shared::antichain::Antichain;
use crate::solver::shared::powerset::{Powerset, SetStep};
use crate::solver::shared::stems::{StemId, Stems};

/// What the right side is in, beside a state of A. Sets have the even numbers, and macrostates the odd ones.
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
        match id.index() % 2 {
            0 => Position::Set(SetId::new(id.index() / 2)),
            _ => Position::Macrostate(MacroId::new(id.index() / 2)),
        }
    }
}

/// The strategy that follows all runs of B.
pub(crate) struct BySets<'a> {
    problem: Arc<Problem<'a>>,
    /// All stems, if the search started late.
    stems: Option<Arc<Stems>>,
    sets: Powerset,
    asked: Collector,
    /// None if every infinite run of B accepts.
    complement: Option<DeterministicComplement>,
    /// The stems by their ends, and the macrostate at the end of each as far as it is known.
    ends: PairMap<StateId, SetId, StemId>,
    macrostates: Vec<Option<MacroId>>,
    sampler: Sampler,
    samples: Vec<SampleId>,
}

/// A complement that makes no guess, with the steps that have been asked of it.
struct DeterministicComplement {
    modular: Modular,
    scratch: Scratch,
    known: PairMap<MacroId, SampleId, MacroId>,
    found: Vec<(MacroId, MarksId)>,
}

impl DeterministicComplement {
    fn initial(&mut self, states: &[StateId], meter: &mut Meter) -> Result<MacroId, Halt> {
        self.modular.initial(&mut self.scratch, states, &mut Choices::in_batches_of(2), &mut self.found, meter)?;
        self.only_found()
    }

    fn step(
        &mut self,
        from: MacroId,
        sample: SampleId,
        sampler: &mut Sampler,
        meter: &mut Meter,
    ) -> Result<MacroId, Halt> {
        if let Some(known) = self.known.get((from, sample)) {
            return Ok(known);
        }
        let (letters, choices) = (sampler.enabled(sample), &mut Choices::in_batches_of(2));
        self.modular.successors(&mut self.scratch, from, letters, choices, &mut self.found, meter)?;
        self.only_found().inspect(|&next| _ = self.known.insert((from, sample), next))
    }

    fn only_found(&mut self) -> Result<MacroId, Halt> {
        let last = self.found.pop().filter(|_| self.found.is_empty());
        last.map(|(macrostate, _)| macrostate).ok_or_else(|| Halt::internal("a complement that guesses has no proof"))
    }
}

impl<'a> BySets<'a> {
    pub fn new(
        problem: Arc<Problem<'a>>,
        stems: Option<Arc<Stems>>,
        modular: Option<Modular>,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let states = problem.right.graph.state_count();
        let (mut sets, mut ends) = (Powerset::new(states, problem.sampler())?, PairMap::default());
        if let Some(stems) = &stems {
            sets.adopt(stems.sets.clone(), meter)?;
            for (stem, id) in stems.all.iter().zip(StemId::all()).take_while(|_| modular.is_some()) {
                meter.tick(10)?;
                ends.insert((stem.state, stem.set), id);
            }
        }
        let (known, found, samples) = Default::default();
        let complement =
            modular.map(|modular| DeterministicComplement { scratch: modular.scratch(), modular, known, found });
        let (macrostates, asked, sampler) = (vec![None; ends.len()], Collector::new(states), problem.sampler());
        Ok(BySets { problem, stems, sets, asked, complement, ends, macrostates, sampler, samples })
    }

    /// The position where A has just come to the SCC of `state`, or is in one that does not accept, and B is in `set`.
    fn arrive(&mut self, state: StateId, mut set: SetId, meter: &mut Meter) -> Result<PositionId, Halt> {
        let (stems, mut work) = (self.stems.as_deref(), 10);
        let subset = |stems| Antichain::subset_of(stems, state, self.sets.members(set), &mut self.asked, &mut work);
        if let Some(smaller) = stems.map(|stems| &stems.explored).and_then(subset) {
            let mut states = Vec::new();
            decode(smaller, &mut states);
            set = self.sets.intern(&states)?;
        }
        meter.tick(work)?;
        let is_late = stems.is_some() && !self.problem.trimmed()?.is_in_accepting_scc(state);
        let Some(complement) = self.complement.as_mut().filter(|_| !is_late) else { return Position::Set(set).id() };
        // After a pruned macrostate a set may have no explored subset. It still accepts all that it must.
        let Some((Stems { all: stems, .. }, mut id)) = stems.zip(self.ends.get((state, set))) else {
            return Position::Macrostate(complement.initial(self.sets.members(set), meter)?).id();
        };
        // The macrostate is found along the part of the stem that lies in this SCC.
        let (sccs, mut later) = (&self.problem.trimmed()?.sccs, Vec::new());
        let is_inside = |id: StemId| stems.get(id.index()).is_some_and(|stem| sccs.of(stem.state) == sccs.of(state));
        while self.macrostates[id].is_none() && is_inside(stems[id].parent) {
            later.push(id);
            id = stems[id].parent;
        }
        let initial = || complement.initial(self.sets.members(stems[id].set), meter);
        let mut macrostate = self.macrostates[id].map_or_else(initial, Ok)?;
        self.macrostates[id] = Some(macrostate);
        for id in later.into_iter().rev() {
            meter.tick(10)?;
            macrostate = complement.step(macrostate, stems[id].sample, &mut self.sampler, meter)?;
            self.macrostates[id] = Some(macrostate);
        }
        Position::Macrostate(macrostate).id()
    }

    /// Replies to `edge` by the successors of `set`.
    fn leave(&mut self, set: SetId, edge: Edge, out: &mut Vec<Reply>, meter: &mut Meter) -> Result<(), Halt> {
        self.sets.expand(&self.problem.right.graph, set, edge.letter, meter)?;
        for index in 0..self.sets.steps.len() {
            let SetStep { target, sample } = self.sets.steps[index];
            out.push(Reply::on_sample(edge, sample, self.arrive(edge.target, target, meter)?, None));
        }
        Ok(())
    }
}

fn no_complement() -> Halt {
    Halt::internal("a proof by subsets has a macrostate")
}

impl Strategy for BySets<'_> {
    fn start(&mut self, state: StateId, meter: &mut Meter) -> Result<PositionId, Halt> {
        let set = self.sets.intern(&self.problem.right.graph.initial)?;
        self.arrive(state, set, meter)
    }

    fn replies(&mut self, node: LinkNode, out: &mut Vec<Reply>, meter: &mut Meter) -> Result<(), Halt> {
        let macrostate = match Position::of(node.position) {
            Position::Set(set) => return node.edges.iter().try_for_each(|&edge| self.leave(set, edge, out, meter)),
            Position::Macrostate(macrostate) => macrostate,
        };
        let (problem, mut reached) = (Arc::clone(&self.problem), Vec::new());
        let sccs = problem.trimmed.as_ref().filter(|_| self.stems.is_some()).map(|left| &left.sccs);
        let leaves = |edge: &Edge| sccs.is_some_and(|sccs| sccs.of(edge.target) != sccs.of(node.state));
        if self.sampler.is_local() || node.edges.iter().any(leaves) {
            let complement = self.complement.as_mut().ok_or_else(no_complement)?;
            complement.modular.reached(&mut complement.scratch, macrostate, &mut reached);
            meter.tick(10 + 2 * reached.len())?;
        }
        let (label_set, mut set) = (self.sampler.label_set(&problem.right.graph, &reached, meter)?, None);
        for &edge in node.edges {
            if leaves(&edge) {
                let interned = set.map_or_else(|| self.sets.intern(&reached), Ok)?;
                self.leave(*set.insert(interned), edge, out, meter)?;
                continue;
            }
            self.sampler.samples(edge.letter, label_set, &mut self.samples, meter)?;
            let complement = self.complement.as_mut().ok_or_else(no_complement)?;
            for &sample in &self.samples {
                let next = complement.step(macrostate, sample, &mut self.sampler, meter)?;
                out.push(Reply::on_sample(edge, sample, Position::Macrostate(next).id()?, None));
            }
        }
        Ok(())
    }

    fn config(&mut self, position: PositionId) -> Result<Config, Halt> {
        let key = |place| SlotKey { place, banned: None };
        Ok(match Position::of(position) {
            Position::Macrostate(macrostate) => {
                let complement = self.complement.as_mut().ok_or_else(no_complement)?;
                let (reached, slots) = complement.modular.slots(&mut complement.scratch, macrostate)?;
                Config { reached, slots: slots.into_iter().map(|(place, slot)| (key(place), slot)).collect() }
            }
            // Where every run accepts, each member has a breakpoint of all its states that are reached.
            Position::Set(set) => {
                let (reached, right) = (self.sets.members(set), &self.problem.right);
                let followed = if self.complement.is_none() { reached } else { &[] };
                let parts = followed.chunk_by(|&x, &y| right.member_of(x) == right.member_of(y));
                let slots = parts.map(|part| (key([right.member_of(part[0]), 0]), Slot::flashing(part.to_vec())));
                Config { slots: slots.collect(), reached: reached.to_vec() }
            }
        })
    }
}
