//! The complete procedure: the lazy complement, its product with A, and the search through that.

use std::sync::Arc;

use super::problem::Problem;
use super::shortcuts::Subsets;
use super::watch::Watched;
use super::{Answer, Run};
use crate::budget::Meter;
use crate::complement::{Classes, Modular, TopLevel};
use crate::emptiness::{Outcome, Search};
use crate::error::Halt;
use crate::product::{Entry, Product};
use crate::{Nac, Options};

type WatchedSearch<'g> = Search<'g, Watched>;

self_cell::self_cell!(
    /// A search that can be put aside, with the graph that it explores.
    pub(super) struct Engine {
        owner: Watched,
        #[not_covariant]
        dependent: WatchedSearch,
    }
);

impl Engine {
    /// With `late_start`, a finished exploration, the search begins at its starts and stays in their SCCs of A.
    /// B rejects uv exactly if it rejects v from the states that u reaches, so the blocks may start there.
    pub fn start(
        problem: &Arc<Problem>,
        late_start: Option<&Subsets>,
        options: &Options,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let Problem { left, right, labels, .. } = &**problem;
        let complement = if problem.is_negated {
            Modular::of_deterministic(right, meter)?
        } else {
            let classes = Classes::new(&right.graph, labels.as_deref(), meter)?;
            let blocks = classes.blocks(options.nac.unwrap_or(Nac::Det), options.merge);
            let simulation = problem.simulation.as_ref();
            Modular::new(right, &classes.sccs, blocks, TopLevel::of(options), simulation, meter)?
        };
        let (graph, entries) = match late_start {
            Some(subsets) => {
                let entries = subsets.starts().iter().map(|&start| subsets.entry(start));
                (left.graph.filtered(|source, edge| problem.can_recur(source, edge)), entries.collect())
            }
            None => {
                let entries =
                    left.graph.initial.iter().map(|&state| Entry { state, reached: right.graph.initial.clone() });
                (left.graph.clone(), entries.collect())
            }
        };
        let left = left.with_graph(graph);
        let product = Product::new(left, complement, entries, labels.clone());
        Ok(Engine::new(Watched::new(Arc::clone(problem), product, options), |watched| Search::new(watched)))
    }

    /// Lets the search go on for `fuel`. `late_start` is the one that it was started with.
    pub fn run(&mut self, late_start: Option<&Subsets>, fuel: u64, run: &mut Run) -> Result<Option<Answer>, Halt> {
        self.with_dependent_mut(|Watched { product, .. }, search| {
            let (options, known) = (run.options, run.threads.clone());
            let threads = || *known.get_or_init(|| options.thread_count());
            let outcome = run.stage("search", |meter| search.run(fuel, &threads, meter));
            run.threads = known;
            let counts = search.counts();
            run.count("search", "macrostates", product.complement().macrostate_count());
            run.count("search", "states", counts.nodes as usize);
            run.count("search", "edges", counts.edges as usize);
            run.count("search", "copied", counts.copied as usize);
            run.count("search", "workers", counts.workers);
            run.count("search", "probes", search.workers().map(|worker| worker.probed).sum());
            run.count("search", "skipped", search.workers().map(|worker| worker.skipped).sum());
            let lasso = match outcome? {
                Outcome::Paused => return Ok(None),
                Outcome::Empty => return Ok(Some(Answer::Included)),
                Outcome::Lasso(lasso) => Some(lasso),
                Outcome::Observed => search.workers().find_map(|worker| worker.found.take()),
            };
            let (entry, mut word) = product.word(&lasso.ok_or_else(|| Halt::internal("a probe lost its lasso"))?)?;
            if let Some(subsets) = late_start {
                word.prefix.splice(..0, subsets.stem(subsets.starts()[entry]));
            }
            Ok(Some(match product.local_letters() {
                Some(local) => Answer::Spelled(word.map(|&letter| local.spell(letter))),
                None => Answer::Refuted(word),
            }))
        })
    }
}
