"""The smallest changes to an automaton, with what each is known to do to the language."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from enum import Enum
from random import Random
from typing import NamedTuple

from harness.model import Automaton, Edge
from harness.shapes import Pairs, kind_of_pairs


class Effect(Enum):
    NO_MORE_WORDS = 1
    NO_FEWER_WORDS = 2
    UNKNOWN = 3


class Change(NamedTuple):
    name: str
    effect: Effect
    automaton: Automaton


def changes(rng: Random, automaton: Automaton) -> Iterator[Change]:
    """One of each sort that applies. Those of the first pair renumber the colours of all others."""
    if edges := automaton.edges:
        yield Change("edge-dropped", Effect.NO_MORE_WORDS, with_edge(automaton, rng.randrange(len(edges))))
        added = Edge(*(getattr(rng.choice(edges), part) for part in Edge._fields))
        added = added if added not in edges else _changed_edge(rng, automaton, added)
        yield Change("edge-added", Effect.NO_FEWER_WORDS, replace(automaton, edges=(*edges, added)))
        number = rng.randrange(len(edges))
        changed = _changed_edge(rng, automaton, edges[number])
        yield Change("edge-changed", Effect.UNKNOWN, with_edge(automaton, number, changed))
    if edges and (kind := kind_of_pairs(automaton)):
        yield from _of_pair(rng, automaton, kind, 0, "first-pair")
        yield from _of_pair(rng, automaton, kind, rng.randrange(1, automaton.colours // kind.width), "pair")


def with_edge(automaton: Automaton, number: int, *replacement: Edge) -> Automaton:
    return replace(automaton, edges=(*automaton.edges[:number], *replacement, *automaton.edges[number + 1 :]))


def _changed_edge(rng: Random, automaton: Automaton, edge: Edge) -> Edge:
    others = [edge._replace(label=f"!({edge.label})")]
    if automaton.propositions:
        literal = f"{rng.choice(['', '!'])}{rng.randrange(len(automaton.propositions))}"
        others.append(edge._replace(label=f"({edge.label}){rng.choice('&|')}{literal}"))
    if automaton.colours:
        others.append(edge._replace(marks=edge.marks ^ 1 << rng.randrange(automaton.colours)))
    if automaton.states > 1:
        others.append(edge._replace(target=(edge.target + rng.randrange(1, automaton.states)) % automaton.states))
    return rng.choice(others)


def _of_pair(rng: Random, automaton: Automaton, kind: Pairs, pair: int, name: str) -> Iterator[Change]:
    pairs, first, width = automaton.colours // kind.width, pair * kind.width, kind.width
    below = (1 << first) - 1
    # Each of the colours of a new pair lies on an edge, and on about as many as the others.
    count = max(1, sum(edge.marks.bit_count() for edge in automaton.edges) // automaton.colours)
    carriers = {first + offset: rng.sample(range(len(automaton.edges)), count) for offset in range(width)}

    def marked(pairs: int, marks: Callable[[int], int], with_new_pair: bool) -> Automaton:
        edges = [edge._replace(marks=marks(edge.marks)) for edge in automaton.edges]
        for colour, numbers in carriers.items() if with_new_pair else ():
            for number in numbers:
                edges[number] = edges[number]._replace(marks=edges[number].marks | 1 << colour)
        return kind.on(replace(automaton, edges=tuple(edges)), pairs)

    effects = Effect.NO_FEWER_WORDS, Effect.NO_MORE_WORDS
    of_fewer, of_more = effects if kind.connective == "&" else reversed(effects)
    yield Change(f"{name}-dropped", of_fewer, marked(pairs - 1, lambda m: m & below | m >> width & ~below, False))
    yield Change(f"{name}-added", of_more, marked(pairs + 1, lambda m: m & below | (m & ~below) << width, True))
    yield Change(f"{name}-changed", Effect.UNKNOWN, marked(pairs, lambda m: m & ~((1 << width) - 1 << first), True))
