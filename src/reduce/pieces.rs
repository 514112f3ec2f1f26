//! Splits an SCC into *pieces*, so that `Fin` can be removed. A piece is a strongly connected set of edges with a generalized
//! Büchi condition. A cycle is accepting exactly if some piece contains it and accepts it.
//!
//! Take a strongly connected set whose colours together are accepted. Within it, a `Fin` of another colour always
//! holds, and a `Fin` of one of its own is taken to fail. That leaves a condition of `Inf` atoms, which implies the
//! real one. What this misses lies in smaller sets, which are dealt with in the same way. The largest sets go first, and
//! one that has nothing to add to those around it is dropped, since the complement is exponential in what is kept.

use std::collections::BinaryHeap;
use std::sync::Arc;

use foldhash::HashMap;

use crate::automaton::cycles::{AcceptingComponents, Link, accepting_component, colours_on};
use crate::automaton::{Acceptance, Atom, Colour, MarkSets, Op};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::EdgeId;

/// A disjunction that would multiply out to more clauses than this gets a piece for each of its cases.
const MOST_CLAUSES: usize = 8;

/// Sorted colours, of which one must recur.
pub(super) type Clause = Vec<Colour>;

pub(super) struct Piece {
    /// In the order of their edges.
    pub links: Vec<Link>,
    /// A cycle accepts if it meets them all. Empty if every cycle accepts.
    pub clauses: Vec<Clause>,
    pub ground: Ground,
}

/// Why the given automaton accepts a run that a piece accepts. A certificate needs that.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Ground {
    /// The run avoids these sorted colours, and then the `Inf` atoms that it meets suffice.
    Avoids(Arc<[Colour]>),
    /// It has only these sorted colours, and every such cycle there accepts.
    StaysWithin(Arc<[Colour]>),
}

/// The pieces of the strongly connected `scc`.
pub(super) fn pieces(
    mut scc: Vec<Link>,
    marks: &MarkSets,
    acceptance: &Acceptance,
    meter: &mut Meter,
) -> Result<Vec<Piece>, Halt> {
    scc.sort_unstable_by_key(|link| link.tag);
    let mut pieces: Vec<Piece> = Vec::new();
    // The sets that were taken, each by its first piece and with its condition; and for each edge, those that have it.
    let (mut taken, mut having) = (Vec::<(usize, Acceptance)>::new(), HashMap::<EdgeId, Vec<usize>>::default());
    let (mut largest, mut sets) = (BinaryHeap::from([(scc.len(), 0)]), vec![scc]);
    while let Some((_, index)) = largest.pop() {
        let links = std::mem::take(&mut sets[index]);
        let colours = colours_on(&links, marks, meter)?;
        meter.tick(links.len() + 8 * acceptance.size())?;
        let local = acceptance.within(&colours);
        let mut open = vec![local.clone()];
        for &around in having.get(&links[0].tag).into_iter().flatten() {
            let (piece, condition) = &taken[around];
            meter.tick(2 * links.len() + condition.size())?;
            let has = |link: &Link| pieces[*piece].links.binary_search_by_key(&link.tag, |link| link.tag).is_ok();
            open.extend(links.iter().all(has).then(|| condition.negated()));
        }
        let mut open = Acceptance::join(Op::And, open);
        if local.accepts(&colours) {
            if accepting_component(&links, marks, &open, meter)?.is_none() {
                continue;
            }
            let mut condition = local.assume(|atom| matches!(atom, Atom::Fin(_)).then_some(false));
            let mut ground = Ground::Avoids(absent(acceptance, &colours).into());
            if accepting_component(&links, marks, &local.negated(), meter)?.is_none() {
                condition = Acceptance::constant(true);
                ground = if local.has_fin() { Ground::StaysWithin(colours.into()) } else { ground };
            }
            open = Acceptance::join(Op::And, [open, condition.negated()]);
            if open.as_constant() != Some(false) || !largest.is_empty() {
                meter.tick(10 * links.len())?;
                links.iter().for_each(|link| having.entry(link.tag).or_default().push(taken.len()));
            }
            taken.push((pieces.len(), condition.clone()));
            for clauses in cases(condition, meter)? {
                meter.tick(links.len())?;
                pieces.push(Piece { links: links.clone(), clauses, ground: ground.clone() });
            }
        }
        let mut smaller = AcceptingComponents::new(&links, marks, &open, meter)?;
        while let Some(set) = smaller.next(meter)? {
            largest.push((set.len(), sets.len()));
            sets.push(set);
        }
    }
    Ok(pieces)
}

/// The sorted colours under a `Fin` that are not among the sorted `colours`.
fn absent(acceptance: &Acceptance, colours: &[Colour]) -> Vec<Colour> {
    let under_fin = acceptance.atoms().filter(|atom| matches!(atom, Atom::Fin(_))).map(Atom::colour);
    sorted(under_fin.filter(|colour| colours.binary_search(colour).is_err()).collect())
}

/// Lists of clauses, such that the satisfiable `condition` of `Inf` atoms holds exactly if all of one list do.
fn cases(condition: Acceptance, meter: &mut Meter) -> Result<Vec<Vec<Clause>>, Halt> {
    let (mut found, mut pending) = (Vec::new(), vec![condition]);
    'cases: while let Some(case) = pending.pop() {
        meter.tick(20 * case.size())?;
        let (mut conjuncts, mut all) = (case.operands(Op::And), Vec::new());
        for index in 0..conjuncts.len() {
            let Some(clauses) = multiplied_out(&conjuncts[index]) else {
                for disjunct in conjuncts.remove(index).operands(Op::Or) {
                    meter.tick(case.size())?;
                    pending.push(Acceptance::join(Op::And, conjuncts.iter().cloned().chain([disjunct])));
                }
                continue 'cases;
            };
            all.extend(clauses.into_iter().map(sorted));
        }
        found.push(sorted(all));
    }
    Ok(sorted(found))
}

/// The clauses of a formula of `Inf` atoms, unless they are too many. Their colours are in any order.
fn multiplied_out(formula: &Acceptance) -> Option<Vec<Clause>> {
    let join = |op, mut left: Vec<Clause>, mut right: Vec<Clause>| {
        if op == Op::Or && left.len() == 1 && right.len() == 1 {
            let (mut longer, shorter) = if left[0].len() < right[0].len() { (right, left) } else { (left, right) };
            longer[0].extend(&shorter[0]);
            return Ok(longer);
        }
        match op {
            Op::And => left.append(&mut right),
            Op::Or => left = left.iter().flat_map(|x| right.iter().map(move |y| [&x[..], y].concat())).collect(),
        }
        let clauses = sorted(left.into_iter().map(sorted).collect());
        let implies = |x: &Clause, y: &Clause| x != y && x.iter().all(|colour| y.binary_search(colour).is_ok());
        let needed: Vec<Clause> = clauses.iter().filter(|y| !clauses.iter().any(|x| implies(x, y))).cloned().collect();
        if needed.len() > MOST_CLAUSES { Err(()) } else { Ok(needed) }
    };
    formula.fold(|atom| vec![vec![atom.colour()]], join).ok().map(Option::unwrap_or_default)
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
