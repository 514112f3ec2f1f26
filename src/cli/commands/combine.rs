//! `incl intersect`, `incl union` and `incl subtract`: one automaton for several.

use std::path::PathBuf;

use incl::{Automaton, Budget, Options};

use super::convert;
use super::flags::{Destination, Resources};
use crate::cli::input::{Loading, collisions};
use crate::cli::process::files;
use crate::cli::{Failure, Result, Status};

const EXAMPLES: &str = "\
The result is HOA over propositions, and .ba over symbols.

Examples:
  incl intersect system.hoa 'ltl:GF scheduled' > fair.hoa
  incl union -o modules.ba m1.ba m2.ba
  incl subtract program.ba m1.ba m2.ba > rest.ba";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Formulas, and files whose automata all count; `-` is standard input
    #[arg(value_name = "OPERAND", required = true)]
    operands: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    resources: Resources,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Intersect,
    Union,
    Subtract,
}

impl Operation {
    fn apply(self, automata: &[&Automaton], budget: &Budget) -> Result<Automaton, incl::Error> {
        match self {
            Operation::Intersect => incl::intersect(automata, budget),
            Operation::Union => incl::union(automata, budget),
            Operation::Subtract => incl::subtract(automata[0], &automata[1..], budget),
        }
    }
}

pub fn run(operation: Operation, args: &Args) -> Result<Status> {
    let Args { operands, destination: Destination { output, quiet }, .. } = args;
    if operation == Operation::Subtract && operands.len() < 2 {
        return Err(Failure::usage("`subtract` takes A, and at least one operand to take from it"));
    }
    collisions::refuse([output], operands)?;
    let mut job = args.resources.start(Options::default(), *quiet);
    // The process is about to end, which frees them faster.
    let loaded = &*Loading::All.load_all(operands, &mut job)?.leak();
    if operation == Operation::Subtract && loaded[0].members.len() > 1 {
        let (file, count) = (operands[0].display(), loaded[0].members.len());
        return Err(Failure::usage(format_args!(
            "{file} has {count} automata; choose the one to subtract from, as in {file}#1"
        )));
    }
    let automata = Vec::from_iter(loaded.iter().flat_map(|operand| &operand.members));
    let (made, job) = job.punctually(move |job| Ok((operation.apply(&automata, &job.budget)?, job)))?;
    let made = &*Box::leak(Box::new(made));
    files::write(output, &job.budget, &|out| convert::write(made, out, &job.budget)).map(|()| Status::Yes)
}
