//! The stages of every check: one alphabet for both sides, the scheduler, and then a certificate or a word.
//!
//! The left side is A with the factors that it is intersected with. Without factors, its labels are known beforehand, which
//! lets the alphabet list fewer letters and lets a certificate speak of its edges.

use std::sync::{Arc, OnceLock};

use super::check::Check;
use super::lassos::{breadth, shortest};
use super::problem::Problem;
use super::rivals::{self, Winner};
use super::scheduler::{self, Answer};
use crate::alphabet::{self, Alphabet, Conjuncts, Lettered, Listing, Sampler};
use crate::alternation::{self, Requirement, Tableau, symbolic};
use crate::automaton::{AlphabetKind, EdgeAt, Explicit, Lasso, Letter, Operand, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LetterId;
use crate::base::options::Shortcut;
use crate::certificate::{Draft, Goal, Named};
use crate::complement::simplify;
use crate::complement::union::Union;
use crate::product::intersection::{self, Factor, Intersection, Labelled};
use crate::product::{LeftRun, Parsed, Trace, Traceable};

/// Beside a base with at least so many edges, building and reducing a factor may take this much work for each of them. That
/// is less than one pass of the search.
const LARGE_BASE: usize = 1 << 12;
const FUEL_PER_EDGE: u64 = 32;

/// An operand or an automaton, with the place among A, B1, B2, … by which a certificate knows it.
#[derive(Clone, Copy)]
pub(crate) struct Placed<T> {
    pub place: usize,
    pub operand: T,
}

/// Is there a word that `a`, the `factors` and the `requirements` accept, and nothing on the `right` does?
pub(crate) struct Sides<'a> {
    /// All operands of the question. A word of an intersection gives each of their propositions a value.
    named: &'a [Operand],
    a: Placed<Arc<Explicit>>,
    /// The nondeterministic automata that must accept beside A.
    pub factors: Vec<Arc<Explicit>>,
    /// The formulas and alternating automata that must accept. Together they become one more factor.
    pub requirements: Vec<Requirement>,
    pub right: Vec<Placed<Arc<Explicit>>>,
    /// What a search has made of plain sides, for the next one.
    plain: OnceLock<(Aligned, Vec<Option<LetterId>>)>,
}

/// The alphabet of a search, and the trimmed right side over it.
struct Aligned {
    alphabet: Arc<Alphabet>,
    right: Arc<Union>,
}

/// How a word is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    /// By all procedures. If they find none, there is none.
    Deciding,
    /// By [`breadth`], which may miss all.
    BreadthFirst,
}

/// Such a word, not yet confirmed.
pub(crate) struct Candidate {
    pub word: Lasso<Letter>,
    /// A with its run on the word, and then each factor with its run. A SAT solver gives none.
    pub runs: Vec<(Arc<Explicit>, Lasso<EdgeAt>)>,
}

impl<'a> Sides<'a> {
    pub fn new(named: &'a [Operand], a: Placed<Arc<Explicit>>) -> Self {
        Sides { named, a, factors: Vec::new(), requirements: Vec::new(), right: Vec::new(), plain: OnceLock::new() }
    }

    /// Whether the left side is A alone.
    pub fn is_plain(&self) -> bool {
        self.factors.is_empty() && self.requirements.is_empty()
    }

    /// Such a word. If there is none, a proof is added to the draft of the certificate.
    pub fn search(mut self, check: &mut Check) -> Result<Option<Candidate>, Halt> {
        self.search_by(Way::Deciding, check)
    }

    /// The edges of all its automata.
    pub(super) fn edge_count(&self) -> usize {
        let left = self.factors.iter().chain([&self.a.operand]).map(|automaton| &**automaton);
        left.chain(self.right_automata()).map(Explicit::edge_count).sum()
    }

    /// Such a word with the fewest letters, if it has fewer than `bound`.
    pub(super) fn shorter_than(&self, bound: usize, check: &mut Check) -> Result<Option<Candidate>, Halt> {
        let Check { options, meter, .. } = check;
        let translate = |requirement| alternation::translate(&[requirement], self.named, options, meter);
        let translated = self.requirements.iter().map(translate).collect::<Result<Vec<_>, _>>()?;
        let given = [&self.a.operand].into_iter().chain(&self.factors).map(|automaton| &**automaton);
        let word = shortest::word(&Vec::from_iter(given.chain(&translated)), &self.right_automata(), bound, meter)?;
        Ok(word.map(|word| Candidate { word, runs: Vec::new() }))
    }

