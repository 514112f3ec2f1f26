//! Goes through the lassos of the left side in the order of their length, and gives the first whose word the right side rejects.
//!
//! It starts from nothing, on one thread, so its result depends on the problem alone. It builds no complement. A *stem* is a state
//! of A with the states that B can be in, and at each stem a search for cycles begins. All these searches share one queue.
//!
//! A stem *covers* a later path that ends in the same state of A and leaves B at least the same states, since whatever B rejects
//! after that path it also rejects after the stem. A covered stem is dropped. So is a cycle that passes a point which is covered
//! from before its own stem: entered there, it makes a lasso that is no longer.
//!
//! Two unfinished cycles count as one if they agree on the state and the colours of A, and on the states of B and the colours on
//! the way to each. That forgets where each run of B began, so the search may miss a lasso, and then finds a longer one or none.

use foldhash::{HashMap, HashSet};

use crate::automaton::{Atom, Colour, Edge, Lasso, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, SampleId, SetId, StateId};
use crate::base::store::ListSet;
use crate::complement::union::Union;
use crate::product::{LeftRun, RunStep};
use crate::solver::problem::{Problem, Trimmed};
use crate::solver::shared::membership::Membership;

/// One bit for each colour. Those of B that lie 64 apart share one.
type Colours = u64;

fn bits(colours: &[Colour]) -> Colours {
    colours.iter().fold(0, |bits, colour| bits | 1 << (colour % Colours::BITS))
}

/// Where a stem or an unfinished cycle ends.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct End {
    /// For a cycle, the place of its stem among the paths.
    stem: Option<u32>,
    state: StateId,
    colours: Colours,
    runs: SetId,
}

#[derive(Clone, Copy)]
struct Path {
    end: End,
    /// The place of the path that is one step shorter, and the letter of that step.
    from: Option<(u32, SampleId)>,
}

struct Search<'a> {
    left: &'a Trimmed,
    right: Right<'a>,
    /// By SCC, whether it leads to an accepting one.
    is_useful: Vec<bool>,
    /// By state, the edges into it. To be initial counts as one.
    entrances: Vec<u32>,
    /// Shortest first.
    paths: Vec<Path>,
    /// By state, the places of the stems that end in it.
    stems: Vec<Vec<u32>>,
    seen: HashSet<End>,
    /// The periods that B has been asked about, each with the states that it was in before.
    tested: ListSet,
}

/// The first such lasso, unless all have been tried or A has too many colours.
pub(in crate::solver) fn run(problem: &Problem, meter: &mut Meter) -> Result<Option<LeftRun>, Halt> {
    if problem.left.acceptance().colour_bound() > Colours::BITS {
        return Ok(None);
    }
    let left = &Trimmed::new(problem.left.whole(meter)?, false, meter)?;
    let graph = &left.tela.graph;
    meter.tick(2 * (graph.state_count() + graph.edge_count()))?;
    let mut is_useful = Vec::from_iter(left.sccs.ids().map(|scc| left.is_in_accepting_scc(left.sccs.members(scc)[0])));
    left.sccs.spread_backwards(graph, &mut is_useful);
    let mut entrances = vec![0; graph.state_count()];
    graph.all_edges().iter().map(|edge| &edge.target).chain(&graph.initial).for_each(|&state| entrances[state] += 1);
    let (stems, (paths, seen, tested)) = (vec![Vec::new(); graph.state_count()], Default::default());
    Search { left, right: Right::new(problem), is_useful, entrances, paths, stems, seen, tested }.run(meter)
}

