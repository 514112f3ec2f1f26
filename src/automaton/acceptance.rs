//! Emerson-Lei conditions: positive Boolean formulas over `Inf` and `Fin`.
//!
//! A formula is stored in postfix order, so nothing recurses on its depth.

use std::fmt;

use smallvec::SmallVec;

use super::Colour;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Atom {
    /// The colour is seen infinitely often.
    Inf(Colour),
    /// The colour is seen finitely often.
    Fin(Colour),
}

impl Atom {
    pub fn inf_if(is_inf: bool, colour: Colour) -> Atom {
        if is_inf { Atom::Inf(colour) } else { Atom::Fin(colour) }
    }

    pub fn colour(self) -> Colour {
        let (Atom::Inf(colour) | Atom::Fin(colour)) = self;
        colour
    }

    /// The same kind of atom on another colour.
    pub fn with_colour(self, colour: Colour) -> Atom {
        match self {
            Atom::Inf(_) => Atom::Inf(colour),
            Atom::Fin(_) => Atom::Fin(colour),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Op {
    And,
    Or,
}

/// One item of the postfix form.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Token {
    /// Only ever the whole formula.
    Constant(bool),
    Atom(Atom),
    /// An operator, and the number of tokens in its right operand.
    Join(Op, u32),
}

/// Says which runs accept, by the colours that they see infinitely often.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Acceptance(Vec<Token>);

/// Builds a formula from postfix input, and folds constants away.
#[derive(Debug, Default)]
pub(crate) struct AcceptanceStack {
    tokens: Vec<Token>,
    operands: Vec<Subformula>,
}

#[derive(Debug, Clone, Copy)]
enum Subformula {
    Constant(bool),
    StartsAt(usize),
}

impl AcceptanceStack {
    pub fn push_constant(&mut self, value: bool) {
        self.operands.push(Subformula::Constant(value));
    }

    pub fn push_atom(&mut self, atom: Atom) {
        self.operands.push(Subformula::StartsAt(self.tokens.len()));
        self.tokens.push(Token::Atom(atom));
    }

    pub fn push_formula(&mut self, formula: &Acceptance) {
        if let Some(value) = formula.as_constant() {
            return self.push_constant(value);
        }
        self.operands.push(Subformula::StartsAt(self.tokens.len()));
        self.tokens.extend_from_slice(&formula.0);
    }

    /// Replaces the last two operands by their conjunction or disjunction.
    pub fn join(&mut self, op: Op) {
        let right = self.operands.pop().expect("an operator has a right operand");
        let left = self.operands.pop().expect("an operator has a left operand");
        let joined = match (left, right) {
            (Subformula::StartsAt(_), Subformula::StartsAt(start)) => {
                self.tokens.push(Token::Join(op, (self.tokens.len() - start) as u32));
                left
            }
            (Subformula::Constant(value), other) | (other, Subformula::Constant(value)) => {
                if value == (op == Op::And) {
                    other
                } else {
                    if let Subformula::StartsAt(start) = other {
                        self.tokens.truncate(start);
                    }
                    Subformula::Constant(value)
                }
            }
        };
        self.operands.push(joined);
    }

    /// The one operand that is left.
    pub fn finish(self) -> Acceptance {
        match self.operands[..] {
            [Subformula::Constant(value)] => Acceptance::constant(value),
            [Subformula::StartsAt(_)] => Acceptance(self.tokens),
            _ => unreachable!("a formula has one root"),
        }
    }
}

impl Acceptance {
    pub fn constant(value: bool) -> Self {
        Acceptance(vec![Token::Constant(value)])
    }

    pub fn inf(colour: Colour) -> Self {
        Acceptance(vec![Token::Atom(Atom::Inf(colour))])
    }

    pub fn fin(colour: Colour) -> Self {
        Acceptance(vec![Token::Atom(Atom::Fin(colour))])
    }

    /// `Inf(0) & … & Inf(count - 1)`.
    pub fn generalized_buchi(count: Colour) -> Self {
        Acceptance::join(Op::And, (0..count).map(Acceptance::inf))
    }

    /// The conjunction or disjunction of any number of formulas.
    pub fn join(op: Op, operands: impl IntoIterator<Item = Acceptance>) -> Self {
        let mut stack = AcceptanceStack::default();
        stack.push_constant(op == Op::And);
        for operand in operands {
            stack.push_formula(&operand);
            stack.join(op);
        }
        stack.finish()
    }

    /// A parity condition: the first of `atoms` whose colour recurs decides, `Inf` for and `Fin` against. If none
    /// does, the value is `otherwise`.
    pub fn parity(atoms: impl DoubleEndedIterator<Item = Atom> + Clone, otherwise: bool) -> Self {
        let mut stack = AcceptanceStack::default();
        atoms.clone().for_each(|atom| stack.push_atom(atom));
        stack.push_constant(otherwise);
        atoms.rev().for_each(|atom| stack.join(if matches!(atom, Atom::Inf(_)) { Op::Or } else { Op::And }));
        stack.finish()
    }

    pub fn as_constant(&self) -> Option<bool> {
        if let [Token::Constant(value)] = self.0[..] { Some(value) } else { None }
    }

    pub fn as_atom(&self) -> Option<Atom> {
        if let [Token::Atom(atom)] = self.0[..] { Some(atom) } else { None }
    }

    /// The sorted colours, if the formula only asks for each of them infinitely often.
    pub fn as_generalized_buchi(&self) -> Option<Vec<Colour>> {
        let is_plain = |token: &Token| matches!(token, Token::Atom(Atom::Inf(_)) | Token::Join(Op::And, _));
        let mut colours: Vec<Colour> = self.0.iter().all(is_plain).then(|| self.atoms().map(Atom::colour).collect())?;
        colours.sort_unstable();
        colours.dedup();
        Some(colours)
    }

    /// Whether it is a constant or one `Inf`.
    pub fn is_buchi(&self) -> bool {
        self.size() <= 1 && !self.has_fin()
    }

    /// The number of atoms and operators.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> + '_ {
        self.0.iter().filter_map(|token| if let Token::Atom(atom) = token { Some(*atom) } else { None })
    }

    /// The least number above all its colours.
    pub fn colour_bound(&self) -> Colour {
        self.atoms().map(|atom| atom.colour() + 1).max().unwrap_or(0)
    }

    pub fn has_fin(&self) -> bool {
        self.atoms().any(|atom| matches!(atom, Atom::Fin(_)))
    }

    /// Whether a run that sees exactly the sorted `colours` infinitely often is accepted.
    pub fn accepts(&self, colours: &[Colour]) -> bool {
        self.evaluate(|atom| colours.binary_search(&atom.colour()).is_ok() == matches!(atom, Atom::Inf(_)))
    }

    /// The value of the formula when its atoms have the given values.
    pub fn evaluate(&self, value: impl Fn(Atom) -> bool) -> bool {
        let mut stack = SmallVec::<[bool; 16]>::new();
        for &token in &self.0 {
            let result = match token {
                Token::Constant(value) => value,
                Token::Atom(atom) => value(atom),
                Token::Join(op, _) => {
                    let (right, left) = (stack.pop() == Some(true), stack.pop() == Some(true));
                    if op == Op::And { left && right } else { left || right }
                }
            };
            stack.push(result);
        }
        stack[0]
    }

    /// Builds a value from those of the atoms, operator by operator. A constant has no atom, and gives `None`.
    pub fn fold<T, E>(
        &self,
        mut leaf: impl FnMut(Atom) -> T,
        mut join: impl FnMut(Op, T, T) -> Result<T, E>,
    ) -> Result<Option<T>, E> {
        let mut stack = Vec::new();
        for &token in &self.0 {
            match token {
                Token::Constant(_) => {}
                Token::Atom(atom) => stack.push(leaf(atom)),
                Token::Join(op, _) => {
                    let (right, left) = (stack.pop(), stack.pop());
                    let (left, right) = left.zip(right).expect("an operator has two operands");
                    stack.push(join(op, left, right)?);
                }
            }
        }
        Ok(stack.pop())
    }

    /// The formula with each atom replaced by the one operand that `push` adds for it.
    pub fn rewrite(&self, mut push: impl FnMut(Atom, &mut AcceptanceStack)) -> Self {
        let mut stack = AcceptanceStack::default();
        for &token in &self.0 {
            match token {
                Token::Constant(value) => stack.push_constant(value),
                Token::Atom(atom) => push(atom, &mut stack),
                Token::Join(op, _) => stack.join(op),
            }
        }
        stack.finish()
    }

    /// The formula with those atoms replaced that `value` knows.
    pub fn assume(&self, value: impl Fn(Atom) -> Option<bool>) -> Self {
        self.rewrite(|atom, stack| match value(atom) {
            Some(value) => stack.push_constant(value),
            None => stack.push_atom(atom),
        })
    }

    /// The formula for runs that see no colour outside the sorted `colours`.
    pub fn within(&self, colours: &[Colour]) -> Self {
        self.assume(|atom| colours.binary_search(&atom.colour()).is_err().then_some(matches!(atom, Atom::Fin(_))))
    }

    pub fn recoloured(&self, colour: impl Fn(Colour) -> Colour) -> Self {
        self.rewrite(|atom, stack| stack.push_atom(atom.with_colour(colour(atom.colour()))))
    }

    pub fn negated(&self) -> Self {
        let dual = |&token: &Token| match token {
            Token::Constant(value) => Token::Constant(!value),
            Token::Atom(Atom::Inf(colour)) => Token::Atom(Atom::Fin(colour)),
            Token::Atom(Atom::Fin(colour)) => Token::Atom(Atom::Inf(colour)),
            Token::Join(Op::And, right) => Token::Join(Op::Or, right),
            Token::Join(Op::Or, right) => Token::Join(Op::And, right),
        };
        Acceptance(self.0.iter().map(dual).collect())
    }

    /// The sorted colours whose `Fin` is a conjunct, so that no accepted run sees them infinitely often.
    pub fn forbidden(&self) -> Vec<Colour> {
        let atoms = self.operands(Op::And).into_iter().filter_map(|conjunct| conjunct.as_atom());
        let mut colours: Vec<_> = atoms.filter(|atom| matches!(atom, Atom::Fin(_))).map(Atom::colour).collect();
        colours.sort_unstable();
        colours.dedup();
        colours
    }

    /// The conjuncts or disjuncts at the top, from left to right. A formula of another shape is its only one.
    pub fn operands(&self, op: Op) -> Vec<Acceptance> {
        let (mut found, mut pending) = (Vec::new(), vec![&self.0[..]]);
        while let Some(tokens) = pending.pop() {
            match split(tokens) {
                Some((left, top, right)) if top == op => pending.extend([right, left]),
                _ => found.push(Acceptance(tokens.to_vec())),
            }
        }
        found
    }
}

fn split(tokens: &[Token]) -> Option<(&[Token], Op, &[Token])> {
    let (&Token::Join(op, right), operands) = tokens.split_last()? else { return None };
    let (left, right) = operands.split_at(operands.len() - right as usize);
    Some((left, op, right))
}

/// The syntax of HOA.
impl fmt::Display for Acceptance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, |colour| colour)
    }
}

