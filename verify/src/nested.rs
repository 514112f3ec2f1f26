//! Nested words: the rule `summaries`, which leads to flat automata, and whether an automaton accepts a lasso.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::automaton::{Automaton, Edge, Parsed};
use crate::error::{Result, bad, invalid};
use crate::formula::{Condition, Op, carries};
use crate::table::{Table, cached, set, sorted};
use crate::{labels::Labels, meter::Meter, product::meet, scanner::Scanner};

/// How the names of calls and returns start. No file has this character.
pub const CALL: &str = "\0call ";
pub const RETURN: &str = "\0return ";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Action {
    Internal,
    Call,
    Return,
}

fn action(symbol: usize, labels: &Labels) -> Action {
    let kinds = [(CALL, Action::Call), (RETURN, Action::Return)];
    kinds.into_iter().find(|kind| labels.names[symbol].starts_with(kind.0)).map_or(Action::Internal, |kind| kind.1)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Transition {
    source: usize,
    action: Action,
    symbol: usize,
    /// The state that a return needs on the stack, and otherwise 0.
    caller: usize,
    target: usize,
    is_marked: bool,
}

pub struct Nested {
    initial: Table<usize>,
    states: Vec<usize>,
    /// In order.
    transitions: Vec<Transition>,
}

/// The part of the sorted `items` that has this `key`.
fn having<T, K: Ord>(items: &[T], key: K, key_of: impl Fn(&T) -> K) -> &[T] {
    let rest = &items[items.partition_point(|item| key_of(item) < key)..];
    &rest[..rest.partition_point(|item| key_of(item) == key)]
}

impl Nested {
    /// A return is written as an edge with two targets, of which the second is its caller.
    pub fn new(parsed: &Parsed, labels: &Labels) -> Result<Nested> {
        let (automaton, mut transitions) = (&parsed.automaton, Vec::new());
        for (place, &Edge { source, target, colours, label }) in automaton.edges.iter().enumerate() {
            labels.meter.tick(8)?;
            // Under `Alphabet:`, a label is the conjunction of the file's alphabet and of what is written.
            let written = if let (Op::And, both) = &labels.gates.0[label] { both.last().copied() } else { Some(label) };
            let Some(Op::Name(symbol)) = written.map(|it| labels.gates.0[it].0).filter(|_| parsed.reads_symbols) else {
                return bad("beside nested words, each label must be one symbol");
            };
            let (action, further) = (action(symbol, labels), parsed.further.get(&place).map_or(&[][..], Vec::as_slice));
            let caller = match (action, further) {
                (Action::Return, &[caller]) => caller,
                (Action::Internal | Action::Call, []) => 0,
                _ => return bad("beside nested words, there is no universal branching"),
            };
            let is_marked = match automaton.condition.only() {
                Some(Op::Inf(colour)) => carries(&labels.colours[colours], colour),
                Some(constant @ (Op::And | Op::Or)) => constant == Op::And,
                _ => return bad("beside nested words, the condition must be one `Inf`, `t` or `f`"),
            };
            transitions.push(Transition { source, action, symbol, caller, target, is_marked });
        }
        if parsed.starts.iter().any(|start| start.len() > 1) {
            return bad("beside nested words, there is no universal branching");
        }
        let (initial, states) = (automaton.initial.clone(), sorted(automaton.states().collect()));
        Ok(Nested { initial, states, transitions: sorted(transitions) })
    }

    fn doing(&self, state: usize, action: Action) -> &[Transition] {
        having(&self.transitions, (state, action), |it| (it.source, it.action))
    }
}

/// A first state, a last state, and whether a mark lies between.
type Triple = (usize, usize, bool);

/// Sets of triples by their numbers. One that has a triple with a mark also has it without.
#[derive(Default)]
struct Relations {
    all: Table<Vec<Triple>>,
    // The rest only saves work. An automaton is known by its place among the members.
    identities: HashMap<usize, usize>,
    steps: HashMap<[usize; 3], usize>,
    products: HashMap<[usize; 2], usize>,
    subsets: HashMap<[usize; 2], bool>,
}

type Member<'a> = (usize, &'a Nested);

