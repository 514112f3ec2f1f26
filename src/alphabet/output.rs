//! From letters back to labels.

use foldhash::HashMap;

use super::compile::unite;
use super::cover::{self, Cube};
use super::cut::expand;
use super::guards::{Guard, Guards, Level};
use super::{Alphabet, Members, Mode};
use crate::automaton::{Automaton, Edge, Graph, LabelNode, Labels, Literal, StateNames, Tela, Vocabulary};
use crate::budget::Meter;
use crate::error::Halt;

/// A label is a sum of cubes if that takes at most so many literals, and `LITERALS_PER_NODE` more for each node
/// of its diagram.
const FREE_LITERALS: usize = 4096;
const LITERALS_PER_NODE: usize = 32;
/// The work that looking for the sum may take, for each literal allowed.
const WORK_PER_LITERAL: u64 = 256;

impl Alphabet {
    /// `tela` as an automaton over the joint propositions or symbols. Over propositions it has one edge for each
    /// source, target and marks. Its states have no names, and it declares the colours that it uses.
    ///
    /// The letters of `tela` are this alphabet's, or else indices into `meaning`, which has guards from
    /// [`Alphabet::all_letters`].
    pub fn automaton(
        &self,
        origin: &str,
        mut tela: Tela,
        meaning: Option<&[Guard]>,
        meter: &mut Meter,
    ) -> Result<Automaton, Halt> {
        let (graph, vocabulary) = match (&self.mode, meaning) {
            (Mode::Symbols { members, .. }, _) => self.over_symbols(&tela.graph, members, meter)?,
            (_, Some(meaning)) => self.over_propositions(&tela.graph, meaning, meter)?,
            (Mode::Local(labels), None) => self.over_propositions(&tela.graph, labels, meter)?,
            (Mode::Listed { partition, .. }, None) => {
                let classes = partition.guards(&mut self.guards_mut(), |_| true, meter)?;
                self.over_propositions(&tela.graph, &classes, meter)?
            }
        };
        tela.graph = graph;
        let declared_colours = tela.colour_bound();
        Ok(Automaton { origin: origin.to_owned(), vocabulary, tela, declared_colours, names: StateNames::default() })
    }

    fn over_symbols(&self, graph: &Graph, members: &[Members], meter: &mut Meter) -> Result<(Graph, Vocabulary), Halt> {
        let edge_count: usize = graph.all_edges().iter().map(|edge| members[edge.letter as usize].len()).sum();
        meter.reserve(edge_count * size_of::<Edge>())?;
        let graph = expand(graph, |class| members[class as usize].iter().copied(), meter)?;
        Ok((graph, Vocabulary::Symbols(self.names.to_vec())))
    }

    fn over_propositions(
        &self,
        graph: &Graph,
        meaning: &[Guard],
        meter: &mut Meter,
    ) -> Result<(Graph, Vocabulary), Halt> {
        let guards = &mut *self.guards_mut();
        let united = unite(graph, meaning, guards, meter)?;
        let (labels, written, shared) = Default::default();
        let mut writer = Writer { propositions: &self.propositions, guards, labels, written, shared };
        let mut labelled = Graph::new(united.initial.clone());
        for state in united.states() {
            meter.tick(1 + 4 * united.edges(state).len())?;
            for &edge in united.edges(state) {
                labelled.push_edge(Edge { letter: writer.label(Guard(edge.letter), meter)?, ..edge });
            }
            labelled.end_state();
        }
        Ok((labelled, Vocabulary::Propositions { names: self.names.to_vec(), labels: writer.labels }))
    }
}

/// Formulas for guards.
struct Writer<'a> {
    propositions: &'a [u32],
    guards: &'a mut Guards,
    labels: Labels,
    /// The formula of each guard that is a whole label.
    written: HashMap<Guard, u32>,
    /// The formula of each guard that was written by its diagram.
    shared: HashMap<Guard, u32>,
}

impl Writer<'_> {
    fn label(&mut self, guard: Guard, meter: &mut Meter) -> Result<u32, Halt> {
        if let Some(&known) = self.written.get(&guard) {
            return Ok(known);
        }
        let diagram = self.guards.descendants(guard, meter)?;
        let most_literals = FREE_LITERALS + LITERALS_PER_NODE * diagram.len();
        let search = |meter: &mut Meter| cover::cubes(guard, most_literals, self.guards, meter);
        let label = match meter.with_fuel(WORK_PER_LITERAL * most_literals as u64, search)?.flatten() {
            Some(cubes) => self.sum(&cubes),
            None => {
                diagram.into_iter().for_each(|part| self.share(part));
                self.shared[&guard]
            }
        };
        self.written.insert(guard, label);
        Ok(label)
    }

    fn literal(&self, level: Level, value: bool) -> Literal {
        Literal::new(self.propositions[level as usize], value)
    }

    fn sum(&mut self, cubes: &[Cube]) -> u32 {
        let literals = |cube: &Cube| cube.iter().map(|&(level, value)| self.literal(level, value)).collect();
        let mut cubes: Vec<Vec<Literal>> = cubes.iter().map(literals).collect();
        cubes.iter_mut().for_each(|cube| cube.sort_unstable());
        cubes.sort_unstable();
        let terms: Vec<u32> = cubes.into_iter().map(|cube| self.labels.push_cube(cube)).collect();
        self.disjunction(terms)
    }

    /// Writes the first test of `guard`, whose branches are written.
    fn share(&mut self, guard: Guard) {
        if self.shared.contains_key(&guard) {
            return;
        }
        let level = self.guards.level(guard);
        let mut terms = Vec::new();
        for (branch, value) in self.guards.branches(guard, level).into_iter().zip([false, true]) {
            if branch != Guard::FALSE {
                let test = self.labels.push_cube([self.literal(level, value)]);
                terms.push(self.shared.get(&branch).map_or(test, |&rest| self.labels.push(LabelNode::And(test, rest))));
            }
        }
        let formula = self.disjunction(terms);
        self.shared.insert(guard, formula);
    }

    fn disjunction(&mut self, terms: Vec<u32>) -> u32 {
        let sum = terms.into_iter().reduce(|sum, term| self.labels.push(LabelNode::Or(sum, term)));
        sum.unwrap_or_else(|| self.labels.push(LabelNode::False))
    }
}
