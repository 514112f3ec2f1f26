//! What `check`, `equiv`, `disjoint`, `empty` and `universal` share: their options, and the way from operands to an answer.

use std::path::PathBuf;

use clap::ValueEnum;
use incl::{Automaton, Budget, Options, Question};

use super::answer::{self, Answer};
use super::evidence::Evidence;
use super::explain::{Debugging, Side};
use super::flags::{Method, Reporting, Resources};
use super::input;
use super::outcome::{Failure, Status};
use super::timeline::Timeline;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Kind {
    Check,
    Equiv,
    Disjoint,
    #[value(skip)]
    Empty,
    #[value(skip)]
    Universal,
}

impl Kind {
    /// The first lines for yes and for no.
    fn verdicts(self) -> [&'static str; 2] {
        match self {
            Kind::Check => ["included", "not included"],
            Kind::Equiv => ["equivalent", "not equivalent"],
            Kind::Disjoint => ["disjoint", "not disjoint"],
            Kind::Empty => ["empty", "not empty"],
            Kind::Universal => ["universal", "not universal"],
        }
    }

    /// The place of the first B among the operands.
    fn first_b(self) -> usize {
        usize::from(self != Kind::Universal)
    }

    /// What the usage calls the operand at `place` among so many: A, B, or B1, B2 and so on.
    fn role(self, place: usize, count: usize) -> String {
        match place.checked_sub(self.first_b()) {
            None => "A".to_owned(),
            Some(_) if count == self.first_b() + 1 => "B".to_owned(),
            Some(before) => format!("B{}", before + 1),
        }
    }
}

/// The options of every question.
#[derive(Debug, clap::Args)]
pub struct Asking {
    /// Ask only about the words that F accepts, such as the fair ones; may be repeated
    #[arg(long, value_name = "F")]
    assume: Vec<PathBuf>,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    debugging: Debugging,
    #[command(flatten)]
    evidence: Evidence,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    method: Method,
}

/// The option of the questions that have a right side.
#[derive(Debug, Default, clap::Args)]
pub struct Hiding {
    /// Propositions that are B's own: it accepts a word if it does so for some values of them
    #[arg(long, value_name = "P,Q", value_delimiter = ',')]
    hide: Vec<String>,
}

impl Hiding {
    /// Hides the propositions in the `automata` from the place `first` on.
    fn apply(&self, automata: &mut Vec<Automaton>, first: usize, budget: &Budget) -> Result<(), Failure> {
        let is_known = |name: &&String| automata[first..].iter().any(|b| b.propositions().contains(name));
        if let Some(name) = self.hide.iter().find(|name| !is_known(name)) {
            return Err(Failure::usage(format_args!(
                "cannot hide {name:?}: nothing on the right has this proposition"
            )));
        }
        let names = Vec::from_iter(self.hide.iter().map(String::as_str));
        for b in automata.split_off(first) {
            automata.push(b.hiding(&names, budget)?);
        }
        Ok(())
    }
}

/// Asks the question about `operands`, in the order of the usage, and prints the answer.
pub fn run(kind: Kind, operands: &[PathBuf], hiding: &Hiding, asking: &Asking) -> Result<Status, Failure> {
    let Asking { assume, reporting, debugging, evidence, resources, method } = asking;
    let options = evidence.options(method.options(resources)?);
    let paths = [operands, assume].concat();
    debugging.spare_inputs(&paths)?;
    evidence.spare_inputs(&paths)?;
    let budget = resources.start(reporting.quiet);
    answer::give(reporting, &budget, |timeline| {
        let (mut automata, originals) = input::load_all(&paths, evidence.reading(), resources, &budget, timeline)?;
        // The process is about to end, which frees them faster.
        let assumptions = automata.split_off(operands.len()).leak();
        hiding.apply(&mut automata, kind.first_b(), &budget)?;
        let automata = &*automata.leak();
        let (mut answer, accepter) = decide(kind, automata, assumptions, &options, &budget, timeline)?;
        evidence.back(&mut answer, &originals, &budget, timeline)?;
        let side = |(place, automaton)| Side { role: kind.role(place, automata.len()), automaton };
        let mut right = Vec::from_iter(automata.iter().enumerate().map(side));
        let left =
            (kind != Kind::Universal).then(|| right.remove(accepter.filter(|_| kind == Kind::Equiv).unwrap_or(0)));
        if kind == Kind::Disjoint && accepter.is_some() {
            right.clear();
        }
        answer.accounts = debugging.examine(answer.counterexample.as_ref(), left, &right, reporting.form(), &budget)?;
        Ok(answer)
    })
}

/// The answer, and the place among `operands` of the B that accepts its counterexample, if any does.
pub fn decide(
    kind: Kind,
    operands: &[Automaton],
    assumptions: &[Automaton],
    options: &Options,
    budget: &Budget,
    timeline: &mut Timeline,
) -> Result<(Answer, Option<usize>), Failure> {
    let (a, right) = (&operands[0], &Vec::from_iter(&operands[kind.first_b()..])[..]);
    let question = match (kind, right) {
        (Kind::Check, _) => Question::included(a, right),
        (Kind::Equiv, [b]) => Question::equivalent(a, b),
        (Kind::Equiv, _) => return Err(Failure::usage("equivalence is a question about two automata, and no more")),
        (Kind::Disjoint, _) => Question::disjoint(a, right),
        (Kind::Empty, _) => Question::empty(a),
        (Kind::Universal, _) => Question::universal(right),
    };
    let decision = assumptions.iter().fold(question, Question::assuming).ask(options, budget)?;
    decision.stats.iter().for_each(|stats| timeline.record_call(stats));
    let accepter = decision.accepted_by.map(|place| place + kind.first_b());
    let mut answer = Answer::of(decision.verdict, decision.certificate, kind.verdicts())?;
    if answer.counterexample.is_some() && (kind == Kind::Equiv || kind == Kind::Disjoint && right.len() > 1) {
        let place = accepter.unwrap_or(0);
        answer.accepted_by = Some((kind.role(place, operands.len()), operands[place].origin().to_owned()));
    }
    Ok((answer, accepter))
}
