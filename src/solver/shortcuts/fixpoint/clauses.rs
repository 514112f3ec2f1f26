//! Reads an acceptance condition as clauses, each with a bit of a word, and tells what an edge means to them.

use std::ops::BitOr;

use crate::automaton::{Acceptance, Atom, Colour, Op};
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// A set of clauses. The lowest bit is for one that each edge demands and supplies, since a cycle has an edge.
pub(super) type Bits = u32;

/// What an edge means to the clauses.
#[derive(Debug, Clone, Copy)]
pub(super) struct Effect {
    /// Those of which it violates each `Fin`. A cycle through it must meet them by an `Inf`.
    pub demands: Bits,
    /// Those of which it meets an `Inf`.
    pub supplies: Bits,
}

impl BitOr for Effect {
    type Output = Effect;

    fn bitor(self, other: Effect) -> Effect {
        Effect { demands: self.demands | other.demands, supplies: self.supplies | other.supplies }
    }
}

/// Disjunctions that follow from a condition. Those for which no bit is left are dropped, which only lets more cycles pass.
pub(super) struct Clauses {
    atoms: Vec<Vec<Atom>>,
    first_bit: usize,
}

impl Clauses {
    /// Those of `condition`, with the bits after those of the `earlier` ones.
    pub fn of(condition: &Acceptance, earlier: Option<&Clauses>, meter: &mut Meter) -> Result<Self, Halt> {
        let first_bit = earlier.map_or(1, |earlier| earlier.first_bit + earlier.atoms.len());
        let most = Bits::BITS as usize - first_bit;
        let join = |op, left: Vec<Vec<Atom>>, right: Vec<Vec<Atom>>| {
            let joined: Vec<_> = match op {
                Op::And => left.into_iter().chain(right).take(most).collect(),
                Op::Or => {
                    left.iter().flat_map(|x| right.iter().map(move |y| [&x[..], y].concat())).take(most).collect()
                }
            };
            meter.tick(joined.iter().map(Vec::len).sum()).map(|()| joined)
        };
        let constant = Vec::from_iter((condition.as_constant() == Some(false)).then(Vec::new));
        let mut atoms = condition.fold(|atom| vec![vec![atom]], join)?.unwrap_or(constant);
        atoms.truncate(most);
        Ok(Clauses { atoms, first_bit })
    }

    /// That of an edge with the sorted `colours`.
    pub fn effect(&self, colours: &[Colour], meter: &mut Meter) -> Result<Effect, Halt> {
        let mut effect = Effect { demands: 1, supplies: 1 };
        for (clause, bit) in self.atoms.iter().zip(self.first_bit..) {
            meter.tick(2 + 2 * clause.len())?;
            let is_seen = |atom: &&Atom| colours.binary_search(&atom.colour()).is_ok();
            let of_kind = |is_inf| clause.iter().filter(move |atom| matches!(atom, Atom::Inf(_)) == is_inf);
            effect.demands |= Bits::from(of_kind(false).all(|atom| is_seen(&atom))) << bit;
            effect.supplies |= Bits::from(of_kind(true).any(|atom| is_seen(&atom))) << bit;
        }
        Ok(effect)
    }
}
