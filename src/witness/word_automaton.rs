//! Makes an automaton of one word, and one of all words.

use foldhash::HashMap;

use crate::automaton::{
    ACCEPTING, Acceptance, Automaton, Edge, Explicit, Graph, Labels, Letter, Literal, Operand, Tela, UNMARKED, Value,
    Vocabulary, Word,
};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, StateId};
use crate::base::store::NameSet;

impl Word {
    /// The Büchi automaton that accepts this word and no other. It has one state for each letter.
    pub fn to_automaton(&self) -> Automaton {
        Automaton::of(self.explicit().expect("no word is made that is too large for this"))
    }

    pub(crate) fn explicit(&self) -> Result<Explicit, Halt> {
        let letters = self.prefix().iter().chain(self.cycle());
        let (vocabulary, read) =
            if self.cycle()[0].symbol().is_some() { over_symbols(letters) } else { over_propositions(letters) }?;
        let mut graph = Graph::new(vec![StateId::ZERO]);
        for (position, letter) in read.into_iter().enumerate() {
            let marks = if position < self.prefix().len() { UNMARKED } else { ACCEPTING };
            graph.push_edge(Edge { letter, target: StateId::fresh(self.0.after(position))?, marks });
            graph.end_state()?;
        }
        Ok(Explicit::new("lasso".into(), vocabulary, Tela::buchi(graph)))
    }
}

impl Explicit {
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
