//! The edges of A that lie on accepting cycles of its product with another automaton.

use std::ops::Range;

use bitvec::bitvec;
use foldhash::HashMap;

use super::remainder::Edges;
use crate::alphabet::Alphabet;
use crate::automaton::cycles::{Link, accepting_component, components};
use crate::automaton::{ACCEPTING, Acceptance, Colour, MarkSets, Op, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{Id, LabelId, LetterId, MarksId, StateId};
use crate::base::store::PairSet;

/// The colour of the links whose edge of A is not yet known to lie on an accepting cycle. The colours of the two
/// automata alternate above it.
const UNSEEN: Colour = 0;

fn of_left(colour: Colour) -> Colour {
    2 * colour + 1
}

fn of_partner(colour: Colour) -> Colour {
    2 * colour + 2
}

/// The other automaton, which may be built on demand.
pub(super) trait Partner {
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

/// A as it was parsed, over the partner's listed alphabet.
pub(super) struct Subject<'a> {
    pub parsed: &'a Tela<LabelId>,
    /// What each label has become, unless it is unsatisfiable.
    pub letters: &'a [Option<LetterId>],
    pub alphabet: &'a Alphabet,
}

impl Subject<'_> {
    /// The edges that an accepting run of A takes infinitely often, where the run ends in `within` and `partner`
    /// accepts its word.
    pub fn recurring(&self, within: &Edges, partner: &mut impl Partner, meter: &mut Meter) -> Result<Edges, Halt> {
        let mut marks = MarkSets::new();
        let links = self.explore(within, partner, &mut marks, meter)?;
        let both = [self.parsed.acceptance.recoloured(of_left), partner.acceptance().recoloured(of_partner)];
        let acceptance = Acceptance::join(Op::And, both.into_iter().chain([Acceptance::inf(UNSEEN)]));
        // `ACCEPTING` is the set of the colour 0.
        let unseen = marks.ids().map(|set| marks.intern(&marks.union([set, ACCEPTING].into_iter())));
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
        partner: &mut impl Partner,
        marks: &mut MarkSets,
        meter: &mut Meter,
    ) -> Result<Vec<Link>, Halt> {
        let (graph, leads_there) = (&self.parsed.graph, self.leading_to(within, meter)?);
        let mut pairs = PairSet::default();
        for other in partner.initial(meter)? {
            meter.tick(10 * graph.initial.len())?;
            graph.initial.iter().try_for_each(|&state| pairs.intern((state, other)).map(drop))?;
        }
        // Many states of A ask for the same step, and few sets of marks meet.
        let mut known_steps: HashMap<(_, LetterId), Range<usize>> = HashMap::default();
        let mut known_marks: HashMap<(MarksId, MarksId), MarksId> = HashMap::default();
        let (mut steps, mut links, mut source) = (Vec::new(), Vec::new(), StateId::ZERO);
        while let Some(&(state, other)) = pairs.get(source.index()) {
            meter.tick(1 + graph.edges(state).len())?;
            let edges =
                graph.edges(state).iter().zip(graph.edge_ids(state)).filter(|(edge, _)| leads_there[edge.target]);
            let classes =
                |label: LabelId| self.letters[label].iter().flat_map(|letter| self.alphabet.classes_of(letter));
            for (edge, tag, &class) in
                edges.flat_map(|(edge, id)| classes(edge.letter).map(move |class| (edge, id, class)))
            {
                let mut range = steps.len()..steps.len();
                if let Some(known) = known_steps.get(&(other, class)) {
                    range = known.clone();
                } else {
                    partner.step(other, class, &mut steps, meter)?;
                    range.end = steps.len();
                    known_steps.insert((other, class), range.clone());
                }
                meter.tick(4 + 10 * range.len())?;
                for &(next, right) in &steps[range] {
                    let (target, left) = (pairs.intern((edge.target, next))?.0, edge.marks);
                    if within[tag] {
                        let marks = match known_marks.get(&(left, right)) {
                            Some(&known) => known,
                            None => {
                                let joint =
                                    marks.intern(&joint(self.parsed.marks.get(left), &partner.colours(right)))?;
                                *known_marks.entry((left, right)).or_insert(joint)
                            }
                        };
                        links.push(Link { source, target, marks, tag });
                    }
                }
            }
            source = source.plus(1);
        }
        Ok(links)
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

fn joint(left: &[Colour], right: &[Colour]) -> Vec<Colour> {
    let mut colours: Vec<Colour> = left.iter().copied().map(of_left).collect();
    colours.extend(right.iter().copied().map(of_partner));
    colours.sort_unstable();
    colours
}
