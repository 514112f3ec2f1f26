//! What a certificate can claim.

use std::fmt;

/// A statement about the user's automata. Several Bs stand for their union.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Claim {
    /// What was asked.
    pub question: Question,
    /// Whether the answer is yes.
    pub holds: bool,
}

/// A property that the user's automata have or lack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question {
    /// Every word of A is a word of some B.
    Included,
    /// A and the one B have the same words.
    Equivalent,
    /// No word of A is a word of some B.
    Disjoint,
    /// A has no word.
    Empty,
    /// Every word is a word of some B.
    Universal,
}

impl Claim {
    pub(crate) fn parse(line: &str) -> Option<Claim> {
        use Question::*;
        let claims = [Included, Equivalent, Disjoint, Empty, Universal]
            .map(|question| [true, false].map(|holds| Claim { question, holds }));
        claims.into_iter().flatten().find(|claim| format!("claim {claim}").split(' ').eq(line.split_ascii_whitespace()))
    }
}

/// As in the certificate: `included`, `not included`, and so on.
impl fmt::Display for Claim {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}", if self.holds { "" } else { "not " }, format!("{:?}", self.question).to_lowercase())
    }
}

/// A claim that is proved, with what a reader needs in order to know what it is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verified {
    /// The claim.
    pub claim: Claim,
    /// Each operand that is a formula, such as `B1`, and its text with all parentheses.
    pub formulas: Vec<(String, String)>,
    /// The operands whose conversions in the certificate were read in their place.
    pub trusted: Vec<String>,
}

/// The claim, and then a line for each formula and each conversion.
impl fmt::Display for Verified {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.claim)?;
        self.formulas.iter().try_for_each(|(role, text)| write!(out, "\n{role}: {text}"))?;
        self.trusted
            .iter()
            .try_for_each(|role| write!(out, "\n{role} is the certificate's conversion, which is trusted"))
    }
}
