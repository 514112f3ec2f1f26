//! Ranking functions for lassos, and the modules that they give.

use std::fmt;

use incl::{Automaton, Builder};

use crate::Result;
use crate::program::{Difference, Effect, Program};

/// A function that is not negative whenever `guard` passes, and that falls with each round of some cycle.
pub struct Ranking<'a> {
    guard: &'a str,
    function: &'a Difference,
    /// The most that it rises by within that cycle.
    slack: i64,
}

impl<'a> Ranking<'a> {
    /// Tries the difference behind each test of `cycle`.
    pub fn find(program: &'a Program, cycle: &[&'a str]) -> Option<Self> {
        cycle.iter().find_map(|&guard| {
            let Effect::Assume(function) = &program.effects[guard] else { return None };
            let changes = cycle.iter().map(|&statement| change(function, &program.effects[statement]));
            let changes: Vec<i64> = changes.collect::<Option<_>>()?;
            let slack = changes.iter().filter(|&&change| change > 0).sum();
            (changes.iter().sum::<i64>() < 0).then_some(Ranking { guard, function, slack })
        })
    }

    /// A Büchi automaton for the lasso, and for all other paths that cannot go on for ever for the same reason.
    ///
    /// It waits, takes some passing of the guard as a checkpoint, and then tracks an upper bound on how far the
    /// function has risen since. If the guard passes while that is negative, it accepts and takes a new checkpoint.
    /// So along an accepted path, the values at the checkpoints would fall for ever and never be negative.
    pub fn module(&self, program: &Program) -> Result<Automaton> {
        let mut module = Builder::over_symbols();
        let waiting = module.add_state();
        module.add_initial(waiting)?;
        let (lowest, highest) = (-self.slack - 1, self.slack);
        let states: Vec<u32> = (lowest..=highest).map(|_| module.add_state()).collect();
        let risen_by = |rise: i64| states[(rise.max(lowest) - lowest) as usize];

        module.add_edge(waiting, self.guard, risen_by(0), &[])?;
        for (statement, effect) in &program.effects {
            module.add_edge(waiting, statement, waiting, &[])?;
            let Some(change) = change(self.function, effect) else { continue };
            for rise in lowest..=highest {
                if statement == self.guard && rise < 0 {
                    module.add_edge(risen_by(rise), statement, risen_by(0), &[0])?;
                } else if rise + change <= highest {
                    module.add_edge(risen_by(rise), statement, risen_by(rise + change), &[])?;
                }
            }
        }
        Ok(module.build()?)
    }
}

/// What `effect` adds to `function`, if that is a constant.
fn change(function: &Difference, effect: &Effect) -> Option<i64> {
    let factor = |variable: &String| i64::from(*variable == function.high) - i64::from(*variable == function.low);
    match effect {
        Effect::Nothing | Effect::Assume(_) => Some(0),
        Effect::Add(variable, amount) => Some(factor(variable) * i64::from(*amount)),
        Effect::Overwrite(variable) => (factor(variable) == 0).then_some(0),
    }
}

impl fmt::Display for Ranking<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.function {
            Difference { high, low } if low == "0" => f.write_str(high),
            Difference { high, low } => write!(f, "{high} - {low}"),
        }
    }
}
