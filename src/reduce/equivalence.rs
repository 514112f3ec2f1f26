//! Finds the states of a deterministic automaton that accept the same language.
//!
//! Partition refinement tells apart the states that differ in the finite words that they can read. Each other
//! state is run beside the first of its class: two states differ exactly if that reaches a cycle which only one
//! side accepts. The word of such a cycle is tried on all states, which splits many classes at once, and the
//! refinement goes on. So the pairs, of which coarse classes have quadratically many, are seldom all explored.

use super::bisimulation::bisimilar_leaders_by;
use super::inner_links;
use super::self_product::SelfProduct;
use crate::automaton::cycles::{Link, accepting_component, accepting_cycle};
use crate::automaton::{Edge, Graph, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, StateId};

/// The most words that are tried between two refinements.
const MOST_PERIODS: usize = 8;

/// For each state of a trimmed deterministic automaton, one that stands for all with its language.
pub(super) fn equivalent_leaders(automaton: &Tela, meter: &mut Meter) -> Result<Vec<StateId>, Halt> {
    let graph = &automaton.graph;
    let refined = |classes: &[StateId], meter: &mut Meter| {
        meter.tick(graph.state_count() + 2 * graph.edge_count())?;
        bisimilar_leaders_by(graph, |state, _| classes[state], meter)
    };
    let mut leaders = refined(&vec![StateId::ZERO; graph.state_count()], meter)?;
    let mut proved = Proved(graph.states().collect());
    // Later SCCs go first, since what is proved there cuts short the pairs of earlier ones.
    let sccs = graph.sccs(meter)?;
    let mut most_pairs = 64 + graph.state_count() / 2;
    loop {
        let states = sccs.ids().flat_map(|scc| sccs.members(scc)).copied();
        let open: Vec<StateId> = states.filter(|&state| !proved.holds(state, leaders[state])).collect();
        if open.is_empty() {
            return Ok(leaders);
        }
        let mut pairs = SelfProduct::new(automaton, most_pairs)?;
        for &state in &open {
            pairs.explore([state, leaders[state]], |[p, q]| (!proved.holds(p, q)).then_some([p, q]), meter)?;
        }
        let periods = settle(&pairs, &mut proved, meter)?;
        if periods.is_empty() {
            most_pairs *= 2;
            continue;
        }
        for period in periods {
            let (accepts, mut first) = (accepts_repeated(automaton, &period, meter)?, vec![[None; 2]; leaders.len()]);
            for (state, leader) in graph.states().zip(&mut leaders) {
                *leader = *first[*leader][usize::from(accepts[state])].get_or_insert(state);
            }
        }
        leaders = refined(&leaders, meter)?;
    }
}

/// For each state, whether it accepts `period` repeated for ever.
fn accepts_repeated(automaton: &Tela, period: &[LetterId], meter: &mut Meter) -> Result<Vec<bool>, Halt> {
    let Tela { graph, marks, acceptance } = automaton;
    let run = |start: StateId| {
        period.iter().scan(start, |state, &letter| {
            graph.edges_on(*state, letter).first().inspect(|edge| *state = edge.target).copied()
        })
    };
    // From each state to the one that it reaches by one period.
    let mut jumps = Graph::<()>::default();
    for state in graph.states() {
        meter.tick(4 + 2 * period.len())?;
        run(state).nth(period.len() - 1).into_iter().for_each(|last| jumps.push_edge(Edge::blank(last.target)));
        jumps.end_state()?;
    }
    let sccs = jumps.sccs(meter)?;
    let mut accepts = sccs.having(&jumps, |_| true);
    for (scc, accepts) in sccs.ids().zip(&mut accepts).filter(|(_, is_cycle)| **is_cycle) {
        meter.tick(16 + acceptance.size() + 2 * period.len() * sccs.members(scc).len())?;
        let edges = sccs.members(scc).iter().flat_map(|&state| run(state));
        *accepts = acceptance.accepts(&marks.union(edges.map(|edge| edge.marks)));
    }
    sccs.spread_backwards(&jumps, &mut accepts);
    Ok(graph.states().map(|state| accepts[sccs.of(state)]).collect())
}

/// The equivalences that are proved, as a union-find forest.
struct Proved(Vec<StateId>);

impl Proved {
    fn root(&mut self, mut state: StateId) -> StateId {
        while self.0[state] != state {
            self.0[state] = self.0[self.0[state]];
            state = self.0[state];
        }
        state
    }

    fn holds(&mut self, p: StateId, q: StateId) -> bool {
        p == q || self.root(p) == self.root(q)
    }

    fn add(&mut self, p: StateId, q: StateId) {
        let root = self.root(p);
        self.0[root] = self.root(q);
    }
}

/// Adds the `pairs` to `proved` that reach no difference and nothing unexplored, and gives the words of some
/// cycles that only one side accepts.
fn settle(pairs: &SelfProduct, proved: &mut Proved, meter: &mut Meter) -> Result<Vec<Vec<LetterId>>, Halt> {
    let Tela { graph, marks, acceptance } = &pairs.difference(meter)?;
    let sccs = graph.sccs(meter)?;
    let (mut is_doubtful, mut periods) = (vec![true; sccs.count()], Vec::new());
    for scc in sccs.ids() {
        meter.tick(4)?;
        let links: Vec<Link> = inner_links(graph, &sccs, scc).collect();
        if links.is_empty() {
            is_doubtful[scc] = !pairs.is_expanded[sccs.members(scc)[0]];
        } else if periods.len() < MOST_PERIODS {
            let Some(component) = accepting_component(&links, marks, acceptance, meter)? else {
                is_doubtful[scc] = false;
                continue;
            };
            let cycle = accepting_cycle(&component, component[0].source, marks, acceptance, meter)?;
            let period = cycle.iter().map(|link| graph.all_edges()[link.tag].letter).collect();
            if !periods.contains(&period) {
                periods.push(period);
            }
        }
    }
    sccs.spread_backwards(graph, &mut is_doubtful);
    for (&[p, q], _) in pairs.found.iter().zip(StateId::all()).filter(|&(_, pair)| !is_doubtful[sccs.of(pair)]) {
        proved.add(p, q);
    }
    Ok(periods)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::budget::Budget;
    use crate::reduce::accepting_sccs;
    use crate::reduce::samples::deterministic_automaton;

    /// By the whole product from this one pair.
    fn are_equivalent(automaton: &Tela, pair: [StateId; 2], meter: &mut Meter) -> bool {
        let letters = |state| automaton.graph.edges(state).iter().map(|edge| edge.letter);
        let mut pairs = SelfProduct::new(automaton, usize::MAX).unwrap();
        pairs.explore(pair, Some, meter).unwrap();
        let product = pairs.difference(meter).unwrap();
        pairs.found.iter().all(|&[p, q]| letters(p).eq(letters(q)))
            && !accepting_sccs(&product, &product.graph.sccs(meter).unwrap(), meter).unwrap().contains(&true)
    }

    #[test]
    fn states_share_a_leader_exactly_if_they_are_equivalent() {
        let budget = Budget::new();
        let (meter, mut counts) = (&mut Meter::new(&budget), [0; 2]);
        for seed in 0..400 {
            let automaton = deterministic_automaton(seed, meter);
            let leaders = equivalent_leaders(&automaton, meter).unwrap();
            for (p, q) in automaton.graph.states().flat_map(|p| StateId::below(p.index()).map(move |q| (p, q))) {
                let expected = are_equivalent(&automaton, [p, q], meter);
                assert_eq!(leaders[p] == leaders[q], expected, "seed {seed}");
                counts[usize::from(expected)] += 1;
            }
        }
        assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
    }
}
