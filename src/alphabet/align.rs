//! Putting several automata over one alphabet.

use std::sync::RwLock;

use foldhash::HashSet;

use super::compile::{Formulas, Numbering, unite};
use super::expand::expand;
use super::guards::{Guard, Guards, Level};
use super::partition::Partition;
use super::{Alphabet, LeftLabels, Lettered, Members, Mode, Names, order, symbols};
use crate::automaton::{AlphabetKind, Automaton, Edge, Graph, Tela, Vocabulary};
use crate::budget::Meter;
use crate::error::{Error, Halt, printable};
use crate::ids::{LabelId, LetterId};
use crate::store::NameSet;

/// Listing may make so many edges of any input, and `EDGE_GROWTH` times the edges of a large one.
const FREE_EDGES: usize = 4_000_000;
const EDGE_GROWTH: usize = 16;

/// A right side that listing gives more than so many edges, and `SWELLING_GROWTH` for each edge of the input,
/// keeps only those on classes that the left side reads.
const SWELLING_EDGES: usize = 4096;
const SWELLING_GROWTH: usize = 4;

/// Work that finding the classes of any input may take: a few milliseconds.
const FREE_WORK: u64 = 1 << 19;
/// Further work for each edge, and for each node of the labels' diagrams.
const WORK_PER_ITEM: u64 = 64;
/// Uniting parallel edges may take this many times as much, since it can spare the local mode.
const UNITING_FACTOR: u64 = 8;

/// Gives all automata one alphabet, and drops edges whose labels are unsatisfiable. Without `left`, the left
/// side of the result has no states. `force_local` does not apply to symbols.
///
/// With `left`, the right side is only sure to keep its runs on the words of `left`: where listing would swell
/// it, it loses the edges on classes that `left` never reads. Local mode keeps every edge.
pub(crate) fn align(
    left: Option<&Automaton>,
    right: &[&Automaton],
    force_local: bool,
    meter: &mut Meter,
) -> Result<Lettered, Halt> {
    let automata: Vec<&Automaton> = left.iter().chain(right).copied().collect();
    let reads_symbols = |automaton: &&&Automaton| automaton.alphabet_kind() == AlphabetKind::Symbols;
    let (names, joint) = join_names(&automata, meter)?;
    let (alphabet, graphs) = match (automata.iter().find(reads_symbols), automata.iter().find(|a| !reads_symbols(a))) {
        (Some(ba), Some(hoa)) => return Err(mixed_alphabets(ba, hoa).into()),
        (Some(_), None) => symbols::align(names, &automata, &joint, left.is_some(), meter)?,
        (None, _) => {
            let (aligner, inputs) = Aligner::new(names, &automata, &joint, meter)?;
            let (left, right) = inputs.split_at(usize::from(left.is_some()));
            aligner.align(left.first(), right, force_local, meter)?
        }
    };
    let mut telas = automata.iter().zip(graphs).map(|(automaton, graph)| automaton.tela.with_graph(graph));
    let left = left.and_then(|_| telas.next()).unwrap_or_else(|| Tela::buchi(Graph::default()));
    Ok(Lettered { alphabet, left, right: telas.collect() })
}

pub(crate) fn mixed_alphabets(ba: &Automaton, hoa: &Automaton) -> Error {
    let cause = format!(
        "{} is a .ba file and {} is HOA: the letters of a .ba file have no defined meaning over HOA propositions; \
         use `incl convert` to put both in one format",
        printable(&ba.origin),
        printable(&hoa.origin)
    );
    Error::input(None, cause)
}

/// The distinct names of propositions or symbols, and for each automaton the places of its own among them.
fn join_names(automata: &[&Automaton], meter: &mut Meter) -> Result<(Names, Vec<Vec<u32>>), Halt> {
    let (mut distinct, mut joint) = (NameSet::default(), Vec::new());
    for automaton in automata {
        let (Vocabulary::Propositions { names, .. } | Vocabulary::Symbols(names)) = &automaton.vocabulary;
        joint.push(
            names.iter().map(|name| meter.tick(10).and_then(|()| distinct.number(name))).collect::<Result<_, _>>()?,
        );
    }
    let names = distinct.iter().map(|&name| meter.tick(10).map(|()| name.to_owned()));
    Ok((names.collect::<Result<_, _>>()?, joint))
}

