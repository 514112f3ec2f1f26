//! GOAL's `.gff`: Büchi and generalized Büchi automata in XML, over symbols or over propositions.

mod document;
mod xml;

use super::assembly::{Assembly, Declared, NumberedStates};
use super::fault::Fault;
use crate::automaton::{Acceptance, Colour, Explicit, Labels, Literal, Vocabulary};
use crate::base::budget::Meter;
use crate::base::ids::LabelId;
use crate::base::store::GradualMap;
use document::{Alphabet, Transition};

/// Whether `content` starts as XML does, or with GOAL's root.
pub(super) fn is_announced(content: &str) -> bool {
    let starts_with = |start: &str| content.get(..start.len()).is_some_and(|text| text.eq_ignore_ascii_case(start));
    ["<?xml", "<!--", "<!DOCTYPE", "<structure ", "<structure\t", "<structure\n"].into_iter().any(starts_with)
}

pub(super) fn read(text: &str, meter: &mut Meter) -> Result<Explicit, Fault> {
    let document = document::read(&mut xml::Xml::new(text, meter))?;
    let (mut assembly, mut states) = (Assembly::default(), NumberedStates::default());
    assembly.name = document.name;
    for (number, offset) in document.states {
        meter.tick(10)?;
        states.define(number, offset, &mut assembly)?;
    }
    let state =
        |(number, offset), meter: &mut Meter| meter.tick(10).map_err(Fault::from).and(states.get(number, offset));
    assembly.initial = document.initial.into_iter().map(|mention| state(mention, meter)).collect::<Result<_, _>>()?;

    let mut colours = vec![Vec::new(); assembly.state_marks.len()];
    for (colour, set) in (0..).zip(&document.accepting_sets) {
        set.iter().try_for_each(|&mention| state(mention, meter).map(|state| colours[state].push(colour)))?;
    }
    for (state, mut colours) in colours.into_iter().enumerate() {
        meter.tick(10 + colours.len())?;
        assembly.state_marks[state] = assembly.intern(&mut colours)?;
    }

    let Alphabet { is_propositional, declared } = document.alphabet;
    let (mut labels, mut known) = (Labels::default(), GradualMap::default());
    for Transition { source, target, label: (label, offset) } in &document.transitions {
        meter.tick(10 + label.len())?;
        let letter = match known.get(label) {
            Some(&letter) => letter,
            None if label.is_empty() => {
                return Err(Fault::at(*offset, "the label is empty; silent edges are not read"));
            }
            None if is_propositional => labels.push_cube(literals(label, &declared, *offset)?)?,
            None => LabelId::from_raw(declared.get(label, "symbol", *offset)?),
        };
        known.insert(label, letter);
        assembly.add_edge(state(*source, meter)?, letter, state(*target, meter)?);
    }
    let names = declared.names.into_list(meter)?;
    let vocabulary =
        if is_propositional { Vocabulary::Propositions { names, labels } } else { Vocabulary::Symbols(names) };
    let sets = document.accepting_sets.len() as Colour;
    Ok(assembly.finish(vocabulary, Acceptance::generalized_buchi(sets), sets, meter)?)
}

/// The literals of a label such as `p ~q`. `True` is none.
fn literals(label: &str, propositions: &Declared, offset: usize) -> Result<Vec<Literal>, Fault> {
    let (mut literals, mut is_positive) = (Vec::new(), true);
    for word in label.split_whitespace() {
        let name = word.trim_start_matches('~');
        is_positive ^= (word.len() - name.len()) % 2 == 1;
        let is_true = is_positive && name.eq_ignore_ascii_case("true") && propositions.names.find(name).is_none();
        if !name.is_empty() && !is_true {
            literals.push(Literal::new(propositions.get(name, "proposition", offset)?, is_positive));
            is_positive = true;
        }
    }
    if label.ends_with('~') { Err(Fault::at(offset, "the label ends in `~`")) } else { Ok(literals) }
}
