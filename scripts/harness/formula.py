"""The labels and acceptance conditions of HOA, as Boolean formulas with negations on the atoms only."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple


class Literal(NamedTuple):
    """The atom of a label is a proposition. In a condition, atom 2c is `Inf(c)`, and atom 2c + 1 is `Inf(!c)`."""

    atom: int
    positive: bool


class Junction(NamedTuple):
    is_conjunction: bool
    parts: tuple["Formula", ...]


Formula = bool | Literal | Junction

_TOKEN = re.compile(r"(?:Inf|Fin)\(!?\d+\)|\d+|\S")


@lru_cache(maxsize=100_000)
def parse(text: str) -> Formula:
    tokens = ["", *reversed(_TOKEN.findall(text))]

    def chain(operator: str, positive: bool) -> Formula:
        parts = []
        while True:
            parts.append(chain("&", positive) if operator == "|" else operand(positive))
            if tokens[-1] != operator:
                return junction((operator == "&") == positive, parts)
            tokens.pop()

    def operand(positive: bool) -> Formula:
        token = tokens.pop()
        if token == "!":
            return operand(not positive)
        if token == "(":
            inner = chain("|", positive)
            expect(")")
            return inner
        if token in ("t", "f"):
            return (token == "t") == positive
        if token.endswith(")"):
            return Literal(2 * int(token[4:-1].lstrip("!")) + ("!" in token), token.startswith("Inf") == positive)
        return Literal(int(token), positive)

    def expect(token: str) -> None:
        if tokens.pop() != token:
            raise ValueError(f"no formula: {text}")

    formula = chain("|", True)
    expect("")
    return formula


def junction(is_conjunction: bool, parts: Iterable[Formula]) -> Formula:
    """Flat, and without constants inside."""
    kept: list[Formula] = []
    for part in parts:
        if isinstance(part, bool) and part != is_conjunction:
            return part
        kept += operands(part, is_conjunction)
    return Junction(is_conjunction, tuple(kept)) if len(kept) > 1 else kept[0] if kept else is_conjunction


def operands(formula: Formula, is_conjunction: bool) -> tuple[Formula, ...]:
    """Its conjuncts, or its disjuncts."""
    if isinstance(formula, Junction) and formula.is_conjunction == is_conjunction:
        return formula.parts
    return () if formula is is_conjunction else (formula,)


def holds(formula: Formula, true_atoms: int) -> bool:
    """The atoms are given as a bit mask."""
    if isinstance(formula, Junction):
        return (all if formula.is_conjunction else any)(holds(part, true_atoms) for part in formula.parts)
    return formula if isinstance(formula, bool) else bool(true_atoms >> formula.atom & 1) == formula.positive


def substituted(formula: Formula, image: Callable[[Literal], Formula]) -> Formula:
    if isinstance(formula, Junction):
        return junction(formula.is_conjunction, [substituted(part, image) for part in formula.parts])
    return formula if isinstance(formula, bool) else image(formula)


def literals(formula: Formula) -> Iterator[Literal]:
    if isinstance(formula, Junction):
        for part in formula.parts:
            yield from literals(part)
    elif isinstance(formula, Literal):
        yield formula
