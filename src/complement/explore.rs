//! Explores all of the lazy complement, to get a whole automaton.

use foldhash::HashMap;

use super::letters::Letters;
use super::{Choices, Modular, Scratch};
use crate::automaton::{Atom, Colour, Edge, Graph, MarkSets, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, MacroId, MarksId, StateId};
use crate::base::store::GradualMap;

/// All that `complement` reaches from the input's `initial` states, and the macrostate of each state.
pub(super) fn explore(
    complement: &Modular,
    initial: &[StateId],
    letters: &mut Letters,
    meter: &mut Meter,
) -> Result<(Tela, Vec<MacroId>), Halt> {
    let (found, numbers, marks, listed) = Default::default();
    let mut walk = Walk { complement, scratch: complement.scratch(), found, numbers, marks, listed };
    complement.initial(&mut walk.scratch, initial, &mut Choices::all(), &mut walk.listed, meter)?;
    let mut edges = Vec::new();
    walk.number_listed(&mut edges, meter)?;
    let mut graph = Graph::new(StateId::below(walk.found.len()).collect());

    let (mut leaving, mut dying) = (Vec::new(), Vec::new());
    while let Some(&macrostate) = walk.found.get(graph.state_count()) {
        complement.letters_leaving(&mut walk.scratch, macrostate, &mut leaving);
        // On a wide alphabet most letters end all runs, and these have the same successors.
        let mut knows_dying = false;
        for class in &*letters.classes(&leaving, meter)? {
            let is_read = class.enabled.first().is_some_and(|letter| leaving.binary_search(letter).is_ok());
            if is_read {
                walk.successors(macrostate, &class.enabled, &mut edges, meter)?;
            } else if !std::mem::replace(&mut knows_dying, true) {
                walk.successors(macrostate, &[], &mut dying, meter)?;
            }
            let edges = if is_read { &edges } else { &dying };
            meter.tick(2 + 2 * edges.len())?;
            edges.iter().for_each(|&edge| graph.push_edge(edge.reading(class.letter)));
        }
        graph.end_state_sorted()?;
        meter.budget().report_states(walk.found.len());
    }
    walk.finish(graph, meter)
}

/// Numbers the macrostates and the sets of colours densely, as a breadth-first walk meets them.
struct Walk<'a> {
    complement: &'a Modular,
    scratch: Scratch,
    /// The macrostates in the order of their discovery, which gives them their numbers.
    found: Vec<MacroId>,
    numbers: GradualMap<MacroId, StateId>,
    /// The numbers of the complement's sets of colours, likewise.
    marks: HashMap<MarksId, MarksId>,
    listed: Vec<(MacroId, MarksId)>,
}

impl Walk<'_> {
    /// Replaces `edges` by those of `macrostate` on a letter that enables `enabled`. They have no letter yet.
    fn successors(
        &mut self,
        macrostate: MacroId,
        enabled: &[LetterId],
        edges: &mut Vec<Edge<()>>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        self.complement.successors(
            &mut self.scratch,
            macrostate,
            enabled,
            &mut Choices::all(),
            &mut self.listed,
            meter,
        )?;
        self.number_listed(edges, meter)
    }

    fn number_listed(&mut self, edges: &mut Vec<Edge<()>>, meter: &mut Meter) -> Result<(), Halt> {
        edges.clear();
        for (macrostate, marks) in self.listed.drain(..) {
            meter.tick(10)?;
            let fresh = StateId::fresh(self.found.len())?;
            let target = *self.numbers.entry(macrostate).or_insert_with(|| {
                self.found.push(macrostate);
                fresh
            });
            let fresh = MarksId::fresh(self.marks.len())?;
            edges.push(Edge { letter: (), target, marks: *self.marks.entry(marks).or_insert(fresh) });
        }
        Ok(())
    }

    /// DET has two colours for each state of its block and uses few, so only those that occur are kept.
    fn finish(self, graph: Graph, meter: &mut Meter) -> Result<(Tela, Vec<MacroId>), Halt> {
        let mut sets = vec![Vec::new(); self.marks.len()];
        for (&id, &number) in &self.marks {
            meter.tick(20)?;
            self.complement.mark_sets().read(id, &mut sets[number]);
        }
        let condition = self.complement.condition();
        let mut colours: Vec<Colour> = sets.concat();
        colours.extend(condition.formula.atoms().map(Atom::colour));
        colours.sort_unstable();
        colours.dedup();
        let dense = |colour| colours.partition_point(|&other| other < colour) as Colour;
        let mut marks = MarkSets::new();
        let renamed = sets.iter().map(|set| marks.intern(&set.iter().copied().map(dense).collect::<Vec<_>>()));
        let renamed: Vec<MarksId> = renamed.collect::<Result<_, _>>()?;
        let graph = graph.remarked(meter, |_, edge| renamed[edge.marks])?;
        Ok((Tela { graph, marks, acceptance: condition.within(&colours).recoloured(dense) }, self.found))
    }
}
