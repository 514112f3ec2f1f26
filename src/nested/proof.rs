//! The proof for nested words: stretches that stand for all paths of the left side, and an inclusion of flat automata.

use foldhash::HashMap;

use super::left::{Left, Transition};
use super::member::Member;
use super::stretches::Stretches;
use super::{STAGE, WIDENING};
use crate::automaton::{ACCEPTING, Action, Edge, Explicit, Graph, Operand, StateNames, Tela, UNMARKED, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, StateId};
use crate::base::options::Shortcut;
use crate::base::store::ListSet;
use crate::certificate::{Draft, nested_symbol};
use crate::solver::{Check, Conjunction, Placed};

/// Shows that `accepting` is included in the union of `rejecting`, which is known. The draft has the goal.
pub(crate) fn prove(accepting: &Operand, rejecting: &[&Operand], check: &mut Check) -> Result<(), Halt> {
    // The checker knows no simulation.
    let mut options = check.options.clone();
    options.disabled.push(Shortcut::Closure);
    let left = check.stage(STAGE, |meter| Left::new(&[accepting], meter))?;
    let members =
        rejecting.iter().map(|operand| check.stage(STAGE, |meter| Member::new(operand, &left, &options, meter)));
    let mut members = members.collect::<Result<Vec<_>, _>>()?;
    let mut width = if options.takes(Shortcut::Meets) && options.takes(Shortcut::Antichains) { 1 } else { usize::MAX };
    let before = check.draft.take().unwrap_or_default();
    loop {
        let stretches = check.stage(STAGE, |meter| Stretches::find(&left, &mut members, width, &options, meter))?;
        let mut draft = before.clone();
        let flat =
            check.stage("certificate", |meter| write(accepting, &left, &members, &stretches, &mut draft, meter))?;
        draft.cast = flat.iter().map(|_| draft.next_automaton()).collect();
        check.draft = Some(draft);
        let mut placed = flat.iter().enumerate().map(|(place, operand)| Placed { place, operand });
        let flat =
            Conjunction { named: &flat, left: placed.next(), accepting: Vec::new(), rejecting: placed.collect() };
        match flat.counterexample(check)? {
            None => return Ok(()),
            Some(_) if stretches.is_exact => return Err(Halt::internal("the summaries contradict the verdict")),
            Some(_) => width = width.saturating_mul(WIDENING),
        }
    }
}

/// Writes the `stretches` and the line `flatten`. Gives the automata that the checker makes of them.
fn write(
    accepting: &Operand,
    left: &Left,
    members: &[Member],
    stretches: &Stretches,
    draft: &mut Draft,
    meter: &mut Meter,
) -> Result<Vec<Operand>, Halt> {
    let names = |operand: &Operand| operand.as_buchi().map(|(automaton, _)| automaton.names.clone());
    let of_members = members.iter().map(|member| names(&member.operand)).collect::<Result<Vec<_>, _>>()?;
    let (of_left, mut relations, mut summaries) = (names(accepting)?, HashMap::default(), ListSet::<u32>::default());
    // The flat letters are those of the left side but its returns, and then the summaries of matched stretches.
    let (mut symbols, mut of_letters, mut edges) = (Vec::new(), Vec::<Vec<u32>>::new(), Vec::new());
    let (mut letters, mut summary_letters) = (HashMap::default(), HashMap::default());
    let edge = |letter, target, marks| Edge { letter, target, marks: if marks == 0 { UNMARKED } else { ACCEPTING } };
    let steps = left.automaton.transitions.items().iter().filter(|it| !matches!(it.action, Action::Return(_)));
    for &Transition { source, action, letter, target, marks, .. } in steps {
        meter.tick(20)?;
        let symbol = *letters.entry(letter).or_insert_with(|| {
            symbols.push(nested_symbol(action.kind(), left.letters.list[letter].symbol().unwrap_or_default()));
            of_letters.push(members.iter().map(|member| member.on_letter[letter]).collect());
            LabelId::new(symbols.len() - 1)
        });
        edges.push((source, edge(symbol, target, marks)));
    }
    for (stretch, is_matched) in stretches.survivors() {
        meter.tick(60 + 10 * members.len())?;
        let mut numbers = Vec::new();
        for (place, &relation) in stretches.summaries.get(stretch.summary).iter().enumerate() {
            let (fresh, number) = (relations.len() as u32, |state| of_members[place].number(state));
            numbers.push(*relations.entry((place, relation)).or_insert(fresh));
            if relations.len() > fresh as usize {
                draft.joined("relation ", fresh);
                for (source, Edge { target, marks, .. }) in members[place].relations.edges(relation, ()) {
                    meter.tick(20)?;
                    draft.numbers([number(source), number(target), (marks == ACCEPTING).into()]);
                }
                draft.end_line();
            }
        }
        let (summary, is_new) = summaries.intern(&numbers)?;
        if is_new {
            draft.joined("summary ", summary).numbers(numbers).end_line();
        }
        let ends = [of_left.number(stretch.from), of_left.number(stretch.to), stretch.marks as u32, summary];
        draft.put(if is_matched { "matched" } else { "stretch" }).numbers(ends).end_line();
        if is_matched {
            let symbol = *summary_letters.entry(summary).or_insert_with(|| {
                symbols.push(format!("\0summary {summary}"));
                of_letters.push(stretches.summaries.get(stretch.summary).to_vec());
                LabelId::new(symbols.len() - 1)
            });
            edges.push((stretch.from, edge(symbol, stretch.to, stretch.marks)));
        }
    }
    draft.put("flatten").end_line();

    let operand = |states, initial: &[StateId], edges: &[_], names: StateNames| {
        let tela = Tela::buchi(Graph::from_edges(states, initial.to_vec(), edges)?);
        let automaton = Explicit::new(STAGE.into(), Vocabulary::Symbols(symbols.clone()), tela);
        Ok::<_, Halt>(Operand::from(Explicit { names, ..automaton }))
    };
    let mut flat = vec![operand(left.automaton.state_count(), &left.automaton.initial, &edges, of_left)?];
    for ((place, member), names) in members.iter().enumerate().zip(of_members) {
        edges.clear();
        for (relations, symbol) in of_letters.iter().zip(LabelId::all()) {
            let before = edges.len();
            edges.extend(member.relations.edges(relations[place], symbol));
            meter.tick(20 + 4 * (edges.len() - before))?;
        }
        flat.push(operand(member.state_count(), &member.initial, &edges, names)?);
    }
    Ok(flat)
}
