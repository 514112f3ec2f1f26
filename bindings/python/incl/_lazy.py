"""Automata that are asked for their edges. States are any hashable values."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

from incl._automaton import Label, label_text

State = TypeVar("State", bound=Hashable)


class LazyAutomaton(ABC, Generic[State]):
    """The left side of `check`, on demand. It is asked at most once about each state, on the thread of the check."""

    condition: str = "t"
    """The condition on the marks, as in HOA. By default every infinite run accepts."""

    @abstractmethod
    def initial(self) -> Iterable[State]:
        """The states in which a run may start."""

    @abstractmethod
    def successors(self, state: State, /) -> Iterable[tuple[Label, State] | tuple[Label, State, Iterable[int]]]:
        """The label, the target and any marks of each edge. A label is a symbol if the right side reads symbols."""


class LazyModule(ABC, Generic[State]):
    """A Büchi automaton over symbols for `Incremental.subtract`. A question that it has answered never comes again."""

    @abstractmethod
    def initial(self) -> Iterable[State]:
        """The states in which a run may start."""

    @abstractmethod
    def successors(self, state: State, symbol: str, /) -> Iterable[tuple[State, bool]]:
        """The target of each edge on `symbol`, and whether that edge is accepting."""


class Numbering(Generic[State]):
    """Numbers for the caller's states, which are all that the library sees."""

    def __init__(self, source: LazyAutomaton[State] | LazyModule[State]) -> None:
        self.states: list[State] = []
        self._numbers: dict[State, int] = {}
        self._initial = source.initial

    def initial(self) -> list[int]:
        return [self._number(state) for state in self._initial()]

    def _number(self, state: State) -> int:
        number = self._numbers.setdefault(state, len(self.states))
        if number == len(self.states):
            self.states.append(state)
        return number


class NumberedAutomaton(Numbering[State]):
    def __init__(self, source: LazyAutomaton[State], reads_symbols: bool) -> None:
        super().__init__(source)
        self._source = source
        self._reads_symbols = reads_symbols

    def successors(self, number: int) -> list[tuple[str, int, list[int]]]:
        edges = list(self._source.successors(self.states[number]))
        if self._reads_symbols and not all(isinstance(edge[0], str) for edge in edges):
            raise TypeError("the right side reads symbols, so each label must be a string")
        return [(label_text(edge[0]), self._number(edge[1]), _marks(*edge[2:])) for edge in edges]


class NumberedModule(Numbering[State]):
    def __init__(self, source: LazyModule[State]) -> None:
        super().__init__(source)
        self.source = source

    def successors(self, number: int, symbol: str) -> list[tuple[int, bool]]:
        edges = self.source.successors(self.states[number], symbol)
        return [(self._number(target), bool(is_accepting)) for target, is_accepting in edges]


def _marks(marks: Iterable[int] = ()) -> list[int]:
    return list(marks)
