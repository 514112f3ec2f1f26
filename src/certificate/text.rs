//! The lines of a certificate, and the tables that all its parts share.

use std::fmt::Write;

use crate::automaton::Colour;
use crate::base::error::Halt;
use crate::base::ids;
use crate::base::store::{ListSet, OwnedNames};

/// A certificate between its claim and its end.
#[derive(Default)]
pub(crate) struct Draft {
    text: String,
    names: OwnedNames,
    colour_sets: ListSet<u32>,
    formulas: usize,
    /// The automata in between.
    pub(super) automata: usize,
}

impl Draft {
    pub(super) fn into_text(self) -> String {
        self.text
    }

    pub fn len(&self) -> usize {
        self.text.len()
    }

    /// Appends `text` as it is. A line starts with this.
    #[inline]
    pub(super) fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    /// Appends `number` after `separator`.
    #[inline]
    pub(super) fn joined(&mut self, separator: &str, number: u32) -> &mut Self {
        self.put(separator).put(itoa::Buffer::new().format(number))
    }

    #[inline]
    pub(super) fn numbers(&mut self, numbers: impl IntoIterator<Item = u32>) -> &mut Self {
        numbers.into_iter().fold(self, |draft, number| draft.joined(" ", number))
    }

    #[inline]
    pub(super) fn end_line(&mut self) {
        self.text.push('\n');
    }

    /// The number of a proposition or symbol.
    pub(super) fn name(&mut self, name: &str) -> Result<u32, Halt> {
        let (number, is_new) = self.names.intern(name)?;
        if !is_new {
            return Ok(number);
        }
        self.joined("name ", number).put(" \"");
        for character in name.chars() {
            match character {
                '"' | '\\' => self.text.extend(['\\', character]),
                ' '..='~' => self.text.push(character),
                _ => _ = write!(self.text, "\\u{{{:x}}}", u32::from(character)),
            }
        }
        self.put("\"").end_line();
        Ok(number)
    }

    /// The number of the sorted set `colours`.
    pub(super) fn colours(&mut self, colours: &[Colour]) -> Result<u32, Halt> {
        let (number, is_new) = self.colour_sets.intern(colours)?;
        if is_new {
            self.joined("colours ", number).numbers(colours.iter().copied()).end_line();
        }
        Ok(number)
    }

    /// The number of a new formula.
    pub(super) fn formula(&mut self, operator: &str, operands: impl IntoIterator<Item = u32>) -> Result<u32, Halt> {
        let number = ids::checked(self.formulas)?;
        self.formulas += 1;
        self.joined("formula ", number).put(" ").put(operator).numbers(operands).end_line();
        Ok(number)
    }
}
