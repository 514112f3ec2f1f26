//! From any Emerson-Lei condition to Büchi acceptance, SCC by SCC.
//!
//! Each SCC is split into *pieces*: strongly connected sets of edges with a generalized Büchi condition. A
//! cycle is accepting exactly if some piece contains it and accepts it. Every piece becomes a degeneralized
//! copy that a run may enter at any time. A piece that spans its whole SCC replaces it instead, so Büchi and
//! generalized Büchi automata gain no nondeterminism.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::inner_links;
use crate::automaton::cycles::{Link, accepting_component, colours_on, components_without};
use crate::automaton::{ACCEPTING, Acceptance, Atom, Colour, Edge, Graph, MarkSets, Op, Tela, UNMARKED};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{Id, Ids, MarksId, StateId};

/// A generalized Büchi condition: each clause is a set of colours, one of which must recur.
#[derive(Debug, Default)]
struct Clauses(Vec<Vec<Colour>>);

impl Clauses {
    fn levels(&self) -> usize {
        self.0.len().max(1)
    }

    /// The level after an edge with `colours`, and its Büchi mark. Level `i` waits for clause `i`.
    fn advance(&self, level: usize, colours: &[Colour]) -> (usize, MarksId) {
        let is_met = |clause: &&Vec<Colour>| colours.iter().any(|colour| clause.binary_search(colour).is_ok());
        let level = level + self.0[level..].iter().take_while(is_met).count();
        if level == self.0.len() { (0, ACCEPTING) } else { (level, UNMARKED) }
    }
}

struct Piece {
    links: Vec<Link>,
    clauses: Clauses,
}

/// A sorted Büchi graph with the language of `tela`. A Büchi automaton keeps its states and their numbers;
/// other results may have useless states.
pub(crate) fn to_buchi<L: Id>(tela: &Tela<L>, meter: &mut Meter) -> Result<Graph<L>, Halt> {
    Ok(to_buchi_with_origins(tela, meter)?.0)
}

/// Like `to_buchi`, and with the state of `tela` that each state is a copy of.
pub(crate) fn to_buchi_with_origins<L: Id>(
    tela: &Tela<L>,
    meter: &mut Meter,
) -> Result<(Graph<L>, Vec<StateId>), Halt> {
    let graph = &tela.graph;
    if let Some(Atom::Inf(colour)) = tela.acceptance.as_atom() {
        let mut buchi = Graph::new(graph.initial.clone());
        for state in graph.states() {
            meter.tick(1 + graph.edges(state).len())?;
            for &edge in graph.edges(state) {
                let marks = if tela.marks.contains(edge.marks, colour) { ACCEPTING } else { UNMARKED };
                buchi.push_edge(Edge { marks, ..edge });
            }
            buchi.end_state_sorted()?;
        }
        return Ok((buchi, graph.states().collect()));
    }

    let sccs = graph.sccs(meter)?;
    let (mut hosts, mut copies) = (Vec::new(), Vec::new());
    for scc in sccs.ids() {
        let links: Vec<Link> = inner_links(graph, &sccs, scc).collect();
        let size = links.len();
        let mut pieces = pieces(links, &tela.marks, &tela.acceptance, meter)?;
        let whole = pieces.iter().position(|piece| piece.links.len() == size);
        hosts.push(whole.map(|index| pieces.swap_remove(index).clauses));
        copies.append(&mut pieces);
    }
    let host = |state: StateId| hosts[sccs.of(state)].as_ref();
    let levels = |state: StateId| host(state).map_or(1, Clauses::levels);

    let mut result = Copies { tela, origins: Vec::new(), edges: Vec::new() };
    let first = graph.states().map(|state| result.add_copies(state, levels(state), meter));
    let first = first.collect::<Result<Vec<_>, _>>()?;
    for (source, edge) in graph.transitions() {
        let (from, to) = (first[source], first[edge.target]);
        match host(source).filter(|_| sccs.of(source) == sccs.of(edge.target)) {
            Some(clauses) => result.add_counting(from, edge, to, clauses, meter)?,
            None => result.add_plain(from, levels(source), edge, to, meter)?,
        }
    }
    for Piece { links, clauses } in &copies {
        let mut copy = HashMap::default();
        for link in links {
            if let Entry::Vacant(place) = copy.entry(link.source) {
                place.insert(result.add_copies(link.source, clauses.levels(), meter)?);
            }
        }
        for link in links {
            let (edge, from) = (graph.all_edges()[link.tag], first[link.source]);
            result.add_counting(copy[&link.source], edge, copy[&link.target], clauses, meter)?;
            // A run that the piece accepts meets the first clause again and again, so it can wait for that.
            if clauses.advance(0, tela.marks.get(edge.marks)) != (0, UNMARKED) {
                result.add_plain(from, levels(link.source), edge, copy[&link.target], meter)?;
            }
        }
    }
    result.finish(graph.initial.iter().map(|&state| first[state]).collect(), meter)
}

