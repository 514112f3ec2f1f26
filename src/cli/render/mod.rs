//! How results read: answers, explanations and statistics, as text and as JSON.

pub mod answer;
pub mod explain;
pub mod json;
pub mod run;
pub mod stats;
