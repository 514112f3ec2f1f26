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

use std::collections::hash_map::Entry;
use std::sync::Arc;

use foldhash::HashMap;

use crate::Shortcut;
use crate::automaton::cycles::Link;
use crate::automaton::{Acceptance, Colour, MarkSets, Op};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{MarksId, StateId};
use crate::product::{LeftRun, RunStep};
use crate::solver::problem::Problem;
use crate::solver::procedure::{Outcome, Procedure, Started, Turn};
use crate::solver::shared::lassos::accepting_lasso;
use crate::solver::shared::membership::Membership;
use game::{Game, Standard};
use proof::ByReplies;

struct Mirror<'a> {
    problem: Arc<Problem<'a>>,
    /// The strict game, and then the lenient one.
    games: Vec<Game>,
    /// The places among the initial states of A, the games, and the initial states of B, that are tried next.
    next: [usize; 3],
    /// Whether some initial state of A has found no match.
    has_failed: bool,
    /// For the others, the place of the game and the pair that match them.
    roots: HashMap<StateId, (usize, StateId)>,
    membership: Membership,
}

pub(crate) fn start<'a>(turn: &Turn<'_, 'a>, meter: &mut Meter) -> Started<'a> {
    let problem = Arc::clone(turn.problem);
    // Between Büchi automata the fair game does better than replies that ignore colours.
    let standards =
        [Standard::AsGood, Standard::Any].into_iter().take(if problem.is_between_buchi_automata() { 1 } else { 2 });
    let games = standards.map(|standard| Game::new(&problem, standard, meter)).collect::<Result<_, _>>()?;
    let membership = Membership::new(&problem.given, problem.sampler());
    Ok(Box::new(Mirror { problem, games, next: [0; 3], has_failed: false, roots: HashMap::default(), membership }))
}

impl<'a> Procedure<'a> for Mirror<'a> {
    fn advance(&mut self, turn: &mut Turn<'_, 'a>, meter: &mut Meter) -> Result<Outcome<'a>, Halt> {
        let (problem, end) = (Arc::clone(&self.problem), meter.spent() + turn.fuel);
        while let Some(&state) = problem.left.initial().get(self.next[0]).filter(|_| !self.has_failed) {
            let [_, attempt, candidate] = self.next;
            let Some(&other) = problem.given.graph.initial.get(candidate) else {
                self.next = [self.next[0], attempt + 1, 0];
                // Against a deterministic B, the lenient game is the search itself.
                let is_left_to_search =
                    turn.problem.is_deterministic && turn.options.preferred != Some(Shortcut::Mirror);
                self.has_failed = attempt + 1 == self.games.len() || is_left_to_search;
                continue;
            };
            let game = &mut self.games[attempt];
            let (root, member) = (game.root(state, other)?, &problem.given.members[problem.given.member_of(other)]);
            let is_solved = game.solve(root, end, meter)?;
            turn.count("pairs", game.pair_count());
            if !is_solved {
                return Ok(Outcome::Paused);
            }
            let mut is_matched = !game.is_lost(root);
            if is_matched && (game.standard != Standard::AsGood || member.acceptance != *problem.left.acceptance()) {
                let check = |meter: &mut Meter| {
                    let Some(run) = outrun(&problem, game, root, meter)? else { return Ok(None) };
                    Ok(Some((self.membership.accepts(&run.map(|step| step.sample), meter)?, run)))
                };
                match meter.with_fuel(2 * turn.fuel, check)? {
                    None => return Ok(Outcome::Paused),
                    Some(Some((false, run))) => return Ok(Outcome::Refuted(Arc::clone(&problem), run)),
                    Some(found) => is_matched = found.is_none(),
                }
            }
            self.roots.extend(is_matched.then_some((state, (attempt, root))));
            self.next = if is_matched { [self.next[0] + 1, 0, 0] } else { [self.next[0], attempt, candidate + 1] };
        }
        if self.has_failed {
            return Ok(Outcome::GaveUp);
        }
        let (games, roots) = (std::mem::take(&mut self.games), std::mem::take(&mut self.roots));
        problem
            .proof(&problem.given, || Ok(ByReplies { left: Arc::clone(problem.trimmed()?), games, roots }))
            .map(Outcome::Proved)
    }
}

/// An accepting run of A from the won pair `root`, whose replies do not accept.
fn outrun(problem: &Problem, game: &mut Game, root: StateId, meter: &mut Meter) -> Result<Option<LeftRun>, Halt> {
    let (left, right) = (&problem.trimmed()?.tela, &problem.given);
    let (of_left, of_right) = (|colour: Colour| 2 * colour, |colour: Colour| 2 * colour + 1);
    let rejects = right.members[right.member_of(game.pair(root).1)].acceptance.negated();
    let acceptance = Acceptance::join(Op::And, [left.acceptance.recoloured(of_left), rejects.recoloured(of_right)]);

    let (mut marks, mut joint) = (MarkSets::new(), HashMap::<(MarksId, MarksId), MarksId>::default());
    let (mut order, mut numbers, mut links) = (vec![root], HashMap::from_iter([(root, StateId::ZERO)]), Vec::new());
    let mut source = StateId::ZERO;
    while let Some(&pair) = order.get(source.index()) {
        for exchange in game.exchanges(pair) {
            meter.tick(25)?;
            let key = (left.graph.all_edges()[exchange.edge].marks, exchange.reply.marks);
            if let Entry::Vacant(unknown) = joint.entry(key) {
                let own = left.marks.get(key.0).iter().copied().map(of_left);
                let mut colours = Vec::from_iter(own.chain(right.marks.get(key.1).iter().copied().map(of_right)));
                colours.sort_unstable();
                unknown.insert(marks.intern(&colours)?);
            }
            let target = *numbers.entry(exchange.target).or_insert_with(|| {
                order.push(exchange.target);
                StateId::new(order.len() - 1)
            });
            links.push(Link { source, target, marks: joint[&key], tag: (exchange.edge, exchange.sample) });
        }
        source = source.plus(1);
    }
    let Some(lasso) = accepting_lasso(&links, 1, (&marks, &acceptance), meter)? else { return Ok(None) };
    let run = lasso.try_map(|link| {
        let (state, (edge, sample)) = (game.pair(order[link.source]).0, link.tag);
        Ok(RunStep { state, sample: sample.map_or_else(|| game.any_sample(edge, meter), Ok)? })
    });
    run.map(Some)
}