/// The Büchi graph in the making, whose states are copies of those of `tela`.
struct Copies<'a, L> {
    tela: &'a Tela<L>,
    origins: Vec<StateId>,
    edges: Vec<(StateId, Edge<L>)>,
}

impl<L: Id> Copies<'_, L> {
    fn add_copies(&mut self, origin: StateId, count: usize, meter: &mut Meter) -> Result<StateId, Halt> {
        meter.tick(count)?;
        let first = StateId::new(self.origins.len());
        self.origins.resize(StateId::fresh(first.index() + count)?.index(), origin);
        Ok(first)
    }

    /// Adds `edge` at every level of the degeneralization of `clauses`.
    fn add_counting(
        &mut self,
        from: StateId,
        edge: Edge<L>,
        to: StateId,
        clauses: &Clauses,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        for level in 0..clauses.levels() {
            meter.tick(4)?;
            let (next, marks) = clauses.advance(level, self.tela.marks.get(edge.marks));
            self.edges.push((from.plus(level), Edge { letter: edge.letter, target: to.plus(next), marks }));
        }
        Ok(())
    }

    fn add_plain(
        &mut self,
        first: StateId,
        count: usize,
        edge: Edge<L>,
        target: StateId,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        meter.tick(count)?;
        let from = Ids { start: first, end: first.plus(count) };
        self.edges.extend(from.map(|source| (source, Edge { letter: edge.letter, target, marks: UNMARKED })));
        Ok(())
    }

    fn finish(self, initial: Vec<StateId>, meter: &mut Meter) -> Result<(Graph<L>, Vec<StateId>), Halt> {
        meter.reserve(self.edges.len() * 2 * size_of::<Edge>() + self.origins.len() * 8)?;
        Ok((Graph::from_edges(self.origins.len(), initial, &self.edges)?.sorted(meter)?, self.origins))
    }
}

/// Splits one SCC by cases, until each case is a conjunction of clauses of `Inf` atoms.
fn pieces(scc: Vec<Link>, marks: &MarkSets, acceptance: &Acceptance, meter: &mut Meter) -> Result<Vec<Piece>, Halt> {
    let mut pieces = Vec::new();
    let mut pending = if scc.is_empty() { Vec::new() } else { vec![(scc, acceptance.clone())] };
    while let Some((links, acceptance)) = pending.pop() {
        meter.tick(links.len() + 4 * acceptance.size())?;
        let acceptance = acceptance.within(&colours_on(&links, marks, meter)?);
        if accepting_component(&links, marks, &acceptance, meter)?.is_none() {
            continue;
        }
        if accepting_component(&links, marks, &acceptance.negated(), meter)?.is_none() {
            pieces.push(Piece { links, clauses: Clauses::default() });
            continue;
        }
        let mut conjuncts = acceptance.operands(Op::And);
        let avoided = acceptance.forbidden();
        if !avoided.is_empty() {
            let parts = components_without(&links, marks, &avoided, meter)?;
            pending.extend(parts.into_iter().map(|part| (part, acceptance.clone())));
        } else if let Some(index) = conjuncts.iter().position(|conjunct| !conjunct.operands(Op::Or).iter().all(is_inf))
        {
            let (clause, mut cases): (Vec<_>, Vec<_>) =
                conjuncts.remove(index).operands(Op::Or).into_iter().partition(is_inf);
            cases.push(Acceptance::join(Op::Or, clause));
            for case in cases {
                meter.tick(links.len() + acceptance.size())?;
                pending.push((links.clone(), Acceptance::join(Op::And, conjuncts.iter().cloned().chain([case]))));
            }
        } else {
            let mut clauses: Vec<_> = conjuncts.iter().map(|clause| sorted(clause.atoms().map(Atom::colour))).collect();
            clauses.sort_unstable();
            clauses.dedup();
            pieces.push(Piece { links, clauses: Clauses(clauses) });
        }
    }
    Ok(pieces)
}

fn is_inf(formula: &Acceptance) -> bool {
    matches!(formula.as_atom(), Some(Atom::Inf(_)))
}

fn sorted(colours: impl Iterator<Item = Colour>) -> Vec<Colour> {
    let mut colours: Vec<Colour> = colours.collect();
    colours.sort_unstable();
    colours.dedup();
    colours
}
