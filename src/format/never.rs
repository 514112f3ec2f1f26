//! Never claims: Büchi automata in the statements of Promela, as translators write them and as people do.
//!
//! As in Spin, each statement but a jump reads one letter, and a claim that ends or fails an assertion accepts whatever follows.
//! A statement that changes anything is refused.

use super::assembly::Assembly;
use super::fault::{Fault, shortened};
use super::formula::{self, GUARD, Parsed};
use super::labels::LabelTable;
use super::limits;
use super::scanner::Scanner;
use crate::automaton::{ACCEPTING, Acceptance, Explicit, LabelNode, Literal, Part};
use crate::base::ids::{LabelId, StateId};
use crate::base::store::GradualMap;

/// Words to which Promela gives a meaning that no proposition has.
const RESERVED: [&str; 11] = ["else", "break", "goto", "if", "fi", "do", "od", "atomic", "assert", "printf", "printm"];

/// Whether `content` starts with `never`, perhaps a name, and a brace or a comment.
pub(super) fn is_announced(content: &str) -> bool {
    let Some(rest) = content.strip_prefix("never") else { return false };
    let is_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let after_name = rest.trim_start().trim_start_matches(is_name).trim_start();
    !rest.starts_with(is_name) && ["{", "/*", "//"].iter().any(|start| after_name.starts_with(start))
}

/// A place between statements, as an index into `Claim::points`.
type Point = usize;

/// What comes at a point.
#[derive(Clone, Copy)]
enum Next<'a> {
    /// The end of the claim. A point has this until more is read.
    End,
    State(StateId),
    Point(Point),
    /// The statement with this label, which is named at this offset.
    Label(&'a str, usize),
}

/// A point that stays at the end.
const END: Point = 0;

#[derive(Default)]
struct Claim<'a> {
    assembly: Assembly,
    table: LabelTable,
    /// Guards by their text. Claims repeat a few guards many times.
    guards: GradualMap<&'a str, LabelId>,
    points: Vec<Next<'a>>,
    labelled: GradualMap<&'a str, Point>,
    edges: Vec<(StateId, LabelId, Point)>,
    /// The point after each `do` that is open.
    exits: Vec<Point>,
    depth: usize,
    /// The states that have an `else`, as their options end.
    with_else: Vec<StateId>,
    /// The state that accepts everything.
    accept_all: Option<StateId>,
}

pub(super) fn read(scanner: &mut Scanner) -> Result<Explicit, Fault> {
    let mut claim = Claim { points: vec![Next::End], ..Claim::default() };
    scanner.eat_name("never")?;
    claim.assembly.name = scanner.name()?.map(str::to_owned);
    scanner.expect(b'{', "`{` after `never`")?;
    let start = claim.point();
    let after_first = claim.statement(start, scanner)?;
    claim.sequence(after_first, scanner)?;
    scanner.expect(b'}', "a statement or `}`")?;
    claim.finish(start, scanner)
}

impl<'a> Claim<'a> {
    fn point(&mut self) -> Point {
        self.points.push(Next::End);
        self.points.len() - 1
    }

    /// Reads the statements that follow the one before `point`, and gives the point after the last.
    fn sequence(&mut self, mut point: Point, scanner: &mut Scanner<'a, '_>) -> Result<Point, Fault> {
        loop {
            let end = scanner.offset();
            while scanner.eat(b';')? || scanner.eat_keyword("->")? {
                scanner.meter.tick(1)?;
            }
            let (before, gap) = (&scanner.since(0)[..end], &scanner.since(end)[..scanner.offset() - end]);
            if ends_sequence(scanner)? {
                return Ok(point);
            }
            // The end of a line separates statements too, and a block needs nothing after it.
            let last_word = before.rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_').next();
            if !gap.contains([';', '>', '\n']) && !before.ends_with('}') && !matches!(last_word, Some("fi" | "od")) {
                return Err(scanner.expected("`&&`, `||`, `->` or `;`"));
            }
            point = self.statement(point, scanner)?;
        }
    }

