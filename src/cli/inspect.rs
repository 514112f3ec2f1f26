//! `incl inspect`: size, acceptance, SCC classes and blocks.

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use incl::{AlphabetKind, Automaton, Block, Inspection, Reason, Scc, SccClass, State};
use serde::Serialize;

use super::escape::printable;
use super::flags::{Partition, Resources};
use super::json::{self, Each, Shown};
use super::outcome::{Failure, Status};
use super::run_view::StateView;
use super::spelled::Spelled;
use super::timeline::Timeline;
use super::{input, output, waiting};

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

pub fn run(args: &Args) -> Result<Status, Failure> {
    let budget = args.resources.start(args.quiet);
    let (options, as_json) = (args.partition.options(), args.json);
    let loaded = input::load_members(std::slice::from_ref(&args.b), &budget, &mut Timeline::start());
    let printed = loaded.and_then(|loaded| {
        // The process is about to end, which frees them faster.
        let loaded = ManuallyDrop::new(loaded);
        let text = waiting::punctually(&args.resources, &budget, move |budget| {
            let (mut text, mut last) = (Spelled::default(), ManuallyDrop::new(None));
            for (place, given) in loaded[0].iter().enumerate() {
                // The sizes that are shown must be those of the automaton that is classified.
                let reduced = (!given.is_nondeterministic()).then(|| incl::reduce(given, budget)).transpose()?;
                let automaton = reduced.as_ref().unwrap_or(given);
                let found = last.insert(incl::inspect(automaton, &options, budget)?);
                text.append(Spelled::gather(budget, |out| match as_json {
                    true => json::write_line(out, &InspectionView::of(automaton, found)),
                    false if loaded[0].len() == 1 => write_text(out, automaton, found),
                    false => write_heading(out, place, given).and_then(|()| write_text(out, automaton, found)),
                })?);
            }
            Ok(text)
        })?;
        output::print_with(|out| text.write_to(out))
    });
    match printed {
        Ok(()) => Ok(Status::Yes),
        Err(failure) => match failure.reason().filter(|_| args.json) {
            Some(reason) => {
                json::print(&UnknownView { verdict: "unknown", reason: Shown(reason) })?;
                output::complain(reason);
                Ok(Status::Unknown)
            }
            None => Err(failure),
        },
    }
}

/// What sets apart the automata of a file with several.
fn write_heading(out: &mut dyn Write, place: usize, automaton: &Automaton) -> io::Result<()> {
    let name = automaton.name().map(|name| format!(" ({})", printable(name))).unwrap_or_default();
    writeln!(out, "{}automaton: {}{name}", if place == 0 { "" } else { "\n" }, place + 1)
}

fn write_text(out: &mut dyn Write, automaton: &Automaton, found: &Inspection) -> io::Result<()> {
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
        match automaton.alphabet_kind() {
            AlphabetKind::Symbols => format!("symbols: {}", automaton.symbols().len()),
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

#[derive(Serialize)]
struct UnknownView {
    verdict: &'static str,
    reason: Shown<Reason>,
}

#[derive(Serialize)]
struct InspectionView<'a> {
    states: usize,
    initial_states: usize,
    edges: usize,
    propositions: Option<usize>,
    symbols: Option<usize>,
    letter_classes: Option<usize>,
    acceptance: &'a str,
    acceptance_name: Option<&'a str>,
    deterministic: bool,
    buchi_states: Option<usize>,
    semi_deterministic: bool,
    elevator: bool,
    sccs: Each<'a, Scc, SccView<'a>>,
    blocks: Each<'a, Block, BlockView<'a>>,
}

#[derive(Serialize)]
struct SccView<'a> {
    class: &'static str,
    states: Each<'a, State, StateView<'a>>,
}

#[derive(Serialize)]
struct BlockView<'a> {
    algorithm: &'static str,
    sccs: &'a [usize],
}

impl<'a> InspectionView<'a> {
    fn of(automaton: &Automaton, found: &'a Inspection) -> Self {
        let is_symbolic = automaton.alphabet_kind() == AlphabetKind::Symbols;
        InspectionView {
            states: automaton.state_count(),
            initial_states: found.initial_states,
            edges: automaton.edge_count(),
            propositions: (!is_symbolic).then(|| automaton.propositions().len()),
            symbols: is_symbolic.then(|| automaton.symbols().len()),
            letter_classes: found.letter_classes,
            acceptance: &found.acceptance,
            acceptance_name: found.acceptance_name.as_deref(),
            deterministic: found.is_deterministic,
            buchi_states: found.buchi_states,
            semi_deterministic: found.is_semi_deterministic,
            elevator: found.is_elevator,
            sccs: Each(
                &found.sccs,
                if is_symbolic { |scc| SccView::of(scc, true) } else { |scc| SccView::of(scc, false) },
            ),
            blocks: Each(&found.blocks, |block| BlockView { algorithm: block.algorithm, sccs: &block.sccs }),
        }
    }
}

impl<'a> SccView<'a> {
    fn of(scc: &'a Scc, is_symbolic: bool) -> Self {
        SccView { class: class_name(scc.class), states: StateView::each(&scc.states, is_symbolic) }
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

fn state_name(state: &State) -> String {
    state.name.as_deref().map_or_else(|| state.number.to_string(), printable)
}

fn list<T>(items: &[T], name: impl Fn(&T) -> String) -> String {
    let mut names: Vec<String> = items.iter().take(LISTED).map(name).collect();
    names.extend((items.len() > LISTED).then(|| format!("and {} more", items.len() - LISTED)));
    names.join(", ")
}
