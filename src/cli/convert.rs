//! `incl convert`: from any format to HOA or `.ba`.

use std::collections::HashMap;
use std::fs;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use incl::{Automaton, Budget, Format, Syntax};

use super::flags::Resources;
use super::original::Reading;
use super::outcome::{Failure, Status};
use super::timeline::Timeline;
use super::{files, input};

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
    /// Write each result into this directory, under the name of its input with the new extension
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
    let (automata, _) = input::load_all(&args.files, Reading::Plain, &args.resources, &budget, &mut Timeline::start())?;
    let automata = ManuallyDrop::new(automata);
    let (format, extension) = match (args.to, automata[0].syntax()) {
        (Some(FormatName::Ba), _) | (None, Some(Syntax::Hoa)) => (Format::Ba, "ba"),
        _ => (Format::Hoa, "hoa"),
    };
    let converted = ManuallyDrop::new(incl::convert(&automata.iter().collect::<Vec<_>>(), format, &budget)?);
    match &args.out_dir {
        Some(folder) => write_each(&converted, &args.files, folder, extension, &budget)?,
        None if format == Format::Ba && converted.len() > 1 => {
            return Err(Failure::usage("a .ba file holds one automaton, so several need --out-dir"));
        }
        None => {
            files::spare_inputs(&args.output, &args.files)?;
            files::write(&args.output, &budget, |out| converted.iter().try_for_each(|one| one.write(&mut *out)))?;
        }
    }
    Ok(Status::Yes)
}

fn write_each(
    automata: &[Automaton],
    inputs: &[PathBuf],
    folder: &Path,
    extension: &str,
    budget: &Budget,
) -> Result<(), Failure> {
    let targets: Vec<PathBuf> = inputs.iter().map(|input| folder.join(renamed(input, extension))).collect();
    let mut sources = HashMap::new();
    for (target, input) in targets.iter().zip(inputs) {
        if let Some(other) = sources.insert(target, input) {
            let [other, input, target] = [other, input, target].map(|path| path.display());
            return Err(Failure::usage(format_args!("{other} and {input} would both become {target}")));
        }
        files::spare_inputs(target, inputs)?;
    }
    fs::create_dir_all(folder).map_err(|error| Failure::of_file(folder, "create", &error))?;
    targets
        .iter()
        .zip(automata)
        .try_for_each(|(target, automaton)| files::write(target, budget, |out| automaton.write(out)))
}

/// The name of `input` with `extension` in place of its own, and without `.gz`.
fn renamed(input: &Path, extension: &str) -> PathBuf {
    if input::formula(input).is_some() {
        return Path::new("formula").with_extension(extension);
    }
    let name = Path::new(input.file_name().filter(|_| !input::is_standard_input(input)).unwrap_or("stdin".as_ref()));
    let plain = if name.extension().is_some_and(|found| found == "gz") { name.with_extension("") } else { name.into() };
    plain.with_extension(extension)
}
