//! Reads any bytes as a request to `incl serve`, and the automaton in it.
#![no_main]

use incl::Automaton;
use incl_fuzz::{budget, checked};
use incl::cli::request::{Check, Operation, Request, Source};

libfuzzer_sys::fuzz_target!(|line: &[u8]| {
    let Request { id, operation } = Request::parse(line);
    if let Some(id) = id {
        let echo = Request::parse(format!(r#"{{"op":"check","id":{id}}}"#).as_bytes());
        assert!(echo.id.is_some() && echo.operation.is_ok(), "the id {id} cannot be echoed");
    }
    match operation {
        Ok(Operation::Load(Source::Text(text)) | Operation::Subtract(Source::Text(text))) => {
            checked(Automaton::read(text.as_bytes(), "text", &budget()));
        }
        Ok(Operation::Check(Check { timeout: Some(timeout), .. })) => _ = budget().with_timeout(timeout).exhausted(),
        Ok(_) => {}
        Err(cause) => assert!(!cause.is_empty() && cause.len() < 1000, "{cause}"),
    }
});
