//! Groups of options that several subcommands take.

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args};
use incl::{Budget, DeadEnds, LassoChoice, Nac, Options, Reading, Shortcut, Stats, Strategy};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::cli::process::{interruptible_budget, output, progress, system};
use crate::cli::render::{Answer, Form, Heading, Reply, stats};
use crate::cli::{Failure, Job, Result, Status};

// Plain comments on the groups: clap would take a doc comment for the description of the subcommand.

// What a command may use, and whether it logs.
#[derive(Debug, Args)]
#[command(next_help_heading = "Resources")]
pub struct Resources {
    /// Use at most N threads [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Give up after this time
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,
    /// Give up at this resident size, such as 500M or 4G [default: what the machine can spare]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory: Option<u64>,
    /// Log the stages on standard error; repeat for more, or set RUST_LOG
    #[arg(short, long, action = ArgAction::Count)]
    verbose: u8,
}

impl Resources {
    /// Starts a command that does one job. A terminal shows progress unless `quiet`.
    pub fn start(&self, options: Options, quiet: bool) -> Job {
        let job = self.start_untimed(options).next();
        if !quiet {
            progress::show(&job.budget, |progress| format!("{}, {} states", progress.stage, progress.states));
        }
        job
    }

    /// Starts the log, and gives the pattern for the jobs of a command. Its budget holds the whole process to `--memory`, a signal
    /// cancels it, and it has no deadline.
    pub fn start_untimed(&self, options: Options) -> Job {
        self.start_log();
        system::share_heaps_if_limited();
        let cores = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let threads = system::most_threads().map(|most| most.min(self.threads.unwrap_or_else(cores))).or(self.threads);
        let budget = self.memory.into_iter().fold(interruptible_budget(), with_resident_size);
        let (options, timeout) = (Options { threads, ..options }, self.timeout);
        Job { options, budget, timeout, start: Instant::now(), stats: Stats::default() }
    }

    fn start_log(&self) {
        let everything = |level| Some(Targets::new().with_target("incl", level));
        let filter = match self.verbose {
            // RUST_LOG may be meant for another program, so a value that makes no sense here is no error.
            0 => std::env::var("RUST_LOG").ok().filter(|text| !text.is_empty()).and_then(|text| text.parse().ok()),
            1 => everything(Level::INFO),
            2 => everything(Level::DEBUG),
            _ => everything(Level::TRACE),
        };
        if let Some(filter) = filter {
            let lines = tracing_subscriber::fmt::layer().with_writer(io::stderr).log_internal_errors(false);
            let lines = lines.with_timer(tracing_subscriber::fmt::time::uptime()).with_target(false);
            tracing_subscriber::registry().with(lines).with(filter).init();
        }
    }
}

/// `budget`, which gives up when the whole process has reached the `limit`.
pub fn with_resident_size(budget: Budget, limit: u64) -> Budget {
    let in_use = budget.progress().memory.unwrap_or(0);
    budget.with_memory(limit.saturating_sub(in_use))
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds, such as 10 or 0.5".into()),
    }
}

fn parse_size(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(|c: char| c.is_alphabetic()).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let prefix = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(&unit);
    match (number.trim().parse::<f64>(), ["", "K", "M", "G", "T"].iter().position(|&known| known == prefix)) {
        (Ok(number), Some(power)) if number > 0.0 => Ok((number * (1u64 << (10 * power)) as f64) as u64),
        _ => Err("expected a size, such as 500M or 4G".into()),
    }
}

// What is printed of an answer.
#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub struct Reporting {
    /// Print nothing on standard output: the exit status is the answer
    #[arg(short, long)]
    pub quiet: bool,
    /// Print one JSON object instead of text
    #[arg(long)]
    json: bool,
    /// Show the deciding stage, and time and counts per stage, on standard error
    #[arg(long)]
    pub stats: bool,
}

impl Reporting {
    /// Whether anybody would see the notes on a question.
    pub fn takes_notes(&self) -> bool {
        !self.quiet && (self.json || io::stderr().is_terminal())
    }

    /// How an answer is written: as JSON after `heading`, as `text`, or not at all.
    pub fn form(&self, heading: Heading, text: Form) -> Form {
        match self {
            Reporting { quiet: true, .. } => Form::Silent,
            Reporting { json: true, .. } => Form::Json(heading),
            _ => text,
        }
    }

    /// Prints the answer of the one `job` of a command.
    pub fn give(&self, mut job: Job, task: impl FnOnce(&mut Job) -> Result<Answer>) -> Result<Status> {
        let reply = Reply::new(&self.form(Heading::new(), Form::Text), &mut job, task);
        reply.error.map_or(Ok(()), Err)?;
        let printed = if self.quiet { Ok(()) } else { reply.text.print() };
        reply.reason.into_iter().for_each(output::complain);
        reply.notes.iter().for_each(output::note);
        if self.stats {
            stats::show(&job);
        }
        match printed {
            // A reader that has seen enough does not change the answer.
            Ok(()) | Err(Failure::ClosedPipe) => Ok(reply.status),
            Err(failure) => Err(failure),
        }
    }
}

// Where the automata of a command go.
#[derive(Debug, Args)]
pub struct Destination {
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    pub output: PathBuf,
    /// Show no progress line
    #[arg(short, long)]
    pub quiet: bool,
}