impl Relations {
    fn of(&mut self, triples: Vec<Triple>, meter: Meter) -> Result<usize> {
        meter.tick(8 + 8 * triples.len())?;
        Ok(set(&mut self.all, sorted(triples).into_iter().flat_map(|it| [it, (it.0, it.1, false)]).collect()))
    }

    fn identity(&mut self, (place, automaton): Member, meter: Meter) -> Result<usize> {
        Ok(cached!(
            self.identities,
            place,
            self.of(automaton.states.iter().map(|&it| (it, it, false)).collect(), meter)?
        ))
    }

    /// `first`, and then `symbol`. If that is a return, it goes back to the first states.
    fn step(&mut self, (place, automaton): Member, first: usize, symbol: usize, labels: &Labels) -> Result<usize> {
        Ok(cached!(self.steps, [place, first, symbol], {
            let (action, mut triples) = (action(symbol, labels), Vec::new());
            for &(p, q, is_marked) in &self.all[first] {
                let key = (q, action, symbol, if action == Action::Return { p } else { 0 });
                let next = having(&automaton.transitions, key, |it| (it.source, it.action, it.symbol, it.caller));
                labels.meter.tick(4 + next.len())?;
                triples.extend(next.iter().map(|it| (p, it.target, is_marked || it.is_marked)));
            }
            self.of(triples, labels.meter)?
        }))
    }

    fn then(&mut self, first: usize, second: usize, meter: Meter) -> Result<usize> {
        Ok(cached!(self.products, [first, second], {
            let mut triples = Vec::new();
            for &(p, q, is_marked) in &self.all[first] {
                let next = having(&self.all[second], q, |it| it.0);
                meter.tick(4 + next.len())?;
                triples.extend(next.iter().map(|it| (p, it.1, is_marked || it.2)));
            }
            self.of(triples, meter)?
        }))
    }

    /// The relation `inner` between a call and its return, with both of those.
    fn matched(&mut self, member: Member, [call, inner, exit]: [usize; 3], labels: &Labels) -> Result<usize> {
        let entered = self.identity(member, labels.meter).and_then(|start| self.step(member, start, call, labels))?;
        self.then(entered, inner, labels.meter).and_then(|inside| self.step(member, inside, exit, labels))
    }

    fn is_within(&mut self, small: usize, large: usize, meter: Meter) -> Result<bool> {
        Ok(cached!(self.subsets, [small, large], {
            meter.tick(4 + 4 * self.all[small].len())?;
            self.all[small].iter().all(|triple| self.all[large].binary_search(triple).is_ok())
        }))
    }
}

/// Some paths of the left automaton whose calls and returns match. A *matched* one goes from a call to that call's return.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Stretch {
    is_matched: bool,
    from: usize,
    to: usize,
    is_marked: bool,
    summary: usize,
}

/// What the certificate has listed. A summary has a relation for each member.
#[derive(Default)]
pub struct Summaries {
    relations: Vec<Vec<Triple>>,
    summaries: Vec<Vec<usize>>,
    stretches: Vec<Stretch>,
}

/// Checks that the stretches stand for all paths of the left automaton.
struct Closure<'a> {
    relations: Relations,
    summaries: Vec<Vec<usize>>,
    stretches: Vec<Stretch>,
    members: &'a [&'a Nested],
    line: usize,
}

