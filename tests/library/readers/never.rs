use incl::Automaton;

use super::{accepts, as_hoa, assert_refused};

const CLAIM: &str = "never { /* a /* b */\nT0_init:\n  do\n  :: (p) -> goto T0_init // on\n  :: atomic { (q) -> assert(!(q)) }\n  od;\naccept_all:\n  skip\n}\n";

fn with_guard(guard: &str) -> String {
    format!("never {{ accept: if :: {guard} -> goto accept fi }}")
}

#[test]
fn an_assertion_leads_to_a_state_that_accepts_everything() {
    let start = "Start: 0; AP: 2 \"p\" \"q\"; Acceptance: 1 Inf(0); State: 0 \"T0_init\"; [0] 0; [1] 1; State: 1";
    assert_eq!(as_hoa(CLAIM), format!("{start} \"accept_all\" {{0}}; [t] 1"));
    let undeclared = CLAIM.replace("accept_all:\n  skip\n", "").replace("!(q)", "false");
    assert_eq!(as_hoa(&undeclared), format!("{start} {{0}}; [t] 1"));
}

#[test]
fn the_first_state_is_initial_and_any_label_can_make_one_accept() {
    let claim = "never { s: t: accept_t: if :: p -> goto t; :: !p -> goto T0_init fi; T0_init: 0; }";
    assert!(accepts(claim, "cycle{p}"));
    assert!(!accepts(claim, "!p; cycle{p}"));
    assert!(!accepts(&claim.replace("accept_t", "not_accept"), "cycle{p}"));
}

#[test]
fn guards_have_the_precedences_of_promela() {
    let guards = [
        ("p || q && !r", "0|1&!2"),
        ("p && q || r", "0&1|2"),
        ("p || q || r && p && q", "0|1|2&0&1"),
        ("!(p && q) && !!r", "!(0&1)&2"),
        ("! ((p)) && (q || (0))", "!0&(1|f)"),
        ("((true))", "t"),
    ];
    for (guard, label) in guards {
        assert!(as_hoa(&with_guard(guard)).ends_with(&format!("[{label}] 0")), "{}", as_hoa(&with_guard(guard)));
    }
}

#[test]
fn what_is_no_formula_is_one_proposition() {
    let guards: [(&str, &[&str]); 6] = [
        ("( n > 4 ) && !(n>4)", &["n > 4", "n>4"]),
        ("(x>3 && !y)", &["x>3 && !y"]),
        ("((x>3) && !y)", &["x>3", "y"]),
        ("(a && (b) == (c)) || d", &["a && (b) == (c)", "d"]),
        ("(len(ch) != 0) || (P@cs) || (b[0])", &["len(ch) != 0", "P@cs", "b[0]"]),
        ("(3 < x) && (a -> b : c)", &["3 < x", "a -> b : c"]),
    ];
    for (guard, names) in guards {
        assert_eq!(with_guard(guard).parse::<Automaton>().unwrap().propositions(), names);
    }
    assert!(as_hoa(&with_guard("p || !(!q && x > 1) && r")).ends_with("[0|!1&2] 0"));
}

#[test]
fn deep_guards_need_no_stack() {
    let nested = |open: &str, close: &str| with_guard(&format!("{}p{}", open.repeat(300_001), close.repeat(300_001)));
    assert!(as_hoa(&nested("!(", ")")).ends_with("[!0] 0"));
    assert_eq!(nested("(", "+1)").parse::<Automaton>().unwrap().propositions().len(), 1);
}

#[test]
fn other_promela_is_refused() {
    assert_refused(
        CLAIM,
        &[
            ("goto T0_init", "goto T1", "label T1 is not defined"),
            ("accept_all", "T0_init", "defined twice"),
            ("(p) -> goto T0_init", "(p)", "-> goto"),
            ("(p) ->", "x > 1 ->", "needs parentheses"),
            ("(p) ->", "else ->", "expected a guard"),
            ("(p) ->", "(else) ->", "neither a formula nor an expression"),
            ("(p) ->", "(p &&) ->", "neither a formula nor an expression"),
            ("(p) ->", "() ->", "neither a formula nor an expression"),
            ("(p) ->", "(p ->", "never closed"),
            ("goto T0_init", "break", "`goto`"),
            ("!(q)", "p", "negates its guard"),
            ("od", "fi", "`::` or `od`"),
            ("accept_all", "done", "`skip` is read only"),
            ("skip", "skip; more: false", "`skip` is read only"),
            ("skip", "", "after a label"),
            ("T0_init:", "", "expected a label"),
            ("\n}", "\n} }", "more text after the end"),
        ],
    );
}
