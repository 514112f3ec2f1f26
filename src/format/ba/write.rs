//! The `.ba` writer.

use std::io::{self, BufWriter, Write};

use super::names::{is_symbol, legal_states};
use crate::automaton::{ACCEPTING, Explicit};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, printable};
use crate::base::ids::StateId;
use crate::format::fault::shortened;

/// Writes a Büchi automaton over symbols that has one initial state, and whose edges are `ACCEPTING` or
/// `UNMARKED` by their source alone.
pub fn write(automaton: &Explicit, out: &mut dyn Write) -> io::Result<()> {
    let (graph, symbols) = (&automaton.tela.graph, automaton.symbols());
    if let Some(symbol) = symbols.iter().find(|symbol| !is_symbol(symbol)) {
        let cause = format!(".ba cannot spell the symbol \"{}\"; `convert` renames it", printable(&shortened(symbol)));
        return Err(io::Error::new(io::ErrorKind::InvalidInput, Error::input(None, cause)));
    }
    let mut out = BufWriter::with_capacity(1 << 16, out);
    if graph.edge_count() == 0 {
        // Under most other names, a lone state would not be told from a stray line of text.
        out.write_all(b"[0]\n")?;
        return out.flush();
    }

    // A file without accepting states means that all are, so there is a spare one that no transition reaches.
    let spare = StateId::new(graph.state_count());
    let wishes = graph.states().map(|state| automaton.names.name(state)).chain([None]);
    let names = legal_states(wishes, &mut Meter::new(&Budget::new()));
    let names = names.map_err(|halt| io::Error::other(Error::from(halt)))?;
    let is_accepting = |&state: &StateId| graph.edges(state).first().is_some_and(|edge| edge.marks == ACCEPTING);
    let mut accepting: Vec<StateId> = graph.states().filter(is_accepting).collect();
    if accepting.is_empty() {
        accepting.push(spare);
    }

    writeln!(out, "{}", names[graph.initial[0]])?;
    for (source, edge) in graph.transitions() {
        let line = [&symbols[edge.letter], ",", &names[source], "->", &names[edge.target], "\n"];
        line.iter().try_for_each(|part| out.write_all(part.as_bytes()))?;
    }
    accepting.iter().try_for_each(|&state| writeln!(out, "{}", names[state]))?;
    out.flush()
}
