//! Proves inclusion by winning the [fair simulation game](game) from the initial states.

mod game;
mod proof;

use crate::automaton::Tela;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::reduce;
use crate::solver::procedure::{Outcome, Procedure, Started, Turn};
use crate::solver::shared::pairs::{Coverage, Pairs};
use game::{LOST, fair_simulation};
use proof::ByRanks;

struct Simulation {
    /// The game is played against the Büchi form of A.
    pairs: Pairs,
    /// The state of A that each state of that form is a copy of.
    origins: Vec<StateId>,
}

pub(crate) fn start<'a>(turn: &Turn<'_, 'a>, meter: &mut Meter) -> Started<'a> {
    let (buchi, origins) = reduce::to_buchi_with_origins(&turn.problem.trimmed()?.tela, meter)?;
    let (Tela { graph, .. }, kept) = reduce::trim_with_origins(&Tela::buchi(buchi), meter)?;
    let pairs = Pairs::new(graph, turn.problem, Coverage::Game, meter)?;
    Ok(Box::new(Simulation { pairs, origins: kept.into_iter().map(|state| origins[state]).collect() }))
}

impl<'a> Procedure<'a> for Simulation {
    /// The pairs are kept from turn to turn. Solving the game on them starts again if the fuel runs out.
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        let (problem, is_built) = (turn.problem, self.pairs.run(turn.problem, turn.fuel, meter)?);
        turn.count("pairs", self.pairs.len());
        let solve = |meter: &mut Meter| fair_simulation(&self.pairs, meter);
        let ranks = if is_built { meter.with_fuel(2 * turn.fuel, solve)? } else { None };
        let Some(ranks) = ranks else { return Ok(Outcome::Paused) };
        if !self.pairs.covers_initial(|pair| ranks[pair] != LOST) {
            return Ok(Outcome::GaveUp);
        }
        let strategy = || ByRanks::new(problem, &self.pairs, &self.origins, &ranks, meter);
        problem.proof(&problem.right, strategy).map(Outcome::Proved)
    }
}
