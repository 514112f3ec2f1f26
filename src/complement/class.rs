//! The kinds of SCC, each of which has its own partial algorithm.

/// What an SCC of a Büchi automaton looks like from inside. It has the first class that fits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum SccClass {
    /// No cycle accepts.
    NonAccepting,
    /// Every cycle accepts: an inherently weak component, IWC.
    Weak,
    /// Deterministic, and entered by finitely many runs on any word.
    InitialDeterministic,
    /// At most one successor per state and letter: a deterministic accepting component, DAC.
    Deterministic,
    /// Any other: a nondeterministic accepting component, NAC.
    Nondeterministic,
}
