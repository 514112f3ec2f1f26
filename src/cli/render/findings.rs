//! What is found of a set of requirements: as text, as JSON lines, and as a report in JUnit's XML.

use std::io::{self, Write};

use anstyle::AnsiColor;
use incl::{Finding, Outcome, printable};
use quick_xml::escape::escape;

use super::json::{self, Each, Shown, object};
use super::run;
use crate::cli::Status;
use crate::cli::process::output;

/// The findings line up after names of at most this length.
const WIDEST_NAME: usize = 32;

pub fn status(finding: &Finding) -> Status {
    match finding.outcome {
        Outcome::Fails | Outcome::Conflicts => Status::No,
        Outcome::Unknown => Status::Unknown,
        _ => Status::Yes,
    }
}

/// What follows the name of the outcome. It has no control characters.
fn details(finding: &Finding, all: &[Finding]) -> String {
    let others = Vec::from_iter(finding.others.iter().map(|&other| &*all[other].name)).join(", ");
    let mut details = match (finding.outcome, &finding.counterexample, &finding.subformula) {
        (_, Some(found), _) => {
            let stop = run::dead_end(found).map(|state| format!(", which stops in {state}"));
            format!(" on {}{}", found.word, stop.unwrap_or_default())
        }
        (_, _, Some(subformula)) => format!(": it holds, but `{subformula}` could be anything"),
        (Outcome::Conflicts, ..) if others.is_empty() => " with itself".to_owned(),
        (Outcome::Conflicts, ..) => format!(" with {others}"),
        (Outcome::Follows, ..) => format!(" from {others}"),
        _ => String::new(),
    };
    details.extend(finding.reason.map(|reason| match finding.outcome {
        Outcome::Unknown => format!(": {reason}"),
        Outcome::Holds => format!(" (perhaps vacuously: {reason})"),
        Outcome::Vacuous => format!(" (perhaps more: {reason})"),
        _ => format!(" (perhaps fewer: {reason})"),
    }));
    printable(&details)
}

pub fn write_text(out: &mut dyn Write, findings: &[Finding]) -> io::Result<()> {
    let names = Vec::from_iter(findings.iter().map(|finding| printable(&finding.name)));
    let width = names.iter().map(|name| name.chars().count()).filter(|&width| width <= WIDEST_NAME).max().unwrap_or(0);
    names.iter().zip(findings).try_for_each(|(name, finding)| {
        let colour = match finding.outcome {
            Outcome::Holds | Outcome::Independent => AnsiColor::Green,
            Outcome::Fails | Outcome::Conflicts => AnsiColor::Red,
            _ => AnsiColor::Yellow,
        };
        let outcome = output::painted(finding.outcome.name(), colour, &io::stdout());
        writeln!(out, "{name:width$}  {outcome}{}", details(finding, findings))
    })
}

pub fn write_json(out: &mut dyn Write, findings: &[Finding]) -> io::Result<()> {
    findings.iter().try_for_each(|finding| {
        let line = object! {
            name: &finding.name,
            outcome: finding.outcome.name(),
            others: Each(finding.others.iter().map(|&other| &findings[other].name)),
            subformula if Some: finding.subformula.as_ref(),
            counterexample if Some: finding.counterexample.as_ref().map(run::counterexample),
            reason if Some: finding.reason.map(Shown),
        };
        json::write_line(out, &line)
    })
}

/// An unknown is an error there, since most readers count a skipped test as passed.
pub fn write_junit(out: &mut dyn Write, findings: &[Finding]) -> io::Result<()> {
    // XML has no way to write control characters, nor these two.
    let text = |text: &str| {
        escape(printable(text).replace('\u{fffe}', r"\u{fffe}").replace('\u{ffff}', r"\u{ffff}")).into_owned()
    };
    let [failures, errors] =
        [Status::No, Status::Unknown].map(|kind| findings.iter().filter(|&it| status(it) == kind).count());
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<testsuite name="requirements" tests="{}" failures="{failures}" errors="{errors}">"#,
        findings.len()
    )?;
    for finding in findings {
        let message = text(&format!("{}{}", finding.outcome.name(), details(finding, findings)));
        let body = match status(finding) {
            Status::No => format!(r#"<failure message="{message}"/>"#),
            Status::Unknown => format!(r#"<error message="{message}"/>"#),
            _ => format!("<system-out>{message}</system-out>"),
        };
        writeln!(out, r#"  <testcase classname="requirements" name="{}">{body}</testcase>"#, text(&finding.name))?;
    }
    writeln!(out, "</testsuite>")
}
