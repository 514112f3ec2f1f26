//! `incl requirements`: a line for each of many requirements.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use incl::{Budget, Requirements};

use super::flags::{Method, Resources};
use crate::cli::input::{Loading, collisions, operand};
use crate::cli::process::{files, output, progress};
use crate::cli::render::findings;
use crate::cli::{Failure, Result, Status};

const EXAMPLES: &str = "\
--timeout applies to the reading, and then to each requirement. The exit status
is 1 for a conflict or a failure, else 3 if anything is unknown, and else 0.

Examples:
  incl requirements spec.ltl
  incl requirements --model system.hoa --assume 'ltl:GF scheduled' spec.ltl
  incl requirements --model system.hoa --html report.html --junit report.xml smv:@spec.txt";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Formulas, automata and files of them; each formula or automaton of a file is a requirement
    #[arg(required = true)]
    operands: Vec<PathBuf>,
    /// Check each requirement against this system [default: against each other]
    #[arg(long, value_name = "M")]
    model: Option<PathBuf>,
    /// Count only the words that F accepts, such as the fair ones; may be repeated
    #[arg(long, value_name = "F")]
    assume: Vec<PathBuf>,
    /// Do not look for requirements that hold vacuously, which takes a check for each proposition in them
    #[arg(long, requires = "model")]
    no_vacuity: bool,
    /// Print one JSON line for each requirement instead of text
    #[arg(long)]
    json: bool,
    /// Also write a report in JUnit's XML to this file
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Also write a page with every finding and counterexample to this file
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Print nothing on standard output: the exit status is the answer
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    method: Method,
}

pub fn run(args: &Args) -> Result<Status> {
    let paths = Vec::from_iter(args.model.iter().chain(&args.assume).chain(&args.operands).cloned());
    let outputs = || args.junit.iter().chain(&args.html);
    collisions::refuse(outputs(), &paths)?;
    operand::refuse_second_standard_input(&paths)?;
    let is_shown = !args.quiet || outputs().next().is_some();
    let pattern = args.resources.start_untimed(args.method.options_for(is_shown)?);
    let (premises, operands) = paths.split_at(paths.len() - args.operands.len());
    let (reading, loading) = (&mut pattern.next(), if args.method.union { Loading::All } else { Loading::One });
    // The process is about to end, which frees them faster.
    let (premises, operands) = (loading.load_all(premises, reading)?.leak(), Loading::All.load_all(operands, reading)?);
    let (model, assumptions) = premises.split_at(args.model.iter().len());
    let members = Vec::from_iter(operands.iter().flat_map(|operand| &operand.members));

    let done = Arc::new(AtomicUsize::new(0));
    if !args.quiet {
        let (done, count) = (Arc::clone(&done), members.len());
        progress::show(&pattern.budget, move |_| format!("{} of {count} requirements", done.load(Relaxed)));
    }
    let mut requirements = Requirements::new(&members).each_within(pattern.timeout).counting(&done);
    requirements = requirements
        .seeking_vacuity(!args.no_vacuity)
        .of_model(&Vec::from_iter(model.iter().flat_map(|model| &model.members)));
    for assumption in assumptions {
        requirements = requirements.assuming_any(&Vec::from_iter(&assumption.members));
    }
    let found = requirements.check(&pattern.options, &pattern.budget)?;

    if let Some(path) = &args.junit {
        // After an interruption, the report still says what is known.
        files::write(path, &Budget::new(), &|out| findings::write_junit(out, &found))?;
    }
    if let Some(path) = &args.html {
        let page = incl::report(&found, &pattern.budget)?;
        files::write(path, &Budget::new(), &|out| out.write_all(page.as_bytes()))?;
    }
    let write = if args.json { findings::write_json } else { findings::write_text };
    let is_printed = !args.quiet && !outputs().any(|path| files::is_standard_output(path));
    match if is_printed { output::print_with(|out| write(out, &found)) } else { Ok(()) } {
        // A reader that has seen enough does not change the answer.
        Ok(()) | Err(Failure::ClosedPipe) => Ok(found.iter().map(findings::status).fold(Status::Yes, Status::or_worse)),
        Err(failure) => Err(failure),
    }
}
