//! Which counterexample a question gives: the same one however it was decided, and the shortest on request.

use std::num::NonZeroUsize;

use incl::{Automaton, Budget, Counterexample, DeadEnds, LassoChoice, Options, Question, Shortcut, Verdict};

use super::formula::Formula;
use super::{ltl, short_lassos, two_propositions};
use crate::support::generate::{self, Kind};
use crate::support::{Lasso, Rng, cases, chance, pick, reference};

/// An automaton or a formula, with a test of membership that is not the library's.
struct Drawn {
    operand: Automaton,
    accepts: Box<dyn Fn(&Lasso) -> bool>,
}

fn draw(rng: &mut Rng) -> Drawn {
    if chance(rng, 35) {
        let formula = Formula::drawn(rng, 3, 15);
        return Drawn { operand: ltl(&formula.to_string()), accepts: Box::new(move |word| formula.holds(word)) };
    }
    let kind = pick(rng, Kind::ALL);
    let model = generate::model(rng, two_propositions(), kind, 5);
    Drawn { operand: model.text().parse().unwrap(), accepts: Box::new(move |word| reference::accepts(&model, word)) }
}

fn found(question: &Question, budget: &Budget, change: impl FnOnce(&mut Options)) -> Option<Counterexample> {
    let mut options = Options::default();
    (options.reading.dead_ends, options.reading.union) = (Some(DeadEnds::Ignore), true);
    options.reading.free = ["p", "q"].map(str::to_owned).into();
    change(&mut options);
    match question.ask(&options, budget).unwrap().verdict {
        Verdict::Included => None,
        Verdict::NotIncluded(found) => Some(found),
        other => panic!("{other:?}"),
    }
}

fn shortest(options: &mut Options) {
    options.lasso = LassoChoice::Shortest;
}

fn letters(found: &Counterexample) -> usize {
    found.word.prefix().len() + found.word.cycle().len()
}

#[test]
fn no_word_is_shorter_than_the_shortest() {
    let (words, budget, mut improved) = (short_lassos(), Budget::new(), 0);
    for (seed, mut rng) in cases(57 << 32, 400) {
        let [a, b, c] = [(); 3].map(|()| draw(&mut rng));
        let (question, refutes): (_, fn([bool; 3]) -> bool) = match seed % 3 {
            0 => (Question::included(&a.operand, &[&b.operand, &c.operand]), |[a, b, c]| a && !b && !c),
            1 => (Question::equivalent(&a.operand, &b.operand), |[a, b, _]| a != b),
            _ => (Question::disjoint(&a.operand, &[&b.operand, &c.operand]), |[a, b, c]| a && (b || c)),
        };
        let Some(best) = found(&question, &budget, shortest) else { continue };
        let refutes = |word: &&Lasso| refutes([&a, &b, &c].map(|drawn| (drawn.accepts)(word)));
        let least = words.iter().find(refutes).map_or(4, |word| word.prefix.len() + word.cycle.len());
        assert!(best.is_shortest && refutes(&&Lasso::from(&best.word)), "seed {seed}");
        assert_eq!(letters(&best).min(4), least, "seed {seed}");
        improved += usize::from(letters(&best) < letters(&found(&question, &budget, |_| {}).unwrap()));
    }
    assert!(improved > 0);
}

#[test]
fn the_lasso_depends_neither_on_threads_nor_on_who_finds_the_first() {
    use Shortcut::{Glance, Induction, Probe, Subsets, Unrolling};
    let (budget, mut varied) = (Budget::new(), 0);
    for (seed, mut rng) in cases(58 << 32, 200) {
        let [a, b] = [(); 2].map(|()| draw(&mut rng));
        let question = Question::included(&a.operand, &[&b.operand]);
        let winner = pick(&mut rng, &[Probe, Subsets, Induction, Unrolling]);
        let [canonical, first] = [LassoChoice::Canonical, LassoChoice::First].map(|choice| {
            let otherwise = |options: &mut Options| {
                (options.lasso, options.preferred, options.threads) = (choice, Some(winner), NonZeroUsize::new(3));
                options.disabled.push(Glance);
            };
            [found(&question, &budget, |options| options.lasso = choice), found(&question, &budget, otherwise)]
        });
        assert_eq!(canonical[0], canonical[1], "seed {seed}");
        varied += usize::from(first[0] != first[1]);
    }
    assert!(varied > 10, "{varied}");
}

/// Rings of the lengths `from` and `from + 1` that read `a`, and read `b` in their first state.
fn rings(from: usize) -> [Automaton; 2] {
    [from, from + 1].map(|length| {
        let edges = String::from_iter((0..length).map(|state| format!("a,{state}->{}\n", (state + 1) % length)));
        format!("0\n{edges}b,0->0\n0\n").parse().unwrap()
    })
}

#[test]
fn the_shortest_word_may_need_a_longer_run() {
    let a: Automaton = "0\na,0->1\na,1->2\na,2->3\na,3->0\nb,0->4\nc,4->0\n0\n".parse().unwrap();
    let best = found(&Question::empty(&a), &Budget::new(), shortest).unwrap();
    assert_eq!((best.word.to_string(), best.cycle.len()), ("cycle{a}".to_owned(), 4));

    let [a, b] = rings(5);
    let finite = |options: &mut Options| (options.lasso, options.reading.finite) = (LassoChoice::Shortest, true);
    let best = found(&Question::equivalent(&b, &a), &Budget::new(), finite).unwrap();
    assert!(best.is_shortest && letters(&best) == 5, "{best:?}");
}
