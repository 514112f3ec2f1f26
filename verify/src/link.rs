//! The rule: checks that a proof graph shows X to be included in the union of its members.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use crate::automaton::{Automaton, Edge, Shared, find};
use crate::cycles::{Arc, Graph, KEPT, Party, find_cycle};
use crate::diagram::FALSE;
use crate::error::{Error, Result, bad, invalid};
use crate::formula::{Colour, Formula, Op, carries};
use crate::proof::{Config, Node, Proof, Step, Value, of_slot};

/// An edge of a member: its target as a number of `Proof::states`, and its colours.
type Move = (u32, u32);

struct Checker<'a, 'b> {
    proof: &'a Proof,
    automata: &'a [Automaton],
    shared: &'a mut Shared<'b>,
    /// The node that is being checked.
    node: Option<usize>,
    graph: Graph,
    /// A state is stamped if its entry is `now`.
    stamps: Vec<u64>,
    now: u64,
    // The rest only saves work. For a state: the union of the parts of all its labels, and the edge of each part.
    fans: HashMap<u32, (Formula, Vec<usize>)>,
    moves: HashMap<(u32, Formula), Rc<[Move]>>,
    breakpoints: HashMap<(u32, Value, Value, Formula), Rc<[Colour]>>,
    effects: HashMap<[u32; 4], u32>,
    marks: HashMap<(u32, u32), u32>,
}

pub fn check(proof: &Proof, link: usize, automata: &[Automaton], shared: &mut Shared) -> Result<()> {
    let (node, graph, now, fans, moves, breakpoints, effects, marks) = Default::default();
    let stamps = vec![0; proof.states.len()];
    let mut checker =
        Checker { proof, automata, shared, node, graph, stamps, now, fans, moves, breakpoints, effects, marks };
    checker.check().map_err(|mut error| {
        if let Error::Invalid(flaw) = &mut error {
            (flaw.link, flaw.node) = (Some(link), checker.node);
        }
        error
    })
}

