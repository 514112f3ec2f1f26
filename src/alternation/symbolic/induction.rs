//! Grows one path, each time to a move that meets the eventuality that has waited longest, until it closes or dies. This is
//! [`Shortcut::Induction`](crate::Shortcut::Induction), after rlive (Xia, Cimatti, Griggio and Li, CAV 2024).
//!
//! The way to such a move is found with [lemmas](super::lemmas). Where there is none, they end by showing that the state is dead,
//! and the path backs up. Moves are asked for one by one and never listed, as in Aalta (Li, Zhu, Pu and Vardi, HVC 2015).
//!
//! **Soundness.** The path closes where a state lies within an earlier one, and no eventuality was delayed all the way between
//! them. That is an accepting run. There is no word only if the start is dead. Nothing is concluded from having seen a state.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::circuit::{Circuit, EventualityId};
use super::lemmas::{Aim, Distance, Lemmas};
use super::moves::{Move, State};
use super::{Finding, Procedure};
use crate::automaton::Lasso;
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// A state of the path.
struct Visit {
    /// The letter that leads to it.
    letter: Vec<u32>,
    state: State,
    /// The eventualities that were delayed last, in order.
    waiting: Vec<Wait>,
}

#[derive(Clone, Copy)]
struct Wait {
    eventuality: EventualityId,
    /// Each move from this place of the path on has delayed it.
    since: usize,
}

/// A move that may lie on the way from the end of the path to the goal.
struct Lead {
    taken: Move,
    /// The lead that it goes on from. The first has none, and its target is the end of the path.
    parent: Option<usize>,
}

/// The search for a move that meets one eventuality.
struct Pursuit {
    /// The level at which the end of the path is tried.
    aim: Aim,
    leads: Vec<Lead>,
    /// Leads by the level at which they are to be tried: the lowest first, and among those the latest.
    queue: BinaryHeap<(Reverse<usize>, usize)>,
}

pub(super) struct Induction {
    pub lemmas: Lemmas,
    path: Vec<Visit>,
    pursuit: Option<Pursuit>,
    /// So many dead sets have been held against the path.
    dead_seen: usize,
    moves: usize,
}

impl Induction {
    pub fn new(circuit: &Circuit, meter: &mut Meter) -> Result<Self, Halt> {
        let start = Visit { letter: Vec::new(), state: circuit.start.iter().copied().collect(), waiting: Vec::new() };
        Ok(Induction { lemmas: Lemmas::new(circuit, meter)?, path: vec![start], pursuit: None, dead_seen: 0, moves: 0 })
    }

    /// Cuts the path before its first dead state.
    fn back_up(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        let fresh = &self.lemmas.dead[self.dead_seen..];
        if !fresh.is_empty() {
            meter.tick(fresh.len() * self.path.len())?;
            if let Some(place) =
                self.path.iter().position(|visit| fresh.iter().any(|dead| dead.is_within(&visit.state)))
            {
                self.path.truncate(place);
                self.pursuit = None;
            }
        }
        self.dead_seen = self.lemmas.dead.len();
        Ok(())
    }

    /// Appends a move to the path, and gives the lasso if that closes it.
    fn append(&mut self, Move { letter, delayed, target }: Move) -> Option<Lasso<Vec<u32>>> {
        let last = self.path.len() - 1;
        let before = &self.path[last].waiting;
        let wait = |eventuality| match before.binary_search_by_key(&eventuality, |wait| wait.eventuality) {
            Ok(place) => before[place],
            Err(_) => Wait { eventuality, since: last },
        };
        let waiting = Vec::from_iter(delayed.into_iter().map(wait));
        let served = waiting.iter().map(|wait| wait.since).min().unwrap_or(last + 1);
        let entry = self.path[..served].iter().rposition(|visit| target.is_within(&visit.state));
        self.path.push(Visit { letter, state: target, waiting });
        self.moves += 1;
        let letters = |visits: &[Visit]| visits.iter().map(|visit| visit.letter.clone()).collect();
        entry.map(|entry| Lasso { prefix: letters(&self.path[1..=entry]), cycle: letters(&self.path[entry + 1..]) })
    }
}

impl Pursuit {
    fn new(state: &State, eventuality: EventualityId) -> Self {
        let root = Lead { taken: Move { target: state.clone(), ..Move::default() }, parent: None };
        Pursuit { aim: Aim { eventuality, level: 0 }, leads: vec![root], queue: [(Reverse(0), 0)].into() }
    }

    /// Tries the best lead. Gives the way to the goal if that is found, and otherwise no moves.
    fn advance(&mut self, circuit: &Circuit, lemmas: &mut Lemmas, meter: &mut Meter) -> Result<Vec<Move>, Halt> {
        let Some(&(Reverse(level), lead)) = self.queue.peek() else {
            lemmas.propagate(circuit, self.aim, meter)?;
            self.leads.truncate(1);
            let known = match lemmas.distance(&self.leads[0].taken.target, self.aim, meter)? {
                Distance::AtLeast(known) => known,
                Distance::Dead => 0,
            };
            self.aim.level = known.max(self.aim.level + 1);
            self.queue.push((Reverse(self.aim.level), 0));
            return Ok(Vec::new());
        };
        let (state, aim) = (&self.leads[lead].taken.target, Aim { level, ..self.aim });
        match lemmas.distance(state, aim, meter)? {
            Distance::Dead => _ = self.queue.pop(),
            // A lead that needs more moves is tried again with more, so a way may be far longer than the level of the aim.
            Distance::AtLeast(known) if known > level => {
                self.queue.pop();
                self.queue.extend((known <= self.aim.level).then_some((Reverse(known), lead)));
            }
            Distance::AtLeast(_) => match lemmas.move_towards(circuit, state, aim, self.aim.level, meter)? {
                Some(taken) if taken.delayed.contains(&aim.eventuality) => {
                    self.queue.push((Reverse(level - 1), self.leads.len()));
                    self.leads.push(Lead { taken, parent: Some(lead) });
                }
                Some(taken) => return Ok(self.way(lead, taken)),
                None => {}
            },
        }
        Ok(Vec::new())
    }

    /// The moves up to `lead`, and then `last`.
    fn way(&mut self, mut lead: usize, last: Move) -> Vec<Move> {
        let mut way = vec![last];
        while let Some(parent) = self.leads[lead].parent {
            way.push(std::mem::take(&mut self.leads[lead].taken));
            lead = parent;
        }
        way.reverse();
        way
    }
}

impl Procedure for Induction {
    fn run(&mut self, circuit: &Circuit, meter: &mut Meter) -> Result<Finding, Halt> {
        loop {
            self.back_up(meter)?;
            let Some(Visit { state, waiting, .. }) = self.path.last() else { return Ok(Finding::Empty) };
            let way = match waiting.iter().min_by_key(|wait| wait.since) {
                None => Vec::from_iter(self.lemmas.any_move(circuit, state, meter)?),
                Some(longest) => {
                    let pursuit = self.pursuit.get_or_insert_with(|| Pursuit::new(state, longest.eventuality));
                    pursuit.advance(circuit, &mut self.lemmas, meter)?
                }
            };
            let comparisons = way.len() * self.path.len();
            for taken in way {
                self.pursuit = None;
                if let Some(lasso) = self.append(taken) {
                    return Ok(Finding::Word(lasso));
                }
            }
            meter.tick(10 + comparisons)?;
        }
    }

    fn counts(&self) -> Vec<(&'static str, usize)> {
        vec![("moves", self.moves), ("lemmas", self.lemmas.learnt), ("dead sets", self.lemmas.dead.len())]
    }
}
