//! The answer to a question, as text, as JSON and as an exit status.

use std::io::{self, IsTerminal};

use incl::{Counterexample, Reason, Verdict};

use super::flags::Reporting;
use super::json::{self, Object};
use super::outcome::{Failure, Status};
use super::output::{self, Colour};
use super::timeline::Timeline;

#[derive(Debug)]
pub struct Answer {
    /// The first line.
    verdict: &'static str,
    status: Status,
    /// Why the verdict is unknown.
    pub reason: Option<Reason>,
    pub counterexample: Option<Counterexample>,
    /// The lines after the verdict and the counterexample.
    pub more_text: String,
    /// The same for JSON.
    pub more_fields: Object,
}

impl Answer {
    fn new(verdict: &'static str, status: Status) -> Self {
        let (more_text, more_fields) = Default::default();
        Answer { verdict, status, reason: None, counterexample: None, more_text, more_fields }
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

    pub fn of_inclusion(verdict: Verdict) -> Result<Self, Failure> {
        match verdict {
            Verdict::Included => Ok(Answer::yes("included")),
            Verdict::NotIncluded(found) => Ok(Answer::no("not included", Some(found))),
            Verdict::Unknown(reason) => Ok(Answer::unknown(reason)),
            other => Err(Failure::internal(format!("the command does not know the verdict {other:?}"))),
        }
    }

    /// A job that ran out of its budget, in whatever stage, has the answer `unknown`.
    pub fn or_unknown(outcome: Result<Self, Failure>) -> Result<Self, Failure> {
        outcome.or_else(|failure| failure.reason().map(Answer::unknown).ok_or(failure))
    }

    /// The object of `--json`.
    pub fn json(self, timeline: &Timeline) -> Object {
        let mut object = json::object([("verdict", self.verdict.into())]);
        object.insert_counterexample(self.counterexample.as_ref());
        object.extend(json::object(self.reason.map(|reason| ("reason", reason.to_string().into()))));
        object.extend(self.more_fields);
        object.insert("stats", timeline.json());
        object
    }

    fn text(&self) -> String {
        let colour = match self.status {
            Status::Yes => Colour::Green,
            Status::No => Colour::Red,
            _ => Colour::Yellow,
        };
        let mut text = output::painted(self.verdict, colour, &io::stdout()) + "\n";
        if let Some(found) = &self.counterexample {
            // Spot needs control characters as they are. `incl accepts` also reads the escapes that a terminal gets.
            let mut word = found.word.to_string();
            if io::stdout().is_terminal() {
                word = output::escaped(&word, char::escape_unicode);
            }
            text += &format!("counterexample: {word}\n");
        }
        text + &self.more_text
    }
}

/// Runs `job`, and reports its answer as `reporting` asks.
pub fn give(
    reporting: &Reporting,
    job: impl FnOnce(&mut Timeline) -> Result<Answer, Failure>,
) -> Result<Status, Failure> {
    let mut timeline = Timeline::start();
    let answer = Answer::or_unknown(job(&mut timeline))?;
    let (status, reason) = (answer.status, answer.reason);
    let printed = match reporting {
        Reporting { quiet: true, .. } => Ok(()),
        Reporting { json: true, .. } => json::print(answer.json(&timeline)),
        _ => output::print(&answer.text()),
    };
    if let Some(reason) = reason {
        output::complain(reason);
    }
    if reporting.stats {
        output::remark(&timeline.table());
    }
    match printed {
        // A reader that has seen enough does not change the answer.
        Ok(()) | Err(Failure::ClosedPipe) => Ok(status),
        Err(failure) => Err(failure),
    }
}
