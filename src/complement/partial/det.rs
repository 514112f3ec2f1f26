//! DET, determinization by a forest of Safra-Piterman trees, for any union of SCCs.
//!
//! The nodes are listed oldest first. A node holds the states of its descendants and at least one of its own, and it
//! waits for one colour. Runs that see that colour move to a new youngest child of their node, and runs that enter the
//! block to a new youngest root. Where runs merge, the one in the older branch survives. A node that empties is *red*.
//! One whose states are all in its children is *green*: it absorbs them, and waits for the next colour.
//!
//! Some run accepts exactly if some node is green again and again while it and all older nodes are never red. Such a
//! node goes through all colours, and between two of its green steps each of its runs sees the one that it waits for.
//! Conversely an accepting run can move to an older branch only finitely often, and sinks until its node turns green.
//!
//! **Pruning.** A state is dropped if another of its SCC simulates it directly and would survive a merger with it. The
//! run goes on as the simulating one, which sees at least the same colours. That too is a move to an older branch or
//! downwards, so the argument above stands.
//!
//! The state has the deepest node of each reached state. Then comes the parent of each node plus one, with 0 for a root,
//! and then the colour that each node waits for, unless the block needs only one. So a step costs the edges plus the
//! nodes, and not their product as it would with a set for each node.

use super::{Algorithm, BlockEdge, BlockInput, Colours, Context, Move, Partial, Phase, Schedule, View, set_of};
use crate::automaton::{Colour, Slot};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::reduce::masks;

pub(super) const ALGORITHM: Algorithm = Algorithm { name: "DET", schedule: Schedule::WhileReached, build };

/// The key of a run that enters the block, which loses every merger; and in place of the parent of a root.
const NONE: u32 = u32::MAX;

// What a node of the old forest holds after a step, as bits.
const STATE: u32 = 1;
const NEW_CHILD: u32 = 2;
const OLD_CHILD: u32 = 4;

/// The algorithm for a block of `size` states, whose condition has so many `colours`.
struct Det {
    size: Colour,
    colours: Colour,
    /// The colours of each set of marks, as bits. Empty if an edge with all colours is what every node waits for.
    masks: Vec<u64>,
    /// A colour that only such edges have, in that case.
    decisive: Colour,
}

/// Finds out whether the nodes must count colours. They need not if some colour lies only on edges that have all.
fn build(block: &BlockInput, meter: &mut Meter) -> Result<Box<dyn Partial>, Halt> {
    let colours = block.acceptance.colour_bound();
    let mut det = Det { size: block.states.len() as Colour, colours, masks: Vec::new(), decisive: 0 };
    if colours > 1 {
        let mut scattered = 0u64;
        for marks in block.inner_marks().map(|marks| block.marks.get(marks)) {
            meter.tick(2 + colours as usize)?;
            marks.iter().filter(|_| marks.len() < colours as usize).for_each(|colour| scattered |= 1 << colour);
        }
        det.decisive = scattered.trailing_ones();
        if det.decisive == colours {
            meter.tick(4 * block.marks.len())?;
            det.masks = masks(block.marks, colours);
        }
    }
    Ok(Box::new(det))
}

/// A state, taken apart.
struct Forest<'a> {
    node_of: &'a [u32],
    parents: &'a [u32],
    /// Empty if the block needs only one colour.
    awaited: &'a [Colour],
}

impl Forest<'_> {
    fn parent(&self, node: usize) -> Option<usize> {
        (self.parents[node] as usize).checked_sub(1)
    }
}

/// The tables of one step, by the nodes of the old forest.
///
/// Each run gets a *key*, and the least wins a merger. It is twice the place of its node in post-order, plus one unless the
/// run moves to a new child. So the descendants of a node come before its new child, and that before its own states.
struct Tables<'a> {
    place: &'a mut [u32],
    at_place: &'a mut [u32],
    holds: &'a mut [u32],
    /// For each key, the node of the new forest.
    renamed: &'a mut [u32],
}

impl Tables<'_> {
    fn key_of(&self, node: usize) -> usize {
        2 * self.place[node] as usize + 1
    }
}

