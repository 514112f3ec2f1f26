"""Automata in a form that is easy to draw, change and write."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import spot

from harness.oracle import Language, SpotAutomaton

# The symbols of `.ba` inputs, each with its label in the HOA twin that Spot is given.
SYMBOLS = {"a": "!0&!1", "b": "0&!1", "go on": "!0&1", "x := 1;": "0&1"}
TWIN_PROPOSITIONS = ('"p0"', '"p1"')
BUCHI = "Inf(0)"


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
        header, body = automaton.to_str("hoa", "t").split("--BODY--")
        edges, source = [], 0
        for line in body.splitlines():
            if line.startswith("State:"):
                source = int(line.split()[1])
            elif edge := re.fullmatch(r"\[(.*)\] (\d+)(?: \{(.*)\})?", line):
                marks = sum(1 << int(colour) for colour in (edge[3] or "").split())
                edges.append(Edge(source, edge[1], int(edge[2]), marks))
        fields = dict(line.split(": ", 1) for line in header.splitlines())
        colours, acceptance = fields["Acceptance"].split(" ", 1)
        propositions = tuple(re.findall(r'"(?:[^"\\]|\\.)*"', fields["AP"]))
        initial = (automaton.get_init_state_number(),)
        return Automaton(automaton.num_states(), initial, tuple(edges), propositions, int(colours), acceptance)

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

    def with_colour_delayed(self, colour: int) -> "Automaton":
        """The same language, with `colour` shown one step late, so that it lies on states."""
        edges = tuple(
            Edge(2 * source + owed, label, 2 * target + (marks >> colour & 1), marks & ~(1 << colour) | owed << colour)
            for source, label, target, marks in self.edges
            for owed in (0, 1)
        )
        return replace(self, states=2 * self.states, initial=tuple(2 * state for state in self.initial), edges=edges)
