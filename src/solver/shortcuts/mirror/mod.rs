//! Answers each edge of A by one edge of a member of B, on the automata as they were given.
//!
//! The replies are chosen by a safety game, first among the edges whose marks are at least as good as those of A's edge,
//! and then among all. The game is solved as it is explored: each challenge relies on one reply, and tries its next only
//! when that one's pair is lost. The reply that [looks most like a copy](fingerprints) comes first. So an
//! automaton against a copy costs little more than its size, whatever its condition.
//!
//! **Soundness.** In a game that is won, the replies to any run of A are a run of the member on the same word. If both
//! have the same condition and each reply is at least as good, it accepts whenever A's does, since a condition has no
//! negation. Otherwise an emptiness check shows that the graph of the replies has no cycle that A accepts and the member
//! rejects. Such a cycle proves nothing, but its word is worth a test as a counterexample.

mod fingerprints;
mod game;
mod proof;

use std::sync::Arc;

use foldhash::HashMap;

use crate::Shortcut;
use crate::automaton::product::{JointMarks, PairGraph};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::product::{LeftRun, RunStep};
use crate::solver::problem::Problem;
use crate::solver::procedure::{Outcome, Procedure, Started, Turn};
use crate::solver::shared::membership::Membership;
use game::{Arena, Game, ReplyRule};
use proof::{ByReplies, GamePair};

struct Mirror<'a> {
    problem: Arc<Problem<'a>>,
    /// The strict game, and then the lenient one.
    games: Vec<Game>,
    /// The initial states of A that are matched so far.
    roots: HashMap<StateId, GamePair>,
    /// What is tried next: places among the initial states of A, the games, and the initial states of B.
    start: usize,
    game: usize,
    candidate: usize,
    membership: Membership,
}

pub(crate) fn start<'a>(turn: &Turn<'_, 'a>, meter: &mut Meter) -> Started<'a> {
    let problem = Arc::clone(turn.problem);
    // Between Büchi automata the fair game does better than replies that ignore colours.
    let rules = &[ReplyRule::AsGood, ReplyRule::Any][..if problem.is_between_buchi_automata() { 1 } else { 2 }];
    let games = rules.iter().map(|&rule| Game::new(&problem, rule, meter)).collect::<Result<_, _>>()?;
    let membership = Membership::new(&problem.given, problem.sampler());
    Ok(Box::new(Mirror { problem, games, roots: HashMap::default(), start: 0, game: 0, candidate: 0, membership }))
}

impl<'a> Procedure<'a> for Mirror<'a> {
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        let (problem, end) = (Arc::clone(&self.problem), meter.spent() + turn.fuel);
        while let Some(&state) = problem.left.initial().get(self.start) {
            let Some(&other) = problem.given.graph.initial.get(self.candidate) else {
                (self.game, self.candidate) = (self.game + 1, 0);
                // Against a deterministic B, the lenient game is the search itself.
                let is_needless = turn.problem.is_deterministic && turn.options.preferred != Some(Shortcut::Mirror);
                if self.game == self.games.len() || is_needless {
                    return Ok(Outcome::GaveUp);
                }
                continue;
            };
            let (game, member) = (&mut self.games[self.game], &problem.given.members[problem.given.member_of(other)]);
            let pair = game.arena.pair(state, other)?;
            let is_solved = game.solve(pair, end, meter)?;
            turn.count("pairs", game.arena.pairs.len());
            if !is_solved {
                return Ok(Outcome::Paused);
            }
            let mut is_matched = !game.arena.is_lost(pair);
            if is_matched && (game.rule != ReplyRule::AsGood || member.acceptance != *problem.left.acceptance()) {
                let check = |meter: &mut Meter| {
                    let Some(run) = unmatched_run(&problem, &game.arena, pair, meter)? else { return Ok(None) };
                    Ok(Some((self.membership.accepts(&run.map(|step| step.sample), meter)?, run)))
                };
                match meter.with_fuel(2 * turn.fuel, check)? {
                    None => return Ok(Outcome::Paused),
                    Some(Some((false, run))) => return Ok(Outcome::Refuted(Arc::clone(&problem), run)),
                    Some(found) => is_matched = found.is_none(),
                }
            }
            self.candidate += 1;
            if is_matched {
                self.roots.insert(state, GamePair { game: self.game, pair });
                (self.start, self.game, self.candidate) = (self.start + 1, 0, 0);
            }
        }
        let (games, roots) = (std::mem::take(&mut self.games), std::mem::take(&mut self.roots));
        problem.proof(&problem.given, || Ok(ByReplies { games, roots })).map(Outcome::Proved)
    }
}

/// An accepting run of A from the won pair `root`, whose replies do not accept.
fn unmatched_run(problem: &Problem, arena: &Arena, root: StateId, meter: &mut Meter) -> Result<Option<LeftRun>, Halt> {
    let (left, right, (start, other)) = (&problem.trimmed()?.tela, &problem.given, arena.pairs[root]);
    let mut marks = JointMarks::new(left, &right.members[right.member_of(other)].acceptance.negated())?;
    // The product of A with the strategy, whose states are the pairs of the game.
    let mut product = PairGraph::new([(start, root)], meter)?;
    while let Some((_, pair)) = product.next_pair() {
        for (challenge, reply) in arena.answered(pair) {
            meter.tick(25)?;
            let both = marks.join(challenge.edge.marks, reply.marks, |id| right.marks.get(id))?;
            product.push_edge(challenge, (challenge.edge.target, challenge.target), both)?;
        }
        product.graph.end_state()?;
    }
    let Some(lasso) = product.accepting_lasso(&marks.sets, &marks.colours.conjunction(), meter)? else {
        return Ok(None);
    };
    let mut sampler = problem.sampler();
    let run = lasso.try_map(|link| {
        let sample = link.tag.sample.map_or_else(|| sampler.any(link.tag.edge.letter, meter), Ok)?;
        Ok(RunStep { state: product.pairs[link.source].0, sample })
    });
    run.map(Some)
}
