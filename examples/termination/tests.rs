//! Programs whose fate is known.

use std::sync::atomic::Ordering::Relaxed;

use super::{Mode, Program, prove};

/// The number of modules in the proof, or else the last line of the account.
fn proof(text: &str, mode: Mode) -> Result<usize, String> {
    let mut account = Vec::new();
    let attempt = prove(&Program::parse(text).unwrap(), mode, &mut account).unwrap();
    let last_line = || String::from_utf8(account).unwrap().lines().last().unwrap().to_owned();
    attempt.terminates.then_some(attempt.module_count).ok_or_else(last_line)
}

#[test]
fn terminating_programs_get_a_proof() {
    let programs = [
        ("x = 1", 0),
        ("while x > 0 { x -= 1 }", 1),
        ("while x >= y { x += 3 y += 4 }", 1),
        ("while x > 0 { if y > 0 { y -= 1 } else { x -= 1 y = * } }", 2),
        (include_str!("programs/sort.txt"), 2),
    ];
    for (text, modules) in programs {
        assert_eq!(
            [Mode::OnDemand, Mode::Listed, Mode::Fresh].map(|mode| proof(text, mode).unwrap()),
            [modules; 3],
            "{text}"
        );
    }
}

#[test]
fn programs_that_can_run_for_ever_end_in_a_lasso() {
    let programs = [
        "while * { }",
        "while x > 0 { x += 1 }",
        "while x > 0 { x -= 1 x = * }",
        "while x >= x { x -= 1 }",
        "while x > y { x -= 1 y -= 1 }",
        // Each branch alone has a ranking function, and only taking turns goes on for ever.
        "while x > 0 { if y > 0 { y -= 1 x += 1 } else { x -= 1 y += 1 } }",
    ];
    for text in programs {
        for mode in [Mode::OnDemand, Mode::Listed] {
            assert!(proof(text, mode).unwrap_err().contains("cannot rank"), "{text}");
        }
    }
    let lasso = proof(include_str!("programs/retry.txt"), Mode::OnDemand).unwrap_err();
    assert!(lasso.contains("jobs -= 1; skip; jobs += 1"), "{lasso}");
}

#[test]
fn ackermann_terminates_unless_a_call_keeps_its_arguments() {
    let text = include_str!("programs/ackermann.txt");
    assert_eq!([Mode::OnDemand, Mode::Fresh].map(|mode| proof(text, mode)), [Ok(2), Ok(2)]);
    let lasso = proof(&text.replace("m -= 1", ""), Mode::OnDemand).unwrap_err();
    assert!(lasso.contains("cannot rank") && lasso.contains("ackermann<"), "{lasso}");
}

#[test]
fn a_callee_changes_only_its_copies() {
    assert_eq!(proof("proc f { x = * } while x > 0 { x -= 1 call f }", Mode::OnDemand), Ok(1));
    let lasso = proof("proc f { if x > 0 { x -= 1 } } while x > 0 { call f }", Mode::OnDemand).unwrap_err();
    assert!(lasso.contains("f<") && lasso.contains(">f"), "{lasso}");
}

#[test]
fn sixty_nested_loops_take_sixty_modules() {
    let loops: String = (0..60).map(|depth| format!("x{depth} = * while x{depth} > 0 {{ x{depth} -= 1 ")).collect();
    assert_eq!(proof(&(loops + &"} ".repeat(60)), Mode::Listed), Ok(60));
}

/// The sweeps stall at the gaps in the known parts, and the check that is left is too hard unless those are closed.
#[test]
fn a_long_lexicographic_proof_is_found_on_demand() {
    let branches: String = (0..59).map(|n| format!("if x{n} > 0 {{ x{n} -= 1 x{} = * }} else {{ ", n + 1)).collect();
    let program = format!("while fuel > 0 {{ {branches} fuel -= 1 x0 = * {}", "} ".repeat(60));
    assert_eq!(proof(&program, Mode::OnDemand), Ok(60));
}

/// The calls on demand and those of listing: all of them, and those to the solver.
fn calls(body: &str) -> [[usize; 2]; 2] {
    let nest = |n| {
        format!(
            "i{n} = * while i{n} > 0 {{ {} j{n} = * while j{n} > 0 {{ j{n} -= 1 }} }} ",
            body.replace('i', &format!("i{n}"))
        )
    };
    let program = Program::parse(&(0..8).map(nest).collect::<String>()).unwrap();
    let [lazy, listed] = [Mode::OnDemand, Mode::Listed].map(|mode| prove(&program, mode, &mut Vec::new()).unwrap());
    assert!(lazy.terminates && listed.terminates);
    [lazy, listed].map(|attempt| [attempt.calls.all.load(Relaxed), attempt.calls.to_solver.load(Relaxed)])
}

#[test]
fn modules_on_demand_take_a_fifth_of_the_calls() {
    // A module has three states here, and the one that waits must be asked about nearly every statement.
    let [lazy, listed] = calls("i -= 1");
    assert!(5 * lazy[1] <= listed[1] && 2 * lazy[0] <= listed[0], "{lazy:?} of {listed:?}");
    let [lazy, listed] = calls("i += 5 i -= 6");
    assert!(5 * lazy[0] <= listed[0], "{lazy:?} of {listed:?}");
}

#[test]
fn mistakes_have_a_line() {
    let error = |text| Program::parse(text).err().unwrap().to_string();
    assert_eq!(error("x = 1\nwhile x ! 0 { }"), "line 2: expected a comparison, found \"!\"");
    assert_eq!(error("while * {\nx -= 1"), "line 2: expected `}`, found \"\"");
    assert_eq!(error("call f"), "line 1: there is no procedure f");
    assert_eq!(error("0 += 1"), "line 1: expected a statement, found \"0\"");
}
