//! What a certificate calls the automata, their states and their colours.

use std::rc::Rc;

use super::text::Draft;
use crate::automaton::{Colour, Explicit};
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::complement::union::Union;

/// An automaton that a certificate speaks of.
#[derive(Clone)]
pub(crate) struct Named<'a> {
    pub(super) name: Rc<str>,
    /// The user's automaton, or none if the certificate writes it out.
    given: Option<&'a Explicit>,
}

impl<'a> Named<'a> {
    /// The place of the automaton of all words, which the checker knows by itself.
    pub const ALL_WORDS: usize = usize::MAX;

    /// The user's automaton at `place`, counted from 0 in the order A, B1, B2, ….
    pub fn given(place: usize, automaton: &'a Explicit) -> Self {
        Named { name: Self::role(place).into(), given: Some(automaton) }
    }

    /// What the automaton at `place` is called.
    pub fn role(place: usize) -> String {
        match place {
            0 => "A".into(),
            Self::ALL_WORDS => "all".into(),
            _ => format!("B{place}"),
        }
    }

    /// A name for the next automaton that the certificate writes out.
    pub(super) fn between(draft: &mut Draft) -> Self {
        Named { name: draft.next_automaton().into(), given: None }
    }

    /// The number that the file gives to `state`.
    #[inline]
    pub(super) fn number(&self, state: StateId) -> u32 {
        self.given.map_or(state.raw(), |automaton| automaton.names.number(state))
    }

    /// The number of the set of those `colours` that the file has.
    pub(super) fn colours(&self, colours: &[Colour], draft: &mut Draft) -> Result<u32, Halt> {
        let declared = self.given.map_or(Colour::MAX, |automaton| automaton.declared_colours);
        draft.colours(&colours[..colours.partition_point(|&colour| colour < declared)])
    }

    /// Appends `colour` after `separator`, as `!c` if it stands for the edges that lack c.
    pub(super) fn put_colour(&self, separator: &str, colour: Colour, draft: &mut Draft) {
        let negated =
            |given: &Explicit| given.negated_sets.get(colour.checked_sub(given.declared_colours)? as usize).copied();
        match self.given.and_then(negated) {
            Some(set) => draft.put(separator).joined("!", set),
            None => draft.joined(separator, colour),
        };
    }
}

/// The right side of a link: a union, and what the certificate calls its states.
pub(super) struct Members<'a> {
    pub union: &'a Union,
    pub operands: Vec<Named<'a>>,
    /// Where each state of the union lies.
    pub states: Vec<MemberState>,
}

#[derive(Clone, Copy)]
pub(super) struct MemberState {
    /// A place in `operands`.
    pub member: u32,
    pub state: StateId,
}

impl Members<'_> {
    /// The place of the member that has this `state` of the union.
    pub fn member_of(&self, state: StateId) -> u32 {
        self.states[state].member
    }

    /// The number of this `state` of the union in its member.
    #[inline]
    pub fn number(&self, state: StateId) -> u32 {
        self.operands[self.member_of(state) as usize].number(self.states[state].state)
    }

    /// Writes the line that starts a goal or a link.
    pub fn put_heading(keyword: &str, left: &Named, right: &[Named], draft: &mut Draft) {
        right
            .iter()
            .fold(draft.put(keyword).put(&left.name).put(" in"), |line, member| line.put(" ").put(&member.name))
            .end_line();
    }
}
