//! LTL formulas, as they were written.

use std::ops::Range;

use crate::base::ids::id_types;

id_types! {
    /// A place in `Ltl::parts`.
    pub(crate) PartId;
}

/// The grammar in which a formula is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Dialect {
    /// What the other dialects agree on.
    Ltl,
    /// Spot's.
    Spot,
    /// That of Spin's `ltl` blocks.
    Spin,
    /// That of `LTLSPEC` in NuSMV and nuXmv.
    Smv,
    /// That of the `.pltl` files of the satisfiability benchmarks.
    Pltl,
}

impl Dialect {
    /// Every dialect.
    pub const ALL: &[Dialect] = &[Dialect::Ltl, Dialect::Spot, Dialect::Spin, Dialect::Smv, Dialect::Pltl];

    /// What stands before the colon of an operand, such as `smv`.
    pub fn name(self) -> &'static str {
        match self {
            Dialect::Ltl => "ltl",
            Dialect::Spot => "spot",
            Dialect::Spin => "spin",
            Dialect::Smv => "smv",
            Dialect::Pltl => "pltl",
        }
    }

    /// The dialect and the formula of an operand, if it starts with the [name](Self::name) of a dialect and a colon.
    ///
    /// ```
    /// use incl::Dialect;
    ///
    /// assert_eq!(Dialect::split_operand("smv:G n < 4"), Some((Dialect::Smv, "G n < 4")));
    /// assert_eq!(Dialect::split_operand("model.hoa"), None);
    /// ```
    pub fn split_operand(operand: &str) -> Option<(Dialect, &str)> {
        let (name, formula) = operand.split_once(':')?;
        Dialect::ALL.iter().find(|dialect| dialect.name() == name).map(|&dialect| (dialect, formula))
    }
}

/// An LTL formula as an operand. What its words mean depends on the names that the other operands declare.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Formula {
    /// What messages call it.
    pub origin: String,
    /// The name that its file gives it.
    pub name: Option<String>,
    pub text: String,
    /// Where the text starts, if it comes from a file.
    pub place: Option<Place>,
    pub dialect: Dialect,
    /// Its reading among the other operands if it `is_resolved`, and until then the likeliest one.
    pub parsed: Ltl,
    pub is_resolved: bool,
}

/// A place in a file, after so many lines and so many characters of the next.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Place {
    pub file: String,
    pub lines: usize,
    pub columns: usize,
}

/// One reading of the text of a formula.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Ltl {
    /// Its propositions, in the order of the text.
    pub names: Vec<String>,
    /// Operands come before their operators, so no evaluation needs to recurse.
    pub parts: Vec<Part>,
    /// Where each part lies in the text. Those that spell out a bounded operator all have the place of the whole.
    pub spans: Vec<Range<usize>>,
    pub root: PartId,
}

/// One operator of a formula.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Part {
    Constant(bool),
    Proposition(u32),
    Unary(Unary, PartId),
    Binary(Binary, PartId, PartId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Unary {
    Not,
    Next,
    Eventually,
    Always,
    /// `Y`, which is false at the first letter.
    Previous,
    /// `Z`, which is true there.
    WeakPrevious,
    Once,
    Historically,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Binary {
    And,
    Or,
    Xor,
    Implies,
    Equivalent,
    Until,
    WeakUntil,
    Release,
    StrongRelease,
    Since,
    Triggered,
}

impl Part {
    /// Whether its operator looks back.
    pub fn is_past(self) -> bool {
        matches!(
            self,
            Part::Unary(Unary::Previous | Unary::WeakPrevious | Unary::Once | Unary::Historically, _)
                | Part::Binary(Binary::Since | Binary::Triggered, ..)
        )
    }
}
