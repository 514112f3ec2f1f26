//! What `.ba` can call a symbol or a state. It has no quotes and no escapes.

use foldhash::HashSet;

/// Whether `name` is read back unchanged as the symbol of a transition.
pub fn is_symbol(name: &str) -> bool {
    !name.is_empty()
        && name.trim() == name
        && !name.contains([',', '\n', '\r', '\0'])
        && !name.contains("->")
        && !["%", "HOA:", "--BODY--"].iter().any(|start| name.starts_with(start))
}

/// Whether `name` is read back unchanged as a state, even on the first line, which tells the format.
pub fn is_state(name: &str) -> bool {
    is_symbol(name)
        && !name.contains(char::is_control)
        && !["/*", "--", "\u{feff}", "BZh"].iter().any(|start| name.starts_with(start))
}

/// Distinct names that are all `legal`. Each wish is granted if it is legal and the first of its kind; otherwise
/// the name is `fallback` of its index, with as many primes as it takes.
pub fn distinct_names(
    wishes: &[Option<&str>],
    legal: fn(&str) -> bool,
    fallback: impl Fn(usize) -> String,
) -> Vec<String> {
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

/// Distinct legal symbols for `names`, which keep their own where they can.
pub fn legal_symbols(names: &[&str]) -> Vec<String> {
    let wishes: Vec<_> = names.iter().copied().map(Some).collect();
    distinct_names(&wishes, is_symbol, |index| format!("letter{index}"))
}
