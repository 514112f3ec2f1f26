//! Makes the flat automata whose letters are summaries, and expands their lasso into a nested word.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::left::{Left, Transition};
use super::member::Member;
use super::stretches::{Parts, Stretch, Stretches};
use super::summaries::{Operation, Summaries, SummaryId};
use crate::automaton::{
    Acceptance, Action, Counterexample, Edge, Explicit, Graph, Lasso, MarkSets, Operand, Step, Tela, Vocabulary, Word,
};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, StateId};
use crate::base::options::{Options, Shortcut};
use crate::solver::{Conjunction, Placed};

/// A stretch can be exponentially long. No word is expanded that has more letters than this.
pub(super) const LONGEST_WORD: u64 = 1 << 22;

/// Chains are contracted only beside members with at most so many states, since a product of relations can be dense.
const SMALL_MEMBER: usize = 64;

/// What a flat edge of the left side stands for.
#[derive(Clone, Copy)]
enum Piece<'a> {
    Transition(&'a Transition),
    Stretch(usize),
    /// The two pieces at this place among the chains, one after the other.
    Chain(usize),
}

/// A flat edge of the left side.
#[derive(Clone, Copy)]
struct Link<'a> {
    source: StateId,
    /// Letters and stretches on which all members do the same are one flat letter.
    letter: SummaryId,
    target: StateId,
    marks: u64,
    piece: Piece<'a>,
    length: u64,
}

/// The edges of the flat left side from the states that it can reach, which come in reverse postorder.
fn links<'a>(
    left: &'a Left,
    members: &mut [Member],
    stretches: &mut Stretches,
    meter: &mut Meter,
) -> Result<Vec<Link<'a>>, Halt> {
    let mut states = Vec::from_iter(left.automaton.transitions.keys().filter(|&state| left.postorder[state].is_some()));
    states.sort_unstable_by_key(|&state| Reverse(left.postorder[state]));
    let mut links = Vec::new();
    for source in states {
        for step in left.automaton.transitions[source].iter().filter(|it| !matches!(it.action, Action::Return(_))) {
            meter.tick(20)?;
            let letter = stretches.summaries.make(Operation::Letter(step.letter), members, meter)?;
            links.push(Link {
                source,
                letter,
                target: step.target,
                marks: step.marks,
                piece: Piece::Transition(step),
                length: 1,
            });
        }
        for place in stretches.matched_from(source) {
            let Stretch { to: target, marks, length, summary, .. } = stretches.all[place];
            let letter = stretches.summaries.make(Operation::Greatest(summary), members, meter)?;
            links.push(Link { source, letter, target, marks, piece: Piece::Stretch(place), length });
        }
    }
    Ok(links)
}

pub(super) struct Flat<'a> {
    /// The left side, and then the members.
    operands: Vec<Operand>,
    /// Sorted as the edges of the left side are.
    links: Vec<Link<'a>>,
    chains: Vec<[Piece<'a>; 2]>,
}

impl<'a> Flat<'a> {
    pub fn new(
        left: &'a Left,
        members: &mut [Member],
        stretches: &mut Stretches,
        options: &Options,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let links = links(left, members, stretches, meter)?;
        let mut flat = Flat { operands: Vec::new(), links, chains: Vec::new() };
        if options.takes(Shortcut::Chains)
            && members.len() > 1
            && members.iter().all(|member| member.state_count() <= SMALL_MEMBER)
        {
            flat.contract(left, members, &mut stretches.summaries, meter)?;
        }
        flat.make_operands(left, members, &stretches.summaries, meter)?;
        Ok(flat)
    }

    /// [`Shortcut::Chains`]: a state with one way in is bypassed, by letters that are the products of two.
    ///
    /// The runs of both sides are the same, with fewer stops and the same marks. Each cycle keeps a state, since it has an edge
    /// against the order of the search. A sweep of a union costs a pass over the left side for each member, so this pays there.
    fn contract(
        &mut self,
        left: &Left,
        members: &mut [Member],
        summaries: &mut Summaries,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (all, order) = (std::mem::take(&mut self.links), &left.postorder);
        let mut must_stay = vec![false; order.len()];
        left.automaton.initial.iter().for_each(|&state| must_stay[state] = true);
        all.iter().for_each(|link| must_stay[link.target] |= order[link.target] >= order[link.source]);
        let mut incoming = HashMap::<StateId, Vec<Link>>::default();
        for outgoing in all.chunk_by(|x, y| x.source == y.source) {
            let mut ways_in = incoming.remove(&outgoing[0].source).unwrap_or_default();
            meter.tick(20 * (ways_in.len() + outgoing.len()))?;
            ways_in.sort_unstable_by_key(|link| (link.source, link.letter, link.marks, link.length));
            ways_in.dedup_by_key(|link| (link.source, link.letter, link.marks));
            let only_way = if ways_in.len() == 1 { ways_in.pop() } else { None };
            self.links.append(&mut ways_in);
            for &(mut link) in outgoing {
                if let Some(first) = only_way {
                    let letter = summaries.make(Operation::Joined(first.letter, link.letter), members, meter)?;
                    self.chains.push([first.piece, link.piece]);
                    let (marks, length) = (first.marks | link.marks, first.length.saturating_add(link.length));
                    let piece = Piece::Chain(self.chains.len() - 1);
                    link = Link { source: first.source, letter, target: link.target, marks, piece, length };
                }
                // What is left in `incoming` at the end leads to states without an edge, and so lies on no infinite run.
                if must_stay[link.target] { &mut self.links } else { incoming.entry(link.target).or_default() }
                    .push(link);
            }
        }
        Ok(())
    }

