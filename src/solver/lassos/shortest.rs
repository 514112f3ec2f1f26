//! Finds a word with the fewest letters that some automata accept and the others reject.
//!
//! The runs on such a word may need many rounds of its period, so this goes through words and not through runs. All that matters
//! of a stem is the set of states that it reaches. All that matters of a period is its *profile*: from which state it leads to
//! which, past which colours. Both follow from the same for the word without its last letter. So a breadth-first search that keeps
//! one word for each set, and one for each profile, meets a shortest of each kind. Their pairs are tried by total length.

use std::ops::Range;

use foldhash::HashMap;

use crate::alphabet::{self, Lettered, Listing};
use crate::automaton::cycles::{AcceptingComponents, Link};
use crate::automaton::{Explicit, Lasso, Letter, MarkSets, Tela, UNMARKED};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LetterId, MarksId, SetId, StateId};
use crate::base::store::{ListSet, sort_in_steps};

/// Some run of an automaton on a word. That on a stem has no source and no marks to remember.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Run {
    automaton: u32,
    source: StateId,
    target: StateId,
    marks: MarksId,
}

/// The automata over one alphabet. The first `accepting` of them must accept.
struct Automata {
    all: Vec<Tela>,
    accepting: usize,
    /// For each letter of an edge, the classes that it reads.
    classes: Vec<Vec<LetterId>>,
    /// The colours along runs.
    marks: MarkSets,
    joined: HashMap<(u32, MarksId, MarksId), MarksId>,
}

/// Stems or periods, one for each set of runs, in the order of their length.
struct Words {
    are_periods: bool,
    runs: ListSet<SetId, Run>,
    /// For each, the word before its last letter, and that letter.
    origins: Vec<Option<(SetId, LetterId)>>,
    /// Where those of each length lie.
    lengths: Vec<Range<usize>>,
}

/// Such a word, if one has fewer letters than `bound`.
pub(in crate::solver) fn word(
    accepting: &[&Explicit],
    rejecting: &[&Explicit],
    bound: usize,
    meter: &mut Meter,
) -> Result<Option<Lasso<Letter>>, Halt> {
    let Lettered { mut alphabet, right: all, .. } =
        alphabet::align(None, &[accepting, rejecting].concat(), Listing::Whole, meter)?;
    let labels = Vec::from_iter(LetterId::below(all.iter().map(|tela| tela.graph.letter_bound()).max().unwrap_or(0)));
    let mut classes = Vec::from_iter(labels.iter().map(|&label| vec![label]));
    if alphabet.classes().is_none() {
        classes.iter_mut().for_each(Vec::clear);
        for class in alphabet.all_letters(&labels, meter)? {
            class.enabled.iter().for_each(|&label| classes[label].push(class.letter));
        }
    }
    let (marks, joined) = (MarkSets::new(), HashMap::default());
    let found = Automata { all, accepting: accepting.len(), classes, marks, joined }.search(bound, meter)?;
    found.map(|word| word.try_map(|&class| alphabet.example(class, meter))).transpose()
}

impl Automata {
    fn search(&mut self, bound: usize, meter: &mut Meter) -> Result<Option<Lasso<LetterId>>, Halt> {
        let graphs = || self.all.iter().map(|tela| &tela.graph).zip(0..);
        let staying = |automaton, source, target| Run { automaton, source, target, marks: UNMARKED };
        let initial =
            graphs().flat_map(|(graph, at)| graph.initial.iter().map(move |&q| staying(at, StateId::ZERO, q)));
        let anywhere = graphs().flat_map(|(graph, at)| graph.states().map(move |q| staying(at, q, q)));
        let (mut stems, mut periods) = (Words::new(false, initial.collect())?, Words::new(true, anywhere.collect())?);
        // For each period that the accepting automata can repeat, its length and the states that accept it.
        let mut useful = Vec::new();
        for total in 1..bound {
            periods.grow(self, meter)?;
            for period in periods.lengths[total].clone().map(SetId::new) {
                let states = self.accepting_states(periods.runs.get(period), meter)?;
                useful.extend(states.map(|states| (total, period, states)));
            }
            for (length, period, states) in &useful {
                meter.tick(1)?;
                for stem in stems.lengths[total - length].clone().map(SetId::new) {
                    meter.tick(4 + 2 * stems.runs.get(stem).len())?;
                    let accepts = |run: &&Run| states.binary_search(&(run.automaton, run.target)).is_ok();
                    let accepted = stems.runs.get(stem).iter().filter(accepts).map(|run| run.automaton);
                    if leading(accepted) == Some(self.accepting) {
                        return Ok(Some(Lasso { prefix: stems.letters(stem), cycle: periods.letters(*period) }));
                    }
                }
            }
            if total + 1 < bound {
                stems.grow(self, meter)?;
            }
        }
        Ok(None)
    }

