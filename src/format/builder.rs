//! Automata made in memory.

use foldhash::{HashMap, HashSet};

use super::hoa::{self, LabelReader};
use super::limits;
use crate::automaton::typed::{Condition, Label, Term};
use crate::automaton::{
    AlphabetKind, Automaton, Colour, Edge, Explicit, Graph, LabelNode, Literal, MarkSets, StateNames, UNMARKED,
    Vocabulary,
};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt, printable};
use crate::base::ids::{LabelId, MarksId, StateId};

/// Builds an [`Automaton`] state by state and edge by edge.
///
/// States are numbered from 0 as they are added, and so are the edges that leave each state. A
/// [`Step`](crate::Step) of a counterexample holds these same numbers. A call that fails changes nothing.
///
/// The acceptance is Büchi until it is [set](Self::set_acceptance): a run must meet mark 0 infinitely often.
///
/// ```
/// // while (x > 0) { x--; }
/// let mut program = incl::Builder::over_symbols();
/// let head = program.add_named_state("head");
/// let body = program.add_named_state("body");
/// program.add_initial(head)?;
/// program.mark_state(head, &[0])?;
/// program.add_edge(head, "x > 0", body, &[])?;
/// program.add_edge(body, "x--", head, &[])?;
/// assert_eq!(program.build()?.symbols(), ["x > 0", "x--"]);
/// # Ok::<(), incl::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Builder {
    origin: String,
    letters: Letters,
    /// The symbols, or the labels that were given as text.
    known: HashMap<String, LabelId>,
    /// For the parser of labels, which asks for one.
    budget: Budget,
    /// The labels that were given as such.
    translated: HashMap<Label, LabelId>,
    /// Whether a label may bring propositions that are new.
    is_open: bool,
    condition: hoa::Condition,
    /// If there is one, it replaces `condition` once the marks are known.
    typed_condition: Option<Condition>,
    marks: MarkSets,
    names: StateNames,
    states: Vec<State>,
    initial: Vec<StateId>,
    edges: Vec<(StateId, Edge<LabelId>)>,
}

#[derive(Debug, Clone)]
enum Letters {
    Propositions {
        names: Vec<String>,
        numbers: HashMap<String, u32>,
        reader: Box<LabelReader>,
        cubes: HashMap<Vec<(usize, bool)>, LabelId>,
    },
    Symbols(Vec<String>),
}

impl Letters {
    fn of_propositions(names: Vec<String>) -> Self {
        let numbers = names.iter().cloned().zip(0..).collect();
        Letters::Propositions { names, numbers, reader: Box::default(), cubes: HashMap::default() }
    }
}

#[derive(Debug, Clone)]
struct State {
    marks: MarksId,
    edges: usize,
}

impl Builder {
    /// Starts an automaton whose letters are plain symbols, as in a `.ba` file. Any text can be one.
    pub fn over_symbols() -> Self {
        Self::new(Letters::Symbols(Vec::new()))
    }

