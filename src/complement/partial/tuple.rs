//! TUP, the tuple construction of Allred and Ultes-Nitsche (LICS 2018), for any union of SCCs.
//!
//! The reached states are split into a sequence of sets: a slice of the reduced split tree, with the runs
//! that have just accepted to the left of those that have not, and runs that enter the block last. At some
//! step the algorithm guesses that it has reached the *lower* part, from where every branch that begins with
//! an accepting edge must die out.
//!
//! The state is the index of the set of each reached state, then the mark of each set, then the level.

use super::{Algorithm, Choices, Context, Move, Partial, Phase, Schedule, View, set_of};

pub(super) const ALGORITHM: Algorithm =
    Algorithm { name: "TUP", schedule: Schedule::Phased, build: |_, _| Ok(Box::new(Tuple)) };

const FREE: u32 = 0;
/// Must die out.
const DOOMED: u32 = 1;
/// Must die out before this check finishes.
const CHECKED: u32 = 2;

const UPPER: u32 = 0;
const LOWER: u32 = 1;

struct Tuple;

impl Partial for Tuple {
    fn start(&self, at: View, next: &mut Vec<u32>) {
        next.resize(at.count, 0);
        next.extend((at.count > 0).then_some(FREE));
        next.push(UPPER);
    }

    fn lift(&self, state: &mut Vec<u32>, at: View, _: &mut Choices) -> Phase {
        let end = state.len() - 1;
        state[at.count..end].iter_mut().filter(|mark| **mark == DOOMED).for_each(|mark| *mark = CHECKED);
        Phase::Active
    }

    fn track(&self, state: &[u32], step: &Move, spare: &mut Vec<u32>, next: &mut Vec<u32>) -> bool {
        let Slice { set_of, marks, level } = Slice::of(state, step.from.count);
        // Set i splits into the keys 2i and 2i + 1, and a state goes to the first that has it.
        let entering = 2 * marks.len();
        next.resize(step.to.count, entering as u32);
        for edge in step.edges() {
            next[edge.target] = next[edge.target].min(2 * set_of[edge.source] + u32::from(!edge.is_accepting));
        }
        let new_index = spare;
        new_index.clear();
        new_index.resize(entering + 1, 0);
        next.iter().for_each(|&key| new_index[key as usize] = 1);
        let mut last = FREE;
        for (key, index) in new_index.iter_mut().enumerate().filter(|(_, is_used)| **is_used == 1) {
            let mark = match marks.get(key / 2) {
                Some(&FREE) if level == LOWER && key % 2 == 0 => DOOMED,
                mark => mark.copied().unwrap_or(FREE),
            };
            // Neighbours that must both die out by the same time need not be told apart.
            if mark == FREE || mark != last {
                next.push(mark);
            }
            last = mark;
            *index = (next.len() - step.to.count - 1) as u32;
        }
        next[..step.to.count].iter_mut().for_each(|key| *key = new_index[*key as usize]);
        next.push(level);
        true
    }

    fn step(&self, state: &[u32], step: &Move, context: &mut Context, next: &mut Vec<u32>) -> Option<Phase> {
        self.track(state, step, context.spare, next);
        let Slice { marks, level, .. } = Slice::of(next, step.to.count);
        if marks.contains(&CHECKED) || level == UPPER && context.choices.choose(2) == 1 {
            return Some(Phase::Active);
        }
        next.pop();
        next.push(LOWER);
        Some(Phase::Passive)
    }

    fn describe(&self, state: &[u32], names: &[String]) -> String {
        let Slice { marks, level, .. } = Slice::of(state, names.len());
        let sets =
            marks.iter().zip(0..).map(|(mark, index)| format!(" {}:{mark}", set_of(names, state, |set| set == index)));
        format!("{}{}", if level == UPPER { "upper" } else { "lower" }, sets.collect::<String>())
    }
}

/// A state, taken apart.
struct Slice<'a> {
    set_of: &'a [u32],
    marks: &'a [u32],
    level: u32,
}

impl<'a> Slice<'a> {
    fn of(state: &'a [u32], reached: usize) -> Self {
        Slice { set_of: &state[..reached], marks: &state[reached..state.len() - 1], level: state[state.len() - 1] }
    }
}
