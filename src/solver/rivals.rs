//! Lets the procedures that ask a SAT solver take turns with the search, on a question with a formula.
//!
//! The search lists all moves of a state at once, which may take for ever and cannot be paused. So the rivals have their turns
//! whenever its meter looks at the clock, or else on a thread of their own.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::check::Check;
use super::policy::{self, RivalRow};
use super::race::race;
use crate::alternation::symbolic::{Circuit, Conjuncts, Finding, Procedure};
use crate::automaton::{Lasso, Letter};
use crate::base::budget::{Meter, Rival, release_memory};
use crate::base::error::{Halt, shielded};
use crate::complement;

/// Who answered first.
pub(super) enum Winner<T> {
    Search(T),
    /// With a word, or with the proof that there is none.
    Rival(Option<Lasso<Letter>>),
}

/// Runs `search` until it or a rival has the answer for `conjuncts`. It may be stopped once and called again.
pub(super) fn beside<T: Send>(
    conjuncts: Conjuncts,
    check: &mut Check,
    search: impl Fn(&mut Check) -> Result<T, Halt> + Sync,
) -> Result<Winner<T>, Halt> {
    let (options, budget) = (check.options, check.meter.budget());
    let rows = policy::RIVALS.iter().filter(|row| options.takes(row.switch));
    let entrants = Vec::from_iter(rows.map(|row| Entrant { row, procedure: None }));
    if entrants.is_empty() || !conjuncts.are_suitable() || check.draft.is_some() {
        return search(check).map(Winner::Search);
    }
    let edges: usize = conjuncts.accepting.iter().map(|automaton| automaton.edge_count()).sum();
    let is_even = conjuncts.rejecting.is_empty() && edges < policy::LARGE_FOR_RIVALS;
    let mut rivals = Rivals { conjuncts, circuit: None, entrants, fuel: policy::FIRST_RIVAL_FUEL, finding: None };
    if let Some(place) = rivals.entrants.iter().position(|entrant| Some(entrant.row.switch) == options.preferred) {
        let fuel = policy::HEAD_START * policy::FIRST_FUEL;
        rivals.prepare(fuel, check)?;
        rivals.turn(place, fuel, check)?;
    }
    let mut searched = Ok(None);
    if rivals.finding.is_none() {
        let guest = Guest { rivals: &mut rivals, check: Check::new(options, Meter::new(budget)), leave: None };
        let pace = if is_even { 1 } else { policy::BESIDE_A_LIKELIER_SEARCH };
        searched = take_turns(guest, pace, check, &search);
    }
    if rivals.finding.is_none() && matches!(searched, Ok(None)) {
        searched = race_on_threads(&mut rivals, check, &search);
    }
    // A search that has filled the memory has freed it by now.
    if searched.as_ref().is_err_and(Halt::is_out_of_memory) {
        release_memory();
        rivals.finish(check)?;
    }
    match (searched, rivals.finding) {
        (Err(halt), _) if halt.is_internal() => Err(halt),
        (Ok(Some(found)), _) => Ok(Winner::Search(found)),
        (_, Some(Won { stage, word })) => {
            check.stats.decided_by = Some(stage);
            Ok(Winner::Rival(word))
        }
        (searched, None) => Err(searched.err().unwrap_or_else(|| Halt::internal("a race has no winner"))),
    }
}

/// The search with the rivals on its thread, who get one unit of fuel for `pace` of the search. `None` if they want a thread.
fn take_turns<T>(
    guest: Guest,
    pace: u64,
    check: &mut Check,
    search: &impl Fn(&mut Check) -> Result<T, Halt>,
) -> Result<Option<T>, Halt> {
    let start = check.meter.spent();
    // What a race spends is not charged to this meter.
    let granted_threads = if check.meter.is_fuelled() { Some(1) } else { check.threads.get().copied() };
    let turns = Turns { guest: Mutex::new(guest), work: AtomicU64::new(0), pace, granted_threads };
    let mut host = Check::new(check.options, check.meter.clone().beside(&turns));
    host.threads = check.threads.clone();
    let searched = search(&mut host);
    check.threads = host.threads;
    let (stats, spent) = (host.stats, host.meter.spent() - start);
    let Guest { check: of_rivals, leave, .. } = turns.guest.into_inner().unwrap_or_else(PoisonError::into_inner);
    check.stats.absorb(stats);
    check.stats.absorb(of_rivals.stats);
    // If that exhausts the meter, whoever ticks it next is told.
    _ = check.meter.tick(spent as usize);
    match (searched, leave) {
        (Err(halt), _) if halt.is_internal() => Err(halt),
        (_, Some(Leave::Failed(halt))) => Err(halt),
        (Err(_), Some(Leave::ForThread)) => Ok(None),
        (searched, _) => searched.map(Some),
    }
}

/// The rivals on one thread, and the search on the others. `None` if the rivals have won.
fn race_on_threads<T: Send>(
    rivals: &mut Rivals,
    check: &mut Check,
    search: &(impl Fn(&mut Check) -> Result<T, Halt> + Sync),
) -> Result<Option<T>, Halt> {
    let threads = check.threads();
    // `None` stands for the search, and a result is that of the search or whether the rivals have won.
    let take = |rivals: Option<&mut Rivals>, check: &mut Check| match rivals {
        Some(rivals) => Ok(Err(rivals.finish(check)?)),
        None => {
            check.threads = (threads - 1).into();
            Ok(Ok(search(check)?))
        }
    };
    let results = race([None, Some(rivals)].into_iter(), check, take, |result| !matches!(result, Err(false)))?;
    Ok(results.into_iter().find_map(Result::ok))
}

