//! `--explain`, `--html`, `--vcd`, `--dot` and `--lasso-hoa`: what a question adds to an answer on request.

use std::path::PathBuf;

use incl::{Automaton, Question};

use crate::cli::process::files;
use crate::cli::render::{Account, Accounts, Answer, Side};
use crate::cli::{Failure, Job, Result};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Debugging")]
pub struct Debugging {
    /// Show the counterexample step by step, and why B rejects it
    #[arg(long)]
    pub explain: bool,
    /// Write a page that shows the counterexample as a waveform, and why B rejects it
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the counterexample for a waveform viewer
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Draw the automata for Graphviz, with the counterexample highlighted
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Write the counterexample as an automaton
    #[arg(long, value_name = "FILE")]
    lasso_hoa: Option<PathBuf>,
}

impl Debugging {
    pub fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.html, &self.vcd, &self.dot, &self.lasso_hoa].into_iter().flatten()
    }

    /// Refuses the files whatever the answer will be, if they could not show its word.
    pub fn refuse_unwritable<'a>(&self, mut operands: impl Iterator<Item = &'a Automaton>, job: &Job) -> Result<()> {
        let is_unwritable = (self.dot.is_some() || self.lasso_hoa.is_some())
            && (job.options.reading.finite || operands.any(Automaton::is_nested));
        let cause =
            "--dot and --lasso-hoa take neither finite nor nested words; --explain, --html and --vcd show those";
        if is_unwritable { Err(Failure::usage(cause)) } else { Ok(()) }
    }

    /// Writes the files, and gives what `--explain` adds to the `answer`.
    pub fn examine(&self, question: &Question, answer: &Answer, job: &Job) -> Result<Option<Accounts>> {
        let (found, budget) = (answer.counterexample.as_ref(), &job.budget);
        if answer.reason.is_some() || !self.explain && found.and(self.outputs().next()).is_none() {
            return Ok(None);
        }
        let [left, right] = question.sides(&job.options, budget)?;
        let [left, right] = [('A', left), ('B', right)].map(|(letter, members)| {
            Vec::from_iter((0..members.len()).map(|place| Side::new(letter, place, members.len(), &members[place])))
        });
        let (runner, rejecting) = match (answer.left_member, answer.right_member) {
            (None, Some(member)) => (right.get(member), &left[..]),
            (Some(member), Some(_)) => (left.get(member), &[][..]),
            (member, None) => (left.get(member.unwrap_or(0)), &right[..]),
        };
        if let Some((path, found)) = self.html.as_ref().zip(found) {
            let second = answer.left_member.and(answer.right_member).and_then(|member| right.get(member));
            let accepting = Vec::from_iter(runner.into_iter().chain(second).map(Side::named));
            let page = incl::page(found, &accepting, &Vec::from_iter(rejecting.iter().map(Side::named)), budget)?;
            files::write(path, budget, &|out| out.write_all(page.as_bytes()))?;
        }
        if let Some((path, found)) = self.vcd.as_ref().zip(found) {
            files::write(path, budget, &|out| found.write_vcd(out))?;
        }
        if let Some((path, found)) = self.dot.as_ref().zip(found) {
            let union = Vec::from_iter(rejecting.iter().map(|side| &side.automaton));
            let a = runner.map_or_else(|| found.word.to_automaton(), |side| side.automaton.clone());
            let picture = incl::draw(&a, &union, found, budget)?;
            files::write(path, budget, &|out| out.write_all(picture.as_bytes()))?;
        }
        if let Some((path, found)) = self.lasso_hoa.as_ref().zip(found) {
            files::write(path, budget, &|out| found.word.to_automaton().write_hoa(out))?;
        }
        let account = |side| Account::new(runner, side, found, budget);
        let accounts = rejecting.iter().filter(|_| self.explain).map(account).collect::<Result<_, _>>()?;
        let watching = if rejecting.is_empty() { &right } else { rejecting }.to_vec();
        Ok(self.explain.then(|| Accounts { left: runner.cloned(), right: accounts, watching }))
    }
}
