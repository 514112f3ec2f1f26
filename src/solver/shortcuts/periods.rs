//! Tests the shortest periods against all the stems that are known.
//!
//! A lasso drawn from A pairs one stem with one period. Here a period costs one pass over both automata, and then
//! every stem is a look-up. Sound because it only ever refutes, and with a word.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::alphabet::Sampler;
use crate::automaton::state_set::decode;
use crate::automaton::{Edge, Graph, Lasso, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LetterId, SampleId, StateId};
use crate::product::LeftRun;
use crate::reduce;
use crate::solver::problem::Problem;
use crate::solver::procedure::{Outcome, Procedure, Started, Turn};
use crate::solver::shared::stems::{StemId, Stems, run_along};
use crate::solver::shared::unrolled::Unrolled;

struct Periods {
    /// The letters that an accepting cycle of A may read.
    samples: Vec<SampleId>,
    members: Vec<Tela>,
    sampler: Sampler,
    tried: usize,
    /// Whether the periods so far were tried with all stems.
    had_all_stems: bool,
}

pub(crate) fn start<'a>(turn: &Turn<'_, 'a>, meter: &mut Meter) -> Started<'a> {
    let (left, right, mut sampler) = (turn.problem.trimmed()?, &turn.problem.right, turn.problem.sampler());
    let recurring = left.tela.graph.transitions().filter(|(source, edge)| left.can_recur(*source, edge));
    let labels: BTreeSet<LetterId> = recurring.map(|(_, edge)| edge.letter).collect();
    let (facing, mut samples, mut own) = (sampler.facing(&right.graph, &[], meter)?, BTreeSet::new(), Vec::new());
    for label in labels {
        sampler.samples(label, facing, &mut own, meter)?;
        meter.tick(4 * own.len())?;
        samples.extend(&own);
    }
    let members = right.members.iter().map(|member| right.tela(member, meter)).collect::<Result<_, _>>()?;
    Ok(Box::new(Periods { samples: samples.into_iter().collect(), members, sampler, tried: 0, had_all_stems: false }))
}

impl<'a> Procedure<'a> for Periods {
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        if turn.known.all_stems().is_some() && !std::mem::replace(&mut self.had_all_stems, true) {
            self.tried = 0;
        }
        let end = meter.spent() + turn.fuel;
        while meter.spent() < end {
            let period = self.next_period();
            turn.count("periods", self.tried);
            if let Some(run) = self.test(turn.problem, turn.known.stems.as_deref(), period, meter)? {
                return Ok(Outcome::Refuted(Arc::clone(turn.problem), run));
            }
        }
        Ok(Outcome::Paused)
    }
}

impl Periods {
    /// The words over `samples`, shortest first, counted in bijective numeration.
    fn next_period(&mut self) -> Vec<SampleId> {
        self.tried += 1;
        let (mut period, mut rest) = (Vec::new(), self.tried);
        while rest > 0 {
            period.push(self.samples[(rest - 1) % self.samples.len()]);
            rest = (rest - 1) / self.samples.len();
        }
        period
    }

    /// A counterexample that repeats `period` after one of the `stems`, or after the empty one.
    fn test(
        &mut self,
        problem: &Problem,
        stems: Option<&Stems>,
        period: Vec<SampleId>,
        meter: &mut Meter,
    ) -> Result<Option<LeftRun>, Halt> {
        let (left, reads_classes) = (problem.trimmed()?, !self.sampler.is_local());
        let of_left = accepting_states(&left.tela, &period, (&mut self.sampler, left.reads_classes), meter)?;
        if !of_left.contains(&true) {
            return Ok(None);
        }
        let mut of_right = Vec::new();
        for member in &self.members {
            of_right.extend(accepting_states(member, &period, (&mut self.sampler, reads_classes), meter)?);
        }
        let found = match stems {
            Some(stems) => {
                find_stem(stems, &of_left, &of_right, meter)?.map(|id| (run_along(&stems.all, id), stems.all[id].state))
            }
            None if problem.right.graph.initial.iter().any(|&state| of_right[state]) => None,
            None => left.tela.graph.initial.iter().find(|&&state| of_left[state]).map(|&state| (Vec::new(), state)),
        };
        let Some((stem, state)) = found else { return Ok(None) };
        let word = Lasso { prefix: Vec::new(), cycle: period };
        let runs = Unrolled::new(&left.tela.graph, &[state], &word, (&mut self.sampler, left.reads_classes), meter)?;
        let mut run = runs.accepting_run(&left.tela, meter)?.ok_or_else(|| Halt::internal("a period lost its run"))?;
        run.prefix.splice(..0, stem);
        Ok(Some(run))
    }
}

/// A stem that leads A to a state that is `accepting`, and B to none that is `also_accepting`.
fn find_stem(
    stems: &Stems,
    accepting: &[bool],
    also_accepting: &[bool],
    meter: &mut Meter,
) -> Result<Option<StemId>, Halt> {
    let (mut is_tested, mut members) = (vec![false; stems.sets.len()], Vec::<StateId>::new());
    for (stem, id) in stems.all.iter().zip(StemId::all()) {
        meter.tick(1)?;
        if accepting[stem.state] && !std::mem::replace(&mut is_tested[stem.set], true) {
            decode(stems.sets.get(stem.set), &mut members);
            meter.tick(4 + members.len() / 2)?;
            if !members.iter().any(|&state| also_accepting[state]) {
                return Ok(Some(id));
            }
        }
    }
    Ok(None)
}

/// For each state, whether it accepts `period^ω`. The flag tells that each edge reads one class.
fn accepting_states(
    automaton: &Tela,
    period: &[SampleId],
    (sampler, reads_classes): (&mut Sampler, bool),
    meter: &mut Meter,
) -> Result<Vec<bool>, Halt> {
    let (graph, mut unrolled) = (&automaton.graph, Graph::default());
    ids::checked(period.len() * graph.state_count())?;
    for (position, &sample) in period.iter().enumerate() {
        let next = (position + 1) % period.len() * graph.state_count();
        for state in graph.states() {
            let edges = if reads_classes {
                graph.edges_on(state, LetterId::from_raw(sample.raw()))
            } else {
                graph.edges(state)
            };
            meter.tick(10 + 2 * edges.len())?;
            let reading = edges.iter().filter(|edge| reads_classes || sampler.admits(edge.letter, sample));
            reading.for_each(|&edge| unrolled.push_edge(Edge { target: edge.target.plus(next), ..edge }));
            unrolled.end_state()?;
        }
    }
    let sccs = unrolled.sccs(meter)?;
    let is_useful = reduce::useful_sccs(&automaton.with_graph(unrolled), &sccs, meter)?;
    Ok(graph.states().map(|state| is_useful[sccs.of(state)]).collect())
}
