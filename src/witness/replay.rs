//! Follows all runs of an automaton, as it was parsed, on a finite or a nested word. It keeps a stack, and knows no summaries.

use foldhash::{HashMap, HashSet};

use super::cycles::components_of;
use super::letters::{LetterMatcher, Matcher, NumberedWord};
use crate::automaton::cycles::Link;
use crate::automaton::{ACCEPTING, Action, Explicit, Lasso, Letter, LetterKind, Operand, UNMARKED, Word};
use crate::base::budget::Meter;
use crate::base::error::{Error, Halt, printable};
use crate::base::ids::StateId;

/// One letter of the word.
#[derive(Clone, Copy)]
struct Position {
    /// The number of its symbol or valuation.
    letter: u32,
    kind: LetterKind,
    /// Whether it is a call that returns.
    is_matched: bool,
}

/// An edge from a known state on a known letter.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    action: Action,
    target: StateId,
    is_marked: bool,
}

/// For each state where some runs began and each where they are now, whether one of them has met a mark.
type Paths = HashMap<(StateId, StateId), bool>;

/// The runs on the letters so far.
pub(crate) struct Walk {
    /// Inside a call that will return, the paths begin in the state that made the call.
    paths: Paths,
    /// The paths before each such call.
    stack: Vec<Paths>,
    position: usize,
}

impl Walk {
    fn new(states: &[StateId], position: usize) -> Self {
        Walk { paths: states.iter().map(|&state| ((state, state), false)).collect(), stack: Vec::new(), position }
    }

    /// Where the runs are, in order.
    pub fn states(&self) -> Vec<StateId> {
        let mut states = Vec::from_iter(self.paths.keys().map(|&(_, state)| state));
        states.sort_unstable();
        states.dedup();
        states
    }
}

/// What becomes of the runs on the whole word.
pub(crate) struct Fate {
    pub is_accepted: bool,
    /// The states in which runs end, or to which they keep coming back at one point of the cycle.
    pub survivors: Vec<StateId>,
}

/// An automaton, ready to read one word.
pub(crate) struct Replay<'a> {
    operand: &'a Operand,
    pub graph: &'a Explicit,
    /// For a finite word, which states are final. For an infinite one, which sets of marks accept.
    is_good: Vec<bool>,
    /// The empty word needs none.
    matcher: Option<LetterMatcher<'a>>,
    /// No return of the cycle belongs to a call outside the same round.
    word: Lasso<Position>,
    /// The sorted moves on each letter of a group, for the states that have been met.
    moves: HashMap<(StateId, u32), Vec<Vec<Move>>>,
}

impl<'a> Replay<'a> {
    /// This fails if `word` returns on an empty stack, or if `operand` has no meaning for it.
    pub fn new(operand: &'a Operand, word: &Word, meter: &mut Meter) -> Result<Self, Halt> {
        let (graph, is_good) = if word.is_finite() { operand.with_final_states() } else { operand.as_buchi() }?;
        let word = rotated(&word.0);
        let NumberedWord { letters, word: numbers } = NumberedWord::of(&word.map(Letter::as_internal), meter)?;
        let matcher = LetterMatcher::new(graph, &letters, meter)?;
        if matcher.is_none() && !letters.is_empty() {
            return Err(Error::input(Some(&graph.origin), "the letters of the word do not fit this automaton").into());
        }
        let word =
            Lasso { prefix: matched(&word.prefix, &numbers.prefix)?, cycle: matched(&word.cycle, &numbers.cycle)? };
        Ok(Replay { operand, graph, is_good, matcher, word, moves: HashMap::default() })
    }

    pub fn start(&self) -> Walk {
        Walk::new(&self.graph.tela.graph.initial, 0)
    }

    pub fn fate(&mut self, meter: &mut Meter) -> Result<Fate, Halt> {
        let (mut walk, stem) = (self.start(), self.word.prefix.len());
        (0..stem).try_for_each(|_| self.advance(&mut walk, meter))?;
        let mut fresh = walk.states();
        if self.word.cycle.is_empty() {
            return Ok(Fate { is_accepted: fresh.iter().any(|&state| self.is_good[state]), survivors: fresh });
        }
        // Each link stands for one round of the cycle.
        let (mut seen, mut links) = (HashSet::from_iter(fresh.iter().copied()), Vec::new());
        while !fresh.is_empty() {
            let mut walk = Walk::new(&fresh, stem);
            (0..self.word.cycle.len()).try_for_each(|_| self.advance(&mut walk, meter))?;
            fresh = walk.states().into_iter().filter(|&state| seen.insert(state)).collect();
            links.extend(walk.paths.into_iter().map(|((source, target), is_marked)| Link {
                source,
                target,
                marks: if is_marked { ACCEPTING } else { UNMARKED },
                tag: 0,
            }));
        }
        links.sort_unstable_by_key(|link| link.source);
        let recurring = components_of(self.graph.state_count(), &links, meter)?.concat();
        let is_accepted = recurring.iter().any(|link| link.marks == ACCEPTING);
        Ok(Fate { is_accepted, survivors: recurring.iter().map(|link| link.source).collect() })
    }

