//! The subcommand of each question of the library: its arguments, and the way from its operands to its answer.

use std::path::PathBuf;

use clap::{Arg, ArgMatches, Args as _, Command, FromArgMatches, value_parser};
use incl::{Automaton, Options, Relation};

use super::debugging::Debugging;
use super::evidence::{Asked, Evidence};
use super::flags::{Method, Reporting, Resources};
use super::sides::Sides;
use super::stream;
use crate::cli::input::{Loaded, collisions, operand};
use crate::cli::render::Answer;
use crate::cli::{Failure, Job, Result, Status};

/// The help of a question shows the lines that name it.
const EXAMPLES: &str = "\
  incl check system.hoa property.hoa
  incl check --assume 'ltl:GF scheduled' system.hoa 'ltl:G(request -> F grant)'
  incl check --timeout 10 --memory 4G --json program.ba m1.ba m2.ba
  ltl2tgba -F formulas.ltl | incl check --each - property.hoa
  incl check --explain --html why.html A.hoa B.hoa
  incl check --certificate proof.gz A.hoa B.hoa && incl-verify proof.gz A.hoa B.hoa
  incl check --finite traces.ats#program traces.ats#proof
  incl equiv 'ltl:a W b' 'ltl:(a U b) | G a'
  incl equiv --zip before.hoa after.hoa
  autfilt --small A.hoa | incl equiv --explain A.hoa -
  incl disjoint system.hoa claim.never
  incl disjoint system.hoa 'ltl:F(request & G !grant)'
  incl empty --assume fairness.hoa system.hoa
  incl empty 'ltl:GF a & FG !a'
  incl universal B.hoa not-B.hoa
  incl universal 'ltl:FG a -> GF a'";

#[derive(Debug, clap::Args)]
struct Args {
    /// Ask only about the words that F accepts, such as the fair ones; may be repeated
    #[arg(long, value_name = "F")]
    assume: Vec<PathBuf>,
    /// Propositions that are B's own: it accepts a word if it does so for some values of them
    #[arg(long, value_name = "P,Q")]
    hide: Vec<String>,
    /// Ask about each automaton of the first file, and print a line for each
    #[arg(long, conflicts_with_all = ["explain", "html", "vcd", "dot", "lasso_hoa"])]
    each: bool,
    /// Ask about the n-th automata of two files together, and print a line for each pair
    #[arg(long, conflicts_with_all = ["each", "explain", "html", "vcd", "dot", "lasso_hoa"])]
    zip: bool,
    /// The question that the user has named, if any.
    #[arg(skip)]
    named: Option<Relation>,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    debugging: Debugging,
    #[command(flatten)]
    evidence: Evidence,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    method: Method,
}

pub fn subcommand(relation: Relation) -> Command {
    let call = format!("incl {} ", relation.command());
    let examples = EXAMPLES.lines().filter(|line| line.contains(&call)).map(|line| format!("\n  {}", line.trim()));
    let command = with_arguments(relation, Command::new(relation.command()));
    command.about(relation.summary()).after_help(format!("Examples:{}", String::from_iter(examples)))
}

/// `command` with the operands and the options of `relation`.
pub fn with_arguments(relation: Relation, command: Command) -> Command {
    let help = "A file, FILE#NAME or FILE#3 for one of its automata, `-`, or a formula such as `ltl:G a`";
    let operand = |name| Arg::new(name).required(true).value_parser(value_parser!(PathBuf)).help(help);
    let right = || if relation.is_between_two() { operand("B") } else { operand("B").action(clap::ArgAction::Append) };
    let command = command.args(relation.has_left().then(|| operand("A"))).args(relation.has_right().then(right));
    Args::augment_args(command).mut_arg("hide", |option| option.hide(!relation.has_right()))
}

/// Asks the question that is `named`, or else the one that the operands suggest, and prints the answer.
pub fn run(named: Option<Relation>, matches: &ArgMatches) -> Result<Status> {
    let mut args = Args { named, ..Args::from_arg_matches(matches).map_err(Failure::usage)? };
    args.debugging.explain &= !args.reporting.quiet;
    let Args { assume, reporting, debugging, evidence, resources, method, .. } = &args;
    let operands = ["A", "B"].into_iter().filter_map(|name| matches.try_get_many(name).ok()?).flatten();
    let paths: Vec<PathBuf> = operands.chain(assume).cloned().collect();
    let is_shown = !reporting.quiet || debugging.outputs().chain(&evidence.certificate).next().is_some();
    let options = Options { certificate: evidence.is_wanted(), ..method.options_for(is_shown)? };
    let (count, loading) = (paths.len() - assume.len(), evidence.loading(method.union)?);
    if !args.each && !args.zip {
        collisions::refuse(debugging.outputs().chain(&evidence.certificate), &paths)?;
        return reporting.give(resources.start(options, reporting.quiet), |job| {
            // The process is about to end, which frees them faster.
            args.answer(&[], loading.load_all(&paths, job)?.leak(), job)
        });
    }
    evidence.loading(true)?;
    if args.zip && count != 2 {
        return Err(Failure::usage(format_args!("--zip takes two files, but this question has {count}")));
    }
    operand::refuse_second_standard_input(&paths)?;
    let (pattern, (streamed, fixed)) = (resources.start_untimed(options), paths.split_at(1 + usize::from(args.zip)));
    let fixed = loading.load_all(fixed, &mut pattern.next())?;
    stream::answer_all(streamed, reporting, resources, &pattern, &|row, job| args.answer(row, &fixed, job))
}

impl Args {
    /// The first operands are the `row` of a stream, if there is one. The others are `loaded`, and then the assumptions.
    fn answer(&self, row: &[Automaton], loaded: &[Loaded], job: &mut Job) -> Result<Answer> {
        self.debugging.refuse_unwritable(loaded.iter().flat_map(|operand| &operand.members), job)?;
        let (operands, assumptions) = loaded.split_at(loaded.len() - self.assume.len());
        let sides = Sides::new(self.named, row.chunks(1).chain(operands.iter().map(|operand| &operand.members[..])))?;
        let sides = sides.qualified(&self.hide, assumptions);
        let has_left = self.named.is_none_or(Relation::has_left);
        let asked = Asked { operands, has_left, assumptions, hidden: &self.hide };
        let mut answer = self.evidence.back(sides.ask(job)?, asked, job)?;
        answer.accounts = self.debugging.examine(&sides.question, &answer, job)?;
        if self.reporting.takes_notes() {
            let notes = sides.question.notes(answer.status == Status::Yes, &job.options, &job.budget);
            answer.notes.extend(notes.iter().map(ToString::to_string));
        }
        Ok(answer)
    }
}
