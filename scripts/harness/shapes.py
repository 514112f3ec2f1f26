"""Acceptance conditions of any size, and the small automata of common properties."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from harness.model import Automaton, Edge


@dataclass(frozen=True)
class Pairs:
    """A kind of condition that repeats one clause, each time with colours of its own."""

    clause: str
    connective: str

    @property
    def width(self) -> int:
        """The colours of a clause."""
        return self.clause.count("{}")

    def condition(self, pairs: int) -> str:
        return self.connective.join([self.clause] * pairs).format(*range(self.width * pairs))

    def on(self, automaton: Automaton, pairs: int) -> Automaton:
        return replace(automaton, colours=self.width * pairs, acceptance=self.condition(pairs))


GENERALIZED = Pairs("Inf({})", "&")
STREETT = Pairs("(Fin({})|Inf({}))", "&")
RABIN = Pairs("(Fin({})&Inf({}))", "|")
NOT_RABIN = Pairs("(Inf({})|Fin({}))", "&")


def kind_of_pairs(automaton: Automaton) -> Pairs | None:
    """Its kind, if it has two pairs or more."""
    for kind in (GENERALIZED, STREETT, RABIN, NOT_RABIN):
        if automaton.colours > kind.width and kind.condition(automaton.colours // kind.width) == automaton.acceptance:
            return kind
    return None


def names(count: int) -> tuple[str, ...]:
    return tuple(f'"p{index}"' for index in range(count))


def cube(valuation: int, propositions: int) -> str:
    """The label of one valuation, which is a bit mask."""
    return "&".join(f"{'' if valuation >> bit & 1 else '!'}{bit}" for bit in range(propositions)) or "t"


def loops(propositions: tuple[str, ...], edges: Sequence[tuple[str, int]]) -> Automaton:
    """One state, with a loop for each label and its marks."""
    return Automaton(1, (0,), tuple(Edge(0, label, 0, marks) for label, marks in edges), propositions)


def recurrence(propositions: tuple[str, ...], label: str) -> Automaton:
    """GF label."""
    return loops(propositions, [(label, 1), (f"!({label})", 0)])


def persistence(propositions: tuple[str, ...], label: str) -> Automaton:
    """FG label, deterministically."""
    return replace(loops(propositions, [(label, 0), (f"!({label})", 1)]), acceptance="Fin(0)")


def some_persistence(propositions: tuple[str, ...], labels: Sequence[str]) -> Automaton:
    """FG of one of the labels, which it guesses: each is a weak SCC of one state."""
    guesses = (Edge(0, label, state, 0) for state, label in enumerate(labels, start=1))
    stays = (Edge(state, label, state, 1) for state, label in enumerate(labels, start=1))
    return Automaton(len(labels) + 1, (0,), (Edge(0, "t", 0, 0), *guesses, *stays), propositions)


def response(propositions: tuple[str, ...], request: str, grant: str) -> Automaton:
    """G(request -> F grant)."""
    waits = f"({request})&!({grant})"
    edges = Edge(0, f"!({waits})", 0, 1), Edge(0, waits, 1, 0), Edge(1, grant, 0, 1), Edge(1, f"!({grant})", 1, 0)
    return Automaton(2, (0,), edges, propositions)


def joined(members: Sequence[Automaton]) -> Automaton:
    """The union of automata that have the same propositions and condition, with one initial state."""
    if len(members) == 1:
        return members[0]
    firsts = list(accumulate((member.states for member in members), initial=1))
    edges: list[Edge] = []
    for member, first in zip(members, firsts, strict=False):
        edges += (Edge(0, e.label, first + e.target, 0) for e in member.edges if e.source in member.initial)
        edges += (Edge(first + e.source, e.label, first + e.target, e.marks) for e in member.edges)
    return replace(members[0], states=firsts[-1], initial=(0,), edges=tuple(edges))
