//! The known part of a module on demand, and the questions that make it grow.

use std::collections::VecDeque;
use std::fmt;

use bitvec::prelude::BitSlice;
use foldhash::{HashMap, HashSet};

use super::LazyModule;
use super::numbered::Numbered;
use crate::automaton::{AlphabetKind, Explicit, Word};
use crate::base::budget::Meter;
use crate::base::error::{Halt, called_back};
use crate::base::ids::StateId;
use crate::format::Builder;

/// After it has been asked ahead so often, a module may be asked along any edge of A.
const PATIENCE: u32 = 3;

/// A module whose states are numbers, which come in order.
trait Source: Send {
    fn initial(&mut self, meter: &Meter) -> Result<Vec<u32>, Halt>;

    fn successors(&mut self, state: u32, symbol: &str, meter: &Meter) -> Result<Vec<(u32, bool)>, Halt>;
}

impl<M: LazyModule<State: Send> + Send> Source for (M, Numbered<M::State>) {
    fn initial(&mut self, meter: &Meter) -> Result<Vec<u32>, Halt> {
        let states = called_back(meter.budget().exhausted(), || self.0.initial())?;
        states.into_iter().map(|state| self.1.number(state)).collect()
    }

    fn successors(&mut self, state: u32, symbol: &str, meter: &Meter) -> Result<Vec<(u32, bool)>, Halt> {
        let (module, numbered) = self;
        let edges =
            called_back(meter.budget().exhausted(), || module.successors(&numbered.states[state as usize], symbol))?;
        edges.into_iter().map(|(target, is_accepting)| Ok((numbered.number(target)?, is_accepting))).collect()
    }
}

pub(crate) struct Fragment {
    source: Box<dyn Source>,
    builder: Builder,
    initial: Option<Vec<u32>>,
    /// For each state, its targets on each symbol that it was asked about.
    answers: Vec<HashMap<Box<str>, Vec<u32>>>,
    version: usize,
    /// How often it has been asked ahead.
    rounds: u32,
    /// Its states on the stem of an accepting run on the last counterexample that it turned out to accept.
    stem: HashSet<u32>,
    /// The length of that counterexample's cycle.
    period: usize,
}

impl Fragment {
    pub fn new(module: impl LazyModule<State: Send + 'static> + Send + 'static) -> Self {
        let (source, builder) = (Box::new((module, Numbered::new())), Builder::on_demand(AlphabetKind::Symbols));
        let (initial, answers, stem) = Default::default();
        Fragment { source, builder, initial, answers, version: 0, rounds: 0, stem, period: 0 }
    }

    /// A number that changes whenever the known part may accept more. It is 0 at the start.
    pub fn version(&self) -> usize {
        self.version
    }

    /// The known part.
    pub fn known(&self, meter: &mut Meter) -> Result<Explicit, Halt> {
        meter.tick(200 + 10 * self.version)?;
        Ok(self.builder.clone().explicit()?)
    }

    /// Asks for all that the runs on `word` need, so that the known part accepts it exactly if the module does.
    pub fn follow(&mut self, word: &Word, meter: &mut Meter) -> Result<(), Halt> {
        let mut pending = Vec::from_iter(self.initial(meter)?.into_iter().map(|state| (0, state)));
        let mut seen = HashSet::from_iter(pending.iter().copied());
        while let Some((position, state)) = pending.pop() {
            let symbol =
                word.0.at(position).symbol().ok_or_else(|| Halt::internal("a module was given a valuation"))?;
            let pairs = self.targets(state, symbol, meter)?.iter().map(|&target| (word.0.after(position), target));
            pending.extend(pairs.filter(|&pair| seen.insert(pair)));
        }
        Ok(())
    }

    /// Remembers the run by which it has turned out to accept a counterexample, to ask ahead near it.
    pub fn has_accepted(&mut self, stem: Vec<u32>, period: usize) {
        (self.stem, self.period) = (stem.into_iter().collect(), period);
    }

