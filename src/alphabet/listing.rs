//! Lists the classes of valuations, if they are few enough: all of them, or only those that a counterexample needs.
//!
//! **Soundness of the least classes.** Take a counterexample and an accepting run of A on it. Replace each letter by one
//! that the same edge of A reads, and that enables a ⊆-minimal set of B's labels among those that the old one enables.
//! A keeps its run, and B gains none. So if there is a counterexample, there is one over such letters.

use foldhash::HashSet;

use super::compile::Numbering;
use super::expand::expand;
use super::guards::{Guard, Guards};
use super::least::least_sets;
use super::partition::Partition;
use super::widen::Widened;
use super::{LeftLabel, LetterSet, Mode, ShortList};
use crate::automaton::{Edge, Graph, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LetterId;
use crate::base::store::ListSet;

/// How many edges listing may give the right side: `free` ones, or `growth` times those that it has.
struct Allowance {
    free: usize,
    growth: usize,
}

/// A check works nearly as well on labels, whereas a whole complement is reduced far better over classes.
const IN_A_CHECK: Allowance = Allowance { free: 1 << 19, growth: 8 };
/// Where both sides have much the same labels, a label mostly meets only itself, and classes are of no use.
const BESIDE_THE_SAME_LABELS: Allowance = Allowance { free: 1 << 16, growth: 4 };
const ALONE: Allowance = Allowance { free: 4_000_000, growth: 16 };

/// A right side that listing gives more than so many edges keeps only those on classes that the left side reads.
const KEEPS_ALL_CLASSES: Allowance = Allowance { free: 4096, growth: 4 };

/// With more labels than this that share no proposition, the least classes are tried before all.
const FEW_INDEPENDENT: u32 = 5;
/// The least classes are looked for among at most so many labels, since each label of A walks them all.
const MOST_LABELS: usize = 512;

impl Allowance {
    fn admits(&self, listed: usize, given: usize) -> bool {
        listed <= self.free.max(self.growth * given)
    }
}

/// The automata for which classes are to be listed.
pub(super) struct Lister<'a> {
    /// The distinct labels of the left side, if there is one.
    pub left: Option<&'a [Guard]>,
    pub right: &'a [Tela<Guard>],
    /// The edges of all automata, and the work that each attempt may take.
    pub edge_count: usize,
    pub work: u64,
}

/// An alphabet of classes, and both sides over it.
pub(super) struct Listed {
    pub mode: Mode,
    pub left: Vec<LeftLabel>,
    /// The right side over the classes.
    pub graphs: Vec<Graph>,
}

