//! Sets of letters, as Boolean formulas over names.

use std::ops::{BitAnd, BitOr, Not};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::automaton::{LabelNode, Labels, Letter, Vocabulary};
use crate::base::ids::LabelId;

/// The letters that an edge reads: a Boolean formula over the names of propositions, or a choice among symbols.
///
/// Two labels are equal if they have the same operators, grouped alike. As text, a label has the syntax of a letter in a [`Word`](crate::Word).
///
/// ```
/// use incl::{Label, Letter};
///
/// let label = Label::proposition("ready") & !Label::proposition("busy");
/// assert_eq!(label, "ready & !busy".parse()?);
/// assert!(label.admits(&Letter::from_values([("ready", true), ("busy", false)])?));
/// # Ok::<(), incl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Label(Arc<Vec<Operator>>);

/// Operands are earlier nodes. The last node is the whole formula, and needs all others.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Operator {
    Constant(bool),
    Proposition(Arc<str>),
    Symbol(Arc<str>),
    Not(usize),
    And(usize, usize),
    Or(usize, usize),
}

/// One operator of a [`Label`], with the values that [`Label::fold`] has found for its operands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Term<'a, T> {
    /// Every letter, or none.
    Constant(bool),
    /// The letters in which this proposition holds.
    Proposition(&'a str),
    /// This symbol.
    Symbol(&'a str),
    /// The letters outside the operand.
    Not(T),
    /// The letters in both operands.
    And(T, T),
    /// The letters in either operand.
    Or(T, T),
}

impl Label {
    fn leaf(node: Operator) -> Self {
        Label(Arc::new(vec![node]))
    }

    /// Every valuation, or no letter.
    pub fn constant(value: bool) -> Self {
        Label::leaf(Operator::Constant(value))
    }

    /// The valuations in which the proposition `name` holds.
    pub fn proposition(name: &str) -> Self {
        Label::leaf(Operator::Proposition(name.into()))
    }

    /// One symbol. Of the operators, an automaton over symbols takes only `|`.
    pub fn symbol(symbol: &str) -> Self {
        Label::leaf(Operator::Symbol(symbol.into()))
    }

    /// The symbol, if it is a single one.
    pub fn as_symbol(&self) -> Option<&str> {
        if let [Operator::Symbol(symbol)] = &self.0[..] { Some(symbol) } else { None }
    }

    /// Whether `letter` is one of its letters. A proposition that `letter` does not mention counts as false.
    pub fn admits(&self, letter: &Letter) -> bool {
        let holding: HashSet<&str> = letter.true_propositions().collect();
        self.fold(|term: Term<bool>| match term {
            Term::Constant(value) => value,
            Term::Proposition(name) => holding.contains(name),
            Term::Symbol(symbol) => letter.symbol() == Some(symbol),
            Term::Not(operand) => !operand,
            Term::And(left, right) => left && right,
            Term::Or(left, right) => left || right,
        })
    }

    /// Builds a value from the leaves up, such as a BDD or a solver's term. A part that the label shares is visited once.
    pub fn fold<'a, T: Clone>(&'a self, mut value: impl FnMut(Term<'a, T>) -> T) -> T {
        let mut values: Vec<T> = Vec::with_capacity(self.0.len());
        for place in 0..self.0.len() {
            values.push(value(self.term(place, |operand| values[operand].clone())));
        }
        values.swap_remove(self.root())
    }

    /// Its symbols, if it is a choice among some.
    pub(crate) fn symbols(&self) -> Option<Vec<&str>> {
        let mut symbols = Vec::new();
        for term in self.terms() {
            match term {
                Term::Symbol(symbol) => symbols.push(symbol),
                Term::Or(..) | Term::Constant(false) => {}
                _ => return None,
            }
        }
        (!symbols.is_empty()).then_some(symbols)
    }

    /// Whether it is the constant that has no letter.
    pub(crate) fn admits_nothing(&self) -> bool {
        self.0[..] == [Operator::Constant(false)]
    }

    /// The place of the whole formula among its parts.
    pub(crate) fn root(&self) -> usize {
        self.0.len() - 1
    }

    /// The part at `place`, with what `operand` makes of the places of its operands.
    pub(crate) fn term<T>(&self, place: usize, operand: impl Fn(usize) -> T) -> Term<'_, T> {
        match &self.0[place] {
            &Operator::Constant(value) => Term::Constant(value),
            Operator::Proposition(name) => Term::Proposition(name),
            Operator::Symbol(symbol) => Term::Symbol(symbol),
            &Operator::Not(inner) => Term::Not(operand(inner)),
            &Operator::And(left, right) => Term::And(operand(left), operand(right)),
            &Operator::Or(left, right) => Term::Or(operand(left), operand(right)),
        }
    }

    /// Its parts, each after its operands.
    pub(crate) fn terms(&self) -> impl Iterator<Item = Term<'_, usize>> {
        (0..self.0.len()).map(|place| self.term(place, |operand| operand))
    }

    /// What an edge of an automaton reads.
    pub(crate) fn of(vocabulary: &Vocabulary, label: LabelId) -> Self {
        match vocabulary {
            Vocabulary::Symbols(symbols) => Label::symbol(&symbols[label]),
            Vocabulary::Propositions { names, labels } => Label::of_formula(names, labels, label),
        }
    }

    pub(crate) fn of_formula(names: &[String], labels: &Labels, root: LabelId) -> Self {
        let (mut nodes, mut places, mut pending) = (Vec::new(), HashMap::<LabelId, usize>::default(), vec![root]);
        while let Some(&id) = pending.last() {
            let node = labels.nodes()[id];
            let operands = match node {
                LabelNode::False | LabelNode::Cube { .. } => [None; 2],
                LabelNode::Not(operand) => [Some(operand), None],
                LabelNode::And(left, right) | LabelNode::Or(left, right) => [Some(left), Some(right)],
            };
            if let Some(missing) = operands.into_iter().flatten().find(|operand| !places.contains_key(operand)) {
                pending.push(missing);
                continue;
            }
            match node {
                LabelNode::False => nodes.push(Operator::Constant(false)),
                LabelNode::Cube { start, end } if start == end => nodes.push(Operator::Constant(true)),
                LabelNode::Cube { start, end } => {
                    for (index, literal) in labels.literals(start, end).iter().enumerate() {
                        let first = nodes.len();
                        nodes.push(Operator::Proposition(names[literal.proposition() as usize].as_str().into()));
                        nodes.extend((!literal.is_positive()).then_some(Operator::Not(first)));
                        nodes.extend((index > 0).then(|| Operator::And(first - 1, nodes.len() - 1)));
                    }
                }
                LabelNode::Not(operand) => nodes.push(Operator::Not(places[&operand])),
                LabelNode::And(left, right) => nodes.push(Operator::And(places[&left], places[&right])),
                LabelNode::Or(left, right) => nodes.push(Operator::Or(places[&left], places[&right])),
            }
            places.insert(id, nodes.len() - 1);
            pending.pop();
        }
        Label(Arc::new(nodes))
    }

    fn joined(mut self, other: &Label, operator: fn(usize, usize) -> Operator) -> Self {
        let nodes = Arc::make_mut(&mut self.0);
        let shift = nodes.len();
        nodes.extend(other.0.iter().map(|node| match *node {
            Operator::Not(operand) => Operator::Not(operand + shift),
            Operator::And(left, right) => Operator::And(left + shift, right + shift),
            Operator::Or(left, right) => Operator::Or(left + shift, right + shift),
            _ => node.clone(),
        }));
        nodes.push(operator(shift - 1, nodes.len() - 1));
        self
    }
}

impl Not for Label {
    type Output = Label;

    fn not(mut self) -> Label {
        let operand = self.root();
        Arc::make_mut(&mut self.0).push(Operator::Not(operand));
        self
    }
}

impl BitAnd for Label {
    type Output = Label;

    fn bitand(self, other: Label) -> Label {
        self.joined(&other, Operator::And)
    }
}

impl BitOr for Label {
    type Output = Label;

    fn bitor(self, other: Label) -> Label {
        self.joined(&other, Operator::Or)
    }
}
