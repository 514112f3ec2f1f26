//! `--certificate` and `--certify`: writing the evidence for a verdict, and having the independent checker accept it.

use std::path::PathBuf;

use incl::{Budget, Reason};
use incl_verify::Error as Refusal;

use crate::cli::input::{Loaded, Loading};
use crate::cli::render::Answer;
use crate::cli::{Failure, Job, Result};

const SEVERAL: &str = "there is no certificate with --each, --zip or --union: the checker reads one automaton a file";

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Evidence")]
pub struct Evidence {
    /// Write the evidence for the verdict, which incl-verify checks; gzipped if FILE ends in .gz
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
    /// Answer only once the independent checker has accepted the evidence
    #[arg(long)]
    pub certify: bool,
}

impl Evidence {
    pub fn is_wanted(&self) -> bool {
        self.certify || self.certificate.is_some()
    }

    /// How the operands must be read, where each file holds one automaton or else `several`.
    pub fn loading(&self, several: bool) -> Result<Loading> {
        match (several, self.is_wanted()) {
            (true, true) => Err(Failure::usage(SEVERAL)),
            (true, false) => Ok(Loading::All),
            (false, true) => Ok(if self.certify { Loading::Copied } else { Loading::Checkable }),
            (false, false) => Ok(Loading::One),
        }
    }

    /// Certifies the verdict of `answer`, and tells it where its certificate goes, as far as that is asked for.
    /// The `operands` are in the order of the command line.
    pub fn back(&self, mut answer: Answer, operands: &[Loaded], job: &mut Job) -> Result<Answer> {
        if answer.reason.is_some() || !self.is_wanted() {
            return Ok(answer);
        }
        operands.iter().try_for_each(Loaded::require_checkable)?;
        let certificate =
            answer.certificate.as_ref().ok_or_else(|| Failure::internal("a verdict has no certificate"))?;
        if self.certify {
            job.time("verify", |budget| verify(certificate.as_str(), answer.verdict, operands, budget))?;
        }
        (answer.is_certified, answer.certificate_path) = (self.certify, self.certificate.clone());
        Ok(answer)
    }
}

/// Fails unless the checker finds that `certificate` proves `verdict`.
fn verify(certificate: &str, verdict: &str, operands: &[Loaded], budget: &Budget) -> Result<()> {
    let unreadable = |cause: &str| Failure::usage(format_args!("cannot certify, as the checker cannot read {cause}"));
    let mut files = Vec::new();
    for Loaded { members, bytes, .. } in operands {
        let name = members[0].origin();
        let missing = || unreadable(&format!("{name}: it takes only whole files; write this automaton to one, as HOA"));
        files.push((name, bytes.as_deref().ok_or_else(missing)?));
    }
    let mut reason = None;
    let is_exhausted = || {
        reason = budget.exhausted();
        reason.is_some()
    };
    match incl_verify::verify(certificate.as_bytes(), &files, is_exhausted) {
        Ok(claim) if claim.to_string() == verdict => Ok(()),
        Ok(claim) => {
            Err(Failure::internal(format!("the verdict is `{verdict}`, but the certificate proves `{claim}`")))
        }
        Err(Refusal::BadAutomaton(cause)) => Err(unreadable(&cause)),
        // The checker's limits are on what it stores.
        Err(refusal @ (Refusal::Stopped | Refusal::TooLarge(_))) => {
            tracing::info!("the checker gave up: {refusal}");
            Err(reason.unwrap_or(Reason::Memory).into())
        }
        Err(refusal) => Err(Failure::internal(format!("the checker refuses the certificate: {refusal}"))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::outcome::Status;

    const DISJOINT: &str = "incl-certificate 1\nclaim disjoint\nend\n";

    fn refusal(certificate: &str, verdict: &str, b: Option<&str>, budget: &Budget) -> Option<(Status, String)> {
        let mut operands =
            ["A", "B"].map(|name| Loading::Copied.read(Ok(&b"a,0->0"[..]), name, &Budget::new()).unwrap());
        operands[1].bytes = b.map(Vec::from);
        let failure = verify(certificate, verdict, &operands, budget).err()?;
        Some((failure.status(), failure.to_string()))
    }

    #[test]
    fn only_a_proof_of_the_very_verdict_passes() {
        let budget = Budget::new();
        assert_eq!(refusal(DISJOINT, "disjoint", Some("b,0->0"), &budget), None);
        for (certificate, verdict, b, expected, cause) in [
            (DISJOINT, "not disjoint", Some("b,0->0"), Status::Internal, "the certificate proves `disjoint`"),
            (DISJOINT, "disjoint", Some("a,0->0"), Status::Internal, "rule `claim`"),
            (&DISJOINT[..34], "disjoint", Some("b,0->0"), Status::Internal, "cut short"),
            (DISJOINT, "disjoint", Some("never { skip }"), Status::BadInput, "cannot read B:1: expected HOA"),
            (DISJOINT, "disjoint", None, Status::BadInput, "cannot read B: it takes only whole files"),
        ] {
            let (status, message) = refusal(certificate, verdict, b, &budget).unwrap();
            assert!(status == expected && message.contains(cause), "{status:?}, {message}");
        }
        budget.cancel();
        let stopped = refusal(DISJOINT, "disjoint", Some("b,0->0"), &budget);
        assert_eq!(stopped, Some((Status::Unknown, "interrupted".into())));
    }
}
