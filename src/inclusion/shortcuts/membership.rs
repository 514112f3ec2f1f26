//! Whether B accepts one periodic word.

use crate::automaton::{ACCEPTING, Graph};
use crate::budget::Meter;
use crate::error::Halt;
use crate::ids::{self, LetterId, StateId};
use crate::store::PairMap;

const FINISHED: u32 = u32::MAX;

/// The buffers of a search for an accepting cycle among the pairs of a state and a position in the period.
#[derive(Debug, Default)]
pub(in crate::inclusion) struct Membership {
    /// The place of each pair on `open`.
    places: PairMap<StateId, u32, u32>,
    open: Vec<(StateId, u32)>,
    /// The first place of each partial SCC, and whether the edge into it accepts.
    roots: Vec<(u32, bool)>,
    /// The place of each pair on the path, and how many of its edges were followed.
    path: Vec<(u32, u32)>,
}

impl Membership {
    /// Whether the sorted Büchi `graph` accepts `period^ω` from any of `states`.
    pub fn accepts(
        &mut self,
        graph: &Graph,
        states: &[StateId],
        period: &[LetterId],
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        ids::checked(period.len())?;
        self.places.clear();
        self.open.clear();
        self.roots.clear();
        self.path.clear();
        for &state in states {
            if self.places.get((state, 0)).is_none() {
                self.enter((state, 0), false)?;
            }
            while let Some((place, followed)) = self.path.last_mut() {
                meter.tick(6)?;
                let (state, position) = self.open[*place as usize];
                let Some(edge) = graph.edges_on(state, period[position as usize]).get(*followed as usize) else {
                    self.leave();
                    continue;
                };
                *followed += 1;
                let next = (edge.target, if position as usize + 1 == period.len() { 0 } else { position + 1 });
                match self.places.get(next) {
                    None => self.enter(next, edge.marks == ACCEPTING)?,
                    Some(FINISHED) => {}
                    Some(place) => {
                        let mut accepts = edge.marks == ACCEPTING;
                        while let Some((_, entered_accepting)) = self.roots.pop_if(|(first, _)| *first > place) {
                            accepts |= entered_accepting;
                        }
                        if accepts {
                            return Ok(true);
                        }
                    }
                }
            }
        }
        Ok(false)
    }

    fn enter(&mut self, pair: (StateId, u32), by_accepting_edge: bool) -> Result<(), Halt> {
        let place = ids::checked(self.open.len())?;
        self.places.insert(pair, place);
        self.open.push(pair);
        self.roots.push((place, by_accepting_edge));
        self.path.push((place, 0));
        Ok(())
    }

    fn leave(&mut self) {
        if let Some((place, _)) = self.path.pop()
            && self.roots.pop_if(|(first, _)| *first == place).is_some()
        {
            self.open.drain(place as usize..).for_each(|pair| _ = self.places.insert(pair, FINISHED));
        }
    }
}
