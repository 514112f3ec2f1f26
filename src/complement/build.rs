//! Builds one whole complement by a given plan, reduces it, and gives it the kind of condition that is asked for.

use std::sync::Arc;

use super::explore::explore;
use super::intersection::intersection;
use super::letters::Letters;
use super::plan::Plan;
use super::{Block, Input, TopLevel};
use crate::automaton::{MarkSets, Tela, UNMARKED};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::base::options::{AcceptanceKind, Options};
use crate::base::stats::Stats;
use crate::complement::union::Form;
use crate::reduce::{self, FinFree, Shape};

/// A complement, and the names of its states as long as these stand for macrostates.
pub(super) struct Built {
    pub tela: Tela,
    pub names: Option<Vec<String>>,
}

impl From<Tela> for Built {
    fn from(tela: Tela) -> Self {
        Built { tela, names: None }
    }
}

/// What all attempts at one complement share.
pub(super) struct Construction<'a> {
    pub options: &'a Options,
    pub letters: Letters,
    pub stats: Stats,
    /// What the states of the input are called, if macrostates are to be named.
    pub input_names: Option<Vec<String>>,
}

impl Construction<'_> {
    /// A strategy that is named gets the paper's algorithms, and so does a complement that is not reduced.
    pub fn form(&self) -> Form {
        match self.options.reduce && self.options.strategy.is_none() {
            true => Form { saturates: false, ..Form::of(self.options) },
            false => Form::AS_DEFINED,
        }
    }

    /// `given` in normal form, reduced unless that is switched off.
    pub fn input(&mut self, given: Tela, meter: &mut Meter) -> Result<Input, Halt> {
        let (form, budget) = (self.form(), meter.budget());
        let classified = |this: &mut Self, tela: &Tela, meter: &mut Meter| {
            this.stats.timed("classify", budget, || Input::of(tela, form, this.letters.labels(), meter))
        };
        // Reducing first would number the colours anew in each SCC, after which few states simulate each other.
        let has_colours =
            form.keeps_colours && given.acceptance.as_generalized_buchi().is_some_and(|all| all.len() > 1);
        let given = match has_colours && !given.has_unique_runs() {
            true => reduce::trim(&given, meter)?,
            false => self.reduced(given.into(), Shape::Keep, meter)?.tela,
        };
        let input = classified(self, &given, meter)?;
        if !self.options.reduce || !input.is_converted_from(&given) {
            return Ok(input);
        }
        // The normal form has copies of states, which are often useless or alike.
        let mut tela = input.union.tela(&input.union.members[0], meter)?;
        let reduce = |meter: &mut Meter| Arc::clone(&input.union).fully_reduced(meter);
        if let Some(union) =
            self.stats.timed("reduce", budget, || meter.with_fuel(8 * reduce::fuel_for(&tela), reduce))?
        {
            tela = union.tela(&union.members[0], meter)?;
        }
        if tela.acceptance.as_atom().is_some() || tela.has_unique_runs() {
            tela = self.reduced(tela.into(), Shape::Keep, meter)?.tela;
        }
        classified(self, &tela, meter)
    }

    /// The complement before any reduction of the whole.
    pub fn construct(&mut self, input: &Input, plan: &Plan, meter: &mut Meter) -> Result<Built, Halt> {
        let blocks = plan.blocks(input, self.options);
        match plan.top {
            Some(top) => self.side_by_side(input, blocks, top, meter),
            None if input.is_negated() || blocks.is_empty() => {
                self.side_by_side(input, blocks, TopLevel::Synchronous, meter)
            }
            None => self.postponed(input, &blocks, plan, meter),
        }
    }

    /// The complement in which `top` runs all `blocks` over one set of reached states.
    fn side_by_side(
        &mut self,
        input: &Input,
        blocks: Vec<Block>,
        top: TopLevel,
        meter: &mut Meter,
    ) -> Result<Built, Halt> {
        let Construction { options, letters, stats, input_names } = self;
        let built = stats.timed("complement", meter.budget(), || {
            let complement = input.modular(blocks, top, options, options.reduce, meter)?;
            let (tela, macrostates) = explore(&complement, &input.union.graph.initial, letters, meter)?;
            let Some(input_names) = input_names else { return Ok(tela.into()) };
            let (mut scratch, mut names) = (complement.scratch(), Vec::new());
            for macrostate in macrostates {
                let name = complement.describe(&mut scratch, macrostate, input_names);
                meter.tick(100 + 20 * name.len())?;
                names.push(name);
            }
            Ok::<_, Halt>(Built { tela, names: Some(names) })
        })?;
        stats.add("complement", "macrostates", built.tela.graph.state_count());
        Ok(built)
    }

    /// Each block is complemented in an automaton of its own, which has the marks of that block alone. So
    /// reducing that cuts it down to the states that reach the block, and its simulation never lets a run that
    /// accepts in another block stand in for one that accepts in this.
    fn postponed(&mut self, input: &Input, blocks: &[Block], plan: &Plan, meter: &mut Meter) -> Result<Built, Halt> {
        let mut so_far: Option<Built> = None;
        for block in blocks {
            let alone = self.reduced(input.accepting_in(block, meter)?.into(), Shape::Keep, meter)?;
            let alone = Input::of(&alone.tela, self.form(), self.letters.labels(), meter)?;
            let mut factor =
                self.side_by_side(&alone, plan.blocks(&alone, self.options), TopLevel::Synchronous, meter)?;
            if let Some(left) = so_far {
                let left = self.reduced(left, Shape::Keep, meter)?;
                let right = self.reduced(factor, Shape::Keep, meter)?;
                factor = self.multiplied(&left, &right, meter)?;
            }
            so_far = Some(factor);
        }
        so_far.ok_or_else(|| Halt::internal("a product has no factor"))
    }

    /// The intersection of two factors of the postponed strategy.
    fn multiplied(&mut self, left: &Built, right: &Built, meter: &mut Meter) -> Result<Built, Halt> {
        let Construction { letters, stats, .. } = self;
        let (tela, pairs) =
            stats.timed("product", meter.budget(), || intersection(&left.tela, &right.tela, letters, meter))?;
        stats.add("product", "states", pairs.len());
        let (Some(left), Some(right)) = (&left.names, &right.names) else { return Ok(tela.into()) };
        let names = named(pairs.iter().map(|&(p, q)| format!("{} * {}", left[p], right[q])), meter)?;
        Ok(Built { tela, names: Some(names) })
    }

    /// `built` after all reductions, or as it is if they are switched off.
    pub fn reduced(&mut self, built: Built, shape: Shape, meter: &mut Meter) -> Result<Built, Halt> {
        if !self.options.reduce {
            return Ok(built);
        }
        self.stats.timed("reduce", meter.budget(), || reduce::shrink(&built.tela, shape, meter)).map(Built::from)
    }

    /// `built`, reduced and with the kind of condition that is asked for.
    pub fn finish(&mut self, built: Built, meter: &mut Meter) -> Result<Built, Halt> {
        let built = self.reduced(built, Shape::Free, meter)?;
        if self.options.acceptance == AcceptanceKind::Generic {
            return Ok(built);
        }
        let converted = self.converted(built, meter)?;
        if !self.options.reduce {
            return Ok(converted);
        }
        // Reducing keeps the kind of condition or makes it constant, so converting again adds no state.
        let reduced = self.reduced(converted, Shape::Keep, meter)?;
        self.converted(reduced, meter)
    }

    /// `built` under a Büchi or generalized Büchi condition, as the options ask.
    fn converted(&mut self, built: Built, meter: &mut Meter) -> Result<Built, Halt> {
        let kind = self.options.acceptance;
        self.stats.timed("acceptance", meter.budget(), || {
            // `t` is the generalized Büchi condition with no colour.
            if kind == AcceptanceKind::GeneralizedBuchi && built.tela.acceptance.as_constant() == Some(true) {
                let graph = built.tela.graph.remarked(meter, |_, _| UNMARKED)?;
                return Ok(Built { tela: Tela { graph, marks: MarkSets::new(), ..built.tela }, ..built });
            }
            let FinFree { mut tela, mut origins, .. } = reduce::without_fin(&built.tela, meter)?;
            if kind == AcceptanceKind::Buchi {
                let (graph, copied) = reduce::degeneralized(tela, meter)?;
                (tela, origins) = (Tela::buchi(graph), copied.into_iter().map(|state| origins[state]).collect());
            }
            let name = |names: Vec<String>| named(origins.iter().map(|&origin: &StateId| names[origin].clone()), meter);
            Ok(Built { tela, names: built.names.map(name).transpose()? })
        })
    }
}

fn named(names: impl Iterator<Item = String>, meter: &mut Meter) -> Result<Vec<String>, Halt> {
    names.map(|name| meter.tick(40 + name.len()).map(|()| name)).collect()
}
