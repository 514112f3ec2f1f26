//! Ranking functions for lassos.

use std::fmt;

use crate::program::{Difference, Effect, Program};

/// A function that is not negative whenever `guard` passes, and that falls with each round of some cycle.
pub struct Ranking {
    pub guard: String,
    function: Difference,
    /// The most that it rises by within that cycle.
    pub slack: i64,
}

impl Ranking {
    /// Tries the difference behind each test of `cycle`.
    pub fn find(program: &Program, cycle: &[&str]) -> Option<Self> {
        cycle.iter().find_map(|&guard| {
            let Effect::Assume(function) = &program.effects[guard] else { return None };
            let changes = cycle.iter().map(|&statement| change(function, &program.effects[statement]));
            let changes: Vec<i64> = changes.collect::<Option<_>>()?;
            let slack = changes.iter().filter(|&&change| change > 0).sum();
            (changes.iter().sum::<i64>() < 0).then(|| Ranking {
                guard: guard.into(),
                function: function.clone(),
                slack,
            })
        })
    }

    /// What `effect` adds to the function, if that is a constant.
    pub fn change(&self, effect: &Effect) -> Option<i64> {
        change(&self.function, effect)
    }
}

fn change(function: &Difference, effect: &Effect) -> Option<i64> {
    let factor = |variable: &String| i64::from(*variable == function.high) - i64::from(*variable == function.low);
    match effect {
        Effect::Nothing | Effect::Assume(_) => Some(0),
        Effect::Add(variable, amount) => Some(factor(variable) * i64::from(*amount)),
        Effect::Overwrite(variable) => (factor(variable) == 0).then_some(0),
    }
}

impl fmt::Display for Ranking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.function {
            Difference { high, low } if low == "0" => f.write_str(high),
            Difference { high, low } => write!(f, "{high} - {low}"),
        }
    }
}
