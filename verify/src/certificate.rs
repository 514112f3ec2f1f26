//! Reads a certificate line by line, checks each link at its end, and then decides whether the claim follows.

use crate::automaton::{Automaton, Edge, Kind};
use crate::claim::{Claim, Question, Verified};
use crate::error::{Error, Result, bad, expected, invalid};
use crate::files::{self, File, Operands};
use crate::formula::{Formula, LACKING, Op};
use crate::goal::{Goal, Sides};
use crate::nested::Summaries;
use crate::product::{intersection, meet};
use crate::reading::{self, Reading};
use crate::scanner::{Scanner, unquote};
use crate::{labels::Labels, lasso::Lasso, link, meter::Meter, proof::Proof, table::set};

/// What the lines so far have said.
#[derive(Default)]
struct Reader<'a> {
    version: usize,
    labels: Labels<'a>,
    operands: Operands,
    /// The positions of the Bs and of the assumptions, and the number of automata X0, X1, ….
    rights: Vec<usize>,
    assumptions: Vec<usize>,
    between: usize,
    names: Vec<usize>,
    formulas: Vec<Formula>,
    colours: Vec<usize>,
    /// At most one of these two is open.
    draft: Option<Automaton>,
    proof: Option<Proof>,
    /// The goals that are met, and the last one.
    met: Vec<Sides>,
    goal: Option<Goal>,
    summaries: Summaries,
    accepted_by: usize,
    letters: Vec<usize>,
    lasso: Lasso,
}

