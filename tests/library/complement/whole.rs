//! Whole complements are exact, small, and readable.

use incl::{AcceptanceKind, Automaton, Budget, Nac, Options, SccClass, Strategy};

use super::read_back::is_complement;
use super::{NACS, STRATEGIES, as_defined, complement, hoa, parsed};
use crate::support::generate::{self, Kind};
use crate::support::{Lasso, Model, Rng, Vocabulary, cases, chance, pick, reference};

const KINDS: [AcceptanceKind; 3] = [AcceptanceKind::Generic, AcceptanceKind::GeneralizedBuchi, AcceptanceKind::Buchi];
/// Those above, and five switches.
const COMBINATIONS: usize = (STRATEGIES.len() * NACS.len() * KINDS.len()) << 5;

fn combination(number: usize) -> Options {
    let mut options = Options::default();
    let Options { shared_breakpoint, merge, simulation, local_letters, reduce, .. } = &mut options;
    for (bit, switch) in [shared_breakpoint, merge, simulation, local_letters, reduce].into_iter().enumerate() {
        *switch = number >> bit & 1 == 1;
    }
    let rest = number >> 5;
    (options.strategy, options.nac, options.acceptance) =
        (STRATEGIES[rest % 4], NACS[rest / 4 % 4], KINDS[rest / 16 % 3]);
    options
}

/// Tests the complement on sampled words, and tells whether it was small enough to be proved exact as well.
fn assert_complements(rng: &mut Rng, model: &Model, options: &Options) -> bool {
    let result = complement(&parsed(model), options);
    let (text, case) = (hoa(&result), format!("{options:?}\n{}", model.text()));
    for _ in 0..12 {
        let word = Lasso::random(rng, &model.vocabulary, 4);
        let accepted = incl::accepts(&result, &word.text(&model.vocabulary), &Budget::new()).unwrap();
        assert_ne!(accepted, reference::accepts(model, &word), "{word:?}, {case}");
    }
    let name = text.lines().find_map(|line| line.strip_prefix("acc-name: ")).unwrap_or_default();
    match options.acceptance {
        AcceptanceKind::Generic => {}
        AcceptanceKind::Buchi => assert_eq!(name, "Buchi", "{case}"),
        _ => assert!(["all", "Buchi"].contains(&name) || name.starts_with("generalized-Buchi "), "{name}, {case}"),
    }
    is_complement(model, &text).inspect(|&is_exact| assert!(is_exact, "{case}")).is_some()
}

#[test]
fn every_combination_of_options_gives_the_exact_complement() {
    let (mut all, mut proved) = (0, 0);
    for (seed, mut rng) in cases(0, 2 * COMBINATIONS as u64) {
        let options = combination(seed as usize % COMBINATIONS);
        let model = generate::buchi(&mut rng, if options.nac == Some(Nac::Rank) { 4 } else { 6 });
        proved += usize::from(assert_complements(&mut rng, &model, &options));
        all += 1;
    }
    assert!(4 * proved > 3 * all, "{proved} of {all}");
}

#[test]
fn any_condition_is_complemented() {
    let (mut all, mut proved) = (0, 0);
    for (_, mut rng) in cases(100_000, 800) {
        let mut options = if rng.bool() { Options::default() } else { combination(rng.usize(..COMBINATIONS)) };
        // Büchi forms have too many states for the others.
        options.nac = None;
        let (vocabulary, kind) = (generate::propositions(&mut rng), pick(&mut rng, Kind::ALL));
        let model = generate::model(&mut rng, vocabulary, kind, 3);
        proved += usize::from(assert_complements(&mut rng, &model, &options));
        all += 1;
    }
    assert!(2 * proved > all, "{proved} of {all}");
}

#[test]
fn the_default_is_exact_on_larger_automata() {
    for (_, mut rng) in cases(200_000, 400) {
        let model = generate::buchi(&mut rng, 10);
        assert_complements(&mut rng, &model, &Options::default());
    }
}

