//! Writes out what the tests ask of the checker, so that `scripts/lean test` can ask the same of the proved one.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, ffi::OsString, fs, path::Path, thread};

use crate::{Claim, Error};

pub fn directory() -> Option<OsString> {
    env::var_os("INCL_TEST_EXPORT")
}

pub fn verify(certificate: &[u8], files: &[(&str, &[u8])]) -> Result<Claim, Error> {
    verify_until(certificate, files, || false)
}

/// The result of the checker. If there is a `directory`, the case gets one of its own in there.
pub fn verify_until(certificate: &[u8], files: &[(&str, &[u8])], stop: impl FnMut() -> bool) -> Result<Claim, Error> {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let result = crate::verify(certificate, files, stop);
    let outcome = match &result {
        Ok(claim) => format!("verified: {claim}"),
        Err(Error::Invalid(_)) => "invalid".into(),
        Err(Error::TooLarge(_) | Error::Stopped) => return result,
        Err(Error::BadAutomaton(_)) => "bad automaton".into(),
        Err(_) => "bad input".into(),
    };
    if let Some(directory) = directory() {
        let case = Path::new(&directory).join(COUNT.fetch_add(1, Ordering::Relaxed).to_string());
        fs::create_dir(&case).unwrap();
        fs::write(case.join("outcome"), format!("{}\n{outcome}", thread::current().name().unwrap())).unwrap();
        fs::write(case.join("certificate"), certificate).unwrap();
        for (at, (name, bytes)) in files.iter().enumerate() {
            fs::write(case.join(format!("file{at:03}-{}", name.rsplit(['/', '\\']).next().unwrap())), bytes).unwrap();
        }
    }
    result
}