impl Closure<'_> {
    /// Some stretch must have the ends of `path`, at least its mark, and at most the triples that `relation` gives for each member.
    fn require(
        &mut self,
        path: (bool, usize, usize, bool),
        meter: Meter,
        mut relation: impl FnMut(&mut Relations, &[Vec<usize>], Member) -> Result<usize>,
    ) -> Result<()> {
        let Closure { relations, summaries, .. } = self;
        let exact = self.members.iter().copied().enumerate().map(|member| relation(relations, summaries, member));
        let (exact, (is_matched, from, to, is_marked)) = (exact.collect::<Result<Vec<_>>>()?, path);
        for stretch in having(&self.stretches, (is_matched, from, to), |it| (it.is_matched, it.from, it.to)) {
            let mut fits = stretch.is_marked || !is_marked;
            for (&small, &large) in summaries[stretch.summary].iter().zip(&exact) {
                fits = fits && relations.is_within(small, large, meter)?;
            }
            if meter.tick(4 + 4 * exact.len()).map(|()| fits)? {
                return Ok(());
            }
        }
        invalid("summaries", self.line, format!("no stretch stands for a path from state {from} to state {to}"))
    }

    fn matched_from(&self, state: usize) -> Vec<Stretch> {
        having(&self.stretches, (true, state), |it| (it.is_matched, it.from)).to_vec()
    }

    fn check(&mut self, left: &Nested, stretch: Stretch, labels: &Labels) -> Result<()> {
        let (Stretch { from, to, is_marked, summary, .. }, meter) = (stretch, labels.meter);
        for step in left.doing(to, Action::Internal) {
            let path = (false, from, step.target, is_marked || step.is_marked);
            self.require(path, meter, |it, all, member| it.step(member, all[summary][member.0], step.symbol, labels))?;
        }
        for next in self.matched_from(to) {
            let path = (false, from, next.to, is_marked || next.is_marked);
            self.require(path, meter, |it, all, (at, _)| it.then(all[summary][at], all[next.summary][at], meter))?;
        }
        for exit in left.doing(to, Action::Return) {
            let calls = left.doing(exit.caller, Action::Call);
            meter.tick(4 + calls.len())?;
            for call in calls.iter().filter(|call| call.target == from) {
                let path = (true, call.source, exit.target, call.is_marked || is_marked || exit.is_marked);
                let parts = |inner| [call.symbol, inner, exit.symbol];
                self.require(path, meter, |it, all, member| it.matched(member, parts(all[summary][member.0]), labels))?;
            }
        }
        Ok(())
    }
}

/// The Büchi automaton whose edges are these triples, each with its symbol. Without symbols, they read every letter.
fn buchi(initial: Table<usize>, triples: Vec<(Triple, Option<usize>)>, labels: &mut Labels) -> Result<Automaton> {
    labels.meter.tick(16 * triples.len())?;
    let sets = [vec![], vec![0]].map(|colours| set(&mut labels.colours, colours));
    let edges = triples.into_iter().map(|((source, target, is_marked), symbol): (Triple, Option<usize>)| {
        let label = labels.gates.add(symbol.map_or(Op::And, Op::Name), &[]);
        Edge { source, target, colours: sets[usize::from(is_marked)], label }
    });
    Ok(Automaton::new(initial, edges.collect(), Condition::single(Op::Inf(0))).finish(&mut labels.gates))
}

impl Summaries {
    /// Takes in the rest of a line that starts with `keyword`.
    pub fn read(&mut self, keyword: &str, rest: &mut Scanner) -> Result<()> {
        let triple = |rest: &mut Scanner| -> Result<Triple> {
            Ok((rest.number(None, "a state")?, rest.number(None, "a state")?, rest.number(Some(2), "a mark")? == 1))
        };
        match keyword {
            "relation" => self.relations.push(rest.next(self.relations.len())?.all(triple)?),
            "summary" => self.summaries.push(rest.next(self.summaries.len())?.all(|it| it.index(&self.relations))?),
            _ => {
                let ((from, to, is_marked), summary) = (triple(rest)?, rest.index(&self.summaries)?);
                self.stretches.push(Stretch { is_matched: keyword == "matched", from, to, is_marked, summary });
            }
        }
        Ok(())
    }

