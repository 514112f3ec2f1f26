//! Answers what a complement asks about its letters: how labels cut the alphabet, and which single letters a class holds.

use foldhash::HashSet;

use super::guards::{Guard, Level};
use super::partition::Partition;
use super::{Alphabet, Mode, not_local};
use crate::automaton::Letter;
use crate::base::budget::Meter;
use crate::base::error::{Error, Halt};
use crate::base::ids::LetterId;

/// The letters that some labels cannot tell apart.
#[derive(Debug)]
pub(crate) struct LetterClass {
    /// What an edge on just these letters reads.
    pub letter: LetterId,
    /// The labels that hold in them, sorted.
    pub enabled: Vec<LetterId>,
}

impl Alphabet {
    /// Local mode: every class that the sorted `labels` cut the alphabet into. Each becomes a label too.
    pub fn all_letters(&mut self, labels: &[LetterId], meter: &mut Meter) -> Result<Vec<LetterClass>, Halt> {
        let partition = Partition::new(&self.guards(), &self.labels(labels)?, meter)?;
        let guards = partition.guards(&mut self.guards_mut(), |_| true, meter)?;
        let class = |(class, guard)| {
            let enabled = partition.labels(class).iter().map(|&index| labels[index as usize]).collect();
            Ok(LetterClass { letter: self.add_label(guard)?, enabled })
        };
        partition.classes().zip(guards).map(class).collect()
    }

    /// Local mode: a label for the valuations that two others share, if there are any.
    pub fn intersection(&mut self, x: LetterId, y: LetterId, meter: &mut Meter) -> Result<Option<LetterId>, Halt> {
        let both = self.guards_mut().and(self.label(x)?, self.label(y)?, meter)?;
        (both != Guard::FALSE).then(|| self.add_label(both)).transpose()
    }

    /// The letter that reads `guard`. An alphabet with late labels can have no new ones, since it has given their numbers away.
    fn add_label(&mut self, guard: Guard) -> Result<LetterId, Halt> {
        let (Mode::Local { labels, .. }, None) = (&mut self.mode, &self.late) else { return Err(not_local()) };
        labels.number(guard).map(LetterId::from_raw)
    }

    /// One of the symbols or valuations that `letter` stands for.
    pub fn example(&self, letter: LetterId, meter: &mut Meter) -> Result<Letter, Halt> {
        if let Mode::Symbols(members) = &self.mode {
            return Ok(Letter::from_symbol(&self.names[members[letter][0] as usize]));
        }
        Ok(self.letter(&self.least_valuation(self.valuations(meter)?[letter], meter)?))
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
            Mode::Symbols(members) => enabled.retain(|&class| members[class].iter().copied().any(is_named)),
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
