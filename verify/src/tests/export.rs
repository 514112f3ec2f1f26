//! Writes out what the tests ask of the checker, so that `scripts/lean test` can ask the same of the proved one.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs, path::Path, thread};

use crate::{Claim, Error};

/// The result of the checker. If `INCL_TEST_EXPORT` names a directory, the case gets a directory of its own in there.
pub fn verify(certificate: &[u8], files: &[(&str, &[u8])]) -> Result<Claim, Error> {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let result = crate::verify(certificate, files, || false);
    let outcome = match &result {
        Ok(claim) => format!("verified: {claim}"),
        Err(Error::Invalid(_)) => "invalid".into(),
        Err(Error::TooLarge(_)) => return result,
        Err(_) => "bad input".into(),
    };
    if let Some(directory) = env::var_os("INCL_TEST_EXPORT") {
        let case = Path::new(&directory).join(COUNT.fetch_add(1, Ordering::Relaxed).to_string());
        fs::create_dir(&case).unwrap();
        fs::write(case.join("outcome"), format!("{}\n{outcome}", thread::current().name().unwrap())).unwrap();
        fs::write(case.join("certificate"), certificate).unwrap();
        files.iter().enumerate().for_each(|(at, file)| fs::write(case.join(format!("file{at}")), file.1).unwrap());
    }
    result
}
