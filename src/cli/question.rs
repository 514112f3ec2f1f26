//! What `check`, `equiv`, `disjoint`, `empty` and `universal` share: their options, and the way from operands to an answer.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use incl::{Automaton, Budget, Options};

use super::answer::{self, Answer};
use super::evidence::Evidence;
use super::explain::{Debugging, Side};
use super::flags::{Method, Reporting, Resources};
use super::input::{self, Members};
use super::original::{Original, Reading};
use super::outcome::{Failure, Status};
use super::posed::{Cast, Kind, Posed};
use super::stream;
use super::timeline::Timeline;

/// The options of every question.
#[derive(Debug, clap::Args)]
pub struct Asking {
    /// Ask only about the words that F accepts, such as the fair ones; may be repeated
    #[arg(long, value_name = "F")]
    assume: Vec<PathBuf>,
    #[command(flatten)]
    several: Several,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    debugging: Debugging,
    #[command(flatten)]
    evidence: Evidence,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    method: Method,
}

// What a file with several automata stands for.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Files with several automata (FILE#NAME and FILE#3 are one of them)")]
struct Several {
    /// Ask about each automaton of the first file, and print a line for each
    #[arg(long, conflicts_with_all = ["explain", "dot", "lasso_hoa"])]
    each: bool,
    /// Ask about the n-th automata of two files together, and print a line for each pair
    #[arg(long, conflicts_with_all = ["each", "explain", "dot", "lasso_hoa"])]
    zip: bool,
    /// Take a file for the union of its automata
    #[arg(long = "union", id = "as_union")]
    union: bool,
}

/// The option of the questions that have a right side.
#[derive(Debug, Default, clap::Args)]
pub struct Hiding {
    /// Propositions that are B's own: it accepts a word if it does so for some values of them
    #[arg(long, value_name = "P,Q", value_delimiter = ',')]
    hide: Vec<String>,
}

impl Hiding {
    /// The operands on the right with the propositions hidden, unless there are none to hide.
    fn apply(&self, right: &[&[Automaton]], budget: &Budget) -> Result<Option<Vec<Vec<Automaton>>>, Failure> {
        if self.hide.is_empty() {
            return Ok(None);
        }
        let is_known = |name: &&String| right.iter().copied().flatten().any(|b| b.propositions().contains(name));
        if let Some(name) = self.hide.iter().find(|name| !is_known(name)) {
            return Err(Failure::usage(format_args!(
                "cannot hide {name:?}: nothing on the right has this proposition"
            )));
        }
        let names = Vec::from_iter(self.hide.iter().map(String::as_str));
        let hidden = |members: &&[Automaton]| members.iter().map(|b| b.clone().hiding(&names, budget)).collect();
        Ok(Some(right.iter().map(hidden).collect::<Result<_, _>>()?))
    }

    /// Like `apply`, in place.
    fn replace(&self, right: &mut [Vec<Automaton>], budget: &Budget) -> Result<(), Failure> {
        let hidden = self.apply(&slices(right), budget)?;
        right.iter_mut().zip(hidden.into_iter().flatten()).for_each(|(own, hidden)| *own = hidden);
        Ok(())
    }
}

fn slices(operands: &[Vec<Automaton>]) -> Vec<&[Automaton]> {
    operands.iter().map(Vec::as_slice).collect()
}

/// Asks the question about `operands`, in the order of the usage, and prints the answer.
pub fn run(kind: Kind, operands: &[PathBuf], hiding: &Hiding, asking: &Asking) -> Result<Status, Failure> {
    let Asking { assume, several, reporting, debugging, evidence, resources, method } = asking;
    let options = evidence.options(method.options(resources)?);
    if options.certificate && (several.each || several.zip || several.union) {
        let cause = "since the checker reads only files with one automaton";
        return Err(Failure::usage(format_args!("there is no certificate with --each, --zip or --union, {cause}")));
    }
    let paths = [operands, assume].concat();
    if several.each || several.zip {
        return run_stream(kind, &paths, hiding, asking, &options);
    }
    debugging.spare_inputs(&paths)?;
    evidence.spare_inputs(&paths)?;
    let budget = resources.start(reporting.quiet);
    answer::give(reporting, &budget, |timeline| {
        let (loaded, originals) = asking.load(&paths, evidence.reading(), &budget, timeline)?;
        // The process is about to end, which frees them faster.
        let (operands, assumptions) = loaded.leak().split_at_mut(operands.len());
        hiding.replace(&mut operands[kind.first_b()..], &budget)?;
        let posed = Posed::new(kind, &slices(operands), assumptions)?;
        let (mut answer, Cast { runner, rejecting }) = posed.decide(&options, &budget, timeline)?;
        evidence.back(&mut answer, &originals, &budget, timeline)?;
        let side = |place| Side { role: posed.role(place), automaton: posed.automata[place] };
        let right = Vec::from_iter(rejecting.into_iter().map(side));
        let watching = match right.is_empty() {
            true => Vec::from_iter((posed.left..posed.automata.len()).map(side)),
            false => right.clone(),
        };
        let (found, sides) = (answer.counterexample.as_ref(), (runner.map(side), &right[..]));
        answer.accounts = debugging.examine(found, sides, watching, reporting.form(), &budget)?;
        Ok(asking.with_notes(answer, &posed, &budget))
    })
}

