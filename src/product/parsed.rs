//! A as it was parsed, as the left side of a check. It is not copied: each label is looked up when its edge is taken.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use crate::alphabet::{Alphabet, Sampler};
use crate::automaton::cycles::{Link, accepting_lap};
use crate::automaton::{Acceptance, Colour, Edge, EdgeAt, Graph, Lasso, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LabelId, LetterId, MarksId, SampleId, StateId};
use crate::product::{Extent, Left, LeftRun, RunStep, Trace, Traceable};

/// The edges of a state with more than this many are put in order before they are searched.
const FEW_EDGES: usize = 16;

pub(crate) struct Parsed<'a> {
    pub tela: &'a Tela<LabelId>,
    /// What each label has become, unless it is unsatisfiable.
    pub letters: Vec<Option<LetterId>>,
}

/// A step of a run, with the edge that it takes.
#[derive(Debug, Clone, Copy)]
struct Taken {
    step: RunStep,
    /// The place of the edge among those of the state, and its letter.
    place: u32,
    label: LetterId,
}

/// Finds the edges that a step may take.
struct EdgeFinder<'p> {
    parsed: &'p Parsed<'p>,
    alphabet: &'p Alphabet,
    sampler: Sampler,
    /// For states with many edges: the target, the class if classes are listed, and the place of each, in order.
    ordered: HashMap<StateId, Vec<(StateId, Option<SampleId>, u32)>>,
}

impl Parsed<'_> {
    fn lettered(&self, state: StateId) -> impl Iterator<Item = (Edge, u32)> {
        let edges = self.tela.graph.edges(state).iter().zip(0..);
        edges.filter_map(|(edge, place)| Some((edge.reading(self.letters[edge.letter]?), place)))
    }
}

impl Traceable for Parsed<'_> {
    /// Finds the edges that make `run` accepting. That takes time in proportion to its length, unless parallel edges have to be
    /// weighed under a condition with `Fin`.
    fn trace(&self, run: &LeftRun, alphabet: &Alphabet, sampler: Sampler, meter: &mut Meter) -> Result<Trace, Halt> {
        let missing = || Halt::internal("a run takes an edge that A lacks");
        let mut finder = EdgeFinder { parsed: self, alphabet, sampler, ordered: HashMap::default() };
        let (mut prefix, mut ring, mut found) = (Vec::new(), Vec::new(), Vec::new());
        ids::checked(run.len())?;
        for position in 0..run.len() {
            let (step, next) = (*run.at(position), run.after(position));
            finder.find(step, run.at(next).state, &mut found, meter)?;
            let taken = |&(edge, place): &(Edge, u32)| Taken { step, place, label: edge.letter };
            let first = taken(found.first().ok_or_else(missing)?);
            if position < run.prefix.len() {
                prefix.push(first);
            } else {
                let (source, target) = (position as u32, next as u32);
                ring.extend(found.iter().map(|edge| Link { source, target, marks: edge.0.marks, tag: taken(edge) }));
            }
        }
        let cycle = accepting_lap(ring, run.cycle.len(), &self.tela.marks, &self.tela.acceptance, meter)?;
        let taken = Lasso { prefix, cycle };
        let word = alphabet.spell(&taken.map(|taken| (taken.label, taken.step.sample)), meter)?;
        Ok(Trace { word, runs: vec![taken.map(|taken| EdgeAt { state: taken.step.state, place: taken.place })] })
    }
}

impl EdgeFinder<'_> {
    /// Replaces `out` by the edges on which `step` leads to `target`, one for each set of marks, with their places.
    fn find(
        &mut self,
        step: RunStep,
        target: StateId,
        out: &mut Vec<(Edge, u32)>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let EdgeFinder { parsed, alphabet, sampler, ordered } = self;
        let edges = parsed.tela.graph.edges(step.state);
        out.clear();
        if edges.len() <= FEW_EDGES {
            out.extend(parsed.lettered(step.state).filter(|(edge, _)| edge.target == target));
        } else {
            let class = |class: SampleId| (!sampler.is_local()).then_some(class);
            if let Entry::Vacant(unknown) = ordered.entry(step.state) {
                let mut list = Vec::new();
                for (edge, place) in parsed.lettered(step.state) {
                    let classes = alphabet.classes_of(&edge.letter);
                    meter.tick(10 * classes.len())?;
                    list.extend(classes.iter().map(|met| (edge.target, class(SampleId::from_raw(met.raw())), place)));
                }
                list.sort_unstable();
                unknown.insert(list);
            }
            let (list, key) = (&ordered[&step.state], (target, class(step.sample)));
            let places = list[list.partition_point(|entry| (entry.0, entry.1) < key)..].iter();
            for &(.., place) in places.take_while(|entry| (entry.0, entry.1) == key) {
                let edge = edges[place as usize];
                out.extend(parsed.letters[edge.letter].map(|letter| (edge.reading(letter), place)));
            }
        }
        meter.tick(20 + 10 * out.len())?;
        out.retain(|(edge, _)| sampler.admits(edge.letter, step.sample));
        out.sort_by_key(|(edge, _)| edge.marks);
        out.dedup_by_key(|(edge, _)| edge.marks);
        Ok(())
    }
}

impl Left for Parsed<'_> {
    fn initial(&self) -> &[StateId] {
        &self.tela.graph.initial
    }

    fn edges<'e>(&'e self, state: StateId, buffer: &'e mut Vec<Edge>, _: &mut Meter) -> Result<&'e [Edge], Halt> {
        buffer.clear();
        buffer.extend(self.lettered(state).map(|(edge, _)| edge));
        Ok(buffer)
    }

    fn colours(&self, marks: MarksId, out: &mut Vec<Colour>) {
        out.extend_from_slice(self.tela.marks.get(marks));
    }

    fn acceptance(&self) -> &Acceptance {
        &self.tela.acceptance
    }

    fn extent(&self) -> Option<Extent> {
        Some(Extent { states: self.tela.graph.state_count(), edges: self.tela.graph.edge_count() })
    }

    fn whole(&self, meter: &mut Meter) -> Result<Tela, Halt> {
        meter.reserve(size_of_val(self.tela.graph.all_edges()))?;
        let mut graph = Graph::new(self.initial().to_vec());
        for state in self.tela.graph.states() {
            meter.tick(1 + 2 * self.tela.graph.edges(state).len())?;
            self.lettered(state).for_each(|(edge, _)| graph.push_edge(edge));
            graph.end_state_sorted()?;
        }
        Ok(self.tela.with_graph(graph))
    }
}
