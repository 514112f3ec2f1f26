//! HOA and `.ba`: the meaning of what is read, and what is refused.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::model::{Acceptance, Alphabet, Edge, Model, bits, joined};
use super::prover::Prover;
use super::{certificate, export, gzip, outcome, verify};
use crate::automaton::Automaton;
use crate::diagram::TRUE;
use crate::formula::{Condition, LACKING, Op};
use crate::{Error, files, labels::Labels};

fn acceptance(condition: &Condition, gate: usize) -> Acceptance {
    let (op, operands) = &condition.gates.0[gate];
    let operands = operands.iter().map(|&operand| acceptance(condition, operand)).collect();
    match *op {
        Op::Inf(colour) => Acceptance::Inf(((colour % LACKING) as u32, colour >= LACKING)),
        Op::Fin(colour) => Acceptance::Fin(((colour % LACKING) as u32, colour >= LACKING)),
        Op::And => Acceptance::All(operands),
        _ => Acceptance::Any(operands),
    }
}

/// What the checker has read, over all symbols or over the propositions that the labels use.
fn models(files: &[(&str, &[u8])]) -> Result<(Alphabet, Vec<Model>), Error> {
    let letters = &mut Labels::default();
    let file = |&(name, bytes)| files::File { role: String::new(), name, bytes, conversion: None };
    let automata = files::read(&Vec::from_iter(files.iter().map(file)), &Default::default(), 1, 0, letters)?.automata;
    let edges = |automaton: &Automaton| Vec::from_iter((0..128).flat_map(|state| automaton.leaving(state).to_vec()));
    automata.iter().flat_map(edges).try_for_each(|edge| letters.diagram(edge.label, None).map(drop))?;
    let used =
        Vec::from_iter(BTreeSet::from_iter(letters.order.iter().copied().chain(0..letters.symbols.unwrap_or(0))));
    let names = used.iter().map(|&name| letters.names[name].clone()).collect();
    let alphabet = Alphabet { names, has_symbols: letters.symbols.is_some() };
    let valuation = |letter| bits(alphabet.true_names(letter)).map(|at| used[at]).collect();
    letters.valuations = (0..alphabet.letters()).map(valuation).collect();
    let models = automata[..files.len()].iter().map(|automaton| {
        let edges = edges(automaton).into_iter().map(|edge| {
            let reads = |letter: &usize| letters.diagram(edge.label, Some(*letter)).unwrap() == TRUE;
            let read = (0..alphabet.letters()).filter(reads).map(|letter| 1 << letter).sum();
            let colours = letters.colours[edge.colours].iter().map(|colour| 1 << colour).sum();
            Edge { source: edge.source, letters: read, target: edge.target, colours }
        });
        let initial = automaton.initial.iter().map(|state| 1 << state).sum();
        Model {
            initial,
            edges: edges.collect(),
            acceptance: acceptance(&automaton.condition, automaton.condition.root),
        }
    });
    let models = models.collect();
    Ok((alphabet, models))
}

fn certificate_of(prover: &Prover) -> String {
    format!("incl-certificate 1\nclaim included\n{}end", prover.text)
}

/// Exports a proof that the file is included in itself, which only a checker that reads the same edges accepts.
/// A file that is refused gets an empty proof, which is `invalid` to a checker that reads the file.
fn export_reading(name: &str, bytes: &[u8]) {
    if export::directory().is_none() || bytes.contains(&0) {
        return;
    }
    let twice = [(name, bytes); 2];
    let text = match models(&twice) {
        Ok((alphabet, _)) if alphabet.letters() == 0 => return,
        Ok((alphabet, models)) => {
            let mut prover = Prover::new(&alphabet);
            prover.prove("included", &models).unwrap();
            certificate_of(&prover)
        }
        Err(_) => certificate("included", "goal A in B1"),
    };
    drop(export::verify(text.as_bytes(), &twice));
}

