//! Classifies the SCCs of the input, and groups them into the blocks that the partial algorithms watch.

use super::{Algorithm, SccClass};
use crate::alphabet::Alphabet;
use crate::automaton::{Edge, Graph, Sccs, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{Ids, SccId, StateId};
use crate::base::options::Nac;
use crate::complement::union::{Member, Union, has_choice};
use crate::reduce::{accepting_sccs, full_mask, masks};

/// A union of accepting SCCs, or a deterministic member, and the algorithm that watches it.
#[derive(Debug, Clone)]
pub(crate) struct Block {
    pub algorithm: Algorithm,
    pub states: Vec<StateId>,
}

/// The SCCs of a normal form with their classes.
#[derive(Debug, Clone)]
pub(crate) struct Classification {
    pub sccs: Sccs,
    pub classes: Vec<SccClass>,
    needs: Vec<Need>,
    /// The states of each member that is negated.
    negated: Vec<Ids<StateId>>,
}

/// What an SCC asks of its algorithm, whatever its class.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Need {
    /// A cycle accepts if it has an edge with all colours, so a Büchi algorithm will do.
    OneColour,
    SeveralColours,
    /// Several colours, on one state with at most one loop on each letter.
    OneRun,
    /// Nothing: the block of its member covers it.
    Negated,
}

impl Classification {
    /// Classifies the SCCs of `union`. `labels` is the alphabet if it is local, so that different letters may overlap.
    pub fn new(union: &Union, labels: Option<&Alphabet>, meter: &mut Meter) -> Result<Self, Halt> {
        let normal = union.normal.ok_or_else(|| Halt::internal("only a normal form has classes"))?;
        let (graph, sccs) = (&union.graph, union.graph.sccs(meter)?);
        let (masks, full) = (masks(&union.marks, normal.colours), full_mask(normal.colours));
        let partial = graph.filtered(|_, edge| edge.marks != normal.full);
        let parts = partial.sccs(meter)?;
        let (mut classes, mut needs) = (vec![SccClass::NonAccepting; sccs.count()], vec![Need::Negated; sccs.count()]);
        // Whether a word may bring infinitely many runs: a run can stay in some SCC and send off another one
        // that gets here. Otherwise runs that get here split only on edges between SCCs, so finitely often.
        let mut is_entered_for_ever = vec![false; sccs.count()];
        for scc in sccs.ids().rev().filter(|&scc| union.members[0].states.contains(sccs.members(scc)[0])) {
            let stays = |edge: &Edge| sccs.of(edge.target) == scc;
            // The colours inside, and those on the edges inside that lack some.
            let (mut all, mut scattered, mut branches, mut rejects) = (0, 0, false, false);
            for &state in sccs.members(scc) {
                meter.tick(2 + 3 * graph.edges(state).len())?;
                all |=
                    graph.edges(state).iter().filter(|edge| stays(edge)).fold(0, |all, edge| all | masks[edge.marks]);
                for edge in partial.edges(state).iter().filter(|edge| stays(edge)) {
                    scattered |= masks[edge.marks];
                    rejects |= parts.of(edge.target) == parts.of(state);
                }
                for_each_branch(graph, state, stays, labels, meter, |branch| {
                    branches |= stays(branch);
                    is_entered_for_ever[sccs.of(branch.target)] = true;
                })?;
            }
            if is_entered_for_ever[scc] {
                let edges = sccs.members(scc).iter().flat_map(|&state| graph.edges(state));
                edges.for_each(|edge| is_entered_for_ever[sccs.of(edge.target)] = true);
            }
            classes[scc] = match () {
                () if all != full => SccClass::NonAccepting,
                () if !rejects => SccClass::Weak,
                () if branches => SccClass::Nondeterministic,
                () if is_entered_for_ever[scc] => SccClass::Deterministic,
                () => SccClass::InitialDeterministic,
            };
            needs[scc] = match *sccs.members(scc) {
                _ if scattered != full || !rejects => Need::OneColour,
                [state] if !has_several_loops(graph, state, labels, meter)? => Need::OneRun,
                _ => Need::SeveralColours,
            };
        }
        let negated = union.members[1..].iter().map(|member| member.states.clone()).collect();
        Ok(Classification { sccs, classes, needs, negated })
    }

    /// Fills in the classes of a member that is negated. No block depends on them, so only `inspect` asks.
    pub fn classify_deterministic(&mut self, union: &Union, member: &Member, meter: &mut Meter) -> Result<(), Halt> {
        let tela = union.tela(member, meter)?;
        let sccs = tela.graph.sccs(meter)?;
        let accepting = accepting_sccs(&tela, &sccs, meter)?;
        let rejecting = accepting_sccs(&Tela { acceptance: tela.acceptance.negated(), ..tela }, &sccs, meter)?;
        for (state, scc) in member.states.clone().zip(StateId::all().map(|state| sccs.of(state))) {
            self.classes[self.sccs.of(state)] = match (accepting[scc], rejecting[scc]) {
                (false, _) => SccClass::NonAccepting,
                (true, false) => SccClass::Weak,
                (true, true) => SccClass::InitialDeterministic,
            };
        }
        Ok(())
    }