struct Rivals<'a> {
    conjuncts: Conjuncts<'a>,
    circuit: Option<Circuit>,
    /// Those that have not given up.
    entrants: Vec<Entrant>,
    /// That of the next round.
    fuel: u64,
    finding: Option<Won>,
}

struct Entrant {
    row: &'static RivalRow,
    procedure: Option<Box<dyn Procedure>>,
}

struct Won {
    stage: &'static str,
    word: Option<Lasso<Letter>>,
}

impl Rivals<'_> {
    fn is_running(&self) -> bool {
        self.finding.is_none() && !self.entrants.is_empty()
    }

    /// Plays rounds to the end, and tells whether one of them has won.
    fn finish(&mut self, check: &mut Check) -> Result<bool, Halt> {
        while self.is_running() {
            self.round(check)?;
        }
        Ok(self.finding.is_some())
    }

    fn round(&mut self, check: &mut Check) -> Result<(), Halt> {
        self.prepare(2 * self.fuel, check)?;
        let mut place = 0;
        while place < self.entrants.len() && self.finding.is_none() {
            self.turn(place, self.fuel, check)?;
            place += 1;
        }
        // Until the circuit is there, each round starts from nothing.
        self.fuel = if self.circuit.is_some() { policy::next_rival_fuel(self.fuel) } else { 4 * self.fuel };
        Ok(())
    }

    /// Builds the circuit, unless it is there or `fuel` is too little. The right side is complemented in whole for it.
    fn prepare(&mut self, fuel: u64, check: &mut Check) -> Result<(), Halt> {
        if self.circuit.is_some() {
            return Ok(());
        }
        let (conjuncts, options) = (self.conjuncts, check.options);
        let build = |meter: &mut Meter| {
            let complement = |automaton| complement::of_explicit(automaton, meter);
            let complements = conjuncts.rejecting.iter().map(complement).collect::<Result<Vec<_>, _>>()?;
            Circuit::of(conjuncts, &complements, options, meter)
        };
        match check.stage("circuit", |meter| meter.with_fuel(fuel, build))? {
            Some(None) => self.entrants.clear(),
            built => self.circuit = built.flatten(),
        }
        Ok(())
    }

    fn turn(&mut self, place: usize, fuel: u64, check: &mut Check) -> Result<(), Halt> {
        let Some(circuit) = &self.circuit else { return Ok(()) };
        let Entrant { row, procedure } = &mut self.entrants[place];
        let stage = row.switch.name();
        let mut work = |meter: &mut Meter| match procedure {
            Some(procedure) => procedure.run(circuit, meter),
            None => procedure.insert((row.start)(circuit, meter)?).run(circuit, meter),
        };
        let found = check.stage(stage, |meter| meter.with_fuel(fuel, &mut work));
        let counts = procedure.iter().flat_map(|procedure| procedure.counts());
        counts.for_each(|(name, count)| check.stats.set(stage, name, count));
        match found? {
            Some(Finding::Word(word)) => self.finding = Some(Won { stage, word: Some(circuit.spell(&word)) }),
            Some(Finding::Empty) => self.finding = Some(Won { stage, word: None }),
            Some(Finding::GaveUp) => _ = self.entrants.remove(place),
            None => {}
        }
        Ok(())
    }
}

/// The rivals on the thread of the search.
struct Guest<'g, 'a> {
    rivals: &'g mut Rivals<'a>,
    check: Check<'g>,
    leave: Option<Leave>,
}

/// Why the rivals have stopped the search without an answer.
enum Leave {
    ForThread,
    Failed(Halt),
}

struct Turns<'g, 'a> {
    guest: Mutex<Guest<'g, 'a>>,
    /// What the search has spent, on all its threads.
    work: AtomicU64,
    pace: u64,
    /// Those for the search and the rivals together, if that is known without asking the system.
    granted_threads: Option<usize>,
}

impl fmt::Debug for Turns<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Turns").finish_non_exhaustive()
    }
}

impl Rival for Turns<'_, '_> {
    fn catch_up(&self, work: u64) -> bool {
        let due = (self.work.fetch_add(work, Relaxed) + work) / self.pace;
        // Another thread of the search may be giving them their turn.
        let Ok(mut guest) = self.guest.try_lock() else { return false };
        let Guest { rivals, check, leave } = &mut *guest;
        while leave.is_none() && rivals.is_running() && check.meter.spent() + rivals.fuel <= due {
            let wants_thread = self.pace == 1 && due >= policy::RIVAL_THREAD_FUEL;
            if wants_thread && self.granted_threads.unwrap_or_else(|| check.threads()) > 1 {
                *leave = Some(Leave::ForThread);
            } else if let Err(halt) = shielded(|| rivals.round(check)) {
                // The search sees for itself that the budget is used up.
                *leave = halt.is_internal().then_some(Leave::Failed(halt));
                break;
            }
        }
        leave.is_some() || rivals.finding.is_some()
    }
}
