//! `incl serve`: incremental checks, with one JSON line for each request and each reply.

mod reader;
mod request;

use std::time::{Duration, Instant};

use incl::{Automaton, Budget, Incremental, Options, Reason};
use serde::Serialize;
use serde_json::Value;

use super::answer::{Answer, Reply};
use super::flags::{Method, Resources};
use super::json::{self, Echo};
use super::outcome::{self, Failure, Status};
use super::timeline::Timeline;
use super::{input, system};
use reader::Requests;
use request::{Operation, Request, Source};

/// The most bytes of a request. Its text is copied twice before it is parsed, so `--memory` allows a quarter.
const LONGEST_REQUEST: u64 = 1 << 30;

const EXAMPLES: &str = r#"Requests, one a line; each may have an "id", which its reply repeats:
  {"op":"load","path":"program.ba"}     Start anew with this automaton as A
  {"op":"subtract","path":"module.ba"}  Add a module; "text" may replace "path"
  {"op":"check","timeout":10}           Do the modules cover A? Replies like --json

--timeout applies to each request, and --memory to the process. A bad request
gets {"error":...} and changes nothing. The end of the input ends the command."#;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    method: Method,
    /// Keep nothing that was proved: start each check afresh
    #[arg(long)]
    no_reuse: bool,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let mut options = args.method.options(&args.resources)?;
    options.reuse = !args.no_reuse;
    let budget = args.resources.start_untimed();
    Server { resources: &args.resources, options, budget, session: None }.serve()
}

struct Server<'a> {
    resources: &'a Resources,
    options: Options,
    budget: Budget,
    /// What was loaded, and the number of its modules.
    session: Option<(Incremental, usize)>,
}

/// The fields with which the reply to a request starts.
#[derive(Serialize)]
struct Heading {
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<Echo<Value>>,
}

/// The reply to a `load` or a `subtract`.
#[derive(Serialize)]
struct Receipt<'a> {
    #[serde(flatten)]
    heading: &'a Heading,
    ok: bool,
    states: usize,
    edges: usize,
    modules: usize,
}

enum Performed<'a> {
    Taken(Receipt<'a>),
    Checked(Reply),
}

impl Server<'_> {
    fn serve(mut self) -> Result<Status, Failure> {
        let requests = Requests::start(self.resources.memory.map_or(LONGEST_REQUEST, |m| LONGEST_REQUEST.min(m / 4)))?;
        let mut is_faulty = false;
        while let Some(Request { id, operation }) = requests.next(&self.budget)? {
            let (start, heading) = (Instant::now(), Heading { id: id.map(Echo) });
            match outcome::guarded(|| self.perform(operation.map_err(Failure::usage)?, &heading)) {
                Ok(Performed::Taken(receipt)) => json::print(&receipt)?,
                Ok(Performed::Checked(reply)) => reply.print()?,
                Err(failure) => {
                    is_faulty |= failure.status() == Status::Internal;
                    json::print_error(&heading, &failure)?;
                }
            }
            system::release_memory_after(start, self.budget.exhausted() == Some(Reason::Memory));
        }
        if is_faulty { Err(Failure::internal("see the `error` fields of the output")) } else { Ok(Status::Yes) }
    }

    fn perform<'a>(&mut self, operation: Operation, heading: &'a Heading) -> Result<Performed<'a>, Failure> {
        let budget = self.resources.timed(&self.budget);
        match operation {
            Operation::Load(source) => {
                let a = read(source, &budget)?;
                let receipt = receipt(heading, &a, 0);
                self.session = Some((Incremental::new(a), 0));
                Ok(Performed::Taken(receipt))
            }
            Operation::Subtract(source) => {
                let (incremental, modules) = self.session.as_mut().ok_or_else(nothing_loaded)?;
                let module = read(source, &budget)?;
                let receipt = receipt(heading, &module, *modules + 1);
                incremental.subtract(module)?;
                *modules += 1;
                Ok(Performed::Taken(receipt))
            }
            Operation::Check { timeout } => self.check(timeout, heading, budget).map(Performed::Checked),
        }
    }

    fn check(&mut self, timeout: Option<Duration>, heading: &Heading, budget: Budget) -> Result<Reply, Failure> {
        let (incremental, _) = self.session.as_mut().ok_or_else(nothing_loaded)?;
        let mut timeline = Timeline::start();
        let budget = timeout.into_iter().fold(budget, Budget::with_timeout);
        let report = incremental.check_with(&self.options, &budget)?;
        timeline.record_call(&report.stats);
        Reply::in_json(Answer::of_inclusion(report.verdict), heading, &timeline, &budget)
    }
}

fn read(source: Source, budget: &Budget) -> Result<Automaton, Failure> {
    match source {
        Source::Path(path) => input::load(&path, budget),
        Source::Text(text) => Ok(Automaton::read(text.as_bytes(), "<text>", budget)?),
    }
}

fn receipt<'a>(heading: &'a Heading, automaton: &Automaton, modules: usize) -> Receipt<'a> {
    Receipt { heading, ok: true, states: automaton.state_count(), edges: automaton.edge_count(), modules }
}

fn nothing_loaded() -> Failure {
    Failure::usage(r#"no automaton is loaded; send {"op":"load","path":…} first"#)
}
