//! Which states of a deterministic automaton accept the same language.
//!
//! States that differ in the finite words that they can read are told apart by partition refinement. Each
//! other state is run beside the first of its class: two states differ exactly if that reaches a cycle which
//! only one side accepts. Those that differ form a new class, and the refinement goes on.

use foldhash::HashMap;

use super::accepting_sccs;
use super::bisimulation::bisimilar_leaders;
use crate::automaton::{Acceptance, Edge, Graph, MarkSets, MarksId, Op, StateId, Tela};
use crate::budget::Meter;
use crate::error::Halt;

/// For each state of a trimmed deterministic automaton, one that stands for all with its language.
pub(super) fn equivalent_leaders(automaton: &Tela, meter: &mut Meter) -> Result<Vec<StateId>, Halt> {
    let graph = &automaton.graph;
    // States with one witness are proved equivalent, and states of different classes different.
    let mut witnesses: Vec<StateId> = graph.states().collect();
    let mut classes = vec![0; graph.state_count()];
    loop {
        let leaders = bisimilar_leaders(&graph.remarked(meter, |state, _| classes[state as usize])?, meter)?;
        let mut pairs = Pairs::new(automaton, &witnesses);
        let questions: Vec<_> = graph.states().map(|state| pairs.number(state, leaders[state as usize])).collect();
        let differs = pairs.differing(meter)?;
        let mut is_done = true;
        for (state, question) in questions.into_iter().enumerate() {
            let is_different = question.is_some_and(|pair| differs[pair as usize]);
            classes[state] = 2 * leaders[state] + u32::from(is_different);
            is_done &= !is_different;
        }
        if is_done {
            return Ok(leaders);
        }
        for state in (0..witnesses.len()).filter(|&state| classes[state] % 2 == 0) {
            witnesses[state] = leaders[state];
        }
    }
}

/// The product of an automaton with itself, on pairs of states that read the same letters.
struct Pairs<'a> {
    automaton: &'a Tela,
    witnesses: &'a [StateId],
    numbers: HashMap<(StateId, StateId), StateId>,
    found: Vec<(StateId, StateId)>,
}

impl<'a> Pairs<'a> {
    fn new(automaton: &'a Tela, witnesses: &'a [StateId]) -> Self {
        Pairs { automaton, witnesses, numbers: HashMap::default(), found: Vec::new() }
    }

    /// The number of a pair, unless its states are known to be equivalent.
    fn number(&mut self, p: StateId, q: StateId) -> Option<StateId> {
        (self.witnesses[p as usize] != self.witnesses[q as usize]).then(|| {
            *self.numbers.entry((p, q)).or_insert_with(|| {
                self.found.push((p, q));
                self.found.len() as StateId - 1
            })
        })
    }

    /// All that the numbered pairs reach. It accepts where exactly one side does: colour c is 2c on the left
    /// and 2c + 1 on the right.
    fn explore(mut self, meter: &mut Meter) -> Result<Tela, Halt> {
        let Tela { graph, marks, acceptance } = self.automaton;
        let (mut product, mut both_marks) = (Graph::default(), MarkSets::new());
        let mut joined: HashMap<(MarksId, MarksId), MarksId> = HashMap::default();
        while let Some(&(p, q)) = self.found.get(product.state_count()) {
            meter.tick(8 + 8 * graph.edges(p).len())?;
            for (left, right) in graph.edges(p).iter().zip(graph.edges(q)) {
                let Some(target) = self.number(left.target, right.target) else { continue };
                let marks = *joined.entry((left.marks, right.marks)).or_insert_with(|| {
                    let side = |id, side| marks.get(id).iter().map(move |colour| 2 * colour + side);
                    let mut colours: Vec<_> = side(left.marks, 0).chain(side(right.marks, 1)).collect();
                    colours.sort_unstable();
                    both_marks.intern(&colours)
                });
                product.push_edge(Edge { letter: 0, target, marks });
            }
            product.end_state_sorted();
        }
        let side = |side| acceptance.recoloured(|colour| 2 * colour + side);
        let only = |one| Acceptance::join(Op::And, [side(one), side(1 - one).negated()]);
        Ok(Tela { graph: product, marks: both_marks, acceptance: Acceptance::join(Op::Or, [only(0), only(1)]) })
    }

    /// For each pair, whether its states accept different languages.
    fn differing(self, meter: &mut Meter) -> Result<Vec<bool>, Halt> {
        let product = self.explore(meter)?;
        let sccs = product.graph.sccs(meter)?;
        let mut differs = accepting_sccs(&product, &sccs, meter)?;
        for scc in sccs.ids() {
            let mut edges = sccs.members(scc).iter().flat_map(|&pair| product.graph.edges(pair));
            differs[scc as usize] |= edges.any(|edge| differs[sccs.of(edge.target) as usize]);
        }
        Ok(product.graph.states().map(|pair| differs[sccs.of(pair) as usize]).collect())
    }
}
