//! What has been learnt about states: how far they are from meeting an eventuality, and which are dead.
//!
//! A *lemma* of level k for an eventuality is a set of obligations such that each word that meets them delays it at its first k
//! steps. The empty set has level 0. A set has level k + 1 if each of its moves delays the eventuality, and leads to a superset
//! of itself or of a lemma of level k or more. These are the frames of IC3 (Bradley, VMCAI 2011), counted from the goal.
//!
//! A set is *dead* if no word meets it. Then so is each superset, and no move to one is ever offered.
//!
//! **Soundness.** A set is declared dead only as one of a family in which each move of a member delays the same eventuality and
//! leads to a superset of a member, or of a dead set. A truthful run from there would delay that eventuality for ever. The family
//! is one set whose proof needed no lemma, or all lemmas above a level that has none left: each of those was proved from
//! lemmas at most one level below its own, and so from members. Lemmas only ever rise, or give way to a subset that is as high.

use super::circuit::{Circuit, EventualityId, ObligationId};
use super::moves::{Move, Moves, State};
use super::sat::Lit;
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// The solver is set up afresh after so many clauses that served only one question.
const MOST_RETIRED: usize = 2000;

struct Lemma {
    set: State,
    /// The target of a move that kept it from rising. While that is not banned, there is no use in trying again.
    obstacle: Option<State>,
}

/// The lemmas of one level.
struct Frame {
    /// Bans the moves that delay the eventuality and lead to a lemma of this level or a higher one.
    switch: Lit,
    lemmas: Vec<Lemma>,
}

/// How far a set is known to be from meeting an eventuality.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Distance {
    AtLeast(usize),
    Dead,
}

/// That an eventuality be met by a move, or else after at most `level` more.
#[derive(Debug, Clone, Copy)]
pub(super) struct Aim {
    pub eventuality: EventualityId,
    pub level: usize,
}

/// A subset that cannot achieve an aim.
struct Core {
    set: State,
    is_dead: bool,
}

pub(super) struct Lemmas {
    moves: Moves,
    /// For each eventuality, by level.
    frames: Vec<Vec<Frame>>,
    pub dead: Vec<State>,
    /// For a proof: where each family ends in `dead`, and the eventuality that its moves delay, if it may have moves.
    pub families: Vec<(usize, Option<EventualityId>)>,
    retired: usize,
    pub learnt: usize,
}

impl Lemmas {
    pub fn new(circuit: &Circuit, meter: &mut Meter) -> Result<Self, Halt> {
        let frames = circuit.delays.iter().map(|_| Vec::new()).collect();
        Ok(Lemmas {
            moves: Moves::new(circuit, meter)?,
            frames,
            dead: Vec::new(),
            families: Vec::new(),
            retired: 0,
            learnt: 0,
        })
    }

    /// What the lemmas say of `state`, if it is at least as much as `aim` says.
    pub fn distance(&self, state: &State, aim: Aim, meter: &mut Meter) -> Result<Distance, Halt> {
        let frames = self.frames[aim.eventuality].iter().enumerate().skip(aim.level);
        meter.tick(self.dead.len() + frames.clone().map(|(_, frame)| 1 + frame.lemmas.len()).sum::<usize>())?;
        if self.dead.iter().any(|dead| dead.is_within(state)) {
            return Ok(Distance::Dead);
        }
        let highest = frames.rev().find(|(_, frame)| frame.lemmas.iter().any(|lemma| lemma.set.is_within(state)));
        Ok(Distance::AtLeast(highest.map_or(0, |(level, _)| level)))
    }

    /// Any move of `state`. If there is none, a subset is declared dead.
    pub fn any_move(&mut self, circuit: &Circuit, state: &State, meter: &mut Meter) -> Result<Option<Move>, Halt> {
        if self.moves.exists(circuit, state, &[], meter)? {
            return self.moves.found(circuit, state, meter).map(Some);
        }
        let mut core = self.moves.core(circuit, state);
        for member in core.members().to_vec() {
            let smaller = without(&core, member);
            if smaller.members().len() < core.members().len() && !self.moves.exists(circuit, &smaller, &[], meter)? {
                core = self.moves.core(circuit, &smaller);
            }
        }
        self.bury(circuit, [core], None);
        Ok(None)
    }

    /// A move of `state` that may achieve `aim`. If there is none, a subset becomes a lemma above its level, or is declared dead.
    pub fn move_towards(
        &mut self,
        circuit: &Circuit,
        state: &State,
        aim: Aim,
        depth: usize,
        meter: &mut Meter,
    ) -> Result<Option<Move>, Halt> {
        if self.retired > MOST_RETIRED {
            self.renew(circuit, meter)?;
        }
        let Some(mut core) = self.refute(circuit, state, aim, false, meter)? else {
            return self.moves.found(circuit, state, meter).map(Some);
        };
        for member in core.set.members().to_vec() {
            let smaller = without(&core.set, member);
            if smaller.members().len() < core.set.members().len()
                && let Some(better) = self.refute(circuit, &smaller, aim, true, meter)?
                && (better.is_dead || !core.is_dead)
            {
                core = better;
            }
        }
        let mut level = aim.level + 1;
        while !core.is_dead
            && level <= depth
            && let Some(higher) = self.refute(circuit, &core.set, Aim { level, ..aim }, true, meter)?
        {
            (core, level) = (higher, level + 1);
        }
        self.learn(circuit, core, Aim { level, ..aim });
        Ok(None)
    }

