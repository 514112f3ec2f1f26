//! The proof of one inclusion: a link for each automaton that was derived from B, the procedure's, and those back to A.

use std::sync::Arc;

use super::copies::{ByLoops, ByOrigin, BySimulation};
use super::formulas::Formulas;
use super::link::{GoalWriter, LinkLeft, write_link};
use super::naming::{MemberState, Members, Named};
use super::strategy::{StepLetters, Strategy};
use super::text::Draft;
use crate::alphabet::{Alphabet, Sampler};
use crate::automaton::Tela;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, StateId};
use crate::complement::union::{Lineage, Union};
use crate::product::Left;

/// The inclusion that was asked for.
pub(crate) struct Goal<'g> {
    pub left: Named<'g>,
    pub right: Vec<Named<'g>>,
    pub alphabet: &'g Arc<Alphabet>,
    /// The left side over that alphabet.
    pub lettered: &'g dyn Left,
}

/// That `left` is included in `right`, by `strategy`.
pub(crate) struct Proof<'a> {
    pub left: Arc<dyn Left + 'a>,
    pub lineage: LeftLineage,
    pub right: Arc<Union>,
    pub strategy: Box<dyn Strategy + 'a>,
}

/// How the left side of a problem was made from the one that was asked about.
#[derive(Clone)]
pub(crate) enum LeftLineage {
    Given,
    /// With the origin of each state.
    Trimmed(Arc<[StateId]>),
    /// It has one state, with an accepting loop on each letter of this trimmed automaton, whose states have these origins.
    AllWords(Arc<Tela>, Arc<[StateId]>),
    /// In a way that no certificate follows.
    Lost,
}

impl Goal<'_> {
    /// Appends this goal to `draft`, with the chain of links that `proof` leads to.
    pub fn write(mut self, mut proof: Proof, draft: &mut Draft, meter: &mut Meter) -> Result<(), Halt> {
        if draft.cast.is_empty() {
            Members::put_heading("goal ", &self.left, &self.right, draft);
        }
        let sides = [&mut self.left].into_iter().chain(&mut self.right);
        sides.zip(draft.cast.drain(..)).for_each(|(operand, name)| operand.name = name.into());
        let formulas = Formulas::new(self.alphabet, draft, meter)?;
        let writer = &mut GoalWriter { draft, formulas, sampler: Sampler::new(Some(self.alphabet)) };
        let members = &self.derive(&proof.right, writer, meter)?;
        let (operand, played, strategy) = (&self.left, &*proof.left, &mut *proof.strategy);
        let trimmed = |played, origins| LinkLeft { operand, played, trimmed_from: Some((self.lettered, origins)) };
        match &proof.lineage {
            LeftLineage::Given => {
                write_link(LinkLeft { operand, played, trimmed_from: None }, strategy, members, writer, meter)
            }
            LeftLineage::Trimmed(origins) => write_link(trimmed(played, origins), strategy, members, writer, meter),
            LeftLineage::AllWords(left, origins) => {
                let loops = played.whole(meter)?;
                let operands = vec![write_between(&loops, strategy, members, writer, meter)?];
                let union = &Union::given(vec![loops], false, meter)?;
                let members =
                    &Members { union, operands, states: vec![MemberState { member: 0, state: StateId::ZERO }] };
                write_link(trimmed(&**left, origins), &mut ByLoops, members, writer, meter)
            }
            LeftLineage::Lost => Err(Halt::internal("a proof is of an A that no certificate follows")),
        }
    }

    /// Writes the links from the user's automata to `union`, and tells what the certificate calls its states.
    fn derive<'u>(&'u self, union: &'u Union, writer: &mut GoalWriter, meter: &mut Meter) -> Result<Members<'u>, Halt> {
        let mut ancestors = vec![union];
        while let Some(Lineage::Copies { base, .. } | Lineage::Merged { base, .. }) =
            &ancestors[ancestors.len() - 1].lineage
        {
            ancestors.push(base);
        }
        let Some(union @ Union { lineage: Some(Lineage::Given), .. }) = ancestors.pop() else {
            return Err(Halt::internal("a proof is of a B that no certificate follows"));
        };
        let states = union.members.iter().zip(0..).flat_map(|(given, member)| {
            StateId::below(given.states.len()).map(move |state| MemberState { member, state })
        });
        let given = Members { union, operands: self.right.clone(), states: states.collect() };
        ancestors.into_iter().try_rfold(given, |base, derived| derive_once(derived, base, writer, meter))
    }
}

