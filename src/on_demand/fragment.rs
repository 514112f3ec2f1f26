//! The known part of a module on demand, and the questions that make it grow.

use std::collections::VecDeque;
use std::fmt;

use foldhash::{HashMap, HashSet};

use super::LazyModule;
use super::numbered::Numbered;
use crate::automaton::{AlphabetKind, Automaton, Word};
use crate::budget::Meter;
use crate::error::{Halt, called_back};
use crate::format::Builder;
use crate::ids::StateId;

/// After this many counterexamples that the module turned out to accept, any of its states may be asked ahead.
const PATIENCE: u32 = 8;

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
    states: Vec<State>,
    version: usize,
    /// The counterexamples that it turned out to accept.
    surprises: u32,
}

#[derive(Default)]
struct State {
    /// The targets on each symbol that was asked about.
    answers: HashMap<Box<str>, Vec<u32>>,
    /// Those of the surprises for which this state had to be asked.
    surprises: u32,
}

impl Fragment {
    pub fn new(module: impl LazyModule<State: Send + 'static> + Send + 'static) -> Self {
        let (source, builder) = (Box::new((module, Numbered::new())), Builder::on_demand(AlphabetKind::Symbols));
        Fragment { source, builder, initial: None, states: Vec::new(), version: 0, surprises: 0 }
    }

    /// A number that changes whenever the known part may accept more. It is 0 at the start.
    pub fn version(&self) -> usize {
        self.version
    }

    /// The known part.
    pub fn known(&self, meter: &mut Meter) -> Result<Automaton, Halt> {
        meter.tick(200 + 10 * self.version)?;
        Ok(self.builder.clone().build()?)
    }

    /// Asks for all that the runs on `word` need, so that the known part accepts it exactly if the module does. Gives the states that
    /// had to be asked.
    pub fn follow(&mut self, word: &Word, meter: &mut Meter) -> Result<HashSet<u32>, Halt> {
        let mut pending = Vec::from_iter(self.initial(meter)?.into_iter().map(|state| (0, state)));
        let (mut seen, mut asked) = (HashSet::from_iter(pending.iter().copied()), HashSet::default());
        while let Some((position, state)) = pending.pop() {
            let symbol =
                word.0.at(position).symbol().ok_or_else(|| Halt::internal("a module was given a valuation"))?;
            asked.extend((!self.knows(state, symbol)).then_some(state));
            let pairs = self.targets(state, symbol, meter)?.iter().map(|&target| (word.0.after(position), target));
            pending.extend(pairs.filter(|&pair| seen.insert(pair)));
        }
        Ok(asked)
    }

    /// Asks ahead, after the module has turned out to accept a counterexample for which the states `asked` had to be asked.
    ///
    /// Each such surprise costs a check, and may teach only one edge. So a state that is asked again and again gets a growing
    /// number of further questions: those that come first on the paths of `a` through the states that are `useful`.
    pub fn anticipate(
        &mut self,
        asked: &HashSet<u32>,
        (a, useful): (&Automaton, &[bool]),
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        self.surprises += 1;
        let mut spare = self.surprises.checked_sub(PATIENCE).map_or(0, |late| 2u64.saturating_pow(late));
        let mut allowed = HashMap::default();
        for &state in asked {
            let surprises = &mut self.states[state as usize].surprises;
            *surprises += 1;
            allowed.insert(state, 4u64.saturating_pow(*surprises - 1) - 1);
        }
        let mut take = |state: u32| {
            let left = allowed.get_mut(&state).filter(|left| **left > 0).unwrap_or(&mut spare);
            left.checked_sub(1).map(|rest| *left = rest).is_some()
        };
        self.explore((a, useful), &mut take, meter)
    }

    /// Asks for all that the runs need on the paths of `a` through the states that are `useful`.
    pub fn complete(&mut self, (a, useful): (&Automaton, &[bool]), meter: &mut Meter) -> Result<(), Halt> {
        self.explore((a, useful), &mut |_| true, meter)
    }

    /// Searches the product with `a` breadth first, and asks a state something new if `may_ask` allows it.
    fn explore(
        &mut self,
        (a, useful): (&Automaton, &[bool]),
        may_ask: &mut dyn FnMut(u32) -> bool,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (graph, initial) = (&a.tela.graph, self.initial(meter)?);
        let starts = graph.initial.iter().flat_map(|&own| initial.iter().map(move |&state| (own, state)));
        let mut queue: VecDeque<(StateId, u32)> =
            starts.map(|pair| meter.tick(10).map(|()| pair)).collect::<Result<_, _>>()?;
        let mut seen = HashSet::from_iter(queue.iter().copied());
        while let Some((own, state)) = queue.pop_front() {
            meter.tick(10 + 4 * graph.edges(own).len())?;
            for edge in graph.edges(own).iter().filter(|edge| useful[edge.target]) {
                let symbol = &a.symbols()[edge.letter];
                if self.knows(state, symbol) || may_ask(state) {
                    let pairs = self.targets(state, symbol, meter)?.iter().map(|&target| (edge.target, target));
                    queue.extend(pairs.filter(|&pair| seen.insert(pair)));
                }
            }
        }
        Ok(())
    }

    fn knows(&self, state: u32, symbol: &str) -> bool {
        self.states[state as usize].answers.contains_key(symbol)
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
            self.states[state as usize].answers.insert(symbol.into(), edges.iter().map(|edge| edge.0).collect());
        }
        let targets = &self.states[state as usize].answers[symbol];
        meter.tick(20 + 10 * targets.len()).map(|()| &targets[..])
    }

    fn add_states_up_to(&mut self, state: u32) {
        while self.states.len() <= state as usize {
            self.builder.add_state();
            self.states.push(State::default());
        }
    }
}

impl fmt::Debug for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fragment").field("states", &self.states.len()).finish_non_exhaustive()
    }
}
