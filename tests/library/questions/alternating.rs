//! Alternating automata on either side.

use std::fmt::Write;

use incl::{Automaton, Budget, Error, Options, Question, Shortcut};

use super::{accepts, ask, assert_mixed, judge, ltl, options, two_propositions};
use crate::support::generate::Kind;
use crate::support::{Condition, Lasso, Rng, cases, chance, pick};

/// Each label, and the letters over `p` and `q` that it reads.
const LABELS: [(&str, u8); 8] =
    [("t", 15), ("t", 15), ("0", 10), ("!0", 5), ("1", 12), ("!1", 3), ("0&1", 8), ("!0|1", 13)];

struct Edge {
    label: (&'static str, u8),
    targets: Vec<usize>,
    marks: u32,
}

pub struct Alternating {
    starts: Vec<Vec<usize>>,
    edges: Vec<Vec<Edge>>,
    kind: Kind,
    condition: Condition,
    has_only_self_loops: bool,
}

impl Alternating {
    /// Under any condition if its only cycles are self-loops, and otherwise under (generalized) Büchi or co-Büchi.
    pub fn random(rng: &mut Rng) -> Self {
        let has_only_self_loops = rng.bool();
        let kinds = [Kind::Buchi, Kind::CoBuchi, Kind::GeneralizedBuchi, Kind::GeneralizedCoBuchi];
        let kind = pick(rng, if has_only_self_loops { Kind::ALL } else { &kinds });
        let condition = kind.condition(rng);
        let count = if has_only_self_loops || condition.colours() == 1 { rng.usize(2..=3) } else { 2 };
        let states = |rng: &mut Rng, first: usize| {
            Vec::from_iter((0..1 + usize::from(chance(rng, 35))).map(|_| rng.usize(first..count)))
        };
        let edge = |rng: &mut Rng, source: usize| Edge {
            label: pick(rng, &LABELS),
            targets: states(rng, if has_only_self_loops { source } else { 0 }),
            marks: rng.u32(..1 << condition.colours()),
        };
        let edges = (0..count).map(|state| (0..rng.usize(2..=3)).map(|_| edge(rng, state)).collect()).collect();
        let mut starts = vec![vec![0, rng.usize(..count)]];
        starts.extend(chance(rng, 20).then(|| states(rng, 0)));
        Alternating { starts, edges, kind, condition, has_only_self_loops }
    }

    pub fn text(&self) -> String {
        let joined = |states: &[usize]| Vec::from_iter(states.iter().map(usize::to_string)).join("&");
        let mut text = String::from("HOA: v1\nAP: 2 \"p\" \"q\"\n");
        self.starts.iter().for_each(|start| writeln!(text, "Start: {}", joined(start)).unwrap());
        writeln!(text, "Acceptance: {} {}\n--BODY--", self.condition.colours(), self.condition).unwrap();
        for (state, edges) in self.edges.iter().enumerate() {
            writeln!(text, "State: {state}").unwrap();
            for Edge { label, targets, marks } in edges {
                let colours = String::from_iter((0..8).filter(|c| marks >> c & 1 == 1).map(|c| format!(" {c}")));
                writeln!(text, "[{}] {} {{{colours}}}", label.0, joined(targets)).unwrap();
            }
        }
        text + "--END--\n"
    }