impl Acceptance {
    /// Writes it in the syntax of HOA, with what `set` makes of each colour.
    pub fn write<S: fmt::Display>(&self, f: &mut fmt::Formatter<'_>, set: impl Fn(Colour) -> S) -> fmt::Result {
        enum Piece<'a> {
            Text(&'static str),
            Formula(&'a [Token], Option<Op>),
        }
        let mut pending = vec![Piece::Formula(&self.0, None)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => f.write_str(text)?,
                Piece::Formula([Token::Constant(value)], _) => f.write_str(if *value { "t" } else { "f" })?,
                Piece::Formula([Token::Atom(Atom::Inf(colour))], _) => write!(f, "Inf({})", set(*colour))?,
                Piece::Formula([Token::Atom(Atom::Fin(colour))], _) => write!(f, "Fin({})", set(*colour))?,
                Piece::Formula(tokens, parent) => {
                    let (left, op, right) = split(tokens).expect("a longer formula ends in an operator");
                    if parent.is_some_and(|parent| parent != op) {
                        f.write_str("(")?;
                        pending.push(Piece::Text(")"));
                    }
                    let sign = Piece::Text(if op == Op::And { " & " } else { " | " });
                    pending.extend([Piece::Formula(right, Some(op)), sign, Piece::Formula(left, Some(op))]);
                }
            }
        }
        Ok(())
    }
}
