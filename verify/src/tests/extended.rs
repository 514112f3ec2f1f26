//! The lines of version 2. Each trap is a proof of a false claim that would fool a checker with one fault.

use super::{cases, outcome, short};
use crate::sat::Solver;
use crate::{Error, Reading, Verified, meter::Meter};

/// An operand is a formula or a file. The lines may be separated by `;`.
fn verify(claim: &str, operands: &[&str], reading: &Reading, lines: &str) -> Result<Verified, Error> {
    let named = |&text: &&str| {
        if text.starts_with("HOA") { ("file".to_owned(), text.to_owned()) } else { (text.into(), "".into()) }
    };
    let files = Vec::from_iter(operands.iter().map(named));
    let files = Vec::from_iter(files.iter().map(|(name, text)| (&name[..], text.as_bytes())));
    let certificate = format!("incl-certificate 2\nclaim {claim}\n{}\nend\n", lines.replace("; ", "\n"));
    crate::verify_with(certificate.as_bytes(), &files, reading, || false)
}

/// The formulas are a, !a, true, F a, G !a, G a, Y true, X a, and then F a & G !a. The colours are {} and {0}.
const TABLES: &str = "name 0 \"a\"; formula 0 name 0; formula 1 not 0; formula 2 and; temporal 3 F 0; temporal 4 G 1; \
    temporal 5 G 0; temporal 6 Y 2; temporal 7 X 0; formula 8 and 3 4; colours 0; colours 1 0";

fn judge(claim: &str, operands: &[&str], lines: &str) -> &'static str {
    judge_with(claim, operands, &Reading::default(), lines)
}

fn judge_with(claim: &str, operands: &[&str], reading: &Reading, lines: &str) -> &'static str {
    outcome(verify(claim, operands, reading, &format!("{TABLES}; {lines}")))
}

/// HOA over the propositions a and b, with the initial state 0.
fn hoa(condition: &str, body: &str) -> String {
    format!("HOA: v1 Start: 0 AP: 2 \"a\" \"b\" Acceptance: 2 {condition} --BODY-- {body} --END--")
}

#[test]
fn a_file_of_formulas_is_never_taken_for_an_automaton() {
    let certificate =
        b"incl-certificate 1\nclaim empty\ngoal A in\nlink A in\nset 0\nconfig 0 0\nstart 0\nnode 0 0 0\nend\n";
    let is_verified = |name| crate::verify_with(certificate, &[(name, b"p1")], &Reading::default(), || false).is_ok();
    assert_eq!(["f.ba", "f.ltl", "F.LTL", "f.pltl.gz"].map(is_verified), [true, false, false, false]);
}

