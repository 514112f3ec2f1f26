//! Decides whether an alternating automaton accepts a lasso, as a game on its states and the positions of the word.
//!
//! The *automaton* picks an edge that reads the letter, and its opponent one of the targets. A player who cannot move loses, and
//! the automaton wins an infinite play that meets its condition. The game is solved one SCC at a time, by the algorithm of
//! McNaughton and Zielonka, for any condition. So this knows nothing of weakness, breakpoints or duals.

use foldhash::{HashMap, HashSet};

use super::cycles;
use super::letters::{LetterMatcher, Matcher};
use crate::automaton::cycles::Link;
use crate::automaton::{Acceptance, Atom, Branching, Colour, Lasso, Tela, UNMARKED};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, LabelId, MarksId, StateId};

/// A player is a place in arrays of two.
const AUTOMATON: usize = 0;
const OPPONENT: usize = 1;

/// A state at a position, where the automaton moves, or an edge that it has picked there, where the opponent does.
struct GameNode {
    owner: usize,
    marks: MarksId,
    successors: Vec<u32>,
    predecessors: Vec<u32>,
}

/// Node 0 is the start.
struct Game<'a> {
    tela: &'a Tela<LabelId>,
    nodes: Vec<GameNode>,
    /// What each player wants of an infinite play.
    goals: [Acceptance; 2],
}

type Region = HashSet<u32>;

/// A part of the game that is being solved. Each of its nodes has a successor in it.
#[derive(Default)]
struct Subgame {
    undecided: Region,
    won: [Vec<u32>; 2],
    /// The player who wins by seeing all its colours, and those of them that the other has yet to try to avoid.
    favourite: usize,
    untried: Vec<Colour>,
}

/// Builds the reachable part of the game, and solves it.
pub(super) fn accepts(
    tela: &Tela<LabelId>,
    branching: &Branching,
    matcher: &mut LetterMatcher,
    word: &Lasso<u32>,
    meter: &mut Meter,
) -> Result<bool, Halt> {
    let mut game = Game { tela, nodes: Vec::new(), goals: [tela.acceptance.clone(), tela.acceptance.negated()] };
    let (mut numbers, mut pending) = (HashMap::<(StateId, usize), u32>::default(), Vec::new());
    let start = game.add(AUTOMATON, UNMARKED)?;
    // Each choice is its source, its marks, its targets and their position.
    let mut choices = Vec::from_iter(branching.starts.iter().map(|states| (start, UNMARKED, states.clone(), 0)));
    loop {
        for (source, marks, targets, position) in choices.drain(..) {
            meter.tick(40 + 40 * targets.len())?;
            let choice = game.add(OPPONENT, marks)?;
            game.link(source, choice);
            for target in targets {
                if let std::collections::hash_map::Entry::Vacant(vacant) = numbers.entry((target, position)) {
                    pending.push((target, position, *vacant.insert(game.add(AUTOMATON, UNMARKED)?)));
                }
                game.link(choice, numbers[&(target, position)]);
            }
        }
        let Some((state, position, node)) = pending.pop() else { return game.is_won(meter) };
        meter.tick(tela.graph.edges(state).len())?;
        for (edge, place) in tela.graph.edges(state).iter().zip(tela.graph.edge_range(state)) {
            if matcher.admits(edge.letter, *word.at(position), meter)? {
                choices.push((node, edge.marks, branching.targets(&tela.graph, place).collect(), word.after(position)));
            }
        }
    }
}

