//! Gives equal names one number, and keeps a copy of each.

use super::index::Index;
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids;

/// Distinct names, numbered from 0 in the order of their arrival.
///
/// They lie end to end. A map with a string for each would take a second to free a few million.
#[derive(Debug, Clone, Default)]
pub(crate) struct OwnedNames {
    text: String,
    ends: Vec<usize>,
    index: Index,
}

impl OwnedNames {
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    /// The number of `name`, and whether it is new.
    pub fn intern(&mut self, name: &str) -> Result<(u32, bool), Halt> {
        let fresh = ids::checked(self.count())?;
        let number = self.index.number(name, fresh, |id| name_in(&self.text, &self.ends, id as usize));
        if number == fresh {
            self.text.push_str(name);
            self.ends.push(self.text.len());
        }
        Ok((number, number == fresh))
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.index.find(name, |id| name_in(&self.text, &self.ends, id as usize))
    }

    pub fn name(&self, number: u32) -> &str {
        name_in(&self.text, &self.ends, number as usize)
    }

    pub fn into_list(self, meter: &mut Meter) -> Result<Vec<String>, Halt> {
        (0..self.count()).map(|id| meter.tick(10).map(|()| name_in(&self.text, &self.ends, id).to_owned())).collect()
    }
}

fn name_in<'a>(text: &'a str, ends: &[usize], id: usize) -> &'a str {
    &text[id.checked_sub(1).map_or(0, |before| ends[before])..ends[id]]
}
