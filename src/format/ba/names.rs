//! What `.ba` can call a symbol or a state. It has no quotes, and no reader knows escapes.

use std::borrow::Cow;

use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::store::OwnedNames;

/// RABIT splits a line at these characters, and then drops the rest of the file in silence. So they get stand-ins.
const STAND_INS: [(&str, &str); 2] = [("-", "#2D"), (">", "#3E")];

fn with_stand_ins(name: &str) -> Cow<'_, str> {
    STAND_INS.iter().fold(name.into(), |name, (sign, stand_in)| replaced(name, sign, stand_in))
}

/// The name that `name` stands for, if it has stand-ins.
pub fn without_stand_ins(name: &str) -> Cow<'_, str> {
    STAND_INS.iter().fold(name.into(), |name, (sign, stand_in)| replaced(name, stand_in, sign))
}

fn replaced<'a>(name: Cow<'a, str>, from: &str, to: &str) -> Cow<'a, str> {
    if name.contains(from) { name.replace(from, to).into() } else { name }
}

/// Whether `name` is read back unchanged as the symbol of a transition.
pub fn is_symbol(name: &str) -> bool {
    !name.is_empty()
        && name.trim() == name
        && !name.contains([',', '\n', '\r', '\0'])
        && !name.contains("->")
        && !["%", "HOA:", "--BODY--"].iter().any(|start| name.starts_with(start))
}

/// Whether `name` is read back unchanged as a state, even on the first line, which tells the format.
fn is_state(name: &str) -> bool {
    is_symbol(name)
        && !name.contains(char::is_control)
        && !["/*", "\u{feff}", "BZh"].iter().any(|start| name.starts_with(start))
}

/// Distinct names that are all `legal`. Each wish, with its stand-ins, is granted if it is legal and the first of its kind;
/// otherwise the name is `fallback` of its index, with as many primes as it takes.
fn distinct_names<'a>(
    wishes: impl Iterator<Item = Option<&'a str>>,
    legal: fn(&str) -> bool,
    fallback: fn(usize) -> String,
    meter: &mut Meter,
) -> Result<Vec<String>, Halt> {
    let (mut taken, mut names, mut refused) = (OwnedNames::default(), Vec::new(), Vec::new());
    for wish in wishes {
        meter.tick(50)?;
        match wish.map(with_stand_ins) {
            Some(name) if legal(&name) && taken.intern(&name)?.1 => names.push(name.into_owned()),
            _ => {
                refused.push(names.len());
                names.push(String::new());
            }
        }
    }
    for index in refused {
        names[index] = fallback(index);
        while meter.tick(30).map(|()| taken.find(&names[index]))?.is_some() {
            names[index].push('\'');
        }
    }
    Ok(names)
}

/// Distinct names for states, which every tool reads. They keep their own where they can.
pub fn legal_states<'a>(wishes: impl Iterator<Item = Option<&'a str>>, meter: &mut Meter) -> Result<Vec<String>, Halt> {
    distinct_names(wishes, is_state, |state| format!("[{state}]"), meter)
}

/// The same for symbols.
pub fn legal_symbols(names: &[impl AsRef<str>], meter: &mut Meter) -> Result<Vec<String>, Halt> {
    distinct_names(names.iter().map(|name| Some(name.as_ref())), is_symbol, |index| format!("letter{index}"), meter)
}