/// The names, the initial states, and the edges as `source[letters]target{colours}`.
fn meaning(bytes: impl AsRef<[u8]>) -> String {
    export_reading("file", bytes.as_ref());
    let (alphabet, models) = models(&[("file", bytes.as_ref())]).unwrap();
    let set = |set| joined(bits(set), ",");
    let edges = models[0]
        .edges
        .iter()
        .map(|it| format!("{}[{}]{}{{{}}}", it.source, set(it.letters), it.target, set(it.colours)));
    format!("{}; {}; {}", alphabet.names.join(","), set(models[0].initial), joined(edges, " "))
}

#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, cause: &str) {
    export_reading(name, bytes.as_ref());
    match models(&[(name, bytes.as_ref())]) {
        Err(Error::BadInput(message)) => {
            assert!(message.starts_with(name) && message.contains(cause), "{message}\nlacks: {cause}")
        }
        other => panic!("{}: {other:?}", String::from_utf8_lossy(bytes.as_ref())),
    }
}

/// The folders of the cases that have a pair in HOA or `.ba`, each with its two files.
fn fixtures() -> Vec<(PathBuf, Vec<PathBuf>)> {
    let entries = |folder: &Path| BTreeSet::from_iter(fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()));
    let starts = |path: &Path, starts: &[&str]| {
        starts.iter().any(|it| path.file_name().unwrap().to_str().unwrap().starts_with(it))
    };
    let cases = entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/cases")).into_iter();
    let cases = cases.filter(|case| starts(case, &["acc-", "alg-", "ba-", "bad-", "hoa-"]));
    cases
        .map(|case| (case.clone(), entries(&case).into_iter().filter(|file| starts(file, &["A.", "B."])).collect()))
        .collect()
}

fn is_refused(case: &Path) -> bool {
    fs::read_to_string(case.join("expect")).unwrap().starts_with("error")
        || case.to_str().unwrap().contains("hoa-universal-")
}

#[test]
fn each_case_has_a_proof_exactly_if_it_is_included() {
    assert!(fixtures().len() > 90);
    for (case, paths) in fixtures() {
        let contents = Vec::from_iter(paths.iter().map(|path| fs::read(path).unwrap()));
        let files =
            Vec::from_iter(paths.iter().zip(&contents).map(|(path, bytes)| (path.to_str().unwrap(), &bytes[..])));
        let found = models(&files).and_then(|(alphabet, models)| {
            let mut prover = Prover::new(&alphabet);
            prover.prove("included", &models).unwrap();
            export::verify(certificate_of(&prover).as_bytes(), &files)
        });
        let is_included = fs::read_to_string(case.join("expect")).unwrap().starts_with("included");
        let expected = [(is_refused(&case), "bad input"), (is_included, "verified"), (true, "cycle")];
        assert_eq!(outcome(found), expected.iter().find(|it| it.0).unwrap().1, "{case:?}");
    }
}

const LOOP: &str = "HOA: v1\nStart: 0\nAP: 2 \"p\" \"q\"\nAcceptance: 2 Inf(0)\n--BODY--\nState: 0\n[0] 0\n--END--\n";

#[test]
fn the_way_a_file_was_saved_does_not_matter() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(unit));
    let files = fixtures().into_iter().filter(|case| !is_refused(&case.0)).flat_map(|case| case.1);
    let scripts = ["状態\n行く,状態->Ж\n一,Ж->状態\nЖ\n".to_owned(), LOOP.replace("\"p", "\"温度")];
    for text in files.map(|file| fs::read_to_string(file).unwrap()).chain(scripts) {
        let text = text.replace(['\r', '\u{feff}'], "");
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let (head, tail) = text.as_bytes().split_at(text.len() / 2);
        let variants = [
            text.replace('\n', "\r").into_bytes(),
            text.replace('\n', " \t\n\n\u{a0}").into_bytes(),
            format!("\n \n{}\x1a", text.trim_end()).into_bytes(),
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            utf16(&marked, u16::to_be_bytes),
            gzip(&utf16(&marked, u16::to_le_bytes)),
            [gzip(head), gzip(b""), gzip(tail), vec![0; 9]].concat(),
            marked.into_bytes(),
        ];
        let clean = meaning(&text);
        variants
            .iter()
            .enumerate()
            .for_each(|(at, variant)| assert_eq!(meaning(variant), clean, "variant {at} of\n{text}"));
    }
    assert_eq!(meaning(LOOP.replace("\"p\"", "\"p\r\n\r\\n\"")), "p\n\nn; 0; 0[1]0{}");
    assert_eq!(models(&[("一.ba", b"\xff\xfe\x01\x4e")]).unwrap().1[0].initial, 1);
}