impl Asking {
    /// The members of each operand, and what they were read from unless they are unions.
    fn load(
        &self,
        paths: &[PathBuf],
        reading: Reading,
        budget: &Budget,
        timeline: &mut Timeline,
    ) -> Result<(Vec<Vec<Automaton>>, Vec<Original>), Failure> {
        if self.several.union {
            return Ok((input::load_members(paths, budget, timeline)?, Vec::new()));
        }
        let (automata, originals) = input::load_all(paths, reading, &self.resources, budget, timeline)?;
        Ok((automata.into_iter().map(|own| vec![own]).collect(), originals))
    }

    fn with_notes(&self, mut answer: Answer, posed: &Posed, budget: &Budget) -> Answer {
        if self.reporting.takes_notes() {
            answer.notes = posed.notes(&answer, budget).iter().map(ToString::to_string).collect();
        }
        answer
    }
}

/// `--each` or `--zip`. The assumptions are the last of `paths`.
fn run_stream(
    kind: Kind,
    paths: &[PathBuf],
    hiding: &Hiding,
    asking: &Asking,
    options: &Options,
) -> Result<Status, Failure> {
    let Asking { assume, several, reporting, resources, .. } = asking;
    let (count, streamed) = (paths.len() - assume.len(), 1 + usize::from(several.zip));
    if several.zip && count != 2 {
        return Err(Failure::usage(format_args!("--zip takes two files, but this question has {count}")));
    }
    input::refuse_second_standard_input(paths)?;
    let budget = resources.start_untimed();
    let preparation = resources.timed(&budget);
    let (mut fixed, _) = asking.load(&paths[streamed..], Reading::Plain, &preparation, &mut Timeline::start())?;
    let assumptions = fixed.split_off(count - streamed);
    let is_right_fixed = streamed <= kind.first_b();
    if is_right_fixed {
        hiding.replace(&mut fixed, &preparation)?;
    }
    let ask = |own: &Vec<Automaton>, threads, budget: &Budget, timeline: &mut Timeline| {
        let mut operands = Vec::from_iter(own.chunks(1).chain(slices(&fixed)));
        let hidden = if is_right_fixed { None } else { hiding.apply(&operands[kind.first_b()..], budget)? };
        operands[kind.first_b()..].iter_mut().zip(hidden.iter().flatten()).for_each(|(own, hidden)| *own = hidden);
        let (posed, mut options) = (Posed::new(kind, &operands, &assumptions)?, options.clone());
        options.threads = NonZeroUsize::new(threads);
        Ok(asking.with_notes(posed.decide(&options, budget, timeline)?.0, &posed, budget))
    };
    let reading = stream::reading_budget(resources, &budget);
    let sources = paths[..streamed].iter().map(|path| (input::name(path), input::members(path, &reading)));
    stream::answer_all(in_step(sources.collect()), &ask, reporting, resources, &budget)
}

/// The n-th automata of all `sources`, each of which comes with its name. It is an error if one ends before another.
fn in_step(mut sources: Vec<(String, Members)>) -> impl Iterator<Item = Result<Vec<Automaton>, Failure>> {
    let (mut count, mut was_faulty) = (0, vec![false; sources.len()]);
    std::iter::from_fn(move || {
        let row = Vec::from_iter(sources.iter_mut().map(|(_, members)| members.next()));
        let Some(ended) = row.iter().position(Option::is_none) else {
            count += 1;
            was_faulty = row.iter().map(|own| matches!(own, Some(Err(_)))).collect();
            return (!row.is_empty()).then(|| row.into_iter().flatten().collect());
        };
        let names = Vec::from_iter(sources.drain(..).map(|(name, _)| name));
        // The length of a file that ended with a fault is not known, and that fault has been told.
        let longer = row.iter().position(Option::is_some).filter(|_| !was_faulty[ended])?;
        let held = if count == 1 { "1 automaton".to_owned() } else { format!("{count} automata") };
        Some(Err(Failure::usage(format_args!("{} ends after {held}, but {} goes on", names[ended], names[longer]))))
    })
}
