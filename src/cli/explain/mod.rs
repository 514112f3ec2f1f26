//! `--explain`, `--dot` and `--lasso-hoa`: what `check` and `equiv` add to an answer on request.

mod json;
mod text;

use std::collections::HashSet;
use std::path::PathBuf;

use incl::{Automaton, Budget, Explanation, Format, Reason};

use super::answer::Answer;
use super::flags::Form;
use super::json::write_list;
use super::outcome::Failure;
use super::output;
use super::text::Text;

/// The names that are compared between two looks at the budget.
const NAMES_AT_ONCE: usize = 1 << 12;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Debugging")]
pub struct Debugging {
    /// Show the counterexample step by step, and why B rejects it
    #[arg(long)]
    explain: bool,
    /// Draw the automata for Graphviz, with the counterexample highlighted
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Write the counterexample as an automaton
    #[arg(long, value_name = "FILE")]
    lasso_hoa: Option<PathBuf>,
}

/// An automaton, with what the usage calls it: A, B, or B1, B2 and so on.
pub struct Side<'a> {
    pub role: String,
    pub automaton: &'a Automaton,
}

impl<'a> Side<'a> {
    /// The automata of a command line, in its order.
    pub fn all(automata: &'a [Automaton]) -> Vec<Self> {
        let role = |place: usize| match (place, automata.len()) {
            (0, _) => "A".to_owned(),
            (_, 2) => "B".to_owned(),
            _ => format!("B{place}"),
        };
        automata.iter().enumerate().map(|(place, automaton)| Side { role: role(place), automaton }).collect()
    }

    /// The role and the file, as in `A (system.hoa)`.
    pub fn title(&self) -> String {
        format!("{} ({})", self.role, output::printable(self.automaton.origin()))
    }

    /// The propositions or symbols that this side has and `other` lacks.
    fn names_beyond(&self, other: &Side<'a>, budget: &Budget) -> Result<Vec<&'a str>, Reason> {
        let (mut known, mut beyond) = (HashSet::with_capacity(other.names().len()), Vec::new());
        for names in other.names().chunks(NAMES_AT_ONCE) {
            budget.exhausted().map_or(Ok(()), Err)?;
            known.extend(names);
        }
        for names in self.names().chunks(NAMES_AT_ONCE) {
            budget.exhausted().map_or(Ok(()), Err)?;
            beyond.extend(names.iter().filter(|name| !known.contains(name)).map(String::as_str));
        }
        Ok(beyond)
    }

    fn names(&self) -> &'a [String] {
        if self.is_symbolic() { self.automaton.symbols() } else { self.automaton.propositions() }
    }

    fn is_symbolic(&self) -> bool {
        self.automaton.format() == Format::Ba
    }
}

/// What `--explain` knows about one automaton on the right.
struct Account<'a> {
    side: &'a Side<'a>,
    only_left: Vec<&'a str>,
    only_right: Vec<&'a str>,
    /// There is one if there is a counterexample.
    explanation: Option<Explanation>,
}

impl Debugging {
    pub fn spare_inputs(&self, inputs: &[PathBuf]) -> Result<(), Failure> {
        self.dot.iter().chain(&self.lasso_hoa).try_for_each(|path| output::spare_inputs(path, inputs))
    }

    /// Writes the files, and adds the explanation to `answer`. The first of `sides` is the one that accepts the
    /// counterexample, if there is one.
    pub fn add_to(&self, answer: &mut Answer, sides: &[Side], form: Form, budget: &Budget) -> Result<(), Failure> {
        let (left, right) = (&sides[0], &sides[1..]);
        let found = answer.counterexample.as_ref();
        if let Some((path, found)) = self.dot.as_ref().zip(found) {
            let union: Vec<&Automaton> = right.iter().map(|side| side.automaton).collect();
            let picture = incl::draw(left.automaton, &union, found, budget)?;
            output::write_file(path, |out| out.write_all(picture.as_bytes()))?;
        }
        if let Some((path, found)) = self.lasso_hoa.as_ref().zip(found) {
            output::write_file_within(path, budget, |out| found.word.to_automaton().write_hoa(out))?;
        }
        if self.explain && form != Form::Silent {
            let account = |side| {
                let (only_left, only_right) =
                    (left.names_beyond(side, budget)?, Side::names_beyond(side, left, budget)?);
                let explanation = found.map(|found| incl::explain(side.automaton, found, budget)).transpose()?;
                Ok(Account { side, only_left, only_right, explanation })
            };
            let accounts = right.iter().map(account).collect::<Result<Vec<_>, Failure>>()?;
            if form == Form::Json {
                let list = Text::gather(budget, |out| write_list(out, &accounts, json::write_account))?;
                answer.more_fields.insert_text("explanation", list);
            } else {
                let text = Text::gather(budget, |out| text::write_explanation(out, left, &accounts, found, budget))?;
                answer.more_text.push(text);
            }
        }
        Ok(())
    }
}
