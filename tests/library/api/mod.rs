//! What a program that embeds `incl` uses: the contents of automata, automata on demand, and going back and forth in a proof.

mod combine;
mod contents;
mod on_demand;
mod scopes;
#[cfg(feature = "serde")]
mod serial;

use crate::support::generate::{self, Kind, Problem};
use crate::support::reference::{self, Answer};
use crate::support::{Lasso, Model, Rng, pick};
use incl::{Automaton, Budget, Options, Question, Verdict};

fn parsed(model: &Model) -> Automaton {
    model.text().parse().unwrap()
}

fn any_kind(rng: &mut Rng) -> Model {
    let (vocabulary, kind) = (generate::propositions(rng), pick(rng, Kind::ALL));
    generate::model(rng, vocabulary, kind, 3)
}

fn over_symbols(rng: &mut Rng) -> Model {
    let vocabulary = generate::symbols(rng);
    generate::model(rng, vocabulary, Kind::Buchi, 4)
}

fn are_equivalent(a: &Automaton, b: &Automaton) -> bool {
    let decision = Question::equivalent(a, b).ask(&Options::default(), &Budget::new()).unwrap();
    matches!(decision.verdict, Verdict::Included)
}

/// How many verdicts were held against the reference.
#[derive(Debug, Default)]
struct Tally {
    included: u64,
    refuted: u64,
}

impl Tally {
    fn compare(&mut self, seed: u64, problem: &Problem, verdict: &Verdict) {
        match verdict {
            Verdict::NotIncluded(found) => {
                assert!(problem.is_refuted_by(&Lasso::from(&found.word)), "seed {seed}, {found:?}\n{problem}");
                self.refuted += 1;
            }
            Verdict::Included => match reference::inclusion(&problem.a, &problem.union) {
                Answer::Included => self.included += 1,
                Answer::TooLarge => {}
                Answer::NotIncluded(word) => panic!("seed {seed}, missed {word:?}\n{problem}"),
            },
            other => panic!("seed {seed}, {other:?}"),
        }
    }

    fn has_each(&self, least: u64) {
        assert!(self.included.min(self.refuted) >= least, "{self:?}");
    }
}
