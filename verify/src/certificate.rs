//! Reads a certificate line by line, checks each link at its end, and then decides whether the claim follows.

use std::collections::BTreeSet;

use crate::automaton::{Automaton, Draft, Edge, Shared};
use crate::claim::{Claim, Question};
use crate::error::{Error, Result, bad, expected, invalid};
use crate::formula::{Formula, LACKING, Op};
use crate::line::{Line, item, split};
use crate::product::{self, Lasso};
use crate::proof::Proof;
use crate::scanner::Scanner;
use crate::text::{STATES, number};
use crate::{files, link};

/// Automata go by their position in `automata`: the user's, then `all`, then X0, X1, ….
struct Reader<'a, 'b> {
    shared: &'a mut Shared<'b>,
    claim: Claim,
    automata: Vec<Automaton>,
    /// The positions of the Bs, which end at that of `all`.
    rights: std::ops::Range<usize>,
    said: Said,
}

/// What the lines so far have said.
#[derive(Default)]
struct Said {
    names: Vec<u32>,
    formulas: Vec<Formula>,
    colours: Vec<u32>,
    /// At most one of these two is open.
    draft: Option<Draft>,
    proof: Option<Proof>,
    links: usize,
    /// Each with its left automaton and its right ones. All but the last are met.
    goals: Vec<(usize, BTreeSet<usize>)>,
    /// The automata that are known to be included in the union on the right of the last goal.
    covered: BTreeSet<usize>,
    accepted_by: usize,
    letters: Vec<u32>,
    word: [Vec<u32>; 2],
    run: [Vec<(u32, u32)>; 2],
}

pub fn check(text: &str, files: &[(&str, &[u8])], shared: &mut Shared) -> Result<Claim> {
    let is_item = |line: &&str| !matches!(line.trim_ascii_start().as_bytes(), [] | [b'#', ..]);
    let lines = (1..).zip(text.split('\n')).filter(|(_, line)| is_item(line));
    let mut lines = lines.map(|(number, rest)| Line { number, rest });
    let [first, mut second] = [(); 2].map(|()| lines.next().unwrap_or(Line { number: 0, rest: "" }));
    if !first.rest.split_ascii_whitespace().eq(["incl-certificate", "1"]) {
        return expected("`incl-certificate 1`, the only known version", first.rest).map_err(|it| it.at("certificate"));
    } else if text.rsplit('\n').find(is_item).map(str::trim_ascii) != Some("end") {
        return bad("certificate: its last line is not `end`, so it is cut short");
    }
    let Some(claim) = Claim::parse(if second.word() == "claim" { second.rest } else { "" }) else {
        return bad(format!("certificate:{}: expected `claim` and a verdict", second.number));
    };
    let rights = match (claim.question, files.len()) {
        (Question::Universal, count) => 0..count,
        (Question::Included | Question::Disjoint, count @ 1..) => 1..count,
        (Question::Equivalent, count @ 2) | (Question::Empty, count @ 1) => 1..count,
        (_, count) => return bad(format!("certificate: the claim `{claim}` is not one about {count} automata")),
    };
    let automata = files::read(files, shared).map_err(|error| match error {
        Error::BadInput(cause) => Error::BadAutomaton(cause),
        other => other,
    })?;
    let mut reader = Reader { automata, shared, claim, rights, said: Said::default() };
    while let Some(mut line) = lines.next() {
        match reader.read(&mut line).map_err(|error| error.at(format!("certificate:{}", line.number)))? {
            true if lines.next().is_some() => break,
            true => return reader.conclude(line.number).map(|()| claim),
            false => {}
        }
    }
    bad("certificate: there is more after `end`")
}

