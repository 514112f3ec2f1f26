//! Reading labels and aliases into label nodes.

use super::formula::{self, Operands};
use crate::automaton::{LabelNode, Labels, Literal, Op};
use crate::base::ids::LabelId;
use crate::base::store::OwnedNames;
use crate::format::fault::{Fault, shortened};
use crate::format::scanner::Scanner;

/// A subformula that need not have a node yet, so that a conjunction of literals ends as one cube.
#[derive(Debug, Clone, Copy)]
enum Operand {
    /// The pending literals from this index up to those of the next operand.
    Cube(usize),
    Built {
        id: LabelId,
        negated: bool,
    },
}

/// The labels of one automaton, while they are read.
#[derive(Debug, Clone, Default)]
pub struct LabelReader {
    pub labels: Labels,
    /// Whether messages call the numbers symbols.
    pub has_symbols: bool,
    aliases: OwnedNames,
    /// The label of each alias.
    aliased: Vec<LabelId>,
    /// The highest proposition so far, and its offset. An alias may come before the propositions are declared.
    highest: Option<(u32, usize)>,
    operands: Vec<Operand>,
    pending: Vec<Literal>,
}

impl LabelReader {
    /// Reads a formula over the first `propositions` propositions.
    pub fn read(&mut self, scanner: &mut Scanner, propositions: usize) -> Result<LabelId, Fault> {
        if let Some(cube) = self.read_plain_cube(scanner, propositions)? {
            return Ok(cube);
        }
        let label = self.read_unchecked(scanner)?;
        self.check(propositions)?;
        Ok(label)
    }

    /// Takes the commonest kind of label, `0&!1&2` right up to a `]`, without the parser. That doubles the speed
    /// where a large alphabet makes most labels new. Anything else, faults included, is left untouched.
    fn read_plain_cube(&mut self, scanner: &mut Scanner, propositions: usize) -> Result<Option<LabelId>, Fault> {
        self.pending.clear();
        let (bytes, mut at) = (scanner.rest_bytes(), 0);
        loop {
            scanner.meter.tick(1)?;
            let positive = bytes.get(at) != Some(&b'!');
            at += usize::from(!positive);
            let (start, mut proposition) = (at, 0);
            while let Some(digit @ b'0'..=b'9') = bytes.get(at).filter(|_| proposition < propositions) {
                proposition = proposition * 10 + usize::from(digit - b'0');
                at += 1;
            }
            if at == start || proposition >= propositions {
                return Ok(None);
            }
            self.pending.push(Literal::new(proposition as u32, positive));
            match bytes.get(at) {
                Some(b'&') => at += 1,
                Some(b']') => break,
                _ => return Ok(None),
            }
        }
        scanner.advance(at);
        Ok(Some(self.labels.push_cube(self.pending.drain(..))?))
    }

    fn read_unchecked(&mut self, scanner: &mut Scanner) -> Result<LabelId, Fault> {
        self.operands.clear();
        self.pending.clear();
        formula::parse(scanner, self)?;
        self.pop_node()
    }

    /// Fails if a formula that was read since the last check goes beyond the first `propositions`.
    pub fn check(&mut self, propositions: usize) -> Result<(), Fault> {
        match self.highest.take() {
            Some((highest, offset)) if highest as usize >= propositions && self.has_symbols => Err(Fault::at(
                offset,
                format!("symbol {highest} is not declared: the alphabet has {propositions}, from 0"),
            )),
            Some((highest, offset)) if highest as usize >= propositions => {
                Err(Fault::at(offset, undeclared_proposition(highest as usize, propositions)))
            }
            _ => Ok(()),
        }
    }

    /// Reads the name and the formula after `Alias:`.
    pub fn define_alias(&mut self, scanner: &mut Scanner) -> Result<(), Fault> {
        let offset = scanner.next_offset()?;
        let name = alias_name(scanner)?;
        let label = self.read_unchecked(scanner)?;
        if !self.aliases.intern(name)?.1 {
            return Err(Fault::at(offset, format!("the alias @{} is defined twice", shortened(name))));
        }
        self.aliased.push(label);
        Ok(())
    }

