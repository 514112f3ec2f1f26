//! The grammars of formulas, of letters and of guards, as tables for one parser.

use crate::automaton::Binary::{
    And, Equivalent, Implies, Or, Release, Since, StrongRelease, Triggered, Until, WeakUntil, Xor,
};
use crate::automaton::Unary::{Always, Eventually, Historically, Next, Not, Once, Previous, WeakPrevious};
use crate::automaton::{Binary, Dialect, Unary};

pub type Spellings = &'static [&'static str];

pub struct Grammar {
    /// The binary operators, from the weakest to the strongest.
    pub levels: &'static [Level],
    /// The unary operators, which are stronger than those.
    pub prefixes: &'static [(Unary, Spellings)],
    /// The words for false and for true, beside `0` and `1`.
    pub constants: [Spellings; 2],
    /// Words that are constants to some tools and names to others.
    pub doubtful_constants: Spellings,
    pub words: Words,
    /// What a name may have beside letters and digits.
    pub name_signs: &'static str,
    /// The signs that make one proposition of two terms. A sign comes before those that it starts with.
    pub comparisons: Spellings,
    /// The signs that make one term of two.
    pub arithmetic: Spellings,
    /// What `!` applies to in `!n > 3`.
    pub reach_of_not: Reach,
    /// What `X` applies to in `X n > 3`.
    pub reach_of_temporal: Reach,
    /// The binary operators that take bounds. If it is `None`, the unary ones take none either.
    pub bounded: Option<&'static [Binary]>,
    /// Whether `=0` or an overline after a name negates it.
    pub has_suffixes: bool,
    pub line_comment: Option<&'static str>,
    /// Whether it refuses a row of operators that the tools group differently.
    pub refuses_disputes: bool,
    /// Whether text in parentheses that is no formula is one proposition.
    pub has_opaque_groups: bool,
}

/// Binary operators of one strength.
#[derive(Clone, Copy)]
pub struct Level {
    pub operators: &'static [(Binary, Spellings)],
    /// Whether `a ∘ b ∘ c` is `a ∘ (b ∘ c)`.
    pub groups_right: bool,
}

/// What becomes of an operator's letter at the start of a word, as in `Grant`.
#[derive(Clone, Copy, PartialEq)]
pub enum Words {
    /// It belongs to the name.
    Whole,
    /// It is the operator.
    Split,
    /// The names of the question decide.
    Resolved,
}

/// How much of a comparison the unary operator before it takes.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    Comparison,
    FirstTerm,
    Disputed,
}

const fn left(operators: &'static [(Binary, Spellings)]) -> Level {
    Level { operators, groups_right: false }
}

const fn right(operators: &'static [(Binary, Spellings)]) -> Level {
    Level { operators, groups_right: true }
}

const fn with_past([not, next, eventually, always]: [(Unary, Spellings); 4]) -> [(Unary, Spellings); 8] {
    [not, next, eventually, always, (Previous, &["Y"]), (WeakPrevious, &["Z"]), (Once, &["O"]), (Historically, &["H"])]
}

const SPOT: Grammar = Grammar {
    levels: &[
        right(&[(Implies, &["->", "-->", "=>", "→", "⟶", "⇒", "⟹"]), (Equivalent, &["<->", "<-->", "<=>", "↔", "⇔"])]),
        left(&[(Or, &["||", "|", "\\/", "+", "∨", "∪"])]),
        left(&[(Xor, &["xor", "^", "⊕"])]),
        left(&[(And, &["&&", "&", "/\\", "*", "∧", "∩"])]),
        right(&[(Until, &["U"]), (WeakUntil, &["W"]), (Release, &["R", "V"]), (StrongRelease, &["M"])]),
    ],
    prefixes: &[
        (Not, &["!", "~", "¬"]),
        (Next, &["X", "()", "○", "◯", "Ⓧ"]),
        (Eventually, &["F", "<>", "◇", "⋄", "♢"]),
        (Always, &["G", "[]", "□", "⬜", "◻"]),
    ],
    constants: [&["false"], &["true"]],
    doubtful_constants: &[],
    words: Words::Split,
    name_signs: "_.",
    comparisons: &[],
    arithmetic: &[],
    reach_of_not: Reach::Comparison,
    reach_of_temporal: Reach::Comparison,
    bounded: Some(&[]),
    has_suffixes: true,
    line_comment: None,
    refuses_disputes: false,
    has_opaque_groups: false,
};

const SPIN: Grammar = Grammar {
    levels: &[
        left(&[(Implies, &["->", "implies"]), (Equivalent, &["<->", "equivalent"])]),
        left(&[(Or, &["||"])]),
        left(&[(And, &["&&"])]),
        left(&[
            (Until, &["U", "until", "stronguntil"]),
            (WeakUntil, &["W", "weakuntil"]),
            (Release, &["V", "release"]),
        ]),
    ],
    prefixes: &[
        (Not, &["!"]),
        (Next, &["X", "next"]),
        (Eventually, &["<>", "eventually"]),
        (Always, &["[]", "always"]),
    ],
    constants: [&["false"], &["true", "skip"]],
    doubtful_constants: &["tt", "ff", "TRUE", "FALSE", "True", "False"],
    words: Words::Whole,
    comparisons: &["==", "!=", "<=", ">=", "<", ">"],
    arithmetic: &["<<", ">>", "+", "-", "*", "/", "%", "&", "|", "^"],
    reach_of_not: Reach::FirstTerm,
    reach_of_temporal: Reach::FirstTerm,
    bounded: None,
    has_suffixes: false,
    line_comment: Some("//"),
    ..SPOT
};

