//! Follows all runs of a nondeterministic automaton on a lasso: as sets of states along the stem, and as the reachable product
//! with the cycle.

use std::collections::hash_map::Entry;

use bitvec::prelude::{BitVec, bitvec};
use foldhash::HashSet;

use super::cycles;
use super::letters::{LetterMatcher, Matcher};
use crate::automaton::cycles::{Link, components};
use crate::automaton::product::PairGraph;
use crate::automaton::{EdgeAt, Explicit, Lasso, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LabelId, StateId};
use crate::base::store::{GradualMap, PairSet};

/// Which edges of a state read a letter is remembered only for states with more edges than this.
const FEW_EDGES: usize = 8;

/// The fixed cost of looking for an accepting cycle, which is mostly allocation.
const SEARCH_WORK: usize = 300;

/// One step of a run: an edge, and the number of the letter that it reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct RunStep {
    pub edge: EdgeAt,
    pub letter: u32,
}

/// The reachable pairs of a state and a position in the cycle, in breadth-first order.
#[derive(Default)]
struct CycleRuns {
    pairs: PairSet<StateId, u32>,
    /// Between the numbers of pairs, and tagged with the place of the edge.
    links: Vec<Link<u32>>,
}

/// What all runs on a word do together.
pub(crate) struct AllRuns {
    /// The edges that some run takes, in the order of their first use.
    pub taken: Vec<EdgeAt>,
    /// Those that some run takes infinitely often. There are none exactly if every run dies.
    pub recurring: Vec<EdgeAt>,
    pub accepted: bool,
}

/// An automaton that reads words over one list of letters.
pub(crate) struct Runs<'a, M = LetterMatcher<'a>> {
    tela: &'a Tela<LabelId>,
    enabled: Enabled<M>,
    /// All clear between two steps.
    seen: BitVec,
}

/// Finds the edges of a state that read a letter.
struct Enabled<M> {
    matcher: M,
    /// By state and group: the places of the edges that admit any of its letters, each with those letters.
    remembered: GradualMap<(StateId, u32), Vec<(u32, u64)>>,
    /// The same for the last state that was not worth remembering.
    passing: Vec<(u32, u64)>,
    places: Vec<u32>,
}

impl<M: Matcher> Enabled<M> {
    fn at(&mut self, tela: &Tela<LabelId>, state: StateId, letter: u32, meter: &mut Meter) -> Result<&[u32], Halt> {
        let (edges, group) = (tela.graph.edges(state), letter / M::GROUP);
        let mut search = |found: &mut Vec<(u32, u64)>| {
            meter.tick(edges.len())?;
            found.clear();
            for (edge, place) in edges.iter().zip(0..) {
                let admitted = self.matcher.admitted(edge.letter, group, meter)?;
                found.extend((admitted != 0).then_some((place, admitted)));
            }
            Ok::<_, Halt>(())
        };
        let candidates = if edges.len() <= FEW_EDGES {
            search(&mut self.passing)?;
            &mut self.passing
        } else {
            match self.remembered.entry((state, group)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => {
                    search(&mut self.passing)?;
                    place.insert(self.passing.clone())
                }
            }
        };
        meter.tick(4 + candidates.len() / 2)?;
        let bit = M::only(letter, group);
        self.places.clear();
        self.places.extend(candidates.iter().filter(|(_, admitted)| admitted & bit != 0).map(|&(place, _)| place));
        Ok(&self.places)
    }
}

impl<'a, M: Matcher> Runs<'a, M> {
    pub fn new(automaton: &'a Explicit, matcher: M) -> Self {
        let enabled = Enabled { matcher, remembered: GradualMap::default(), passing: Vec::new(), places: Vec::new() };
        Runs { tela: &automaton.tela, enabled, seen: bitvec![0; automaton.state_count()] }
    }

    /// Whether some run on `word` accepts.
    pub fn accepts(&mut self, word: &Lasso<u32>, meter: &mut Meter) -> Result<bool, Halt> {
        let mut states = self.initial();
        for &letter in &word.prefix {
            states = self.after(&states, letter, meter)?;
        }
        let product = self.product(&states, &word.cycle, meter)?;
        self.has_accepting_cycle(product, meter)
    }

    /// Whether `run` starts in an initial state, follows edges that read its letters, and accepts.
    pub fn is_accepting(&mut self, run: &Lasso<RunStep>, meter: &mut Meter) -> Result<bool, Halt> {
        let (graph, mut recurring) = (&self.tela.graph, Vec::new());
        meter.tick(graph.initial.len() / 4 + 6 * run.len() + self.tela.acceptance.size())?;
        if run.cycle.is_empty() || !graph.initial.contains(&run.at(0).edge.state) {
            return Ok(false);
        }
        for position in 0..run.len() {
            let step = run.at(position);
            let Some(edge) = graph.edges(step.edge.state).get(step.edge.place as usize) else { return Ok(false) };
            let reads = self.enabled.matcher.admits(edge.letter, step.letter, meter)?;
            if !reads || edge.target != run.at(run.after(position)).edge.state {
                return Ok(false);
            }
            recurring.extend((position >= run.prefix.len()).then_some(edge.marks));
        }
        Ok(self.tela.acceptance.accepts(&self.tela.marks.union(recurring.into_iter())))
    }

