//! Sorts in steps, so that a budget can stop a long sort.

use crate::base::budget::Meter;
use crate::base::error::Halt;

/// So many items are sorted in a few milliseconds.
const AT_ONCE: usize = 1 << 14;

/// Like `sort_unstable`. A long list is halved at its median first, so no step takes more than linear time.
/// A short one is left to the caller's count of work.
pub(crate) fn sort_in_steps<T: Ord>(items: &mut [T], meter: &mut Meter) -> Result<(), Halt> {
    if items.len() <= AT_ONCE {
        items.sort_unstable();
        return Ok(());
    }
    let mut pending = vec![items];
    while let Some(part) = pending.pop() {
        meter.tick(10 * part.len())?;
        if part.len() <= AT_ONCE {
            part.sort_unstable();
        } else {
            let (lower, _, upper) = part.select_nth_unstable(part.len() / 2);
            pending.extend([upper, lower]);
        }
    }
    Ok(())
}
