//! The one parser of formulas, letters and guards. It keeps waiting operators on a stack, so no depth makes it recurse.

use std::borrow::Cow;
use std::ops::Range;

use super::atom::{self, Atom, Kind};
use super::grammar::{Grammar, Reach, Words, is_disputed};
use super::scanner::{Bounds, Infix, Scanner, is_operator_letter};
use crate::automaton::{Binary, Dialect, Part, PartId, Unary};
use crate::base::budget::Meter;
use crate::format::fault::{Fault, shortened};
use crate::format::limits;

/// One occurrence of a proposition.
#[derive(Debug)]
pub struct Word<'a> {
    /// Without quotes and escapes.
    pub text: Cow<'a, str>,
    pub offset: usize,
    pub kind: Kind,
    /// Whether it follows the letter of a binary operator without a space, as in `a Ub`.
    pub is_glued: bool,
    /// Whether a unary temporal operator is written apart before it, as in `F a`, `G !a` and `<>a`.
    pub is_apart: bool,
}

/// The operators of a formula, each after its operands. The last is the whole.
#[derive(Debug, Default)]
pub struct Tree {
    pub parts: Vec<Part>,
    pub spans: Vec<Range<usize>>,
}

impl Tree {
    pub fn push(&mut self, part: Part, span: &Range<usize>) -> Result<PartId, Fault> {
        if self.parts.len() == limits::FORMULA_PARTS {
            let cause = format!("the formula has more operators and operands than the limit of {}", self.parts.len());
            return Err(Fault::at(span.start, cause));
        }
        self.parts.push(part);
        self.spans.push(span.clone());
        Ok(PartId::new(self.parts.len() - 1))
    }
}

/// A formula whose words are not yet tied to names. `Part::Proposition` holds a place in `words`.
#[derive(Debug, Default)]
pub struct Parsed<'a> {
    pub words: Vec<Word<'a>>,
    pub tree: Tree,
}

/// Reads the longest formula that starts at the scanner.
pub fn parse<'a>(scanner: &mut Scanner<'a>, meter: &mut Meter) -> Result<Parsed<'a>, Fault> {
    let (parsed, waiting, operands, groups) = Default::default();
    let mut parser = Parser { scanner, meter, parsed, waiting, operands, groups };
    loop {
        parser.read_operand().or_else(|fault| parser.take_opaque_group(fault))?;
        if !parser.read_operator()? {
            return Ok(parser.parsed);
        }
    }
}

/// Reads all of `text`, which messages call a `noun`.
pub fn parse_all<'a>(
    text: &'a str,
    grammar: &'static Grammar,
    noun: &'static str,
    meter: &mut Meter,
) -> Result<Parsed<'a>, Fault> {
    let scanner = &mut Scanner::new(text, grammar, noun);
    let parsed = parse(scanner, meter)?;
    let wanted = || format!("a binary operator or the end of the {noun} (a name with other signs needs double quotes)");
    if scanner.rest().is_empty() { Ok(parsed) } else { Err(scanner.expected_after_formula(&wanted())) }
}

/// What waits for its last operand.
#[derive(Clone, Copy)]
enum Waiting {
    Open,
    /// With its offset.
    Prefix(Unary, Bounds, usize),
    Infix(Infix),
}

struct Subformula {
    part: PartId,
    /// This includes any parentheses around it.
    span: Range<usize>,
    /// Its binary operator and the end of the first operand of that, unless it has parentheses.
    row: Option<(Binary, usize)>,
}

struct Parser<'a, 'p, 'm> {
    scanner: &'p mut Scanner<'a>,
    meter: &'p mut Meter<'m>,
    parsed: Parsed<'a>,
    waiting: Vec<Waiting>,
    operands: Vec<Subformula>,
    /// The offsets of the parentheses that are open.
    groups: Vec<usize>,
}

