//! The public API of version 0.1.0, as a client uses it. Most of these tests fail by not compiling.
//!
//! Nothing here may be changed or removed: a program that was written against that version must keep working.

// Each signature is spelled out in full.
#![allow(clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::num::NonZeroUsize;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use incl::{
    AcceptanceKind, Automaton, Block, Budget, Builder, Complement, Counterexample, Error, Explanation, Format,
    Incremental, InputError, Inspection, LazyComplement, Letter, Macrostate, Nac, Options, Position, Progress, Reason,
    Rejection, Report, Scc, SccClass, Shortcut, StageStats, State, States, Stats, Step, Strategy, Transition, Verdict,
    Word,
};

macro_rules! implement {
    ([$($bounds:tt)+] $($type:ty),+) => {{
        fn bounded<T: $($bounds)+>() {}
        $(bounded::<$type>();)+
    }};
}

/// Each field of a struct or a variant is public, and has exactly this type.
macro_rules! fields {
    ($owner:ty, $shape:path { $($field:tt: $type:ty),+ }) => {$(
        let _: fn($owner) -> Option<$type> = |owner| match Some(owner) {
            Some($shape { $field: value, .. }) => Some(value),
            _ => None,
        };
    )+};
    ($owner:ident { $($fields:tt)+ }) => { fields!($owner, $owner { $($fields)+ }) };
}

fn fixture(name: &str) -> Automaton {
    Automaton::from_path(Path::new("fixtures").join(name)).unwrap()
}

#[test]
fn functions() {
    let _: fn(&Automaton, &Automaton) -> Result<Verdict, Error> = incl::check;
    let _: fn(&Automaton, &[&Automaton], &Options, &Budget) -> Result<Report, Error> = incl::check_with;
    let _: fn(&Automaton) -> Result<Automaton, Error> = incl::complement;
    let _: fn(&Automaton, &Options, &Budget) -> Result<Complement, Error> = incl::complement_with;
    let _: fn(&[&Automaton], Format, &Budget) -> Result<Vec<Automaton>, Error> = incl::convert;
    let _: fn(&Automaton, &Options, &Budget) -> Result<Inspection, Error> = incl::inspect;
    let _: fn(&Automaton, &str, &Budget) -> Result<bool, Error> = incl::accepts;
    let _: fn(&Automaton, &Counterexample, &Budget) -> Result<Explanation, Error> = incl::explain;
    let _: fn(&Automaton, &[&Automaton], &Counterexample, &Budget) -> Result<String, Error> = incl::draw;
}

#[test]
fn methods() {
    fn with_any<P: AsRef<Path>, R: io::Read, W: io::Write, S: Into<String>, I: IntoIterator<Item = S>>() {
        let _: fn(P) -> Result<Automaton, Error> = Automaton::from_path;
        let _: fn(P, &Budget) -> Result<Automaton, Error> = Automaton::open;
        let _: fn(R, &str, &Budget) -> Result<Automaton, Error> = Automaton::read;
        let _: [fn(&Automaton, W) -> io::Result<()>; 2] = [Automaton::write, Automaton::write_hoa];
        let _: fn(I) -> Result<Builder, Error> = Builder::over_propositions;
        let _: fn(&mut Builder, S) = Builder::set_origin;
    }
    with_any::<PathBuf, io::Empty, io::Sink, &str, Vec<&str>>();

    let _: [fn(&Automaton) -> usize; 2] = [Automaton::state_count, Automaton::edge_count];
    let _: [fn(&Automaton) -> &[String]; 2] = [Automaton::propositions, Automaton::symbols];
    let _: fn(&Automaton) -> &str = Automaton::origin;
    let _: fn(&Automaton) -> Format = Automaton::format;

    let _: fn() -> Builder = Builder::over_symbols;
    let _: fn(&mut Builder, &str) -> Result<(), Error> = Builder::set_acceptance;
    let _: fn(&mut Builder) -> u32 = Builder::add_state;
    let _: fn(&mut Builder, &str) -> u32 = Builder::add_named_state;
    let _: fn(&mut Builder, u32) -> Result<(), Error> = Builder::add_initial;
    let _: fn(&mut Builder, u32, &[u32]) -> Result<(), Error> = Builder::mark_state;
    let _: fn(&mut Builder, u32, &str, u32, &[u32]) -> Result<usize, Error> = Builder::add_edge;
    let _: fn(&mut Builder, u32, &[(usize, bool)], u32, &[u32]) -> Result<usize, Error> = Builder::add_cube_edge;
    let _: fn(Builder) -> Result<Automaton, Error> = Builder::build;

    let _: fn() -> Budget = Budget::new;
    let _: fn(Budget, Duration) -> Budget = Budget::with_timeout;
    let _: fn(Budget, u64) -> Budget = Budget::with_memory;
    let _: fn(&Budget) = Budget::cancel;
    let _: fn(&Budget) -> Option<Reason> = Budget::exhausted;
    let _: fn(&Budget) -> Progress = Budget::progress;

    let _: fn(Automaton) -> Incremental = Incremental::new;
    let _: fn(&mut Incremental, Automaton) -> Result<(), Error> = Incremental::subtract;
    let _: fn(&mut Incremental) -> Result<Verdict, Error> = Incremental::check;
    let _: fn(&mut Incremental, &Options, &Budget) -> Result<Report, Error> = Incremental::check_with;

    let _: fn(&Automaton, &Options, &Budget) -> Result<LazyComplement, Error> = LazyComplement::new;
    let _: fn(&LazyComplement, &[u32]) -> bool = LazyComplement::is_accepting;
    let _: fn(&LazyComplement) -> String = LazyComplement::acceptance;
    let _: fn(&LazyComplement, Macrostate) -> String = LazyComplement::describe;
    let _: fn(&LazyComplement) -> usize = LazyComplement::built;

    let _: fn(&Letter) -> Option<&str> = Letter::symbol;
    let _: [fn(&Word) -> &[Letter]; 2] = [Word::prefix, Word::cycle];
    let _: fn(&Word) -> Automaton = Word::to_automaton;
    let _: fn(Options) -> Options = Options::without_shortcuts;
    let _: fn(Shortcut) -> &'static str = Shortcut::name;
    let _: fn(&Stats, &str, &str) -> Option<u64> = Stats::count;
}

