//! The campaign in which certificates are the oracle, on pairs that are too large for any other.
//!
//! A certifying check settles each pair, and the checker confirms that. Plain checks under other options, which may also use
//! the shortcuts that have no proof, must then agree. Each check is a *case*. `scripts/fuzz certificates` runs any number.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::time::{Duration, Instant};

use incl::{Automaton, Budget, Decision, Error, Incremental, Options, Verdict};

use super::large::{self, Group};
use super::{certifying, parsed};
use crate::support::{Rng, chance, generate};

const INCLUDED: &str = "included";
const NOT_INCLUDED: &str = "not included";
const UNKNOWN: &str = "unknown";
const PLAIN_CHECKS: usize = 3;

/// Counts by the name of a table, its row and its column.
type Tally = BTreeMap<[&'static str; 3], u64>;

fn verdict(report: &Decision) -> &'static str {
    match report.verdict {
        Verdict::Included => INCLUDED,
        Verdict::NotIncluded(_) => NOT_INCLUDED,
        _ => UNKNOWN,
    }
}

/// The constructions that guess, and the paper's alone, seldom finish on such pairs, so they are seldom asked for.
fn options(rng: &mut Rng) -> Options {
    let mut options = if chance(rng, 25) { Options::default() } else { generate::options(rng) };
    if chance(rng, 95) {
        options.nac = None;
        options.disabled.retain(|&shortcut| shortcut != incl::Shortcut::Conditions);
    }
    options
}

fn incrementally(automata: &[Automaton], options: &Options, budget: &Budget) -> Result<Decision, Error> {
    let (mut remainder, mut last) = (Incremental::new(automata[0].clone()), None);
    for module in &automata[1..] {
        remainder.subtract(module.clone())?;
        last = Some(remainder.check_with(options, budget)?);
    }
    Ok(last.expect("a problem has a member"))
}

/// What the checker finds the certificate of `report` to prove. `None` if either ran out of time.
fn truth(report: &Decision, files: &[String], timeout: Duration) -> Result<Option<String>, String> {
    let Some(certificate) = &report.certificate else {
        return if verdict(report) == UNKNOWN { Ok(None) } else { Err("a verdict has no certificate".into()) };
    };
    let (named, start) = (Vec::from_iter(files.iter().map(|text| ("file", text.as_bytes()))), Instant::now());
    match incl_verify::verify(certificate.as_str().as_bytes(), &named, || start.elapsed() > 5 * timeout) {
        Ok(claim) => Ok(Some(claim.to_string())),
        Err(incl_verify::Error::Stopped) => Ok(None),
        Err(error) => Err(format!("the checker refuses: {error}")),
    }
}

/// Counts the cases of one pair, or tells what is wrong.
fn play(files: &[String], group: Group, rng: &mut Rng, timeout: Duration, tally: &mut Tally) -> Result<(), String> {
    let (automata, mut known) = (parsed(files), None);
    let mut count = |key| *tally.entry(key).or_default() += 1;
    for way in ["certifying"].into_iter().chain(["plain"; PLAIN_CHECKS]) {
        let options = if known.is_none() { certifying(options(rng)) } else { options(rng) };
        let is_incremental = files.len() > 2 && chance(rng, 25);
        let (budget, fault) =
            (Budget::new().with_timeout(timeout), |what| format!("{what}\nincremental: {is_incremental}, {options:?}"));
        let report = match is_incremental {
            true => incrementally(&automata, &options, &budget),
            false => incl::check_with(&automata[0], &Vec::from_iter(&automata[1..]), &options, &budget),
        };
        let report = report.map_err(|error| fault(error.to_string()))?;
        if known.is_none() {
            known = truth(&report, files, timeout).map_err(fault)?;
            count(["pairs", group.name(), if known.is_some() { verdict(&report) } else { UNKNOWN }]);
        }
        let Some(truth) = &known else { break };
        if ![truth, UNKNOWN].contains(&verdict(&report)) {
            return Err(fault(format!("`{truth}` is verified, but a check says `{}`", verdict(&report))));
        }
        count(["cases", group.name(), verdict(&report)]);
        if let (INCLUDED, Some(stage)) = (verdict(&report), report.stats.decided_by) {
            count(["stages", stage, way]);
        }
    }
    Ok(())
}

/// Panics at the first fault, and leaves its automata in files.
fn campaign(seeds: Range<u64>, timeout: Duration) -> Tally {
    let mut tally = Tally::new();
    for seed in seeds {
        let rng = &mut Rng::with_seed(seed);
        let group = match rng.u32(..100) {
            0 => Group::Both,
            1..22 => Group::States,
            _ => Group::Colours,
        };
        let files = large::files(rng, group);
        if let Err(fault) = play(&files, group, rng, timeout, &mut tally) {
            let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("campaign-{seed}"));
            std::fs::create_dir_all(&folder).unwrap();
            for (place, text) in files.iter().enumerate() {
                std::fs::write(folder.join(format!("{place}.hoa")), text).unwrap();
            }
            panic!("seed {seed}: {fault}\nThe files are in {}", folder.display());
        }
    }
    tally
}

#[test]
fn large_pairs_get_the_verdict_that_is_certified() {
    let tally = campaign(0..400, Duration::from_secs(1));
    for group in [Group::States, Group::Colours] {
        assert!(
            [INCLUDED, NOT_INCLUDED].iter().all(|verdict| tally[&["pairs", group.name(), verdict]] >= 10),
            "{tally:?}"
        );
    }
    for stage in ["mirror", "subsets", "search"] {
        assert!(["certifying", "plain"].iter().all(|way| tally.contains_key(&["stages", stage, way])), "{tally:?}");
    }
}

/// `INCL_CAMPAIGN` has the first seed, the number of pairs, and the milliseconds for each check.
#[test]
#[ignore = "`scripts/fuzz certificates` runs it, and adds up the lines that it prints"]
fn one_round_of_the_campaign() {
    let plan = std::env::var("INCL_CAMPAIGN").unwrap_or_else(|_| "0 100 1000".into());
    let [first, count, milliseconds] = plan.split(' ').map(|word| word.parse().unwrap()).collect::<Vec<u64>>()[..]
    else {
        panic!("INCL_CAMPAIGN needs three numbers")
    };
    for (key, count) in campaign(first..first + count, Duration::from_millis(milliseconds)) {
        print!("\ncount\t{}\t{count}\n", key.join("\t"));
    }
}
