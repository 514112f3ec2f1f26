//! Looks for a counterexample in the subset construction of B, which needs no normal form, whatever the condition.
//!
//! A step of that construction knows, for each member, the colours that *some* of its runs see, and those that *all* see.
//!
//! **Soundness.** Take a run of a member. If it meets `Inf(c)`, then again and again some run sees c. If it meets `Fin(c)`, then only
//! finitely often do all runs see c. A condition has no negation, so if the run accepts, the condition also holds when it is read in
//! this way. So B rejects a word on which, for each member, that reading fails or no run is left. Nothing else is concluded.

use std::sync::Arc;

use foldhash::HashMap;

use crate::alphabet::Sampler;
use crate::automaton::product::{JointMarks, PairGraph};
use crate::automaton::{Acceptance, Atom, Colour, MarkSets, Op};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, SampleId, StateId};
use crate::complement::union::Union;
use crate::product::RunStep;
use crate::solver::procedure::{AtOnce, Outcome, Started, Turn};
use crate::solver::shared::powerset::{Powerset, SetStep};

pub(crate) fn start<'a>(_: &Turn<'_, 'a>, _: &mut Meter) -> Started<'a> {
    AtOnce::start(|Turn { problem, .. }, meter| {
        let (left, right) = (&problem.trimmed()?.tela, &*problem.given);
        let mut colours = SetColours::of(right, problem.sampler())?;
        let mut marks = JointMarks::new(left, &colours.may_accept(meter)?.negated())?;
        let (mut sets, mut known) = (Powerset::new(right.graph.state_count(), problem.sampler())?, HashMap::default());
        let mut of_steps = MarkSets::new();
        let mut product = PairGraph::starting_at(&left.graph.initial, &[sets.intern(&right.graph.initial)?], meter)?;
        while let Some((state, set)) = product.next_pair() {
            for edges in left.graph.edges_by_letter(state) {
                sets.expand(&right.graph, set, edges[0].letter, meter)?;
                for SetStep { target, sample } in sets.steps.clone() {
                    meter.tick(10 + 25 * edges.len())?;
                    let seen = match known.get(&(set, sample)) {
                        Some(&seen) => seen,
                        None => of_steps.intern(&colours.of_step(sets.members(set), sample, meter)?)?,
                    };
                    known.insert((set, sample), seen);
                    for edge in edges {
                        let both = marks.join(edge.marks, seen, |seen| of_steps.get(seen))?;
                        product.push_edge(sample, (edge.target, target), both)?;
                    }
                }
            }
            product.graph.end_state()?;
        }
        let lasso = product.accepting_lasso(&marks.sets, &marks.colours.conjunction(), meter)?;
        let run =
            lasso.map(|lasso| lasso.map(|link| RunStep { state: product.pairs[link.source].0, sample: link.tag }));
        Ok(run.map_or(Outcome::GaveUp, |run| Outcome::Refuted(Arc::clone(problem), run)))
    })
}

/// The colours of the subset construction. Each member has one for having a run, and then two for each of its own.
struct SetColours<'r> {
    right: &'r Union,
    sampler: Sampler,
    /// Where those of each member start, and then where the last end.
    starts: Vec<Colour>,
}

impl<'r> SetColours<'r> {
    fn of(right: &'r Union, sampler: Sampler) -> Result<Self, Halt> {
        let (mut starts, mut end) = (vec![0], 0);
        for member in &right.members {
            end += 1 + 2 * member.acceptance.colour_bound() as usize;
            starts.push(ids::checked(end)?);
        }
        Ok(SetColours { right, sampler, starts })
    }

    /// The colour for "some run of `member` sees `colour`", or for "all do".
    fn seen(&self, member: usize, colour: Colour, by_all: bool) -> Colour {
        self.starts[member] + 1 + 2 * colour + Colour::from(by_all)
    }

    /// What holds on each word that B accepts.
    fn may_accept(&self, meter: &mut Meter) -> Result<Acceptance, Halt> {
        let mut conditions = Vec::new();
        for (place, member) in self.right.members.iter().enumerate() {
            meter.tick(10 * member.acceptance.size())?;
            let read = |atom: Atom| atom.with_colour(self.seen(place, atom.colour(), matches!(atom, Atom::Fin(_))));
            let condition = member.acceptance.rewrite(|atom, stack| stack.push_atom(read(atom)));
            conditions.push(Acceptance::join(Op::And, [Acceptance::inf(self.starts[place]), condition]));
        }
        Ok(Acceptance::join(Op::Or, conditions))
    }

    /// The sorted colours of the step from the sorted `states` on `sample`.
    fn of_step(&mut self, states: &[StateId], sample: SampleId, meter: &mut Meter) -> Result<Vec<Colour>, Halt> {
        let (right, mut colours, mut buffer, mut work) = (self.right, Vec::new(), Vec::new(), 20);
        for states in states.chunk_by(|&x, &y| right.member_of(x) == right.member_of(y)) {
            let (member, mut edges, mut seen) = (right.member_of(states[0]), 0, Vec::new());
            for &state in states {
                for edge in self.sampler.edges_on(&right.graph, state, sample, &mut buffer, &mut work) {
                    seen.extend_from_slice(right.marks.get(edge.marks));
                    edges += 1;
                }
            }
            work += 10 * (edges + seen.len());
            seen.retain(|&colour| colour < (self.starts[member + 1] - self.starts[member]) / 2);
            seen.sort_unstable();
            colours.extend((edges > 0).then_some(self.starts[member]));
            for same in seen.chunk_by(|x, y| x == y) {
                colours.push(self.seen(member, same[0], false));
                colours.extend((same.len() == edges).then(|| self.seen(member, same[0], true)));
            }
        }
        meter.tick(work).map(|()| colours)
    }
}
