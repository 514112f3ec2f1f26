//! What B keeps of its conditions, and what the engine makes of them.

use incl::Shortcut::{self, *};
use incl::{Automaton, Budget, Verdict};

use super::case::{Case, Firings, drawn, only};
use super::draw::{self, all_of};
use crate::support::generate::{Kind, Problem, random_label};
use crate::support::{Condition, Course, Edge, Model, Rng, chance, pick};

/// Whether the engine decides it on fewer states of B than it needs without its conditions.
fn spares_states(case: &Case) -> bool {
    let [mut with, mut without] = [only(&[Conditions]), only(&[])];
    (with.local_letters, without.local_letters) = (case.seed.is_multiple_of(3), case.seed.is_multiple_of(3));
    with.merge = case.seed.is_multiple_of(2);
    case.gains(&with, &without, "normal form", "states of B")
}

fn deterministic(rng: &mut Rng) -> Model {
    let (condition, states) = (pick(rng, Kind::ALL).condition(rng), rng.usize(1..=3));
    draw::deterministic(rng, condition, states)
}

fn colourful_tangle(rng: &mut Rng) -> Model {
    let (colours, states) = (rng.u32(2..=3), rng.usize(2..=3));
    draw::tangle(rng, all_of(colours), states)
}

#[test]
fn the_deterministic_members_of_a_union_are_negated() {
    Firings::among(drawn(400, |rng| Problem::union(rng, deterministic)), spares_states).assert_both_often();
}

#[test]
fn negated_members_stand_beside_others() {
    let mixed = |rng: &mut Rng| if rng.bool() { deterministic(rng) } else { draw::mostly_buchi(rng) };
    Firings::among(drawn(400, |rng| Problem::union(rng, mixed)), spares_states).assert_both_often();
}

#[test]
fn det_waits_for_several_colours() {
    Firings::among(drawn(500, |rng| draw::pair(rng, colourful_tangle)), spares_states).assert_both_often();
}

#[test]
fn members_with_different_numbers_of_colours_share_one_condition() {
    let member = |rng: &mut Rng| {
        let colours = rng.u32(..=3);
        draw::tangle(rng, all_of(colours), 2)
    };
    Firings::among(drawn(300, |rng| Problem::union(rng, member)), spares_states).assert_both_often();
}

#[test]
fn sccs_of_one_state_keep_their_colours() {
    // Runs go on entering each state from the one before. Some states have two loops on a letter.
    let chain = |rng: &mut Rng| {
        let mut chain = draw::deterministic(rng, all_of(2), 3);
        chain.edges.iter_mut().for_each(|edge| edge.target = edge.source);
        for (source, target) in [(0, 1), (1, 2), (0, 2), (1, 1)] {
            let (letters, marks) = (random_label(rng, &chain.vocabulary), draw::marks(rng, &chain.condition));
            chain.edges.extend(chance(rng, 60).then_some(Edge { source, letters, target, marks }));
        }
        chain
    };
    let problem = |rng: &mut Rng| Problem { union: vec![chain(rng)], a: chain(rng) };
    let mut firings = [Firings::default(); 2];
    for case in drawn(1500, problem) {
        let loops = Vec::from_iter(case.problem.union[0].edges_from(1).filter(|edge| edge.target == 1));
        let has_two_loops = (0..2).any(|letter| loops.iter().filter(|edge| edge.reads(letter)).count() > 1);
        firings[usize::from(has_two_loops)].note(case.is_included, spares_states(&case));
    }
    firings.into_iter().for_each(Firings::assert_both_often);
}

#[test]
fn colours_are_kept_up_to_the_width_of_a_mask_and_counted_beyond() {
    for colours in [63, 64, 65, 130] {
        // The second colour becomes the last, and the first brings all between along.
        let spread = |mut case: Case| {
            let between = Vec::from_iter((0..colours - 1).map(|colour| colour.to_string())).join(" ");
            let text = case.problem.union[0].text().replace("1}", &format!("{}}}", colours - 1));
            let text = text.replace("{0", &format!("{{{between}"));
            case.union[0] =
                text.replace("2 Inf(0) & Inf(1)", &format!("{colours} {}", all_of(colours))).parse().unwrap();
            case
        };
        let cases = drawn(150, |rng| draw::pair(rng, |rng| draw::tangle(rng, all_of(2), 2))).map(spread);
        match Firings::among(cases, spares_states) {
            kept if colours <= 64 => kept.assert_both_often(),
            // What remains are the automata that happen to be deterministic, which are negated.
            counted => assert!(counted.total() < Firings::OFTEN, "{counted:?}"),
        }
    }
}