pub fn check(text: &str, files: &[(&str, &[u8])], reading: &Reading, meter: Meter) -> Result<Verified> {
    let is_item = |line: &&str| !matches!(line.trim_ascii_start().as_bytes(), [] | [b'#', ..]);
    let mut lines = (1..).zip(text.split('\n')).filter(|(_, line)| is_item(line)).peekable();
    let [(_, first), (at, second)] = [(); 2].map(|()| lines.next().unwrap_or_default());
    let is_version = |number: &usize| first.split_ascii_whitespace().eq(["incl-certificate", &number.to_string()]);
    let Some(version) = (1..=2).find(is_version) else {
        return expected("`incl-certificate 1` or `2`, the only known versions", first)
            .map_err(|it| it.at("certificate"));
    };
    if text.rsplit('\n').find(is_item).map(str::trim_ascii) != Some("end") {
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
    if version == 1 && !reading.assume.is_empty() {
        return bad("certificate: assumptions need a certificate of version 2");
    }
    let roles = (0..rights.start).map(|_| "A".into()).chain((1..=rights.len()).map(|number| format!("B{number}")));
    let roles = roles.chain((1..).map(|number| format!("F{number}"))).zip(files.iter().chain(&reading.assume));
    let mut files = Vec::from_iter(roles.map(|(role, &(name, bytes))| File { role, name, bytes, conversion: None }));
    while let Some((line, text)) = lines.next_if(|(_, text)| version > 1 && text.starts_with("conversion ")) {
        let words = Scanner::new(text, meter)?.all(Scanner::take)?;
        match (files.iter_mut().find(|file| words.get(1) == Some(&&*file.role)), &words[..]) {
            (Some(file), [_, _, quoted]) => file.conversion = unquote(quoted),
            _ => return bad(format!("certificate:{line}: expected an operand that is given, and a string")),
        }
    }
    let (assumptions, rights) = ((rights.end..files.len()).collect(), rights.collect());
    let mut reader = Reader { version, rights, assumptions, ..Reader::default() };
    reader.labels.meter = meter;
    let count = if version > 1 { text.lines().count() } else { 0 };
    reader.operands = files::read(&files, reading, version, count, &mut reader.labels)
        .map_err(|error| if let Error::BadInput(cause) = error { Error::BadAutomaton(cause) } else { error })?;
    // Against a never claim, `incl` lets a system stutter on either side of `disjoint`.
    if reading.stutter && claim.question == Question::Disjoint && files[0].conversion.is_some() {
        let mut rights = reader.rights.iter().map(|&right| &reader.operands.automata[right]);
        if rights.any(|b| !matches!(b.kind, Kind::Formula(_)) && b.condition.only() == Some(Op::And)) {
            return bad("a system whose runs stutter must be the first operand");
        }
    }
    loop {
        let (line, text) = lines.next().unwrap_or_default();
        match reader.read(claim, line, text).map_err(|error| error.at(format!("certificate:{line}")))? {
            "end" if lines.peek().is_some() => return bad("certificate: there is more after `end`"),
            "end" => break reader.conclude(claim, line)?,
            _ => {}
        }
    }
    Ok(Verified { claim, formulas: reader.operands.formulas, trusted: reader.operands.trusted })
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
            ("temporal", ..) if self.version > 1 => {
                let operator = rest.next(self.formulas.len())?.take()?;
                let operator =
                    [("implies", "->"), ("iff", "<->")].iter().find(|it| it.0 == operator).map_or(operator, |it| it.1);
                self.formulas.push(labels.apply(operator, &rest.all(|rest| rest.item(&self.formulas))?)?);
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
            ("automaton" | "goal" | "link" | "end", ..) => {
                self.close().and_then(|()| self.open(claim, line, keyword, rest))?
            }
            ("hide", ..) if self.version > 1 => self.close().and_then(|()| self.open(claim, line, keyword, rest))?,
            ("never" | "tableau" | "product" | "disjoint" | "flatten", ..) if self.version > 1 => {
                self.close()?;
                let Some(mut goal) = self.goal.take() else { return invalid("order", line, "this line needs a goal") };
                self.derive(&mut goal, line, keyword, rest)?;
                self.goal = Some(goal);
            }
            ("relation" | "summary" | "stretch" | "matched", ..) if self.version > 1 => {
                self.summaries.read(keyword, rest)?
            }
            ("initial", Some(draft), _) => draft.initial.extend(rest.all(state)?),
            ("edge", Some(draft), _) => {
                let (source, label, target) = (state(rest)?, rest.item(&self.formulas)?, state(rest)?);
                draft.edges.push(Edge { source, target, colours: rest.item(&self.colours)?, label });
            }
            (_, _, Some(proof)) => proof.read(line, keyword, rest, [&self.formulas, &self.colours])?,
            _ if claim.holds => return expected("an item that can stand here", keyword),
            ("accepted-by", ..) if self.version == 1 && claim.question == Question::Equivalent => match rest.take()? {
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
            ("run-prefix" | "run-cycle", ..) if self.version == 1 && claim.question != Question::Universal => {
                let steps = rest.all(|rest| Ok((state(rest)?, rest.expect("/")?.item(&self.colours)?)))?;
                self.lasso.run[usize::from(keyword == "run-cycle")].extend(steps);
            }
            _ => return expected("an item that can stand here", keyword),
        }
        if rest.token.is_empty() { Ok(keyword) } else { expected("the end of the line", rest.token) }
    }

    /// Finishes the automaton or link that is open.
    fn close(&mut self) -> Result<()> {
        if let Some(draft) = self.draft.take() {
            let finished = draft.finish(&mut self.labels.gates);
            self.add_between(finished);
        }
        if let Some((proof, goal)) = self.proof.take().zip(self.goal.as_mut()) {
            link::check(&proof, &self.operands.automata, &mut self.labels)?;
            goal.covered.insert(proof.left);
        }
        Ok(())
    }

    fn add_between(&mut self, automaton: Automaton) -> usize {
        self.between += 1;
        self.operands.add(format!("X{}", self.between - 1), automaton)
    }

    fn position(&self, rest: &mut Scanner) -> Result<usize> {
        let name = rest.take()?;
        let position = self.operands.positions.get(name);
        position.map_or_else(|| expected("an automaton that is given, or written out above", name), |&it| Ok(it))
    }

    /// Starts what `keyword` starts.
    fn open(&mut self, claim: Claim, line: usize, keyword: &str, rest: &mut Scanner) -> Result<()> {
        if matches!(keyword, "goal" | "hide" | "end") {
            if self.goal.as_ref().is_some_and(|goal| !goal.is_met()) {
                return invalid("goal", line, "no link has covered the last goal");
            }
            self.met.extend(self.goal.take().map(|goal| goal.sides));
        }
        match keyword {
            "end" => {}
            _ if self.version == 1 && (!claim.holds || claim.question == Question::Disjoint) => {
                return bad(format!("the claim `{claim}` takes no `{keyword}`"));
            }
            "automaton" => {
                rest.expect(&format!("X{}", self.between))?;
                self.draft = Some(Automaton { condition: rest.condition(LACKING)?, ..Automaton::default() });
            }
            "hide" => {
                let (role, [formula, twin]) = (rest.token.to_owned(), [self.position(rest)?, self.position(rest)?]);
                let is_shown = |x: usize, y: usize| self.met.contains(&[[x].into(), [y].into()]);
                let Operands { automata, unhidden, hidden, .. } = &mut self.operands;
                let is_twin =
                    matches!(automata[twin].kind, Kind::Plain) && is_shown(formula, twin) && is_shown(twin, formula);
                if !is_twin || !unhidden.contains(&formula) {
                    return invalid(
                        "order",
                        line,
                        "it needs a formula with hidden names, and an automaton shown equivalent",
                    );
                }
                let mut projected = automata[twin].clone();
                reading::hide(&mut projected, hidden, &mut self.labels)?;
                unhidden.retain(|&it| it != formula);
                let position = self.operands.add(role, projected);
                self.rights.iter_mut().filter(|it| **it == formula).for_each(|it| *it = position);
            }
            _ => {
                let mut lefts = vec![self.position(rest)?];
                while self.version > 1 && keyword == "goal" && rest.token != "in" {
                    lefts.push(self.position(rest)?);
                }
                let members = rest.expect("in")?.all(|rest| self.position(rest))?;
                if keyword == "goal" {
                    let (sides, all) = ([lefts, members].map(FromIterator::from_iter), self.operands.positions["all"]);
                    self.goal = Some(Goal::new(sides, all, &self.operands.automata, &mut self.labels.gates));
                } else if self.goal.as_ref().is_none_or(|goal| !members.iter().all(|it| goal.covered.contains(it))) {
                    return invalid("order", line, "a link needs a goal, and covered automata on its right");
                } else {
                    self.proof = Some(Proof { line, left: lefts[0], members, ..Proof::default() });
                }
            }
        }
        Ok(())
    }

    /// Applies one of the rules of version 2 to `goal`.
    fn derive(&mut self, goal: &mut Goal, line: usize, keyword: &str, rest: &mut Scanner) -> Result<()> {
        let state = |rest: &mut Scanner| rest.number(None, "a state");
        match keyword {
            "never" => {
                goal.laws.never(rest.item(&self.formulas)?, rest.item(&self.formulas)?, line, &mut self.labels)?
            }
            "tableau" => {
                let (position, mut awaited) = (self.position(rest)?, Vec::new());
                while !rest.skip("/")? {
                    awaited.push(rest.item(&self.formulas)?);
                }
                let lists = [&goal.formulas[..], &awaited, &rest.all(|rest| rest.item(&self.formulas))?];
                goal.laws.tableau(&self.operands.automata[position], lists, line, &mut self.labels)?;
                goal.holding.insert(position);
            }
            "product" | "disjoint" => {
                let both = [self.position(rest)?, self.position(rest)?];
                if !both.iter().all(|position| goal.holding.contains(position)) {
                    return invalid("order", line, "both automata must be known to hold");
                }
                let both = both.map(|position| &self.operands.automata[position]);
                if keyword == "product" {
                    let offset = rest.number(Some(LACKING), "a colour")?;
                    let pairs = rest.all(|rest| Ok((state(rest)?, state(rest.expect("/")?)?)))?;
                    let product = intersection(both, pairs.into_iter().collect(), offset, &mut self.labels)?;
                    goal.holding.insert(self.add_between(product));
                } else if meet(both, &mut self.labels, &Labels::meet)? {
                    return invalid("disjoint", line, "the two automata share a word");
                } else {
                    goal.has_clash = true;
                }
            }
            _ => {
                let nested = |&position: &usize| match &self.operands.automata[position].kind {
                    Kind::Nested(nested) => Ok(&**nested),
                    _ => bad("only a goal about nested words can be flattened"),
                };
                let [lefts, members] =
                    goal.sides.each_ref().map(|side| side.iter().map(nested).collect::<Result<Vec<_>>>());
                let flat = std::mem::take(&mut self.summaries).flatten(lefts?[0], &members?, line, &mut self.labels)?;
                // From here on the word is the flat one, of which nothing else is known.
                let positions = Vec::from_iter(flat.into_iter().map(|automaton| self.add_between(automaton)));
                (goal.holding, goal.covered) = ([positions[0]].into(), positions[1..].iter().copied().collect());
            }
        }
        Ok(())
    }

    /// Checks that the claim follows. Every goal is met by now.
    fn conclude(&mut self, claim: Claim, line: usize) -> Result<()> {
        let Reader { labels, operands: Operands { automata, positions, unhidden, .. }, rights, lasso, .. } = self;
        // The ways to refute the question.
        let case = |accepting: &[usize], rejecting: &[usize]| -> Sides {
            [accepting.iter().chain(&self.assumptions).copied().collect(), rejecting.iter().copied().collect()]
        };
        let cases = match claim.question {
            Question::Included | Question::Empty => vec![case(&[0], rights)],
            Question::Equivalent => vec![case(&[0], rights), case(rights, &[0])],
            Question::Universal => vec![case(&[positions["all"]], rights)],
            Question::Disjoint => rights.iter().map(|&b| case(&[0, b], &[])).collect(),
        };
        match (claim.question, claim.holds, self.version) {
            _ if !unhidden.is_empty() => invalid("claim", line, "a formula with hidden names has no line `hide`"),
            (Question::Disjoint, true, 1) => {
                let meeting = first(rights, |&b| meet([&automata[0], &automata[b]], labels, &Labels::meet))?;
                meeting.map_or(Ok(()), |b| invalid("claim", line, format!("A and B{b} share a word")))
            }
            (_, true, _) if cases.iter().all(|case| self.met.contains(case)) => Ok(()),
            (_, true, _) => {
                invalid("claim", line, format!("a goal that `{claim}` needs for these automata is missing"))
            }
            (question, false, 1) => {
                if lasso.word[1].is_empty() || (lasso.run[1].is_empty() && question != Question::Universal) {
                    return invalid("word", line, "the word and the run each need a cycle");
                }
                let runner = if question == Question::Universal { positions["all"] } else { self.accepted_by };
                if question != Question::Universal {
                    lasso.check_run(&automata[runner], line, labels)?;
                } else if !lasso.is_accepted_by(&automata[runner], labels)? {
                    return invalid("word", line, "it is not a word of the question");
                }
                let others = if self.accepted_by == 1 { &[0] } else { &rights[..] };
                match (first(others, |&other| lasso.is_accepted_by(&automata[other], labels))?, question) {
                    (None, Question::Disjoint) => invalid("claim", line, "no B accepts the word"),
                    (None, _) | (_, Question::Disjoint) => Ok(()),
                    _ => invalid("claim", line, "an automaton that must reject the word accepts it"),
                }
            }
            _ if lasso.word[1].is_empty() => invalid("word", line, "the word needs a cycle"),
            _ => match first(&cases, |case| lasso.has_sides(case, automata, line, labels))? {
                Some(_) => Ok(()),
                None => invalid("claim", line, "the word does not refute the question"),
            },
        }
    }
}

/// The first of the `items` that passes `test`.
fn first<T>(items: &[T], mut test: impl FnMut(&T) -> Result<bool>) -> Result<Option<&T>> {
    items.iter().find_map(|item| test(item).map(|passes| passes.then_some(item)).transpose()).transpose()
}
