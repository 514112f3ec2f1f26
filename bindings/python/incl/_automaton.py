"""Getting, reading and writing automata."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, Protocol, TypeAlias

from incl import _native, _picture
from incl._errors import Ambiguous, InputError
from incl._task import finished, options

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

    def __reduce__(self) -> tuple[type["Automaton"], tuple[_native.Automaton]]:
        return Automaton, (self._inner,)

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
        """The automaton as HOA, which `spot.automaton` reads. Automata over symbols need `incl.to_hoa`."""
        if self._inner.reads_symbols():
            raise Ambiguous(
                "HOA gives each symbol a code, and automata that are written one by one would not share theirs: "
                "write all that belong together with incl.to_hoa(a, b, ...), or this one as .ba with to_text()"
            )
        return self.to_text()

    def to_text(self) -> str:
        """The automaton as HOA if it reads propositions, and as `.ba` if it reads symbols."""
        return finished(self._inner.text(options()))

    def to_dot(self) -> str:
        """A picture for Graphviz. A large automaton is cut down to the states near its start."""
        return finished(self._inner.to_dot(options()))

    def _repr_svg_(self) -> str | None:
        return _picture.svg(lambda: finished(self._inner.to_dot(options(timeout=_picture.SECONDS))))

    def __repr__(self) -> str:
        states, edges = self._inner.size()
        size = f": {states} states, {edges} edges" if states or self._inner.is_nondeterministic() else ""
        return f"<incl.Automaton {self._inner.origin()!r}{size}>"


class Printable(Protocol):
    """An automaton or a formula of Spot."""

    def to_str(self, format: str, option: Any = ..., /) -> str: ...  # noqa: ANN401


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
        # With all parentheses, no operator can be taken for the start of a name.
        return _native.formula(operand.to_str("spot", True), "spot")
    return finished(_native.parse(operand.to_str("hoa").encode(), "<spot>", options()))


def label_text(label: Label) -> str:
    if isinstance(label, str):
        return label
    quoted = {name: name.replace("\\", "\\\\").replace('"', '\\"') for name in label}
    return " & ".join(f'{"" if value else "!"}"{quoted[name]}"' for name, value in label.items()) or "1"


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file without a buffer. If it cannot be opened, that is an `InputError`."""
    try:
        file = Path(path).open("rb", buffering=0)  # noqa: SIM115
    except OSError as cause:
        error = InputError(str(cause))
        error.origin = os.fspath(path)
        raise error from cause
    with file:
        yield file


def read(path: str | os.PathLike[str], choice: str | int | None = None, *, dialect: str | None = None) -> Automaton:
    """Reads a file in any format, gzipped or not. Of several automata, `choice` is a name, or a position from 1.

    A `.ltl` or `.pltl` file holds formulas, and so does any file for which a `dialect` is given.
    """
    name, chosen = os.fspath(path), None if choice is None else str(choice)
    if Path(name).is_file():
        return Automaton(finished(_native.read(name, chosen, dialect, options())))
    with opened(name) as pipe:
        return Automaton(finished(_native.read_pipe(name, chosen, dialect, options()), [pipe]))


def read_all(path: str | os.PathLike[str], *, dialect: str | None = None) -> list[Automaton]:
    """All automata or formulas of a file."""
    automata = finished(_native.read_all(os.fspath(path), dialect, options()))
    return [*map(Automaton, automata)]


def parse(text: str | bytes) -> Automaton:
    """Reads the text of a file with one automaton."""
    return Automaton(finished(_native.parse(text.encode() if isinstance(text, str) else text, "<text>", options())))


def ltl(formula: str, dialect: str = "ltl") -> Automaton:
    """An LTL formula. A check uses it as it is, and `reduce` translates it.

    The dialect is `spot`, `spin` or `smv` for the grammar of that tool. `ltl` takes what they agree on.
    """
    return Automaton(_native.formula(formula, dialect))


