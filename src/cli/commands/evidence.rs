//! `--certificate` and `--certify`: writing the evidence for a verdict, and having the independent checker accept it.

use std::path::PathBuf;

use incl::{Budget, DeadEnds, Reason};
use incl_verify::{Error as Refusal, Reading};

use super::flags::listed_names;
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
    pub fn back(&self, mut answer: Answer, asked: Asked, job: &mut Job) -> Result<Answer> {
        if answer.reason.is_some() || !self.is_wanted() {
            return Ok(answer);
        }
        asked.all().try_for_each(Loaded::require_checkable)?;
        let certificate =
            answer.certificate.as_ref().ok_or_else(|| Failure::internal("a verdict has no certificate"))?;
        let converted = if self.certify {
            let (hidden, mut reading) = (listed_names(asked.hidden), Reading::default());
            let may_stop = asked.has_left && asked.operands[0].members[0].is_nondeterministic();
            reading.stutter = may_stop && job.options.reading.dead_ends == Some(DeadEnds::Stutter);
            (reading.finite, reading.hide) = (job.options.reading.finite, hidden.iter().map(String::as_str).collect());
            job.time("verify", |budget| verify(certificate.as_str(), answer.verdict, asked, reading, budget))?
        } else {
            asked.all().filter(|operand| operand.is_foreign()).collect()
        };
        answer.notes.extend(converted.iter().map(|operand| {
            let name = operand.members[0].origin();
            format!("the checker reads {name} only as incl has converted it, so that conversion is trusted")
        }));
        (answer.is_certified, answer.certificate_path) = (self.certify, self.certificate.clone());
        Ok(answer)
    }
}

/// What a question is about, in the order of the command line.
#[derive(Clone, Copy)]
pub struct Asked<'a> {
    pub operands: &'a [Loaded],
    /// Whether the first operand is A.
    pub has_left: bool,
    pub assumptions: &'a [Loaded],
    pub hidden: &'a [String],
}

impl<'a> Asked<'a> {
    /// An inclusion without options.
    pub fn inclusion(operands: &'a [Loaded]) -> Self {
        Asked { operands, has_left: true, assumptions: &[], hidden: &[] }
    }

    fn all(self) -> impl Iterator<Item = &'a Loaded> {
        self.operands.iter().chain(self.assumptions)
    }

    /// The operand that a certificate calls `role`.
    fn playing(self, role: &str) -> Option<&'a Loaded> {
        match (role.get(..1)?, role[1..].parse::<usize>()) {
            ("B", Ok(number)) => self.operands.get(number - usize::from(!self.has_left)),
            ("F", Ok(number)) => self.assumptions.get(number - 1),
            _ => self.operands.first(),
        }
    }
}

/// Fails unless the checker finds that `certificate` proves `verdict`. Gives the operands whose conversions it has trusted.
fn verify<'a: 'r, 'r>(
    certificate: &str,
    verdict: &str,
    asked: Asked<'a>,
    mut reading: Reading<'r>,
    budget: &Budget,
) -> Result<Vec<&'a Loaded>> {
    let unreadable = |cause: &str| Failure::usage(format_args!("cannot certify, as the checker cannot read {cause}"));
    let mut files = Vec::new();
    for operand @ Loaded { members, bytes, .. } in asked.all() {
        let name = members[0].origin();
        let missing = || unreadable(&format!("{name}: it takes only whole files; write this automaton to one, as HOA"));
        let is_converted = operand.is_foreign() || members[0].syntax().is_none();
        files.push((name, bytes.as_deref().or(is_converted.then_some(&[])).ok_or_else(missing)?));
    }
    (reading.assume, reading.trust_conversions) = (files.split_off(asked.operands.len()), true);
    let mut reason = None;
    let is_exhausted = || {
        reason = budget.exhausted();
        reason.is_some()
    };
    match incl_verify::verify_with(certificate.as_bytes(), &files, &reading, is_exhausted) {
        Ok(verified) if verified.claim.to_string() == verdict => {
            Ok(verified.trusted.iter().filter_map(|role| asked.playing(role)).collect())
        }
        Ok(incl_verify::Verified { claim, .. }) => {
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
        let failure = verify(certificate, verdict, Asked::inclusion(&operands), Reading::default(), budget).err()?;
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
