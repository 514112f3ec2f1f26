//! The labels of all automata, and questions about them. Decision diagrams are built when they are first needed.

use foldhash::HashMap;

use crate::diagram::{BOTTOM, Diagram, Diagrams, FALSE, TRUE};
use crate::error::{Result, bad, expected};
use crate::formula::{Colour, Formula, Gates, Op};
use crate::meter::Meter;
use crate::table::{Table, cached};

#[derive(Default)]
pub struct Labels<'a> {
    pub meter: Meter<'a>,
    pub names: Table<String>,
    /// Set while a file is read whose encoding is a guess, so that its other names might be mismatched.
    pub must_be_ascii: bool,
    /// Over symbols, how many the user's automata have. They are the first of `names`, and the only letters.
    pub symbols: Option<usize>,
    /// Whether some symbol is a call or a return.
    pub is_nested: bool,
    /// The propositions in the order of their variables.
    pub order: Table<usize>,
    /// The letters of a lasso, as the names that are true.
    pub valuations: Table<Vec<usize>>,
    pub gates: Gates,
    pub colours: Table<Vec<Colour>>,
    // The rest only saves work.
    diagrams: Diagrams,
    built: HashMap<(Formula, Option<usize>), Diagram>,
    implied: HashMap<(Formula, Formula), bool>,
    met: HashMap<(Formula, Formula), bool>,
    /// Decision trees that spare us from trying all parts of a large union. A branch has the level that it tests, and
    /// the position of each part that can still hold there, with what is left of its diagram.
    branches: Vec<(usize, Vec<(usize, Diagram)>)>,
    roots: HashMap<Formula, usize>,
    children: HashMap<(usize, bool), usize>,
}