impl Det {
    fn forest<'a>(&self, state: &'a [u32], reached: usize) -> Forest<'a> {
        let (node_of, rest) = state.split_at(reached);
        let (parents, awaited) = rest.split_at(if self.masks.is_empty() { rest.len() } else { rest.len() / 2 });
        Forest { node_of, parents, awaited }
    }

    /// Fills `keys` with the least key of a run into each state.
    fn move_runs(&self, old: &Forest, step: &Move, place: &[u32], keys: &mut Vec<u32>) {
        keys.resize(step.to.count, NONE);
        for BlockEdge { source, target, marks, is_accepting } in step.edges() {
            let node = old.node_of[source] as usize;
            let sees = old.awaited.get(node).map_or(is_accepting, |colour| self.masks[marks] >> colour & 1 == 1);
            keys[target] = keys[target].min(2 * place[node] + u32::from(!sees));
        }
    }

    /// Appends the colour that each node of the new forest waits for. `next` has that forest so far, with `reached`
    /// states; `kept` tells the place there of each state that the step leads to.
    ///
    /// A green node passes over the colours that each of its states has just seen on an edge from the node. So on a word
    /// with many colours the counters stand still, where they would otherwise run through all their combinations.
    fn count_on(&self, old: &Forest, step: &Move, tables: &Tables, kept: &[u32], next: &mut Vec<u32>) {
        let reached = kept.iter().filter(|&&place| place != NONE).count();
        let first = next.len();
        next.resize(2 * first - reached, 0);
        let mut seen = smallvec::SmallVec::<[u64; 32]>::from_elem(0, reached);
        let new_node = |node: usize| tables.renamed[tables.key_of(node)];
        for BlockEdge { source, target, marks, .. } in step.edges() {
            let node = old.node_of[source] as usize;
            if kept[target] != NONE && tables.holds[node] != 0 && next[kept[target] as usize] == new_node(node) {
                seen[kept[target] as usize] |= self.masks[marks];
            }
        }
        // A node comes before its descendants, which share its new node if it has absorbed them.
        for node in (0..old.parents.len()).filter(|&node| tables.holds[node] != 0) {
            if old.parent(node).is_some_and(|parent| new_node(parent) == new_node(node)) {
                continue;
            }
            let mut colour = old.awaited[node];
            if tables.holds[node] & STATE == 0 {
                let members = next[..reached].iter().zip(&seen).filter(|&(&new, _)| new == new_node(node));
                let common = members.fold(u64::MAX, |common, (_, seen)| common & seen);
                colour = (colour + 1..self.colours).chain(0..self.colours).find(|c| common >> c & 1 == 0).unwrap_or(0);
            }
            next[first + new_node(node) as usize] = colour;
        }
    }
}

impl Partial for Det {
    fn start(&self, at: View, next: &mut Vec<u32>) {
        next.resize(at.count + at.count.min(1) * if self.masks.is_empty() { 1 } else { 2 }, 0);
    }

    fn step(&self, state: &[u32], step: &Move, context: &mut Context, next: &mut Vec<u32>) -> Option<Phase> {
        let old = self.forest(state, step.from.count);
        let nodes = old.parents.len();
        context.spare.clear();
        context.spare.resize(5 * nodes + step.to.count, 0);
        let (place, rest) = context.spare.split_at_mut(nodes);
        let (at_place, rest) = rest.split_at_mut(nodes);
        let (holds, rest) = rest.split_at_mut(nodes);
        let (renamed, kept) = rest.split_at_mut(2 * nodes);
        let mut tables = Tables { place, at_place, holds, renamed };

        number_in_post_order(old.parents, tables.place, tables.at_place);
        self.move_runs(&old, step, tables.place, next);
        prune(step, next, kept, context.dropped);
        let reached = next.len();
        let has_entered = find_holdings(&old, next, &mut tables);
        // The oldest node without a state of its own decides the colour: even if it is red, and odd if it is green.
        let event = tables.holds.iter().position(|holds| holds & STATE == 0);
        let colour = event.map(|node| 2 * node as Colour + Colour::from(tables.holds[node] != 0));

        plant(&old, &mut tables, next);
        let root = (next.len() - reached) as u32;
        next.extend(has_entered.then_some(0));
        next[..reached].iter_mut().for_each(|key| *key = tables.renamed.get(*key as usize).copied().unwrap_or(root));
        if !self.masks.is_empty() {
            self.count_on(&old, step, &tables, kept, next);
        }
        colour.into_iter().for_each(|colour| context.emit(colour));
        Some(Phase::Active)
    }

    fn colours(&self) -> Colours {
        Colours { count: 2 * self.size, condition: None }
    }

    /// A breakpoint for each node: its states, and those of its children.
    fn slots(&self, state: &[u32], reached: &[StateId], out: &mut Vec<Slot>) -> bool {
        let (forest, first) = (self.forest(state, reached.len()), out.len());
        let colour = |node| forest.awaited.get(node).copied().unwrap_or(self.decisive);
        let empty = |node| Slot::Breakpoint { states: Vec::new(), good: Vec::new(), colour: colour(node) };
        out.extend((0..forest.parents.len()).map(empty));
        for (&state, &deepest) in reached.iter().zip(forest.node_of) {
            for node in std::iter::successors(Some(deepest as usize), |&node| forest.parent(node)) {
                if let Slot::Breakpoint { states, good, .. } = &mut out[first + node] {
                    states.push(state);
                    good.extend((node != deepest as usize).then_some(state));
                }
            }
        }
        true
    }