#[test]
fn simulation_prunes_within_an_scc() {
    for colours in [1, 2] {
        let [pruned, mut unpruned] = [(); 2].map(|()| only(&[Quotient, Conditions]));
        unpruned.simulation = false;
        // B is one SCC, and one of its states gets a worse twin that runs reach by a detour.
        let problem = |rng: &mut Rng| {
            let mut problem = Problem::unrelated(rng, |rng| draw::tangle(rng, all_of(colours), 3));
            let b = &mut problem.union[0];
            let of_twin = |&edge: &Edge| Edge { source: 3, marks: edge.marks & rng.u32(..), ..edge };
            let own = Vec::from_iter(b.edges_from(0).map(of_twin));
            let (letters, marks) = (random_label(rng, &b.vocabulary), (1 << colours) - 1);
            b.edges.extend(own.into_iter().chain([Edge { source: rng.usize(..3), letters, target: 3, marks }]));
            b.states = 4;
            problem
        };
        let is_pruned = |case: &Case| case.gains(&pruned, &unpruned, "search", "macrostates");
        Firings::among(drawn(600, problem), is_pruned).assert_both_often();
    }
}

#[test]
fn the_shortcuts_that_know_one_colour_work_on_a_buchi_form() {
    let member = |rng: &mut Rng| if rng.bool() { deterministic(rng) } else { colourful_tangle(rng) };
    let problem = |rng: &mut Rng| if chance(rng, 30) { Problem::union(rng, member) } else { draw::pair(rng, member) };
    let decisions = |enabled: &[Shortcut]| {
        Firings::among(drawn(200, problem), |case| {
            let stats = case.stats(&only(enabled));
            stats.decided_by == Some(enabled[0].name()) && stats.count("Büchi form", "states of B").is_some()
        })
    };
    for shortcut in [Simulation, Breakpoint] {
        decisions(&[shortcut, Conditions]).assert_only_proves();
    }
}

fn streett(pairs: u32) -> Condition {
    let pair = |pair| Condition::Or(vec![Condition::fin(2 * pair), Condition::inf(2 * pair + 1)]);
    Condition::And((0..pairs).map(pair).collect())
}

#[test]
fn streett_against_streett_is_split_by_cases() {
    // B is negated, so its condition is a disjunction that no colour can be dropped for.
    let problem = |rng: &mut Rng| draw::pair(rng, |rng| draw::deterministic(rng, streett(3), 3));
    let is_negated = |case: &Case| {
        let stats = case.stats(&only(&[Conditions]));
        let states = stats.count("normal form", "states of B").unwrap_or(0);
        stats.count("search", "macrostates").is_some_and(|macrostates| (2..=states + 1).contains(&macrostates))
    };
    Firings::among(drawn(400, problem), is_negated).assert_both_often();
}

#[test]
fn the_work_on_streett_pairs_is_polynomial() {
    let work = |pairs: u32| {
        // Each colour has a loop. The last pair lacks its good one, so that cycles must be taken apart.
        let edges: String =
            (0..2 * pairs - 1).map(|colour| format!("[{}] 0 {{{colour}}}\n", minterm(colour))).collect();
        let header = format!(r#"AP: 6 "a" "b" "c" "d" "e" "f" Acceptance: {} {}"#, 2 * pairs, streett(pairs));
        let a: Automaton = format!("HOA: v1 Start: 0 {header} --BODY-- State: 0 {edges} --END--").parse().unwrap();
        let (report, course) = Course::of(|| incl::check_with(&a, &[&a], &only(&[]), &Budget::new()).unwrap());
        assert!(matches!(report.verdict, Verdict::Included) && report.stats.decided_by == Some("search"));
        course.values("work").map(|work| work.parse::<u64>().unwrap()).sum::<u64>()
    };
    let [few, many] = [10, 20].map(work);
    assert!(many < 16 * few, "{few} and then {many}");
}

fn minterm(number: u32) -> String {
    Vec::from_iter((0..6).map(|bit| format!("{}{bit}", if number >> bit & 1 == 1 { "" } else { "!" }))).join("&")
}
