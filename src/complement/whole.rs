//! Builds the whole complement as an automaton, for `incl complement` and the library.

use std::sync::Arc;

use super::best;
use super::build::{Built, Construction};
use super::letters::Letters;
use crate::alternation::{self, Translation};
use crate::automaton::{Automaton, Explicit, Operand};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt, shielded};
use crate::base::ids::StateId;
use crate::base::options::Options;
use crate::base::stats::Stats;

/// A complement, and how it was built.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Complement {
    /// It accepts the words that the input rejects.
    pub automaton: Automaton,
    /// Times and counts per stage.
    pub stats: Stats,
}

/// A small automaton for the words that `automaton` rejects, with the default options and budget.
///
/// It has the same propositions or symbols. Over symbols, the words are those of the automaton's own.
///
/// ```
/// use incl::{Automaton, Budget};
///
/// let response = Automaton::from_path("fixtures/response.hoa")?;
/// let starvation = incl::complement(&response)?;
/// assert!(incl::accepts(&starvation, "cycle{request & !grant}", &Budget::new())?);
/// assert!(!incl::accepts(&starvation, "cycle{request & grant}", &Budget::new())?);
/// # Ok::<(), incl::Error>(())
/// ```
pub fn complement(automaton: &Automaton) -> Result<Automaton, Error> {
    Ok(complement_with(automaton, &Options::default(), &Budget::new())?.automaton)
}

/// Like [`complement`], by the construction that `options` select. It works on the calling thread, and ends in
/// [`Error::Stopped`] when `budget` runs out.
///
/// ```
/// use incl::{AcceptanceKind, Automaton, Budget, Options, Strategy};
///
/// let mut options = Options::default();
/// options.strategy = Some(Strategy::Postponed);
/// options.acceptance = AcceptanceKind::Buchi;
/// let arbiter = Automaton::from_path("fixtures/arbiter.hoa")?;
/// incl::complement_with(&arbiter, &options, &Budget::new())?.automaton.write_hoa(std::io::stdout())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn complement_with(automaton: &Automaton, options: &Options, budget: &Budget) -> Result<Complement, Error> {
    let (automaton, stats) = shielded(|| complemented(&automaton.0, options, &mut Meter::new(budget)))?;
    Ok(Complement { automaton: Automaton::of(automaton), stats })
}

/// The whole complement of `operand`, and the statistics of its construction.
pub(super) fn complemented(operand: &Operand, options: &Options, meter: &mut Meter) -> Result<(Explicit, Stats), Halt> {
    let (budget, mut stats) = (meter.budget(), Stats::default());
    let Translation { automaton, is_dual } = alternation::either(operand, true, options, meter)?;
    let automaton = &*automaton;
    let (letters, tela) = stats.timed("alphabet", budget, || Letters::of(automaton, options.local_letters, meter))?;
    letters.alphabet.classes().into_iter().for_each(|classes| stats.set("alphabet", "classes", classes));

    let mut construction = Construction { options, letters, stats, input_names: None };
    let Built { tela, names } = if is_dual {
        construction.finish(tela.into(), meter)?
    } else {
        let input = construction.input(tela, meter)?;
        construction.stats.set("classify", "states", input.union.graph.state_count());
        construction.input_names = (!options.reduce).then(|| input.state_names(&automaton.names));
        best::best(&mut construction, &input, meter)?
    };

    let Construction { letters, mut stats, .. } = construction;
    let origin = format!("the complement of {}", automaton.origin);
    let automaton = stats.timed("labels", budget, || {
        let mut automaton = letters.automaton(&origin, tela, meter)?;
        for (name, state) in names.into_iter().flatten().zip(StateId::all()) {
            meter.tick(10 + name.len())?;
            automaton.names.set_name(state, &name);
        }
        Ok::<_, Halt>(automaton)
    })?;
    stats.set("labels", "states", automaton.state_count());
    stats.set("labels", "edges", automaton.edge_count());
    Ok((automaton, stats))
}

/// The whole complement of `automaton`, by the default construction.
pub(crate) fn of_explicit(automaton: &Arc<Explicit>, meter: &mut Meter) -> Result<Explicit, Halt> {
    Ok(complemented(&Operand::Nondeterministic(Arc::clone(automaton)), &Options::default(), meter)?.0)
}

/// A nondeterministic automaton for the language of `operand`. That is its own graph, if it has such a one.
pub(crate) fn nondeterministic(operand: &Operand, budget: &Budget) -> Result<Arc<Explicit>, Error> {
    let options = &Options::default();
    let Translation { automaton: translated, is_dual } =
        alternation::either(operand, false, options, &mut Meter::new(budget))?;
    if !is_dual {
        return Ok(translated);
    }
    let (automaton, _) = complemented(&Operand::Nondeterministic(translated), options, &mut Meter::new(budget))?;
    Ok(Arc::new(Explicit { origin: operand.origin().to_owned(), ..automaton }))
}
