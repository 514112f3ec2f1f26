"""A question of any kind, and Spot's judgement of an answer to it."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import spot

from harness import oracle
from harness.fuzz.operands import Operand, plain
from harness.model import SYMBOLS, TWIN_PROPOSITIONS, Automaton, Edge
from harness.oracle import SpotAutomaton

# The first line for yes.
YES = {"check": "included", "equiv": "equivalent", "disjoint": "disjoint", "empty": "empty", "universal": "universal"}
REDUCE = "reduce"
# The operands that must accept a word, and those that must reject it.
Demand = tuple[Sequence[Operand], Sequence[Operand]]


@dataclass(frozen=True)
class Question:
    command: str
    operands: tuple[Operand, ...]
    assumptions: tuple[Operand, ...] = ()
    hidden: str = ""
    # The flags that say what it means. The methods here take each operand for its language.
    readings: tuple[str, ...] = ()

    @property
    def left(self) -> tuple[Operand, ...]:
        return self.operands[: self.command != "universal"]

    @property
    def right(self) -> tuple[Operand, ...]:
        return self.operands[len(self.left) :]

    def demands(self) -> list[Demand]:
        """A counterexample meets one of them."""
        left, right = self.left, self.right
        if self.hidden:
            right = tuple(b.hiding(self.hidden) for b in right)
        demands: list[Demand] = [(left, right)]
        if self.command == "equiv":
            demands.append((right, left))
        elif self.command == "disjoint":
            demands = [((*left, b), ()) for b in right]
        elif not left and right[0].symbolic:
            demands = [([self.all_words()], right)]
        return [((*accepting, *self.assumptions), rejecting) for accepting, rejecting in demands]

    def all_words(self) -> Operand:
        if not self.operands[0].symbolic:
            return plain(Automaton(1, (0,), (Edge(0, "t", 0, 1),), ()))
        automata = (operand.automaton for operand in (*self.operands, *self.assumptions))
        labels = sorted({edge.label for automaton in automata if automaton for edge in automaton.edges})
        return plain(Automaton(1, (0,), tuple(Edge(0, label, 0, 1) for label in labels), TWIN_PROPOSITIONS))

    def is_refuted_by(self, word: str) -> bool:
        lasso = oracle.read_word(oracle.twin_word(word, list(SYMBOLS)) if self.operands[0].symbolic else word)
        return any(
            all(operand.accepts(lasso) for operand in accepting)
            and not any(operand.accepts(lasso) for operand in rejecting)
            for accepting, rejecting in self.demands()
        )

    def holds(self) -> bool | None:
        """None if that is beyond Spot."""
        answers = [_is_empty(demand) for demand in self.demands()]
        return False if False in answers else None if None in answers else True

    def with_operand(self, place: int, operand: Operand | None) -> "Question":
        """With that operand replaced or left out."""
        return replace(self, operands=(*self.operands[:place], *filter(None, [operand]), *self.operands[place + 1 :]))


def _is_empty(demand: Demand) -> bool | None:
    factors: list[SpotAutomaton] = [a.accepted for a in demand[0]] + [b.rejected for b in demand[1]]
    if any(factor is None for factor in factors):
        return None
    last = factors.pop()
    try:
        rest = functools.reduce(spot.product, factors) if factors else last
        return not rest.intersects(last)
    except RuntimeError:  # Too many colours.
        return None
