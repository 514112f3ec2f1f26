"""Automata with many weak SCCs of one state each, whose complements can be small."""

from collections.abc import Callable
from pathlib import Path

from harness import shapes
from harness.model import Automaton

# Each is twice the one before.
SIZES = (4, 8, 16, 32, 64)


def _over_symbols(size: int) -> Automaton:
    """Some symbol occurs only finitely often. The symbols are numbered in binary, and `size` is a power of two."""
    bits = (size - 1).bit_length()
    return shapes.some_persistence(shapes.names(bits), [f"!({shapes.cube(symbol, bits)})" for symbol in range(size)])


def _over_propositions(size: int) -> Automaton:
    """Some proposition is true from some point on."""
    return shapes.some_persistence(shapes.names(size), [str(index) for index in range(size)])


FAMILIES: dict[str, Callable[[int], Automaton]] = {
    "weak-symbols": _over_symbols,
    "weak-propositions": _over_propositions,
}


def write(directory: Path, family: str) -> list[Path]:
    (directory / family).mkdir(parents=True, exist_ok=True)
    files = [directory / family / f"{size}.hoa" for size in SIZES]
    for size, file in zip(SIZES, files, strict=True):
        file.write_text(FAMILIES[family](size).hoa)
    return files
