//! From letters back to labels.

use foldhash::HashMap;

use super::compile::unite;
use super::cover::{self, Cube};
use super::expand::expand;
use super::guards::{Guard, Guards, Level};
use super::{Alphabet, Members, Mode};
use crate::automaton::typed::Label;
use crate::automaton::{Edge, Explicit, Graph, LabelNode, Labels, Literal, Tela, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LabelId;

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
        tela: Tela,
        meaning: Option<&[Guard]>,
        meter: &mut Meter,
    ) -> Result<Explicit, Halt> {
        let (graph, vocabulary) = match (&self.mode, meaning) {
            (Mode::Symbols(members), _) => self.over_symbols(&tela.graph, members, meter)?,
            (_, Some(meaning)) => self.over_propositions(&tela.graph, meaning, meter)?,
            (Mode::Local { labels, .. }, None) => self.over_propositions(&tela.graph, labels, meter)?,
            (Mode::Least { .. }, None) => return Err(Halt::internal("only a check leaves classes out")),
            (Mode::Listed(partition), None) => {
                let classes = partition.guards(&mut self.guards_mut(), |_| true, meter)?;
                self.over_propositions(&tela.graph, &classes, meter)?
            }
        };
        Ok(Explicit::new(origin.to_owned(), vocabulary, Tela { graph, marks: tela.marks, acceptance: tela.acceptance }))
    }

    /// Likewise for the alphabet of some conjuncts, and edges that read guards. They stay as they are.
    pub fn automaton_over_guards(&self, origin: &str, tela: Tela<Guard>, meter: &mut Meter) -> Result<Explicit, Halt> {
        let (graph, vocabulary) = if let Mode::Symbols(_) = self.mode {
            let symbol = |edge: Edge<Guard>| Ok(edge.reading(LabelId::from_raw(self.symbol_of(edge.letter)?)));
            (
                tela.graph.mapped_in_order(tela.graph.initial.clone(), meter, symbol)?,
                Vocabulary::Symbols(self.names.to_vec()),
            )
        } else {
            let (graph, labels) = with_labels(&tela.graph, &self.propositions, &mut self.guards_mut(), meter)?;
            (graph, Vocabulary::Propositions { names: self.names.to_vec(), labels })
        };
        Ok(Explicit::new(origin.to_owned(), vocabulary, Tela { graph, marks: tela.marks, acceptance: tela.acceptance }))
    }

    /// The valuations of `guard`, by the names of the propositions.
    pub fn typed(&self, guard: Guard, meter: &mut Meter) -> Result<Label, Halt> {
        let (labels, written, shared) = Default::default();
        let mut writer =
            Writer { propositions: &self.propositions, guards: &mut self.guards_mut(), labels, written, shared };
        let root = writer.label(guard, meter)?;
        Ok(Label::of_formula(&self.names, &writer.labels, root))
    }

    /// The letters of each class. A local alphabet has none.
    pub fn typed_classes(&self, meter: &mut Meter) -> Result<Vec<Label>, Halt> {
        match &self.mode {
            Mode::Symbols(members) => {
                meter.tick(20 * self.names.len())?;
                let symbol = |&index: &u32| Label::symbol(&self.names[index as usize]);
                Ok(members.iter().filter_map(|class| class.iter().map(symbol).reduce(|x, y| x | y)).collect())
            }
            Mode::Listed(partition) => {
                let classes = partition.guards(&mut self.guards_mut(), |_| true, meter)?;
                classes.into_iter().map(|class| self.typed(class, meter)).collect()
            }
            Mode::Least { .. } | Mode::Local { .. } => Ok(Vec::new()),
        }
    }

    fn over_symbols(
        &self,
        graph: &Graph,
        members: &[Members],
        meter: &mut Meter,
    ) -> Result<(Graph<LabelId>, Vocabulary), Halt> {
        let edge_count: usize = graph.all_edges().iter().map(|edge| members[edge.letter].len()).sum();
        meter.reserve(edge_count * size_of::<Edge>())?;
        let graph = expand(graph, |class| members[class].iter().copied().map(LabelId::from_raw), meter)?;
        Ok((graph, Vocabulary::Symbols(self.names.to_vec())))
    }

    fn over_propositions(
        &self,
        graph: &Graph,
        meaning: &[Guard],
        meter: &mut Meter,
    ) -> Result<(Graph<LabelId>, Vocabulary), Halt> {
        let guards = &mut *self.guards_mut();
        let (graph, labels) = with_labels(&unite(graph, meaning, guards, meter)?, &self.propositions, guards, meter)?;
        Ok((graph, Vocabulary::Propositions { names: self.names.to_vec(), labels }))
    }
}

/// `graph` with a formula for each guard. `propositions` has the one that each level tests.
pub(super) fn with_labels(
    graph: &Graph<Guard>,
    propositions: &[u32],
    guards: &mut Guards,
    meter: &mut Meter,
) -> Result<(Graph<LabelId>, Labels), Halt> {
    let (labels, written, shared) = Default::default();
    let mut writer = Writer { propositions, guards, labels, written, shared };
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

/// Formulas for guards.
struct Writer<'a> {
    propositions: &'a [u32],
    guards: &'a mut Guards,
    labels: Labels,
    /// The formula of each guard that is a whole label.
    written: HashMap<Guard, LabelId>,
    /// The formula of each guard that was written by its diagram.
    shared: HashMap<Guard, LabelId>,
}

impl Writer<'_> {
    fn label(&mut self, guard: Guard, meter: &mut Meter) -> Result<LabelId, Halt> {
        if let Some(&known) = self.written.get(&guard) {
            return Ok(known);
        }
        let diagram = self.guards.descendants(guard, meter)?;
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
    fn share(&mut self, guard: Guard) -> Result<(), Halt> {
        if self.shared.contains_key(&guard) {
            return Ok(());
        }
        let level = self.guards.level(guard);
        let mut terms = Vec::new();
        for (branch, value) in self.guards.branches(guard, level).into_iter().zip([false, true]) {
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
