//! How results read: answers, explanations and statistics, as text and as JSON.

mod answer;
mod explain;
pub mod findings;
pub mod json;
pub mod run;
pub mod stats;

pub use answer::{Answer, Form, Reply};
pub use explain::{Account, Accounts, Side};
pub use json::Heading;