    /// Reads the next letter.
    pub fn advance(&mut self, walk: &mut Walk, meter: &mut Meter) -> Result<(), Halt> {
        let Position { letter, kind, is_matched } = *self.word.at(walk.position);
        walk.position = self.word.after(walk.position);
        meter.tick(20)?;
        let mut next = Paths::default();
        for (&(origin, state), &was_marked) in &walk.paths {
            let action = match kind {
                LetterKind::Internal => Action::Internal,
                LetterKind::Call => Action::Call,
                LetterKind::Return => Action::Return(origin),
            };
            let (origin, was_marked) = if is_matched { (state, false) } else { (origin, was_marked) };
            let moves = self.moves(state, letter, action, meter)?;
            meter.tick(10 + 5 * moves.len())?;
            for taken in moves {
                *next.entry((origin, taken.target)).or_default() |= was_marked || taken.is_marked;
            }
        }
        let before = std::mem::replace(&mut walk.paths, next);
        if is_matched {
            walk.stack.push(before);
        } else if kind == LetterKind::Return {
            let outer = walk.stack.pop().ok_or_else(|| Halt::internal("a return has no call"))?;
            walk.paths = joined(&outer, &walk.paths, meter)?;
        }
        Ok(())
    }

    fn moves(&mut self, state: StateId, letter: u32, action: Action, meter: &mut Meter) -> Result<&[Move], Halt> {
        let (graph, key) = (&self.graph.tela.graph, (state, letter / LetterMatcher::GROUP));
        if let Some(matcher) = self.matcher.as_mut().filter(|_| !self.moves.contains_key(&key)) {
            let mut moves = vec![Vec::new(); LetterMatcher::GROUP as usize];
            for (place, edge) in graph.edge_range(state).zip(graph.edges(state)) {
                meter.tick(4)?;
                let is_marked = !self.word.cycle.is_empty() && self.is_good[edge.marks];
                let mut admitted = matcher.admitted(edge.letter, key.1, meter)?;
                while admitted != 0 {
                    let found = Move { action: self.operand.action(place), target: edge.target, is_marked };
                    moves[admitted.trailing_zeros() as usize].push(found);
                    admitted &= admitted - 1;
                }
            }
            moves.iter_mut().for_each(|moves| moves.sort_unstable());
            self.moves.insert(key, moves);
        }
        let moves = &self.moves[&key][(letter % LetterMatcher::GROUP) as usize];
        Ok(&moves[moves.partition_point(|it| it.action < action)..moves.partition_point(|it| it.action <= action)])
    }
}

/// Whether each operand accepts or rejects `word`, as the flag beside it says.
pub(crate) fn all_agree<'a>(
    word: &Word,
    operands: impl IntoIterator<Item = (&'a Operand, bool)>,
    meter: &mut Meter,
) -> Result<bool, Halt> {
    for (operand, accepts) in operands {
        if Replay::new(operand, word, meter)?.fate(meter)?.is_accepted != accepts {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Each path up to a call, followed by each from there to after its return.
fn joined(outer: &Paths, inner: &Paths, meter: &mut Meter) -> Result<Paths, Halt> {
    let (mut from_caller, mut paths) = (HashMap::<StateId, Vec<_>>::default(), Paths::default());
    for (&(caller, state), &is_marked) in inner {
        from_caller.entry(caller).or_default().push((state, is_marked));
    }
    for (&(origin, caller), &was_marked) in outer {
        for &(state, is_marked) in from_caller.get(&caller).into_iter().flatten() {
            meter.tick(5)?;
            *paths.entry((origin, state)).or_default() |= was_marked || is_marked;
        }
    }
    Ok(paths)
}

/// The same word, with a cycle that starts where its stack is lowest.
fn rotated(word: &Lasso<Letter>) -> Lasso<Letter> {
    let depths = word.cycle.iter().scan(0i64, |depth, letter| {
        let before = *depth;
        *depth += i64::from(letter.kind() == LetterKind::Call) - i64::from(letter.kind() == LetterKind::Return);
        Some(before)
    });
    let (first, rest) = word.cycle.split_at(depths.zip(0..).min().map_or(0, |(_, place)| place));
    Lasso { prefix: [&word.prefix, first].concat(), cycle: [rest, first].concat() }
}

/// The positions of `letters`, each of whose returns must have its call among them.
fn matched(letters: &[Letter], numbers: &[u32]) -> Result<Vec<Position>, Error> {
    let (mut positions, mut calls) = (Vec::<Position>::new(), Vec::new());
    for (letter, &number) in letters.iter().zip(numbers) {
        match letter.kind() {
            LetterKind::Internal => {}
            LetterKind::Call => calls.push(positions.len()),
            LetterKind::Return => {
                let cause = || printable(&format!("the word returns on an empty stack: no call is left for {letter}"));
                positions[calls.pop().ok_or_else(|| Error::input(None, cause()))?].is_matched = true;
            }
        }
        positions.push(Position { letter: number, kind: letter.kind(), is_matched: false });
    }
    Ok(positions)
}
