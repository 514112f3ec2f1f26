//! What every question comes down to: a word that some operands accept and the others reject.
//!
//! Each operand goes to the side on which it costs least. One that must accept is intersected, and one that must reject is
//! complemented by the check. A formula or an alternating automaton can also change sides as its dual, since A ⊆ B ∪ C exactly
//! if A ∩ ¬B ⊆ C. So a formula is never complemented, and an alternating co-Büchi automaton needs no construction of its own.

use std::sync::Arc;

use super::check::{Check, Wanted};
use super::pipeline::{Candidate, Placed, Sides, Way};
use super::shortcuts::glance;
use super::widened;
use crate::alternation::{self, Requirement};
use crate::automaton::{Counterexample, Explicit, Operand};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::options::Shortcut;
use crate::certificate::{self, Draft, Named};
use crate::witness::{self, Expectation, Shortening};

const LASSO: &str = "lasso";

/// The breadth-first search gets about ten milliseconds. It needs this much of that for each edge before it can begin.
const BREADTH_FUEL: u64 = 1 << 21;
const FUEL_BEFORE_BREADTH: u64 = 32;

/// What it may take to repeat a check on one thread.
const REPLAY_FUEL: u64 = 1 << 23;
const REPLAY_FUEL_PER_EDGE: u64 = 32;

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

        let Some((trace, shortening)) = self.candidate(Placed { place, operand: &a }, check)? else { return Ok(None) };
        let mut runs = trace.runs.into_iter();
        let edges = runs.next().map(|(_, edges)| edges);
        let runs = Vec::from_iter(runs);
        for expected in expectations.iter_mut().filter(|expected| expected.accepts) {
            let is_its = |graph| expected.operand.graph().is_some_and(|parsed| Arc::ptr_eq(parsed, graph));
            expected.run = runs.iter().find(|(graph, _)| is_its(graph)).map(|(_, run)| run);
        }
        let word = alternation::without_fresh(trace.word);
        let mut found = check.stage("witness", |meter| match edges {
            Some(edges) => witness::confirm(&a, &expectations, &witness::Candidate { word, edges }, shortening, meter),
            None => witness::confirm_word(&a, &expectations, &word, meter),
        })?;
        found.has_run = has_run;
        if check.draft.is_some() {
            let accepted_by = (has_run && place > 0).then(|| format!("B{place}"));
            let write = |meter: &mut Meter| certificate::write_lasso(&found, accepted_by.as_deref(), meter);
            check.draft = Some(check.stage("certificate", write)?);
        }
        Ok(Some(found))
    }

    /// The word that is wanted, with what may still shorten it.
    ///
    /// The canonical one is the first of these that there is: a word of one or two letters that is seen at a glance, the lasso of
    /// the breadth-first search, and the one that a check with one thread finds. Each gets an amount of work that the input fixes.
    fn candidate(&self, a: Placed<&Arc<Explicit>>, check: &mut Check) -> Result<Option<(Candidate, Shortening)>, Halt> {
        let (options, start) = (check.options, check.meter.clone());
        let runner = || Placed { place: a.place, operand: Arc::clone(a.operand) };
        let mut sides = self.sides(runner(), check)?;
        if let Wanted::ShorterThan(bound) = check.wanted {
            return Ok(sides.shorter_than(bound, check)?.map(|found| (found, Shortening::None)));
        }
        let look = |sides: &Sides, stage, check: &mut Check| {
            let word = sides.is_plain().then(|| glance::word(a.operand, &sides.right_automata(), stage, check));
            Ok::<_, Halt>(word.transpose()?.flatten().map(|word| Candidate { word, runs: Vec::new() }))
        };
        let (glances, stage) = (glance::is_called(options), Shortcut::Glance.name());
        let seen = if glances { look(&sides, stage, check)? } else { None };
        let is_seen = seen.is_some();
        check.stats.decided_by = is_seen.then_some(stage);
        if !is_seen && check.draft.is_some() && sides.is_plain() && widened::proves(a, &sides.right, check)? {
            return Ok(None);
        }
        let first = if is_seen { seen } else { sides.search_by(Way::Deciding, check)? };
        let Some(first) = first else { return Ok(None) };
        let is_least = |found: &Candidate| found.word.len() <= 2;
        match check.wanted {
            Wanted::First => return Ok(Some((first, Shortening::None))),
            Wanted::Canonical if !is_seen || !is_least(&first) => {}
            _ => return Ok(Some((first, Shortening::Paths))),
        }
        if !glances && let Some(seen) = look(&sides, LASSO, check)?.filter(is_least) {
            return Ok(Some((seen, Shortening::None)));
        }
        let (edges, had_threads) = (sides.edge_count() as u64, check.threads.get().is_some_and(|&count| count > 1));
        // The statistics are about the verdict, so all this is one stage of them.
        let mut alone = Check { threads: 1.into(), ..Check::new(options, start) };
        let draft = check.draft.is_some().then(Draft::default);
        let mut aside = Check::new(options, Meter::new(check.meter.budget()));
        let canonical = check.stage(LASSO, |_| {
            if FUEL_BEFORE_BREADTH * edges < BREADTH_FUEL {
                let found = aside.with_fuel(BREADTH_FUEL, |check| sides.search_by(Way::BreadthFirst, check))?;
                if let Some(found) = found.flatten() {
                    return Ok(Some((found, Shortening::Cuts)));
                }
            }
            if !had_threads {
                return Ok(None);
            }
            alone.draft = draft;
            let fuel = REPLAY_FUEL + REPLAY_FUEL_PER_EDGE * edges;
            let found = alone.with_fuel(fuel, |check| self.sides(runner(), check)?.search(check))?;
            Ok::<_, Halt>(found.flatten().map(|found| (found, Shortening::Paths)))
        });
        check.stats.set(LASSO, "breadth-first work", aside.meter.spent() as usize);
        match canonical {
            Err(halt) if !halt.is_out_of_memory() => Err(halt),
            canonical => Ok(canonical.ok().flatten().or(Some((first, Shortening::Paths)))),
        }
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
