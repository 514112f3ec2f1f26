//! Every command on random operands of every kind, over up to 40 propositions and under budgets.
//!
//! Each run must end with a documented status. Its answer is held against the membership of some words, which is decided by
//! other code than the searches and the constructions.

use std::collections::BTreeMap;

use fastrand::Rng;
use incl::{Automaton, Budget};
use serde_json::{Value, json};

use super::random_operands::Generator;
use super::{Folder, Ran, feed};

const ROUNDS: u64 = 60;

/// An operand as the command line has it, and as the library reads it.
struct Operand {
    argument: String,
    automaton: Automaton,
}

/// Three operands over one alphabet, and some words over it.
struct Round<'a> {
    folder: Folder,
    generator: Generator,
    operands: [Operand; 3],
    words: Vec<String>,
    /// What a failure shows.
    description: String,
    /// For each command, how often it gave an answer.
    answered: &'a mut BTreeMap<String, u64>,
}

fn accepts(automaton: &Automaton, word: &str) -> bool {
    incl::accepts(automaton, word, &Budget::new()).unwrap_or_else(|error| panic!("{word}: {error}"))
}

/// `word` with any value for the proposition `hidden`.
fn without(word: &str, hidden: &str) -> String {
    let is_separator = |c: char| !c.is_alphanumeric() && c != '!';
    let pieces = word.split_inclusive(is_separator).map(|piece| match piece.trim_end_matches(is_separator) {
        literal if literal.trim_start_matches('!') == hidden => piece.replacen(literal, "1", 1),
        _ => piece.to_owned(),
    });
    pieces.collect()
}

impl<'a> Round<'a> {
    fn new(seed: u64, answered: &'a mut BTreeMap<String, u64>) -> Self {
        let name_count = [1, 3, 7, 14, 16, 40][seed as usize % 6];
        let mut generator = Generator { rng: Rng::with_seed(seed), name_count, over_symbols: seed % 7 == 6 };
        let (folder, mut description) = (Folder::new(), format!("seed {seed}\n"));
        let operands = ["a", "b", "c"].map(|stem| {
            let (kind, text) = generator.operand();
            let file = format!("{stem}.{kind}");
            description += &format!("{file}:\n{text}\n");
            folder.write(&file, &text);
            let (argument, automaton) = match kind {
                "ltl" => (format!("ltl:{text}"), Automaton::from_ltl(&text)),
                _ => (file, text.parse()),
            };
            Operand { argument, automaton: automaton.unwrap_or_else(|error| panic!("{error}\n{description}")) }
        });
        let words = (0..8).map(|_| generator.word()).collect();
        Round { folder, generator, operands, words, description, answered }
    }

    /// Runs a command under budgets. Gives what it has left if it has answered, and `None` if it has refused or given up.
    fn run(&mut self, arguments: &[&str], input: &str) -> Option<Ran> {
        let mut command = self.folder.command(arguments[0]);
        let ran = feed(command.args(["--timeout", "1", "--memory", "500M"]).args(&arguments[1..]), input.as_bytes());
        self.description += &format!("{arguments:?}\n");
        let is_refusal = ran.status == 2 && !ran.stderr.is_empty() && !ran.stderr.contains("Usage:");
        let has_panicked = ran.stderr.contains("panicked") || ran.stdout.contains("internal error");
        assert!((is_refusal || [0, 1, 3].contains(&ran.status)) && !has_panicked, "{ran:?}\n{}", self.description);
        *self.answered.entry(arguments[0].to_owned()).or_default() += u64::from(ran.status < 2);
        (ran.status < 2).then_some(ran)
    }

