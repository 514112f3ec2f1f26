use std::cell::Cell;
use std::fs;
use std::io::{self, Read, Write};

use flate2::{Compression, write::GzEncoder};
use incl::{Automata, Automaton, Budget, Error};

use super::good_files;

fn named(name: &str) -> String {
    format!("HOA: v1\nname: \"{name}\"\nStart: 0\nAcceptance: 0 t\n--BODY--\nState: 0\n[t] 0\n--END--\n")
}

/// Gives its bytes in pieces of at most this size, and counts them.
struct Pieces<'a>(&'a [u8], u64, &'a Cell<usize>);

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(self.1).read(buffer).inspect(|count| self.2.set(self.2.get() + count))
    }
}

fn written(automaton: Automaton) -> String {
    let mut bytes = Vec::new();
    automaton.write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The name of each automaton, or the first line of its error.
fn names(text: &str) -> Vec<String> {
    let name = |read: Result<Automaton, Error>| match read {
        Ok(automaton) => automaton.name().unwrap().to_owned(),
        Err(error) => error.to_string().lines().next().unwrap().to_owned(),
    };
    let read =
        |piece| Automata::read(Pieces(text.as_bytes(), piece, &Cell::new(0)), "in", &Budget::new()).map(name).collect();
    let whole: Vec<String> = read(u64::MAX);
    assert_eq!(read(3), whole);
    whole
}

#[test]
fn formats_mix_in_one_stream_however_it_is_cut_and_encoded() {
    let files = good_files(&["never", "lbtt", "dstar"]).into_iter().map(|file| fs::read_to_string(file).unwrap());
    let texts: Vec<String> = files.flat_map(|text| [text, named("é🙂 --END--")]).collect();
    let expected: Vec<String> = texts.iter().map(|text| written(text.parse().unwrap())).collect();
    let text = texts.concat();
    let mut packed = GzEncoder::new(Vec::new(), Compression::default());
    packed.write_all(text.as_bytes()).unwrap();
    let utf16 = format!("\u{feff}{text}").replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [texts.join("\u{feff}").into_bytes(), packed.finish().unwrap(), utf16] {
        for piece in [1, 7, 100, u64::MAX] {
            let count = Cell::new(0);
            let automata = Automata::read(Pieces(&bytes, piece, &count), "in", &Budget::new());
            assert!(automata.map(|read| written(read.unwrap())).eq(expected.iter().cloned()), "{piece}");
        }
    }
}

#[test]
fn an_automaton_is_given_before_the_next_is_read() {
    let large = named("x").replace("[t] 0\n", &"[t] 0\n".repeat(100_000));
    let dstar = "DRA v2 explicit States: 1 Acceptance-Pairs: 0 Start: 0 AP: 0 --- State: 0 Acc-Sig: 0\n";
    for one in [&named("x"), "never { accept_all: skip }\n", "1 0\n0 1 -1\n0 t\n-1\n", dstar, &large] {
        let (text, count) = (one.repeat(3), Cell::new(0));
        let piece = if one.len() < 1000 { 1 } else { 1000 };
        for (place, read) in Automata::read(Pieces(text.as_bytes(), piece, &count), "in", &Budget::new()).enumerate() {
            assert!(read.is_ok() && count.get() < (place + 1) * one.len() + piece as usize, "{}", &one[..9]);
        }
    }
}

#[test]
fn a_fault_has_its_place_in_the_whole_input() {
    let faulty = named("b").replace("[t]", "[7]");
    let many = named("a").repeat(2000);
    assert!(names(&format!("{many}{faulty}"))[2000].starts_with("in:16007:2: proposition 7"));
    let column = many.len() + faulty.find('7').unwrap() + 1;
    assert!(names(&format!("{many}{faulty}").replace('\n', " "))[2000].starts_with(&format!("in:1:{column}:")));
}

#[test]
fn reading_goes_on_after_a_fault_only_where_no_automaton_can_be_lost() {
    let after = |faulty: &str| names(&[&named("a"), faulty, &named("c"), &named("d")].concat())[2..].join(" ");
    assert_eq!(after(&named("b").replace("[t]", "[7]")), "c d");
    for faulty in [&named("b").replace("\"b\"", "\"b"), &named("b").replace("--END--", ""), "never { }\n", "stray\n"] {
        assert_eq!(after(faulty), "", "{faulty}");
    }
}

#[test]
fn an_aborted_automaton_has_no_position() {
    let aborted = named("b").replace("END", "ABORT");
    assert_eq!(names(&[&*aborted, &named("a"), &aborted, &named("c"), &aborted].concat()), ["a", "c"]);
    assert!(names(&aborted)[0].contains("only automaton was aborted"));
    assert!(names(" /* */ ")[0].contains("holds no automaton"));
}

#[test]
fn one_automaton_is_chosen_by_position_or_name() {
    let text = ["a", "b", "1", "a"].map(named).concat();
    let choose = |choice| Automata::read(text.as_bytes(), "in", &Budget::new()).choose(choice);
    for (choice, name) in [("1", "a"), ("3", "1"), ("b", "b")] {
        let chosen = choose(choice).unwrap();
        assert_eq!((chosen.name(), chosen.origin()), (Some(name), &*format!("in#{choice}")));
    }
    let refusals = [
        ("a", "automata 1 and 4 are both named \"a\""),
        ("0", "no automaton 0: the file has 4 automata"),
        ("5", "no automaton 5"),
        ("c", "with \"a\", \"b\", \"1\", \"a\""),
    ];
    refusals
        .iter()
        .for_each(|(choice, cause)| assert!(choose(choice).unwrap_err().to_string().contains(cause), "{choice}"));
}
