//! The text of formulas.

use incl::{Automaton, Budget, Builder, Dialect, Error, InputError, Label, Options, Question, Verdict};

use super::{ask, ltl};
use crate::support::{cases, pick};

/// A formula in the dialect that its prefix names, or else in `ltl:`.
fn operand(text: &str) -> Result<Automaton, Error> {
    let (dialect, formula) = Dialect::split_operand(text).unwrap_or((Dialect::Ltl, text));
    Automaton::from_formula(dialect, formula)
}

/// Whether two formulas are equivalent where an automaton has `declared` these names.
fn compare(first: &str, second: &str, declared: &[&str]) -> Result<bool, Error> {
    let mut anything = Builder::over_propositions(declared.iter().copied())?;
    let state = anything.add_state();
    anything.add_initial(state)?;
    anything.add_labelled_edge(state, &Label::constant(true), state, &[0])?;
    let (first, second, anything) = (operand(first)?, operand(second)?, anything.build()?);
    let question = Question::equivalent(&first, &second).assuming(&anything);
    Ok(matches!(question.ask(&Options::default(), &Budget::new())?.verdict, Verdict::Included))
}

#[track_caller]
fn are_equivalent(first: &str, second: &str) -> bool {
    compare(first, second, &[]).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn refusal(formula: &str, declared: &[&str]) -> InputError {
    match compare(formula, "1", declared) {
        Err(Error::Input(error)) => error,
        other => panic!("{formula}: {other:?}"),
    }
}

#[test]
fn each_dialect_groups_as_its_tool_does() {
    for (written, meant, not_meant) in [
        ("a -> b -> c", "a -> (b -> c)", "(a -> b) -> c"),
        ("a | b -> c", "(a | b) -> c", "a | (b -> c)"),
        ("a xor b | c", "(a xor b) | c", "a xor (b | c)"),
        ("a xor b & c", "a xor (b & c)", "(a xor b) & c"),
        ("a & b U c", "a & (b U c)", "(a & b) U c"),
        ("G a U b", "(G a) U b", "G(a U b)"),
        ("!a M b", "(!a) M b", "!(a M b)"),
        ("spot:a -> b <-> c", "a -> (b <-> c)", "(a -> b) <-> c"),
        ("spot:a <-> b -> c", "a <-> (b -> c)", "(a <-> b) -> c"),
        ("spot:a | b xor c", "a | (b xor c)", "(a | b) xor c"),
        ("spot:a U b U c", "a U (b U c)", "(a U b) U c"),
        ("spot:a R b W c", "a R (b W c)", "(a R b) W c"),
        ("spot:Grant", "G rant", "\"Grant\""),
        ("spot:a Ub=0", "a U !b", "a U b"),
        ("spin:a -> b -> c", "(a -> b) -> c", "a -> (b -> c)"),
        ("spin:a implies b equivalent c", "(a -> b) <-> c", "a -> (b <-> c)"),
        ("spin:a until b release c", "(a U b) R c", "a U (b R c)"),
        ("spin:always a weakuntil next b", "(G a) W X b", "G(a W X b)"),
        ("spin:Xa || eventually G // comment", "\"Xa\" | F \"G\"", "X a | F \"G\""),
        ("spin:!n > 3", "\"!n > 3\"", "!(n > 3)"),
        ("smv:a <-> b -> c", "(a <-> b) -> c", "a <-> (b -> c)"),
        ("smv:a | b xor c", "(a | b) xor c", "a | (b xor c)"),
        ("smv:a xnor b | c", "(a <-> b) | c", "a <-> (b | c)"),
        ("smv:a U b V c", "(a U b) R c", "a U (b R c)"),
        ("smv:G x in {1, 2} U a-b -- comment", "(G \"x in {1,2}\") U \"a-b\"", "TRUE"),
    ] {
        assert!(are_equivalent(written, meant) && !are_equivalent(written, not_meant), "{written}");
    }
}

#[test]
fn a_row_that_the_tools_group_differently_is_refused_with_both_readings() {
    for (written, right, left) in [
        ("G(a U b U c)", "`a U (b U c)`, as with the prefix spot:,", "`(a U b) U c`, as with the prefix smv:;"),
        ("a U b U c", "`a U (b U c)`, as with the prefix spot:,", "`(a U b) U c`, as with the prefix spin: or smv:"),
        ("a W !b R c", "`a W (!b R c)`", "`(a W !b) R c`;"),
        ("a U b W c", "`a U (b W c)`", "`(a U b) W c`, as with the prefix spin:;"),
        ("a -> b && d <-> c", "`a -> (b && d <-> c)`, as with the prefix spot:,", "as with the prefix spin:;"),
        ("a <-> b -> c", "`a <-> (b -> c)`", "`(a <-> b) -> c`, as with the prefix spin: or smv:"),
        ("a | b xor c", "`a | (b xor c)`", "`(a | b) xor c`, as with the prefix smv:"),
        ("!n > 3", "`!(n > 3)`", "prefix spin: or smv: to"),
        ("!a == b", "`!(a == b)`", "prefix spin: to"),
        ("G(!n > 3)", "`!(n > 3)`", "prefix smv: to"),
        ("G(!n == 3)", "`!(n == 3)`", "its term in parentheses"),
    ] {
        let error = refusal(written, &[]);
        assert!(error.is_ambiguous && error.cause.contains(right) && error.cause.contains(left), "{error}");
    }
}

#[test]
fn other_spellings_mean_the_same() {
    for (written, meant) in [
        ("[](a => <>b) && ()c", "G(a -> F b) & X c"),
        ("□(a → ◇b) ∧ ¬c", "G(a -> F b) & !c"),
        ("a V b \\/ ~c", "a R b | !c"),
        ("spot:a =0 * b=1 + FALSE /* never */", "!a & b"),
        ("(a) * b + c", "a & b | c"),
        ("a ^ b <=> True", "a xor b"),
        ("F[1:2] a", "X a | XX a"),
        ("spot:G[2:] a & X[3] b & F[2:1] c", "XXG a & XXX b & X(c | X c)"),
        ("smv:G [1,2] a", "X a & XX a"),
        ("a U[0,2] b", "b | a & X(b | a & X b)"),
        ("a U<=2 b", "a U[0,2] b"),
        ("a U<2 b & F<=1 c & G>1 d", "a U[0..1] b & (c | X c) & XXG d"),
        ("a U[1,2] b", "a & X(b | a & X b)"),
        ("a U>=1 b", "a & X(a U b)"),
        ("a R[1,3] b", "!(!a U[1,3] !b)"),
        ("a U<>b", "a U F b"),
        ("smv:G(a S b T c)", "G((a S b) T c)"),
        ("smv:G O [1,2] a", "G(Y a | Y Y a)"),
        ("G(H[1:] a | Z[2] b | a S[0,1] b)", "G(Z H a | Z Z b | b | a & Y b)"),
        ("pltl:~ (Xu) => (ff <=> Y True)", r#"!"Xu" -> !"ff""#),
        ("G(Y U Z | O S H | O S S T)", r#"G("Y" U "Z" | "O" S "H" | (O "S") S "T")"#),
        ("G(Y[1] & H - 1 > T & Z != 2 & O mod 2 = 1)", r#"G("Y[1]" & "H-1>T" & "Z!=2" & "O mod 2 = 1")"#),
    ] {
        assert!(are_equivalent(written, meant), "{written}");
    }
}

#[test]
fn an_expression_is_one_proposition() {
    let formulas: [(&str, &[&str]); 6] = [
        (r#""x > 3" U "say \"hi\"\u{9}" & p.q_1"#, &["x > 3", "say \"hi\"\t", "p.q_1"]),
        ("G(n > 3 -> X mode = idle) & n>3", &["n > 3", "mode = idle"]),
        ("x != 2 U (a[i + 1].full <-> !größe)", &["x != 2", "a[i + 1].full", "größe"]),
        ("((a + b) * 2 <= -abs(c)) | d + e", &["(a + b) * 2 <= -abs(c)", "d", "e"]),
        ("G(X > 0.5 -> F Gear >= 2)", &["X > 0.5", "Gear >= 2"]),
        (
            "spin:[](len(c) > 0 && c?[ack] -> <>(P[1]@cs || P:n == 2))",
            &["len(c) > 0", "c?[ack]", "P[1]@cs", "P:n == 2"],
        ),
    ];
    for (formula, names) in formulas {
        assert_eq!(operand(formula).unwrap().propositions(), names);
        assert!(are_equivalent(formula, formula));
    }
}

#[test]
fn the_names_of_the_question_decide_what_a_word_means() {
    let words: &[(&str, &[&str], &str)] = &[
        ("[](Req -> <>Grant)", &[], r#"G("Req" -> F "Grant")"#),
        ("Ga -> Fa", &[], r#"G "a" -> F "a""#),
        ("Gx>3 -> x>3", &[], "1"),
        ("smv:G(a != b)", &["a", "b"], "G(a xor b)"),
        ("smv:a = TRUE & X c = FALSE", &[], "a & X !c"),
        ("spin:[](a == 1)", &["a"], "G a"),
        ("G(a != 0) & 0 == b", &["a", "b"], "G a & !b"),
        ("Xa = true", &["a"], "X a"),
        ("G(a = !b)", &[], "G(a xor b)"),
        ("a = b", &[], "a <-> b"),
        ("a != b", &["a", "b", "a!=b"], r#""a!=b""#),
        ("smv:a = TRUE", &["a==1"], r#""a==1""#),
        ("G(Req -> F Grant)", &["Req", "Grant"], r#"G("Req" -> F "Grant")"#),
        ("G(Req -> F Grant)", &[], r#"G("Req" -> F "Grant")"#),
        ("GFgrant", &["grant"], "G F grant"),
        ("FGrant", &["Grant"], r#"F "Grant""#),
        ("Fgrant", &[], "F grant"),
        ("GFa & Xp0", &[], r#"G F "a" & X "p0""#),
        ("G a & Fb", &[], r#"G "a" & F "b""#),
        ("Fa", &["Fa"], r#""Fa""#),
        ("F1 & aUb", &[], r#""F1" & "aUb""#),
        ("req UGack", &["ack"], "req U G ack"),
        ("Gtrue", &[], "1"),
        ("turn=0", &["turn = 0"], r#""turn = 0""#),
        ("Xturn=0", &["turn"], "X !turn"),
        ("turn=1", &[], "turn"),
        ("a=0 & GFa", &[], "GFa & a=0"),
        ("Req & FGrant & Grant", &[], "Req & Grant & F Grant"),
        ("turn=0 | turn=1", &[], r#""turn=0" | "turn=1""#),
        ("!mode = idle", &["mode==idle"], r#"!"mode==idle""#),
        ("Gn + 1 > 3", &["(n+1)>3"], r#"G "(n+1)>3""#),
        ("tt", &["tt"], r#""tt""#),
        ("spot:tt", &[], r#""tt""#),
        ("G(R -> F GF)", &["R", "GF"], r#"G("R" -> F "GF")"#),
        ("!req-ack", &["req-ack"], r#"!"req-ack""#),
        ("spin:[](n & 4)", &["n&4"], r#"G "n&4""#),
    ];
    for &(written, declared, meant) in words {
        assert!(compare(written, meant, declared).unwrap_or_else(|error| panic!("{error}")), "{written}");
    }
    assert!(!are_equivalent("phase=0 | phase=1", "1"));
    assert!(incl::accepts(&ltl("Fgrant & G Full"), "cycle{grant & Full}", &Budget::new()).unwrap());
    assert!(!incl::accepts(&ltl("Fgrant"), "cycle{!grant}", &Budget::new()).unwrap());
}

#[test]
fn a_word_with_two_readings_is_refused() {
    let words: &[(&str, &[&str], &str)] = &[
        ("Req & Gok -> Fok", &[], r#"`"Gok"` or `G "ok"`"#),
        ("G(Req -> Fgrant)", &[], r#"`"Fgrant"` or `F "grant"`"#),
        ("Gx>3 -> Fx>3", &[], r#"`"Gx>3"` or `G "x>3"`"#),
        ("G(Go -> X Go)", &[], r#"`"Go"` or `G "o"`"#),
        ("Go -> F done", &[], r#"`"Go"` or `G "o"`"#),
        ("Go", &["go"], r#"nearest declared name is "go""#),
        ("ack -> Oreq", &["req"], r#"`"Oreq"` or `O "req"`"#),
        ("a = c", &["a"], "Boolean operators"),
        ("a & b -> a + b > 1", &[], "Boolean operators"),
        ("Fault", &["Fault", "ault"], r#"`"Fault"` or `F "ault"`"#),
        ("G(Full -> X Full)", &[], r#"`"Full"` or `F "ull"`"#),
        ("Fgrnat", &["request", "grant"], r#"nearest declared name is "grant""#),
        ("Req -> Fa", &[], r#"`"Fa"` or `F "a"`"#),
        ("Req -> FAck", &[], r#"`"FAck"` or `F "Ack"`"#),
        ("turn=0", &["turn", "turn=0"], r#"`"turn=0"` or `!"turn"`"#),
        ("n=1 | n > 1", &["n"], r#"`"n=1"` or `"n"`"#),
        ("G tt", &[], r#"`"tt"` or `1`"#),
        ("smv:false", &[], r#"`"false"` or `0`"#),
        ("True", &["True"], r#"`"True"` or `1`"#),
        ("n> 3", &["n>3", "n > 3"], r#"`"n>3"` or `"n > 3"`"#),
    ];
    for &(written, declared, readings) in words {
        let error = refusal(written, declared);
        assert!(error.is_ambiguous && error.cause.contains(readings) && error.position.is_some(), "{error}");
    }
}

#[test]
fn an_operator_does_not_pass_for_a_part_of_a_name() {
    let wrong =
        ["always(a)", "K(a -> b)", "G(a Ready)", "a & U", "GF", "a - b", "2", "1 < n < 3", "(X a) = b", "(<>a) != b"];
    let elsewhere = ["smv:next(n) > 3", "smv:GF(a)", "spin:G(a)", "spin:p & q"];
    for written in wrong.into_iter().chain(elsewhere) {
        assert!(refusal(written, &[]).cause.contains("put it in double quotes"), "{written}");
    }
    for written in
        ["spin:[] n > 3", "spin:a R b", "spin:n = 1", "smv:a W b", "smv:a && b", "spot:n > 3", "spot:a U[0,2] b"]
    {
        assert!(operand(written).is_err(), "{written}");
    }
}

#[test]
fn an_error_points_at_its_column() {
    for (written, column, cause) in [
        ("", 1, "the end of the formula"),
        ("G(a -> F b", 2, "never closed"),
        ("a U b)", 6, "closes no parenthesis"),
        ("a & & b", 5, "expected a proposition"),
        ("□ x ? 3", 5, "needs double quotes"),
        ("G(a -> F)", 9, "expected a proposition"),
        ("G(X -> F Y)", 5, "`X` (as a name it needs double quotes)"),
        ("a U[2,1] b", 4, "no step"),
        ("a /* b", 3, "never closed"),
        ("a U \"b", 5, "never closed"),
        ("{a;b}[]-> c", 1, "PSL"),
        ("F[2 a", 5, "between the two bounds"),
        ("X[99999999999] a", 3, "too large"),
        ("X[4000000000] a", 1, "limit"),
    ] {
        let Err(Error::Input(error)) = Automaton::from_ltl(written) else { panic!("{written} is read") };
        assert_eq!(error.position.as_ref().map(|position| position.column), Some(column), "{written}");
        assert!(error.cause.contains(cause), "{written}: {error}");
    }
}

#[test]
fn any_row_of_tokens_is_read_or_refused_with_a_place() {
    let tokens = r#"a é Fa G X U Y S GF ( ) ( ) [ ] { } ! ~ & && || -> <-> + - = == < <= <> [] 0 1 2 , : . @ ? " \ /* */ -- // ○ Ⓧ tt"#;
    let (tokens, anything) = (Vec::from_iter(tokens.split(' ').chain([" ", " ", "a", "b"])), ltl("1"));
    let mut read = 0;
    for (_, mut rng) in cases(0, 3000) {
        let text = String::from_iter((0..rng.usize(1..8)).map(|_| pick(&mut rng, &tokens)));
        let formulas = Dialect::ALL.iter().map(|&dialect| Automaton::from_formula(dialect, &text).map(drop));
        let others = [
            format!("never {{ accept: do :: ({text}) od }}").parse::<Automaton>().map(drop),
            incl::accepts(&anything, &format!("cycle{{{text}}}"), &Budget::new()).map(drop),
            text.parse::<Label>().map(drop),
        ];
        for outcome in formulas.chain(others) {
            assert!(
                matches!(outcome, Ok(()) | Err(Error::Input(InputError { position: Some(_), .. }))),
                "{text}: {outcome:?}"
            );
            read += usize::from(outcome.is_ok());
        }
    }
    assert!(read > 1000, "{read}");
}

#[test]
fn deep_nesting_needs_no_stack() {
    const DEPTH: usize = 20_000;
    let nested = |opening: &str| format!("{}a{}", opening.repeat(DEPTH), ")".repeat(DEPTH));
    let work = move || {
        assert!(are_equivalent(&nested("!("), "a") && are_equivalent(&nested("F("), "F a"));
        assert!(
            are_equivalent(&nested("a & (b | "), "a") && are_equivalent(&format!("{}a", "a + ".repeat(DEPTH)), "a")
        );
        assert!(ask(&Question::empty(&ltl(&format!("{} & G !a", nested("X(")))), &Options::default()).is_none());
    };
    std::thread::Builder::new().stack_size(1 << 19).spawn(work).unwrap().join().unwrap();
}