// Which blocks there are, and their algorithms.
#[derive(Debug, Args)]
#[command(next_help_heading = "Construction")]
pub struct Partition {
    /// The algorithm for nondeterministic accepting components [default: chosen from the input]
    #[arg(long, value_name = "ALGORITHM")]
    nac: Option<Nac>,
    /// Give each SCC a block of its own
    #[arg(long)]
    no_merge: bool,
}

impl Partition {
    pub fn options(&self) -> Options {
        Options { nac: self.nac, merge: !self.no_merge, ..Options::default() }
    }
}

// How the complement is built.
#[derive(Debug, Args)]
#[command(next_help_heading = "Construction")]
pub struct Construction {
    #[command(flatten)]
    partition: Partition,
    /// How blocks are combined; postponed is for `complement` only [default: chosen from the input]
    #[arg(long)]
    strategy: Option<Strategy>,
    /// Let the blocks share one breakpoint
    #[arg(long)]
    shared_breakpoint: bool,
    /// Do not prune macrostates by simulation
    #[arg(long)]
    no_simulation: bool,
    /// Cut the alphabet anew at each macrostate, even where its classes could be listed
    #[arg(long)]
    local_letters: bool,
}

impl Construction {
    pub fn options(&self) -> Options {
        Options {
            strategy: self.strategy,
            shared_breakpoint: self.shared_breakpoint,
            simulation: !self.no_simulation,
            local_letters: self.local_letters,
            ..self.partition.options()
        }
    }
}

// What a question means, and how it is decided.
#[derive(Debug, Args)]
#[command(next_help_heading = "Meaning")]
pub struct Method {
    /// These names are meant, although the system lacks them or another differs only in case
    #[arg(long, value_name = "NAME,...")]
    free: Vec<String>,
    /// What becomes of a run that stops [default: answer only if that makes no difference]
    #[arg(long, value_name = "READING")]
    dead_ends: Option<DeadEnds>,
    /// Take several properties, and the automata of one file, for their union
    #[arg(long)]
    pub union: bool,
    /// Read an Ultimate script about finite words as one about infinite words
    #[arg(long)]
    infinite: bool,
    /// Ask about finite words, which end in a final state
    #[arg(long, conflicts_with = "infinite")]
    finite: bool,
    /// Give a counterexample with the fewest letters, or say that the budget ran out first
    #[arg(long)]
    shortest: bool,
    #[command(flatten)]
    construction: Construction,
    /// Use the complement, the product and the search alone
    #[arg(long)]
    no_shortcuts: bool,
    /// Do without these shortcuts
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', value_parser = by_name(Shortcut::ALL, Shortcut::name))]
    disable: Vec<Shortcut>,
    /// Give this shortcut a head start
    #[arg(long, value_name = "NAME", value_parser = by_name(Shortcut::ALL, Shortcut::name))]
    prefer: Option<Shortcut>,
}

/// Parses the `name` of one of `all`.
pub fn by_name<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    let values = move || all.iter().copied();
    PossibleValuesParser::new(values().map(name))
        .try_map(move |word| values().find(|&it| name(it) == word).ok_or("unknown"))
}

/// The names in some `lists`. A comma between brackets is part of a name, as in `max(a,b) > 1`.
pub fn listed_names(lists: &[String]) -> Vec<String> {
    let names = lists.iter().flat_map(|list| {
        let mut depth = 0;
        list.split(move |c| {
            depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
            c == ',' && depth <= 0
        })
    });
    names.map(str::to_owned).collect()
}

impl Method {
    /// A counterexample that nobody `is_shown` is taken as it comes.
    pub fn options_for(&self, is_shown: bool) -> Result<Options> {
        let options = self.options()?;
        Ok(if is_shown { options } else { Options { lasso: LassoChoice::First, ..options } })
    }

    pub fn options(&self) -> Result<Options> {
        let mut options = self.construction.options();
        if options.strategy == Some(Strategy::Postponed) {
            let cause = "--strategy postponed builds the whole complement, so only `incl complement` takes it";
            return Err(Failure::usage(format_args!("{cause}; a check takes synchronous or round-robin")));
        }
        options.disabled.clone_from(&self.disable);
        options.preferred = self.prefer;
        options.lasso = if self.shortest { LassoChoice::Shortest } else { LassoChoice::Canonical };
        let Method { dead_ends, union, infinite, finite, .. } = *self;
        options.reading = Reading { free: listed_names(&self.free), dead_ends, union, infinite, finite };
        Ok(if self.no_shortcuts { options.without_shortcuts() } else { options })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_in_powers_of_1024() {
        for (text, bytes) in [("500M", 500 << 20), ("4G", 4 << 30), ("1.5gb", 3 << 29), ("2 KiB", 2048), ("77", 77)] {
            assert_eq!(parse_size(text), Ok(bytes), "{text}");
        }
        for text in ["", "M", "0", "-1G", "4X", "inf", "1e3", "4GG"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn times_are_not_negative() {
        assert_eq!(parse_seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(parse_seconds("1e99"), Ok(Duration::MAX));
        for text in ["", "-1", "NaN", "10s"] {
            assert!(parse_seconds(text).is_err(), "{text}");
        }
    }
}
