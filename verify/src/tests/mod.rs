//! The tests, with a prover and a reference of their own.

mod cycles;
mod export;
mod extended;
mod format;
mod lassos;
mod model;
mod prover;
mod random;
mod readers;
mod reference;
mod stored;
mod traps;

use fastrand::Rng;

use crate::{Claim, Error};

/// One seeded generator per case, with its seed. `INCL_TEST_SCALE=100` runs a hundred times `usual` cases.
fn cases(usual: u64) -> impl Iterator<Item = (u64, Rng)> {
    let scale = std::env::var("INCL_TEST_SCALE").map_or(1, |scale| scale.parse().expect("a whole number"));
    (0..usual * scale).map(|seed| (seed, Rng::with_seed(seed)))
}

fn verify(certificate: &str, automata: &[impl AsRef<[u8]>]) -> Result<Claim, Error> {
    let files = Vec::from_iter(automata.iter().map(|text| ("file", text.as_ref())));
    export::verify(certificate.as_bytes(), &files)
}

/// A whole certificate, from a claim and lines that may be separated by `;`.
fn certificate(claim: &str, lines: &str) -> String {
    format!("incl-certificate 1\nclaim {claim}\n{}\nend\n", lines.replace(';', "\n"))
}

/// `verified`, the broken rule, or `bad input`.
fn outcome<T>(result: Result<T, Error>) -> &'static str {
    match result {
        Ok(_) => "verified",
        Err(Error::Invalid(flaw)) => flaw.rule,
        Err(Error::BadInput(_) | Error::BadAutomaton(_)) => "bad input",
        Err(Error::TooLarge(_)) => "too large",
        Err(Error::Stopped) => "stopped",
    }
}

/// An automaton over the symbols a, b and c, with the initial state 0. `0a1` is an edge, `0a*1` one with the colour 0,
/// and `0a+1` one with the colour 1. The condition follows a `|`, and is `Inf(0)` without one.
fn short(text: &str) -> String {
    let (edges, condition) = text.split_once('|').unwrap_or((text, "Inf(0)"));
    let mut hoa = format!("HOA: v1.1 Start: 0 Alphabet: 3 \"a\" \"b\" \"c\" Acceptance: 2 {condition} --BODY--");
    for state in '0'..='9' {
        hoa += &format!("\nState: {state}");
        for edge in edges.split_whitespace().filter(|edge| edge.starts_with(state)) {
            let colours = [("*", "0"), ("+", "1")].map(|(sign, colour)| if edge.contains(sign) { colour } else { "" });
            hoa += &format!(" [{}] {} {{{}}}", edge.as_bytes()[1] - b'a', &edge[edge.len() - 1..], colours.join(" "));
        }
    }
    hoa + " --END--"
}

/// The formulas 0 to 2 are a, b and c, 3 is `a or b`, 4 is true, and 5 is false. The colours 0 to 3 are {}, {0}, {1}
/// and {0, 1}.
const TABLES: &str = "name 0 \"a\"; name 1 \"b\"; name 2 \"c\"; formula 0 name 0; formula 1 name 1; formula 2 name 2; \
    formula 3 or 0 1; formula 4 and; formula 5 or; colours 0; colours 1 0; colours 2 1; colours 3 1 0";

/// The outcome for `lines` after the `TABLES`, and automata that are `short`.
fn judge(claim: &str, automata: &[&str], lines: &str) -> &'static str {
    let automata = Vec::from_iter(automata.iter().map(|text| short(text)));
    outcome(verify(&certificate(claim, &format!("{TABLES}; {lines}")), &automata))
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}
