//! Widens labels by a direct simulation, so that fewer letters are least.
//!
//! Where an automaton reads `p` by a good edge and `!p` by a worse one, neither letter enables a subset of the other's
//! labels, although only `!p` can help a counterexample. With twenty such automata, a million letters are least. So the
//! worse edge is given the letters of the better one too.
//!
//! **Soundness.** Each new edge has an old one beside it, with marks at least as good and a target that simulates its
//! own. So the old automaton simulates the new one, and the language stays. For the same reason an edge may be dropped
//! again on the classes where it has a better one.

use super::guards::{Guard, Guards};
use crate::automaton::{Edge, Graph, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::reduce::MarkOrder;

/// An automaton's graph with wider labels, and the order on its edges that justifies them.
pub(super) struct Widened {
    pub graph: Graph<Guard>,
    preference: Preference,
}

/// Which edges are at least as good as which.
struct Preference {
    marks: MarkOrder,
    states: usize,
    /// Row p tells which states simulate p.
    above: Vec<bool>,
}

impl Preference {
    fn place(&self, worse: StateId, better: StateId) -> usize {
        worse.index() * self.states + better.index()
    }

    fn covers<L>(&self, better: &Edge<L>, worse: &Edge<L>) -> bool {
        self.above[self.place(worse.target, better.target)] && self.marks.covers(better.marks, worse.marks)
    }

    /// The greatest direct simulation, straight from its definition: only small automata come here.
    fn of(tela: &Tela<Guard>, guards: &mut Guards, meter: &mut Meter) -> Result<Self, Halt> {
        let (graph, states) = (&tela.graph, tela.graph.state_count());
        meter.tick(states * states)?;
        let mut order = Preference { marks: MarkOrder::new(tela, meter)?, states, above: vec![true; states * states] };
        let mut has_shrunk = true;
        while std::mem::take(&mut has_shrunk) {
            for (p, q) in graph.states().rev().flat_map(|p| graph.states().map(move |q| (p, q))) {
                meter.tick(1)?;
                let place = order.place(p, q);
                if p != q && order.above[place] && !order.answers(graph.edges(q), graph.edges(p), guards, meter)? {
                    (order.above[place], has_shrunk) = (false, true);
                }
            }
        }
        Ok(order)
    }

    /// Whether each of `edges` has, on each of its letters, one of `replies` that is at least as good.
    fn answers(
        &self,
        replies: &[Edge<Guard>],
        edges: &[Edge<Guard>],
        guards: &mut Guards,
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        for edge in edges {
            let covered = self.covered(edge, replies, guards, meter)?;
            if guards.and(edge.letter, !covered, meter)? != Guard::FALSE {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The letters of those `edges` that are at least as good as `worse`.
    fn covered(
        &self,
        worse: &Edge<Guard>,
        edges: &[Edge<Guard>],
        guards: &mut Guards,
        meter: &mut Meter,
    ) -> Result<Guard, Halt> {
        meter.tick(4 + edges.len())?;
        let better = edges.iter().filter(|edge| self.covers(edge, worse));
        guards.any(&mut Vec::from_iter(better.map(|edge| edge.letter)), meter)
    }
}

impl Widened {
    /// `None` if no label grows.
    pub fn new(tela: &Tela<Guard>, guards: &mut Guards, meter: &mut Meter) -> Result<Option<Self>, Halt> {
        let preference = Preference::of(tela, guards, meter)?;
        let mut graph = Graph::new(tela.graph.initial.clone());
        for state in tela.graph.states() {
            let edges = tela.graph.edges(state);
            for edge in edges {
                graph.push_edge(edge.reading(preference.covered(edge, edges, guards, meter)?));
            }
            graph.end_state()?;
        }
        Ok((graph.all_edges() != tela.graph.all_edges()).then_some(Widened { graph, preference }))
    }

    /// The sorted graph `listed`, which is this one over classes, without the edges that have a better one.
    pub fn narrowed(&self, listed: &Graph, meter: &mut Meter) -> Result<Graph, Halt> {
        let mut graph = Graph::new(listed.initial.clone());
        for state in listed.states() {
            for edges in listed.edges_by_letter(state) {
                meter.tick(2 * edges.len() * edges.len())?;
                // Of edges that are equally good, the first stays.
                let covers = |x, y| self.preference.covers(x, y);
                let is_beaten =
                    |edge| edges.iter().any(|other| covers(other, edge) && (other < edge || !covers(edge, other)));
                edges.iter().filter(|edge| !is_beaten(edge)).for_each(|&edge| graph.push_edge(edge));
            }
            graph.end_state()?;
        }
        Ok(graph)
    }
}
