//! The course of a check, on one thread and on several.

use std::collections::BTreeSet;
use std::mem::discriminant;
use std::num::NonZeroUsize;

use incl::{Automaton, Budget, Options, Shortcut};

use super::case::drawn;
use super::draw::{self, random_ba};
use crate::support::generate::{self, Problem};
use crate::support::{Course, Rng, cases};

/// Asserts that two checks on one thread have the same turns, work, counts and verdict. Gives their course.
#[track_caller]
fn the_one_course(a: &Automaton, union: &[Automaton], mut options: Options, seed: u64) -> Course {
    (options.threads, options.nac) = (NonZeroUsize::new(1), None);
    let [first, second] = [(); 2].map(|()| {
        let (report, course) = Course::of(|| incl::check_with(a, &Vec::from_iter(union), &options, &Budget::new()));
        let report = report.unwrap();
        let counts = Vec::from_iter(report.stats.stages.into_iter().map(|stage| (stage.name, stage.counts)));
        (format!("{:?}", report.verdict), report.stats.decided_by, counts, course)
    });
    assert!(first == second, "seed {seed}, {options:?}\n{first:?}\n{second:?}");
    first.3
}

#[test]
fn one_thread_takes_the_same_course_on_every_run() {
    let (mut courses, noise) = (Vec::new(), draw::noise());
    for case in drawn(400, |rng| Problem::union(rng, |rng| draw::any_kind(rng, 2))) {
        let case = if case.seed.is_multiple_of(3) { case.beside(&noise) } else { case };
        let options = generate::options(&mut Rng::with_seed(case.seed));
        courses.push(the_one_course(&case.a, &case.union, options, case.seed));
    }
    for (seed, mut rng) in cases(23 << 32, 100) {
        let [a, b] = [(); 2].map(|()| random_ba(&mut rng, 20));
        courses.push(the_one_course(&a, &[b], generate::options(&mut rng), seed));
    }
    let turns = BTreeSet::from_iter(courses.iter().flat_map(|course| course.values("name")));
    let of_shortcuts = ["mirror", "probe", "subsets", "breakpoint", "simulation", "universality"];
    for name in of_shortcuts.into_iter().chain(["quotient", "Büchi form", "search", "witness"]) {
        assert!(turns.contains(name), "{name} had no turn");
    }
    assert!(courses.iter().filter(|course| course.last_round() >= 4).count() >= 10);
}

#[test]
fn procedures_that_race_agree_with_procedures_that_take_turns() {
    let mut raced = 0;
    for (seed, mut rng) in cases(21 << 32, 150) {
        let [a, b] = [(); 2].map(|()| random_ba(&mut rng, 24));
        let mut options = Options::default();
        options.disabled = Shortcut::ALL.iter().copied().filter(|_| rng.bool()).collect();
        let [alone, two, many] = [1, 2, 8].map(|threads| {
            options.threads = NonZeroUsize::new(threads);
            let (report, course) = Course::of(|| incl::check_with(&a, &[&b], &options, &Budget::new()).unwrap());
            // The fourth round is long enough for threads.
            raced += usize::from(threads == 2 && course.last_round() >= 4);
            discriminant(&report.verdict)
        });
        assert!(alone == two && alone == many, "seed {seed}, {options:?}");
    }
    assert!(raced >= 10, "only {raced} checks came to a race");
}