#[test]
fn an_unknown_encoding_passes_only_where_it_cannot_matter() {
    assert_eq!(meaning(b"\xe9\na,\xe8->\xe9\n"), "a; 0; 1[0]0{0}");
    assert_refused("x", b"0\n\xe9,0->0\n", "x:2: expected a name in UTF-8");
    assert_refused("x", b"\xc3\xa9\na,\xe9->\xe9\n", "UTF-8 is damaged");
    assert_refused("x", b"\xff\xfe[\x000\x00]\x00\n", "damaged UTF-16");
    assert_refused("x", b"\xff\xfe\0\0[\0\0\0]\0\0\0", "binary data");
    assert_refused("x", b"a,0->0\n\0", "binary data");
    assert_refused("x", b"(\xb5/\xfd\x04\na,0->0", "binary data");
    for more in [&b"\0\0b,0->0"[..], &gzip(b"b,0->0")[..12], b"\x1f"] {
        assert_refused("x", [&gzip(b"a,0->0\n"), more].concat(), "cut short or damaged");
    }
    assert_refused("x.ba", gzip(&gzip(b"a,0->0")), "binary data");
    assert!(models(&[("A", "é,0->0".as_bytes()), ("B", b"\xe9,0->0")]).is_err());
    let named = certificate("disjoint", "name 0 \"é\"");
    assert_eq!(outcome(verify(&named, &["é,0->0".as_bytes(), b"a,\xe9->\xe9"])), "verified");
}

#[test]
fn hoa_means_what_it_says() {
    let changes = [
        ("v1", "v1.0", "p; 0; 0[1]0{}"),
        ("[0]", "[!0&1 | 0&!1]", "p,q; 0; 0[1,2]0{}"),
        ("[0]", "[0 | 1 & !0 & f]", "p,q; 0; 0[1,3]0{}"),
        ("[0]", "[!(0 | !(1)) | !!!t]", "p,q; 0; 0[2]0{}"),
        ("[0]", "[(0 | 1) & (!0 | !1) & !!0]", "p,q; 0; 0[1]0{}"),
        ("[0]", "[/*]*/ 0] 1 [/*]*/ 1]", "p,q; 0; 0[2,3]0{} 0[1,3]1{}"),
        ("[0] 0", "[0] 0 /* /*/ */ [1] 1 */ /*/ [1] 2 \" */ [0] 3", "p; 0; 0[1]0{} 0[1]3{}"),
        ("[0]", "[0/**/&1] 1 [0] 2 [0/**/&!1]", "p,q; 0; 0[1]0{} 0[3]1{} 0[1,3]2{}"),
        ("[0] 0", "[0] 0 [1] 0", "p,q; 0; 0[1,2,3]0{}"),
        ("[0] 0", "0 1 2 3 State: 1 3 2 1 1", "p,q; 0; 0[0]0{} 0[1]1{} 0[2]2{} 0[3]3{} 1[2,3]1{} 1[1]2{} 1[0]3{}"),
        ("0\n[0] 0", "[1] 0 \"/* --END-- \\\" [0] 5\" 1 2", "q; 0; 0[1]1{} 0[1]2{}"),
        ("0\n[0] 0", "0 {1} [0] 0 {0 0} [0] 1 State: 1 [0] 1 {}", "p; 0; 0[1]0{0,1} 0[1]1{1} 1[1]1{}"),
        ("Start: 0", "Start: 2 start: 3 x.y: 1.5 !a \"Start: 4\" _z: Start: 1 States: 3", "p; 1,2; 0[1]0{}"),
    ];
    for (old, new, expected) in changes {
        assert_eq!(meaning(LOOP.replace(old, new)), expected, "{new}");
    }
    let aliased = LOOP.replace("[0]", "[@a & @0]").replace("AP:", "Alias: @a !0 Alias: @0 !@a | 1 AP:");
    assert_eq!(meaning(aliased), "p,q; 0; 0[2]0{}");
    let symbols = LOOP.replace("AP: 2", "Alphabet: 3 \"o\"");
    assert_eq!(meaning(symbols.replace("[0] 0", "[!0] 0 [0&2] 1 [0|2] 2")), "o,p,q; 0; 0[1,2]0{} 0[]1{} 0[0,2]2{}");
    assert_eq!(meaning(symbols.replace("[0] 0", "5 4 3")), "o,p,q; 0; 0[2]3{} 0[1]4{} 0[0]5{}");
}

