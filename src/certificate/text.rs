//! The lines of a certificate, and the tables that all its parts share.

use std::fmt::Write;

use crate::automaton::Colour;
use crate::base::error::Halt;
use crate::base::ids;
use crate::base::store::{ListSet, OwnedNames};

/// A certificate between its claim and its end.
#[derive(Clone, Default)]
pub(crate) struct Draft {
    text: String,
    names: OwnedNames,
    colour_sets: ListSet<u32>,
    formulas: usize,
    /// The automata in between.
    automata: usize,
    /// Whether it needs version 2.
    pub(super) is_extended: bool,
    /// What the automata of the next inclusion are called, by their places, if that is a step towards a goal and no goal itself.
    pub cast: Vec<String>,
}

impl Draft {
    /// An empty one of version 2.
    pub fn extended() -> Self {
        Draft { is_extended: true, ..Draft::default() }
    }

    /// A name for the next automaton in between.
    pub fn next_automaton(&mut self) -> String {
        self.automata += 1;
        format!("X{}", self.automata - 1)
    }

    pub(super) fn into_text(self) -> String {
        self.text
    }

    pub fn len(&self) -> usize {
        self.text.len()
    }

    /// Appends `text` as it is. A line starts with this.
    #[inline]
    pub fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    /// Appends `number` after `separator`.
    #[inline]
    pub fn joined(&mut self, separator: &str, number: u32) -> &mut Self {
        self.put(separator).put(itoa::Buffer::new().format(number))
    }

    #[inline]
    pub fn numbers(&mut self, numbers: impl IntoIterator<Item = u32>) -> &mut Self {
        numbers.into_iter().fold(self, |draft, number| draft.joined(" ", number))
    }

    #[inline]
    pub fn end_line(&mut self) {
        self.text.push('\n');
    }

    /// The number of a proposition or symbol.
    pub fn name(&mut self, name: &str) -> Result<u32, Halt> {
        let (number, is_new) = self.names.intern(name)?;
        if !is_new {
            return Ok(number);
        }
        self.joined("name ", number).put(" ").string(name).end_line();
        Ok(number)
    }

    /// Appends `text` in quotes.
    pub(super) fn string(&mut self, text: &str) -> &mut Self {
        self.put("\"");
        for character in text.chars() {
            match character {
                '"' | '\\' => self.text.extend(['\\', character]),
                ' '..='~' => self.text.push(character),
                _ => _ = write!(self.text, "\\u{{{:x}}}", u32::from(character)),
            }
        }
        self.put("\"")
    }

    /// The number of the sorted set `colours`.
    pub fn colours(&mut self, colours: &[Colour]) -> Result<u32, Halt> {
        let (number, is_new) = self.colour_sets.intern(colours)?;
        if is_new {
            self.joined("colours ", number).numbers(colours.iter().copied()).end_line();
        }
        Ok(number)
    }

    /// The number of a new formula.
    pub fn formula(&mut self, operator: &str, operands: impl IntoIterator<Item = u32>) -> Result<u32, Halt> {
        self.operation("formula ", operator, operands)
    }

    /// The same with an operator of LTL.
    pub fn temporal(&mut self, operator: &str, operands: impl IntoIterator<Item = u32>) -> Result<u32, Halt> {
        self.operation("temporal ", operator, operands)
    }

    fn operation(
        &mut self,
        keyword: &str,
        operator: &str,
        operands: impl IntoIterator<Item = u32>,
    ) -> Result<u32, Halt> {
        let number = ids::checked(self.formulas)?;
        self.formulas += 1;
        self.joined(keyword, number).put(" ").put(operator).numbers(operands).end_line();
        Ok(number)
    }
}
