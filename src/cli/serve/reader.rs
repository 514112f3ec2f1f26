//! The requests on standard input. A thread reads them, so that Ctrl-C ends the wait for the next.

use std::io::{self, BufRead, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;

use incl::{Budget, Reason};

use super::request::Request;
use crate::cli::outcome::Failure;
use crate::cli::waiting::POLL_INTERVAL;

pub struct Requests(Receiver<io::Result<Request>>);

impl Requests {
    /// Starts to read. A line of more than `longest` bytes is a bad request.
    pub fn start(longest: u64) -> Result<Self, Failure> {
        let (sender, receiver) = mpsc::sync_channel(0);
        let read = move || {
            let mut input = io::stdin().lock();
            std::iter::from_fn(|| next_request(&mut input, longest).transpose()).try_for_each(|read| sender.send(read))
        };
        thread::Builder::new().spawn(read).map_err(|_| Reason::Memory)?;
        Ok(Requests(receiver))
    }

    /// The next request, or `None` at the end of the input. Of all limits, only an interruption ends the wait.
    pub fn next(&self, budget: &Budget) -> Result<Option<Request>, Failure> {
        while budget.exhausted() != Some(Reason::Cancelled) {
            match self.0.recv_timeout(POLL_INTERVAL) {
                Ok(Ok(request)) => return Ok(Some(request)),
                Ok(Err(error)) => return Err(Failure::of_file(Path::new("standard input"), "read", &error)),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        Err(Reason::Cancelled.into())
    }
}

fn next_request(input: &mut impl BufRead, longest: u64) -> io::Result<Option<Request>> {
    loop {
        let mut line = Vec::new();
        let length = input.take(longest + 1).read_until(b'\n', &mut line)? as u64;
        if length == 0 {
            return Ok(None);
        }
        if length > longest && !line.ends_with(b"\n") {
            drop(line);
            input.skip_until(b'\n')?;
            let cause = format!(r#"the request is longer than the limit of {longest} bytes; send a "path" instead"#);
            return Ok(Some(Request::bad(cause)));
        }
        if !line.trim_ascii().is_empty() {
            return Ok(Some(Request::parse(&line)));
        }
    }
}
