//! Makes a small nondeterministic automaton of any operand, as `incl reduce` does, and hides propositions in one.

use std::sync::Arc;

use foldhash::HashSet;

use super::whole::nondeterministic;
use crate::alphabet::{self, Lettered, Listing};
use crate::automaton::{Automaton, Explicit, Hidden, Operand};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt, shielded};
use crate::format::bind_alone;
use crate::reduce::{self, Shape};

/// Each round must gain something, and few do.
const MOST_ROUNDS: usize = 4;

/// A small nondeterministic automaton for the language of `automaton`.
///
/// For a nondeterministic one it has at most as many states, and a (generalized) Büchi condition stays one. A formula or an
/// alternating automaton is translated first. The states lose their names.
///
/// ```
/// use incl::{Automaton, Budget};
///
/// let response = Automaton::from_ltl("G(request -> F grant)")?;
/// assert_eq!(incl::reduce(&response, &Budget::new())?.state_count(), 2);
/// # Ok::<(), incl::Error>(())
/// ```
pub fn reduce(automaton: &Automaton, budget: &Budget) -> Result<Automaton, Error> {
    shielded(|| {
        let automaton = nondeterministic(&automaton.0, budget)?;
        budget.report_stage("reduce");
        Ok(Automaton::of(reduced(&automaton, &mut Meter::new(budget))?))
    })
}

pub(crate) fn reduced(automaton: &Explicit, meter: &mut Meter) -> Result<Explicit, Halt> {
    let Lettered { alphabet, right, .. } = alphabet::align(None, &[automaton], Listing::Whole, meter)?;
    let mut tela = reduce::shrink(&right[0], Shape::Keep, meter)?;
    for _ in 0..MOST_ROUNDS {
        // No backward simulation is worth the loss of determinism.
        let backward =
            |meter: &mut Meter| reduce::shrink(&reduce::backward_quotient(&tela, meter)?, Shape::Keep, meter);
        match meter.with_fuel(if tela.has_unique_runs() { 0 } else { 4 * reduce::fuel_for(&tela) }, backward)? {
            Some(smaller) if smaller.size() < tela.size() => tela = smaller,
            _ => break,
        }
    }
    if tela.graph.state_count() == 0 && automaton.state_count() > 0 {
        tela.add_idle_state()?;
    }
    alphabet.automaton(&automaton.origin, tela, meter)
}

impl Automaton {
    /// The words that this accepts for some values of the propositions `hidden`. It loses those, so other operands may use their
    /// names for something else. Names that it does not have are ignored.
    ///
    /// ```
    /// use incl::{Automaton, Budget};
    ///
    /// let budget = Budget::new();
    /// let evens = Automaton::from_ltl("even & G(even <-> X !even) & G(even -> p)")?.hiding(&["even"], &budget)?;
    /// assert_eq!(evens.propositions(), ["p"]);
    /// assert!(incl::accepts(&evens, "cycle{p; !p}", &budget)?);
    /// assert!(!incl::accepts(&evens, "cycle{!p; p}", &budget)?);
    /// # Ok::<(), incl::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for an alternating automaton that has any of them, since no counterexample could be confirmed on that.
    /// Hide them in what [`reduce`] makes of it.
    pub fn hiding(self, hidden: &[&str], budget: &Budget) -> Result<Automaton, Error> {
        let meter = &mut Meter::new(budget);
        Ok(Automaton(shielded(|| hide(&bind_alone(&self.0, hidden, meter)?, hidden, meter))?))
    }
}

/// The projection of `operand` that leaves the propositions `hidden` open.
pub(crate) fn hide(operand: &Operand, hidden: &[&str], meter: &mut Meter) -> Result<Operand, Halt> {
    let hidden = HashSet::from_iter(hidden.iter().copied());
    let is_hidden = Vec::from_iter(operand.propositions().iter().map(|name| hidden.contains(name.as_str())));
    if !is_hidden.contains(&true) {
        return Ok(operand.clone());
    }
    let graph = match operand {
        Operand::Alternating(..) => {
            let cause =
                "propositions cannot be hidden in an alternating automaton; remove its alternation with `incl reduce`";
            return Err(Error::input(Some(operand.origin()), cause).into());
        }
        Operand::Formula(_) => Arc::new(reduced(&*nondeterministic(operand, meter.budget())?, meter)?),
        Operand::Nondeterministic(graph) | Operand::Projection(graph, _) | Operand::Nested(graph, _) => {
            Arc::clone(graph)
        }
    };
    let (tela, vocabulary) = alphabet::project(&graph, &is_hidden, meter)?;
    let projected = Explicit {
        heading: graph.heading.clone(),
        declared_colours: graph.declared_colours,
        negated_sets: graph.negated_sets.clone(),
        names: graph.names.clone(),
        marked_states: graph.marked_states.clone(),
        ..Explicit::new(operand.origin().to_owned(), vocabulary, tela)
    };
    let (original, visible) = (operand.original().clone(), HashSet::from_iter(projected.propositions()));
    let places = (0..).zip(original.propositions()).filter(|(_, name)| !visible.contains(name));
    let propositions = places.map(|(place, _)| place).collect();
    Ok(Operand::Projection(Arc::new(projected), Arc::new(Hidden { original, propositions })))
}
