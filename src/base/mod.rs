//! What every stage needs, and what knows nothing of automata: errors, budgets, ids, stores, options and statistics.

pub(crate) mod budget;
pub(crate) mod error;
pub(crate) mod ids;
pub(crate) mod options;
pub(crate) mod reading;
pub(crate) mod stats;
pub(crate) mod store;
