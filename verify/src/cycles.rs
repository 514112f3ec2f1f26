//! Looks for a strongly connected set of arcs that meets some conditions, and that no slot wins.
//!
//! The search looks at one SCC at a time. The required conditions, and the negated conditions of the slots that all its
//! arcs keep, are its *duties*. If the SCC meets them all, it is the answer. Otherwise only a part of it can be, and that
//! has the same duties and perhaps more. Either a `Fin` tells which arcs must go, or a disjunction must hold by one of
//! its operands, and each is tried. So a slot costs nothing in an SCC that restarts it.

use std::{mem::replace, rc::Rc};

use foldhash::{HashMap, HashSet};

use crate::formula::{Colour, Condition, Formula, Op};
use crate::{error::Result, meter::Meter, table::Table};

/// A party, by its position, and a colour that it sees.
pub type Mark = (usize, Colour);
/// The colour that a slot sees on each arc that keeps it.
pub const KEPT: Colour = Colour::MAX;

pub enum Party<'a> {
    Required(&'a Condition),
    /// A breakpoint slot has sorted banned colours.
    Slot(&'a Condition, Option<&'a [Colour]>),
}

/// `marks` is the number of a list of marks.
#[derive(Clone, Copy)]
pub struct Arc {
    pub source: usize,
    pub target: usize,
    pub marks: usize,
}

/// How a formula fares on a set of arcs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    /// It fails on every subset too.
    Hopeless,
    Fails,
    Holds,
}

/// For a party and a disjunction of its duty: the operand by which the search has decided to meet it.
type Decisions = HashMap<(usize, Formula), Formula>;

impl Party<'_> {
    /// What a gate of the condition becomes in the duty. Without operands, `And` is true and `Or` is false.
    fn in_duty(&self, op: Op) -> Op {
        match (self, op) {
            (Party::Required(_), _) => op,
            (Party::Slot(_, Some(banned)), Op::Fin(colour)) if banned.binary_search(&colour).is_ok() => Op::Or,
            (Party::Slot(_, Some(_)), Op::Fin(_)) => Op::And,
            (_, Op::Fin(colour)) => Op::Inf(colour),
            (_, Op::Inf(colour)) => Op::Fin(colour),
            (_, Op::And) => Op::Or,
            _ => Op::And,
        }
    }
}

/// A node of such a set, if there is one.
pub fn find_cycle(arcs: &[Arc], lists: &Table<Vec<Mark>>, parties: &[Party], meter: Meter) -> Result<Option<usize>> {
    let required = Vec::from_iter((0..parties.len()).filter(|&at| matches!(parties[at], Party::Required(_))));
    // A task is an SCC, the decisions that it inherits, and perhaps one more.
    let mut tasks = Vec::from_iter(components(arcs, meter)?.map(|arcs| (arcs, Rc::<Decisions>::default(), None)));
    while let Some((arcs, mut decisions, decision)) = tasks.pop() {
        decision.into_iter().for_each(|decision| Rc::make_mut(&mut decisions).extend([decision]));
        // The different lists of marks in the SCC, and how many of them have each mark.
        let (mut present, mut needs) = (HashSet::default(), Needs::default());
        for arc in arcs.iter().filter(|arc| present.insert(arc.marks)) {
            meter.tick(lists[arc.marks].len())?;
            lists[arc.marks].iter().for_each(|&mark| *needs.counts.entry(mark).or_default() += 1);
        }
        let kept = lists[arcs[0].marks].iter().filter(|&mark| mark.1 == KEPT && needs.counts[mark] == present.len());
        for at in Vec::from_iter(required.iter().copied().chain(kept.map(|mark| mark.0))) {
            needs.add(at, &parties[at], &decisions, meter)?;
        }
        meter.tick(arcs.len() + decisions.len())?;
        if needs.is_hopeless {
            continue;
        } else if !needs.avoided.is_empty() {
            present.retain(|&list| !lists[list].iter().any(|mark| needs.avoided.contains(mark)));
            let rest = Vec::from_iter(arcs.iter().copied().filter(|arc| present.contains(&arc.marks)));
            tasks.extend(components(&rest, meter)?.map(|arcs| (arcs, decisions.clone(), None)));
        } else if let Some((disjunction, operands)) = needs.choice {
            tasks.extend(operands.into_iter().map(|it| (arcs.clone(), decisions.clone(), Some((disjunction, it)))));
        } else {
            return Ok(Some(arcs[0].source));
        }
    }
    Ok(None)
}