impl Game<'_> {
    fn add(&mut self, owner: usize, marks: MarksId) -> Result<u32, Halt> {
        self.nodes.push(GameNode { owner, marks, successors: Vec::new(), predecessors: Vec::new() });
        ids::checked(self.nodes.len() - 1)
    }

    fn link(&mut self, from: u32, to: u32) {
        self.nodes[from as usize].successors.push(to);
        self.nodes[to as usize].predecessors.push(from);
    }

    /// Whether the automaton wins from the start.
    fn is_won(&self, meter: &mut Meter) -> Result<bool, Halt> {
        let numbered = || (0..).zip(&self.nodes);
        let link =
            |from, to| Link { source: StateId::from_raw(from), target: StateId::from_raw(to), marks: UNMARKED, tag: 0 };
        let links = numbered().flat_map(|(from, node)| node.successors.iter().map(move |&to| link(from, to)));
        let mut components = cycles::components_of(self.nodes.len(), &Vec::from_iter(links), meter)?.into_iter();
        let mut undecided = Region::from_iter(numbered().map(|(id, _)| id));
        let mut won = [Vec::new(), Vec::new()];
        numbered().filter(|(_, node)| node.successors.is_empty()).for_each(|(id, node)| won[1 - node.owner].push(id));
        loop {
            for player in [AUTOMATON, OPPONENT] {
                self.attract(player, std::mem::take(&mut won[player]), &mut undecided, meter)?;
                if !undecided.contains(&0) {
                    return Ok(player == AUTOMATON);
                }
            }
            // All below this component is decided, and no undecided node gains by leaving it.
            let component = components.next().ok_or_else(|| Halt::internal("a game has no winner"))?;
            let members = component.iter().map(|link| link.source.raw());
            won = self.solve(members.filter(|id| undecided.contains(id)).collect(), meter)?;
        }
    }

    /// Takes out of `region`, and gives, the nodes from which `player` can force a play in `region` to reach `goals`.
    fn attract(
        &self,
        player: usize,
        mut goals: Vec<u32>,
        region: &mut Region,
        meter: &mut Meter,
    ) -> Result<Vec<u32>, Halt> {
        // For each node that was looked at, how many more of its successors must be attracted.
        let mut missing = HashMap::from_iter(goals.iter().map(|&id| (id, 0)));
        let mut next = 0;
        while let Some(&id) = goals.get(next) {
            next += 1;
            meter.tick(10 + 10 * self.nodes[id as usize].predecessors.len())?;
            for &before in self.nodes[id as usize].predecessors.iter().filter(|&before| region.contains(before)) {
                let GameNode { owner, successors, .. } = &self.nodes[before as usize];
                let inside = || successors.iter().filter(|&next| region.contains(next)).count();
                let count = missing.entry(before).or_insert_with(|| if *owner == player { 1 } else { inside() });
                goals.extend((*count == 1).then_some(before));
                *count = count.saturating_sub(1);
            }
        }
        goals.iter().for_each(|id| _ = region.remove(id));
        Ok(goals)
    }

    /// The nodes of `region` that each player wins if no play leaves it.
    ///
    /// The favourite wins everywhere, unless the other wins somewhere while avoiding one of the colours that the favourite needs.
    fn solve(&self, region: Region, meter: &mut Meter) -> Result<[Vec<u32>; 2], Halt> {
        let (mut current, mut above) = (self.assess(region, Default::default(), meter)?, Vec::new());
        loop {
            if let Some(colour) = current.untried.pop() {
                meter.tick(10 * current.undecided.len())?;
                let has_colour = |&id: &u32| self.tela.marks.contains(self.nodes[id as usize].marks, colour);
                let mut rest = current.undecided.clone();
                self.attract(current.favourite, rest.iter().copied().filter(has_colour).collect(), &mut rest, meter)?;
                above.push(std::mem::replace(&mut current, self.assess(rest, Default::default(), meter)?));
                continue;
            }
            let Subgame { undecided, mut won, favourite, .. } = current;
            won[favourite].extend(undecided);
            let Some(mut outer) = above.pop() else { return Ok(won) };
            let other = 1 - outer.favourite;
            if !won[other].is_empty() {
                let lost = self.attract(other, std::mem::take(&mut won[other]), &mut outer.undecided, meter)?;
                outer.won[other].extend(lost);
                outer = self.assess(outer.undecided, outer.won, meter)?;
            }
            current = outer;
        }
    }

    /// Finds the favourite of the nodes `undecided`, and a least set of colours that suffices for it to win.
    fn assess(&self, undecided: Region, won: [Vec<u32>; 2], meter: &mut Meter) -> Result<Subgame, Halt> {
        meter.tick(20 + 4 * undecided.len() + 2 * self.goals[AUTOMATON].size())?;
        let present = self.tela.marks.union(undecided.iter().map(|&id| self.nodes[id as usize].marks));
        let favourite = if self.goals[AUTOMATON].accepts(&present) { AUTOMATON } else { OPPONENT };
        let (goal, mut needed) = (self.goals[favourite].within(&present), HashSet::from_iter(present.iter().copied()));
        for colour in &present {
            meter.tick(4 * goal.size())?;
            needed.remove(colour);
            if !goal.evaluate(|atom| matches!(atom, Atom::Inf(colour) if needed.contains(&colour))) {
                needed.insert(*colour);
            }
        }
        let untried = present.into_iter().filter(|colour| needed.contains(colour)).collect();
        Ok(Subgame { undecided, won, favourite, untried })
    }
}