#[test]
fn an_automaton_can_be_aborted_at_any_token() {
    let other = LOOP.replace("AP: 2", "Foo: ? Alphabet: 3 \"o\"");
    for text in [&other, &other.replace("Foo: ?", "")] {
        for end in text.match_indices([' ', '\n']).map(|it| it.0).filter(|&at| at < text.len() - 1).chain([0]) {
            let aborted = format!("{} --ABORT--\n", &text[..end]);
            assert_eq!(meaning(format!("{aborted}{}{aborted}", LOOP.replace("AP", "Alphabet"))), "p,q; 0; 0[0]0{}");
        }
    }
}

#[test]
fn malformed_hoa_is_refused() {
    let changes = [
        ("v1", "v1.2", "x:1: expected the version"),
        ("Start: 0", "States: 1 States: 1", "not given yet"),
        ("Start: 0", "Acceptance: 0 t", "not given yet"),
        ("Start: 0", "Alphabet: 0", "not given yet"),
        ("Start: 0", "Foo: 0", "not given yet"),
        ("Start: 0", "foo", "not given yet"),
        ("Start: 0", "foo: ?", "not given yet"),
        ("Start: 0", "name: \"x\" Start; 0", "not given yet"),
        ("Start: 0", "Start: 0 1", "x:2: expected a header item"),
        ("Start: 0", "Start: 0&0", "universal branching"),
        ("Start: 0", "Start: 1 States: 1", "x:2: expected a state below 1"),
        ("Start: 0", "States: 0", "x:6: expected a state below 0"),
        ("Start: 0", "Alias: @a 0 Alias: @a 1", "not defined yet"),
        ("Start: 0", "Alias: a 0", "not defined yet"),
        ("Start: 0", "Alias: @a !@a", "a known alias"),
        ("Start: 0", "/* /* */", "found \"/\""),
        ("\"q\"", "\"q", "another name"),
        ("\"q\"", "\"p\"", "not declared yet"),
        ("\"q\"", "\"q\" \"r\"", "not given yet"),
        ("AP: 2", "AP: 1000001", "below 1000001"),
        ("Acceptance: 2 Inf(0)", "", "is missing"),
        ("2 Inf(0)", "100001 t", "below 100001"),
        ("Inf(0)", "!Inf(0)", "`Inf`, `Fin`"),
        ("Inf(0)", "Fin(!2)", "a colour below 2"),
        ("Inf(0)", "Inf 0)", "`(`"),
        ("Inf(0)", "Inf(0", "`)`"),
        ("State: 0", "State: 5 State: 0 State: 5", "listed twice"),
        ("State: 0", "State: [t] 0", "so has its state"),
        ("State: 0", "", "`--END--`"),
        ("[0] 0", "[0] 0 0 0 0 0", "one for each letter"),
        ("[0] 0", "0 0 0 [0] 0", "one for each letter"),
        ("[0] 0", "0", "one for each letter"),
        ("[0] 0", "[0] 0&1", "x:7: universal branching"),
        ("[0] 0", "[0] 0 {2}", "a colour below 2"),
        ("[0] 0", "[0] 4294967296", "a state"),
        ("[0]", "[(0]", "`)`"),
        ("[0]", "[0)]", "`]`"),
        ("[0]", "[]", "a number below 2"),
        ("[0]", "[2]", "a number below 2"),
        ("--END--", "--END-- 0 --ABORT--", "the end of the file"),
        ("--END--", "--END-- /*", "the end of the file"),
        ("--END--", "? --END-- --ABORT--", "`--END--`"),
        ("--END--", &format!("HOA: v1 --ABORT-- {LOOP}"), "`--END--`"),
        ("--END--", "--ABORT--", "expected `HOA:`"),
        ("--END--", &format!("--END-- {LOOP}"), "a second automaton"),
    ];
    changes.iter().for_each(|(old, new, cause)| assert_refused("x", LOOP.replace(old, new), cause));
    (0..LOOP.len() - 1).for_each(|end| assert_refused("x.hoa", &LOOP[..end], ""));
}