/// Names the states of `union`, which was derived from `of_base`. Only its first member can be new, and then gets a link.
fn derive_once<'u>(
    union: &'u Union,
    of_base: Members<'u>,
    writer: &mut GoalWriter,
    meter: &mut Meter,
) -> Result<Members<'u>, Halt> {
    meter.tick(union.graph.state_count())?;
    let marks;
    let (origins, strategy): (Vec<StateId>, Option<Box<dyn Strategy>>) = match &union.lineage {
        Some(Lineage::Copies { base, origins }) => {
            let is_new = origins.first().is_some_and(|origin| origin.ground.is_some());
            let strategy = is_new.then(|| Box::new(ByOrigin { base, origins }) as _);
            (origins.iter().map(|origin| origin.state).collect(), strategy)
        }
        Some(Lineage::Merged { base, origins, relation }) => {
            marks = union.tela(&union.members[0], meter)?.marks;
            (origins.clone(), Some(Box::new(BySimulation { base, origins, relation, marks: &marks })))
        }
        _ => return Err(Halt::internal("a derived union has no base")),
    };
    let mut states = Vec::from_iter(origins.iter().map(|&origin| of_base.states[origin]));
    let Some(mut strategy) = strategy else { return Ok(Members { union, states, ..of_base }) };
    let mut first = union.tela(&union.members[0], meter)?;
    if let Some(classes) = &union.recoding {
        first.graph = first.graph.mapped(meter, |_, edge| Ok(edge.reading(classes[edge.letter])))?;
    }
    let operand = write_between(&first, &mut *strategy, &of_base, writer, meter)?;

    // The new member comes first, and those that no state is left in go.
    let (mut operands, mut places) = (vec![operand], vec![None; of_base.operands.len()]);
    let (in_first, in_others) = states.split_at_mut(first.graph.state_count());
    in_first.iter_mut().zip(StateId::all()).for_each(|(named, state)| *named = MemberState { member: 0, state });
    for MemberState { member, .. } in in_others {
        let fresh = ids::checked(operands.len())?;
        *member = *places[*member as usize].get_or_insert_with(|| {
            operands.push(of_base.operands[*member as usize].clone());
            fresh
        });
    }
    Ok(Members { union, operands, states })
}

/// Writes `tela` as an automaton in between, and the link by which `strategy` shows it to be included in `members`.
fn write_between<'g>(
    tela: &Tela,
    strategy: &mut dyn Strategy,
    members: &Members,
    writer: &mut GoalWriter,
    meter: &mut Meter,
) -> Result<Named<'g>, Halt> {
    let GoalWriter { draft, formulas, .. } = writer;
    let operand = Named::between(draft);
    draft.put("automaton ").put(&operand.name).put(" ").put(&tela.acceptance.to_string()).end_line();
    draft.put("initial").numbers(tela.graph.initial.iter().map(|state| state.raw())).end_line();
    let (mut edges, mut letters) = (Vec::new(), Vec::new());
    for state in tela.graph.states() {
        meter.tick(30 * tela.graph.edges(state).len())?;
        tela.graph.edges(state).clone_into(&mut edges);
        edges.sort_unstable_by_key(|edge| (edge.target, edge.marks, edge.letter));
        for group in edges.chunk_by(|x, y| (x.target, x.marks) == (y.target, y.marks)) {
            letters.clear();
            for edge in group {
                letters.push(formulas.of(StepLetters::Label(edge.letter), draft, meter)?);
            }
            let (label, colours) = (formulas.any_of(&letters, draft)?, draft.colours(tela.marks.get(group[0].marks))?);
            draft.put("edge").numbers([state.raw(), label, group[0].target.raw(), colours]).end_line();
        }
    }
    write_link(LinkLeft { operand: &operand, played: tela, trimmed_from: None }, strategy, members, writer, meter)?;
    Ok(operand)
}