const SMV: Grammar = Grammar {
    levels: &[
        right(&[(Implies, &["->"])]),
        left(&[(Equivalent, &["<->"])]),
        left(&[(Or, &["|"]), (Xor, &["xor"]), (Equivalent, &["xnor"])]),
        left(&[(And, &["&"])]),
        left(&[(Until, &["U"]), (Release, &["V"]), (Since, &["S"]), (Triggered, &["T"])]),
    ],
    prefixes: &with_past([(Not, &["!"]), (Next, &["X"]), (Eventually, &["F"]), (Always, &["G"])]),
    constants: [&["FALSE"], &["TRUE"]],
    doubtful_constants: &["tt", "ff", "true", "false", "True", "False"],
    name_signs: "_.$#-",
    comparisons: &["=", "!=", "<=", ">=", "<", ">", "in"],
    arithmetic: &["<<", ">>", "+", "-", "*", "/", "mod", "::", "union"],
    reach_of_temporal: Reach::Comparison,
    bounded: Some(&[Until, Release, Since, Triggered]),
    line_comment: Some("--"),
    ..SPIN
};

/// Spot's table with the past, so that it has every operator. Whatever the other tools would group otherwise is refused.
const LTL: Grammar = Grammar {
    levels: &[
        SPOT.levels[0],
        SPOT.levels[1],
        SPOT.levels[2],
        SPOT.levels[3],
        right(&[
            (Until, &["U"]),
            (WeakUntil, &["W"]),
            (Release, &["R", "V"]),
            (StrongRelease, &["M"]),
            (Since, &["S"]),
            (Triggered, &["T"]),
        ]),
    ],
    prefixes: &with_past([SPOT.prefixes[0], SPOT.prefixes[1], SPOT.prefixes[2], SPOT.prefixes[3]]),
    doubtful_constants: &["tt", "ff"],
    words: Words::Resolved,
    comparisons: &["==", "=", "!=", "<=", ">=", "<", ">"],
    arithmetic: &["<<", ">>", "+", "-", "*", "/", "%", "mod"],
    reach_of_not: Reach::Disputed,
    bounded: Some(&[Until, Release, Since, Triggered]),
    refuses_disputes: true,
    ..SPOT
};

/// The satisfiability benchmarks have only whole words and plain names. Their solvers group rows differently too.
const PLTL: Grammar = Grammar {
    constants: [&["False", "false", "FALSE"], &["True", "true", "TRUE"]],
    doubtful_constants: &[],
    words: Words::Whole,
    comparisons: &[],
    arithmetic: &[],
    bounded: None,
    has_suffixes: false,
    line_comment: Some("#"),
    ..LTL
};

/// The letters of words and the labels of the builder: Spot's Boolean operators, over whole names and comparisons.
pub const LETTER: Grammar = Grammar {
    levels: without_temporal(&SPOT),
    prefixes: SPOT.prefixes.split_at(1).0,
    words: Words::Whole,
    reach_of_not: Reach::Comparison,
    refuses_disputes: false,
    ..LTL
};

/// The guards of never claims: Spin's Boolean operators, but for the arrows.
pub const GUARD: Grammar = Grammar {
    levels: without_temporal(&SPIN).split_at(1).1,
    prefixes: SPIN.prefixes.split_at(1).0,
    has_opaque_groups: true,
    ..SPIN
};

const fn without_temporal(grammar: &Grammar) -> &'static [Level] {
    grammar.levels.split_at(grammar.levels.len() - 1).0
}

impl Grammar {
    pub fn of(dialect: Dialect) -> &'static Grammar {
        match dialect {
            Dialect::Ltl => &LTL,
            Dialect::Spot => &SPOT,
            Dialect::Spin => &SPIN,
            Dialect::Smv => &SMV,
            Dialect::Pltl => &PLTL,
        }
    }

    /// The value of `word`, if it is a constant. The grammars that follow Spot take those in any case.
    pub fn constant(&self, word: &str) -> Option<bool> {
        let fits = |spelling: &&str| *spelling == word || self.has_suffixes && spelling.eq_ignore_ascii_case(word);
        [false, true].into_iter().find(|&value| self.constants[usize::from(value)].iter().any(fits))
    }

    /// Whether `word` spells an operator that is `wanted`, which is told whether the operator is temporal.
    pub fn is_operator(&self, word: &str, wanted: fn(bool) -> bool) -> bool {
        let mut binary = self.levels.iter().flat_map(|level| level.operators);
        binary.any(|&(operator, spellings)| wanted(is_temporal(operator)) && spellings.contains(&word))
            || self.prefixes.iter().any(|&(operator, spellings)| wanted(operator != Not) && spellings.contains(&word))
    }

    /// Whether `a first b second c` is `a first (b second c)`, if it has such operators.
    pub fn groups_right(&self, first: Binary, second: Binary) -> Option<bool> {
        let [first, second] = [first, second].map(|operator| {
            let is_alike = |other: Binary| other == operator || is_temporal(other) && is_temporal(operator);
            self.levels.iter().position(|level| level.operators.iter().any(|&(other, _)| is_alike(other)))
        });
        Some(first? < second? || first == second && self.levels[first?].groups_right)
    }
}

fn is_temporal(operator: Binary) -> bool {
    matches!(operator, Until | WeakUntil | Release | StrongRelease | Since | Triggered)
}

/// Whether the meaning of `a first b second c` depends on the tool. A row of `->` does not count: only Spin departs from the custom.
pub fn is_disputed(first: Binary, second: Binary) -> bool {
    matches!((first, second), (Implies, Equivalent) | (Equivalent, Implies) | (Or, Xor))
        || is_temporal(first) && is_temporal(second)
}