impl Search<'_> {
    fn run(mut self, meter: &mut Meter) -> Result<Option<LeftRun>, Halt> {
        let (left, Tela { graph, marks, acceptance }) = (self.left, &*self.left.tela);
        let counted = bits(&Vec::from_iter(acceptance.atoms().map(Atom::colour)));
        let forbidden = bits(&acceptance.forbidden());
        let colours = Vec::from_iter(marks.ids().map(|id| bits(marks.get(id)) & counted));
        let runs = self.right.initial()?;
        for &state in &graph.initial {
            self.add_stem(Path { end: End { stem: None, state, colours: 0, runs }, from: None }, meter)?;
        }
        let (mut samples, mut place) = (Vec::new(), 0);
        while let Some(&Path { end, from }) = self.paths.get(place as usize) {
            let stem = end.stem.or((!self.rolls_back(end.state, from)).then_some(place));
            for on_label in graph.edges_by_letter(end.state) {
                self.right.samples(&on_label[0], end.runs, &mut samples, meter)?;
                for &sample in &samples {
                    meter.tick(10 + 4 * on_label.len())?;
                    let (After { runs, states }, from) = (self.right.after(end.runs, sample, meter)?, (place, sample));
                    for edge in on_label {
                        let state = edge.target;
                        if end.stem.is_none() {
                            self.add_stem(Path { end: End { state, runs: states, ..end }, from: Some(from) }, meter)?;
                        }
                        let goes_round = left.can_recur(end.state, edge) && colours[edge.marks] & forbidden == 0;
                        if let Some(stem) = stem.filter(|_| goes_round) {
                            let end = End { stem: Some(stem), state, colours: end.colours | colours[edge.marks], runs };
                            if let Some(run) = self.add_cycle(Path { end, from: Some(from) }, stem, states, meter)? {
                                return Ok(Some(run));
                            }
                        }
                    }
                }
            }
            place += 1;
        }
        Ok(None)
    }

    /// Whether each cycle at this stem must end as the stem does, so that it could begin one step earlier.
    fn rolls_back(&self, state: StateId, from: Option<(u32, SampleId)>) -> bool {
        from.is_some_and(|(before, _)| {
            let edges = || self.left.tela.graph.edges(self.paths[before as usize].end.state).iter();
            self.entrances[state] == 1 && edges().any(|edge| edge.target == state && self.right.has_one_sample(edge))
        })
    }

    /// Whether a stem `before` that place covers a path to `state` which leaves B these `states`.
    fn is_covered(&self, state: StateId, states: SetId, before: u32, meter: &mut Meter) -> Result<bool, Halt> {
        for &stem in self.stems[state].iter().take_while(|&&stem| stem < before) {
            if self.right.is_subset(self.paths[stem as usize].end.runs, states, meter)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn add_stem(&mut self, path: Path, meter: &mut Meter) -> Result<(), Halt> {
        let (End { state, runs, .. }, place) = (path.end, ids::checked(self.paths.len())?);
        if self.is_useful[self.left.sccs.of(state)] && !self.is_covered(state, runs, place, meter)? {
            meter.tick(20)?;
            self.stems[state].push(place);
            self.paths.push(path);
        }
        Ok(())
    }

    /// Adds a cycle of `stem`, which leaves B these `states`. Gives the lasso instead if that is complete, and a counterexample.
    fn add_cycle(&mut self, path: Path, stem: u32, states: SetId, meter: &mut Meter) -> Result<Option<LeftRun>, Halt> {
        let (End { state, colours, runs, .. }, acceptance) = (path.end, &self.left.tela.acceptance);
        if self.is_covered(state, states, stem, meter)? {
            return Ok(None);
        }
        meter.tick(10)?;
        let is_new = self.seen.insert(path.end);
        // With several runs of B, much has been forgotten of a cycle that seems to be known.
        if state == self.paths[stem as usize].end.state && (is_new || self.right.sets.get(runs).len() > 1) {
            meter.tick(acceptance.size())?;
            if acceptance.evaluate(|atom| (colours >> atom.colour() & 1 == 1) == matches!(atom, Atom::Inf(_))) {
                let period =
                    self.steps(path).take_while(|&(place, _)| place >= stem).map(|(_, step)| step.sample.raw());
                let test = Vec::from_iter(period.chain([self.paths[stem as usize].end.runs.raw()]));
                meter.tick(20 + 4 * test.len())?;
                if self.tested.intern(&test)?.1 {
                    let mut prefix = Vec::from_iter(self.steps(path).map(|(_, step)| step));
                    prefix.reverse();
                    let run = Lasso { cycle: prefix.split_off(prefix.len() + 1 - test.len()), prefix };
                    meter.tick(50 + 4 * run.len())?;
                    if !self.right.membership.accepts(&run.map(|step| step.sample), meter)? {
                        return Ok(Some(run));
                    }
                }
            }
        }
        ids::checked(self.paths.len())?;
        self.paths.extend(is_new.then_some(path));
        Ok(None)
    }

    /// The steps of `path` from its last to its first, each after the place of the path that it extends.
    fn steps(&self, path: Path) -> impl Iterator<Item = (u32, RunStep)> {
        let steps = std::iter::successors(path.from, |&(place, _)| self.paths[place as usize].from);
        steps.map(|(place, sample)| (place, RunStep { state: self.paths[place as usize].end.state, sample }))
    }
}

/// What the runs of B have become after a letter: with the colours that they have seen, and without.
#[derive(Clone, Copy)]
struct After {
    runs: SetId,
    states: SetId,
}

/// Follows all runs of B at once.
struct Right<'a> {
    problem: &'a Problem<'a>,
    union: &'a Union,
    membership: Membership,
    /// Each has states in order, with the colours that some run to each has seen.
    sets: ListSet<SetId, (StateId, Colours)>,
    known: HashMap<(SetId, SampleId), After>,
    buffer: Vec<Edge>,
}

