//! Cuts B down by A: the same question about *runs* of A in place of words.
//!
//! With its own edges as letters A is deterministic, and its product with B accepts the runs whose word B accepts.
//! So the accepting runs are included in that product exactly if L(A) ⊆ L(B). In the product, B's SCCs are split
//! by the states of A, and nondeterministic ones often turn deterministic, weak or useless.
//!
//! **Soundness.** The product's language matters only on accepting runs of A, and two changes keep it there.
//! A pair is dropped if it reaches no SCC in which both A and B accept, since the product's accepting run on an
//! accepting run of A ends in one. An unmarked edge gets a mark unless it lies in an SCC of unmarked edges in which
//! A accepts: a run that takes it infinitely often while A accepts keeps leaving that SCC and coming back, which
//! takes a marked edge each time.
//!
//! A simulating pair (a, b) accepts every accepting run of A from a: Duplicator's replies pass only through pairs
//! that accept a common word, so none is dropped, and marks are only added. Letters are edges of A, so after one
//! letter every reached pair has A's current state. So such a pair is `sufficient`.

use std::sync::Arc;

use bitvec::prelude::{BitSlice, bitvec};

use crate::Shortcut;
use crate::automaton::{ACCEPTING, Edge, Graph, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, SampleId, StateId};
use crate::complement::union::{Form, Union};
use crate::product::{LeftRun, RunStep};
use crate::solver::problem::{Problem, Trimmed, WayBack};
use crate::solver::procedure::{Outcome, Procedure, Started, Turn};
use crate::solver::shared::copies::{Copies, by_edges, left_as_buchi};
use crate::solver::shared::pairs::{Coverage, Pairs};
use crate::solver::shortcuts::simulation::game::{LOST, fair_simulation};

/// The pairs so far, and the origins of the states of A's Büchi form. Nothing once the problem is offered.
struct Cut(Option<(Pairs, Copies)>);

pub(crate) fn start<'a>(turn: &Turn<'_, 'a>, meter: &mut Meter) -> Started<'a> {
    let (left, copies) = left_as_buchi(turn.problem, meter)?;
    Ok(Box::new(Cut(Some((Pairs::new(left, turn.problem, Coverage::All, meter)?, copies)))))
}

impl<'a> Procedure<'a> for Cut {
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        let Some((pairs, copies)) = &mut self.0 else { return Ok(Outcome::GaveUp) };
        if !pairs.run(turn.problem, turn.fuel, meter)? {
            return Ok(Outcome::Paused);
        }
        let offer = meter.with_fuel(3 * turn.fuel, |meter| {
            let simulating = match turn.options.takes(Shortcut::Simulation) {
                true => fair_simulation(pairs, meter)?.iter().map(|&rank| rank != LOST).collect(),
                false => bitvec![0; pairs.len()],
            };
            Ok((
                simulating.count_ones(),
                cut(turn.problem, (pairs, Copies(Arc::clone(&copies.0))), &simulating, meter)?,
            ))
        })?;
        let Some((simulating, problem)) = offer else { return Ok(Outcome::Paused) };
        turn.count("simulating pairs", simulating);
        self.0 = None;
        Ok(Outcome::offer(problem))
    }
}

/// The way back from words over the edges of A's Büchi form, each of which reads one of `classes`.
struct Respelling {
    classes: Vec<SampleId>,
    copies: Copies,
}

impl WayBack for Respelling {
    fn follow(&self, run: LeftRun, meter: &mut Meter) -> Result<Option<LeftRun>, Halt> {
        self.copies.follow(run.map(|&step| RunStep { sample: self.classes[step.sample], ..step }), meter)
    }
}

/// The problem over the edges of A. The pairs that are `simulating` become its `sufficient` states.
fn cut<'a>(
    problem: &Problem<'a>,
    (pairs, copies): (&Pairs, Copies),
    simulating: &BitSlice,
    meter: &mut Meter,
) -> Result<Problem<'a>, Halt> {
    let graph = &pairs.graph;
    meter.reserve(4 * size_of::<Edge>() * graph.edge_count())?;
    let is_useful = useful_pairs(pairs, meter)?;
    // The pairs of one state of A become neighbours, since only they share a set.
    let mut kept: Vec<StateId> = graph.states().filter(|&pair| is_useful[pair]).collect();
    meter.tick(10 * kept.len())?;
    kept.sort_unstable_by_key(|&pair| pairs.pairs[pair]);
    let mut numbers = vec![None; graph.state_count()];
    kept.iter().zip(StateId::all()).for_each(|(&pair, number)| numbers[pair] = Some(number));

    let unmarked = graph.filtered(|_, edge| edge.marks != ACCEPTING);
    let parts = unmarked.sccs(meter)?;
    let left_accepts = parts.having(&unmarked, |edge| pairs.left_accepts(edge.letter));
    let mut right = Graph::new(graph.initial.iter().filter_map(|&pair| numbers[pair]).collect());
    for &pair in &kept {
        meter.tick(2 + 4 * graph.edges(pair).len())?;
        for &edge in graph.edges(pair) {
            if let Some(target) = numbers[edge.target] {
                let may_starve = parts.of(pair) == parts.of(edge.target) && left_accepts[parts.of(pair)];
                right.push_edge(Edge {
                    letter: LetterId::new(edge.letter.index()),
                    target,
                    marks: if may_starve { edge.marks } else { ACCEPTING },
                });
            }
        }
        right.end_state_sorted()?;
    }

    // A Büchi automaton keeps the numbers of its states in normal form.
    let right = Arc::new(Union::given(vec![Tela::buchi(right)], false, meter)?).normalised(Form::BUCHI, None, meter)?;
    let classes = pairs.left.all_edges().iter().map(|edge| SampleId::from_raw(edge.letter.raw())).collect();
    let left = Trimmed::new(Tela::buchi(by_edges(&pairs.left)?), true, meter)?;
    let mut problem = problem.with_left(left, Respelling { classes, copies }).with_right(Arc::new(right));
    (problem.alphabet, problem.given, problem.is_deterministic) = (None, Arc::clone(&problem.right), false);
    if problem.right.graph.state_count() != kept.len() {
        return Err(Halt::internal("the normal form has renumbered a cut"));
    }
    if simulating.any() {
        problem.sufficient = kept.iter().map(|&pair| simulating[pair]).collect();
        // A pair speaks only for its own state of A. After one edge all reached pairs have the same, but the
        // initial set stands beside every initial state.
        if pairs.left.initial.len() > 1 {
            problem.right.graph.initial.iter().for_each(|&pair| problem.sufficient.set(pair.index(), false));
        }
    }
    Ok(problem)
}

/// For each pair, whether its two states accept a common word.
fn useful_pairs(pairs: &Pairs, meter: &mut Meter) -> Result<Vec<bool>, Halt> {
    let (graph, sccs) = (&pairs.graph, pairs.graph.sccs(meter)?);
    meter.tick(4 * graph.edge_count())?;
    let left_accepts = sccs.having(graph, |edge| pairs.left_accepts(edge.letter));
    let right_accepts = sccs.having(graph, |edge| edge.marks == ACCEPTING);
    let mut is_useful: Vec<bool> = left_accepts.iter().zip(right_accepts).map(|(&left, right)| left && right).collect();
    sccs.spread_backwards(graph, &mut is_useful);
    Ok(graph.states().map(|pair| is_useful[sccs.of(pair)]).collect())
}