    /// The sorted states from which the word with this `profile` is accepted when repeated. `None` if an automaton that must
    /// accept has none.
    fn accepting_states(&self, profile: &[Run], meter: &mut Meter) -> Result<Option<Vec<(u32, StateId)>>, Halt> {
        let mut states = Vec::new();
        for runs in profile.chunk_by(|x, y| x.automaton == y.automaton) {
            let (automaton, before) = (runs[0].automaton, states.len());
            meter.tick(100 + 10 * runs.len())?;
            let link = |&Run { source, target, marks, .. }: &Run| Link { source, target, marks, tag: () };
            let (mut links, mut pending) = (Vec::from_iter(runs.iter().map(link)), Vec::new());
            let mut components =
                AcceptingComponents::new(&links, &self.marks, &self.all[automaton as usize].acceptance, meter)?;
            while let Some(component) = components.next(meter)? {
                pending.push(component[0].source);
            }
            // Backwards from there. Each link is taken once, and then has its marks replaced.
            links.sort_unstable_by_key(|link| link.target);
            while let Some(state) = pending.pop() {
                let first = links.partition_point(|link| link.target < state);
                for link in links[first..].iter_mut().take_while(|link| link.target == state) {
                    if std::mem::replace(&mut link.marks, MarksId::MAX) == MarksId::MAX {
                        break;
                    }
                    pending.push(link.source);
                    states.push((automaton, link.source));
                }
            }
            if states.len() == before && (automaton as usize) < self.accepting {
                return Ok(None);
            }
        }
        sort_in_steps(&mut states, meter)?;
        states.dedup();
        Ok(Some(states))
    }

    /// The colours of a run of `automaton` that has `seen` some, and then takes an edge with these `marks`.
    fn join(&mut self, automaton: u32, seen: MarksId, marks: MarksId) -> Result<MarksId, Halt> {
        if marks == UNMARKED {
            return Ok(seen);
        } else if let Some(&known) = self.joined.get(&(automaton, seen, marks)) {
            return Ok(known);
        }
        let mut colours = [self.marks.get(seen), self.all[automaton as usize].marks.get(marks)].concat();
        colours.sort_unstable();
        colours.dedup();
        Ok(*self.joined.entry((automaton, seen, marks)).or_insert(self.marks.intern(&colours)?))
    }
}

/// If the sorted `numbers` are those from 0 up to some count, with repetitions, that count.
fn leading(mut numbers: impl Iterator<Item = u32>) -> Option<usize> {
    numbers.try_fold(0, |count, number| (number as usize <= count).then_some(number as usize + 1))
}

impl Words {
    /// With only the empty word, which has these `runs`.
    fn new(are_periods: bool, mut runs: Vec<Run>) -> Result<Self, Halt> {
        runs.sort_unstable();
        runs.dedup();
        // The empty word is no period, so this tells it from each that is one.
        runs.extend(runs.last().copied().filter(|_| are_periods));
        let mut words = Words { are_periods, runs: ListSet::default(), origins: vec![None], lengths: Vec::new() };
        words.lengths.push(0..1);
        words.runs.intern(&runs).map(|_| words)
    }

    /// Adds those that are one letter longer than the longest, and that each automaton which must accept can read.
    fn grow(&mut self, automata: &mut Automata, meter: &mut Meter) -> Result<(), Halt> {
        let (start, mut next, mut runs) = (self.origins.len(), Vec::new(), Vec::new());
        for word in self.lengths[self.lengths.len() - 1].clone().map(SetId::new) {
            next.clear();
            for &run in self.runs.get(word) {
                for place in automata.all[run.automaton as usize].graph.edge_range(run.target) {
                    let edge = automata.all[run.automaton as usize].graph.all_edges()[place];
                    let marks =
                        if self.are_periods { automata.join(run.automaton, run.marks, edge.marks)? } else { UNMARKED };
                    let classes = &automata.classes[edge.letter];
                    meter.tick(2 + 4 * classes.len())?;
                    next.extend(classes.iter().map(|&class| (class, Run { target: edge.target, marks, ..run })));
                }
            }
            sort_in_steps(&mut next, meter)?;
            next.dedup();
            for on_class in next.chunk_by(|x, y| x.0 == y.0) {
                runs.clear();
                runs.extend(on_class.iter().map(|&(_, run)| run));
                meter.tick(20 + 4 * runs.len())?;
                let readers = runs.iter().map(|run| run.automaton).filter(|&at| (at as usize) < automata.accepting);
                if leading(readers) == Some(automata.accepting) && self.runs.intern(&runs)?.1 {
                    self.origins.push(Some((word, on_class[0].0)));
                }
            }
        }
        self.lengths.push(start..self.origins.len());
        Ok(())
    }

    fn letters(&self, word: SetId) -> Vec<LetterId> {
        let steps = std::iter::successors(self.origins[word], |&(before, _)| self.origins[before]);
        let mut letters = Vec::from_iter(steps.map(|(_, letter)| letter));
        letters.reverse();
        letters
    }
}