impl<'a> Right<'a> {
    fn new(problem: &'a Problem) -> Self {
        let (membership, (sets, known, buffer)) =
            (Membership::new(&problem.right, problem.sampler()), Default::default());
        Right { problem, union: &problem.right, membership, sets, known, buffer }
    }

    fn initial(&mut self) -> Result<SetId, Halt> {
        Ok(self.intern(self.union.graph.initial.iter().map(|&state| (state, 0)).collect())?.states)
    }

    fn intern(&mut self, mut runs: Vec<(StateId, Colours)>) -> Result<After, Halt> {
        runs.sort_unstable();
        runs.dedup_by(|next, kept| {
            kept.1 |= if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        let with_colours = self.sets.intern(&runs)?.0;
        runs.iter_mut().for_each(|(_, colours)| *colours = 0);
        Ok(After { runs: with_colours, states: self.sets.intern(&runs)?.0 })
    }

    fn has_one_sample(&self, edge: &Edge) -> bool {
        self.problem.listed().is_some_and(|alphabet| alphabet.classes_of(&edge.letter).len() == 1)
    }

    /// Replaces `out` by the letters to try for an `edge` of A.
    fn samples(&mut self, edge: &Edge, runs: SetId, out: &mut Vec<SampleId>, meter: &mut Meter) -> Result<(), Halt> {
        let sampler = &mut self.membership.sampler;
        let relevant = if sampler.is_local() { self.sets.get(runs) } else { &[] };
        let states = Vec::from_iter(relevant.iter().map(|&(state, _)| state));
        let label_set = sampler.label_set(&self.union.graph, &states, meter)?;
        sampler.samples(edge.letter, label_set, out, meter)
    }

    fn after(&mut self, runs: SetId, sample: SampleId, meter: &mut Meter) -> Result<After, Halt> {
        if let Some(&known) = self.known.get(&(runs, sample)) {
            return Ok(known);
        }
        let (Union { graph, marks, .. }, mut next, mut work) = (self.union, Vec::new(), 60);
        for &(state, colours) in self.sets.get(runs) {
            let edges = self.membership.sampler.edges_on(graph, state, sample, &mut self.buffer, &mut work);
            next.extend(edges.iter().map(|edge| (edge.target, colours | bits(marks.get(edge.marks)))));
            work += 4 + 8 * edges.len();
        }
        meter.tick(work)?;
        let after = self.intern(next)?;
        self.known.insert((runs, sample), after);
        Ok(after)
    }

    /// For two sets without colours.
    fn is_subset(&self, small: SetId, large: SetId, meter: &mut Meter) -> Result<bool, Halt> {
        if small == large {
            return Ok(true);
        }
        let (small, large) = (self.sets.get(small), self.sets.get(large));
        let mut rest = large.iter();
        let is_subset =
            small.len() < large.len() && small.iter().all(|run| rest.find(|&other| other >= run) == Some(run));
        meter.tick(2 + (large.len() - rest.len()) / 2).map(|()| is_subset)
    }
}
