//! The complement on demand, for callers who search it themselves.

use std::collections::VecDeque;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::HashSet;

use super::letters::{Class, Letters};
use super::{Choices, Input, Modular, Scratch, TopLevel};
use crate::automaton::{Automaton, Colour, Letter};
use crate::budget::{Budget, Meter};
use crate::error::{Error, Halt};
use crate::ids::{LetterId, MacroId, MarksId, StateId};
use crate::options::{Options, Strategy};
use crate::union::Form;

/// The complement of an automaton, of which only the part that is asked for is ever built.
///
/// It is an Emerson-Lei automaton with marks on its transitions, and may be nondeterministic. Its iterators
/// build one successor at a time. When the budget runs out they yield [`Error::Stopped`], and then end.
///
/// ```
/// use incl::{Automaton, Budget, LazyComplement, Options};
///
/// let response = Automaton::from_path("fixtures/response.hoa")?;
/// let complement = LazyComplement::new(&response, &Options::default(), &Budget::new())?;
/// for macrostate in complement.macrostates().take(100) {
///     let macrostate = macrostate?;
///     println!("{}", complement.describe(macrostate));
///     for transition in complement.successors(macrostate) {
///         let incl::Transition { letter, target, marks, .. } = transition?;
///         println!("  on {letter} to {} with {marks:?}", complement.describe(target));
///     }
/// }
/// # Ok::<(), incl::Error>(())
/// ```
pub struct LazyComplement {
    modular: Modular,
    initial: Vec<StateId>,
    state_names: Vec<String>,
    /// A letter of each class of a listed alphabet.
    examples: Vec<Letter>,
    budget: Budget,
    /// Behind a lock, so that iterators can be nested and shared.
    buffers: Mutex<Buffers>,
}

struct Buffers {
    letters: Letters,
    scratch: Scratch,
    leaving: Vec<LetterId>,
    listed: Vec<(MacroId, MarksId)>,
}

/// A state of a [`LazyComplement`]. Two are equal exactly if they are the same state.
///
/// It belongs to the complement that made it. Another one may panic on it, or answer nonsense.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Macrostate(MacroId);

/// A transition of a [`LazyComplement`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transition {
    /// One of the letters on which it is taken.
    pub letter: Letter,
    /// Where it leads.
    pub target: Macrostate,
    /// Its acceptance sets, in order.
    pub marks: Vec<u32>,
}

impl LazyComplement {
    /// Classifies the SCCs of `automaton` and forms the blocks, but builds no macrostate yet.
    ///
    /// [`Strategy::Postponed`] is not lazy, and so an error. [`Options::reduce`] and [`Options::acceptance`]
    /// concern whole complements, and have no effect.
    pub fn new(automaton: &Automaton, options: &Options, budget: &Budget) -> Result<Self, Error> {
        if options.strategy == Some(Strategy::Postponed) {
            return Err(Error::input(None, "the postponed strategy builds the whole complement, so it is not lazy"));
        }
        let meter = &mut Meter::new(budget);
        let automaton = &*super::nondeterministic(automaton, budget)?;
        let (letters, tela) = Letters::of(automaton, options.local_letters, meter)?;
        let input = Input::of(&tela, Form::AS_DEFINED, letters.labels(), meter)?;
        let modular = input.modular((input.blocks(options), TopLevel::of(options)), options, false, meter)?;
        let (examples, scratch) = (letters.alphabet.examples(meter)?, modular.scratch());
        Ok(LazyComplement {
            modular,
            state_names: input.state_names(&automaton.names),
            initial: input.union.graph.initial.clone(),
            examples,
            budget: budget.clone(),
            buffers: Mutex::new(Buffers { letters, scratch, leaving: Vec::new(), listed: Vec::new() }),
        })
    }

    /// Every reachable macrostate once, in breadth-first order. Each is built when the iterator gets to it.
    pub fn macrostates(&self) -> impl Iterator<Item = Result<Macrostate, Error>> {
        let (mut seen, mut queue) = (HashSet::default(), VecDeque::new());
        let (mut initial, mut targets) = (self.initial(), None);
        until_error(move || {
            loop {
                match initial.next().or_else(|| targets.as_mut().and_then(Iterator::next)).transpose()? {
                    Some(found) if seen.insert(found) => {
                        queue.push_back(found);
                        return Ok(Some(found));
                    }
                    Some(_) => {}
                    None => match queue.pop_front() {
                        Some(source) => targets = Some(self.successors(source).map(|found| Ok(found?.target))),
                        None => return Ok(None),
                    },
                }
            }
        })
    }

    /// The initial macrostates.
    pub fn initial(&self) -> impl Iterator<Item = Result<Macrostate, Error>> {
        let (mut cursor, mut meter) = (Cursor::default(), Meter::new(&self.budget));
        until_error(move || {
            let found = cursor.next(&mut self.buffers(), |scratch, position, listed| {
                self.modular.initial(scratch, &self.initial, position, listed, &mut meter)
            })?;
            Ok(found.map(|(macrostate, _)| Macrostate(macrostate)))
        })
    }

