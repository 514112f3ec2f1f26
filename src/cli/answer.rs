//! The answer to a question, as text, as JSON and as an exit status.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use incl::{Budget, Certificate, Counterexample, Decision, Reason, Verdict, Word};
use serde::Serialize;

use super::escape::{Escaped, printable};
use super::explain::Accounts;
use super::flags::{Form, Reporting};
use super::json::{self, Shown};
use super::outcome::{Failure, Status};
use super::run_view::CounterexampleView;
use super::spelled::Spelled;
use super::terminal::{self, Colour};
use super::timeline::Timeline;
use super::{files, output};

pub struct Answer {
    /// The first line.
    pub verdict: &'static str,
    status: Status,
    /// Why the verdict is unknown.
    pub reason: Option<Reason>,
    pub counterexample: Option<Counterexample>,
    /// The role and the origin of the operand that accepts the counterexample, where the question leaves that open.
    pub accepted_by: Option<(String, String)>,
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

/// An answer that is ready to be printed.
pub struct Reply {
    pub status: Status,
    pub reason: Option<Reason>,
    pub notes: Vec<String>,
    spelled: Spelled,
}

#[derive(Serialize)]
struct AnswerView<'a, H> {
    #[serde(flatten)]
    heading: H,
    verdict: &'static str,
    counterexample: Option<CounterexampleView<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<Shown<Reason>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    accepted_by: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    explanation: Option<&'a Accounts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    certified: bool,
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    notes: &'a [String],
    stats: &'a Timeline,
}

impl Answer {
    fn new(verdict: &'static str, status: Status) -> Self {
        let (reason, counterexample, accepted_by, accounts, certificate, certificate_path, is_certified, notes) =
            Default::default();
        Answer {
            verdict,
            status,
            reason,
            counterexample,
            accepted_by,
            accounts,
            certificate,
            certificate_path,
            is_certified,
            notes,
        }
    }

    pub fn yes(verdict: &'static str) -> Self {
        Answer::new(verdict, Status::Yes)
    }

    pub fn no(verdict: &'static str, counterexample: Option<Counterexample>) -> Self {
        Answer { counterexample, ..Answer::new(verdict, Status::No) }
    }

    pub fn unknown(reason: Reason) -> Self {
        Answer { reason: Some(reason), ..Answer::new("unknown", Status::Unknown) }
    }

    /// `words` are the first lines for yes and for no.
    pub fn of(verdict: Verdict, certificate: Option<Certificate>, words: [&'static str; 2]) -> Result<Self, Failure> {
        match verdict {
            Verdict::Included => Ok(Answer { certificate, ..Answer::yes(words[0]) }),
            Verdict::NotIncluded(found) => Ok(Answer { certificate, ..Answer::no(words[1], Some(found)) }),
            Verdict::Unknown(reason) => Ok(Answer::unknown(reason)),
        }
    }

    pub fn of_inclusion(report: Decision) -> Result<Self, Failure> {
        Answer::of(report.verdict, report.certificate, ["included", "not included"])
    }

    pub fn is_yes(&self) -> bool {
        self.status == Status::Yes
    }

    fn write_json(&self, out: impl Write, heading: impl Serialize, timeline: &Timeline) -> io::Result<()> {
        let view = AnswerView {
            heading,
            verdict: self.verdict,
            counterexample: self.counterexample.as_ref().map(CounterexampleView::of),
            reason: self.reason.map(Shown),
            accepted_by: self.accepted_by.as_ref().map(|(role, _)| role.as_str()),
            explanation: self.accounts.as_ref(),
            certificate: self.certificate_path.as_deref().map(Path::to_string_lossy),
            certified: self.is_certified,
            notes: &self.notes,
            stats: timeline,
        };
        json::write_line(out, &view)
    }

    fn painted_verdict(&self) -> String {
        let colour = match self.status {
            Status::Yes => Colour::Green,
            Status::No => Colour::Red,
            _ => Colour::Yellow,
        };
        terminal::painted(self.verdict, colour, &io::stdout())
    }

    fn write_line(&self, out: &mut dyn Write, index: usize) -> io::Result<()> {
        write!(out, "{index}\t{}", self.painted_verdict())?;
        if let Some(Counterexample { word, .. }) = &self.counterexample {
            write!(out, "\t{}", without_controls(word))?;
        }
        writeln!(out)
    }

    fn write_text(&self, out: &mut dyn Write, budget: &Budget) -> io::Result<()> {
        writeln!(out, "{}", self.painted_verdict())?;
        if let Some(Counterexample { word, .. }) = &self.counterexample {
            // Spot needs control characters as they are. `incl accepts` also reads the escapes that a terminal gets.
            match io::stdout().is_terminal() {
                true => writeln!(out, "counterexample: {}", without_controls(word))?,
                false => writeln!(out, "counterexample: {word}")?,
            }
        }
        if let Some((role, origin)) = &self.accepted_by {
            writeln!(out, "accepted by: {role} ({})", printable(origin))?;
        }
        self.accounts.iter().try_for_each(|accounts| accounts.write_prose(out, self.counterexample.as_ref(), budget))
    }
}

fn without_controls(word: &Word) -> impl Display {
    Escaped(word, |c: char| c.is_control().then(|| c.escape_unicode()))
}

impl Reply {
    /// The position of the question in a stream, the verdict and any word, with tabs between them.
    pub fn in_one_line(outcome: Result<Answer, Failure>, index: usize, budget: &Budget) -> Result<Self, Failure> {
        Reply::spell(outcome, budget, |answer, out| answer.write_line(out, index))
    }

