//! Writes a proof graph for any two sides, whether or not the inclusion holds. With forests it is valid if it does.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::model::{Alphabet, Literal, Model, bits, has, joined, literal_text};
use crate::table::Table;

/// A node of a Safra forest. A forest lists them from the oldest.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Tree {
    parent: Option<usize>,
    states: u128,
    /// Which of the term's `Inf` colours it waits for.
    turn: usize,
}

/// A term of the disjunctive form of a member's condition.
struct Term<'a> {
    member: usize,
    model: &'a Model,
    banned: Vec<Literal>,
    awaited: Vec<Literal>,
}

fn post(model: &Model, states: u128, letter: usize, is_allowed: impl Fn(u128) -> bool) -> u128 {
    let edges = bits(states).flat_map(|state| model.on(state, letter));
    edges.filter(|edge| is_allowed(edge.colours)).fold(0, |set, edge| set | 1 << edge.target)
}

fn children(forest: &[Tree], parent: Option<usize>) -> u128 {
    forest.iter().filter(|tree| tree.parent == parent).fold(0, |set, tree| set | tree.states)
}

impl Term<'_> {
    fn step(&self, old: &[Tree], letter: usize, reached: u128) -> Vec<Tree> {
        let is_allowed = |colours| !self.banned.iter().any(|&literal| has(colours, literal));
        let moved = |tree: &Tree| Tree { states: post(self.model, tree.states, letter, is_allowed), ..*tree };
        let mut grown = Vec::from_iter(old.iter().map(moved));
        for (at, tree) in old.iter().enumerate().filter(|_| !self.awaited.is_empty()) {
            let is_good = |colours| is_allowed(colours) && has(colours, self.awaited[tree.turn]);
            grown.push(Tree { parent: Some(at), states: post(self.model, tree.states, letter, is_good), turn: 0 });
        }
        grown.push(Tree { parent: None, states: reached, turn: 0 });
        for at in 0..grown.len() {
            let parent = grown[at].parent;
            grown[at].states &= parent.map_or(!0, |parent| grown[parent].states) & !children(&grown[..at], parent);
        }
        // Where each node ends up, if it stays and keeps its children.
        let (mut forest, mut places) = (Vec::new(), vec![None; grown.len()]);
        for (at, tree) in grown.iter().enumerate() {
            if tree.states != 0 && tree.parent.is_none_or(|parent| places[parent].is_some()) {
                let flashes = children(&grown, Some(at)) == tree.states;
                let turn = if flashes { (tree.turn + 1) % self.awaited.len() } else { tree.turn };
                places[at] = (!flashes).then_some(forest.len());
                forest.push(Tree { parent: tree.parent.and_then(|parent| places[parent]), states: tree.states, turn });
            }
        }
        forest
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Config {
    reached: Vec<u128>,
    runs: Vec<Option<usize>>,
    forests: Vec<Vec<Tree>>,
}

pub struct Prover<'a> {
    alphabet: &'a Alphabet,
    pub has_forests: bool,
    pub text: String,
    formulas: Table<String>,
    colours: Table<String>,
}

fn intern(table: &mut Table<String>, text: &mut String, keyword: &str, item: String) -> usize {
    let (number, is_new) = table.insert_full(item);
    if is_new {
        writeln!(text, "{keyword} {number} {}", table[number]).unwrap();
    }
    number
}

impl<'a> Prover<'a> {
    pub fn new(alphabet: &'a Alphabet) -> Self {
        let text = alphabet.names.iter().enumerate().map(|(at, name)| format!("name {at} {name:?}\n")).collect();
        Prover { alphabet, has_forests: true, text, formulas: Table::default(), colours: Table::default() }
    }

    pub fn colours(&mut self, set: u128) -> usize {
        intern(&mut self.colours, &mut self.text, "colours", joined(bits(set), " "))
    }

    fn formula(&mut self, text: String) -> usize {
        intern(&mut self.formulas, &mut self.text, "formula", text)
    }

    /// Even letters are conjunctions of literals, and odd ones chains of `if`.
    fn label(&mut self, letters: u128) -> usize {
        let single = |letter: usize| {
            let names = (0..self.alphabet.names.len()).map(|name| (name, self.alphabet.true_names(letter) >> name & 1));
            let (mut chain, no, mut literals) = (self.formula("and".into()), self.formula("or".into()), Vec::new());
            for (name, value) in names.collect::<Vec<_>>() {
                let [low, high] = if value == 1 { [no, chain] } else { [chain, no] };
                let atom = self.formula(format!("name {name}"));
                literals.push(if value == 1 { atom } else { self.formula(format!("not {atom}")) });
                chain = self.formula(format!("if {name} {high} {low}"));
            }
            if letter % 2 == 1 { chain } else { self.formula(format!("and {}", joined(literals, " "))) }
        };
        let operands = joined(bits(letters).map(single), " ");
        self.formula(format!("or {operands}"))
    }

    pub fn automaton(&mut self, name: &str, model: &Model) {
        let initial = joined(bits(model.initial), " ");
        writeln!(self.text, "automaton {name} {}\ninitial {initial}", model.acceptance.text()).unwrap();
        for edge in &model.edges {
            let (label, colours) = (self.label(edge.letters), self.colours(edge.colours));
            writeln!(self.text, "edge {} {label} {} {colours}", edge.source, edge.target).unwrap();
        }
    }

