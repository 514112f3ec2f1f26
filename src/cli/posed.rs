//! A question whose operands have been read, each as one automaton or as a union.

use clap::ValueEnum;
use incl::{Automaton, Budget, Note, Options, Question, Verdict};

use super::answer::Answer;
use super::outcome::Failure;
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
    pub fn first_b(self) -> usize {
        usize::from(self != Kind::Universal)
    }
}

pub struct Posed<'a> {
    pub kind: Kind,
    /// The members of A, and then all on the right.
    pub automata: Vec<&'a Automaton>,
    /// How many members A has.
    pub left: usize,
    /// The members of each assumption.
    pub assumptions: &'a [Vec<Automaton>],
}

/// What some of the automata do with a counterexample, by their places.
#[derive(Default)]
pub struct Cast {
    /// The one whose run it has.
    pub runner: Option<usize>,
    pub rejecting: Vec<usize>,
}

impl<'a> Posed<'a> {
    /// The question about `operands`, in the order of the usage.
    pub fn new(kind: Kind, operands: &[&'a [Automaton]], assumptions: &'a [Vec<Automaton>]) -> Result<Self, Failure> {
        if kind == Kind::Equiv && operands.len() != 2 {
            return Err(Failure::usage("equivalence is a question about two automata, and no more"));
        }
        let left = operands[..kind.first_b()].iter().map(|members| members.len()).sum();
        Ok(Posed { kind, automata: operands.iter().copied().flatten().collect(), left, assumptions })
    }

    /// What the usage calls the automaton at `place`: A or B, with a number if that side has several.
    pub fn role(&self, place: usize) -> String {
        let (side, before, count) = match place.checked_sub(self.left) {
            None => ("A", place, self.left),
            Some(before) => ("B", before, self.automata.len() - self.left),
        };
        if count == 1 { side.to_owned() } else { format!("{side}{}", before + 1) }
    }

    /// The answer is yes if it is so for all these. Each comes with the place of its left side.
    fn parts(&self) -> impl Iterator<Item = (Question<'a>, Option<usize>)> {
        let (left, right) = self.automata.split_at(self.left);
        let is_split = self.kind == Kind::Equiv && self.automata.len() > 2;
        let count = if is_split { self.automata.len() } else { self.left.max(1) };
        (0..count).map(move |place| {
            let own = self.automata[place];
            let question = match self.kind {
                Kind::Check => Question::included(own, right),
                Kind::Equiv if is_split => Question::included(own, if place < self.left { right } else { left }),
                Kind::Equiv => Question::equivalent(own, right[0]),
                Kind::Disjoint => Question::disjoint(own, right),
                Kind::Empty => Question::empty(own),
                Kind::Universal => return (Question::universal(right), None),
            };
            (question, Some(place))
        })
    }

    /// `question` under each way to choose one member of each assumption.
    fn under_assumptions(&self, question: Question<'a>) -> impl Iterator<Item = Question<'a>> {
        let assumptions = self.assumptions;
        let next = move |chosen: &Vec<usize>| {
            let place = chosen.iter().zip(assumptions).position(|(&member, all)| member + 1 < all.len())?;
            let mut next = chosen.clone();
            next[..place].fill(0);
            next[place] += 1;
            Some(next)
        };
        std::iter::successors(Some(vec![0; assumptions.len()]), next).map(move |chosen| {
            assumptions.iter().zip(chosen).map(|(all, member)| &all[member]).fold(question.clone(), Question::assuming)
        })
    }

    pub fn decide(
        &self,
        options: &Options,
        budget: &Budget,
        timeline: &mut Timeline,
    ) -> Result<(Answer, Cast), Failure> {
        let (words, mut answer) = (self.kind.verdicts(), None::<Answer>);
        for (question, place) in self.parts() {
            for question in self.under_assumptions(question) {
                let decision = question.ask(options, budget)?;
                timeline.record_call(&decision.stats);
                let is_refuted = matches!(decision.verdict, Verdict::NotIncluded(_));
                let own = Answer::of(decision.verdict, decision.certificate, words)?;
                if is_refuted {
                    return Ok(self.refuted(own, place, decision.accepted_by.map(|accepter| accepter + self.left)));
                }
                // Where one part is out of memory, the next may still have a counterexample.
                if own.reason.is_some() && budget.exhausted().is_some() {
                    return Ok((own, Cast::default()));
                }
                answer = answer.filter(|earlier| earlier.reason.is_some()).or(Some(own));
            }
        }
        let answer = answer.ok_or_else(|| Failure::internal("a question has no part"))?;
        Ok((answer, self.cast(Some(0).filter(|_| self.left > 0))))
    }

    /// `accepter` is the automaton on the right that accepts the counterexample, if the library has named one.
    fn refuted(&self, mut answer: Answer, place: Option<usize>, accepter: Option<usize>) -> (Answer, Cast) {
        let runner = accepter.filter(|_| self.kind == Kind::Equiv).or(place);
        let named = match self.kind {
            Kind::Disjoint if self.automata.len() > self.left + 1 => accepter,
            _ => runner.filter(|_| self.kind == Kind::Equiv || self.left > 1),
        };
        answer.accepted_by = named.map(|place| (self.role(place), self.automata[place].origin().to_owned()));
        (answer, if self.kind == Kind::Disjoint { Cast { runner, rejecting: Vec::new() } } else { self.cast(runner) })
    }

    fn cast(&self, runner: Option<usize>) -> Cast {
        let is_converse = runner.is_some_and(|runner| runner >= self.left);
        Cast { runner, rejecting: (if is_converse { 0..self.left } else { self.left..self.automata.len() }).collect() }
    }

    /// The likely mistakes behind `answer`. The members of a union on the left, or in an assumption, are not looked at.
    pub fn notes(&self, answer: &Answer, budget: &Budget) -> Vec<Note> {
        let is_plain = self.left <= 1 && (self.kind != Kind::Equiv || self.automata.len() == 2);
        let Some((question, _)) = self.parts().next().filter(|_| is_plain) else { return Vec::new() };
        let single = self.assumptions.iter().filter(|members| members.len() == 1).flatten();
        single.fold(question, Question::assuming).notes(answer.is_yes(), budget)
    }
}
