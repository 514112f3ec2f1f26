//! Makes an automaton of one word, and one of all words.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::automaton::{
    ACCEPTING, Acceptance, Action, Automaton, Edge, Explicit, Graph, Labels, Lasso, Letter, LetterKind, Literal,
    Nesting, Operand, Tela, UNMARKED, Value, Vocabulary, Word,
};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, StateId};
use crate::base::store::NameSet;

impl Word {
    /// The Büchi automaton that accepts this word and no other. It has one state for each letter.
    ///
    /// That of a finite word has one more, which is final. That of a nested word is nested.
    pub fn to_automaton(&self) -> Automaton {
        let flat = self.explicit();
        let operand =
            if self.is_nested() { flat.and_then(|flat| self.with_stack(flat)) } else { flat.map(Operand::from) };
        Automaton(operand.expect("no word is made that is too large for this"))
    }

    /// `flat` with a return for each caller that it can have. From the second round of the cycle on, those stay the same.
    fn with_stack(&self, flat: Explicit) -> Result<Operand, Halt> {
        let (word, mut actions, mut stack) = (&self.0, vec![Vec::new(); flat.state_count()], Vec::new());
        for position in (0..word.len()).chain(word.prefix.len()..word.len()) {
            let action = match word.at(position).kind() {
                LetterKind::Internal => Some(Action::Internal),
                LetterKind::Call => Some(Action::Call),
                LetterKind::Return => stack.pop().map(Action::Return),
            };
            stack.extend((action == Some(Action::Call)).then(|| StateId::new(position)));
            actions[position].extend(action);
            actions[position].dedup();
        }
        let (mut graph, mut internal, mut letters) = (Graph::new(vec![StateId::ZERO]), Vec::new(), Vec::new());
        for (state, actions) in flat.tela.graph.states().zip(&actions) {
            for (action, &edge) in actions.iter().zip(flat.tela.graph.edges(state).iter().cycle()) {
                graph.push_edge(edge);
                if *action == Action::Internal {
                    internal.push(edge.letter)
                } else {
                    letters.push(word.at(state.index()).clone())
                }
            }
            graph.end_state()?;
        }
        let mut nested = Explicit { tela: Tela::buchi(graph), ..flat };
        nested.heading.nested_letters = letters;
        Ok(Operand::Nested(Arc::new(nested), Arc::new(Nesting { actions: actions.concat(), internal })))
    }

    pub(crate) fn explicit(&self) -> Result<Explicit, Halt> {
        let letters = self.prefix().iter().chain(self.cycle());
        let (vocabulary, read) = if letters.clone().take(1).all(|letter| letter.symbol().is_some()) {
            over_symbols(letters)
        } else {
            over_propositions(letters)
        }?;
        let mut prefix = read;
        let cycle = prefix.split_off(self.prefix().len());
        Explicit::of_word("lasso", vocabulary, &Lasso { prefix, cycle })
    }
}

impl Operand {
    /// Like [`Explicit::of_all_words`], but with the calls and returns of `named` too.
    pub(crate) fn of_all_words(named: &[Operand], meter: &mut Meter) -> Result<Operand, Halt> {
        let graphs = || named.iter().filter_map(|operand| Some((operand, operand.graph()?)));
        if graphs().all(|(_, graph)| graph.heading.nested_letters.is_empty()) {
            return Ok(Explicit::of_all_words(named, meter)?.into());
        }
        let mut letters = Vec::new();
        for (operand, graph) in graphs() {
            meter.tick(40 * (graph.symbols().len() + graph.heading.nested_letters.len()))?;
            let internal = match operand {
                Operand::Nested(_, nesting) => nesting.internal.clone(),
                _ => LabelId::below(graph.symbols().len()).collect(),
            };
            letters.extend(internal.into_iter().map(|symbol| Letter::from_symbol(&graph.symbols()[symbol])));
            letters.extend_from_slice(&graph.heading.nested_letters);
        }
        let mut seen = HashSet::default();
        letters.retain(|letter| seen.insert(letter.clone()));
        let (vocabulary, read) = over_symbols(letters.iter())?;
        let (mut graph, mut nesting) =
            (Graph::new(vec![StateId::ZERO]), Nesting { actions: Vec::new(), internal: Vec::new() });
        for (letter, symbol) in letters.iter().zip(read) {
            graph.push_edge(Edge { letter: symbol, target: StateId::ZERO, marks: UNMARKED });
            nesting.internal.extend((letter.kind() == LetterKind::Internal).then_some(symbol));
            nesting.actions.push(match letter.kind() {
                LetterKind::Internal => Action::Internal,
                LetterKind::Call => Action::Call,
                LetterKind::Return => Action::Return(StateId::ZERO),
            });
        }
        graph.end_state()?;
        let tela = Tela { acceptance: Acceptance::constant(true), ..Tela::buchi(graph) };
        Ok(Operand::Nested(Arc::new(Explicit::new("all words".into(), vocabulary, tela)), Arc::new(nesting)))
    }
}

