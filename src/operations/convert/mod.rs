//! Between HOA and `.ba`, so that every inclusion among the converted automata holds just when it held before.

mod classes;
mod state_based;

use std::io::{self, Write};

use crate::automaton::{AlphabetKind, Automaton, Explicit, Operand, Vocabulary};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt, printable, shielded};
use crate::complement::nondeterministic;
use crate::format::encoding::{Encoding, joint_symbols};
use crate::format::{Format, ba, bind};
use state_based::in_ba_shape;

/// Converts automata that read one kind of letters to the format `to`, over one alphabet.
///
/// Inclusions among the results are those among the inputs. That does not hold between the results of separate
/// calls, since each call chooses its own alphabet.
///
/// - A formula or an alternating automaton becomes a nondeterministic one.
/// - To HOA, each symbol becomes a valuation. Converting the results back gives the symbols again.
/// - In `.ba`, the characters `-` and `>` of a name become `#2D` and `#3E`, since RABIT misreads them. Converting to
///   HOA restores them.
/// - To `.ba`, each class of valuations that no label tells apart becomes a symbol. The results are state-based
///   Büchi automata with one initial state.
///
/// ```
/// use incl::{Automaton, Budget, Format};
///
/// let a = Automaton::from_path("fixtures/worker.ba")?;
/// let b = Automaton::from_path("fixtures/locking.ba")?;
/// let converted = incl::convert(&[&a, &b], Format::Hoa, &Budget::new())?;
/// assert_eq!(converted[0].propositions(), ["lock", "unlock", "work"]);
/// converted[0].write(std::io::stdout())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn convert(automata: &[&Automaton], to: Format, budget: &Budget) -> Result<Vec<Automaton>, Error> {
    shielded(|| {
        let Some(first) = automata.first() else { return Ok(Vec::new()) };
        if let Some(other) = automata.iter().find(|other| other.alphabet_kind() != first.alphabet_kind()) {
            let (first, other) = (printable(first.origin()), printable(other.origin()));
            let cause = format!(
                "of {first} and {other}, one reads symbols and one propositions, so they have no alphabet in common"
            );
            return Err(Error::input(None, cause));
        }
        let mut operands = Vec::from_iter(automata.iter().map(|automaton| automaton.0.clone()));
        bind(&mut operands, &[], &mut Meter::new(budget))?;
        let translated =
            operands.iter().map(|operand| nondeterministic(operand, budget)).collect::<Result<Vec<_>, _>>()?;
        let (automata, meter) =
            (&Vec::from_iter(translated.iter().map(|automaton| &**automaton))[..], &mut Meter::new(budget));
        let converted = match (first.alphabet_kind(), to) {
            (AlphabetKind::Propositions, Format::Hoa) => {
                return Ok(translated.into_iter().map(Operand::Nondeterministic).map(Automaton).collect());
            }
            (AlphabetKind::Propositions, Format::Ba) => classes::to_symbols(automata, meter),
            (AlphabetKind::Symbols, Format::Hoa) => {
                let encoding = Encoding::new(automata, meter)?;
                automata.iter().map(|automaton| encoding.encode(automaton, meter)).collect()
            }
            (AlphabetKind::Symbols, Format::Ba) => with_legal_symbols(automata, meter),
        };
        Ok(converted?.into_iter().map(Automaton::of).collect())
    })
}

/// Renames the symbols that `.ba` cannot spell, in all automata alike.
fn with_legal_symbols(automata: &[&Explicit], meter: &mut Meter) -> Result<Vec<Explicit>, Halt> {
    let symbols = joint_symbols(automata, meter)?;
    let legal = ba::legal_symbols(&symbols, meter)?;
    let renamed = |symbol: &String| legal[symbols.partition_point(|&other| other < symbol.as_str())].clone();
    let convert = |automaton: &&Explicit| {
        let symbols = automaton.symbols().iter().map(|symbol| meter.tick(50).map(|()| renamed(symbol)));
        let vocabulary = Vocabulary::Symbols(symbols.collect::<Result<_, _>>()?);
        in_ba_shape(automaton, &automaton.tela, vocabulary, meter)
    };
    automata.iter().map(convert).collect()
}

impl Automaton {
    /// Writes the automaton as HOA, with its states numbered densely. `out` needs no buffer.
    ///
    /// Symbols become valuations, as when [`convert`](crate::convert) is given this automaton alone. Likewise a formula or an
    /// alternating automaton becomes a nondeterministic one.
    ///
    /// ```
    /// let automaton = incl::Automaton::from_path("fixtures/response.hoa")?;
    /// let mut text = Vec::new();
    /// automaton.write_hoa(&mut text)?;
    /// assert!(String::from_utf8(text)?.contains("acc-name: Buchi"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write_hoa(&self, mut out: impl Write) -> io::Result<()> {
        writing(|| nondeterministic(&self.0, &Budget::new()).map_err(io::Error::other)?.write_hoa_to(&mut out))
    }

    /// Writes the automaton in its own [format](Self::format). `out` needs no buffer.
    ///
    /// `.ba` gets a state-based Büchi automaton with one initial state and the same language. A symbol that it
    /// cannot spell, such as one with a comma, is an error; [`convert`] renames those. It also renames the symbols with
    /// `-` or `>`, which are written as they are here, and which RABIT misreads.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        match self.format() {
            Format::Hoa => self.write_hoa(out),
            Format::Ba => writing(|| {
                let plain = nondeterministic(&self.0, &Budget::new()).map_err(io::Error::other)?;
                let shaped =
                    in_ba_shape(&plain, &plain.tela, plain.vocabulary.clone(), &mut Meter::new(&Budget::new()));
                ba::write(&shaped.map_err(|halt| io::Error::other(Error::from(halt)))?, &mut out)
            }),
        }
    }
}

fn writing(task: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    shielded::<_, Error>(|| Ok(task())).map_err(io::Error::other)?
}
