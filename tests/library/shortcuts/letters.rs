//! Listing only the least classes of letters, with and without widening.

use incl::Shortcut::{Letters, Widening};
use incl::{Automaton, Budget, Options, Verdict};

use super::case::{Case, Firings, drawn, only};
use super::draw;
use crate::support::generate::{self, Problem, random_label};
use crate::support::{Rng, chance};

/// Problems over two or three propositions, beside enough others that all classes are not even tried.
fn wide(count: u64) -> impl Iterator<Item = Case> {
    let problem = |rng: &mut Rng| {
        let (propositions, overlaps) = (if chance(rng, 15) { 3 } else { 2 }, rng.bool());
        let model = |rng: &mut Rng| {
            let mut model = draw::any_kind(rng, propositions);
            // Labels that overlap leave some classes above others.
            for edge in model.edges.iter_mut().filter(|_| overlaps) {
                edge.letters |= random_label(rng, &model.vocabulary);
            }
            model
        };
        if chance(rng, 30) { Problem::union(rng, model) } else { draw::pair(rng, model) }
    };
    let noise = draw::noise();
    drawn(count, problem).map(move |case| case.beside(&noise))
}

#[test]
fn the_least_classes_keep_the_verdict() {
    let fires = |case: &Case| {
        let [least, all] = [only(&[Letters]), only(&[])].map(|options| case.stats(&options));
        assert_eq!([&least, &all].map(|stats| stats.count("alphabet", "widened")), [Some(0), None]);
        // More is left out than what the noise has added.
        least.count("alphabet", "classes").unwrap() < all.count("alphabet", "classes").unwrap() / 64
    };
    Firings::among(wide(300), fires).assert_both_often();
}

#[test]
fn widening_keeps_the_verdict_and_leaves_fewer_classes() {
    let fires = |case: &Case| {
        let options = only(&[Widening, Letters]);
        case.gains(&options, &only(&[Letters]), "alphabet", "classes")
            && case.stats(&options).count("alphabet", "widened") == Some(1)
    };
    Firings::among(wide(600), fires).assert_both_often();
}

#[test]
fn any_options_work_on_widened_labels() {
    let fires = |case: &Case| {
        let mut options = generate::options(&mut Rng::with_seed(case.seed));
        options.disabled.retain(|shortcut| ![Letters, Widening].contains(shortcut));
        (options.local_letters, options.nac) = (false, None);
        case.stats(&options).count("alphabet", "widened") == Some(1)
    };
    Firings::among(wide(400), fires).assert_both_often();
}

#[test]
fn a_union_of_recurrences_has_one_least_letter_after_widening() {
    let recurrence = |name: usize| -> Automaton {
        let body = "State: 0 [0] 0 {0} [!0] 0";
        format!(r#"HOA: v1 Start: 0 AP: 1 "p{name}" Acceptance: 1 Inf(0) --BODY-- {body} --END--"#).parse().unwrap()
    };
    let union = Vec::from_iter((0..24).map(recurrence));
    let check = |a: usize, options: &Options| {
        let report = incl::check_with(&recurrence(a), &Vec::from_iter(&union), options, &Budget::new()).unwrap();
        (matches!(report.verdict, Verdict::Included), report.stats.count("alphabet", "classes"))
    };
    let options = only(&[Widening, Letters]);
    assert_eq!(check(24, &options), (false, Some(1)));
    assert_eq!(check(7, &options), (true, Some(2)));
}