impl Reader<'_, '_> {
    /// Takes in one line, and tells whether it is `end`.
    fn read(&mut self, line: &mut Line) -> Result<bool> {
        self.shared.meter.store(line.rest.len().saturating_mul(8))?;
        let (keyword, at, said) = (line.word(), line.number, &mut self.said);
        match (keyword, &mut said.draft, &mut said.proof) {
            ("name", ..) => {
                line.next_of(&said.names)?;
                said.names.push(self.shared.letters.name(&line.string()?)?);
                self.shared.letters.order.extend(said.names.last());
            }
            ("formula", ..) => {
                line.next_of(&said.formulas)?;
                let (kind, letters) = (line.word(), &mut self.shared.letters);
                let name = matches!(kind, "name" | "if").then(|| item(&said.names, line.word())).transpose()?;
                let mut operands = Vec::from_iter(name.map(|name| letters.add(Op::Name(name), &[])).transpose()?);
                operands.extend(line.all(|word| item(&said.formulas, word))?);
                let op = match (kind, operands.len()) {
                    ("and", _) | ("name", 1) => Op::And,
                    ("or", _) => Op::Or,
                    ("not", 1) => Op::Not,
                    ("if", 3) => Op::If,
                    _ => return expected("`name`, `not`, `and`, `or` or `if`, with its number of operands", kind),
                };
                said.formulas.push(letters.add(op, &operands)?);
            }
            ("colours", ..) => {
                line.next_of(&said.colours)?;
                let mut colours = line.all(|word| number(word, LACKING.into(), "a colour"))?;
                said.colours.push(self.shared.colour_set(&mut colours)?);
            }
            ("automaton" | "goal" | "link" | "end", ..) => self.open(keyword, line)?,
            ("initial", Some(draft), _) => draft.initial.extend(line.all(|word| number(word, STATES, "a state"))?),
            ("edge", Some(draft), _) => {
                let (source, label) = (number(line.word(), STATES, "a state")?, item(&said.formulas, line.word())?);
                let (target, colours) = (number(line.word(), STATES, "a state")?, item(&said.colours, line.word())?);
                draft.edges.push(Edge { source, target, colours, label });
            }
            (_, _, Some(proof)) => proof.read(keyword, line, &said.formulas, &said.colours, self.shared.meter)?,
            _ if self.claim.holds => return expected("an item that can stand here", keyword),
            ("accepted-by", ..) if self.claim.question == Question::Equivalent => match line.word() {
                name @ ("A" | "B1") => said.accepted_by = usize::from(name == "B1"),
                other => return expected("`A` or `B1`", other),
            },
            ("letter", ..) => {
                line.next_of(&said.letters)?;
                let (mut names, letters) = (line.all(|word| item(&said.names, word))?, &mut self.shared.letters);
                if letters.symbols.is_some_and(|count| !matches!(names[..], [name] if (name as usize) < count)) {
                    return invalid("word", at, "a letter must be exactly one of the symbols of the automata");
                }
                said.letters.push(self.shared.meter.set(&mut letters.valuations, &mut names)?);
            }
            ("prefix" | "cycle", ..) => {
                said.word[usize::from(keyword == "cycle")].extend(line.all(|word| item(&said.letters, word))?);
            }
            ("run-prefix" | "run-cycle", ..) if self.claim.question != Question::Universal => {
                let step = |(state, colours)| Ok((number(state, STATES, "a state")?, item(&said.colours, colours)?));
                let steps = line.all(|word| step(split(word, b'/')?))?;
                said.run[usize::from(keyword == "run-cycle")].extend(steps);
            }
            _ => return expected("an item that can stand here", keyword),
        }
        match line.word() {
            "" => Ok(keyword == "end"),
            more => expected("the end of the line", more),
        }
    }

