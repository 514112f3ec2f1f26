//! Makes the alphabet for a left side that is an intersection, whose labels are made during the search.
//!
//! Each conjunct keeps its labels, as guards, and a symbol is the guard that spells its number in binary. Only the right side
//! makes classes, and all of them are listed or none: the least classes are known only once all labels of the left side are.

use std::sync::{Mutex, OnceLock, PoisonError};

use foldhash::HashMap;

use super::align::{Compiled, Listing, join_names, refuse_mixed};
use super::compile::Numbering;
use super::guards::{Guard, Level};
use super::{Alphabet, LeftLabel, LetterSet, Lettered, Mode, ShortList, symbols};
use crate::automaton::{AlphabetKind, Explicit, Operand, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LetterId;
use crate::base::store::Slab;

/// Some conjuncts and a right side over one alphabet.
pub(crate) struct Conjuncts {
    pub alphabet: Alphabet,
    pub embeddings: Vec<Embedding>,
    /// As in [`Lettered`].
    pub right: Vec<Tela>,
}

/// What the labels and propositions of one conjunct are in the joint alphabet.
pub(crate) struct Embedding {
    /// The guard of each label that an edge reads, or of each symbol.
    pub labels: Vec<Guard>,
    /// The level of each proposition.
    pub levels: Vec<Level>,
}

/// The labels that the left side has made so far. Their letters come after all others.
#[derive(Debug, Default)]
pub(super) struct LateLabels {
    labels: Slab<OnceLock<LeftLabel>>,
    letters: Mutex<HashMap<Guard, LetterId>>,
    /// The guard of each symbol, if the letters are symbols.
    symbols: Option<Numbering>,
}

/// Gives `conjuncts` and `right` one alphabet, which has the propositions or symbols of `named` too, and those first.
pub(crate) fn align_conjuncts(
    named: &[Operand],
    conjuncts: &[Operand],
    right: &[&Explicit],
    is_local: bool,
    meter: &mut Meter,
) -> Result<Conjuncts, Halt> {
    let lists =
        named.iter().chain(conjuncts).map(Operand::alphabet).chain(right.iter().map(|member| member.alphabet()));
    let (names, joint) = join_names(lists, meter)?;
    let (of_conjuncts, of_right) = joint[named.len()..].split_at(conjuncts.len());
    let mut late = LateLabels::default();
    let (Lettered { mut alphabet, right, .. }, embeddings) = if refuse_mixed(named)? == AlphabetKind::Symbols {
        let all = Vec::from_iter(0..names.len() as u32);
        let lettered = symbols::align(names, &all, right, of_right, meter)?;
        let codes = lettered.alphabet.encode_symbols(meter)?;
        let labels = |places: &Vec<u32>| places.iter().map(|&symbol| codes[symbol as usize]).collect();
        let embeddings =
            Vec::from_iter(of_conjuncts.iter().map(|places| Embedding { labels: labels(places), levels: Vec::new() }));
        late.symbols = Some(codes);
        (lettered, embeddings)
    } else {
        let (mut automata, mut of_automata, mut of_formulas) = (Vec::new(), Vec::new(), Vec::new());
        for (conjunct, places) in conjuncts.iter().zip(of_conjuncts) {
            automata.extend(conjunct.graph().map(|graph| &**graph));
            if conjunct.graph().is_some() { &mut of_automata } else { &mut of_formulas }.push(places.clone());
        }
        automata.extend(right);
        of_automata.extend_from_slice(of_right);
        let mut compiled = Compiled::new(names, &automata, &of_automata, &of_formulas, meter)?;
        let embeddings = Vec::from_iter(conjuncts.iter().zip(of_conjuncts).map(|(conjunct, places)| Embedding {
            labels: if conjunct.graph().is_some() { compiled.meanings.remove(0) } else { Vec::new() },
            levels: places.iter().map(|&proposition| compiled.levels[proposition as usize]).collect(),
        }));
        // The left side may read any letter.
        (compiled.lettered(Some(&[Guard::TRUE]), right, Listing::whole_unless(is_local), meter)?, embeddings)
    };
    alphabet.late = Some(late);
    Ok(Conjuncts { alphabet, embeddings, right })
}

impl Alphabet {
    /// The number of levels that guards test.
    pub fn level_count(&self) -> usize {
        match self.mode {
            Mode::Symbols(_) => self.names.len().next_power_of_two().ilog2() as usize,
            _ => self.propositions.len(),
        }
    }

    /// The guard of each symbol, if the letters of some conjuncts are symbols. No other guard is then a label.
    pub fn symbol_guards(&self) -> Option<&[Guard]> {
        self.late.as_ref()?.symbols.as_deref()
    }

    /// The place among the names of the symbol that `guard` spells.
    pub(super) fn symbol_of(&self, guard: Guard) -> Result<u32, Halt> {
        let symbol = self.late.as_ref().and_then(|late| late.symbols.as_ref()?.find(guard));
        symbol.ok_or_else(|| Halt::internal("a label is no symbol"))
    }

    /// The letter for an edge of the left side that reads the satisfiable `guard`. The guards must not be locked.
    pub fn letter_of(&self, guard: Guard, meter: &mut Meter) -> Result<LetterId, Halt> {
        let late = self.late.as_ref().ok_or_else(|| Halt::internal("the labels of the left side are fixed"))?;
        let first = self.classes().map_or_else(|| self.local_labels().map(<[Guard]>::len), Ok)? + self.left.len();
        meter.tick(10)?;
        if let Mode::Symbols(_) = self.mode {
            return Ok(LetterId::new(first - self.left.len() + self.symbol_of(guard)? as usize));
        }
        if let Mode::Local { labels, .. } = &self.mode
            && let Some(number) = labels.find(guard)
        {
            return Ok(LetterId::from_raw(number));
        }
        let mut letters = late.letters.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = letters.get(&guard) {
            return Ok(known);
        }
        let classes = match &self.mode {
            Mode::Listed(partition) => partition.classes_met_by(guard, &self.guards(), meter)?,
            _ => ShortList::new(),
        };
        let letter = LetterId::fresh(first + letters.len())?;
        late.labels
            .get(letters.len() as u32)
            .get_or_init(|| LeftLabel { letters: LetterSet::Valuations(guard), classes });
        letters.insert(guard, letter);
        Ok(letter)
    }

    /// The label that was made after so many `others`.
    #[inline]
    pub(super) fn late_label(&self, others: usize) -> Option<&LeftLabel> {
        self.late.as_ref()?.labels.get(others as u32).get()
    }

    /// The guard of each symbol, which spells its number in binary.
    fn encode_symbols(&self, meter: &mut Meter) -> Result<Numbering, Halt> {
        let (mut codes, levels) = (Numbering::default(), self.level_count() as Level);
        for symbol in 0..self.names.len() {
            let bits = (0..levels).map(|level| (level, symbol >> level & 1 == 1));
            codes.number(self.guards_mut().cube(bits, meter)?)?;
        }
        Ok(codes)
    }
}
