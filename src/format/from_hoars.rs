//! Automata from the `hoars` crate. They are spelled as HOA and read, so that they meet every check that a file does.

use std::io::{self, Write};

use hoars::{
    AbstractLabelExpression as Formula, AcceptanceAtom, AcceptanceCondition as Condition, HeaderItem, HoaBool,
    HoaRepresentation, LabelExpression, StateConjunction,
};

use super::hoa::push_string;
use crate::automaton::Automaton;
use crate::base::budget::Budget;
use crate::base::error::Error;

const ORIGIN: &str = "<hoars>";

/// Available with the feature `hoars`. It fails on what would be an error in a file, and on universal branching.
///
/// ```
/// let text = std::fs::read_to_string("fixtures/response.hoa")?;
/// let parsed = hoars::HoaRepresentation::try_from(text.as_str()).map_err(|error| error.to_string())?;
/// assert_eq!(incl::Automaton::try_from(&parsed)?.state_count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl TryFrom<&HoaRepresentation> for Automaton {
    type Error = Error;

    fn try_from(automaton: &HoaRepresentation) -> Result<Self, Error> {
        let text = spell(automaton).map_err(|error| Error::input(Some(ORIGIN), error.to_string()))?;
        Automaton::read(&text[..], ORIGIN, &Budget::new()).map_err(|error| match error {
            // The caller has never seen the text.
            Error::Input(error) => Error::input(Some(ORIGIN), error.cause),
            other => other,
        })
    }
}

/// The same as the conversion from a reference.
impl TryFrom<HoaRepresentation> for Automaton {
    type Error = Error;

    fn try_from(automaton: HoaRepresentation) -> Result<Self, Error> {
        Self::try_from(&automaton)
    }
}

fn spell(automaton: &HoaRepresentation) -> io::Result<Vec<u8>> {
    let mut out = Vec::new();
    write!(out, "HOA: {}", automaton.header().get_version().as_deref().unwrap_or("v1"))?;
    automaton.header().iter().try_for_each(|item| spell_item(&mut out, item))?;
    write!(out, "\n--BODY--")?;
    for state in automaton.body() {
        write!(out, "\nState: {}", state.id())?;
        if let Some(name) = state.comment() {
            push_string(&mut out, name);
        }
        for edge in state.edges() {
            write!(out, "\n[")?;
            spell_label(&mut out, edge.label())?;
            write!(out, "] {} {{", single(edge.state_conjunction())?)?;
            edge.acceptance_signature().iter().try_for_each(|colour| write!(out, " {colour}"))?;
            write!(out, "}}")?;
        }
    }
    write!(out, "\n--END--")?;
    Ok(out)
}

fn spell_item(out: &mut Vec<u8>, item: &HeaderItem) -> io::Result<()> {
    match item {
        HeaderItem::States(count) => write!(out, "\nStates: {count}"),
        HeaderItem::Start(states) => write!(out, "\nStart: {}", single(states)?),
        HeaderItem::AP(names) => {
            write!(out, "\nAP: {}", names.len())?;
            names.iter().for_each(|name| push_string(out, name));
            Ok(())
        }
        HeaderItem::Acceptance(count, condition) => {
            write!(out, "\nAcceptance: {count} ")?;
            spell_tree(out, condition, condition_shape)
        }
        // The labels of hoars cannot refer to aliases, and the other items do not bear on the language.
        _ => Ok(()),
    }
}

fn single(states: &StateConjunction) -> io::Result<u32> {
    states.get_singleton().ok_or_else(|| io::Error::other("universal branching is not supported"))
}

fn spell_label(out: &mut Vec<u8>, label: &LabelExpression) -> io::Result<()> {
    match label {
        LabelExpression::Abstract(formula) => spell_tree(out, formula, formula_shape),
        LabelExpression::Expression(bdd) => {
            write!(out, "f")?;
            for clause in bdd.sat_clauses() {
                write!(out, "|t")?;
                for (variable, value) in clause.to_values() {
                    write!(out, "&{}{}", if value { "" } else { "!" }, variable.to_index())?;
                }
            }
            Ok(())
        }
    }
}

/// How a node is spelled: some text, and then the operands, each in parentheses, with a sign between them.
type Shape<'a, T> = (String, &'static str, Vec<&'a T>);

fn constant(value: bool) -> String {
    if value { "t" } else { "f" }.to_owned()
}

fn formula_shape(formula: &Formula) -> Shape<'_, Formula> {
    match formula {
        Formula::Boolean(value) => (constant(*value), "", vec![]),
        Formula::Integer(proposition) => (proposition.to_string(), "", vec![]),
        Formula::Negated(operand) => ("!".to_owned(), "", vec![operand]),
        Formula::Conjunction(operands) if operands.is_empty() => (constant(true), "", vec![]),
        Formula::Disjunction(operands) if operands.is_empty() => (constant(false), "", vec![]),
        Formula::Conjunction(operands) => (String::new(), "&", operands.iter().collect()),
        Formula::Disjunction(operands) => (String::new(), "|", operands.iter().collect()),
    }
}

fn condition_shape(condition: &Condition) -> Shape<'_, Condition> {
    let atom = |name: &str, set: &AcceptanceAtom| match set {
        AcceptanceAtom::Positive(set) => format!("{name}({set})"),
        AcceptanceAtom::Negative(set) => format!("{name}(!{set})"),
    };
    match condition {
        Condition::Boolean(HoaBool(value)) => (constant(*value), "", vec![]),
        Condition::Inf(set) => (atom("Inf", set), "", vec![]),
        Condition::Fin(set) => (atom("Fin", set), "", vec![]),
        Condition::And(left, right) => (String::new(), "&", vec![left, right]),
        Condition::Or(left, right) => (String::new(), "|", vec![left, right]),
    }
}

fn spell_tree<T>(out: &mut Vec<u8>, root: &T, shape: fn(&T) -> Shape<'_, T>) -> io::Result<()> {
    // `None` closes a parenthesis.
    let mut pending = vec![Some(("", root))];
    while let Some(next) = pending.pop() {
        let Some((sign, node)) = next else {
            out.push(b')');
            continue;
        };
        let (text, inner_sign, operands) = shape(node);
        write!(out, "{sign}({text}")?;
        pending.push(None);
        for (index, operand) in operands.into_iter().enumerate().rev() {
            pending.push(Some((if index == 0 { "" } else { inner_sign }, operand)));
        }
    }
    Ok(())
}
