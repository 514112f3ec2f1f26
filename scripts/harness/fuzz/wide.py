"""Draws inclusions that hold by construction, with up to 20 colours, 20 propositions and 30 members."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random

import spot

from harness import process, shapes
from harness.changes import Effect, changes
from harness.formula import Formula, Junction, parse
from harness.fuzz import generate, rewrite
from harness.model import Automaton, Edge
from harness.oracle import SpotAutomaton
from harness.process import Limits

# A, and then the members of the union.
Automata = tuple[Automaton, ...]

FORM_LIMITS = Limits(0.2)
MOST_EDGES_OF_A_FORM = 600
# Spot must still be able to read it with one more pair.
MOST_COLOURS_OF_A_FORM = 30
TRIES_FOR_A_LANGUAGE = 20


@dataclass(frozen=True)
class Sizes:
    """The most of each."""

    colours: int = 20
    propositions: int = 20
    members: int = 30
    states: int = 8


def forms_of_one(rng: Random, sizes: Sizes) -> Iterator[Automata]:
    """An automaton with many colours, against other forms, parts and extensions of it."""
    many = rng.random() < 0.35
    propositions = shapes.names(rng.randint(2, sizes.propositions) if many else rng.randint(1, 3))
    is_deterministic = rng.random() < 0.4
    x = _automaton(rng, propositions, _condition(rng, rng.randint(4, sizes.colours)), sizes.states, is_deterministic)
    yield x, _copy(rng, x)
    yield _either_way(rng, x, _copy(rng, rewrite.equivalent(rng, x, by_spot=False)))
    yield _changed(rng, x, Effect.NO_MORE_WORDS), _copy(rng, x)
    yield x, _copy(rng, _changed(rng, x, Effect.NO_FEWER_WORDS))
    colour = rng.randrange(x.colours)
    yield x, *(_copy(rng, replace(x, acceptance=f"({x.acceptance})&{atom}({colour})")) for atom in ("Inf", "Fin"))
    if is_deterministic:
        negation = replace(x, acceptance=_negated(parse(x.acceptance)))
        yield replace(x, acceptance="t"), _copy(rng, x), _copy(rng, negation)
    # Last, so that the draws above do not depend on whether Spot is in time.
    if form := _by_spot(x, rng.choice([spot.remove_fin, spot.to_generalized_buchi])):
        yield x, form
        yield form, x


def unions(rng: Random, sizes: Sizes) -> Iterator[Automata]:
    """Properties and small automata over shared propositions, against what one or several of them cover."""
    propositions = shapes.names(rng.randint(2, sizes.propositions))
    labels: dict[str, list[str]] = {kind: [] for kind in ("recurrence", "persistence")}
    members: list[Automaton] = []
    kinds = rng.sample([*labels, "response", "deterministic", "nondeterministic"], rng.randint(1, 5))
    for kind in rng.choices(kinds, k=rng.randint(2, sizes.members)):
        label = _label(rng, len(propositions))
        if kind in labels:
            labels[kind].append(label)
            members.append((shapes.recurrence if kind == "recurrence" else shapes.persistence)(propositions, label))
        elif kind == "response":
            members.append(shapes.response(propositions, label, _label(rng, len(propositions))))
        else:
            names = tuple(rng.sample(propositions, rng.randint(1, min(3, len(propositions)))))
            members.append(_automaton(rng, names, _condition(rng, rng.randint(2, 4)), 3, kind == "deterministic"))

    def some(items: Sequence[str]) -> list[str]:
        return rng.sample(items, rng.randint(1, len(items)))

    one = rng.choice(members)
    alike = [b for b in members if replace(b, states=0, edges=()).hoa == replace(one, states=0, edges=()).hoa]
    covered = [
        _copy(rng, rewrite.equivalent(rng, rng.choice(members), by_spot=False)),
        shapes.joined(rng.sample(alike, rng.randint(1, len(alike)))),
    ]
    if labels["recurrence"]:
        covered.append(shapes.recurrence(propositions, "|".join(some(labels["recurrence"]))))
    if labels["persistence"]:
        covered.append(shapes.some_persistence(propositions, some(labels["persistence"])))
    for a in covered:
        yield a, *members


def _condition(rng: Random, colours: int) -> tuple[int, str]:
    def formula(atoms: list[int]) -> str:
        if len(atoms) == 1:
            return f"{rng.choice(['Inf', 'Fin'])}({'!' if rng.random() < 0.05 else ''}{atoms[0]})"
        cut = rng.randrange(1, len(atoms))
        return f"({formula(atoms[:cut])}{rng.choice('&|')}{formula(atoms[cut:])})"

    match rng.choice([shapes.GENERALIZED, shapes.RABIN, shapes.STREETT, "parity", "random"]):
        case shapes.Pairs() as kind:
            return colours - colours % kind.width, kind.condition(colours // kind.width)
        case "parity":
            name = f"parity {rng.choice(['min', 'max'])} {rng.choice(['odd', 'even'])} {colours}"
            return colours, str(spot.acc_code(name))
        case _:
            atoms = [*range(colours), *rng.choices(range(colours), k=rng.randint(0, colours))]
            return colours, formula(rng.sample(atoms, len(atoms)))


def _negated(condition: Formula) -> str:
    if isinstance(condition, Junction):
        return f"({('|' if condition.is_conjunction else '&').join(map(_negated, condition.parts))})"
    if isinstance(condition, bool):
        return "f" if condition else "t"
    colour, is_absent = divmod(condition.atom, 2)
    return f"{'Fin' if condition.positive else 'Inf'}({'!' * is_absent}{colour})"


def _label(rng: Random, propositions: int) -> str:
    """Over few or many propositions, so that labels overlap in many ways."""
    count = min(propositions, rng.choice([1, 1, 1, 2, 2, 3, rng.randint(1, propositions)]))
    literals = (f"{'!' if rng.random() < 0.3 else ''}{index}" for index in rng.sample(range(propositions), count))
    return f"({rng.choice('&|').join(literals)})"


def _automaton(
    rng: Random, propositions: tuple[str, ...], condition: tuple[int, str], most_states: int, is_deterministic: bool
) -> Automaton:
    """Its language is seldom empty."""
    for _ in range(TRIES_FOR_A_LANGUAGE):
        blank = Automaton(rng.randint(1, most_states), (0,), (), propositions, *condition)
        if len(propositions) <= 3 and rng.random() < 0.6:
            drawn = generate.with_edges(rng, blank, is_deterministic)
        else:
            drawn = _with_overlapping_edges(rng, blank, is_deterministic)
        if not drawn.language.automaton.is_empty():
            break
    return drawn


def _with_overlapping_edges(rng: Random, blank: Automaton, is_deterministic: bool) -> Automaton:
    marks_per_edge = rng.choice([1, 1, 2, max(1, blank.colours // 3)])
    most_labels = max(3, blank.colours // blank.states, len(blank.propositions) // blank.states)
    edges = []
    for source in range(blank.states):
        labels = [_label(rng, len(blank.propositions)) for _ in range(rng.randint(2, most_labels))]
        labels += ["t"] * (rng.random() < 0.6)
        for index, label in enumerate(labels):
            guard = "&".join([*(f"!{earlier}" for earlier in labels[:index]), label]) if is_deterministic else label
            marks = sum(1 << colour for colour in rng.sample(range(blank.colours), marks_per_edge))
            # One edge to the next state holds the automaton together.
            target = rng.randrange(blank.states) if index else (source + 1) % blank.states
            edges.append(Edge(source, guard, target, marks if rng.random() < 0.9 else 0))
    return replace(blank, edges=tuple(edges))


def _copy(rng: Random, automaton: Automaton) -> Automaton:
    """With its states in another order, and mostly its colours too."""
    if rng.random() < 0.3:
        return automaton.shuffled(rng)
    image = rng.sample(range(automaton.colours), automaton.colours)
    edges = tuple(
        edge._replace(marks=sum(1 << new for old, new in enumerate(image) if edge.marks >> old & 1))
        for edge in automaton.edges
    )
    acceptance = re.sub(r"\d+", lambda colour: str(image[int(colour[0])]), automaton.acceptance)
    return replace(automaton, edges=edges, acceptance=acceptance).shuffled(rng)


def _either_way(rng: Random, x: Automaton, y: Automaton) -> Automata:
    return rng.choice([(x, y), (y, x)])


def _changed(rng: Random, automaton: Automaton, effect: Effect) -> Automaton:
    return rng.choice([c.automaton for c in changes(rng, automaton) if c.effect == effect] or [automaton])


def _by_spot(automaton: Automaton, form: Callable[[SpotAutomaton], SpotAutomaton]) -> Automaton | None:
    def rewritten() -> Automaton | None:
        try:
            result = form(automaton.language.automaton)
        except RuntimeError:  # Too many colours.
            return None
        is_small = result.num_edges() <= MOST_EDGES_OF_A_FORM and result.num_sets() <= MOST_COLOURS_OF_A_FORM
        return Automaton.from_spot(result) if is_small else None

    return process.call(rewritten, FORM_LIMITS)
