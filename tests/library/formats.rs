//! Reading HOA and `.ba`: what is understood, what is refused, and with which message.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use flate2::{Compression, write::GzEncoder};
use incl::{Automaton, Budget, Error, Format, InputError, Reason};

const ONE_LOOP: &str =
    "HOA: v1\nStart: 0\nAP: 2 \"p\" \"q\"\nAcceptance: 2 Inf(0)\n--BODY--\nState: 0\n[0] 0\n--END--\n";

fn read(bytes: impl AsRef<[u8]>, origin: &str) -> Result<Automaton, Error> {
    Automaton::read(bytes.as_ref(), origin, &Budget::new())
}

fn written(automaton: &Automaton) -> String {
    let mut text = Vec::new();
    automaton.write(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

/// Unlike `.ba`, HOA can spell every symbol.
fn as_hoa(automaton: &Automaton) -> String {
    let mut text = Vec::new();
    automaton.write_hoa(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

/// The lines between `--BODY--` and `--END--`, as `text` is written again.
fn body(text: &str) -> String {
    let text = written(&text.parse().unwrap());
    text.split_once("--BODY--\n").unwrap().1.strip_suffix("\n--END--\n").unwrap().replace('\n', "; ")
}

fn with_label(label: &str) -> String {
    ONE_LOOP.replace("[0]", &format!("[{label}]"))
}

#[track_caller]
fn refusal(result: Result<Automaton, Error>) -> InputError {
    match result {
        Err(Error::Input(error)) => error,
        other => panic!("expected bad input, got {other:?}"),
    }
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let error = refusal(read(bytes, "input"));
    assert!(error.cause.contains(cause), "{error}\ndoes not say: {cause}");
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The automata of all cases that end in a verdict.
fn good_files() -> Vec<PathBuf> {
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let is_good = |case: &PathBuf| !fs::read_to_string(case.join("expect")).unwrap().starts_with("error");
    let is_good = |case: &PathBuf| is_good(case) && !case.join("options").exists();
    let cases = entries(Path::new("fixtures/cases")).filter(is_good);
    let files: Vec<_> = cases.flat_map(|case| entries(&case)).filter(|file| file.extension().is_some()).collect();
    assert!(files.len() > 100);
    files
}

#[test]
fn bad_cases_name_the_place_and_the_cause() {
    let cases = [
        ("bad-abort-only/A.hoa", Some((9, 1)), "only automaton was aborted"),
        ("bad-alias-undefined/A.hoa", Some((8, 4)), "alias @0 is undefined"),
        ("bad-ap-count/B.hoa", Some((4, 1)), "announces 2 names in double quotes but gives 1"),
        ("bad-ap-duplicate/A.hoa", Some((4, 11)), "\"p\" is declared twice"),
        ("bad-ap-index/B.hoa", Some((8, 6)), "proposition 1 is not declared"),
        ("bad-ba-no-letter/A.ba", Some((3, 1)), "no letter"),
        ("bad-ba-truncated/A.ba", Some((3, 8)), "target state is missing"),
        ("bad-empty-file/A.hoa", None, "holds no automaton"),
        ("bad-implicit-count/B.hoa", Some((7, 8)), "state 0 has 3 unlabelled edges, but needs 4"),
        ("bad-no-acceptance/B.hoa", Some((5, 1)), "\"Acceptance:\" header is missing"),
        ("bad-not-an-automaton/A.hoa", Some((1, 1)), "expected \"HOA:\""),
        ("bad-set-index/A.hoa", Some((8, 11)), "acceptance set 1 is not declared"),
        ("bad-start-out-of-range/A.hoa", Some((3, 8)), "initial state 1 is out of range: \"States: 1\""),
        ("bad-truncated-in-label/B.hoa", Some((8, 7)), "inside a label, but found the end of the file"),
        ("bad-truncated-no-end/A.hoa", Some((8, 8)), "--END-- is missing"),
        ("bad-two-automata/A.hoa", Some((10, 1)), "a second automaton"),
        ("bad-var-map-line/A.hoa", Some((1, 1)), "VAR_MAP"),
        ("bad-version/A.hoa", Some((1, 6)), "unsupported format version v2"),
        ("hoa-header-unknown-upper/A.hoa", Some((5, 1)), "unknown header \"Negated\""),
    ];
    for (file, place, cause) in cases {
        let path = format!("fixtures/cases/{file}");
        let error = refusal(Automaton::from_path(&path));
        assert_eq!(error.origin.as_ref(), Some(&path));
        assert_eq!(error.position.as_ref().map(|at| (at.line, at.column)), place, "{error}");
        assert!(error.cause.contains(cause), "{error}");
    }
}

#[test]
fn malformed_hoa_is_refused() {
    let changes = [
        ("Start: 0", "Start: 0 States: 1 States: 1", "\"States:\" is given twice"),
        ("Start: 0", "name: \"x\" Start : 0", "expected a header"),
        ("Start: 0", "Start: 0 1", "expected a header"),
        ("Start: 0", "Alias: @a 0 Alias: @a 1", "@a is defined twice"),
        ("Start: 0", "Alias: @a !@a", "@a is undefined"),
        ("Start: 0", "Alias: @a 2", "proposition 2 is not declared"),
        ("Start: 0", "States: 0", "state 0 is out of range"),
        ("Start: 0", "States: 4294967296", "above the limit"),
        ("Start: 0", "/* /* */", "inside the comment"),
        ("\"q\"", "\"q", "inside the string"),
        ("AP: 2", "AP: 1000001", "above the limit of 1000000"),
        ("2 Inf(0)", "100001 t", "above the limit of 100000"),
        ("Inf(0)", "!Inf(0)", "expected `Inf`, `Fin`, `t` or `f`"),
        ("Inf(0)", "Fin(!2)", "acceptance set 2 is not declared"),
        ("--BODY--", "", "--BODY-- is missing"),
        ("State: 0", "State: 0 State: 0", "listed twice"),
        ("State: 0", "State: 5 State: 0 State: 5", "listed twice"),
        ("State: 0", "State: [t] 0", "when its state has one"),
        ("State: 0", "", "expected \"State:\""),
        ("[0] 0", "[0] 0 0", "both labelled and unlabelled"),
        ("[0] 0", "0 0 0 [0] 0", "both labelled and unlabelled"),
        ("[0] 0", "0 0 0 0 0", "5 unlabelled edges, but needs 4"),
        ("[0]", "[(0]", "`)` inside a label"),
        ("[0]", "[0)]", "`]` inside a label"),
        ("[0]", "[]", "the label is empty"),
        ("[0]", "[0&]", "inside a label"),
        ("[0]", "[0&!10]", "proposition 10 is not declared"),
        ("[0]", "[true]", "found `true`"),
        ("--END--", "--END-- 0", "more text after --END--"),
    ];
    for (old, new, cause) in changes {
        assert_refused(ONE_LOOP.replace(old, new), cause);
    }
}

#[test]
fn malformed_ba_is_refused() {
    let lines = [
        ("b,[0]", "no `->`"),
        (",[0]->[0]", "no letter"),
        ("b, ->[0]", "source state is missing"),
        ("b,c,[0]->[0]", "cannot contain"),
        ("b,[0]->[0]->[0]", "cannot contain"),
        ("b,[0]->[0],[1]", "cannot contain"),
    ];
    for (line, cause) in lines {
        assert_refused(format!("[0]\na,[0]->[0]\n{line}\n"), cause);
    }
}

#[test]
fn every_truncation_of_hoa_is_an_error() {
    for file in good_files().into_iter().filter(|file| file.extension().is_some_and(|suffix| suffix == "hoa")) {
        let bytes = fs::read(&file).unwrap();
        for end in 0..bytes.trim_ascii_end().len() {
            assert!(read(&bytes[..end], "cut.ba").is_err(), "{} cut at {end}", file.display());
        }
    }
}

#[test]
fn every_truncation_of_gzip_is_an_error() {
    let packed = gzip(b"[0]\na,[0]->[0]\nb,[0]->[0]\n[0]\n");
    assert_eq!(read(&packed, "whole").unwrap().edge_count(), 2);
    (2..packed.len()).for_each(|end| assert_refused(&packed[..end], "cut short"));
}

#[test]
fn gzip_may_end_in_zeros_but_in_nothing_else() {
    let packed = [gzip(b"a,0->0\n"), gzip(b""), gzip(b"b,0->0\n")].concat();
    for zeros in [1, 9, 512] {
        let padded = [&packed[..], &vec![0; zeros]].concat();
        assert_eq!(read(&padded, "padded").unwrap().edge_count(), 2);
        assert_refused([padded, gzip(b"c,0->0\n")].concat(), "damaged");
    }
}

#[test]
fn bzip2_is_named_at_every_level() {
    for level in b'1'..=b'9' {
        for block in [&b"1AY&SY\x8f\xfe"[..], b"\x17rE8P\x90\0\0\0\0"] {
            assert_refused([b"BZh", &[level][..], block].concat(), "bunzip2");
        }
    }
}

#[test]
fn the_way_a_file_was_saved_does_not_matter() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let files = good_files().into_iter().map(|file| fs::read_to_string(file).unwrap());
    let scripts = ["状態\n行く,状態->Ж\n🙂,Ж->状態\nЖ\n".to_owned(), ONE_LOOP.replace('q', "温度")];
    for text in files.chain(scripts) {
        let text = text.replace(['\r', '\u{feff}'], "");
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let (head, tail) = text.as_bytes().split_at(text.len() / 2);
        let variants = [
            text.replace('\n', "\r").into_bytes(),
            text.replace('\n', " \t\n\n\t").into_bytes(),
            format!("\n \n{}", text.trim_end()).into_bytes(),
            format!("{text}\x1a").into_bytes(),
            utf16(&marked, u16::to_be_bytes),
            gzip(&utf16(&marked, u16::to_le_bytes)),
            [gzip(head), gzip(tail)].concat(),
            marked.into_bytes(),
        ];
        // HOA has no calls.
        let shown = |read: Automaton| match read.is_nested() {
            true => format!("{} states, {} edges", read.state_count(), read.edge_count()),
            false => as_hoa(&read),
        };
        let clean = shown(text.parse().unwrap());
        for (index, variant) in variants.iter().enumerate() {
            assert_eq!(shown(read(variant, "variant").unwrap()), clean, "variant {index} of\n{text}");
        }
    }
}

#[test]
fn an_unknown_encoding_passes_only_where_it_cannot_change_a_verdict() {
    let commented = [b"/* \xe9t\xe9 */ ", ONE_LOOP.as_bytes()].concat();
    assert_eq!(written(&read(commented, "x").unwrap()), written(&ONE_LOOP.parse().unwrap()));
    assert_eq!(read(b"% \xe9t\xe9\na,0->0\n", "x").unwrap().edge_count(), 1);
    assert_refused(b"0\n\xe9,0->0\n", "not valid UTF-8");
    assert_refused(b"a,\xe8->\xe9\n", "not valid UTF-8");
    assert_refused(b"\xff\xfea\0,\x000\0-\0>\x000\x001", "not valid UTF-16LE");
    assert_refused(b"a\0,\x000\0-\0>\x000\0", "UTF-16 without a byte order mark");
}

#[test]
fn other_formats_are_named() {
    let inputs: [(&[u8], &str); 8] = [
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n", "git lfs pull"),
        (b"<?xml version=\"1.0\"?>\n<svg/>", "no GOAL file"),
        (b"digraph {\n0 -> 0\n}", "Graphviz"),
        (b"\xfd7zXZ\0\0", "unxz"),
        (b"\xff\xfe\0\0H\0\0\0", "UTF-32"),
        (b"\x7fELF\x02\x01\x01\0\0\0\0\0", "binary data"),
        (b" \n% nothing\n", "holds no automaton"),
        (b"/* nothing */", "holds no automaton"),
    ];
    inputs.iter().for_each(|(bytes, what)| assert_refused(bytes, what));
    assert_refused(gzip(&gzip(ONE_LOOP.as_bytes())), "gzipped twice");
    assert!(refusal(Automaton::from_path("fixtures")).cause.contains("directory"));
    assert!(refusal(Automaton::from_path("fixtures/absent")).cause.contains("no such file"));
    assert!(refusal(Automaton::read(io::repeat(0), "zeros", &Budget::new())).cause.contains("binary data"));
}

#[test]
fn stray_text_is_not_an_empty_automaton() {
    let after_a_title = format!("title\n{}", ONE_LOOP.replace("State: 0", "State: 0 \"a,b->c\""));
    for text in ["Segmentation fault", "limit=1", "HO", "HOA v1", "[core]\nbare = true", "{}", &after_a_title] {
        for origin in ["file", "file.hoa", "file.ba"] {
            assert!(refusal(read(text, origin)).cause.contains("expected \"HOA:\""), "{text} in {origin}");
        }
    }
    assert_refused("idle", "expected \"HOA:\"");
    for (text, origin) in [("[0]", "-"), ("q0\n", "-"), ("7", "file.hoa"), ("idle", "file.BA.gz")] {
        let automaton = read(text, origin).unwrap();
        assert_eq!((automaton.format(), automaton.state_count(), automaton.edge_count()), (Format::Ba, 1, 0));
    }
}

#[test]
fn no_indentation_lets_hoa_pass_as_ba() {
    for blank in ('\0'..='\u{3000}').filter(|c| c.is_whitespace()) {
        for keyword in ["HOA:", "--BODY--"] {
            assert_refused(format!("[0]\n{blank}{keyword}\nname: \"a,b->c\"\n"), "expected \"HOA:\"");
        }
    }
}

#[test]
fn every_symbol_that_is_read_can_be_written() {
    let mut accepted = 0;
    for odd in ('\0'..='\u{ffff}').filter(|&c| c <= '\u{a0}' || c.is_whitespace() || c == '\u{feff}') {
        for rest in ["x", "%", "HOA:", "--BODY--"] {
            for symbol in [format!("{odd}{rest}"), format!("x{odd}{rest}"), format!("{rest}{odd}")] {
                let Ok(automaton) = read(format!("[0]\n{symbol},[0]->[0]\n"), "A.ba") else { continue };
                assert_eq!(read(written(&automaton), "A.ba").unwrap().symbols(), automaton.symbols(), "{symbol:?}");
                accepted += 1;
            }
        }
    }
    assert!(accepted > 1000, "{accepted}");
}

#[test]
fn excerpts_are_short_and_cannot_steer_a_terminal() {
    let label = format!("/* {} \x1b[2J */ 0 & ? {}", "é".repeat(500), "x".repeat(500));
    let error = refusal(with_label(&label).parse());
    let at = error.position.as_ref().unwrap();
    assert_eq!((at.line, at.column), (7, 518));
    assert_eq!(at.excerpt.chars().nth(at.offset), Some('?'));
    assert!(at.excerpt.chars().count() < 140 && at.excerpt.contains("\\u{1b}[2J"));
    assert!(!refusal(with_label("\x1b").parse()).to_string().contains('\x1b'));
}

#[test]
fn labels_keep_their_structure() {
    let labels = [
        ("((0) & (!(1)))", "0&!1"),
        ("!!0 & t", "0"),
        ("0 | 1 & !0 | f", "0|1&!0|f"),
        ("0 & (1 | !0) & 1", "0&(1|!0)&1"),
        ("!(0 & 1) & !t", "!(0&1)&!(t)"),
        ("!(!(0 | 1))", "0|1"),
    ];
    for (label, expected) in labels {
        assert_eq!(body(&with_label(label)), format!("State: 0; [{expected}] 0"));
    }
    assert_eq!(body(&with_label("/*]*/ 0] 0 [/*]*/ 1")), "State: 0; [0] 0; [1] 0");
    assert_eq!(
        body(&with_label("@a & !@b").replace("AP:", "Alias: @a !0 Alias: @b @a | 1 AP:")),
        "State: 0; [!0&!(!0|1)] 0"
    );
    assert_eq!(body(&ONE_LOOP.replace("[0] 0", "0 0 0 0")), "State: 0; [!0&!1] 0; [0&!1] 0; [!0&1] 0; [0&1] 0");
}

#[test]
fn marks_of_states_and_negated_sets_end_on_edges() {
    let text = ONE_LOOP.replace("State: 0\n[0] 0", "State: 0 {1} [0] 0 {0 0} [1] 0");
    assert_eq!(body(&text), "State: 0; [0] 0 {0 1}; [1] 0 {1}");
    let negated = text.replace("Inf(0)", "Inf(!0) & Fin(!1) | Fin(!0)");
    assert_eq!(body(&negated), "State: 0; [0] 0 {0 1}; [1] 0 {1 2}");
    assert!(written(&negated.parse().unwrap()).contains("Acceptance: 4 (Inf(2) & Fin(3)) | Fin(2)\n"));
}

#[test]
fn an_automaton_can_be_aborted_at_any_token() {
    for end in ONE_LOOP.match_indices([' ', '\n']).map(|(at, _)| at).filter(|&at| at < ONE_LOOP.len() - 1) {
        let aborted = format!("{} --ABORT--\n", &ONE_LOOP[..end]);
        assert_eq!(body(&format!("{aborted}{}{aborted}", with_label("1"))), "State: 0; [1] 0");
    }
}

#[test]
fn an_aborted_automaton_may_hold_anything() {
    for start in [
        "HOA: v1 Foo: 1",
        "HOA: v2",
        "HOA: v1 Start: 0&1 name: \"--END--\" /* HOA: */",
        "HOA: v1 Acceptance: 0 t --BODY-- State: 0 [t] 0&1 [7 é] 0",
    ] {
        let aborted = format!("{start} --ABORT--\n");
        assert_eq!(body(&format!("{aborted}{}{aborted}", with_label("1"))), "State: 0; [1] 0");
    }
    // None of these aborts the automaton that has the fault.
    for rest in ["\"--ABORT--\"", "/* --ABORT-- */", "--BODY-- --END-- --ABORT--", "HOA: v1 --ABORT--"] {
        assert_refused(format!("HOA: v1 Foo: 1 {rest}\n{ONE_LOOP}"), "Foo");
    }
}

#[test]
fn state_numbers_can_be_huge_and_sparse() {
    let declared = "HOA: v1 States: 2000000000 Acceptance: 0 t --BODY-- --END--";
    assert_eq!(declared.parse::<Automaton>().unwrap().state_count(), 0);
    let sparse =
        "HOA: v1 Start: 4294967295 Acceptance: 0 t --BODY-- State: 0 [t] 9 State: 4294967295 \"x\" [t] 0 --END--";
    assert_eq!(body(sparse), "State: 0; [t] 2; State: 1 \"x\"; [t] 0; State: 2");
    assert!(written(&sparse.parse().unwrap()).contains("Start: 1\n"));
}

#[test]
fn deep_formulas_need_no_stack() {
    let nested = |open: &str, inner: &str, depth| format!("{}{inner}{}", open.repeat(depth), ")".repeat(depth));
    assert_eq!(body(&with_label(&nested("(", "0", 1_000_000))), "State: 0; [0] 0");
    assert_eq!(body(&with_label(&nested("!(", "0|1", 1_000_001))), "State: 0; [!(0|1)] 0");
    assert_eq!(body(&with_label(&format!("{}0", "!".repeat(1_000_001)))), "State: 0; [!0] 0");
    let alternating = nested("0|1&(", "0|1", 200_000);
    assert_eq!(body(&with_label(&alternating)), format!("State: 0; [{alternating}] 0"));
    let condition = ONE_LOOP.replace("Inf(0)", &nested("(", "Fin(1)", 1_000_000));
    assert!(written(&condition.parse().unwrap()).contains("Acceptance: 2 Fin(1)\n"));
    assert_refused(with_label(&"(".repeat(10_000_001)), "nest deeper than the limit");
}

#[test]
fn aliases_that_double_stay_shared() {
    let aliases: String = (1..=80).map(|n| format!("Alias: @{n} @{0} & @{0}\n", n - 1)).collect();
    let text = with_label("@80").replace("AP:", &format!("Alias: @0 0\n{aliases}AP:"));
    let again = written(&text.parse().unwrap());
    assert!(again.len() < 20_000);
    assert_eq!(again.parse::<Automaton>().unwrap().edge_count(), 1);
}

#[test]
fn a_gzip_bomb_is_refused() {
    let bomb = gzip(&[b' '; 1 << 20]).repeat(4096);
    assert_refused(bomb, "expands beyond the limit");
}

#[test]
fn an_oversized_file_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    assert!(refusal(Automaton::from_path(file.path())).cause.contains("limit of 1 GiB"));
}

#[test]
fn the_budget_holds_while_reading() {
    let stopped = |reader: &mut dyn Read, budget: Budget| match Automaton::read(reader, "input", &budget) {
        Err(Error::Stopped(reason)) => reason,
        other => panic!("{other:?}"),
    };
    assert_eq!(stopped(&mut ONE_LOOP.as_bytes(), Budget::new().with_timeout(Duration::ZERO)), Reason::Timeout);
    if cfg!(target_os = "linux") {
        assert_eq!(stopped(&mut io::repeat(b' '), Budget::new().with_memory(20 << 20)), Reason::Memory);
    }
}
