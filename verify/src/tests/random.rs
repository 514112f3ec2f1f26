//! Random automata: what is true verifies, and no certificate, however it was made, verifies what is false.

use fastrand::Rng;

use super::model::{Alphabet, Model, joined};
use super::prover::Prover;
use super::reference::{accepts, is_true, memberships};
use super::{cases, certificate, outcome, verify};

struct Case {
    claim: &'static str,
    alphabet: Alphabet,
    models: Vec<Model>,
}

impl Case {
    /// The automata often resemble the first, so that the answer is close.
    fn random(rng: &mut Rng) -> Self {
        let claims = [("included", 2), ("included", 2), ("included", 3), ("equivalent", 2), ("empty", 1)];
        let (claim, count) =
            rng.choice([&claims[..], &[("universal", 2), ("disjoint", 2), ("disjoint", 3)]].concat()).unwrap();
        let alphabet = Alphabet::random(rng);
        let first = Model::random(rng, &alphabet);
        let others =
            (1..count).map(|_| if rng.bool() { first.nudged(rng, &alphabet) } else { Model::random(rng, &alphabet) });
        Case { claim, models: [first.clone()].into_iter().chain(others).collect(), alphabet }
    }

    fn truth(&self) -> Option<bool> {
        Some(is_true(self.claim, &memberships(&self.models, &self.alphabet)?))
    }

    fn files(&self, rng: &mut Rng) -> Vec<String> {
        self.models.iter().map(|model| model.text(rng, &self.alphabet)).collect()
    }

    /// A proof that may lack forests, or pass through an automaton in between.
    fn attempt(&self, rng: &mut Rng) -> Option<String> {
        let mut prover = Prover::new(&self.alphabet);
        prover.has_forests = rng.u8(..4) > 0;
        if self.claim == "included" && self.models.len() == 2 && rng.bool() {
            let between = [self.models[rng.usize(..2)].nudged(rng, &self.alphabet)];
            prover.text += "goal A in B1\n";
            prover.automaton("X0", &between[0]);
            prover.link("X0 in B1", &between[0], &self.models[1..])?;
            prover.link("A in X0", &self.models[0], &between)?;
        } else {
            prover.prove(self.claim, &self.models)?;
        }
        Some(certificate(self.claim, &prover.text))
    }
}

/// Changes a digit, or drops or copies a word or a line.
fn mutated(certificate: &str, rng: &mut Rng) -> String {
    let mut lines = Vec::from_iter(certificate.lines().map(|line| Vec::from_iter(line.split(' ').map(String::from))));
    for _ in 0..rng.usize(1..4) {
        let is_table = |at: &usize| matches!(&lines[*at][0][..], "name" | "formula");
        let at = [0, 1, 2].map(|_| rng.usize(2..lines.len())).into_iter().min_by_key(is_table).unwrap();
        let (word, other) = (rng.usize(..lines[at].len()).max(1), rng.usize(2..lines.len()));
        match rng.u8(..10) {
            0 if lines.len() > 3 => drop(lines.remove(at)),
            1 => lines.insert(at, lines[other].clone()),
            2 => lines[at].push(rng.u8(..3).to_string()),
            _ if word == lines[at].len() => {}
            3 => drop(lines[at].remove(word)),
            _ => {
                let digit = rng.choice(Vec::from_iter(lines[at][word].match_indices(char::is_numeric).map(|it| it.0)));
                digit.into_iter().for_each(|it| lines[at][word].replace_range(it..=it, &rng.u8(..4).to_string()));
            }
        }
    }
    joined(lines.iter().map(|words| words.join(" ")), "\n")
}

#[test]
fn a_proof_by_forests_verifies_exactly_if_the_claim_is_true() {
    let mut tally = [0; 2];
    for (seed, mut rng) in cases(1500) {
        let case = Case::random(&mut rng);
        let mut prover = Prover::new(&case.alphabet);
        let (Some(truth), Some(())) = (case.truth(), prover.prove(case.claim, &case.models)) else { continue };
        let expected = match (truth, case.claim) {
            (true, _) => "verified",
            (false, "disjoint") => "claim",
            (false, _) => "cycle",
        };
        let (text, files) = (certificate(case.claim, &prover.text), case.files(&mut rng));
        assert_eq!(outcome(verify(&text, &files)), expected, "seed {seed}\n{text}\n{}", files.concat());
        tally[usize::from(truth)] += 1;
    }
    println!("false and true claims: {tally:?}");
    assert!(tally.iter().all(|&count| count > 400), "{tally:?}");
}

