//! DET, determinization by a forest of Safra-Piterman trees, for any union of SCCs.
//!
//! The nodes are listed oldest first. A node holds the states of its descendants and at least one of its own.
//! Runs that take an accepting edge move to a new youngest child of their node, runs that enter the block to a
//! new youngest root, and where runs merge the one in the older branch survives. A node that empties is *red*;
//! one whose states are all in its children is *green*, and absorbs them. Some run accepts exactly if some node
//! is green again and again while it and all older nodes are never red.
//!
//! The state is the deepest node of each reached state, then the parent of each node plus one, with 0 for a
//! root. So a step costs the edges plus the nodes, and not their product as it would with a set per node.

use super::{Algorithm, Context, Duty, Move, Partial, Phase, View, set_of};
use crate::automaton::{Acceptance, Colour};

pub(super) const ALGORITHM: Algorithm = Algorithm {
    name: "DET",
    duty: Duty::WhileReached,
    build: |site, _| Ok(Box::new(Det { size: site.states.len() as Colour })),
};

const NONE: u32 = u32::MAX;

// What a node of the old forest holds after a step, as bits.
const OWN: u32 = 1;
const NEW_CHILD: u32 = 2;
const OLD_CHILD: u32 = 4;

struct Det {
    size: Colour,
}

impl Partial for Det {
    fn start(&self, at: View, next: &mut Vec<u32>) {
        next.resize(at.count + at.count.min(1), 0);
    }

    fn step(&self, state: &[u32], step: &Move, context: &mut Context, next: &mut Vec<u32>) -> Option<Phase> {
        let (node_of, parents) = state.split_at(step.from.count);
        let parent = |node: usize| (parents[node] as usize).checked_sub(1);
        let nodes = parents.len();
        context.spare.clear();
        context.spare.resize(5 * nodes, 0);
        let (place, rest) = context.spare.split_at_mut(nodes);
        let (at_place, rest) = rest.split_at_mut(nodes);
        let (holds, renamed) = rest.split_at_mut(nodes);

        // Of the runs that merge, the winner is first in post-order, with a node's new child just before it.
        number_in_post_order(parents, place, at_place);
        next.resize(step.to.count, NONE);
        for (source, target, accepting) in step.arcs() {
            next[target] = next[target].min(2 * place[node_of[source] as usize] + u32::from(!accepting));
        }
        let mut has_entered = false;
        for &key in &*next {
            match at_place.get(key as usize / 2) {
                Some(&node) => holds[node as usize] |= if key % 2 == 1 { OWN } else { NEW_CHILD },
                None => has_entered = true,
            }
        }
        for node in (0..nodes).rev() {
            if let Some(parent) = parent(node).filter(|_| holds[node] != 0) {
                holds[parent] |= OLD_CHILD;
            }
        }
        let event = holds.iter().position(|holds| holds & OWN == 0);
        let colour = event.map(|node| 2 * node as Colour + Colour::from(holds[node] != 0));

        // `renamed` takes each key to its new node. From here on, OWN marks the nodes that keep their children.
        let reached = step.to.count;
        let add_node = |parent: u32, next: &mut Vec<u32>| {
            next.push(parent.wrapping_add(1));
            (next.len() - reached - 1) as u32
        };
        let key = |node: usize| 2 * place[node] as usize + 1;
        for node in 0..nodes {
            if holds[node] != 0 {
                let new = match parent(node) {
                    Some(parent) if holds[parent] & OWN == 0 => {
                        holds[node] = OLD_CHILD;
                        renamed[key(parent)]
                    }
                    parent => add_node(parent.map_or(NONE, |parent| renamed[key(parent)]), next),
                };
                renamed[key(node) - 1..=key(node)].fill(new);
            }
        }
        for node in (0..nodes).filter(|&node| holds[node] & (OWN | NEW_CHILD) == OWN | NEW_CHILD) {
            renamed[key(node) - 1] = add_node(renamed[key(node)], next);
        }
        let root = if has_entered { add_node(NONE, next) } else { NONE };
        next[..reached].iter_mut().for_each(|key| *key = renamed.get(*key as usize).copied().unwrap_or(root));
        colour.into_iter().for_each(|colour| context.emit(colour));
        Some(Phase::Active)
    }

    fn acceptance(&self) -> (Colour, Option<Acceptance>) {
        (2 * self.size, None)
    }

    /// Each node with its parent and the states that are its own.
    fn describe(&self, state: &[u32], names: &[String]) -> String {
        let nodes = state[names.len()..].iter().zip(0..).map(|(&parent, node)| {
            let parent = parent.checked_sub(1).map_or(String::new(), |parent| format!("<{parent}"));
            format!("{node}{parent}:{}", set_of(names, state, |other| other == node))
        });
        nodes.collect::<Vec<_>>().join(" ")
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
