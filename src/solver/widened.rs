//! The proof behind [`Shortcut::Widening`](crate::Shortcut::Widening): each member of B is written out with its wider labels, on
//! the least letters alone. Those automata are shown to be included in the members, and then A in them.

use std::sync::Arc;

use super::check::Check;
use super::pipeline::{Placed, Sides};
use crate::alphabet::{self, Dictionary, Guard, Lettered, Listing, Meaning};
use crate::automaton::{Explicit, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LetterId;
use crate::base::options::Options;
use crate::certificate::{self, Named};

/// With fewer propositions on the right, the letters are too few to be worth it.
const LEAST_PROPOSITIONS: usize = 10;

/// Adds a proof that `a` is included in `right` to the draft, if labels are widened for that and it is true. Tells whether it did.
pub(super) fn proves(
    a: Placed<&Arc<Explicit>>,
    right: &[Placed<Arc<Explicit>>],
    check: &mut Check,
) -> Result<bool, Halt> {
    let listing = Listing::of(check.options);
    let propositions: usize = right.iter().map(|member| member.operand.propositions().len()).sum();
    if !matches!(listing, Listing::Least { widens: true }) || propositions < LEAST_PROPOSITIONS {
        return Ok(false);
    }
    let Some(wider) = check.stage("alphabet", |meter| widened(a.operand, right, listing, meter))? else {
        return Ok(false);
    };
    let Some(mut draft) = check.draft.take() else { return Ok(false) };
    if !is_included(a.operand, &wider, check)? {
        check.draft = Some(draft);
        return Ok(false);
    }
    let mut cast = std::mem::take(&mut draft.cast);
    if cast.is_empty() {
        cast.extend([a.place].into_iter().chain(right.iter().map(|member| member.place)).map(Named::role));
        draft.put(&format!("goal {} in {}", cast[0], cast[1..].join(" "))).end_line();
    }
    // One state of a member has few labels, where all together have too many letters.
    let local = Options { local_letters: true, ..check.options.clone() };
    for ((automaton, member), role) in wider.iter().zip(right).zip(&mut cast[1..]) {
        let name = check.stage("certificate", |meter| certificate::write_automaton(automaton, &mut draft, meter))?;
        draft.cast = vec![name.clone(), std::mem::replace(role, name)];
        let aside = &mut Check { draft: Some(draft), ..Check::new(&local, check.meter.clone()) };
        let is_narrower = is_included(automaton, std::slice::from_ref(&member.operand), aside)?;
        draft =
            aside.draft.take().filter(|_| is_narrower).ok_or_else(|| Halt::internal("a wider label adds a word"))?;
    }
    draft.cast = cast;
    check.draft = Some(draft);
    is_included(a.operand, &wider, check)?.then_some(true).ok_or_else(|| Halt::internal("two checks disagree"))
}

fn is_included(a: &Arc<Explicit>, right: &[Arc<Explicit>], check: &mut Check) -> Result<bool, Halt> {
    let mut sides = Sides::new(&[], Placed { place: 0, operand: Arc::clone(a) });
    sides.right.extend(right.iter().cloned().zip(1..).map(|(operand, place)| Placed { place, operand }));
    Ok(sides.search(check)?.is_none())
}

/// The members with the edges that a check would use, unless it would not widen their labels.
fn widened(
    a: &Explicit,
    right: &[Placed<Arc<Explicit>>],
    listing: Listing,
    meter: &mut Meter,
) -> Result<Option<Vec<Arc<Explicit>>>, Halt> {
    let members = Vec::from_iter(right.iter().map(|member| &*member.operand));
    let Lettered { alphabet, right, .. } = alphabet::align(Some(a), &members, listing, meter)?;
    if alphabet.is_widened() != Some(true) {
        return Ok(None);
    }
    let (dictionary, mut guards) = (Dictionary::new(&alphabet, meter)?, Vec::new());
    for class in LetterId::below(alphabet.classes().unwrap_or(0)) {
        let Meaning::AllOf(labels) = dictionary.letter(class) else { return Ok(None) };
        guards
            .push(labels.into_iter().try_fold(Guard::TRUE, |all, label| alphabet.guards_mut().and(all, label, meter))?);
    }
    let automaton = |Tela { graph, marks, acceptance }: Tela| {
        let graph =
            graph.mapped_in_order(graph.initial.clone(), meter, |edge| Ok(edge.reading(guards[edge.letter])))?;
        alphabet.automaton_over_guards(&a.origin, Tela { graph, marks, acceptance }, meter).map(Arc::new)
    };
    right.into_iter().map(automaton).collect::<Result<_, _>>().map(Some)
}
