//! Answers questions about labels and letters, by decision diagrams that are built when they are first needed.

use foldhash::HashMap;

use crate::diagram::{BOTTOM, Diagram, Diagrams, FALSE, TRUE};
use crate::error::{Result, expected};
use crate::formula::{Formula, Gates, Op};
use crate::meter::{Meter, Table};

pub struct Letters<'a> {
    meter: &'a Meter<'a>,
    pub names: Table<String>,
    /// Set while a file is read whose encoding is a guess, so that its other names might be mismatched.
    pub must_be_ascii: bool,
    /// Over symbols, how many the user's automata have. They are the first of `names`, and the only letters.
    pub symbols: Option<usize>,
    /// The propositions in the order of their variables.
    pub order: Table<u32>,
    /// The letters of a lasso, as the names that are true.
    pub valuations: Table<Box<[u32]>>,
    pub gates: Gates,
    diagrams: Diagrams,
    built: HashMap<(Formula, Option<u32>), Diagram>,
    implied: HashMap<(Formula, Formula), bool>,
    met: HashMap<(Formula, Formula), bool>,
    roots: HashMap<Formula, usize>,
    branches: Vec<Branch>,
}

/// A node of a decision tree that spares us from trying all parts of a large union.
struct Branch {
    /// The position of each part that can still hold here, and what is left of its diagram.
    parts: Vec<(usize, Diagram)>,
    level: u32,
    children: [Option<usize>; 2],
}

impl<'a> Letters<'a> {
    pub fn new(meter: &'a Meter<'a>) -> Self {
        let (names, must_be_ascii, symbols, order, valuations, gates) = Default::default();
        let (diagrams, built, implied, met, roots, branches) = Default::default();
        Letters {
            meter,
            names,
            must_be_ascii,
            symbols,
            order,
            valuations,
            gates,
            diagrams,
            built,
            implied,
            met,
            roots,
            branches,
        }
    }

    pub fn name(&mut self, text: &str) -> Result<u32> {
        if self.must_be_ascii && !text.is_ascii() {
            return expected("a name in UTF-8 or UTF-16", text);
        } else if let Some(name) = self.names.get_index_of(text) {
            return Ok(name as u32);
        }
        self.meter.store(64 + text.len())?;
        Ok(self.names.insert_full(text.into()).0 as u32)
    }

    pub fn add(&mut self, op: Op, operands: &[Formula]) -> Result<Formula> {
        self.gates.add(op, operands, self.meter)
    }

    /// A proposition is a variable. The n symbols are the leaves n to 2n - 1 of the binary tree in which k has the
    /// children 2k and 2k + 1. So every valuation is exactly one symbol, and any other name is false.
    fn atom(&mut self, name: u32) -> Result<Diagram> {
        let Some(count) = self.symbols else {
            return self.diagrams.node(self.order.insert_full(name).0 as u32, [FALSE, TRUE]);
        };
        let (mut place, mut path) = (count + name as usize, if (name as usize) < count { TRUE } else { FALSE });
        while place > 1 {
            path = self.diagrams.node(place.ilog2(), if place % 2 == 0 { [path, FALSE] } else { [FALSE, path] })?;
            place /= 2;
        }
        Ok(path)
    }

    /// The diagram of `formula`. Under one of the `valuations`, that is a constant.
    pub fn diagram(&mut self, formula: Formula, valuation: Option<u32>) -> Result<Diagram> {
        if let Some(&diagram) = self.built.get(&(formula, valuation)) {
            return Ok(diagram);
        }
        let mut stack = vec![formula];
        while let Some(&top) = stack.last() {
            let (op, operands) = &self.gates.0[top as usize];
            let known = |gate: &Formula| self.built.get(&(*gate, valuation)).copied();
            if known(&top).is_some() {
                stack.pop();
                continue;
            }
            self.meter.tick(1 + operands.len())?;
            let Some(mut inputs) = operands.iter().map(known).collect::<Option<Vec<_>>>() else {
                stack.extend(operands.iter().rev());
                continue;
            };
            let diagram = match (*op, valuation, &inputs[..]) {
                (Op::Name(name), None, _) => self.atom(name)?,
                (Op::Name(name), Some(at), _) => self.valuations[at as usize].binary_search(&name).is_ok().into(),
                (Op::Not, _, &[input]) => self.diagrams.choose(input, FALSE, TRUE, self.meter)?,
                (Op::If, _, &[test, yes, no]) => self.diagrams.choose(test, yes, no, self.meter)?,
                (op, ..) => {
                    // From the bottom up, a conjunction of literals takes one step for each.
                    inputs.sort_by_key(|&input| self.diagrams.level(input));
                    inputs.iter().try_rfold((op == Op::And).into(), |rest, &input| match op {
                        Op::And => self.diagrams.choose(input, rest, FALSE, self.meter),
                        _ => self.diagrams.choose(input, TRUE, rest, self.meter),
                    })?
                }
            };
            self.meter.store(32)?;
            self.built.insert((top, valuation), diagram);
        }
        Ok(self.built[&(formula, valuation)])
    }

