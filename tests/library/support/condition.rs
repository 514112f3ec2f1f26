//! Emerson-Lei acceptance conditions.

use std::fmt;

/// The edges that have a colour or, if `negated`, those that lack it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct EdgeSet {
    pub colour: u32,
    pub negated: bool,
}

impl EdgeSet {
    pub fn of(colour: u32) -> Self {
        EdgeSet { colour, negated: false }
    }

    /// Whether an edge with the colours in the bit mask `marks` belongs to the set.
    pub fn contains(self, marks: u32) -> bool {
        (marks >> self.colour & 1 == 1) != self.negated
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Condition {
    Inf(EdgeSet),
    Fin(EdgeSet),
    /// True if empty.
    And(Vec<Condition>),
    /// False if empty.
    Or(Vec<Condition>),
}

impl Condition {
    pub fn inf(colour: u32) -> Self {
        Condition::Inf(EdgeSet::of(colour))
    }

    pub fn fin(colour: u32) -> Self {
        Condition::Fin(EdgeSet::of(colour))
    }

    /// Whether a run accepts that visits just the sets for which `recurs` holds infinitely often.
    pub fn holds(&self, recurs: &impl Fn(EdgeSet) -> bool) -> bool {
        match self {
            Condition::Inf(set) => recurs(*set),
            Condition::Fin(set) => !recurs(*set),
            Condition::And(parts) => parts.iter().all(|part| part.holds(recurs)),
            Condition::Or(parts) => parts.iter().any(|part| part.holds(recurs)),
        }
    }

    /// The sets that it mentions, each once.
    pub fn sets(&self) -> Vec<EdgeSet> {
        let mut sets = match self {
            Condition::Inf(set) | Condition::Fin(set) => vec![*set],
            Condition::And(parts) | Condition::Or(parts) => parts.iter().flat_map(Condition::sets).collect(),
        };
        sets.sort_by_key(|set| (set.colour, set.negated));
        sets.dedup();
        sets
    }

    /// One more than the highest colour that it mentions.
    pub fn colours(&self) -> u32 {
        self.sets().last().map_or(0, |set| set.colour + 1)
    }
}

impl fmt::Display for EdgeSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.negated { "!" } else { "" }, self.colour)
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined = |parts: &[Condition], with| parts.iter().map(Condition::to_string).collect::<Vec<_>>().join(with);
        match self {
            Condition::Inf(set) => write!(f, "Inf({set})"),
            Condition::Fin(set) => write!(f, "Fin({set})"),
            Condition::And(parts) if parts.is_empty() => f.write_str("t"),
            Condition::Or(parts) if parts.is_empty() => f.write_str("f"),
            Condition::And(parts) => f.write_str(&joined(parts, " & ")),
            Condition::Or(parts) => write!(f, "({})", joined(parts, " | ")),
        }
    }
}
