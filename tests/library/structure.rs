//! No circle of imports between the files of `src/`.
//!
//! A file imports from the file that *defines* what it names, so a `mod.rs` that re-exports an item is looked
//! through. What a file takes from a module above it does not count: a `mod.rs` defines the types that its folder
//! shares, and its children are parts of it. The other direction counts, so a circle that leaves a folder and comes
//! back is still found. Only the `use` lines at the top level are read, which leaves out inline test modules.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The path of a module or an item from the root of the crate.
type Name = Vec<String>;

/// The text of each module, without comments.
struct Sources(BTreeMap<Name, String>);

impl Sources {
    fn new<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let module = |(path, text): (&str, &str)| {
            let name = path.trim_end_matches(".rs").split('/').filter(|part| !["mod", "lib"].contains(part));
            let code = text.lines().map(|line| line.split("//").next().unwrap_or_default());
            (name.map(str::to_owned).collect(), code.collect::<Vec<_>>().join("\n"))
        };
        Sources(files.into_iter().map(module).collect())
    }

    /// What the `use` lines of `module` name, each with what it is called there.
    fn uses(&self, module: &Name) -> Vec<(String, Name)> {
        let (text, mut found) = (&self.0[module], Vec::new());
        for (at, keyword) in text.match_indices("use ") {
            let before = text[..at].rsplit('\n').next().unwrap_or_default();
            if before.is_empty() || before.starts_with("pub") && !before.trim_end().contains(' ') {
                let tree = text[at + keyword.len()..].split(';').next().unwrap_or_default();
                found.extend(leaves(tree).iter().filter_map(|leaf| self.absolute(module, leaf)));
            }
        }
        found
    }

    /// `None` if the path starts in another crate.
    fn absolute(&self, module: &Name, leaf: &str) -> Option<(String, Name)> {
        let (path, alias) = leaf.split_once(" as ").map_or((leaf, None), |(path, alias)| (path, Some(alias)));
        let mut name = module.clone();
        for (index, part) in path.split("::").map(str::trim).enumerate() {
            match part {
                "crate" => name.clear(),
                "super" => _ = name.pop(),
                "self" | "*" => {}
                _ => name.push(part.to_owned()),
            }
            if index == 0 && !self.0.contains_key(&name) {
                return None;
            }
        }
        Some((alias.or(name.last().map(String::as_str))?.to_owned(), name))
    }

    /// The modules that define `name`. A module and a function may share one.
    fn homes(&self, name: &Name) -> Vec<Name> {
        let mut homes = Vec::from_iter(self.0.contains_key(name).then(|| name.clone()));
        let Some(depth) = (0..name.len()).rfind(|&depth| self.0.contains_key(&name[..depth])) else { return homes };
        let module = name[..depth].to_vec();
        // A file may define a function and import a module of the same name.
        let is_own = self.0[&module].contains(&format!("\npub fn {}(", name[depth]));
        let uses = if is_own { Vec::new() } else { self.uses(&module) };
        match uses.into_iter().find(|(called, source)| *called == name[depth] && source != name) {
            Some((_, source)) => homes.extend(self.homes(&source)),
            None if homes.is_empty() => homes.push(module),
            None => {}
        }
        homes
    }

    /// The files from which `module` imports. Of a module that it imports whole, these are the items that it names.
    fn imports(&self, module: &Name) -> BTreeSet<Name> {
        let mut names = Vec::new();
        for (called, name) in self.uses(module) {
            let paths = self.0[module].split(&format!("{called}::")).skip(1).map(first_word).collect::<Vec<_>>();
            if self.0.contains_key(&name) && !paths.is_empty() {
                names.extend(paths.into_iter().map(|item| [&name[..], &[item.to_owned()]].concat()));
            } else {
                names.push(name);
            }
        }
        names.iter().flat_map(|name| self.homes(name)).filter(|home| !module.starts_with(home)).collect()
    }

    /// The files that import from themselves by way of others.
    fn on_circles(&self) -> Vec<String> {
        let imports: BTreeMap<&Name, _> = self.0.keys().map(|module| (module, self.imports(module))).collect();
        let is_on_circle = |start: &&Name| {
            let (mut seen, mut pending) = (BTreeSet::new(), vec![*start]);
            while let Some(module) = pending.pop() {
                pending.extend(imports[module].iter().filter(|&other| seen.insert(other)));
            }
            seen.contains(start)
        };
        self.0.keys().filter(is_on_circle).map(|name| name.join("/")).collect()
    }
}

fn first_word(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default()
}

/// The paths in a tree such as `a::{b, c::{d, e}}`.
fn leaves(tree: &str) -> Vec<String> {
    let (mut prefixes, mut found) = (Vec::new(), Vec::new());
    for piece in tree.split_inclusive(['{', '}', ',']) {
        let path = piece.trim_end_matches(['{', '}', ',']).trim();
        if piece.ends_with('{') {
            prefixes.push(path);
        } else if !path.is_empty() {
            found.push(prefixes.concat() + path);
        }
        if piece.ends_with('}') {
            prefixes.pop();
        }
    }
    found
}

/// The path below `src/` and the text of each source file.
fn source_files() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut files, mut pending) = (Vec::new(), vec![root.clone()]);
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let name = path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
            files.push((name, std::fs::read_to_string(&path).unwrap()));
        }
    }
    files
}

#[test]
fn no_file_imports_from_itself_by_way_of_others() {
    let files = source_files();
    let sources = Sources::new(files.iter().map(|(path, text)| (path.as_str(), text.as_str())));
    assert!(sources.0.keys().map(|module| sources.imports(module).len()).sum::<usize>() > files.len());
    let found = sources.on_circles();
    assert!(found.is_empty(), "these files lie on circles of imports: {found:?}");
}

#[test]
fn circles_are_found_through_re_exports_but_not_through_a_parent() {
    let circles = |second: &str| {
        let parent = "pub(crate) use first::{One, deep::{Two as Other}};\npub struct Shared;";
        let first = "use super::Shared;\nuse super::second::Three;";
        let files = [("a/mod.rs", parent), ("a/first/mod.rs", first), ("a/first/deep.rs", ""), ("a/second.rs", second)];
        Sources::new(files.into_iter().chain([("lib.rs", "")])).on_circles()
    };
    for second in ["use super::first::One;", "use super::{\n  Shared,\n  One,\n};", "use crate::a;\ntype T = a::One;"] {
        assert_eq!(circles(second), ["a/first", "a/second"], "{second}");
    }
    for second in ["use super::{Other, Shared};", "// use super::One;", "mod tests {\n    use super::super::One;\n}"] {
        assert!(circles(second).is_empty(), "{second}");
    }
}