    fn diagrams_of_parts(&mut self, union: Formula) -> Result<Vec<Diagram>> {
        Vec::from(self.gates.parts(&union)).into_iter().map(|part| self.diagram(part, None)).collect()
    }

    fn branch(&mut self, mut parts: Vec<(usize, Diagram)>) -> Result<usize> {
        self.meter.store(96 + size_of_val(&parts[..]))?;
        parts.retain(|part| part.1 != FALSE);
        let level = parts.iter().map(|part| self.diagrams.level(part.1)).min().unwrap_or(BOTTOM);
        self.branches.push(Branch { parts, level, children: [None; 2] });
        Ok(self.branches.len() - 1)
    }

    /// The positions of the parts of `union` that hold for one valuation of `letter`. No other part can contain
    /// `letter`. Each call adds at most one branch to the union's tree, so only the paths in demand get deep.
    pub fn candidates(&mut self, letter: Diagram, union: Formula) -> Result<Vec<usize>> {
        if !self.roots.contains_key(&union) {
            let parts = self.diagrams_of_parts(union)?;
            let root = self.branch(parts.into_iter().enumerate().collect())?;
            self.roots.insert(union, root);
        }
        let (mut at, sample, old) = (self.roots[&union], self.diagrams.sample(letter), self.branches.len());
        while at < old && self.branches[at].parts.len() > 4 && self.branches[at].level != BOTTOM {
            let Branch { parts, level, children } = &self.branches[at];
            let value = sample.binary_search(level).is_ok();
            let narrowed = parts.iter().map(|&(position, part)| (position, self.diagrams.given(part, *level, value)));
            let child =
                if let Some(child) = children[usize::from(value)] { child } else { self.branch(narrowed.collect())? };
            self.branches[at].children[usize::from(value)] = Some(child);
            at = child;
        }
        let parts = &self.branches[at].parts;
        self.meter.tick(1 + 8 * parts.len() + sample.len())?;
        Ok(parts.iter().filter(|part| self.diagrams.holds(part.1, &sample)).map(|part| part.0).collect())
    }

    /// Whether every letter of `small` is one of `large`.
    pub fn implies(&mut self, small: Formula, large: Formula) -> Result<bool> {
        if let Some(&known) = self.implied.get(&(small, large)) {
            return Ok(known);
        }
        let mut uncovered = self.diagrams_of_parts(small)?;
        uncovered.retain(|&part| part != FALSE);
        while let Some(&piece) = uncovered.last() {
            let found = self.candidates(piece, large)?;
            let mut rest = piece;
            // Each part gets a try alone, since several together may need too large a diagram.
            for is_alone in [true, false].into_iter().skip(usize::from(found.len() == 1)) {
                for &position in &found {
                    let part = self.diagram(self.gates.parts(&large)[position], None)?;
                    let left_over = self.diagrams.choose(part, FALSE, rest, self.meter)?;
                    rest = if is_alone && left_over != FALSE { rest } else { left_over };
                }
            }
            if rest == piece {
                break;
            }
            uncovered.pop();
            uncovered.extend((rest != FALSE).then_some(rest));
        }
        self.meter.store(24)?;
        self.implied.insert((small, large), uncovered.is_empty());
        Ok(uncovered.is_empty())
    }

    /// Whether the two labels share a letter.
    pub fn meet(&mut self, left: Formula, right: Formula) -> Result<bool> {
        self.meter.tick(1)?;
        if let Some(&known) = self.met.get(&(left, right)) {
            return Ok(known);
        }
        let (mut lefts, mut rights, mut meet) = (self.diagrams_of_parts(left)?, self.diagrams_of_parts(right)?, false);
        if lefts.len().saturating_mul(rights.len()) > 1 << 16 {
            (lefts, rights) = (vec![self.diagram(left, None)?], vec![self.diagram(right, None)?]);
        }
        for (&left, &right) in lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right))) {
            meet = meet || self.diagrams.choose(left, right, FALSE, self.meter)? != FALSE;
        }
        self.meter.store(24)?;
        self.met.insert((left, right), meet);
        Ok(meet)
    }
}
