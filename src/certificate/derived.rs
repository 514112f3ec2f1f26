//! The automata that the checker derives by itself, with the numbers that it gives their states and colours.

use std::sync::Arc;

use super::text::Draft;
use crate::alphabet::{self, Conjuncts, Guard};
use crate::automaton::product::PairGraph;
use crate::automaton::{
    Acceptance, Branching, Colour, Edge, Explicit, Graph, LabelNode, Labels, Literal, MarkSets, Op, Operand, Tela,
    UNMARKED, Vocabulary,
};
use crate::base::budget::Meter;
use crate::base::error::{Error, Halt};
use crate::base::ids::{self, LabelId, MarksId, StateId};

/// The number of the first state that the checker adds to an automaton.
const FRESH: u32 = 1 << 31;

/// While an automaton is put together here, the colour `!c` is c plus this.
pub(super) const LACKING: Colour = 1 << 30;

/// The condition of `automaton` on the colours of its file.
pub(super) fn written_condition(automaton: &Explicit) -> Acceptance {
    automaton.tela.acceptance.recoloured(|colour| match colour.checked_sub(automaton.declared_colours) {
        Some(place) => LACKING + automaton.negated_sets[place as usize],
        None => colour,
    })
}

/// Those colours of `marks` that the file of `automaton` has.
pub(super) fn written_colours(automaton: &Explicit, marks: MarksId) -> &[Colour] {
    let colours = automaton.tela.marks.get(marks);
    &colours[..colours.partition_point(|&colour| colour < automaton.declared_colours)]
}

/// Gives `automaton`, whose edges have colours below `declared`, a colour of its own for each `!c` of its condition.
fn with_negated_sets(mut automaton: Explicit, declared: Colour, meter: &mut Meter) -> Result<Explicit, Halt> {
    let Tela { graph, marks, acceptance } = &mut automaton.tela;
    let mut negated = Vec::from_iter(acceptance.atoms().filter_map(|atom| atom.colour().checked_sub(LACKING)));
    negated.sort_unstable();
    negated.dedup();
    let own = |set| declared + negated.partition_point(|&other| other < set) as Colour;
    *acceptance = acceptance.recoloured(|colour| colour.checked_sub(LACKING).map_or(colour, own));
    let mut extended = Vec::new();
    for id in marks.ids() {
        meter.tick(10 + negated.len())?;
        let lacking = negated.iter().copied().filter(|&set| !marks.contains(id, set)).map(own);
        let colours = Vec::from_iter(marks.get(id).iter().copied().filter(|&it| it < declared).chain(lacking));
        extended.push(marks.intern(&colours)?);
    }
    *graph =
        graph.mapped_in_order(graph.initial.clone(), meter, |edge| Ok(Edge { marks: extended[edge.marks], ..edge }))?;
    Ok(Explicit { declared_colours: declared, negated_sets: negated, ..automaton })
}

/// Numbers the states of `automaton` from `first` on as the checker's fresh ones, each by its `rank`.
pub(crate) fn number_fresh(automaton: &mut Explicit, first: usize, rank: impl Fn(usize) -> usize) -> Result<(), Halt> {
    automaton.names = automaton.names.copy(&automaton.tela.graph);
    let (old, fresh) = automaton.names.numbers.split_at_mut(first);
    if old.iter().any(|&number| number >= FRESH) {
        let cause = format!("there is no certificate for this question unless the states are below {FRESH}");
        return Err(Error::input(Some(&automaton.origin), cause).into());
    }
    fresh.iter_mut().enumerate().for_each(|(place, number)| *number = FRESH + rank(place) as u32);
    Ok(())
}

/// Appends the pairs of states of the product of `both` to the line `product`, and gives that product.
pub(crate) fn write_pairs(both: [&Arc<Explicit>; 2], draft: &mut Draft, meter: &mut Meter) -> Result<Explicit, Halt> {
    let (operands, [x, y]) = (both.map(|it| Operand::Nondeterministic(Arc::clone(it))), both);
    let Conjuncts { alphabet, embeddings, .. } = alphabet::align_conjuncts(&operands, &operands, &[], false, meter)?;
    let mut product = PairGraph::starting_at(&x.tela.graph.initial, &y.tela.graph.initial, meter)?;
    let (mut marks, offset) = (MarkSets::new(), x.declared_colours);
    while let Some((p, q)) = product.next_pair() {
        draft.joined(" ", x.names.number(p)).joined("/", y.names.number(q));
        meter.tick(20 + x.tela.graph.edges(p).len())?;
        for (e, f) in x.tela.graph.edges(p).iter().flat_map(|e| y.tela.graph.edges(q).iter().map(move |f| (e, f))) {
            meter.tick(20)?;
            let label =
                alphabet.guards_mut().and(embeddings[0].labels[e.letter], embeddings[1].labels[f.letter], meter)?;
            if label != Guard::FALSE {
                let raised = written_colours(y, f.marks).iter().map(|colour| colour + offset);
                let colours = Vec::from_iter(written_colours(x, e.marks).iter().copied().chain(raised));
                product.push_edge(label, (e.target, f.target), marks.intern(&colours)?)?;
            }
        }
        product.graph.end_state()?;
    }
    let conditions = [written_condition(x), written_condition(y).recoloured(|colour| colour + offset)];
    let tela = Tela { graph: product.graph, marks, acceptance: Acceptance::join(Op::And, conditions) };
    with_negated_sets(alphabet.automaton_over_guards(&x.origin, tela, meter)?, offset + y.declared_colours, meter)
}

