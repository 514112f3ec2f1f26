//! Letters, words and snapshots for serde. Letters and words are checked as they are read, since their constructors are.

use std::fmt;

use serde::de::{Error as _, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Colour;
use super::marks::MarkSets;
use super::operand::{Automaton, Operand};
use super::word::{Letter, LetterKind, Word};
use crate::base::error::Error;

/// A symbol is a string, and a valuation is a map from names to Booleans. A call is `["call", symbol]`, and a return alike.
impl Serialize for Letter {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (self.symbol(), self.kind()) {
            (Some(symbol), LetterKind::Internal) => serializer.serialize_str(symbol),
            (Some(symbol), LetterKind::Call) => serializer.collect_seq(["call", symbol]),
            (Some(symbol), LetterKind::Return) => serializer.collect_seq(["return", symbol]),
            (None, _) => serializer.collect_map(self.propositions()),
        }
    }
}

/// This needs a format that describes itself, such as JSON or CBOR.
impl<'de> Deserialize<'de> for Letter {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(LetterVisitor)
    }
}

struct LetterVisitor;

impl<'de> Visitor<'de> for LetterVisitor {
    type Value = Letter;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a symbol, or a map from propositions to their values")
    }

    fn visit_str<E>(self, symbol: &str) -> Result<Letter, E> {
        Ok(Letter::from_symbol(symbol))
    }

    fn visit_seq<S: SeqAccess<'de>>(self, mut items: S) -> Result<Letter, S::Error> {
        match (items.next_element::<String>()?.as_deref(), items.next_element::<String>()?) {
            (Some("call"), Some(symbol)) => Ok(Letter::nested(LetterKind::Call, &symbol)),
            (Some("return"), Some(symbol)) => Ok(Letter::nested(LetterKind::Return, &symbol)),
            _ => Err(S::Error::custom("expected \"call\" or \"return\", and then a symbol")),
        }
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Letter, M::Error> {
        let values = std::iter::from_fn(|| map.next_entry::<String, bool>().transpose());
        Letter::from_values(values.collect::<Result<Vec<_>, _>>()?).map_err(M::Error::custom)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Word")]
struct Parts<L> {
    prefix: L,
    cycle: L,
}

impl Serialize for Word {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Parts { prefix: self.prefix(), cycle: self.cycle() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Word {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Parts { prefix, cycle } = Parts::<Vec<Letter>>::deserialize(deserializer)?;
        Word::checked(prefix, cycle).map_err(D::Error::custom)
    }
}

/// An automaton just as it lies in memory, so that Python can pickle every kind. No file format keeps all of that.
///
/// It is no part of the stable API. Its form changes with the version, and nothing is checked as it is read.
#[doc(hidden)]
#[derive(Debug, Serialize, Deserialize)]
pub struct Snapshot(Operand);

impl From<Automaton> for Snapshot {
    fn from(automaton: Automaton) -> Self {
        Snapshot(automaton.0)
    }
}

impl From<Snapshot> for Automaton {
    fn from(snapshot: Snapshot) -> Self {
        Automaton(snapshot.0)
    }
}

impl Serialize for MarkSets {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.ids().map(|id| self.get(id)))
    }
}

impl<'de> Deserialize<'de> for MarkSets {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut sets = MarkSets::new();
        for colours in Vec::<Vec<Colour>>::deserialize(deserializer)? {
            sets.intern(&colours).map_err(|halt| D::Error::custom(Error::from(halt)))?;
        }
        Ok(sets)
    }
}
