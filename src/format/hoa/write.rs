//! The HOA writer.

use std::io::{self, Write};

use super::acc_name::acc_name;
use super::label_text::{LabelText, push_number};
use crate::automaton::{ACCEPTING, Colour, Explicit, Labels, UNMARKED};

/// Bytes that are gathered before each write.
const BUFFER: usize = 1 << 16;

/// Writes an automaton whose edges read `labels`.
pub fn write(automaton: &Explicit, labels: &Labels, out: &mut dyn Write) -> io::Result<()> {
    let (graph, sets) = (&automaton.tela.graph, &automaton.tela.marks);
    let on_states =
        graph.states().all(|state| graph.edges(state).windows(2).all(|pair| pair[0].marks == pair[1].marks));
    let mut labels = LabelText::new(labels, graph.all_edges());
    let mut buffer = header(automaton, on_states)?;
    labels.push_aliases(&mut buffer);
    buffer.extend_from_slice(b"--BODY--\n");
    for state in graph.states() {
        buffer.extend_from_slice(b"State: ");
        push_number(&mut buffer, state.raw());
        if let Some(name) = automaton.names.name(state) {
            push_string(&mut buffer, name);
        }
        // A state without edges keeps its mark, which makes it final over finite words.
        let is_final = || automaton.marked_states.as_ref().is_some_and(|marked| marked.binary_search(&state).is_ok());
        let state_marks = match graph.edges(state).first() {
            Some(edge) if on_states => edge.marks,
            None if on_states && is_final() => ACCEPTING,
            _ => UNMARKED,
        };
        end_line(&mut buffer, sets.get(state_marks), out)?;
        for edge in graph.edges(state) {
            buffer.push(b'[');
            buffer.extend_from_slice(labels.get(edge.letter));
            buffer.extend_from_slice(b"] ");
            push_number(&mut buffer, edge.target.raw());
            end_line(&mut buffer, if on_states { &[] } else { sets.get(edge.marks) }, out)?;
        }
    }
    buffer.extend_from_slice(b"--END--\n");
    out.write_all(&buffer)?;
    out.flush()
}

fn header(automaton: &Explicit, on_states: bool) -> io::Result<Vec<u8>> {
    let tela = &automaton.tela;
    let mut out = Vec::new();
    out.extend_from_slice(b"HOA: v1");
    if let Some(name) = &automaton.heading.name {
        out.extend_from_slice(b"\nname:");
        push_string(&mut out, name);
    }
    writeln!(out, "\nStates: {}", tela.graph.state_count())?;
    for state in &tela.graph.initial {
        writeln!(out, "Start: {state}")?;
    }
    write!(out, "AP: {}", automaton.propositions().len())?;
    automaton.propositions().iter().for_each(|name| push_string(&mut out, name));
    out.push(b'\n');

    // The colours that stand for negated sets are written as sets of their own.
    let colours = tela.colour_bound().max(automaton.declared_colours);
    if let Some(name) = acc_name(&tela.acceptance, colours) {
        writeln!(out, "acc-name: {name}")?;
    }
    writeln!(out, "Acceptance: {colours} {}", tela.acceptance)?;
    writeln!(out, "properties: trans-labels explicit-labels {}", if on_states { "state-acc" } else { "trans-acc" })?;
    Ok(out)
}

/// Appends `marks` and a newline, and passes a full buffer on.
fn end_line(buffer: &mut Vec<u8>, marks: &[Colour], out: &mut dyn Write) -> io::Result<()> {
    if !marks.is_empty() {
        for (index, &colour) in marks.iter().enumerate() {
            buffer.extend_from_slice(if index == 0 { b" {" } else { b" " });
            push_number(buffer, colour);
        }
        buffer.push(b'}');
    }
    buffer.push(b'\n');
    if buffer.len() >= BUFFER {
        out.write_all(buffer)?;
        buffer.clear();
    }
    Ok(())
}

/// Appends a space and `text` in quotes.
pub fn push_string(out: &mut Vec<u8>, text: &str) {
    out.extend_from_slice(b" \"");
    for byte in text.bytes() {
        out.extend(matches!(byte, b'"' | b'\\').then_some(b'\\'));
        out.push(byte);
    }
    out.push(b'"');
}
