//! Moves the deterministic members of a union to the left side. What remains of A may then look like one of the others.
//!
//! **Soundness.** A ⊆ D ∪ B exactly if A ∩ ¬D ⊆ B. A deterministic D has at most one run on a word, and rejects if that
//! dies or violates its condition. The product follows that run beside A's, with the colours of the two kept apart. Once the
//! run has died, the product sees a colour of its own for ever, and never before. Each accepting run of the product is one of A.

use std::sync::Arc;

use foldhash::HashMap;

use crate::automaton::{Acceptance, Edge, Graph, MarkSets, Op, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::base::store::PairSet;
use crate::complement::union::{Union, is_deterministic};
use crate::reduce;
use crate::solver::problem::Trimmed;
use crate::solver::procedure::{AtOnce, Outcome, Started, Turn};
use crate::solver::shared::copies::{Copies, left_over_classes};

/// Each member that is moved shifts the colours of A. They must stay far from the end of their numbers.
const MOST_COLOURS: u64 = 1 << 24;

pub(crate) fn start<'a>(_: &Turn<'_, 'a>, _: &mut Meter) -> Started<'a> {
    AtOnce::start(|Turn { problem, .. }, meter| {
        let (mut moved, mut kept) = (Vec::new(), Vec::new());
        for member in &problem.given.members {
            let tela = problem.given.tela(member, meter)?;
            (if is_deterministic(&tela.graph, None, meter)? { &mut moved } else { &mut kept }).push(tela);
        }
        let colours: u64 = moved.iter().map(|member| u64::from(member.colour_bound()) + 1).sum();
        if moved.is_empty() || kept.is_empty() || colours > MOST_COLOURS {
            return Ok(Outcome::GaveUp);
        }
        let mut left = problem.trimmed()?.tela.with_graph(left_over_classes(problem, meter)?);
        let mut origins = Vec::from_iter(left.graph.states());
        for member in &moved {
            let (product, pairs) = outside(&left, member, meter)?;
            let (trimmed, useful) = reduce::trim_with_origins(&product, meter)?;
            (left, origins) = (trimmed, useful.into_iter().map(|pair| origins[pairs[pair].0]).collect());
        }
        if origins.is_empty() {
            return Ok(Outcome::Proved(None));
        }
        let right = Arc::new(Union::given(kept, false, meter)?);
        let mut rest = problem.with_left(Trimmed::new(left, true, meter)?, Copies(origins.into()));
        (rest.given, rest.is_deterministic) = (Arc::clone(&right), false);
        Ok(Outcome::offer(rest.with_right(right)))
    })
}

/// The automaton of the words that `left` accepts and the deterministic `member` rejects, with the two states in each of its
/// own. Both read classes.
fn outside(left: &Tela, member: &Tela, meter: &mut Meter) -> Result<(Tela, PairSet), Halt> {
    let (dead, death) = (StateId::fresh(member.graph.state_count())?, member.colour_bound());
    let of_left = |colour| death + 1 + colour;
    let (mut pairs, start) = (PairSet::default(), member.graph.initial.first().copied().unwrap_or(dead));
    let initial = left.graph.initial.iter().map(|&state| Ok(pairs.intern((state, start))?.0));
    let mut graph = Graph::new(initial.collect::<Result<_, Halt>>()?);
    let (mut marks, mut joint) = (MarkSets::new(), HashMap::default());
    while let Some(&(state, other)) = pairs.get(graph.state_count()) {
        meter.tick(5 + 30 * left.graph.edges(state).len())?;
        for edge in left.graph.edges(state) {
            let reply = (other != dead).then(|| member.graph.edges_on(other, edge.letter).first()).flatten();
            let key = (edge.marks, reply.map(|reply| reply.marks));
            let marks = match joint.get(&key) {
                Some(&known) => known,
                None => {
                    let mut colours = key.1.map_or(vec![death], |own| member.marks.get(own).to_vec());
                    colours.extend(left.marks.get(edge.marks).iter().copied().map(of_left));
                    meter.tick(10 + colours.len())?;
                    *joint.entry(key).or_insert(marks.intern(&colours)?)
                }
            };
            let (target, _) = pairs.intern((edge.target, reply.map_or(dead, |reply| reply.target)))?;
            graph.push_edge(Edge { letter: edge.letter, target, marks });
        }
        graph.end_state_sorted()?;
    }
    let rejects = Acceptance::join(Op::Or, [Acceptance::inf(death), member.acceptance.negated()]);
    let acceptance = Acceptance::join(Op::And, [left.acceptance.recoloured(of_left), rejects]);
    Ok((Tela { graph, marks, acceptance }, pairs))
}
