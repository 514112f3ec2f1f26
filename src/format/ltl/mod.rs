//! LTL formulas, in the syntax of Spot and with its precedences.

mod scanner;

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use super::fault::Fault;
use super::limits;
use crate::automaton::{Automaton, Binary, Dialect, Formula, Ltl, Operand, Part, PartId, Unary};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt, shielded};
use scanner::{Atom, Prefix, Scanner};

impl Automaton {
    /// The words that satisfy an LTL formula, which is written as for Spot.
    ///
    /// Nothing is translated here. The result has no states, and each question builds those that it needs.
    ///
    /// ```
    /// use incl::{Automaton, Verdict};
    ///
    /// let arbiter = Automaton::from_path("fixtures/arbiter.hoa")?;
    /// let response = Automaton::from_ltl("G(request -> F grant)")?;
    /// assert!(matches!(incl::check(&arbiter, &response)?, Verdict::Included));
    /// # Ok::<(), incl::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`], with the column, if `formula` is malformed.
    pub fn from_ltl(formula: &str) -> Result<Automaton, Error> {
        Self::from_formula(Dialect::Ltl, formula)
    }

    /// Like [`from_ltl`](Self::from_ltl), for a formula in any dialect.
    pub fn from_formula(dialect: Dialect, formula: &str) -> Result<Automaton, Error> {
        if matches!(dialect, Dialect::Spin | Dialect::Smv) {
            return Err(Error::input(None, format!("the dialect {}: is not read", dialect.name())));
        }
        shielded(|| {
            let (names, numbers, parts, spans, operators, operands) = Default::default();
            let mut parser = Parser { names, numbers, parts, spans, operators, operands };
            let root = parser.formula(&mut Scanner::new(formula), &mut Meter::new(&Budget::new()));
            let root = root.map_err(|fault| fault.into_error("formula", formula))?;
            let Parser { names, parts, spans, .. } = parser;
            let (origin, parsed) = (format!("{}:{formula}", dialect.name()), Ltl { names, parts, spans, root });
            let formula = Formula { origin, text: formula.to_owned(), dialect, parsed, is_resolved: false };
            Ok(Automaton(Operand::Formula(Arc::new(formula))))
        })
    }
}

/// The reading of each of `formulas`, where the other operands of their question have `declared` these names.
pub(crate) fn resolve(formulas: &[&Formula], _declared: &[&str], _: &mut Meter) -> Result<Vec<Ltl>, Halt> {
    Ok(formulas.iter().map(|formula| formula.parsed.clone()).collect())
}

/// What is left of a name without the spaces that do not count.
pub(crate) fn same_name_key(name: &str) -> std::borrow::Cow<'_, str> {
    name.split_whitespace().collect::<String>().into()
}

/// An operator that waits for its last operand.
#[derive(Debug, Clone, Copy)]
enum Waiting {
    /// With its offset.
    Prefix(Prefix, usize),
    Infix(Binary),
}

/// Prefix operators are the strongest.
const PREFIX_STRENGTH: u8 = 6;

/// How strongly `operator` binds, and whether a row of such operators groups to the right.
fn strength(operator: Binary) -> (u8, bool) {
    match operator {
        Binary::Implies | Binary::Equivalent => (1, true),
        Binary::Or => (2, false),
        Binary::Xor => (3, false),
        Binary::And => (4, false),
        Binary::Until | Binary::WeakUntil | Binary::Release | Binary::StrongRelease => (5, true),
    }
}

struct Parser {
    names: Vec<String>,
    numbers: HashMap<String, u32>,
    parts: Vec<Part>,
    spans: Vec<Range<usize>>,
    operators: Vec<Waiting>,
    /// Each with its text, which includes any parentheses around it.
    operands: Vec<(PartId, Range<usize>)>,
}

