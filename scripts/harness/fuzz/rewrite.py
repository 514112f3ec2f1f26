"""Changes to automata: those that keep the language, and the smallest ones that may not."""

from dataclasses import replace
from random import Random

import spot

from harness.fuzz import generate
from harness.model import Automaton, Edge

SPOT_REWRITES = [
    ("buchi", "small", "low"),
    ("buchi", "sbacc", "any", "low"),
    ("generalizedbuchi", "complete", "low"),
    ("generic", "deterministic", "low"),
    ("parity", "deterministic", "complete", "low"),
]
MOST_STATES_FOR_SPOT = 6


def equivalent(rng: Random, automaton: Automaton, by_spot: bool = True) -> Automaton:
    """Another automaton for the same language."""
    rewrite = rng.choice([_split_state, _split_state, _delay_colour, _predict_letter, *[_by_spot] * by_spot])
    return rewrite(rng, automaton).shuffled(rng)


def mutate(rng: Random, automaton: Automaton) -> Automaton:
    """With one edge, mark or initial state added, removed or changed."""
    if not automaton.edges:
        return automaton
    edges, state = list(automaton.edges), rng.randrange(automaton.states)
    edge = edges.pop(rng.randrange(len(edges)))
    match rng.choice(["remove", "remove", "add", "add", "redirect", "redirect", "label", "initial", "mark", "mark"]):
        case "add":
            edges += [edge, edge._replace(target=state)]
        case "redirect":
            edges.append(edge._replace(target=state))
        case "label":
            edges.append(edge._replace(label=generate.label(rng, automaton)))
        case "initial":
            return replace(automaton, initial=(state,))
        case "mark" if automaton.colours:
            edges.append(edge._replace(marks=edge.marks ^ 1 << rng.randrange(automaton.colours)))
    return replace(automaton, edges=tuple(edges))


def inflate(rng: Random, automaton: Automaton, copies: int) -> Automaton:
    """A part of the language, with `copies` times the states: each edge permutes the copies, and a few are missing."""
    edges = (
        Edge(source * copies + copy, label, target * copies + image, marks)
        for source, label, target, marks in automaton.edges
        for copy, image in enumerate(rng.sample(range(copies), copies))
        if rng.random() < 0.95
    )
    initial = tuple(state * copies for state in automaton.initial)
    return replace(automaton, states=automaton.states * copies, initial=initial, edges=tuple(edges))


def _split_state(rng: Random, automaton: Automaton) -> Automaton:
    """Gives one state a twin, and leads each edge to it to the state, the twin or both."""
    state, twin = rng.randrange(automaton.states), automaton.states
    edges = [*automaton.edges, *(edge._replace(source=twin) for edge in automaton.edges if edge.source == state)]
    split = (
        edge._replace(target=target)
        for edge in edges
        for target in (rng.choice([[state], [twin], [state, twin]]) if edge.target == state else [edge.target])
    )
    return replace(automaton, states=twin + 1, edges=tuple(split))


def _delay_colour(rng: Random, automaton: Automaton) -> Automaton:
    return automaton.with_colour_delayed(rng.randrange(automaton.colours)) if automaton.colours else automaton


def _predict_letter(rng: Random, automaton: Automaton) -> Automaton:
    """Guesses whether the next letter is in some set, which only a simulation with lookahead sees through."""
    guard = generate.label(rng, automaton)

    def halves(label: str) -> list[tuple[int, str]]:
        if automaton.symbolic:
            return [(label == guard, label)]
        return [(0, f"({label})&!({guard})"), (1, f"({label})&({guard})")]

    edges = tuple(
        Edge(2 * source + guessed, half, 2 * target + guess, marks)
        for source, label, target, marks in automaton.edges
        for guessed, half in halves(label)
        for guess in (0, 1)
    )
    initial = tuple(2 * state + guess for state in automaton.initial for guess in (0, 1))
    return replace(automaton, states=2 * automaton.states, initial=initial, edges=edges)


def _by_spot(rng: Random, automaton: Automaton) -> Automaton:
    """Changes the structure and the condition altogether."""
    if automaton.symbolic or automaton.states > MOST_STATES_FOR_SPOT:
        return automaton
    try:
        rewritten = spot.postprocess(spot.automaton(automaton.hoa), *rng.choice(SPOT_REWRITES))
    except RuntimeError:
        return automaton
    return Automaton.from_spot(rewritten) if rewritten.num_states() <= 3 * MOST_STATES_FOR_SPOT else automaton
