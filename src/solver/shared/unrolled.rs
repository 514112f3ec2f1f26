//! All runs of an automaton on one lasso-shaped word, as a graph of the pairs of a state and a position.

use super::lassos::accepting_lasso;
use crate::alphabet::Sampler;
use crate::automaton::cycles::Link;
use crate::automaton::{Edge, Graph, Lasso, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, Id, LetterId, SampleId, StateId};
use crate::base::store::PairSet;
use crate::product::{LeftRun, RunStep};
use crate::solver::problem::Trimmed;

pub(crate) struct Unrolled {
    /// The first `starts` of them are where the runs begin.
    pub pairs: PairSet<StateId, u32>,
    starts: usize,
    /// In breadth-first order.
    pub links: Vec<Link<SampleId>>,
}

impl Unrolled {
    /// The runs of A from its initial states.
    pub fn of_left(
        left: &Trimmed,
        word: &Lasso<SampleId>,
        sampler: &mut Sampler,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        Self::new(&left.tela.graph, &left.tela.graph.initial, word, (sampler, left.reads_classes), meter)
    }

    /// The runs of the sorted `graph` from `states`. The flag tells that each of its edges reads one class.
    pub fn new<L: Id>(
        graph: &Graph<L>,
        states: &[StateId],
        word: &Lasso<SampleId>,
        (sampler, reads_classes): (&mut Sampler, bool),
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        ids::checked(word.len())?;
        let (mut pairs, mut links, mut buffer) = (PairSet::default(), Vec::new(), Vec::<Edge<L>>::new());
        meter.tick(10 * states.len())?;
        states.iter().try_for_each(|&state| pairs.intern((state, 0)).map(drop))?;
        let (starts, mut source) = (pairs.len(), StateId::ZERO);
        while let Some(&(state, position)) = pairs.get(source.index()) {
            let (sample, next) = (*word.at(position as usize), word.after(position as usize) as u32);
            let edges = if reads_classes {
                graph.edges_on(state, L::from_raw(sample.raw()))
            } else {
                meter.tick(6 * graph.edges(state).len())?;
                buffer.clear();
                buffer.extend(
                    graph
                        .edges(state)
                        .iter()
                        .filter(|edge| sampler.admits(LetterId::from_raw(edge.letter.raw()), sample)),
                );
                &buffer
            };
            meter.tick(4 + 10 * edges.len())?;
            for edge in edges {
                links.push(Link {
                    source,
                    target: pairs.intern((edge.target, next))?.0,
                    marks: edge.marks,
                    tag: sample,
                });
            }
            source = source.plus(1);
        }
        Ok(Unrolled { pairs, starts, links })
    }

    /// One of these runs that `tela`, whose runs they are, accepts.
    pub fn accepting_run(&self, tela: &Tela, meter: &mut Meter) -> Result<Option<LeftRun>, Halt> {
        let lasso = accepting_lasso(&self.links, self.starts, (&tela.marks, &tela.acceptance), meter)?;
        Ok(lasso.map(|lasso| lasso.map(|link| RunStep { state: self.pairs[link.source].0, sample: link.tag })))
    }
}
