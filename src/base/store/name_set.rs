//! Gives equal names one number, while they stay in the text that they were read from.

use std::ops::Deref;

use super::index::Index;
use crate::base::error::Halt;
use crate::base::ids::{self, Id};

/// Distinct names, numbered from 0 in the order of their arrival. It dereferences to their list.
#[derive(Debug, Default)]
pub(crate) struct NameSet<'a> {
    list: Vec<&'a str>,
    index: Index,
}

impl<'a> NameSet<'a> {
    #[inline]
    pub fn number<I: Id>(&mut self, name: &'a str) -> Result<I, Halt> {
        let fresh = ids::checked(self.list.len())?;
        let number = self.index.number(name, fresh, |id| self.list[id as usize]);
        if number == fresh {
            self.list.push(name);
        }
        Ok(I::from_raw(number))
    }
}

impl<'a> Deref for NameSet<'a> {
    type Target = [&'a str];

    fn deref(&self) -> &[&'a str] {
        &self.list
    }
}
