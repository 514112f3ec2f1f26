//! Reduces the first member of a normal form, in which the complement is exponential. Each step keeps the language.

use std::sync::Arc;

use super::{Lineage, Union};
use crate::automaton::Tela;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::reduce::{self, Relation};

/// The ways to merge states of the first member.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reduction {
    /// No certificate can follow this one.
    Bisimulation,
    /// By direct simulation, with as few marks as will do, so that each state asks for little.
    Sparing,
    /// By direct simulation, with as many marks as may be, so that each state offers much.
    Saturated,
}

/// Relations on the first member of a normal form, by which the complement drops states from its macrostates.
#[derive(Debug)]
pub(crate) struct Pruning {
    /// It implies language inclusion.
    pub across_sccs: Relation,
    /// A direct simulation. Only DET can use it.
    pub within_sccs: Option<Relation>,
}

impl Pruning {
    /// Whether it relates any two states.
    pub fn drops_any(&self) -> bool {
        !self.across_sccs.is_identity() || self.within_sccs.as_ref().is_some_and(|direct| !direct.is_identity())
    }
}

impl Union {
    /// This normal form after `reduction`, trimmed and saturated. `None` if it gains nothing.
    pub fn reduced(self: &Arc<Self>, reduction: Reduction, meter: &mut Meter) -> Result<Option<Self>, Halt> {
        let given = self.tela(&self.members[0], meter)?;
        let bare = match reduction {
            Reduction::Bisimulation | Reduction::Saturated => None,
            Reduction::Sparing => {
                let unsaturated = self.unsaturated.as_deref().unwrap_or(&given);
                Some(reduce::without_idle_marks(unsaturated, &unsaturated.graph.sccs(meter)?, meter)?)
            }
        };
        let source = bare.as_ref().unwrap_or(&given);
        let reduced = match reduction {
            Reduction::Bisimulation => self.with_first(reduce::bisimulation_quotient(source, meter)?, meter)?,
            Reduction::Saturated => self.merged(source, meter)?,
            Reduction::Sparing => {
                let states = Vec::from_iter(source.graph.states());
                Arc::new(self.with_copies(source.clone(), &states, meter)?).merged(source, meter)?
            }
        };
        let first = reduced.tela(&reduced.members[0], meter)?;
        if first.size() == source.size() {
            return Ok(None);
        }
        let (trimmed, kept) = reduce::trim_with_origins(&first, meter)?;
        let saturated = reduce::saturated(&trimmed, meter)?;
        if saturated.size() >= given.size() {
            return Ok(None);
        }
        Ok(Some(Union {
            unsaturated: Some(Box::new(trimmed)),
            ..Arc::new(reduced).with_copies(saturated, &kept, meter)?
        }))
    }

    /// This normal form after both reductions by direct simulation, in turn until neither gains anything.
    pub fn fully_reduced(mut self: Arc<Self>, meter: &mut Meter) -> Result<Arc<Self>, Halt> {
        let mut idle = 0;
        for reduction in [Reduction::Sparing, Reduction::Saturated].into_iter().cycle() {
            match self.reduced(reduction, meter)? {
                Some(reduced) => (self, idle) = (Arc::new(reduced), 0),
                None if idle == 1 => break,
                None => idle += 1,
            }
        }
        Ok(self)
    }

    /// The quotient of the first member, which is `first`, by direct simulation.
    fn merged(self: &Arc<Self>, first: &Tela, meter: &mut Meter) -> Result<Self, Halt> {
        let relation = reduce::direct_simulation(first, meter)?;
        let (tela, mut origins) = reduce::quotient_with_origins(first, &relation, meter)?;
        origins.extend(StateId::below(self.graph.state_count()).skip(first.graph.state_count()));
        let lineage = self.lineage.is_some().then(|| Lineage::Merged { base: Arc::clone(self), origins, relation });
        Ok(Union { lineage, ..self.with_first(tela, meter)? })
    }

    /// This union with another first member, and with no lineage.
    fn with_first(&self, first: Tela, meter: &mut Meter) -> Result<Self, Halt> {
        let union = Union::side_by_side(self.beside_the_others(first, meter)?, meter)?;
        Ok(Union { recoding: self.recoding.clone(), ..union })
    }

    /// The relations for this normal form.
    pub fn pruning(&self, meter: &mut Meter) -> Result<Pruning, Halt> {
        let tela = &self.tela(&self.members[0], meter)?;
        let across_sccs = reduce::lenient_simulation(tela, meter)?;
        Ok(Pruning { across_sccs, within_sccs: Some(reduce::direct_simulation(tela, meter)?) })
    }
}
