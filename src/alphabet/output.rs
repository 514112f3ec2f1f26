//! Turns letters back into labels, for an automaton that is handed to the user.

use foldhash::HashMap;

use super::compile::unite;
use super::cover::{self, Cube};
use super::expand::expand;
use super::guards::{Guard, Guards, Level, TopTest};
use super::{Alphabet, Mode};
use crate::automaton::typed::Label;
use crate::automaton::{Edge, Explicit, Graph, LabelNode, Labels, Literal, Tela, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, LetterId};

/// A label is a sum of cubes if that takes at most so many literals, and `LITERALS_PER_NODE` more for each node
/// of its diagram.
const FREE_LITERALS: usize = 4096;
const LITERALS_PER_NODE: usize = 32;
/// The work that looking for the sum may take, for each literal allowed.
const WORK_PER_LITERAL: u64 = 256;

impl Alphabet {
    /// `tela` as an automaton over the joint propositions or symbols. Over propositions it has one edge for each
    /// source, target and marks. Its states have no names, and it declares the colours that it uses.
    pub fn automaton(&self, origin: &str, tela: Tela, meter: &mut Meter) -> Result<Explicit, Halt> {
        let Tela { graph, marks, acceptance } = tela;
        let Mode::Symbols(members) = &self.mode else {
            let graph = unite(&graph, self.valuations(meter)?, &mut self.guards_mut(), meter)?;
            return self.automaton_over_guards(origin, Tela { graph, marks, acceptance }, meter);
        };
        let edge_count: usize = graph.all_edges().iter().map(|edge| members[edge.letter].len()).sum();
        meter.reserve(edge_count * size_of::<Edge>())?;
        let graph = expand(&graph, |class| members[class].iter().copied().map(LabelId::from_raw), meter)?;
        let vocabulary = Vocabulary::Symbols(self.names.to_vec());
        Ok(Explicit::new(origin.to_owned(), vocabulary, Tela { graph, marks, acceptance }))
    }

    /// Likewise for edges that read guards, which stay as they are. Over symbols, this must be the alphabet of some conjuncts.
    pub fn automaton_over_guards(&self, origin: &str, tela: Tela<Guard>, meter: &mut Meter) -> Result<Explicit, Halt> {
        let (Tela { graph, marks, acceptance }, names) = (tela, self.names.to_vec());
        let (graph, vocabulary) = if let Mode::Symbols(_) = self.mode {
            let symbol = |edge: Edge<Guard>| Ok(edge.reading(LabelId::from_raw(self.symbol_of(edge.letter)?)));
            (graph.mapped_in_order(graph.initial.clone(), meter, symbol)?, Vocabulary::Symbols(names))
        } else {
            let (graph, labels) = with_labels(&graph, &self.propositions, &mut self.guards_mut(), meter)?;
            (graph, Vocabulary::Propositions { names, labels })
        };
        Ok(Explicit::new(origin.to_owned(), vocabulary, Tela { graph, marks, acceptance }))
    }

    /// All that `letter` stands for, by the names of the symbols or propositions.
    pub fn typed(&self, letter: LetterId, meter: &mut Meter) -> Result<Label, Halt> {
        if let Mode::Symbols(members) = &self.mode {
            meter.tick(20 * members[letter].len())?;
            let symbols = members[letter].iter().map(|&index| Label::symbol(&self.names[index as usize]));
            return symbols.reduce(|x, y| x | y).ok_or_else(|| Halt::internal("a class has no symbol"));
        }
        let (guard, guards) = (self.valuations(meter)?[letter], &mut self.guards_mut());
        let mut writer = Writer::new(&self.propositions, guards);
        let root = writer.label(guard, meter)?;
        Ok(Label::of_formula(&self.names, &writer.labels, root))
    }
}

