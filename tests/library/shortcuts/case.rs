//! Problems whose answers the reference knows, and counting how often a shortcut fires on them.

use std::num::NonZeroUsize;

use incl::{Automaton, Budget, Options, Shortcut, Stats, Verdict};

use crate::support::generate::Problem;
use crate::support::reference::{self, Answer};
use crate::support::{Lasso, Model, Rng, cases};

pub struct Case {
    pub seed: u64,
    pub problem: Problem,
    pub is_included: bool,
    /// What `incl` is given. A test may replace these by others that have the same counterexamples.
    pub a: Automaton,
    pub union: Vec<Automaton>,
}

/// So many problems, without the few that are too large for the reference.
pub fn drawn(count: u64, draw: impl Fn(&mut Rng) -> Problem) -> impl Iterator<Item = Case> {
    cases(20 << 32, count).filter_map(move |(seed, mut rng)| {
        let problem = draw(&mut rng);
        let is_included = match reference::inclusion(&problem.a, &problem.union) {
            Answer::TooLarge => return None,
            answer => answer == Answer::Included,
        };
        Some(Case { seed, is_included, a: read(&problem.a), union: problem.union.iter().map(read).collect(), problem })
    })
}

pub fn read(model: &Model) -> Automaton {
    model.text().parse().unwrap()
}

impl Case {
    /// Checks it, and asserts that the verdict is right.
    pub fn stats(&self, options: &Options) -> Stats {
        let context = || format!("seed {}, {options:?}\n{}", self.seed, self.problem);
        let report = incl::check_with(&self.a, &Vec::from_iter(&self.union), options, &Budget::new());
        let report = report.unwrap_or_else(|error| panic!("{error}, {}", context()));
        let is_right = match &report.verdict {
            Verdict::Included => self.is_included,
            Verdict::NotIncluded(found) => self.problem.is_refuted_by(&Lasso::from(&found.word)),
            _ => false,
        };
        assert!(is_right, "{:?} says {:?}, {}", report.stats.decided_by, report.verdict, context());
        report.stats
    }

    /// Whether the first of `enabled` decides it, with `only` those.
    pub fn is_decided_by(&self, enabled: &[Shortcut]) -> bool {
        self.stats(&only(enabled)).decided_by == Some(enabled[0].name())
    }

    /// Whether the count `name` of `stage` is less under `options` than under the `others`.
    pub fn gains(&self, options: &Options, others: &Options, stage: &str, name: &str) -> bool {
        let [own, other] = [options, others].map(|options| self.stats(options).count(stage, name));
        own.zip(other).is_some_and(|(own, other)| own < other)
    }

    /// This case with one more member, which must accept no word of A.
    pub fn beside(mut self, member: &Automaton) -> Self {
        self.union.push(member.clone());
        self
    }
}

/// One thread, and no shortcuts but `enabled`, of which the first is preferred.
pub fn only(enabled: &[Shortcut]) -> Options {
    let mut options = Options::default().without_shortcuts();
    options.disabled.retain(|shortcut| !enabled.contains(shortcut));
    options.preferred = enabled.first().copied();
    options.threads = NonZeroUsize::new(1);
    options
}

/// How often something has happened where the inclusion holds, and where it does not.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub struct Firings {
    pub included: usize,
    pub refuted: usize,
}

impl Firings {
    pub const OFTEN: usize = 10;

    pub fn among(cases: impl Iterator<Item = Case>, fires: impl Fn(&Case) -> bool) -> Self {
        let mut firings = Firings::default();
        cases.for_each(|case| firings.note(case.is_included, fires(&case)));
        firings
    }

    pub fn note(&mut self, is_included: bool, has_fired: bool) {
        *(if is_included { &mut self.included } else { &mut self.refuted }) += usize::from(has_fired);
    }

    pub fn total(self) -> usize {
        self.included + self.refuted
    }

    #[track_caller]
    pub fn assert_both_often(self) {
        assert!(self.included.min(self.refuted) >= Self::OFTEN, "it fired too rarely: {self:?}");
    }

    #[track_caller]
    pub fn assert_only_proves(self) {
        assert!(self.included >= Self::OFTEN && self.refuted == 0, "{self:?}");
    }

    #[track_caller]
    pub fn assert_only_refutes(self) {
        assert!(self.refuted >= Self::OFTEN && self.included == 0, "{self:?}");
    }
}
