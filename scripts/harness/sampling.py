"""Draws words that an automaton is likely to accept, to look for counterexamples where no tool gives a verdict."""

from collections.abc import Iterator, Sequence
from random import Random

from harness.formula import Formula, Junction, Literal, parse
from harness.membership import Letter, Word, refutes
from harness.model import Automaton

LEAST_CYCLE_LENGTHS = (1, 1, 1, 2, 2, 3, 5, 10, 30)
# The shares of the propositions that are true, where the label leaves them free.
DENSITIES = (0, 0, 0.1, 0.5, 0.9, 1)


def counterexample(rng: Random, a: Automaton, union: Sequence[Automaton], tries: int) -> Word | None:
    return next((word for word in words(rng, a, union, tries) if refutes(word, a, union)), None)


def words(rng: Random, a: Automaton, others: Sequence[Automaton], tries: int) -> Iterator[Word]:
    """Along random walks in `a`, over the propositions of the others too."""
    propositions = sorted({name for automaton in (a, *others) for name in automaton.propositions})
    for _ in range(tries if a.initial else 0):
        if word := _walk(rng, a, propositions):
            yield word


def _walk(rng: Random, automaton: Automaton, propositions: Sequence[str]) -> Word | None:
    """Until it returns to a state that it left long enough ago. None if it gets stuck."""
    density, least_prefix, least_cycle = rng.choice(DENSITIES), rng.choice([0, 1, 5]), rng.choice(LEAST_CYCLE_LENGTHS)
    letters: list[Letter] = []
    visits: dict[int, int] = {}
    state = rng.choice(automaton.initial)
    while state in automaton.leaving:
        if len(letters) >= least_prefix:
            start = visits.setdefault(state, len(letters))
            if len(letters) - start >= least_cycle:
                return Word(tuple(letters[:start]), tuple(letters[start:]))
        _, edge = rng.choice(automaton.leaving[state])
        values = {name: rng.random() < density for name in propositions}
        values |= {automaton.propositions[atom]: value for atom, value in _some_term(rng, parse(edge.label))}
        letters.append(frozenset(name for name, value in values.items() if value))
        state = edge.target
    return None


def _some_term(rng: Random, label: Formula) -> Iterator[Literal]:
    """Literals that imply the label. They may contradict each other."""
    if isinstance(label, Junction):
        for part in label.parts if label.is_conjunction else [rng.choice(label.parts)]:
            yield from _some_term(rng, part)
    elif isinstance(label, Literal):
        yield label
