//! Hands out the complement one macrostate at a time, to callers who search it themselves.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::{HashMap, HashSet};

use super::letters::Letters;
use super::{Choices, Input, Modular, Scratch, TopLevel};
use crate::alphabet::LetterClass;
use crate::automaton::typed::{Condition, Label};
use crate::automaton::{Automaton, Colour, Letter};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt, shielded};
use crate::base::ids::{LetterId, MacroId, MarksId, StateId};
use crate::base::options::{Options, Strategy};
use crate::complement::union::Form;

/// The lazy complements that have been made.
static MADE: AtomicU64 = AtomicU64::new(0);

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
///         let incl::Transition { label, target, marks, .. } = transition?;
///         println!("  on {label} to {} with {marks:?}", complement.describe(target));
///     }
/// }
/// # Ok::<(), incl::Error>(())
/// ```
pub struct LazyComplement {
    /// What tells its macrostates from those of others.
    serial: u64,
    modular: Modular,
    initial: Vec<StateId>,
    state_names: Vec<String>,
    budget: Budget,
    /// Behind a lock, so that iterators can be nested and shared.
    buffers: Mutex<Buffers>,
}

struct Buffers {
    letters: Letters,
    scratch: Scratch,
    leaving: Vec<LetterId>,
    listed: Vec<(MacroId, MarksId)>,
    /// An example and the label of each letter that has been on a transition.
    labels: HashMap<LetterId, (Letter, Label)>,
}

/// A state of a [`LazyComplement`]. Two are equal exactly if they are the same state.
///
/// It belongs to the complement that made it. Another one answers with an error.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Macrostate {
    owner: u64,
    id: MacroId,
}

