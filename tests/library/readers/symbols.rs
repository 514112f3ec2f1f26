//! HOA with `Alphabet:`.

use incl::{Automaton, Budget, Options, Verdict};

use super::{accepts, assert_refused};

fn looping(symbols: &[&str], edges: &str) -> String {
    let names: String = symbols.iter().map(|symbol| format!(" \"{symbol}\"")).collect();
    format!(
        "HOA: v1.1 Start: 0 Alphabet: {}{names} Acceptance: 1 Inf(0) --BODY-- State: 0 {edges} --END--",
        symbols.len()
    )
}

#[test]
fn a_label_is_a_set_of_symbols() {
    let names: Vec<String> = (0..130).map(|number| format!("s{number}")).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    type Reads = fn(usize) -> bool;
    let labels: [(&str, Reads); 6] = [
        ("64", |n| n == 64),
        ("!64", |n| n != 64),
        ("0 & 129", |_| false),
        ("63 & 63 & !1 | 128", |n| n == 63 || n == 128),
        ("!(0 | 129) & t", |n| n != 0 && n != 129),
        ("f", |_| false),
    ];
    for (label, reads) in labels {
        let text = looping(&names, &format!("[{label}] 0 {{0}}"));
        (0..130).for_each(|n| assert_eq!(accepts(&text, &format!("cycle{{s{n}}}")), reads(n), "{label} on {n}"));
    }
}

#[test]
fn implicit_labels_are_the_symbols_in_order() {
    let text = looping(&["a", "b", "c"], "0 0 {0} 0");
    assert_eq!(["a", "b", "c"].map(|symbol| accepts(&text, &format!("cycle{{{symbol}}}"))), [false, true, false]);
}

#[test]
fn no_label_reads_a_symbol_of_another_file() {
    let wide = looping(&["a", "b", "c"], "[t] 0 {0}");
    for (label, a, is_included) in [("t", &*wide, false), ("!0", "c,0->0", false), ("!0", "b,0->0", true)] {
        let b = looping(&["a", "b"], &format!("[{label}] 0 {{0}}"));
        let mut options = Options::default();
        options.certificate = true;
        let report = incl::check_with(&a.parse().unwrap(), &[&b.parse().unwrap()], &options, &Budget::new()).unwrap();
        assert_eq!(matches!(report.verdict, Verdict::Included), is_included, "{a} in {b}");
        let files = [("A", a.as_bytes()), ("B", b.as_bytes())];
        let claim = incl_verify::verify(report.certificate.unwrap().as_str().as_bytes(), &files, || false).unwrap();
        assert_eq!(claim.to_string(), if is_included { "included" } else { "not included" });
    }
}

#[test]
fn malformed_headers_are_refused() {
    assert_refused(
        &looping(&["a", "b"], "[1] 0"),
        &[
            ("Start: 0", "AP: 0", "exclude each other"),
            ("--BODY--", "AP: 0 --BODY--", "exclude each other"),
            ("Start: 0", "Alphabet: 0", "given twice"),
            ("\"b\"", "\"a\"", "symbol \"a\" is declared twice"),
            ("[1]", "[2]", "symbol 2 is not declared"),
            ("[1] 0", "0 0 0 0", "4 unlabelled edges, but needs 2"),
        ],
    );
    assert_eq!(looping(&["a", "b"], "[1] 0").parse::<Automaton>().unwrap().symbols(), ["a", "b"]);
}
