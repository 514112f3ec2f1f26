//! One automaton that must reject, with the relations that it has on the letters and stretches of the left side.

use std::collections::VecDeque;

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

/// The simulation and the contexts are each given up after so much work, and so much more for each transition.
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
    /// For each state of the left side, the identity on the states that this member can be in beside it.
    contexts: Vec<RelationId>,
}

impl Member {
    pub fn new(operand: &Operand, left: &Left, options: &Options, meter: &mut Meter) -> Result<Self, Halt> {
        let automaton = Numbered::new(operand, &left.letters, meter)?;
        let mut relations = Relations::new(automaton.state_count());
        let on_letter = by_letter(&automaton, left.letters.list.len(), &mut relations, meter)?;
        let identity = relations.of(automaton.transitions.keys().map(|state| (state, state, false)), meter)?;
        let (operand, initial, contexts) =
            (operand.clone(), automaton.initial.clone(), vec![identity; left.postorder.len()]);
        let mut member =
            Member { operand, initial, relations, on_letter, below: identity, strictly_below: EMPTY, contexts };
        let transitions = automaton.transitions.items().len() + left.automaton.transitions.items().len();
        let fuel = FREE_FUEL + FUEL_PER_TRANSITION * transitions as u64;
        if options.takes(Shortcut::Closure) && automaton.state_count() <= MOST_SIMULATED_STATES {
            meter.with_fuel(fuel, |meter| member.simulate(&automaton, meter))?;
        }
        if options.takes(Shortcut::Contexts) {
            meter.with_fuel(fuel, |meter| member.find_contexts(left, meter))?;
        }
        Ok(member)
    }

    pub fn state_count(&self) -> usize {
        self.operand.graph().map_or(0, |graph| graph.state_count())
    }

    /// The summary of the empty stretch at `entry`.
    pub fn empty(&mut self, entry: StateId, meter: &mut Meter) -> Result<RelationId, Halt> {
        self.relations.compose(self.contexts[entry], self.below, meter)
    }

    /// The summary of a stretch with one more internal `letter`.
    pub fn extended(&mut self, summary: RelationId, letter: LetterId, meter: &mut Meter) -> Result<RelationId, Halt> {
        let step = self.relations.compose(self.on_letter[letter], self.below, meter)?;
        self.relations.compose(summary, step, meter)
    }

    /// The summary of a stretch between `call` and the return `exit`, with both of those.
    pub fn matched(
        &mut self,
        call: &Transition,
        summary: RelationId,
        exit: &Transition,
        meter: &mut Meter,
    ) -> Result<RelationId, Halt> {
        let entered = self.relations.compose(self.contexts[call.source], self.on_letter[call.letter], meter)?;
        let inside = self.relations.compose(entered, summary, meter)?;
        let returned = self.relations.returning(inside, self.on_letter[exit.letter], meter)?;
        self.relations.compose(returned, self.below, meter)
    }

    /// `summary` without the triples that the closure would bring back. They would only slow the flat check.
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

    /// [`Shortcut::Contexts`]: a summary has only the rows of the states that the member can be in where the stretch starts.
    ///
    /// The sets are closed under every step that both sides can take together, and under each return with any caller from the
    /// set of the left side's caller. By induction on the word, no run of the member leaves them, so no run needs another row.
    fn find_contexts(&mut self, left: &Left, meter: &mut Meter) -> Result<(), Halt> {
        let Member { relations, on_letter, .. } = self;
        let (mut contexts, mut is_pending) = (vec![EMPTY; left.postorder.len()], vec![false; left.postorder.len()]);
        let start = relations.of(self.initial.iter().map(|&state| (state, state, false)), meter)?;
        let mut pending = VecDeque::from_iter(left.automaton.initial.iter().copied());
        pending.iter().for_each(|&state| contexts[state] = start);
        while let Some(state) = pending.pop_front() {
            is_pending[state] = false;
            let transitions = left.automaton.transitions[state].iter().chain(&left.returns_by_caller[state]);
            for &Transition { source, action, letter, target, .. } in transitions {
                let step = match action {
                    Action::Return(caller) => {
                        let pairs = relations.pairs(contexts[caller], contexts[source], meter)?;
                        relations.returning(pairs, on_letter[letter], meter)?
                    }
                    _ => relations.compose(contexts[source], on_letter[letter], meter)?,
                };
                let reached = relations.range(step, meter)?;
                if !relations.is_subset(reached, contexts[target], meter)? {
                    contexts[target] = relations.union(contexts[target], reached, meter)?;
                    pending.extend((!std::mem::replace(&mut is_pending[target], true)).then_some(target));
                }
            }
        }
        self.contexts = contexts;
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
