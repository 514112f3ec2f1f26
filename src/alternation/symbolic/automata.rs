//! Writes a nondeterministic automaton into a circuit.
//!
//! Each state is an obligation, which is met by one of its edges. Each colour is a proposition without a name, which an edge
//! sets as its marks say. The condition becomes a formula over those: `Inf` is `GF`, and `Fin` is `FG!`.
//!
//! A run of the circuit may hand on several states at once. Their edges then agree on the colours, so any of them goes on to an
//! accepting run. The truthful run follows one accepting run of the automaton.

use foldhash::HashMap;

use super::circuit::{Circuit, Gate, GateId};
use crate::alternation::terms::{Term, Terms};
use crate::automaton::{Atom, Explicit, LabelNode, Labels, Op, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids;

/// Asks for a run of `automaton`, whose propositions have these `places`. Gives the formula that makes it accepting.
pub(super) fn add_runs(
    automaton: &Explicit,
    places: &[u32],
    circuit: &mut Circuit,
    terms: &mut Terms,
    meter: &mut Meter,
) -> Result<Term, Halt> {
    let Vocabulary::Propositions { labels, .. } = &automaton.vocabulary else {
        return Err(Halt::internal("a formula is intersected with an automaton over symbols"));
    };
    let (tela, first_colour) = (&automaton.tela, ids::checked(circuit.proposition_count)?);
    circuit.proposition_count += tela.acceptance.colour_bound() as usize;
    ids::checked(circuit.proposition_count)?;
    let mut writer = Writer { circuit, literals: HashMap::default() };
    let labels = writer.labels(labels, places, meter)?;
    // A colour is set only where its other value would help the run.
    let mut marks = Vec::new();
    for colours in tela.marks.ids().map(|id| tela.marks.get(id)) {
        meter.tick(10 * tela.acceptance.size())?;
        let harmful = tela.acceptance.atoms().filter_map(|atom| {
            let is_seen = colours.binary_search(&atom.colour()).is_ok();
            (is_seen == matches!(atom, Atom::Fin(_))).then_some((first_colour + atom.colour(), is_seen))
        });
        marks.push(writer.literals(Op::And, harmful)?);
    }
    let states = tela.graph.states().map(|_| circuit.declare()).collect::<Result<Vec<_>, _>>()?;
    for (state, &obligation) in tela.graph.states().zip(&states) {
        meter.tick(20 + 20 * tela.graph.edges(state).len())?;
        let mut edges = Vec::new();
        for edge in tela.graph.edges(state) {
            let target = circuit.obligations[states[edge.target]].next;
            edges.push(circuit.join(Op::And, [labels[edge.letter].holds, marks[edge.marks], target])?);
        }
        circuit.obligations[obligation].rule = circuit.join(Op::Or, edges)?;
    }
    let initial = Vec::from_iter(tela.graph.initial.iter().map(|&state| circuit.obligations[states[state]].rule));
    let start = circuit.declare()?;
    circuit.obligations[start].rule = circuit.join(Op::Or, initial)?;
    circuit.start.push(start);

    let mut of_atoms = HashMap::default();
    for atom in tela.acceptance.atoms() {
        let seen = terms.proposition(first_colour + atom.colour())?;
        let later = terms.until(Term::TRUE, seen)?;
        of_atoms.insert(atom, terms.until(Term::TRUE, !later)?.negated_if(matches!(atom, Atom::Inf(_))));
    }
    let join = |op, x, y| meter.tick(std::mem::take(&mut terms.work)).and_then(|()| terms.join(op, &[x, y]));
    let condition = tela.acceptance.fold(|atom| of_atoms[&atom], join)?;
    Ok(condition.unwrap_or(Term::FALSE.negated_if(tela.acceptance.as_constant() == Some(true))))
}

/// The gates for a label and for its negation.
#[derive(Clone, Copy)]
struct Label {
    holds: GateId,
    fails: GateId,
}

struct Writer<'w> {
    circuit: &'w mut Circuit,
    literals: HashMap<(u32, bool), GateId>,
}

impl Writer<'_> {
    /// Joins propositions with their values.
    fn literals(&mut self, op: Op, literals: impl Iterator<Item = (u32, bool)>) -> Result<GateId, Halt> {
        let mut gates = Vec::new();
        for (proposition, value) in literals {
            let known = self.literals.get(&(proposition, value)).copied();
            let gate = known.map_or_else(|| self.circuit.add(Gate::Literal(proposition, value)), Ok)?;
            gates.push(*self.literals.entry((proposition, value)).or_insert(gate));
        }
        self.circuit.join(op, gates)
    }

    fn labels(&mut self, labels: &Labels, places: &[u32], meter: &mut Meter) -> Result<Vec<Label>, Halt> {
        // Most labels have no `!` but in their literals.
        let has_negation = labels.nodes().iter().any(|node| matches!(node, LabelNode::Not(_)));
        let (never, mut written) = (self.circuit.join(Op::Or, [])?, Vec::<Label>::new());
        for &node in labels.nodes() {
            meter.tick(30)?;
            let mut gate = |is_negated: bool| {
                let (and, or) = if is_negated { (Op::Or, Op::And) } else { (Op::And, Op::Or) };
                let side = |label: Label| if is_negated { label.fails } else { label.holds };
                match node {
                    LabelNode::False => self.circuit.join(or, []),
                    LabelNode::Cube { start, end } => {
                        meter.tick(10 * (end - start) as usize)?;
                        let literals = labels.literals(start, end).iter();
                        self.literals(
                            and,
                            literals.map(|it| (places[it.proposition() as usize], it.is_positive() != is_negated)),
                        )
                    }
                    LabelNode::Not(x) => Ok(side(Label { holds: written[x].fails, fails: written[x].holds })),
                    LabelNode::And(x, y) => self.circuit.join(and, [side(written[x]), side(written[y])]),
                    LabelNode::Or(x, y) => self.circuit.join(or, [side(written[x]), side(written[y])]),
                }
            };
            let label = Label { holds: gate(false)?, fails: if has_negation { gate(true)? } else { never } };
            written.push(label);
        }
        Ok(written)
    }
}
