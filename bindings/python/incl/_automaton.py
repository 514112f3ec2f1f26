"""Getting, reading and writing automata."""

import os
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol, TypeAlias

from incl import _native, _picture
from incl._limits import limits

Label: TypeAlias = str | Mapping[str, bool]


class Edge(NamedTuple):
    """An edge without its source. The label is a symbol, or a formula such as `a & !b`."""

    label: str
    target: int
    marks: tuple[int, ...]


class Automaton:
    """An ω-automaton or an LTL formula, from `read`, `parse`, `ltl` or a `Builder`. It never changes."""

    __slots__ = ("_inner",)

    def __init__(self, inner: _native.Automaton) -> None:
        if not isinstance(inner, _native.Automaton):
            raise TypeError("an automaton comes from incl.read, incl.parse, incl.ltl or an incl.Builder")
        self._inner = inner

    @property
    def name(self) -> str | None:
        """The name that its file gives it."""
        return self._inner.name()

    @property
    def propositions(self) -> list[str]:
        """Its propositions. An automaton over symbols has none."""
        return self._inner.propositions()

    @property
    def symbols(self) -> list[str]:
        """Its symbols. An automaton over propositions has none."""
        return self._inner.symbols()

    @property
    def states(self) -> dict[int, str | None]:
        """The name of each state, under the number that the file or the builder gave it."""
        return dict(self._inner.states())

    @property
    def initial_states(self) -> list[int]:
        """The numbers of its initial states. Like `edges` and `condition`, it needs `reduce` for a formula."""
        return self._inner.initial_states()

    @property
    def condition(self) -> str:
        """The acceptance condition, as in HOA: `Inf(0) & Fin(1)`."""
        return self._inner.condition()

    def edges(self, state: int) -> list[Edge]:
        """The edges that leave a state, in the order of the input."""
        return [Edge(label, target, tuple(marks)) for label, target, marks in self._inner.edges(state)]

    def to_hoa(self) -> str:
        """The automaton as HOA, which `spot.automaton` reads. Symbols become valuations."""
        return self._inner.text(True, limits())

    def to_text(self) -> str:
        """The automaton as HOA if it reads propositions, and as `.ba` if it reads symbols."""
        return self._inner.text(False, limits())

    def to_dot(self) -> str:
        """A picture for Graphviz. A large automaton is cut down to the states near its start."""
        return self._inner.to_dot(limits())

    def _repr_svg_(self) -> str | None:
        return _picture.svg(lambda: self._inner.to_dot(limits(_picture.SECONDS)))

    def __repr__(self) -> str:
        states, edges = self._inner.size()
        size = f": {states} states, {edges} edges" if states or self._inner.is_nondeterministic() else ""
        return f"<incl.Automaton {self._inner.origin()!r}{size}>"


class Printable(Protocol):
    """An automaton or a formula of Spot."""

    def to_str(self, format: str, /) -> str: ...


Operand: TypeAlias = Automaton | Printable


def native(operand: Operand) -> _native.Automaton:
    if isinstance(operand, Automaton):
        return operand._inner
    if not hasattr(operand, "to_str"):
        raise TypeError(
            f"expected an automaton of incl or Spot, not {type(operand).__name__}; "
            "incl.read takes a path, incl.parse a text, and incl.ltl a formula"
        )
    if hasattr(operand, "is_ltl_formula"):
        return _native.ltl(operand.to_str("spot"))
    return _native.parse(operand.to_str("hoa").encode(), "<spot>", limits())


def label_text(label: Label) -> str:
    if isinstance(label, str):
        return label
    quoted = {name: name.replace("\\", "\\\\").replace('"', '\\"') for name in label}
    return " & ".join(f'{"" if value else "!"}"{quoted[name]}"' for name, value in label.items()) or "1"


def read(path: str | os.PathLike[str], choice: str | int | None = None) -> Automaton:
    """Reads a file in any format, gzipped or not. Of several automata, `choice` is a name, or a position from 1."""
    return Automaton(_native.read(path, None if choice is None else str(choice), limits()))


def parse(text: str | bytes) -> Automaton:
    """Reads the text of a file with one automaton."""
    return Automaton(_native.parse(text.encode() if isinstance(text, str) else text, "<text>", limits()))


def ltl(formula: str) -> Automaton:
    """An LTL formula in Spot's syntax. A check uses it as it is, and `reduce` translates it."""
    return Automaton(_native.ltl(formula))


def complement(automaton: Operand, *, timeout: float | None = None, memory: int | None = None) -> Automaton:
    """A small automaton for the words that this one rejects."""
    return Automaton(native(automaton).complement(limits(timeout, memory)))


def reduce(automaton: Operand, *, timeout: float | None = None, memory: int | None = None) -> Automaton:
    """A small nondeterministic automaton for the same words."""
    return Automaton(native(automaton).reduce(limits(timeout, memory)))


def hide(automaton: Operand, *names: str, timeout: float | None = None, memory: int | None = None) -> Automaton:
    """The words that it accepts for some values of these propositions."""
    return Automaton(native(automaton).hiding(names, limits(timeout, memory)))


def accepts(automaton: Operand, word: object, *, timeout: float | None = None, memory: int | None = None) -> bool:
    """Whether it accepts a `Word`, or a text such as `a & !b; cycle{b}`."""
    return native(automaton).accepts(str(word), limits(timeout, memory))


class Builder:
    """Builds an automaton over `propositions`, or over symbols if that is `None`."""

    def __init__(self, propositions: Iterable[str] | None = None, *, condition: str = "Inf(0)") -> None:
        if isinstance(propositions, str):
            raise TypeError("the propositions are a list of names, not one string")
        self._reads_symbols = propositions is None
        self._inner = _native.Builder(None if propositions is None else list(propositions), condition)

    def add_state(self, name: str | None = None, *, initial: bool = False, marks: Iterable[int] = ()) -> int:
        """Adds a state, and returns its number. Its marks count for every edge that leaves it."""
        return self._inner.add_state(name, initial, list(marks))

    def add_edge(self, source: int, label: Label, target: int, marks: Iterable[int] = ()) -> int:
        """Adds an edge, and returns its place among those of `source`.

        The label is a symbol, or else a formula such as `a & !b` or a mapping from propositions to values.
        """
        if self._reads_symbols and not isinstance(label, str):
            raise TypeError("a builder without propositions takes symbols, which are strings")
        return self._inner.add_edge(source, label_text(label), target, list(marks))

    def build(self) -> Automaton:
        """The automaton so far. The builder can go on."""
        return Automaton(self._inner.build())
