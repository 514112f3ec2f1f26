//! The complement, whole and lazy, and inspection, against the naive reference.

mod inspection;
mod lazy;
mod read_back;
mod whole;

use crate::support::Model;
use incl::{Automaton, Budget, Nac, Options, Strategy};

const STRATEGIES: [Option<Strategy>; 4] =
    [None, Some(Strategy::Synchronous), Some(Strategy::RoundRobin), Some(Strategy::Postponed)];
const NACS: [Option<Nac>; 4] = [None, Some(Nac::Det), Some(Nac::Rank), Some(Nac::Tuple)];

fn parsed(model: &Model) -> Automaton {
    model.text().parse().unwrap()
}

fn complement(automaton: &Automaton, options: &Options) -> Automaton {
    incl::complement_with(automaton, options, &Budget::new()).unwrap().automaton
}

fn hoa(automaton: &Automaton) -> String {
    let mut text = Vec::new();
    automaton.write_hoa(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

/// The constructions of the paper and nothing else.
fn as_defined() -> Options {
    let mut options = Options::default();
    options.reduce = false;
    options.simulation = false;
    options
}
