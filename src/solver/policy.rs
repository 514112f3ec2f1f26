//! The whole choice of strategy: which procedure runs on which problems, from when, for how long, and whether it yields a proof.
//!
//! To add a shortcut, name it in [`Shortcut`], write its file, and add a row to [`TABLE`].

use std::borrow::Cow;

use super::problem::Problem;
use super::procedure::{Facts, Started, Turn};
use super::shortcuts::*;
use super::{engine, normal, trim};
use crate::Options;
use crate::Shortcut::{self, *};
use crate::alternation::symbolic;
use crate::base::budget::Meter;
use crate::complement::union::Member;

/// The fuel of the first round is this, about 50 µs, and a few passes over the automata. Each round doubles it.
pub(super) const FIRST_FUEL: u64 = 1 << 14;
const FIRST_PASSES: u64 = 8;

/// A large A need not be passed over at all, so the first round is led up to by so many shorter ones.
const STEPS_TO_FIRST: u32 = 5;

/// A preferred shortcut has the first rounds to itself, from one unit of fuel up to this many times the first.
pub(super) const HEAD_START: u64 = 32;

/// An exploration whose backlog has hardly grown in a round is likely to end soon, so it goes on for this many times its fuel.
pub(super) const EXTRA_TURN: u64 = 2;

pub(super) fn is_converging(backlog_before: u64, backlog: u64) -> bool {
    backlog > 0 && 4 * backlog <= 5 * backlog_before
}

/// Against a deterministic B the search takes polynomial time. After the first rounds, the shortcuts then get only this part of
/// their fuel.
const BESIDE_A_SURE_SEARCH: u64 = 16;

/// A deterministic B with so many edges is *huge*. Each exploration of it takes about as much memory as the search, so few take part.
const HUGE_RIGHT: usize = 1 << 19;

/// With so many edges, the search waits for the memory at nearly each of them.
const BEYOND_THE_CACHES: usize = 1 << 22;

/// One turn for each procedure that takes part.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Round {
    /// From 1, or 0 during the head start of the `preferred` shortcut.
    pub number: u32,
    fuel: u64,
    preferred: Option<Shortcut>,
    has_large_left: bool,
}

impl Round {
    /// The endless rounds of a check of `problem`.
    pub fn all(problem: &Problem, options: &Options) -> impl Iterator<Item = Round> + use<> {
        let (first, has_large_left) =
            (FIRST_FUEL + FIRST_PASSES * problem.edge_count() as u64, problem.has_large_left());
        let preferred = options.preferred.filter(|&shortcut| options.takes(shortcut));
        let head_start = (0..=(HEAD_START * first).ilog2()).filter(move |_| preferred.is_some());
        let early = head_start.map(move |step| Round { number: 0, fuel: 1 << step, preferred, has_large_left });
        let steps = if has_large_left && problem.left.extent().is_some() { STEPS_TO_FIRST } else { 0 };
        let short = move |step| Round { number: 1, fuel: first >> step, preferred: None, has_large_left };
        let early = early.chain((1..=steps).rev().map(short));
        // No machine gets as far as the limit, which keeps the shares from overflowing.
        let fuel = move |number: u32| first.saturating_mul(1 << (number - 1).min(40)).min(1 << 54);
        early.chain((1..).map(move |number| Round { number, fuel: fuel(number), preferred: None, has_large_left }))
    }

    /// Whether it lasts long enough to start threads for it.
    pub fn pays_for_threads(self) -> bool {
        self.number > 1 && self.fuel >= 8 * FIRST_FUEL
    }

    /// What setting up a procedure with this `share` may take. If that is too little, it is tried again in the next round.
    pub fn setup_fuel(self, share: u64) -> u64 {
        share.saturating_mul(2).max(self.fuel / 2)
    }

    /// One step of a procedure can take any time. A shortcut that overruns its `share` so far is stopped, and later starts again.
    pub fn most_fuel(self, share: u64) -> u64 {
        share.saturating_mul(8).max(4 * self.fuel).max(FIRST_FUEL)
    }
}

/// The kind of a problem that the scheduler works on beside the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// The problem that was asked, or an equivalent one that has replaced it.
    Main,
    /// The same with B in Büchi form, where that is not its normal form.
    Buchi,
    /// The stronger question that [`universality`] asks.
    OfUniversality,
}

