//! Finds the states in which a run of A stops, and lets such runs repeat their last letter.
//!
//! The last letter is one valuation, and not the whole label that it was read on. So a run that stops gets a further state for
//! each valuation that the other operands can tell apart, with a loop on that valuation alone.

use foldhash::{HashMap, HashSet};

use super::decision::Refutation;
use super::instance::{Instance, accepts_every_run};
use crate::alphabet;
use crate::automaton::{Edge, Explicit, Graph, LabelNode, Literal, Operand, UNMARKED, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::{Error, Halt};
use crate::base::ids::{LabelId, StateId};

/// The most last letters that one label may stand for.
const MOST_LETTERS: usize = 1 << 16;

/// A member of the left side, and the dead ends that it can reach.
pub(super) struct Stopping {
    pub member: usize,
    pub dead_ends: Vec<StateId>,
}

/// Those members of the left side among `members` that can stop.
pub(super) fn among(
    instance: &Instance,
    members: impl Iterator<Item = usize>,
    meter: &mut Meter,
) -> Result<Vec<Stopping>, Halt> {
    let mut found = Vec::new();
    for (member, a) in members.filter_map(|member| Some((member, instance.left()[member].nondeterministic()?))) {
        let mut dead_ends = dead_ends(a, meter)?;
        dead_ends.retain(|state| instance.unexplored.get(state.index()) != Some(&true));
        found.extend((!dead_ends.is_empty()).then_some(Stopping { member, dead_ends }));
    }
    Ok(found)
}

/// The reachable states of `a` that have no edge with a satisfiable label.
fn dead_ends(a: &Explicit, meter: &mut Meter) -> Result<Vec<StateId>, Halt> {
    let graph = &a.tela.graph;
    let mut is_satisfiable = match &a.vocabulary {
        Vocabulary::Symbols(symbols) => vec![true; symbols.len()],
        // As far as one can see at once.
        Vocabulary::Propositions { labels, .. } => Vec::from_iter(labels.nodes().iter().map(|&node| {
            let LabelNode::Cube { start, end } = node else { return false };
            labels.literals(start, end).is_sorted_by(|x, y| x.proposition() < y.proposition())
        })),
    };
    meter.tick(2 * graph.state_count() + 4 * is_satisfiable.len())?;
    let goes_on = |state, is_satisfiable: &[bool]| graph.edges(state).iter().any(|edge| is_satisfiable[edge.letter]);
    let mut doubtful = Vec::from_iter(graph.states().filter(|&state| !goes_on(state, &is_satisfiable)));
    // First the edges of those states are decided. If some state is still without a way on, so are the edges that may lead to it.
    for takes_all_edges in [false, true] {
        let states = if takes_all_edges && !doubtful.is_empty() { graph.states().collect() } else { doubtful.clone() };
        let labels = states.iter().flat_map(|&state| graph.edges(state)).map(|edge| edge.letter);
        let labels = distinct(labels.filter(|&label| !is_satisfiable[label]));
        if !labels.is_empty() {
            let examples = alphabet::valuations(&a.vocabulary, &labels, &[], 1, meter)?;
            labels.iter().zip(examples).for_each(|(&label, examples)| is_satisfiable[label] = !examples.is_empty());
            doubtful.retain(|&state| !goes_on(state, &is_satisfiable));
        }
    }
    if !doubtful.is_empty() {
        let is_reached = graph.filtered(|_, edge| is_satisfiable[edge.letter]).reached_from(&graph.initial, meter)?;
        doubtful.retain(|&state| is_reached[state]);
    }
    Ok(doubtful)
}

fn distinct(labels: impl Iterator<Item = LabelId>) -> Vec<LabelId> {
    let mut seen = HashSet::default();
    labels.filter(|&label| seen.insert(label)).collect()
}

/// A question in which the runs that stop go on for ever.
pub(super) struct Stuttering {
    pub instance: Instance,
    /// For each member of the left side, how its added steps are told in the terms of the input.
    additions: HashMap<usize, Additions>,
}

/// States are given by their numbers in the input. An added state has the number and the name of its dead end.
#[derive(Default)]
struct Additions {
    /// For a state and the place of an edge that was added to it, the place of the edge that this is a part of.
    edges: HashMap<(u32, usize), usize>,
    /// Each dead end, with the number of its edges.
    dead_ends: HashMap<u32, usize>,
}

/// One way in which a run comes to stop, and the label of its last letter.
struct Stop {
    /// The state that the last letter leaves, and the place of its edge. A run that stops at once has none.
    from: Option<(StateId, usize)>,
    label: LabelId,
    dead_end: StateId,
}

impl Stuttering {
    /// Unless it `needs_all_words`, one last letter stands for all those that the other operands cannot tell from it.
    pub fn new(
        instance: &Instance,
        stopping: &[Stopping],
        needs_all_words: bool,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let mut stuttering = Stuttering { instance: instance.clone(), additions: HashMap::default() };
        let observers = if needs_all_words { &instance.operands } else { instance.others() };
        for Stopping { member, dead_ends } in stopping {
            let operand = &instance.left()[*member];
            if !accepts_every_run(operand) {
                let cause =
                    "its runs cannot stutter, since its condition is not `t` and so nothing says whether they accept";
                return Err(Error::input(Some(operand.origin()), cause).into());
            }
            let (automaton, additions) = stuttered(operand.require_nondeterministic()?, dead_ends, observers, meter)?;
            stuttering.instance.operands[*member] = automaton.into();
            stuttering.additions.insert(*member, additions);
        }
        Ok(stuttering)
    }

    /// `found` with the edges of the input in place of those that were added.
    pub fn restored(&self, mut found: Refutation) -> Refutation {
        let Some(Additions { edges, dead_ends }) = found.left.and_then(|member| self.additions.get(&member)) else {
            return found;
        };
        let run = &mut found.counterexample;
        if let Some(&edge_count) = dead_ends.get(&run.cycle[0].state) {
            run.prefix.retain(|step| !dead_ends.contains_key(&step.state));
            run.prefix
                .iter_mut()
                .for_each(|step| step.edge = edges.get(&(step.state, step.edge)).copied().unwrap_or(step.edge));
            run.cycle.truncate(1);
            (run.cycle[0].edge, run.stutters) = (edge_count, true);
        }
        found
    }
}

/// `a` with a looping state for each of its `dead_ends` and each last letter there.
fn stuttered(
    a: &Explicit,
    dead_ends: &[StateId],
    observers: &[Operand],
    meter: &mut Meter,
) -> Result<(Explicit, Additions), Halt> {
    let (graph, mut vocabulary) = (&a.tela.graph, a.vocabulary.clone());
    let anything = match &mut vocabulary {
        Vocabulary::Propositions { labels, .. } => vec![labels.push_cube([])?],
        Vocabulary::Symbols(symbols) => LabelId::below(symbols.len()).collect(),
    };
    meter.reserve(4 * size_of_val(graph.all_edges()))?;
    let stops = stops(a, dead_ends, &anything, meter)?;
    let letters = single_letters(&mut vocabulary, &distinct(stops.iter().map(|stop| stop.label)), observers, meter)?;
    let letters = letters.ok_or_else(|| {
        Error::ambiguous(&format!(
            "{} can stop after an edge whose label stands for more than {MOST_LETTERS} letters, which are too many to repeat each: \
             give the dead end a loop, or give `--dead-ends ignore` if only infinite runs count",
            a.origin
        ))
    })?;

    let (mut edges, mut initial, mut names) =
        (Vec::from_iter(graph.transitions()), graph.initial.clone(), a.names.copy(graph));
    let (mut additions, mut loops, mut degrees) = (Additions::default(), HashMap::default(), HashMap::default());
    for Stop { from, label, dead_end } in stops {
        additions.dead_ends.insert(a.names.number(dead_end), graph.edges(dead_end).len());
        for &letter in &letters[&label] {
            meter.tick(60)?;
            let fresh = StateId::fresh(names.numbers.len())?;
            let edge = Edge { letter, target: *loops.entry((dead_end, letter)).or_insert(fresh), marks: UNMARKED };
            if edge.target == fresh {
                names.numbers.push(a.names.number(dead_end));
                a.names.name(dead_end).into_iter().for_each(|name| names.set_name(fresh, name));
                edges.push((fresh, edge));
            }
            let Some((source, place)) = from else {
                initial.push(edge.target);
                continue;
            };
            let degree = degrees.entry(source).or_insert(graph.edges(source).len());
            additions.edges.insert((a.names.number(source), *degree), place);
            *degree += 1;
            edges.push((
                source,
                Edge { marks: graph.edges(source).get(place).map_or(UNMARKED, |whole| whole.marks), ..edge },
            ));
        }
    }
    initial.sort_unstable();
    initial.dedup();
    let tela = a.tela.with_graph(Graph::from_edges(names.numbers.len(), initial, &edges)?);
    Ok((
        Explicit { names, declared_colours: a.declared_colours, ..Explicit::new(a.origin.clone(), vocabulary, tela) },
        additions,
    ))
}

/// The ways to come to one of `dead_ends`. One that has a label of its own repeats that. One that a run starts in has no last
/// letter, and may repeat `anything`.
fn stops(a: &Explicit, dead_ends: &[StateId], anything: &[LabelId], meter: &mut Meter) -> Result<Vec<Stop>, Halt> {
    let (graph, mut unlabelled) = (&a.tela.graph, vec![false; a.state_count()]);
    meter.tick(graph.state_count() + 2 * graph.edge_count())?;
    dead_ends.iter().for_each(|&state| unlabelled[state] = true);
    let labelled = a.stop_labels.iter().filter(|&&(state, _)| std::mem::take(&mut unlabelled[state]));
    let mut stops =
        Vec::from_iter(labelled.map(|&(dead_end, label)| Stop { from: Some((dead_end, 0)), label, dead_end }));
    for &dead_end in graph.initial.iter().filter(|&&state| unlabelled[state]) {
        stops.extend(anything.iter().map(|&label| Stop { from: None, label, dead_end }));
    }
    for source in graph.states() {
        let last = graph.edges(source).iter().enumerate().filter(|(_, edge)| unlabelled[edge.target]);
        stops.extend(last.map(|(place, edge)| Stop {
            from: Some((source, place)),
            label: edge.letter,
            dead_end: edge.target,
        }));
    }
    Ok(stops)
}

/// For each of `labels`, a label for each of its letters that `observers` can tell apart, unless they are too many. The
/// `vocabulary` gains those labels. They say nothing of the names that it lacks, which may go on changing.
fn single_letters(
    vocabulary: &mut Vocabulary,
    labels: &[LabelId],
    observers: &[Operand],
    meter: &mut Meter,
) -> Result<Option<HashMap<LabelId, Vec<LabelId>>>, Halt> {
    let Vocabulary::Propositions { names, .. } = vocabulary else {
        return Ok(Some(labels.iter().map(|&symbol| (symbol, vec![symbol])).collect()));
    };
    meter.tick(10 * (names.len() + observers.iter().map(|observer| observer.alphabet().len()).sum::<usize>()))?;
    let (count, seen) = (names.len(), HashSet::from_iter(observers.iter().flat_map(Operand::alphabet)));
    let observed = Vec::from_iter((0..count as u32).filter(|&proposition| seen.contains(&names[proposition as usize])));
    let valuations = alphabet::valuations(vocabulary, labels, &observed, MOST_LETTERS + 1, meter)?;
    let Vocabulary::Propositions { labels: table, .. } = vocabulary else { return Ok(None) };
    let mut letters = HashMap::default();
    for (&label, valuations) in labels.iter().zip(valuations) {
        if valuations.len() > MOST_LETTERS {
            return Ok(None);
        }
        let mut cube = |holding: Vec<u32>| {
            meter.tick(count * (2 + holding.len() / 8))?;
            table.push_cube(
                (0..count as u32).map(|proposition| Literal::new(proposition, holding.contains(&proposition))),
            )
        };
        letters.insert(label, valuations.into_iter().map(&mut cube).collect::<Result<_, _>>()?);
    }
    Ok(Some(letters))
}
