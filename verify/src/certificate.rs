//! Reads a certificate line by line, checks each link at its end, and then decides whether the claim follows.

use std::{collections::BTreeSet, ops::Range};

use crate::automaton::{Automaton, Edge};
use crate::claim::{Claim, Question};
use crate::error::{Error, Result, bad, expected, invalid};
use crate::formula::{Formula, LACKING, Op};
use crate::{files, labels::Labels, lasso::Lasso, link, meter::Meter, product::meet, proof::Proof};
use crate::{scanner::Scanner, table::set};

/// What the lines so far have said.
#[derive(Default)]
struct Reader<'a> {
    labels: Labels<'a>,
    /// Automata go by their position here: the user's, then `all`, then X0, X1, ….
    automata: Vec<Automaton>,
    /// The positions of the Bs, which end at that of `all`.
    rights: Range<usize>,
    names: Vec<usize>,
    formulas: Vec<Formula>,
    colours: Vec<usize>,
    /// At most one of these two is open.
    draft: Option<Automaton>,
    proof: Option<Proof>,
    /// Each with its left automaton and its right ones. All but the last are met.
    goals: Vec<(usize, BTreeSet<usize>)>,
    /// The automata that are known to be included in the union on the right of the last goal.
    covered: BTreeSet<usize>,
    accepted_by: usize,
    letters: Vec<usize>,
    lasso: Lasso,
}

pub fn check(text: &str, files: &[(&str, &[u8])], meter: Meter) -> Result<Claim> {
    let is_item = |line: &&str| !matches!(line.trim_ascii_start().as_bytes(), [] | [b'#', ..]);
    let mut lines = (1..).zip(text.split('\n')).filter(|(_, line)| is_item(line)).peekable();
    let [(_, first), (at, second)] = [(); 2].map(|()| lines.next().unwrap_or_default());
    if !first.split_ascii_whitespace().eq(["incl-certificate", "1"]) {
        return expected("`incl-certificate 1`, the only known version", first).map_err(|it| it.at("certificate"));
    } else if text.rsplit('\n').find(is_item).map(str::trim_ascii) != Some("end") {
        return bad("certificate: its last line is not `end`, so it is cut short");
    }
    let Some(claim) = Claim::parse(second) else {
        return bad(format!("certificate:{at}: expected `claim` and a verdict"));
    };
    let rights = match (claim.question, files.len()) {
        (Question::Universal, count) => 0..count,
        (Question::Included | Question::Disjoint, count @ 1..) => 1..count,
        (Question::Equivalent, count @ 2) | (Question::Empty, count @ 1) => 1..count,
        (_, count) => return bad(format!("certificate: the claim `{claim}` is not one about {count} automata")),
    };
    let mut reader = Reader { rights, ..Reader::default() };
    reader.labels.meter = meter;
    reader.automata = files::read(files, &mut reader.labels)
        .map_err(|error| if let Error::BadInput(cause) = error { Error::BadAutomaton(cause) } else { error })?;
    loop {
        let (line, text) = lines.next().unwrap_or_default();
        match reader.read(claim, line, text).map_err(|error| error.at(format!("certificate:{line}")))? {
            "end" if lines.peek().is_some() => return bad("certificate: there is more after `end`"),
            "end" => return reader.conclude(claim, line).map(|()| claim),
            _ => {}
        }
    }
}

