//! The rule: checks that a proof graph shows X to be included in the union of its members.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use crate::automaton::{Automaton, Edge, find};
use crate::cycles::{Arc, KEPT, Mark, Party, find_cycle};
use crate::error::{Result, bad, invalid};
use crate::formula::{Colour, Formula, Op, carries};
use crate::proof::{Config, ProductNode, Proof, Step, Triple, Value, of_slot};
use crate::table::{Table, cached, set};
use crate::{diagram::FALSE, labels::Labels};

/// An edge of a member: its target as a number of `Proof::states`, and its colours.
type Move = (usize, usize);

struct Checker<'a, 'b> {
    proof: &'a Proof,
    left: &'a Automaton,
    members: Vec<&'a Automaton>,
    labels: &'a mut Labels<'b>,
    arcs: Vec<Arc>,
    lists: Table<Vec<Mark>>,
    /// A state is stamped if its entry is `now`.
    stamps: Vec<u64>,
    now: u64,
    // The rest only saves work. For a state: the union of the parts of all its labels, and the edge of each part.
    fans: HashMap<usize, (Formula, Rc<[&'a Edge]>)>,
    moves: HashMap<(usize, Formula), Rc<[Move]>>,
    flashes: HashMap<(usize, Triple, Triple, Formula), Rc<[Colour]>>,
    effects: HashMap<[usize; 4], usize>,
    marks: HashMap<(usize, usize), usize>,
}

pub fn check(proof: &Proof, automata: &[Automaton], labels: &mut Labels) -> Result<()> {
    let (left, members) = (&automata[proof.left], proof.members.iter().map(|&member| &automata[member]).collect());
    let (arcs, lists, now, fans, moves, flashes, effects, marks) = Default::default();
    let stamps = vec![0; proof.states.len()];
    Checker { proof, left, members, labels, arcs, lists, stamps, now, fans, moves, flashes, effects, marks }.check()
}

impl<'a> Checker<'a, '_> {
    fn check(&mut self) -> Result<()> {
        let proof = self.proof;
        let targets = proof.steps.iter().map(|step| (step.target, step.line));
        if let Some((node, line)) = targets.chain(proof.starts.iter().copied()).find(|it| it.0 >= proof.nodes.len()) {
            return bad(format!("line {line} names node {node}, which the link lacks"));
        }
        self.check_starts()?;
        proof.configs.iter().try_for_each(|config| self.check_slots(config))?;
        proof.nodes.iter().enumerate().try_for_each(|(number, node)| self.check_node(number, node))?;
        let slots = proof.slots.iter().map(|(at, banned)| Party::Slot(&self.members[*at].condition, banned.as_deref()));
        let parties = Vec::from_iter(slots.chain([Party::Required(&self.left.condition)]));
        let found = find_cycle(&self.arcs, &self.lists, &parties, self.labels.meter)?;
        let cause = "the left automaton accepts on a cycle through this node that no slot wins";
        found.map_or(Ok(()), |node| invalid("cycle", proof.nodes[node].line, cause))
    }

    /// Stamps `states`, and no others.
    fn stamp(&mut self, states: impl IntoIterator<Item = usize>) -> &Self {
        self.now += 1;
        states.into_iter().for_each(|state| self.stamps[state] = self.now);
        self
    }

    fn has_all(&self, states: &[usize]) -> bool {
        states.iter().all(|&state| self.stamps[state] == self.now)
    }

    fn check_starts(&mut self) -> Result<()> {
        let proof = self.proof;
        for &(node, line) in &proof.starts {
            let reached = &proof.sets[proof.configs[proof.nodes[node].config].reached];
            self.labels.meter.tick(1 + reached.len())?;
            let mut states = reached.iter().map(|&state| proof.states[state]);
            if let Some((member, state)) = states.find(|(at, state)| !self.members[*at].initial.contains(state)) {
                return invalid("start", line, format!("node {node} has {member}:{state}, which is not initial"));
            }
        }
        let started = HashSet::from_iter(proof.starts.iter().map(|start| proof.nodes[start.0].state));
        let missing = self.left.initial.iter().find(|state| !started.contains(*state));
        missing.map_or(Ok(()), |it| invalid("start", proof.line, format!("the initial state {it} has no start node")))
    }

    fn check_slots(&mut self, config: &Config) -> Result<()> {
        let (proof, reached) = (self.proof, &self.proof.sets[config.reached]);
        self.stamp(reached.iter().copied()).labels.meter.tick(1 + reached.len())?;
        for (slot, value) in &config.values {
            let held = match *value {
                Value::Run(state) => vec![state],
                Value::Breakpoint([states, good, _]) => [&proof.sets[states][..], &proof.sets[good]].concat(),
            };
            self.labels.meter.tick(1 + held.len())?;
            if !self.has_all(&held) || held.iter().any(|&state| proof.states[state].0 != proof.slots[*slot].0) {
                return invalid("slots", config.line, format!("slot {slot} holds a state outside H or its member"));
            }
        }
        Ok(())
    }

    /// Checks the steps of `node`, makes arcs of those that serve an edge, and checks that they cover all edges.
    fn check_node(&mut self, source: usize, node: &ProductNode) -> Result<()> {
        let edges = self.left.leaving(node.state);
        // Each step that serves an edge, as the place of that and its letter.
        let mut served = Vec::with_capacity(node.steps.len());
        self.labels.meter.tick(1 + node.steps.len() + edges.len())?;
        for step in &self.proof.steps[node.steps.clone()] {
            let target = &self.proof.nodes[step.target];
            let key = [node.config, target.config, step.letter, step.runs];
            let effect = cached!(self.effects, key, self.effect(node.config, step, target.config)?);
            let marks = cached!(self.marks, (effect, step.colours), {
                // X is the party after the slots.
                let of_left = self.left.condition.seen_on(&self.labels.colours[step.colours]);
                let of_left = of_left.map(|colour| (self.proof.slots.len(), colour));
                let marks = Vec::from_iter(self.lists[effect].iter().copied().chain(of_left));
                self.labels.meter.tick(marks.len()).map(|()| set(&mut self.lists, marks))?
            });
            if let Some(edge) = find(edges, target.state, step.colours) {
                served.push((edge, step.letter));
                self.arcs.push(Arc { source, target: step.target, marks });
            }
        }
        served.sort_unstable();
        let (mut served, mut letters) = (served.into_iter().peekable(), Vec::new());
        for (place, &Edge { target, colours, label, .. }) in edges.iter().enumerate() {
            letters.clear();
            letters.extend(std::iter::from_fn(|| served.next_if(|it| it.0 == place)).map(|it| it.1));
            let union = self.labels.gates.add(Op::Union, &letters);
            if !self.labels.implies(label, union)? {
                let edge = format!("the edge to state {target} with the colours {:?}", self.labels.colours[colours]);
                return invalid("cover", node.line, format!("the steps miss a letter of {edge}"));
            }
        }
        Ok(())
    }

    /// Checks a step between two configurations, and gives the list of the marks of the slots that it keeps.
    fn effect(&mut self, from: usize, step: &Step, to: usize) -> Result<usize> {
        let (proof, letter, from, to) = (self.proof, step.letter, &self.proof.configs[from], &self.proof.configs[to]);
        let post = self.post(&proof.sets[from.reached], letter, &[])?;
        if self.labels.diagram(letter, None)? == FALSE {
            return invalid("step", step.line, "the letter is unsatisfiable");
        } else if !self.stamp(post.iter().map(|edge| edge.0)).has_all(&proof.sets[to.reached]) {
            return invalid("step", step.line, "the new H holds a state that the old one does not lead to");
        }
        let mut marks = Vec::new();
        for &(slot, old) in &from.values {
            let seen = match (old, of_slot(&to.values, slot), of_slot(&proof.runs[step.runs], slot)) {
                (Value::Run(old), Some(Value::Run(y)), Some(edge)) if self.moves(old, letter)?.contains(&(y, edge)) => {
                    let condition = &self.members[proof.slots[slot].0].condition;
                    condition.seen_on(&self.labels.colours[edge]).chain([KEPT]).collect()
                }
                (Value::Breakpoint(old), Some(Value::Breakpoint(new)), _) if !proof.sets[new[0]].is_empty() => {
                    cached!(self.flashes, (slot, old, new, letter), self.breakpoint(slot, old, new, letter)?.into())
                }
                _ => Rc::default(),
            };
            self.labels.meter.tick(1 + seen.len())?;
            marks.extend(seen.iter().map(|&colour| (slot, colour)));
        }
        Ok(set(&mut self.lists, marks))
    }

    /// `KEPT` and the colours that flash, or nothing if the step restarts the slot. The new S is not empty.
    fn breakpoint(&mut self, slot: usize, old: Triple, new: Triple, letter: Formula) -> Result<Vec<Colour>> {
        let [states, good, new_states, new_good] = [old[0], old[1], new[0], new[1]].map(|set| &self.proof.sets[set]);
        let ((member, banned), colour) = (&self.proof.slots[slot], old[2]);
        let post = self.post(states, letter, banned.as_deref().unwrap_or_default())?;
        let mut became_good = self.targets(&post, colour);
        became_good.extend(self.post(good, letter, banned.as_deref().unwrap_or_default())?.iter().map(|edge| edge.0));
        let follows = self.stamp(post.iter().map(|edge| edge.0)).has_all(new_states);
        if !new_good.is_empty() {
            let is_kept = follows && new[2] == colour && self.stamp(became_good).has_all(new_good);
            return Ok(Vec::from_iter(is_kept.then_some(KEPT)));
        }
        let mut seen = Vec::from_iter(self.stamp(became_good).has_all(new_states).then_some(colour));
        // A colour that leads to all of S′ leads to its first state.
        let into_first = post.iter().filter(|edge| edge.0 == new_states[0]);
        let others = into_first.flat_map(|edge| self.members[*member].condition.seen_on(&self.labels.colours[edge.1]));
        for other in HashSet::from_iter(others) {
            self.labels.meter.tick(post.len() + new_states.len())?;
            seen.extend(self.stamp(self.targets(&post, other)).has_all(new_states).then_some(other));
        }
        seen.extend((follows || !seen.is_empty()).then_some(KEPT));
        Ok(seen)
    }

    fn targets(&self, edges: &[Move], colour: Colour) -> Vec<usize> {
        edges.iter().filter(|edge| carries(&self.labels.colours[edge.1], colour)).map(|edge| edge.0).collect()
    }

    /// The edges from `states` that read `letter` and carry no `banned` colour.
    fn post(&mut self, states: &[usize], letter: Formula, banned: &[Colour]) -> Result<Vec<Move>> {
        let mut post = Vec::new();
        for &state in states {
            let moves = self.moves(state, letter)?;
            self.labels.meter.tick(1 + moves.len() * (1 + banned.len()))?;
            let is_banned = |edge: &Move| banned.iter().any(|&colour| carries(&self.labels.colours[edge.1], colour));
            post.extend(moves.iter().filter(|edge| !is_banned(edge)));
        }
        Ok(post)
    }

    /// The edges from `state` that read `letter`, to those states that the proof speaks of.
    fn moves(&mut self, state: usize, letter: Formula) -> Result<Rc<[Move]>> {
        Ok(cached!(self.moves, (state, letter), {
            let ((member, number), gates) = (self.proof.states[state], &mut self.labels.gates);
            let (union, owners) = cached!(self.fans, state, {
                let edges = self.members[member].leaving(number);
                let parts = |edge: &'a Edge| gates.parts(&edge.label).iter().map(move |&part| (part, edge));
                let (parts, owners): (Vec<_>, Vec<_>) = edges.iter().flat_map(parts).unzip();
                (gates.add(Op::Union, &parts), owners.into())
            });
            let (diagram, mut moves) = (self.labels.diagram(letter, None)?, Vec::new());
            for edge in self.labels.candidates(diagram, union)?.into_iter().map(|part| owners[part]) {
                if let Some(target) = self.proof.states.get_index_of(&(member, edge.target)) {
                    moves.extend(self.labels.implies(letter, edge.label)?.then_some((target, edge.colours)));
                }
            }
            moves.dedup();
            moves.into()
        }))
    }
}
