//! What the elements of a GOAL file say. They come in any order, so nothing is looked up yet.

use super::xml::{Element, Xml};
use crate::format::assembly::Declared;
use crate::format::fault::{Fault, shortened};
use crate::format::limits;

/// Elements that bear on no language.
const CAPTIONS: [&str; 8] =
    ["name", "description", "formula", "x", "y", "controlpointx", "controlpointy", "properties"];

/// The number of a state, and the offset of the element that gives it.
pub type Mention = (u32, usize);

pub struct Document {
    pub name: Option<String>,
    pub alphabet: Alphabet,
    pub states: Vec<Mention>,
    pub initial: Vec<Mention>,
    pub transitions: Vec<Transition>,
    /// A run must visit each of these infinitely often.
    pub accepting_sets: Vec<Vec<Mention>>,
}

pub struct Alphabet {
    pub is_propositional: bool,
    pub declared: Declared,
}

pub struct Transition {
    pub source: Mention,
    pub target: Mention,
    /// With its offset.
    pub label: (String, usize),
}

pub fn read(xml: &mut Xml) -> Result<Document, Fault> {
    let root = xml.child()?.filter(|root| root.name == "structure");
    let root = root.ok_or_else(|| Fault::whole("this XML is no GOAL file, whose root is <Structure>"))?;
    kind(&root, "Structure", &["FiniteStateAutomaton", "fa"])?;
    if root.attribute("label-on")?.is_some_and(|place| place != "transition") {
        return Err(Fault::at(root.offset, "only labels on transitions are read, as with label-on=\"Transition\""));
    }
    let (mut name, mut alphabet, mut states, mut initial, mut transitions, mut sets) =
        (None, None, None, None, None, None);
    while let Some(child) = xml.child()? {
        match &*child.name {
            "name" => name = Some(xml.text()?).filter(|name| !name.is_empty()),
            "alphabet" if alphabet.is_none() => alphabet = Some(read_alphabet(xml, &child)?),
            "stateset" if states.is_none() => states = Some(each(xml, "StateSet", "state", state)?),
            "initialstateset" if initial.is_none() => initial = Some(each(xml, "InitialStateSet", "stateid", mention)?),
            "transitionset" if transitions.is_none() => {
                transitions = Some(each(xml, "TransitionSet", "transition", transition)?);
            }
            "acc" if sets.is_none() => sets = Some(accepting_sets(xml, &child)?),
            _ => skip_caption(xml, &child, "Structure")?,
        }
    }
    if let Some(other) = xml.child()? {
        return Err(Fault::at(other.offset, "there is another element after </Structure>"));
    }
    Ok(Document {
        name,
        alphabet: required(alphabet, "Alphabet", &root)?,
        states: required(states, "StateSet", &root)?,
        initial: required(initial, "InitialStateSet", &root)?,
        transitions: required(transitions, "TransitionSet", &root)?,
        accepting_sets: required(sets, "Acc", &root)?,
    })
}

fn required<T>(child: Option<T>, name: &str, parent: &Element) -> Result<T, Fault> {
    child.ok_or_else(|| Fault::at(parent.offset, format!("this element has no <{name}>")))
}

/// The place among `known` of the attribute `type`. Messages call the element `name`.
fn kind(element: &Element, name: &str, known: &[&str; 2]) -> Result<usize, Fault> {
    let kind = element.attribute("type")?.unwrap_or_default();
    known.iter().position(|known| known.eq_ignore_ascii_case(&kind)).ok_or_else(|| {
        let (kind, [first, second]) = (shortened(&kind), known);
        Fault::at(
            element.offset,
            format!("<{name}> of the type \"{kind}\" is not read, only \"{first}\" and \"{second}\""),
        )
    })
}

fn skip_caption(xml: &mut Xml, element: &Element, parent: &str) -> Result<(), Fault> {
    if CAPTIONS.contains(&&*element.name) { xml.skip() } else { Err(element.misplaced(parent)) }
}

/// Reads the children of `parent`, which must be called `name`.
fn each<T>(
    xml: &mut Xml,
    parent: &str,
    name: &str,
    mut read: impl FnMut(&mut Xml, &Element) -> Result<T, Fault>,
) -> Result<Vec<T>, Fault> {
    let mut items = Vec::new();
    while let Some(child) = xml.child()? {
        if child.name == name {
            items.push(read(xml, &child)?);
        } else {
            skip_caption(xml, &child, parent)?;
        }
    }
    Ok(items)
}

fn read_alphabet(xml: &mut Xml, element: &Element) -> Result<Alphabet, Fault> {
    let is_propositional = kind(element, "Alphabet", &["Classical", "Propositional"])? == 1;
    let mut declared = Declared::default();
    while let Some(child) = xml.child()? {
        match (&*child.name, is_propositional) {
            ("symbol", false) | ("proposition" | "prop", true) => _ = declared.declare(&xml.text()?)?,
            _ => skip_caption(xml, &child, "Alphabet")?,
        }
    }
    let count = declared.names.count();
    if is_propositional && count > limits::PROPOSITIONS as usize {
        return Err(Fault::at(element.offset, limits::exceeded(count, "propositions", limits::PROPOSITIONS)));
    }
    Ok(Alphabet { is_propositional, declared })
}

fn number(text: &str, offset: usize) -> Result<Mention, Fault> {
    let bad = |_| Fault::at(offset, format!("expected the number of a state, but found `{}`", shortened(text)));
    Ok((text.parse().map_err(bad)?, offset))
}

fn mention(xml: &mut Xml, element: &Element) -> Result<Mention, Fault> {
    number(&xml.text()?, element.offset)
}

fn state(xml: &mut Xml, element: &Element) -> Result<Mention, Fault> {
    // Here a label is a caption.
    each(xml, "State", "label", |xml, _| xml.skip())?;
    number(&element.attribute("sid")?.unwrap_or_default(), element.offset)
}

fn transition(xml: &mut Xml, element: &Element) -> Result<Transition, Fault> {
    let (mut source, mut target, mut label) = (None, None, None);
    while let Some(child) = xml.child()? {
        match &*child.name {
            "from" if source.is_none() => source = Some(mention(xml, &child)?),
            "to" if target.is_none() => target = Some(mention(xml, &child)?),
            "label" | "read" if label.is_none() => label = Some((xml.text()?, child.offset)),
            _ => skip_caption(xml, &child, "Transition")?,
        }
    }
    Ok(Transition {
        source: required(source, "From", element)?,
        target: required(target, "To", element)?,
        label: required(label, "Label", element)?,
    })
}

fn accepting_sets(xml: &mut Xml, element: &Element) -> Result<Vec<Vec<Mention>>, Fault> {
    if kind(element, "Acc", &["Buchi", "Generalized Buchi"])? == 0 {
        return Ok(vec![each(xml, "Acc", "stateid", mention)?]);
    }
    let sets = each(xml, "Acc", "accset", |xml, _| each(xml, "AccSet", "stateid", mention))?;
    let cause = match sets.len() {
        0 => "a generalized Büchi condition without any <AccSet> could mean every word or none".to_owned(),
        count if count > limits::COLOURS as usize => limits::exceeded(count, "acceptance sets", limits::COLOURS),
        _ => return Ok(sets),
    };
    Err(Fault::at(element.offset, cause))
}
