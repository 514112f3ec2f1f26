use super::*;
use crate::automaton::{Operand, Value};
use crate::base::ids::StateId;
use crate::{Budget, Error};

/// An automaton from the lines of a `.ba` file, with spaces between them.
fn ba(lines: &str) -> Explicit {
    lines.replace(' ', "\n").parse().unwrap()
}

fn symbols(prefix: &str, cycle: &str) -> Lasso<Letter> {
    let letters = |text: &str| text.chars().map(|c| Letter(Value::Symbol(c.to_string().into()))).collect();
    Lasso { prefix: letters(prefix), cycle: letters(cycle) }
}

/// `word` with a run of `a` that accepts it. If there is none, the first edge of the first state stands in.
fn candidate(a: &Explicit, word: Lasso<Letter>) -> Candidate {
    let budget = Budget::new();
    let meter = &mut Meter::new(&budget);
    let NumberedWord { letters, word: numbers } = NumberedWord::of(&word, meter).unwrap();
    let runs = LetterMatcher::new(a, &letters, meter).unwrap().map(|matcher| Runs::new(a, matcher));
    match runs.and_then(|mut runs| runs.accepting_run(&numbers, meter).unwrap()) {
        Some(run) => {
            Candidate { word: run.map(|step| letters[step.letter as usize].clone()), edges: run.map(|step| step.edge) }
        }
        None => Candidate { edges: word.map(|_| EdgeAt { state: StateId::ZERO, place: 0 }), word },
    }
}

fn confirmed(a: &Explicit, union: &[&Explicit], word: Lasso<Letter>) -> Result<Counterexample, Error> {
    let union = Vec::from_iter(union.iter().map(|&b| Operand::from(b.clone())));
    let others = Vec::from_iter(union.iter().map(Expectation::rejecting));
    Ok(confirm(a, &others, &candidate(a, word), Shortening::Paths, &mut Meter::new(&Budget::new()))?)
}

#[test]
fn the_cycle_becomes_primitive_and_takes_in_the_stem() {
    let normal = |prefix: &str, cycle: &str| {
        let word = shorten::normalised(Lasso { prefix: prefix.into(), cycle: cycle.into() });
        (String::from_utf8(word.prefix).unwrap(), String::from_utf8(word.cycle).unwrap())
    };
    assert_eq!(normal("xcabcab", "cabcab"), ("x".into(), "cab".into()));
    assert_eq!(normal("xbcabc", "abcabc"), ("x".into(), "bca".into()));
    assert_eq!(normal("aaa", "aaaa"), (String::new(), "a".into()));
    assert_eq!(normal("b", "aba"), ("b".into(), "aba".into()));
}

#[test]
fn a_word_that_is_no_counterexample_is_an_internal_error() {
    let (all, only_a, only_b) = (ba("a,0->0 b,0->0"), ba("a,0->0"), ba("b,0->0"));
    for (a, union) in [(&only_b, vec![&only_b]), (&all, vec![&only_a]), (&all, vec![&only_b, &only_a])] {
        assert!(matches!(confirmed(a, &union, symbols("a", "a")), Err(Error::Internal(_))));
    }
    assert!(confirmed(&all, &[&only_a, &only_b], symbols("b", "a")).is_ok());
}