    /// Asks ahead, on the paths of `a` through the states that are `useful`.
    ///
    /// Each counterexample that it turns out to accept costs a check, and may teach only one edge. The module is likely to accept after other stems, and on other
    /// cycles nearby. So the states of the stem are asked along all paths, and the others only at the edges of `region`. Each
    /// round allows sixteen times as many questions as the last.
    pub fn anticipate(
        &mut self,
        region: &BitSlice,
        a: &Explicit,
        useful: &[bool],
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (stem, growth) = (self.stem.clone(), 16usize.saturating_pow(self.rounds));
        let [mut for_stem, mut for_cycle] =
            [a.symbols().len(), self.period.div_ceil(2)].map(|first| first.saturating_mul(growth));
        self.rounds += 1;
        let is_impatient = self.rounds > PATIENCE;
        let mut may_ask = |state: u32, edge: usize| {
            let left = match stem.contains(&state) {
                true => &mut for_stem,
                false if is_impatient || region[edge] => &mut for_cycle,
                false => return false,
            };
            left.checked_sub(1).map(|rest| *left = rest).is_some()
        };
        self.explore(a, useful, &mut may_ask, meter)
    }

    /// Searches the product with the `useful` states of `a` breadth first, and asks a state something new if `may_ask` allows that at an edge of `a`.
    pub fn explore(
        &mut self,
        a: &Explicit,
        useful: &[bool],
        may_ask: &mut dyn FnMut(u32, usize) -> bool,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (graph, initial) = (&a.tela.graph, self.initial(meter)?);
        let starts = graph.initial.iter().flat_map(|&of_a| initial.iter().map(move |&state| (of_a, state)));
        let mut queue: VecDeque<(StateId, u32)> =
            starts.map(|pair| meter.tick(10).map(|()| pair)).collect::<Result<_, _>>()?;
        let mut seen = HashSet::from_iter(queue.iter().copied());
        while let Some((of_a, state)) = queue.pop_front() {
            meter.tick(10 + 4 * graph.edges(of_a).len())?;
            for (edge, place) in
                graph.edges(of_a).iter().zip(graph.edge_range(of_a)).filter(|(edge, _)| useful[edge.target])
            {
                let symbol = &a.symbols()[edge.letter];
                if self.knows(state, symbol) || may_ask(state, place) {
                    let pairs = self.targets(state, symbol, meter)?.iter().map(|&target| (edge.target, target));
                    queue.extend(pairs.filter(|&pair| seen.insert(pair)));
                }
            }
        }
        Ok(())
    }

    fn knows(&self, state: u32, symbol: &str) -> bool {
        self.answers[state as usize].contains_key(symbol)
    }

    fn initial(&mut self, meter: &mut Meter) -> Result<Vec<u32>, Halt> {
        if self.initial.is_none() {
            let states = self.source.initial(meter)?;
            for &state in &states {
                self.add_states_up_to(state);
                self.builder.add_initial(state)?;
            }
            self.initial = Some(states);
        }
        Ok(self.initial.clone().unwrap_or_default())
    }

    fn targets(&mut self, state: u32, symbol: &str, meter: &mut Meter) -> Result<&[u32], Halt> {
        if !self.knows(state, symbol) {
            let edges = self.source.successors(state, symbol, meter)?;
            for &(target, is_accepting) in &edges {
                self.add_states_up_to(target);
                self.builder.add_edge(state, symbol, target, if is_accepting { &[0] } else { &[] })?;
                self.version += 1;
            }
            self.answers[state as usize].insert(symbol.into(), edges.iter().map(|edge| edge.0).collect());
        }
        let targets = &self.answers[state as usize][symbol];
        meter.tick(20 + 10 * targets.len()).map(|()| &targets[..])
    }

    fn add_states_up_to(&mut self, state: u32) {
        while self.answers.len() <= state as usize {
            self.builder.add_state();
            self.answers.push(HashMap::default());
        }
    }
}

impl fmt::Debug for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fragment").field("states", &self.answers.len()).finish_non_exhaustive()
    }
}