/// For each of the `count` labels that made `partition`, the `wanted` classes in which it holds.
fn classes_of_labels(partition: &Partition, count: usize, wanted: impl Fn(LetterId) -> bool) -> Vec<Members<LetterId>> {
    let mut classes = vec![Members::new(); count];
    for class in partition.classes().filter(|&class| wanted(class)) {
        partition.labels(class).iter().for_each(|&label| classes[label as usize].push(class));
    }
    classes
}

/// The number of some `labels` of which no two test the same proposition. Each of them doubles the classes.
fn independent_count(guards: &Guards, labels: &[Guard]) -> u32 {
    let spans = labels.iter().filter(|&&label| label != Guard::TRUE);
    let mut spans: Vec<_> = spans.map(|&label| (guards.last_level(label), guards.level(label))).collect();
    spans.sort_unstable();
    spans.dedup_by(|(_, first), (last_kept, _)| first <= last_kept);
    spans.len() as u32
}

/// A graph as it was read, and the guard of each of its labels.
struct Input<'a> {
    graph: &'a Graph<LabelId>,
    meaning: Vec<Guard>,
}

/// An alphabet of valuations in the making.
struct Aligner {
    names: Names,
    propositions: Vec<u32>,
    guards: Guards,
    edge_count: usize,
}

impl Aligner {
    fn new<'a>(
        names: Names,
        automata: &[&'a Automaton],
        joint: &[Vec<u32>],
        meter: &mut Meter,
    ) -> Result<(Self, Vec<Input<'a>>), Halt> {
        let mut formulas = Vec::new();
        for (automaton, joint) in automata.iter().zip(joint) {
            if let Vocabulary::Propositions { labels, .. } = &automaton.vocabulary {
                formulas.push(Formulas::new(labels, joint, &automaton.tela.graph, meter)?);
            }
        }
        let propositions = order::choose(names.len(), &formulas, meter)?;
        let mut levels: Vec<Level> = vec![0; names.len()];
        (0..).zip(&propositions).for_each(|(level, &proposition)| levels[proposition as usize] = level);
        let (mut guards, mut inputs) = (Guards::default(), Vec::new());
        for (automaton, formulas) in automata.iter().zip(formulas) {
            inputs
                .push(Input { graph: &automaton.tela.graph, meaning: formulas.compile(&levels, &mut guards, meter)? });
        }
        let edge_count = automata.iter().map(|automaton| automaton.edge_count()).sum();
        Ok((Aligner { names, propositions, guards, edge_count }, inputs))
    }

    /// The alphabet, and the graphs of `left` and `right` over it.
    fn align(
        mut self,
        left: Option<&Input>,
        right: &[Input],
        force_local: bool,
        meter: &mut Meter,
    ) -> Result<(Alphabet, Vec<Graph>), Halt> {
        let work = FREE_WORK + WORK_PER_ITEM * (self.edge_count + self.guards.node_count()) as u64;
        let mut labels = Numbering::default();
        let mut united = Vec::new();
        for input in right {
            united.push(self.united(input, work, meter)?);
        }
        united.iter().try_for_each(|graph| labels.add_edges(graph))?;
        let listed = if force_local { None } else { self.list(left, &united, &labels, work, meter)? };
        let (mode, graphs) = match listed {
            Some(listed) => listed,
            None => {
                let left = left.map(|input| self.united(input, work, meter)).transpose()?;
                left.iter().try_for_each(|graph| labels.add_edges(graph))?;
                let letter = |guard| labels.get(guard).map(LetterId::from_raw);
                let graphs = left.iter().chain(&united).map(|graph| expand(graph, letter, meter));
                let graphs = graphs.collect::<Result<_, _>>()?;
                (Mode::Local(labels.guards), graphs)
            }
        };
        let Aligner { names, propositions, guards, .. } = self;
        Ok((Alphabet { names, propositions, guards: RwLock::new(guards), mode }, graphs))
    }

