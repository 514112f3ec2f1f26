//! Builds an automaton for the words of one automaton that another accepts too, or rejects.

use foldhash::HashSet;

use super::intersection::intersection;
use super::letters::Letters;
use super::whole::complemented;
use crate::alphabet::{self, Lettered, Listing};
use crate::automaton::{Explicit, Operand, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::options::Options;
use crate::reduce::{self, Shape};

/// A reduced automaton for the words that the nondeterministic `a` accepts and `b` rejects.
pub(crate) fn difference(a: &Explicit, b: &Operand, meter: &mut Meter) -> Result<Explicit, Halt> {
    // A complement has only the words over its input's symbols.
    let mut widened = b.clone();
    if let Some(Vocabulary::Symbols(symbols)) = widened.graph_mut().map(|graph| &mut graph.vocabulary) {
        let known = HashSet::from_iter(b.alphabet());
        symbols.extend(a.symbols().iter().filter(|symbol| !known.contains(symbol)).cloned());
    }
    let (rejected, _) = complemented(&widened, &Options::default(), meter)?;
    common_part(a, &rejected, Shape::Free, meter)
}

/// A reduced automaton for the words that the nondeterministic `a` and `b` both accept.
pub(crate) fn common_part(a: &Explicit, b: &Explicit, shape: Shape, meter: &mut Meter) -> Result<Explicit, Halt> {
    let Lettered { alphabet, right: sides, .. } = alphabet::align(None, &[a, b], Listing::Whole, meter)?;
    let mut letters = Letters::new(alphabet);
    let (both, _) = intersection(&sides[0], &sides[1], &mut letters, meter)?;
    letters.automaton(&a.origin, reduce::shrink(&both, shape, meter)?, meter)
}
