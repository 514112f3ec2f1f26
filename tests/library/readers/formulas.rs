use incl::{Automata, Automaton, Budget, Dialect, Error, Options, Question};

fn file<'a>(name: &str, text: &'a [u8]) -> Automata<&'a [u8]> {
    Automata::read(text, name, &Budget::new())
}

/// The name and the propositions of each formula.
fn contents(formulas: Automata<&[u8]>) -> Vec<String> {
    let shown = |formula: Automaton| format!("{}={}", formula.name().unwrap_or("-"), formula.propositions().join(","));
    formulas.map(|formula| shown(formula.unwrap())).collect()
}

#[test]
fn a_file_has_a_formula_on_each_line() {
    let text = "# heading\n\nanswer: G(req -> X ack) # soon\n  REQ 1.2 : F \"a#b\";\nF[1:2] c\n\"x: y\": spin:[] Gd\nr1:G e\n/* end */";
    let expected = ["answer=req,ack", "REQ 1.2=a#b", "-=c", "x: y=Gd", "r1=e"];
    assert_eq!(contents(file("r.ltl", text.as_bytes())), expected);
    let wide =
        Vec::from_iter(format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(contents(file("R.LTL", &wide)), expected);
    assert_eq!(
        contents(file("r.txt", b"P:n == 2 // c\nsafe: [] a").in_dialect(Dialect::Spin)),
        ["-=P:n == 2", "safe=a"]
    );
    assert_eq!(contents(file("r.ltl", b"G a#1 # c\n-- d").in_dialect(Dialect::Smv)), ["-=a#1"]);
    assert_eq!(contents(file("r.txt", b"G a -- expected: TRUE").in_dialect(Dialect::Smv)), ["-=a"]);
    assert_eq!(contents(file("r.pltl", b"# c\n(FULL) &\n ~ (Xu)\n")), ["-=FULL,Xu"]);
    assert_eq!(contents(file("claim.ltl", b"/* c */ never n { p }")), ["n=p"]);
}

#[test]
fn a_fault_has_its_file_line_and_column() {
    let ask = |formula: Automaton| Question::empty(&formula).ask(&Options::default(), &Budget::new()).map(drop);
    let faults: [(&str, &[u8], &str); 8] = [
        ("r.ltl", b"# c\nsafe: G(a & )\n", "r.ltl:2:13: expected a proposition"),
        ("r.ltl", b"\n\nsafe: a & Grant\n", "r.ltl:3:11: `Grant` has two readings"),
        ("r.ltl", b"a\nb\n", "r.ltl:2:1: a second formula"),
        ("r.ltl", b"# caf\xe9\nG \"caf\xe9\"", "r.ltl:2:4: this name is not valid UTF-8"),
        ("r.ltl", b"G slot#1 -> F b\n", "r.ltl:1:7: expected a binary operator"),
        ("r.ltl", br#"G "\u{0}past x""#, "r.ltl:1:3: a name cannot start with NUL"),
        ("r.ltl", b"# nothing\n", "holds no formula"),
        ("r.pltl", b"a &\n  & b", "r.pltl:2:3: expected a proposition"),
    ];
    for (name, text, message) in faults {
        let error: Error = file(name, text).single().and_then(ask).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[test]
fn a_number_that_is_a_name_and_another_position_is_refused() {
    let choose =
        |choice| file("r.ltl", b"2: a\n7: b\n3: c").choose(choice).map(|formula| formula.propositions()[0].clone());
    assert_eq!(["1", "7", "3"].map(|choice| choose(choice).unwrap()), ["a", "b", "c"]);
    assert!(choose("2").unwrap_err().to_string().contains("by name or by position"));
}
