//! `incl completions` and `incl man`: what is generated from the definition of the arguments.

use std::io::{self, Write};
use std::path::PathBuf;

use clap_complete::{Generator, Shell};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::cli::process::{files, interruptible_budget, output};
use crate::cli::{Result, Status};

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  mkdir -p ~/.local/share/bash-completion/completions ~/.config/fish/completions
  incl completions bash > ~/.local/share/bash-completion/completions/incl
  incl completions fish > ~/.config/fish/completions/incl.fish";

const MAN_EXAMPLES: &str = "\
Examples:
  incl man | man -l -
  incl man --out-dir ~/.local/share/man/man1";

#[derive(Debug, clap::Args)]
#[command(after_help = COMPLETIONS_EXAMPLES)]
pub struct CompletionsArgs {
    /// The shell
    shell: Shell,
}

#[derive(Debug, clap::Args)]
#[command(after_help = MAN_EXAMPLES)]
pub struct ManArgs {
    /// Write incl.1 and a page for each command into this directory
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
}

fn built(definition: clap::Command) -> clap::Command {
    let mut command = definition.bin_name("incl").disable_help_subcommand(true);
    command.build();
    command
}

pub fn completions(args: &CompletionsArgs, definition: clap::Command) -> Result<Status> {
    // Some generators panic if a write fails, so they write to memory.
    let mut script = Vec::new();
    args.shell.generate(&built(definition), &mut script);
    output::print_with(|out| out.write_all(&script))?;
    Ok(Status::Yes)
}

pub fn man(args: &ManArgs, definition: clap::Command) -> Result<Status> {
    let command = built(definition);
    let Some(folder) = &args.out_dir else {
        return output::print_with(|out| page(&command, out)).map(|()| Status::Yes);
    };
    let budget = interruptible_budget();
    files::create_folder(folder)?;
    for command in std::iter::once(&command).chain(command.get_subcommands()) {
        let name = Man::new(command.clone()).get_filename();
        files::write(&folder.join(name), &budget, &|out| page(command, out))?;
    }
    Ok(Status::Yes)
}

/// The generated page, and then the text after the help with its lines kept and its titles as sections.
fn page(command: &clap::Command, out: &mut dyn Write) -> io::Result<()> {
    Man::new(command.clone().after_help(None::<&str>))
        .source(concat!("incl ", env!("CARGO_PKG_VERSION")))
        .render(out)?;
    let mut roff = Roff::new();
    for paragraph in command.get_after_help().map(ToString::to_string).unwrap_or_default().split("\n\n") {
        let (title, body) = paragraph.split_once(":\n").unwrap_or(("Notes", paragraph));
        roff.control("SH", [title.to_uppercase().as_str()]).control("nf", []);
        for line in body.lines() {
            roff.text([roman(line.strip_prefix("  ").unwrap_or(line))]);
        }
        roff.control("fi", []);
    }
    roff.to_writer(out)
}
