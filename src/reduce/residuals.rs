//! Shrinks a deterministic automaton by rebuilding it around its *residuals*: the classes of states with one language.
//!
//! An accepting run ends in a *core*, a part of the graph where its cycles lie. Until then only its residual
//! matters. So one state for each residual is enough to wait in, if a run may guess when to enter a core.
//! Abu Radi and Kupferman minimise co-Büchi automata in this way (LMCS 2022).

use super::quotient::direct_quotient;
use super::{bisimulation_quotient, inner_links};
use crate::automaton::cycles::{Link, accepting_component, colours_on, components_without};
use crate::automaton::{Acceptance, Edge, Graph, Op, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{EdgeId, StateId};

const NONE: StateId = StateId::MAX;

/// The cores of an automaton, reduced within each residual.
pub(super) struct Cores<'a> {
    whole: &'a Tela,
    /// For each state of `whole`, the one that stands for its residual.
    leaders: &'a [StateId],
    /// Its initial states are where runs enter. An edge reads an edge of a leader in `whole`, which tells both the
    /// letter and the residual.
    graph: Graph<EdgeId>,
}

impl<'a> Cores<'a> {
    /// `whole` must be deterministic, and the states of a residual must read the same letters, as they do after
    /// trimming.
    pub fn new(whole: &'a Tela, leaders: &'a [StateId], meter: &mut Meter) -> Result<Self, Halt> {
        let graph = &whole.graph;
        let mut in_core = vec![false; graph.edge_count()];
        core_links(whole, meter)?.iter().for_each(|link| in_core[link.tag] = true);
        let mut cores = Graph::default();
        for state in graph.states() {
            meter.tick(1 + graph.edges(state).len())?;
            let of_leader = graph.edge_ids(leaders[state]);
            for (edge, read) in graph.edge_ids(state).zip(of_leader).filter(|&(edge, _)| in_core[edge]) {
                cores.push_edge(graph.all_edges()[edge].reading(read));
            }
            cores.end_state()?;
            cores.initial.extend((!cores.edges(state).is_empty()).then_some(state));
        }
        let cores = bisimulation_quotient(&whole.with_graph(cores), meter)?;
        Ok(Cores { whole, leaders, graph: direct_quotient(&cores, meter)?.unwrap_or(cores).graph })
    }

    /// An automaton for the language of `whole`. Edges outside the cores get a new colour that must not recur.
    ///
    /// Every edge follows the residuals, so a word that some run accepts in a core is in the language. And the
    /// run of `whole` on such a word is matched by waiting until it is in its last core, and entering there.
    pub fn assemble(&self, meter: &mut Meter) -> Result<Tela, Halt> {
        let (whole, cores) = (&self.whole.graph, &self.graph);
        meter.tick(4 * (whole.edge_count() + cores.edge_count()))?;
        let sources: Vec<StateId> = whole.transitions().map(|(source, _)| source).collect();
        let residual = |state: StateId| sources[cores.edges(state)[0].letter];
        let decoded = |edge: &Edge<EdgeId>| edge.reading(whole.all_edges()[edge.letter].letter);
        let mut marks = self.whole.marks.clone();
        let colour = self.whole.colour_bound();
        let outside = marks.intern(&[colour])?;

        // A residual that has a state in a core waits there.
        let mut waits = vec![NONE; whole.state_count()];
        cores.states().for_each(|state| waits[residual(state)] = state);
        let residuals = || whole.states().filter(|&state| self.leaders[state] == state);
        let mut states = cores.state_count();
        for leader in residuals() {
            if waits[leader] == NONE {
                waits[leader] = StateId::fresh(states)?;
                states += 1;
            }
        }
        let wait = |state: StateId| waits[self.leaders[state]];

        let mut edges: Vec<_> = cores.transitions().map(|(source, edge)| (source, decoded(&edge))).collect();
        for leader in residuals() {
            let stay = |edge: &Edge| Edge { letter: edge.letter, target: wait(edge.target), marks: outside };
            edges.extend(whole.edges(leader).iter().map(|edge| (wait(leader), stay(edge))));
        }
        for &entry in cores.initial.iter().filter(|&&entry| waits[residual(entry)] != entry) {
            let enter = |edge| (waits[residual(entry)], Edge { marks: outside, ..decoded(edge) });
            edges.extend(cores.edges(entry).iter().map(enter));
        }
        let graph = Graph::from_edges(states, whole.initial.iter().map(|&state| wait(state)).collect(), &edges)?;
        let acceptance = Acceptance::join(Op::And, [Acceptance::fin(colour), self.whole.acceptance.clone()]);
        Ok(Tela { graph, marks, acceptance })
    }
}

/// Strongly connected sets of edges that together hold every reachable accepting cycle.
fn core_links(automaton: &Tela, meter: &mut Meter) -> Result<Vec<Link>, Halt> {
    let Tela { graph, marks, acceptance } = automaton;
    let sccs = graph.sccs(meter)?;
    let is_reached = graph.reached_from(&graph.initial, meter)?;
    let reached = sccs.ids().filter(|&scc| is_reached[sccs.members(scc)[0]]);
    let mut pending: Vec<Vec<Link>> = reached.map(|scc| inner_links(graph, &sccs, scc).collect()).collect();
    let mut found = Vec::new();
    while let Some(mut links) = pending.pop() {
        meter.tick(8 + 2 * links.len() + 4 * acceptance.size())?;
        let colours = colours_on(&links, marks, meter)?;
        let avoided = acceptance.within(&colours).forbidden();
        if !avoided.is_empty() {
            pending.extend(components_without(&links, marks, &avoided, meter)?);
        } else if acceptance.accepts(&colours) || accepting_component(&links, marks, acceptance, meter)?.is_some() {
            found.append(&mut links);
        }
    }
    Ok(found)
}
