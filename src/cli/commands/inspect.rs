//! `incl inspect`: size, acceptance, SCC classes and blocks.

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use incl::{AlphabetKind, Automaton, Block, Inspection, Scc, SccClass, printable};
use serde::Serialize;

use super::flags::{Partition, Resources};
use crate::cli::input::Loading;
use crate::cli::process::{gathered::Gathered, output};
use crate::cli::render::json::{self, Each, Shown, object};
use crate::cli::render::run;
use crate::cli::{Job, Result, Status, report};

const EXAMPLES: &str = "\
Examples:
  incl inspect B.hoa
  incl inspect --no-merge --nac rank B.hoa
  incl inspect --json B.hoa | jq .elevator";

/// The most states of an SCC, or SCCs of a block, that the text lists. JSON has all.
const LISTED: usize = 12;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The automaton, or a file with several; `-` is standard input
    #[arg(value_name = "B")]
    b: PathBuf,
    /// Print one JSON object instead of text
    #[arg(long)]
    json: bool,
    /// Show no progress line
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    partition: Partition,
}

pub fn run(args: &Args) -> Result<Status> {
    match describe(args) {
        Ok(text) => text.print().map(|()| Status::Yes),
        Err(failure) if args.json && failure.reason().is_some() => {
            let line = object! { verdict: "unknown", reason: Shown(&failure) };
            output::print_with(|out| json::write_line(out, &line)).map(|()| report(&failure))
        }
        Err(failure) => Err(failure),
    }
}

fn describe(args: &Args) -> Result<Gathered> {
    let (mut job, as_json) = (args.resources.start(args.partition.options(), args.quiet), args.json);
    let members = Loading::All.load_only(&args.b, &mut job)?;
    job.punctually(move |Job { options, ref budget, .. }| {
        // The process is about to end, which frees the last result faster.
        let (mut text, mut last) = (Gathered::default(), ManuallyDrop::new(None));
        for (place, given) in members.iter().enumerate() {
            // The sizes that are shown must be those of the automaton that is classified.
            let reduced = (!given.is_nondeterministic()).then(|| incl::reduce(given, budget)).transpose()?;
            let automaton = reduced.as_ref().unwrap_or(given);
            let found = last.insert(incl::inspect(automaton, &options, budget)?);
            text = text.with(budget, |out| match as_json {
                true => json::write_line(out, &in_json(automaton, found)),
                false if members.len() == 1 => write_text(out, automaton, found),
                false => write_heading(out, place, given).and_then(|()| write_text(out, automaton, found)),
            })?;
        }
        Ok(text)
    })
}

/// What sets apart the automata of a file with several.
fn write_heading(out: &mut dyn Write, place: usize, automaton: &Automaton) -> io::Result<()> {
    let name = automaton.name().map(|name| format!(" ({})", printable(name))).unwrap_or_default();
    writeln!(out, "{}automaton: {}{name}", if place == 0 { "" } else { "\n" }, place + 1)
}

fn write_text(out: &mut dyn Write, automaton: &Automaton, found: &Inspection) -> io::Result<()> {
    let answer = |yes| if yes { "yes" } else { "no" };
    writeln!(out, "states: {}", automaton.state_count())?;
    writeln!(out, "initial states: {}", found.initial_states)?;
    writeln!(out, "edges: {}", automaton.edge_count())?;
    match automaton.alphabet_kind() {
        AlphabetKind::Symbols => writeln!(out, "symbols: {}", automaton.symbols().len())?,
        _ => writeln!(out, "propositions: {}", automaton.propositions().len())?,
    }
    writeln!(out, "letter classes: {}", found.letter_classes.map_or("too many to list".into(), |n| n.to_string()))?;
    let name = found.acceptance_name.as_ref().map(|name| format!(" ({name})")).unwrap_or_default();
    writeln!(out, "acceptance: {}{name}", found.acceptance)?;
    writeln!(out, "deterministic: {}", answer(found.is_deterministic))?;
    found
        .buchi_states
        .iter()
        .try_for_each(|count| writeln!(out, "states of the Büchi form, described below: {count}"))?;
    writeln!(out, "semi-deterministic: {}", answer(found.is_semi_deterministic))?;
    writeln!(out, "elevator: {}", answer(found.is_elevator))?;
    writeln!(out, "SCCs: {}", found.sccs.len())?;
    for (index, Scc { class, states, .. }) in found.sccs.iter().enumerate() {
        let names = states.iter().take(LISTED).map(|state| run::state_name(state.number, state.name.as_deref()));
        writeln!(out, "  {index}: {} {{{}}}", class_name(*class), run::list(names, states.len()))?;
    }
    writeln!(out, "blocks: {}", found.blocks.len())?;
    for (index, Block { algorithm, sccs, .. }) in found.blocks.iter().enumerate() {
        let numbers = sccs.iter().take(LISTED).map(usize::to_string);
        writeln!(out, "  {index}: {algorithm} on SCCs {{{}}}", run::list(numbers, sccs.len()))?;
    }
    Ok(())
}

fn in_json(automaton: &Automaton, found: &Inspection) -> impl Serialize {
    let is_symbolic = automaton.alphabet_kind() == AlphabetKind::Symbols;
    object! {
        states: automaton.state_count(),
        initial_states: found.initial_states,
        edges: automaton.edge_count(),
        propositions: (!is_symbolic).then(|| automaton.propositions().len()),
        symbols: is_symbolic.then(|| automaton.symbols().len()),
        letter_classes: found.letter_classes,
        acceptance: &found.acceptance,
        acceptance_name: &found.acceptance_name,
        deterministic: found.is_deterministic,
        buchi_states: found.buchi_states,
        semi_deterministic: found.is_semi_deterministic,
        elevator: found.is_elevator,
        sccs: Each(found.sccs.iter().map(move |scc| {
            object! { class: class_name(scc.class), states: run::states(&scc.states, is_symbolic) }
        })),
        blocks: Each(found.blocks.iter().map(|block| object! { algorithm: block.algorithm, sccs: &block.sccs })),
    }
}

fn class_name(class: SccClass) -> &'static str {
    match class {
        SccClass::NonAccepting => "non-accepting",
        SccClass::Weak => "inherently weak",
        SccClass::InitialDeterministic => "initial deterministic",
        SccClass::Deterministic => "deterministic",
        _ => "nondeterministic",
    }
}
