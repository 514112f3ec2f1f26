//! The right side of a check, and the automaton that is complemented: a list of members, each with its own condition.
//!
//! The members lie side by side in one graph, so that one set of states follows them all. A colour means what the
//! condition of its member says. Joining the conditions would be wrong, since the runs of one member would meet the
//! `Fin` of another for free.

mod determinism;
mod lineage;
mod normal;
mod shrink;

use std::sync::Arc;

use crate::automaton::{Acceptance, Colour, Edge, Graph, MarkSets, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{Ids, LetterId, MarksId, StateId};
use crate::reduce;
pub(crate) use determinism::{has_choice, is_deterministic};
pub(crate) use lineage::{Lineage, Origin};
pub(crate) use normal::Form;
pub(crate) use shrink::{Pruning, Reduction};

/// Some automata in one graph. It accepts what any of them does.
#[derive(Debug)]
pub(crate) struct Union {
    /// Sorted and indexed.
    pub graph: Graph,
    pub marks: MarkSets,
    /// In the order of their states.
    pub members: Vec<Member>,
    pub normal: Option<Normal>,
    /// How it was made, if that is wanted for names or for a certificate.
    pub lineage: Option<Lineage<Union>>,
    /// If its letters are not those of the alphabet, the class that each one stands for.
    pub recoding: Option<Arc<[LetterId]>>,
    /// The first member of a normal form before it was saturated. A state with fewer marks is more easily simulated.
    pub unsaturated: Option<Box<Tela>>,
}

/// One automaton of a union.
#[derive(Debug, Clone)]
pub(crate) struct Member {
    pub states: Ids<StateId>,
    pub acceptance: Acceptance,
}

/// In *normal form* the first member, which may have no state, has the condition `Inf(0) & … & Inf(colours - 1)` and no
/// other colour on its edges. The others are deterministic, and the complement negates their conditions.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Normal {
    /// From 1 to 64.
    pub colours: Colour,
    /// The set of all those colours.
    pub full: MarksId,
}

impl Union {
    /// The sorted automata `members` as they are. With `keeps_lineage`, all that is made from them tells how.
    pub fn given(members: Vec<Tela>, keeps_lineage: bool, meter: &mut Meter) -> Result<Self, Halt> {
        Ok(Union { lineage: keeps_lineage.then_some(Lineage::Given), ..Self::side_by_side(members, meter)? })
    }

    /// The union of `telas`, with no lineage.
    fn side_by_side(mut telas: Vec<Tela>, meter: &mut Meter) -> Result<Self, Halt> {
        let (mut graph, mut marks, mut members) = (Graph::default(), MarkSets::new(), Vec::new());
        // The first that has a state need not be copied, and is mostly the only one.
        for tela in &mut telas {
            let start = graph.state_count();
            if start == 0 {
                (graph, marks) = (std::mem::take(&mut tela.graph), std::mem::replace(&mut tela.marks, MarkSets::new()));
            } else {
                append(&mut graph, &mut marks, tela, meter)?;
            }
            members.push(Member { states: Ids::new(start..graph.state_count()), acceptance: tela.acceptance.clone() });
        }
        Ok(Union {
            graph: graph.indexed(),
            marks,
            members,
            normal: None,
            lineage: None,
            recoding: None,
            unsaturated: None,
        })
    }

    /// The union of `members`, which were made from this one. `origins` tells that for each of their states.
    pub fn copied(
        self: &Arc<Self>,
        members: Vec<Tela>,
        origins: impl Iterator<Item = Origin>,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let lineage = self.lineage.as_ref().map(|lineage| lineage.of_copies(self, origins));
        Ok(Union { lineage, recoding: self.recoding.clone(), ..Self::side_by_side(members, meter)? })
    }

    /// A member as an automaton of its own, with its states numbered from 0.
    pub fn tela(&self, member: &Member, meter: &mut Meter) -> Result<Tela, Halt> {
        let local = |state: StateId| StateId::new(state.index() - member.states.start.index());
        let initial = self.graph.initial.iter().filter(|&&state| member.states.contains(state));
        let mut graph = Graph::new(initial.copied().map(local).collect());
        meter.tick(self.graph.initial.len())?;
        // Of many members, each takes only its own marks along.
        let mut marks = if self.members.len() == 1 { self.marks.clone() } else { MarkSets::new() };
        for state in member.states.clone() {
            meter.tick(1 + self.graph.edges(state).len())?;
            for edge in self.graph.edges(state) {
                let id = if self.members.len() == 1 { edge.marks } else { marks.intern(self.marks.get(edge.marks))? };
                graph.push_edge(Edge { letter: edge.letter, target: local(edge.target), marks: id });
            }
            graph.end_state_sorted()?;
        }
        Ok(Tela { graph, marks, acceptance: member.acceptance.clone() })
    }

    /// The place in `members` of the one that has `state`.
    #[inline]
    pub fn member_of(&self, state: StateId) -> usize {
        self.members.partition_point(|member| member.states.end <= state)
    }

    /// Each member without the states that no accepting run visits. Every edge keeps its marks.
    pub fn trimmed(self: &Arc<Self>, meter: &mut Meter) -> Result<Self, Halt> {
        let (mut members, mut origins) = (Vec::new(), Vec::new());
        for member in &self.members {
            let (tela, kept) = reduce::trim_with_origins(&self.tela(member, meter)?, meter)?;
            origins.extend(kept.into_iter().map(|state| Origin::exact(member.states.start.plus(state.index()))));
            members.extend((tela.graph.state_count() > 0).then_some(tela));
        }
        self.copied(members, origins.into_iter(), meter)
    }

    /// Whether each member has no `Fin`, and all the colours that it asks for on every edge. So every infinite run accepts.
    pub fn accepts_every_run(&self) -> bool {
        self.members.iter().all(|member| {
            let (mut sets, mut last) = (foldhash::HashSet::default(), None);
            for edge in member.states.clone().flat_map(|state| self.graph.edges(state)) {
                let is_new = last.replace(edge.marks) != Some(edge.marks) && sets.insert(edge.marks);
                if is_new && (member.acceptance.has_fin() || !member.acceptance.accepts(self.marks.get(edge.marks))) {
                    return false;
                }
            }
            let is_everywhere = |colour| sets.iter().all(|&set| self.marks.contains(set, colour));
            member.acceptance.evaluate(|atom| is_everywhere(atom.colour()))
        })
    }
}

/// Adds the states of `tela` after those of `graph`.
fn append(graph: &mut Graph, marks: &mut MarkSets, tela: &Tela, meter: &mut Meter) -> Result<(), Halt> {
    let offset = graph.state_count();
    StateId::fresh(offset + tela.graph.state_count())?;
    let renamed = tela.marks.ids().map(|id| marks.intern(tela.marks.get(id))).collect::<Result<Vec<_>, _>>()?;
    graph.initial.extend(tela.graph.initial.iter().map(|state| state.plus(offset)));
    for state in tela.graph.states() {
        meter.tick(1 + 2 * tela.graph.edges(state).len())?;
        for edge in tela.graph.edges(state) {
            graph.push_edge(Edge { letter: edge.letter, target: edge.target.plus(offset), marks: renamed[edge.marks] });
        }
        graph.end_state_sorted()?;
    }
    Ok(())
}