    /// Each node with its parent, the colour that it waits for, and the states that are its own.
    fn describe(&self, state: &[u32], names: &[String]) -> String {
        let forest = self.forest(state, names.len());
        let describe = |node: usize| {
            let parent = forest.parent(node).map_or(String::new(), |parent| format!("<{parent}"));
            let awaited = forest.awaited.get(node).map_or(String::new(), |colour| format!("?{colour}"));
            format!("{node}{parent}{awaited}:{}", set_of(names, state, |other| other as usize == node))
        };
        Vec::from_iter((0..forest.parents.len()).map(describe)).join(" ")
    }
}

/// Removes from `keys` the states that are simulated by one with a key as small, and notes them in `dropped`. `kept` starts as
/// zeros, and gets the new place of each state or `NONE`.
///
/// That relation is transitive and has no cycle, so a simulating state that is dropped itself has one that stays.
fn prune(step: &Move, keys: &mut Vec<u32>, kept: &mut [u32], dropped: &mut Vec<u32>) {
    for pair in step.simulators {
        let [worse, better] = pair.map(|position| position as usize - step.to.first);
        if keys[better] <= keys[worse] {
            kept[worse] = NONE;
        }
    }
    let mut count = 0;
    for (position, place) in kept.iter_mut().enumerate() {
        if *place == NONE {
            dropped.push((step.to.first + position) as u32);
        } else {
            (keys[count], *place) = (keys[position], count as u32);
            count += 1;
        }
    }
    keys.truncate(count);
}

/// Fills in what each old node holds, given the `keys` of all states. Tells whether a run has entered the block.
fn find_holdings(old: &Forest, keys: &[u32], tables: &mut Tables) -> bool {
    let mut has_entered = false;
    for &key in keys {
        match tables.at_place.get(key as usize / 2) {
            Some(&node) => tables.holds[node as usize] |= if key % 2 == 1 { STATE } else { NEW_CHILD },
            None => has_entered = true,
        }
    }
    // A child is younger than its parent, so one pass from the youngest reaches all ancestors.
    for node in (0..old.parents.len()).rev() {
        if let Some(parent) = old.parent(node).filter(|_| tables.holds[node] != 0) {
            tables.holds[parent] |= OLD_CHILD;
        }
    }
    has_entered
}

/// Appends the parents of the new forest to `next`, and fills in the new node of each key.
///
/// First come the old nodes that still hold something, in their order. One below a green node is absorbed: it gets the
/// new node of its parent, and loses `STATE`, so that its own children are absorbed in turn. Then come the new children.
fn plant(old: &Forest, tables: &mut Tables, next: &mut Vec<u32>) {
    let reached = next.len();
    let mut add_node = |parent: u32| {
        next.push(parent.wrapping_add(1));
        (next.len() - reached - 1) as u32
    };
    for node in 0..old.parents.len() {
        if tables.holds[node] != 0 {
            let new = match old.parent(node) {
                Some(parent) if tables.holds[parent] & STATE == 0 => {
                    tables.holds[node] = OLD_CHILD;
                    tables.renamed[tables.key_of(parent)]
                }
                parent => add_node(parent.map_or(NONE, |parent| tables.renamed[tables.key_of(parent)])),
            };
            let key = tables.key_of(node);
            tables.renamed[key - 1..=key].fill(new);
        }
    }
    for node in 0..old.parents.len() {
        if tables.holds[node] & (STATE | NEW_CHILD) == STATE | NEW_CHILD {
            let key = tables.key_of(node);
            tables.renamed[key - 1] = add_node(tables.renamed[key]);
        }
    }
}

/// Fills in the place of each node in post-order, older siblings first, and the node at each place.
/// Both slices start as zeros.
fn number_in_post_order(parents: &[u32], place: &mut [u32], at_place: &mut [u32]) {
    // First `place` counts descendants, and `at_place` is the next free place below each node.
    for (node, &parent) in parents.iter().enumerate().rev().filter(|(_, parent)| **parent != 0) {
        place[parent as usize - 1] += place[node] + 1;
    }
    let mut next_root = 0;
    for (node, &parent) in parents.iter().enumerate() {
        let free = if parent == 0 { &mut next_root } else { &mut at_place[parent as usize - 1] };
        let first = *free;
        *free += place[node] + 1;
        at_place[node] = first;
        place[node] += first;
    }
    place.iter().zip(0..).for_each(|(&place, node)| at_place[place as usize] = node);
}