impl<'a> Parser<'a, '_, '_> {
    /// Reads unary operators and opening parentheses, and the proposition or constant after them.
    fn read_operand(&mut self) -> Result<(), Fault> {
        // What precedes a `+` or `*` has been searched for a comparison already. To search again would take quadratic time.
        let mut may_compute = !self.scanner.text[..self.scanner.at].ends_with(['+', '*']) || self.waiting.is_empty();
        loop {
            self.meter.tick(40)?;
            let start = self.scanner.skip(self.scanner.at);
            if let Some((operator, bounds)) = self.scanner.prefix()? {
                self.waiting.push(Waiting::Prefix(operator, bounds, start));
            } else if let Some(name) = self.scanner.quoted()? {
                return self.push_word(name.into(), start, Kind::Quoted);
            } else if let Some(atom) = atom::find(self.scanner, may_compute) {
                return self.push_atom(&atom);
            } else if self.groups.len() == limits::NESTING {
                return Err(Fault::at(start, limits::too_deep()));
            } else if self.scanner.take(&["("]) {
                self.waiting.push(Waiting::Open);
                self.groups.push(start);
            } else {
                return Err(self.missing_operand());
            }
            may_compute = true;
        }
    }

    fn missing_operand(&mut self) -> Fault {
        let beyond = match self.scanner.rest() {
            _ if self.scanner.grammar.words == Words::Whole => None,
            rest if rest.starts_with('{') => Some("a regular expression of PSL"),
            rest => {
                ["\\forall", "\\exists", "∀", "∃"].iter().any(|sign| rest.starts_with(sign)).then_some("a quantifier")
            }
        };
        let Some(what) = beyond else {
            let last = self.scanner.text[..self.scanner.at].trim_end().chars().next_back();
            let hint = last
                .filter(|&last| is_operator_letter(last))
                .map(|letter| format!(" after the operator `{letter}` (as a name it needs double quotes)"));
            let wanted = format!("a proposition, a constant, a unary operator or `(`{}", hint.unwrap_or_default());
            return self.scanner.expected(&wanted);
        };
        Fault::at(self.scanner.at, format!("this is {what}, and only LTL is read; translate it with Spot's `ltl2tgba`"))
    }

    fn push_atom(&mut self, atom: &Atom) -> Result<(), Fault> {
        let start = atom.sign.map_or(Ok(self.scanner.at), |sign| self.start_of_expression(sign, atom.end))?;
        let (text, grammar) = (&self.scanner.text[start..atom.end], self.scanner.grammar);
        self.scanner.at = atom.end;
        self.meter.tick(text.len())?;
        let constant = match text {
            "0" | "1" => Some(text == "1"),
            _ => grammar.constant(text).filter(|_| grammar.words != Words::Resolved),
        };
        let Some(value) = constant else { return self.push_word(text.into(), start, atom.kind) };
        let part = self.parsed.tree.push(Part::Constant(value), &(start..atom.end))?;
        self.operands.push(Subformula { part, span: start..atom.end, row: None });
        Ok(())
    }

    /// Where the expression at the scanner starts, given that a `!` before it may belong to its first term.
    fn start_of_expression(&mut self, sign: &str, end: usize) -> Result<usize, Fault> {
        let (grammar, mut start) = (self.scanner.grammar, self.scanner.at);
        let text = shortened(&self.scanner.text[start..end]);
        while let Some(&Waiting::Prefix(operator, _, offset)) = self.waiting.last() {
            match (operator, if operator == Unary::Not { grammar.reach_of_not } else { grammar.reach_of_temporal }) {
                (Unary::Not, Reach::FirstTerm) => start = offset,
                (_, Reach::FirstTerm) => {
                    let cause =
                        format!("Spin applies this operator to the first term alone; write `({text})` after it");
                    return Err(Fault::at(offset, cause));
                }
                // Spin has no `=`, and wherever SMV can read `!a = b`, the two readings agree.
                (_, Reach::Disputed) if sign != "=" && grammar.comparisons.contains(&sign) => {
                    let prefixes = self.prefixes_that_parse(|other| other.reach_of_not == Reach::FirstTerm);
                    let other = prefixes.map_or_else(
                        || "put the `!` and its term in parentheses".to_owned(),
                        |prefixes| format!("use the prefix {prefixes}"),
                    );
                    let cause = format!(
                        "this `!` has two readings: write `!({text})` to negate the comparison, or {other} to negate only its first \
                         term"
                    );
                    return Err(Fault::ambiguous(offset, cause));
                }
                _ => break,
            }
            self.waiting.pop();
        }
        Ok(start)
    }

