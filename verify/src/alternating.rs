//! Makes two nondeterministic automata of an alternating one. They read a word together with the choices of one player.
//!
//! One player takes an edge for each letter, and the other one of its targets. The word is accepted if the first can make every
//! play meet the condition. Where each player can win by choices that depend only on the state and the position, fresh
//! propositions can tell those choices, and the plays that are left are the runs of a nondeterministic automaton.

use std::collections::BTreeMap;

use crate::automaton::{Automaton, Edge, FRESH, Parsed};
use crate::cycles::{Arc, Components, Party, find_cycle};
use crate::error::{Result, bad};
use crate::formula::{Condition, Formula, Op};
use crate::labels::Labels;
use crate::table::{Table, set, sorted};

/// The new initial state, and the state of the plays in which the first player has taken no edge.
const START: usize = FRESH;
const STUCK: usize = FRESH + 1;

/// The label, the colours and the sorted targets of each edge of each state.
type Rows = BTreeMap<usize, Vec<(Formula, usize, Vec<usize>)>>;

/// The operand `name` rejects a word exactly if the first of these rejects it for some choices, and accepts it exactly if the
/// second does.
pub fn plays(parsed: &Parsed, name: &str, labels: &mut Labels) -> Result<[Automaton; 2]> {
    let Parsed { automaton, .. } = parsed;
    if parsed.reads_symbols {
        return bad("an alternating automaton must read propositions");
    }
    let (truth, plain) = (labels.gates.add(Op::And, &[]), set(&mut labels.colours, vec![]));
    let mut rows = Rows::new();
    for (place, edge) in automaton.edges.iter().enumerate() {
        let targets = parsed.further.get(&place).into_iter().flatten().copied().chain([edge.target]);
        rows.entry(edge.source).or_default().push((edge.label, edge.colours, sorted(targets.collect())));
    }
    let starts = sorted(parsed.starts.iter().cloned().map(sorted).collect());
    for state in Vec::from_iter(rows.values().flatten().flat_map(|edge| &edge.2).chain(starts.concat().iter()).copied())
    {
        rows.entry(state).or_default();
    }
    if rows.range(FRESH..).next().is_some() {
        return bad(format!("the states must be below {FRESH}"));
    }
    require_positional(&rows, &automaton.condition, labels)?;
    rows.insert(START, starts.into_iter().map(|targets| (truth, plain, targets)).collect());

    let stuck =
        Edge { source: STUCK, target: STUCK, colours: set(&mut labels.colours, vec![parsed.colours]), label: truth };
    let (mut good, mut bad) = (Vec::new(), vec![stuck]);
    for (&source, row) in &rows {
        let mut taken = Vec::new();
        for (place, (label, colours, targets)) in row.iter().enumerate() {
            labels.meter.tick(40 * targets.len())?;
            let mut choice = |what: String| {
                let choice = labels.name(&format!("\0{name} {source} {place}{what}"))?;
                Ok(labels.gates.add(Op::Name(choice), &[]))
            };
            let is_taken = choice(String::new())?;
            let mut picks =
                targets[1..].iter().map(|target| choice(format!(" {target}"))).collect::<Result<Vec<_>>>()?;
            let another = labels.gates.add(Op::Or, &picks);
            picks.insert(0, labels.gates.add(Op::Not, &[another]));
            taken.push(labels.gates.add(Op::And, &[*label, is_taken]));
            for (&target, pick) in targets.iter().zip(picks) {
                good.push(Edge {
                    source,
                    target,
                    colours: *colours,
                    label: labels.gates.add(Op::And, &[*label, pick]),
                });
                bad.push(Edge { source, target, colours: *colours, label: taken[place] });
            }
        }
        let any = labels.gates.add(Op::Or, &taken);
        bad.push(Edge { source, target: STUCK, colours: plain, label: labels.gates.add(Op::Not, &[any]) });
    }
    let fails = automaton.condition.negated().joined(Op::Or, &Condition::single(Op::Inf(parsed.colours)), 0);
    Ok([started(good, automaton.condition.clone(), labels)?, started(bad, fails, labels)?])
}

/// The choice of a start reads no letter, so each edge from `START` is joined with each that follows it.
fn started(edges: Vec<Edge>, condition: Condition, labels: &mut Labels) -> Result<Automaton> {
    let (first, edges): (Vec<_>, _) = edges.into_iter().partition(|edge| edge.source == START);
    let initial = Table::from_iter([START]);
    let (mut automaton, mut joined) = (Automaton::new(initial, edges, condition).finish(&mut labels.gates), Vec::new());
    for (choice, edge) in first.iter().flat_map(|it| automaton.leaving(it.target).iter().map(|edge| (it.label, edge))) {
        labels.meter.tick(8)?;
        joined.push(Edge { source: START, label: labels.gates.add(Op::And, &[choice, edge.label]), ..*edge });
    }
    automaton.edges.extend(joined);
    Ok(automaton)
}

/// Each SCC must have one state, or cycles that all accept or all reject, or only `Inf` or only `Fin` of the colours that vary.
fn require_positional(rows: &Rows, condition: &Condition, labels: &Labels) -> Result<()> {
    let states = Vec::from_iter(rows.keys().copied());
    let node = |state| states.partition_point(|&other| other < state);
    let (mut arcs, mut lists, negated) = (Vec::new(), Table::default(), condition.negated());
    for (&source, (_, colours, targets)) in rows.iter().flat_map(|(source, row)| row.iter().map(move |it| (source, it)))
    {
        let marks = set(&mut lists, condition.seen_on(&labels.colours[*colours]).map(|colour| (0, colour)).collect());
        labels.meter.tick(lists[marks].len() + targets.len())?;
        arcs.extend(targets.iter().map(|&target| Arc { source: node(source), target: node(target), marks }));
    }
    for scc in Components::default().of(&arcs, labels.meter)? {
        labels.meter.tick(scc.len() * condition.gates.0.len())?;
        let varies =
            |colour| (1..scc.len()).contains(&scc.iter().filter(|it| lists[it.marks].contains(&(0, colour))).count());
        let has_inf =
            |it: &Condition| it.gates.0.iter().any(|gate| matches!(gate.0, Op::Inf(colour) if varies(colour)));
        let is_met = |it| find_cycle(&scc, &lists, &[Party::Required(it)], labels.meter).map(|found| found.is_some());
        let is_large = scc.iter().any(|arc| arc.source != arc.target);
        if is_large && has_inf(condition) && has_inf(&negated) && is_met(condition)? && is_met(&negated)? {
            return bad(
                "with universal branching, an SCC of several states must be weak, or need only `Inf` or only `Fin`",
            );
        }
    }
    Ok(())
}