impl Explicit {
    /// The automaton that reads the labels of `word`, which may be finite, one after the other.
    pub(crate) fn of_word(origin: &str, vocabulary: Vocabulary, word: &Lasso<LabelId>) -> Result<Explicit, Halt> {
        let (mut graph, is_finite) = (Graph::new(vec![StateId::ZERO]), word.cycle.is_empty());
        for position in 0..word.len() {
            let marks = if position < word.prefix.len() { UNMARKED } else { ACCEPTING };
            graph.push_edge(Edge { letter: *word.at(position), target: StateId::fresh(word.after(position))?, marks });
            graph.end_state()?;
        }
        if is_finite {
            graph.end_state()?;
        }
        let marked_states = is_finite.then(|| vec![StateId::new(word.len())]);
        Ok(Explicit { marked_states, ..Explicit::new(origin.into(), vocabulary, Tela::buchi(graph)) })
    }

    /// The automaton with one state that accepts every word over the propositions or symbols of `named`, which are of one kind.
    pub(crate) fn of_all_words(named: &[Operand], meter: &mut Meter) -> Result<Explicit, Halt> {
        let mut names = NameSet::default();
        for name in named.iter().flat_map(Operand::alphabet) {
            meter.tick(20)?;
            names.number::<u32>(name)?;
        }
        let (names, mut labels) = (Vec::from_iter(names.iter().map(|&name| name.to_owned())), Labels::default());
        let (read, vocabulary) = match named.first().map(Operand::alphabet_kind) {
            Some(crate::AlphabetKind::Symbols) => (LabelId::below(names.len()).collect(), Vocabulary::Symbols(names)),
            _ => (vec![labels.push_cube([])?], Vocabulary::Propositions { names, labels }),
        };
        let mut graph = Graph::new(vec![StateId::ZERO]);
        read.into_iter().for_each(|letter| graph.push_edge(Edge { letter, target: StateId::ZERO, marks: UNMARKED }));
        graph.end_state()?;
        Ok(Explicit::new(
            "all words".into(),
            vocabulary,
            Tela { acceptance: Acceptance::constant(true), ..Tela::buchi(graph) },
        ))
    }
}

fn over_symbols<'a>(letters: impl Iterator<Item = &'a Letter>) -> Result<(Vocabulary, Vec<LabelId>), Halt> {
    let mut symbols = NameSet::default();
    let read = letters.filter_map(Letter::symbol).map(|symbol| symbols.number(symbol)).collect::<Result<_, _>>()?;
    Ok((Vocabulary::Symbols(symbols.iter().map(|&symbol| symbol.to_owned()).collect()), read))
}

fn over_propositions<'a>(
    letters: impl Iterator<Item = &'a Letter> + Clone,
) -> Result<(Vocabulary, Vec<LabelId>), Halt> {
    let names = letters.clone().take(1).flat_map(Letter::propositions).map(|(name, _)| name.to_owned()).collect();
    let (mut labels, mut cubes) = (Labels::default(), HashMap::default());
    let cube = |letter: &'a Letter| {
        let holding = if let Value::Valuation { holding, .. } = &letter.0 { &holding[..] } else { &[] };
        let literals = letter.propositions().zip(0..).map(|((_, value), index)| Literal::new(index, value));
        match cubes.get(holding) {
            Some(&known) => Ok(known),
            None => Ok(*cubes.entry(holding).or_insert(labels.push_cube(literals)?)),
        }
    };
    let read = letters.map(cube).collect::<Result<_, Halt>>()?;
    Ok((Vocabulary::Propositions { names, labels }, read))
}
