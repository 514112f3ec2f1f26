//! What every question comes down to: a word that some operands accept and the others reject.
//!
//! Each operand goes to the side on which it costs least. One that must accept is intersected, and one that must reject is
//! complemented by the check. A formula or an alternating automaton can also change sides as its dual, since A ⊆ B ∪ C exactly
//! if A ∩ ¬B ⊆ C. So a formula is never complemented, and an alternating co-Büchi automaton needs no construction of its own.

use std::sync::Arc;

use super::check::Check;
use super::pipeline::{Placed, Sides};
use super::shortcuts::glance;
use crate::alternation::{self, Requirement};
use crate::automaton::{Counterexample, Explicit, Operand};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::options::Shortcut;
use crate::certificate::{self, Named};
use crate::witness::{self, Candidate, Expectation};

#[derive(Clone)]
pub(crate) struct Conjunction<'a> {
    /// All operands of the question. A word gives each of their propositions a value.
    pub named: &'a [Operand],
    /// The one whose run a counterexample has.
    pub left: Option<Placed<&'a Operand>>,
    /// The others that must accept.
    pub accepting: Vec<&'a Operand>,
    pub rejecting: Vec<Placed<&'a Operand>>,
}

impl Conjunction<'_> {
    /// A confirmed word, if there is one. It replaces the draft of the certificate, to which a proof is added instead.
    pub fn counterexample(&self, check: &mut Check) -> Result<Option<Counterexample>, Halt> {
        let runner = self.left.and_then(|left| Some((left.place, Arc::clone(left.operand.nondeterministic()?))));
        let has_run = runner.is_some();
        let (place, a) = match runner {
            Some(runner) => runner,
            None => (Named::ALL_WORDS, Arc::new(Explicit::of_all_words(self.named, &mut check.meter)?)),
        };
        let left = self.left.map(|left| left.operand).filter(|left| !matches!(left, Operand::Nondeterministic(_)));
        let accepting = self.accepting.iter().copied().chain(left);
        let mut expectations =
            Vec::from_iter(accepting.map(|operand| Expectation { operand, accepts: true, run: None }));
        expectations.extend(self.rejecting.iter().map(|rejecting| Expectation::rejecting(rejecting.operand)));

        let sides = self.sides(Placed { place, operand: Arc::clone(&a) }, check)?;
        let right = Vec::from_iter(sides.right.iter().map(|member| &*member.operand));
        let at_a_glance = if sides.is_plain() { glance::word(&a, &right, check)? } else { None };
        let mut found = if let Some(word) = at_a_glance {
            check.stage("witness", |meter| witness::confirm_word(&a, &expectations, &word, meter))?
        } else {
            let Some(trace) = sides.search(check)? else { return Ok(None) };
            let mut runs = trace.runs.into_iter();
            let edges = runs.next().map(|(_, edges)| edges);
            let runs = Vec::from_iter(runs);
            for expected in expectations.iter_mut().filter(|expected| expected.accepts) {
                let is_its = |graph| expected.operand.graph().is_some_and(|parsed| Arc::ptr_eq(parsed, graph));
                expected.run = runs.iter().find(|(graph, _)| is_its(graph)).map(|(_, run)| run);
            }
            let word = alternation::without_fresh(trace.word);
            check.stage("witness", |meter| match edges {
                Some(edges) => witness::confirm(&a, &expectations, &Candidate { word, edges }, meter),
                None => witness::confirm_word(&a, &expectations, &word, meter),
            })?
        };
        found.has_run = has_run;
        if check.draft.is_some() {
            let accepted_by = (has_run && place > 0).then(|| format!("B{place}"));
            let write = |meter: &mut Meter| certificate::write_lasso(&found, accepted_by.as_deref(), meter);
            check.draft = Some(check.stage("certificate", write)?);
        }
        Ok(Some(found))
    }

    /// Puts each operand on a side. `a` is the left one, or stands in for it.
    fn sides(&self, a: Placed<Arc<Explicit>>, check: &mut Check) -> Result<Sides<'_>, Halt> {
        let (mut sides, options) = (Sides::new(self.named, a), check.options);
        let left = self.left.map(|left| left.operand).filter(|left| left.nondeterministic().is_none());
        let accepting =
            left.into_iter().chain(self.accepting.iter().copied()).map(|operand| (Placed { place: 0, operand }, true));
        for (Placed { place, operand }, accepts) in
            accepting.chain(self.rejecting.iter().map(|&placed| (placed, false)))
        {
            match (operand.nondeterministic().cloned(), accepts) {
                (Some(automaton), true) => sides.factors.push(automaton),
                (Some(operand), false) => sides.right.push(Placed { place, operand }),
                (None, _) => check.stage("alternation", |meter| {
                    let may_dualize = options.takes(Shortcut::Dualization) || operand.is_formula();
                    let requirement = Requirement::preferring(operand, !accepts && may_dualize, meter)?;
                    if requirement.is_dual == accepts {
                        let translated = alternation::translate(&[&requirement], self.named, options, meter)?;
                        sides.right.push(Placed { place, operand: Arc::new(translated) });
                    } else {
                        sides.requirements.push(requirement);
                    }
                    Ok::<_, Halt>(())
                })?,
            }
        }
        Ok(sides)
    }
}
