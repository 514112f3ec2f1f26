//! Subtracts one module from the remainder, and projects the result back on the edges of A.
//!
//! The exact difference can double with each module. The projection never grows, and forgets only what the
//! modules cover together or after certain stems, which the check then decides.
//!
//! **Soundness.** Take an accepting run of A on a word that all modules reject. It ends in one region. The complement
//! of this module has an accepting run on the word, so the edges that A takes infinitely often lie on an accepting
//! cycle of the product, within that region. So the other edges of the region may be retired.

use super::product::{LeftFactor, RightFactor};
use super::remainder::{Edges, Remainder};
use crate::alphabet::{self, Lettered, Listing};
use crate::automaton::{Acceptance, Colour, Explicit, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, MacroId, MarksId, StateId};
use crate::complement::union::Form;
use crate::complement::{Choices, Input, Modular, Scratch, TopLevel};
use crate::{Nac, Options, reduce};

/// A sweep is given up after a few milliseconds, plus so much work for each edge of A and the module.
const FREE_FUEL: u64 = 1 << 20;
const FUEL_PER_EDGE: u64 = 1 << 9;

/// The live edges that `module` alone allows to retire, or `None` if that takes too much to tell.
///
/// However it ends, `overlap` may have shrunk, but only to a bound that holds without those edges being retired.
pub(super) fn sweep(
    remainder: &Remainder,
    module: &Explicit,
    overlap: &mut Edges,
    meter: &mut Meter,
) -> Result<Option<Edges>, Halt> {
    let fuel = FREE_FUEL + FUEL_PER_EDGE * (remainder.a().edge_count() + module.edge_count()) as u64;
    let swept = meter.with_fuel(fuel, |meter| {
        // The letters are cut for this module alone, and are gone afterwards.
        let Lettered { alphabet, left, right } =
            alphabet::align(Some(remainder.a()), &[module], Listing::Whole, meter)?;
        if alphabet.classes().is_none() {
            return Ok(None);
        }
        let (left, mut module) = (
            LeftFactor { parsed: &remainder.a().tela, letters: &left, alphabet: &alphabet },
            reduce::trim(&right[0], meter)?,
        );
        *overlap = left.recurring(overlap, &mut module, meter)?;
        let regions = remainder.regions_of(overlap, meter)?;
        if regions.not_any() {
            return Ok(Some(regions));
        }
        let uncovered = left.recurring(&regions, &mut Complement::of(&module, meter)?, meter)?;
        Ok(Some(regions & !uncovered))
    });
    match swept {
        // Its memory is free again, and the check itself may need far less.
        Err(halt) if halt.is_out_of_memory() => Ok(None),
        swept => swept.map(Option::flatten),
    }
}

impl RightFactor for Tela {
    type State = StateId;

    fn acceptance(&self) -> &Acceptance {
        &self.acceptance
    }

    fn colours(&self, marks: MarksId) -> Vec<Colour> {
        self.marks.get(marks).to_vec()
    }

    fn initial(&mut self, _: &mut Meter) -> Result<Vec<Self::State>, Halt> {
        Ok(self.graph.initial.clone())
    }

    fn step(
        &mut self,
        state: Self::State,
        letter: LetterId,
        out: &mut Vec<(Self::State, MarksId)>,
        _: &mut Meter,
    ) -> Result<(), Halt> {
        out.extend(self.graph.edges_on(state, letter).iter().map(|edge| (edge.target, edge.marks)));
        Ok(())
    }
}

struct Complement {
    modular: Modular,
    scratch: Scratch,
    start: Vec<StateId>,
}

impl Complement {
    fn of(module: &Tela, meter: &mut Meter) -> Result<Self, Halt> {
        // Tuples, since determinization keeps its parity condition outside the formula, which is all that is used here.
        let options = &Options { nac: Some(Nac::Tuple), ..Options::default() };
        let input = Input::of(module, Form::of(options), None, meter)?;
        let modular =
            Modular::new(&input.union, &input.classes.sccs, input.blocks(options), TopLevel::Synchronous, None, meter)?;
        Ok(Complement { scratch: modular.scratch(), modular, start: input.union.graph.initial.clone() })
    }
}

impl RightFactor for Complement {
    type State = MacroId;

    fn acceptance(&self) -> &Acceptance {
        &self.modular.condition().formula
    }

    fn colours(&self, marks: MarksId) -> Vec<Colour> {
        let mut colours = Vec::new();
        self.modular.mark_sets().read(marks, &mut colours);
        colours
    }

    fn initial(&mut self, meter: &mut Meter) -> Result<Vec<Self::State>, Halt> {
        let mut found = Vec::new();
        self.modular.initial(&mut self.scratch, &self.start, &mut Choices::all(), &mut found, meter)?;
        Ok(found.into_iter().map(|(macrostate, _)| macrostate).collect())
    }

    fn step(
        &mut self,
        state: Self::State,
        letter: LetterId,
        out: &mut Vec<(Self::State, MarksId)>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        self.modular.successors(&mut self.scratch, state, &[letter], &mut Choices::all(), out, meter)
    }
}
