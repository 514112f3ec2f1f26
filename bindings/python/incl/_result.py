"""Answers, and the evidence that comes with them."""

import json
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

from incl import _native, _picture
from incl._automaton import Operand, native
from incl._errors import Undecided
from incl._task import finished, options


@dataclass(frozen=True)
class Call:
    """A letter of a nested word that pushes."""

    symbol: str


@dataclass(frozen=True)
class Return:
    """A letter of a nested word that pops."""

    symbol: str


Letter: TypeAlias = str | Mapping[str, bool] | Call | Return


def _letter(serialized: str | Mapping[str, bool] | list[str]) -> Letter:
    if not isinstance(serialized, list):
        return serialized
    kind, symbol = serialized
    return Call(symbol) if kind == "call" else Return(symbol)


@dataclass(frozen=True)
class Word:
    """A word, which is finite if its cycle is empty. `str` gives Spot's syntax.

    A letter is a symbol, a `Call` or a `Return`, or maps each proposition to its value.
    """

    prefix: tuple[Letter, ...]
    cycle: tuple[Letter, ...]
    _text: str = field(repr=False, compare=False)

    def __str__(self) -> str:
        return self._text


@dataclass(frozen=True)
class Step:
    """A state, and the edge by which a run leaves it. The state is a number, or the caller's own if A is on demand."""

    state: Hashable
    name: str | None
    edge: int | None
    """Its place among those of the state. It is `None` where the run has stopped, and `stutters`."""
    letter: Letter
    marks: tuple[int, ...]


@dataclass(frozen=True)
class Explanation:
    """Why an automaton rejects a counterexample.

    `kind` is `dies`, `stops_accepting`, `no_initial_state`, `not_final` (a finite word), `violated` (a formula) or
    `branch_fails` (an alternating automaton). `reached` has the states that it can be in before each step, of which a
    large set lists a few dozen.
    """

    kind: str
    reached: tuple[tuple[int, ...], ...]
    step: int | None = None
    """The step, from 1, at which the last runs die, or at which `part` has the wrong value."""
    states: tuple[int, ...] = ()
    """Where the last runs die or end, or the states that runs visit for ever."""
    marks: tuple[int, ...] = ()
    """The marks that runs see for ever."""
    part: str | None = None
    """The part of the formula that makes it false."""
    value: bool | None = None
    """The value that this part has."""
    too_late: int | None = None
    """If a safety property is violated, the step after which no continuation is accepted."""
    matters: tuple[tuple[str, ...], ...] = ()
    """For each step, the propositions whose values there are enough to reject the word."""


class Counterexample:
    """A word, with an accepting run on it. A formula and an alternating automaton have no run, and so no steps."""

    def __init__(
        self,
        lasso: _native.Counterexample,
        accepting: _native.Automaton,
        rejecting: Sequence[_native.Automaton],
        states: Sequence[Hashable],
    ) -> None:
        self._lasso = lasso
        self._accepting = accepting
        self._rejecting = rejecting
        self._states = states

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return dict(json.loads(self._lasso.json()))

    @cached_property
    def word(self) -> Word:
        """The word."""
        word = self._fields["word"]
        return Word(tuple(map(_letter, word["prefix"])), tuple(map(_letter, word["cycle"])), self._lasso.word())

    @cached_property
    def prefix(self) -> tuple[Step, ...]:
        """The steps that are taken once."""
        return self._steps(self._fields["prefix"], 0, takes_edges=True)

    @cached_property
    def cycle(self) -> tuple[Step, ...]:
        """The steps that are repeated. They may span several rounds of the word's cycle."""
        return self._steps(self._fields["cycle"], len(self._fields["prefix"]), takes_edges=not self.stutters)

    @property
    def stutters(self) -> bool:
        """Whether the run stops in a dead end and repeats its last letter. The cycle is then one step in that state."""
        return bool(self._fields["stutters"])

    @property
    def is_shortest(self) -> bool:
        """Whether it is known that no counterexample has fewer letters."""
        return bool(self._fields["is_shortest"])

    def _steps(self, steps: list[dict[str, Any]], start: int, takes_edges: bool) -> tuple[Step, ...]:
        return tuple(
            Step(
                state,
                step["name"],
                step["edge"] if takes_edges else None,
                _letter(step["letter"]),
                tuple(step["marks"]),
            )
            for state, step in zip(self._states[start:], steps, strict=False)
        )

    def explain(self, automaton: Operand, *, timeout: float | None = None, memory: int | None = None) -> Explanation:
        """Why `automaton`, one of those on the right of the check, rejects the word."""
        found = json.loads(finished(self._lasso.explain(native(automaton), options(timeout=timeout, memory=memory))))
        rejection = found["rejection"]
        cases: dict[str, Any] = {rejection: {}} if isinstance(rejection, str) else rejection
        [(kind, details)] = cases.items()
        return Explanation(
            kind,
            tuple(map(_numbers, found["states"])),
            details.get("step"),
            _numbers(details["states"]) if "states" in details else (),
            tuple(details.get("marks", ())),
            details.get("part"),
            details.get("value"),
            found["too_late"],
            tuple(map(tuple, found["matters"])),
        )

    def to_dot(self) -> str:
        """A picture for Graphviz: the run that accepts, and the runs of the automata that reject."""
        return finished(self._lasso.draw(self._accepting, self._rejecting, options()))

    def to_html(self, *, timeout: float | None = None) -> str:
        """A page that shows it step by step, as a notebook does."""
        # After `universal` nothing accepts, and an automaton that rejects stands in.
        accepting = [] if self._accepting in self._rejecting else [self._accepting]
        return finished(self._lasso.page(accepting, self._rejecting, options(timeout=timeout)))

    def to_vcd(self) -> str:
        """A value change dump, for a waveform viewer."""
        return self._lasso.vcd()

    def _repr_html_(self) -> str | None:
        return _picture.framed(lambda: self.to_html(timeout=_picture.SECONDS))

    def __repr__(self) -> str:
        return f"<incl.Counterexample {self._lasso.word()!r}{', which stutters' * self.stutters}>"


