//! Programs whose fate is known.

use super::{Program, prove};

/// The number of modules in the proof, or else the last line of the account.
fn proof(text: &str, fresh: bool) -> Result<usize, String> {
    let mut account = Vec::new();
    let attempt = prove(&Program::parse(text).unwrap(), fresh, &mut account).unwrap();
    let last_line = || String::from_utf8(account).unwrap().lines().last().unwrap().to_owned();
    attempt.terminates.then_some(attempt.modules.len()).ok_or_else(last_line)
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
        assert_eq!([proof(text, false), proof(text, true)], [Ok(modules), Ok(modules)], "{text}");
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
        assert!(proof(text, false).unwrap_err().contains("cannot rank"), "{text}");
    }
    let lasso = proof(include_str!("programs/retry.txt"), false).unwrap_err();
    assert!(lasso.contains("jobs -= 1; skip; jobs += 1"), "{lasso}");
}

#[test]
fn sixty_nested_loops_take_sixty_modules() {
    let loops: String = (0..60).map(|depth| format!("x{depth} = * while x{depth} > 0 {{ x{depth} -= 1 ")).collect();
    assert_eq!(proof(&(loops + &"} ".repeat(60)), false), Ok(60));
}

#[test]
fn mistakes_have_a_line() {
    let error = |text| Program::parse(text).err().unwrap().to_string();
    assert_eq!(error("x = 1\nwhile x ! 0 { }"), "line 2: expected a comparison, found \"!\"");
    assert_eq!(error("while * {\nx -= 1"), "line 2: expected `}`, found \"\"");
    assert_eq!(error("0 += 1"), "line 1: expected a statement, found \"0\"");
}
