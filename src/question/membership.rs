//! Membership of a word that the user wrote.

use super::{Question, Verdict};
use crate::automaton::{Explicit, Labels, Letter, LetterKind, Vocabulary, Word};
use crate::base::budget::Meter;
use crate::base::error::shielded;
use crate::format::{Written, parse_word};
use crate::{Automaton, Budget, Error, LassoChoice, Options, witness};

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
/// [`Error::Input`], with the column, if `word` is malformed, or if it returns on an empty stack, and [`Error::Stopped`] if `budget` runs out.
pub fn accepts(automaton: &Automaton, word: &str, budget: &Budget) -> Result<bool, Error> {
    decide(automaton, word, false, budget)
}

/// Like [`accepts`], for a [finite](crate::Reading::finite) word such as `a; b`. The empty one is `ε`, or no text at all.
pub fn accepts_finite(automaton: &Automaton, word: &str, budget: &Budget) -> Result<bool, Error> {
    decide(automaton, word, true, budget)
}

fn decide(automaton: &Automaton, word: &str, is_finite: bool, budget: &Budget) -> Result<bool, Error> {
    shielded(|| {
        budget.report_stage("membership");
        let meter = &mut Meter::new(budget);
        // A formula has only guessed at its names, so the word declares no more of them than it spells.
        let of_formula = || {
            let names = automaton.propositions().iter().filter(|name| word.contains(*name)).cloned().collect();
            Vocabulary::Propositions { names, labels: Labels::default() }
        };
        let (operand, is_nested) = (&automaton.0, automaton.is_nested());
        let Written { vocabulary, word, kinds } = match operand.graph() {
            Some(graph) => parse_word(word, &graph.vocabulary, is_nested, is_finite, meter)?,
            None => parse_word(word, &of_formula(), is_nested, is_finite, meter)?,
        };
        if let Vocabulary::Symbols(symbols) = &vocabulary
            && (is_finite || is_nested || kinds.iter().any(|&kind| kind != LetterKind::Internal))
        {
            let mut kinds = kinds.into_iter();
            let word = Word(
                word.map(|&symbol| Letter::nested(kinds.next().unwrap_or(LetterKind::Internal), &symbols[symbol])),
            );
            return Ok(witness::all_agree(&word, [(operand, true)], meter)?);
        }
        if let Some(automaton) = operand.nondeterministic().filter(|_| !is_finite) {
            return Ok(witness::accepts_written(automaton, &vocabulary, &word, meter)?);
        }
        // Open letters cannot be evaluated, so the words that match become an automaton.
        let words = Automaton::of(Explicit::of_word("word", vocabulary, &word)?);
        let mut options = Options { threads: Some(std::num::NonZeroUsize::MIN), ..Options::default() };
        options.reading.finite = is_finite;
        // As for an automaton, a word may have names of its own.
        let known = foldhash::HashSet::from_iter(automaton.propositions());
        options.reading.free = words.propositions().iter().filter(|name| !known.contains(name)).cloned().collect();
        match Question::disjoint(&words, &[automaton])
            .ask(&Options { lasso: LassoChoice::First, ..options }, budget)?
            .verdict
        {
            Verdict::Included => Ok(false),
            Verdict::NotIncluded(_) => Ok(true),
            Verdict::Unknown(reason) => Err(Error::Stopped(reason)),
        }
    })
}
