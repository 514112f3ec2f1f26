//! Whether two automata share a word. The checker answers that itself, for `disjoint` and for lassos. Also their intersection.

use crate::cycles::{Arc, Party, find_cycle};
use crate::formula::{Colour, Formula, LACKING, Op};
use crate::table::{Table, set};
use crate::{automaton::Automaton, automaton::Edge, error::Result, error::bad, labels::Labels};

/// Tells whether a label of the first automaton and one of the second share a letter.
type Agree<'a> = dyn Fn(&mut Labels<'a>, Formula, Formula) -> Result<bool> + 'a;

pub fn meet<'a>(both: [&Automaton; 2], labels: &mut Labels<'a>, agree: &Agree<'a>) -> Result<bool> {
    let (meter, mut arcs, mut lists, mut source) = (labels.meter, Vec::new(), Table::default(), 0);
    let starts = both[0].initial.iter().flat_map(|&a| both[1].initial.iter().map(move |&b| (a, b)));
    let mut pairs = starts.map(|pair| meter.tick(4).map(|()| pair)).collect::<Result<Table<_>>>()?;
    while let Some((lefts, rights)) = pairs.get_index(source).map(|&(a, b)| (both[0].leaving(a), both[1].leaving(b))) {
        meter.tick(1 + lefts.len())?;
        for (a, b) in lefts.iter().flat_map(|a| rights.iter().map(move |b| (a, b))) {
            meter.tick(4)?;
            if agree(labels, a.label, b.label)? {
                let seen = |party: usize| both[party].condition.seen_on(&labels.colours[[a, b][party].colours]);
                let marks = Vec::from_iter((0..2).flat_map(|party| seen(party).map(move |colour| (party, colour))));
                meter.tick(marks.len())?;
                let target = pairs.insert_full((a.target, b.target)).0;
                arcs.push(Arc { source, target, marks: set(&mut lists, marks) });
            }
        }
        source += 1;
    }
    Ok(find_cycle(&arcs, &lists, &both.map(|automaton| Party::Required(&automaton.condition)), meter)?.is_some())
}

/// The automaton for the words of both. Its first states are these `pairs`, and the colours of the second start at `offset`.
pub fn intersection(
    [first, second]: [&Automaton; 2],
    mut pairs: Table<(usize, usize)>,
    offset: Colour,
    labels: &mut Labels,
) -> Result<Automaton> {
    if first.condition.bound() > offset || offset + second.condition.bound() > LACKING {
        return bad("the colours of the second automaton must lie above those of the first, and below 2^30");
    }
    let starts = first.initial.iter().flat_map(|&a| second.initial.iter().map(move |&b| (a, b)));
    let initial = starts.map(|pair| labels.meter.tick(4).map(|()| pairs.insert_full(pair).0)).collect::<Result<_>>()?;
    let (mut edges, mut source) = (Vec::new(), 0);
    while let Some((lefts, rights)) = pairs.get_index(source).map(|&(a, b)| (first.leaving(a), second.leaving(b))) {
        labels.meter.tick(1 + lefts.len())?;
        for (a, b) in lefts.iter().flat_map(|a| rights.iter().map(move |b| (a, b))) {
            labels.meter.tick(4 + labels.colours[a.colours].len() + labels.colours[b.colours].len())?;
            if labels.meet(a.label, b.label)? {
                let of_first = labels.colours[a.colours].iter().copied().filter(|&colour| colour < offset);
                let of_second =
                    labels.colours[b.colours].iter().map(|colour| colour + offset).filter(|&it| it < LACKING);
                let colours = of_first.chain(of_second).collect();
                let (colours, label) =
                    (set(&mut labels.colours, colours), labels.gates.add(Op::And, &[a.label, b.label]));
                edges.push(Edge { source, target: pairs.insert_full((a.target, b.target)).0, colours, label });
            }
        }
        source += 1;
    }
    let condition = first.condition.clone().joined(Op::And, &second.condition, offset);
    Ok(Automaton::new(initial, edges, condition).finish(&mut labels.gates))
}
