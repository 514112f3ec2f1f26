//! Looks for a strongly connected set of arcs that meets some conditions, and that no slot wins.
//!
//! The search looks at one SCC at a time. The required conditions, and the negated conditions of the slots that all its
//! arcs keep, are its *duties*. If the SCC meets them all, it is the answer. Otherwise only a part of it can be, and that
//! has the same duties and perhaps more. Either a `Fin` tells which arcs must go, or a disjunction must hold by one of
//! its operands, and each is tried. So a slot costs nothing in an SCC that restarts it.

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

/// For a party and a disjunction of its duty: the operand by which the search has decided to meet it.
type Decisions = indexmap::IndexMap<(u32, Formula), Formula, foldhash::fast::RandomState>;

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

/// A node of such a set, if the graph with these `nodes` has one.
pub fn find_cycle(graph: Graph, nodes: usize, parties: &[Party], meter: &Meter) -> Result<Option<u32>> {
    let (Graph { mut arcs, marks }, mut decisions) = (graph, Decisions::default());
    let required =
        Vec::from_iter((0..parties.len() as u32).filter(|&at| matches!(parties[at as usize], Party::Required(_))));
    let (mut visits, mut last_seen, mut round) = (vec![Visit::default(); nodes], vec![0; marks.len()], 0u64);
    // A task is an SCC, how many decisions it inherits, and perhaps one more. It permutes only its own range of arcs.
    let mut tasks =
        Vec::from_iter(split(&mut arcs, 0, |_| true, &mut visits, meter)?.into_iter().map(|it| (it, 0, None)));
    while let Some((range, inherited, decision)) = tasks.pop() {
        meter.tick(range.len())?;
        decisions.truncate(inherited);
        decisions.extend(decision);
        // The different lists of marks in the SCC, and how many of them have each mark.
        let (mut lists, mut counts) = (Vec::new(), HashMap::<Mark, usize>::default());
        round += 1;
        for list in arcs[range.clone()].iter().map(|arc| arc.marks as usize) {
            if std::mem::replace(&mut last_seen[list], round) != round {
                meter.tick(marks[list].len())?;
                marks[list].iter().for_each(|&mark| *counts.entry(mark).or_default() += 1);
                lists.push(list);
            }
        }
        let kept = marks[lists[0]].iter().filter(|&mark| mark.1 == KEPT && counts[mark] == lists.len());
        let mut needs = Needs::default();
        for at in required.iter().copied().chain(kept.map(|mark| mark.0)) {
            needs.add(at, &parties[at as usize], &counts, &decisions, meter)?;
        }
        if needs.is_hopeless {
            continue;
        } else if !needs.avoided.is_empty() {
            // The lists whose arcs must go are stamped with a round of their own.
            round += 1;
            lists.retain(|&list| marks[list].iter().any(|mark| needs.avoided.contains(mark)));
            lists.iter().for_each(|&list| last_seen[list] = round);
            let stays = |arc: &Arc| last_seen[arc.marks as usize] != round;
            let components = split(&mut arcs[range.clone()], range.start, stays, &mut visits, meter)?;
            tasks.extend(components.into_iter().map(|component| (component, decisions.len(), None)));
        } else if let Some((disjunction, operands)) = needs.choice {
            tasks.extend(operands.into_iter().map(|it| (range.clone(), decisions.len(), Some((disjunction, it)))));
        } else {
            return Ok(Some(arcs[range.start].source));
        }
    }
    Ok(None)
}

/// What a part of an SCC must do to meet the duties that the whole fails.
#[derive(Default)]
struct Needs {
    is_hopeless: bool,
    avoided: HashSet<Mark>,
    /// The failing disjunction with the fewest operands that are not hopeless, and those.
    choice: Option<((u32, Formula), Vec<Formula>)>,
}

impl Needs {
    /// Adds the needs of the duty of `party`, whose position is `at`, in an SCC with the `present` marks.
    fn add(
        &mut self,
        at: u32,
        party: &Party,
        present: &HashMap<Mark, usize>,
        decisions: &Decisions,
        meter: &Meter,
    ) -> Result<()> {
        let (Party::Required(Condition { gates, root, .. }) | Party::Slot(Condition { gates, root, .. }, _)) = party;
        let mut fates = Vec::with_capacity(gates.0.len());
        for (gate, (op, operands)) in (0..).zip(&gates.0) {
            let of_operands = operands.iter().map(|&operand| fates[operand as usize]);
            fates.push(match party.in_duty(*op) {
                Op::Inf(colour) if !present.contains_key(&(at, colour)) => Fate::Hopeless,
                Op::Fin(colour) if present.contains_key(&(at, colour)) => Fate::Fails,
                Op::Or if decisions.contains_key(&(at, gate)) => fates[decisions[&(at, gate)] as usize],
                Op::Or => of_operands.max().unwrap_or(Fate::Hopeless),
                _ => of_operands.min().unwrap_or(Fate::Holds),
            });
        }
        self.is_hopeless |= fates[*root as usize] == Fate::Hopeless;
        let fails = |gate: &Formula| fates[*gate as usize] == Fate::Fails;
        let mut stack = Vec::from_iter(Some(*root).filter(fails));
        while let Some(gate) = stack.pop() {
            let (op, operands) = &gates.0[gate as usize];
            meter.tick(operands.len())?;
            let failing = Vec::from_iter(operands.iter().copied().filter(fails));
            match (party.in_duty(*op), decisions.get(&(at, gate))) {
                (_, Some(&operand)) => stack.push(operand),
                (Op::Fin(colour), _) => self.avoided.extend([(at, colour)]),
                (Op::Or, _) if failing.len() > 1 => {
                    self.choice =
                        self.choice.take().into_iter().chain([((at, gate), failing)]).min_by_key(|it| it.1.len());
                }
                _ => stack.extend(failing),
            }
        }
        meter.tick(fates.len())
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
