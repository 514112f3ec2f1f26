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
pub enum Dialect {
    /// What the other dialects agree on.
    Ltl,
}

/// An LTL formula as an operand. What its words mean depends on the names that the other operands declare.
#[derive(Debug, Clone)]
pub(crate) struct Formula {
    /// What messages call it.
    pub origin: String,
    pub text: String,
    pub dialect: Dialect,
    /// Its reading among the other operands if it `is_resolved`, and until then the likeliest one.
    pub parsed: Ltl,
    pub is_resolved: bool,
}

/// One reading of the text of a formula.
#[derive(Debug, Clone)]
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
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Constant(bool),
    Proposition(u32),
    Unary(Unary, PartId),
    Binary(Binary, PartId, PartId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unary {
    Not,
    Next,
    Eventually,
    Always,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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
}
