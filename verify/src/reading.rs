//! What the user says about the question, and what that makes of an automaton.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::automaton::{Automaton, Edge, FRESH, Parsed};
use crate::diagram::FALSE;
use crate::error::{Result, bad};
use crate::formula::{Condition, Formula, Op};
use crate::labels::Labels;
use crate::table::{Table, cached, set, sorted};

/// The options of a question. Each field is the option of `incl` that has its name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading<'a> {
    /// The name and the bytes of each assumption.
    pub assume: Vec<(&'a str, &'a [u8])>,
    /// The propositions that are hidden in each B.
    pub hide: Vec<&'a str>,
    /// Whether the words are finite.
    pub finite: bool,
    /// Whether a run of A that stops repeats its last letter.
    pub stutter: bool,
    /// Whether an operand may be replaced by the conversion that the certificate has of it.
    pub trust_conversions: bool,
}

/// Lets each edge read the letters that it reads for some values of the `hidden` names.
pub fn hide(automaton: &mut Automaton, hidden: &[usize], labels: &mut Labels) -> Result<()> {
    let mut known = HashMap::default();
    for edge in &mut automaton.edges {
        edge.label = labels.project(edge.label, hidden, &mut known)?;
    }
    Ok(())
}

/// Lets each accepted finite word go on with the letter `end` for ever, and accepts nothing else.
pub fn end_words(parsed: &mut Parsed, end: Formula, labels: &mut Labels) -> Result<()> {
    let Parsed { automaton, marked, .. } = parsed;
    let finals = match (automaton.condition.only(), marked.take()) {
        _ if parsed.is_alternating && !labels.is_nested || !parsed.stops.is_empty() => None,
        (Some(Op::And), _) => Some(sorted(automaton.states().collect())),
        (Some(Op::Or), _) => Some(Vec::new()),
        (Some(Op::Inf(0)), marked) => marked,
        _ => None,
    };
    let Some(finals) = finals else { return bad("finite words need final states: `t`, `f`, or `Inf(0)` on states") };
    automaton.require_room()?;
    let [plain, accepting] = [vec![], vec![0]].map(|colours| set(&mut labels.colours, colours));
    let goes_on = labels.gates.add(Op::Not, &[end]);
    for edge in &mut automaton.edges {
        labels.meter.tick(4)?;
        edge.colours = plain;
        if !parsed.reads_symbols {
            edge.label = labels.gates.add(Op::And, &[edge.label, goes_on]);
        }
    }
    let last = finals.into_iter().map(|source| (source, plain)).chain([(FRESH, accepting)]);
    automaton.edges.extend(last.map(|(source, colours)| Edge { source, target: FRESH, colours, label: end }));
    automaton.condition = Condition::single(Op::Inf(0));
    Ok(())
}

/// Lets each run that stops repeat its last letter, in a new state for that letter.
pub fn stutter(parsed: Parsed, labels: &mut Labels) -> Result<Automaton> {
    let (mut automaton, plain) = (parsed.automaton.finish(&mut labels.gates), set(&mut labels.colours, vec![]));
    let (mut reached, mut dead_ends, mut next) = (automaton.initial.clone(), Table::default(), 0);
    while let Some(&state) = reached.get_index(next) {
        let mut targets = Vec::new();
        for edge in automaton.leaving(state) {
            targets.extend((labels.diagram(edge.label, None)? != FALSE).then_some(edge.target));
        }
        labels.meter.tick(4 + 4 * targets.len())?;
        dead_ends.extend(targets.is_empty().then_some(state));
        reached.extend(targets);
        next += 1;
    }
    if dead_ends.is_empty() {
        return Ok(automaton);
    } else if automaton.condition.only() != Some(Op::And) {
        return bad("its runs cannot stutter, since its condition is not `t`");
    }
    automaton.require_room()?;
    // The ways to read a last letter: a source unless the run stops at once, colours, and a label.
    let labelled = parsed.stops.iter().filter(|stop| dead_ends.swap_remove(&stop.0));
    let mut stops = Vec::from_iter(labelled.map(|&(state, label)| (Some(state), plain, label)));
    let last = automaton.edges.iter().filter(|edge| dead_ends.contains(&edge.target));
    stops.extend(last.map(|edge| (Some(edge.source), edge.colours, edge.label)));
    if automaton.initial.iter().any(|state| dead_ends.contains(state)) {
        stops.push((None, plain, labels.gates.add(Op::And, &[])));
    }
    let (mut known, mut ways) = (HashMap::default(), BTreeMap::<_, Vec<_>>::new());
    for (source, colours, label) in stops {
        for letter in cached!(known, label, letters(label, &parsed.names, parsed.reads_symbols, labels)?) {
            labels.meter.tick(8 + letter.0.len())?;
            ways.entry(letter).or_default().push((source, colours));
        }
    }
    for (((_, label), ways), target) in ways.into_iter().zip(FRESH..) {
        for (source, colours) in ways.into_iter().chain([(Some(target), plain)]) {
            match source {
                Some(source) => automaton.edges.push(Edge { source, target, colours, label }),
                None => _ = automaton.initial.insert(target),
            }
        }
    }
    Ok(automaton)
}

/// The letters of `label` over these `names`. Each is its sorted true names, and its formula.
fn letters(
    label: Formula,
    names: &[usize],
    are_symbols: bool,
    labels: &mut Labels,
) -> Result<Vec<(Vec<String>, Formula)>> {
    let mut letters = if are_symbols { Vec::new() } else { vec![(Vec::new(), label)] };
    for &name in names {
        let (atom, text) = (labels.gates.add(Op::Name(name), &[]), labels.names[name].clone());
        if are_symbols {
            letters.extend(labels.meet(label, atom)?.then(|| (vec![text], atom)));
            continue;
        }
        for (holding, so_far) in std::mem::take(&mut letters) {
            labels.meter.tick(8 + 8 * holding.len())?;
            let with_name = sorted([&holding[..], std::slice::from_ref(&text)].concat());
            for (holding, literal) in [(holding, labels.gates.add(Op::Not, &[atom])), (with_name, atom)] {
                letters.extend(
                    labels.meet(so_far, literal)?.then(|| (holding, labels.gates.add(Op::And, &[so_far, literal]))),
                );
            }
        }
    }
    // Equal letters of different labels get one formula.
    for (holding, formula) in letters.iter_mut().filter(|_| !are_symbols) {
        let mut literals = Vec::new();
        for &name in names {
            let atom = labels.gates.add(Op::Name(name), &[]);
            literals.push(if holding.binary_search(&labels.names[name]).is_ok() {
                atom
            } else {
                labels.gates.not(atom)
            });
        }
        *formula = labels.gates.add(Op::And, &literals);
    }
    Ok(if labels.diagram(label, None)? == FALSE { Vec::new() } else { letters })
}
