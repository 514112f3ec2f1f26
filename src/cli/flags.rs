//! Groups of options that several subcommands take.

use std::io;
use std::num::NonZeroUsize;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, ValueEnum};
use incl::{Budget, Nac, Options, Shortcut, Strategy};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::outcome::Failure;
use super::{output, progress, system};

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
    pub timeout: Option<Duration>,
    /// Give up at this resident size, such as 500M or 4G [default: what the machine can spare]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory: Option<u64>,
    /// Log the stages on standard error; repeat for more, or set RUST_LOG
    #[arg(short, long, action = ArgAction::Count)]
    verbose: u8,
}

impl Resources {
    /// Starts a command that does one job, and gives its budget. A terminal shows progress unless `quiet`.
    pub fn start(&self, quiet: bool) -> Budget {
        let budget = self.timed(&self.start_untimed());
        if !quiet {
            progress::show(&budget);
        }
        budget
    }

    /// Starts the log, and gives a budget that holds the process to `--memory` and that a signal cancels. A
    /// command with many jobs calls this once, and `timed` for each.
    pub fn start_untimed(&self) -> Budget {
        self.start_log();
        system::share_heaps_if_limited();
        let budget = interruptible_budget();
        match self.memory {
            Some(limit) => {
                let in_use = budget.progress().memory.unwrap_or(0);
                budget.with_memory(limit.saturating_sub(in_use))
            }
            None => budget,
        }
    }

    /// `budget` with `--timeout` counted from now.
    pub fn timed(&self, budget: &Budget) -> Budget {
        self.timeout.into_iter().fold(budget.clone(), Budget::with_timeout)
    }

    /// Asking the system reads several files, so call this only when threads are about to start.
    pub fn thread_count(&self) -> usize {
        self.most_threads().unwrap_or_else(cores).get()
    }

    /// `None` stands for one per core.
    fn most_threads(&self) -> Option<NonZeroUsize> {
        system::most_threads().map(|most| most.min(self.threads.unwrap_or_else(cores))).or(self.threads)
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

/// A budget that Ctrl-C and its like cancel. On systems without signals, they end the process.
pub fn interruptible_budget() -> Budget {
    let budget = Budget::new();
    #[cfg(unix)]
    super::signals::cancel_on_request(&budget);
    budget
}

fn cores() -> NonZeroUsize {
    std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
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

/// How an answer is printed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Silent,
    Text,
    Json,
}

impl Reporting {
    pub fn form(&self) -> Form {
        match self {
            Reporting { quiet: true, .. } => Form::Silent,
            Reporting { json: true, .. } => Form::Json,
            _ => Form::Text,
        }
    }

    /// Whether anybody would see the notes on a question.
    pub fn takes_notes(&self) -> bool {
        !self.quiet && (self.json || output::shows_notes())
    }
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum NacName {
    Det,
    Rank,
    Tuple,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum StrategyName {
    Synchronous,
    RoundRobin,
    Postponed,
}

// Which blocks there are, and their algorithms.
#[derive(Debug, Args)]
#[command(next_help_heading = "Construction")]
pub struct Partition {
    /// The algorithm for nondeterministic accepting components [default: chosen from the input]
    #[arg(long, value_name = "ALGORITHM")]
    nac: Option<NacName>,
    /// Give each SCC a block of its own
    #[arg(long)]
    no_merge: bool,
}

impl Partition {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.nac = self.nac.map(|name| match name {
            NacName::Det => Nac::Det,
            NacName::Rank => Nac::Rank,
            NacName::Tuple => Nac::Tuple,
        });
        options.merge = !self.no_merge;
        options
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
    strategy: Option<StrategyName>,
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
    pub fn options(&self, resources: &Resources) -> Options {
        let mut options = self.partition.options();
        options.threads = resources.most_threads();
        options.strategy = self.strategy.map(|name| match name {
            StrategyName::Synchronous => Strategy::Synchronous,
            StrategyName::RoundRobin => Strategy::RoundRobin,
            StrategyName::Postponed => Strategy::Postponed,
        });
        options.shared_breakpoint = self.shared_breakpoint;
        options.simulation = !self.no_simulation;
        options.local_letters = self.local_letters;
        options
    }
}

// How an inclusion is decided.
#[derive(Debug, Args)]
pub struct Method {
    #[command(flatten)]
    construction: Construction,
    /// Use the complement, the product and the search alone
    #[arg(long)]
    no_shortcuts: bool,
    /// Do without these shortcuts
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', value_parser = shortcut_parser())]
    disable: Vec<Shortcut>,
    /// Give this shortcut a head start
    #[arg(long, value_name = "NAME", value_parser = shortcut_parser())]
    prefer: Option<Shortcut>,
}

fn shortcut_parser() -> impl TypedValueParser<Value = Shortcut> {
    PossibleValuesParser::new(Shortcut::ALL.iter().map(|shortcut| shortcut.name())).try_map(|name| {
        Shortcut::ALL.iter().copied().find(|shortcut| shortcut.name() == name).ok_or("no such shortcut")
    })
}

impl Method {
    pub fn options(&self, resources: &Resources) -> Result<Options, Failure> {
        let mut options = self.construction.options(resources);
        if options.strategy == Some(Strategy::Postponed) {
            let cause = "--strategy postponed builds the whole complement, so only `incl complement` takes it";
            return Err(Failure::usage(format_args!("{cause}; a check takes synchronous or round-robin")));
        }
        options.disabled.clone_from(&self.disable);
        options.preferred = self.prefer;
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