impl<'a> Reader<'a> {
    /// Takes in one line, and gives its first word.
    fn read(&mut self, claim: Claim, line: usize, text: &'a str) -> Result<&'a str> {
        let (rest, labels) = (&mut Scanner::new(text, self.labels.meter)?, &mut self.labels);
        let (keyword, state) = (rest.take()?, |rest: &mut Scanner| rest.number(None, "a state"));
        match (keyword, &mut self.draft, &mut self.proof) {
            ("name", ..) => {
                let quoted = rest.next(self.names.len())?.take()?;
                self.names.push(labels.name(&unquote(quoted).map_or_else(|| expected("a string", quoted), Ok)?)?);
                labels.order.extend(self.names.last());
            }
            ("formula", ..) => {
                let kind = rest.next(self.formulas.len())?.take()?;
                let name = matches!(kind, "name" | "if").then(|| rest.item(&self.names)).transpose()?;
                let mut operands = Vec::from_iter(name.map(|name| labels.gates.add(Op::Name(name), &[])));
                operands.extend(rest.all(|rest| rest.item(&self.formulas))?);
                let op = match (kind, operands.len()) {
                    ("and", _) | ("name", 1) => Op::And,
                    ("or", _) => Op::Or,
                    ("not", 1) => Op::Not,
                    ("if", 3) => Op::If,
                    _ => return expected("`name`, `not`, `and`, `or` or `if`, with its number of operands", kind),
                };
                self.formulas.push(labels.gates.add(op, &operands));
            }
            ("colours", ..) => {
                rest.next(self.colours.len())?;
                self.colours.push(set(&mut labels.colours, rest.all(|rest| rest.number(Some(LACKING), "a colour"))?));
            }
            ("automaton" | "goal" | "link" | "end", ..) => self.open(claim, line, keyword, rest)?,
            ("initial", Some(draft), _) => draft.initial.extend(rest.all(state)?),
            ("edge", Some(draft), _) => {
                let (source, label, target) = (state(rest)?, rest.item(&self.formulas)?, state(rest)?);
                draft.edges.push(Edge { source, target, colours: rest.item(&self.colours)?, label });
            }
            (_, _, Some(proof)) => proof.read(line, keyword, rest, [&self.formulas, &self.colours])?,
            _ if claim.holds => return expected("an item that can stand here", keyword),
            ("accepted-by", ..) if claim.question == Question::Equivalent => match rest.take()? {
                name @ ("A" | "B1") => self.accepted_by = usize::from(name == "B1"),
                other => return expected("`A` or `B1`", other),
            },
            ("letter", ..) => {
                let names = rest.next(self.letters.len())?.all(|rest| rest.item(&self.names))?;
                if labels.symbols.is_some_and(|count| !matches!(names[..], [name] if name < count)) {
                    return invalid("word", line, "a letter must be exactly one of the symbols of the automata");
                }
                self.letters.push(set(&mut labels.valuations, names));
            }
            ("prefix" | "cycle", ..) => {
                self.lasso.word[usize::from(keyword == "cycle")].extend(rest.all(|rest| rest.item(&self.letters))?);
            }
            ("run-prefix" | "run-cycle", ..) if claim.question != Question::Universal => {
                let steps = rest.all(|rest| Ok((state(rest)?, rest.expect("/")?.item(&self.colours)?)))?;
                self.lasso.run[usize::from(keyword == "run-cycle")].extend(steps);
            }
            _ => return expected("an item that can stand here", keyword),
        }
        if rest.token.is_empty() { Ok(keyword) } else { expected("the end of the line", rest.token) }
    }

    /// Finishes the automaton or link that is open, and starts what `keyword` starts.
    fn open(&mut self, claim: Claim, line: usize, keyword: &str, rest: &mut Scanner) -> Result<()> {
        self.automata.extend(self.draft.take().map(|draft| draft.finish(&mut self.labels.gates)));
        if let Some(proof) = self.proof.take() {
            link::check(&proof, &self.automata, &mut self.labels)?;
            self.covered.insert(proof.left);
        }
        let is_met = self.goals.last().is_none_or(|goal| self.covered.contains(&goal.0));
        match keyword {
            "goal" | "end" if !is_met => return invalid("goal", line, "no link has covered the last goal"),
            "end" => {}
            _ if !claim.holds || claim.question == Question::Disjoint => {
                return bad(format!("the claim `{claim}` takes no `{keyword}`"));
            }
            "automaton" => {
                rest.expect(&format!("X{}", self.automata.len() - self.rights.end - 1))?;
                self.draft = Some(Automaton { condition: rest.condition(LACKING)?, ..Automaton::default() });
            }
            _ => {
                let left = self.position(rest.take()?)?;
                let members = rest.expect("in")?.all(|rest| self.position(rest.take()?))?;
                if keyword == "goal" {
                    self.covered = members.into_iter().collect();
                    self.goals.push((left, self.covered.clone()));
                } else if self.goals.is_empty() || !members.iter().all(|member| self.covered.contains(member)) {
                    return invalid("order", line, "a link needs a goal, and covered automata on its right");
                } else {
                    self.proof = Some(Proof { line, left, members, ..Proof::default() });
                }
            }
        }
        Ok(())
    }

    fn position(&self, name: &str) -> Result<usize> {
        let numbered = |prefix| name.strip_prefix(prefix).and_then(|digits: &str| digits.parse::<usize>().ok());
        let position = match (name, numbered("B"), numbered("X")) {
            ("A", ..) => (self.rights.start == 1).then_some(0),
            ("all", ..) => Some(self.rights.end),
            (_, Some(number @ 1..), _) => self.rights.clone().nth(number - 1),
            (_, _, number) => number.and_then(|number| (self.rights.end + 1..self.automata.len()).nth(number)),
        };
        position.map_or_else(|| expected("an automaton that is given, or written out above", name), Ok)
    }

    /// Checks that the claim follows. Every goal is met by now.
    fn conclude(self, claim: Claim, line: usize) -> Result<()> {
        let Reader { mut labels, automata, rights, lasso, accepted_by, goals, .. } = self;
        let needed = match (claim.question, claim.holds) {
            (Question::Included | Question::Empty, true) => vec![(0, rights.collect())],
            (Question::Equivalent, true) => vec![(0, [1].into()), (1, [0].into())],
            (Question::Universal, true) => vec![(rights.end, rights.collect())],
            (Question::Disjoint, true) => {
                let meeting = first(rights, |b| meet([&automata[0], &automata[b]], &mut labels, &Labels::meet))?;
                return meeting.map_or(Ok(()), |b| invalid("claim", line, format!("A and B{b} share a word")));
            }
            (question, false) => {
                if lasso.word[1].is_empty() || (lasso.run[1].is_empty() && question != Question::Universal) {
                    return invalid("word", line, "the word and the run each need a cycle");
                } else if question != Question::Universal {
                    lasso.check_run(&automata[accepted_by], line, &mut labels)?;
                }
                let others = if accepted_by == 1 { 0..1 } else { rights };
                return match (first(others, |other| lasso.is_accepted_by(&automata[other], &mut labels))?, question) {
                    (None, Question::Disjoint) => invalid("claim", line, "no B accepts the word"),
                    (None, _) | (_, Question::Disjoint) => Ok(()),
                    _ => invalid("claim", line, "an automaton that must reject the word accepts it"),
                };
            }
        };
        let cause = format!("a goal that `{claim}` needs for these automata is missing");
        if needed.iter().all(|goal| goals.contains(goal)) { Ok(()) } else { invalid("claim", line, cause) }
    }
}

/// The first of the `positions` that passes `test`.
fn first(positions: Range<usize>, mut test: impl FnMut(usize) -> Result<bool>) -> Result<Option<usize>> {
    positions.into_iter().find_map(|at| test(at).map(|passes| passes.then_some(at)).transpose()).transpose()
}

/// The text of a token that is a string of a certificate.
fn unquote(quoted: &str) -> Option<String> {
    let (mut chars, mut text) = (quoted.strip_prefix('"')?.chars(), String::new());
    loop {
        text.push(match chars.next()? {
            '"' => return Some(text),
            '\\' if chars.as_str().starts_with(['"', '\\']) => chars.next()?,
            '\\' => {
                let (hex, rest) = chars.as_str().strip_prefix("u{")?.split_once('}')?;
                chars = rest.chars();
                char::from_u32(u32::from_str_radix(hex, 16).ok().filter(|_| !hex.starts_with('+'))?)?
            }
            other => other,
        });
    }
}