    /// Reads the statement at `point` with its labels, and gives the point after it.
    fn statement(&mut self, point: Point, scanner: &mut Scanner<'a, '_>) -> Result<Point, Fault> {
        let (mut name, mut is_accepting) = (None, false);
        while let Some((label, offset)) = label(scanner)? {
            if self.labelled.insert(label, point).is_some() {
                return Err(Fault::at(offset, format!("the label {} is defined twice", shortened(label))));
            }
            (name, is_accepting) = (name.or(Some(label)), is_accepting || label.starts_with("accept"));
        }
        let (offset, after) = (scanner.next_offset()?, self.point());
        if let Some(target) = self.jump(scanner)? {
            self.points[point] = target;
            let cause = "a jump reads no letter, so it cannot accept; put `skip` before it";
            return if is_accepting { Err(Fault::at(offset, cause)) } else { Ok(after) };
        }
        let state = self.assembly.add_state()?;
        self.points[point] = Next::State(state);
        if let Some(name) = name {
            self.assembly.names.set_name(state, name);
        }
        if scanner.eat_name("if")? {
            self.options(state, after, "fi", scanner)?;
        } else if scanner.eat_name("do")? {
            self.exits.push(after);
            self.options(state, point, "od", scanner)?;
            self.exits.pop();
        } else if self.depth == 0 && is_last_skip(scanner)? {
            (self.accept_all, is_accepting) = (Some(state), true);
        } else {
            self.step(state, after, scanner)?;
        }
        if is_accepting {
            self.assembly.state_marks[state] = ACCEPTING;
        }
        Ok(after)
    }

