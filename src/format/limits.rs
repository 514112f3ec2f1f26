//! The largest input that is read. `docs/formats.md` lists the same figures.

/// Bytes of one input, or of one automaton in a stream, after decompression.
/// Below this, 32 bits can count edges, literals and label nodes.
pub(super) const SIZE: usize = 1 << 30;
/// Up to this size, gzipped input may expand by any factor.
pub(super) const FREE_EXPANSION: usize = 128 << 20;
/// The factor by which it may expand beyond that. Deflate reaches 1,032 on a run of one byte.
pub(super) const EXPANSION_FACTOR: usize = 250;
/// Parentheses that are open at once in a label or an acceptance condition.
pub(super) const NESTING: usize = 10_000_000;
/// The `if` and `do` that are open at once in a never claim. Its reader recurses into them.
pub(super) const STATEMENT_NESTING: usize = 100;
pub(super) const PROPOSITIONS: u32 = 1_000_000;
/// One pass over a set of colours or over a condition is not interrupted, and must stay far below 0.2 s.
pub(super) const COLOURS: u32 = 100_000;
/// The `Inf` and `Fin` of one condition.
pub(super) const ATOMS: u32 = 100_000;
/// The operators and operands of a formula, a letter or a guard, with bounded operators spelt out.
pub(super) const FORMULA_PARTS: usize = 1_000_000;

/// The cause to give for `count` things where `limit` is the most.
pub(super) fn exceeded(count: usize, things: &str, limit: u32) -> String {
    format!("{count} {things} are above the limit of {limit}")
}

pub(super) fn too_deep() -> String {
    format!("parentheses nest deeper than the limit of {NESTING}")
}