#[test]
fn each_kind_of_bad_run_is_refused() {
    let body = "State: 0 [0] 1 [!0] 0 {0} State: 1 [0] 1 {0} [0] 1 [0] 1 {0 1} [t] 0";
    let text = format!(r#"HOA: v1 Start: 0 AP: 1 "p" Acceptance: 2 Inf(0) & Fin(1) --BODY-- {body} --END--"#);
    let (a, budget): (Explicit, _) = (text.parse().unwrap(), Budget::new());
    let letter = |holding: &[u32]| Letter(Value::Valuation { names: ["p".to_owned()].into(), holding: holding.into() });
    let (letters, meter) = ([letter(&[]), letter(&[0])], &mut Meter::new(&budget));
    let mut runs = Runs::new(&a, LetterMatcher::new(&a, &letters, meter).unwrap().unwrap());
    // Each step is a state, the place of its edge, and the value of p.
    let mut is_accepting = |prefix: &[[u32; 3]], cycle: &[[u32; 3]]| {
        let run = Lasso { prefix: prefix.to_vec(), cycle: cycle.to_vec() };
        let run = run
            .map(|&[state, place, letter]| RunStep { edge: EdgeAt { state: StateId::from_raw(state), place }, letter });
        runs.is_accepting(&run, meter).unwrap()
    };
    assert!(is_accepting(&[[0, 0, 1]], &[[1, 0, 1]]));
    assert!(is_accepting(&[[0, 0, 1], [1, 2, 1]], &[[1, 1, 1], [1, 0, 1]]), "the stem may have any colour");
    assert!(!is_accepting(&[[0, 0, 1]], &[]), "no cycle");
    assert!(!is_accepting(&[], &[[1, 0, 1]]), "no initial state");
    assert!(!is_accepting(&[[0, 0, 1]], &[[1, 4, 1]]), "no such edge");
    assert!(!is_accepting(&[[0, 0, 0]], &[[1, 0, 1]]), "a wrong letter in the stem");
    assert!(!is_accepting(&[[0, 0, 1]], &[[1, 0, 0]]), "a wrong letter in the cycle");
    assert!(!is_accepting(&[[0, 1, 0]], &[[1, 0, 1]]), "a stem that leads elsewhere");
    assert!(!is_accepting(&[[0, 0, 1]], &[[1, 0, 1], [1, 3, 1]]), "a cycle that does not close");
    assert!(!is_accepting(&[[0, 0, 1], [1, 0, 1]], &[[1, 1, 1]]), "the good colour only in the stem");
    assert!(!is_accepting(&[[0, 0, 1]], &[[1, 0, 1], [1, 2, 1]]), "the bad colour in the cycle");
}

#[test]
fn a_letter_must_give_every_proposition_a_value() {
    let a: Explicit =
        r#"HOA: v1 Start: 0 AP: 2 "p" "q" Acceptance: 0 t --BODY-- State: 0 [0] 0 --END--"#.parse().unwrap();
    let letter = Letter(Value::Valuation { names: ["p".to_owned()].into(), holding: [0].into() });
    assert!(matches!(confirmed(&a, &[], Lasso { prefix: vec![], cycle: vec![letter] }), Err(Error::Internal(_))));
}

#[test]
fn loops_are_cut_while_the_word_stays_a_counterexample() {
    let a = ba("0 a,0->0 b,0->0 c,0->1 a,1->1 b,1->1 1");
    let finitely_many_b = ba("0 a,0->0 b,0->0 c,0->0 a,0->1 a,1->1 1");
    let found = confirmed(&a, &[&finitely_many_b], symbols("abbabaaacaabab", "aaabaabbab")).unwrap();
    assert_eq!(found.word.to_string(), "c; cycle{b}");
}

#[test]
fn a_loop_that_the_right_side_needs_stays() {
    let starts_with_at_most_two_a = ba("0 a,0->1 a,1->2 b,0->3 b,1->3 b,2->3 b,3->3 3");
    let found = confirmed(&ba("0 a,0->0 b,0->1 b,1->1 1"), &[&starts_with_at_most_two_a], symbols("aaaaaaaaa", "b"));
    assert_eq!(found.unwrap().word.to_string(), "a; a; a; cycle{b}");
}

#[test]
fn the_run_may_span_several_rounds_of_the_cycle() {
    let found = confirmed(&ba("x b,x->x a,x->y a,y->z a,z->w a,w->y z"), &[], symbols("", "a")).unwrap();
    let steps = |steps: &[Step]| steps.iter().map(|step| (step.name.clone().unwrap(), step.edge)).collect::<Vec<_>>();
    assert_eq!(found.word.to_string(), "cycle{a}");
    assert_eq!(steps(&found.prefix), [("x".into(), 1)]);
    assert_eq!(steps(&found.cycle), [("y".into(), 0), ("z".into(), 0), ("w".into(), 0)]);
    assert_eq!(found.cycle.iter().map(|step| step.marks.len()).collect::<Vec<_>>(), [0, 1, 0]);
}

#[test]
fn the_work_is_linear_in_a_long_word() {
    let work = |length: usize| {
        let edge = |state: usize| format!("{},{state}->{}", if state == 0 { 'b' } else { 'a' }, (state + 1) % length);
        let ring = ba(&(0..length).map(edge).collect::<Vec<_>>().join(" "));
        let budget = Budget::new();
        let mut meter = Meter::new(&budget);
        let candidate = candidate(&ring, symbols("", &format!("b{}", "a".repeat(length - 1))));
        let found = confirm(&ring, &[], &candidate, Shortening::Paths, &mut meter).unwrap();
        assert_eq!(found.cycle.len(), length);
        meter.spent()
    };
    assert!(work(50_000) <= 11 * work(5_000));
}

#[test]
fn a_word_may_have_more_letters_than_one_group() {
    // The ring reads the numbers up to 150 in binary, and so does a single state, except for `missing`.
    let cube =
        |number: u32| (0..8).map(|bit| format!("{}{bit}", ["!", ""][(number >> bit & 1) as usize])).collect::<Vec<_>>();
    let names: std::sync::Arc<[String]> = (0..8).map(|bit| format!("p{bit}")).collect();
    let header = format!("HOA: v1 Start: 0 AP: 8 \"{}\" Acceptance: 0 t --BODY--", names.join("\" \""));
    let automaton = |body: String| format!("{header} {body} --END--").parse::<Explicit>().unwrap();
    let ring = automaton((0..150).map(|n| format!("State: {n} [{}] {}\n", cube(n).join("&"), (n + 1) % 150)).collect());
    let letter = |number: u32| {
        let holding = (0..8).filter(|bit| number >> bit & 1 == 1).collect();
        Letter(Value::Valuation { names: names.clone(), holding })
    };
    for missing in [0, 63, 64, 149, 150] {
        let loops = (0..150).filter(|&n| n != missing).map(|n| format!("[!(!({})) | f] 0\n", cube(n).join("&")));
        let b = automaton(format!("State: 0 {}", loops.collect::<String>()));
        let outcome = confirmed(&ring, &[&b], Lasso { prefix: vec![], cycle: (0..150).map(letter).collect() });
        assert_eq!(outcome.is_ok(), missing < 150, "{missing}");
    }
}

/// A torus of 6 by 6 states, of which the first accepts. An `a` leads right or down, and in one state a `b` leads right too.
/// With it comes a run through all states that meets none twice, and so has no loop to cut.
fn torus(with_b: usize) -> (Explicit, Vec<EdgeAt>) {
    let (right, down) = (|at: usize| at / 6 * 6 + (at + 1) % 6, |at: usize| (at + 6) % 36);
    let edges = String::from_iter((0..36).map(|at| format!("a,{at}->{} a,{at}->{} ", right(at), down(at))));
    let a = ba(&format!("0 {edges}b,{with_b}->{} 0", right(with_b)));
    let (graph, mut state) = (&a.tela.graph, a.tela.graph.initial[0]);
    let snake = (0..36).map(|step| {
        let edge = EdgeAt { state, place: u32::from(step % 6 == 5) };
        state = graph.edge(edge).target;
        edge
    });
    let snake = snake.collect();
    (a, snake)
}

#[test]
fn a_wandering_run_takes_other_paths_and_keeps_what_the_right_side_needs() {
    let ((a, snake), only_a, budget) = (torus(7), ba("a,0->0"), Budget::new());
    let shortened = |others: &[Expectation], word, edges| {
        let found =
            confirm(&a, others, &Candidate { word, edges }, Shortening::Paths, &mut Meter::new(&budget)).unwrap();
        (found.word.to_string(), found.prefix.len(), found.cycle.len())
    };
    let round = Lasso { prefix: Vec::new(), cycle: snake.clone() };
    assert_eq!(shortened(&[], symbols("", &"a".repeat(36)), round), ("cycle{a}".into(), 0, 6));

    // The snake is in state 7 after 8 steps, and the shortest way there has 2. From state 8, the first row or column is 4 away.
    let (mut stem, mut word) = (snake.clone(), "a".repeat(36));
    stem[8].place = 2;
    word.replace_range(8..9, "b");
    let found = shortened(
        &[Expectation::rejecting(&only_a.clone().into())],
        symbols(&word, &"a".repeat(36)),
        Lasso { prefix: stem, cycle: snake },
    );
    assert!(found.0 == "a; a; b; cycle{a}" && found.1 <= 8 && found.2 == 6, "{found:?}");
}
