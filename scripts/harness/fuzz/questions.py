"""Draws questions of each kind about formulas, alternating and plain automata, asks them, and judges the answers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from random import Random
from typing import Any

import spot

from harness.fuzz import generate, inclusion, operands, readings, rewrite
from harness.fuzz.case import RANKS, Case, Job, Outcome, Workspace
from harness.fuzz.operands import FORMULA, PLAIN, Branching, Operand, dualized, formula, plain
from harness.fuzz.question import REDUCE, YES, Question
from harness.fuzz.readings import HOLDS, REFUTED
from harness.incl import ERROR, UNKNOWN, json_lines
from harness.model import Automaton

UNCONFIRMED, REFUSED = "yes, beyond Spot", "refused"
STATUS = {HOLDS: 0, UNCONFIRMED: 0, REFUTED: 1, REFUSED: 2, UNKNOWN: 3}
OVER_P_AND_Q = Automaton(0, (), (), ('"p"', '"q"'))
DUALIZABLE = ("Inf(0)", "Fin(0)", "Inf(0)&Inf(1)", "Fin(0)|Fin(1)")
SINGLES_PER_FAMILY = 4
ABOUT_SYSTEMS = 30
AS_LANGUAGES = tuple(readings.as_languages(generate.PROPOSITIONS))


def jobs(seed: int, shortcuts: Sequence[str]) -> Iterator[Job]:
    rng = Random(seed)

    def flags(threads: int) -> tuple[str, ...]:
        drawn = inclusion.random_flags(rng, shortcuts, shares_off=(0, 0.2, 0.5, 1))
        return (*(flag for flag in drawn if flag != RANKS), f"--threads={threads}")

    families = [draw(rng) for draw in (_of_formula, _of_formula, _of_automaton, _of_alternating) for _ in range(3)]
    for command in ("check", "equiv", "disjoint"):
        shared, pairs = flags(1), [pair for family in families for pair in permutations(family, 2)]
        yield batch, [_case(Question(command, pair, readings=AS_LANGUAGES), shared) for pair in pairs]
    families += [_of_plain(rng) for _ in range(3)]
    questions = [_question(rng, family) for family in families for _ in range(SINGLES_PER_FAMILY)]
    questions += [_about_system(rng) for _ in range(ABOUT_SYSTEMS)]
    questions = [replace(question, readings=readings.draw(rng, question)) for question in questions]
    yield single, [_case(question, flags(rng.choice(inclusion.THREADS))) for question in questions]


def _case(question: Question, flags: tuple[str, ...]) -> Case:
    is_plain = (
        all(operand.kind == PLAIN for operand in question.operands) and not question.assumptions and not question.hidden
    )
    group = question.command + " --assume" * bool(question.assumptions) + " --hide" * bool(question.hidden)
    group += " --dead-ends stutter" * (readings.STUTTER in question.readings)
    certifies = is_plain and "--threads=1" not in flags
    return Case((), (*flags, *["--certify"] * certifies), group=group, question=question)


def _of_formula(rng: Random) -> list[Operand]:
    """A formula, near misses, its negation, and automata of each kind for it."""
    text = operands.formula_text(rng, rng.choice([3, 3, 4]))
    parsed = spot.formula(text)
    near = [*operands.smaller_formulas(text)] or [operands.formula_text(rng, 2)]
    negation = spot.formula.Not(spot.formula(rng.choice([text, rng.choice(near)])))
    restated = spot.simplify(parsed).to_str(rng.choice(["spot", "utf8"]))
    return [
        *map(formula, [text, restated, rng.choice(near), str(negation)]),
        plain(Automaton.from_spot(operands.translated(parsed))),
        dualized(Automaton.from_spot(spot.translate(negation, "low", rng.choice(["Buchi", "GeneralizedBuchi"])))),
    ]


def _of_automaton(rng: Random) -> list[Operand]:
    """The duals of two automata that differ little, beside one of them and a formula."""
    drawn = iter(lambda: generate.automaton(rng, OVER_P_AND_Q, 4), None)
    original = next(automaton for automaton in drawn if automaton.acceptance in DUALIZABLE)
    near = replace(rewrite.mutate(rng, original), acceptance=original.acceptance, colours=original.colours)
    near = replace(near, edges=tuple(edge._replace(marks=edge.marks % 2**near.colours) for edge in near.edges))
    return [dualized(original), dualized(near), plain(near), formula(operands.formula_text(rng, 2))]


def _of_alternating(rng: Random) -> list[Operand]:
    """Mostly not weak, and so beyond Spot alone."""
    original = Branching.draw(rng)
    near = replace(original, accepting=original.accepting ^ {rng.randrange(len(original.edges))})
    first = original.operand()
    same = plain(Automaton.from_spot(first.accepted))
    return [first, near.operand(), same, formula(operands.formula_text(rng, 2))]


def _of_plain(rng: Random) -> list[Operand]:
    """Under any condition, or over symbols."""
    original = generate.automaton(rng, generate.vocabulary(rng), 5)
    others = [generate.automaton(rng, original, 4) for _ in range(2)]
    return [*map(plain, [original, rewrite.mutate(rng, rewrite.equivalent(rng, original)), *others])]


def _question(rng: Random, family: Sequence[Operand]) -> Question:
    command = rng.choice([*YES, "universal", "empty", REDUCE])
    count = {"empty": 1, REDUCE: 1, "equiv": 2, "universal": rng.randint(1, 3)}.get(command, rng.randint(2, 3))
    chosen = tuple(rng.choices(family, k=count))
    if command == REDUCE:
        return Question(command, chosen if not chosen[0].symbolic else (formula(operands.formula_text(rng, 4)),))
    right = chosen[command != "universal" :]
    can_hide = all(operand.kind in (FORMULA, PLAIN) for operand in right) and any(map(_mentions_p, right))
    hidden = "p" if can_hide and rng.random() < 0.5 else ""
    return Question(command, chosen, tuple(rng.choices(family, k=rng.choice([0, 0, 1, 1, 2]))), hidden)


def _about_system(rng: Random) -> Question:
    """Many of these systems can stop, and they lack a name that some formulas have."""
    blank = replace(OVER_P_AND_Q, states=rng.randint(1, 4), colours=0, acceptance="t")
    system = generate.with_edges(rng, blank, deterministic=rng.random() < 0.5)
    stops = rng.choice([None, *range(system.states)])
    system = replace(system, edges=tuple(edge for edge in system.edges if edge.source != stops))
    command = rng.choice(["check", "check", "check", "disjoint", "equiv", "empty"])
    count = {"empty": 0, "equiv": 1}.get(command, rng.choice([1, 1, 2]))
    formulas = [formula(operands.formula_text(rng, 2)) for _ in range(count + (not count or rng.random() < 0.3))]
    return Question(command, (plain(system), *formulas[:count]), tuple(formulas[count:]))


def _mentions_p(operand: Operand) -> bool:
    if operand.automaton:
        return '"p"' in operand.automaton.propositions
    return spot.formula("p") in spot.atomic_prop_collect(spot.formula(operand.text))


def single(workspace: Workspace, cases: Sequence[Case]) -> list[Outcome]:
    """A process for each case."""
    return [_alone(workspace, case.question, case.flags) for case in cases if case.question]


def _alone(workspace: Workspace, question: Question, flags: Sequence[str]) -> Outcome:
    arguments = [*map(workspace.operand, question.operands)]
    if question.command == REDUCE:
        run = workspace.run(REDUCE, arguments)
        if run.status != 0:
            return Outcome(UNKNOWN) if run.status == STATUS[UNKNOWN] else Outcome(ERROR, fault=run.describe())
        same = Question("equiv", (plain(Automaton.read(run.stdout)), *question.operands), readings=AS_LANGUAGES)
        return _judge(same, {"verdict": YES["equiv"]})
    arguments += [f"--assume={workspace.operand(assumption)}" for assumption in question.assumptions]
    arguments += [f"--hide={question.hidden}"] * bool(question.hidden)
    run = workspace.run(question.command, ["--json", *flags, *question.readings, *arguments])
    outcome = _judge(question, next(iter(json_lines(run)), {"error": run.stderr}))
    return outcome if STATUS.get(outcome.kind) == run.status else Outcome(ERROR, fault=run.describe())


def batch(workspace: Workspace, cases: Sequence[Case]) -> list[Outcome]:
    """One process for all cases, which have the same command and flags."""
    questions = [case.question for case in cases if case.question]
    lines = "".join("\t".join(map(workspace.operand, question.operands)) + "\n" for question in questions)
    run = workspace.run(
        "batch", [f"--question={questions[0].command}", *cases[0].flags, *questions[0].readings, "-"], lines
    )
    replies = {reply["line"]: reply for reply in json_lines(run)}
    missing = {"error": f"no reply; {run.describe()}"}
    return [_judge(question, replies.get(line, missing)) for line, question in enumerate(questions, start=1)]


def _judge(question: Question, reply: dict[str, Any]) -> Outcome:
    verdict, stage = reply.get("verdict"), (reply.get("stats") or {}).get("decided_by") or ""
    if verdict == UNKNOWN:
        return Outcome(UNKNOWN)
    if verdict == f"not {YES[question.command]}":
        word = reply["counterexample"]["word"]
        if not readings.as_read(question).is_refuted_by(word):
            return Outcome(REFUTED, stage, f"this is no counterexample: {word}")
        return Outcome(REFUTED, stage, _unmet(readings.refusals_of_no(question)))
    expected = readings.expected(question)
    if verdict == YES[question.command]:
        return Outcome(HOLDS if expected else UNCONFIRMED, stage, _unmet(expected - {HOLDS}))
    error = str(reply.get("error", reply))
    # Where Spot cannot tell, a refusal that depends on verdicts may be right.
    refusals = expected - {HOLDS, REFUTED} if expected else {readings.DEAD_END, readings.NO_WORD_LEFT}
    return Outcome(REFUSED) if any(phrase in error for phrase in refusals) else Outcome(ERROR, fault=error)


def _unmet(expected: set[str]) -> str:
    return f"the reference expects: {', '.join(sorted(expected))}" if expected else ""
