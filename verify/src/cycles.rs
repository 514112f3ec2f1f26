//! Looks for a strongly connected set of arcs that meets some conditions, and that no slot wins.
//!
//! The search has a set of arcs, and a list of *duties*: the required conditions, and the negated conditions of slots
//! that are known to be kept on all of these arcs. If the whole set fails a duty, then either a `Fin` tells which arcs
//! must go, or a disjunction must hold by one of its operands, and each is tried. If the set meets all duties, it is
//! either the answer, or a slot wins it, and a subset can only be the answer by making that slot lose.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use crate::error::Result;
use crate::formula::{Colour, Condition, Formula, Op};
use crate::meter::{Meter, Table};

/// A party, by its position, and a colour that it sees.
pub type Mark = (u32, Colour);
/// The colour that a slot sees on each arc that keeps it.
pub const KEPT: Colour = Colour::MAX;

pub enum Party<'a> {
    Required(&'a Condition),
    /// A breakpoint slot has sorted banned colours.
    Slot(&'a Condition, Option<&'a [Colour]>),
}

#[derive(Clone, Copy)]
pub struct Arc {
    pub source: u32,
    pub target: u32,
    pub marks: u32,
}

#[derive(Default)]
pub struct Graph {
    pub arcs: Vec<Arc>,
    pub marks: Table<Box<[Mark]>>,
}

/// How a formula fares on a set of arcs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    /// It fails on every subset too.
    Hopeless,
    Fails,
    Holds,
}

/// What the search has taken on. Without a gate this is the duty of a party. With one, it is the decision that this
/// disjunction of the duty holds by the operand that is the entry's value.
type Assumptions = indexmap::IndexMap<(u32, Option<Formula>), Formula, foldhash::fast::RandomState>;
type Assumption = ((u32, Option<Formula>), Formula);

impl Party<'_> {
    fn condition(&self) -> &Condition {
        let (Party::Required(condition) | Party::Slot(condition, _)) = self;
        condition
    }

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

/// A node of such a set, if the graph with these `nodes` has one.
pub fn find_cycle(graph: Graph, nodes: usize, parties: &[Party], meter: &Meter) -> Result<Option<u32>> {
    let Graph { mut arcs, marks } = graph;
    let required = (0..).zip(parties).filter(|(_, party)| matches!(party, Party::Required(_)));
    let mut assumed: Assumptions = required.map(|(party, _)| ((party, None), 0)).collect();
    let (mut visits, mut last_seen, mut round) = (vec![Visit::default(); nodes], vec![0; marks.len()], 0u64);
    // A task is an SCC, how many assumptions it inherits, and one more. It only permutes the arcs of its own range.
    let components = split(&mut arcs, 0, |_| true, &mut visits, meter)?;
    let mut tasks: Vec<(_, _, Option<Assumption>)> =
        components.into_iter().map(|it| (it, assumed.len(), None)).collect();
    while let Some((range, inherited, assumption)) = tasks.pop() {
        meter.tick(range.len())?;
        assumed.truncate(inherited);
        assumed.extend(assumption);
        round += 1;
        let (mut counts, mut kinds) = (HashMap::<Mark, usize>::default(), Vec::new());
        for Arc { marks: kind, .. } in &arcs[range.clone()] {
            if std::mem::replace(&mut last_seen[*kind as usize], round) != round {
                meter.tick(1 + marks[*kind as usize].len())?;
                marks[*kind as usize].iter().for_each(|&mark| *counts.entry(mark).or_default() += 1);
                kinds.push(*kind as usize);
            }
        }
        let judge = |party: u32, assumed: &Assumptions| fates(party, &parties[party as usize], &counts, assumed, meter);
        let mut duties = Vec::from_iter(assumed.keys().filter(|key| key.1.is_none()).map(|key| key.0));
        let mut needs = Needs::default();
        for &party in &duties {
            needs.add(party, &parties[party as usize], &judge(party, &assumed)?, &assumed);
        }
        if needs.is_empty() {
            let is_kept = |mark: &&Mark| mark.1 == KEPT && counts[*mark] == kinds.len();
            duties = marks[kinds[0]].iter().filter(is_kept).map(|mark| mark.0).collect();
            for &slot in &duties {
                if needs.add(slot, &parties[slot as usize], &judge(slot, &assumed)?, &assumed) {
                    assumed.insert((slot, None), 0);
                }
            }
        }
        if needs.is_empty() {
            return Ok(Some(arcs[range.start].source));
        } else if needs.is_hopeless {
            continue;
        } else if needs.avoided.is_empty() {
            tasks.extend(needs.choices.into_iter().map(|choice| (range.clone(), assumed.len(), Some(choice))));
        } else {
            // The kinds of arcs that must go are stamped with a round of their own.
            round += 1;
            kinds.retain(|&kind| marks[kind].iter().any(|mark| needs.avoided.contains(mark)));
            kinds.iter().for_each(|&kind| last_seen[kind] = round);
            let stays = |arc: &Arc| last_seen[arc.marks as usize] != round;
            let components = split(&mut arcs[range.clone()], range.start, stays, &mut visits, meter)?;
            tasks.extend(components.into_iter().map(|component| (component, assumed.len(), None)));
        }
    }
    Ok(None)
}