    /// One line of JSON, which starts with the fields of `heading`.
    pub fn in_json(
        outcome: Result<Answer, Failure>,
        heading: &impl Serialize,
        timeline: &Timeline,
        budget: &Budget,
    ) -> Result<Self, Failure> {
        Reply::spell(outcome, budget, |answer, out| answer.write_json(out, heading, timeline))
    }

    /// Spelling, and then writing the certificate, are the last stages under the budget. A job that ran out of it, in
    /// whatever stage, gets `unknown`.
    fn spell(
        outcome: Result<Answer, Failure>,
        budget: &Budget,
        write: impl Fn(&Answer, &mut dyn Write) -> io::Result<()>,
    ) -> Result<Self, Failure> {
        let within = |answer: Answer, budget: &Budget| {
            let spelled = Spelled::gather(budget, |out| write(&answer, out))?;
            if let Some((certificate, path)) = answer.certificate.as_ref().zip(answer.certificate_path.as_ref()) {
                files::write_as_named(path, budget, certificate.as_str().as_bytes())?;
            }
            Ok(Reply { status: answer.status, reason: answer.reason, notes: answer.notes, spelled })
        };
        outcome.and_then(|answer| within(answer, budget)).or_else(|failure| match failure.reason() {
            Some(reason) => within(Answer::unknown(reason), &Budget::new()),
            None => Err(failure),
        })
    }

    pub fn print(&self) -> Result<(), Failure> {
        output::print_with(|out| self.spelled.write_to(out))
    }
}

/// Runs `job`, and prints its answer as `reporting` asks.
pub fn give(
    reporting: &Reporting,
    budget: &Budget,
    job: impl FnOnce(&mut Timeline) -> Result<Answer, Failure>,
) -> Result<Status, Failure> {
    let mut timeline = Timeline::start();
    let outcome = job(&mut timeline);
    let reply = match reporting.form() {
        Form::Silent => Reply::spell(outcome, budget, |_, _| Ok(())),
        Form::Json => Reply::in_json(outcome, &(), &timeline, budget),
        Form::Text => Reply::spell(outcome, budget, |answer, out| answer.write_text(out, budget)),
    }?;
    let printed = if reporting.quiet { Ok(()) } else { reply.print() };
    if let Some(reason) = reply.reason {
        output::complain(reason);
    }
    reply.notes.iter().for_each(output::note);
    if reporting.stats {
        output::remark(&timeline.table());
    }
    match printed {
        // A reader that has seen enough does not change the answer.
        Ok(()) | Err(Failure::ClosedPipe) => Ok(reply.status),
        Err(failure) => Err(failure),
    }
}