    pub(super) fn search_by(&mut self, way: Way, check: &mut Check) -> Result<Option<Candidate>, Halt> {
        let mut graphs = [&[Arc::clone(&self.a.operand)], &self.factors[..]].concat();
        // The largest automaton is used as it was parsed.
        let base = (0..graphs.len()).rev().max_by_key(|&place| graphs[place].edge_count()).unwrap_or(0);
        let trace = if self.is_plain() {
            self.search_plain(way, check)?
        } else {
            self.translate_factors(&mut graphs, base, check)?;
            self.factors = graphs[1..].to_vec();
            graphs.swap(0, base);
            let rejecting = &Vec::from_iter(self.right.iter().map(|member| Arc::clone(&member.operand)));
            let requirements = &self.requirements[..];
            let conjuncts = symbolic::Conjuncts { named: self.named, requirements, accepting: &graphs, rejecting };
            let search = |check: &mut Check| self.search_intersection(&graphs, way, check);
            let winner = match way {
                Way::Deciding => rivals::beside(conjuncts, check, search)?,
                Way::BreadthFirst => Winner::Search(search(check)?),
            };
            match winner {
                Winner::Search(trace) => trace,
                Winner::Rival(word) => return Ok(word.map(|word| Candidate { word, runs: Vec::new() })),
            }
        };
        Ok(trace.map(|Trace { word, runs }| {
            let mut runs = Vec::from_iter(graphs.into_iter().zip(runs));
            runs.swap(0, base);
            Candidate { word, runs }
        }))
    }

    pub(super) fn right_automata(&self) -> Vec<&Explicit> {
        self.right.iter().map(|member| &*member.operand).collect()
    }

    fn search_plain(&self, way: Way, check: &mut Check) -> Result<Option<Trace>, Halt> {
        let (a, mut listing) = (&*self.a.operand, Listing::of(check.options));
        if let Listing::Least { widens } = &mut listing {
            // A link speaks of the labels as they are.
            *widens &= check.draft.is_none();
        }
        let (aligned, letters) = match self.plain.get() {
            Some(known) => known,
            None => {
                let Lettered { alphabet, left, right } = check
                    .stage("alphabet", |meter| alphabet::align(Some(a), &self.right_automata(), listing, meter))?;
                let aligned = Aligned::new(Arc::new(alphabet), right, check)?;
                self.plain.get_or_init(|| (aligned, left))
            }
        };
        self.decide(Arc::new(Parsed { tela: &a.tela, letters: letters.clone() }), aligned, way, check)
    }

    /// The first of `graphs` is the base.
    fn search_intersection(
        &self,
        graphs: &[Arc<Explicit>],
        way: Way,
        check: &mut Check,
    ) -> Result<Option<Trace>, Halt> {
        let mut conjuncts = Vec::from_iter(graphs.iter().cloned().map(Operand::Nondeterministic));
        conjuncts.extend(self.requirements.iter().map(|requirement| requirement.operand.clone()));
        let (options, has_letters) = (check.options, !self.right.is_empty());
        let (right, is_local) = (self.right_automata(), has_letters && options.local_letters);
        let Conjuncts { alphabet, embeddings, right } = check
            .stage("alphabet", |meter| alphabet::align_conjuncts(self.named, &conjuncts, &right, is_local, meter))?;
        let alphabet = Arc::new(alphabet);

        let labelled = |place: usize| {
            let reads_symbols = graphs[place].alphabet_kind() == AlphabetKind::Symbols;
            Labelled { tela: &graphs[place].tela, labels: &embeddings[place].labels, reads_symbols }
        };
        let mut factors = Vec::from_iter((1..graphs.len()).map(|place| Box::new(labelled(place)) as Box<dyn Factor>));
        if !self.requirements.is_empty() {
            let embedded = Vec::from_iter(self.requirements.iter().zip(&embeddings[graphs.len()..]));
            let start = |meter: &mut Meter| Tableau::new(&embedded, &alphabet, options, !has_letters, meter);
            factors.push(Box::new(check.stage("alternation", start)?));
        }
        let left = Arc::new(Intersection::new(labelled(0), factors, &alphabet, has_letters, &mut check.meter)?);
        let trace = if has_letters || way == Way::BreadthFirst {
            self.decide(left.clone(), &Aligned::new(Arc::clone(&alphabet), right, check)?, way, check)
        } else {
            // With nothing to complement, no procedure can beat the search.
            let granted = check.threads.clone();
            let threads = &|| *granted.get_or_init(|| options.thread_count());
            let (run, counts) = check.stage("search", |meter| intersection::accepting_run(&left, threads, meter));
            check.threads = granted;
            let counts = [("states", counts.nodes), ("edges", counts.edges), ("workers", counts.workers as u64)];
            counts.into_iter().for_each(|(name, count)| check.stats.set("search", name, count as usize));
            check.stats.decided_by = Some("search");
            run.and_then(|run| run.map(|run| traced(&*left, &run, &alphabet, check)).transpose())
        };
        check.stats.set("search", "layers", left.layer_count());
        trace
    }