/// A transition of a [`LazyComplement`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transition {
    /// One of the letters on which it is taken.
    pub letter: Letter,
    /// All of those letters.
    pub label: Label,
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
        shielded(|| Self::of(automaton, options, budget))
    }

    fn of(automaton: &Automaton, options: &Options, budget: &Budget) -> Result<Self, Error> {
        let meter = &mut Meter::new(budget);
        let automaton = &*super::nondeterministic(&automaton.0, budget)?;
        let (letters, tela) = Letters::of(automaton, options.local_letters, meter)?;
        let input = Input::of(&tela, Form::AS_DEFINED, letters.labels(), meter)?;
        let modular = input.modular(input.blocks(options), TopLevel::of(options), options, false, meter)?;
        let (scratch, (leaving, listed, labels)) = (modular.scratch(), Default::default());
        Ok(LazyComplement {
            serial: MADE.fetch_add(1, Relaxed),
            modular,
            state_names: input.state_names(&automaton.names),
            initial: input.union.graph.initial.clone(),
            budget: budget.clone(),
            buffers: Mutex::new(Buffers { letters, scratch, leaving, listed, labels }),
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
                        Some(source) => targets = Some(self.transitions(source, |_, _, target, _, _| Ok(target))),
                        None => return Ok(None),
                    },
                }
            }
        })
    }

    /// The initial macrostates.
    pub fn initial(&self) -> impl Iterator<Item = Result<Macrostate, Error>> {
        let (mut cursor, mut meter) = (Cursor::new(), Meter::new(&self.budget));
        until_error(move || {
            let found = cursor.next(&mut self.buffers(), |scratch, position, listed| {
                self.modular.initial(scratch, &self.initial, position, listed, &mut meter)
            })?;
            Ok(found.map(|(id, _)| Macrostate { owner: self.serial, id }))
        })
    }

    /// The transitions of `source`, for each class of letters that its states cannot tell apart.
    pub fn successors(&self, source: Macrostate) -> impl Iterator<Item = Result<Transition, Error>> {
        self.transitions(source, |Buffers { letters, labels, .. }, class, target, marks, meter| {
            let (letter, label) = match labels.entry(class) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    new.insert((letters.alphabet.example(class, meter)?, letters.alphabet.typed(class, meter)?))
                }
            };
            Ok(Transition { letter: letter.clone(), label: label.clone(), target, marks })
        })
    }

    /// What `make` gives for the class, the target and the marks of each transition of `source`.
    fn transitions<T>(
        &self,
        source: Macrostate,
        make: impl Fn(&mut Buffers, LetterId, Macrostate, Vec<Colour>, &mut Meter) -> Result<T, Halt>,
    ) -> impl Iterator<Item = Result<T, Error>> {
        let (mut cursor, mut meter) = (Cursor::new(), Meter::new(&self.budget));
        let (mut known, mut index) = (None, 0);
        until_error(move || {
            let buffers = &mut *self.buffers();
            let classes: &Arc<[LetterClass]> = match &mut known {
                Some(classes) => classes,
                None => {
                    self.modular.letters_leaving(&mut buffers.scratch, self.id_of(source)?, &mut buffers.leaving);
                    known.insert(buffers.letters.classes(&buffers.leaving, &mut meter)?)
                }
            };
            while let Some(class) = classes.get(index) {
                if let Some((target, marks)) = self.step(buffers, &mut cursor, source, &class.enabled, &mut meter)? {
                    return make(buffers, class.letter, target, marks, &mut meter).map(Some);
                }
                (cursor, index) = (Cursor::new(), index + 1);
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
        let enabled = shielded(|| {
            let Buffers { letters, scratch, leaving, .. } = &mut *self.buffers();
            self.modular.letters_leaving(scratch, self.id_of(source)?, leaving);
            letters.alphabet.enabled_by(letter, leaving)
        });
        let (mut cursor, mut meter) = (Cursor::new(), Meter::new(&self.budget));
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
        self.condition().to_string()
    }

    /// The condition on the marks of its transitions.
    pub fn condition(&self) -> Condition {
        let colours: Vec<Colour> = (0..self.modular.colour_count()).collect();
        Condition::of(&self.modular.condition().within(&colours), 0, &[])
    }

    /// The reached states and the state of each block, for people to read. The form may change.
    pub fn describe(&self, macrostate: Macrostate) -> String {
        shielded(|| Ok(self.modular.describe(&mut self.buffers().scratch, self.id_of(macrostate)?, &self.state_names)))
            .unwrap_or_else(|error: Error| error.to_string())
    }

    /// The number of macrostates built so far.
    pub fn built(&self) -> usize {
        self.modular.macrostate_count()
    }

    fn id_of(&self, macrostate: Macrostate) -> Result<MacroId, Error> {
        let foreign = || Error::input(None, "the macrostate belongs to another complement");
        (macrostate.owner == self.serial).then_some(macrostate.id).ok_or_else(foreign)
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
            self.modular.successors(scratch, source.id, enabled, position, listed, meter)
        })?;
        Ok(found.map(|(target, marks)| {
            let mut colours = Vec::new();
            self.modular.mark_sets().read(marks, &mut colours);
            (Macrostate { owner: self.serial, id: target }, colours)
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
struct Cursor {
    choices: Choices,
    is_done: bool,
    /// Different choices may have the same outcome.
    given: HashSet<(MacroId, MarksId)>,
}

impl Cursor {
    fn new() -> Self {
        Cursor { choices: Choices::in_batches_of(1), is_done: false, given: HashSet::default() }
    }

    fn next(
        &mut self,
        Buffers { scratch, listed, .. }: &mut Buffers,
        mut list: impl FnMut(&mut Scratch, &mut Choices, &mut Vec<(MacroId, MarksId)>) -> Result<(), Halt>,
    ) -> Result<Option<(MacroId, MarksId)>, Halt> {
        while !self.is_done {
            listed.clear();
            list(scratch, &mut self.choices, listed)?;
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
        let item = if has_failed { None } else { shielded(&mut next).map_err(Error::from).transpose() };
        has_failed |= matches!(item, Some(Err(_)));
        item
    })
}