    /// Starts an automaton whose letters are the valuations of these propositions, as in an HOA file.
    ///
    /// ```
    /// // From some point on, `ready` holds and `busy` does not.
    /// let mut builder = incl::Builder::over_propositions(["ready", "busy"])?;
    /// builder.set_acceptance("1 Fin(0)")?;
    /// let state = builder.add_state();
    /// builder.add_initial(state)?;
    /// builder.add_cube_edge(state, &[(0, true), (1, false)], state, &[])?;
    /// builder.add_edge(state, "!0 | 1", state, &[0])?;
    /// assert_eq!(builder.build()?.edge_count(), 2);
    /// # Ok::<(), incl::Error>(())
    /// ```
    pub fn over_propositions(names: impl IntoIterator<Item = impl Into<String>>) -> Result<Self, Error> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        if names.len() > limits::PROPOSITIONS as usize {
            return Err(Error::input(None, limits::exceeded(names.len(), "propositions", limits::PROPOSITIONS)));
        }
        let mut seen = HashSet::default();
        if let Some(name) = names.iter().find(|&name| !seen.insert(name)) {
            return Err(Error::input(None, printable(&hoa::declared_twice("proposition", name))));
        }
        Ok(Self::new(Letters::of_propositions(names)))
    }

    /// Starts the known part of an automaton on demand, whose labels declare their propositions.
    pub(crate) fn on_demand(kind: AlphabetKind) -> Self {
        let letters = match kind {
            AlphabetKind::Propositions => Letters::of_propositions(Vec::new()),
            AlphabetKind::Symbols => Letters::Symbols(Vec::new()),
        };
        Builder { origin: "<on demand>".to_owned(), is_open: true, ..Self::new(letters) }
    }

    /// Makes the letters symbols. It must have no edge yet.
    pub(crate) fn read_symbols(&mut self) {
        self.letters = Letters::Symbols(Vec::new());
    }

    pub(crate) fn alphabet_kind(&self) -> AlphabetKind {
        if let Letters::Symbols(_) = self.letters { AlphabetKind::Symbols } else { AlphabetKind::Propositions }
    }

    fn new(letters: Letters) -> Self {
        Builder {
            origin: "<built>".to_owned(),
            letters,
            known: HashMap::default(),
            budget: Budget::new(),
            translated: HashMap::default(),
            is_open: false,
            condition: hoa::Condition::buchi(),
            typed_condition: None,
            marks: MarkSets::new(),
            names: StateNames::default(),
            states: Vec::new(),
            initial: Vec::new(),
            edges: Vec::new(),
        }
    }

    /// Sets what messages call the automaton.
    pub fn set_origin(&mut self, origin: impl Into<String>) {
        self.origin = origin.into();
    }

    /// Sets the acceptance to what would follow `Acceptance:` in HOA, which is the number of marks and a
    /// condition on them: `2 Fin(0) & Inf(1)`, say, or `0 t` to accept every infinite run.
    pub fn set_acceptance(&mut self, acceptance: &str) -> Result<(), Error> {
        self.condition = hoa::read_fragment(acceptance, &self.origin, &self.budget, hoa::Condition::read)?;
        self.typed_condition = None;
        Ok(())
    }

    /// Sets the acceptance to `condition`. The automaton then declares as many marks as that and its edges need.
    pub fn set_condition(&mut self, condition: Condition) {
        self.typed_condition = Some(condition);
    }

    /// Adds a state, and returns its number.
    pub fn add_state(&mut self) -> u32 {
        self.states.push(State { marks: UNMARKED, edges: 0 });
        // If the numbers have run out, `build` fails.
        u32::try_from(self.states.len() - 1).unwrap_or(u32::MAX)
    }

    /// Adds a state with a name, which need not be unique, and returns its number.
    pub fn add_named_state(&mut self, name: &str) -> u32 {
        let state = self.add_state();
        self.names.set_name(StateId::from_raw(state), name);
        state
    }

    /// Makes a state initial. Several can be, and without any the language is empty.
    pub fn add_initial(&mut self, state: u32) -> Result<(), Error> {
        let [state] = self.check_states([state])?;
        self.initial.push(state);
        Ok(())
    }

    /// Adds marks to a state. That is the same as adding them to every edge that leaves it, now or later.
    pub fn mark_state(&mut self, state: u32, marks: &[u32]) -> Result<(), Error> {
        let [state] = self.check_states([state])?;
        let state = &mut self.states[state];
        let united = [self.marks.get(state.marks), marks].concat();
        state.marks = intern(&mut self.marks, united)?;
        Ok(())
    }

    /// Adds an edge, and returns its place among those that leave `source`.
    ///
    /// Over symbols, `label` is the symbol. Over propositions it is a formula over their numbers as in HOA,
    /// without the brackets: `0 & !(1 | 2)`, or `t` for every letter.
    pub fn add_edge(&mut self, source: u32, label: &str, target: u32, marks: &[u32]) -> Result<usize, Error> {
        let [source, target] = self.check_states([source, target])?;
        let letter = match self.known.get(label) {
            Some(&letter) => letter,
            None => self.new_letter(label)?,
        };
        self.push_edge(source, letter, target, marks)
    }

    /// Like [`add_edge`](Self::add_edge), for the letters in which the propositions with the given numbers have
    /// the given values.
    pub fn add_cube_edge(
        &mut self,
        source: u32,
        cube: &[(usize, bool)],
        target: u32,
        marks: &[u32],
    ) -> Result<usize, Error> {
        let [source, target] = self.check_states([source, target])?;
        let Letters::Propositions { names, reader, cubes, .. } = &mut self.letters else {
            return Err(self.error("an automaton over symbols has no propositions to make a cube of".to_owned()));
        };
        if let Some(&(proposition, _)) = cube.iter().find(|&&(proposition, _)| proposition >= names.len()) {
            let cause = hoa::undeclared_proposition(proposition, names.len());
            return Err(self.error(cause));
        }
        let letter = match cubes.get(cube) {
            Some(&letter) => letter,
            None => {
                let literals = cube.iter().map(|&(number, value)| Literal::new(number as u32, value));
                *cubes.entry(cube.to_vec()).or_insert(reader.labels.push_cube(literals)?)
            }
        };
        self.push_edge(source, letter, target, marks)
    }

    /// Like [`add_edge`](Self::add_edge), for a label that has the propositions by name. A choice among symbols adds an edge for
    /// each, and the place is that of the first.
    ///
    /// ```
    /// use incl::{Builder, Condition, Label};
    ///
    /// let mut builder = Builder::over_propositions(["ready", "busy"])?;
    /// builder.set_condition(Condition::inf(0) & Condition::fin(1));
    /// let state = builder.add_state();
    /// builder.add_initial(state)?;
    /// builder.add_labelled_edge(state, &(Label::proposition("ready") & !Label::proposition("busy")), state, &[0])?;
    /// builder.add_labelled_edge(state, &"busy".parse()?, state, &[1])?;
    /// assert_eq!(builder.build()?.edges(state)?[0].label.to_string(), "ready & !busy");
    /// # Ok::<(), incl::Error>(())
    /// ```
    pub fn add_labelled_edge(
        &mut self,
        source: u32,
        label: &Label,
        target: u32,
        marks: &[u32],
    ) -> Result<usize, Error> {
        let [from, to] = self.check_states([source, target])?;
        if self.alphabet_kind() == AlphabetKind::Symbols {
            let cause = "an automaton over symbols takes a symbol as a label, or several joined by `|`";
            let (symbols, first) =
                (label.symbols().ok_or_else(|| self.error(cause.to_owned()))?, self.states[from].edges);
            return symbols
                .iter()
                .try_for_each(|own| self.add_edge(source, own, target, marks).map(drop))
                .map(|()| first);
        }
        let letter = match self.translated.get(label) {
            Some(&letter) => letter,
            None => self.translate(label)?,
        };
        self.push_edge(from, letter, to, marks)
    }

    /// The automaton. This fails if a mark is beyond those that the acceptance declares.
    pub fn build(self) -> Result<Automaton, Error> {
        self.explicit().map(Automaton::of)
    }

    pub(crate) fn explicit(mut self) -> Result<Explicit, Error> {
        let highest = self.marks.ids().filter_map(|id| self.marks.get(id).last().copied()).max();
        let highest = highest.filter(|&colour| self.uses(colour));
        if let Some(condition) = self.typed_condition.take() {
            let count = highest.max(condition.highest_set()).map_or(0, |set| u64::from(set) + 1);
            if count > u64::from(limits::COLOURS) {
                return Err(self.error(limits::exceeded(count as usize, "acceptance sets", limits::COLOURS)));
            }
            self.set_acceptance(&format!("{count} {condition}"))?;
        }
        let declared = self.condition.declared;
        if let Some(colour) = highest.filter(|&colour| colour >= declared) {
            return Err(self.error(hoa::undeclared_colour(colour, declared)));
        }
        for (source, edge) in &mut self.edges {
            edge.marks = match (self.states[*source].marks, edge.marks) {
                (marks, UNMARKED) | (UNMARKED, marks) => marks,
                (of_state, of_edge) => self.marks.intern(&self.marks.union([of_state, of_edge].into_iter()))?,
            };
        }
        self.initial.sort_unstable();
        self.initial.dedup();
        let graph = Graph::from_edges(self.states.len(), self.initial, &self.edges)?;
        Ok(Explicit {
            negated_sets: self.condition.negated.clone(),
            tela: self.condition.apply(graph, self.marks, &mut Meter::new(&self.budget))?,
            origin: self.origin,
            heading: Default::default(),
            stop_labels: Vec::new(),
            vocabulary: match self.letters {
                Letters::Propositions { names, reader, .. } => {
                    Vocabulary::Propositions { names, labels: reader.labels }
                }
                Letters::Symbols(symbols) => Vocabulary::Symbols(symbols),
            },
            declared_colours: declared,
            names: self.names,
        })
    }

    /// Every table of marks holds {0}, whether or not anything carries it.
    fn uses(&self, colour: Colour) -> bool {
        let on_states = self.states.iter().map(|state| state.marks);
        on_states.chain(self.edges.iter().map(|(_, edge)| edge.marks)).any(|marks| self.marks.contains(marks, colour))
    }

    fn new_letter(&mut self, label: &str) -> Result<LabelId, Error> {
        let letter = match &mut self.letters {
            Letters::Propositions { names, reader, .. } => {
                // A faulty label is tried on a reader of its own first, so that it leaves no node behind.
                let read = |reader: &mut LabelReader| {
                    hoa::read_fragment(label, &self.origin, &self.budget, |scanner| reader.read(scanner, names.len()))
                };
                read(&mut LabelReader::default())?;
                read(reader)?
            }
            Letters::Symbols(symbols) => {
                let symbol = LabelId::fresh(symbols.len())?;
                symbols.push(label.to_owned());
                symbol
            }
        };
        self.known.insert(label.to_owned(), letter);
        Ok(letter)
    }

    fn translate(&mut self, label: &Label) -> Result<LabelId, Error> {
        let Letters::Propositions { names, numbers, reader, .. } = &mut self.letters else {
            return Err(Error::Internal("a formula was taken for a symbol".to_owned()));
        };
        let refuse = |cause: String| Err(Error::input(Some(&self.origin), printable(&cause)));
        for term in label.terms() {
            match term {
                Term::Symbol(symbol) => {
                    return refuse(format!("an automaton over propositions cannot read the symbol {symbol:?}"));
                }
                Term::Proposition(name) if numbers.contains_key(name) => {}
                Term::Proposition(name) if !self.is_open => {
                    return refuse(format!("the proposition {name:?} is not declared"));
                }
                Term::Proposition(_) if names.len() >= limits::PROPOSITIONS as usize => {
                    return refuse(limits::exceeded(names.len() + 1, "propositions", limits::PROPOSITIONS));
                }
                Term::Proposition(name) => {
                    numbers.insert(name.to_owned(), names.len() as u32);
                    names.push(name.to_owned());
                }
                _ => {}
            }
        }
        let (labels, mut parts) = (&mut reader.labels, Vec::new());
        for term in label.terms() {
            parts.push(match term {
                Term::Constant(true) => labels.push_cube([]),
                Term::Constant(false) | Term::Symbol(_) => labels.push(LabelNode::False),
                Term::Proposition(name) => labels.push_cube([Literal::new(numbers[name], true)]),
                Term::Not(operand) => match label.term(operand, drop) {
                    Term::Proposition(name) => labels.push_cube([Literal::new(numbers[name], false)]),
                    _ => labels.push(LabelNode::Not(parts[operand])),
                },
                Term::And(left, right) => labels.push(LabelNode::And(parts[left], parts[right])),
                Term::Or(left, right) => labels.push(LabelNode::Or(parts[left], parts[right])),
            }?);
        }
        Ok(*self.translated.entry(label.clone()).or_insert(parts[label.root()]))
    }

    fn push_edge(
        &mut self,
        source: StateId,
        letter: LabelId,
        target: StateId,
        marks: &[Colour],
    ) -> Result<usize, Error> {
        let marks = if marks.is_empty() { UNMARKED } else { intern(&mut self.marks, marks.to_vec())? };
        self.edges.push((source, Edge { letter, target, marks }));
        let count = &mut self.states[source].edges;
        *count += 1;
        Ok(*count - 1)
    }

    fn check_states<const N: usize>(&self, states: [u32; N]) -> Result<[StateId; N], Error> {
        match states.into_iter().find(|&state| state as usize >= self.states.len()) {
            Some(state) => Err(self.error(format!("state {state} has not been added"))),
            None => Ok(states.map(StateId::from_raw)),
        }
    }

    fn error(&self, cause: String) -> Error {
        Error::input(Some(&self.origin), cause)
    }
}

fn intern(sets: &mut MarkSets, mut colours: Vec<Colour>) -> Result<MarksId, Halt> {
    colours.sort_unstable();
    colours.dedup();
    sets.intern(&colours)
}