    /// Pushes the proposition that lies between `offset` and the scanner, with its suffix.
    fn push_word(&mut self, text: Cow<'a, str>, offset: usize, kind: Kind) -> Result<(), Fault> {
        let (scanner, Parsed { words, tree }) = (&mut *self.scanner, &mut self.parsed);
        let is_glued = matches!(self.waiting.last(), Some(Waiting::Infix(_)))
            && scanner.text[..offset].ends_with(|c: char| c.is_ascii_uppercase());
        let is_apart = match self.waiting.iter().rfind(|waiting| !matches!(waiting, Waiting::Prefix(Unary::Not, ..))) {
            Some(&Waiting::Prefix(_, _, start)) => {
                let before = &scanner.text[start..offset];
                !before.starts_with(is_operator_letter) || before.contains(char::is_whitespace)
            }
            _ => false,
        };
        let mut span = offset..scanner.at;
        let mut part = tree.push(Part::Proposition(words.len() as u32), &span)?;
        words.push(Word { text, offset, kind, is_glued, is_apart });
        if scanner.grammar.has_suffixes && scanner.take(&["=0", "\u{304}", "\u{305}"]) {
            span.end = scanner.at;
            part = tree.push(Part::Unary(Unary::Not, part), &span)?;
        } else if scanner.grammar.has_suffixes && scanner.take(&["=1"]) {
            span.end = scanner.at;
        }
        self.operands.push(Subformula { part, span, row: None });
        Ok(())
    }

    /// Reads closing parentheses and a binary operator, and tells whether there was one. If not, the formula is complete.
    fn read_operator(&mut self) -> Result<bool, Fault> {
        loop {
            let end = self.scanner.at;
            if let Some(infix) = self.scanner.infix()? {
                self.apply(infix.level + usize::from(self.scanner.grammar.levels[infix.level].groups_right))?;
                self.waiting.push(Waiting::Infix(infix));
                return Ok(true);
            }
            self.apply(0)?;
            let Some(&open) = self.groups.last() else {
                self.scanner.at = end;
                return Ok(false);
            };
            if self.scanner.take(&[")"]) {
                let (part, span) = (self.pop_operand().part, open..self.scanner.at);
                self.operands.push(Subformula { part, span, row: None });
                self.groups.pop();
                self.waiting.pop();
            } else if self.scanner.closing(open).is_none() {
                return Err(Fault::at(open, "this `(` is never closed"));
            } else {
                let fault = self.scanner.expected("a binary operator or `)`");
                self.take_opaque_group(fault)?;
            }
        }
    }

    /// Makes one proposition of the innermost group, in which `fault` has shown. That is how Spot writes any name into a never claim.
    /// A group with `&&` or `||` is a mistyped formula instead, unless it is Promela's `(a -> b : c)`.
    fn take_opaque_group(&mut self, fault: Fault) -> Result<(), Fault> {
        let open = self.groups.pop().filter(|_| self.scanner.grammar.has_opaque_groups && fault.is_input());
        let Some((open, end)) = open.and_then(|open| Some((open, self.scanner.closing(open)?))) else {
            return Err(fault);
        };
        let text = self.scanner.text[open + 1..end - 1].trim();
        self.meter.tick(text.len())?;
        let is_formula =
            text.is_empty() || text.ends_with(['!', '&', '|']) || text.contains("&&") || text.contains("||");
        if is_formula && !(text.contains("->") && text.contains(':')) {
            return Err(fault);
        }
        let Parsed { words, tree } = &mut self.parsed;
        while self.waiting.pop().is_some_and(|waiting| !matches!(waiting, Waiting::Open)) {}
        while self.operands.pop_if(|operand| operand.span.start > open).is_some() {}
        while words.pop_if(|word| word.offset > open).is_some() {}
        while tree.spans.pop_if(|span| span.start > open).is_some() {}
        tree.parts.truncate(tree.spans.len());
        self.scanner.at = end;
        self.push_word(text.into(), open, Kind::Expression)
    }

    /// Applies the waiting operators of the innermost group that are unary, or on a level from `least` up.
    fn apply(&mut self, least: usize) -> Result<(), Fault> {
        loop {
            let applied = match self.waiting.last() {
                Some(&Waiting::Prefix(operator, bounds, start)) => {
                    let operand = self.pop_operand();
                    let span = start..operand.span.end;
                    let part = self.push_bounded(Part::Unary(operator, operand.part), bounds, &span)?;
                    Subformula { part, span, row: None }
                }
                Some(&Waiting::Infix(Infix { operator, level, bounds })) if level >= least => {
                    let (last, first) = (self.pop_operand(), self.pop_operand());
                    self.refuse_dispute(&first, operator, &last)?;
                    let span = first.span.start..last.span.end;
                    let part = self.push_bounded(Part::Binary(operator, first.part, last.part), bounds, &span)?;
                    Subformula { part, span, row: Some((operator, first.span.end)) }
                }
                _ => return Ok(()),
            };
            self.waiting.pop();
            self.operands.push(applied);
        }
    }