    /// The transitions of `source`, on one letter of each class of letters that its states cannot tell apart.
    pub fn successors(&self, source: Macrostate) -> impl Iterator<Item = Result<Transition, Error>> {
        let (mut cursor, mut meter) = (Cursor::default(), Meter::new(&self.budget));
        let (mut known, mut index) = (None, 0);
        until_error(move || {
            let buffers = &mut *self.buffers();
            let classes: &Arc<[Class]> = match &mut known {
                Some(classes) => classes,
                None => {
                    self.modular.letters_leaving(&mut buffers.scratch, source.0, &mut buffers.leaving);
                    known.insert(buffers.letters.classes(&buffers.leaving, &mut meter)?)
                }
            };
            while let Some(class) = classes.get(index) {
                if let Some((target, marks)) = self.step(buffers, &mut cursor, source, &class.enabled, &mut meter)? {
                    let letter = match buffers.letters.pieces() {
                        Some(pieces) => buffers.letters.alphabet.example(pieces[class.letter], &mut meter)?,
                        None => self.examples[class.letter].clone(),
                    };
                    return Ok(Some(Transition { letter, target, marks }));
                }
                (cursor, index) = (Cursor::default(), index + 1);
            }
            Ok(None)
        })
    }

    /// The target and marks of each transition of `source` on one letter, which is given as the propositions that
    /// are true in it or as its one symbol.
    ///
    /// A proposition that the automaton does not declare has no effect. A symbol that it lacks ends its runs.
    pub fn successors_on(
        &self,
        source: Macrostate,
        letter: &[&str],
    ) -> impl Iterator<Item = Result<(Macrostate, Vec<u32>), Error>> + use<'_> {
        let enabled = {
            let Buffers { letters, scratch, leaving, .. } = &mut *self.buffers();
            self.modular.letters_leaving(scratch, source.0, leaving);
            letters.alphabet.enabled_by(letter, leaving)
        };
        let (mut cursor, mut meter) = (Cursor::default(), Meter::new(&self.budget));
        until_error(move || {
            let enabled = enabled.as_ref().map_err(Error::clone)?;
            self.step(&mut self.buffers(), &mut cursor, source, enabled, &mut meter)
        })
    }

    /// Whether a run accepts if `marks` are those that it sees infinitely often.
    pub fn is_accepting(&self, marks: &[u32]) -> bool {
        let mut colours = marks.to_vec();
        colours.sort_unstable();
        self.modular.condition().accepts(&colours)
    }

    /// The acceptance condition, as the formula of HOA's `Acceptance:` line.
    pub fn acceptance(&self) -> String {
        let colours: Vec<Colour> = (0..self.modular.colour_count()).collect();
        self.modular.condition().within(&colours).to_string()
    }

    /// The reached states and the state of each block, for people to read. The form may change.
    pub fn describe(&self, macrostate: Macrostate) -> String {
        self.modular.describe(&mut self.buffers().scratch, macrostate.0, &self.state_names)
    }

    /// The number of macrostates built so far.
    pub fn built(&self) -> usize {
        self.modular.macrostate_count()
    }

    fn step(
        &self,
        buffers: &mut Buffers,
        cursor: &mut Cursor,
        source: Macrostate,
        enabled: &[LetterId],
        meter: &mut Meter,
    ) -> Result<Option<(Macrostate, Vec<Colour>)>, Halt> {
        let found = cursor.next(buffers, |scratch, position, listed| {
            self.modular.successors(scratch, source.0, enabled, position, listed, meter)
        })?;
        Ok(found.map(|(target, marks)| {
            let mut colours = Vec::new();
            self.modular.mark_sets().read(marks, &mut colours);
            (Macrostate(target), colours)
        }))
    }

    // Every use fills the buffers anew, so they are sound after a panic.
    fn buffers(&self) -> MutexGuard<'_, Buffers> {
        self.buffers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for LazyComplement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazyComplement").field("built", &self.built()).finish_non_exhaustive()
    }
}

/// A place among the outcomes of one step, which may be factorially many.
#[derive(Default)]
struct Cursor {
    choices: Choices,
    is_done: bool,
    /// Different choices may have the same outcome.
    given: HashSet<(MacroId, MarksId)>,
}

impl Cursor {
    fn next(
        &mut self,
        Buffers { scratch, listed, .. }: &mut Buffers,
        mut list: impl FnMut(&mut Scratch, (&mut Choices, usize), &mut Vec<(MacroId, MarksId)>) -> Result<(), Halt>,
    ) -> Result<Option<(MacroId, MarksId)>, Halt> {
        while !self.is_done {
            listed.clear();
            list(scratch, (&mut self.choices, 1), listed)?;
            self.is_done = self.choices.is_at_start();
            if let Some(outcome) = listed.pop().filter(|&outcome| self.given.insert(outcome)) {
                return Ok(Some(outcome));
            }
        }
        Ok(None)
    }
}

/// The items that `next` gives, up to and with the first error.
fn until_error<T>(mut next: impl FnMut() -> Result<Option<T>, Halt>) -> impl Iterator<Item = Result<T, Error>> {
    let mut has_failed = false;
    std::iter::from_fn(move || {
        let item = if has_failed { None } else { next().map_err(Error::from).transpose() };
        has_failed |= matches!(item, Some(Err(_)));
        item
    })
}
