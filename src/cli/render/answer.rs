//! The answer to a question, as text, as JSON and as an exit status.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anstyle::AnsiColor;
use incl::{Budget, Certificate, Counterexample, Decision, LassoChoice, Reason, Relation, Verdict};

use super::explain::{Account, Accounts, Side, prose};
use super::json::{self, Each, Heading, Shown, object};
use super::{run, stats};
use crate::base::error::shielded;
use crate::cli::process::output::{self, Escaping};
use crate::cli::process::{files, gathered::Gathered};
use crate::cli::{Failure, Job, Result, Status};

/// All that is told of one question.
#[derive(Default)]
pub struct Answer {
    /// The first line.
    pub verdict: &'static str,
    pub status: Status,
    /// Why the verdict is unknown.
    pub reason: Option<Reason>,
    pub counterexample: Option<Counterexample>,
    /// The place of the member of each side that accepts the counterexample, if one does.
    pub left_member: Option<usize>,
    pub right_member: Option<usize>,
    /// The operand that accepts the counterexample, where the question leaves that open.
    pub accepted_by: Option<Side>,
    /// What `--explain` has found.
    pub accounts: Option<Accounts>,
    pub certificate: Option<Certificate>,
    /// Where the certificate is written, once nothing else can turn the answer into `unknown`.
    pub certificate_path: Option<PathBuf>,
    /// Whether the checker has accepted the certificate.
    pub is_certified: bool,
    /// The likely mistakes, if they were looked for.
    pub notes: Vec<String>,
}

/// How an answer is written.
pub enum Form {
    Silent,
    Text,
    /// The position of the question in a stream, the verdict and any word, with tabs between them.
    Line(usize),
    Json(Heading),
}

/// An answer or an error, ready to be printed.
#[derive(Default)]
pub struct Reply {
    pub text: Gathered,
    pub status: Status,
    pub reason: Option<Reason>,
    pub notes: Vec<String>,
    pub error: Option<Failure>,
}

impl Answer {
    pub fn new(verdict: &'static str, status: Status) -> Self {
        Answer { verdict, status, ..Answer::default() }
    }

    fn unknown(reason: Reason) -> Self {
        Answer { reason: Some(reason), ..Answer::new("unknown", Status::Unknown) }
    }

    /// The `decision` in the words of `relation`. Its stages are added to those of `job`.
    pub fn of(relation: Relation, decision: Decision, job: &mut Job) -> Self {
        job.record(&decision.stats);
        let Decision { verdict, certificate, left_member, accepted_by: right_member, .. } = decision;
        let known = |word, status| Answer { certificate, left_member, right_member, ..Answer::new(word, status) };
        match verdict {
            Verdict::Included => known(relation.yes(), Status::Yes),
            Verdict::NotIncluded(found) => Answer { counterexample: Some(found), ..known(relation.no(), Status::No) },
            Verdict::Unknown(reason) => Answer::unknown(reason),
        }
    }

    /// Whether the counterexample is known to have the fewest letters, if that was asked for.
    fn is_shortest(&self, job: &Job) -> Option<bool> {
        self.counterexample
            .as_ref()
            .filter(|_| job.options.lasso == LassoChoice::Shortest)
            .map(|found| found.is_shortest)
    }

    fn write(&self, out: &mut dyn Write, form: &Form, job: &Job) -> io::Result<()> {
        let colour = match self.status {
            Status::Yes => AnsiColor::Green,
            Status::No => AnsiColor::Red,
            _ => AnsiColor::Yellow,
        };
        let (verdict, found) = (|| output::painted(self.verdict, colour, &io::stdout()), self.counterexample.as_ref());
        match form {
            Form::Silent => Ok(()),
            Form::Json(heading) => self.write_json(out, heading, job),
            Form::Line(index) => {
                write!(out, "{index}\t{}{}", verdict(), if found.is_some() { "\t" } else { "" })?;
                found.iter().try_for_each(|found| write!(Escaping(&mut *out), "{}", found.word))?;
                if self.is_shortest(job) == Some(false) {
                    write!(out, "\t{}", run::PERHAPS_LONGER)?;
                }
                writeln!(out)
            }
            Form::Text => {
                writeln!(out, "{}", verdict())?;
                if let Some(Counterexample { word, .. }) = found {
                    // Spot needs every character as it is. `incl accepts` also reads the escapes that a terminal gets.
                    let out: &mut dyn Write = if io::stdout().is_terminal() { &mut Escaping(&mut *out) } else { out };
                    writeln!(out, "counterexample: {word}")?;
                }
                self.accepted_by.iter().try_for_each(|side| writeln!(out, "accepted by: {}", side.title()))?;
                if let Some(state) = found.and_then(run::dead_end) {
                    writeln!(out, "stops in: {state} (a dead end, so the last letter repeats)")?;
                }
                if self.is_shortest(job) == Some(false) {
                    writeln!(out, "{}", run::PERHAPS_LONGER)?;
                }
                self.accounts.iter().try_for_each(|accounts| prose::write(out, accounts, found, &job.budget))
            }
        }
    }

    fn write_json(&self, out: &mut dyn Write, heading: &Heading, job: &Job) -> io::Result<()> {
        let line = object! {
            #[serde(flatten)] heading: heading,
            verdict: self.verdict,
            counterexample: self.counterexample.as_ref().map(run::counterexample),
            shortest if Some: self.is_shortest(job),
            reason if Some: self.reason.map(Shown),
            accepted_by if Some: self.accepted_by.as_ref().map(|side| &side.role),
            explanation if Some: self.accounts.as_ref().map(|accounts| Each(accounts.right.iter().map(Account::in_json))),
            certificate if Some: self.certificate_path.as_deref().map(Path::to_string_lossy),
            certified if Some: self.is_certified.then_some(true),
            notes if Some: Some(&self.notes).filter(|notes| !notes.is_empty()),
            stats: stats::in_json(job),
        };
        json::write_line(out, &line)
    }
}

impl Reply {
    /// The reply to what `task` does with `job`. Making the text, and then writing the certificate, are the last stages under
    /// the budget. A job that runs out of it, in whatever stage, gets `unknown`.
    pub fn new(form: &Form, job: &mut Job, task: impl FnOnce(&mut Job) -> Result<Answer>) -> Self {
        let within = |answer: Answer, job: &Job, budget: &Budget| {
            let text = Gathered::default().with(budget, |out| answer.write(out, form, job))?;
            if let Some((certificate, path)) = answer.certificate.as_ref().zip(answer.certificate_path.as_ref()) {
                files::write_as_named(path, budget, certificate.as_str().as_bytes())?;
            }
            Ok(Reply { text, status: answer.status, reason: answer.reason, notes: answer.notes, error: None })
        };
        let reply =
            shielded::<_, Failure>(|| within(task(job)?, job, &job.budget)).or_else(|failure| match failure.reason() {
                Some(reason) => within(Answer::unknown(reason), job, &Budget::new()),
                None => Err(failure),
            });
        reply.unwrap_or_else(|failure| Reply::of_error(form, failure))
    }

    /// Only a line among others has a text for an error.
    pub fn of_error(form: &Form, failure: Failure) -> Self {
        let mut text = Gathered::default();
        // Writing to memory does not fail.
        let _ = match form {
            Form::Json(heading) => {
                json::write_line(&mut text, &object! { #[serde(flatten)] heading: heading, error: Shown(&failure) })
            }
            Form::Line(index) => writeln!(text, "{index}\terror"),
            Form::Silent | Form::Text => Ok(()),
        };
        Reply { text, status: failure.status(), error: Some(failure), ..Reply::default() }
    }
}