impl<'a> Checker<'a, '_> {
    fn check(&mut self) -> Result<()> {
        let (proof, left) = (self.proof, &self.automata[self.proof.left]);
        let targets = proof.steps.iter().map(|step| (step.target as usize, step.line as usize));
        if let Some((node, line)) = targets.chain(proof.starts.iter().copied()).find(|it| it.0 >= proof.nodes.len()) {
            return bad(format!("line {line} names node {node}, which the link lacks"));
        }
        self.check_starts(left)?;
        proof.configs.iter().try_for_each(|config| self.check_slots(config))?;
        for (number, node) in proof.nodes.iter().enumerate() {
            self.node = Some(number);
            self.check_node(number as u32, node, left)?;
        }
        let slots =
            proof.slots.iter().map(|slot| Party::Slot(&self.member(slot.member).condition, slot.banned.as_deref()));
        let parties = Vec::from_iter(slots.chain([Party::Required(&left.condition)]));
        let found = find_cycle(std::mem::take(&mut self.graph), proof.nodes.len(), &parties, self.shared.meter)?;
        self.node = found.map(|node| node as usize);
        let cause = "the left automaton accepts on a cycle through this node that no slot wins";
        self.node.map_or(Ok(()), |node| invalid("cycle", proof.nodes[node].line, cause))
    }

    fn member(&self, member: usize) -> &'a Automaton {
        &self.automata[self.proof.members[member]]
    }

    /// Stamps `states`, and no others.
    fn stamp(&mut self, states: impl IntoIterator<Item = u32>) -> &Self {
        self.now += 1;
        states.into_iter().for_each(|state| self.stamps[state as usize] = self.now);
        self
    }

    fn has_all(&self, states: &[u32]) -> bool {
        states.iter().all(|&state| self.stamps[state as usize] == self.now)
    }

    fn check_starts(&mut self, left: &Automaton) -> Result<()> {
        let (proof, mut started) = (self.proof, HashSet::default());
        for &(node, line) in &proof.starts {
            let reached = &proof.sets[proof.configs[proof.nodes[node].config as usize].reached];
            self.shared.meter.tick(1 + reached.len())?;
            let mut states = reached.iter().map(|&state| proof.states[state as usize]);
            if let Some((member, state)) = states.find(|(member, state)| !self.member(*member).initial.contains(state))
            {
                self.node = Some(node);
                return invalid("start", line, format!("H holds {member}:{state}, which is not initial"));
            }
            started.insert(proof.nodes[node].state);
        }
        match left.initial.iter().find(|state| !started.contains(*state)) {
            Some(state) => invalid("start", proof.line, format!("the initial state {state} has no start node")),
            None => Ok(()),
        }
    }

    fn check_slots(&mut self, config: &Config) -> Result<()> {
        let (proof, reached) = (self.proof, &self.proof.sets[config.reached]);
        self.shared.meter.tick(1 + reached.len())?;
        self.stamp(reached.iter().copied());
        for (slot, value) in &config.values {
            let held = match value {
                Value::Run(state) => [std::slice::from_ref(state), &[]],
                Value::Breakpoint(states, good, _) => [states, good].map(|&set| &proof.sets[set as usize][..]),
            };
            self.shared.meter.tick(1 + held[0].len() + held[1].len())?;
            let is_own = |&state: &u32| proof.states[state as usize].0 == proof.slots[*slot as usize].member;
            if !held.iter().all(|states| self.has_all(states) && states.iter().all(is_own)) {
                return invalid("slots", config.line, format!("slot {slot} holds a state outside H or its member"));
            }
        }
        Ok(())
    }

    /// Checks the steps of `node`, makes arcs of those that serve an edge, and checks that they cover all edges.
    fn check_node(&mut self, source: u32, node: &Node, left: &Automaton) -> Result<()> {
        let (proof, edges) = (self.proof, left.edges(node.state));
        let mut served = Vec::with_capacity(node.steps.len());
        for step in &proof.steps[node.steps.clone()] {
            let target = &proof.nodes[step.target as usize];
            let effect = self.effect(node.config, step, target.config)?;
            if let Some(edge) = find(edges, target.state, step.colours) {
                served.push((edge, step.letter));
                let marks = self.with_colours(effect, step.colours, left)?;
                self.graph.arcs.push(Arc { source, target: step.target, marks });
            }
        }
        self.shared.meter.tick(1 + node.steps.len() + edges.len())?;
        served.sort_unstable();
        let (mut served, mut letters) = (served.into_iter().peekable(), Vec::new());
        for (position, edge) in edges.iter().enumerate() {
            letters.clear();
            letters.extend(std::iter::from_fn(|| served.next_if(|step| step.0 == position)).map(|step| step.1));
            let union = self.shared.letters.add(Op::Union, &letters)?;
            if !self.shared.letters.implies(edge.label, union)? {
                let (target, colours) = (edge.target, &self.shared.colours[edge.colours as usize]);
                let cause =
                    format!("the steps miss a letter of the edge to state {target} with the colours {colours:?}");
                return invalid("cover", node.line, cause);
            }
        }
        Ok(())
    }

    /// The marks of `effect`, and those that X, the party after the slots, sees in `colours`.
    fn with_colours(&mut self, effect: u32, colours: u32, left: &Automaton) -> Result<u32> {
        if let Some(&marks) = self.marks.get(&(effect, colours)) {
            return Ok(marks);
        }
        let seen = left.condition.seen_on(&self.shared.colours[colours as usize]);
        let mut marks = self.graph.marks[effect as usize].to_vec();
        marks.extend(seen.map(|colour| (self.proof.slots.len() as u32, colour)));
        let marks = self.shared.meter.set(&mut self.graph.marks, &mut marks)?;
        self.marks.insert((effect, colours), marks);
        Ok(marks)
    }

    /// Checks a step between two configurations, and returns the marks of the slots that it keeps.
    fn effect(&mut self, from: u32, step: &Step, to: u32) -> Result<u32> {
        let (proof, letter, key) = (self.proof, step.letter, [from, to, step.letter, step.runs]);
        if let Some(&effect) = self.effects.get(&key) {
            return Ok(effect);
        } else if self.shared.letters.diagram(letter, None)? == FALSE {
            return invalid("step", step.line as usize, "the letter is unsatisfiable");
        }
        let (from, to) = (&proof.configs[from as usize], &proof.configs[to as usize]);
        let post = self.post(&proof.sets[from.reached], letter, &[])?;
        if !self.stamp(post.iter().map(|edge| edge.0)).has_all(&proof.sets[to.reached]) {
            return invalid("step", step.line as usize, "the new H holds a state that the old one does not lead to");
        }
        let mut marks = Vec::new();
        for &(slot, old) in &from.values {
            self.shared.meter.has_room(size_of_val(&marks[..]))?;
            match (old, of_slot(&to.values, slot), of_slot(&proof.runs[step.runs as usize], slot)) {
                (Value::Run(old), Some(Value::Run(new)), Some(edge))
                    if self.moves(old, letter)?.contains(&(new, edge)) =>
                {
                    let condition = &self.member(proof.slots[slot as usize].member).condition;
                    let seen = condition.seen_on(&self.shared.colours[edge as usize]);
                    marks.extend(seen.chain([KEPT]).map(|colour| (slot, colour)));
                }
                (_, Some(new), _) => {
                    if !self.breakpoints.contains_key(&(slot, old, new, letter)) {
                        let seen = self.breakpoint(slot, old, new, letter)?;
                        self.shared.meter.store(96 + size_of_val(&seen[..]))?;
                        self.breakpoints.insert((slot, old, new, letter), seen.into());
                    }
                    marks.extend(self.breakpoints[&(slot, old, new, letter)].iter().map(|&colour| (slot, colour)));
                }
                _ => {}
            }
        }
        let effect = self.shared.meter.set(&mut self.graph.marks, &mut marks)?;
        self.effects.insert(key, effect);
        Ok(effect)
    }

    /// `KEPT` and the colours that flash, or nothing if the step restarts the slot.
    fn breakpoint(&mut self, slot: u32, old: Value, new: Value, letter: Formula) -> Result<Vec<Colour>> {
        let (Value::Breakpoint(states, good, colour), Value::Breakpoint(new_states, new_good, new_colour)) = (old, new)
        else {
            return Ok(Vec::new());
        };
        let (proof, slot) = (self.proof, &self.proof.slots[slot as usize]);
        let [states, good, new_states, new_good] =
            [states, good, new_states, new_good].map(|set| &proof.sets[set as usize]);
        let banned = slot.banned.as_deref().unwrap_or_default();
        let post = self.post(states, letter, banned)?;
        let mut became_good = self.targets(&post, colour);
        became_good.extend(self.post(good, letter, banned)?.iter().map(|edge| edge.0));
        let follows = self.stamp(post.iter().map(|edge| edge.0)).has_all(new_states);
        if new_states.is_empty() {
            return Ok(Vec::new());
        } else if !new_good.is_empty() {
            let is_kept = follows && new_colour == colour && self.stamp(became_good).has_all(new_good);
            return Ok(Vec::from_iter(is_kept.then_some(KEPT)));
        }
        let mut seen = Vec::from_iter(self.stamp(became_good).has_all(new_states).then_some(colour));
        // A colour that leads to all of S′ leads to its first state.
        let condition = &self.member(slot.member).condition;
        let into_first = post.iter().filter(|edge| edge.0 == new_states[0]);
        let others = into_first.flat_map(|edge| condition.seen_on(&self.shared.colours[edge.1 as usize]));
        for other in HashSet::from_iter(others) {
            self.shared.meter.tick(post.len())?;
            seen.extend(self.stamp(self.targets(&post, other)).has_all(new_states).then_some(other));
        }
        seen.extend((follows || !seen.is_empty()).then_some(KEPT));
        Ok(seen)
    }

    fn targets(&self, edges: &[Move], colour: Colour) -> Vec<u32> {
        edges.iter().filter(|edge| carries(&self.shared.colours[edge.1 as usize], colour)).map(|edge| edge.0).collect()
    }

    /// The edges from `states` that read `letter` and carry no `banned` colour.
    fn post(&mut self, states: &[u32], letter: Formula, banned: &[Colour]) -> Result<Vec<Move>> {
        let mut post = Vec::new();
        for &state in states {
            let moves = self.moves(state, letter)?;
            self.shared.meter.tick(1 + moves.len() * (1 + banned.len()))?;
            let is_banned = |edge: &&Move| banned.iter().any(|&it| carries(&self.shared.colours[edge.1 as usize], it));
            post.extend(moves.iter().filter(|edge| !is_banned(edge)));
        }
        Ok(post)
    }

    /// The edges from `state` that read `letter`, to those states that the proof speaks of.
    fn moves(&mut self, state: u32, letter: Formula) -> Result<Rc<[Move]>> {
        if let Some(moves) = self.moves.get(&(state, letter)) {
            return Ok(moves.clone());
        }
        let (member, number) = self.proof.states[state as usize];
        let (edges, letters) = (self.member(member).edges(number), &mut self.shared.letters);
        if !self.fans.contains_key(&state) {
            let parts =
                |(at, edge): (usize, &'a Edge)| letters.gates.parts(&edge.label).iter().map(move |&it| (it, at));
            let (parts, owners): (Vec<_>, Vec<_>) = edges.iter().enumerate().flat_map(parts).unzip();
            self.shared.meter.store(64 + size_of_val(&owners[..]))?;
            self.fans.insert(state, (letters.add(Op::Union, &parts)?, owners));
        }
        let ((union, owners), diagram, mut moves) = (&self.fans[&state], letters.diagram(letter, None)?, Vec::new());
        for edge in letters.candidates(diagram, *union)?.into_iter().map(|part| &edges[owners[part]]) {
            if let Some(target) = self.proof.states.get_index_of(&(member, edge.target)) {
                moves.extend(letters.implies(letter, edge.label)?.then_some((target as u32, edge.colours)));
            }
        }
        moves.dedup();
        self.shared.meter.store(64 + size_of_val(&moves[..]))?;
        Ok(self.moves.entry((state, letter)).or_insert(moves.into()).clone())
    }
}
