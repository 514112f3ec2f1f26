use incl::{Automaton, Budget, Options, Question, Verdict};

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
        ("!(p && q) && !r", "!(0&1)&!2"),
        ("! ((p)) && (q || (0))", "!0&(1|f)"),
        ("((true))", "t"),
    ];
    for (guard, label) in guards {
        assert!(as_hoa(&with_guard(guard)).ends_with(&format!("[{label}] 0")), "{}", as_hoa(&with_guard(guard)));
    }
}

#[test]
fn an_expression_is_one_proposition() {
    let guards: [(&str, &[&str]); 8] = [
        ("( n > 4 ) && !(n>4)", &["n > 4"]),
        ("(x>3 && !y) || buf.full", &["x>3", "y", "buf.full"]),
        ("(a && (b) == (c)) || !d != e", &["a", "(b) == (c)", "!d != e"]),
        ("(len(ch) != 0) || (P@cs) || !b[0]", &["len(ch) != 0", "P@cs", "b[0]"]),
        (
            "((bs[1].m[(x+1)]!=2)) || ((n&4)) || (c?[idle]) || P[1]:l==2",
            &["bs[1].m[(x+1)]!=2", "n&4", "c?[idle]", "P[1]:l==2"],
        ),
        ("! ((((n<<1)>=(x|3)))) && ((~(n)^x)) && ((p&&q)==r)", &["(n<<1)>=(x|3)", "~(n)^x", "(p&&q)==r"]),
        ("(3 < x) && (a && b -> b : c)", &["3 < x", "a && b -> b : c"]),
        ("!(mode = idle) && (door open)", &["mode = idle", "door open"]),
    ];
    for (guard, names) in guards {
        assert_eq!(with_guard(guard).parse::<Automaton>().unwrap().propositions(), names);
    }
    assert!(as_hoa(&with_guard("p || !(!q && x > 1) && r")).ends_with("[0|!(!1&2)&3] 0"));
}

fn is_equivalent(claim: &str, formula: &str) -> bool {
    let (claim, formula) =
        (claim.parse().unwrap_or_else(|error| panic!("{error}")), Automaton::from_ltl(formula).unwrap());
    let decision = Question::equivalent(&claim, &formula).ask(&Options::default(), &Budget::new());
    matches!(decision.unwrap().verdict, Verdict::Included)
}

#[test]
fn a_guard_matches_a_name_as_spin_respells_it() {
    assert!(is_equivalent(&with_guard("(((n+1)>a[(i%2)]))"), "G n + 1 > a[i % 2]"));
    let twice = r#"HOA: v1 AP: 2 "n>3" "n > 3" Acceptance: 0 t --BODY-- --END--"#.parse().unwrap();
    let error = incl::check(&with_guard("n> 3").parse().unwrap(), &twice).unwrap_err();
    assert!(error.to_string().contains("fits two declared names"), "{error}");
}

#[test]
fn a_guard_over_propositions_is_no_proposition_of_its_own() {
    for (guard, formula) in [
        ("(b == 1)", "G b"),
        ("(b==0) || a", "G(!b | a)"),
        ("b != false && (b == true)", "G b"),
        ("((b==1))", "G \"b == true\""),
        ("(a & b)", "G \"a & b\""),
        ("(n & 4)", "G \"n&4\""),
    ] {
        assert!(is_equivalent(&with_guard(guard), formula), "{guard}");
    }
    for guard in ["(a & b)", "(c | d)", "(c -> d)", "(a == b)", "(a + b > 1)", "tt", "TRUE"] {
        let error =
            incl::check(&with_guard(guard).parse().unwrap(), &Automaton::from_ltl("a U b").unwrap()).unwrap_err();
        assert!(error.to_string().contains("has two readings"), "{guard}: {error}");
    }
}

#[test]
fn each_statement_but_a_jump_reads_a_letter() {
    for (body, formula) in [
        ("do :: skip :: p -> goto accept od; accept: do :: !q od", "F(p & X G !q)"),
        ("do :: p -> break :: else od", "F p"),
        ("do :: p -> break :: else od; accept: do :: q od", "!p U (p & X G q)"),
        ("p; q\n r", "p & X q & XX r"),
        ("if :: p -> q :: r fi; accept: do :: s od", "p & X q & XXG s | r & XG s"),
        ("do :: true -> if :: p -> break :: q -> false fi od", "X p"),
        ("do :: if :: p -> break :: else fi od", "F p"),
        ("if :: do :: p :: q -> break od :: r fi; s", "r & X s | (p U (q & X s))"),
        ("if :: if :: p -> q fi :: else -> r fi", "p & X q | !p & X r"),
        ("do :: assert(p) od", "F !p"),
        ("do :: p :: goto accept od; accept: do :: q od", "p U X G q"),
        ("goto accept; p; accept: q -> goto accept", "G q"),
        ("done: skip", "1"),
    ] {
        assert!(is_equivalent(&format!("never {{ {body} }}"), formula), "{body}");
    }
}

#[test]
fn deep_guards_need_no_stack() {
    let nested = |open: &str, close: &str| with_guard(&format!("{}p{}", open.repeat(300_001), close.repeat(300_001)));
    assert!(accepts(&nested("!(", ")"), "cycle{!p}") && !accepts(&nested("!(", ")"), "cycle{p}"));
    assert_eq!(nested("(", "+1)").parse::<Automaton>().unwrap().propositions().len(), 1);
}

#[test]
fn other_promela_is_refused() {
    assert_refused(
        CLAIM,
        &[
            ("goto T0_init", "goto T1", "label T1 is not defined"),
            ("accept_all", "T0_init", "defined twice"),
            ("(p) ->", "x = 1 ->", "expected `&&`"),
            ("(p) ->", "x++ ->", "expected `&&`"),
            ("(p) ->", "p q ->", "expected `&&`"),
            ("(p) ->", "printf(\"p\") ->", "expected a guard"),
            ("(p) ->", "(else) ->", "expected a guard"),
            ("(p) ->", "(2) ->", "expected a guard"),
            ("(p) ->", "if :: p :: else fi ->", "write its guard out"),
            ("(p) ->", "(p &&) ->", "expected a proposition"),
            ("(p) ->", "(p q && r) ->", "expected a binary operator"),
            ("(p) ->", "() ->", "expected a proposition"),
            ("(p) ->", "(p ->", "never closed"),
            ("!(q)", "p", "negates its guard"),
            ("od", "fi", "`::` or `od`"),
            ("skip", "break", "in no `do`"),
            ("skip", "goto T0_init", "cannot accept"),
            ("T0_init:", "T0_init: goto T0_init;", "loop that reads no letter"),
            ("skip", &"if :: p -> ".repeat(101), "limit of 100"),
            ("skip", "", "expected a proposition"),
            ("\n}", "\n} }", "more text after the end"),
        ],
    );
}