#[test]
fn names_tell_the_macrostates_apart() {
    for (seed, mut rng) in cases(210_000, 400) {
        let mut options = combination(rng.usize(..COMBINATIONS));
        options.reduce = false;
        let result = complement(&parsed(&generate::buchi(&mut rng, 4)), &options);
        let text = hoa(&result);
        let names: Vec<&str> =
            text.lines().filter(|line| line.starts_with("State:")).filter_map(|line| line.split('"').nth(1)).collect();
        assert!(names.len() == result.state_count() && names.iter().all(|name| name.starts_with('{')), "seed {seed}");
        // Another kind of condition takes copies of macrostates.
        let distinct = std::collections::BTreeSet::from_iter(&names).len();
        assert!(distinct == names.len() || options.acceptance != AcceptanceKind::Generic, "seed {seed}\n{text}");
    }
}

#[test]
fn pruning_and_the_choice_of_a_plan_save_states() {
    let (mut pruning, mut fixed) = (as_defined(), Options::default());
    (pruning.simulation, fixed.strategy) = (true, Some(Strategy::Synchronous));
    let (mut pruned, mut planned) = (0, 0);
    for (seed, mut rng) in cases(220_000, 600) {
        let given = parsed(&generate::buchi(&mut rng, 6));
        let states = |options: &Options| complement(&given, options).state_count();
        pruned += usize::from(states(&pruning) < states(&as_defined()));
        let (chosen, other) = (states(&Options::default()), states(&fixed));
        assert!(chosen <= other, "seed {seed}");
        planned += usize::from(chosen < other);
    }
    assert!(pruned >= 20 && planned >= 1, "{pruned} and {planned}");
}

#[test]
fn over_symbols_the_complement_has_the_words_of_the_own_symbols() {
    let given: Automaton = "s\nb,s->s\na,s->t\nc,s->t\na,t->t\nc,t->t\nb,t->s\nt".parse().unwrap();
    let result = incl::complement(&given).unwrap();
    assert_eq!(result.symbols(), given.symbols());
    let accepts = |word| incl::accepts(&result, word, &Budget::new()).unwrap();
    assert_eq!(["a; c; cycle{b}", "cycle{c; b}", "d; cycle{b}"].map(accepts), [true, false, false]);
}

#[test]
fn elevator_automata_stay_within_the_papers_bound() {
    let (mut elevators, mut beyond_subsets) = (0, 0);
    for (seed, mut rng) in cases(300_000, 3000) {
        let given = parsed(&generate::buchi(&mut rng, 7));
        let found = incl::inspect(&given, &as_defined(), &Budget::new()).unwrap();
        if !found.is_elevator {
            continue;
        }
        let base = |class| match class {
            SccClass::NonAccepting => 2usize,
            SccClass::Weak => 3,
            _ => 4,
        };
        let bound: usize = found.sccs.iter().map(|scc| base(scc.class).pow(scc.states.len() as u32)).product();
        let mut options = as_defined();
        options.merge = chance(&mut rng, 70);
        let result = complement(&given, &options);
        assert!(result.state_count() <= bound, "seed {seed}: {} macrostates", result.state_count());
        elevators += 1;
        beyond_subsets += usize::from(result.state_count() > 1 << given.state_count());
    }
    assert!(elevators > 1000 && beyond_subsets > 0, "{elevators}, {beyond_subsets}");
}

#[test]
fn the_papers_example_has_its_sizes_under_the_postponed_strategy() {
    let example = Model::compact("ab", "0a0 0b0 0a1 0b1 0a2 1a*1 1b1 1a3 2b*2 2b3 3a*2");
    let mut options = as_defined();
    options.strategy = Some(Strategy::Postponed);
    let built = incl::complement_with(&parsed(&example), &options, &Budget::new()).unwrap();
    assert_eq!((built.stats.count("complement", "macrostates"), built.automaton.state_count()), (Some(6 + 5), 7));
    // The complement is b^ω.
    options.reduce = true;
    assert_eq!(complement(&parsed(&example), &options).state_count(), 1);
}

/// A Büchi automaton over `count` propositions with the given body.
fn over_propositions(count: usize, body: &str) -> Automaton {
    let names: String = (0..count).map(|index| format!(" \"p{index}\"")).collect();
    format!("HOA: v1 Start: 0 AP: {count}{names} Acceptance: 1 Inf(0) --BODY-- {body} --END--").parse().unwrap()
}

