//! The table of questions. To add one, give it a variant and a row.

/// What a [`Question`](crate::Question) asks of its two sides.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// Does the right side accept every word of the left?
    Included,
    /// Do both accept the same words?
    Equivalent,
    /// Do they accept no common word?
    Disjoint,
    /// Does the left side accept no word?
    Empty,
    /// Does the right side accept every word?
    Universal,
}

/// A kind of word that makes the answer no.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Violation {
    /// The left side accepts it, and the right rejects it.
    OnlyLeft,
    OnlyRight,
    Both,
    /// The right side rejects it, and there is no left.
    NotRight,
}

struct Row {
    command: &'static str,
    summary: &'static str,
    yes: &'static str,
    no: &'static str,
    has_left: bool,
    has_right: bool,
    violations: &'static [Violation],
}

impl Relation {
    /// Every relation.
    pub const ALL: &[Relation] = &[Self::Included, Self::Equivalent, Self::Disjoint, Self::Empty, Self::Universal];

    const fn row(self) -> Row {
        use Violation::*;
        type Text = &'static str;
        const fn row([command, yes, no]: [Text; 3], summary: Text, violations: &'static [Violation]) -> Row {
            Row { command, summary, yes, no, has_left: true, has_right: true, violations }
        }
        match self {
            Self::Included => row(["check", "included", "not included"], "Is L(A) in the union of all B?", &[OnlyLeft]),
            Self::Equivalent => {
                row(["equiv", "equivalent", "not equivalent"], "Is L(A) = L(B)?", &[OnlyLeft, OnlyRight])
            }
            Self::Disjoint => row(["disjoint", "disjoint", "not disjoint"], "Does no B accept a word of A?", &[Both]),
            Self::Empty => {
                Row { has_right: false, ..row(["empty", "empty", "not empty"], "Does A accept no word?", &[OnlyLeft]) }
            }
            Self::Universal => {
                let summary = "Does the union of all B accept every word?";
                Row { has_left: false, ..row(["universal", "universal", "not universal"], summary, &[NotRight]) }
            }
        }
    }

    /// The question in a few words, with A for the left side and B for the right.
    pub const fn summary(self) -> &'static str {
        self.row().summary
    }

    /// Whether either side may be the one that accepts a counterexample. The command then takes one operand for each.
    pub fn is_between_two(self) -> bool {
        self.violations().contains(&Violation::OnlyRight)
    }

    /// The name of the command that asks it, such as `equiv`.
    pub const fn command(self) -> &'static str {
        self.row().command
    }

    /// What the answer is called if it holds, such as `equivalent`.
    pub const fn yes(self) -> &'static str {
        self.row().yes
    }

    /// What the answer is called if it fails, such as `not equivalent`.
    pub const fn no(self) -> &'static str {
        self.row().no
    }

    /// Whether it has operands on the left.
    pub const fn has_left(self) -> bool {
        self.row().has_left
    }

    /// Whether it has operands on the right.
    pub const fn has_right(self) -> bool {
        self.row().has_right
    }

    pub(super) const fn violations(self) -> &'static [Violation] {
        self.row().violations
    }
}
