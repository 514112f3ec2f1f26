//! [`Shortcut::Together`]: asks whether a model meets many formulas at once.
//!
//! Most requirements say that something holds always, so a search for a violation of each passes through the whole model, only to
//! wait for it to begin. A search for a violation of any of them does that once.
//!
//! Sound because a model meets a conjunction just if it meets each formula. Only a yes is used, and all else is asked again alone.

use std::sync::Arc;

use foldhash::HashMap;

use crate::automaton::{Binary, Formula, Ltl, Operand, Part, PartId, Word};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::options::Shortcut;
use crate::solver::Check;
use crate::witness::{Membership, NumberedWord};

/// The attempts that end in a violation may cost this much for each formula and each edge of the model: half a pass for each.
const WASTE: u64 = 4;
/// A conjunction can be far harder than its parts, so one attempt gets at most this much for each: a few passes.
const FUEL: u64 = 256;
const LEAST_EDGES: usize = 1 << 10;

/// The places of some `requirements` that all hold of a model with so many `edges`. `violation` gives a word of the model that an
/// operand rejects, if there is one.
pub(super) fn holding(
    requirements: &[Operand],
    edges: usize,
    check: &mut Check,
    mut violation: impl FnMut(Operand, &mut Check) -> Result<Option<Word>, Halt>,
) -> Result<Vec<usize>, Halt> {
    let mut formulas = Vec::from_iter(requirements.iter().enumerate().filter_map(|(place, operand)| match operand {
        Operand::Formula(formula) if check.options.takes(Shortcut::Together) => Some((place, &**formula)),
        _ => None,
    }));
    let most = check.meter.spent() + WASTE * (formulas.len() * edges.max(LEAST_EDGES)) as u64;
    while formulas.len() > 1 && check.meter.spent() <= most {
        let (all, fuel) =
            (conjunction(&formulas, &mut check.meter)?, FUEL * (formulas.len() * edges.max(LEAST_EDGES)) as u64);
        let Some(found) = check.with_fuel(fuel, |check| violation(all, check))? else { break };
        let Some(word) = found else {
            return Ok(formulas.into_iter().map(|(place, _)| place).collect());
        };
        let NumberedWord { letters, word } = NumberedWord::of(&word.0, &mut check.meter)?;
        for (place, formula) in std::mem::take(&mut formulas) {
            if let Some(mut membership) = Membership::new(&requirements[place], &letters, &mut check.meter)?
                && membership.accepts(&word, &mut check.meter)?
            {
                formulas.push((place, formula));
            }
        }
    }
    Ok(Vec::new())
}

/// It has no text. There must be some `formulas`, whose names are bound.
fn conjunction(formulas: &[(usize, &Formula)], meter: &mut Meter) -> Result<Operand, Halt> {
    let (mut names, mut numbers, mut parts, mut root) = (Vec::new(), HashMap::default(), Vec::new(), None);
    for (_, Formula { parsed, .. }) in formulas {
        meter.tick(20 * parsed.parts.len())?;
        let start = PartId::fresh(parts.len() + parsed.parts.len()).map(|_| parts.len())?;
        let moved = |part: PartId| PartId::new(start + part.index());
        let numbered = Vec::from_iter(parsed.names.iter().map(|name| {
            *numbers.entry(name).or_insert_with(|| {
                names.push(name.clone());
                names.len() as u32 - 1
            })
        }));
        parts.extend(parsed.parts.iter().map(|&part| match part {
            Part::Constant(_) => part,
            Part::Proposition(index) => Part::Proposition(numbered[index as usize]),
            Part::Unary(operator, a) => Part::Unary(operator, moved(a)),
            Part::Binary(operator, a, b) => Part::Binary(operator, moved(a), moved(b)),
        }));
        parts.extend(root.map(|before| Part::Binary(Binary::And, before, moved(parsed.root))));
        root = Some(root.map_or(moved(parsed.root), |_| PartId::new(parts.len() - 1)));
    }
    let parsed = Ltl { names, spans: vec![0..0; parts.len()], parts, root: root.unwrap_or(PartId::ZERO) };
    Ok(Operand::Formula(Arc::new(Formula { text: String::new(), parsed, ..formulas[0].1.clone() })))
}
