//! What a caller says about a question that could be read in two ways.

/// Chooses between the readings of a question. Where one has two and this does not choose, it is refused with an error that
/// [`is_ambiguous`](crate::InputError::is_ambiguous). Each field is the option of the command with the same name.
///
/// A *system* is an automaton whose condition is `t`, on the left of a question that has a formula or a never claim on the right
/// or in an assumption.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Reading {
    /// Names that are meant as they are, although a system lacks them or another name differs only in case.
    pub free: Vec<String>,
    /// What becomes of a run that stops. Without a choice, an answer about a system is given only where both agree.
    pub dead_ends: Option<DeadEnds>,
    /// Whether several properties after a system stand for their union, so that each run needs to meet only one of them.
    pub union: bool,
    /// Whether the automata of an Ultimate script about finite words are to be read as Büchi automata.
    pub infinite: bool,
    /// Whether the question is about finite words, the empty one too. The final states are those with mark 0 under `Inf(0)`, and
    /// all under `t`. An operand without such states is refused.
    pub finite: bool,
}

/// What becomes of a run of A that comes to a state without an edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum DeadEnds {
    /// It repeats its last letter for ever, as in Spin. The condition of A must be `t`.
    Stutter,
    /// It does not count.
    Ignore,
}