impl Lister<'_> {
    /// All classes or the least ones, whichever promise to be few.
    pub fn best(&self, widens: bool, guards: &mut Guards, meter: &mut Meter) -> Result<Option<Listed>, Halt> {
        let labels = labels_of(self.right.iter().map(|tela| &tela.graph))?;
        let is_wide = independent_count(guards, &labels) > FEW_INDEPENDENT;
        if !is_wide && let Some(whole) = self.whole(guards, meter)? {
            return Ok(Some(whole));
        }
        let least = |meter: &mut Meter| self.least(widens, guards, meter);
        let least = if labels.len() <= MOST_LABELS { meter.with_fuel(self.work, least)? } else { None };
        match least.flatten() {
            None if is_wide => self.whole(guards, meter),
            least => Ok(least),
        }
    }

    /// All classes, unless they or the edges would be too many.
    pub fn whole(&self, guards: &Guards, meter: &mut Meter) -> Result<Option<Listed>, Halt> {
        let labels = labels_of(self.right.iter().map(|tela| &tela.graph))?;
        if independent_count(guards, &labels) > self.work.ilog2() {
            return Ok(None);
        }
        let Some(partition) = meter.with_fuel(self.work, |meter| Partition::new(guards, &labels, meter))? else {
            return Ok(None);
        };
        let all = || partition.classes().map(|class| (class, partition.labels(class)));
        let mut classes = classes_of_labels(labels.len(), all());
        let walk = |meter: &mut Meter| self.classes_met(&partition, guards, &labels, &classes, meter);
        let Some(met) = meter.with_fuel(self.work + 2 * ALONE.free as u64, walk)? else { return Ok(None) };

        let graphs = || self.right.iter().map(|tela| &tela.graph);
        if self.left.is_some() && !KEEPS_ALL_CLASSES.admits(listed_edges(graphs(), &labels, &classes), self.edge_count)
        {
            // No word of the left side has a letter in the other classes, so no run on such a word is lost.
            let read: HashSet<LetterId> = met.iter().flatten().copied().collect();
            classes = classes_of_labels(classes.len(), all().filter(|(class, _)| read.contains(class)));
        }
        let Some(graphs) = self.expanded(graphs(), &labels, &classes, meter)? else { return Ok(None) };
        Ok(Some(Listed { left: self.left_labels(met), mode: Mode::Listed(partition), graphs }))
    }

    /// The classes that each label of the left side meets. One that the right side has too holds in all of a class or in
    /// none of it, so its classes are known.
    fn classes_met(
        &self,
        partition: &Partition,
        guards: &Guards,
        labels: &Numbering,
        classes: &[ShortList<LetterId>],
        meter: &mut Meter,
    ) -> Result<Vec<ShortList<LetterId>>, Halt> {
        let left = self.left.unwrap_or_default();
        let others = left.iter().map(|&guard| labels.find(guard).map_or(guard, |_| Guard::FALSE));
        let mut met = partition.classes_met(guards, &Vec::from_iter(others), meter)?;
        for (&guard, met) in left.iter().zip(&mut met) {
            if let Some(label) = labels.find(guard) {
                meter.tick(1 + classes[label as usize].len())?;
                met.clone_from(&classes[label as usize]);
            }
        }
        Ok(met)
    }

    /// Only the least classes of each label of the left side, unless the edges would be too many.
    fn least(&self, widens: bool, guards: &mut Guards, meter: &mut Meter) -> Result<Option<Listed>, Halt> {
        let mut members = Vec::new();
        for tela in self.right {
            let widened = meter.with_fuel(if widens { self.work / 4 } else { 0 }, |m| Widened::new(tela, guards, m))?;
            members.push(widened.flatten());
        }
        let graphs =
            || members.iter().zip(self.right).map(|(widened, tela)| widened.as_ref().map_or(&tela.graph, |w| &w.graph));
        let labels = labels_of(graphs())?;
        let (mut enabled, mut met) = (ListSet::<LetterId>::default(), Vec::new());
        for &within in self.left.unwrap_or_default() {
            meter.tick(4 * labels.len())?;
            let sets = least_sets(guards, within, &labels, meter)?;
            let mut classes: ShortList<LetterId> =
                sets.iter().map(|set| Ok(enabled.intern(&set.enabled)?.0)).collect::<Result<_, Halt>>()?;
            classes.sort_unstable();
            met.push(classes);
        }
        let all = LetterId::below(enabled.len()).map(|class| (class, enabled.get(class)));
        let classes = classes_of_labels(labels.len(), all);
        let Some(mut graphs) = self.expanded(graphs(), &labels, &classes, meter)? else { return Ok(None) };
        for (graph, widened) in graphs.iter_mut().zip(&members) {
            if let Some(widened) = widened {
                *graph = widened.narrowed(graph, meter)?;
            }
        }
        let mode = Mode::Least { labels: labels.to_vec(), enabled, is_widened: members.iter().any(Option::is_some) };
        Ok(Some(Listed { mode, left: self.left_labels(met), graphs }))
    }

    fn left_labels(&self, classes: Vec<ShortList<LetterId>>) -> Vec<LeftLabel> {
        let label = |(&guard, classes)| LeftLabel { letters: LetterSet::Valuations(guard), classes };
        self.left.unwrap_or_default().iter().zip(classes).map(label).collect()
    }

    /// `graphs` with an edge for each of the `classes` of each label, unless those are too many.
    fn expanded<'g>(
        &self,
        graphs: impl Iterator<Item = &'g Graph<Guard>> + Clone,
        labels: &Numbering,
        classes: &[ShortList<LetterId>],
        meter: &mut Meter,
    ) -> Result<Option<Vec<Graph>>, Halt> {
        let (listed, given) = (listed_edges(graphs.clone(), labels, classes), graphs.clone().map(Graph::edge_count));
        let shared = |left: &[Guard]| left.iter().filter(|&&guard| labels.find(guard).is_some()).count();
        let allowance = match self.left {
            None => ALONE,
            Some(left) if 4 * shared(left) >= 3 * left.len().max(labels.len()) => BESIDE_THE_SAME_LABELS,
            Some(_) => IN_A_CHECK,
        };
        if !allowance.admits(listed, given.sum()) {
            return Ok(None);
        }
        meter.reserve(listed * size_of::<Edge>())?;
        let letters = |guard| labels.find(guard).map_or(&[][..], |label| &classes[label as usize]).iter().copied();
        graphs.map(|graph| expand(graph, letters, meter)).collect::<Result<_, _>>().map(Some)
    }
}

/// The distinct satisfiable labels of `graphs`.
fn labels_of<'g>(mut graphs: impl Iterator<Item = &'g Graph<Guard>>) -> Result<Numbering, Halt> {
    let mut labels = Numbering::default();
    graphs.try_for_each(|graph| labels.add_edges(graph)).map(|()| labels)
}

/// The number of edges that `graphs` would have over the classes.
fn listed_edges<'g>(
    graphs: impl Iterator<Item = &'g Graph<Guard>>,
    labels: &Numbering,
    classes: &[ShortList<LetterId>],
) -> usize {
    let edges = graphs.flat_map(Graph::all_edges);
    edges.filter_map(|edge| labels.find(edge.letter)).map(|label| classes[label as usize].len()).sum()
}

/// For each of `count` labels, the `classes` in which it holds. Each class comes with its labels.
fn classes_of_labels<'a>(
    count: usize,
    classes: impl Iterator<Item = (LetterId, &'a [u32])>,
) -> Vec<ShortList<LetterId>> {
    let mut of_label = vec![ShortList::new(); count];
    classes.for_each(|(class, labels)| labels.iter().for_each(|&label| of_label[label as usize].push(class)));
    of_label
}

/// The number of some `labels` of which no two test the same proposition. Each of them doubles the classes.
fn independent_count(guards: &Guards, labels: &[Guard]) -> u32 {
    let spans = labels.iter().filter(|&&label| label != Guard::TRUE);
    let mut spans: Vec<_> = spans.map(|&label| (guards.last_level(label), guards.level(label))).collect();
    spans.sort_unstable();
    spans.dedup_by(|(_, first), (last_kept, _)| first <= last_kept);
    spans.len() as u32
}
