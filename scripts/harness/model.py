"""Automata in a form that is easy to draw, change and write."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random
from typing import NamedTuple

import spot

from harness.oracle import Language, SpotAutomaton

# The symbols of `.ba` inputs, each with its label in the HOA twin that Spot is given.
SYMBOLS = {"a": "!0&!1", "b": "0&!1", "go on": "!0&1", "x := 1;": "0&1"}
TWIN_PROPOSITIONS = ('"p0"', '"p1"')
BUCHI = "Inf(0)"
QUOTED = r'"(?:[^"\\]|\\.)*"'

_STATE = re.compile(rf"^State: (?:\[(?P<label>[^]]*)\] )?(?P<state>\d+)(?: {QUOTED})?(?: \{{(?P<marks>.*)\}})?", re.M)
_EDGE = re.compile(r"(?:\[(?P<label>.*)\] )?(?P<target>\d+)(?: \{(?P<marks>.*)\})?")


class Edge(NamedTuple):
    source: int
    label: str
    target: int
    # The colours, as a bit mask.
    marks: int


@dataclass(frozen=True, eq=False)
class Automaton:
    states: int
    initial: tuple[int, ...]
    edges: tuple[Edge, ...]
    # In quotes, as HOA has them.
    propositions: tuple[str, ...]
    colours: int = 1
    acceptance: str = BUCHI
    # Whether `incl` gets it as `.ba`. If so it is Büchi, and its labels are those of `SYMBOLS`.
    symbolic: bool = False

    @staticmethod
    def from_spot(automaton: SpotAutomaton) -> "Automaton":
        automaton.prop_reset()  # Spot refuses to print some of its own results, whose properties are out of date.
        spot.set_aliases(automaton, [])
        return Automaton.read(automaton.to_str("hoa", "t"))

    @staticmethod
    def read(hoa: str, only: Iterable[tuple[int, int]] | None = None) -> "Automaton":
        """From HOA with an item a line and explicit labels. `only` keeps some edges, by state and position."""
        header, body = hoa.split("--BODY--")
        aliases: dict[str, str] = {}

        def expanded(label: str) -> str:
            return re.sub(r"@[\w-]+", lambda alias: f"({aliases[alias[0]]})", label)

        for name, label in re.findall(r"^Alias: (\S+) (.*)", header, re.MULTILINE):
            aliases[name] = expanded(label)
        edges = _read_edges(body.rpartition("--END--")[0], None if only is None else set(only))
        fields = dict(line.split(": ", 1) for line in header.splitlines() if ": " in line)
        colours, acceptance = fields["Acceptance"].split(" ", 1)
        return Automaton(
            int(fields["States"]),
            tuple(map(int, re.findall(r"^Start: (.*)", header, re.MULTILINE))),
            tuple((edge._replace(label=expanded(edge.label)) for edge in edges) if aliases else edges),
            tuple(re.findall(QUOTED, fields["AP"])),
            int(colours),
            acceptance,
        )

    @cached_property
    def leaving(self) -> dict[int, list[tuple[int, Edge]]]:
        """The edges of each state that has some, with their numbers."""
        leaving: dict[int, list[tuple[int, Edge]]] = {}
        for number, edge in enumerate(self.edges):
            leaving.setdefault(edge.source, []).append((number, edge))
        return leaving

    def valuation(self, true: Collection[str]) -> int:
        """Its propositions among these, as a bit mask."""
        return sum(1 << index for index, name in enumerate(self.propositions) if name in true)

    @cached_property
    def language(self) -> Language:
        if len(self.initial) < 2:
            return Language.read(self.hoa)
        # Spot 2.16 can lose edges when it joins several initial states itself.
        first = [edge._replace(source=self.states) for edge in self.edges if edge.source in self.initial]
        return replace(self, states=self.states + 1, initial=(self.states,), edges=(*self.edges, *first)).language

    @property
    def text(self) -> str:
        return self._ba() if self.symbolic else self.hoa

    @cached_property
    def hoa(self) -> str:
        body = [f"State: {state}\n" for state in range(self.states)]
        for source, label, target, marks in self.edges:
            colours = " ".join(str(colour) for colour in range(marks.bit_length()) if marks >> colour & 1)
            body[source] += f"[{label}] {target} {{{colours}}}\n" if marks else f"[{label}] {target}\n"
        return (
            f"HOA: v1\nStates: {self.states}\n"
            + "".join(f"Start: {state}\n" for state in self.initial)
            + f"AP: {' '.join([str(len(self.propositions)), *self.propositions])}\n"
            + f"Acceptance: {self.colours} {self.acceptance}\n--BODY--\n{''.join(body)}--END--\n"
        )

    def _ba(self) -> str:
        accepting = {edge.source for edge in self.edges if edge.marks}
        if any(edge.source in accepting and not edge.marks for edge in self.edges):
            return self.with_colour_delayed(0)._ba()
        symbol = {label: symbol for symbol, label in SYMBOLS.items()}
        # The format has defaults for files without initial or accepting states, which an isolated state switches off.
        lines = [f"[{state}]" for state in self.initial or [self.states]]
        lines += [f"{symbol[edge.label]},[{edge.source}]->[{edge.target}]" for edge in self.edges]
        lines += [f"[{state}]" for state in sorted(accepting) or [self.states]]
        return "\n".join(lines) + "\n"

    def shuffled(self, rng: Random) -> "Automaton":
        """With its states and edges in another order."""
        number = rng.sample(range(self.states), self.states)
        edges = [Edge(number[source], label, number[target], marks) for source, label, target, marks in self.edges]
        rng.shuffle(edges)
        return replace(self, initial=tuple(number[state] for state in self.initial), edges=tuple(edges))

    def with_colour_delayed(self, colour: int) -> "Automaton":
        """The same language, with `colour` shown one step late, so that it lies on states."""
        edges = tuple(
            Edge(2 * source + owed, label, 2 * target + (marks >> colour & 1), marks & ~(1 << colour) | owed << colour)
            for source, label, target, marks in self.edges
            for owed in (0, 1)
        )
        return replace(self, states=2 * self.states, initial=tuple(2 * state for state in self.initial), edges=edges)


def _read_edges(body: str, only: set[tuple[int, int]] | None) -> Iterator[Edge]:
    sources = {state for state, _ in only or ()}
    for state in _STATE.finditer(body):
        source = int(state["state"])
        if only is not None and source not in sources:
            continue
        end = body.find("\nState:", state.end())
        lines = body[state.end() : end if end >= 0 else None].strip().splitlines()
        for position, line in enumerate(lines):
            edge = _EDGE.fullmatch(line.strip())
            if edge is None or not (label := edge["label"] or state["label"]):
                raise ValueError(f"this reader does not know edges such as {line}")
            if only is None or (source, position) in only:
                colours = {*(state["marks"] or "").split(), *(edge["marks"] or "").split()}
                yield Edge(source, label, int(edge["target"]), sum(1 << int(colour) for colour in colours))