impl Parser {
    fn formula(&mut self, scanner: &mut Scanner, meter: &mut Meter) -> Result<PartId, Fault> {
        loop {
            meter.tick(20)?;
            let start = scanner.next_offset()?;
            if let Some(prefix) = scanner.prefix()? {
                self.operators.push(Waiting::Prefix(prefix, start));
                continue;
            }
            let atom = scanner.atom()?;
            self.atom(atom, start..scanner.offset())?;
            while scanner.closes()? {
                self.apply(1, meter)?;
                let (Some(Waiting::Prefix(_, open)), Some((_, span))) =
                    (self.operators.pop(), self.operands.last_mut())
                else {
                    return Err(Fault::at(scanner.offset() - 1, "this `)` closes no parenthesis"));
                };
                *span = open..scanner.offset();
            }
            let Some(operator) = scanner.infix()? else { break };
            let (strength, groups_right) = strength(operator);
            self.apply(strength + u8::from(groups_right), meter)?;
            self.operators.push(Waiting::Infix(operator));
        }
        self.apply(1, meter)?;
        match self.operators.pop() {
            Some(Waiting::Prefix(_, open)) => Err(Fault::at(open, "this `(` is never closed")),
            _ => Ok(self.operand().0),
        }
    }

    fn atom(&mut self, atom: Atom, span: Range<usize>) -> Result<(), Fault> {
        let part = match atom {
            Atom::Constant(value) => self.push(Part::Constant(value), &span)?,
            Atom::Literal(name, is_positive) => {
                let fresh = self.names.len() as u32;
                let number = *self.numbers.entry(name).or_insert_with_key(|name| {
                    self.names.push(name.clone());
                    fresh
                });
                let proposition = self.push(Part::Proposition(number), &span)?;
                if is_positive { proposition } else { self.push(Part::Unary(Unary::Not, proposition), &span)? }
            }
        };
        self.operands.push((part, span));
        Ok(())
    }

    /// Applies the waiting operators that have at least the strength `least`. A parenthesis has none.
    fn apply(&mut self, least: u8, meter: &mut Meter) -> Result<(), Fault> {
        let is_due = |waiting: &mut Waiting| match *waiting {
            Waiting::Prefix(Prefix::Open, _) => false,
            Waiting::Prefix(..) => PREFIX_STRENGTH >= least,
            Waiting::Infix(operator) => strength(operator).0 >= least,
        };
        while let Some(waiting) = self.operators.pop_if(is_due) {
            let (last, Range { end, .. }) = self.operand();
            let before = self.parts.len();
            let applied = match waiting {
                Waiting::Prefix(prefix, start) => (self.prefixed(prefix, last, &(start..end))?, start..end),
                Waiting::Infix(operator) => {
                    let (first, Range { start, .. }) = self.operand();
                    (self.push(Part::Binary(operator, first, last), &(start..end))?, start..end)
                }
            };
            meter.tick(5 * (self.parts.len() - before))?;
            self.operands.push(applied);
        }
        Ok(())
    }

    /// Spells out the bounds of an operator: `F[2:3]a` is `XX(a | Xa)`.
    fn prefixed(&mut self, prefix: Prefix, operand: PartId, span: &Range<usize>) -> Result<PartId, Fault> {
        let Prefix::Operator { operator, delay, width } = prefix else { return Ok(operand) };
        let mut part = operand;
        match width {
            None => part = self.push(Part::Unary(operator, operand), span)?,
            Some(width) => {
                let join = if operator == Unary::Always { Binary::And } else { Binary::Or };
                for _ in 0..width {
                    let later = self.push(Part::Unary(Unary::Next, part), span)?;
                    part = self.push(Part::Binary(join, operand, later), span)?;
                }
            }
        }
        (0..delay).try_fold(part, |part, _| self.push(Part::Unary(Unary::Next, part), span))
    }

    fn operand(&mut self) -> (PartId, Range<usize>) {
        self.operands.pop().expect("an operator waits only once its earlier operands are read")
    }

    fn push(&mut self, part: Part, span: &Range<usize>) -> Result<PartId, Fault> {
        if self.parts.len() == limits::FORMULA_PARTS {
            let limit = limits::FORMULA_PARTS;
            return Err(Fault::at(
                span.start,
                format!("the formula has more operators and operands than the limit of {limit}"),
            ));
        }
        let id = PartId::fresh(self.parts.len())?;
        self.parts.push(part);
        self.spans.push(span.clone());
        Ok(id)
    }
}