def _numbers(states: dict[str, Any]) -> tuple[int, ...]:
    return tuple(state["number"] for state in states["listed"])


class Result:
    """The answer to a question. It is true for yes and false for no, and `bool` raises `Undecided` for unknown."""

    def __init__(
        self,
        decision: _native.Decision,
        left: Sequence[_native.Automaton],
        right: Sequence[_native.Automaton],
        states: Sequence[Hashable] = (),
    ) -> None:
        self._decision = decision
        self._left = left
        self._right = right
        self._states = states

    @cached_property
    def verdict(self) -> str:
        """As the command prints it: `included`, `not included` or `unknown`, and likewise for the other questions."""
        return self._decision.verdict()

    @cached_property
    def reason(self) -> str | None:
        """Why the verdict is unknown: `out of time`, `out of memory` or `interrupted`."""
        return self._decision.reason()

    @cached_property
    def counterexample(self) -> Counterexample | None:
        """The evidence for a no."""
        lasso = self._decision.counterexample()
        if lasso is None:
            return None
        sides = (self._left, self._decision.left_member()), (self._right, self.accepted_by)
        accepting = [side[member] for side, member in sides if member is not None]
        rejecting = [automaton for side, member in sides if member is None for automaton in side]
        return Counterexample(lasso, (accepting or rejecting)[0], rejecting, self._states or self._decision.run())

    @cached_property
    def accepted_by(self) -> int | None:
        """The place on the right of an automaton that accepts the counterexample. After `equiv`, the run is its."""
        return self._decision.accepted_by()

    @cached_property
    def certificate(self) -> str | None:
        """The evidence for either verdict, if it was asked for. `verify` and `incl-verify` check it."""
        return self._decision.certificate()

    @cached_property
    def stats(self) -> list[dict[str, Any]]:
        """Times and counts per stage, as a list of one. Their names change with the algorithms."""
        return [json.loads(self._decision.stats())]

    def __bool__(self) -> bool:
        if self.reason is not None:
            raise Undecided(self.reason)
        return self._holds

    @cached_property
    def _holds(self) -> bool:
        return self._decision.holds() is True

    def __getstate__(self) -> dict[str, Any]:
        """The value of each property. Only a counterexample takes the automata along."""
        names = (name for name, member in vars(Result).items() if isinstance(member, cached_property))
        return {name: getattr(self, name) for name in names}

    def __repr__(self) -> str:
        detail = self.reason if self.counterexample is None else repr(self.counterexample._lasso.word())
        return f"<incl.Result {self.verdict}{f': {detail}' if detail else ''}>"
