//! The edges of A that lie on accepting cycles of its product with another automaton.

use std::collections::hash_map::Entry;
use std::ops::Range;

use bitvec::bitvec;
use foldhash::HashMap;

use super::remainder::Edges;
use crate::alphabet::Alphabet;
use crate::automaton::cycles::{Link, accepting_component, components};
use crate::automaton::product::{JointMarks, PairGraph};
use crate::automaton::{Acceptance, Colour, Op, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{Id, LabelId, LetterId, MarksId};

/// The other automaton, which may be built on demand.
pub(super) trait RightFactor {
    type State: Id;

    fn acceptance(&self) -> &Acceptance;

    fn colours(&self, marks: MarksId) -> Vec<Colour>;

    fn initial(&mut self, meter: &mut Meter) -> Result<Vec<Self::State>, Halt>;

    /// Appends the states that `letter` leads to, with the marks on the way.
    fn step(
        &mut self,
        state: Self::State,
        letter: LetterId,
        out: &mut Vec<(Self::State, MarksId)>,
        meter: &mut Meter,
    ) -> Result<(), Halt>;
}

/// A as it was parsed, over the right factor's listed alphabet.
pub(super) struct LeftFactor<'a> {
    pub parsed: &'a Tela<LabelId>,
    /// What each label has become, unless it is unsatisfiable.
    pub letters: &'a [Option<LetterId>],
    pub alphabet: &'a Alphabet,
}

impl LeftFactor<'_> {
    /// The edges that an accepting run of A takes infinitely often, where the run ends in `within` and `right`
    /// accepts its word.
    pub fn recurring(&self, within: &Edges, right: &mut impl RightFactor, meter: &mut Meter) -> Result<Edges, Halt> {
        let mut marks = JointMarks::new(self.parsed, right.acceptance())?;
        let links = self.explore(within, right, &mut marks, meter)?;
        // One more colour is on the links whose edge of A is not yet known to lie on an accepting cycle.
        let JointMarks { sets: mut marks, colours, .. } = marks;
        // Every table of marks has the set of the colour 0, even where neither automaton has a colour.
        let colour = colours.bound().max(1);
        let acceptance = Acceptance::join(Op::And, [colours.conjunction(), Acceptance::inf(colour)]);
        let unseen = marks.ids().map(|set| marks.intern(&[marks.get(set), &[colour]].concat()));
        let unseen: Vec<MarksId> = unseen.collect::<Result<_, _>>()?;
        let mut found = bitvec![0; within.len()];
        for scc in components(&links, meter)? {
            // With `Fin`, one SCC can hold many accepting parts. Each further one must bring a new edge.
            while scc.iter().any(|link| !found[link.tag]) {
                let coloured = |&link: &Link| match found[link.tag] {
                    true => link,
                    false => Link { marks: unseen[link.marks], ..link },
                };
                let links: Vec<Link> = scc.iter().map(coloured).collect();
                let Some(part) = accepting_component(&links, &marks, &acceptance, meter)? else { break };
                part.iter().for_each(|link| found.set(link.tag.index(), true));
            }
        }
        Ok(found)
    }

    /// The reachable links of the product over the edges `within`, each tagged with its edge.
    fn explore(
        &self,
        within: &Edges,
        right: &mut impl RightFactor,
        marks: &mut JointMarks,
        meter: &mut Meter,
    ) -> Result<Vec<Link>, Halt> {
        let (graph, leads_there) = (&self.parsed.graph, self.leading_to(within, meter)?);
        let mut product = PairGraph::starting_at(&graph.initial, &right.initial(meter)?, meter)?;
        // Many states of A ask for the same step.
        let (mut steps, mut known_steps) = (Vec::new(), HashMap::<(_, LetterId), Range<usize>>::default());
        while let Some((state, other)) = product.next_pair() {
            meter.tick(1 + graph.edges(state).len())?;
            let edges = graph.edges(state).iter().zip(graph.edge_ids(state));
            for (edge, id) in edges.filter(|(edge, _)| leads_there[edge.target]) {
                for &class in self.letters[edge.letter].iter().flat_map(|letter| self.alphabet.classes_of(letter)) {
                    let range = match known_steps.entry((other, class)) {
                        Entry::Occupied(known) => known.get().clone(),
                        Entry::Vacant(unknown) => {
                            let start = steps.len();
                            right.step(other, class, &mut steps, meter)?;
                            unknown.insert(start..steps.len()).clone()
                        }
                    };
                    meter.tick(4 + 10 * range.len())?;
                    for &(next, right_marks) in &steps[range] {
                        if within[id] {
                            let marks = marks.join(edge.marks, right_marks, |id| right.colours(id))?;
                            product.push_edge(id, (edge.target, next), marks)?;
                        } else {
                            product.pairs.intern((edge.target, next))?;
                        }
                    }
                }
            }
            product.graph.end_state()?;
        }
        product.links(meter)
    }

    /// For each state, whether it reaches one of `edges`.
    fn leading_to(&self, edges: &Edges, meter: &mut Meter) -> Result<Vec<bool>, Halt> {
        let (graph, sccs) = (&self.parsed.graph, self.parsed.graph.sccs(meter)?);
        let mut leads_there = vec![false; sccs.count()];
        graph.states().for_each(|state| leads_there[sccs.of(state)] |= edges[graph.edge_range(state)].any());
        sccs.spread_backwards(graph, &mut leads_there);
        Ok(graph.states().map(|state| leads_there[sccs.of(state)]).collect())
    }
}
