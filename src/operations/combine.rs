//! Intersection, union and difference of languages of infinite words, as reduced nondeterministic automata.

use crate::alphabet::{self, Lettered, Listing};
use crate::automaton::{Acceptance, Automaton, Edge, Explicit, Graph, MarkSets, Op, Operand, Tela};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt, shielded};
use crate::base::ids::{self, StateId};
use crate::complement::simplify::reduced;
use crate::complement::{common_part, difference, nondeterministic};
use crate::format::bind;
use crate::reduce::Shape;

/// A small nondeterministic automaton for the words that all `automata` accept.
///
/// It has the propositions or symbols of all, and its states have no names. If each condition is (generalized) Büchi or a
/// constant, so is its own.
///
/// ```
/// use incl::{Automaton, Budget};
///
/// let (often, budget) = ([Automaton::from_ltl("GF a")?, Automaton::from_ltl("GF b")?], Budget::new());
/// let both = incl::intersect(&[&often[0], &often[1]], &budget)?;
/// assert!(incl::accepts(&both, "cycle{a & !b; !a & b}", &budget)?);
/// assert!(!incl::accepts(&both, "cycle{a & !b}", &budget)?);
/// # Ok::<(), incl::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Input`] if there are none, if one is nested or from a script about finite words, or if one reads symbols
/// and another propositions.
/// [`Error::Stopped`] if `budget` runs out.
pub fn intersect(automata: &[&Automaton], budget: &Budget) -> Result<Automaton, Error> {
    combined("intersection", automata, budget, |first, others, meter| {
        others.iter().try_fold(first, |so_far, other| common_part(&so_far, &small(other, meter)?, Shape::Keep, meter))
    })
}

/// Like [`intersect`], for the words that one of `automata` accepts. A question takes the members of a union as they are.
pub fn union(automata: &[&Automaton], budget: &Budget) -> Result<Automaton, Error> {
    combined("union", automata, budget, |first, others, meter| {
        let others = others.iter().map(|other| small(other, meter)).collect::<Result<Vec<_>, _>>()?;
        let members = Vec::from_iter([&first].into_iter().chain(&others));
        let Lettered { alphabet, right, .. } = alphabet::align(None, &members, Listing::Whole, meter)?;
        reduced(&alphabet.automaton(&first.origin, side_by_side(&right, meter)?, meter)?, meter)
    })
}

/// Like [`intersect`], for the words that `a` accepts and no member of `union` does. The result may have any condition.
///
/// Each member is complemented, so the result can be exponentially large. To learn only whether a word is left, ask a
/// [`Question`](crate::Question), or keep an [`Incremental`](crate::Incremental).
pub fn subtract(a: &Automaton, union: &[&Automaton], budget: &Budget) -> Result<Automaton, Error> {
    combined("difference", &[&[a], union].concat(), budget, |first, others, meter| {
        others.iter().try_fold(first, |rest, other| difference(&rest, other, meter))
    })
}

/// What `make` makes of the first of `automata` and the others, once their names are bound together.
fn combined(
    name: &'static str,
    automata: &[&Automaton],
    budget: &Budget,
    make: fn(Explicit, &[Operand], &mut Meter) -> Result<Explicit, Halt>,
) -> Result<Automaton, Error> {
    shielded(|| {
        let (mut operands, meter) = (Vec::from_iter(automata.iter().map(|it| it.0.clone())), &mut Meter::new(budget));
        operands.iter().try_for_each(Operand::refuse_nested)?;
        if let Some(script) = operands.iter().filter_map(Operand::graph).find(|graph| graph.heading.asks_finite) {
            let cause = format!(
                "this script asks only about finite words, and the {name} keeps only infinite ones: ask the question with \
                 --finite, or `incl convert` the script if its automata are meant as Büchi automata"
            );
            return Err(Error::input(Some(&script.origin), cause));
        }
        alphabet::refuse_mixed(&operands)?;
        bind(&mut operands, &[], meter)?;
        let Some((first, others)) = operands.split_first() else {
            return Err(Error::input(None, format!("the {name} needs at least one automaton")));
        };
        budget.report_stage(name);
        let made = make(small(first, meter)?, others, meter)?;
        Ok(Automaton::of(Explicit { origin: format!("the {name}"), ..made }))
    })
}

fn small(operand: &Operand, meter: &mut Meter) -> Result<Explicit, Halt> {
    reduced(&*nondeterministic(operand, meter.budget())?, meter)
}

/// All `members` as one automaton. A run stays in one of them, so they share their colours. A further colour on each edge says
/// which condition counts there, since a `Fin` of another member must not accept the run.
fn side_by_side(members: &[Tela], meter: &mut Meter) -> Result<Tela, Halt> {
    let shared = members.iter().map(Tela::colour_bound).max().unwrap_or(0) as usize;
    let (mut graph, mut marks, mut conditions) = (Graph::new(Vec::new()), MarkSets::new(), Vec::new());
    let mut tags = foldhash::HashMap::default();
    for member in members {
        meter.tick(20 + member.acceptance.size() + 20 * member.marks.len())?;
        meter.reserve(size_of_val(member.graph.all_edges()))?;
        let (offset, fresh) = (graph.state_count(), ids::checked(shared + tags.len())?);
        StateId::fresh(offset + member.graph.state_count())?;
        let tag = *tags.entry(&member.acceptance).or_insert_with(|| {
            conditions.push(Acceptance::join(Op::And, [Acceptance::inf(fresh), member.acceptance.clone()]));
            fresh
        });
        // The table may have sets that no edge has.
        let colours = |id| member.marks.get(id).iter().copied().filter(|&colour| (colour as usize) < shared);
        let tagged = member.marks.ids().map(|id| marks.intern(&Vec::from_iter(colours(id).chain([tag]))));
        let tagged = tagged.collect::<Result<Vec<_>, _>>()?;
        graph.initial.extend(member.graph.initial.iter().map(|state| state.plus(offset)));
        for state in member.graph.states() {
            meter.tick(2 + 2 * member.graph.edges(state).len())?;
            for edge in member.graph.edges(state) {
                graph.push_edge(Edge { target: edge.target.plus(offset), marks: tagged[edge.marks], ..*edge });
            }
            graph.end_state_sorted()?;
        }
    }
    Ok(Tela { graph, marks, acceptance: Acceptance::join(Op::Or, conditions) })
}
