//! Rewrites the acceptance of one SCC as parity conditions with the fewest priorities.
//!
//! The priorities come from peeling nested SCCs, after Carton and Maceiras (RAIRO-ITA 1999). They depend only
//! on which cycles accept, so states that differed in nothing but their marks become equal. No cycle changes
//! its verdict.

use crate::automaton::cycles::{Link, accepting_component, colours_on, components_without};
use crate::automaton::{Acceptance, Colour, MarkSets, Op};
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// A cycle is accepting if its least priority is even.
pub(super) type Priority = u32;

/// For the links of an SCC, tagged with their indices: few lists of priorities, such that a cycle satisfies
/// `acceptance` exactly if all lists accept it. `None` if some conjunct does not behave like a parity condition.
pub(super) fn as_parities(
    scc: &[Link<u32>],
    marks: &MarkSets,
    acceptance: &Acceptance,
    meter: &mut Meter,
) -> Result<Option<Vec<Vec<Priority>>>, Halt> {
    if let Some(priorities) = as_parity(scc, marks, acceptance, meter)? {
        return Ok(Some(vec![priorities]));
    }
    let mut groups: Vec<(Acceptance, Vec<Priority>)> = Vec::new();
    let colours = colours_on(scc, marks, meter)?;
    'conjuncts: for conjunct in acceptance.within(&colours).operands(Op::And) {
        for group in groups.iter_mut().rev() {
            let joined = Acceptance::join(Op::And, [group.0.clone(), conjunct.clone()]);
            if let Some(priorities) = as_parity(scc, marks, &joined, meter)? {
                *group = (joined, priorities);
                continue 'conjuncts;
            }
        }
        let Some(priorities) = as_parity(scc, marks, &conjunct, meter)? else { return Ok(None) };
        groups.push((conjunct, priorities));
    }
    Ok(Some(groups.into_iter().map(|(_, priorities)| priorities).collect()))
}

/// One list of priorities that accepts the same cycles as `acceptance`, if there is one.
fn as_parity(
    scc: &[Link<u32>],
    marks: &MarkSets,
    acceptance: &Acceptance,
    meter: &mut Meter,
) -> Result<Option<Vec<Priority>>, Halt> {
    let mut priorities = vec![0; scc.len()];
    let mut pending = vec![(scc.to_vec(), 0)];
    while let Some((links, outer)) = pending.pop() {
        meter.tick(32 + 2 * links.len() + 4 * acceptance.size())?;
        let colours = colours_on(&links, marks, meter)?;
        let accepts = acceptance.accepts(&colours);
        let priority = outer + Priority::from(accepts != (outer % 2 == 0));
        links.iter().for_each(|link| priorities[link.tag as usize] = priority);
        if links.iter().all(|link| link.marks == links[0].marks) {
            continue;
        }
        let opposite = if accepts { acceptance.within(&colours).negated() } else { acceptance.within(&colours) };
        let mut decisive = opposite.forbidden();
        if decisive.is_empty() {
            if accepting_component(&links, marks, &opposite, meter)?.is_none() {
                continue;
            }
            decisive = unseen(&links, marks, &opposite, &colours, meter)?;
            if decisive.is_empty() {
                return Ok(None);
            }
        }
        pending.extend(components_without(&links, marks, &decisive, meter)?.into_iter().map(|part| (part, priority)));
    }
    Ok(Some(priorities))
}

/// Those of `colours` that lie on no cycle that satisfies `condition`.
fn unseen(
    links: &[Link<u32>],
    marks: &MarkSets,
    condition: &Acceptance,
    colours: &[Colour],
    meter: &mut Meter,
) -> Result<Vec<Colour>, Halt> {
    let mut unseen = colours.to_vec();
    for &colour in colours {
        if unseen.binary_search(&colour).is_ok() {
            let seeing = Acceptance::join(Op::And, [Acceptance::inf(colour), condition.clone()]);
            if let Some(component) = accepting_component(links, marks, &seeing, meter)? {
                let seen = colours_on(&component, marks, meter)?;
                meter.tick(unseen.len())?;
                unseen.retain(|colour| seen.binary_search(colour).is_err());
            }
        }
    }
    Ok(unseen)
}