    /// A block for each accepting SCC. With `merge`, those of one class share a block unless they are
    /// nondeterministic.
    pub fn blocks(&self, nac: Nac, merge: bool) -> Vec<Block> {
        self.blocks_by(|class| Some((Algorithm::for_class(class, nac)?, merge && class != SccClass::Nondeterministic)))
    }

    /// Like `blocks`, with DET where the paper has CSB. Its guesses multiply with the states of A in a product.
    pub fn blocks_without_guesses(&self, merge: bool) -> Vec<Block> {
        self.blocks_by(|class| match class {
            SccClass::Deterministic | SccClass::Nondeterministic => Some((Algorithm::DET, false)),
            _ => Some((Algorithm::for_class(class, Nac::Det)?, merge)),
        })
    }

    /// Blocks whose algorithms make no guess and count no runs, so that a certificate can follow them.
    pub fn provable_blocks(&self) -> Vec<Block> {
        self.blocks_by(|class| match class {
            SccClass::NonAccepting | SccClass::Weak => Some((Algorithm::for_class(class, Nac::Det)?, true)),
            _ => Some((Algorithm::DET, false)),
        })
    }

    /// `choose` gives the algorithm for a class of Büchi SCCs that needs one, and whether its SCCs may share that one's
    /// block.
    pub fn blocks_by(&self, choose: impl Fn(SccClass) -> Option<(Algorithm, bool)>) -> Vec<Block> {
        let negation =
            |states: &Ids<StateId>| Block { algorithm: Algorithm::NEGATION, states: states.clone().collect() };
        let (mut blocks, mut shared) = (Vec::from_iter(self.negated.iter().map(negation)), Vec::<usize>::new());
        let choice = |scc: SccId| match self.needs[scc] {
            Need::Negated => None,
            Need::OneColour => choose(self.classes[scc]),
            Need::OneRun => Some((Algorithm::ONE_RUN, false)),
            Need::SeveralColours => Some((Algorithm::DET, false)),
        };
        for scc in self.sccs.ids().rev() {
            let Some((algorithm, shares)) = choice(scc) else { continue };
            match shared.iter().find(|&&block| shares && blocks[block].algorithm.name == algorithm.name) {
                Some(&block) => blocks[block].states.extend(self.sccs.members(scc)),
                None => {
                    shared.extend(shares.then_some(blocks.len()));
                    blocks.push(Block { algorithm, states: self.sccs.members(scc).to_vec() });
                }
            }
        }
        blocks
    }
}

/// Whether two loops of `state` share a letter.
fn has_several_loops(
    graph: &Graph,
    state: StateId,
    labels: Option<&Alphabet>,
    meter: &mut Meter,
) -> Result<bool, Halt> {
    let mut loops = Graph::default();
    graph.edges(state).iter().filter(|edge| edge.target == state).for_each(|&edge| loops.push_edge(edge));
    loops.end_state()?;
    has_choice(&loops, loops.states(), labels, meter)
}

/// Calls `visit` on each edge of `state` that shares a letter with an edge that `stays` and has another target.
fn for_each_branch(
    graph: &Graph,
    state: StateId,
    stays: impl Fn(&Edge) -> bool,
    labels: Option<&Alphabet>,
    meter: &mut Meter,
    mut visit: impl FnMut(&Edge),
) -> Result<(), Halt> {
    if let Some(alphabet) = labels {
        let letters: Vec<_> = graph.edges_by_letter(state).map(|group| group[0].letter).collect();
        if alphabet.any_overlap(&letters, meter)? {
            for edge in graph.edges(state) {
                for other in graph.edges(state).iter().filter(|other| stays(other) && other.target != edge.target) {
                    if alphabet.overlap(edge.letter, other.letter, meter)? {
                        visit(edge);
                        break;
                    }
                }
                meter.tick(graph.edges(state).len())?;
            }
            return Ok(());
        }
    }
    for group in graph.edges_by_letter(state).filter(|group| group.len() > 1) {
        let mut staying = group.iter().filter(|edge| stays(edge)).map(|edge| edge.target);
        if let Some(first) = staying.next() {
            let several = staying.any(|target| target != first);
            group.iter().filter(|edge| several || edge.target != first).for_each(&mut visit);
        }
    }
    Ok(())
}
