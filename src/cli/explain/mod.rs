//! `--explain`, `--dot` and `--lasso-hoa`: what a question adds to an answer on request.

mod account;
mod letters;
mod prose;
mod view;

use std::io::{self, Write};
use std::path::PathBuf;

use incl::{Automaton, Budget, Counterexample};
use serde::{Serialize, Serializer};

use super::files;
use super::flags::Form;
use super::outcome::Failure;
use account::Account;
pub use account::Side;
use view::AccountView;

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

impl Debugging {
    pub fn spare_inputs(&self, inputs: &[PathBuf]) -> Result<(), Failure> {
        self.dot.iter().chain(&self.lasso_hoa).try_for_each(|path| files::spare_inputs(path, inputs))
    }

    /// Writes the files, and gives what `--explain` adds to the answer. If there is a counterexample, `left` accepts
    /// it and `right` rejects it. The table puts the propositions of those `watching` first.
    pub fn examine(
        &self,
        found: Option<&Counterexample>,
        (left, right): (Option<Side>, &[Side]),
        watching: Vec<Side>,
        form: Form,
        budget: &Budget,
    ) -> Result<Option<Accounts>, Failure> {
        if let Some((path, found)) = self.dot.as_ref().zip(found) {
            let union: Vec<&Automaton> = right.iter().map(|side| side.automaton).collect();
            let word = found.word.to_automaton();
            let picture = incl::draw(left.as_ref().map_or(&word, |left| left.automaton), &union, found, budget)?;
            files::write(path, budget, |out| out.write_all(picture.as_bytes()))?;
        }
        if let Some((path, found)) = self.lasso_hoa.as_ref().zip(found) {
            files::write(path, budget, |out| found.word.to_automaton().write_hoa(out))?;
        }
        if !self.explain || form == Form::Silent {
            return Ok(None);
        }
        let right =
            right.iter().map(|side| Account::new(left.as_ref(), side, found, budget)).collect::<Result<_, _>>()?;
        Ok(Some(Accounts { left, right, watching }))
    }
}

/// What `--explain` knows about a question.
pub struct Accounts {
    left: Option<Side>,
    right: Vec<Account>,
    watching: Vec<Side>,
}

impl Accounts {
    pub fn write_prose(&self, out: &mut dyn Write, found: Option<&Counterexample>, budget: &Budget) -> io::Result<()> {
        prose::write_explanation(out, self.left.as_ref(), &self.right, &self.watching, found, budget)
    }
}

impl Serialize for Accounts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.right.iter().map(AccountView::of))
    }
}
