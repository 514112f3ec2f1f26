//! Small nondeterministic automata for operands of any kind, and hiding propositions.

use std::borrow::Cow;

use foldhash::HashSet;

use crate::alphabet::{self, Lettered, Listing};
use crate::automaton::{Automaton, Definition, Graph};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt, shielded};
use crate::base::ids::StateId;
use crate::complement::nondeterministic;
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
        let automaton = nondeterministic(automaton, budget)?;
        budget.report_stage("reduce");
        Ok(reduced(&automaton, &mut Meter::new(budget))?)
    })
}

pub(crate) fn reduced(automaton: &Automaton, meter: &mut Meter) -> Result<Automaton, Halt> {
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
        // Not every reader of HOA takes an automaton without states.
        tela.graph = Graph::from_edges(1, vec![StateId::ZERO], &[])?;
    }
    alphabet.automaton(&automaton.origin, tela, None, meter)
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
        shielded(|| {
            let names = HashSet::from_iter(hidden.iter().copied());
            let is_hidden = Vec::from_iter(self.propositions().iter().map(|name| names.contains(name.as_str())));
            if !is_hidden.contains(&true) {
                return Ok(self);
            }
            let graph = match self.definition {
                Definition::Alternating(_) => {
                    let cause = "propositions cannot be hidden in an alternating automaton; remove its alternation with `incl reduce`";
                    return Err(Error::input(Some(&self.origin), cause));
                }
                Definition::Formula(_) => Cow::Owned(reduce(&self, budget)?),
                Definition::Graph | Definition::Projection { .. } => Cow::Borrowed(&self),
            };
            let (tela, vocabulary) = alphabet::project(&graph, &is_hidden, &mut Meter::new(budget))?;
            let projected = Automaton {
                origin: self.origin.clone(),
                heading: self.heading.clone(),
                vocabulary,
                tela,
                declared_colours: graph.declared_colours,
                negated_sets: graph.negated_sets.clone(),
                names: graph.names.clone(),
                definition: Definition::Graph,
            };
            let original =
                if let Definition::Projection { original, .. } = self.definition { original } else { Box::new(self) };
            let visible = HashSet::from_iter(projected.propositions());
            let hidden = (0..)
                .zip(original.propositions())
                .filter(|(_, name)| !visible.contains(name))
                .map(|(place, _)| place)
                .collect();
            Ok(Automaton { definition: Definition::Projection { original, hidden }, ..projected })
        })
    }
}