/// `graph` with a formula for each guard. `propositions` has the one that each level tests.
pub(super) fn with_labels(
    graph: &Graph<Guard>,
    propositions: &[u32],
    guards: &mut Guards,
    meter: &mut Meter,
) -> Result<(Graph<LabelId>, Labels), Halt> {
    let mut writer = Writer::new(propositions, guards);
    let mut labelled = Graph::new(graph.initial.clone());
    for state in graph.states() {
        meter.tick(1 + 4 * graph.edges(state).len())?;
        for &edge in graph.edges(state) {
            labelled.push_edge(edge.reading(writer.label(edge.letter, meter)?));
        }
        labelled.end_state()?;
    }
    Ok((labelled, writer.labels))
}

/// Writes guards as formulas.
struct Writer<'a> {
    propositions: &'a [u32],
    guards: &'a mut Guards,
    labels: Labels,
    /// The formula of each guard that is a whole label.
    written: HashMap<Guard, LabelId>,
    /// The formula of each guard that was written by its diagram.
    shared: HashMap<Guard, LabelId>,
}

impl<'a> Writer<'a> {
    fn new(propositions: &'a [u32], guards: &'a mut Guards) -> Self {
        let (labels, written, shared) = Default::default();
        Writer { propositions, guards, labels, written, shared }
    }

    /// A sum of cubes for `guard` if that is short, and otherwise a formula that follows its diagram.
    fn label(&mut self, guard: Guard, meter: &mut Meter) -> Result<LabelId, Halt> {
        if let Some(&known) = self.written.get(&guard) {
            return Ok(known);
        }
        let diagram = self.guards.decisions(guard, &Guard::constants(), meter)?;
        let most_literals = FREE_LITERALS + LITERALS_PER_NODE * diagram.len();
        let search = |meter: &mut Meter| cover::cubes(guard, most_literals, self.guards, meter);
        let label = match meter.with_fuel(WORK_PER_LITERAL * most_literals as u64, search)?.flatten() {
            Some(cubes) => self.sum(&cubes)?,
            None => {
                diagram.into_iter().try_for_each(|part| self.share(part))?;
                self.shared[&guard]
            }
        };
        self.written.insert(guard, label);
        Ok(label)
    }

    fn literal(&self, level: Level, value: bool) -> Literal {
        Literal::new(self.propositions[level as usize], value)
    }

    fn sum(&mut self, cubes: &[Cube]) -> Result<LabelId, Halt> {
        let literals = |cube: &Cube| cube.iter().map(|&(level, value)| self.literal(level, value)).collect();
        let mut cubes: Vec<Vec<Literal>> = cubes.iter().map(literals).collect();
        cubes.iter_mut().for_each(|cube| cube.sort_unstable());
        cubes.sort_unstable();
        let terms = cubes.into_iter().map(|cube| self.labels.push_cube(cube)).collect::<Result<_, _>>()?;
        self.disjunction(terms)
    }

    /// Writes the first test of `guard`, whose branches are written.
    fn share(&mut self, TopTest { guard, level, branches }: TopTest) -> Result<(), Halt> {
        if self.shared.contains_key(&guard) {
            return Ok(());
        }
        let mut terms = Vec::new();
        for (branch, value) in branches.into_iter().zip([false, true]) {
            if branch != Guard::FALSE {
                let test = self.labels.push_cube([self.literal(level, value)])?;
                let rest = self.shared.get(&branch);
                terms.push(rest.map_or(Ok(test), |&rest| self.labels.push(LabelNode::And(test, rest)))?);
            }
        }
        let formula = self.disjunction(terms)?;
        self.shared.insert(guard, formula);
        Ok(())
    }

    fn disjunction(&mut self, terms: Vec<LabelId>) -> Result<LabelId, Halt> {
        let Some((&first, rest)) = terms.split_first() else { return self.labels.push(LabelNode::False) };
        rest.iter().try_fold(first, |sum, &term| self.labels.push(LabelNode::Or(sum, term)))
    }
}