    fn jump(&mut self, scanner: &mut Scanner<'a, '_>) -> Result<Option<Next<'a>>, Fault> {
        let offset = scanner.next_offset()?;
        if scanner.eat_name("break")? {
            let exit = self.exits.last().ok_or_else(|| Fault::at(offset, "this `break` is in no `do`"))?;
            return Ok(Some(Next::Point(*exit)));
        }
        if !scanner.eat_name("goto")? {
            return Ok(None);
        }
        let offset = scanner.next_offset()?;
        Ok(Some(Next::Label(scanner.name()?.ok_or_else(|| scanner.expected("a label after `goto`"))?, offset)))
    }

    /// Reads the options of `state` up to the word `last`. One that does not jump goes on at `then`.
    fn options(&mut self, state: StateId, then: Point, last: &str, scanner: &mut Scanner<'a, '_>) -> Result<(), Fault> {
        self.depth += 1;
        if self.depth > limits::STATEMENT_NESTING {
            let cause = format!("statements nest deeper than the limit of {}", limits::STATEMENT_NESTING);
            return Err(Fault::at(scanner.offset(), cause));
        }
        let (mut guards, mut otherwise, mut count, mut inner_else) = (Vec::new(), None, 0, None);
        while !scanner.eat_name(last)? {
            scanner.expect_keyword("::", &format!("`::` or `{last}`"))?;
            let (mut after, offset) = (self.point(), scanner.next_offset()?);
            let is_nested = matches!(scanner.name()?, Some("if" | "do"));
            scanner.seek(offset);
            count += 1;
            if otherwise.is_none() && scanner.eat_name("else")? {
                otherwise = Some(after);
            } else if let Some(target) = self.jump(scanner)? {
                // Here a jump is a step of its own.
                guards.push(self.table.labels.push_cube([])?);
                self.edges.push((state, guards[guards.len() - 1], after));
                self.points[after] = target;
                after = self.point();
            } else if is_nested {
                // The first step of the inner statement is that of this option.
                let (point, start) = (after, self.edges.len());
                after = self.statement(point, scanner)?;
                let inner = self.state_at(point, scanner)?;
                scanner.meter.tick(self.edges.len() - start)?;
                for place in start..self.edges.len() {
                    if let (source, guard, target) = self.edges[place]
                        && source == inner
                    {
                        self.edges.push((state, guard, target));
                        guards.push(guard);
                    }
                }
                inner_else = inner_else.or((self.with_else.last() == Some(&inner)).then_some(offset));
            } else {
                guards.push(self.step(state, after, scanner)?);
            }
            let end = self.sequence(after, scanner)?;
            self.points[end] = Next::Point(then);
        }
        if let Some(offset) = inner_else.filter(|_| count > 1) {
            let cause =
                "the `else` in this statement may or may not wait for the options around it; write its guard out";
            return Err(Fault::ambiguous(offset, cause.to_owned()));
        }
        self.with_else.extend((otherwise.is_some() || inner_else.is_some()).then_some(state));
        if let Some(after) = otherwise {
            let labels = &mut self.table.labels;
            let none = labels.push(LabelNode::False)?;
            let any = guards.into_iter().try_fold(none, |any, guard| labels.push(LabelNode::Or(any, guard)))?;
            self.edges.push((state, labels.push(LabelNode::Not(any))?, after));
        }
        self.depth -= 1;
        Ok(())
    }

    /// Reads a guard or an assertion, which leads from `state` to `after`. Gives the letters on which it can be executed.
    fn step(&mut self, state: StateId, after: Point, scanner: &mut Scanner<'a, '_>) -> Result<LabelId, Fault> {
        if scanner.eat_name("assert")? {
            let holds = self.guard(scanner)?;
            self.edges.extend([(state, holds, after), (state, self.table.labels.push(LabelNode::Not(holds))?, END)]);
            return Ok(self.table.labels.push_cube([])?);
        }
        if !scanner.eat_name("atomic")? {
            let guard = self.guard(scanner)?;
            self.edges.push((state, guard, after));
            return Ok(guard);
        }
        scanner.expect(b'{', "`{` after `atomic`")?;
        let guard = parse_guard(scanner)?;
        if !(scanner.eat_keyword("->")? || scanner.eat(b';')?) || !scanner.eat_name("assert")? {
            return Err(scanner.expected("`-> assert` after the guard"));
        }
        let (offset, asserted) = (scanner.next_offset()?, parse_guard(scanner)?);
        let negates = matches!(&asserted.tree.parts[..], [inner @ .., Part::Unary(..)] if inner == guard.tree.parts)
            && asserted.words.iter().map(|word| &word.text).eq(guard.words.iter().map(|word| &word.text));
        if !negates && asserted.tree.parts != [Part::Constant(false)] {
            return Err(Fault::at(offset, "an atomic assertion is read only if it negates its guard, or is `false`"));
        }
        scanner.eat(b';')?;
        scanner.expect(b'}', "`}` after the assertion")?;
        let guard = self.push_guard(&guard, scanner)?;
        self.edges.push((state, guard, END));
        Ok(guard)
    }

    fn guard(&mut self, scanner: &mut Scanner<'a, '_>) -> Result<LabelId, Fault> {
        let (start, rest) = (scanner.next_offset()?, scanner.rest());
        let end = memchr::memchr3(b'-', b';', b'\n', rest.as_bytes()).filter(|&end| rest[end..].starts_with("->"));
        if let Some(text) = end.map(|end| rest[..end].trim_end())
            && let Some(&known) = self.guards.get(text)
        {
            scanner.meter.tick(20 + text.len() / 8)?;
            scanner.advance(text.len());
            return Ok(known);
        }
        let label = parse_guard(scanner).and_then(|guard| self.push_guard(&guard, scanner))?;
        self.guards.insert(&rest[..scanner.offset() - start], label);
        Ok(label)
    }

    fn push_guard(&mut self, guard: &Parsed, scanner: &mut Scanner) -> Result<LabelId, Fault> {
        let numbers = guard.words.iter().map(|word| self.table.names.declare_alike(&word.text));
        let literals =
            numbers.map(|number| number.map(|number| Literal::new(number, true))).collect::<Result<Vec<_>, _>>()?;
        self.table.push(&guard.tree.parts, &literals, scanner.offset(), scanner.meter)
    }

    fn finish(mut self, start: Point, scanner: &mut Scanner) -> Result<Explicit, Fault> {
        let initial = self.state_at(start, scanner)?;
        self.assembly.initial.push(initial);
        for (source, label, point) in std::mem::take(&mut self.edges) {
            if self.table.labels.nodes()[label] != LabelNode::False {
                let target = self.state_at(point, scanner)?;
                self.assembly.add_edge(source, label, target);
            }
        }
        if let Some(state) = self.accept_all {
            self.assembly.add_edge(state, self.table.labels.push_cube([])?, state);
        }
        let vocabulary = self.table.into_vocabulary(scanner.meter)?;
        Ok(self.assembly.finish(vocabulary, Acceptance::inf(0), 1, scanner.meter)?)
    }

    /// The state to which the jumps from `point` lead.
    fn state_at(&mut self, mut point: Point, scanner: &mut Scanner) -> Result<StateId, Fault> {
        let mut last_goto = 0;
        for _ in 0..self.points.len() {
            scanner.meter.tick(10)?;
            point = match (self.points[point], self.accept_all) {
                (Next::State(state), _) | (Next::End, Some(state)) => return Ok(state),
                (Next::End, None) => {
                    let state = self.assembly.add_state()?;
                    self.assembly.state_marks[state] = ACCEPTING;
                    return Ok(*self.accept_all.insert(state));
                }
                (Next::Point(next), _) => next,
                (Next::Label(name, offset), _) => {
                    last_goto = offset;
                    let undefined = || Fault::at(offset, format!("the label {} is not defined", shortened(name)));
                    *self.labelled.get(name).ok_or_else(undefined)?
                }
            };
        }
        Err(Fault::at(last_goto, "these jumps form a loop that reads no letter"))
    }
}

