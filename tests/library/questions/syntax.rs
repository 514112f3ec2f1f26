//! The text of formulas.

use incl::{Automaton, Error, Options, Question};

use super::{ask, ltl};

fn are_equivalent(first: &str, second: &str) -> bool {
    ask(&Question::equivalent(&ltl(first), &ltl(second)), &Options::default()).is_none()
}

#[test]
fn operators_bind_as_in_spot() {
    for (written, meant, not_meant) in [
        ("a -> b -> c", "a -> (b -> c)", "(a -> b) -> c"),
        ("a -> b <-> c", "a -> (b <-> c)", "(a -> b) <-> c"),
        ("a <-> b -> c", "a <-> (b -> c)", "(a <-> b) -> c"),
        ("a | b -> c", "(a | b) -> c", "a | (b -> c)"),
        ("a | b xor c", "a | (b xor c)", "(a | b) xor c"),
        ("a xor b & c", "a xor (b & c)", "(a xor b) & c"),
        ("a & b U c", "a & (b U c)", "(a & b) U c"),
        ("a U b U c", "a U (b U c)", "(a U b) U c"),
        ("a R b W c", "a R (b W c)", "(a R b) W c"),
        ("G a U b", "(G a) U b", "G(a U b)"),
        ("!a M b", "(!a) M b", "!(a M b)"),
        ("GFa", "G F a", "\"GFa\""),
        ("aUb", "\"aUb\"", "a U b"),
        ("F1", "\"F1\"", "1"),
        ("F[1:2] a", "X a | XX a", "a | X a"),
        ("G[2:] a", "XXG a", "XX a"),
        ("X[3] a", "XXX a", "XX a"),
    ] {
        assert!(are_equivalent(written, meant) && !are_equivalent(written, not_meant), "{written}");
    }
}

#[test]
fn other_spellings_mean_the_same() {
    for (written, meant) in [
        ("[](a => <>b) && ()c", "G(a -> F b) & X c"),
        ("□(a → ◇b) ∧ ¬c", "G(a -> F b) & !c"),
        ("a V b \\/ ~c", "a R b | !c"),
        ("a =0 * b=1 + FALSE /* never */", "!a & b"),
        ("a ^ b <=> True", "a xor b"),
    ] {
        assert!(are_equivalent(written, meant), "{written}");
    }
    assert_eq!(ltl(r#""x > 3" U "say \"hi\"" & p.q_1"#).propositions(), ["x > 3", "say \"hi\"", "p.q_1"]);
}

#[test]
fn an_error_points_at_its_column() {
    for (written, column, cause) in [
        ("", 1, "the end of the formula"),
        ("G(a -> F b", 2, "never closed"),
        ("a U b)", 6, "closes no parenthesis"),
        ("a & & b", 5, "expected a proposition"),
        ("□ x > 3", 5, "needs double quotes"),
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
fn deep_nesting_needs_no_stack() {
    const DEPTH: usize = 20_000;
    let nested = |opening: &str| format!("{}a{}", opening.repeat(DEPTH), ")".repeat(DEPTH));
    let work = move || {
        assert!(are_equivalent(&nested("!("), "a") && are_equivalent(&nested("F("), "F a"));
        assert!(are_equivalent(&nested("a & (b | "), "a"));
        assert!(ask(&Question::empty(&ltl(&format!("{} & G !a", nested("X(")))), &Options::default()).is_none());
    };
    std::thread::Builder::new().stack_size(1 << 19).spawn(work).unwrap().join().unwrap();
}
