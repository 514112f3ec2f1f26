//! Between single letters and the classes or labels that hold them.

use foldhash::HashSet;

use super::guards::{Guard, Level};
use super::{Alphabet, Mode};
use crate::automaton::{Letter, Value};
use crate::base::budget::Meter;
use crate::base::error::{Error, Halt};
use crate::base::ids::LetterId;

impl Alphabet {
    /// One letter of each class. A local alphabet has none.
    pub fn examples(&self, meter: &mut Meter) -> Result<Vec<Letter>, Halt> {
        match &self.mode {
            Mode::Symbols(members) => {
                let symbol = |index: u32| Letter(Value::Symbol(self.names[index as usize].as_str().into()));
                Ok(members.iter().map(|class| symbol(class[0])).collect())
            }
            Mode::Listed(partition) => {
                let classes = partition.guards(&mut self.guards_mut(), |_| true, meter)?;
                classes.into_iter().map(|class| self.example(class, meter)).collect()
            }
            Mode::Least { .. } | Mode::Local { .. } => Ok(Vec::new()),
        }
    }

    /// One of the valuations of a satisfiable `guard`.
    pub fn example(&self, guard: Guard, meter: &mut Meter) -> Result<Letter, Halt> {
        Ok(self.letter(&self.least_valuation(guard, meter)?))
    }

    /// The valuations that two guards share, if there are any.
    pub fn intersection(&self, x: Guard, y: Guard, meter: &mut Meter) -> Result<Option<Guard>, Halt> {
        Ok(Some(self.guards_mut().and(x, y, meter)?).filter(|&both| both != Guard::FALSE))
    }

    /// Those of `letters` that hold the one symbol in `names`, or the valuation in which just `names` are true.
    pub fn enabled_by(&self, names: &[&str], letters: &[LetterId]) -> Result<Vec<LetterId>, Error> {
        let named: HashSet<&str> = names.iter().copied().collect();
        let is_named = |index: u32| named.contains(self.names[index as usize].as_str());
        let holds = |level: Level| is_named(self.propositions[level as usize]);
        let mut enabled = letters.to_vec();
        match &self.mode {
            Mode::Symbols(_) if names.len() != 1 => {
                return Err(Error::input(None, format!("a letter is one symbol here, not {}", names.len())));
            }
            Mode::Symbols(members) => {
                enabled.retain(|&class| members[class].iter().copied().any(is_named));
            }
            Mode::Listed(partition) => {
                let class = partition.class_of(holds);
                enabled.retain(|&letter| letter == class);
            }
            Mode::Least { .. } => return Err(Halt::internal("only a check leaves classes out").into()),
            Mode::Local { labels, .. } => {
                let guards = self.guards();
                enabled.retain(|&label| guards.holds(labels[label], holds));
            }
        }
        Ok(enabled)
    }
}
