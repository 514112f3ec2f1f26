//! The words of one automaton that another rejects.

use foldhash::HashSet;

use super::intersection::intersection;
use super::letters::Letters;
use super::whole::complemented;
use crate::automaton::{Explicit, Graph, Operand, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::base::options::Options;
use crate::reduce::{self, Shape};

/// A reduced automaton for the words that the nondeterministic `a` accepts and `b` rejects.
pub(crate) fn difference(a: &Explicit, b: &Operand, meter: &mut Meter) -> Result<Explicit, Halt> {
    // A complement has only the words over its input's symbols.
    let mut widened = b.clone();
    if let Some(Vocabulary::Symbols(symbols)) = widened.graph_mut().map(|graph| &mut graph.vocabulary) {
        let own = HashSet::from_iter(b.alphabet());
        symbols.extend(a.symbols().iter().filter(|symbol| !own.contains(symbol)).cloned());
    }
    let (rejected, _) = complemented(&widened, &Options::default(), meter.budget())?;
    let (mut letters, sides) = Letters::of_factors(&[a, &rejected], meter)?;
    let (both, _) = intersection(&sides[0], &sides[1], &mut letters, meter)?;
    let mut tela = reduce::shrink(&both, Shape::Free, meter)?;
    if tela.graph.state_count() == 0 {
        // Not every reader of HOA takes an automaton without states.
        tela.graph = Graph::from_edges(1, vec![StateId::ZERO], &[])?;
    }
    letters.alphabet.automaton(&a.origin, tela, letters.pieces(), meter)
}
