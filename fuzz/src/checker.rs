//! What the targets for `incl-verify` check beyond the absence of panics.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};

use incl::{Automaton, Format};
use incl_verify::{Claim, Error};

/// The checker's answer, within a fixed amount of work. A message must be safe for a terminal.
pub fn verify(certificate: &[u8], automata: &[(&str, &[u8])]) -> Result<Claim, Error> {
    let mut polls = 0..1000;
    incl_verify::verify(certificate, automata, || polls.next().is_none())
        .inspect_err(|error| assert!(!error.to_string().contains(char::is_control), "{error:?}"))
}

/// If `incl` and the checker both read the file, they must agree on some words that its bytes select.
pub fn compare_readers(name: &str, bytes: &[u8]) {
    let alone = verify(b"incl-certificate 1\nclaim disjoint\nend", &[(name, bytes), (name, bytes)]);
    let Ok(automaton) = Automaton::read(bytes, name, &crate::budget()) else { return };
    let has_symbols = automaton.format() == Format::Ba || !automaton.symbols().is_empty();
    let names = if has_symbols { automaton.symbols() } else { automaton.propositions() };
    if !matches!(alone, Ok(_) | Err(Error::Invalid(_))) || (has_symbols && names.is_empty()) {
        return;
    }
    let quoted = |name: &String| format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""));
    let mut hasher = DefaultHasher::new();
    let mut random = |limit: usize| {
        bytes.hash(&mut hasher);
        hasher.finish() as usize % limit
    };
    for length in 1..5 {
        let (mut certificate, mut letters) = (String::from("incl-certificate 1\nclaim not universal\n"), Vec::new());
        for (number, name) in names.iter().enumerate() {
            writeln!(certificate, "name {number} \"{}\"", name.escape_unicode()).unwrap();
        }
        for letter in 0..length {
            let (symbol, values) = (random(names.len().max(1)), random(usize::MAX));
            let holds = |at: &usize| if has_symbols { *at == symbol } else { values >> (at % 61) & 1 == 1 };
            let true_names = String::from_iter((0..names.len()).filter(holds).map(|at| format!(" {at}")));
            let part = if letter < length / 2 { "prefix" } else { "cycle" };
            writeln!(certificate, "letter {letter}{true_names}\n{part} {letter}").unwrap();
            let literal = |at| format!(" & {}{}", if holds(&at) { "" } else { "!" }, quoted(&names[at]));
            letters.push(match has_symbols {
                true => quoted(&names[symbol]),
                false => format!("1{}", String::from_iter((0..names.len()).map(literal))),
            });
        }
        let prefix = String::from_iter(letters[..length / 2].iter().map(|letter| format!("{letter}; ")));
        let word = format!("{prefix}cycle{{{}}}", letters[length / 2..].join("; "));
        let rejects = verify(format!("{certificate}end").as_bytes(), &[(name, bytes)]);
        if let (Ok(accepts), false) =
            (incl::accepts(&automaton, &word, &crate::budget()), rejects == Err(Error::Stopped))
        {
            assert_eq!(accepts, rejects.is_err(), "{word}: {rejects:?}");
            assert!(!accepts || alone.is_err(), "an automaton that accepts {word} is disjoint from itself");
        }
    }
}
