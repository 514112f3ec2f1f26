//! Looks for counterexamples that end in one letter, repeated for ever.
//!
//! Between tiny automata most counterexamples are such words, and setting up a check would cost far more than finding one. With
//! at most 64 letters a label is one machine word, so all letters are tried at once.
//!
//! Sound because it only ever refutes, and with a word.

use std::convert::Infallible;

use crate::Options;
use crate::Shortcut::Glance;
use crate::alphabet;
use crate::automaton::{Atom, Edge, Explicit, LabelNode, Labels, Lasso, Letter, Op, Tela, Value, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, MarksId};
use crate::solver::Check;

/// On each side.
const MOST_STATES: usize = 16;
/// Half of what the first round of a check gets.
const FUEL: u64 = 1 << 13;

/// One bit for each letter. Over propositions, the bits of a letter's number are their values.
type Letters = u64;
/// One bit for each state of a side.
type States = u16;
type Matrix = [[Letters; MOST_STATES]; MOST_STATES];

/// The letters in which each proposition holds.
const HOLDING: [Letters; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// A, or the members of the union one after another.
#[derive(Default)]
struct Side {
    is_left: bool,
    count: usize,
    initial: States,
    /// The letters that lead from one state to another.
    steps: Matrix,
    /// The letters whose endless repetition each state accepts. Under `Fin` these may be too few for A, and too many for B.
    repeats: [Letters; MOST_STATES],
}

/// Where A and the right side are after the word of `parent` and `letter`.
#[derive(Clone, Copy)]
struct Stem {
    state: usize,
    reached: States,
    parent: Option<(usize, u32)>,
}

/// Whether the options let it decide.
pub(crate) fn is_called(options: &Options) -> bool {
    options.takes(Glance) && options.preferred.is_none_or(|preferred| preferred == Glance)
}

/// Such a word with a shortest stem, if the nondeterministic automata are tiny and one is found quickly. The time counts for `stage`.
pub(crate) fn word(
    a: &Explicit,
    union: &[&Explicit],
    stage: &'static str,
    check: &mut Check,
) -> Result<Option<Lasso<Letter>>, Halt> {
    let is_small = |x: &&Explicit| x.propositions().len() <= HOLDING.len() && x.symbols().len() <= 64;
    let states = a.state_count().max(union.iter().map(|member| member.state_count()).sum());
    if states > MOST_STATES || !is_small(&a) || !union.iter().all(is_small) {
        return Ok(None);
    }
    Ok(check.stage(stage, |meter| meter.with_fuel(FUEL, |meter| find(a, union, meter)))?.flatten())
}

fn find(a: &Explicit, union: &[&Explicit], meter: &mut Meter) -> Result<Option<Lasso<Letter>>, Halt> {
    let (names, joint) = alphabet::join_names([a].iter().chain(union).map(|automaton| automaton.alphabet()), meter)?;
    let reads_symbols = matches!(a.vocabulary, Vocabulary::Symbols(_));
    let count = if reads_symbols { names.len() } else { 1 << names.len().min(HOLDING.len() + 1) };
    if count == 0 || count > Letters::BITS as usize {
        return Ok(None);
    }
    let all = Letters::MAX >> (Letters::BITS as usize - count);
    let (mut left, mut right) = (Side { is_left: true, ..Side::default() }, Side::default());
    left.add(a, &joint[0], all, meter)?;
    union.iter().zip(&joint[1..]).try_for_each(|(member, joint)| right.add(member, joint, all, meter))?;
    let letter = |&letter: &u32| match reads_symbols {
        true => Value::Symbol(names[letter as usize].as_str().into()),
        false => Value::Valuation { names: names.clone(), holding: bits(letter.into()).collect() },
    };
    Ok(search(&left, &right, meter)?.map(|word| word.map(|number| Letter(letter(number)))))
}

/// The places of the ones in `set`.
fn bits(mut set: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = (set != 0).then(|| set.trailing_zeros())?;
        set &= set - 1;
        Some(bit)
    })
}

/// The letters of each node of `labels`. `joint` has the numbers of its propositions.
fn tables(labels: &Labels, joint: &[u32], meter: &mut Meter) -> Result<Vec<Letters>, Halt> {
    meter.tick(2 * labels.nodes().len())?;
    let mut tables: Vec<Letters> = Vec::with_capacity(labels.nodes().len());
    for &node in labels.nodes() {
        tables.push(match node {
            LabelNode::False => 0,
            LabelNode::Cube { start, end } => {
                meter.tick((end - start) as usize)?;
                labels.literals(start, end).iter().fold(Letters::MAX, |letters, literal| {
                    let holding = HOLDING[joint[literal.proposition() as usize] as usize];
                    letters & if literal.is_positive() { holding } else { !holding }
                })
            }
            LabelNode::Not(x) => !tables[x],
            LabelNode::And(x, y) => tables[x] & tables[y],
            LabelNode::Or(x, y) => tables[x] | tables[y],
        });
    }
    Ok(tables)
}

