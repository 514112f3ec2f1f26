//! The builder, the writers and conversion.

use crate::support::generate::{self, Kind, Problem};
use crate::support::reference::{self, Answer};
use crate::support::{Rng, cases, pick};
use incl::{Automaton, Budget, Builder, Error, Format, Verdict};

fn written(automaton: &Automaton) -> String {
    let mut text = Vec::new();
    automaton.write(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

fn parsed(text: &str) -> Automaton {
    text.parse().unwrap_or_else(|error| panic!("{error}\nin\n{text}"))
}

/// The automata in another format, as files of that format give them.
fn converted(automata: &[Automaton], to: Format) -> Vec<Automaton> {
    let results = incl::convert(&automata.iter().collect::<Vec<_>>(), to, &Budget::new()).unwrap();
    let read: Vec<_> = results.iter().map(|automaton| parsed(&written(automaton))).collect();
    assert!(read.iter().all(|automaton| automaton.format() == to));
    read
}

fn included(a: &Automaton, b: &Automaton) -> bool {
    match incl::check(a, b).unwrap() {
        Verdict::Included => true,
        Verdict::NotIncluded(_) => false,
        other => panic!("{other:?}"),
    }
}

fn cause<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    result.unwrap_err().to_string()
}

/// Pairs with the reference's verdict, a fair share of them included and a fair share not.
fn decided_pairs(seed: u64, over_symbols: bool) -> Vec<(u64, [String; 2], bool)> {
    let decide = |(seed, mut rng): (u64, Rng)| {
        let problem = Problem::near_miss(&mut rng, |rng| {
            let (vocabulary, kind) = match over_symbols {
                true => (generate::symbols(rng), Kind::Buchi),
                false => (generate::propositions(rng), pick(rng, Kind::ALL)),
            };
            generate::model(rng, vocabulary, kind, 4)
        });
        let answer = reference::inclusion(&problem.a, &problem.union);
        (answer != Answer::TooLarge)
            .then(|| (seed, [problem.a.text(), problem.union[0].text()], answer == Answer::Included))
    };
    let pairs: Vec<_> = cases(seed, 120).filter_map(decide).collect();
    let share = 100 * pairs.iter().filter(|pair| pair.2).count() / pairs.len();
    assert!((20..=80).contains(&share), "{share}% are included");
    pairs
}

#[test]
fn conversion_keeps_verdicts_there_and_back() {
    for (from, to) in [(Format::Hoa, Format::Ba), (Format::Ba, Format::Hoa)] {
        for (seed, texts, expected) in decided_pairs(1000, from == Format::Ba) {
            let there = converted(&texts.map(|text| parsed(&text)), to);
            assert_eq!(included(&there[0], &there[1]), expected, "seed {seed} to {to:?}");
            let back = converted(&there, from);
            assert_eq!(included(&back[0], &back[1]), expected, "seed {seed} back to {from:?}");
        }
    }
}

#[test]
fn writing_keeps_the_language() {
    for (seed, [text, _], _) in [false, true].into_iter().flat_map(|over_symbols| decided_pairs(2000, over_symbols)) {
        let automaton = parsed(&text);
        let again = parsed(&written(&automaton));
        assert!(included(&automaton, &again) && included(&again, &automaton), "seed {seed}");
    }
}

#[test]
fn symbols_survive_a_round_trip() {
    for count in [1, 2, 6, 7, 8, 9, 5000] {
        // Parallel edges, which no automaton here tells apart.
        let loops =
            |symbols: std::ops::Range<usize>| symbols.map(|n| format!("say \"{n}\\,q->q\n")).collect::<String>();
        let texts = [format!("q\n{}q\n", loops(0..count)), format!("q\n{}q\n", loops(count / 2..count))];
        let hoa = converted(&texts.each_ref().map(|text| parsed(text)), Format::Hoa);
        assert!(hoa[0].propositions().len() <= 13);
        for (back, text) in converted(&hoa, Format::Ba).iter().zip(&texts) {
            let sorted = |text: &str| text.lines().map(str::to_owned).collect::<std::collections::BTreeSet<_>>();
            assert_eq!(sorted(&written(back)), sorted(text));
        }
    }
}

#[test]
fn an_ordinary_state_is_not_taken_for_the_list_of_symbols() {
    let hoa = converted(&[parsed("bit0,q->symbols: x")], Format::Hoa);
    assert_eq!(converted(&hoa, Format::Ba)[0].symbols(), ["bit0"]);
}

#[test]
fn classes_are_named_by_their_valuations() {
    let mut symbols =
        converted(&[Automaton::from_path("fixtures/arbiter.hoa").unwrap()], Format::Ba)[0].symbols().to_vec();
    symbols.sort();
    assert_eq!(symbols, ["!request&!grant", "grant", "request&!grant"]);
}

#[test]
fn ba_output_avoids_the_pitfalls_of_the_format() {
    let as_ba = |header: &str, body: &str| {
        let hoa = parsed(&format!("HOA: v1 AP: 1 \"a\" Acceptance: 1 Inf(0) {header} --BODY-- {body} --END--"));
        written(&incl::convert(&[&hoa], Format::Ba, &Budget::new()).unwrap()[0])
    };
    // Without an accepting line all states would accept, and without an initial one the first source would start.
    assert_eq!(as_ba("Start: 0", "State: 0 [0] 0"), "[0]\na,[0]->[0]\n[1]\n");
    assert_eq!(as_ba("", "State: 0 {0} [0] 0"), "[1]\na,[0]->[0]\n[0]\n");
    assert_eq!(as_ba("Start: 0", "State: 0 \"no edges\" {0}"), "[0]\n");
    assert_eq!(
        as_ba("Start: 0 Start: 1", "State: 0 {0} [0] 0 State: 1 [0] 1"),
        "[2]\na,[0]->[0]\na,[1]->[1]\na,[2]->[0]\na,[2]->[1]\n[0]\n"
    );
    let names = "State: 0 \"x,y\" [0] 1 State: 1 \"[0]\" [0] 2 State: 2 \"[0]\" [0] 3 State: 3 \"%x->y\" {0} [0] 0";
    assert_eq!(as_ba("Start: 0", names), "[0]'\na,[0]'->[0]\na,[0]->[2]\na,[2]->[3]\na,[3]->[0]'\n[3]\n");
}

#[test]
fn symbols_that_ba_cannot_spell_are_renamed_alike() {
    let looping_on = |symbols: &[&str]| {
        let mut builder = Builder::over_symbols();
        let state = builder.add_state();
        builder.add_initial(state).unwrap();
        symbols.iter().for_each(|symbol| _ = builder.add_edge(state, symbol, state, &[0]).unwrap());
        builder.build().unwrap()
    };
    let automata = [looping_on(&["p->next"]), looping_on(&["f(x, y)", "letter0", "p->next"])];
    assert!(automata[0].write(Vec::new()).unwrap_err().to_string().contains("p->next"));
    let renamed = converted(&automata, Format::Ba);
    assert_eq!(renamed[0].symbols(), ["p#2D#3Enext"]);
    assert_eq!(renamed[1].symbols(), ["letter0'", "letter0", "p#2D#3Enext"]);
}

#[test]
fn conversion_refuses_what_has_no_common_or_listable_alphabet() {
    let (hoa, ba) = (Automaton::from_path("fixtures/arbiter.hoa").unwrap(), parsed("a,0->0"));
    assert!(cause(incl::convert(&[&hoa, &ba], Format::Hoa, &Budget::new())).contains("no alphabet in common"));

    let mut builder = Builder::over_propositions((0..200).map(|n| format!("p{n}"))).unwrap();
    for proposition in 0..200 {
        let state = builder.add_state();
        builder.add_edge(state, &proposition.to_string(), state, &[0]).unwrap();
    }
    assert!(cause(incl::convert(&[&builder.build().unwrap()], Format::Ba, &Budget::new())).contains("too many ways"));
}

#[test]
fn acc_name_is_given_only_when_true() {
    let conditions = [
        ("0 t", Some("all")),
        ("0 f", Some("none")),
        ("1 Inf(0)", Some("Buchi")),
        ("1 Fin(0)", Some("co-Buchi")),
        ("3 Inf(0) & (Inf(1) & Inf(2))", Some("generalized-Buchi 3")),
        ("2 Fin(0) | Fin(1)", Some("generalized-co-Buchi 2")),
        ("4 Fin(0) & Inf(1) | Fin(2) & Inf(3)", Some("Rabin 2")),
        ("4 (Fin(0) | Inf(1)) & (Fin(2) | Inf(3))", Some("Streett 2")),
        ("3 Inf(0) | Fin(1) & Inf(2)", Some("parity min even 3")),
        ("3 Fin(0) & (Inf(1) | Fin(2))", Some("parity min odd 3")),
        ("4 Fin(3) & (Inf(2) | Fin(1) & Inf(0))", Some("parity max even 4")),
        ("4 Inf(3) | Fin(2) & (Inf(1) | Fin(0))", Some("parity max odd 4")),
        ("1 t", None),
        ("2 Inf(0)", None),
        ("1 Inf(!0)", None),
        ("2 Inf(0) | Inf(1)", None),
        ("3 Fin(0) & Inf(1) | Inf(2)", None),
    ];
    for (condition, name) in conditions {
        let text = written(&parsed(&format!("HOA: v1 acc-name: Rabin 9 Acceptance: {condition} --BODY-- --END--")));
        assert_eq!(text.lines().find_map(|line| line.strip_prefix("acc-name: ")), name, "{condition}");
    }
}

#[test]
fn a_built_automaton_is_written_as_it_was_built() -> Result<(), Error> {
    let mut builder = Builder::over_propositions(["p", "say \"\\"])?;
    let (first, second) = (builder.add_named_state("\"] 0 --END--"), builder.add_state());
    builder.add_initial(second)?;
    assert_eq!(builder.add_edge(second, "!(0 | 1)", first, &[2, 0])?, 0);
    assert_eq!(builder.add_edge(first, "t", second, &[])?, 0);
    assert_eq!(builder.add_edge(second, "!1 & 0", second, &[])?, 1);
    builder.mark_state(second, &[1])?;
    builder.set_acceptance("3 Fin(0) | Inf(1) & Inf(2)")?;
    let expected = r#"HOA: v1
States: 2
Start: 1
AP: 2 "p" "say \"\\"
Acceptance: 3 Fin(0) | (Inf(1) & Inf(2))
properties: trans-labels explicit-labels trans-acc
--BODY--
State: 0 "\"] 0 --END--"
[t] 1
State: 1
[!(0|1)] 0 {0 1 2}
[!1&0] 1 {1}
--END--
"#;
    assert_eq!(written(&builder.build()?), expected);
    assert_eq!(written(&parsed(expected)), expected);
    Ok(())
}

#[test]
fn the_builder_reports_misuse_and_stays_usable() -> Result<(), Error> {
    assert!(cause(Builder::over_propositions(["p", "p"])).contains("declared twice"));
    let mut builder = Builder::over_propositions(["p"])?;
    builder.set_origin("module");
    let state = builder.add_state();
    assert_eq!(cause(builder.add_initial(1)), "module: state 1 has not been added");
    assert!(cause(builder.mark_state(1, &[0])).contains("state 1"));
    assert!(cause(builder.add_edge(state, "0", 7, &[])).contains("state 7"));
    assert!(cause(builder.add_edge(state, "0 | 1", state, &[])).contains("proposition 1 is not declared"));
    assert!(cause(builder.add_edge(state, "0 0", state, &[])).contains("the end of the formula"));
    assert!(cause(builder.set_acceptance("1 Inf(1)")).contains("acceptance set 1 is not declared"));
    builder.set_acceptance("0 t")?;
    assert_eq!(builder.add_edge(state, "!0", state, &[])?, 0);
    assert_eq!(builder.clone().build()?.edge_count(), 1);
    builder.mark_state(state, &[0])?;
    assert!(cause(builder.build()).contains("acceptance set 0 is not declared"));
    Ok(())
}

#[test]
fn steps_name_the_states_and_edges_that_were_added() -> Result<(), Error> {
    let mut builder = Builder::over_symbols();
    let (dead, head, body) = (builder.add_state(), builder.add_state(), builder.add_state());
    builder.add_initial(head)?;
    builder.add_edge(head, "leave", dead, &[])?;
    let back = builder.add_edge(body, "repeat", head, &[0])?;
    let enter = builder.add_edge(head, "enter", body, &[])?;
    let Verdict::NotIncluded(lasso) = incl::check(&builder.build()?, &Builder::over_symbols().build()?)? else {
        panic!("the loop is in no empty language");
    };
    let steps: Vec<_> = lasso.prefix.iter().chain(&lasso.cycle).map(|step| (step.state, step.edge)).collect();
    assert_eq!(steps[..2], [(head, enter), (body, back)]);
    Ok(())
}

#[test]
fn a_failed_write_is_an_error() {
    for path in ["fixtures/arbiter.hoa", "fixtures/worker.ba"] {
        assert!(Automaton::from_path(path).unwrap().write(&mut [0u8; 10][..]).is_err());
    }
}

#[cfg(feature = "hoars")]
mod second_reader {
    use hoars::HoaRepresentation;

    use super::*;

    fn through_hoars(text: &str) -> Result<Automaton, Error> {
        Automaton::try_from(HoaRepresentation::try_from(text).unwrap_or_else(|error| panic!("{error}\nin\n{text}")))
    }

    #[test]
    fn hoars_reads_what_is_written_and_agrees() {
        for (seed, [text, _], _) in decided_pairs(3000, false) {
            let text = written(&parsed(&text));
            assert_eq!(written(&through_hoars(&text).unwrap()), text, "seed {seed}");
        }
    }

    #[test]
    fn labels_that_are_diagrams_keep_their_meaning() {
        let text = "HOA: v1 Start: 0 AP: 2 \"p\" \"q\" Acceptance: 1 Inf(!0) --BODY-- State: 0 [0 | !1] 0 --END--";
        let mut theirs = HoaRepresentation::try_from(text).unwrap();
        let label = theirs.body_mut()[0].edges_mut()[0].label_mut();
        label.0 = hoars::LabelExpression::Expression(label.0.clone().try_into_hoa_expression(2).unwrap());
        let (ours, theirs) = (parsed(text), Automaton::try_from(&theirs).unwrap());
        assert!(included(&ours, &theirs) && included(&theirs, &ours));
    }

    #[test]
    fn what_a_file_may_not_hold_is_refused() {
        let with_edge = |edge| format!("HOA: v1 Start: 0 AP: 1 \"p\" Acceptance: 0 t --BODY-- State: 0 {edge} --END--");
        assert!(cause(through_hoars(&with_edge("[0] 0&1"))).contains("universal branching"));
        assert!(cause(through_hoars(&with_edge("[1] 0"))).contains("proposition 1 is not declared"));
    }
}
