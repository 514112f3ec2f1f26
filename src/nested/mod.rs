//! Decides a conjunction over nested words, by a flat one (Alur and Madhusudan, JACM 2009).
//!
//! An infinite nested word is, in one way only, a sequence of internal letters, calls that never return, and *matched stretches*
//! from a call to its return. All that an automaton B can do on a stretch is its *summary*: the triples of a first state, a last
//! state, and whether a mark lies between. So each summary becomes a letter, which the left side reads wherever it has such a
//! stretch, and B along the triples. A lasso of the flat automata is expanded again, and replayed on those that were given.
//!
//! [`left`] has the side that must accept, [`member`] one automaton that must reject, and [`relations`] its sets of triples.
//! [`summaries`] has those of all members together, [`stretches`] finds them, and [`flat`] goes to the flat automata and back.

mod flat;
mod left;
mod member;
pub(crate) mod proof;
mod relations;
mod stretches;
mod summaries;

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use crate::automaton::{Counterexample, Explicit, Operand};
use crate::base::error::{Error, Halt};
use crate::base::options::Shortcut;
use crate::solver::{Check, Conjunction};
use crate::witness;
use flat::{Flat, LONGEST_WORD};
use left::Left;
use member::Member;
use stretches::Stretches;

const STAGE: &str = "summaries";

/// After a false counterexample, so many times more summaries are kept apart.
const WIDENING: usize = 8;

/// How the flat conjunction is decided.
type FlatCheck = fn(&Conjunction, &mut Check) -> Result<Option<Counterexample>, Halt>;

/// What one check leaves for the next with the same left side. Clones share it.
#[derive(Clone, Default)]
pub(crate) struct Kept(Arc<Mutex<Option<Tables>>>);

impl fmt::Debug for Kept {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("Kept")
    }
}

struct Tables {
    /// What the tables were made for: these automata, without these shortcuts.
    accepting: Vec<Arc<Explicit>>,
    disabled: Vec<Shortcut>,
    left: Left,
    members: Vec<Member>,
}

/// A confirmed word for `conjunction`, which may be about nested words or not.
pub(crate) fn counterexample(
    conjunction: &Conjunction,
    kept: &Kept,
    decide: FlatCheck,
    check: &mut Check,
) -> Result<Option<Counterexample>, Halt> {
    let has_calls = |operand: &Operand| operand.graph().is_some_and(|graph| !graph.heading.nested_letters.is_empty());
    let is_nested = |operand: &Operand| operand.is_nested() || conjunction.left.is_none() && has_calls(operand);
    if !conjunction.named.iter().any(is_nested) {
        return conjunction.counterexample(check);
    }
    let runner = match conjunction.left {
        Some(left) => left.operand.clone(),
        None => Operand::of_all_words(conjunction.named, &mut check.meter)?,
    };
    let accepting = [&[&runner], &conjunction.accepting[..]].concat();
    let rejecting = Vec::from_iter(conjunction.rejecting.iter().map(|member| member.operand));
    let slot = || kept.0.lock().unwrap_or_else(PoisonError::into_inner);
    let earlier = slot().take().filter(|tables| check.options.reuse && tables.are_for(&accepting, check));
    let mut tables = earlier.map_or_else(|| Tables::new(&accepting, check), Ok)?;
    let found = tables.admit(&rejecting, check).and_then(|()| tables.search(&accepting, &rejecting, decide, check));
    if !found.as_ref().is_err_and(Halt::is_out_of_memory) {
        *slot() = Some(tables);
    }
    Ok(found?.map(|found| Counterexample { has_run: conjunction.left.is_some(), ..found }))
}

fn has_graph(operand: &Operand, graph: &Arc<Explicit>) -> bool {
    operand.graph().is_some_and(|its| Arc::ptr_eq(its, graph))
}

impl Tables {
    fn new(accepting: &[&Operand], check: &mut Check) -> Result<Self, Halt> {
        let left = check.stage(STAGE, |meter| Left::new(accepting, meter))?;
        let accepting = accepting.iter().filter_map(|operand| operand.graph().cloned()).collect();
        Ok(Tables { accepting, disabled: check.options.disabled.clone(), left, members: Vec::new() })
    }

    fn are_for(&self, accepting: &[&Operand], check: &Check) -> bool {
        self.disabled == check.options.disabled
            && self.accepting.len() == accepting.len()
            && accepting.iter().zip(&self.accepting).all(|(operand, graph)| has_graph(operand, graph))
    }

    /// Makes the members those of `rejecting`, and keeps the first ones as far as they are the same.
    fn admit(&mut self, rejecting: &[&Operand], check: &mut Check) -> Result<(), Halt> {
        let is_same = |(member, operand): &(&Member, &&Operand)| {
            member.operand.graph().is_some_and(|its| has_graph(operand, its))
        };
        let (same, options) = (self.members.iter().zip(rejecting).take_while(is_same).count(), check.options);
        self.members.truncate(same);
        for operand in &rejecting[same..] {
            self.members.push(check.stage(STAGE, |meter| Member::new(operand, &self.left, options, meter))?);
        }
        check.stats.add(STAGE, "reused", same);
        Ok(())
    }

    /// [`Shortcut::Meets`]: the first rounds keep few summaries apart, and replace the others by what they have in common. That
    /// only takes runs from the right side, so a yes stands. A lasso stands if the replay confirms it.
    fn search(
        &mut self,
        accepting: &[&Operand],
        rejecting: &[&Operand],
        decide: FlatCheck,
        check: &mut Check,
    ) -> Result<Option<Counterexample>, Halt> {
        let (options, Tables { left, members, .. }) = (check.options, self);
        let mut width =
            if options.takes(Shortcut::Meets) && options.takes(Shortcut::Antichains) { 1 } else { usize::MAX };
        loop {
            let mut stretches = check.stage(STAGE, |meter| Stretches::find(left, members, width, options, meter))?;
            let flat = check.stage(STAGE, |meter| Flat::new(left, members, &mut stretches, options, meter))?;
            check.stats.add(STAGE, "rounds", 1);
            check.stats.add(STAGE, "stretches", stretches.all.len());
            check.stats.set(STAGE, "letters", flat.letter_count());
            let Some(lasso) = decide(&flat.conjunction(), check)? else { return Ok(None) };
            let found = check.stage("witness", |meter| flat.expand(&lasso, accepting[0], left, &stretches, meter))?;
            let claims = rejecting
                .iter()
                .map(|&operand| (operand, false))
                .chain(accepting.iter().map(|&operand| (operand, true)));
            match found {
                Some(found) if check.stage("witness", |meter| witness::all_agree(&found.word, claims, meter))? => {
                    return Ok(Some(found));
                }
                _ if !stretches.is_exact => width = width.saturating_mul(WIDENING),
                Some(_) => return Err(Halt::internal("an operand contradicts the nested counterexample")),
                None => {
                    let cause = format!(
                        "a nested word was found that has more than the limit of {LONGEST_WORD} letters; it cannot be \
                         confirmed, so there is no verdict"
                    );
                    return Err(Error::input(None, cause).into());
                }
            }
        }
    }
}
