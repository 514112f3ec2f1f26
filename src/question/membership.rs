//! Membership of a word that the user wrote.

use super::{Question, Verdict};
use crate::automaton::{ACCEPTING, Edge, Explicit, Graph, Labels, Tela, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::shielded;
use crate::base::ids::StateId;
use crate::format::parse_word;
use crate::{Automaton, Budget, Error, Options, witness};

/// Whether `automaton` accepts the lasso `word`, which is written as a [`Word`](crate::Word) displays itself.
///
/// Over propositions a letter may be any Boolean formula. As in Spot, it stands for all letters that satisfy it,
/// and the answer is yes if some word that matches is accepted. A symbol that the automaton does not know has
/// no edge.
///
/// ```
/// let response = incl::Automaton::from_path("fixtures/response.hoa")?;
/// let budget = incl::Budget::new();
/// assert!(incl::accepts(&response, "request & !grant; cycle{grant}", &budget)?);
/// assert!(!incl::accepts(&response, "request & !grant; cycle{!grant}", &budget)?);
/// # Ok::<(), incl::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Input`], with the column, if `word` is malformed, and [`Error::Stopped`] if `budget` runs out.
pub fn accepts(automaton: &Automaton, word: &str, budget: &Budget) -> Result<bool, Error> {
    shielded(|| {
        budget.report_stage("membership");
        let meter = &mut Meter::new(budget);
        // A formula has only guessed at its names, so the word declares no more of them than it spells.
        let of_formula = || {
            let names = automaton.propositions().iter().filter(|name| word.contains(*name)).cloned().collect();
            Vocabulary::Propositions { names, labels: Labels::default() }
        };
        let (vocabulary, word) = match automaton.0.graph() {
            Some(graph) => parse_word(word, &graph.vocabulary, meter)?,
            None => parse_word(word, &of_formula(), meter)?,
        };
        if let Some(automaton) = automaton.0.nondeterministic() {
            return Ok(witness::accepts_written(automaton, &vocabulary, &word, meter)?);
        }
        // Open letters cannot be evaluated, so the words that match become an automaton.
        let mut graph = Graph::new(vec![StateId::ZERO]);
        for position in 0..word.len() {
            graph.push_edge(Edge {
                letter: *word.at(position),
                target: StateId::fresh(word.after(position))?,
                marks: ACCEPTING,
            });
            graph.end_state()?;
        }
        let words = Automaton::of(Explicit::new("word".to_owned(), vocabulary, Tela::buchi(graph)));
        let mut options = Options { threads: Some(std::num::NonZeroUsize::MIN), ..Options::default() };
        // As for an automaton, a word may have names of its own.
        options.reading.free = words.propositions()[automaton.propositions().len()..].to_vec();
        match Question::disjoint(&words, &[automaton]).ask(&options, budget)?.verdict {
            Verdict::Included => Ok(false),
            Verdict::NotIncluded(_) => Ok(true),
            Verdict::Unknown(reason) => Err(Error::Stopped(reason)),
        }
    })
}
