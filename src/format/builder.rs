//! Automata made in memory.

use foldhash::{HashMap, HashSet};

use super::assembly::{Assembly, Stack};
use super::hoa::{self, LabelReader};
use super::labels::LabelTable;
use super::limits;
use crate::automaton::typed::{Condition, Label, Term};
use crate::automaton::{
    Acceptance, Action, AlphabetKind, Automaton, Binary, Colour, Edge, Explicit, Letter, Literal, Part, PartId,
    UNMARKED, Unary, Vocabulary,
};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, printable};
use crate::base::ids::{LabelId, StateId};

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
    kind: AlphabetKind,
    /// The propositions, if it has any, and the labels over them.
    table: LabelTable,
    symbols: Vec<String>,
    /// The symbols, or the labels that were given as text.
    known: HashMap<String, LabelId>,
    /// The labels that were given as such.
    translated: HashMap<Label, LabelId>,
    /// Whether a label may bring propositions that are new.
    is_open: bool,
    condition: hoa::Condition,
    /// If there is one, it replaces `condition` once the marks are known.
    typed_condition: Option<Condition>,
    assembly: Assembly,
    stack: Stack,
    /// The letters of `stack`.
    nested_letters: HashSet<Letter>,
    /// The number of edges that leave each state.
    degrees: Vec<usize>,
    /// For the parsers, which ask for one.
    budget: Budget,
}

impl Builder {
    /// Starts an automaton whose letters are plain symbols, as in a `.ba` file. Any text can be one.
    pub fn over_symbols() -> Self {
        Self::new(AlphabetKind::Symbols)
    }

    /// Starts an automaton whose letters are the valuations of these propositions, as in an HOA file.
    ///
    /// ```
    /// // From some point on, `ready` holds and `busy` does not.
    /// let mut builder = incl::Builder::over_propositions(["ready", "busy"])?;
    /// builder.set_acceptance("1 Fin(0)")?;
    /// let state = builder.add_state();
    /// builder.add_initial(state)?;
    /// builder.add_edge(state, "0 & !1", state, &[])?;
    /// builder.add_edge(state, "!0 | 1", state, &[0])?;
    /// assert_eq!(builder.build()?.edge_count(), 2);
    /// # Ok::<(), incl::Error>(())
    /// ```
    pub fn over_propositions(names: impl IntoIterator<Item = impl Into<String>>) -> Result<Self, Error> {
        let mut builder = Self::new(AlphabetKind::Propositions);
        for (count, name) in names.into_iter().map(Into::into).enumerate() {
            if count == limits::PROPOSITIONS as usize {
                return Err(Error::input(None, limits::exceeded(count + 1, "propositions", limits::PROPOSITIONS)));
            } else if builder.table.names.declare(&name)? as usize != count {
                return Err(Error::input(None, printable(&hoa::declared_twice("proposition", &name))));
            }
        }
        Ok(builder)
    }

    /// Starts the known part of an automaton on demand, whose labels declare their propositions.
    pub(crate) fn on_demand(kind: AlphabetKind) -> Self {
        Builder { origin: "<on demand>".to_owned(), is_open: true, ..Self::new(kind) }
    }

    /// Makes the letters symbols. It must have no edge yet.
    pub(crate) fn read_symbols(&mut self) {
        self.kind = AlphabetKind::Symbols;
    }

    pub(crate) fn alphabet_kind(&self) -> AlphabetKind {
        self.kind
    }

