//! Asks a SAT solver for one move of a state at a time. A state is a set of obligations.

use super::circuit::{Circuit, EventualityId, Gate, GateId, ObligationId};
use super::sat::{Lit, Sat, Step};
use crate::automaton::Op;
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// A move that delays an eventuality is as bad as one that hands on so many obligations.
const WEIGHT_OF_DELAY: u64 = 1 << 16;

/// Some obligations. As a lemma, it stands for all states that contain them.
#[derive(Debug, Clone, Default)]
pub(super) struct State {
    /// In order.
    members: Vec<ObligationId>,
    /// A bit for each member, to tell most sets apart at once.
    signature: u128,
}

impl FromIterator<ObligationId> for State {
    fn from_iter<I: IntoIterator<Item = ObligationId>>(members: I) -> Self {
        let mut members = Vec::from_iter(members);
        members.sort_unstable();
        State { signature: members.iter().fold(0, |bits, member| bits | 1 << (member.index() % 128)), members }
    }
}

impl State {
    pub fn members(&self) -> &[ObligationId] {
        &self.members
    }

    pub fn is_within(&self, other: &State) -> bool {
        let mut rest = other.members.iter();
        self.signature & !other.signature == 0
            && self.members.iter().all(|member| rest.find(|&next| next >= member) == Some(member))
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Move {
    /// The true propositions.
    pub letter: Vec<u32>,
    /// In order.
    pub delayed: Vec<EventualityId>,
    pub target: State,
}

pub(super) struct Moves {
    pub sat: Sat,
    step: Step,
}

impl Moves {
    pub fn new(circuit: &Circuit, meter: &mut Meter) -> Result<Self, Halt> {
        let mut sat = Sat::new();
        let step = sat.add_step(circuit, true, meter)?;
        Ok(Moves { sat, step })
    }

    pub fn delay(&self, circuit: &Circuit, eventuality: EventualityId) -> Lit {
        self.step.gates[circuit.delays[eventuality]]
    }

    /// Forbids the moves to states that contain `banned`, wherever all of `conditions` hold.
    pub fn ban(&mut self, circuit: &Circuit, banned: &State, conditions: &[Lit]) {
        let handed = banned.members.iter().map(|&member| self.step.gates[circuit.obligations[member].next]);
        self.sat.add(handed.chain(conditions.iter().copied()).map(|literal| !literal));
    }

    fn rule(&self, circuit: &Circuit, obligation: ObligationId) -> Lit {
        self.step.gates[circuit.obligations[obligation].rule]
    }

    /// Whether `state` has a move under these assumptions.
    pub fn exists(
        &mut self,
        circuit: &Circuit,
        state: &State,
        assumed: &[Lit],
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        let rules = state.members.iter().map(|&member| self.rule(circuit, member));
        self.sat.solve(&Vec::from_iter(rules.chain(assumed.iter().copied())), meter)
    }

    /// After a no: the members of `state` that are to blame.
    pub fn core(&self, circuit: &Circuit, state: &State) -> State {
        state.members.iter().copied().filter(|&member| self.sat.needed(self.rule(circuit, member))).collect()
    }

    /// After a yes: the move, with only those burdens and true propositions of the model that `state` needs. No ban forbids doing without others.
    pub fn found(&self, circuit: &Circuit, state: &State, meter: &mut Meter) -> Result<Move, Halt> {
        meter.tick(4 * circuit.gates.len())?;
        // The least burden by which each gate is true. A false one has none.
        let mut burdens: Vec<Option<u64>> = Vec::with_capacity(circuit.gates.len());
        for (gate, &literal) in circuit.gates.iter().zip(&self.step.gates) {
            burdens.push(match gate {
                Gate::Literal(..) => self.sat.holds(literal).then_some(0),
                Gate::Next(_) => self.sat.holds(literal).then_some(1),
                Gate::Delay(_) => self.sat.holds(literal).then_some(WEIGHT_OF_DELAY),
                Gate::Join(Op::And, all) => {
                    all.iter().try_fold(0, |sum, &part| Some(burdens[part]?.saturating_add(sum)))
                }
                Gate::Join(Op::Or, all) => all.iter().filter_map(|&part| burdens[part]).min(),
            });
        }
        let rules = state.members.iter().map(|&member| circuit.obligations[member].rule);
        let mut pending: Vec<GateId> = rules.chain(circuit.invariants.iter().copied()).collect();
        let mut is_seen = vec![false; burdens.len()];
        let (mut letter, mut handed, mut delayed) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(gate) = pending.pop() {
            match &circuit.gates[gate] {
                _ if std::mem::replace(&mut is_seen[gate], true) => {}
                Gate::Literal(proposition, value) => letter.extend(value.then_some(*proposition)),
                Gate::Next(obligation) => handed.push(*obligation),
                Gate::Delay(eventuality) => delayed.push(*eventuality),
                Gate::Join(Op::And, all) => pending.extend(all),
                Gate::Join(Op::Or, all) => pending.extend(all.iter().find(|&&part| burdens[part] == burdens[gate])),
            }
        }
        delayed.sort_unstable();
        letter.sort_unstable();
        letter.dedup();
        Ok(Move { letter, delayed, target: handed.into_iter().collect() })
    }
}