    /// The graph with guards for labels. Parallel edges are united unless the unions explode.
    fn united(&mut self, input: &Input, work: u64, meter: &mut Meter) -> Result<Graph<Guard>, Halt> {
        let Input { graph, meaning } = input;
        match meter.with_fuel(UNITING_FACTOR * work, |meter| unite(graph, meaning, &mut self.guards, meter))? {
            Some(united) => Ok(united),
            None => expand(graph, |label| [meaning[label]], meter),
        }
    }

    /// The listed mode and its graphs, unless the classes or the edges would be too many.
    fn list(
        &self,
        left: Option<&Input>,
        right: &[Graph<Guard>],
        labels: &Numbering,
        work: u64,
        meter: &mut Meter,
    ) -> Result<Option<(Mode, Vec<Graph>)>, Halt> {
        if independent_count(&self.guards, &labels.guards) > work.ilog2() {
            return Ok(None);
        }
        let Some(partition) = meter.with_fuel(work, |meter| Partition::new(&self.guards, &labels.guards, meter))?
        else {
            return Ok(None);
        };
        let most_edges = FREE_EDGES.max(EDGE_GROWTH * self.edge_count);
        let meaning = left.map_or(&[][..], |input| &input.meaning);
        let mut classes = classes_of_labels(&partition, labels.guards.len(), |_| true);
        let known = |guard| labels.get(guard).map(|label| &classes[label as usize]);
        let walk = |meter: &mut Meter| self.left_labels(meaning, &partition, known, meter);
        let Some(left_labels) = meter.with_fuel(work + 2 * most_edges as u64, walk)? else { return Ok(None) };

        let right_count = |classes: &[Members<LetterId>]| -> usize {
            let edges = right.iter().flat_map(Graph::all_edges);
            edges.filter_map(|edge| labels.get(edge.letter)).map(|label| classes[label as usize].len()).sum()
        };
        let mut edge_count = right_count(&classes);
        if left.is_some() && edge_count > SWELLING_EDGES + SWELLING_GROWTH * self.edge_count {
            // No word of the left side has a letter in the other classes, so no run on such a word is lost.
            let read: HashSet<LetterId> = left_labels.classes.iter().flatten().copied().collect();
            classes = classes_of_labels(&partition, classes.len(), |class| read.contains(&class));
            edge_count = right_count(&classes);
        }
        let left_edges = left.iter().flat_map(|input| input.graph.all_edges());
        edge_count += left_edges.map(|edge| left_labels.classes(edge.letter).len()).sum::<usize>();
        if edge_count > most_edges {
            return Ok(None);
        }
        meter.reserve(edge_count * size_of::<Edge>())?;
        let mut graphs = Vec::new();
        if let Some(left) = left {
            graphs.push(expand(left.graph, |node| left_labels.classes(node).iter().copied(), meter)?);
        }
        for graph in right {
            let own = |guard| labels.get(guard).map_or(&[][..], |label| &classes[label as usize]).iter().copied();
            graphs.push(expand(graph, own, meter)?);
        }
        Ok(Some((Mode::Listed { partition, left: left_labels }, graphs)))
    }

    /// A label of the right side holds in all of a class or in none of it, so the classes that it meets are `known`.
    fn left_labels<'a>(
        &self,
        meaning: &[Guard],
        partition: &Partition,
        known: impl Fn(Guard) -> Option<&'a Members<LetterId>>,
        meter: &mut Meter,
    ) -> Result<LeftLabels, Halt> {
        let mut labels = Numbering::default();
        let of_node = meaning.iter().map(|&guard| labels.number(guard)).collect::<Result<_, _>>()?;
        let others = labels.guards.iter().map(|&guard| known(guard).map_or(guard, |_| Guard::FALSE));
        let mut classes = partition.classes_met(&self.guards, &Vec::from_iter(others), meter)?;
        for (&guard, own) in labels.guards.iter().zip(&mut classes) {
            if let Some(known) = known(guard) {
                meter.tick(1 + known.len())?;
                own.clone_from(known);
            }
        }
        Ok(LeftLabels { of_node, guards: labels.guards, classes })
    }
}
