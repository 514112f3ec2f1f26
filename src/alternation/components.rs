//! Finds out what each SCC of an alternating automaton asks of the branches that stay in it. Every infinite branch stays in one.

use crate::automaton::cycles::{Link, accepting_component};
use crate::automaton::{Acceptance, Atom, Branching, Colour, Graph, MarkSets, Op, Sccs, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, MarksId};
use crate::reduce::inner_links;

/// A disjunction is not multiplied out to more clauses than this.
const MOST_CLAUSES: usize = 1 << 10;

/// The SCCs of an alternating automaton, each with its kind.
pub(super) struct Components {
    pub sccs: Sccs,
    pub kinds: Vec<SccKind>,
}

/// How the tableau makes sure that the branches in an SCC accept.
pub(super) enum SccKind {
    /// Every branch that stays accepts.
    Accepting,
    /// The SCC is one state, and all its copies make one move together. They accept if the steps meet `condition`. Its
    /// colours are places in `events`: `Inf(i)` asks for infinitely many steps without event i, and `Fin(i)` for finitely
    /// many with it.
    Loops { condition: Acceptance, events: Vec<Event> },
    /// A branch must see a colour of each of these sets infinitely often.
    Breakpoint(Vec<Vec<Colour>>),
}

/// That a step takes a self-loop with these marks.
pub(super) struct Event {
    /// Whether the condition has it under `Inf`.
    pub is_awaited: bool,
    lacks: Vec<Colour>,
    has: Option<Colour>,
}

impl Event {
    pub fn is_caused_by(&self, marks: MarksId, sets: &MarkSets) -> bool {
        self.lacks.iter().all(|&colour| !sets.contains(marks, colour))
            && self.has.is_none_or(|colour| sets.contains(marks, colour))
    }
}

/// A disjunction of atoms.
#[derive(Clone, Default)]
struct Clause {
    inf: Vec<Colour>,
    fin: Vec<Colour>,
}