#[test]
fn the_default_leaves_a_construction_that_explodes() {
    // In the end some proposition holds for ever. One breakpoint for all makes 3^8 macrostates, one for each 2^8.
    let entries: String = (0..8).map(|index| format!("[{index}] {}\n", index + 1)).collect();
    let loops: String = (0..8).map(|index| format!("State: {0} [{index}] {0} {{0}}\n", index + 1)).collect();
    let given = over_propositions(8, &format!("State: 0 [t] 0\n{entries}{loops}"));
    let built = incl::complement_with(&given, &Options::default(), &Budget::new()).unwrap();
    assert_eq!(built.stats.count("complement", "macrostates"), Some(1 << 8));
}

#[test]
fn many_weak_sccs_of_one_state_have_a_small_complement() {
    // Some letter occurs only finitely often.
    let others = |letter: usize| {
        let literals = [0, 1, 2].map(|bit| format!("{}{bit}", if letter >> bit & 1 == 1 { "!" } else { "" }));
        format!("[{}] {}", literals.join("|"), letter + 1)
    };
    let guesses: String = (0..8).map(|letter| format!("{}\n", others(letter))).collect();
    let loops: String = (0..8).map(|letter| format!("State: {} {} {{0}}\n", letter + 1, others(letter))).collect();
    let automaton = over_propositions(3, &format!("State: 0 [t] 0\n{guesses}{loops}"));
    assert!(complement(&automaton, &Options::default()).state_count() <= 8);
}

#[test]
fn a_wide_alphabet_is_never_listed() {
    // State i of a ring waits for proposition i, so the labels make 2^100 classes. A run may stop in state 100.
    let state = |index| format!("State: {index} [{index}] {} {{0}} [!{index}] {index} [0] 100\n", (index + 1) % 100);
    let given = over_propositions(100, &format!("{} State: 100 [0] 100 {{0}}", String::from_iter((0..100).map(state))));
    assert_eq!(incl::inspect(&given, &Options::default(), &Budget::new()).unwrap().letter_classes, None);
    let letter = |holds: &dyn Fn(usize) -> bool| {
        Vec::from_iter((0..100).map(|index| format!("{}p{index}", if holds(index) { "" } else { "!" }))).join("&")
    };
    let (all, none, first) = (letter(&|_| true), letter(&|_| false), letter(&|index| index == 0));
    for strategy in STRATEGIES {
        let mut options = Options::default();
        options.strategy = strategy;
        let result = complement(&given, &options);
        let cycles = [format!("{all}; {none}"), format!("{first}; {none}"), first.clone()];
        let accepts = |cycle| incl::accepts(&result, &format!("cycle{{{cycle}}}"), &Budget::new()).unwrap();
        assert_eq!(cycles.map(accepts), [false, true, false]);
    }
}

#[test]
fn letters_on_which_all_runs_die_are_not_listed() {
    // Each state of a ring reads a letter of its own, so listing would give the complement 2^22 edges.
    let letter = |code: usize| (0..11).map(|bit| format!("{}{bit}", ["!", ""][code >> bit & 1])).collect::<Vec<_>>();
    let state = |index| format!("State: {index} [{}] {} {{0}}\n", letter(index).join("&"), (index + 1) % 2048);
    let given = over_propositions(11, &String::from_iter((0..2048).map(state)));
    let built = incl::complement_with(&given, &Options::default(), &Budget::new()).unwrap();
    assert_eq!(built.stats.count("alphabet", "classes"), None);
    assert_eq!((built.automaton.state_count(), built.automaton.edge_count()), (2049, 2 * 2048 + 1));
}

#[cfg(feature = "hoars")]
#[test]
fn hoars_reads_the_result() {
    for (_, mut rng) in cases(400_000, 60) {
        let model = generate::model(&mut rng, Vocabulary::Propositions(vec![0, 1]), Kind::Buchi, 3);
        let text = hoa(&complement(&parsed(&model), &combination(rng.usize(..COMBINATIONS))));
        let theirs =
            hoars::HoaRepresentation::try_from(text.as_str()).unwrap_or_else(|error| panic!("{error:?}\n{text}"));
        let read = Automaton::try_from(theirs).unwrap();
        for _ in 0..10 {
            let word = Lasso::random(&mut rng, &model.vocabulary, 3);
            let accepted = incl::accepts(&read, &word.text(&model.vocabulary), &Budget::new()).unwrap();
            assert_ne!(accepted, reference::accepts(&model, &word), "{word:?}\n{text}");
        }
    }
}