/// Their types have no names, so these are pinned by use.
#[test]
fn iterators() {
    fn items<T>(iterator: impl Iterator<Item = Result<T, Error>> + Send + Sync) -> Vec<T> {
        iterator.map(Result::unwrap).collect()
    }
    let complement = LazyComplement::new(&fixture("response.hoa"), &Options::default(), &Budget::new()).unwrap();
    let start: Macrostate = items(complement.initial())[0];
    assert!(items(complement.macrostates()).contains(&start));
    let transitions: Vec<Transition> = items(complement.successors(start));
    let valuation: Vec<(&str, bool)> = transitions[0].letter.propositions().collect();
    let on_letter = {
        // The iterator does not borrow the letter.
        let holding: Vec<&str> = valuation.iter().filter_map(|&(name, holds)| holds.then_some(name)).collect();
        complement.successors_on(start, &holding)
    };
    let targets: Vec<(Macrostate, Vec<u32>)> = items(on_letter);
    assert!(targets.contains(&(transitions[0].target, transitions[0].marks.clone())));
}

#[test]
fn fields() {
    fields!(Report { verdict: Verdict, stats: Stats });
    fields!(Verdict, Verdict::NotIncluded { 0: Counterexample });
    fields!(Verdict, Verdict::Unknown { 0: Reason });
    fields!(Counterexample { word: Word, prefix: Vec<Step>, cycle: Vec<Step> });
    fields!(Step { state: u32, name: Option<String>, edge: usize, letter: Letter, marks: Vec<u32> });
    fields!(Complement { automaton: Automaton, stats: Stats });
    fields!(Transition { letter: Letter, target: Macrostate, marks: Vec<u32> });
    fields!(Stats { decided_by: Option<&'static str>, stages: Vec<StageStats> });
    fields!(StageStats { name: &'static str, time: Duration, counts: Vec<(&'static str, u64)> });
    fields!(Progress { stage: &'static str, states: u64, memory: Option<u64> });
    fields!(InputError { origin: Option<String>, position: Option<Position>, cause: String });
    fields!(Position { line: usize, column: usize, excerpt: String, offset: usize });
    fields!(Explanation { states: Vec<States>, rejection: Rejection });
    fields!(Rejection, Rejection::Dies { step: usize, letter: Letter, states: States });
    fields!(Rejection, Rejection::StopsAccepting { states: States, marks: Vec<u32> });
    fields!(States { count: usize, listed: Vec<State> });
    fields!(State { number: u32, name: Option<String> });
    fields!(Inspection { initial_states: usize, letter_classes: Option<usize>, buchi_states: Option<usize> });
    fields!(Inspection { acceptance: String, acceptance_name: Option<String>, sccs: Vec<Scc>, blocks: Vec<Block> });
    fields!(Inspection { is_deterministic: bool, is_semi_deterministic: bool, is_elevator: bool });
    fields!(Scc { class: SccClass, states: Vec<State> });
    fields!(Block { algorithm: &'static str, sccs: Vec<usize> });
    fields!(Options { threads: Option<NonZeroUsize>, nac: Option<Nac>, strategy: Option<Strategy> });
    fields!(Options { shared_breakpoint: bool, merge: bool, simulation: bool, local_letters: bool, reduce: bool });
    fields!(Options { acceptance: AcceptanceKind, reuse: bool, disabled: Vec<Shortcut>, preferred: Option<Shortcut> });
}

#[test]
fn variants() {
    let _ = (Verdict::Included, Rejection::NoInitialState);
    let _: fn(Counterexample) -> Verdict = Verdict::NotIncluded;
    let _: fn(Reason) -> Verdict = Verdict::Unknown;
    let _: fn(InputError) -> Error = Error::Input;
    let _: fn(Reason) -> Error = Error::Stopped;
    let _: fn(String) -> Error = Error::Internal;
    let _ = [Format::Hoa, Format::Ba];
    let _ = [Nac::Det, Nac::Rank, Nac::Tuple];
    let _ = [Strategy::Synchronous, Strategy::RoundRobin, Strategy::Postponed];
    let _ = [AcceptanceKind::Generic, AcceptanceKind::GeneralizedBuchi, AcceptanceKind::Buchi];
    let _ = [SccClass::NonAccepting, SccClass::Weak, SccClass::InitialDeterministic];
    let _ = [SccClass::Deterministic, SccClass::Nondeterministic];
    let reasons = [Reason::Timeout, Reason::Memory, Reason::Cancelled].map(|reason| reason.to_string());
    assert_eq!(reasons, ["out of time", "out of memory", "interrupted"]);
}

#[test]
fn traits() {
    macro_rules! plain {
        ([$($more:tt)*] $($type:ty),+) => {
            implement!([Debug + Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static $($more)*] $($type),+)
        };
    }
    plain!([] Automaton, Builder, Incremental, Verdict, Report, Complement, StageStats, Progress, Position);
    plain!([+ Default] Budget, Options, Stats);
    plain!([+ Eq] Counterexample, Step, Transition, Explanation, Rejection, States, State, Inspection, Scc, Block);
    plain!([+ Eq + Display] Word);
    plain!([+ Eq + Display + Hash] Letter);
    plain!([+ Eq + Copy] Nac, Strategy, AcceptanceKind, Shortcut, SccClass);
    plain!([+ Eq + Copy + Display] Reason);
    plain!([+ Eq + Copy + Hash] Format);
    plain!([+ Ord + Copy + Hash] Macrostate);
    plain!([+ std::error::Error] Error, InputError);
    implement!([Debug + Send + Sync + Unpin + 'static] LazyComplement);
    implement!([FromStr<Err = Error>] Automaton);
    #[cfg(feature = "hoars")]
    implement!([TryFrom<hoars::HoaRepresentation, Error = Error>] Automaton);
    #[cfg(feature = "hoars")]
    implement!([for<'a> TryFrom<&'a hoars::HoaRepresentation, Error = Error>] Automaton);
}

#[test]
fn default_options() {
    let options = Options::default();
    assert_eq!((options.threads, options.nac, options.strategy, options.preferred), (None, None, None, None));
    assert!(options.merge && options.simulation && options.reduce && options.reuse);
    assert!(!options.shared_breakpoint && !options.local_letters && options.disabled.is_empty());
    assert_eq!(options.acceptance, AcceptanceKind::Generic);
}

#[test]
fn shortcuts() {
    let all: &'static [Shortcut] = Shortcut::ALL;
    for (shortcut, name) in [
        (Shortcut::Saturation, "saturation"),
        (Shortcut::Subsets, "subsets"),
        (Shortcut::Probe, "probe"),
        (Shortcut::Periods, "periods"),
        (Shortcut::Quotient, "quotient"),
        (Shortcut::Backward, "backward"),
        (Shortcut::Simulation, "simulation"),
        (Shortcut::Twins, "twins"),
        (Shortcut::Lookahead, "lookahead"),
        (Shortcut::Cut, "cut"),
        (Shortcut::Breakpoint, "breakpoint"),
        (Shortcut::Universality, "universality"),
        (Shortcut::Forq, "forq"),
    ] {
        assert!(all.contains(&shortcut) && shortcut.name() == name, "{name}");
    }
}
