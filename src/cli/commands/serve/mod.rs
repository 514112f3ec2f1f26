//! `incl serve`: incremental checks, with one JSON line for each request and each reply.

pub mod request;

use std::io;
use std::path::{Path, PathBuf};

use incl::{Automaton, Budget, Incremental, LassoChoice, Options, Reason, Relation};

use super::evidence::{Asked, Evidence};
use super::flags::{Method, Resources};
use crate::base::error::shielded;
use crate::cli::input::{Loaded, collisions};
use crate::cli::process::gathered::{Gathered, write_within};
use crate::cli::process::{files, waiting};
use crate::cli::render::json::{self, Heading, object};
use crate::cli::render::{Answer, Form, Reply};
use crate::cli::{Failure, Job, Result, Status};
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
    /// Keep nothing that was proved: start each check afresh
    #[arg(long)]
    no_reuse: bool,
    #[command(flatten)]
    evidence: Evidence,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    method: Method,
}

pub fn run(args: &Args) -> Result<Status> {
    spare_replies(args.evidence.certificate.as_deref())?;
    let pattern = args.resources.start_untimed(Options { reuse: !args.no_reuse, ..args.method.options()? });
    if pattern.options.lasso == LassoChoice::Shortest {
        return Err(Failure::usage("--shortest is for a single question, and `serve` keeps its work between many"));
    }
    let longest = args.resources.memory.map_or(LONGEST_REQUEST, |memory| LONGEST_REQUEST.min(memory / 4));
    let unread = |error| Failure::of_file(Path::new("standard input"), "read", &error);
    let read = move || Request::read(&mut io::stdin().lock(), longest).map_err(unread).transpose();
    let (mut session, mut is_faulty) = (None, false);
    for request in waiting::read_ahead(std::iter::from_fn(read), 1, &pattern.budget)? {
        let Request { id, operation } = request?;
        let (mut job, heading) = (pattern.next(), Heading::from_iter(id.map(|id| ("id".into(), id))));
        let reply = shielded(|| args.perform(operation.map_err(Failure::usage)?, &mut session, &heading, &mut job));
        let reply = reply.unwrap_or_else(|failure| Reply::of_error(&Form::Json(heading), failure));
        is_faulty |= reply.status == Status::Internal;
        reply.text.print()?;
        drop(reply);
        match pattern.budget.exhausted() {
            Some(Reason::Cancelled) => return Err(Reason::Cancelled.into()),
            reason => job.release(reason),
        }
    }
    if is_faulty { Err(Failure::internal("see the `error` fields of the output")) } else { Ok(Status::Yes) }
}

/// What was loaded and subtracted.
struct Session {
    incremental: Incremental,
    /// A, and then each module.
    operands: Vec<Loaded>,
    /// What must not be overwritten: standard input, and the files that were read.
    inputs: Vec<PathBuf>,
    /// The number of `operands` at each `push` that is still open.
    pushed: Vec<usize>,
}

impl Args {
    fn perform(
        &self,
        operation: Operation,
        session: &mut Option<Session>,
        heading: &Heading,
        job: &mut Job,
    ) -> Result<Reply> {
        let (loading, budget) = (self.evidence.loading(false)?, &job.budget);
        let read = |source: &Source| match source {
            Source::Path(path) => loading.load(path, budget),
            Source::Text(text) => loading.read(Ok(text.as_bytes()), "<text>", budget),
        };
        if let Operation::Load(source) = &operation {
            let a = read(source)?;
            let (incremental, inputs) = (Incremental::new(a.members[0].clone()), vec!["-".into()]);
            *session = Some(Session { incremental, operands: vec![a], inputs, pushed: Vec::new() });
        }
        let nothing_loaded = || Failure::usage(r#"no automaton is loaded; send {"op":"load","path":…} first"#);
        let session = session.as_mut().ok_or_else(nothing_loaded)?;
        // The automaton whose size the reply tells, and its text.
        let (mut subject, mut text) = (None::<Automaton>, None);
        match operation {
            Operation::Load(source) => {
                subject = Some(session.operands[0].members[0].clone());
                session.inputs.extend(source.path());
            }
            Operation::Subtract(source) => {
                let module = read(&source)?;
                session.incremental.subtract(subject.insert(module.members[0].clone()).clone())?;
                session.operands.push(module);
                session.inputs.extend(source.path());
            }
            Operation::Check(asked) => return self.check(asked, session, heading, job),
            Operation::Push => {
                session.incremental.push();
                session.pushed.push(session.operands.len());
            }
            Operation::Pop => {
                session.incremental.pop()?;
                session.operands.truncate(session.pushed.pop().unwrap_or(1));
            }
            Operation::Export(Some(path)) => {
                spare_replies(Some(&path))?;
                collisions::refuse(self.evidence.certificate.iter().chain([&path]), &session.inputs)?;
                let rest = subject.insert(session.incremental.uncovered_with(&job.options, budget)?);
                files::write(&path, budget, &|out| rest.write(out))?;
            }
            Operation::Export(None) => {
                let (rest, mut bytes) =
                    (subject.insert(session.incremental.uncovered_with(&job.options, budget)?), Vec::new());
                write_within(budget, &mut bytes, |out| rest.write(out))
                    .map_err(|error| Failure::of_write(error, Failure::usage))?;
                text = Some(String::from_utf8_lossy(&bytes).into_owned());
            }
        }
        let receipt = object! {
            #[serde(flatten)] heading: heading,
            ok: true,
            states if Some: subject.as_ref().map(Automaton::state_count),
            edges if Some: subject.as_ref().map(Automaton::edge_count),
            modules: session.operands.len() - 1,
            text if Some: text,
        };
        let text = Gathered::default().with(&Budget::new(), |out| json::write_line(out, &receipt))?;
        Ok(Reply { text, ..Reply::default() })
    }

    /// What is `asked` takes the place of the server's evidence and timeout.
    fn check(&self, asked: Check, session: &mut Session, heading: &Heading, job: &mut Job) -> Result<Reply> {
        if asked.certify == Some(true) && !self.evidence.certify {
            return Err(Failure::usage("to certify, start the server with --certify, so that it keeps what it reads"));
        }
        let certificate = asked.certificate.or_else(|| self.evidence.certificate.clone());
        let evidence = Evidence { certificate, certify: asked.certify.unwrap_or(self.evidence.certify) };
        spare_replies(evidence.certificate.as_deref())?;
        collisions::refuse(&evidence.certificate, &session.inputs)?;
        job.budget = asked.timeout.into_iter().fold(job.budget.clone(), Budget::with_timeout);
        job.options.certificate = evidence.is_wanted();
        Ok(Reply::new(&Form::Json(heading.clone()), job, |job| {
            let decision = session.incremental.check_with(&job.options, &job.budget)?;
            evidence.back(Answer::of(Relation::Included, decision, job), Asked::inclusion(&session.operands), job)
        }))
    }
}

fn spare_replies(output: Option<&Path>) -> Result<()> {
    let refusal = || Err(Failure::usage("standard output carries the replies; name a file instead"));
    if output.is_some_and(files::is_standard_output) { refusal() } else { Ok(()) }
}