    /// By the fixed points that solve the game on the states and the positions of `word`.
    fn accepts(&self, word: &Lasso) -> bool {
        let (letters, count) = ([&word.prefix[..], &word.cycle].concat(), self.edges.len());
        let after = |position: usize| if position + 1 < letters.len() { position + 1 } else { word.prefix.len() };
        // The nodes with an edge all of whose steps are good. A step is its marks and the node that it leads to.
        let before = |is_good: &dyn Fn(u32, usize) -> bool| -> u128 {
            let wins = |&node: &usize| {
                let (position, state) = (node / count, node % count);
                self.edges[state].iter().any(|Edge { label, targets, marks }| {
                    label.1 >> (letters[position] & 3) & 1 == 1
                        && targets.iter().all(|target| is_good(*marks, after(position) * count + target))
                })
            };
            (0..letters.len() * count).filter(wins).map(|node| 1 << node).sum()
        };
        assert!(letters.len() * count <= 128);
        let (has, colours) = (|set: u128, node: usize| set >> node & 1 == 1, 0..self.condition.colours());
        // Steps with the colour must lead to the outer set, and the others may lead to the inner one.
        let nested = |outer: u128, colour: u32, inner_start: u128| {
            fixed_point(inner_start, |inner| {
                before(&|marks, node| match (marks >> colour & 1 == 1, inner_start == 0) {
                    (true, _) => has(outer, node),
                    (false, true) => has(inner, node),
                    (false, false) => has(inner | outer, node),
                })
            })
        };
        let won = match self.kind {
            Kind::Buchi | Kind::GeneralizedBuchi => {
                fixed_point(!0, |outer| colours.clone().fold(!0, |all, colour| all & nested(outer, colour, 0)))
            }
            _ => fixed_point(0, |outer| colours.clone().fold(0, |any, colour| any | nested(outer, colour, !0))),
        };
        self.starts.iter().any(|start| start.iter().all(|&state| has(won, state)))
    }
}

fn fixed_point(mut set: u128, step: impl Fn(u128) -> u128) -> u128 {
    loop {
        match step(set) {
            same if same == set => return set,
            next => set = next,
        }
    }
}

fn with_long_cycles(rng: &mut Rng) -> Alternating {
    std::iter::repeat_with(|| Alternating::random(rng)).find(|own| !own.has_only_self_loops).unwrap()
}

#[test]
fn two_of_them_are_compared_as_the_game_on_words_says() {
    let mut answers = <[Vec<bool>; 2]>::default();
    for (seed, mut rng) in cases(57 << 32, 300) {
        let models = [(); 2].map(|()| with_long_cycles(&mut rng));
        let [a, b] = &models.each_ref().map(|model| model.text().parse::<Automaton>().unwrap());
        let options = options(&mut rng);
        for (question, is_in_b) in [(Question::included(a, &[b]), false), (Question::disjoint(a, &[b]), true)] {
            let refutes = |word: &Lasso| models[0].accepts(word) && models[1].accepts(word) == is_in_b;
            let is_yes = judge(ask(&question, &options), refutes, &mut rng, &format!("seed {seed}"));
            answers[usize::from(is_in_b)].push(is_yes);
        }
    }
    answers.iter().for_each(|answers| assert_mixed(answers));
}

/// Each no is confirmed on the automaton as it was parsed, so a word that a construction gains or loses shows here.
#[test]
fn a_word_is_either_included_or_disjoint_under_any_supported_condition() {
    let mut answers = Vec::new();
    for (seed, mut rng) in cases(58 << 32, 300) {
        let model = Alternating::random(&mut rng);
        let given: Automaton = model.text().parse().unwrap();
        let (reduced, complement) = (incl::reduce(&given, &Budget::new()).unwrap(), incl::complement(&given).unwrap());
        for _ in 0..6 {
            let (word, options) = (Lasso::random(&mut rng, &two_propositions(), 3), options(&mut rng));
            let alone = automaton_of(&word);
            let is_accepted = ask(&Question::included(&alone, &[&given]), &options).is_none();
            let is_common = ask(&Question::disjoint(&alone, &[&given]), &options).is_some();
            let others = [is_common, accepts(&reduced, &word), !accepts(&complement, &word)];
            assert_eq!(others, [is_accepted; 3], "seed {seed}: {word:?} in {}", model.text());
            assert!(model.has_only_self_loops || model.accepts(&word) == is_accepted, "seed {seed}: {word:?}");
            answers.push(is_accepted);
        }
    }
    assert_mixed(&answers);
}

fn automaton_of(word: &Lasso) -> Automaton {
    let letters = [&word.prefix[..], &word.cycle].concat();
    let state = |(position, letter): (usize, &usize)| {
        let next = if position + 1 < letters.len() { position + 1 } else { word.prefix.len() };
        format!("State: {position} [{}0 & {}1] {next}\n", ["!", ""][letter & 1], ["!", ""][letter >> 1 & 1])
    };
    let body = String::from_iter(letters.iter().enumerate().map(state));
    format!("HOA: v1 Start: 0 AP: 2 \"p\" \"q\" Acceptance: 0 t --BODY-- {body} --END--").parse().unwrap()
}

#[test]
fn a_right_side_is_dualized_where_that_spares_the_complement() {
    let b: Automaton = "HOA: v1 Start: 0 AP: 1 \"p\" Acceptance: 1 Inf(0) --BODY--
        State: 0 {0} [t] 0&1  State: 1 [!0] 1 [0] 2  State: 2 {0} [t] 2 --END--"
        .parse()
        .unwrap();
    let is_complemented = |disabled: Vec<Shortcut>| {
        let mut options = Options::default();
        options.disabled = disabled;
        let stats = incl::check_with(&ltl("GF p"), &[&b], &options, &Budget::new()).unwrap().stats;
        stats.stages.iter().any(|stage| stage.name == "trim")
    };
    assert_eq!([vec![], vec![Shortcut::Dualization]].map(is_complemented), [false, true]);
}

#[test]
fn a_label_with_several_symbols_keeps_all_its_targets() {
    let header = "HOA: v1.1 Start: 0 Alphabet: 2 \"a\" \"b\" Acceptance: 1 Inf(0) --BODY--";
    let often_b = format!("{header} State: 0 {{0}} [t] 0&1  State: 1 [0] 1 [1] 2  State: 2 {{0}} [t] 2 --END--");
    let plain = format!("{header} State: 0 [0] 0 [1] 0 {{0}} --END--");
    let [a, b] = [often_b, plain].map(|text| text.parse::<Automaton>().unwrap());
    assert_eq!(ask(&Question::equivalent(&a, &b), &Options::default()), None);
    let accepted = ["cycle{a; b}", "b; cycle{a}"].map(|word| incl::accepts(&a, word, &Budget::new()).unwrap());
    assert_eq!(accepted, [true, false]);
}

#[test]
fn another_condition_is_refused_by_its_name() {
    let rabin: Automaton = "HOA: v1 Start: 0&1 AP: 1 \"p\" Acceptance: 2 Fin(0) & Inf(1) --BODY--
        State: 0 [0] 1 {0} [!0] 0 {1} [t] 1  State: 1 [t] 0 [t] 1 --END--"
        .parse()
        .unwrap();
    let Err(Error::Input(error)) = incl::check(&ltl("p"), &rabin) else { panic!("it is decided") };
    assert!(error.cause.contains("is alternating and has the condition Rabin 1"), "{error}");
}
