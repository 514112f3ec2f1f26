//! Acceptance conditions over the caller's numbers of sets.

use std::fmt;
use std::ops::{BitAnd, BitOr, Not};

use crate::automaton::{Acceptance, Atom, Colour, Op};

/// An Emerson-Lei condition: which acceptance sets a run must visit infinitely often, and which it must not.
///
/// Two conditions are equal if they have the same operators, grouped alike. As text, a condition is the formula of HOA's `Acceptance:` line.
///
/// ```
/// use incl::Condition;
///
/// let fair = Condition::fin(0) | Condition::inf(1);
/// assert_eq!(fair, "Fin(0) | Inf(1)".parse()?);
/// assert!(fair.accepts(&[&[0], &[1]]) && !fair.accepts(&[&[0], &[]]));
/// # Ok::<(), incl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Condition {
    /// The colour of each atom is its place among the atoms.
    formula: Acceptance,
    sets: Vec<Set>,
}

/// The edges in an acceptance set, or those outside it, as in `Inf(!0)`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Set {
    number: u32,
    is_negated: bool,
}

impl Condition {
    /// Every infinite run accepts, or none does.
    pub fn constant(value: bool) -> Self {
        Condition::of(&Acceptance::constant(value), 0, &[])
    }

    /// The run visits `set` infinitely often. `Condition::inf(0)` is Büchi's condition.
    pub fn inf(set: u32) -> Self {
        Condition::of(&Acceptance::inf(set), 0, &[])
    }

    /// The run visits `set` only finitely often.
    pub fn fin(set: u32) -> Self {
        !Condition::inf(set)
    }

    /// Whether a run accepts if it takes just some edges infinitely often. `cycle` has the marks of each of those.
    pub fn accepts(&self, cycle: &[&[u32]]) -> bool {
        self.formula.evaluate(|atom| {
            let Set { number, is_negated } = self.sets[atom.colour() as usize];
            cycle.iter().any(|marks| marks.contains(&number) != is_negated) == matches!(atom, Atom::Inf(_))
        })
    }

    /// The colours from `declared` on stand for the edges outside the sets `negated`, as far as there are any of those.
    pub(crate) fn of(formula: &Acceptance, declared: Colour, negated: &[Colour]) -> Self {
        Condition::with_sets(formula, |colour| {
            let negated = colour.checked_sub(declared).and_then(|place| negated.get(place as usize));
            Set { number: negated.copied().unwrap_or(colour), is_negated: negated.is_some() }
        })
    }

    fn with_sets(formula: &Acceptance, set: impl Fn(Colour) -> Set) -> Self {
        let mut sets = Vec::new();
        let formula = formula.rewrite(|atom, stack| {
            stack.push_atom(atom.with_colour(sets.len() as Colour));
            sets.push(set(atom.colour()));
        });
        Condition { formula, sets }
    }

    /// The highest set that it mentions.
    pub(crate) fn highest_set(&self) -> Option<u32> {
        self.sets.iter().map(|set| set.number).max()
    }

    fn joined(self, op: Op, other: Condition) -> Self {
        let shifted = other.formula.recoloured(|colour| colour + self.sets.len() as Colour);
        let sets = [self.sets, other.sets].concat();
        Condition::with_sets(&Acceptance::join(op, [self.formula, shifted]), |colour| sets[colour as usize])
    }
}

impl Not for Condition {
    type Output = Condition;

    fn not(self) -> Condition {
        Condition { formula: self.formula.negated(), ..self }
    }
}

impl BitAnd for Condition {
    type Output = Condition;

    fn bitand(self, other: Condition) -> Condition {
        self.joined(Op::And, other)
    }
}

impl BitOr for Condition {
    type Output = Condition;

    fn bitor(self, other: Condition) -> Condition {
        self.joined(Op::Or, other)
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.formula.write(f, |colour| {
            let Set { number, is_negated } = self.sets[colour as usize];
            format!("{}{number}", if is_negated { "!" } else { "" })
        })
    }
}