impl Side {
    /// Adds the states of `automaton`. `joint` has the numbers of its propositions or symbols, and `all` is the alphabet.
    fn add(&mut self, automaton: &Explicit, joint: &[u32], all: Letters, meter: &mut Meter) -> Result<(), Halt> {
        let (tela, first, count) = (&automaton.tela, self.count, automaton.state_count());
        meter.tick(count.pow(3) / 4 + tela.graph.initial.len() + 2 * automaton.edge_count())?;
        let letters = match &automaton.vocabulary {
            Vocabulary::Propositions { labels, .. } => tables(labels, joint, meter)?,
            Vocabulary::Symbols(_) => joint.iter().map(|symbol| 1 << symbol).collect(),
        };
        let edges =
            || tela.graph.transitions().map(|(source, edge)| (source.index(), edge, letters[edge.letter] & all));
        self.count += count;
        tela.graph.initial.iter().for_each(|state| self.initial |= 1 << (first + state.index()));

        // The letters that lead from one state to another when they are repeated, by Warshall's algorithm.
        let mut leads = Matrix::default();
        (0..count).for_each(|state| leads[state][state] = all);
        for (source, edge, letters) in edges() {
            leads[source][edge.target.index()] |= letters;
            self.steps[first + source][first + edge.target.index()] |= letters;
        }
        for via in 0..count {
            for from in 0..count {
                (0..count).for_each(|to| leads[from][to] |= leads[from][via] & leads[via][to]);
            }
        }

        let mut inner = Vec::with_capacity(automaton.edge_count());
        for (state, onward) in leads[..count].iter().enumerate() {
            let within = |(source, edge, letters): (usize, Edge<LabelId>, Letters)| {
                (edge.marks, letters & onward[source] & leads[edge.target.index()][state])
            };
            inner.clear();
            inner.extend(edges().map(within).filter(|&(_, letters)| letters != 0));
            meter.tick(automaton.edge_count() + (1 + inner.len()) * tela.acceptance.size())?;
            let accepted = self.accepted(tela, &inner);
            (0..count).for_each(|from| self.repeats[first + from] |= accepted & leads[from][state]);
        }
        Ok(())
    }

    /// The letters on which the SCC of one state accepts. `inner` has the marks of its edges, each with the letters for which
    /// the edge lies in that SCC.
    fn accepted(&self, tela: &Tela<LabelId>, inner: &[(MarksId, Letters)]) -> Letters {
        let seen = |colour| {
            let coloured = inner.iter().filter(|&&(marks, _)| tela.marks.get(marks).binary_search(&colour).is_ok());
            coloured.fold(0, |seen, (_, letters)| seen | letters)
        };
        let leaf = |atom| match atom {
            Atom::Inf(colour) => seen(colour),
            Atom::Fin(colour) if self.is_left => !seen(colour),
            Atom::Fin(_) => Letters::MAX,
        };
        let join = |op, x, y| Ok::<Letters, Infallible>(if op == Op::And { x & y } else { x | y });
        let Ok(met) = tela.acceptance.fold(leaf, join);
        let met = met.unwrap_or(if tela.acceptance.as_constant() == Some(true) { Letters::MAX } else { 0 });
        met & inner.iter().fold(0, |cyclic, (_, letters)| cyclic | letters)
    }
}

/// Goes through the stems breadth first, and keeps only those that leave the right side fewest states.
fn search(left: &Side, right: &Side, meter: &mut Meter) -> Result<Option<Lasso<u32>>, Halt> {
    let start = |state: u32| Stem { state: state as usize, reached: right.initial, parent: None };
    let (mut stems, mut done) = (Vec::from_iter(bits(left.initial.into()).map(start)), 0);
    let missed = |stem: &Stem| {
        bits(stem.reached.into())
            .fold(left.repeats[stem.state], |missed, state| missed & !right.repeats[state as usize])
    };
    let mut tested = 0;
    loop {
        if let Some(stem) = stems[tested..].iter().find(|stem| missed(stem) != 0) {
            let steps = std::iter::successors(stem.parent, |&(parent, _)| stems[parent].parent);
            let mut prefix = Vec::from_iter(steps.map(|(_, letter)| letter));
            prefix.reverse();
            return Ok(Some(Lasso { prefix, cycle: vec![missed(stem).trailing_zeros()] }));
        }
        let Some(&Stem { state, reached, .. }) = stems.get(done) else { return Ok(None) };
        let (of_left, mut into) = (&left.steps[state][..left.count], [0; MOST_STATES]);
        for source in bits(reached.into()) {
            into.iter_mut().zip(right.steps[source as usize]).for_each(|(into, letters)| *into |= letters);
        }
        tested = stems.len();
        for letter in bits(of_left.iter().fold(0, |read, letters| read | letters)) {
            let reads = |letters: Letters| letters >> letter & 1 == 1;
            let reached =
                (0..right.count).fold(0, |set: States, target| set | States::from(reads(into[target])) << target);
            for state in (0..left.count).filter(|&state| reads(of_left[state])) {
                meter.tick(8 + stems.len())?;
                if !stems.iter().any(|known| known.state == state && known.reached & !reached == 0) {
                    stems.push(Stem { state, reached, parent: Some((done, letter)) });
                }
            }
        }
        done += 1;
    }
}
