//! `incl serve`: incremental checks, with one JSON line for each request and each reply.

mod lines;
mod request;

use std::time::{Duration, Instant};

use incl::{Automaton, Budget, Incremental, Options, Reason};

use super::answer::Answer;
use super::flags::{Form, Resources, Search};
use super::json::{self, Object};
use super::outcome::{self, Failure, Status};
use super::timeline::Timeline;
use super::{input, system};
use lines::Requests;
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
    search: Search,
    /// Keep nothing that was proved: start each check afresh
    #[arg(long)]
    no_reuse: bool,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let mut options = args.search.options(&args.resources)?;
    options.reuse = !args.no_reuse;
    let budget = args.resources.start_untimed();
    json::only_lines(Server { resources: &args.resources, options, budget, session: None }.serve())
}

struct Server<'a> {
    resources: &'a Resources,
    options: Options,
    budget: Budget,
    /// What was loaded, and the number of its modules.
    session: Option<(Incremental, usize)>,
}

impl Server<'_> {
    fn serve(mut self) -> Result<Status, Failure> {
        let requests = Requests::start(self.resources.memory.map_or(LONGEST_REQUEST, |m| LONGEST_REQUEST.min(m / 4)))?;
        let mut is_faulty = false;
        while let Some(Request { id, operation }) = requests.next(&self.budget)? {
            let start = Instant::now();
            let outcome = outcome::guarded(|| self.perform(operation.map_err(Failure::usage)?));
            is_faulty |= outcome.as_ref().is_err_and(|failure| failure.status() == Status::Internal);
            let mut reply = json::object(id.map(|id| ("id", id)));
            reply.extend(outcome.unwrap_or_else(|failure| json::error(&failure)));
            json::print(reply)?;
            system::release_memory_after(start, self.budget.exhausted() == Some(Reason::Memory));
        }
        if is_faulty { Err(Failure::internal("see the `error` fields of the output")) } else { Ok(Status::Yes) }
    }

    fn perform(&mut self, operation: Operation) -> Result<Object, Failure> {
        let budget = self.resources.timed(&self.budget);
        match operation {
            Operation::Load(source) => {
                let a = read(source, &budget)?;
                let reply = taken(&a, 0);
                self.session = Some((Incremental::new(a), 0));
                Ok(reply)
            }
            Operation::Subtract(source) => {
                let (incremental, modules) = self.session.as_mut().ok_or_else(nothing_loaded)?;
                let module = read(source, &budget)?;
                let reply = taken(&module, *modules + 1);
                incremental.subtract(module)?;
                *modules += 1;
                Ok(reply)
            }
            Operation::Check { timeout } => self.check(timeout, budget),
        }
    }

    fn check(&mut self, timeout: Option<Duration>, budget: Budget) -> Result<Object, Failure> {
        let (incremental, _) = self.session.as_mut().ok_or_else(nothing_loaded)?;
        let mut timeline = Timeline::start();
        let budget = timeout.into_iter().fold(budget, Budget::with_timeout);
        let report = incremental.check_with(&self.options, &budget)?;
        timeline.record_call(&report.stats);
        Ok(Answer::or_unknown(Answer::of_inclusion(report.verdict)?.spell(Form::Json, &budget))?.json(&timeline))
    }
}

fn read(source: Source, budget: &Budget) -> Result<Automaton, Failure> {
    match source {
        Source::Path(path) => input::load(&path, budget),
        Source::Text(text) => Ok(Automaton::read(text.as_bytes(), "<text>", budget)?),
    }
}

/// The reply to a `load` or a `subtract`.
fn taken(automaton: &Automaton, modules: usize) -> Object {
    let (states, edges) = (automaton.state_count().into(), automaton.edge_count().into());
    json::object([("ok", true.into()), ("states", states), ("edges", edges), ("modules", modules.into())])
}

fn nothing_loaded() -> Failure {
    Failure::usage(r#"no automaton is loaded; send {"op":"load","path":…} first"#)
}
