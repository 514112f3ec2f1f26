//! What `.ba` can call a symbol or a state. It has no quotes, and no reader knows escapes.

use std::borrow::Cow;

use foldhash::HashSet;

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

/// Distinct names that are all `legal`. Each wish is granted if it is legal and the first of its kind; otherwise
/// the name is `fallback` of its index, with as many primes as it takes.
fn distinct_names(wishes: &[Option<&str>], legal: fn(&str) -> bool, fallback: impl Fn(usize) -> String) -> Vec<String> {
    let mut taken = HashSet::default();
    let granted: Vec<_> = wishes.iter().map(|wish| wish.filter(|&name| legal(name) && taken.insert(name))).collect();
    let name = |(index, granted): (usize, Option<&str>)| {
        granted.map(str::to_owned).unwrap_or_else(|| {
            let mut name = fallback(index);
            while taken.contains(name.as_str()) {
                name.push('\'');
            }
            name
        })
    };
    granted.into_iter().enumerate().map(name).collect()
}

/// The same, with stand-ins.
fn portable_names(wishes: &[Option<&str>], legal: fn(&str) -> bool, fallback: fn(usize) -> String) -> Vec<String> {
    let wishes: Vec<_> = wishes.iter().map(|wish| wish.map(with_stand_ins)).collect();
    distinct_names(&wishes.iter().map(Option::as_deref).collect::<Vec<_>>(), legal, fallback)
}

/// Distinct names for states, which every tool reads. They keep their own where they can.
pub fn legal_states(wishes: &[Option<&str>]) -> Vec<String> {
    portable_names(wishes, is_state, |state| format!("[{state}]"))
}

/// The same for symbols.
pub fn legal_symbols(names: &[&str]) -> Vec<String> {
    portable_names(&names.iter().copied().map(Some).collect::<Vec<_>>(), is_symbol, |index| format!("letter{index}"))
}
