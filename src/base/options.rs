//! The choices that a caller can make. Only the reading can change a verdict.

use std::num::NonZeroUsize;

use super::reading::Reading;

/// The partial algorithm for nondeterministic accepting components.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Nac {
    /// Determinization by a Safra-Piterman forest.
    Det,
    /// Level rankings.
    Rank,
    /// Tuples of sets, after Allred and Ultes-Nitsche.
    Tuple,
}

/// How the partial algorithms of the blocks are put together.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Strategy {
    /// All blocks check their runs at the same time.
    Synchronous,
    /// The blocks take turns.
    RoundRobin,
    /// Each block is complemented and reduced alone, and the results are multiplied. It is not lazy, so only
    /// a whole complement can be built this way.
    Postponed,
}

/// The kind of acceptance condition that a whole complement must have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum AcceptanceKind {
    /// Any Emerson-Lei condition, which needs the fewest states.
    Generic,
    /// `Inf(0) & … & Inf(k - 1)`, or `t` for k = 0.
    GeneralizedBuchi,
    /// `Inf(0)`, with marks on edges.
    Buchi,
}

/// Which counterexample a [`Question`](crate::Question) gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum LassoChoice {
    /// The one that came with the verdict, confirmed and not shortened.
    First,
    /// A short one, which is the same with any number of threads wherever a fixed amount of work can find it.
    Canonical,
    /// One with the fewest letters, unless the budget runs out first. [`is_shortest`](crate::Counterexample::is_shortest) tells.
    Shortest,
}

/// A way to decide a check sooner than by the complement, the product and the search alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Shortcut {
    /// Mark the edges of B that lie on no cycle of unmarked edges.
    Saturation,
    /// Explore ⊆-minimal sets of states of B before any partial algorithm starts.
    Subsets,
    /// Test lassos of A directly on B.
    Probe,
    /// Merge states and drop edges of both automata by direct simulation.
    Quotient,
    /// Find the states of B that simulate a state of A, by fair simulation.
    Simulation,
    /// Prove inclusion in an under-approximation of B, by a breakpoint construction.
    Breakpoint,
    /// Prove that B accepts every word over the letters of A.
    Universality,
    /// Let B keep its conditions, where the paper brings all of it to Büchi form.
    Conditions,
    /// List only the letters that enable fewest labels of B, where all would be too many.
    Letters,
    /// Within [`Letters`](Self::Letters), first give each edge of B the letters of the edges that are better than it.
    Widening,
    /// Answer each edge of A by one edge of B with marks as good, before any conversion.
    Mirror,
    /// Keep only the runs of B that follow the graph of A, whatever their colours.
    Skeleton,
    /// While B has no normal form, look for a counterexample in its subset construction.
    Powerset,
    /// Prove a large A included in a B with a small complement, by passes over its edges.
    Fixpoint,
    /// Simplify a formula before it is unfolded.
    Rewriting,
    /// Drop from a set of subformulas or states those that others imply, and drop a set that contradicts itself.
    Subsumption,
    /// Where no automaton is complemented, take the easiest steps of a formula or an alternating automaton, on any letter.
    Quantification,
    /// Beside a large automaton, first build and reduce the small ones that it is intersected with.
    Translation,
    /// Intersect A with the dual of an alternating B, and complement nothing.
    Dualization,
    /// Between tiny automata, first look for a counterexample that ends in one letter, repeated for ever.
    Glance,
    /// Ask a SAT solver for a whole lasso that meets the formulas, of one length after another.
    Unrolling,
    /// Ask a SAT solver for one step of the formulas at a time, and learn by induction which states lead nowhere.
    Induction,
    /// Make an acceptance condition of the strong fairness assumptions of a formula, where the tableau would guess.
    Fairness,
    /// Ask whether a model meets many requirements at once, before each is checked alone.
    Together,
    /// Over nested words, keep only the least summaries of the calls.
    Antichains,
    /// Within [`Antichains`](Self::Antichains), first replace the summaries of a call by what they have in common.
    Meets,
    /// Over nested words, compare summaries up to simulation in B.
    Closure,
    /// Over nested words, first hold each member of a union against the loops of A by itself.
    Sweeps,
    /// Over nested words, contract the chains of A before it is held against a union.
    Chains,
}

impl Shortcut {
    /// Every shortcut.
    pub const ALL: &'static [Shortcut] = <Shortcut as strum::VariantArray>::VARIANTS;

    /// Its name on the command line and in [`Stats`](crate::Stats).
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// How to check or complement. What is left at `None` is chosen from the input.
///
/// ```
/// let mut options = incl::Options::default();
/// options.nac = Some(incl::Nac::Tuple);
/// options.disabled.push(incl::Shortcut::Probe);
/// ```
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Options {
    /// The most threads that work at once; by default one per core, or fewer if `ulimit -v` or `-d` is tight.
    pub threads: Option<NonZeroUsize>,
    /// The partial algorithm for nondeterministic accepting components.
    pub nac: Option<Nac>,
    /// The top level of the complement.
    pub strategy: Option<Strategy>,
    /// Whether the blocks that check at the same time also restart together.
    pub shared_breakpoint: bool,
    /// Whether components of one kind share a block. Otherwise each has its own.
    pub merge: bool,
    /// Whether direct simulation prunes the macrostates.
    pub simulation: bool,
    /// Whether to cut the alphabet anew at each macrostate even where its classes are few enough to list.
    pub local_letters: bool,
    /// Whether a whole complement is reduced, and its input before it. Otherwise it is the construction as
    /// defined, and its states are named after their macrostates.
    pub reduce: bool,
    /// The condition of a whole complement.
    pub acceptance: AcceptanceKind,
    /// Whether an [`Incremental`](crate::Incremental) check uses and keeps what is proved. Otherwise it starts afresh.
    pub reuse: bool,
    /// The shortcuts that a check must not take.
    pub disabled: Vec<Shortcut>,
    /// A shortcut that gets a head start over the other stages, unless it is disabled.
    pub preferred: Option<Shortcut>,
    /// Whether a check gives a [`Certificate`](crate::Certificate) with its verdict. It then uses only the procedures that
    /// yield proofs, whatever the other options say.
    pub certificate: bool,
    /// Which counterexample is given.
    pub lasso: LassoChoice,
    /// What the question means, where that is in doubt.
    pub reading: Reading,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            threads: None,
            nac: None,
            strategy: None,
            shared_breakpoint: false,
            merge: true,
            simulation: true,
            local_letters: false,
            reduce: true,
            acceptance: AcceptanceKind::Generic,
            reuse: true,
            disabled: Vec::new(),
            preferred: None,
            certificate: false,
            lasso: LassoChoice::Canonical,
            reading: Reading::default(),
        }
    }
}

impl Options {
    /// These options with every shortcut disabled: the complement, the product and the search alone.
    #[must_use]
    pub fn without_shortcuts(mut self) -> Self {
        self.disabled = Shortcut::ALL.to_vec();
        self
    }

    pub(crate) fn takes(&self, shortcut: Shortcut) -> bool {
        !self.disabled.contains(&shortcut)
    }

    /// Asking the system reads several files, so call this only once threads are worth starting.
    pub(crate) fn thread_count(&self) -> usize {
        self.threads.map_or_else(crate::base::budget::default_threads, NonZeroUsize::get)
    }
}
