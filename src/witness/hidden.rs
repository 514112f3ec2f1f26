//! Decides whether some values of the hidden propositions make a formula true on a lasso.
//!
//! Those values may need a longer period than the word has, so evaluating is not enough. This is Wolper's tableau along the
//! word, in its plainest form: it tries every way to meet each part, and simplifies nothing. For the past, it demands at each
//! position one value or the other of what the next will look back at, and remembers which.

use std::collections::{BTreeMap, BTreeSet};

use super::cycles;
use crate::automaton::cycles::Link;
use crate::automaton::{Acceptance, Binary, Lasso, Ltl, MarkSets, Op, Part, PartId, Unary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, StateId};
use crate::base::store::ListSet;

/// A part, and the value that it must have.
type Demand = (PartId, bool);

/// A branch of the tableau: one way to meet some demands at one position, as far as it is worked out.
#[derive(Clone, Default)]
struct Branch {
    open: Vec<Demand>,
    met: BTreeSet<Demand>,
    guesses: BTreeMap<u32, bool>,
    next: BTreeSet<Demand>,
    /// The parts that wait for something, and do not get it here.
    waiting: BTreeSet<PartId>,
    /// The parts that are to be remembered, and have no value yet.
    unsettled: Vec<PartId>,
}

/// Whether the tableau has an accepting cycle. `value` tells that of a proposition in a letter, unless it is hidden.
pub(super) fn is_satisfiable(
    formula: &Ltl,
    word: &Lasso<u32>,
    value: impl Fn(u32, u32) -> Option<bool>,
    meter: &mut Meter,
) -> Result<bool, Halt> {
    let remembered = formula.parts.iter().zip(PartId::all()).filter_map(|(&part, id)| match part {
        Part::Unary(Unary::Previous | Unary::WeakPrevious, a) => Some(a),
        _ => part.is_past().then_some(id),
    });
    let remembered = Vec::from_iter(BTreeSet::from_iter(remembered));
    // A node is a position and whether it remembers anything, then what it remembers, and then the demands there.
    let mut nodes = ListSet::<StateId, (u32, bool)>::default();
    let raw = |&(part, value): &Demand| (part.raw(), value);
    nodes.intern(&[(0, false), raw(&(formula.root, true))])?;
    let (mut steps, mut waiters, mut from) = (BTreeSet::new(), BTreeSet::new(), StateId::ZERO);
    while from.index() < nodes.len() {
        let (position, remembers) = (nodes.get(from)[0].0 as usize, nodes.get(from)[0].1);
        let mut before =
            Vec::from_iter(nodes.get(from)[1..].iter().map(|&(part, value)| (PartId::from_raw(part), value)));
        let open = before.split_off(if remembers { remembered.len() } else { 0 });
        let mut branches = vec![Branch { open, unsettled: remembered.clone(), ..Branch::default() }];
        while let Some(branch) = branches.pop() {
            let Some(Branch { next, waiting, met, .. }) =
                advance(branch, formula, |index| value(index, *word.at(position)), &before, &mut branches, meter)?
            else {
                continue;
            };
            let memory = remembered.iter().map(|&part| (part.raw(), met.contains(&(part, true))));
            let node = [(ids::checked(word.after(position))?, !remembered.is_empty())].into_iter();
            let node = node.chain(memory).chain(next.iter().map(raw));
            waiters.extend(waiting.iter().copied());
            steps.insert((from, nodes.intern(&Vec::from_iter(node))?.0, waiting));
        }
        from = from.plus(1);
    }
    // A step has the colour of each part that does not wait in it.
    let (mut marks, mut links) = (MarkSets::new(), Vec::new());
    for (source, target, waiting) in steps {
        meter.tick(10 + 4 * waiters.len())?;
        let marks = marks.intern(&Vec::from_iter(waiters.difference(&waiting).map(|part| part.raw())))?;
        links.push(Link { source, target, marks, tag: 0 });
    }
    let acceptance = Acceptance::join(Op::And, waiters.iter().map(|part| Acceptance::inf(part.raw())));
    cycles::has_accepting_cycle(nodes.len(), links, &marks, &acceptance, meter)
}

/// Takes up one demand of `branch`, and adds a branch for each way to meet that to `branches`. Gives `branch` back if it has none left.
/// `before` has the remembered values of the position before, unless this is the first.
fn advance(
    mut branch: Branch,
    formula: &Ltl,
    value_of: impl Fn(u32) -> Option<bool>,
    before: &[Demand],
    branches: &mut Vec<Branch>,
    meter: &mut Meter,
) -> Result<Option<Branch>, Halt> {
    meter.tick(60 + 4 * (branch.open.len() + branch.met.len()))?;
    let Some(demand @ (part, value)) = branch.open.pop() else {
        let Some(part) = branch.unsettled.pop() else { return Ok(Some(branch)) };
        branches.extend([false, true].map(|value| Branch { open: vec![(part, value)], ..branch.clone() }));
        return Ok(None);
    };
    if branch.met.contains(&(part, !value)) {
        return Ok(None);
    }
    let held = |part, at_first| if before.is_empty() { at_first } else { before.contains(&(part, true)) };
    if !branch.met.insert(demand) {
        branches.push(branch);
        return Ok(None);
    }
    let mut go_on = |now: &[Demand], next: Option<Demand>, waits: bool| {
        let mut longer = branch.clone();
        longer.open.extend(now);
        longer.next.extend(next);
        longer.waiting.extend(waits.then_some(part));
        branches.push(longer);
    };
    match formula.parts[part] {
        Part::Constant(constant) if constant == value => go_on(&[], None, false),
        Part::Constant(_) => {}
        Part::Proposition(index) => {
            let known = value_of(index).unwrap_or_else(|| *branch.guesses.entry(index).or_insert(value));
            branches.extend((known == value).then_some(branch));
        }
        Part::Unary(Unary::Not, a) => go_on(&[(a, !value)], None, false),
        Part::Unary(Unary::Next, a) => go_on(&[], Some((a, value)), false),
        Part::Unary(operator @ (Unary::Previous | Unary::WeakPrevious), a) => {
            if held(a, operator == Unary::WeakPrevious) == value {
                go_on(&[], None, false);
            }
        }
        Part::Unary(operator @ (Unary::Once | Unary::Historically), a) => {
            let at_first = operator == Unary::Historically;
            match held(part, at_first) {
                earlier if earlier == at_first => go_on(&[(a, value)], None, false),
                earlier if earlier == value => go_on(&[], None, false),
                _ => {}
            }
        }
        Part::Binary(operator @ (Binary::Since | Binary::Triggered), a, b) => {
            let at_first = operator == Binary::Triggered;
            if held(part, at_first) == at_first {
                go_on(&[(b, value)], None, false);
            } else if value == at_first {
                go_on(&[(a, value), (b, value)], None, false);
            } else {
                [a, b].into_iter().for_each(|one| go_on(&[(one, value)], None, false));
            }
        }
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
