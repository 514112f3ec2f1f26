//! Reading acceptance conditions, and marking edges to suit them.

use foldhash::HashMap;

use super::formula::{self, Operands};
use crate::automaton::typed;
use crate::automaton::{Acceptance, AcceptanceStack, Atom, Colour, Edge, Graph, MarkSets, Op, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LabelId;
use crate::format::fault::Fault;
use crate::format::limits;
use crate::format::scanner::Scanner;

/// The value of an `Acceptance:` header.
#[derive(Debug, Clone)]
pub struct Condition {
    /// The number of acceptance sets.
    pub declared: Colour,
    formula: Acceptance,
    /// The sets that occur as `Inf(!x)` or `Fin(!x)`. The formula has the colour `declared + i` for the `i`th.
    pub negated: Vec<Colour>,
}

impl Condition {
    pub fn buchi() -> Self {
        Condition { declared: 1, formula: Acceptance::inf(0), negated: Vec::new() }
    }

    /// Reads the number of sets and the formula.
    pub fn read(scanner: &mut Scanner) -> Result<Self, Fault> {
        let offset = scanner.next_offset()?;
        let declared = scanner.number("the number of acceptance sets")?;
        if declared > limits::COLOURS {
            return Err(Fault::at(offset, limits::exceeded(declared as usize, "acceptance sets", limits::COLOURS)));
        }
        Self::read_formula(scanner, declared)
    }

    /// Reads a formula over so many sets.
    fn read_formula(scanner: &mut Scanner, declared: Colour) -> Result<Self, Fault> {
        let mut reader = Reader { declared, ..Reader::default() };
        formula::parse(scanner, &mut reader)?;
        Ok(Condition { declared, formula: reader.stack.finish(), negated: reader.negated })
    }

    /// Reads a formula whose number of sets is not given.
    pub fn read_typed(scanner: &mut Scanner) -> Result<typed::Condition, Fault> {
        let Condition { declared, formula, negated } = Self::read_formula(scanner, limits::COLOURS)?;
        Ok(typed::Condition::of(&formula, declared, &negated))
    }

    /// The automaton under this condition, given edges that carry declared colours only.
    pub fn apply(self, graph: Graph<LabelId>, marks: MarkSets, meter: &mut Meter) -> Result<Tela<LabelId>, Halt> {
        if self.negated.is_empty() {
            return Ok(Tela { graph, marks, acceptance: self.formula });
        }
        let (mut widened, mut renamed, mut colours) = (MarkSets::new(), Vec::new(), Vec::new());
        for id in marks.ids() {
            meter.tick(marks.get(id).len() + self.negated.len())?;
            colours.clear();
            colours.extend_from_slice(marks.get(id));
            let hidden = (self.declared..).zip(&self.negated);
            colours.extend(hidden.filter(|&(_, &set)| !marks.contains(id, set)).map(|(colour, _)| colour));
            renamed.push(widened.intern(&colours)?);
        }
        let rename = |edge: Edge<LabelId>| Ok(Edge { marks: renamed[edge.marks], ..edge });
        let graph = graph.mapped_in_order(graph.initial.clone(), meter, rename)?;
        Ok(Tela { graph, marks: widened, acceptance: self.formula })
    }
}

/// Reads the number of one of the `declared` acceptance sets.
#[inline]
pub fn colour(scanner: &mut Scanner, declared: Colour, what: &str) -> Result<Colour, Fault> {
    let offset = scanner.next_offset()?;
    match scanner.number(what)? {
        colour if colour < declared => Ok(colour),
        colour => Err(Fault::at(offset, undeclared_colour(colour, declared))),
    }
}

pub fn undeclared_colour(colour: Colour, declared: Colour) -> String {
    format!("acceptance set {colour} is not declared: \"Acceptance: {declared}\" allows only numbers below {declared}")
}

#[derive(Default)]
struct Reader {
    declared: Colour,
    atoms: u32,
    stack: AcceptanceStack,
    negated: Vec<Colour>,
    hidden: HashMap<Colour, Colour>,
}

impl Reader {
    /// Reads `(x)` or `(!x)`.
    fn argument(&mut self, scanner: &mut Scanner) -> Result<Colour, Fault> {
        scanner.expect(b'(', "`(` after Inf or Fin")?;
        let negated = scanner.eat(b'!')?;
        let set = colour(scanner, self.declared, "the number of an acceptance set")?;
        scanner.expect(b')', "`)` after the acceptance set")?;
        if !negated {
            return Ok(set);
        }
        Ok(*self.hidden.entry(set).or_insert_with(|| {
            self.negated.push(set);
            self.declared + self.negated.len() as Colour - 1
        }))
    }
}

impl Operands for Reader {
    const NEGATION: bool = false;
    const CLOSING: &str = "`&`, `|` or `)` in the acceptance condition";

    fn atom(&mut self, scanner: &mut Scanner) -> Result<(), Fault> {
        let word = scanner.word();
        if !matches!(word, "t" | "f" | "Inf" | "Fin") {
            return Err(scanner.expected("`Inf`, `Fin`, `t` or `f` in the acceptance condition"));
        }
        scanner.advance(word.len());
        if let "t" | "f" = word {
            self.stack.push_constant(word == "t");
        } else {
            self.atoms += 1;
            if self.atoms > limits::ATOMS {
                let cause = format!("the condition has more `Inf` and `Fin` than the limit of {}", limits::ATOMS);
                return Err(Fault::at(scanner.offset() - word.len(), cause));
            }
            let colour = self.argument(scanner)?;
            self.stack.push_atom(Atom::inf_if(word == "Inf", colour));
        }
        Ok(())
    }

    fn join(&mut self, op: Op) -> Result<(), Fault> {
        self.stack.join(op);
        Ok(())
    }
}
