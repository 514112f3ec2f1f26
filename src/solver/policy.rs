//! Which procedure runs when, on which problems, and for how long. To add a shortcut, write its file and add a row.

use super::problem::Problem;
use super::procedure::{Known, Started, Turn};
use super::shortcuts::*;
use super::{engine, normal, trim};
use crate::Shortcut::{self, *};
use crate::base::budget::Meter;
use crate::complement::union::Member;

/// The fuel of the first round is this, about 50 µs, and a few passes over the automata. Each round doubles it.
pub(super) const FIRST_FUEL: u64 = 1 << 14;
pub(super) const FIRST_PASSES: u64 = 8;

/// From this fuel on, a round is long enough to pay for starting threads.
pub(super) const RACING_FUEL: u64 = 1 << 17;

/// A preferred shortcut has the first rounds to itself, from one unit of fuel up to this many times the first.
pub(super) const HEAD_START: u64 = 32;

/// Setting a procedure up may take twice its fuel, or half that of the round. If that is too little, it is tried in the next.
pub(super) fn setup_fuel(own: u64, of_round: u64) -> u64 {
    own.saturating_mul(2).max(of_round / 2)
}

/// One step of a procedure can take any time. A shortcut that overruns its fuel so far is stopped, and later starts again.
pub(super) fn most_fuel(own: u64, of_round: u64) -> u64 {
    own.saturating_mul(8).max(4 * of_round).max(FIRST_FUEL)
}

/// An exploration whose backlog has hardly grown in a round is likely to end soon, so it goes on for this many times its fuel.
pub(super) const ENCORE: u64 = 2;

pub(super) fn is_converging(backlog_before: u64, backlog: u64) -> bool {
    backlog > 0 && 4 * backlog <= 5 * backlog_before
}

/// Against a deterministic B the search takes polynomial time. After the first rounds, the shortcuts then get only this part of
/// their fuel.
const BESIDE_A_SURE_SEARCH: u64 = 16;

/// The kind of a problem that the scheduler works on beside the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// The problem that was asked, or an equivalent one that has replaced it.
    Main,
    /// The same with B in Büchi form, where that is not its normal form.
    Buchi,
    OfCut,
    OfTransfer,
    OfUniversality,
}

impl Scope {
    /// What a procedure gets here, in a round with this `fuel`, if it would get `share` in the main scope.
    fn share(self, share: u64, fuel: u64) -> u64 {
        match self {
            Scope::Main => share,
            Scope::Buchi => share.div_ceil(2),
            Scope::OfCut | Scope::OfTransfer | Scope::OfUniversality => share.min(fuel),
        }
    }

    /// The shortcut that gets the credit for all that is done here, and whose head start includes that.
    pub fn owner(self) -> Option<Shortcut> {
        match self {
            Scope::Main | Scope::Buchi => None,
            Scope::OfCut => Some(Cut),
            Scope::OfTransfer => Some(Transfer),
            Scope::OfUniversality => Some(Universality),
        }
    }
}

/// How a procedure stands to the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It has its turn before all others, and alone. Its offer replaces the problem.
    Prepares,
    /// It has its turn beside others. Its offer replaces the problem.
    Competes,
    /// Likewise, but its offer is worked on beside the problem.
    Branches(Scope),
    /// In the main scope it has the last turn of a round, with all threads.
    Searches,
}

pub(super) struct Row {
    /// Its name in the statistics.
    pub stage: &'static str,
    pub start: for<'a> fn(&Turn<'_, 'a>, &mut Meter) -> Started<'a>,
    pub role: Role,
    pub scopes: &'static [Scope],
    /// It runs if any of these is allowed. A row without any cannot be switched off.
    pub switches: &'static [Shortcut],
    /// It takes part in the head starts of these, beside those of its switches.
    pub serves: &'static [Shortcut],
    pub needs: fn(&Problem) -> bool,
    /// Most pairs are decided in the first rounds, and should not pay for setting up the dearer procedures. The second
    /// number is for a large A, where the engine is best left alone for a while.
    pub first_round: [u32; 2],
    /// Its fuel, given that of the round.
    pub share: fn(u64, &Problem) -> u64,
    /// A B that has few minimal sets of states, and none that is empty, is likely to accept all words. In the work on that
    /// question, its fuel is then multiplied by this.
    pub if_nearly_universal: u64,
    /// Whether it goes on when its problem is replaced. Otherwise it is set up afresh for the new one.
    pub outlasts: bool,
}

impl Row {
    /// Its fuel in the round with this number and fuel.
    pub fn fuel(&self, scope: Scope, (round, fuel): (u32, u64), problem: &Problem, known: &Known) -> u64 {
        let yields = problem.is_deterministic && round > 2 && (scope != Scope::Main || !self.switches.is_empty());
        let own = if yields && self.role != Role::Prepares { fuel / BESIDE_A_SURE_SEARCH } else { fuel };
        let is_nearly_universal = scope == Scope::OfUniversality && known.all_stems().is_some();
        let share = scope.share((self.share)(own, problem), own);
        (share * if is_nearly_universal { self.if_nearly_universal } else { 1 }).max(1)
    }
}

fn is_trimmed(problem: &Problem) -> bool {
    problem.trimmed.is_some()
}

fn is_normal(problem: &Problem) -> bool {
    problem.right.normal.is_some()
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
    let is_alike =
        |own: &Member| own.states.len().abs_diff(left) <= left / 8 && own.acceptance == *problem.left.acceptance();
    let least = if members.iter().any(is_alike) { (32 * problem.edge_count() as u64).max(8 * fuel) } else { 0 };
    least.max(if problem.is_between_buchi_automata() { fuel / 4 } else { fuel / 2 })
}

