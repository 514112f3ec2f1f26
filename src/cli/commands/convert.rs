//! `incl convert`: from any format to HOA or `.ba`.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::thread;

use incl::{Automaton, Budget, Format, Options, Reason, Syntax};

use super::flags::{Destination, Resources};
use crate::cli::input::operand::{self, Source};
use crate::cli::input::{Loaded, Loading, collisions};
use crate::cli::process::{files, waiting};
use crate::cli::{Failure, Result, Status};

/// So many states and edges take some milliseconds to prepare for writing.
const LARGE: usize = 1 << 15;

const EXAMPLES: &str = "\
Convert the files of one check in one call: each call chooses its own alphabet.

Examples:
  incl convert program.ba > program.hoa
  incl convert --out-dir hoa A.ba B.ba
  incl convert --out-dir ba A.hoa B.hoa";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The automata, all over symbols or all over propositions; `-` is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The format to write [default: .ba for HOA, and HOA for all others]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    /// Write each result into this directory, under the name of its input, its position if that has several, and the new extension
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    out_dir: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: &Args) -> Result<Status> {
    let Args { files: inputs, destination: Destination { output, quiet }, .. } = args;
    collisions::refuse([output], inputs)?;
    let mut job = args.resources.start(Options::default(), *quiet);
    // The process is about to end, which frees them faster.
    let (loaded, budget) = (Loading::All.load_all(inputs, &mut job)?.leak(), &job.budget);
    let automata = Vec::from_iter(loaded.iter().flat_map(|operand| &operand.members));
    let format = args.to.unwrap_or(if automata[0].syntax() == Some(Syntax::Hoa) { Format::Ba } else { Format::Hoa });
    let converted: &'static [Automaton] = incl::convert(&automata, format, budget)?.leak();
    if let Some(folder) = &args.out_dir {
        let targets = targets(inputs, loaded, folder, if format == Format::Ba { "ba" } else { "hoa" })?;
        files::create_folder(folder)?;
        collisions::refuse(&targets, inputs)?;
        for (target, automaton) in targets.iter().zip(converted) {
            files::write(target, budget, &|out| write(automaton, out, budget))?;
        }
    } else if format == Format::Ba && converted.len() > 1 {
        return Err(Failure::usage("a .ba file holds one automaton, so several need --out-dir"));
    } else {
        files::write(output, budget, &|out| converted.iter().try_for_each(|automaton| write(automaton, out, budget)))?;
    }
    Ok(Status::Yes)
}

/// The file in `folder` for each automaton that was `loaded` from `inputs`.
fn targets(inputs: &[PathBuf], loaded: &[Loaded], folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let (mut targets, mut sources) = (Vec::new(), HashMap::new());
    for (input, Loaded { members, .. }) in inputs.iter().zip(loaded) {
        for position in 1..=members.len() {
            let target = folder.join(renamed(input, (members.len() > 1).then_some(position), extension));
            if let Some(other) = sources.insert(target.clone(), input) {
                let [other, input, target] = [other, input, &target].map(|path| path.display());
                return Err(Failure::usage(format_args!("{other} and {input} would both become {target}")));
            }
            targets.push(target);
        }
    }
    Ok(targets)
}

/// The writer of `.ba` names all states before its first line, and takes no budget. So for many states it gets a thread, and the
/// wait for that line ends with the budget.
pub(super) fn write(automaton: &'static Automaton, out: &mut dyn Write, budget: &Budget) -> io::Result<()> {
    if automaton.format() == Format::Hoa || automaton.state_count() + automaton.edge_count() < LARGE {
        return automaton.write(out);
    }
    let stopped = |reason: Option<Reason>| io::Error::other(incl::Error::Stopped(reason.unwrap_or(Reason::Memory)));
    let (text, sink) = io::pipe()?;
    let writer = thread::Builder::new().spawn(move || automaton.write(sink)).map_err(|_| stopped(None))?;
    let mut text = BufReader::new(text);
    let started = waiting::wait_for(budget, move || Ok(text.fill_buf().map(drop).map(|()| text)));
    io::copy(&mut started.map_err(|failure| stopped(failure.reason()))??, out)?;
    writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// The name of `input` with `extension` in place of its own, and without `.gz`. What tells the automata of a file apart is added.
fn renamed(input: &Path, position: Option<usize>, extension: &str) -> PathBuf {
    if operand::formula(input, Path::new("")).is_some() {
        return Path::new("formula").with_extension(extension);
    }
    let Source { file, choice, .. } = Source::of(input);
    let name = Path::new(file.file_name().filter(|_| !operand::is_standard_input(&file)).unwrap_or("stdin".as_ref()));
    let plain = if name.extension().is_some_and(|found| found == "gz") { name.with_extension("") } else { name.into() };
    let mut name = plain.with_extension("").into_os_string();
    if let Some(part) = choice.or(position.map(|position| position.to_string())) {
        name.push(format!("-{}", part.replace(|c: char| !c.is_alphanumeric(), "_")));
    }
    name.push(format!(".{extension}"));
    name.into()
}