    fn push_cube(&mut self, literal: Option<Literal>) {
        self.operands.push(Operand::Cube(self.pending.len()));
        self.pending.extend(literal);
    }

    /// An alias for a literal joins cubes. Longer ones stay shared, since aliases can double at each step.
    fn push_alias(&mut self, id: LabelId) {
        match self.labels.nodes()[id] {
            LabelNode::Cube { start, end } if end - start == 1 => {
                self.push_cube(Some(self.labels.literals(start, end)[0]))
            }
            _ => self.operands.push(Operand::Built { id, negated: false }),
        }
    }

    fn pop_node(&mut self) -> Result<LabelId, Fault> {
        Ok(match self.operands.pop().expect("every operator has its operands") {
            Operand::Cube(start) => self.labels.push_cube(self.pending.drain(start..))?,
            Operand::Built { id, negated: false } => id,
            Operand::Built { id, negated: true } => self.labels.push(LabelNode::Not(id))?,
        })
    }
}

fn undeclared_proposition(proposition: usize, declared: usize) -> String {
    match declared {
        0 => format!("proposition {proposition} is not declared: there are no propositions"),
        _ => format!("proposition {proposition} is not declared: the last one is number {}", declared - 1),
    }
}

fn alias_name<'a>(scanner: &mut Scanner<'a, '_>) -> Result<&'a str, Fault> {
    scanner.expect(b'@', "an alias, such as @a")?;
    let name = scanner.word();
    scanner.advance(name.len());
    if name.is_empty() { Err(scanner.expected("the name of an alias inside a label")) } else { Ok(name) }
}

impl Operands for LabelReader {
    const NEGATION: bool = true;
    const CLOSING: &str = "`&`, `|` or `)` inside a label";

    #[inline]
    fn atom(&mut self, scanner: &mut Scanner) -> Result<(), Fault> {
        const ATOM: &str = "a proposition's number, an alias, `t` or `f` inside a label";
        let offset = scanner.offset();
        match scanner.peek()? {
            b'@' => {
                let name = alias_name(scanner)?;
                let undefined = || Fault::at(offset, format!("the alias @{} is undefined", shortened(name)));
                self.push_alias(self.aliased[self.aliases.find(name).ok_or_else(undefined)? as usize]);
            }
            sign @ (b't' | b'f') if scanner.word().len() == 1 => {
                scanner.advance(1);
                if sign == b't' {
                    self.push_cube(None);
                } else {
                    self.operands.push(Operand::Built { id: self.labels.push(LabelNode::False)?, negated: false });
                }
            }
            _ => {
                let proposition = scanner.number(ATOM)?;
                self.highest = self.highest.max(Some((proposition, offset)));
                self.push_cube(Some(Literal::new(proposition, true)));
            }
        }
        Ok(())
    }

    fn negate(&mut self) -> Result<(), Fault> {
        match self.operands.last_mut() {
            Some(Operand::Built { negated, .. }) => *negated ^= true,
            Some(&mut Operand::Cube(start)) if start + 1 == self.pending.len() => {
                let literal = self.pending[start];
                self.pending[start] = Literal::new(literal.proposition(), !literal.is_positive());
            }
            _ => {
                let id = self.pop_node()?;
                self.operands.push(Operand::Built { id, negated: true });
            }
        }
        Ok(())
    }

    fn join(&mut self, op: Op) -> Result<(), Fault> {
        if let (Op::And, [.., Operand::Cube(_), Operand::Cube(_)]) = (op, &self.operands[..]) {
            self.operands.pop();
            return Ok(());
        }
        let (right, left) = (self.pop_node()?, self.pop_node()?);
        let node = if op == Op::And { LabelNode::And(left, right) } else { LabelNode::Or(left, right) };
        self.operands.push(Operand::Built { id: self.labels.push(node)?, negated: false });
        Ok(())
    }
}