/// The fate of each gate of a duty, on a set of arcs with the `present` marks.
fn fates(
    at: u32,
    party: &Party,
    present: &HashMap<Mark, usize>,
    assumed: &Assumptions,
    meter: &Meter,
) -> Result<Vec<Fate>> {
    let mut fates = Vec::with_capacity(party.condition().gates.0.len());
    for (gate, (op, operands)) in (0..).zip(&party.condition().gates.0) {
        let of_operands = operands.iter().map(|&operand| fates[operand as usize]);
        fates.push(match party.in_duty(*op) {
            Op::Inf(colour) if !present.contains_key(&(at, colour)) => Fate::Hopeless,
            Op::Fin(colour) if present.contains_key(&(at, colour)) => Fate::Fails,
            Op::Or => match assumed.get(&(at, Some(gate))) {
                Some(&chosen) => fates[chosen as usize],
                None => of_operands.max().unwrap_or(Fate::Hopeless),
            },
            _ => of_operands.min().unwrap_or(Fate::Holds),
        });
    }
    meter.tick(fates.len()).map(|()| fates)
}

/// What a subset must do to meet the duties that the whole set fails.
#[derive(Default)]
struct Needs {
    is_hopeless: bool,
    avoided: HashSet<Mark>,
    /// The ways to meet one failing disjunction: that with the fewest.
    choices: Vec<Assumption>,
}

impl Needs {
    fn is_empty(&self) -> bool {
        !self.is_hopeless && self.avoided.is_empty() && self.choices.is_empty()
    }

    /// Adds the needs of one duty, and tells whether it has any.
    fn add(&mut self, at: u32, party: &Party, fates: &[Fate], assumed: &Assumptions) -> bool {
        let Condition { gates, root, .. } = party.condition();
        let fails = |gate: &Formula| fates[*gate as usize] == Fate::Fails;
        self.is_hopeless |= fates[*root as usize] == Fate::Hopeless;
        let mut stack = Vec::from_iter(Some(*root).filter(fails));
        while let Some(gate) = stack.pop() {
            let (op, operands) = &gates.0[gate as usize];
            let failing = Vec::from_iter(operands.iter().copied().filter(fails));
            match (party.in_duty(*op), assumed.get(&(at, Some(gate)))) {
                (_, Some(&chosen)) => stack.push(chosen),
                (Op::Fin(colour), _) => self.avoided.extend([(at, colour)]),
                (Op::Or, _) if failing.len() > 1 => {
                    if self.choices.is_empty() || failing.len() < self.choices.len() {
                        self.choices = failing.into_iter().map(|operand| ((at, Some(gate)), operand)).collect();
                    }
                }
                _ => stack.extend(failing),
            }
        }
        fates[*root as usize] != Fate::Holds
    }
}

#[derive(Clone, Copy, Default)]
struct Visit {
    /// The position of the next arc to follow from this node.
    next: Option<u32>,
    /// 0 before the visit, then the least height of the stack that it is known to reach, and at last its SCC.
    low: u32,
}

/// Puts the arcs that stay and lie on cycles in the order of their SCCs, by Tarjan's algorithm. Returns the range of
/// each SCC, plus `offset`.
fn split(
    arcs: &mut [Arc],
    offset: usize,
    stays: impl Fn(&Arc) -> bool,
    visits: &mut [Visit],
    meter: &Meter,
) -> Result<Vec<Range<usize>>> {
    arcs.iter().flat_map(|arc| [arc.source, arc.target]).for_each(|node| visits[node as usize] = Visit::default());
    let link = |(at, arc): (u32, &Arc)| stays(arc).then(|| visits[arc.source as usize].next.replace(at)).flatten();
    let siblings = Vec::from_iter((0..).zip(&*arcs).map(link));
    // SCCs are numbered downwards from above every height, so an arc into a finished one lowers nothing.
    let (mut stack, mut path, mut component) = (Vec::new(), Vec::<(usize, u32)>::new(), u32::MAX);
    for root in arcs.iter().map(|arc| arc.source as usize) {
        let mut reached = Some(root);
        loop {
            meter.tick(1)?;
            match (reached.take(), path.last().copied()) {
                (Some(node), _) if visits[node].low == 0 => {
                    stack.push(node);
                    visits[node].low = stack.len() as u32;
                    path.push((node, visits[node].low));
                }
                (_, None) => break,
                (Some(node), Some((parent, _))) => visits[parent].low = visits[parent].low.min(visits[node].low),
                (None, Some((node, height))) => {
                    if let Some(at) = visits[node].next {
                        (reached, visits[node].next) = (Some(arcs[at as usize].target as usize), siblings[at as usize]);
                        continue;
                    } else if visits[node].low == height {
                        stack.drain(height as usize - 1..).for_each(|member| visits[member].low = component);
                        component -= 1;
                    }
                    reached = path.pop().map(|_| node);
                }
            }
        }
    }
    let component = |arc: &Arc| {
        Some(visits[arc.source as usize].low).filter(|&own| own == visits[arc.target as usize].low && stays(arc))
    };
    arcs.sort_by_key(component);
    let (mut ranges, mut end) = (Vec::new(), offset);
    for group in arcs.chunk_by(|a, b| component(a) == component(b)) {
        end += group.len();
        ranges.extend(component(&group[0]).map(|_| end - group.len()..end));
    }
    Ok(ranges)
}
