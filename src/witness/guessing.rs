//! Whether some values of the hidden propositions make a formula true on a lasso.
//!
//! Those values may need a longer period than the word has, so evaluating is not enough. This is Wolper's tableau along the
//! word, in its plainest form: it tries every way to meet each part, and simplifies nothing.

use std::collections::{BTreeMap, BTreeSet};

use super::recurrence::{self, Arrow};
use crate::automaton::{Acceptance, Binary, Graph, Lasso, Ltl, MarkSets, Op, Part, PartId, Tela, Unary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids;
use crate::base::store::ListSet;

/// A part, and the value that it must have.
type Demand = (PartId, bool);

/// One way to meet some demands at one position, as far as it is worked out.
#[derive(Clone, Default)]
struct Way {
    open: Vec<Demand>,
    met: BTreeSet<Demand>,
    guesses: BTreeMap<u32, bool>,
    next: BTreeSet<Demand>,
    /// The parts that wait for something, and do not get it here.
    waiting: BTreeSet<PartId>,
}

/// `value` tells that of a proposition in a letter, unless it is hidden.
pub(super) fn is_satisfiable(
    formula: &Ltl,
    word: &Lasso<u32>,
    value: impl Fn(u32, u32) -> Option<bool>,
    meter: &mut Meter,
) -> Result<bool, Halt> {
    // A node is a position, and then the demands there.
    let mut nodes = ListSet::<u32, (u32, bool)>::default();
    let raw = |&(part, value): &Demand| (part.raw(), value);
    nodes.intern(&[(0, false), raw(&(formula.root, true))])?;
    let (mut steps, mut waiters, mut from) = (BTreeSet::new(), BTreeSet::new(), 0);
    while (from as usize) < nodes.len() {
        let position = nodes.get(from)[0].0 as usize;
        let open = nodes.get(from)[1..].iter().map(|&(part, value)| (PartId::from_raw(part), value)).collect();
        let mut ways = vec![Way { open, ..Way::default() }];
        while let Some(way) = ways.pop() {
            let Some(Way { next, waiting, .. }) =
                advance(way, formula, |own| value(own, *word.at(position)), &mut ways, meter)?
            else {
                continue;
            };
            let node = [(ids::checked(word.after(position))?, false)].into_iter().chain(next.iter().map(raw));
            waiters.extend(waiting.iter().copied());
            steps.insert((from, nodes.intern(&Vec::from_iter(node))?.0, waiting));
        }
        from += 1;
    }
    // A step has the colour of each part that does not wait in it.
    let (mut marks, mut arrows) = (MarkSets::new(), Vec::new());
    for (from, to, waiting) in steps {
        meter.tick(10 + 4 * waiters.len())?;
        arrows.push(Arrow {
            from,
            to,
            marks: marks.intern(&Vec::from_iter(waiters.difference(&waiting).map(|own| own.raw())))?,
        });
    }
    let acceptance = Acceptance::join(Op::And, waiters.iter().map(|own| Acceptance::inf(own.raw())));
    recurrence::has_accepting_cycle(nodes.len(), arrows, &Tela { graph: Graph::default(), marks, acceptance }, meter)
}

/// Takes up one demand of `way`, and adds the ways to meet that to `ways`. Gives `way` back if it has none left.
fn advance(
    mut way: Way,
    formula: &Ltl,
    value_of: impl Fn(u32) -> Option<bool>,
    ways: &mut Vec<Way>,
    meter: &mut Meter,
) -> Result<Option<Way>, Halt> {
    meter.tick(60 + 4 * (way.open.len() + way.met.len()))?;
    let Some(demand @ (part, value)) = way.open.pop() else { return Ok(Some(way)) };
    if !way.met.insert(demand) {
        ways.push(way);
        return Ok(None);
    }
    let mut go_on = |now: &[Demand], next: Option<Demand>, waits: bool| {
        let mut own = way.clone();
        own.open.extend(now);
        own.next.extend(next);
        own.waiting.extend(waits.then_some(part));
        ways.push(own);
    };
    match formula.parts[part] {
        Part::Constant(own) if own == value => go_on(&[], None, false),
        Part::Constant(_) => {}
        Part::Proposition(own) => {
            let known = value_of(own).unwrap_or_else(|| *way.guesses.entry(own).or_insert(value));
            ways.extend((known == value).then_some(way));
        }
        Part::Unary(Unary::Not, a) => go_on(&[(a, !value)], None, false),
        Part::Unary(Unary::Next, a) => go_on(&[], Some((a, value)), false),
        Part::Unary(operator, a) if (operator == Unary::Always) == value => go_on(&[(a, value)], Some(demand), false),
        Part::Unary(_, a) => {
            go_on(&[(a, value)], None, false);
            go_on(&[], Some(demand), true);
        }
        Part::Binary(operator @ (Binary::Xor | Binary::Equivalent), a, b) => {
            let differ = (operator == Binary::Xor) == value;
            [false, true].into_iter().for_each(|first| go_on(&[(a, first), (b, first != differ)], None, false));
        }
        Part::Binary(operator @ (Binary::And | Binary::Or | Binary::Implies), a, b) => {
            let both = [(a, value != (operator == Binary::Implies)), (b, value)];
            match (operator == Binary::And) == value {
                true => go_on(&both, None, false),
                false => both.into_iter().for_each(|one| go_on(&[one], None, false)),
            }
        }
        Part::Binary(operator, a, b) => {
            let (a, b) = ((a, value), (b, value));
            let must_end = matches!(operator, Binary::Until | Binary::StrongRelease) == value;
            let is_until = matches!(operator, Binary::Until | Binary::WeakUntil) == value;
            let (ending, waiting) = if is_until { (&[b][..], a) } else { (&[a, b][..], b) };
            go_on(ending, None, false);
            go_on(&[waiting], Some(demand), must_end);
        }
    }
    Ok(None)
}