const USUAL: Row = Row {
    stage: "",
    start: engine::start,
    role: Role::Competes,
    scopes: &[Scope::Main],
    switches: &[],
    serves: &[],
    needs: is_trimmed,
    first_round: [1, 5],
    share: |fuel, _| fuel,
    if_nearly_universal: 1,
    outlasts: false,
};

const EVERYWHERE: &[Scope] = &[Scope::Main, Scope::Buchi, Scope::OfCut, Scope::OfUniversality];
const ON_BUCHI_FORMS: &[Scope] = &[Scope::Main, Scope::Buchi];

/// In the order of their turns.
pub(super) const TABLE: &[Row] = &[
    Row {
        stage: "trim",
        start: trim::start,
        role: Role::Prepares,
        serves: Shortcut::ALL,
        needs: |problem| !is_trimmed(problem),
        // An A on demand may be far too large to build.
        share: |fuel, problem| if problem.left.extent().is_some() { u64::MAX } else { fuel },
        ..USUAL
    },
    Row {
        stage: Mirror.name(),
        start: mirror::start,
        role: Role::Prepares,
        scopes: &[Scope::Main, Scope::OfTransfer],
        switches: &[Mirror],
        share: for_mirror,
        outlasts: true,
        ..USUAL
    },
    Row {
        stage: "normal form",
        start: normal::start,
        role: Role::Prepares,
        serves: Shortcut::ALL,
        needs: |problem| !is_normal(problem),
        first_round: [1, 1],
        // Enough for any B whose form is not exponential.
        share: |fuel, problem| fuel.max(4 * FIRST_FUEL + 128 * problem.right.graph.edge_count() as u64),
        ..USUAL
    },
    Row { stage: Probe.name(), start: probe::start, switches: &[Probe], share: dwindling, ..USUAL },
    Row {
        stage: Subsets.name(),
        start: subsets::start,
        scopes: EVERYWHERE,
        switches: &[Subsets],
        serves: &[Periods, Breakpoint],
        // Where all runs of B accept, subsets alone are a complete procedure, and the best.
        share: |fuel, problem| fuel * if problem.is_safety { 32 } else { 3 },
        ..USUAL
    },
    Row {
        stage: Periods.name(),
        start: periods::start,
        switches: &[Periods],
        first_round: [2, 6],
        share: dwindling,
        ..USUAL
    },
    Row {
        stage: Breakpoint.name(),
        start: breakpoint::start,
        scopes: &[Scope::Main, Scope::Buchi, Scope::OfUniversality],
        switches: &[Breakpoint],
        needs: is_buchi,
        if_nearly_universal: 6,
        first_round: [2, 6],
        ..USUAL
    },
    Row {
        stage: Simulation.name(),
        start: simulation::start,
        scopes: ON_BUCHI_FORMS,
        switches: &[Simulation, Lookahead],
        serves: &[Twins],
        // A proof cannot follow the copies that the Büchi form of another A has.
        needs: |problem| is_buchi(problem) && (!problem.wants_proof() || problem.left.acceptance().is_buchi()),
        first_round: [2, 6],
        ..USUAL
    },
    Row {
        stage: Cut.name(),
        start: cut::start,
        role: Role::Branches(Scope::OfCut),
        scopes: ON_BUCHI_FORMS,
        switches: &[Cut],
        needs: |problem| is_buchi(problem) && has_states(problem) && problem.labels().is_none(),
        first_round: [3, 7],
        ..USUAL
    },
    Row {
        stage: Skeleton.name(),
        start: skeleton::start,
        switches: &[Skeleton],
        needs: |problem| has_states(problem) && !problem.is_between_buchi_automata() && problem.labels().is_none(),
        first_round: [3, 7],
        outlasts: true,
        ..USUAL
    },
    Row {
        stage: Transfer.name(),
        start: transfer::start,
        role: Role::Branches(Scope::OfTransfer),
        switches: &[Transfer],
        needs: |problem| {
            is_trimmed(problem)
                && problem.given.members.len() > 1
                && problem.labels().is_none()
                && !problem.wants_proof()
        },
        first_round: [3, 7],
        share: |fuel, _| fuel / 2,
        ..USUAL
    },
    Row {
        stage: Universality.name(),
        start: universality::start,
        role: Role::Branches(Scope::OfUniversality),
        switches: &[Universality],
        needs: |problem| is_normal(problem) && has_states(problem),
        first_round: [3, 6],
        ..USUAL
    },
    Row {
        stage: "Büchi form",
        start: normal::start_buchi,
        role: Role::Branches(Scope::Buchi),
        switches: &[Breakpoint, Simulation, Lookahead, Cut],
        serves: &[Twins],
        needs: |problem| {
            is_trimmed(problem) && is_normal(problem) && !problem.right.is_buchi() && !problem.is_deterministic
        },
        first_round: [3, 7],
        ..USUAL
    },
    Row {
        stage: Quotient.name(),
        start: quotient::start,
        scopes: ON_BUCHI_FORMS,
        switches: &[Quotient],
        serves: &[Backward],
        needs: is_normal,
        first_round: [2, 1],
        outlasts: true,
        ..USUAL
    },
    Row {
        stage: "search",
        start: engine::start,
        role: Role::Searches,
        scopes: &[Scope::Main, Scope::OfCut, Scope::OfUniversality],
        needs: is_normal,
        first_round: [1, 1],
        // It decides most pairs.
        share: |fuel, _| 3 * fuel,
        outlasts: true,
        ..USUAL
    },
];
