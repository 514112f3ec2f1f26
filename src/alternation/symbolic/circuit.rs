//! One step of a word that meets some formulas, as a Boolean circuit.
//!
//! Its inputs are the letter, the *obligations* that the step hands on, and the *eventualities* that it delays. Only the letter
//! is ever negated. A *run* meets the start at its first step, and at each step the invariants and the rule of each obligation
//! that it was handed. It accepts if it delays no eventuality for ever. As in the tableau, its word then meets the formulas.
//!
//! Conversely, a word that meets them has a *truthful* run, which accepts: a gate is true exactly if its subformula holds, an
//! obligation is handed on exactly if it holds at the next step, and `a U b` is delayed exactly if it holds and b does not. Every
//! proof that there is no word shows that there is no truthful run.

use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::alternation::terms::{Term, Terms, View};
use crate::automaton::Op;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::id_types;

id_types! {
    pub(super) GateId;
    pub(super) ObligationId;
    pub(super) EventualityId;
}

#[derive(Debug, Clone)]
pub(super) enum Gate {
    /// The proposition has this value.
    Literal(u32, bool),
    Next(ObligationId),
    Delay(EventualityId),
    /// The operands are earlier gates.
    Join(Op, SmallVec<[GateId; 4]>),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Obligation {
    /// What a step must meet if it is handed this obligation.
    pub rule: GateId,
    /// The input that hands it on.
    pub next: GateId,
}

#[derive(Debug, Default)]
pub(crate) struct Circuit {
    /// Those of the first propositions. The others stand for colours.
    pub(super) names: Arc<[String]>,
    pub(super) proposition_count: usize,
    /// The operands of all gates.
    pub(super) wire_count: usize,
    pub(super) gates: Vec<Gate>,
    pub(super) obligations: Vec<Obligation>,
    /// The input that delays each eventuality.
    pub(super) delays: Vec<GateId>,
    pub(super) start: Vec<ObligationId>,
    pub(super) invariants: Vec<GateId>,
    /// Gates for a subformula and for its negation. No truthful run has both.
    pub(super) opposites: Vec<[GateId; 2]>,
    /// For a proof: the subformula of each obligation that has one, and of each eventuality.
    pub(super) obligation_terms: Vec<(ObligationId, Term)>,
    pub(super) delay_terms: Vec<Term>,
}

impl Circuit {
    pub(super) fn size(&self) -> usize {
        self.proposition_count + self.gates.len() + self.wire_count
    }

    pub(super) fn add(&mut self, gate: Gate) -> Result<GateId, Halt> {
        let id = GateId::fresh(self.gates.len())?;
        self.wire_count += if let Gate::Join(_, operands) = &gate { operands.len() } else { 0 };
        self.gates.push(gate);
        Ok(id)
    }

    pub(super) fn join(&mut self, op: Op, operands: impl IntoIterator<Item = GateId>) -> Result<GateId, Halt> {
        match SmallVec::from_iter(operands) {
            single if single.len() == 1 => Ok(single[0]),
            operands => self.add(Gate::Join(op, operands)),
        }
    }

    /// A new obligation, whose rule is still to be set.
    pub(super) fn declare(&mut self) -> Result<ObligationId, Halt> {
        let id = ObligationId::fresh(self.obligations.len())?;
        let next = self.add(Gate::Next(id))?;
        self.obligations.push(Obligation { rule: next, next });
        Ok(id)
    }

    /// Asks that `root` hold at the first step. What it asks of all steps becomes invariants, which no state need list.
    pub(super) fn require(&mut self, root: Term, terms: &Terms, meter: &mut Meter) -> Result<(), Halt> {
        let (gates, delays, unruled) = Default::default();
        let mut unfolder = Unfolder { circuit: self, terms, gates, delays, unruled };
        let mut at_first = Vec::new();
        for conjunct in terms.operands(Op::And, root) {
            if let View::Release(Term::FALSE, body) = terms.view(conjunct) {
                for part in unfolder.repeated(body) {
                    let invariant = unfolder.gate(part, meter)?;
                    unfolder.circuit.invariants.push(invariant);
                }
            } else {
                at_first.push(unfolder.gate(Demand::Now(conjunct), meter)?);
            }
        }
        while let Some((obligation, term)) = unfolder.unruled.pop() {
            unfolder.circuit.obligations[obligation].rule = unfolder.gate(Demand::Now(term), meter)?;
        }
        let start = self.declare()?;
        self.obligations[start].rule = self.join(Op::And, at_first)?;
        self.start.push(start);
        Ok(())
    }
}

/// What a gate asks of a term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Demand {
    Now(Term),
    /// It holds at the next step. `X` is taken into `&` and `|`, so that what is learnt about a state speaks of their operands.
    Later(Term),
    /// It is `a U b` and is asked for at every step from now on, so it need not hand itself on.
    Repeated(Term),
}

