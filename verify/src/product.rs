//! Whether two automata share a word. The checker answers that itself, for `disjoint` and for lassos.

use crate::cycles::{Arc, Party, find_cycle};
use crate::formula::Formula;
use crate::table::{Table, set};
use crate::{automaton::Automaton, error::Result, labels::Labels};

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
