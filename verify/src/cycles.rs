//! Looks for a strongly connected set of arcs that meets some conditions, and that no slot wins.
//!
//! The search looks at one SCC at a time. The required conditions, and the negated conditions of the slots that all its
//! arcs keep, are its *duties*. If the SCC meets them all, it is the answer. Otherwise only a part of it can be, and that
//! has the same duties and perhaps more. Either a `Fin` tells which arcs must go, or a disjunction must hold by one of
//! its operands, and each is tried. So a slot costs nothing in an SCC that restarts it.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use crate::formula::{Colour, Condition, Formula, Op};
use crate::{error::Error, error::Result, meter::Meter, table::Table};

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

/// A node of such a set, if there is one. The `arcs` must be in the order of their sources, and the nodes fairly dense.
pub fn find_cycle(arcs: &[Arc], lists: &Table<Vec<Mark>>, parties: &[Party], meter: Meter) -> Result<Option<usize>> {
    let required = Vec::from_iter((0..parties.len()).filter(|&at| matches!(parties[at], Party::Required(_))));
    assert!(arcs.is_sorted_by_key(|arc| arc.source));
    let mut components = Components::default();
    // A task is an SCC, the decisions that it inherits, and perhaps one more.
    let mut tasks =
        Vec::from_iter(components.of(arcs, meter)?.into_iter().map(|arcs| (arcs, Rc::<Decisions>::default(), None)));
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
            tasks.extend(components.of(&rest, meter)?.into_iter().map(|arcs| (arcs, decisions.clone(), None)));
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

/// Finds SCCs, by Tarjan's algorithm. Its table has an entry for each node, and is all zeros between two searches.
#[derive(Default)]
pub struct Components(Vec<Visit>);

#[derive(Clone, Copy, Default)]
struct Visit {
    /// One more than the place of the node's first arc, or 0 if it has none.
    arcs: u32,
    /// 0 until it is seen, and then the least height on the stack that it is known to reach. Once its SCC is complete, the
    /// number of that is counted down from the top.
    low: u32,
}

impl Components {
    /// The arcs within each SCC that has some. The `arcs` must be in the order of their sources, and so are those.
    pub fn of(&mut self, arcs: &[Arc], meter: Meter) -> Result<Vec<Rc<Vec<Arc>>>> {
        if arcs.len() >= 1 << 31 {
            return Err(Error::TooLarge("a graph has more edges than the limit of 2^31".into()));
        }
        let bound = arcs.iter().map(|arc| arc.source.max(arc.target) + 1).fold(self.0.len(), usize::max);
        meter.tick(arcs.len() + bound - self.0.len())?;
        self.0.resize(bound, Visit::default());
        let (visits, mut stack, mut path, mut count) = (&mut self.0, Vec::new(), Vec::new(), 0);
        arcs.iter().enumerate().rev().for_each(|(place, arc)| visits[arc.source].arcs = place as u32 + 1);
        for root in arcs {
            let mut entered = Some(root.source).filter(|&node| visits[node].low == 0);
            while entered.is_some() || !path.is_empty() {
                meter.tick(2)?;
                if let Some(node) = entered.take() {
                    stack.push(node);
                    visits[node].low = stack.len() as u32;
                    path.push((node, stack.len(), visits[node].arcs as usize - 1));
                }
                let top = path.len() - 1;
                let (node, height, place) = path[top];
                match arcs.get(place).filter(|arc| arc.source == node).map(|arc| (arc.target, visits[arc.target])) {
                    Some((_, Visit { arcs: 0, .. })) => path[top].2 += 1,
                    // The arc is looked at again once its target is done.
                    Some((target, Visit { low: 0, .. })) => entered = Some(target),
                    Some((_, Visit { low, .. })) => {
                        (visits[node].low, path[top].2) = (visits[node].low.min(low), place + 1)
                    }
                    None if visits[node].low as usize == height => {
                        stack.drain(height - 1..).for_each(|member| visits[member].low = u32::MAX - count);
                        (count, _) = (count + 1, path.pop());
                    }
                    None => _ = path.pop(),
                }
            }
        }
        let mut inner = vec![Vec::new(); count as usize];
        for arc in arcs.iter().filter(|arc| visits[arc.source].low == visits[arc.target].low) {
            inner[(u32::MAX - visits[arc.source].low) as usize].push(*arc);
        }
        arcs.iter().for_each(|arc| visits[arc.source] = Visit::default());
        Ok(inner.into_iter().filter(|arcs| !arcs.is_empty()).map(Rc::new).collect())
    }
}
