//! The module that a ranking function gives, on demand or as a list of all its edges.

use std::collections::BTreeMap;
use std::iter;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use incl::{Automaton, Builder, CallbackError, LazyModule};

use crate::Result;
use crate::program::Effect;
use crate::ranking::Ranking;

/// A Büchi automaton for a lasso, and for all other paths that cannot go on for ever for the same reason.
///
/// It waits, takes some passing of the guard as a checkpoint, and then tracks an upper bound on how far the
/// function has risen since. If the guard passes while that is negative, it accepts and takes a new checkpoint.
/// So along an accepted path, the values at the checkpoints would fall for ever and never be negative.
pub struct Module {
    pub ranking: Ranking,
    pub effects: Arc<BTreeMap<String, Effect>>,
    pub calls: Arc<Calls>,
}

/// The calls of `successors`, over all modules.
#[derive(Default)]
pub struct Calls {
    pub all: AtomicUsize,
    /// Those that must work out what a statement does. A real prover would ask its solver there.
    pub to_solver: AtomicUsize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum State {
    Waiting,
    RisenBy(i64),
}

impl Module {
    /// Asks every state about every statement.
    ///
    /// At a call of one of the `procedures`, it guesses whether that returns. If not, it goes on in the callee, whose copies have
    /// the same values. If so, nothing that the callee does matters: it sits that out, and gets its state back from the stack.
    pub fn listed(&self, procedures: &[String]) -> Result<Automaton> {
        let rises = (-self.ranking.slack - 1..=self.ranking.slack).map(State::RisenBy);
        let states = Vec::from_iter([State::Waiting].into_iter().chain(rises));
        let mut builder = Builder::over_symbols();
        let numbers = Vec::from_iter(states.iter().map(|_| builder.add_state()));
        let number = |state| match state {
            State::Waiting => numbers[0],
            State::RisenBy(rise) => numbers[(rise + self.ranking.slack + 2) as usize],
        };
        builder.add_initial(number(State::Waiting))?;
        for statement in self.effects.keys() {
            for &state in &states {
                for (target, accepts) in self.edges(state, statement) {
                    builder.add_edge(number(state), statement, number(target), if accepts { &[0] } else { &[] })?;
                }
            }
        }
        if !procedures.is_empty() {
            let idle = builder.add_state();
            self.effects.keys().try_for_each(|statement| builder.add_edge(idle, statement, idle, &[]).map(drop))?;
            let states = [&numbers[..], &[idle]].concat();
            for (procedure, &state) in procedures.iter().flat_map(|name| iter::repeat(name).zip(&states)) {
                builder.add_call(state, procedure, state, &[])?;
                builder.add_call(state, procedure, idle, &[])?;
                builder.add_return(idle, state, procedure, state, &[])?;
            }
        }
        Ok(builder.build()?)
    }

    fn edges(&self, state: State, statement: &str) -> Vec<(State, bool)> {
        let (Ranking { guard, slack, .. }, checkpoint) = (&self.ranking, State::RisenBy(0));
        self.calls.all.fetch_add(1, Relaxed);
        let State::RisenBy(rise) = state else {
            return Vec::from_iter(
                (statement == guard).then_some((checkpoint, false)).into_iter().chain([(state, false)]),
            );
        };
        self.calls.to_solver.fetch_add(1, Relaxed);
        match self.ranking.change(&self.effects[statement]) {
            _ if statement == guard && rise < 0 => vec![(checkpoint, true)],
            Some(change) if rise + change <= *slack => vec![(State::RisenBy((rise + change).max(-slack - 1)), false)],
            _ => Vec::new(),
        }
    }
}

impl LazyModule for Module {
    type State = State;

    fn initial(&mut self) -> std::result::Result<Vec<State>, CallbackError> {
        Ok(vec![State::Waiting])
    }

    fn successors(&mut self, state: &State, statement: &str) -> std::result::Result<Vec<(State, bool)>, CallbackError> {
        Ok(self.edges(*state, statement))
    }
}