/// Takes a label with its colon, if one comes next, and gives it with its offset.
fn label<'a>(scanner: &mut Scanner<'a, '_>) -> Result<Option<(&'a str, usize)>, Fault> {
    scanner.meter.tick(20)?;
    let (offset, name) = (scanner.next_offset()?, scanner.name()?);
    let is_label = name.is_some() && scanner.peek()? == b':' && !scanner.rest().starts_with("::");
    scanner.seek(if is_label { scanner.offset() + 1 } else { offset });
    Ok(name.filter(|_| is_label).map(|name| (name, offset)))
}

fn ends_sequence(scanner: &mut Scanner) -> Result<bool, Fault> {
    let offset = scanner.next_offset()?;
    let ends = scanner.rest().starts_with("::")
        || scanner.rest().starts_with('}')
        || matches!(scanner.name()?, Some("fi" | "od"));
    scanner.seek(offset);
    Ok(ends)
}

/// Takes a `skip` that ends the claim. It accepts everything, so it can stand for the end.
fn is_last_skip(scanner: &mut Scanner) -> Result<bool, Fault> {
    let offset = scanner.offset();
    let is_last = scanner.eat_name("skip")? && scanner.eat(b';').and_then(|_| scanner.peek())? == b'}';
    scanner.seek(if is_last { scanner.offset() } else { offset });
    Ok(is_last)
}

fn parse_guard<'a>(scanner: &mut Scanner<'a, '_>) -> Result<Parsed<'a>, Fault> {
    let tokens = &mut formula::Scanner::new(scanner.since(0), &GUARD, "file");
    tokens.at = scanner.offset();
    let guard = formula::parse(tokens, scanner.meter);
    scanner.resume(tokens.at, tokens.has_run_out.get());
    let guard = guard?;
    for word in &guard.words {
        let is_number = word.text.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit());
        if is_number || RESERVED.contains(&word.text.split(['(', ' ']).next().unwrap_or_default()) {
            return Err(Fault::at(word.offset, format!("expected a guard, but found `{}`", shortened(&word.text))));
        }
    }
    Ok(guard)
}