impl Scope {
    /// What a procedure gets here, in a round with this `fuel`, if it would get `share` in the main scope.
    fn share(self, share: u64, fuel: u64) -> u64 {
        match self {
            Scope::Main => share,
            Scope::Buchi => share.div_ceil(2),
            Scope::OfUniversality => share.min(fuel),
        }
    }

    /// The shortcut that gets the credit for all that is done here, and whose head start includes that.
    fn owner(self) -> Option<Shortcut> {
        (self == Scope::OfUniversality).then_some(Universality)
    }
}

/// How a procedure stands to the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It has its turn before all others, and alone. Its offer replaces the problem.
    Prepares,
    /// It has its turn beside others. Its offer replaces the problem.
    Competes,
    /// Likewise, but its offer is worked on beside the problem. Only a row of the main scope may branch.
    Branches(Scope),
    /// In the main scope it has the last turn of a round, with all threads.
    Searches,
}

/// All that the scheduler knows of a procedure.
pub(super) struct Row {
    /// Its name in the statistics, unless that is the name of its first switch.
    pub stage: Option<&'static str>,
    pub start: for<'a> fn(&Turn<'_, 'a>, &mut Meter) -> Started<'a>,
    pub role: Role,
    pub scopes: &'static [Scope],
    /// It runs if any of these is allowed. A row without any cannot be switched off.
    pub switches: &'static [Shortcut],
    /// It takes part in the head starts of these, beside those of its switches.
    pub serves: &'static [Shortcut],
    /// Whether it can work on a problem as that now is.
    pub needs: fn(&Problem) -> bool,
    /// Whether that is worth a turn, outside of a head start.
    pub pays: fn(&Problem) -> bool,
    /// Whether it yields a proof for a problem. Otherwise it is left out where a certificate is wanted.
    pub certifies: fn(&Problem) -> bool,
    /// Most pairs are decided in the first rounds, and should not pay for setting up the dearer procedures. The second
    /// number is for a large A, where the engine is best left alone for a while.
    pub first_round: [u32; 2],
    /// Its fuel, given that of the round.
    pub share: fn(u64, &Problem) -> u64,
    /// A B that has few minimal sets of states, and none that is empty, is likely to accept all words. In the work on that
    /// question, its fuel is then multiplied by this.
    pub if_nearly_universal: u64,
    /// Against a huge B, a procedure that neither prepares nor searches has its fuel multiplied by this, from the first round on.
    pub if_huge: u64,
    /// Whether it goes on when its problem is replaced. Otherwise it is set up afresh for the new one.
    pub outlasts: bool,
}

impl Row {
    pub fn name(&self) -> &'static str {
        self.stage.unwrap_or_else(|| self.switches[0].name())
    }

    /// The stage that gets the credit for its work in `scope`.
    pub fn stage_in(&self, scope: Scope) -> &'static str {
        scope.owner().map_or(self.name(), Shortcut::name)
    }

    /// Whether `options` let it work in `scope`.
    pub fn is_allowed(&self, scope: Scope, options: &Options) -> bool {
        self.scopes.contains(&scope) && (self.switches.is_empty() || self.switches.iter().any(|&x| options.takes(x)))
    }

    /// Whether the check would not be complete without its work in `scope`.
    pub fn is_essential(&self, scope: Scope) -> bool {
        self.switches.is_empty() && scope == Scope::Main
    }

    /// Whether it has a turn on `problem` in `round`.
    pub fn takes_part(&self, round: Round, scope: Scope, problem: &Problem) -> bool {
        let has_started = match round.preferred {
            Some(x) => scope.owner() == Some(x) || self.switches.contains(&x) || self.serves.contains(&x),
            None if is_huge(problem) && !matches!(self.role, Role::Prepares | Role::Searches) => self.if_huge > 0,
            None => round.number >= self.first_round[usize::from(round.has_large_left)] && (self.pays)(problem),
        };
        has_started && (self.needs)(problem) && (!problem.wants_proof() || (self.certifies)(problem))
    }

    /// The fuel for that turn.
    pub fn fuel(&self, round: Round, scope: Scope, problem: &Problem, facts: &Facts) -> u64 {
        if is_huge(problem) && self.if_huge > 0 {
            return ((self.share)(round.fuel, problem) * self.if_huge).max(1);
        }
        let yields = problem.is_deterministic && round.number > 2 && !self.is_essential(scope);
        let fuel = if yields && self.role != Role::Prepares { round.fuel / BESIDE_A_SURE_SEARCH } else { round.fuel };
        let is_nearly_universal = scope == Scope::OfUniversality && facts.all_stems().is_some();
        let share = scope.share((self.share)(fuel, problem), fuel);
        (share * if is_nearly_universal { self.if_nearly_universal } else { 1 }).max(1)
    }
}

