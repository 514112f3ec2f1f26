//! One automaton that must reject, with the relations that it has on the letters and stretches of the left side.

use foldhash::HashMap;

use super::left::{Left, Numbered, Transition};
use super::relations::{EMPTY, RelationId, Relations};
use crate::automaton::{ACCEPTING, Action, Edge, Graph, Operand, Tela, UNMARKED};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, StateId};
use crate::base::options::{Options, Shortcut};
use crate::base::store::Rows;
use crate::reduce::direct_simulation;

/// The simulation is given up after so much work, and so much more for each transition.
const FREE_FUEL: u64 = 1 << 24;
const FUEL_PER_TRANSITION: u64 = 1 << 10;

/// The simulation has a bit for each pair of states.
const MOST_SIMULATED_STATES: usize = 1 << 10;

pub(super) struct Member {
    pub operand: Operand,
    pub initial: Vec<StateId>,
    pub relations: Relations,
    /// The relation of each internal letter and each call. For a return it is the number of its relations by caller.
    pub on_letter: Vec<u32>,
    /// From each state to those that it simulates, and to those of them that do not simulate it in turn.
    below: RelationId,
    strictly_below: RelationId,
}

impl Member {
    pub fn new(operand: &Operand, left: &Left, options: &Options, meter: &mut Meter) -> Result<Self, Halt> {
        let automaton = Numbered::new(operand, &left.letters, meter)?;
        let mut relations = Relations::new(automaton.state_count());
        let on_letter = by_letter(&automaton, left.letters.list.len(), &mut relations, meter)?;
        let identity = relations.of(automaton.transitions.keys().map(|state| (state, state, false)), meter)?;
        let (operand, initial) = (operand.clone(), automaton.initial.clone());
        let mut member = Member { operand, initial, relations, on_letter, below: identity, strictly_below: EMPTY };
        let transitions = automaton.transitions.items().len() + left.automaton.transitions.items().len();
        let fuel = FREE_FUEL + FUEL_PER_TRANSITION * transitions as u64;
        if options.takes(Shortcut::Closure) && automaton.state_count() <= MOST_SIMULATED_STATES {
            meter.with_fuel(fuel, |meter| member.simulate(&automaton, meter))?;
        }
        Ok(member)
    }

    pub fn state_count(&self) -> usize {
        self.operand.graph().map_or(0, |graph| graph.state_count())
    }

    /// The summary of the empty stretch.
    pub fn empty(&self) -> RelationId {
        self.below
    }

    /// The summary of a stretch with one more internal `letter`.
    pub fn extended(&mut self, summary: RelationId, letter: LetterId, meter: &mut Meter) -> Result<RelationId, Halt> {
        let step = self.relations.compose(self.on_letter[letter], self.below, meter)?;
        self.relations.compose(summary, step, meter)
    }

    /// The summary of a stretch between `call` and the return `exit`, with both of those.
    pub fn matched(
        &mut self,
        call: LetterId,
        summary: RelationId,
        exit: LetterId,
        meter: &mut Meter,
    ) -> Result<RelationId, Halt> {
        let inside = self.relations.compose(self.on_letter[call], summary, meter)?;
        let returned = self.relations.returning(inside, self.on_letter[exit], meter)?;
        self.relations.compose(returned, self.below, meter)
    }

    /// `summary` without the triples that the closure would bring back.
    pub fn greatest(&mut self, summary: RelationId, meter: &mut Meter) -> Result<RelationId, Halt> {
        let implied = self.relations.compose(summary, self.strictly_below, meter)?;
        self.relations.without(summary, implied, meter)
    }

    /// [`Shortcut::Closure`]: a summary also leads to the states that its targets simulate, so that more summaries are comparable.
    ///
    /// The simulation is the direct one of a flat graph, in which a return is an edge both of its source, labelled with its
    /// caller, and of its caller, labelled with its source. Raising first the one and then the other answers a return. So where
    /// state and stack are simulated place by place, they stay so on every letter, with marks as good. A run that drops to
    /// simulated states therefore accepts no new word.
    fn simulate(&mut self, automaton: &Numbered, meter: &mut Meter) -> Result<(), Halt> {
        let (mut labels, mut edges) = (HashMap::default(), Vec::new());
        for &Transition { source, action, letter, target, marks, .. } in automaton.transitions.items() {
            meter.tick(20)?;
            let mut add = |from, label| {
                let fresh = LetterId::fresh(labels.len())?;
                let letter = *labels.entry((letter, label)).or_insert(fresh);
                edges.push((from, Edge { letter, target, marks: if marks == 0 { UNMARKED } else { ACCEPTING } }));
                Ok::<_, Halt>(())
            };
            match action {
                Action::Return(caller) => {
                    add(source, [None, Some(caller)]).and_then(|()| add(caller, [Some(source), None]))
                }
                _ => add(source, [None, None]),
            }?;
        }
        let graph = Graph::from_edges(automaton.state_count(), Vec::new(), &edges)?.sorted(meter)?;
        let (states, order) = (graph.states(), direct_simulation(&Tela::buchi(graph), meter)?);
        let order = &order;
        let pairs =
            states.flat_map(|low| order.above(low).iter_ones().map(move |high| (StateId::new(high), low, false)));
        let below = self.relations.of(pairs.clone(), meter)?;
        let strictly_below = self.relations.of(pairs.filter(|&(high, low, _)| !order.holds(high, low)), meter)?;
        (self.below, self.strictly_below) = (below, strictly_below);
        Ok(())
    }
}

fn by_letter(
    automaton: &Numbered,
    letters: usize,
    relations: &mut Relations,
    meter: &mut Meter,
) -> Result<Vec<u32>, Halt> {
    let grouped = Rows::grouped(letters, automaton.transitions.items().iter().map(|it| (it.letter, it.to_owned())))?;
    let of_letter = |letter: LetterId| {
        let (mut transitions, mut by_caller) = (grouped[letter].to_vec(), Vec::new());
        meter.tick(4 + 20 * transitions.len())?;
        transitions.sort_by_key(|it| it.action);
        for alike in transitions.chunk_by(|x, y| x.action == y.action) {
            let relation = relations.of(alike.iter().map(|it| (it.source, it.target, it.marks != 0)), meter)?;
            let Action::Return(caller) = alike[0].action else { return Ok(relation) };
            by_caller.push((caller, relation));
        }
        // Without a transition, both kinds of number are 0.
        relations.returns_of(&by_caller)
    };
    LetterId::below(letters).map(of_letter).collect()
}
