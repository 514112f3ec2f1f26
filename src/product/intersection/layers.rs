//! The product of all factors, which the base is then multiplied by. A *layer* is one state of it: a state of each factor.

use smallvec::SmallVec;

use super::factor::Factor;
use crate::alphabet::{Guard, Guards};
use crate::alternation::Move;
use crate::automaton::product::JointColours;
use crate::automaton::{Acceptance, Colour};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, MarksId, StateId};
use crate::base::store::ListSet;

/// A move of each factor, on the letters that they share.
#[derive(Debug, Clone)]
pub(super) struct JointMove {
    pub label: Guard,
    pub moves: SmallVec<[Move; 2]>,
    /// The layer that it leads to, and the number of its marks.
    pub layer: u32,
    pub marks: u32,
}

pub(super) struct Layers<'a> {
    factors: Vec<Box<dyn Factor + 'a>>,
    /// Those of the base, and then those of each factor.
    pub colours: JointColours,
    layers: ListSet<u32, StateId>,
    marks: ListSet<u32, MarksId>,
}

impl<'a> Layers<'a> {
    /// Beside a base with the condition `base`. Gives also the number of the initial layers, which come first.
    pub fn new(factors: Vec<Box<dyn Factor + 'a>>, base: &Acceptance, meter: &mut Meter) -> Result<(Self, u32), Halt> {
        let colours = JointColours::of([base].into_iter().chain(factors.iter().map(|factor| factor.acceptance())))?;
        let mut initial = vec![Vec::new()];
        for factor in &factors {
            let pairs = initial.iter().flat_map(|layer| factor.initial().iter().map(move |&state| (layer, state)));
            let extended =
                pairs.map(|(layer, state)| meter.tick(20 + layer.len()).map(|()| [layer, &[state][..]].concat()));
            initial = extended.collect::<Result<_, _>>()?;
        }
        let mut layers = ListSet::default();
        initial.iter().try_for_each(|layer| meter.tick(10).and_then(|()| layers.intern(layer).map(drop)))?;
        let count = ids::checked(layers.len())?;
        Ok((Layers { factors, colours, layers, marks: ListSet::default() }, count))
    }

    pub fn len(&self) -> usize {
        self.layers.len()
    }

    pub fn factor_count(&self) -> usize {
        self.factors.len()
    }

    /// Appends the sorted colours of an edge of the base that has these, together with some joint `marks`.
    pub fn append_colours(&self, of_base: &[Colour], marks: u32, out: &mut Vec<Colour>) {
        let of_factors = self.factors.iter().zip(self.marks.get(marks)).map(|(factor, &marks)| factor.colours(marks));
        for (place, colours) in [of_base].into_iter().chain(of_factors).enumerate() {
            out.extend(self.colours.shifted(place, colours));
        }
    }

    pub fn states(&self, layer: u32) -> &[StateId] {
        self.layers.get(layer)
    }

    /// The moves from `layer` on the letters `within`.
    pub fn moves(
        &mut self,
        layer: u32,
        within: Guard,
        letters: &mut Guards,
        meter: &mut Meter,
    ) -> Result<Vec<JointMove>, Halt> {
        let start = JointMove { label: within, moves: SmallVec::new(), layer: 0, marks: 0 };
        let (mut joint, mut of_factor) = (Vec::from_iter((within != Guard::FALSE).then_some(start)), Vec::new());
        for (factor, &state) in self.factors.iter_mut().zip(self.layers.get(layer)) {
            for so_far in std::mem::take(&mut joint) {
                factor.moves(state, so_far.label, letters, &mut of_factor, meter)?;
                meter.tick(10 + (10 + so_far.moves.len()) * of_factor.len())?;
                joint.extend(of_factor.drain(..).map(|next| {
                    let moves = so_far.moves.iter().copied().chain([next]).collect();
                    JointMove { label: next.label, moves, ..so_far }
                }));
            }
        }
        for JointMove { moves, layer, marks, .. } in &mut joint {
            meter.tick(20)?;
            *layer = self.layers.intern(&moves.iter().map(|step| step.target).collect::<SmallVec<[_; 4]>>())?.0;
            *marks = self.marks.intern(&moves.iter().map(|step| step.marks).collect::<SmallVec<[_; 4]>>())?.0;
        }
        Ok(joint)
    }

    /// The letters of its label that a move from `layer` does read.
    pub fn letters_of(
        &mut self,
        layer: u32,
        taken: &JointMove,
        letters: &mut Guards,
        meter: &mut Meter,
    ) -> Result<Guard, Halt> {
        let mut last = self.factors.iter_mut().zip(self.layers.get(layer)).zip(&taken.moves);
        last.next_back()
            .map_or(Ok(taken.label), |((factor, &state), &step)| factor.letters_of(state, step, letters, meter))
    }
}
