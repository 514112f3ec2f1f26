//! Recognising the conditions that HOA has names for.

use crate::automaton::{Acceptance, Atom, Colour, Op};

/// The value of `acc-name:`, if `formula` over `colours` sets is exactly the one that the name stands for.
pub fn acc_name(formula: &Acceptance, colours: Colour) -> Option<String> {
    match (formula.as_constant(), formula.as_atom(), colours) {
        (Some(true), _, 0) => return Some("all".to_owned()),
        (Some(false), _, 0) => return Some("none".to_owned()),
        (_, Some(Atom::Inf(0)), 1) => return Some("Buchi".to_owned()),
        (_, Some(Atom::Fin(0)), 1) => return Some("co-Buchi".to_owned()),
        _ if formula.atoms().count() != colours as usize => return None,
        _ => {}
    }
    let pairs = |outer, inner| {
        let pair = |i| Acceptance::join(inner, [Acceptance::fin(2 * i), Acceptance::inf(2 * i + 1)]);
        Acceptance::join(outer, (0..colours / 2).map(pair))
    };
    let candidates = [
        (format!("generalized-Buchi {colours}"), Acceptance::join(Op::And, (0..colours).map(Acceptance::inf))),
        (format!("generalized-co-Buchi {colours}"), Acceptance::join(Op::Or, (0..colours).map(Acceptance::fin))),
        (format!("Rabin {}", colours / 2), pairs(Op::Or, Op::And)),
        (format!("Streett {}", colours / 2), pairs(Op::And, Op::Or)),
        (format!("parity min even {colours}"), parity(0..colours, 0)),
        (format!("parity min odd {colours}"), parity(0..colours, 1)),
        (format!("parity max even {colours}"), parity((0..colours).rev(), 0)),
        (format!("parity max odd {colours}"), parity((0..colours).rev(), 1)),
    ];
    // The text does not show how a chain of one operator is grouped, and that does not matter.
    let text = formula.to_string();
    candidates.into_iter().find(|(_, canonical)| canonical.to_string() == text).map(|(name, _)| name)
}

/// The first of `colours` that is seen infinitely often has the remainder `good`.
fn parity(colours: impl DoubleEndedIterator<Item = Colour> + Clone, good: Colour) -> Acceptance {
    let ends_badly = colours.clone().next_back().is_some_and(|last| last % 2 != good);
    Acceptance::parity(colours.map(|colour| Atom::inf_if(colour % 2 == good, colour)), ends_badly)
}
