//! Writes a guard as an irredundant sum of cubes, by the algorithm of Minato and Morreale (Minato, SASIMI 1992).

use smallvec::SmallVec;

use super::guards::{Guard, Guards, Level};
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// A conjunction of levels with their values.
pub(super) type Cube = Vec<(Level, bool)>;

/// The task of covering at least `lower` and at most `upper`, split at `level`.
struct Frame {
    level: Level,
    lower: [Guard; 2],
    upper: [Guard; 2],
    /// What is covered by the cubes that need the proposition false, those that need it true, and the others.
    parts: SmallVec<[Guard; 3]>,
}

impl Frame {
    /// The bounds of the next part.
    fn next_bounds(&self, guards: &mut Guards, meter: &mut Meter) -> Result<(Guard, Guard), Halt> {
        let Frame { lower, upper, parts, .. } = self;
        if let value @ (0 | 1) = parts.len() {
            return Ok((guards.and(lower[value], !upper[1 - value], meter)?, upper[value]));
        }
        let missing = [guards.and(lower[0], !parts[0], meter)?, guards.and(lower[1], !parts[1], meter)?];
        Ok((guards.or(missing[0], missing[1], meter)?, guards.and(upper[0], upper[1], meter)?))
    }

    fn covered(&self, guards: &mut Guards, meter: &mut Meter) -> Result<Guard, Halt> {
        let parts = &self.parts;
        let branches = [guards.or(parts[0], parts[2], meter)?, guards.or(parts[1], parts[2], meter)?];
        guards.test(self.level, branches, meter)
    }
}

/// Cubes whose union is `guard`, and of which no cube and no literal can go. `None` if that takes more than
/// `most_literals`.
pub(super) fn cubes(
    guard: Guard,
    mut most_literals: usize,
    guards: &mut Guards,
    meter: &mut Meter,
) -> Result<Option<Vec<Cube>>, Halt> {
    let (mut cubes, mut cube, mut frames) = (Vec::new(), Cube::new(), Vec::<Frame>::new());
    let (mut lower, mut upper) = (guard, guard);
    loop {
        meter.tick(10)?;
        if lower != Guard::FALSE && upper != Guard::TRUE {
            let level = guards.level(lower).min(guards.level(upper));
            let (lower, upper) = (guards.branches(lower, level), guards.branches(upper, level));
            frames.push(Frame { level, lower, upper, parts: SmallVec::new() });
        } else {
            let mut covered = if lower == Guard::FALSE { Guard::FALSE } else { Guard::TRUE };
            if covered == Guard::TRUE {
                let Some(rest) = most_literals.checked_sub(cube.len()) else { return Ok(None) };
                most_literals = rest;
                cubes.push(cube.clone());
            }
            while let Some(frame) = frames.last_mut() {
                frame.parts.push(covered);
                if frame.parts.len() < 3 {
                    cube.pop();
                    break;
                }
                covered = frame.covered(guards, meter)?;
                frames.pop();
            }
        }
        let Some(frame) = frames.last() else { return Ok(Some(cubes)) };
        if frame.parts.len() < 2 {
            cube.push((frame.level, frame.parts.len() == 1));
        }
        (lower, upper) = frame.next_bounds(guards, meter)?;
    }
}
