//! Simplifies the acceptance condition and the marks, and leaves the graph as it is. Every run keeps its verdict.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::inner_links;
use super::parity::{Priority, as_parities};
use crate::automaton::cycles::Link;
use crate::automaton::{Acceptance, Atom, Colour, Edge, MarkSets, Op, Sccs, Tela, UNMARKED};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::MarksId;
use crate::base::store::Rows;

/// The work that the search for parity conditions may take, for each edge and at least.
const FUEL_PER_EDGE: u64 = 2000;
const LEAST_FUEL: u64 = 1 << 20;

/// How a priority is written as colours.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    /// By its own colour.
    Single,
    /// Also by those of the higher priorities of its parity. That changes no least priority, and lets
    /// simulation tell the better of two priorities by comparing sets.
    Cumulative,
}

/// `automaton` with a conjunction of parity conditions that all SCCs share, or failing that without needless
/// colours. Büchi and generalized Büchi conditions stay so, unless they become constant.
pub(super) fn simplify_acceptance(automaton: &Tela, encoding: Encoding, meter: &mut Meter) -> Result<Tela, Halt> {
    let sccs = automaton.graph.sccs(meter)?;
    let fuel = LEAST_FUEL + FUEL_PER_EDGE * automaton.graph.edge_count() as u64;
    match meter.with_fuel(fuel, |meter| with_parities(automaton, &sccs, encoding, meter))?.flatten() {
        Some(simplified) => Ok(simplified),
        None => without_needless_colours(automaton, &sccs, meter),
    }
}

/// The links of an SCC without the parallel ones that letters make, in order, and their priorities.
struct PrioritisedScc {
    links: Vec<Link<u32>>,
    parities: Vec<Vec<Priority>>,
}

/// One conjunct of the new condition: a parity condition that all SCCs share.
struct Parity {
    /// 0, or 1 if the SCCs that start at priority 0 can start at 2 instead.
    least: Priority,
    /// It needs no colour: it is what remains when no other priority recurs.
    greatest: Priority,
    first_colour: Colour,
}

impl Parity {
    /// The conjuncts that `ranked` needs. The n-th serves the n-th list of priorities of each SCC.
    fn all(ranked: &[PrioritisedScc]) -> Vec<Parity> {
        // For each parity, the greatest priority in the SCCs that start at 0 and in those that start at 1.
        let mut reach: Vec<[Option<Priority>; 2]> = Vec::new();
        for (index, priorities) in ranked.iter().flat_map(|scc| scc.parities.iter().enumerate()) {
            reach.resize(reach.len().max(index + 1), [None; 2]);
            let reach = &mut reach[index][usize::from(!priorities.contains(&0))];
            *reach = priorities.iter().copied().max().max(*reach);
        }
        let mut next_colour = 0;
        let parity = |[from_even, from_odd]: [Option<Priority>; 2]| {
            let greatest = from_even.max(from_odd).unwrap_or(0);
            let least = Priority::from(from_even.is_none_or(|priority| priority + 2 <= greatest));
            let first_colour = next_colour;
            next_colour += greatest - least;
            Parity { least, greatest, first_colour }
        };
        reach.into_iter().map(parity).collect()
    }

    fn colour(&self, priority: Priority) -> Colour {
        self.first_colour + priority - self.least
    }

    /// Appends the colours of an edge that has `priority`.
    fn encode(&self, priority: Priority, encoding: Encoding, colours: &mut Vec<Colour>) {
        let count = if encoding == Encoding::Single { 1 } else { usize::MAX };
        colours.extend((priority..self.greatest).step_by(2).take(count).map(|priority| self.colour(priority)));
    }

    fn condition(&self) -> Acceptance {
        let atom = |priority: Priority| Atom::inf_if(priority.is_multiple_of(2), self.colour(priority));
        Acceptance::parity((self.least..self.greatest).map(atom), self.greatest.is_multiple_of(2))
    }
}