impl Labels<'_> {
    pub fn name(&mut self, text: &str) -> Result<usize> {
        match self.names.get_index_of(text) {
            _ if self.must_be_ascii && !text.is_ascii() => expected("a name in UTF-8 or UTF-16", text),
            known => Ok(known.unwrap_or_else(|| self.names.insert_full(text.into()).0)),
        }
    }

    /// A proposition is a variable. The n symbols are the leaves n to 2n - 1 of the binary tree in which k has the
    /// children 2k and 2k + 1. So every valuation is exactly one symbol, and any other name is false.
    fn atom(&mut self, name: usize) -> Diagram {
        let Some(count) = self.symbols else {
            return self.diagrams.node(self.order.insert_full(name).0, [FALSE, TRUE]);
        };
        let (mut place, mut path) = (count + name, if name < count { TRUE } else { FALSE });
        while place > 1 {
            let children = if place % 2 == 0 { [path, FALSE] } else { [FALSE, path] };
            (place, path) = (place / 2, self.diagrams.node(place.ilog2() as usize, children));
        }
        path
    }

    /// The diagram of `formula`. Under one of the `valuations`, that is a constant.
    pub fn diagram(&mut self, formula: Formula, valuation: Option<usize>) -> Result<Diagram> {
        let (mut top, mut stack) = (formula, Vec::new());
        loop {
            if let Some(&diagram) = self.built.get(&(top, valuation)) {
                let Some(next) = stack.pop() else { return Ok(diagram) };
                top = next;
                continue;
            }
            let (op, operands) = &self.gates.0[top];
            self.meter.tick(1 + operands.len())?;
            let inputs = operands.iter().map(|&gate| self.built.get(&(gate, valuation)).copied());
            let Some(mut inputs) = inputs.collect::<Option<Vec<_>>>() else {
                stack.extend([top].iter().chain(operands[1..].iter().rev()));
                top = operands[0];
                continue;
            };
            let diagram = match (*op, valuation, &inputs[..]) {
                (Op::Name(name), None, _) => self.atom(name),
                (Op::Name(name), Some(at), _) => self.valuations[at].binary_search(&name).is_ok().into(),
                (Op::Next | Op::Until | Op::Before, ..) => return bad("a label or a letter has a temporal operator"),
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
            self.built.insert((top, valuation), diagram);
        }
    }

    /// `formula` for some values of the `hidden` propositions. `known` has the results for some diagrams.
    pub fn project(
        &mut self,
        formula: Formula,
        hidden: &[usize],
        known: &mut HashMap<Diagram, Formula>,
    ) -> Result<Formula> {
        known.extend([(FALSE, self.gates.add(Op::Or, &[])), (TRUE, self.gates.add(Op::And, &[]))]);
        let root = self.diagram(formula, None)?;
        let mut pending = vec![root];
        while let Some(top) = pending.pop() {
            self.meter.tick(8 + hidden.len())?;
            let level = self.diagrams.level(top);
            if known.contains_key(&top) {
                continue;
            }
            let (name, children) =
                (self.order[level], [true, false].map(|value| self.diagrams.given(top, level, value)));
            let [Some(&yes), Some(&no)] = children.map(|child| known.get(&child)) else {
                pending.extend([top, children[0], children[1]]);
                continue;
            };
            let test = self.gates.add(Op::Name(name), &[]);
            let (op, operands) =
                if hidden.contains(&name) { (Op::Or, &[yes, no][..]) } else { (Op::If, &[test, yes, no][..]) };
            known.insert(top, self.gates.add(op, operands));
        }
        Ok(known[&root])
    }

    fn diagrams_of_parts(&mut self, union: Formula) -> Result<Vec<Diagram>> {
        Vec::from(self.gates.parts(&union)).into_iter().map(|part| self.diagram(part, None)).collect()
    }

    fn branch(&mut self, mut parts: Vec<(usize, Diagram)>) -> Result<usize> {
        self.meter.tick(parts.len())?;
        parts.retain(|part| part.1 != FALSE);
        self.branches.push((parts.iter().map(|part| self.diagrams.level(part.1)).min().unwrap_or(BOTTOM), parts));
        Ok(self.branches.len() - 1)
    }

    /// The positions of the parts of `union` that hold for one valuation of `letter`. No other part can contain
    /// `letter`. Each call adds at most one branch to the union's tree, so only the paths in demand get deep.
    pub fn candidates(&mut self, letter: Diagram, union: Formula) -> Result<Vec<usize>> {
        let mut at = cached!(self.roots, union, {
            let parts = self.diagrams_of_parts(union)?;
            self.branch(parts.into_iter().enumerate().collect())?
        });
        let (sample, old) = (self.diagrams.sample(letter), self.branches.len());
        while at < old && self.branches[at].1.len() > 4 && self.branches[at].0 != BOTTOM {
            let ((level, parts), value) = (&self.branches[at], sample.binary_search(&self.branches[at].0).is_ok());
            let narrowed = parts.iter().map(|&(position, part)| (position, self.diagrams.given(part, *level, value)));
            at = cached!(self.children, (at, value), self.branch(narrowed.collect())?);
        }
        let parts = &self.branches[at].1;
        self.meter.tick(1 + 8 * parts.len() + sample.len())?;
        Ok(parts.iter().filter(|part| self.diagrams.holds(part.1, &sample)).map(|part| part.0).collect())
    }

    /// Whether every letter of `small` is one of `large`.
    pub fn implies(&mut self, small: Formula, large: Formula) -> Result<bool> {
        Ok(cached!(self.implied, (small, large), {
            let mut uncovered = self.diagrams_of_parts(small)?;
            while let Some(piece) = uncovered.pop() {
                let (found, mut rest) = (self.candidates(piece, large)?, piece);
                // Each part gets a try alone, since several together may need too large a diagram.
                for is_alone in [true, false].into_iter().skip(usize::from(found.len() == 1)) {
                    for &position in &found {
                        let part = self.diagram(self.gates.parts(&large)[position], None)?;
                        let left_over = self.diagrams.choose(part, FALSE, rest, self.meter)?;
                        rest = if is_alone && left_over != FALSE { rest } else { left_over };
                    }
                }
                uncovered.extend((rest != FALSE).then_some(rest));
                if rest != FALSE && rest == piece {
                    break;
                }
            }
            uncovered.is_empty()
        }))
    }

    /// Whether the two labels share a letter.
    pub fn meet(&mut self, left: Formula, right: Formula) -> Result<bool> {
        Ok(cached!(self.met, (left, right), {
            let (mut lefts, mut rights) = (self.diagrams_of_parts(left)?, self.diagrams_of_parts(right)?);
            if lefts.len().saturating_mul(rights.len()) > 1 << 16 {
                (lefts, rights) = (vec![self.diagram(left, None)?], vec![self.diagram(right, None)?]);
            }
            let pairs = lefts.iter().flat_map(|&left| rights.iter().map(move |&right| (left, right)));
            let mut common = pairs.map(|(left, right)| self.diagrams.choose(left, right, FALSE, self.meter));
            common.find(|letters| *letters != Ok(FALSE)).transpose()?.is_some()
        }))
    }
}
