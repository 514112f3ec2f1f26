//! The complete procedure: the lazy complement, its product with A, and the search through that.
//!
//! Once all stems are known it starts again *late*: at the stems that enter an accepting SCC of A, and within those SCCs.
//! B rejects uv exactly if it rejects v from the states that u reaches, so the blocks may start there.

pub(crate) mod proof;

use std::sync::Arc;

use bitvec::prelude::{BitVec, bitvec};

use crate::Options;
use crate::automaton::Graph;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::complement::{Input, Modular, TopLevel};
use crate::emptiness::{self, Search};
use crate::product::{Entry, Factors, Left, Product};
use crate::solver::engine::proof::BySets;
use crate::solver::problem::Problem;
use crate::solver::procedure::{Facts, Outcome, Procedure, Started, Turn};
use crate::solver::shared::stems::run_along;

/// With so few classes, or where B reads many of them in each state, A is taken to do so too.
const FEW_CLASSES: usize = 32;

type ProductSearch<'g> = Search<'g, Product<'g>>;

self_cell::self_cell!(
    /// A search that can be put aside, with the graph that it explores.
    struct Exploration<'a> {
        owner: Product<'a>,
        #[not_covariant]
        dependent: ProductSearch,
    }
);

/// A search, with the problem and the facts that it was built from.
struct Attempt<'a> {
    problem: Arc<Problem<'a>>,
    facts: Facts,
    exploration: Exploration<'a>,
}

/// It has no attempt before its first turn.
#[derive(Default)]
pub(crate) struct Engine<'a>(Option<Attempt<'a>>);

pub(crate) fn start<'a>(_: &Turn<'_, 'a>, _: &mut Meter) -> Started<'a> {
    Ok(Box::new(Engine::default()))
}

impl<'a> Procedure<'a> for Engine<'a> {
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        self.0.take_if(|attempt| attempt.is_outdated(turn));
        let Attempt { problem, facts, exploration } = match &mut self.0 {
            Some(attempt) => attempt,
            none => none.insert(Attempt::new(turn, meter)?),
        };
        let outcome = exploration.with_dependent_mut(|product, search| {
            let outcome = search.run(turn.fuel, turn.threads, meter);
            let counts = search.counts();
            turn.backlog = Some(product.node_count().saturating_sub(counts.nodes));
            turn.count("macrostates", product.factors.complement.macrostate_count());
            turn.count("states", counts.nodes as usize);
            turn.count("edges", counts.edges as usize);
            turn.count("copied", counts.copied as usize);
            turn.count("workers", counts.workers);
            Ok::<_, Halt>(match outcome? {
                emptiness::Outcome::Paused => Outcome::Paused,
                emptiness::Outcome::Empty => Outcome::Proved(None),
                emptiness::Outcome::Lasso(lasso) => {
                    let (entry, mut run) = product.left_run(&lasso)?;
                    if let Some(stems) = &facts.stems {
                        run.prefix.splice(..0, run_along(&stems.all, stems.starts[entry]));
                    }
                    Outcome::Refuted(Arc::clone(problem), run)
                }
            })
        })?;
        let Some(Attempt { problem, facts, exploration }) = self.0.take_if(|_| matches!(outcome, Outcome::Proved(_)))
        else {
            return Ok(outcome);
        };
        let strategy = || {
            let complement = exploration.into_owner().factors.complement;
            BySets::new(Arc::clone(&problem), facts.stems, Some(complement), meter)
        };
        problem.proof(&problem.right, strategy).map(Outcome::Proved)
    }
}

impl<'a> Attempt<'a> {
    fn new(turn: &Turn<'_, 'a>, meter: &mut Meter) -> Result<Self, Halt> {
        let facts = Facts { stems: turn.facts.all_stems().cloned(), ..turn.facts.of_right() };
        let product = Product::new(factors(turn.problem, &facts, turn.options, meter)?)?;
        let exploration = Exploration::new(product, |product| Search::new(product));
        Ok(Attempt { problem: Arc::clone(turn.problem), facts, exploration })
    }

    /// Whether a new search would be so much smaller that it pays to start again.
    fn is_outdated(&self, Turn { problem, facts, .. }: &Turn) -> bool {
        let edges = |problem: &Problem| problem.left.extent().map_or(usize::MAX, |left| left.edges);
        !Arc::ptr_eq(&self.problem.right, &problem.right)
            || edges(problem) < edges(&self.problem) - edges(&self.problem) / 10
            || facts.pruning.is_some() && self.facts.pruning.is_none()
            || facts.all_stems().is_some() && self.facts.stems.is_none()
    }
}

/// The lazy complement of B, in the construction that `options` ask for.
pub(crate) fn complement(
    problem: &Problem,
    facts: &Facts,
    options: &Options,
    meter: &mut Meter,
) -> Result<Modular, Halt> {
    let input = Input::new(Arc::clone(&problem.right), problem.labels(), meter)?;
    let blocks = match options.nac {
        _ if problem.wants_proof() => input.classes.provable_blocks(),
        None => input.classes.blocks_without_guesses(options.merge),
        _ => input.blocks(options),
    };
    Modular::new(&problem.right, &input.classes.sccs, blocks, TopLevel::of(options), facts.pruning.as_deref(), meter)
}

/// Sets up the complement, and chooses the part of A that is searched and where the search enters it.
fn factors<'a>(
    problem: &Problem<'a>,
    facts: &Facts,
    options: &Options,
    meter: &mut Meter,
) -> Result<Factors<'a>, Halt> {
    let (right, complement) = (Arc::clone(&problem.right), complement(problem, facts, options, meter)?);
    let mut graph = problem.trimmed.as_ref().map(|left| Arc::clone(&left.tela));
    let entries = match &facts.stems {
        Some(stems) => {
            let left = problem.trimmed()?;
            let recurring = left.tela.graph.filtered(|source, edge| left.can_recur(source, edge));
            graph = Some(Arc::new(left.tela.with_graph(recurring)));
            stems.starts.iter().map(|&start| stems.entry(start)).collect()
        }
        None => Vec::from_iter(
            problem.left.initial().iter().map(|&state| Entry { state, reached: right.graph.initial.clone() }),
        ),
    };
    let reads_classes = problem.trimmed.as_ref().is_some_and(|left| left.reads_classes);
    let read_once = graph.as_ref().filter(|_| reads_classes).map(|left| read_once(&left.graph)).unwrap_or_default();
    let left = graph.map_or_else(|| Arc::clone(&problem.left), |graph| graph as Arc<dyn Left>);
    let classes = problem.alphabet.as_ref().and_then(|alphabet| alphabet.classes());
    let dense_classes = classes.filter(|&classes| {
        classes <= FEW_CLASSES || 4 * right.graph.edge_count() >= classes * right.graph.state_count()
    });
    Ok(Factors { left, right, complement, alphabet: problem.alphabet.clone(), entries, read_once, dense_classes })
}

/// For each class, whether at most one state of `graph` reads it.
fn read_once(graph: &Graph) -> BitVec {
    let (mut is_read, mut once) = (bitvec![0; graph.letter_bound()], bitvec![1; graph.letter_bound()]);
    for group in graph.states().flat_map(|state| graph.edges_by_letter(state)) {
        let class = group[0].letter.index();
        once.set(class, !is_read.replace(class, true));
    }
    once
}
