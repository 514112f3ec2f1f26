//! `incl inspect`: size, acceptance, SCC classes and blocks.

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use incl::{Automaton, Block, Budget, Format, Inspection, Scc, SccClass, State};

use super::flags::{Blocks, Resources};
use super::outcome::{Failure, Status};
use super::text::Text;
use super::{input, json, output};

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
    /// The automaton; `-` is standard input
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
    blocks: Blocks,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let budget = args.resources.start(args.quiet);
    let (options, as_json) = (args.blocks.options(), args.json);
    let printed = input::load(&args.b, &budget).and_then(|automaton| {
        // The process is about to end, which frees them faster.
        let automaton = ManuallyDrop::new(automaton);
        let (automaton, found) = input::punctually(&args.resources, &budget, move |budget| {
            incl::inspect(&automaton, &options, budget)
                .map(|found| (automaton, ManuallyDrop::new(found)))
                .map_err(Failure::from)
        })?;
        if as_json {
            return json::print(object(&automaton, &found, &budget)?);
        }
        let text = Text::gather(&budget, |out| write_lines(out, &automaton, &found))?;
        output::print_with(|out| text.write_to(out))
    });
    match printed {
        Ok(()) => Ok(Status::Yes),
        Err(failure) => match failure.reason().filter(|_| args.json) {
            Some(reason) => {
                json::print(json::object([("verdict", "unknown".into()), ("reason", reason.to_string().into())]))?;
                output::complain(reason);
                Ok(Status::Unknown)
            }
            None => Err(failure),
        },
    }
}

fn write_lines(out: &mut dyn Write, automaton: &Automaton, found: &Inspection) -> io::Result<()> {
    writeln!(out, "{}SCCs: {}", summary(automaton, found), found.sccs.len())?;
    for (index, Scc { class, states, .. }) in found.sccs.iter().enumerate() {
        writeln!(out, "  {index}: {} {{{}}}", class_name(*class), list(states, state_name))?;
    }
    writeln!(out, "blocks: {}", found.blocks.len())?;
    for (index, Block { algorithm, sccs, .. }) in found.blocks.iter().enumerate() {
        writeln!(out, "  {index}: {algorithm} on SCCs {{{}}}", list(sccs, usize::to_string))?;
    }
    Ok(())
}

fn summary(automaton: &Automaton, found: &Inspection) -> String {
    let answer = |yes| if yes { "yes" } else { "no" };
    let name = found.acceptance_name.as_ref().map(|name| format!(" ({name})")).unwrap_or_default();
    let mut lines = vec![
        format!("states: {}", automaton.state_count()),
        format!("initial states: {}", found.initial_states),
        format!("edges: {}", automaton.edge_count()),
        match automaton.format() {
            Format::Ba => format!("symbols: {}", automaton.symbols().len()),
            _ => format!("propositions: {}", automaton.propositions().len()),
        },
        format!("letter classes: {}", found.letter_classes.map_or("too many to list".into(), |n| n.to_string())),
        format!("acceptance: {}{name}", found.acceptance),
        format!("deterministic: {}", answer(found.is_deterministic)),
    ];
    lines.extend(found.buchi_states.map(|states| format!("states of the Büchi form, described below: {states}")));
    lines.push(format!("semi-deterministic: {}", answer(found.is_semi_deterministic)));
    lines.push(format!("elevator: {}\n", answer(found.is_elevator)));
    lines.join("\n")
}

fn object(automaton: &Automaton, found: &Inspection, budget: &Budget) -> Result<json::Object, Failure> {
    let is_symbolic = automaton.format() == Format::Ba;
    let mut object = json::object([
        ("states", automaton.state_count().into()),
        ("initial_states", found.initial_states.into()),
        ("edges", automaton.edge_count().into()),
        ("propositions", (!is_symbolic).then(|| automaton.propositions().len()).into()),
        ("symbols", is_symbolic.then(|| automaton.symbols().len()).into()),
        ("letter_classes", found.letter_classes.into()),
        ("acceptance", found.acceptance.as_str().into()),
        ("acceptance_name", found.acceptance_name.as_deref().into()),
        ("deterministic", found.is_deterministic.into()),
        ("buchi_states", found.buchi_states.into()),
        ("semi_deterministic", found.is_semi_deterministic.into()),
        ("elevator", found.is_elevator.into()),
    ]);
    let write_scc = |out: &mut dyn Write, Scc { class, states, .. }: &Scc| {
        write!(out, r#"{{"class":"{}","states":"#, class_name(*class))?;
        json::write_list(out, states, |out, state| {
            json::write_state(out, state.number, state.name.as_deref(), is_symbolic)
        })?;
        write!(out, "}}")
    };
    let write_block = |out: &mut dyn Write, Block { algorithm, sccs, .. }: &Block| {
        write!(out, r#"{{"algorithm":"{algorithm}","sccs":"#)?;
        json::write_numbers(out, sccs)?;
        write!(out, "}}")
    };
    object.insert_text("sccs", Text::gather(budget, |out| json::write_list(out, &found.sccs, write_scc))?);
    object.insert_text("blocks", Text::gather(budget, |out| json::write_list(out, &found.blocks, write_block))?);
    Ok(object)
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

fn state_name(state: &State) -> String {
    state.name.as_deref().map_or_else(|| state.number.to_string(), output::printable)
}

fn list<T>(items: &[T], name: impl Fn(&T) -> String) -> String {
    let mut names: Vec<String> = items.iter().take(LISTED).map(name).collect();
    names.extend((items.len() > LISTED).then(|| format!("and {} more", items.len() - LISTED)));
    names.join(", ")
}