    /// Hands both sides, which are over `alphabet`, to the scheduler.
    fn decide<'l>(
        &self,
        left: Arc<dyn Traceable + 'l>,
        Aligned { alphabet, right }: &Aligned,
        way: Way,
        check: &mut Check,
    ) -> Result<Option<Trace>, Halt> {
        let problem = Problem::new(left.clone(), Arc::clone(right), Some(Arc::clone(alphabet)));
        if way == Way::BreadthFirst {
            let run = breadth::run(&problem, &mut check.meter)?;
            return run.map(|run| traced(&*left, &run, alphabet, check)).transpose();
        }
        match (scheduler::decide(problem, check)?, check.draft.take()) {
            (Answer::Included(_), None) => Ok(None),
            (Answer::Included(proof), Some(mut draft)) => {
                let proof = proof.ok_or_else(|| Halt::internal("a certifying check has no proof"))?;
                let right = self.right.iter().map(|member| Named::given(member.place, &member.operand)).collect();
                let goal =
                    Goal { left: Named::given(self.a.place, &self.a.operand), right, alphabet, lettered: &*left };
                check.stage("certificate", |meter| goal.write(*proof, &mut draft, meter))?;
                check.stats.set("certificate", "bytes", draft.len());
                check.draft = Some(draft);
                Ok(None)
            }
            (Answer::Refuted(run), draft) => {
                check.draft = draft.map(|_| Draft::default());
                traced(&*left, &run, alphabet, check).map(Some)
            }
        }
    }

    /// [`Shortcut::Translation`]: each state of a factor may cost a pass over the base, so as far as some fuel goes, the factors
    /// are replaced by small nondeterministic automata. Those have the same languages. The first of `graphs` stays, for its run.
    fn translate_factors(
        &mut self,
        graphs: &mut Vec<Arc<Explicit>>,
        base: usize,
        check: &mut Check,
    ) -> Result<(), Halt> {
        let (options, edges, stage) = (check.options, graphs[base].edge_count(), Shortcut::Translation.name());
        let is_preferred = options.preferred == Some(Shortcut::Translation);
        if !options.takes(Shortcut::Translation) || edges < LARGE_BASE && !is_preferred {
            return Ok(());
        }
        let fuel = FUEL_PER_EDGE * edges.max(if is_preferred { 64 * LARGE_BASE } else { 0 }) as u64;
        // As a condition, fairness costs no state.
        let is_fair = self.right.is_empty()
            && options.takes(Shortcut::Fairness)
            && check.stage(stage, |meter| alternation::has_fairness(&self.requirements, self.named, options, meter))?;
        let mut attempt = |reduce: &dyn Fn(&mut Meter) -> Result<Explicit, Halt>| {
            let reduced = check.stage(stage, |meter| meter.with_fuel(fuel, reduce))?;
            reduced.iter().for_each(|reduced| check.stats.add(stage, "states", reduced.state_count()));
            Ok::<_, Halt>(reduced.map(Arc::new))
        };
        for place in (1..graphs.len()).filter(|&place| place != base) {
            if let Some(reduced) = attempt(&|meter| simplify::reduced(&graphs[place], meter))? {
                graphs[place] = reduced;
            }
        }
        let requirements = Vec::from_iter(&self.requirements);
        let translate = |meter: &mut Meter| {
            simplify::reduced(&alternation::translate(&requirements, self.named, options, meter)?, meter)
        };
        if !requirements.is_empty()
            && !is_fair
            && let Some(reduced) = attempt(&translate)?
        {
            graphs.push(reduced);
            self.requirements.clear();
        }
        Ok(())
    }
}

impl Aligned {
    fn new(alphabet: Arc<Alphabet>, right: Vec<Tela>, check: &mut Check) -> Result<Self, Halt> {
        alphabet.classes().into_iter().for_each(|classes| check.stats.set("alphabet", "classes", classes));
        alphabet
            .is_widened()
            .into_iter()
            .for_each(|is_widened| check.stats.set("alphabet", "widened", is_widened.into()));
        let certifies = check.draft.is_some();
        let right = check.stage("trim", |meter| Arc::new(Union::given(right, certifies, meter)?).trimmed(meter))?;
        Ok(Aligned { alphabet, right: Arc::new(right) })
    }
}

fn traced(left: &dyn Traceable, run: &LeftRun, alphabet: &Arc<Alphabet>, check: &mut Check) -> Result<Trace, Halt> {
    check.stage("witness", |meter| left.trace(run, alphabet, Sampler::new(Some(alphabet)), meter))
}
