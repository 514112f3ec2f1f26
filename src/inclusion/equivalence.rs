//! Whether two automata accept the same words: two checks, under one budget and with one certificate.

use super::check::Check;
use super::{Report, Verdict, counterexample, report};
use crate::certificate::{Certificate, Draft};
use crate::{Automaton, Budget, Error, Options, Stats};

/// The answer to "is L(A) = L(B)?".
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Equivalence {
    /// [`Verdict::Included`] if each includes the other. A counterexample is a word that only one of them accepts.
    pub verdict: Verdict,
    /// Whether it is B that accepts the counterexample. Its steps are then B's.
    pub is_accepted_by_b: bool,
    /// Those of the check of A in B, and then those of the converse, if that was made.
    pub stats: Vec<Stats>,
    /// The evidence for the verdict, if [`Options::certificate`] asks for it and the verdict is known.
    pub certificate: Option<Certificate>,
}

/// Decides whether `a` and `b` accept the same words.
pub fn check_equivalence(
    a: &Automaton,
    b: &Automaton,
    options: &Options,
    budget: &Budget,
) -> Result<Equivalence, Error> {
    let (mut verdict, mut all, mut draft) = (Verdict::Included, Vec::new(), options.certificate.then(Draft::default));
    for (is_accepted_by_b, left, right) in [(false, (0, a), (1, b)), (true, (1, b), (0, a))] {
        let one_way = |check: &mut Check| counterexample(left, &[right], check);
        let (Report { verdict: own, stats, .. }, written) = report(options, budget, draft, one_way)?;
        all.push(stats);
        draft = written;
        match own {
            Verdict::Included => {}
            Verdict::NotIncluded(_) => {
                let certificate = draft.map(|draft| Certificate::new("not equivalent", draft));
                return Ok(Equivalence { verdict: own, is_accepted_by_b, stats: all, certificate });
            }
            // Where one direction is out of memory, the other may still have a counterexample.
            Verdict::Unknown(_) => {
                crate::budget::release_memory();
                (verdict, draft) = (own, options.certificate.then(Draft::default));
            }
        }
    }
    let certificate =
        draft.filter(|_| matches!(verdict, Verdict::Included)).map(|draft| Certificate::new("equivalent", draft));
    Ok(Equivalence { verdict, is_accepted_by_b: false, stats: all, certificate })
}