    /// Up to two of `choices`, each of which is some options with spaces between them.
    fn options(&mut self, choices: &[&'static str]) -> Vec<&'static str> {
        let count = self.generator.rng.usize(..3);
        self.generator.rng.choose_multiple(choices, count).into_iter().flat_map(|choice| choice.split(' ')).collect()
    }

    /// Asks a question about the first operand or two, perhaps under an assumption and with a hidden proposition.
    /// `refutes` is told whether these accept a word.
    fn ask(&mut self, command: &str, operands: std::ops::Range<usize>, refutes: fn(bool, bool) -> bool) {
        let options = self.options(&["--no-shortcuts", "--local-letters", "--nac tuple", "--threads 1", "--certify"]);
        let arguments = self.operands.each_ref().map(|operand| operand.argument.clone());
        let (rng, names) = (&mut self.generator.rng, self.operands[1].automaton.propositions());
        let hidden = rng.choice(names).filter(|_| operands.end == 2 && rng.u8(..3) == 0).cloned();
        let assumes = rng.u8(..3) == 0;
        let mut line = [&[command, "--json"], &options[..]].concat();
        line.extend(arguments[operands].iter().map(String::as_str));
        line.extend(hidden.iter().flat_map(|name| ["--hide", name]));
        line.extend(["--assume", &arguments[2]].into_iter().filter(|_| assumes));
        let Some(ran) = self.run(&line, "") else { return };

        let [a, b, assumption] = self.operands.each_ref().map(|operand| &operand.automaton);
        let is_refuted_by = |word: &str| {
            let in_b = accepts(b, &hidden.as_ref().map_or(word.to_owned(), |name| without(word, name)));
            refutes(accepts(a, word), in_b) && (!assumes || accepts(assumption, word))
        };
        // Over symbols, `universal` asks only about those that its operands have.
        let is_right = match ran.json()["counterexample"]["word"].as_str() {
            Some(word) => ran.status == 1 && is_refuted_by(word),
            None if command == "universal" && self.generator.over_symbols => ran.status == 0,
            None => ran.status == 0 && !self.words.iter().any(|word| is_refuted_by(word)),
        };
        assert!(is_right, "{ran:?}\n{}", self.description);
    }

    /// Runs a command that writes an automaton for the language of an operand, or for its complement.
    fn transform(&mut self, line: &[&str], operand: usize) {
        let argument = self.operands[operand].argument.clone();

        let Some(ran) = self.run(&[line, &[&argument]].concat(), "") else { return };
        let written: Automaton = ran.stdout.parse().unwrap_or_else(|error| panic!("{error}\n{}", self.description));
        // Where the kind of letters changes, the words would have to be encoded too.
        for word in self.words.iter().filter(|_| !self.generator.over_symbols && !line.contains(&"ba")) {
            let expected = accepts(&self.operands[operand].automaton, word) != (line[0] == "complement");
            assert_eq!(accepts(&written, word), expected, "{word}\n{}", self.description);
        }
    }

    fn run_every_command(&mut self) {
        self.ask("check", 0..2, |a, b| a && !b);
        self.ask("equiv", 0..2, |a, b| a != b);
        self.ask("disjoint", 0..2, |a, b| a && b);
        self.ask("empty", 0..1, |a, _| a);
        self.ask("universal", 1..2, |_, b| !b);
        for operand in 0..2 {
            let choices =
                ["--local-letters", "--acceptance buchi", "--no-reduce", "--nac rank", "--strategy postponed"];
            let options = self.options(&choices);
            self.transform(&[&["complement"], &options[..]].concat(), operand);
        }
        self.transform(&["complement", "--acceptance", "generalized-buchi"], 2);
        self.transform(&["reduce"], 0);
        self.transform(&["convert", "--to", "hoa"], 1);
        self.transform(&["convert", "--to", "ba"], 2);

        let ([a, b, c], word) =
            (self.operands.each_ref().map(|operand| operand.argument.clone()), self.words[0].clone());
        if let Some(ran) = self.run(&["accepts", &a, &word], "") {
            assert_eq!(ran.status == 0, accepts(&self.operands[0].automaton, &word), "{}", self.description);
        }
        if let Some(ran) = self.run(&["inspect", "--json", &b], "") {
            assert!(ran.json()["states"].is_u64(), "{ran:?}");
        }
        self.run(
            &["check", "--union", "--explain", "--dot", "picture.dot", "--html", "page", "--vcd", "dump", &a, &b, &c],
            "",
        );
        self.run_both_streams(&a, &b);
    }

    /// `batch` and `serve` must agree on one pair.
    fn run_both_streams(&mut self, a: &str, b: &str) {
        let requests = [
            json!({"op": "load", "path": a}),
            json!({"op": "subtract", "path": b}),
            json!({"op": "check"}),
            json!({"op": "export"}),
        ];
        let served = self.run(&["serve"], &String::from_iter(requests.map(|request| format!("{request}\n"))));
        let replies = Vec::from_iter(served.iter().flat_map(|ran| ran.stdout.lines()));
        let replies = Vec::from_iter(replies.into_iter().map(|line| serde_json::from_str::<Value>(line).unwrap()));
        let listed = self.run(&["batch", "-"], &format!("{a}\t{b}\n"));
        if let (Some(ran), [_, subtracted, checked, _]) = (listed, &replies[..])
            && subtracted["ok"] == true
            && checked["verdict"].as_str().is_some_and(|verdict| verdict != "unknown")
        {
            assert!([&checked["verdict"], &json!("unknown")].contains(&&ran.json()["verdict"]), "{}", self.description);
        }
    }
}

#[test]
fn every_command_ends_with_a_documented_status_and_a_right_answer() {
    let mut answered = BTreeMap::new();
    (0..ROUNDS).for_each(|seed| Round::new(seed, &mut answered).run_every_command());
    assert!(answered.len() == 12 && answered.values().all(|&count| count > ROUNDS / 3), "{answered:?}");
}

#[test]
fn a_wide_formula_is_complemented_over_local_letters() {
    let conjuncts = Vec::from_iter((0..7).map(|pair| format!("G(p{pair} -> X q{pair})")));
    let folder = Folder::new();
    for options in [&[][..], &["--local-letters"], &["--no-reduce"]] {
        let ran = folder.run_with(&[&["complement", &format!("ltl:{}", conjuncts.join(" & "))], options].concat());
        let written: Automaton = ran.stdout.parse().unwrap_or_else(|error| panic!("{error}: {ran:?}"));
        let others = String::from_iter((0..6).map(|pair| format!(" & !p{pair}")));
        assert!(accepts(&written, &format!("cycle{{p6 & !q6{others}}}")));
        assert!(!accepts(&written, &format!("cycle{{p6 & q6{others}}}")));
    }
}
