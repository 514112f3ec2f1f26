//! Finds a subformula that makes no difference to whether a model meets a formula (Kupferman and Vardi, STTT 2003).
//!
//! An occurrence could be anything if the formula holds with the worst in its place. Under an even number of negations that is false,
//! under an odd number true, and under `<->` or `xor` a new proposition, which the model leaves free. If an occurrence could be
//! anything, so could all within it. So the propositions are tried first, and then ever more of what is around one.

use std::sync::Arc;

use super::{Finding, Outcome};
use crate::automaton::{Binary, Formula, Ltl, Operand, Part, PartId, Unary};
use crate::base::error::Halt;

/// No file has this name.
const ANYTHING: &str = "\0anything";

/// Where a part stands.
#[derive(Clone, Copy)]
struct Occurrence {
    /// The last part that uses it. Only those that spell out one bounded operator share an operand.
    parent: Option<PartId>,
    /// Its value that is worst for the whole, if that is always the same.
    worst: Option<bool>,
}

/// Puts into `finding` the largest such subformula around the first proposition that is one. `formula` itself `holds`.
pub(super) fn search(
    formula: &Formula,
    finding: &mut Finding,
    mut holds: impl FnMut(Operand) -> Result<bool, Halt>,
) -> Result<(), Halt> {
    let (Ltl { parts, spans, .. }, occurrences) = (&formula.parsed, occurrences(&formula.parsed));
    for (_, leaf) in parts.iter().zip(PartId::all()).filter(|(part, _)| matches!(part, Part::Proposition(_))) {
        // Of the parts that share a text, such as those of `F[1:3] a`, the outermost is what it says.
        let has_text = |&part: &PartId| occurrences[part].parent.is_none_or(|parent| spans[parent] != spans[part]);
        for part in std::iter::successors(Some(leaf), |&part| occurrences[part].parent).filter(has_text) {
            if !holds(replaced(formula, part, occurrences[part].worst))? {
                break;
            }
            (finding.outcome, finding.subformula) =
                (Outcome::Vacuous, Some(formula.text[spans[part].clone()].to_owned()));
        }
        if finding.outcome == Outcome::Vacuous {
            break;
        }
    }
    Ok(())
}

fn occurrences(formula: &Ltl) -> Vec<Occurrence> {
    let mut occurrences = vec![Occurrence { parent: None, worst: Some(false) }; formula.parts.len()];
    for parent in (0..formula.parts.len()).rev().map(PartId::new) {
        let (same, opposite) = (occurrences[parent].worst, occurrences[parent].worst.map(|worst| !worst));
        let operands = match formula.parts[parent] {
            Part::Constant(_) | Part::Proposition(_) => vec![],
            Part::Unary(Unary::Not, a) => vec![(a, opposite)],
            Part::Unary(_, a) => vec![(a, same)],
            Part::Binary(Binary::Implies, a, b) => vec![(a, opposite), (b, same)],
            Part::Binary(Binary::Equivalent | Binary::Xor, a, b) => vec![(a, None), (b, None)],
            Part::Binary(_, a, b) => vec![(a, same), (b, same)],
        };
        for (operand, worst) in operands {
            occurrences[operand] = Occurrence { parent: occurrences[operand].parent.or(Some(parent)), worst };
        }
    }
    occurrences
}

/// `formula` with a constant `value` in the place of `part`, or else with a new proposition.
fn replaced(formula: &Formula, part: PartId, value: Option<bool>) -> Operand {
    let mut changed = formula.clone();
    let Ltl { names, parts, .. } = &mut changed.parsed;
    parts[part] = value.map_or(Part::Proposition(names.len() as u32), Part::Constant);
    names.extend(value.is_none().then(|| ANYTHING.to_owned()));
    Operand::Formula(Arc::new(changed))
}