    /// Looks for an accepting run with the product and the cycle search of the check, so whoever relies on it must ask
    /// `is_accepting`.
    pub fn accepting_run(&mut self, word: &Lasso<u32>, meter: &mut Meter) -> Result<Option<Lasso<RunStep>>, Halt> {
        let Tela { graph, marks, acceptance } = self.tela;
        meter.tick(SEARCH_WORK)?;
        let mut product = PairGraph::starting_at(&self.initial(), &[0u32], meter)?;
        while let Some((state, position)) = product.next_pair() {
            let (letter, next) = (*word.at(position as usize), ids::checked(word.after(position as usize))?);
            for &place in self.enabled.at(self.tela, state, letter, meter)? {
                meter.tick(10)?;
                let step = RunStep { edge: EdgeAt { state, place }, letter };
                product.push_edge(step, (graph.edge(step.edge).target, next), graph.edge(step.edge).marks)?;
            }
            product.graph.end_state()?;
        }
        Ok(product.accepting_lasso(marks, acceptance, meter)?.map(|lasso| lasso.map(|link| link.tag)))
    }

    /// The edges that the runs on `word` take, for an explanation or a picture.
    pub fn all_runs(&mut self, word: &Lasso<u32>, meter: &mut Meter) -> Result<AllRuns, Halt> {
        let (mut states, mut taken, mut known) = (self.initial(), Vec::new(), HashSet::default());
        for &letter in &word.prefix {
            for &state in &states {
                let edges =
                    self.enabled.at(self.tela, state, letter, meter)?.iter().map(|&place| EdgeAt { state, place });
                taken.extend(edges.filter(|&edge| known.insert(edge)));
            }
            states = self.after(&states, letter, meter)?;
        }
        let product = self.product(&states, &word.cycle, meter)?;
        let edge_of = |link: &Link<u32>| EdgeAt { state: product.pairs[link.source].0, place: link.tag };
        taken.extend(product.links.iter().map(edge_of).filter(|&edge| known.insert(edge)));
        known.clear();
        let components = components(&product.links, meter)?;
        let recurring = components.iter().flatten().map(edge_of).filter(|&edge| known.insert(edge)).collect();
        Ok(AllRuns { taken, recurring, accepted: self.has_accepting_cycle(product, meter)? })
    }

    /// The initial states, each once.
    pub fn initial(&self) -> Vec<StateId> {
        let mut states = self.tela.graph.initial.clone();
        states.sort_unstable();
        states.dedup();
        states
    }

    /// The states that `letter` leads to from `states`, each once.
    pub fn after(&mut self, states: &[StateId], letter: u32, meter: &mut Meter) -> Result<Vec<StateId>, Halt> {
        meter.tick(10)?;
        let mut reached = Vec::new();
        let outcome = states.iter().try_for_each(|&state| {
            let places = self.enabled.at(self.tela, state, letter, meter)?.iter();
            let targets = places.map(|&place| self.tela.graph.edge(EdgeAt { state, place }).target);
            reached.extend(targets.filter(|target| !self.seen.replace(target.index(), true)));
            Ok(())
        });
        reached.iter().for_each(|state| self.seen.set(state.index(), false));
        outcome.map(|()| reached)
    }

    /// The product with `cycle`, as far as it is reached from `starts` at its first position.
    fn product(&mut self, starts: &[StateId], cycle: &[u32], meter: &mut Meter) -> Result<CycleRuns, Halt> {
        let mut product = CycleRuns::default();
        starts.iter().try_for_each(|&state| product.pairs.intern((state, 0)).map(drop))?;
        let (mut source, length) = (StateId::ZERO, ids::checked(cycle.len())?);
        while let Some(&(state, position)) = product.pairs.get(source.index()) {
            let next = (position + 1) % length;
            let places = self.enabled.at(self.tela, state, cycle[position as usize], meter)?;
            meter.tick(10 * places.len())?;
            for &place in places {
                let edge = self.tela.graph.edges(state)[place as usize];
                let (target, _) = product.pairs.intern((edge.target, next))?;
                product.links.push(Link { source, target, marks: edge.marks, tag: place });
            }
            source = source.plus(1);
        }
        Ok(product)
    }

    fn has_accepting_cycle(&self, product: CycleRuns, meter: &mut Meter) -> Result<bool, Halt> {
        if product.links.is_empty() {
            return Ok(false);
        }
        meter.tick(SEARCH_WORK)?;
        cycles::has_accepting_cycle(product.pairs.len(), product.links, &self.tela.marks, &self.tela.acceptance, meter)
    }
}
