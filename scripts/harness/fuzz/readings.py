"""What a question about a system means under each reading, and when it must be refused. Spot decides the rest."""

import re
from collections.abc import Sequence
from dataclasses import replace
from random import Random

from harness import formula
from harness.fuzz.operands import FORMULA, NAMES, Operand, plain
from harness.fuzz.question import Question
from harness.model import QUOTED, Automaton, Edge

HOLDS, REFUTED = "yes", "no"
# The kinds of refusal, each as a phrase of its message.
LACKING_NAME, SEVERAL_PROPERTIES, DEAD_END, NO_WORD_LEFT = "--free", "--union", "--dead-ends", "rule out every word"
IGNORE, STUTTER = "--dead-ends=ignore", "--dead-ends=stutter"


def as_languages(names: Sequence[str]) -> list[str]:
    """The flags under which every operand is just its language. `names` are in quotes."""
    return [IGNORE, "--union", *map(_freeing, names)]


def _freeing(name: str) -> str:
    return "--free=" + name[1:-1].replace('\\"', '"')


def draw(rng: Random, question: Question) -> tuple[str, ...]:
    """Any readings for a system. Whether another automaton counts as one is hard to tell, so it gets all."""
    if not _has_property(question):
        return ()
    names = sorted(_names([*question.right, *question.assumptions]) - _names(question.left))
    if not _system(question):
        return tuple(as_languages(names))
    chosen = [flag for flag in ("--union", *map(_freeing, names)) if rng.random() < 0.9]
    return (*chosen, *rng.choice([[], [], [IGNORE], [STUTTER]]))


def expected(question: Question) -> set[str]:
    """A verdict, or the refusals that fit. It is empty if that is beyond Spot."""
    if refusals := _refusals_at_sight(question):
        return refusals
    verdict = _verdict(as_read(question))
    if not _system(question) or {IGNORE, STUTTER} & {*question.readings}:
        return {verdict} if verdict else set()
    stuttered = _verdict(_stuttered(question))
    if not verdict or not stuttered:
        return set()
    if stuttered == NO_WORD_LEFT:
        return {NO_WORD_LEFT}
    return {stuttered} if stuttered == (HOLDS if verdict == NO_WORD_LEFT else verdict) else {DEAD_END}


def refusals_of_no(question: Question) -> set[str]:
    """Those that fit although there is a counterexample. It saves Spot the work where the word alone settles it."""
    return expected(question) - {HOLDS, REFUTED} if _system(question) else set()


def as_read(question: Question) -> Question:
    """The question about plain languages that a counterexample must refute."""
    return _stuttered(question) if STUTTER in question.readings else question


def _has_property(question: Question) -> bool:
    return any(operand.kind == FORMULA for operand in (*question.right, *question.assumptions))


def _system(question: Question) -> Automaton | None:
    automaton = question.left[0].automaton if question.left else None
    return automaton if automaton and automaton.acceptance == "t" and _has_property(question) else None


def _names(operands: Sequence[Operand]) -> set[str]:
    """In quotes. Spot's parser would drop some of a formula, as in `p & False`."""
    formulas = " ".join(operand.text for operand in operands if operand.kind == FORMULA)
    headers = (re.findall("^AP:.*", operand.text, re.MULTILINE) for operand in operands)
    declared = {name for lines in headers for line in lines for name in re.findall(QUOTED, line)}
    return declared | {f'"{name.strip(chr(34))}"' for name in NAMES if name in formulas}


def _refusals_at_sight(question: Question) -> set[str]:
    if not (system := _system(question)):
        return set()
    may_lack_start = question.command == "empty" or IGNORE in question.readings
    lacks_start = system.states > 0 and not system.initial and not may_lack_start
    names = (_names(question.right) - {f'"{question.hidden}"'}) | _names(question.assumptions)
    lacks_name = any(_freeing(name) not in question.readings for name in names - _names(question.left))
    has_several = len(question.right) > 1 and any(operand.kind == FORMULA for operand in question.right)
    is_open = has_several and question.command != "disjoint" and "--union" not in question.readings
    return {*[LACKING_NAME] * lacks_name, *[SEVERAL_PROPERTIES] * is_open, *[DEAD_END] * lacks_start}


def _verdict(question: Question) -> str:
    """By the languages as they are. It is empty if that is beyond Spot."""
    holds = question.holds()
    if not holds or not question.assumptions or question.command == "empty":
        return {True: HOLDS, False: REFUTED, None: ""}[holds]
    left = question.left or (question.all_words(),)
    is_none_left, was_none = (Question("empty", left, assumed).holds() for assumed in (question.assumptions, ()))
    return "" if None in (is_none_left, was_none) else NO_WORD_LEFT if is_none_left and not was_none else HOLDS


def _stuttered(question: Question) -> Question:
    """A run that stops goes on in a state for its last letter, over the names of all operands."""
    system = question.left[0].automaton
    assert system is not None
    others = sorted(_names([*question.right, *question.assumptions]) - {*system.propositions})
    names = (*system.propositions, *others)
    letters = range(2 ** len(names))

    def reads(edge: Edge, letter: int) -> bool:
        return formula.holds(formula.parse(edge.label), letter)

    def last_step(source: int, letter: int) -> Edge:
        label = "&".join(f"{'' if letter >> bit & 1 else '!'}{bit}" for bit in range(len(names))) or "t"
        return Edge(source, label, system.states + letter, 0)

    going_on = {edge.source for edge in system.edges if any(reads(edge, letter) for letter in letters)}
    stopping = [edge for edge in system.edges if edge.target not in going_on]
    added = [last_step(edge.source, letter) for edge in stopping for letter in letters if reads(edge, letter)]
    added += (last_step(system.states + letter, letter) for letter in letters)
    # A run that stops at once has no last letter, and may repeat any.
    added += (last_step(state, letter) for state in {*system.initial} - going_on for letter in letters)
    edges = (*(edge for edge in system.edges if edge.target in going_on), *added)
    whole = replace(system, states=system.states + len(letters), edges=edges, propositions=names)
    return question.with_operand(0, plain(whole))
