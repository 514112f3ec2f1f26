//! Shows counterexamples on one page of HTML, which loads nothing. Its script only moves a cursor, so all is there without it.

mod rows;

use foldhash::{HashMap, HashSet};

use super::blame::Blame;
use super::rejection::{Explanation, Rejection, State, explain};
use super::{as_in_word, prose};
use crate::automaton::{Automaton, Counterexample, Part, Step};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt, printable, shielded};
use rows::Rows;

/// The cycle is unrolled up to a violation in a later round, unless that makes more steps than this.
const MOST_UNROLLED: usize = 2000;

/// Of each formula. The text of a part is cut short at so many characters, since that of the whole is shown.
const MOST_SUBFORMULAS: usize = 300;
const SUBFORMULA_WIDTH: usize = 160;

/// An operand with what the page calls it, such as `B`.
type Named<'a> = (&'a str, &'a Automaton);

/// One page of HTML that shows `counterexample` step by step, and needs no other file and no network.
///
/// It has a waveform of the propositions or a row of the symbols, and the run of the first of the operands that are `accepting`. For
/// each that is `rejecting` it has the states that it can be in, or the values of its subformulas, and marks the violation.
/// Each operand comes with what the page calls it, such as `B`.
///
/// # Errors
///
/// Those of [`explain`].
pub fn page(
    counterexample: &Counterexample,
    accepting: &[(&str, &Automaton)],
    rejecting: &[(&str, &Automaton)],
    budget: &Budget,
) -> Result<String, Error> {
    Ok(document("Counterexample", &section(counterexample, accepting, rejecting, budget)?))
}

/// `text` as it may stand in an element, or between the double quotes of an attribute.
pub(crate) fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A `sentence` that may have a subformula between backticks, escaped.
pub(crate) fn with_code(sentence: &str) -> String {
    match escaped(sentence).split('`').collect::<Vec<_>>()[..] {
        [before, part, after] => format!("{before}<code>{part}</code>{after}"),
        _ => escaped(sentence),
    }
}

/// The page around a `body`.
pub(crate) fn document(title: &str, body: &str) -> String {
    let (title, style, script) = (escaped(title), include_str!("page.css"), include_str!("page.js"));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<title>{title}</title>\n<style>\n{style}</style>\n\
         <h1>{title}</h1>\n{body}<script>\n{script}</script>\n</html>\n"
    )
}

/// The part of a page that shows one counterexample.
pub(crate) fn section(
    found: &Counterexample,
    accepting: &[Named],
    rejecting: &[Named],
    budget: &Budget,
) -> Result<String, Error> {
    let explained = |found| rejecting.iter().map(|(_, b)| explain(b, found, budget)).collect::<Result<Vec<_>, _>>();
    let mut why = explained(found)?;
    let beyond = violation(&why).unwrap_or(0).saturating_sub(found.prefix.len() + found.cycle.len());
    let mut unrolled = None;
    if (1..=MOST_UNROLLED).contains(&beyond) && !found.cycle.is_empty() {
        let more = found.cycle.iter().cycle().take(beyond.next_multiple_of(found.cycle.len()));
        why =
            explained(unrolled.insert(Counterexample {
                prefix: found.prefix.iter().chain(more).cloned().collect(),
                ..found.clone()
            }))?;
    }
    let found = unrolled.as_ref().unwrap_or(found);
    shielded(|| Ok(Section { found, accepting, rejecting, why }.write(&mut Meter::new(budget))?))
}

/// The step, from 1, by which each of the operands that were explained has shown its fault.
fn violation(why: &[Explanation]) -> Option<usize> {
    let step = |why: &Explanation| match why.rejection {
        _ if why.too_late.is_some() => why.too_late,
        Rejection::Dies { step, .. } | Rejection::Violated { step, .. } => Some(step),
        _ => None,
    };
    why.iter().map(step).collect::<Option<Vec<_>>>()?.into_iter().max().filter(|&step| step > 0)
}

struct Section<'a> {
    found: &'a Counterexample,
    accepting: &'a [Named<'a>],
    rejecting: &'a [Named<'a>],
    why: Vec<Explanation>,
}