/// `automaton` under a conjunction of parity conditions, if each SCC has such a form.
fn with_parities(automaton: &Tela, sccs: &Sccs, encoding: Encoding, meter: &mut Meter) -> Result<Option<Tela>, Halt> {
    let Tela { graph, marks, acceptance } = automaton;
    let key = |link: &Link<u32>| (link.source, link.target, link.marks);
    let mut ranked = Vec::new();
    for scc in sccs.ids() {
        let mut links: Vec<_> = inner_links(graph, sccs, scc).map(|link| link.tagged(0)).collect();
        meter.tick(4 + 4 * links.len())?;
        if !links.is_empty() {
            for from_one_state in links.chunk_by_mut(|x, y| x.source == y.source) {
                from_one_state.sort_unstable_by_key(key);
            }
            links.dedup_by_key(|link| key(link));
            links.iter_mut().zip(0..).for_each(|(link, index)| link.tag = index);
            let Some(mut parities) = as_parities(&links, marks, acceptance, meter)? else { return Ok(None) };
            parities.sort_by_cached_key(|priorities| Reverse(priorities.iter().copied().max()));
            ranked.push(PrioritisedScc { links, parities });
        }
    }

    let conjuncts = Parity::all(&ranked);
    let (mut new_marks, mut colours) = (MarkSets::new(), Vec::new());
    conjuncts.iter().for_each(|parity| parity.encode(1, encoding, &mut colours));
    let worst = new_marks.intern(&colours)?;
    let mut links = Vec::new();
    for scc in &ranked {
        let rejects = scc.parities[0].iter().all(|&priority| priority == 1);
        let starts_even: Vec<bool> = scc.parities.iter().map(|priorities| priorities.contains(&0)).collect();
        for link in scc.links.iter().filter(|_| !rejects) {
            meter.tick(8 + conjuncts.len())?;
            colours.clear();
            for (index, parity) in conjuncts.iter().enumerate() {
                let priority = scc.parities.get(index).map_or(0, |priorities| priorities[link.tag as usize]);
                let shift = if starts_even.get(index) == Some(&false) { 0 } else { 2 * parity.least };
                parity.encode(priority + shift, encoding, &mut colours);
            }
            links.push((link.source, ((link.target, link.marks), new_marks.intern(&colours)?)));
        }
    }
    // For each source, the new marks by target and old marks.
    let table = Rows::grouped(graph.state_count(), links.iter().copied())?;
    let graph = graph.remarked(meter, |source, edge| {
        let row = &table[source];
        let found = row.binary_search_by_key(&(edge.target, edge.marks), |&(old, _)| old);
        let is_bare = encoding == Encoding::Single && sccs.of(source) != sccs.of(edge.target);
        found.map_or(if is_bare { UNMARKED } else { worst }, |index| row[index].1)
    })?;
    let acceptance = Acceptance::join(Op::And, conjuncts.iter().map(Parity::condition));
    Ok(Some(Tela { graph, marks: new_marks, acceptance }))
}

/// Drops the colours that every cycle sees or none does, keeps one of those that always come together, and
/// numbers the rest from 0.
fn without_needless_colours(automaton: &Tela, sccs: &Sccs, meter: &mut Meter) -> Result<Tela, Halt> {
    let Tela { graph, marks, acceptance } = automaton;
    let is_inner = |source, edge: Edge| sccs.of(source) == sccs.of(edge.target);
    let mut is_used = vec![false; marks.len()];
    graph.transitions().for_each(|(source, edge)| is_used[edge.marks] |= is_inner(source, edge));
    let used: Vec<MarksId> = marks.ids().filter(|&id| is_used[id]).collect();
    let mut occurrences: HashMap<Colour, Vec<MarksId>> = HashMap::default();
    for &id in &used {
        meter.tick(8 * marks.get(id).len())?;
        marks.get(id).iter().for_each(|&colour| occurrences.entry(colour).or_default().push(id));
    }
    let acceptance = acceptance.assume(|atom| match occurrences.get(&atom.colour()) {
        None => Some(matches!(atom, Atom::Fin(_))),
        Some(sets) => (*sets == used).then_some(matches!(atom, Atom::Inf(_))),
    });
    let (mut by_occurrence, mut numbers) = (HashMap::default(), HashMap::default());
    for colour in acceptance.atoms().map(Atom::colour) {
        let fresh = by_occurrence.len() as Colour;
        numbers.entry(colour).or_insert_with(|| *by_occurrence.entry(&occurrences[&colour]).or_insert(fresh));
    }
    let (mut new_marks, mut renamed) = (MarkSets::new(), vec![UNMARKED; marks.len()]);
    for &id in &used {
        let mut colours: Vec<Colour> = marks.get(id).iter().filter_map(|colour| numbers.get(colour)).copied().collect();
        meter.tick(8 * marks.get(id).len())?;
        colours.sort_unstable();
        colours.dedup();
        renamed[id] = new_marks.intern(&colours)?;
    }
    let rename = |source, edge: Edge| if is_inner(source, edge) { renamed[edge.marks] } else { UNMARKED };
    let acceptance = acceptance.recoloured(|colour| numbers[&colour]);
    Ok(Tela { graph: graph.remarked(meter, rename)?, marks: new_marks, acceptance })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reduce::samples::assert_reduces;

    fn colours(automaton: &Tela) -> usize {
        automaton.acceptance.atoms().map(Atom::colour).collect::<foldhash::HashSet<_>>().len()
    }

    #[test]
    fn simpler_conditions_keep_the_language() {
        for encoding in [Encoding::Single, Encoding::Cumulative] {
            assert_reduces(|a, meter| simplify_acceptance(a, encoding, meter), colours);
        }
        assert_reduces(|a, meter| without_needless_colours(a, &a.graph.sccs(meter)?, meter), colours);
    }
}