#[test]
fn states_of_ba_are_numbered_by_their_first_mention() {
    assert_eq!(meaning("z\ny\n a , x -> w \n % a,b->c\nv\nb,z->u\nx\n"), "a,b; 0,1; 0[1]5{} 2[0]3{0}");
    assert_eq!(meaning("a,1->0\nb,0-->>1"), "a,b; 0; 0[0]1{0} 2[1]3{0}");
}

#[test]
fn stray_text_is_not_an_automaton() {
    for line in ["b,[0]", ",0->0", "b, ->0", "b,0->", "b,c,0->0", "b,0->0->0", "b,0->0,1", "0->1", "a->b,0->0"] {
        assert_refused("x", format!("a,0->0\n{line}\n"), "x:2: expected HOA, or `.ba`");
    }
    let foreign =
        ["title\n\u{a0}HOA: v1 name: \"a,b->c\"", "never { /* a, b -> c */\n}", "<?xml?>\n<a,b->c/>", "1 1\n0 1 -1\n"];
    for text in ["Segmentation fault", "limit=1", "[core]\nbare = true", "{}", "[a", "a]", "[\"json\"]", "a-b"]
        .iter()
        .chain(&foreign)
    {
        ["x", "x.ba"].into_iter().for_each(|name| assert_refused(name, text, "expected HOA, or `.ba`"));
    }
    ["idle", "q", "ab7", "7q"].into_iter().for_each(|text| assert_refused("x.hoa", text, "expected HOA, or `.ba`"));
    ["", " \n% nothing\n"].into_iter().for_each(|text| assert_refused("x.ba", text, "holds no automaton"));
    for (name, text) in [("-", "[0 1]"), ("-", "q7"), ("x.hoa", "70"), ("x.BA.gz", "idle_1")] {
        assert_eq!(models(&[(name, text.as_bytes())]).unwrap().1[0].initial, 1);
    }
}

#[test]
fn huge_numbers_and_deep_formulas_cost_no_more_than_their_text() {
    let nested = |open: &str, inner: &str| format!("{}{inner}{}", open.repeat(100_000), ")".repeat(100_000));
    let aliases = joined((1..80).map(|at| format!("Alias: @{at} @{0} & !!@{0}", at - 1)), " ");
    let (condition, label) = (nested("Fin(0) | Inf(1) & (", "t"), nested("!(f | ", "@79"));
    let file = format!(
        "HOA: v1 Start: 4294967295 AP: 1 \"p\" Alias: @0 0 {aliases} Acceptance: 2 {condition} --BODY-- \
         State: 4294967295 [{label}] 4294967295 --END--"
    );
    let lasso = certificate("not empty", "name 0 \"p\"; colours 0; letter 0 0; cycle 0; run-cycle 4294967295/0");
    assert_eq!(outcome(verify(&lasso, &[&file])), "verified");
    assert_eq!(outcome(verify(&certificate("disjoint", ""), &[&file, &file])), "claim");
    assert_refused("x", LOOP.replace("[0]", &format!("[{}", "(".repeat(10_000_001))), "nest deeper than the limit");
}
