//! Names that are probably meant to be the same.

use foldhash::HashSet;

use super::Note;
use crate::automaton::{AlphabetKind, Automaton};
use crate::base::budget::{Budget, Meter};
use crate::base::error::Halt;

const MOST_NOTES: usize = 3;

/// About half a millisecond. Names that come in their thousands were not typed.
const FUEL: u64 = 100_000;

/// Compares the names of each operand with those of the first.
pub(crate) fn similar_names(operands: &[&Automaton], budget: &Budget) -> Vec<Note> {
    let (mut notes, Some((first, others))) = (Vec::new(), operands.split_first()) else { return Vec::new() };
    let search = |meter: &mut Meter| others.iter().try_for_each(|other| compare(first, other, &mut notes, meter));
    // What was found before a limit still holds.
    let _ = Meter::new(budget).with_fuel(FUEL, search);
    notes
}

fn names(automaton: &Automaton) -> &[String] {
    if automaton.alphabet_kind() == AlphabetKind::Symbols { automaton.symbols() } else { automaton.propositions() }
}

fn compare(first: &Automaton, other: &Automaton, notes: &mut Vec<Note>, meter: &mut Meter) -> Result<(), Halt> {
    meter.tick(10 * (names(first).len() + names(other).len()))?;
    let [in_first, in_other] = [first, other].map(|own| HashSet::from_iter(names(own)));
    // A formula may have a name both right and wrong. But `p` beside `q` is no slip, and neither is one symbol more.
    let may_be_shared = |name: &str| name.len() > 2 && first.alphabet_kind() == AlphabetKind::Propositions;
    for name in names(other).iter().filter(|name| !in_first.contains(name)) {
        meter.tick(names(first).len() * (4 + name.len()))?;
        let near = names(first).iter().filter(|known| are_similar(name, known));
        let near = near.filter(|known| !in_other.contains(known) || may_be_shared(known));
        if let Some(known) = near.min_by_key(|known| (!is_same_but_for_case(name, known), in_other.contains(known)))
            && notes.len() < MOST_NOTES
        {
            let origins = [other.origin.clone(), first.origin.clone()];
            notes.push(Note::SimilarNames { names: [name.clone(), known.clone()], origins });
        }
    }
    Ok(())
}

fn is_same_but_for_case(x: &str, y: &str) -> bool {
    x.chars().flat_map(char::to_lowercase).eq(y.chars().flat_map(char::to_lowercase))
}

/// Whether two different names differ only in case, by one character, or by the order of two neighbours.
fn are_similar(x: &str, y: &str) -> bool {
    let same = |(own, other): &(char, char)| own == other;
    let head: usize = x.chars().zip(y.chars()).take_while(same).map(|(own, _)| own.len_utf8()).sum();
    let ends = x[head..].chars().rev().zip(y[head..].chars().rev());
    let tail: usize = ends.take_while(same).map(|(own, _)| own.len_utf8()).sum();
    let [own, other] = [x, y].map(|name| &name[head..name.len() - tail]);
    let is_slip = match [own, other].map(|rest| rest.chars().take(3).count()) {
        [0 | 1, 0 | 1] => true,
        [2, 2] => own.chars().eq(other.chars().rev()),
        _ => false,
    };
    is_slip && head + tail > 0 || is_same_but_for_case(x, y)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_slip_is_similar_and_two_are_not() {
        for other in ["Grant", "GRANT", "grnt", "grantt", "grabt", "grnat", "rant", "gránt", "_grant"] {
            assert!(are_similar("grant", other) && are_similar(other, "grant"), "{other}");
        }
        for other in ["", "gr", "granted", "grnta", "Grnt", "request"] {
            assert!(!are_similar("grant", other) && !are_similar(other, "grant"), "{other}");
        }
        assert!(are_similar("p", "P") && !are_similar("p", "q"));
    }
}