def to_hoa(*automata: Operand, timeout: float | None = None, memory: int | None = None) -> list[str]:
    """Each automaton as HOA, over one alphabet: the inclusions among the results of one call are those among these."""
    return finished(_native.to_hoa([*map(native, automata)], options(timeout=timeout, memory=memory)))


def complement(automaton: Operand, *, timeout: float | None = None, memory: int | None = None) -> Automaton:
    """A small automaton for the words that this one rejects."""
    return Automaton(finished(native(automaton).complement(options(timeout=timeout, memory=memory))))


def reduce(automaton: Operand, *, timeout: float | None = None, memory: int | None = None) -> Automaton:
    """A small nondeterministic automaton for the same words."""
    return Automaton(finished(native(automaton).reduce(options(timeout=timeout, memory=memory))))


def intersect(first: Operand, *more: Operand, timeout: float | None = None, memory: int | None = None) -> Automaton:
    """A small automaton for the words that all of these accept."""
    return _combined("intersect", (first, *more), timeout, memory)


def union(first: Operand, *more: Operand, timeout: float | None = None, memory: int | None = None) -> Automaton:
    """A small automaton for the words that one of these accepts."""
    return _combined("union", (first, *more), timeout, memory)


def subtract(a: Operand, *others: Operand, timeout: float | None = None, memory: int | None = None) -> Automaton:
    """A small automaton for the words that `a` accepts and none of the others does. It complements those."""
    return _combined("subtract", (a, *others), timeout, memory)


def _combined(name: str, operands: Iterable[Operand], timeout: float | None, memory: int | None) -> Automaton:
    return Automaton(finished(_native.combine(name, [*map(native, operands)], options(timeout=timeout, memory=memory))))


def hide(automaton: Operand, *names: str, timeout: float | None = None, memory: int | None = None) -> Automaton:
    """The words that it accepts for some values of these propositions."""
    return Automaton(finished(native(automaton).hiding(names, options(timeout=timeout, memory=memory))))


def accepts(
    automaton: Operand, word: object, *, finite: bool = False, timeout: float | None = None, memory: int | None = None
) -> bool:
    """Whether it accepts a `Word`, or a text such as `a & !b; cycle{b}`. A `finite` text has no cycle."""
    finite = finite or getattr(word, "cycle", None) == ()
    return finished(native(automaton).accepts(str(word), options(finite=finite, timeout=timeout, memory=memory)))


class Builder:
    """Builds an automaton over `propositions`, or over symbols if that is `None`."""

    def __init__(self, propositions: Iterable[str] | None = None, *, condition: str = "Inf(0)") -> None:
        if isinstance(propositions, str):
            raise TypeError("the propositions are a list of names, not one string")
        self._reads_symbols = propositions is None
        self._inner = _native.Builder(None if propositions is None else list(propositions), condition)

    def add_state(self, name: str | None = None, *, initial: bool = False, marks: Iterable[int] = ()) -> int:
        """Adds a state, and returns its number. Its marks count for every edge that leaves it, and 0 makes it final."""
        return self._inner.add_state(name, initial, list(marks))

    def add_edge(self, source: int, label: Label, target: int, marks: Iterable[int] = ()) -> int:
        """Adds an edge, and returns its place among those of `source`.

        The label is a symbol, or else a formula such as `a & !b` or a mapping from propositions to values.
        """
        if self._reads_symbols and not isinstance(label, str):
            raise TypeError("a builder without propositions takes symbols, which are strings")
        return self._inner.add_edge(source, label_text(label), target, list(marks))

    def add_call(self, source: int, symbol: str, target: int, marks: Iterable[int] = ()) -> int:
        """Adds a call, which pushes `source`, and returns its place among the edges of `source`."""
        return self._inner.add_call(source, symbol, target, list(marks))

    def add_return(self, source: int, caller: int, symbol: str, target: int, marks: Iterable[int] = ()) -> int:
        """Adds a return, which pops `caller`: the state before the call. It returns its place as `add_call` does."""
        return self._inner.add_return(source, caller, symbol, target, list(marks))

    def build(self) -> Automaton:
        """The automaton so far. The builder can go on."""
        return Automaton(self._inner.build())
