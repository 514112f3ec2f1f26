//! The structure of an automaton, as the complement sees it.

use crate::alphabet::{self, Lettered, Listing};
use crate::automaton::Automaton;
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, shielded};
use crate::base::options::Options;
use crate::complement::union::{self, Form};
use crate::complement::{Input, SccClass, nondeterministic};
use crate::explain::State;
use crate::format::acc_name;

/// What [`inspect`] finds. Unreachable states count in none of it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Inspection {
    /// The number of initial states.
    pub initial_states: usize,
    /// Into how many classes all labels cut the alphabet, unless those are too many to list.
    pub letter_classes: Option<usize>,
    /// The acceptance condition, in the syntax of HOA. A negated set has a number past the declared ones.
    pub acceptance: String,
    /// What HOA calls that condition, if it has a name.
    pub acceptance_name: Option<String>,
    /// Whether every word has at most one run.
    pub is_deterministic: bool,
    /// Whether no run has a choice once it has reached an accepting SCC.
    pub is_semi_deterministic: bool,
    /// Whether no SCC is [`SccClass::Nondeterministic`].
    pub is_elevator: bool,
    /// If the automaton is neither Büchi nor deterministic, it is converted to Büchi acceptance first, and this is
    /// the number of states that gives. The SCCs and what depends on them are then those of the Büchi form.
    pub buchi_states: Option<usize>,
    /// The SCCs, each before those that it reaches.
    pub sccs: Vec<Scc>,
    /// The blocks of the modular complement.
    pub blocks: Vec<Block>,
}

/// A strongly connected component.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Scc {
    /// What it looks like from inside.
    pub class: SccClass,
    /// Its states by their numbers. A state of a Büchi form appears as the one that it is a copy of.
    pub states: Vec<State>,
}

/// Some SCCs that one partial algorithm complements.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Block {
    /// The algorithm: `MH`, `CSB`, `CoB`, `DET`, `RNK`, `TUP`, or `negation` for a deterministic automaton.
    pub algorithm: &'static str,
    /// Indices into [`Inspection::sccs`], in order.
    pub sccs: Vec<usize>,
}

/// Classifies the SCCs of `automaton` as it is, unreduced, and forms the blocks that `options` ask for.
///
/// ```
/// use incl::{Automaton, Budget, Options};
///
/// let response = Automaton::from_path("fixtures/response.hoa")?;
/// let found = incl::inspect(&response, &Options::default(), &Budget::new())?;
/// assert!(found.is_elevator);
/// assert_eq!(found.acceptance_name.as_deref(), Some("Buchi"));
/// # Ok::<(), incl::Error>(())
/// ```
pub fn inspect(automaton: &Automaton, options: &Options, budget: &Budget) -> Result<Inspection, Error> {
    shielded(|| {
        let (automaton, meter) = (&*nondeterministic(&automaton.0, budget)?, &mut Meter::new(budget));
        budget.report_stage("alphabet");
        let Lettered { alphabet, right, .. } =
            alphabet::align(None, &[automaton], Listing::whole_unless(options.local_letters), meter)?;
        let (given, labels) = (&right[0], alphabet.if_local());
        budget.report_stage("classify");
        let mut input = Input::of(given, Form::AS_DEFINED, labels, meter)?;
        for member in &input.union.members[1..] {
            input.classes.classify_deterministic(&input.union, member, meter)?;
        }
        let (graph, components) = (&input.union.graph, &input.classes.sccs);
        let is_reached = graph.reached_from(&graph.initial, meter)?;

        let (mut sccs, mut places, mut accepting) = (Vec::new(), vec![None; components.count()], Vec::new());
        for id in components.ids().rev().filter(|&id| is_reached[components.members(id)[0]]) {
            let (class, members) = (input.classes.classes[id], components.members(id));
            meter.tick(40 * members.len())?;
            let mut states: Vec<State> =
                members.iter().map(|&state| State::of(automaton, input.origin(state))).collect();
            states.sort_unstable_by_key(|state| state.number);
            accepting.extend((class != SccClass::NonAccepting).then_some(members[0]));
            places[id] = Some(sccs.len());
            sccs.push(Scc { class, states });
        }
        let blocks = input.blocks(options).into_iter().map(|block| {
            let mut sccs: Vec<usize> = block.states.iter().filter_map(|&state| places[components.of(state)]).collect();
            sccs.sort_unstable();
            sccs.dedup();
            Block { algorithm: block.algorithm.name, sccs }
        });

        let is_late = graph.reached_from(&accepting, meter)?;
        let late = graph.states().filter(|&state| is_late[state]);
        let acceptance = &automaton.tela.acceptance;
        let colours = acceptance.colour_bound().max(automaton.declared_colours);
        Ok(Inspection {
            initial_states: given.graph.initial.len(),
            letter_classes: alphabet.classes(),
            acceptance: acceptance.to_string(),
            acceptance_name: acc_name(acceptance, colours),
            is_deterministic: union::is_deterministic(&given.graph.without_unreachable_edges(meter)?, labels, meter)?,
            is_semi_deterministic: !union::has_choice(graph, late, labels, meter)?,
            is_elevator: sccs.iter().all(|scc| scc.class != SccClass::Nondeterministic),
            buchi_states: input
                .is_converted_from(given)
                .then(|| is_reached.iter().filter(|&&is_reached| is_reached).count()),
            blocks: blocks.collect(),
            sccs,
        })
    })
}