    /// The rule `summaries`. Gives the flat automata of `left` and of the `members`, in which each summary is a symbol.
    pub fn flatten(
        self,
        left: &Nested,
        members: &[&Nested],
        line: usize,
        labels: &mut Labels,
    ) -> Result<Vec<Automaton>> {
        if self.summaries.iter().any(|summary| summary.len() != members.len()) {
            return bad("a summary needs one relation for each automaton on the right of the goal");
        }
        let (mut relations, meter) = (Relations::default(), labels.meter);
        let numbers = self.relations.into_iter().map(|it| relations.of(it, meter)).collect::<Result<Vec<_>>>()?;
        let summaries = Vec::from_iter(self.summaries.iter().map(|all| all.iter().map(|&it| numbers[it]).collect()));
        let mut closure = Closure { relations, summaries, stretches: sorted(self.stretches), members, line };
        for stretch in closure.stretches.clone().into_iter().filter(|stretch| !stretch.is_matched) {
            closure.check(left, stretch, labels)?;
        }
        let flat = |it: &Transition| ((it.source, it.target, it.is_marked), Some(it.symbol));
        let matched = closure.stretches.iter().filter(|stretch| stretch.is_matched).map(|stretch| stretch.summary);
        let symbol = |summary| Ok((summary, labels.name(&format!("\0summary {summary}"))?));
        let letters = matched.map(symbol).collect::<Result<BTreeMap<_, _>>>()?;
        let (mut reached, mut edges, mut next) = (left.initial.clone(), Vec::new(), 0);
        while let Some(&state) = reached.get_index(next) {
            let start = edges.len();
            edges.extend(left.doing(state, Action::Internal).iter().map(flat));
            for call in left.doing(state, Action::Call) {
                closure.require((false, call.target, call.target, false), meter, |it, _, member| {
                    it.identity(member, meter)
                })?;
                edges.push(flat(call));
            }
            for Stretch { to, is_marked, summary, .. } in closure.matched_from(state) {
                edges.push(((state, to, is_marked), Some(letters[&summary])));
            }
            meter.tick(8 + 8 * (edges.len() - start))?;
            reached.extend(edges[start..].iter().map(|edge| edge.0.1));
            next += 1;
        }
        let mut automata = vec![buchi(left.initial.clone(), edges, labels)?];
        for (place, member) in members.iter().enumerate() {
            let mut edges =
                Vec::from_iter(member.transitions.iter().filter(|it| it.action != Action::Return).map(flat));
            for (&summary, &symbol) in &letters {
                let triples = &closure.relations.all[closure.summaries[summary][place]];
                meter.tick(4 + triples.len())?;
                edges.extend(triples.iter().map(|&triple| (triple, Some(symbol))));
            }
            automata.push(buchi(member.initial.clone(), edges, labels)?);
        }
        Ok(automata)
    }
}

/// Whether `automaton` accepts the word with this prefix and cycle. Each of the two must have the calls of its returns.
pub fn accepts(automaton: &Nested, word: &[Vec<usize>; 2], line: usize, labels: &mut Labels) -> Result<bool> {
    let (mut relations, member, mut parts) = (Relations::default(), (0, automaton), Vec::new());
    let identity = relations.identity(member, labels.meter)?;
    for part in word {
        // The calls that have not returned, each with the relation before it.
        let (mut stack, mut current) = (Vec::new(), identity);
        for symbol in part.iter().map(|&letter| labels.valuations[letter][0]) {
            labels.meter.tick(8)?;
            match action(symbol, labels) {
                Action::Internal => current = relations.step(member, current, symbol, labels)?,
                Action::Call => stack.push((std::mem::replace(&mut current, identity), symbol)),
                Action::Return => {
                    let Some((before, call)) = stack.pop() else {
                        return invalid("word", line, "a return lacks its call");
                    };
                    let matched = relations.matched(member, [call, current, symbol], labels)?;
                    current = relations.then(before, matched, labels.meter)?;
                }
            }
        }
        for (before, call) in stack.into_iter().rev() {
            let entered = relations.step(member, before, call, labels)?;
            current = relations.then(entered, current, labels.meter)?;
        }
        parts.push(current);
    }
    let initial =
        relations.all[parts[0]].iter().filter(|it| automaton.initial.contains(&it.0)).map(|it| it.1).collect();
    let rounds = buchi(initial, relations.all[parts[1]].iter().map(|&triple| (triple, None)).collect(), labels)?;
    let once = buchi(Table::from_iter([0]), vec![((0, 0, true), None)], labels)?;
    meet([&rounds, &once], labels, &|_, _, _| Ok(true))
}
