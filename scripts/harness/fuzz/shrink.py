"""Cuts a failing case down, for as long as it fails."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from harness.fuzz import operands
from harness.fuzz.case import Case
from harness.fuzz.question import Question
from harness.model import BUCHI, Automaton, Edge

PATIENCE_SECONDS = 60


def shrink(case: Case, fails: Callable[[Case], bool]) -> Case:
    """No single step makes the result smaller, unless time ran out first."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    # Steps that failed to help are tried again only when the later ones have had their turn.
    resume_at = 0
    while time.monotonic() < deadline:
        for position, smaller in enumerate(_smaller_cases(case)):
            if position >= resume_at and time.monotonic() < deadline and fails(smaller):
                case, resume_at = smaller, position
                break
        else:
            if resume_at == 0:
                break
            resume_at = 0
    return case


def _smaller_cases(case: Case) -> Iterator[Case]:
    automata = case.automata
    for index in range(1, len(automata)) if len(automata) > 2 else ():
        yield replace(case, automata=automata[:index] + automata[index + 1 :])
    for index, automaton in enumerate(automata):
        for smaller in _smaller_automata(automaton):
            yield replace(case, automata=(*automata[:index], smaller, *automata[index + 1 :]))
    for question in _smaller_questions(case.question) if case.question else ():
        yield replace(case, question=question)
    for flag in case.flags:
        if not flag.startswith("--threads"):
            yield replace(case, flags=tuple(other for other in case.flags if other != flag))
        elif flag != "--threads=1":
            yield replace(case, flags=tuple("--threads=1" if other == flag else other for other in case.flags))


def _smaller_questions(question: Question) -> Iterator[Question]:
    if question.assumptions:
        yield replace(question, assumptions=question.assumptions[1:])
    for place, operand in enumerate(question.operands):
        if place and len(question.operands) > 2:
            yield question.with_operand(place, None)
        if operand.kind == operands.FORMULA:
            for text in operands.smaller_formulas(operand.text):
                yield question.with_operand(place, operands.formula(text))
        for smaller in _smaller_automata(operand.automaton) if operand.automaton else ():
            yield question.with_operand(place, operands.plain(smaller))


def _smaller_automata(automaton: Automaton) -> Iterator[Automaton]:
    edges = automaton.edges
    length = len(edges)
    while length:
        for start in range(0, len(edges), length):
            yield _without_idle_states(replace(automaton, edges=edges[:start] + edges[start + length :]))
        length //= 2
    for state in automaton.initial if len(automaton.initial) > 1 else ():
        yield _without_idle_states(replace(automaton, initial=tuple(set(automaton.initial) - {state})))
    for edge in edges:
        if edge.source != edge.target:
            yield _without_idle_states(_renumbered(automaton, {edge.source: edge.target}))
    if automaton.acceptance != BUCHI:
        first_colour = tuple(edge._replace(marks=edge.marks & 1) for edge in edges)
        yield replace(automaton, colours=1, acceptance=BUCHI, edges=first_colour)
    for index, edge in enumerate(edges):
        plainer = [edge._replace(marks=edge.marks & ~(1 << colour)) for colour in range(automaton.colours)]
        for other in plainer if automaton.symbolic else [*plainer, edge._replace(label="t")]:
            if other != edge:
                yield replace(automaton, edges=(*edges[:index], other, *edges[index + 1 :]))


def _renumbered(automaton: Automaton, number: dict[int, int]) -> Automaton:
    """States that `number` does not mention keep theirs."""
    edges = (Edge(number.get(p, p), label, number.get(q, q), marks) for p, label, q, marks in automaton.edges)
    initial = sorted({number.get(state, state) for state in automaton.initial})
    return replace(automaton, initial=tuple(initial), edges=tuple(edges))


def _without_idle_states(automaton: Automaton) -> Automaton:
    used = sorted({*automaton.initial, *(end for edge in automaton.edges for end in (edge.source, edge.target))})
    return replace(_renumbered(automaton, {state: new for new, state in enumerate(used)}), states=len(used))