    /// Spot groups every disputed row to the right, so with its table the second operator is that of the `last` operand.
    fn refuse_dispute(&mut self, first: &Subformula, operator: Binary, last: &Subformula) -> Result<(), Fault> {
        let is_refused =
            |&(second, _): &(Binary, _)| self.scanner.grammar.refuses_disputes && is_disputed(operator, second);
        let Some((second, middle)) = last.row.filter(is_refused) else { return Ok(()) };
        let prefixes = [true, false]
            .map(|side| self.prefixes_that_parse(|other| other.groups_right(operator, second) == Some(side)));
        let or_prefix = if prefixes == [None, None] { "" } else { ", or use that prefix" };
        let [to_right, to_left] = prefixes
            .map(|prefixes| prefixes.map_or_else(String::new, |prefixes| format!(", as with the prefix {prefixes}")));
        let text = |range: Range<usize>| shortened(&self.scanner.text[range]);
        let (start, end) = (first.span.start, last.span.end);
        let cause = format!(
            "this row of operators has two readings: `{}({})`{to_right}, and `({}){}`{to_left}; write the parentheses{or_prefix}",
            text(start..last.span.start),
            text(last.span.clone()),
            text(start..middle),
            text(middle..end),
        );
        Err(Fault::ambiguous(self.scanner.skip(middle), cause))
    }

    /// The prefixes of the tools whose grammar `fits`, and reads the whole text as it stands.
    fn prefixes_that_parse(&mut self, fits: impl Fn(&Grammar) -> bool) -> Option<String> {
        let is_sure = |word: &Word| !matches!(word.kind, Kind::Doubtful(_));
        let tools = [Dialect::Spot, Dialect::Spin, Dialect::Smv].into_iter().filter(|&dialect| {
            let grammar = Grammar::of(dialect);
            fits(grammar)
                && parse_all(self.scanner.text, grammar, "", self.meter)
                    .is_ok_and(|parsed| parsed.words.iter().all(is_sure))
        });
        let prefixes = Vec::from_iter(tools.map(|dialect| format!("{}:", dialect.name())));
        (!prefixes.is_empty()).then(|| prefixes.join(" or "))
    }

    /// Pushes `part` with its bounds spelled out: `F[2:3] b` is `XX(b | X b)`, and `a U[1,2] b` is `a & X(b | a & X b)`.
    fn push_bounded(&mut self, part: Part, bounds: Bounds, span: &Range<usize>) -> Result<PartId, Fault> {
        let (tree, meter) = (&mut self.parsed.tree, &mut *self.meter);
        let (meanwhile, goal) = match part {
            Part::Binary(_, first, last) => (Some(first), last),
            Part::Unary(_, operand) => (None, operand),
            Part::Constant(_) | Part::Proposition(_) => return tree.push(part, span),
        };
        let (is_universal, step_operator) = match part {
            Part::Unary(Unary::Historically | Unary::WeakPrevious, _) | Part::Binary(Binary::Triggered, ..) => {
                (true, Unary::WeakPrevious)
            }
            Part::Unary(Unary::Always, _) | Part::Binary(Binary::Release, ..) => (true, Unary::Next),
            _ => (false, if part.is_past() { Unary::Previous } else { Unary::Next }),
        };
        let (or, and) = if is_universal { (Binary::And, Binary::Or) } else { (Binary::Or, Binary::And) };
        let mut whole = if bounds.width.is_some() { goal } else { tree.push(part, span)? };
        let width = u64::from(bounds.width.unwrap_or(0));
        for step in 0..width + u64::from(bounds.delay) {
            meter.tick(15)?;
            whole = tree.push(Part::Unary(step_operator, whole), span)?;
            if let Some(meanwhile) = meanwhile {
                whole = tree.push(Part::Binary(and, meanwhile, whole), span)?;
            }
            if step < width {
                whole = tree.push(Part::Binary(or, goal, whole), span)?;
            }
        }
        Ok(whole)
    }

    fn pop_operand(&mut self) -> Subformula {
        self.operands.pop().expect("an operator waits only once its earlier operands are read")
    }
}
