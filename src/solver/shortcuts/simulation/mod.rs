//! Plays the [fair simulation game](crate::solver::shortcuts::simulation::game), and after each loss again with more lookahead.

pub(crate) mod game;
mod lookahead;
mod proof;

use crate::Shortcut;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::solver::procedure::{Outcome, Procedure, Started, Turn};
use crate::solver::shared::copies::{Copies, left_as_buchi};
use crate::solver::shared::pairs::Pairs;
use crate::solver::shortcuts::simulation::game::{LOST, fair_simulation};
use lookahead::foreseeing;
use proof::ByRanks;

struct Simulation {
    pairs: Pairs,
    /// The origins of the states of A in the first game.
    copies: Copies,
    lookahead: usize,
    is_lost: bool,
}

pub(crate) fn start<'a>(turn: &Turn<'_, 'a>, meter: &mut Meter) -> Started<'a> {
    let (left, copies) = left_as_buchi(turn.problem, meter)?;
    let pairs = Pairs::for_game(left, turn.problem, turn.options, meter)?;
    Ok(Box::new(Simulation { pairs, copies, lookahead: 0, is_lost: !turn.options.takes(Shortcut::Simulation) }))
}

impl<'a> Procedure<'a> for Simulation {
    /// The pairs are kept from turn to turn. Solving the game on them starts again if the fuel runs out.
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        let (problem, end) =
            (turn.problem, meter.spent() + if self.lookahead == 0 { turn.fuel } else { turn.fuel / 2 });
        while let Some(fuel) = end.checked_sub(meter.spent()) {
            if self.is_lost && !turn.options.takes(Shortcut::Lookahead) {
                return Ok(Outcome::GaveUp);
            } else if self.is_lost || self.lookahead > 0 {
                turn.stage = Shortcut::Lookahead.name();
            }
            if self.is_lost {
                match meter.with_fuel(fuel, |meter| foreseeing(&self.pairs, problem, meter))? {
                    Some(Some(further)) => self.pairs = further,
                    Some(None) => return Ok(Outcome::GaveUp),
                    None => break,
                }
                (self.lookahead, self.is_lost) = (self.lookahead + 1, false);
                turn.count("steps", self.lookahead);
                continue;
            }
            let is_built = self.pairs.run(problem, fuel, meter)?;
            turn.count("pairs", self.pairs.len());
            let solve = |meter: &mut _| fair_simulation(&self.pairs, meter);
            let Some(ranks) = (if is_built { meter.with_fuel(2 * turn.fuel, solve)? } else { None }) else {
                break;
            };
            if self.pairs.covers_initial(|pair| ranks[pair] != LOST) {
                let strategy = || ByRanks::new(problem, (&self.pairs, &self.copies), &ranks, meter);
                return problem.proof(&problem.right, strategy).map(Outcome::Proved);
            }
            self.is_lost = true;
        }
        Ok(Outcome::Paused)
    }
}