    fn new(kind: AlphabetKind) -> Self {
        let (table, symbols, known, translated, is_open, typed_condition, assembly, degrees) = Default::default();
        let (origin, condition, budget) = ("<built>".to_owned(), hoa::Condition::buchi(), Budget::new());
        Builder {
            origin,
            kind,
            table,
            symbols,
            known,
            translated,
            is_open,
            condition,
            typed_condition,
            assembly,
            stack: Stack::default(),
            nested_letters: HashSet::default(),
            degrees,
            budget,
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
        self.assembly.state_marks.push(UNMARKED);
        self.degrees.push(0);
        // If the numbers have run out, `build` fails.
        u32::try_from(self.degrees.len() - 1).unwrap_or(u32::MAX)
    }

    /// Adds a state with a name, which need not be unique, and returns its number.
    pub fn add_named_state(&mut self, name: &str) -> u32 {
        let state = self.add_state();
        self.assembly.names.set_name(StateId::from_raw(state), name);
        state
    }

    /// Makes a state initial. Several can be, and without any the language is empty.
    pub fn add_initial(&mut self, state: u32) -> Result<(), Error> {
        let [state] = self.check_states([state])?;
        self.assembly.initial.push(state);
        Ok(())
    }

    /// Adds marks to a state. That is the same as adding them to every edge that leaves it, now or later.
    /// Over finite words, mark 0 makes it final.
    pub fn mark_state(&mut self, state: u32, marks: &[u32]) -> Result<(), Error> {
        let [state] = self.check_states([state])?;
        let assembly = &mut self.assembly;
        assembly.state_marks[state] =
            assembly.intern(&mut [assembly.marks.get(assembly.state_marks[state]), marks].concat())?;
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

    /// Adds a call, which pushes `source`, and returns its place among the edges that leave `source`. The letters must be symbols.
    ///
    /// ```
    /// // void f() { if (*) f(); }
    /// let mut program = incl::Builder::over_symbols();
    /// program.set_acceptance("0 t")?;
    /// let [entry, exit] = [program.add_state(), program.add_state()];
    /// program.add_initial(entry)?;
    /// program.add_edge(entry, "skip", exit, &[])?;
    /// program.add_call(entry, "f", entry, &[])?;
    /// program.add_return(exit, entry, "f", exit, &[])?;
    /// assert!(incl::accepts(&program.build()?, "cycle{f<}", &incl::Budget::new())?);
    /// # Ok::<(), incl::Error>(())
    /// ```
    pub fn add_call(&mut self, source: u32, symbol: &str, target: u32, marks: &[u32]) -> Result<usize, Error> {
        self.add_nested(source, Action::Call, symbol, target, marks)
    }

    /// Adds a return, which pops `caller`: the state *before* the call. It returns its place among the edges that leave `source`.
    pub fn add_return(
        &mut self,
        source: u32,
        caller: u32,
        symbol: &str,
        target: u32,
        marks: &[u32],
    ) -> Result<usize, Error> {
        let [caller] = self.check_states([caller])?;
        self.add_nested(source, Action::Return(caller), symbol, target, marks)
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
            let (symbols, first) = (label.symbols().ok_or_else(|| self.error(cause.to_owned()))?, self.degrees[from]);
            return symbols
                .iter()
                .try_for_each(|symbol| self.add_edge(source, symbol, target, marks).map(drop))
                .map(|()| first);
        }
        let letter = match self.translated.get(label) {
            Some(&letter) => letter,
            None => self.translate(label)?,
        };
        self.push_edge(from, letter, to, marks)
    }

    /// The automaton. This fails if a mark is beyond those that the acceptance declares.
    pub fn build(mut self) -> Result<Automaton, Error> {
        let stack = std::mem::take(&mut self.stack);
        Ok(Automaton(stack.add_to(self.explicit()?, std::iter::empty())))
    }

    fn add_nested(
        &mut self,
        source: u32,
        action: Action,
        symbol: &str,
        target: u32,
        marks: &[u32],
    ) -> Result<usize, Error> {
        if self.kind != AlphabetKind::Symbols {
            return Err(self.error("only an automaton over symbols can have calls and returns".to_owned()));
        }
        let (place, letter) = (self.add_edge(source, symbol, target, marks)?, Letter::nested(action.kind(), symbol));
        self.stack.actions.push((StateId::from_raw(source), place, action));
        self.stack.letters.extend(self.nested_letters.insert(letter.clone()).then_some(letter));
        Ok(place)
    }

    pub(crate) fn explicit(mut self) -> Result<Explicit, Error> {
        let Assembly { marks, state_marks, edges, .. } = &self.assembly;
        let used = state_marks.iter().chain(edges.iter().map(|(_, edge)| &edge.marks));
        let highest = used.filter_map(|&id| marks.get(id).last().copied()).max();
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
        let meter = &mut Meter::new(&self.budget);
        let vocabulary = match self.kind {
            AlphabetKind::Propositions => self.table.into_vocabulary(meter)?,
            AlphabetKind::Symbols => Vocabulary::Symbols(self.symbols),
        };
        let automaton = self.assembly.finish(vocabulary, Acceptance::constant(true), declared, meter)?;
        let negated_sets = self.condition.negated.clone();
        let tela = self.condition.apply(automaton.tela.graph, automaton.tela.marks, meter)?;
        Ok(Explicit { origin: self.origin, negated_sets, tela, ..automaton })
    }

    fn new_letter(&mut self, label: &str) -> Result<LabelId, Error> {
        let letter = if self.kind == AlphabetKind::Symbols {
            self.symbols.push(label.to_owned());
            LabelId::fresh(self.symbols.len() - 1)?
        } else {
            let (count, reader) = (self.table.names.count(), &mut LabelReader::default());
            let read = |reader: &mut LabelReader| {
                hoa::read_fragment(label, &self.origin, &self.budget, |scanner| reader.read(scanner, count))
            };
            // The label is tried by itself first, so that a faulty one leaves no node behind.
            read(reader)?;
            reader.labels = std::mem::take(&mut self.table.labels);
            let letter = read(reader);
            self.table.labels = std::mem::take(&mut reader.labels);
            letter?
        };
        self.known.insert(label.to_owned(), letter);
        Ok(letter)
    }

    fn translate(&mut self, label: &Label) -> Result<LabelId, Error> {
        let (mut parts, mut literals) = (Vec::new(), Vec::new());
        for term in label.terms() {
            parts.push(match term {
                Term::Constant(value) => Part::Constant(value),
                Term::Symbol(symbol) => {
                    return Err(self.error(format!("an automaton over propositions cannot read the symbol {symbol:?}")));
                }
                Term::Proposition(name) => {
                    literals.push(self.literal(name)?);
                    Part::Proposition(literals.len() as u32 - 1)
                }
                Term::Not(operand) => Part::Unary(Unary::Not, PartId::new(operand)),
                Term::And(left, right) => Part::Binary(Binary::And, PartId::new(left), PartId::new(right)),
                Term::Or(left, right) => Part::Binary(Binary::Or, PartId::new(left), PartId::new(right)),
            });
        }
        let letter = self.table.push(&parts, &literals, 0, &mut Meter::new(&self.budget));
        let letter = letter.map_err(|fault| fault.into_error(&self.origin, ""))?;
        Ok(*self.translated.entry(label.clone()).or_insert(letter))
    }

    fn literal(&mut self, name: &str) -> Result<Literal, Error> {
        if self.is_open {
            return Ok(Literal::new(self.table.names.declare(name)?, true));
        }
        let found = self.table.names.literal(name, None).map_err(|fault| fault.into_error(&self.origin, name))?;
        let (number, value) = found.ok_or_else(|| self.error(format!("the proposition {name:?} is not declared")))?;
        Ok(Literal::new(number, value))
    }

    fn push_edge(
        &mut self,
        source: StateId,
        letter: LabelId,
        target: StateId,
        marks: &[Colour],
    ) -> Result<usize, Error> {
        let marks = if marks.is_empty() { UNMARKED } else { self.assembly.intern(&mut marks.to_vec())? };
        self.assembly.edges.push((source, Edge { letter, target, marks }));
        self.degrees[source] += 1;
        Ok(self.degrees[source] - 1)
    }

    fn check_states<const N: usize>(&self, states: [u32; N]) -> Result<[StateId; N], Error> {
        match states.into_iter().find(|&state| state as usize >= self.degrees.len()) {
            Some(state) => Err(self.error(format!("state {state} has not been added"))),
            None => Ok(states.map(StateId::from_raw)),
        }
    }

    fn error(&self, cause: String) -> Error {
        Error::input(Some(&self.origin), printable(&cause))
    }
}