    /// Finishes the automaton or link that is open, and starts what `keyword` starts.
    fn open(&mut self, keyword: &str, line: &mut Line) -> Result<()> {
        self.automata.extend(self.said.draft.take().map(|draft| draft.finish(self.shared)).transpose()?);
        if let Some(proof) = self.said.proof.take() {
            link::check(&proof, self.said.links, &self.automata, self.shared)?;
            self.said.covered.insert(proof.left);
            self.said.links += 1;
        }
        let is_met = self.said.goals.last().is_none_or(|goal| self.said.covered.contains(&goal.0));
        match keyword {
            "goal" | "end" if !is_met => return invalid("goal", line.number, "no link has covered the last goal"),
            "end" => {}
            _ if !self.claim.holds || self.claim.question == Question::Disjoint => {
                return bad(format!("the claim `{}` takes no `{keyword}`", self.claim));
            }
            "automaton" => {
                let (name, next) = (line.word(), format!("X{}", self.automata.len() - self.rights.end - 1));
                let mut scanner = Scanner::new(line.rest, self.shared.meter)?;
                if name != next {
                    return expected(&format!("the next name, {next}"), name);
                }
                let (condition, (initial, edges)) = (scanner.condition(LACKING)?, Default::default());
                self.said.draft = Some(Draft { initial, edges, condition });
                line.rest = if scanner.token.is_empty() { "" } else { line.rest };
            }
            _ => {
                let left = self.position(line.word())?;
                let members = match line.word() {
                    "in" => line.all(|name| self.position(name))?,
                    other => return expected("`in`", other),
                };
                if keyword == "goal" {
                    self.said.covered = members.into_iter().collect();
                    self.said.goals.push((left, self.said.covered.clone()));
                } else if self.said.goals.is_empty() || !members.iter().all(|it| self.said.covered.contains(it)) {
                    return invalid("order", line.number, "a link needs a goal, and covered automata on its right");
                } else {
                    self.said.proof = Some(Proof { line: line.number, left, members, ..Proof::default() });
                }
            }
        }
        Ok(())
    }

    fn position(&self, name: &str) -> Result<usize> {
        let numbered = |prefix| name.strip_prefix(prefix).and_then(|digits| number(digits, STATES, "").ok());
        let position = match (name, numbered("B"), numbered("X")) {
            ("A", ..) => (self.rights.start == 1).then_some(0),
            ("all", ..) => Some(self.rights.end),
            (_, Some(number @ 1..), _) => self.rights.clone().nth(number as usize - 1),
            (_, _, number) => number.and_then(|number| (self.rights.end + 1..self.automata.len()).nth(number as usize)),
        };
        position.map_or_else(|| expected("an automaton that is given, or written out above", name), Ok)
    }

    /// Checks that the claim follows. Every goal is met by now.
    fn conclude(self, line: usize) -> Result<()> {
        let Reader { shared, claim, automata, rights, said } = self;
        let needed = match (claim.question, claim.holds) {
            (Question::Included | Question::Empty, true) => vec![(0, rights.collect())],
            (Question::Equivalent, true) => vec![(0, [1].into()), (1, [0].into())],
            (Question::Universal, true) => vec![(rights.end, rights.collect())],
            (Question::Disjoint, true) => {
                for right in rights {
                    if product::meet(&automata[0], &automata[right], shared)? {
                        return invalid("claim", line, format!("A and B{right} share a word"));
                    }
                }
                return Ok(());
            }
            (question, false) => {
                let (word, run) = (Lasso(said.word), Lasso(said.run));
                if word.0[1].is_empty() || (run.0[1].is_empty() && question != Question::Universal) {
                    return invalid("word", line, "the word and the run each need a cycle");
                } else if question != Question::Universal {
                    product::check_run(&automata[said.accepted_by], &run, &word, line, shared)?;
                }
                let mut is_accepted = false;
                for other in if said.accepted_by == 1 { 0..1 } else { rights } {
                    is_accepted = is_accepted || product::accepts(&automata[other], &word, shared)?;
                }
                return match (is_accepted, question == Question::Disjoint) {
                    (true, false) => invalid("claim", line, "an automaton that must reject the word accepts it"),
                    (false, true) => invalid("claim", line, "no B accepts the word"),
                    _ => Ok(()),
                };
            }
        };
        match needed.iter().all(|goal| said.goals.contains(goal)) {
            true => Ok(()),
            false => invalid("claim", line, format!("a goal that `{claim}` needs for these automata is missing")),
        }
    }
}
