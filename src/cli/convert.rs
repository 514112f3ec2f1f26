//! `incl convert`: from any format to HOA or `.ba`.

use std::collections::HashMap;
use std::fs;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use incl::{Automaton, Budget, Format, Syntax};

use super::flags::Resources;
use super::outcome::{Failure, Status};
use super::timeline::Timeline;
use super::{choice, files, input, spelled};

/// So many states and edges take some milliseconds to prepare for writing.
const LARGE: usize = 1 << 15;

const EXAMPLES: &str = "\
Convert the files of one check in one call: each call chooses its own alphabet.

Examples:
  incl convert program.ba > program.hoa
  incl convert --out-dir hoa A.ba B.ba
  incl convert --out-dir ba A.hoa B.hoa";

#[derive(Debug, Clone, Copy, ValueEnum)]
enum FormatName {
    Hoa,
    Ba,
}

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The automata, all over symbols or all over propositions; `-` is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The format to write [default: .ba for HOA, and HOA for all others]
    #[arg(long, value_name = "FORMAT")]
    to: Option<FormatName>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// Write each result into this directory, under the name of its input, its position if that has several, and the new extension
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    out_dir: Option<PathBuf>,
    /// Show no progress line
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let budget = args.resources.start(args.quiet);
    let loaded = ManuallyDrop::new(input::load_members(&args.files, &budget, &mut Timeline::start())?);
    let automata = Vec::from_iter(loaded.iter().flatten());
    let (format, extension) = match (args.to, automata[0].syntax()) {
        (Some(FormatName::Ba), _) | (None, Some(Syntax::Hoa)) => (Format::Ba, "ba"),
        _ => (Format::Hoa, "hoa"),
    };
    // The process is about to end, which frees them faster.
    let converted: &'static [Automaton] = incl::convert(&automata, format, &budget)?.leak();
    match &args.out_dir {
        Some(folder) => {
            let sources = args.files.iter().zip(loaded.iter());
            let named = sources.flat_map(|(input, members)| {
                let position = move |place: usize| (members.len() > 1).then_some(place + 1);
                (0..members.len()).map(move |place| (input, folder.join(renamed(input, position(place), extension))))
            });
            write_each(converted, &Vec::from_iter(named), &args.files, folder, &budget)?
        }
        None if format == Format::Ba && converted.len() > 1 => {
            return Err(Failure::usage("a .ba file holds one automaton, so several need --out-dir"));
        }
        None => {
            files::spare_inputs(&args.output, &args.files)?;
            files::write(&args.output, &budget, |out| converted.iter().try_for_each(|one| write(one, out, &budget)))?;
        }
    }
    Ok(Status::Yes)
}

/// `targets` has the input and the output of each of `automata`.
fn write_each(
    automata: &'static [Automaton],
    targets: &[(&PathBuf, PathBuf)],
    inputs: &[PathBuf],
    folder: &Path,
    budget: &Budget,
) -> Result<(), Failure> {
    let mut sources = HashMap::new();
    for (input, target) in targets {
        if let Some(other) = sources.insert(target, input) {
            let [other, input, target] = [*other, *input, target].map(|path| path.display());
            return Err(Failure::usage(format_args!("{other} and {input} would both become {target}")));
        }
    }
    files::spare_inputs_from_all(targets.iter().map(|(_, target)| target.clone()), inputs)?;
    fs::create_dir_all(folder).map_err(|error| Failure::of_file(folder, "create", &error))?;
    let mut outputs = targets.iter().zip(automata);
    outputs.try_for_each(|((_, target), automaton)| files::write(target, budget, |out| write(automaton, out, budget)))
}

/// The writer of `.ba` names all states before its first line, and takes no budget. So for many states it is watched.
fn write(automaton: &'static Automaton, out: &mut dyn Write, budget: &Budget) -> io::Result<()> {
    if automaton.state_count() + automaton.edge_count() < LARGE {
        return automaton.write(out);
    }
    spelled::relay(budget, out, |out| automaton.write(out))
}

/// The name of `input` with `extension` in place of its own, and without `.gz`. What tells the automata of a file apart is added.
fn renamed(input: &Path, position: Option<usize>, extension: &str) -> PathBuf {
    if input::formula(input).is_some() {
        return Path::new("formula").with_extension(extension);
    }
    let (file, chosen) = choice::split(input).map_or((input.to_owned(), None), |(file, chosen)| (file, Some(chosen)));
    let name = Path::new(file.file_name().filter(|_| !input::is_standard_input(&file)).unwrap_or("stdin".as_ref()));
    let plain = if name.extension().is_some_and(|found| found == "gz") { name.with_extension("") } else { name.into() };
    let mut name = plain.with_extension("").into_os_string();
    if let Some(part) = chosen.or(position.map(|position| position.to_string())) {
        name.push(format!("-{}", part.replace(|c: char| !c.is_alphanumeric(), "_")));
    }
    name.push(format!(".{extension}"));
    name.into()
}
