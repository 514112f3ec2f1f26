use super::{accepts, as_hoa, assert_refused};

const ON_STATES: &str = "2 2\n7 0 -1\n3 p1\n-1\n3 1 90 40 -1\n7 ! \"a b\"\n3 t\n-1\n";

#[test]
fn numbers_of_states_and_sets_are_names() {
    let body = "Acceptance: 2 Inf(0) & Inf(1); State: 0; [0] 1; State: 1 {0 1}; [!1] 0; [t] 1";
    assert_eq!(as_hoa(ON_STATES), format!("Start: 1; AP: 2 \"p1\" \"a b\"; {body}"));
}

#[test]
fn the_suffix_says_where_the_sets_are() {
    assert!(as_hoa("1 2s\n0 1 1 -1\n0 t\n-1").ends_with("State: 0 {1}; [t] 0"));
    assert!(as_hoa("1 2t\n0 1\n0 1 -1 p0\n0 -1 t\n-1").ends_with("State: 0; [0] 0 {1}; [t] 0"));
    assert!(as_hoa("1 2st\n0 1 0 -1\n0 1 -1 p0\n0 -1 t\n-1").ends_with("State: 0; [0] 0 {0 1}; [t] 0 {0}"));
    assert_eq!(as_hoa("1 2ts\n0 1 0 -1\n0 1 -1 p0\n-1"), as_hoa("1 2st\n0 1 0 -1\n0 1 -1 p0\n-1"));
}

#[test]
fn a_name_needs_quotes_only_if_it_is_an_operator() {
    assert!(as_hoa("1 0\n0 1 -1\n0 & ready ! \"e\"\n-1").contains("AP: 2 \"ready\" \"e\""));
}

#[test]
fn a_set_that_never_occurs_makes_the_language_empty() {
    assert!(accepts("1 1\n0 1 5 -1\n0 t\n-1", "cycle{1}"));
    assert!(!accepts("1 2\n0 1 5 -1\n0 t\n-1", "cycle{1}"));
}

#[test]
fn each_operator_has_its_truth_table() {
    let letters = ["!p0 & !p1", "!p0 & p1", "p0 & !p1", "p0 & p1"];
    let tables =
        [("&", "0001"), ("|", "0111"), ("i", "1101"), ("e", "1001"), ("^", "0110"), ("! i", "0010"), ("i !", "0111")];
    for (operator, table) in tables {
        let text = format!("1 0\n0 1 -1\n0 {operator} p0 p1\n-1");
        let found = letters.map(|letter| u8::from(accepts(&text, &format!("cycle{{{letter}}}"))).to_string());
        assert_eq!(found.concat(), table, "{operator}");
    }
}

#[test]
fn deep_guards_need_no_stack() {
    let text = format!("1 0\n0 1 -1\n0 {}{}\n-1", "e ".repeat(100_000), "p0 ".repeat(100_001));
    assert!(accepts(&text, "cycle{p0}") && !accepts(&text, "cycle{!p0}"));
}

#[test]
fn malformed_files_are_refused() {
    assert_refused(
        ON_STATES,
        &[
            ("2 2", "3 2", "another state"),
            ("2 2", "1 2", "state 3 is not defined"),
            ("2 2", "2 1", "announces 1 acceptance set but uses 2"),
            ("2 2", "2 100001", "above the limit"),
            ("3 1 90", "7 1 90", "state 7 is defined twice"),
            ("3 1 90", "3 2 90", "1 for an initial state"),
            ("p1", "(p1)", "a guard in prefix form"),
            ("p1", "& p1", "a guard in prefix form"),
            ("p1", "p1 & p2", "a target state, or -1"),
            ("40 -1", "40 -2", "an acceptance set, or -1"),
        ],
    );
}
