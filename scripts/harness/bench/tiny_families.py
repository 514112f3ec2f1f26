"""Problems of a few states with many colours, propositions or members, and their neighbours one change away."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import NamedTuple

from harness import shapes
from harness.bench.pairs import OPEN
from harness.changes import Effect, changes
from harness.incl import INCLUDED, NOT_INCLUDED
from harness.model import Automaton, Edge
from harness.shapes import GENERALIZED, NOT_RABIN, RABIN, STREETT, Pairs, cube, loops, names

# A, and then the members of the union.
Automata = tuple[Automaton, ...]


class Variant(NamedTuple):
    name: str
    automata: Automata
    verdict: str


@dataclass(frozen=True)
class Members:
    """Each side is the union of some numbered properties, and no property is included in the union of the others."""

    build: Callable[[Sequence[int], Sequence[int]], Automata]
    # Whether A has one of them, or else all.
    has_one: bool = False

    def sides(self, size: int) -> tuple[list[int], list[int]]:
        return [size // 2] if self.has_one else list(range(size)), list(range(size))

    def __call__(self, rng: Random, size: int) -> Automata:
        return self.build(*self.sides(size))


# From a size to an inclusion that holds.
Family = Callable[[Random, int], Automata]


def _free_colours(kind: Pairs, rng: Random, pairs: int) -> Automata:
    """Each proposition permits a colour, and any letter permits none. Against itself."""
    colours = kind.width * pairs
    automaton = kind.on(loops(names(colours), [*((str(c), 1 << c) for c in range(colours)), ("t", 0)]), pairs)
    return automaton, automaton


def _deterministic_streett(rng: Random, pairs: int) -> Automata:
    """Each colour has a letter of its own. Against itself."""
    bits = (2 * pairs - 1).bit_length()
    automaton = STREETT.on(loops(names(bits), [(cube(c, bits), 1 << c) for c in range(2 * pairs)]), pairs)
    return automaton, automaton


def _deterministic_streett_union(rng: Random, pairs: int) -> Automata:
    a, b = _deterministic_streett(rng, pairs)
    return a, b, loops(a.propositions, [(a.edges[0].label, 1)])


def _random_graph(rng: Random, colours: int, marked: float, doubled: float) -> Automaton:
    """Ten states with an edge for each of four letters, and by chance a second one."""
    states, edges = 10, []
    for source in range(states):
        letters = rng.sample(range(4), 4) + [letter for letter in range(4) if rng.random() < doubled]
        # The first edges make a ring, so that the graph is strongly connected.
        targets = [(source + 1) % states, *(rng.randrange(states) for _ in letters[1:])]
        for letter, target in zip(letters, targets, strict=True):
            marks = sum(1 << colour for colour in range(colours) if rng.random() < marked)
            edges.append(Edge(source, cube(letter, 2), target, marks))
    return Automaton(states, (0,), tuple(edges), names(2))


def _rabin_or_negation(rng: Random, pairs: int) -> Automata:
    graph = _random_graph(rng, 2 * pairs, marked=0.22, doubled=0)
    everything = loops(names(2), [(cube(letter, 2), 0) for letter in range(4)])
    return replace(everything, colours=0, acceptance="t"), RABIN.on(graph, pairs), NOT_RABIN.on(graph, pairs)


def _streett_copy(rng: Random, pairs: int) -> Automata:
    automaton = STREETT.on(_random_graph(rng, 2 * pairs, marked=0.13, doubled=0.2), pairs)
    return automaton, automaton.shuffled(rng)


def _over(members: Sequence[int]) -> tuple[tuple[str, ...], list[str]]:
    """The propositions of the members, and a label for each."""
    return tuple(f'"p{member}"' for member in members), [str(index) for index in range(len(members))]


def _persistence_union(left: Sequence[int], right: Sequence[int]) -> Automata:
    return shapes.some_persistence(*_over(left)), *(shapes.persistence((f'"p{member}"',), "0") for member in right)


def _recurrence_union(left: Sequence[int], right: Sequence[int]) -> Automata:
    propositions, labels = _over(left)
    return shapes.recurrence(propositions, "|".join(labels)), *(shapes.recurrence((f'"p{m}"',), "0") for m in right)


def _recurrence_joined(left: Sequence[int], right: Sequence[int]) -> Automata:
    (ours, any_of), (theirs, labels) = _over(left), _over(right)
    branches = shapes.joined([shapes.recurrence(theirs, label) for label in labels])
    guesses = (Edge(0, "t", state, 0) for state in range(1, branches.states))
    b = replace(branches, edges=(*guesses, *(edge for edge in branches.edges if edge.source)))
    return loops(ours, [("|".join(any_of), 1)]), b


def _response_union(left: Sequence[int], right: Sequence[int]) -> Automata:
    def some_response(members: Sequence[int]) -> Automaton:
        propositions = tuple(f'"{role}{member}"' for member in members for role in "rg")
        return shapes.joined([shapes.response(propositions, str(2 * n), str(2 * n + 1)) for n in range(len(members))])

    return some_response(left), *(some_response([member]) for member in right)


# Each with the sizes that the corpus `frontier` has.
FAMILIES: dict[str, tuple[Family, tuple[int, ...]]] = {
    "det-streett-self": (_deterministic_streett, (20, 30)),
    "det-streett-union": (_deterministic_streett_union, (13,)),
    "generalized-self": (partial(_free_colours, GENERALIZED), (13, 30)),
    "persistence-union": (Members(_persistence_union), (20,)),
    "rabin-or-negation": (_rabin_or_negation, (5, 8)),
    "rabin-self": (partial(_free_colours, RABIN), (10,)),
    "recurrence-joined": (Members(_recurrence_joined), (20,)),
    "recurrence-union": (Members(_recurrence_union), (20,)),
    "response-union": (Members(_response_union, has_one=True), (12, 30)),
    "streett-copy": (_streett_copy, (12,)),
    "streett-self": (partial(_free_colours, STREETT), (6, 12)),
}


def variants(rng: Random, family: Family, size: int) -> Iterator[Variant]:
    """The problem itself, and then each change on either side."""
    a, *union = automata = family(rng, size)
    yield Variant("plain", automata, INCLUDED)
    for name, effect, changed in changes(rng, a):
        yield Variant(f"A-{name}", (changed, *union), INCLUDED if effect == Effect.NO_MORE_WORDS else OPEN)
    # The member that is a copy of A, if there is one: a change to another would not matter.
    index = next((index for index, b in enumerate(union) if b.hoa == a.hoa), rng.randrange(len(union)))
    before, after = union[:index], union[index + 1 :]
    for name, effect, changed in changes(rng, union[index]):
        yield Variant(f"B-{name}", (a, *before, changed, *after), INCLUDED if effect == Effect.NO_FEWER_WORDS else OPEN)
    if isinstance(family, Members):
        yield from _with_other_members(rng, family, size)
        return
    near_copy = rng.choice(list(changes(rng, union[index]))).automaton
    yield Variant("B-member-added", (a, near_copy, *union), INCLUDED)
    if len(union) > 1:
        yield Variant("B-member-dropped", (a, *before, *after), OPEN)
        yield Variant("B-member-changed", (a, *before, near_copy, *after), OPEN)


def _with_other_members(rng: Random, family: Members, size: int) -> Iterator[Variant]:
    def without(members: list[int], dropped: int) -> list[int]:
        return [member for member in members if member != dropped]

    left, right = family.sides(size)
    shared, new = rng.choice(left), rng.choice([member for member in range(size + 1) if member not in left])
    sides = {
        "A-member-dropped": (without(left, shared), right),
        "A-member-added": ([*left, new], right),
        "A-member-changed": ([*without(left, shared), new], right),
        "B-member-dropped": (left, without(right, shared)),
        "B-member-added": (left, [size, *right]),
        "B-member-changed": (left, [size, *without(right, shared)]),
    }
    if family.has_one:
        sides["B-other-member-dropped"] = left, without(right, rng.choice(without(right, shared)))
    for name, (ours, theirs) in sides.items():
        if ours:
            yield Variant(name, family.build(ours, theirs), INCLUDED if {*ours} <= {*theirs} else NOT_INCLUDED)