/// The labels and the propositions of an automaton that gains some for choices.
struct Choices {
    names: Vec<String>,
    labels: Labels,
}

impl Choices {
    fn fresh(&mut self, name: String) -> Result<LabelId, Halt> {
        self.names.push(name);
        self.labels.push_cube([Literal::new(ids::checked(self.names.len() - 1)?, true)])
    }

    fn none_of(&mut self, labels: &[LabelId]) -> Result<LabelId, Halt> {
        let never = self.labels.push(LabelNode::False)?;
        let any = labels.iter().try_fold(never, |any, &label| self.labels.push(LabelNode::Or(any, label)))?;
        self.labels.push(LabelNode::Not(any))
    }
}

/// The automaton that rejects a word for some choices exactly if the alternating operand `role` does as `accepts` says. Its runs
/// are the plays that those choices leave.
pub(crate) fn plays(
    role: &str,
    (automaton, branching): (&Explicit, &Branching),
    accepts: bool,
    meter: &mut Meter,
) -> Result<Explicit, Halt> {
    let Vocabulary::Propositions { names, labels } = automaton.vocabulary.clone() else {
        let cause = "there is no certificate for an alternating automaton over symbols";
        return Err(Error::input(Some(&automaton.origin), cause).into());
    };
    let (graph, mut choices, mut marks) =
        (&automaton.tela.graph, Choices { names, labels }, automaton.tela.marks.clone());
    let (start, stuck) = (StateId::fresh(graph.state_count())?, StateId::fresh(graph.state_count() + 1)?);
    let numbered = |states: &mut dyn Iterator<Item = StateId>| {
        let mut numbered = Vec::from_iter(states.map(|state| (automaton.names.number(state), state)));
        numbered.sort_unstable();
        numbered.dedup();
        numbered
    };
    let mut starts = Vec::from_iter(branching.starts.iter().map(|start| numbered(&mut start.iter().copied())));
    starts.sort_unstable();
    starts.dedup();
    let truth = choices.labels.push_cube([])?;
    let rows = graph.states().map(|state| {
        let edges = graph.edges(state).iter().zip(graph.edge_range(state));
        let row = edges.map(|(edge, place)| (edge.letter, edge.marks, numbered(&mut branching.targets(graph, place))));
        (automaton.names.number(state), Vec::from_iter(row))
    });
    let mut edges = Vec::new();
    for (source, row) in rows.chain([(FRESH, starts.into_iter().map(|all| (truth, UNMARKED, all)).collect())]) {
        let (mut out, mut taken) = (Vec::new(), Vec::new());
        for (place, (label, marks, targets)) in row.into_iter().enumerate() {
            meter.tick(100 * targets.len())?;
            let name = format!("\0{role} {source} {place}");
            let guards = if accepts {
                vec![choices.fresh(name)?; targets.len()]
            } else {
                let picks = targets[1..].iter().map(|(target, _)| choices.fresh(format!("{name} {target}")));
                let picks = picks.collect::<Result<Vec<_>, _>>()?;
                [vec![choices.none_of(&picks)?], picks].concat()
            };
            for ((_, target), guard) in targets.into_iter().zip(guards) {
                let letter = choices.labels.push(LabelNode::And(label, guard))?;
                taken.push(letter);
                out.push(Edge { letter, target, marks });
            }
        }
        if accepts {
            out.push(Edge { letter: choices.none_of(&taken)?, target: stuck, marks: UNMARKED });
        }
        edges.push(out);
    }
    let declared = automaton.declared_colours;
    let mut written = Vec::new();
    for id in automaton.tela.marks.ids() {
        written.push(marks.intern(written_colours(automaton, id))?);
    }
    edges.iter_mut().flatten().for_each(|edge| edge.marks = written[edge.marks]);
    edges.push(Vec::from_iter(accepts.then_some(Edge {
        letter: truth,
        target: stuck,
        marks: marks.intern(&[declared])?,
    })));
    // The choice of a start reads no letter.
    for first in std::mem::take(&mut edges[start]) {
        for edge in edges[first.target].clone() {
            meter.tick(20)?;
            edges[start].push(edge.reading(choices.labels.push(LabelNode::And(first.letter, edge.letter))?));
        }
    }
    let mut graph = Graph::new(vec![start]);
    for row in edges {
        row.into_iter().for_each(|edge| graph.push_edge(edge));
        graph.end_state()?;
    }
    let mut acceptance = written_condition(automaton);
    if accepts {
        acceptance = Acceptance::join(Op::Or, [acceptance.negated(), Acceptance::inf(declared)]);
    }
    let vocabulary = Vocabulary::Propositions { names: choices.names, labels: choices.labels };
    let mut plays = Explicit::new(automaton.origin.clone(), vocabulary, Tela { graph, marks, acceptance });
    plays.names = automaton.names.clone();
    number_fresh(&mut plays, start.index(), |place| place)?;
    with_negated_sets(plays, declared + Colour::from(accepts), meter)
}
