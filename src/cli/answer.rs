//! The answer to a question, as text, as JSON and as an exit status.

use std::io::{self, IsTerminal, Write};

use incl::{Budget, Counterexample, Reason, Verdict};

use super::flags::{Form, Reporting};
use super::json::{self, Object};
use super::outcome::{Failure, Status};
use super::output::{self, Colour, Escaped};
use super::text::Text;
use super::timeline::Timeline;

#[derive(Debug)]
pub struct Answer {
    /// The first line.
    verdict: &'static str,
    status: Status,
    /// Why the verdict is unknown.
    pub reason: Option<Reason>,
    pub counterexample: Option<Counterexample>,
    /// The counterexample as it is printed. It takes the place of the other.
    spelled: Option<Text>,
    /// The lines after the verdict and the counterexample.
    pub more_text: Text,
    /// The same for JSON.
    pub more_fields: Object,
}

impl Answer {
    fn new(verdict: &'static str, status: Status) -> Self {
        let (more_text, more_fields) = Default::default();
        Answer { verdict, status, reason: None, counterexample: None, spelled: None, more_text, more_fields }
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

    /// Spells the counterexample for `form`, which is the last stage under the budget.
    pub fn spell(mut self, form: Form, budget: &Budget) -> Result<Self, Failure> {
        let Some(found) = self.counterexample.take().filter(|_| form != Form::Silent) else { return Ok(self) };
        let spell = |out: &mut dyn Write| match form {
            Form::Json => json::write_counterexample(out, &found),
            // Spot needs control characters as they are. `incl accepts` also reads the escapes that a terminal gets.
            _ if !io::stdout().is_terminal() => writeln!(out, "counterexample: {}", found.word),
            _ => writeln!(
                out,
                "counterexample: {}",
                Escaped(&found.word, |c: char| c.is_control().then(|| c.escape_unicode()))
            ),
        };
        Ok(Answer { spelled: Some(Text::gather(budget, spell)?), ..self })
    }

    /// The object of `--json`, once the answer is spelled for that.
    pub fn json(self, timeline: &Timeline) -> Object {
        let mut object = json::object([("verdict", self.verdict.into())]);
        object.insert_text("counterexample", self.spelled.unwrap_or_else(|| "null".into()));
        object.extend(json::object(self.reason.map(|reason| ("reason", reason.to_string().into()))));
        object.extend(self.more_fields);
        object.insert("stats", timeline.json());
        object
    }

    fn write_lines(&self, out: &mut dyn Write) -> io::Result<()> {
        let colour = match self.status {
            Status::Yes => Colour::Green,
            Status::No => Colour::Red,
            _ => Colour::Yellow,
        };
        writeln!(out, "{}", output::painted(self.verdict, colour, &io::stdout()))?;
        self.spelled.iter().chain([&self.more_text]).try_for_each(|text| text.write_to(out))
    }
}

/// Runs `job`, and reports its answer as `reporting` asks.
pub fn give(
    reporting: &Reporting,
    budget: &Budget,
    job: impl FnOnce(&mut Timeline) -> Result<Answer, Failure>,
) -> Result<Status, Failure> {
    let mut timeline = Timeline::start();
    let answer = Answer::or_unknown(job(&mut timeline).and_then(|answer| answer.spell(reporting.form(), budget)))?;
    let (status, reason) = (answer.status, answer.reason);
    let printed = match reporting.form() {
        Form::Silent => Ok(()),
        Form::Json => json::print(answer.json(&timeline)),
        Form::Lines => output::print_with(|out| answer.write_lines(out)),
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
