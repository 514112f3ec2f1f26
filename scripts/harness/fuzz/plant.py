"""Turns inclusions into near misses: some with a planted counterexample, and some with no known answer."""

from collections.abc import Iterator
from itertools import count, islice
from random import Random

from harness import sampling
from harness.changes import changes, with_edge
from harness.formula import holds, parse
from harness.fuzz import rewrite, wide
from harness.fuzz.case import PLANTED_INCLUSION, PLANTED_WORD, WIDE, Case
from harness.fuzz.wide import Automata, Sizes
from harness.membership import Word, accepts, recurring_edges
from harness.model import Automaton
from harness.shapes import cube

TRIES_FOR_A_WORD = 25
CANDIDATE_WORDS = 3
# Changing marks may never end, so after this many changes edges are dropped.
MOST_GENTLE_CHANGES = 10


def cases(rng: Random, sizes: Sizes, of_one: int, of_unions: int) -> Iterator[Case]:
    """From so many families of each sort. The cases have no flags yet."""
    for family in [wide.forms_of_one] * of_one + [wide.unions] * of_unions:
        draws = Random(rng.getrandbits(64))
        for automata in family(draws, sizes):
            yield Case(automata, (), group=PLANTED_INCLUSION)
            yield Case(_near_miss(draws, automata), (), group=WIDE)
            if planted := _with_counterexample(draws, automata):
                yield planted


def _near_miss(rng: Random, automata: Automata) -> Automata:
    index = rng.choice([0, rng.randrange(1, len(automata))])
    candidates = [rewrite.mutate(rng, automata[index]), *(c.automaton for c in changes(rng, automata[index]))]
    return *automata[:index], rng.choice(candidates), *automata[index + 1 :]


def _with_counterexample(rng: Random, automata: Automata) -> Case | None:
    """Takes a word of A that few members accept, and changes those until they reject it."""
    a, *union = automata
    accepted = (word for word in sampling.words(rng, a, union, TRIES_FOR_A_WORD) if accepts(a, word))
    word = min(
        islice(accepted, CANDIDATE_WORDS), key=lambda candidate: sum(accepts(b, candidate) for b in union), default=None
    )
    if word is None:
        return None
    return Case((a, *(_rejecting(rng, b, word) for b in union)), (), group=PLANTED_WORD, counterexample=word)


def _rejecting(rng: Random, automaton: Automaton, word: Word) -> Automaton:
    """Each step changes an edge of an accepting run: it flips a mark, bans one letter, or drops the edge."""
    steps = count()
    while recurring := recurring_edges(automaton, word):
        edge = automaton.edges[number := rng.choice(sorted(recurring))]
        letter = rng.choice([v for v in map(automaton.valuation, word.cycle) if holds(parse(edge.label), v)])
        narrower = f"({edge.label})&!({cube(letter, len(automaton.propositions))})"
        options = [[], [edge._replace(label=narrower)]]
        if automaton.colours:
            options.append([edge._replace(marks=edge.marks ^ 1 << rng.randrange(automaton.colours))])
        automaton = with_edge(automaton, number, *(rng.choice(options) if next(steps) < MOST_GENTLE_CHANGES else []))
    return automaton