    /// Raises each lemma up to the level of `aim` that can rise. If that empties a level, those above it are dead.
    pub fn propagate(&mut self, circuit: &Circuit, aim: Aim, meter: &mut Meter) -> Result<(), Halt> {
        let eventuality = aim.eventuality;
        for level in 1..=aim.level.min(self.frames[eventuality].len().saturating_sub(1)) {
            let (aim, mut place) = (Aim { eventuality, level }, 0);
            while let Some(Lemma { set, obstacle }) = self.frames[eventuality][level].lemmas.get(place) {
                let distance = obstacle.as_ref().map(|obstacle| self.distance(obstacle, aim, meter)).transpose()?;
                if distance != Some(Distance::AtLeast(0)) {
                    let set = set.clone();
                    if let Some(core) = self.refute(circuit, &set, aim, false, meter)? {
                        self.learn(circuit, core, Aim { eventuality, level: level + 1 });
                        continue;
                    }
                    let obstacle = self.moves.found(circuit, &set, meter)?.target;
                    self.frames[eventuality][level].lemmas[place].obstacle = Some(obstacle);
                }
                place += 1;
            }
            if self.frames[eventuality][level].lemmas.is_empty() {
                let above = self.frames[eventuality][level..].iter_mut().flat_map(|frame| frame.lemmas.drain(..));
                let family = Vec::from_iter(above.map(|lemma| lemma.set));
                self.bury(circuit, family, Some(eventuality));
                break;
            }
        }
        Ok(())
    }

    /// The part of `set` that cannot achieve `aim`, unless `set` may. By induction, it need not count on moves to itself.
    fn refute(
        &mut self,
        circuit: &Circuit,
        set: &State,
        aim: Aim,
        by_induction: bool,
        meter: &mut Meter,
    ) -> Result<Option<Core>, Halt> {
        let switch = self.switch(circuit, aim);
        let hypothesis = (by_induction && aim.level > 0).then(|| self.moves.sat.switch());
        if let Some(hypothesis) = hypothesis {
            self.moves.ban(circuit, set, &[hypothesis, self.moves.delay(circuit, aim.eventuality)]);
        }
        let exists = self.moves.exists(circuit, set, &Vec::from_iter(hypothesis.into_iter().chain([switch])), meter);
        if let Some(hypothesis) = hypothesis {
            self.moves.sat.add([!hypothesis]);
            self.retired += 1;
        }
        // A move to a superset of `set` leads to a superset of its core too.
        Ok((!exists?).then(|| Core { set: self.moves.core(circuit, set), is_dead: !self.moves.sat.needed(switch) }))
    }

    /// The switch of the frame for `aim`, which is made if need be.
    fn switch(&mut self, circuit: &Circuit, aim: Aim) -> Lit {
        let frames = &mut self.frames[aim.eventuality];
        while frames.len() <= aim.level {
            let switch = self.moves.sat.switch();
            match frames.last() {
                Some(below) => self.moves.sat.add([!below.switch, switch]),
                None => self.moves.sat.add([!switch, !self.moves.delay(circuit, aim.eventuality)]),
            }
            frames.push(Frame { switch, lemmas: Vec::new() });
        }
        frames[aim.level].switch
    }

    /// Keeps `core` as a lemma with the level of `aim`, or as dead.
    fn learn(&mut self, circuit: &Circuit, Core { set, is_dead }: Core, aim: Aim) {
        self.learnt += 1;
        if is_dead {
            return self.bury(circuit, [set], Some(aim.eventuality));
        }
        let conditions = [self.switch(circuit, aim), self.moves.delay(circuit, aim.eventuality)];
        self.moves.ban(circuit, &set, &conditions);
        self.retired += 1;
        let frames = &mut self.frames[aim.eventuality];
        frames[..=aim.level].iter_mut().for_each(|frame| frame.lemmas.retain(|lemma| !set.is_within(&lemma.set)));
        frames[aim.level].lemmas.push(Lemma { set, obstacle: None });
    }

    fn bury(&mut self, circuit: &Circuit, family: impl IntoIterator<Item = State>, delayed: Option<EventualityId>) {
        for set in family {
            self.moves.ban(circuit, &set, &[]);
            self.frames.iter_mut().flatten().for_each(|frame| frame.lemmas.retain(|lemma| !set.is_within(&lemma.set)));
            self.dead.push(set);
        }
        self.families.push((self.dead.len(), delayed));
    }

    /// Gives all that is known to a new solver, which is rid of the clauses that no longer matter.
    fn renew(&mut self, circuit: &Circuit, meter: &mut Meter) -> Result<(), Halt> {
        (self.moves, self.retired) = (Moves::new(circuit, meter)?, 0);
        self.dead.iter().for_each(|dead| self.moves.ban(circuit, dead, &[]));
        for eventuality in EventualityId::below(self.frames.len()) {
            for (level, Frame { lemmas, .. }) in std::mem::take(&mut self.frames[eventuality]).into_iter().enumerate() {
                let conditions =
                    [self.switch(circuit, Aim { eventuality, level }), self.moves.delay(circuit, eventuality)];
                lemmas.iter().for_each(|lemma| self.moves.ban(circuit, &lemma.set, &conditions));
                self.frames[eventuality][level].lemmas = lemmas;
            }
        }
        Ok(())
    }
}

fn without(set: &State, member: ObligationId) -> State {
    set.members().iter().copied().filter(|&other| other != member).collect()
}