#[test]
fn no_forgery_verifies_a_false_claim() {
    let (mut forgeries, mut well_formed, mut near_misses) = (0, 0, 0);
    for (seed, mut rng) in cases(1000) {
        let mut case = Case::random(&mut rng);
        let Some(text) = case.attempt(&mut rng) else { continue };
        let (models, was_verified) = (case.models.clone(), verify(&text, &case.files(&mut rng)).is_ok());
        for round in 0..if was_verified { 5 } else { 1 } {
            let at = rng.usize(..models.len());
            case.models.clone_from(&models);
            if round > 0 {
                case.models[at] = models[at].nudged(&mut rng, &case.alphabet);
            }
            if case.truth() != Some(false) {
                continue;
            }
            near_misses += usize::from(round > 0);
            let files = case.files(&mut rng);
            let count = if case.claim == "disjoint" { 0 } else { 15 };
            for forged in (0..count).map(|_| mutated(&text, &mut rng)).chain([text.clone()]) {
                let outcome = outcome(verify(&forged, &files));
                assert_ne!(outcome, "verified", "seed {seed}\n{forged}\n{}", files.concat());
                forgeries += 1;
                well_formed += usize::from(outcome != "bad input");
            }
        }
    }
    println!("{forgeries} forgeries, {well_formed} of them well formed; {near_misses} near misses");
    assert!(well_formed > 3000 && near_misses > 100);
}

#[test]
fn a_lasso_verifies_exactly_if_it_shows_the_claim() {
    let mut verified = 0;
    for (seed, mut rng) in cases(6000) {
        let Case { claim, alphabet, models } = Case::random(&mut rng);
        let runner = usize::from(claim == "equivalent" && rng.bool());
        // A walk, whose cycle may or may not close, gives the run and the word.
        let (model, mut prover, start) = (&models[runner], Prover::new(&alphabet), rng.usize(..2) * rng.usize(..2));
        let (mut state, mut walk) = (start, Vec::new());
        for _ in 0..rng.usize(1..5) {
            let letter = rng.usize(..alphabet.letters());
            let Some(edge) = rng.choice(Vec::from_iter(model.on(state, letter))) else { continue };
            walk.push((state, letter, edge.colours));
            state = edge.target;
        }
        if walk.is_empty() {
            continue;
        }
        let cut = rng.usize(..walk.len());
        let (_, last_letter, last_colours) = walk[walk.len() - 1];
        let closes = model
            .on(walk[walk.len() - 1].0, last_letter)
            .any(|it| (it.target, it.colours) == (walk[cut].0, last_colours));
        let recurs = |literal| walk[cut..].iter().any(|step| super::model::has(step.2, literal));
        let runs = closes && model.initial >> start & 1 == 1 && model.acceptance.holds_on(recurs);
        // The word is unrolled further than the run, or the run further than the word.
        let unrolled = |rng: &mut Rng| {
            let (shift, laps, steps) =
                (rng.usize(..3), rng.usize(1..4), walk[..cut].iter().chain(walk[cut..].iter().cycle()));
            let steps = Vec::from_iter(steps.copied().take(cut + shift + laps * (walk.len() - cut)));
            [steps[..cut + shift].to_vec(), steps[cut + shift..].to_vec()]
        };
        let [prefix, cycle] = unrolled(&mut rng).map(|steps| Vec::from_iter(steps.iter().map(|step| step.1)));
        let run =
            unrolled(&mut rng).map(|it| joined(it.iter().map(|it| format!("{}/{}", it.0, prover.colours(it.2))), " "));
        let mut lines = prover.text;
        for letter in 0..alphabet.letters() {
            lines += &format!("letter {letter} {};", joined(super::model::bits(alphabet.true_names(letter)), " "));
        }
        lines += &format!("prefix {}; cycle {};", joined(&prefix, " "), joined(&cycle, " "));
        lines += if runner == 1 { "accepted-by B1;" } else { "" };
        if claim != "universal" {
            lines += &format!("run-prefix {}; run-cycle {}", run[0], run[1]);
        }
        let mut others = (0..models.len()).filter(|&at| at != runner || claim == "universal");
        let is_accepted = others.any(|at| accepts(&models[at], &prefix, &cycle));
        let expected = (runs || claim == "universal") && is_accepted == (claim == "disjoint");
        let text = certificate(&format!("not {claim}"), &lines);
        let files = Vec::from_iter(models.iter().map(|model| model.text(&mut rng, &alphabet)));
        assert_eq!(verify(&text, &files).is_ok(), expected, "seed {seed}\n{text}\n{}", files.concat());
        verified += usize::from(expected);
    }
    assert!(verified > 500, "{verified}");
}