/// The options that a check follows when it is given these. A proof needs the default complement, and a B that is
/// saturated.
pub(crate) fn effective_options(options: &Options) -> Cow<'_, Options> {
    if !options.certificate {
        return Cow::Borrowed(options);
    }
    let disabled = options.disabled.iter().copied().filter(|&x| x != Saturation).collect();
    Cow::Owned(Options {
        nac: None,
        strategy: None,
        shared_breakpoint: false,
        reuse: false,
        disabled,
        ..options.clone()
    })
}

fn is_trimmed(problem: &Problem) -> bool {
    problem.trimmed.is_some()
}

fn is_normal(problem: &Problem) -> bool {
    problem.right.normal.is_some()
}

fn is_huge(problem: &Problem) -> bool {
    problem.is_deterministic && problem.right.graph.edge_count() >= HUGE_RIGHT
}

fn is_buchi(problem: &Problem) -> bool {
    is_trimmed(problem) && problem.right.is_buchi()
}

/// One state of A splits no SCC of B, and has little to forget.
fn has_states(problem: &Problem) -> bool {
    problem.trimmed.as_ref().is_some_and(|left| left.tela.graph.state_count() > 1)
}

/// A guess at a counterexample mostly succeeds early or never, so its share of a round shrinks once the engine can work.
fn dwindling(fuel: u64, problem: &Problem) -> u64 {
    if is_normal(problem) { fuel.div_ceil(4).min(100 * fuel.isqrt()) } else { 2 * fuel }
}

/// Where B could be a copy of A, the mirror gets most of a round, and at once enough to get through a copy with few letters.
fn for_mirror(fuel: u64, problem: &Problem) -> u64 {
    let (left, members) = (problem.left.extent().map_or(0, |left| left.states), &problem.given.members);
    let is_alike = |b: &Member| b.states.len().abs_diff(left) <= left / 8 && b.acceptance == *problem.left.acceptance();
    let least = if members.iter().any(is_alike) { (32 * problem.edge_count() as u64).max(8 * fuel) } else { 0 };
    least.max(if problem.is_between_buchi_automata() { fuel / 4 } else { fuel / 2 })
}

/// Passes find no counterexample, so they wait until the search has had a look at a few hundredths of A. Their work is cheap.
fn for_fixpoint(fuel: u64, problem: &Problem) -> u64 {
    if problem.has_large_left() && fuel < problem.edge_count() as u64 { 0 } else { 16 * fuel }
}

/// What a row does not say.
const USUAL: Row = Row {
    stage: None,
    start: engine::start,
    role: Role::Competes,
    scopes: &[Scope::Main],
    switches: &[],
    serves: &[],
    needs: is_trimmed,
    pays: |_| true,
    certifies: |_| true,
    first_round: [1, 5],
    share: |fuel, _| fuel,
    if_nearly_universal: 1,
    if_huge: 0,
    outlasts: false,
};

const EVERYWHERE: &[Scope] = &[Scope::Main, Scope::Buchi, Scope::OfUniversality];
const ON_BUCHI_FORMS: &[Scope] = &[Scope::Main, Scope::Buchi];

