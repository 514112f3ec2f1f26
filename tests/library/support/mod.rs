//! What the property tests share: small automata drawn from a seed, and a naive checker to hold `incl` against.
//!
//! A [`Model`] is an automaton over at most eight letters. [`generate`] draws models, [`rewrite`] changes them,
//! [`Model::text`] writes them for `incl` to read, and [`reference`] decides membership and inclusion on them.

mod condition;
mod course;
pub mod generate;
mod lasso;
mod model;
pub mod reference;
pub mod rewrite;
pub mod text;

pub use condition::Condition;
pub use course::Course;
pub use fastrand::Rng;
pub use lasso::{Lasso, letter_number};
pub use model::{Edge, Model, Vocabulary};

/// One seeded generator per case, with its seed. `INCL_TEST_SCALE=100` runs a hundred times `usual` cases.
pub fn cases(first_seed: u64, usual: u64) -> impl Iterator<Item = (u64, Rng)> {
    let scale = std::env::var("INCL_TEST_SCALE").map_or(1, |scale| scale.parse().expect("a whole number"));
    (first_seed..first_seed + usual * scale).map(|seed| (seed, Rng::with_seed(seed)))
}

/// One of `items`, which must not be empty.
pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

/// True in `percent` of a hundred calls.
pub fn chance(rng: &mut Rng, percent: u32) -> bool {
    rng.u32(..100) < percent
}
