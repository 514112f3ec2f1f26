//! `incl serve`: incremental checks, with one JSON line for each request and each reply.

mod reader;
pub mod request;

use std::path::{Path, PathBuf};
use std::time::Instant;

use incl::{Automaton, Budget, Incremental, Options, Reason};
use serde::Serialize;
use serde_json::Value;

use super::answer::{Answer, Reply};
use super::evidence::Evidence;
use super::flags::{Method, Resources};
use super::json::{self, Echo};
use super::original::{Original, Reading};
use super::outcome::{self, Failure, Status};
use super::spelled::write_within;
use super::timeline::Timeline;
use super::{files, input, system};
use reader::Requests;
use request::{Check, Operation, Request, Source};

/// The most bytes of a request. Its text is copied twice before it is parsed, so `--memory` allows a quarter.
const LONGEST_REQUEST: u64 = 1 << 30;

const EXAMPLES: &str = r#"Requests, one a line; each may have an "id", which its reply repeats:
  {"op":"load","path":"program.ba"}     Start anew with this automaton as A
  {"op":"subtract","path":"module.ba"}  Add a module; "text" may replace "path"
  {"op":"check","timeout":10}           Do the modules cover A? Replies like --json
  {"op":"check","certificate":"proof"}  The same, and write the evidence
  {"op":"push"}                         Mark the present modules
  {"op":"pop"}                          Take back the modules since the last push
  {"op":"export","path":"rest.ba"}      Write what is uncovered; or else as "text"

--timeout applies to each request, and --memory to the process. A bad request
gets {"error":...} and changes nothing. The end of the input ends the command."#;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    evidence: Evidence,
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
    spare_replies(&args.evidence)?;
    let budget = args.resources.start_untimed();
    Server { resources: &args.resources, evidence: &args.evidence, options, budget, session: None }.serve()
}

struct Server<'a> {
    resources: &'a Resources,
    evidence: &'a Evidence,
    options: Options,
    budget: Budget,
    session: Option<Session>,
}

/// What was loaded and subtracted.
struct Session {
    incremental: Incremental,
    /// Of A, and then of each module.
    originals: Vec<Original>,
    /// Of those that came from files.
    paths: Vec<PathBuf>,
    /// The number of `originals` at each `push` that is still open.
    pushed: Vec<usize>,
}

/// The fields with which the reply to a request starts.
#[derive(Serialize)]
struct Heading {
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<Echo<Value>>,
}

/// The reply to any request but a check.
#[derive(Serialize)]
struct Receipt<'a> {
    #[serde(flatten)]
    heading: &'a Heading,
    ok: bool,
    #[serde(flatten)]
    size: Option<Size>,
    modules: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
}

/// That of the automaton that was read or written.
#[derive(Serialize)]
struct Size {
    states: usize,
    edges: usize,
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
                let (a, original) = read(&source, self.evidence.reading(), &budget)?;
                let receipt = receipt(heading, Some(&a), 0);
                let (incremental, paths) = (Incremental::new(a), Vec::from_iter(path(source)));
                self.session = Some(Session { incremental, originals: vec![original], paths, pushed: Vec::new() });
                Ok(Performed::Taken(receipt))
            }
            Operation::Subtract(source) => {
                let session = self.session.as_mut().ok_or_else(nothing_loaded)?;
                let (module, original) = read(&source, self.evidence.reading(), &budget)?;
                let receipt = receipt(heading, Some(&module), session.originals.len());
                session.incremental.subtract(module)?;
                session.originals.push(original);
                session.paths.extend(path(source));
                Ok(Performed::Taken(receipt))
            }
            Operation::Check(asked) => self.check(asked, heading, budget).map(Performed::Checked),
            Operation::Push => {
                let session = self.session.as_mut().ok_or_else(nothing_loaded)?;
                session.incremental.push();
                session.pushed.push(session.originals.len());
                Ok(Performed::Taken(receipt(heading, None, session.originals.len() - 1)))
            }
            Operation::Pop => {
                let session = self.session.as_mut().ok_or_else(nothing_loaded)?;
                session.incremental.pop()?;
                session.originals.truncate(session.pushed.pop().unwrap_or(1));
                Ok(Performed::Taken(receipt(heading, None, session.originals.len() - 1)))
            }
            Operation::Export(path) => self.export(path.as_deref(), heading, &budget).map(Performed::Taken),
        }
    }

    fn export<'a>(
        &mut self,
        path: Option<&Path>,
        heading: &'a Heading,
        budget: &Budget,
    ) -> Result<Receipt<'a>, Failure> {
        let session = self.session.as_mut().ok_or_else(nothing_loaded)?;
        if path.is_some_and(files::is_standard_output) {
            return Err(Failure::usage(r#"standard output carries the replies; leave out "path" to get the text"#));
        }
        path.map_or(Ok(()), |path| files::spare_inputs(path, &session.paths))?;
        let rest = session.incremental.uncovered(budget)?;
        let mut receipt = receipt(heading, Some(&rest), session.originals.len() - 1);
        if let Some(path) = path {
            files::write(path, budget, |out| rest.write(out))?;
        } else {
            let mut text = Vec::new();
            write_within(budget, &mut text, |out| rest.write(out))
                .map_err(|error| Failure::of_write(error, |error| Failure::usage(error.to_string())))?;
            receipt.text = Some(String::from_utf8_lossy(&text).into_owned());
        }
        Ok(receipt)
    }

    fn check(&mut self, asked: Check, heading: &Heading, budget: Budget) -> Result<Reply, Failure> {
        let session = self.session.as_mut().ok_or_else(nothing_loaded)?;
        let evidence = Evidence {
            certificate: asked.certificate.or_else(|| self.evidence.certificate.clone()),
            certify: asked.certify.unwrap_or(self.evidence.certify),
        };
        if evidence.certify && !self.evidence.certify {
            return Err(Failure::usage("to certify, start the server with --certify, so that it keeps what it reads"));
        }
        spare_replies(&evidence)?;
        evidence.spare_inputs(&session.paths)?;
        let mut timeline = Timeline::start();
        let budget = asked.timeout.into_iter().fold(budget, Budget::with_timeout);
        let report = session.incremental.check_with(&evidence.options(self.options.clone()), &budget)?;
        timeline.record_call(&report.stats);
        let mut answer = Answer::of_inclusion(report)?;
        let outcome = evidence.back(&mut answer, &session.originals, &budget, &mut timeline).map(|()| answer);
        Reply::in_json(outcome, heading, &timeline, &budget)
    }
}

fn spare_replies(evidence: &Evidence) -> Result<(), Failure> {
    match evidence.certificate.as_deref().is_some_and(files::is_standard_output) {
        true => Err(Failure::usage("standard output carries the replies; give the certificate a file")),
        false => Ok(()),
    }
}

fn read(source: &Source, reading: Reading, budget: &Budget) -> Result<(Automaton, Original), Failure> {
    match source {
        Source::Path(path) => input::load(path, reading, budget),
        Source::Text(text) => reading.read(Ok(text.as_bytes()), "<text>", budget),
    }
}

fn path(source: Source) -> Option<PathBuf> {
    if let Source::Path(path) = source { Some(path) } else { None }
}

fn receipt<'a>(heading: &'a Heading, automaton: Option<&Automaton>, modules: usize) -> Receipt<'a> {
    let size = automaton.map(|own| Size { states: own.state_count(), edges: own.edge_count() });
    Receipt { heading, ok: true, size, modules, text: None }
}

fn nothing_loaded() -> Failure {
    Failure::usage(r#"no automaton is loaded; send {"op":"load","path":…} first"#)
}
