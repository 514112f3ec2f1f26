//! No certificate of `incl` passes for a near miss of which its claim is false, even after changes that try to mend it.

use std::collections::BTreeMap;

use incl::{Budget, Options, Verdict};
use incl_verify::Error;

use super::{any_model, certifying, over_symbols, parsed};
use crate::support::generate::{self, Problem};
use crate::support::{Lasso, Model, Rng, cases, chance, rewrite};

const NEAR_MISSES: usize = 12;
/// How often a certificate is changed for one pair.
const CHANGES: usize = 48;
/// After so many, it starts again from the original.
const CHANGES_IN_A_ROW: usize = 6;

/// The refusals by the kind of forgery and the rule that it breaks.
type Tally = BTreeMap<(&'static str, &'static str), u64>;

struct Decided {
    files: Vec<String>,
    is_included: bool,
    certificate: String,
}

/// The naive reference confirms each counterexample, so that a false claim of inclusion is known without the checker.
fn decide(problem: &Problem, options: Options) -> Decided {
    let files = Vec::from_iter([&problem.a].into_iter().chain(&problem.union).map(Model::text));
    let (automata, options) = (parsed(&files), certifying(options));
    let report = incl::check_with(&automata[0], &Vec::from_iter(&automata[1..]), &options, &Budget::new()).unwrap();
    if let Verdict::NotIncluded(found) = &report.verdict {
        assert!(problem.is_refuted_by(&Lasso::from(&found.word)), "{problem}");
    }
    let is_included = matches!(report.verdict, Verdict::Included);
    Decided { files, is_included, certificate: report.certificate.unwrap().to_string() }
}

/// `problem` with a label narrowed, or a mark or an edge dropped, on the right. Or with any small change, on either side.
fn near_miss(problem: &Problem, rng: &mut Rng) -> Problem {
    let mut near = problem.clone();
    let b = &mut near.union[rng.usize(..problem.union.len())];
    let place = rng.usize(..b.edges.len().max(1));
    match (rng.u32(..5), b.edges.get_mut(place)) {
        (0, Some(edge)) => edge.letters &= generate::random_label(rng, &b.vocabulary),
        (1, Some(edge)) => edge.marks &= !(1 << rng.u32(..b.condition.colours().max(1))),
        (2, Some(_)) => drop(b.edges.remove(place)),
        (3, _) => *b = rewrite::mutate(rng, b),
        _ => near.a = rewrite::mutate(rng, &near.a),
    }
    near
}

/// `certificate` with a change to one line, and often to the one at `flaw`, counted from 1. Its claim stays.
pub(super) fn changed(certificate: &str, flaw: usize, rng: &mut Rng) -> String {
    let mut lines = Vec::from_iter(certificate.lines().map(str::to_owned));
    let body = 2..lines.len() - 1;
    let at = if body.contains(&(flaw - 1)) && chance(rng, 40) { flaw - 1 } else { rng.usize(body) };
    let mut words = Vec::from_iter(lines[at].split(' ').map(str::to_owned));
    // Most lines start with a number that only counts them.
    let is_counted =
        ["name", "formula", "colours", "slot", "set", "config", "node", "letter", "temporal", "relation", "summary"]
            .contains(&&*words[0]);
    let place = rng.usize((1 + usize::from(is_counted)).min(words.len() - 1)..words.len());
    match rng.u32(..10) {
        0 if !is_counted => words.clear(),
        0..=2 => drop(words.remove(place)),
        3 => words.push(rng.u32(..4).to_string()),
        _ => {
            let digits = Vec::from_iter(words[place].match_indices(|c: char| c.is_ascii_digit()).map(|found| found.0));
            if let Some(&digit) = rng.choice(&digits) {
                let old = words[place].as_bytes()[digit] - b'0';
                let new = (old + rng.u8(1..old.max(1) + 2)) % (old.max(1) + 2) % 10;
                words[place].replace_range(digit..=digit, &new.to_string());
            }
        }
    }
    lines[at] = words.join(" ");
    lines.join("\n")
}

fn verify(certificate: &str, files: &[String]) -> Result<incl_verify::Claim, Error> {
    let named = Vec::from_iter(files.iter().map(|text| ("file", text.as_bytes())));
    incl_verify::verify(certificate.as_bytes(), &named, || false)
}

/// Tries the certificate of `source` on the files of `target`, which has the other verdict. A change stays if the certificate
/// can still be read, so that they add up.
fn forge(source: &Decided, target: &Decided, rng: &mut Rng, tally: &mut Tally) {
    let (mut certificate, mut line) = (source.certificate.clone(), 1);
    for round in 0..=CHANGES {
        if round % CHANGES_IN_A_ROW == 1 {
            certificate.clone_from(&source.certificate);
        }
        let forgery = if round == 0 { certificate.clone() } else { changed(&certificate, line, rng) };
        let rule = match verify(&forgery, &target.files) {
            Ok(claim) => panic!("`{claim}` is false, but passes:\n{}\n{forgery}", target.files.join("\n")),
            Err(Error::Invalid(flaw)) => {
                (certificate, line) = (forgery, flaw.line);
                flaw.rule
            }
            Err(_) => "unreadable",
        };
        let kind = [["changed lasso", "lasso"], ["changed proof", "proof"]][usize::from(source.is_included)];
        *tally.entry((kind[usize::from(round == 0)], rule)).or_default() += 1;
    }
}

#[test]
fn no_certificate_passes_for_a_near_miss() {
    let mut tally = Tally::new();
    for (seed, mut rng) in cases(43 << 32, 200) {
        let (rng, draw) = (&mut rng, if seed % 8 == 0 { over_symbols } else { any_model });
        let original = draw(rng);
        let mut problem =
            Problem { a: rewrite::equivalent(rng, &original), union: vec![rewrite::equivalent(rng, &original)] };
        if chance(rng, 25) {
            problem.union = vec![rewrite::mutate(rng, &original), rewrite::mutate(rng, &original)];
        }
        let included = decide(&problem, generate::options(rng));
        if !included.is_included {
            continue;
        }
        assert!(verify(&included.certificate, &included.files).is_ok(), "seed {seed}");
        for _ in 0..NEAR_MISSES {
            let near = decide(&near_miss(&problem, rng), Options::default());
            if !near.is_included {
                forge(&included, &near, rng, &mut tally);
                if chance(rng, 20) {
                    forge(&near, &included, rng, &mut tally);
                }
            }
        }
    }
    tally.iter().for_each(|((kind, rule), count)| println!("{kind}\t{rule}\t{count}"));
    for rule in ["start", "step", "cover", "cycle"] {
        assert!(["proof", "changed proof"].iter().all(|&kind| tally.contains_key(&(kind, rule))), "{tally:?}");
    }
    assert!(
        [("changed proof", "slots"), ("lasso", "run"), ("lasso", "claim")].iter().all(|key| tally.contains_key(key))
    );
}
