//! Formulas as text. One parser reads the dialects of LTL, the letters of words, the labels of the builder and the guards of never
//! claims, each by its own table.

mod atom;
mod file;
mod grammar;
mod parser;
mod resolve;
mod scanner;

use std::sync::Arc;

pub(super) use atom::Kind;
pub(super) use file::FormulaFile;
pub(super) use grammar::{GUARD, LETTER};
pub(super) use parser::{Parsed, Word, parse, parse_all};
pub(super) use resolve::undeclared;
pub(super) use scanner::Scanner;

use super::fault::Fault;
use crate::automaton::{Automaton, Dialect, Formula, Ltl, Operand};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt, shielded};
use grammar::Grammar;
use resolve::{Meaning, Scope, spell_out};

/// What messages call the text.
const NOUN: &str = "formula";

impl Automaton {
    /// The words that satisfy an LTL formula in [`Dialect::Ltl`].
    ///
    /// Nothing is translated here. The result has no states, and each question builds those that it needs. The question also decides
    /// what a word such as `Grant` means, by the names that its other operands declare.
    ///
    /// ```
    /// use incl::{Automaton, Verdict};
    ///
    /// let arbiter = Automaton::from_path("fixtures/arbiter.hoa")?;
    /// let response = Automaton::from_ltl("G(request -> F grant)")?;
    /// assert!(matches!(incl::check(&arbiter, &response)?, Verdict::Included));
    /// # Ok::<(), incl::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`], with the column, if `formula` is malformed or the tools would group its operators differently.
    pub fn from_ltl(formula: &str) -> Result<Automaton, Error> {
        Self::from_formula(Dialect::Ltl, formula)
    }

    /// Like [`from_ltl`](Self::from_ltl), for a formula in any dialect.
    ///
    /// ```
    /// let formula = incl::Automaton::from_formula(incl::Dialect::Spin, "always (n > 3 implies eventually done)")?;
    /// assert_eq!(formula.propositions(), ["n > 3", "done"]);
    /// # Ok::<(), incl::Error>(())
    /// ```
    pub fn from_formula(dialect: Dialect, formula: &str) -> Result<Automaton, Error> {
        shielded(|| {
            let read = unresolved(formula, dialect, &mut Meter::new(&Budget::new()));
            let read = read.map_err(|fault| fault.into_error(NOUN, formula))?;
            Ok(Automaton(Operand::Formula(Arc::new(Formula {
                origin: format!("{}:{formula}", dialect.name()),
                ..read
            }))))
        })
    }
}

/// The formula `text`, as yet without an origin.
fn unresolved(text: &str, dialect: Dialect, meter: &mut Meter) -> Result<Formula, Fault> {
    let parsed = likeliest(text, Grammar::of(dialect), meter)?;
    Ok(Formula {
        origin: String::new(),
        name: None,
        text: text.to_owned(),
        place: None,
        dialect,
        parsed,
        is_resolved: false,
    })
}

/// The error for a fault in the text of `formula`, with its place in the file if there is one.
fn located(fault: Fault, formula: &Formula) -> Halt {
    match &formula.place {
        Some(place) if fault.is_input() => {
            fault.into_error_after(&place.file, &formula.text, (place.lines, place.columns)).into()
        }
        _ => fault.into_halt(NOUN, &formula.text),
    }
}

/// The reading of `text` by itself. A word that would be refused may yet be declared, so it counts as a name.
fn likeliest(text: &str, grammar: &'static Grammar, meter: &mut Meter) -> Result<Ltl, Fault> {
    let (parsed, mut scope) = (parse_all(text, grammar, NOUN, meter)?, Scope::default());
    scope.learn(&parsed, grammar, meter)?;
    scope.learn_guesses(&[(&parsed, grammar)], meter)?;
    spell_out(&parsed, |word| Ok(scope.meaning(word, grammar, meter).unwrap_or_else(|_| Meaning::name(word, 0))))
}

/// The reading of each of `formulas`, where the other operands of their question have `declared` these names.
pub(super) fn resolve(formulas: &[&Formula], declared: &[&str], meter: &mut Meter) -> Result<Vec<Ltl>, Halt> {
    let (mut scope, mut all) = (Scope::default(), Vec::new());
    declared.iter().try_for_each(|name| meter.tick(20 + name.len()).and_then(|()| scope.declare(name)))?;
    for formula in formulas {
        let grammar = Grammar::of(formula.dialect);
        let parsed = parse_all(&formula.text, grammar, NOUN, meter).map_err(|fault| located(fault, formula))?;
        scope.learn(&parsed, grammar, meter)?;
        all.push((formula, grammar, parsed));
    }
    scope.learn_guesses(&Vec::from_iter(all.iter().map(|(_, grammar, parsed)| (parsed, *grammar))), meter)?;
    let readings = all.into_iter().map(|(formula, grammar, parsed)| {
        spell_out(&parsed, |word| scope.meaning(word, grammar, meter)).map_err(|fault| located(fault, formula))
    });
    readings.collect()
}
