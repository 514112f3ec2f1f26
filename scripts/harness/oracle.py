"""Spot, in this process, as the judge of words and languages."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import spot

SpotAutomaton = Any


class Language:
    """The language of one automaton. What Spot has worked out about it is kept."""

    def __init__(self, automaton: SpotAutomaton) -> None:
        # Spot 2.16 complements some automata wrongly if they have unreachable states: it judges them very weak by
        # their reachable part, and then dualizes the whole.
        automaton.purge_dead_states()
        self.automaton = automaton
        self._complement: list[SpotAutomaton | None] = []

    @staticmethod
    def read(hoa: str | Path) -> "Language":
        return Language(spot.automaton(hoa.read_text() if isinstance(hoa, Path) else hoa))

    def accepts(self, word: SpotAutomaton) -> bool:
        return bool(self.automaton.intersects(word))

    def complement(self) -> SpotAutomaton | None:
        """None if it is too large, or Spot fails on it."""
        if not self._complement:
            try:
                tidy = spot.cleanup_acceptance(self.automaton)
                self._complement.append(spot.complement(tidy, spot.output_aborter(3000)))
            except RuntimeError:
                self._complement.append(None)
        return self._complement[0]


def included(a: Language, union: Sequence[Language]) -> bool | None:
    """Whether `a` is included in the union, or None if that is beyond Spot."""
    complements = [b.complement() for b in union]
    if any(complement is None for complement in complements):
        return None
    rest = a.automaton
    try:
        for complement in complements[:-1]:
            rest = spot.product(rest, complement)
        if not complements:
            return bool(rest.is_empty())
        if not rest.intersects(complements[-1]):
            return True
        word = rest.intersecting_word(complements[-1]).as_automaton()
    except RuntimeError:
        return None
    # Spot's complement has faults too, so its counterexample is held to the same test as those of `incl`.
    return None if any(b.accepts(word) for b in union) else False


def read_word(text: str) -> SpotAutomaton:
    """An automaton for the word, read by the parser behind `autfilt --accept-word`."""
    return spot.parse_word(text).as_automaton()


def lasso_fault(word: str, a: Language, union: Sequence[Language]) -> str:
    """Why `word` is no counterexample, or nothing if it is one."""
    try:
        lasso = read_word(word)
    except SyntaxError:
        return "Spot cannot read the lasso"
    if not a.accepts(lasso):
        return "A rejects the lasso"
    return "B accepts the lasso" if any(b.accepts(lasso) for b in union) else ""


def ba_symbols(files: Iterable[Path]) -> list[str]:
    """The symbols of `.ba` files, sorted: the order in which their HOA twins number them."""
    lines = (line for file in files for line in file.read_text().split("\n") if "->" in line)
    return sorted({line.partition(",")[0].strip() for line in lines})


def twin_word(word: str, symbols: Sequence[str]) -> str:
    """A word over symbols as the HOA twins read it: symbol number i sets `p0`, `p1`, … to the bits of i."""
    numbers = {symbol: number for number, symbol in enumerate(symbols)}
    bits = range(max(1, (len(symbols) - 1).bit_length()))

    def valuation(token: re.Match[str]) -> str:
        symbol = token["plain"] or re.sub(r"\\(.)", r"\1", token["quoted"] or "")
        if symbol not in numbers:
            return token[0] if token[0] == "cycle{" else "false"
        return " & ".join(f"p{bit}" if numbers[symbol] >> bit & 1 else f"!p{bit}" for bit in bits)

    return re.sub(r'cycle\{|"(?P<quoted>(?:[^"\\]|\\.)*)"|(?P<plain>[^\s;{}"]+)', valuation, word)