#[test]
fn what_incl_reads_otherwise_is_refused() {
    let (plain, word) = (Reading::default(), "letter 0; cycle 0");
    let is_refused = |claim, operands: &[&str], reading: &Reading| {
        matches!(verify(claim, operands, reading, word), Err(Error::BadInput(_) | Error::BadAutomaton(_)))
    };
    assert!(!is_refused("not universal", &[r#"ltl:"Gb" & Ga & "x>2" & "x > 1""#], &plain));
    let others = ["spin:[] skip", "smv:true", "spin:TRUE", "pltl:tRUE", "spot:Y Ub", "ltl:Ⓧtrue", r#"spot:"\u{61}""#];
    for formula in others.into_iter().chain([r#"ltl:"Ga" & !Ga"#, r#"ltl:GFa & "Fa""#, r#"ltl:"x>1" & !"(x > 1)""#]) {
        assert!(is_refused("not universal", &[formula], &plain), "{formula}");
    }
    assert!(is_refused("not included", &["ltl:Ga", r#"ltl:"Ga""#], &plain));
    let system = hoa("t", "State: 0 [t] 0").replace(r#""a""#, r#""x == true""#);
    assert!(is_refused("not included", &[&system, r#"ltl:G "x=1""#], &plain));
    let hiding = |name| Reading { hide: vec![name], ..Reading::default() };
    assert_eq!(["b", "c"].map(|name| is_refused("not universal", &[&system], &hiding(name))), [false, true]);

    let certificate = b"incl-certificate 2\nclaim empty\ngoal A in\ndisjoint A all\nend\n";
    for start in ["sometimes c {", "never c {", "// c\nnever /* d */\n{"] {
        let claim = format!("{start}\naccept: do\n:: (max(a,b) > 1) -> goto accept\nod }}");
        let verified = crate::verify_with(certificate, &[("claim", claim.as_bytes())], &plain, || false);
        assert_eq!(verified.is_ok(), !start.contains("never"), "{start}");
    }
}

#[test]
fn a_system_on_the_right_of_a_conversion_cannot_stutter() {
    let [nothing, system] = [hoa("f", "State: 0 [t] 0"), hoa("t", "State: 0 [0] 1 State: 1")];
    let lines = format!("conversion A {nothing:?}; goal A B1 in; disjoint A B1");
    let is_verified = |stutter| {
        let reading = Reading { stutter, trust_conversions: true, ..Reading::default() };
        verify("disjoint", &["claim", &system], &reading, &lines).is_ok()
    };
    assert_eq!([false, true].map(is_verified), [true, false]);
}

#[test]
fn the_solver_agrees_with_trying_all_values() {
    let mut refuted = 0;
    for (seed, mut rng) in cases(300) {
        let (mut solver, mut models) = (Solver::default(), Vec::from_iter(0..1usize << 10));
        (0..10).for_each(|_| _ = solver.variable());
        let holds = |model: usize, literal: usize| model >> (literal / 2) & 1 != literal & 1;
        for _ in 0..12 {
            for _ in 0..4 {
                let clause = Vec::from_iter((0..pick_length(&mut rng)).map(|_| rng.usize(..20)));
                models.retain(|&model| clause.iter().any(|&literal| holds(model, literal)));
                solver.add(clause);
            }
            let goal = rng.usize(..20);
            let expected = !models.iter().any(|&model| holds(model, goal));
            assert_eq!(solver.refutes(goal, Meter::default()), Ok(expected), "seed {seed}");
            refuted += usize::from(expected && !models.is_empty());
        }
    }
    assert!(refuted > 100, "{refuted}");

    fn pick_length(rng: &mut fastrand::Rng) -> usize {
        [1, 2, 2, 4, 4].get(rng.usize(..60)).copied().unwrap_or(3)
    }
}

#[test]
fn a_formula_is_written_back_with_all_parentheses() {
    let read = |text: &str| {
        let verified = verify("not universal", &[text], &Reading::default(), "letter 0; cycle 0");
        verified.map(|verified| verified.formulas[0].1.replace('"', "'"))
    };
    for (text, expected) in [
        ("ltl:a & b & c | !d U e", "((('a' & 'b') & 'c') | ((! 'd') U 'e'))"),
        ("ltl:!(a -> b -> c) # a comment", "(! ('a' -> ('b' -> 'c')))"),
        ("ltl:GFp0 && \"x\\\"y\" V 0", "((G (F 'p0')) & ('x\\'y' R false))"),
        ("spin:[]<>(a || b)", "(G (F ('a' | 'b')))"),
        ("pltl:(Xu S FULL) <=> ~ False", "(('Xu' S 'FULL') <-> (! false))"),
    ] {
        assert_eq!(read(text).as_deref(), Ok(expected));
    }
    let refused =
        ["a U b U c", "a -> b <-> c", "a | b xor c", "Grant", "n > 3", "F[1:2] a", "(a", "a)", "a b", "", "\"\\u{0}\""];
    for text in refused.map(|text| format!("ltl:{text}")).into_iter().chain(["spin:a -> b -> c".into()]) {
        assert_eq!(
            outcome(verify("not universal", &[&text], &Reading::default(), "letter 0; cycle 0")),
            "bad input",
            "{text}"
        );
    }
    let deep = format!("ltl:{}a{}", "X(".repeat(100_000), ")".repeat(100_000));
    assert!(read(&deep).is_ok());
}

#[test]
fn a_tableau_must_accept_every_word_of_its_formulas() {
    let proof = |condition: &str, edges: &str, tableau: &str| {
        format!("goal A in; automaton X0 {condition}; {edges}; tableau X0 {tableau}; disjoint X0 all")
    };
    let waits = "initial 0; edge 0 1 0 0";
    assert_eq!(judge("empty", &["ltl:F a & G !a"], &proof("Inf(0)", waits, "3 / 8")), "verified");
    for (fault, formula, lines) in [
        ("the start is not implied", "ltl:F a", proof("Inf(0)", waits, "3 / 8")),
        ("an edge is missing", "ltl:F a", proof("Inf(0)", waits, "3 / 3")),
        ("a G is awaited", "ltl:G !a", proof("Inf(0)", waits, "4 / 4")),
        ("a U that is false is awaited", "ltl:G !a", proof("Inf(0)", waits, "3 / 4")),
        ("a colour awaits nothing", "ltl:G !a", proof("Inf(0)", waits, "/ 4")),
        ("the condition has a Fin", "ltl:G !a", proof("Fin(0)", "initial 0; edge 0 1 0 1", "3 / 4")),
        ("the condition is false", "ltl:G !a", proof("f", waits, "/ 4")),
        ("the target is not implied", "ltl:!a", proof("t", "initial 0; edge 0 1 1 0; formula 9 or", "/ 1 9")),
        ("a state has no formula", "ltl:G !a", proof("t", "initial 0; edge 0 1 1 0", "/ 4")),
        ("the past is false at each step", "ltl:X Y 1", proof("t", "initial 0; edge 0 2 1 0", "/ 2 6")),
    ] {
        assert_eq!(judge("empty", &[formula], &lines), "tableau", "{fault}");
    }
    assert_eq!(judge("empty", &["ltl:Y 1"], &proof("t", "initial", "/")), "verified");
    assert_eq!(judge("empty", &["ltl:Z 0"], &proof("t", "initial", "/")), "tableau");
    assert_eq!(
        judge("universal", &["ltl:Y 1"], "goal all in B1; automaton X0 t; tableau X0 /; disjoint X0 all"),
        "tableau"
    );
    assert_eq!(judge("empty", &["ltl:G !a"], &proof("t", waits, "/ 4")), "disjoint");
    assert_eq!(judge("empty", &["ltl:G a"], &proof("t", "initial 0; edge 0 5 0 0", "/ 5")), "bad input");
}

#[test]
fn only_what_waits_for_ever_never_holds() {
    let proof = |never: &str| format!("goal A in; {never}; automaton X0 t; tableau X0 /; disjoint X0 all");
    let waiting = "temporal 9 G 1; temporal 10 U 2 0; temporal 11 X 3; temporal 12 G 11; formula 13 and 12 4";
    assert_eq!(judge("empty", &["ltl:G X F a & G !a"], &proof(&format!("{waiting}; never 13 3"))), "verified");
    for (fault, formula, never) in [
        ("it need not go on", "ltl:!a & F a", "formula 9 and 1 3; never 9 3"),
        ("the U is not known to hold", "ltl:G !a", "never 4 3"),
        ("a G waits", "ltl:G !a", "never 4 4"),
        ("the U can be met", "ltl:G F a", "temporal 9 G 3; never 9 3"),
        ("the past is false at each step", "ltl:Y 1", "never 6 2"),
    ] {
        assert_eq!(judge("empty", &[formula], &proof(never)), "never", "{fault}");
    }
}

#[test]
fn only_automata_that_hold_are_intersected() {
    let (all, none) = (hoa("t", "State: 0 [t] 0"), hoa("f", "State: 0 [t] 0"));
    for (claim, operands, lines, expected) in [
        ("included", &[&*all, &none][..], "goal A in B1; disjoint A B1", "order"),
        ("included", &[&all, &none], "goal A in B1; product A B1 0; disjoint X0 all", "order"),
        ("empty", &[&all], "goal A in; automaton X0 t; disjoint X0 all", "order"),
        ("empty", &["ltl:a"], "goal A in; disjoint A all", "order"),
        ("empty", &["ltl:a"], "goal A in; link A in", "goal"),
        ("empty", &[&all], "disjoint A A", "order"),
        ("disjoint", &[&all, &none, &all], "goal A B1 in; disjoint A B1", "claim"),
        ("disjoint", &[&all, &none], "goal A B1 in; disjoint A B1", "verified"),
        ("empty", &[&all], "automaton X0 f; goal A X0 in; disjoint A X0", "claim"),
    ] {
        assert_eq!(judge(claim, operands, lines), expected, "{lines}");
    }
    // Under one number, the two colours would contradict each other.
    let (often, seldom) = (hoa("Inf(0)", "State: 0 [t] 0 {0}"), hoa("Fin(0)", "State: 0 [t] 0"));
    assert_eq!(judge("disjoint", &[&often, &seldom], "goal A B1 in; product A B1 0; disjoint X0 all"), "bad input");
    assert_eq!(judge("disjoint", &[&often, &seldom], "goal A B1 in; product A B1 1; disjoint X0 all"), "disjoint");
    let stray = hoa("Inf(0)", "State: 0 [t] 0 {0 1}");
    assert_eq!(judge("disjoint", &[&stray, &seldom], "goal A B1 in; product A B1 1; disjoint X0 all"), "disjoint");
}

#[test]
fn a_word_must_meet_the_assumptions_and_the_past() {
    let reading = Reading { assume: vec![("ltl:G a", &[])], ..Reading::default() };
    let word = "letter 0; letter 1 0; prefix 1; cycle 0 1";
    assert_eq!(judge("not empty", &["ltl:a"], word), "verified");
    assert_eq!(judge_with("not empty", &["ltl:a"], &reading, word), "claim");
    // Each of these holds in the first round of the cycle, and not in all.
    for formula in ["ltl:G !Y Y Y Y Y 1", "ltl:G(a | H !Y !a)", "ltl:G !O Y !a"] {
        assert_eq!(judge("not empty", &[formula], word), "claim", "{formula}");
        assert_eq!(judge("not universal", &[formula], word), "verified", "{formula}");
    }
    assert_eq!(judge("not empty", &["ltl:X X(a U !a)"], word), "verified");
    assert_eq!(judge("not empty", &["ltl:1"], "letter 0; prefix 0"), "word");
}

#[test]
fn hidden_names_are_open_on_each_edge_of_the_right_side_alone() {
    let (reading, word) = (Reading { hide: vec!["a"], ..Reading::default() }, "letter 0; cycle 0");
    let (all, always) = (hoa("t", "State: 0 [t] 0"), hoa("t", "State: 0 [0] 0"));
    assert_eq!(judge("not included", &[&all, &always], word), "verified");
    assert_eq!(judge_with("not included", &[&all, &always], &reading, word), "claim");
    assert_eq!(judge_with("not disjoint", &[&always, &all], &reading, word), "claim");
    assert_eq!(judge_with("not included", &[&all, "ltl:G a"], &reading, word), "claim");
    let (twin, accepts) = ("automaton X0 t; initial 0; edge 0 0 0 0", "goal B1 in X0; tableau X0 / 5");
    assert_eq!(
        judge_with("not included", &[&all, "ltl:G a"], &reading, &format!("automaton X0 t; hide B1 X0; {word}")),
        "order"
    );
    assert_eq!(
        judge_with("not included", &[&all, "ltl:G a"], &reading, &format!("{twin}; {accepts}; hide B1 X0")),
        "order"
    );
}

#[test]
fn a_run_that_stops_repeats_one_letter() {
    let (system, reading) = (hoa("t", "State: 0 [0] 1"), Reading { stutter: true, ..Reading::default() });
    let letters = "name 1 \"b\"; letter 0; letter 1 0; letter 2 0 1";
    for (word, expected) in
        [("cycle 1", "verified"), ("cycle 2", "verified"), ("cycle 1 2", "claim"), ("prefix 1; cycle 0", "claim")]
    {
        assert_eq!(judge_with("not empty", &[&system], &reading, &format!("{letters}; {word}")), expected, "{word}");
    }
    assert_eq!(judge("empty", &[&system], "goal A in; disjoint A all"), "verified");
    for system in [system, hoa("t", "State: 0 [0 & !0] 0"), hoa("t", "State: [1] 0")] {
        assert_eq!(judge_with("empty", &[&system], &reading, "goal A in; disjoint A all"), "disjoint");
    }
}

#[test]
fn a_finite_word_ends_in_a_final_state() {
    let (reading, proof) = (Reading { finite: true, ..Reading::default() }, "goal A in; disjoint A all");
    for (automaton, expected) in [
        (hoa("Inf(0)", "State: 0 {0}"), "disjoint"),
        (hoa("t", "State: 0 [0] 1"), "disjoint"),
        (hoa("Inf(0)", "State: 0 [0] 0 State: 1 {0}"), "verified"),
        (hoa("Inf(0)", "State: 0 [0] 0 {0}"), "bad input"),
        (hoa("Fin(0)", "State: 0 [0] 0"), "bad input"),
        ("ltl:0".into(), "bad input"),
    ] {
        assert_eq!(judge_with("empty", &[&automaton], &reading, proof), expected, "{automaton}");
    }
    // No automaton accepts a word that does not end, so that shows nothing.
    assert_eq!(judge_with("not universal", &[&hoa("t", "State: 0 [t] 0")], &reading, "letter 0; cycle 0"), "claim");
}

#[test]
fn every_branch_of_an_alternating_automaton_counts() {
    let both = hoa("t", "State: 0 [t] 1&2 State: 1 [t] 1 State: 2 [0] 2");
    let taken = ["2147483648 0", "0 0", "1 0", "2 0"]
        .iter()
        .zip(1..)
        .map(|(it, number)| format!("name {number} \"\\u{{0}}A {it}\"; "));
    let choices = format!("{}letter 0 1 2 3 4; letter 1 0 1 2 3 4; letter 2 0", String::from_iter(taken));
    for (cycle, expected) in [("1", "verified"), ("0", "claim"), ("2", "claim")] {
        assert_eq!(judge("not empty", &[&both], &format!("{choices}; cycle {cycle}")), expected, "{cycle}");
    }
    assert_eq!(judge("empty", &[&both], "goal A in; disjoint A all"), "order");
    assert_eq!(judge("not universal", &[&both], "letter 0 0; cycle 0"), "claim");
    let mixed = hoa("Inf(0) & Fin(1)", "State: 0 [t] 0&1 {0} [t] 1 State: 1 [t] 0 {1}");
    assert_eq!(judge("not universal", &[&mixed], "letter 0; cycle 0"), "bad input");
}

#[test]
fn a_conversion_counts_only_if_it_is_trusted_and_is_then_named() {
    let trusting = Reading { trust_conversions: true, ..Reading::default() };
    let lines = |conversion: &str| format!("conversion A {conversion:?}; letter 0; cycle 0");
    let (all, none) = (hoa("t", "State: 0 [t] 0"), hoa("f", ""));
    for (operand, conversion, expected) in
        [(&*none, &*all, "claim"), ("ltl:a", "pltl:!a", "bad input"), ("ltl:a", &all, "bad input")]
    {
        assert_eq!(outcome(verify("not empty", &[operand], &Reading::default(), &lines(conversion))), expected);
        assert_eq!(verify("not empty", &[operand], &trusting, &lines(conversion)).unwrap().trusted, ["A"]);
    }
    assert!(verify("not empty", &["ltl:~a"], &trusting, &lines("pltl:!(a)")).unwrap().trusted.is_empty());
}

#[test]
fn version_1_has_none_of_these_lines() {
    let (none, reading) = (short("0a0"), Reading { assume: vec![("ltl:0", &[])], ..Reading::default() });
    let certificate = super::certificate("empty", "goal A in; disjoint A all");
    assert_eq!(outcome(super::verify(&certificate, &[&none])), "bad input");
    assert_eq!(judge("empty", &[&none], "goal A in; disjoint A all"), "verified");
    let disjoint = super::certificate("disjoint", "");
    assert_eq!(
        outcome(crate::verify_with(disjoint.as_bytes(), &[("", none.as_bytes())], &reading, || false)),
        "bad input"
    );
}

/// The letters 0, 1 and 2 are an internal one, a call and a return. Each edge is its source and then as in HOA.
fn nested(role: &str, body: &str) -> String {
    let text = format!(
        "HOA: v1.1 Start: 0 Alphabet: 3 \"a\" \"\0call c\" \"\0return r\" Acceptance: 1 Inf(0) --BODY-- {body} --END--"
    );
    format!("conversion {role} \"{}\"", text.replace('"', "\\\"").replace('\0', "\\u{0}"))
}

#[test]
fn stretches_must_stand_for_all_paths() {
    let trusting = Reading { trust_conversions: true, ..Reading::default() };
    // A calls, takes a marked step, and returns, for ever. The call inside it makes a stretch that must be joined.
    let a = nested("A", "State: 0 [1] 1 State: 1 [0] 2 {0} State: 2 [1] 3 State: 3 [2] 4&2 State: 4 [2] 0&0");
    let link =
        "name 0 \"a\"; formula 0 and; colours 0; colours 1 0; link X0 in X1; set 0; config 0 0; start 0; node 0 0 0";
    let stretches = [
        "stretch 1 1 0 0",
        "stretch 1 2 1 0",
        "stretch 3 3 0 0",
        "matched 2 4 0 0",
        "stretch 1 4 1 0",
        "matched 0 0 1 0",
    ];
    let judge = |b: &str, relation: &str, stretches: &[&str]| {
        let summaries = format!("relation 0 {relation}; summary 0 0; {}", stretches.join("; "));
        outcome(verify(
            "included",
            &["", ""],
            &trusting,
            &format!("{a}; {}; goal A in B1; {summaries}; flatten; {link}", nested("B1", b)),
        ))
    };
    let b = "State: 0 [0] 0 [1] 0 [2] 0&0";
    // With all of them, the checker comes to the link, which proves nothing.
    assert_eq!(judge(b, "0 0 0", &stretches), "cover");
    for missing in 0..stretches.len() {
        assert_eq!(
            judge(b, "0 0 0", &[&stretches[..missing], &stretches[missing + 1..]].concat()),
            "summaries",
            "{missing}"
        );
    }
    for marked in [1, 4, 5] {
        let (unmarked, mut stretches) = (stretches[marked].replace("1 0", "0 0"), stretches.to_vec());
        stretches[marked] = &unmarked;
        assert_eq!(judge(b, "0 0 0", &stretches), "summaries", "{unmarked}");
    }
    for (fault, b, relation) in [
        ("a mark is made up", b, "0 0 1"),
        ("a target is made up", b, "0 0 0 0 1 0"),
        ("a step is made up", "State: 0 [1] 0 [2] 0&0", "0 0 0"),
        ("a call is made up", "State: 0 [0] 0 [2] 0&0", "0 0 0"),
        ("the caller is another", "State: 0 [0] 0 [1] 0 [2] 0&1", "0 0 0"),
    ] {
        assert_eq!(judge(b, relation, &stretches), "summaries", "{fault}");
    }
}

#[test]
fn a_nested_word_is_read_with_a_stack() {
    let trusting = Reading { trust_conversions: true, ..Reading::default() };
    let names = "name 0 \"a\"; name 1 \"\\u{0}call c\"; name 2 \"\\u{0}return r\"; letter 0 0; letter 1 1; letter 2 2";
    for (body, word, expected) in [
        ("State: 0 [1] 1 State: 1 [0] 2 {0} State: 2 [2] 0&0", "cycle 1 0 2", "verified"),
        ("State: 0 [1] 1 State: 1 [0] 2 {0} State: 2 [2] 0&1", "cycle 1 0 2", "claim"),
        ("State: 0 [1] 1 State: 1 [0] 0 {0}", "cycle 1 0", "verified"),
        ("State: 0 [1] 1 {0} State: 1 [0] 1", "prefix 1; cycle 0", "claim"),
        ("State: 0 [1] 0 [2] 0&0 {0}", "prefix 1; cycle 2", "word"),
    ] {
        let lines = format!("{}; {names}; {word}", nested("A", body));
        assert_eq!(outcome(verify("not empty", &[""], &trusting, &lines)), expected, "{body}: {word}");
    }
}
