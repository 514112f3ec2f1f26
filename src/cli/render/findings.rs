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
        writeln!(out, "{name:width$}  {outcome}{}", finding.details(findings))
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
            too_late if Some: finding.too_late,
            shortest if Some: finding.is_shortest,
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
        let message = text(&format!("{}{}", finding.outcome.name(), finding.details(findings)));
        let body = match status(finding) {
            Status::No => format!(r#"<failure message="{message}"/>"#),
            Status::Unknown => format!(r#"<error message="{message}"/>"#),
            _ => format!("<system-out>{message}</system-out>"),
        };
        writeln!(out, r#"  <testcase classname="requirements" name="{}">{body}</testcase>"#, text(&finding.name))?;
    }
    writeln!(out, "</testsuite>")
}