impl Components {
    /// Those of an automaton or of its dual, unless one of them has a condition that no `SccKind` expresses.
    pub fn of(
        tela: &Tela<LabelId>,
        branching: &Branching,
        is_dual: bool,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halt> {
        let mut graph = Graph::new(Vec::new());
        for state in tela.graph.states() {
            meter.tick(1 + 10 * tela.graph.edges(state).len())?;
            for (edge, place) in tela.graph.edges(state).iter().zip(tela.graph.edge_range(state)) {
                branching.targets(&tela.graph, place).for_each(|target| graph.push_edge(edge.leading_to(target)));
            }
            graph.end_state()?;
        }
        let sccs = graph.sccs(meter)?;
        let acceptance = if is_dual { tela.acceptance.negated() } else { tela.acceptance.clone() };
        let mut kinds = Vec::new();
        for scc in sccs.ids() {
            let links = Vec::from_iter(inner_links(&graph, &sccs, scc));
            let condition = condition_on(&links, &tela.marks, &acceptance, meter)?;
            let is_single = sccs.members(scc).len() == 1;
            kinds.push(match condition.as_constant() {
                Some(true) => SccKind::Accepting,
                _ if is_single && !is_dual => of_one_loop(&condition),
                _ => match clauses(&condition, meter)? {
                    Some(clauses) if is_single => of_several_loops(clauses),
                    Some(clauses) if clauses.iter().all(|clause| clause.fin.is_empty()) => {
                        SccKind::Breakpoint(clauses.into_iter().map(|clause| clause.inf).collect())
                    }
                    _ => return Ok(None),
                },
            });
        }
        Ok(Some(Components { sccs, kinds }))
    }
}

/// `acceptance` for the cycles of one SCC. It is constant if the SCC is weak.
fn condition_on(
    links: &[Link],
    marks: &MarkSets,
    acceptance: &Acceptance,
    meter: &mut Meter,
) -> Result<Acceptance, Halt> {
    let Some(first) = links.first() else { return Ok(Acceptance::constant(true)) };
    let mut everywhere = marks.get(first.marks).to_vec();
    for link in links {
        meter.tick(1 + everywhere.len())?;
        everywhere.retain(|&colour| marks.contains(link.marks, colour));
    }
    meter.tick(4 * acceptance.size())?;
    let is_settled =
        |atom: Atom| everywhere.binary_search(&atom.colour()).is_ok().then_some(matches!(atom, Atom::Inf(_)));
    let condition = acceptance.within(&marks.union(links.iter().map(|link| link.marks))).assume(is_settled);
    for (value, wanted) in [(true, condition.negated()), (false, condition.clone())] {
        if accepting_component(links, marks, &wanted, meter)?.is_none() {
            return Ok(Acceptance::constant(value));
        }
    }
    Ok(condition)
}

/// For a state that takes at most one self-loop in a step (Blahoudek, Major and Strejček, ICTAC 2019).
///
/// Later copies can do what the oldest does. So all leave infinitely often, or else they see its marks from some point on.
fn of_one_loop(condition: &Acceptance) -> SccKind {
    let mut events = Vec::new();
    let mut place_of = |event| {
        events.push(event);
        events.len() as Colour - 1
    };
    // Without `Fin`, the steps that take no loop meet the condition anyway.
    let needs_exit = condition.has_fin() || condition.as_constant().is_some();
    let leaves =
        needs_exit.then(|| Acceptance::inf(place_of(Event { is_awaited: true, lacks: Vec::new(), has: None })));
    let stays = condition.rewrite(|atom, stack| {
        stack.push_atom(atom.with_colour(place_of(match atom {
            Atom::Inf(colour) => Event { is_awaited: true, lacks: vec![colour], has: None },
            Atom::Fin(colour) => Event { is_awaited: false, lacks: Vec::new(), has: Some(colour) },
        })));
    });
    SccKind::Loops { condition: Acceptance::join(Op::Or, leaves.into_iter().chain([stays])), events }
}

/// For a state of a dual, which may take several self-loops at once. It takes just those that it must, whatever the copy.
///
/// Each branch must meet each clause. Some branch fails one exactly if, from some point on, every step takes a loop without
/// the clause's `Inf` colours, and infinitely many steps take such a loop with each of its `Fin` colours.
fn of_several_loops(clauses: Vec<Clause>) -> SccKind {
    let (mut events, mut conditions) = (Vec::new(), Vec::new());
    for Clause { inf, fin } in clauses {
        let atoms = [None].into_iter().chain(fin.into_iter().map(Some)).map(|has| {
            events.push(Event { is_awaited: has.is_none(), lacks: inf.clone(), has });
            (if has.is_none() { Acceptance::inf } else { Acceptance::fin })(events.len() as Colour - 1)
        });
        conditions.push(Acceptance::join(Op::Or, atoms));
    }
    SccKind::Loops { condition: Acceptance::join(Op::And, conditions), events }
}

/// A `condition` other than `t` as a conjunction of clauses, unless those are too many.
fn clauses(condition: &Acceptance, meter: &mut Meter) -> Result<Option<Vec<Clause>>, Halt> {
    let leaf = |atom| match atom {
        Atom::Inf(colour) => Some(vec![Clause { inf: vec![colour], ..Clause::default() }]),
        Atom::Fin(colour) => Some(vec![Clause { fin: vec![colour], ..Clause::default() }]),
    };
    let folded = condition.fold(leaf, |op, left, right| {
        let Some((mut left, right)) = left.zip(right) else { return Ok::<_, Halt>(None) };
        if op == Op::And {
            meter.tick(right.len())?;
            left.extend(right);
            return Ok(Some(left));
        }
        if left.len() * right.len() > MOST_CLAUSES {
            return Ok(None);
        }
        let pairs = left.iter().flat_map(|x| right.iter().map(move |y| (x, y)));
        let either = |(x, y): (&Clause, &Clause)| {
            let clause = Clause { inf: [&x.inf[..], &y.inf].concat(), fin: [&x.fin[..], &y.fin].concat() };
            meter.tick(10 + clause.inf.len() + clause.fin.len()).map(|()| clause)
        };
        pairs.map(either).collect::<Result<_, _>>().map(Some)
    })?;
    Ok(folded.unwrap_or_else(|| Some(vec![Clause::default()])))
}