/// In the order of their turns.
pub(super) const TABLE: &[Row] = &[
    Row {
        stage: Some("trim"),
        start: trim::start,
        role: Role::Prepares,
        serves: Shortcut::ALL,
        needs: |problem| !is_trimmed(problem),
        // An A on demand may be far too large to build.
        share: |fuel, problem| if problem.left.extent().is_some() { u64::MAX } else { fuel },
        ..USUAL
    },
    Row { start: mirror::start, role: Role::Prepares, switches: &[Mirror], share: for_mirror, outlasts: true, ..USUAL },
    Row {
        stage: Some("normal form"),
        start: normal::start,
        role: Role::Prepares,
        serves: Shortcut::ALL,
        needs: |problem| !is_normal(problem),
        first_round: [1, 1],
        // Enough for any B whose form is not exponential.
        share: |fuel, problem| fuel.max(4 * FIRST_FUEL + 128 * problem.right.graph.edge_count() as u64),
        ..USUAL
    },
    Row { start: probe::start, switches: &[Probe], share: dwindling, if_huge: 1, ..USUAL },
    Row {
        start: powerset::start,
        switches: &[Powerset],
        // With a normal form, the search finds the same words.
        pays: |problem| !is_normal(problem),
        share: |fuel, _| 2 * fuel,
        ..USUAL
    },
    Row {
        start: fixpoint::start,
        switches: &[Fixpoint],
        needs: |problem| is_normal(problem) && problem.left.extent().is_some() && problem.labels().is_none(),
        // Against a safety property the first passes settle it. Otherwise they may be in vain.
        pays: |problem| problem.has_large_left() && (problem.is_safety || problem.edge_count() >= BEYOND_THE_CACHES),
        certifies: |_| false,
        first_round: [1, 1],
        share: for_fixpoint,
        ..USUAL
    },
    Row {
        start: subsets::start,
        scopes: EVERYWHERE,
        switches: &[Subsets],
        serves: &[Breakpoint],
        // Where all runs of B accept, subsets alone are a complete procedure, and the best.
        share: |fuel, problem| fuel * if problem.is_safety { 32 } else { 3 },
        ..USUAL
    },
    Row {
        start: breakpoint::start,
        scopes: EVERYWHERE,
        switches: &[Breakpoint],
        needs: is_buchi,
        if_nearly_universal: 6,
        first_round: [2, 6],
        ..USUAL
    },
    Row {
        start: simulation::start,
        scopes: ON_BUCHI_FORMS,
        switches: &[Simulation],
        needs: is_buchi,
        // A proof cannot follow the copies that the Büchi form of another A has.
        certifies: |problem| problem.left.acceptance().is_buchi(),
        // Against a deterministic B it proves every inclusion, in a fifth of the memory of the search.
        if_huge: 8,
        first_round: [2, 6],
        ..USUAL
    },
    Row {
        start: skeleton::start,
        switches: &[Skeleton],
        needs: |problem| has_states(problem) && !problem.is_between_buchi_automata() && problem.labels().is_none(),
        first_round: [3, 7],
        outlasts: true,
        ..USUAL
    },
    Row {
        start: universality::start,
        role: Role::Branches(Scope::OfUniversality),
        switches: &[Universality],
        needs: |problem| is_normal(problem) && has_states(problem),
        first_round: [3, 6],
        ..USUAL
    },
    Row {
        stage: Some("Büchi form"),
        start: normal::start_buchi,
        role: Role::Branches(Scope::Buchi),
        switches: &[Breakpoint, Simulation],
        needs: |problem| {
            is_trimmed(problem) && is_normal(problem) && !problem.right.is_buchi() && !problem.is_deterministic
        },
        first_round: [3, 7],
        ..USUAL
    },
    Row {
        start: quotient::start,
        scopes: ON_BUCHI_FORMS,
        switches: &[Quotient],
        needs: is_normal,
        first_round: [2, 1],
        outlasts: true,
        ..USUAL
    },
    Row {
        stage: Some("search"),
        start: engine::start,
        role: Role::Searches,
        scopes: &[Scope::Main, Scope::OfUniversality],
        needs: is_normal,
        first_round: [1, 1],
        // It decides most pairs.
        share: |fuel, _| 3 * fuel,
        outlasts: true,
        ..USUAL
    },
];

/// A procedure that asks a SAT solver. It is a rival of all the above, on the questions with a formula.
pub(super) struct RivalRow {
    pub switch: Shortcut,
    pub start: symbolic::Start,
}

/// In the order of their turns.
pub(super) const RIVALS: &[RivalRow] = &[
    RivalRow { switch: Induction, start: symbolic::induction },
    RivalRow { switch: Unrolling, start: symbolic::unrolling },
];

/// The search decides most formulas within this fuel, and the rivals' first round has as much.
pub(super) const FIRST_RIVAL_FUEL: u64 = 1 << 16;

/// A turn may end within a step that must then be done again, so the rounds grow.
pub(super) fn next_rival_fuel(fuel: u64) -> u64 {
    fuel.saturating_add(fuel / 4)
}

/// Each question to a SAT solver costs a pass over all automata. Beside a large one, or beside the shortcuts for a right side,
/// the rivals get one unit of fuel for so many of the search, and no thread.
pub(super) const BESIDE_A_LIKELIER_SEARCH: u64 = 16;
pub(super) const LARGE_FOR_RIVALS: usize = 1 << 12;

/// Otherwise they get a thread once the search has spent this, about 5 ms. The search then starts again on the other threads.
pub(super) const RIVAL_THREAD_FUEL: u64 = 1 << 20;
