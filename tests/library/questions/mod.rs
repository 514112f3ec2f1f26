//! Formulas, alternating automata, and the questions beside inclusion, held against references that are written here.

pub mod alternating;
mod automata;
mod explanations;
pub mod formula;
mod formulas;
mod lassos;
mod meaning;
mod past;
mod requirements;
mod sat;
mod syntax;

use crate::support::{Lasso, Rng, Vocabulary, chance, generate};
use incl::{Automaton, Budget, DeadEnds, Nac, Options, Question, Verdict};

/// Whether a word is a counterexample, by which of the operands accept it.
type Refutes<const OPERANDS: usize> = fn([bool; OPERANDS]) -> bool;

/// The default options, or any others. Ranks are too slow for what the removal of alternation gives.
fn options(rng: &mut Rng) -> Options {
    let mut options = if chance(rng, 40) { Options::default() } else { generate::options(rng) };
    options.nac = options.nac.filter(|&nac| nac != Nac::Rank);
    options
}

/// The counterexample, if there is one, by the languages of the operands as they are.
#[track_caller]
fn ask(question: &Question, options: &Options) -> Option<Lasso> {
    let options = &mut options.clone();
    (options.reading.dead_ends, options.reading.union) = (Some(DeadEnds::Ignore), true);
    options.reading.free = ["p", "q"].map(str::to_owned).into();
    match question.ask(options, &Budget::new()).map(|decision| decision.verdict) {
        Ok(Verdict::Included) => None,
        Ok(Verdict::NotIncluded(found)) => Some(Lasso::from(&found.word)),
        Err(error) if error.to_string().contains("the assumptions rule out every word") => None,
        other => panic!("{other:?} for {question:?}"),
    }
}

fn two_propositions() -> Vocabulary {
    Vocabulary::Propositions(vec![0, 1])
}

/// All lassos over `p` and `q` with at most three letters, the shortest first.
fn short_lassos() -> Vec<Lasso> {
    let words = (1..=3).flat_map(|length| {
        (0..1 << (2 * length)).map(move |bits| Vec::from_iter((0..length).map(|at| bits >> (2 * at) & 3)))
    });
    let lassos = words.flat_map(|word| {
        (0..word.len()).map(move |start| Lasso { prefix: word[..start].to_vec(), cycle: word[start..].to_vec() })
    });
    lassos.collect()
}

fn accepts(automaton: &Automaton, word: &Lasso) -> bool {
    incl::accepts(automaton, &word.text(&two_propositions()), &Budget::new()).unwrap()
}

fn ltl(formula: &str) -> Automaton {
    Automaton::from_ltl(formula).unwrap_or_else(|error| panic!("{formula}: {error}"))
}

/// Holds an answer against `refutes`: a no by its word, and a yes by many random words. Tells whether it is yes.
#[track_caller]
fn judge(answer: Option<Lasso>, refutes: impl Fn(&Lasso) -> bool, rng: &mut Rng, case: &str) -> bool {
    if let Some(word) = answer {
        assert!(refutes(&word), "{word:?} is no counterexample to {case}");
        return false;
    }
    let found = (0..150).map(|_| Lasso::random(rng, &two_propositions(), 3)).find(refutes);
    assert_eq!(found, None, "{case}");
    true
}

/// Both answers must have come often.
#[track_caller]
fn assert_mixed(answers: &[bool]) {
    let yes = answers.iter().filter(|&&is_yes| is_yes).count();
    assert!(yes.min(answers.len() - yes) * 40 >= answers.len(), "{yes} of {}", answers.len());
}