    /// Only the letters and states are numbered that some link has.
    fn make_operands(
        &mut self,
        left: &Left,
        members: &[Member],
        summaries: &Summaries,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (mut states, mut used) = (Numbers::default(), Numbers::default());
        let initial = left.automaton.initial.iter().map(|state| StateId::from_raw(states.of(state.raw()))).collect();
        let (mut sets, mut edges) = (MarkSets::new(), Vec::new());
        for link in &mut self.links {
            meter.tick(40)?;
            [link.source, link.target] =
                [link.source, link.target].map(|state| StateId::from_raw(states.of(state.raw())));
        }
        self.links.sort_by_key(|link| link.source);
        for link in &self.links {
            meter.tick(40)?;
            let marks = sets.intern(&Vec::from_iter((0..left.factors).filter(|bit| link.marks >> bit & 1 == 1)))?;
            edges.push((
                link.source,
                Edge { letter: LabelId::from_raw(used.of(link.letter)), target: link.target, marks },
            ));
        }
        let graph = Graph::from_edges(states.list.len(), initial, &edges)?;
        let symbols = Vocabulary::Symbols((0..used.list.len()).map(|letter| letter.to_string()).collect());
        let operand = |tela| Operand::from(Explicit::new("summaries".into(), symbols.clone(), tela));
        self.operands.push(operand(Tela {
            graph,
            marks: sets,
            acceptance: Acceptance::generalized_buchi(left.factors),
        }));
        for (place, member) in members.iter().enumerate() {
            edges.clear();
            for (&letter, symbol) in used.list.iter().zip(LabelId::all()) {
                let before = edges.len();
                edges.extend(member.relations.edges(summaries.get(letter)[place], symbol));
                meter.tick(20 + 4 * (edges.len() - before))?;
            }
            meter.reserve(size_of_val(&*edges))?;
            self.operands.push(operand(Tela::buchi(Graph::from_edges(
                member.state_count(),
                member.initial.clone(),
                &edges,
            )?)));
        }
        Ok(())
    }

    pub fn letter_count(&self) -> usize {
        self.operands[0].alphabet().len()
    }

    pub fn conjunction(&self) -> Conjunction<'_> {
        let mut placed = self.operands.iter().enumerate().map(|(place, operand)| Placed { place, operand });
        Conjunction { named: &self.operands, left: placed.next(), accepting: Vec::new(), rejecting: placed.collect() }
    }

    /// The nested word of `lasso` with the run of `runner`, which is the first factor of `left`, unless that is too long.
    pub fn expand(
        &self,
        lasso: &Counterexample,
        runner: &Operand,
        left: &Left,
        stretches: &Stretches,
        meter: &mut Meter,
    ) -> Result<Option<Counterexample>, Halt> {
        let link =
            |step: &Step| self.links[self.links.partition_point(|link| link.source.raw() < step.state) + step.edge];
        let length = lasso.prefix.iter().chain(&lasso.cycle).map(|step| link(step).length).fold(0, u64::saturating_add);
        if length > LONGEST_WORD {
            return Ok(None);
        }
        meter.reserve(2 * length as usize * size_of::<Step>())?;
        let runner = runner.as_buchi()?.0;
        let mut expanded = |flat: &[Step]| {
            let (mut pending, mut steps) = (Vec::from_iter(flat.iter().rev().map(|step| link(step).piece)), Vec::new());
            while let Some(piece) = pending.pop() {
                meter.tick(20)?;
                match piece {
                    Piece::Transition(it) => steps.push(runner.step(it.edge, left.letters.list[it.letter].clone())),
                    // The later parts go on the stack first.
                    Piece::Chain(place) => pending.extend(self.chains[place].iter().rev()),
                    Piece::Stretch(place) => match stretches.all[place].parts {
                        Parts::Empty => {}
                        Parts::Extended(first, step) => {
                            pending.extend([Piece::Transition(step), Piece::Stretch(first)])
                        }
                        Parts::Joined(first, second) => pending.extend([second, first].map(Piece::Stretch)),
                        Parts::Matched { call, inner, exit } => {
                            pending.extend([Piece::Transition(exit), Piece::Stretch(inner), Piece::Transition(call)]);
                        }
                    },
                }
            }
            Ok::<_, Halt>(steps)
        };
        let run = Lasso { prefix: expanded(&lasso.prefix)?, cycle: expanded(&lasso.cycle)? };
        let word = Word(run.map(|step| step.letter.clone()));
        Ok(Some(Counterexample {
            word,
            prefix: run.prefix,
            cycle: run.cycle,
            has_run: true,
            stutters: false,
            is_shortest: false,
        }))
    }
}

/// Dense numbers for some of a range of numbers, in the order of their arrival.
#[derive(Default)]
struct Numbers {
    list: Vec<u32>,
    places: HashMap<u32, u32>,
}

impl Numbers {
    fn of(&mut self, number: u32) -> u32 {
        *self.places.entry(number).or_insert_with(|| {
            self.list.push(number);
            self.list.len() as u32 - 1
        })
    }
}
