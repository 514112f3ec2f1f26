"""Draws automata: chains of components of mixed kinds, under every kind of acceptance condition."""

from dataclasses import replace
from functools import cache
from itertools import product
from random import Random

from harness.model import BUCHI, SYMBOLS, TWIN_PROPOSITIONS, Automaton, Edge

# Colours and a formula, for each named kind other than Büchi.
CONDITIONS = [
    (0, "t"),
    (1, "t"),
    (1, "f"),
    (1, "Fin(0)"),
    (2, "Inf(0)&Inf(1)"),
    (3, "Inf(0)&Inf(1)&Inf(2)"),
    (2, "Fin(0)|Fin(1)"),
    (2, "Fin(0)&Inf(1)"),
    (4, "(Fin(0)&Inf(1))|(Fin(2)&Inf(3))"),
    (5, "(Fin(0)&Inf(1)&Inf(2))|(Fin(3)&Inf(4))"),
    (2, "Fin(0)|Inf(1)"),
    (4, "(Fin(0)|Inf(1))&(Fin(2)|Inf(3))"),
    (3, "Inf(0)|(Fin(1)&Inf(2))"),
    (4, "Fin(0)&(Inf(1)|(Fin(2)&Inf(3)))"),
    (4, "Inf(3)|(Fin(2)&(Inf(1)|Fin(0)))"),
]
PROPOSITIONS = ('"p"', '"q"', '"X"', '"a \\"b\\""')


def vocabulary(rng: Random) -> Automaton:
    """An automaton without states, that says only what the letters are."""
    if rng.random() < 0.15:
        return Automaton(0, (), (), TWIN_PROPOSITIONS, symbolic=True)
    return Automaton(0, (), (), PROPOSITIONS[: rng.choices(range(5), [1, 24, 12, 4, 1])[0]])


def automaton(rng: Random, like: Automaton, most_states: int, buchi: bool = False) -> Automaton:
    """An automaton that `like` can be compared with, and whose language is seldom empty."""
    if not like.symbolic and rng.random() < 0.15:
        like = replace(like, propositions=tuple(rng.sample(PROPOSITIONS, rng.randint(0, 3))))
    colours, acceptance = (1, BUCHI) if buchi or like.symbolic or rng.random() < 0.45 else _condition(rng)
    # Other conditions become Büchi before they are complemented, which multiplies the states.
    most_states = most_states if acceptance == BUCHI else max(2, most_states * 2 // 3)
    while True:
        states = max(rng.randint(1, most_states), rng.randint(1, most_states))
        blank = replace(like, states=states, colours=colours, acceptance=acceptance)
        drawn = with_edges(rng, blank, deterministic=rng.random() < 0.12)
        if rng.random() < 0.15 or not drawn.language.automaton.is_empty():
            return drawn


def _condition(rng: Random) -> tuple[int, str]:
    def formula(depth: int) -> str:
        if depth == 0 or rng.random() < 0.2:
            return f"{rng.choice(['Inf', 'Fin'])}({'!' if rng.random() < 0.15 else ''}{rng.randrange(3)})"
        return f"({formula(depth - 1)}{rng.choice('&|')}{formula(depth - 1)})"

    return (3, formula(rng.randint(1, 3))) if rng.random() < 0.3 else rng.choice(CONDITIONS)


@cache
def _minterms(propositions: int) -> list[str]:
    """Over the first four propositions only: a file of the corpus may have dozens."""
    signs = product(["!", ""], repeat=min(4, propositions))
    return ["&".join(f"{sign}{index}" for index, sign in enumerate(cube)) or "t" for cube in signs]


def letters(rng: Random, like: Automaton) -> list[str]:
    """Labels that do not overlap."""
    if like.symbolic:
        return list(SYMBOLS.values())[: rng.choice([2, 2, 2, 2, 3, 4])]
    return _minterms(rng.randint(min(1, len(like.propositions)), len(like.propositions)))


def label(rng: Random, like: Automaton) -> str:
    """A label that may overlap with others."""
    if like.symbolic or not like.propositions or rng.random() < 0.5:
        return rng.choice(letters(rng, like))
    first, second = (f"{rng.choice(['!', ''])}{rng.randrange(len(like.propositions))}" for _ in range(2))
    return rng.choice(["t", first, f"{first}&{second}", f"{first} | {second}", f"!({first}&{second})"])


def with_edges(rng: Random, blank: Automaton, deterministic: bool) -> Automaton:
    edges: list[Edge] = []
    first = 0
    while first < blank.states:
        component = range(first, rng.randint(first + 1, blank.states))
        edges += _component(rng, blank, component, deterministic)
        first = component.stop
    if rng.random() < 0.25:
        marks = {edge.source: edge.marks for edge in edges}
        edges = [edge._replace(marks=marks[edge.source]) for edge in edges]
    several = not deterministic and rng.random() < 0.2
    initial = tuple(state for state in range(blank.states) if rng.random() < 0.6) if several else (0,)
    return replace(blank, initial=initial, edges=tuple(edges))


def _component(rng: Random, blank: Automaton, states: range, deterministic: bool) -> list[Edge]:
    """Edges that leave `states`, for the same component or a later one."""
    kind = "deterministic" if deterministic else rng.choice(["weak", "deterministic", "nondeterministic"])
    present, marked = rng.choice([0.7, 0.9, 1]), rng.choice([0.2, 0.4, 0.6])

    def marks() -> int:
        return sum(1 << colour for colour in range(blank.colours) if rng.random() < marked)

    weak_marks, alphabet, edges = marks(), letters(rng, blank), []
    for source in states:
        labels = [letter for letter in alphabet if rng.random() < present]
        if kind != "deterministic":
            labels += [label(rng, blank) for _ in range(rng.randint(0, 2))]
        rng.shuffle(labels)
        if states.stop < blank.states and (source == states.start or rng.random() < 0.4):
            way_out = label(rng, blank) if not deterministic else labels.pop() if labels else "f"
            if way_out != "f":
                target = states.stop if rng.random() < 0.7 else rng.randrange(states.stop, blank.states)
                edges.append(Edge(source, way_out, target, marks()))
        for index, label_text in enumerate(labels):
            # One edge to the next state holds the component together.
            target = rng.choice(states) if index else states[(source + 1 - states.start) % len(states)]
            edges.append(Edge(source, label_text, target, weak_marks if kind == "weak" else marks()))
    return edges