/// What a part of an SCC must do to meet the duties that the whole fails.
#[derive(Default)]
struct Needs {
    /// The marks that the SCC has.
    counts: HashMap<Mark, usize>,
    is_hopeless: bool,
    avoided: HashSet<Mark>,
    /// The failing disjunction with the fewest operands that are not hopeless, and those.
    choice: Option<((usize, Formula), Vec<Formula>)>,
}

impl Needs {
    /// Adds the needs of the duty of `party`, whose position is `at`.
    fn add(&mut self, at: usize, party: &Party, decisions: &Decisions, meter: Meter) -> Result<()> {
        let (Party::Required(Condition { gates, root, .. }) | Party::Slot(Condition { gates, root, .. }, _)) = party;
        let mut fates = Vec::with_capacity(gates.0.len());
        for (gate, (op, operands)) in gates.0.iter().enumerate() {
            let of_operands = operands.iter().map(|&operand| fates[operand]);
            fates.push(match party.in_duty(*op) {
                Op::Inf(colour) if !self.counts.contains_key(&(at, colour)) => Fate::Hopeless,
                Op::Fin(colour) if self.counts.contains_key(&(at, colour)) => Fate::Fails,
                Op::Or if decisions.contains_key(&(at, gate)) => fates[decisions[&(at, gate)]],
                Op::Or => of_operands.max().unwrap_or(Fate::Hopeless),
                _ => of_operands.min().unwrap_or(Fate::Holds),
            });
        }
        self.is_hopeless |= fates[*root] == Fate::Hopeless;
        let fails = |gate: &Formula| fates[*gate] == Fate::Fails;
        let mut stack = Vec::from_iter(Some(*root).filter(fails));
        while let Some((gate, (op, operands))) = stack.pop().map(|gate| (gate, &gates.0[gate])) {
            meter.tick(operands.len())?;
            let failing = Vec::from_iter(operands.iter().copied().filter(fails));
            let is_narrowest = self.choice.as_ref().is_none_or(|choice| failing.len() < choice.1.len());
            match (party.in_duty(*op), decisions.get(&(at, gate))) {
                (_, Some(&operand)) => stack.push(operand),
                (Op::Fin(colour), _) => self.avoided.extend([(at, colour)]),
                (Op::Or, _) if failing.len() > 1 && is_narrowest => self.choice = Some(((at, gate), failing)),
                (Op::Or, _) if failing.len() > 1 => {}
                _ => stack.extend(failing),
            }
        }
        meter.tick(fates.len())
    }
}

/// The arcs within each SCC that has some, by Kosaraju's algorithm.
pub fn components(arcs: &[Arc], meter: Meter) -> Result<impl Iterator<Item = Rc<[Arc]>> + use<>> {
    let mut nodes = Table::default();
    let ends = |arc: &Arc| meter.tick(2).map(|()| [arc.source, arc.target].map(|node| nodes.insert_full(node).0));
    let ends = arcs.iter().map(ends).collect::<Result<Vec<_>>>()?;
    let [finished, _] = depth_first(ends.iter().copied(), (0..nodes.len()).collect(), meter)?;
    let [_, roots] = depth_first(ends.iter().map(|&[source, target]| [target, source]), finished, meter)?;
    let mut inner = vec![Vec::new(); nodes.len()];
    for (arc, &[source, target]) in arcs.iter().zip(&ends) {
        inner[roots[source]].extend((roots[source] == roots[target]).then_some(*arc));
    }
    Ok(inner.into_iter().filter(|arcs| !arcs.is_empty()).map(Rc::from))
}

/// Searches from each of the `nodes`, the last first. Gives the nodes in the order in which they are finished, and the
/// start from which each was found.
fn depth_first(arcs: impl Iterator<Item = [usize; 2]>, nodes: Vec<usize>, meter: Meter) -> Result<[Vec<usize>; 2]> {
    let (mut next, mut is_seen) = (vec![Vec::new(); nodes.len()], vec![false; nodes.len()]);
    arcs.into_iter().try_for_each(|[source, target]| meter.tick(1).map(|()| next[source].push(target)))?;
    let (mut finished, mut roots, mut path) = (Vec::new(), nodes.clone(), Vec::new());
    for &root in nodes.iter().rev() {
        path.extend((!replace(&mut is_seen[root], true)).then_some(root));
        while let Some(&node) = path.last() {
            meter.tick(1)?;
            roots[node] = root;
            match next[node].pop() {
                Some(target) => path.extend((!replace(&mut is_seen[target], true)).then_some(target)),
                None => finished.extend(path.pop()),
            }
        }
    }
    Ok([finished, roots])
}