    /// The letters that no edge of a member tells apart.
    fn classes(&self, members: &[Model]) -> BTreeSet<u128> {
        let key = |letter: usize| {
            let edges = members.iter().enumerate().flat_map(|(at, it)| it.edges.iter().map(move |edge| (at, edge)));
            let reading = edges.filter(|(_, edge)| edge.letters >> letter & 1 == 1);
            BTreeSet::from_iter(reading.map(|(member, edge)| (member, edge.source, edge.target, edge.colours)))
        };
        let keys = Vec::from_iter((0..self.alphabet.letters()).map(key));
        keys.iter().map(|key| (0..keys.len()).filter(|&at| keys[at] == *key).map(|at| 1 << at).sum()).collect()
    }

    /// Each member has a run slot that takes the first edge, and with `has_forests` a forest for each term.
    /// Nothing if the graph gets large.
    pub fn link(&mut self, heading: &str, left: &Model, members: &[Model]) -> Option<()> {
        writeln!(self.text, "link {heading}").unwrap();
        let (mut slots, mut sets, mut configs) =
            (Table::<(usize, usize)>::default(), Table::default(), Table::default());
        let mut terms = Vec::new();
        for (member, model) in members.iter().enumerate() {
            writeln!(self.text, "slot {member} run {member}").unwrap();
            let of_model = model.acceptance.terms().into_iter().filter(|_| self.has_forests);
            terms.extend(of_model.map(|[banned, awaited]| Term { member, model, banned, awaited }));
        }
        let reached = Vec::from_iter(members.iter().map(|model| model.initial));
        let first = Config { reached, runs: vec![None; members.len()], forests: vec![Vec::new(); terms.len()] };
        let mut nodes = Table::from_iter(bits(left.initial).map(|state| (state, first.clone())));
        writeln!(self.text, "start {}", joined(0..nodes.len(), " ")).unwrap();
        let classes = self.classes(members);
        for number in 0..300 {
            let Some((state, config)) = nodes.get_index(number).cloned() else { return Some(()) };
            let mut set = |text: &mut String, parts: Vec<(usize, u128)>| {
                let states = parts.into_iter().flat_map(|(m, set)| bits(set).map(move |state| format!("{m}:{state}")));
                intern(&mut sets, text, "set", format!(" {}", joined(states, " ")).replace(" 0:", " "))
            };
            let mut line = set(&mut self.text, config.reached.iter().copied().enumerate().collect()).to_string();
            line.extend(config.runs.iter().enumerate().filter_map(|(slot, run)| Some(format!(" {slot}={}", (*run)?))));
            for (at, (term, forest)) in terms.iter().zip(&config.forests).enumerate() {
                for (age, tree) in forest.iter().enumerate() {
                    let (slot, is_new) = slots.insert_full((at, age));
                    let (slot, banned) =
                        (members.len() + slot, joined(term.banned.iter().copied().map(literal_text), " "));
                    if is_new {
                        writeln!(self.text, "slot {slot} breakpoint {} {banned}", term.member).unwrap();
                    }
                    let [states, good] = [tree.states, children(forest, Some(age))]
                        .map(|it| set(&mut self.text, vec![(term.member, it)]));
                    let colour = literal_text(term.awaited.get(tree.turn).copied().unwrap_or_default());
                    line += &format!(" {slot}={states}/{good}/{colour}");
                }
            }
            let written = intern(&mut configs, &mut self.text, "config", line);
            writeln!(self.text, "node {number} {state} {written}").unwrap();
            for &class in &classes {
                let letter = class.trailing_zeros() as usize;
                let (mut next, mut taken) = (config.clone(), String::new());
                for (member, model) in members.iter().enumerate() {
                    next.reached[member] = post(model, config.reached[member], letter, |_| true);
                    let edge = config.runs[member].and_then(|state| model.on(state, letter).next());
                    next.runs[member] = edge.map(|edge| edge.target).or(bits(next.reached[member]).next());
                    taken.extend(edge.map(|edge| format!(" {member}={}", self.colours(edge.colours))));
                }
                for (term, forest) in terms.iter().zip(&mut next.forests) {
                    *forest = term.step(forest, letter, next.reached[term.member]);
                }
                for edge in left.edges.iter().filter(|edge| edge.source == state && edge.letters & class != 0) {
                    let label = self.label(if number % 2 == 0 { class } else { class & edge.letters });
                    let colours = self.colours(edge.colours);
                    let target = nodes.insert_full((edge.target, next.clone())).0;
                    writeln!(self.text, "step {label} {colours} {target}{taken}").unwrap();
                }
            }
        }
        None
    }

    /// The goals of `claim`, each by one link.
    pub fn prove(&mut self, claim: &str, models: &[Model]) -> Option<()> {
        let rights = |count: usize| joined((1..=count).map(|number| format!("B{number}")), " ");
        let all = Model::all(self.alphabet);
        let goals = match claim {
            "equivalent" => {
                vec![("A in B1".into(), &models[0], &models[1..]), ("B1 in A".into(), &models[1], &models[..1])]
            }
            "universal" => vec![(format!("all in {}", rights(models.len())), &all, models)],
            "disjoint" => vec![],
            _ => vec![(format!("A in {}", rights(models.len() - 1)), &models[0], &models[1..])],
        };
        goals.into_iter().try_for_each(|(heading, left, members)| {
            writeln!(self.text, "goal {heading}").unwrap();
            self.link(&heading, left, members)
        })
    }
}
