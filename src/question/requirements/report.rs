//! What was found of a set of requirements, in words and as a page.

use super::{Finding, Outcome};
use crate::base::budget::Budget;
use crate::base::error::{Error, printable};
use crate::explain::State;
use crate::explain::page::{document, escaped, section, with_code};

impl Finding {
    /// What follows the name of its outcome, such as ` from next`. `all` are the findings of its call. It has no control characters.
    pub fn details(&self, all: &[Finding]) -> String {
        let Some(found) = &self.counterexample else { return self.remarks(all) };
        printable(&format!(" on {}", found.word)) + &self.remarks(all)
    }

    /// The same without the word.
    fn remarks(&self, all: &[Finding]) -> String {
        let others = Vec::from_iter(self.others.iter().map(|&other| &*all[other].name)).join(", ");
        let mut text = match (self.outcome, &self.subformula) {
            (_, Some(subformula)) => format!(": it holds, but `{subformula}` could be anything"),
            (Outcome::Conflicts, _) if others.is_empty() => " with itself".to_owned(),
            (Outcome::Conflicts, _) => format!(" with {others}"),
            (Outcome::Follows, _) => format!(" from {others}"),
            _ => String::new(),
        };
        let stop = self.counterexample.iter().filter(|found| found.stutters).map(|found| &found.cycle[0]);
        text.extend(
            stop.map(|step| format!(", which stops in {}", State { number: step.state, name: step.name.clone() })),
        );
        text.extend(self.too_late.map(|step| match step {
            0 => ", as it would on any word".to_owned(),
            _ => format!(", too late after step {step}"),
        }));
        text.extend(
            (self.is_shortest == Some(false)).then_some(" (perhaps not the shortest: the budget ran out first)"),
        );
        text.extend(self.reason.map(|reason| match self.outcome {
            Outcome::Unknown => format!(": {reason}"),
            Outcome::Fails => String::new(),
            Outcome::Holds => format!(" (perhaps vacuously: {reason})"),
            Outcome::Vacuous => format!(" (perhaps more: {reason})"),
            _ => format!(" (perhaps fewer: {reason})"),
        }));
        printable(&text)
    }
}

/// One page of HTML with a line for each of the `findings` of a call, and each counterexample as [`page`](crate::page) shows it.
/// If `budget` runs out, the counterexamples that are left are given as words.
///
/// # Errors
///
/// Only [`Error::Internal`].
pub fn report(findings: &[Finding], budget: &Budget) -> Result<String, Error> {
    let (mut list, mut lassos) = (String::new(), String::new());
    for (place, finding) in findings.iter().enumerate() {
        let (mut name, outcome) = (escaped(&finding.name), finding.outcome.name());
        let text = finding.requirement.0.formula_text().map(|text| format!("<code>{}</code>", escaped(text.trim())));
        let text = text.unwrap_or_default();
        if let Some(found) = &finding.counterexample {
            let model = Vec::from_iter(finding.model.iter().map(|model| ("The model", model)));
            let shown = match section(found, &model, &[(&finding.name, &finding.requirement)], budget) {
                Err(Error::Stopped(reason)) => {
                    format!("<p>Not drawn ({reason}): <code>{}</code></p>\n", escaped(&found.word.to_string()))
                }
                shown => shown?,
            };
            lassos += &format!("<h2 id=\"r{place}\">{name} fails</h2>\n<p>{text}</p>\n{shown}");
            name = format!("<a href=\"#r{place}\">{name}</a>");
        }
        let (class, sign) = match finding.outcome {
            Outcome::Fails | Outcome::Conflicts => (" class=\"wrong\"", '✗'),
            Outcome::Holds | Outcome::Independent => ("", '✓'),
            _ => ("", '?'),
        };
        let remarks = finding.remarks(findings);
        let remarks = with_code(remarks.trim_start_matches([':', ',', ' ']));
        let gap = if remarks.is_empty() || text.is_empty() { "" } else { "<br>" };
        list += &format!("<li><b>{name}</b><span{class}>{sign} {outcome}</span><div>{text}{gap}{remarks}</div></li>\n");
    }
    Ok(document("Requirements", &format!("<ul>\n{list}</ul>\n{lassos}")))
}
