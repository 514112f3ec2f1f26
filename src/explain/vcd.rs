//! Writes a counterexample as a value change dump (IEEE 1364), which waveform viewers read.

use std::io::{self, Write};

use crate::automaton::{Counterexample, LetterKind, Step};

impl Counterexample {
    /// Writes it as a value change dump, in which step k lasts from time k to time k + 1.
    ///
    /// The scope `lasso` has the wire `loop`, which is 1 in the cycle, and the strings `state` and `symbol` where there are such.
    /// The scope `propositions` has a wire for each of those. In names, `%` and two hexadecimal digits stand for a byte that the
    /// format would take for syntax.
    pub fn write_vcd(&self, mut out: impl Write) -> io::Result<()> {
        let steps = || self.prefix.iter().chain(&self.cycle);
        let has_symbols = steps().any(|step| step.letter.symbol().is_some());
        let names = steps().take(1).flat_map(|step| step.letter.propositions()).map(|(name, _)| name);
        writeln!(out, "$version incl $end\n$timescale 1 ns $end\n$scope module lasso $end\n$var wire 1 l loop $end")?;
        for (is_there, signal) in [(self.has_run, "q state"), (has_symbols, "a symbol")] {
            is_there.then(|| writeln!(out, "$var string 1 {signal} $end")).transpose()?;
        }
        writeln!(out, "$upscope $end\n$scope module propositions $end")?;
        names.enumerate().try_for_each(|(index, name)| writeln!(out, "$var wire 1 p{index} {} $end", escaped(name)))?;
        writeln!(out, "$upscope $end\n$enddefinitions $end")?;
        let mut before = Vec::new();
        for (place, step) in steps().enumerate() {
            let now = self.signals(place, step);
            writeln!(out, "#{}", place + 1)?;
            for (_, change) in now.iter().enumerate().filter(|&(index, value)| before.get(index) != Some(value)) {
                writeln!(out, "{change}")?;
            }
            before = now;
        }
        writeln!(out, "#{}", steps().count() + 1)
    }

    /// The line that gives each signal its value at a step.
    fn signals(&self, place: usize, Step { state, name, letter, .. }: &Step) -> Vec<String> {
        let mut lines = vec![format!("{}l", u8::from(place >= self.prefix.len()))];
        lines
            .extend(self.has_run.then(|| format!("s{} q", name.as_deref().map_or_else(|| state.to_string(), escaped))));
        lines.extend(letter.symbol().map(|symbol| match (letter.kind(), escaped(symbol)) {
            (LetterKind::Internal, symbol) => format!("s{symbol} a"),
            (LetterKind::Call, symbol) => format!("s{symbol}< a"),
            (LetterKind::Return, symbol) => format!("s>{symbol} a"),
        }));
        lines.extend(
            letter.propositions().enumerate().map(|(index, (_, value))| format!("{}p{index}", u8::from(value))),
        );
        lines
    }
}

/// `name` as one word that selects no bits and is no keyword. The empty name is `%`.
fn escaped(name: &str) -> String {
    let piece = |byte: u8| match byte.is_ascii_graphic() && !br"%$[]\".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    if name.is_empty() { "%".to_owned() } else { name.bytes().map(piece).collect() }
}
