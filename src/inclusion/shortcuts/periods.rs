//! Tests the shortest periods against all the stems that `Subsets` has found.
//!
//! A lasso drawn from A pairs one stem with one period. Here a period costs one pass over both automata, and then
//! every stem is a look-up. Sound because it only ever refutes, and with a word.

use super::super::problem::Problem;
use super::Subsets;
use crate::automaton::{Edge, Graph, Lasso, Tela};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{self, LetterId};
use crate::reduce;

pub(in crate::inclusion) struct Periods {
    /// The letters that an accepting cycle of A may read.
    letters: Vec<LetterId>,
    pub tried: usize,
}

impl Periods {
    pub fn new(problem: &Problem) -> Self {
        let recurring = problem.left.graph.transitions().filter(|(source, edge)| problem.can_recur(*source, edge));
        let letters: std::collections::BTreeSet<LetterId> = recurring.map(|(_, edge)| edge.letter).collect();
        Periods { letters: letters.into_iter().collect(), tried: 0 }
    }

    /// Tries periods, shortest first, until one gives a counterexample or `fuel` is spent.
    pub fn run(
        &mut self,
        problem: &Problem,
        stems: &mut Subsets,
        fuel: u64,
        meter: &mut Meter,
    ) -> Result<Option<Lasso<LetterId>>, Halt> {
        let end = meter.spent() + fuel;
        while meter.spent() < end {
            let cycle = self.next_period();
            let left = accepting_states(&problem.left, &cycle, meter)?;
            if left.contains(&true) {
                let right = accepting_states(&problem.right, &cycle, meter)?;
                if let Some(prefix) = stems.stem_to(&left, &right, meter)? {
                    return Ok(Some(Lasso { prefix, cycle }));
                }
            }
        }
        Ok(None)
    }

    /// The words over `letters`, counted in bijective numeration.
    fn next_period(&mut self) -> Vec<LetterId> {
        self.tried += 1;
        let (mut period, mut rest) = (Vec::new(), self.tried);
        while rest > 0 {
            period.push(self.letters[(rest - 1) % self.letters.len()]);
            rest = (rest - 1) / self.letters.len();
        }
        period
    }
}

/// For each state, whether it accepts `period^ω`.
fn accepting_states(automaton: &Tela, period: &[LetterId], meter: &mut Meter) -> Result<Vec<bool>, Halt> {
    let (graph, mut unrolled) = (&automaton.graph, Graph::default());
    ids::checked(period.len() * graph.state_count())?;
    for (position, &letter) in period.iter().enumerate() {
        let next = (position + 1) % period.len() * graph.state_count();
        for state in graph.states() {
            meter.tick(10)?;
            graph
                .edges_on(state, letter)
                .iter()
                .for_each(|&edge| unrolled.push_edge(Edge { target: edge.target.plus(next), ..edge }));
            unrolled.end_state()?;
        }
    }
    let sccs = unrolled.sccs(meter)?;
    let is_useful = reduce::useful_sccs(&automaton.with_graph(unrolled), &sccs, meter)?;
    Ok(graph.states().map(|state| is_useful[sccs.of(state)]).collect())
}
