//! The proof of one inclusion: a link for each automaton that was derived from B, the procedure's, and those back to A.

use std::sync::Arc;

use super::copies::{ByLoops, ByOrigin, BySimulation};
use super::formulas::Formulas;
use super::link::{Pen, Subject, write_link};
use super::naming::{Members, Named};
use super::strategy::{Reading, Strategy};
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
    pub fn write(&self, mut proof: Proof, draft: &mut Draft, meter: &mut Meter) -> Result<(), Halt> {
        Members::put_heading("goal ", &self.left, &self.right, draft);
        let formulas = Formulas::new(self.alphabet, draft, meter)?;
        let pen = &mut Pen { draft, formulas, sampler: Sampler::new(Some(self.alphabet)) };
        let members = self.derive(&proof.right, pen, meter)?;
        let (right, played, strategy) = ((&*proof.right, &members), &*proof.left, &mut *proof.strategy);
        let of_trimmed =
            |played, origins| Subject { operand: &self.left, played, trimmed_from: Some((self.lettered, origins)) };
        match &proof.lineage {
            LeftLineage::Given => {
                write_link(Subject { operand: &self.left, played, trimmed_from: None }, strategy, right, pen, meter)
            }
            LeftLineage::Trimmed(origins) => write_link(of_trimmed(played, origins), strategy, right, pen, meter),
            LeftLineage::AllWords(trimmed, origins) => {
                let loops = played.whole(meter)?;
                let operands = vec![write_between(&loops, strategy, right, pen, meter)?];
                let (loops, members) =
                    (Union::given(vec![loops], false, meter)?, Members { operands, states: vec![(0, StateId::ZERO)] });
                write_link(of_trimmed(&**trimmed, origins), &mut ByLoops, (&loops, &members), pen, meter)
            }
            LeftLineage::Lost => Err(Halt::internal("a proof is of an A that no certificate follows")),
        }
    }

    /// Writes the links from the user's automata to `union`, and tells what the certificate calls its states.
    fn derive(&self, union: &Union, pen: &mut Pen, meter: &mut Meter) -> Result<Members<'_>, Halt> {
        let mut line = vec![union];
        while let Some(Lineage::Copies { base, .. } | Lineage::Merged { base, .. }) = &line[line.len() - 1].lineage {
            line.push(base);
        }
        let Some(given @ Union { lineage: Some(Lineage::Given), .. }) = line.pop() else {
            return Err(Halt::internal("a proof is of a B that no certificate follows"));
        };
        let own_states = |(member, place): (&crate::complement::union::Member, u32)| {
            StateId::below(member.states.len()).map(move |own| (place, own))
        };
        let mut members = Members {
            operands: self.right.clone(),
            states: given.members.iter().zip(0..).flat_map(own_states).collect(),
        };
        for derived in line.into_iter().rev() {
            members = derive_once(derived, members, pen, meter)?;
        }
        Ok(members)
    }
}

/// The names of the states of `derived`, given those of its base. Only its first member can be new; the others keep their
/// names.
fn derive_once<'g>(
    derived: &Union,
    of_base: Members<'g>,
    pen: &mut Pen,
    meter: &mut Meter,
) -> Result<Members<'g>, Halt> {
    meter.tick(derived.graph.state_count())?;
    let marks;
    let (base, origins, strategy): (_, Vec<StateId>, Option<Box<dyn Strategy>>) = match &derived.lineage {
        Some(Lineage::Copies { base, origins }) => {
            let is_new = origins.first().is_some_and(|origin| origin.ground.is_some());
            let strategy = is_new.then(|| Box::new(ByOrigin { base, origins }) as _);
            (base, origins.iter().map(|origin| origin.state).collect(), strategy)
        }
        Some(Lineage::Merged { base, origins, relation }) => {
            marks = derived.tela(&derived.members[0], meter)?.marks;
            (base, origins.clone(), Some(Box::new(BySimulation { base, origins, relation, marks: &marks })))
        }
        _ => return Err(Halt::internal("a derived union has no base")),
    };
    let mut states: Vec<_> = origins.iter().map(|&origin| of_base.states[origin]).collect();
    let Some(mut strategy) = strategy else { return Ok(Members { states, ..of_base }) };
    let mut first = derived.tela(&derived.members[0], meter)?;
    if let Some(classes) = &derived.recoding {
        first.graph = first.graph.mapped(meter, |_, edge| Ok(edge.reading(classes[edge.letter])))?;
    }
    let operand = write_between(&first, &mut *strategy, (base, &of_base), pen, meter)?;

    // The new member comes first, and those that no state is left in go.
    let (mut operands, mut places) = (vec![operand], vec![None; of_base.operands.len()]);
    for ((member, own), state) in states.iter_mut().zip(StateId::all()) {
        if state.index() < first.graph.state_count() {
            (*member, *own) = (0, state);
            continue;
        }
        let fresh = ids::checked(operands.len())?;
        *member = *places[*member as usize].get_or_insert_with(|| {
            operands.push(of_base.operands[*member as usize].clone());
            fresh
        });
    }
    Ok(Members { operands, states })
}

/// Writes `tela` as an automaton in between, and the link by which `strategy` shows it to be included in `right`.
fn write_between<'g>(
    tela: &Tela,
    strategy: &mut dyn Strategy,
    right: (&Union, &Members),
    pen: &mut Pen,
    meter: &mut Meter,
) -> Result<Named<'g>, Halt> {
    let Pen { draft, formulas, .. } = pen;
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
            group.iter().try_for_each(|edge| {
                formulas.of(Reading::Label(edge.letter), draft, meter).map(|own| letters.push(own))
            })?;
            let (label, colours) = (formulas.any_of(&letters, draft)?, draft.colours(tela.marks.get(group[0].marks))?);
            draft.put("edge").numbers([state.raw(), label, group[0].target.raw(), colours]).end_line();
        }
    }
    write_link(Subject { operand: &operand, played: tela, trimmed_from: None }, strategy, right, pen, meter)?;
    Ok(operand)
}
