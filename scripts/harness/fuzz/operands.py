"""Operands of every kind, each with automata by which Spot can judge it: formulas, alternating and plain automata."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random

import spot

from harness.model import Automaton, Edge
from harness.oracle import Language, SpotAutomaton

FORMULA, ALTERNATING, DUALIZED, PLAIN = "formula", "alternating", "dualized", "plain"
NAMES = ("p", "q", '"X"')
UNARY = ("!", "!", "X", "F", "G", "F", "G", "GF", "FG", "<>", "[]", "X[2]", "F[1:2]", "G[0:2]")
BINARY = ("&", "|", "&&", "||", "->", "<->", "xor", "U", "U", "U", "W", "R", "M", "V")
# The labels of the letters over p and q, and labels with the letters that they read.
LETTERS = ("!0&!1", "0&!1", "!0&1", "0&1")
LABELS = {"t": (0, 1, 2, 3), "0": (1, 3), "!0": (0, 2), "1": (2, 3), "!1": (0, 1), "0&1": (3,), "!0|1": (0, 2, 3)}


@dataclass(frozen=True, eq=False)
class Operand:
    kind: str
    # What `incl` is given: a formula, or the content of a file.
    text: str
    make_accepted: Callable[[], SpotAutomaton | None]
    make_rejected: Callable[[], SpotAutomaton | None]
    # That of a plain one.
    automaton: Automaton | None = None

    @cached_property
    def accepted(self) -> SpotAutomaton | None:
        """Its words, unless that is beyond Spot. This or `rejected` is known."""
        return self.make_accepted()

    @cached_property
    def rejected(self) -> SpotAutomaton | None:
        return self.make_rejected()

    @property
    def symbolic(self) -> bool:
        return self.automaton is not None and self.automaton.symbolic

    def accepts(self, word: SpotAutomaton) -> bool:
        """By the automaton that needs no complement. The word gives a value to every proposition."""
        if self.kind == DUALIZED:
            return not word.intersects(self.rejected)
        return bool(word.intersects(self.accepted))

    def hiding(self, name: str) -> "Operand":
        """The same text, with the language that it has once the proposition is hidden."""
        remover = spot.remove_ap()
        remover.add_ap(name)
        language = Language(remover.strip(self.accepted))
        return Operand(self.kind, self.text, lambda: language.automaton, language.complement, self.automaton)


def plain(automaton: Automaton) -> Operand:
    language = automaton.language
    return Operand(PLAIN, automaton.text, lambda: language.automaton, language.complement, automaton)


def formula(text: str) -> Operand:
    """Spot reads the same text, so a different precedence shows as a different language."""
    parsed = spot.formula(text)
    return Operand(FORMULA, text, lambda: translated(parsed), lambda: translated(spot.formula.Not(parsed)))


def translated(parsed: spot.formula) -> SpotAutomaton:
    return spot.translate(parsed, "low", "any")


def formula_text(rng: Random, depth: int) -> str:
    """Some parentheses are left out, so the text need not mean the tree that was drawn."""

    def operand() -> str:
        inner = formula_text(rng, depth - 1)
        return inner if rng.random() < 0.3 else f"({inner})"

    if depth == 0 or rng.random() < 0.08:
        return rng.choices([*NAMES, "False", "1"], [20, 20, 6, 1, 1])[0]
    return f"{rng.choice(UNARY)} {operand()}" if rng.random() < 0.5 else f"{operand()} {rng.choice(BINARY)} {operand()}"


def smaller_formulas(text: str) -> Iterator[str]:
    """Each has one operator replaced by one of its operands."""
    return map(str, _smaller(spot.formula(text)))


def _smaller(parsed: spot.formula) -> Iterator[spot.formula]:
    yield from parsed
    for operand in parsed:
        for smaller in _smaller(operand):
            yield parsed.map(lambda part, old, new: new if part == old else part, operand, smaller)


def dualized(original: Automaton) -> Operand:
    """What `autfilt --dualize` prints: the words that `original` rejects."""
    language = original.language
    dual = spot.dualize(language.automaton)
    dual.prop_reset()  # Spot refuses to print some of its own results, whose properties are out of date.
    return Operand(DUALIZED, dual.to_str("hoa"), language.complement, lambda: language.automaton)


@dataclass(frozen=True)
class Branching:
    """An alternating Büchi automaton over p and q, with marks on states."""

    starts: Sequence[frozenset[int]]
    # For each state, its labels with their targets.
    edges: Sequence[Sequence[tuple[str, frozenset[int]]]]
    accepting: frozenset[int]

    @staticmethod
    def draw(rng: Random) -> "Branching":
        states = range(rng.randint(2, 4))

        def some() -> frozenset[int]:
            return frozenset(rng.sample(states, rng.choice([1, 1, 2])))

        edges = [[(rng.choice(["t", *LABELS]), some()) for _ in range(rng.randint(2, 3))] for _ in states]
        accepting = frozenset(state for state in states if rng.random() < 0.5)
        return Branching([some() for _ in range(rng.choice([1, 1, 1, 2]))], edges, accepting)

    def operand(self) -> Operand:
        def joined(states: frozenset[int]) -> str:
            return "&".join(map(str, sorted(states)))

        lines = ["HOA: v1", f"States: {len(self.edges)}", *(f"Start: {joined(start)}" for start in self.starts)]
        lines += ['AP: 2 "p" "q"', "Acceptance: 1 Inf(0)", "--BODY--"]
        for state, edges in enumerate(self.edges):
            lines.append(f"State: {state}{' {0}' * (state in self.accepting)}")
            lines += [f"[{label}] {joined(targets)}" for label, targets in edges]
        language = Language(self._without_alternation().language.automaton.postprocess("low"))
        return Operand(ALTERNATING, "\n".join([*lines, "--END--\n"]), lambda: language.automaton, language.complement)

    def _without_alternation(self) -> Automaton:
        """Miyano and Hayashi's construction in its plainest form, since Spot needs a weak automaton."""
        nodes = list(dict.fromkeys((start, frozenset[int]()) for start in self.starts))
        initial, numbers = tuple(range(len(nodes))), {node: number for number, node in enumerate(nodes)}
        edges = set()
        for source, (states, owing) in enumerate(nodes):
            for letter, spelled in enumerate(LETTERS):
                moves = [
                    [(state, to) for label, to in self.edges[state] if letter in LABELS[label]] for state in states
                ]
                for choice in itertools.product(*moves):
                    reached = frozenset(target for _, to in choice for target in to)
                    heirs = frozenset(target for state, to in choice if state in owing or not owing for target in to)
                    node = (reached, heirs - self.accepting)
                    if node not in numbers:
                        numbers[node] = len(nodes)
                        nodes.append(node)
                    edges.add(Edge(source, spelled, numbers[node], int(not owing)))
        return Automaton(len(nodes), initial, tuple(sorted(edges)), ('"p"', '"q"'))
