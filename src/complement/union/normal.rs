//! Brings a union to the normal form that the complement works on. A check, `complement`, `inspect` and the incremental
//! sweep all get it from here.
//!
//! A deterministic member keeps its condition, unless that is Büchi. Every other member loses its `Fin` by itself, and
//! then all of these become one generalized Büchi member.

use std::sync::Arc;

use super::{Normal, Origin, Union, append, is_deterministic};
use crate::alphabet::Alphabet;
use crate::automaton::{Acceptance, Atom, Colour, Graph, MarkSets, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::base::options::{Nac, Options, Shortcut};
use crate::reduce::{self, Ground, MASK_COLOURS};

/// The choices within the normal form.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Form {
    /// The most members of a union in which the deterministic ones keep their conditions.
    pub negates_among: usize,
    /// Whether the first member may have several colours. Otherwise its states count them.
    pub keeps_colours: bool,
    /// Whether the first member is trimmed, and whether it is [saturated](reduce::saturated). Several colours always are.
    pub trims: bool,
    pub saturates: bool,
}

impl Form {
    /// The input of the paper's constructions, with nothing reduced.
    pub const AS_DEFINED: Form = Form { negates_among: 1, keeps_colours: false, trims: false, saturates: false };

    /// One Büchi member and no other.
    pub const BUCHI: Form = Form { negates_among: 0, keeps_colours: false, trims: true, saturates: true };

    /// The form that `options` ask for. Of the partial algorithms, only DET can wait for several colours.
    pub fn of(options: &Options) -> Self {
        let keeps_conditions = options.takes(Shortcut::Conditions);
        Form {
            negates_among: if keeps_conditions { usize::MAX } else { 1 },
            keeps_colours: keeps_conditions && matches!(options.nac, None | Some(Nac::Det)),
            trims: true,
            saturates: options.takes(Shortcut::Saturation),
        }
    }
}

/// A generalized Büchi automaton, and the origin of each of its states.
struct Converted {
    tela: Tela,
    origins: Vec<Origin>,
}

impl Converted {
    /// Becomes `tela`, whose states are `copies` of the present ones.
    fn replace(&mut self, tela: Tela, copies: &[StateId]) {
        *self = Converted { tela, origins: copies.iter().map(|&state| self.origins[state].clone()).collect() };
    }
}

impl Union {
    /// The same language in normal form. `labels` is the alphabet if it is local.
    pub fn normalised(
        self: &Arc<Self>,
        form: Form,
        labels: Option<&Alphabet>,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let (mut parts, mut negated, mut exact) = (Vec::new(), Vec::new(), Vec::new());
        for member in &self.members {
            let tela = self.tela(member, meter)?;
            let is_buchi = matches!(tela.acceptance.as_atom(), Some(Atom::Inf(_)));
            if !is_buchi && self.members.len() <= form.negates_among && is_deterministic(&tela.graph, labels, meter)? {
                negated.push(tela);
                exact.extend(member.states.clone().map(Origin::exact));
                continue;
            }
            let copies = reduce::without_fin(&tela, meter)?;
            let origin = |(state, &piece): (&StateId, &usize)| Origin {
                state: member.states.start.plus(state.index()),
                ground: Some(copies.grounds[piece].clone()),
            };
            let origins = copies.origins.iter().zip(&copies.pieces).map(origin).collect();
            let mut part = Converted { tela: copies.tela, origins };
            if part.tela.acceptance.colour_bound() > if form.keeps_colours { MASK_COLOURS } else { 1 } {
                let (graph, copies) = reduce::degeneralized(part.tela.clone(), meter)?;
                part.replace(Tela::buchi(graph), &copies);
            }
            if form.trims && !is_buchi {
                let (tela, kept) = reduce::trim_with_origins(&part.tela, meter)?;
                part.replace(tela, &kept);
            }
            parts.push(part);
        }
        let Converted { mut tela, origins } = joined(parts, meter)?;
        let mut unsaturated = None;
        if form.saturates || tela.acceptance.colour_bound() > 1 {
            let saturated = reduce::saturated(&tela, meter)?;
            unsaturated = Some(Box::new(std::mem::replace(&mut tela, saturated)));
        }
        negated.insert(0, tela);
        Union { unsaturated, ..self.copied(negated, origins.into_iter().chain(exact), meter)? }.into_normal()
    }

    /// This union, which is in normal form, marked as that.
    pub(super) fn into_normal(mut self) -> Result<Self, Halt> {
        let colours = self.members[0].acceptance.colour_bound();
        self.normal = Some(Normal { colours, full: self.marks.intern(&Vec::from_iter(0..colours))? });
        Ok(self)
    }

    /// This union in normal form, with its first member replaced by `tela`, whose states are `copies` of the old ones.
    pub(super) fn with_copies(
        self: &Arc<Self>,
        tela: Tela,
        copies: &[StateId],
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let first = copies.iter().map(|&state| Origin { state, ground: Some(Ground::Avoids([].into())) });
        let others = self.members[1..].iter().flat_map(|member| member.states.clone()).map(Origin::exact);
        self.copied(self.beside_the_others(tela, meter)?, first.chain(others), meter)?.into_normal()
    }

    /// `first`, and then the members but the first.
    pub(super) fn beside_the_others(&self, first: Tela, meter: &mut Meter) -> Result<Vec<Tela>, Halt> {
        [Ok(first)].into_iter().chain(self.members[1..].iter().map(|member| self.tela(member, meter))).collect()
    }

    /// Whether it is in normal form, with one Büchi member and no other.
    pub fn is_buchi(&self) -> bool {
        self.members.len() == 1 && self.normal.is_some_and(|normal| normal.colours == 1)
    }
}

/// All `parts` as one. Those with fewer colours have the others on every edge.
fn joined(mut parts: Vec<Converted>, meter: &mut Meter) -> Result<Converted, Halt> {
    if parts.len() == 1 {
        return Ok(parts.remove(0));
    }
    let count = parts.iter().map(|part| part.tela.acceptance.colour_bound()).fold(1, Colour::max);
    let (mut graph, mut marks, mut origins) = (Graph::default(), MarkSets::new(), Vec::new());
    for Converted { mut tela, origins: of_part } in parts {
        let (spare, mut padded) = (tela.acceptance.colour_bound()..count, MarkSets::new());
        if !spare.is_empty() {
            let pad = |id| padded.intern(&Vec::from_iter(tela.marks.get(id).iter().copied().chain(spare.clone())));
            let renamed = tela.marks.ids().map(pad).collect::<Result<Vec<_>, _>>()?;
            (tela.graph, tela.marks) = (tela.graph.remarked(meter, |_, edge| renamed[edge.marks])?, padded);
        }
        append(&mut graph, &mut marks, &tela, meter)?;
        origins.extend(of_part);
    }
    Ok(Converted { tela: Tela { graph, marks, acceptance: Acceptance::generalized_buchi(count) }, origins })
}
