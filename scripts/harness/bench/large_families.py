"""Inclusion problems with millions of edges, written without an object for each edge."""

from array import array
from collections.abc import Iterator
from random import Random

from harness.bench.families import A, B, C, D, Problem, framed, hoa, ring_automaton
from harness.incl import NOT_INCLUDED


def _targets(rng: Random, states: int, count: int) -> Iterator[int]:
    return map(states.__rmod__, array("I", rng.randbytes(4 * count)))


def _random_states(rng: Random, numbers: range, states: int, edges: list[tuple[str, str]]) -> str:
    """Each of the numbered states has these labels and marks, on edges to any of the first `states`."""
    template = "State: %d\n" + "".join(f"[{label}] %d{marks and f' {{{marks}}}'}\n" for label, marks in edges)
    rows = zip(numbers, *(_targets(rng, states, len(numbers)) for _ in edges), strict=True)
    return "".join(map(template.__mod__, rows))


def deterministic(edges: int) -> Problem:
    """A accepts on one letter that grants, and B wants each request granted. B's negation gives the product a `Fin`."""
    states = edges // 4
    a = _random_states(Random(1), range(states), states, [(A, ""), (B, ""), (C, "0"), (D, "")])
    return Problem(framed(a, states), hoa([[("!0|1", 0, "0"), (B, 1, "")], [("1", 0, "0"), ("!1", 1, "")]]))


def ring_against_small(states: int) -> Problem:
    """B wants infinitely many b."""
    return Problem(ring_automaton(states, 1), hoa([[(B, 0, "0"), (A, 0, ""), (C, 0, "")]]))


def long_lasso(states: int, length: int) -> Problem:
    """B wants infinitely many c. A reads any word in a random graph, where it accepts on c alone.

    It also accepts on a path of `length` edges from state 0 back to it, which every counterexample must repeat.
    """
    rng, edges = Random(1), [(A, ""), (B, ""), ("!1", ""), (C, "0")]
    start = _random_states(rng, range(1), states, edges) + f"[{A}] {states}\n"
    graph = _random_states(rng, range(1, states), states, edges)
    last = states + length - 2
    path = "".join(f"State: {state}\n[{rng.choice([A, B])}] {state + 1}\n" for state in range(states, last))
    a = framed(f"{start}{graph}{path}State: {last}\n[{B}] 0 {{0}}\n", last + 1)
    return Problem(a, hoa([[("1", 0, "0"), ("!1", 0, "")]]), NOT_INCLUDED)
