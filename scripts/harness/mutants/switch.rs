//! Added to the mutated copy of the crate. `MUTANT` is the number of the fault to switch on. Without it, the
//! numbers of all faults that are reached go to the file `REACHED`.

use std::io::Write;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static ACTIVE: LazyLock<usize> = LazyLock::new(|| std::env::var("MUTANT").map_or(0, |text| text.parse().unwrap()));
static IS_REACHED: [AtomicBool; 1 << 16] = [const { AtomicBool::new(false) }; 1 << 16];

/// The fault that is switched on if it is one of `faults`, and otherwise 0.
#[inline]
pub fn among(faults: &[usize]) -> usize {
    if *ACTIVE == 0 && !IS_REACHED[faults[0]].load(Relaxed) {
        note(faults);
    }
    if faults.contains(&ACTIVE) { *ACTIVE } else { 0 }
}

#[cold]
fn note(faults: &[usize]) {
    IS_REACHED[faults[0]].store(true, Relaxed);
    let mut file = std::fs::File::options().append(true).open(std::env::var("REACHED").unwrap()).unwrap();
    file.write_all(format!("{faults:?}\n").as_bytes()).unwrap();
}
