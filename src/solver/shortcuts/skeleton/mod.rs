//! Searches among only those runs of B that follow the graph of A, whatever their colours.
//!
//! A conversion between conditions copies states and drops edges. So one automaton has a run that copies each of the
//! other's, but it may have to guess when to enter a copy, and no simulation finds it. Here B is multiplied by A, with the edges
//! of A as letters, and only the pairs that [look like copies](embedding) are kept.
//!
//! That leaves few runs beside each run of A, so the engine has a small complement to search. If it finds a word that
//! B does accept, the pairs on that run of B are kept as well, and it starts again.
//!
//! **Soundness.** Each run of the product is a run of B with the same marks, on the word of the run of A that it reads.
//! So if the product accepts all accepting runs of A, B includes A, whichever pairs are kept. A counterexample counts only
//! once all of B has rejected it.

mod embedding;

use std::sync::Arc;

use crate::automaton::{Edge, Graph, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, SampleId, StateId};
use crate::complement::union::{Form, Origin, Union};
use crate::product::{LeftRun, RunStep};
use crate::solver::engine::Engine;
use crate::solver::problem::{NoPullback, Problem, Trimmed};
use crate::solver::procedure::{Facts, Outcome, Procedure, Started, Turn};
use crate::solver::shared::membership::runs_on;
use crate::solver::shared::pairs::{Coverage, Pairs};
use embedding::embeddings;

/// It gives up once it keeps more than one pair in this many.
const LEAST_GAIN: usize = 2;

struct Skeleton<'a> {
    /// The problem with the members as they were given.
    problem: Arc<Problem<'a>>,
    pairs: Pairs,
    /// Whether each pair is kept, once all are known.
    is_kept: Option<Vec<bool>>,
    /// The problem of the pairs that are kept, and the engine at work on it.
    attempt: Option<(Arc<Problem<'a>>, Engine<'a>)>,
    attempts: usize,
}

pub(crate) fn start<'a>(turn: &Turn<'_, 'a>, meter: &mut Meter) -> Started<'a> {
    let problem = Arc::new(turn.problem.with_right(Arc::clone(&turn.problem.given)));
    let pairs = Pairs::new(problem.trimmed()?.tela.graph.clone(), &problem, Coverage::All, meter)?;
    Ok(Box::new(Skeleton { problem, pairs, is_kept: None, attempt: None, attempts: 0 }))
}

impl<'a> Procedure<'a> for Skeleton<'a> {
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        let (problem, pairs, end) = (&self.problem, &mut self.pairs, meter.spent() + turn.fuel);
        if self.is_kept.is_none() && pairs.run(problem, turn.fuel, meter)? {
            self.is_kept = meter.with_fuel(4 * turn.fuel, |meter| embeddings(pairs, &problem.right.graph, meter))?;
        }
        while let Some((is_kept, fuel)) = self.is_kept.as_mut().zip(end.checked_sub(meter.spent())) {
            if self.attempt.is_none() {
                let form = Form::of(turn.options);
                match meter.with_fuel(2 * turn.fuel, |meter| restricted(problem, pairs, is_kept, form, meter))? {
                    Some(Some(stronger)) => self.attempt = Some((Arc::new(stronger), Engine::default())),
                    Some(None) => return Ok(Outcome::GaveUp),
                    None => break,
                }
                self.attempts += 1;
                turn.count("attempts", self.attempts);
            }
            let Some((stronger, engine)) = &mut self.attempt else { break };
            let (facts, threads) = (&Facts::default(), &|| 1);
            let mut inner = Turn { problem: stronger, facts, fuel, threads, stats: turn.stats, ..*turn };
            let run = match engine.advance(&mut inner, meter)? {
                Outcome::Refuted(_, run) => run,
                other => return Ok(other),
            };
            let Some(missing) = accepting_pairs(pairs, &problem.right, &run, meter)? else {
                let class = |edge: SampleId| SampleId::from_raw(pairs.left.all_edges()[edge].letter.raw());
                let run = run.map(|&step| RunStep { sample: class(step.sample), ..step });
                return Ok(Outcome::Refuted(Arc::clone(problem), run));
            };
            missing.into_iter().for_each(|pair| is_kept[pair] = true);
            self.attempt = None;
        }
        Ok(Outcome::Paused)
    }
}