impl Section<'_> {
    fn write(&self, meter: &mut Meter) -> Result<String, Halt> {
        let Section { found, accepting, rejecting, why } = self;
        let title = |&(name, operand): &Named| match operand.origin() {
            origin if origin == name => format!("<b>{}</b>", escaped(name)),
            origin => format!("<b>{}</b> ({})", escaped(name), escaped(origin)),
        };
        let mut text = String::new();
        for (place, named) in accepting.iter().enumerate() {
            let how = if place == 0 { found.describe() } else { ".".to_owned() };
            text += &format!("<p>{} accepts{}</p>\n", title(named), escaped(&how));
        }
        for (named, why) in rejecting.iter().zip(why) {
            text += &format!(
                "<p>{} rejects: {}</p>
",
                title(named),
                with_code(&why.describe(found))
            );
        }

        let steps = Vec::from_iter(found.prefix.iter().chain(&found.cycle));
        let mut rows = Rows::new(steps.len());
        if let Some((name, _)) = accepting.first().filter(|_| found.has_run) {
            let state = |step: &&Step| State { number: step.state, name: step.name.clone() }.to_string();
            rows.texts(&format!("{name} is in"), steps.iter().map(state), meter)?;
            if steps.iter().any(|step| !step.marks.is_empty()) {
                let marks =
                    |step: &&Step| if step.marks.is_empty() { String::new() } else { prose::numbers(&step.marks) };
                rows.texts(&format!("{name} sees marks"), steps.iter().map(marks), meter)?;
            }
        }
        for ((name, _), why) in rejecting.iter().zip(why).filter(|(_, why)| !why.states.is_empty()) {
            rows.texts(&format!("{name} can be in"), why.states.iter().map(|states| format!("{states:#}")), meter)?;
        }
        if steps.first().is_some_and(|step| step.letter.symbol().is_some()) {
            rows.texts("reads", steps.iter().map(|step| step.letter.to_string()), meter)?;
        }
        let [read, others] = self.propositions(&steps, meter)?;
        read.iter().try_for_each(|(name, wave)| rows.wave(name, 0, wave, meter))?;
        rejecting.iter().try_for_each(|named| self.subformulas(named, &mut rows, meter))?;
        if !others.is_empty() && !read.is_empty() {
            rows.heading("other propositions");
        }
        others.iter().try_for_each(|(name, wave)| rows.wave(name, 0, wave, meter))?;
        let meaning = if why.iter().all(|why| why.too_late.is_some()) { "too late" } else { "violation" };
        let table = rows.finish(found.prefix.len(), violation(why).map(|step| (step - 1, meaning)), meter)?;
        Ok(format!("<section class=\"lasso\" tabindex=\"0\">\n{text}{table}</section>\n"))
    }

    /// The propositions that the operands beside the first read, and the others. Each has its value at each step, and whether that
    /// matters. Those that matter somewhere come first.
    fn propositions<'s>(&self, steps: &[&'s Step], meter: &mut Meter) -> Result<[Vec<(&'s str, rows::Wave)>; 2], Halt> {
        let mut waves = Vec::from_iter(
            steps.iter().take(1).flat_map(|step| step.letter.propositions()).map(|(name, _)| (name, Vec::new())),
        );
        let places = HashMap::from_iter(waves.iter().enumerate().map(|(place, &(name, _))| (name, place)));
        for (row, step) in steps.iter().enumerate() {
            meter.tick(10 * waves.len())?;
            waves
                .iter_mut()
                .zip(step.letter.propositions())
                .for_each(|((_, wave), (_, value))| wave.push((value, false)));
            for name in self.why.iter().filter_map(|why| why.matters.get(row)).flatten() {
                places.get(name.as_str()).into_iter().for_each(|&place| waves[place].1[row].1 = true);
            }
        }
        waves.sort_by_cached_key(|(_, wave)| !wave.iter().any(|&(_, matters)| matters));
        let watching = self.accepting.iter().skip(1).chain(self.rejecting);
        let watched = HashSet::from_iter(watching.flat_map(|(_, operand)| operand.propositions()).map(String::as_str));
        Ok(<[_; 2]>::from(waves.into_iter().partition::<Vec<_>, _>(|(name, _)| watched.contains(name))))
    }

    /// Adds a row for each part of a formula, other than its propositions.
    fn subformulas(&self, (name, operand): &Named, rows: &mut Rows, meter: &mut Meter) -> Result<(), Halt> {
        if !operand.0.is_formula() {
            return Ok(());
        }
        let operand = &as_in_word(operand, self.found.word.cycle(), meter)?;
        let blame = Blame::new(operand, self.found, meter)?;
        let Some(values) = blame.values(meter)? else { return Ok(()) };
        let causes = HashSet::from_iter(values.causes(meter)?.into_iter().map(|(part, step)| (part, blame.row(step))));
        let mut outline = values.outline(meter)?;
        outline.retain(|it| matches!(values.formula.parsed.parts[it.part], Part::Unary(..) | Part::Binary(..)));
        if outline.len() > MOST_SUBFORMULAS {
            let causing = HashSet::from_iter(causes.iter().map(|&(part, _)| part));
            outline.retain(|it| causing.contains(&it.part));
            outline.truncate(MOST_SUBFORMULAS);
            rows.heading(&format!("subformulas of {name}: only the first {} that matter", outline.len()));
        } else if !outline.is_empty() {
            rows.heading(&format!("subformulas of {name}"));
        }
        for it in &outline {
            let wave = Vec::from_iter(
                (0..rows.steps).map(|step| (values.holds(it.part, step), causes.contains(&(it.part, step)))),
            );
            let text = it
                .text
                .char_indices()
                .nth(SUBFORMULA_WIDTH)
                .map_or(it.text.to_owned(), |(end, _)| format!("{}…", &it.text[..end]));
            rows.wave(&text, it.depth, &wave, meter)?;
        }
        Ok(())
    }
}
