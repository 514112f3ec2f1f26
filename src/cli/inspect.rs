//! `incl inspect`: size, acceptance, SCC classes and blocks.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use incl::{Automaton, Block, Budget, Format, Inspection, Options, Scc, SccClass, State};
use serde_json::{Value, json};

use super::flags::{Blocks, Resources};
use super::outcome::{Failure, Status};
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
    let text = input::load(&args.b, &budget).and_then(|automaton| {
        // The process is about to end, which frees it faster.
        let automaton = ManuallyDrop::new(automaton);
        input::punctually(&args.resources, &budget, move |budget| report(&automaton, &options, as_json, budget))
    });
    match text {
        Ok(text) => output::print(&text).map(|()| Status::Yes),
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

fn report(automaton: &Automaton, options: &Options, as_json: bool, budget: &Budget) -> Result<String, Failure> {
    let found = ManuallyDrop::new(incl::inspect(automaton, options, budget)?);
    let mut text = String::new();
    let mut add = |piece: String| {
        text += &piece;
        budget.exhausted().map_or(Ok(()), Err)
    };
    if as_json {
        // Piece by piece, since a tree of values for a million SCCs would take more memory than all the rest.
        let is_symbolic = automaton.format() == Format::Ba;
        add(json::text(&summary_json(automaton, &found)).trim_end_matches('}').to_owned() + ",\"sccs\":[")?;
        let separator = |index: usize| if index == 0 { "" } else { "," };
        for (index, scc) in found.sccs.iter().enumerate() {
            add(format!("{}{}", separator(index), json::text(&scc_json(scc, is_symbolic))))?;
        }
        add("],\"blocks\":[".into())?;
        for (index, Block { algorithm, sccs, .. }) in found.blocks.iter().enumerate() {
            add(format!("{}{}", separator(index), json!({ "algorithm": algorithm, "sccs": sccs })))?;
        }
        add("]}\n".into())?;
    } else {
        add(summary(automaton, &found))?;
        add(format!("SCCs: {}\n", found.sccs.len()))?;
        for (index, Scc { class, states, .. }) in found.sccs.iter().enumerate() {
            add(format!("  {index}: {} {{{}}}\n", class_name(*class), list(states, state_name)))?;
        }
        add(format!("blocks: {}\n", found.blocks.len()))?;
        for (index, Block { algorithm, sccs, .. }) in found.blocks.iter().enumerate() {
            add(format!("  {index}: {algorithm} on SCCs {{{}}}\n", list(sccs, usize::to_string)))?;
        }
    }
    Ok(text)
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

fn summary_json(automaton: &Automaton, found: &Inspection) -> Value {
    let is_symbolic = automaton.format() == Format::Ba;
    json!({
        "states": automaton.state_count(),
        "initial_states": found.initial_states,
        "edges": automaton.edge_count(),
        "propositions": (!is_symbolic).then(|| automaton.propositions().len()),
        "symbols": is_symbolic.then(|| automaton.symbols().len()),
        "letter_classes": found.letter_classes,
        "acceptance": found.acceptance,
        "acceptance_name": found.acceptance_name,
        "deterministic": found.is_deterministic,
        "buchi_states": found.buchi_states,
        "semi_deterministic": found.is_semi_deterministic,
        "elevator": found.is_elevator,
    })
}

fn scc_json(scc: &Scc, is_symbolic: bool) -> Value {
    let states = scc.states.iter().map(|state| json::state(state.number, state.name.as_deref(), is_symbolic));
    json!({ "class": class_name(scc.class), "states": states.collect::<Value>() })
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