type Demands = SmallVec<[Demand; 4]>;

/// Writes the gate of each demand, after those of its parts.
struct Unfolder<'u> {
    circuit: &'u mut Circuit,
    terms: &'u Terms,
    gates: HashMap<Demand, GateId>,
    delays: HashMap<Term, GateId>,
    /// The obligations that have no rule yet.
    unruled: Vec<(ObligationId, Term)>,
}

impl Unfolder<'_> {
    fn gate(&mut self, demand: Demand, meter: &mut Meter) -> Result<GateId, Halt> {
        let mut pending = vec![demand];
        while let Some(&top) = pending.last() {
            if self.gates.contains_key(&top) {
                pending.pop();
                continue;
            }
            let (parts, count) = (self.parts(top), pending.len());
            meter.tick(30 + 10 * parts.len())?;
            pending.extend(parts.iter().rev().filter(|part| !self.gates.contains_key(part)));
            if pending.len() == count {
                self.unfold(top, &parts)?;
            }
        }
        Ok(self.gates[&demand])
    }

    /// What `G body` asks of each step.
    fn repeated(&self, body: Term) -> Demands {
        let demand =
            |term| if let View::Until(..) = self.terms.view(term) { Demand::Repeated(term) } else { Demand::Now(term) };
        self.terms.operands(Op::And, body).into_iter().map(demand).collect()
    }

    /// The demands whose gates must be there before that of `demand`.
    fn parts(&self, demand: Demand) -> Demands {
        use Demand::*;
        let (Now(term) | Later(term) | Repeated(term)) = demand;
        match (demand, self.terms.view(term)) {
            (Later(_), View::Join(_, all)) => all.into_iter().map(Later).collect(),
            (Later(_), _) | (_, View::Constant(_) | View::Literal(..)) => Demands::new(),
            (_, View::Join(_, all)) => all.into_iter().map(Now).collect(),
            (_, View::Next(later)) => Demands::from_slice(&[Later(later)]),
            (_, View::Release(Term::FALSE, body)) => self.repeated(body).into_iter().chain([Later(term)]).collect(),
            (Repeated(_), View::Until(a, b)) => Demands::from_slice(&[Now(b), Now(a)]),
            (_, View::Until(a, b) | View::Release(a, b)) => Demands::from_slice(&[Now(b), Now(a), Later(term)]),
        }
    }

    fn unfold(&mut self, demand: Demand, parts: &[Demand]) -> Result<(), Halt> {
        use Demand::*;
        let (Now(term) | Later(term) | Repeated(term)) = demand;
        let parts: SmallVec<[GateId; 4]> = parts.iter().map(|part| self.gates[part]).collect();
        let gate = match (demand, self.terms.view(term)) {
            (_, View::Constant(value)) => self.circuit.join(if value { Op::And } else { Op::Or }, [])?,
            (_, View::Join(op, _)) => self.circuit.join(op, parts)?,
            (Later(_), _) => {
                let obligation = self.circuit.declare()?;
                self.unruled.push((obligation, term));
                self.circuit.obligation_terms.push((obligation, term));
                self.circuit.obligations[obligation].next
            }
            (_, View::Literal(proposition, value)) => self.circuit.add(Gate::Literal(proposition, value))?,
            (_, View::Next(_) | View::Release(Term::FALSE, _)) => self.circuit.join(Op::And, parts)?,
            (_, View::Until(..)) => {
                let delay = self.delay(term)?;
                let waits = self.circuit.join(Op::And, parts[1..].iter().copied().chain([delay]))?;
                self.circuit.join(Op::Or, [parts[0], waits])?
            }
            (_, View::Release(..)) => {
                let ends_or_waits = self.circuit.join(Op::Or, [parts[1], parts[2]])?;
                self.circuit.join(Op::And, [parts[0], ends_or_waits])?
            }
        };
        let opposite = match (demand, self.terms.view(term)) {
            (Repeated(_), _) | (Now(_), View::Literal(..) | View::Next(_)) => None,
            (Now(_), _) => self.gates.get(&Now(!term)),
            (Later(_), _) => self.gates.get(&Later(!term)),
        };
        self.circuit.opposites.extend(opposite.map(|&opposite| [gate, opposite]));
        self.gates.insert(demand, gate);
        Ok(())
    }

    fn delay(&mut self, until: Term) -> Result<GateId, Halt> {
        if let Some(&known) = self.delays.get(&until) {
            return Ok(known);
        }
        let delay = self.circuit.add(Gate::Delay(EventualityId::fresh(self.circuit.delays.len())?))?;
        self.circuit.delays.push(delay);
        self.circuit.delay_terms.push(until);
        self.delays.insert(until, delay);
        Ok(delay)
    }
}