/// The pairs on a run of `right` that accepts the word of `run`, which reads the edges of A.
fn accepting_pairs(
    pairs: &Pairs,
    right: &Union,
    run: &LeftRun,
    meter: &mut Meter,
) -> Result<Option<Vec<StateId>>, Halt> {
    let (word, member_of) = (run.map(|step| step.sample), |pair: StateId| right.member_of(pairs.states(pair).1));
    let starts = pairs.product.graph.initial.iter().copied().filter(|&pair| pairs.states(pair).0 == run.at(0).state);
    for starts in Vec::from_iter(starts).chunk_by(|&x, &y| member_of(x) == member_of(y)) {
        let runs = runs_on(&pairs.product.graph, starts, &word, None, meter)?;
        if let Some(lasso) =
            runs.accepting_lasso(&right.marks, &right.members[member_of(starts[0])].acceptance, meter)?
        {
            return Ok(Some(lasso.prefix.iter().chain(&lasso.cycle).map(|link| runs.pairs[link.source].0).collect()));
        }
    }
    Ok(None)
}

/// The problem over the edges of A whose right side has the pairs that are kept, in normal form. `None` if they are too many.
fn restricted<'a>(
    problem: &Problem<'a>,
    pairs: &Pairs,
    is_kept: &[bool],
    form: Form,
    meter: &mut Meter,
) -> Result<Option<Problem<'a>>, Halt> {
    let given = &problem.right;
    meter.tick(pairs.product.graph.edge_count())?;
    let mut graph = pairs.product.graph.filtered(|source, edge| is_kept[source] && is_kept[edge.target]);
    graph.initial.retain(|&pair| is_kept[pair]);
    let is_reached = graph.reached_from(&graph.initial, meter)?;
    let mut kept: Vec<StateId> = graph.states().filter(|&pair| is_reached[pair]).collect();
    if !pairs.covers_initial(|pair| is_kept[pair]) || LEAST_GAIN * kept.len() > pairs.len() {
        return Ok(None);
    }

    let member_of = |pair: StateId| given.member_of(pairs.states(pair).1);
    meter.tick(20 * kept.len())?;
    kept.sort_by_key(|&pair| (member_of(pair), pairs.states(pair)));
    let (mut numbers, mut members) = (vec![StateId::ZERO; pairs.len()], Vec::new());
    for of_member in kept.chunk_by(|&x, &y| member_of(x) == member_of(y)) {
        of_member.iter().zip(StateId::all()).for_each(|(&pair, number)| numbers[pair] = number);
        meter.tick(graph.initial.len() + given.marks.len())?;
        let initial = graph.initial.iter().filter(|&&pair| member_of(pair) == member_of(of_member[0]));
        let mut member = Graph::new(initial.map(|&pair| numbers[pair]).collect());
        for &pair in of_member {
            meter.tick(2 + 4 * graph.edges(pair).len())?;
            for &Edge { letter, target, marks } in graph.edges(pair) {
                member.push_edge(Edge { letter: LetterId::new(letter.index()), target: numbers[target], marks });
            }
            member.end_state_sorted()?;
        }
        let acceptance = given.members[member_of(of_member[0])].acceptance.clone();
        members.push(Tela { graph: member, marks: given.marks.clone(), acceptance });
    }
    let origins = kept.iter().map(|&pair| Origin::exact(pairs.states(pair).1));
    let recoding = Some(pairs.left.all_edges().iter().map(|edge| edge.letter).collect());
    let right = Arc::new(Union { recoding, ..given.copied(members, origins, meter)? }).trimmed(meter)?;
    let right = Arc::new(right).normalised(form, None, meter)?;
    let mut numbers = LetterId::all();
    let number = |edge: Edge| Ok(edge.reading(numbers.next().unwrap_or_default()));
    let by_edges = pairs.left.mapped_in_order(pairs.left.initial.clone(), meter, number)?;
    let left = Trimmed::new(problem.trimmed()?.tela.with_graph(by_edges), true, meter)?;
    let mut stronger = problem.with_left(left, NoPullback).with_right(Arc::new(right));
    // A keeps its states, and a certificate spells each edge by its class.
    (stronger.alphabet, stronger.lineage) = (None, problem.lineage.clone());
    stronger.given = Arc::clone(&stronger.right);
    Ok(Some(stronger))
}
