//! Certificates that `incl` has written, which every later checker must accept.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::meter::Meter;
use crate::text::unpack;

/// The text of each certificate in the list, once it is verified with the claim and the automata that stand beside it.
fn verified() -> Vec<String> {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures");
    let read = |name: &str| fs::read(fixtures.join(name)).unwrap_or_else(|error| panic!("{name}: {error}"));
    let list = String::from_utf8(read("certificates/list.tsv")).unwrap();
    assert_eq!(list.lines().count() + 2, fs::read_dir(fixtures.join("certificates")).unwrap().count());
    let verify = |line: &str| {
        let [name, claim, automata @ ..] = &Vec::from_iter(line.split('\t'))[..] else { panic!("{line}") };
        let (certificate, bytes) =
            (read(&format!("certificates/{name}")), Vec::from_iter(automata.iter().map(|name| read(name))));
        let files = Vec::from_iter(automata.iter().copied().zip(bytes.iter().map(Vec::as_slice)));
        let found = crate::verify(&certificate, &files, || false).map(|claim| claim.to_string());
        assert_eq!(found.as_deref(), Ok(*claim), "{name}");
        String::from_utf8(unpack(&certificate, Meter::default()).unwrap().into()).unwrap()
    };
    list.lines().map(verify).collect()
}

#[test]
fn a_stored_certificate_of_each_kind_verifies() {
    let texts = verified();
    let lines = Vec::from_iter(texts.iter().flat_map(|text| text.lines()));
    assert_eq!(BTreeSet::from_iter(lines.iter().filter(|line| line.starts_with("claim "))).len(), 10);
    for (keyword, part) in [
        ("accepted-by", "B1"),
        ("automaton", "X1"),
        ("link", " B1 B2"),
        ("link", " all "),
        ("formula", " if "),
        ("formula", " or "),
        ("name", "\\"),
        ("slot", " run "),
        ("slot", " breakpoint 0 "),
        ("slot", "!"),
        ("set", ":"),
        ("config", "/"),
        ("step", "="),
    ] {
        assert!(lines.iter().any(|line| line.starts_with(keyword) && line.contains(part)), "{keyword} with {part:?}");
    }
}
