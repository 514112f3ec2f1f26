"""The ways to ask `incl` for a check, and the judgement of its answers."""

import json
from collections.abc import Sequence
from random import Random
from typing import Any

from harness import membership, oracle, process, sampling
from harness.fuzz.case import ORDINARY, PLANTED_INCLUSION, Case, Outcome, Workspace
from harness.incl import ERROR, INCLUDED, NOT_INCLUDED, UNKNOWN, Answer, json_lines
from harness.model import SYMBOLS, Automaton
from harness.process import Limits

UNCONFIRMED = "included, beyond Spot"
# No fault of `incl`, whose lasso holds, but of this harness or of one of Spot's forms.
MISPLANTED = "not included, against the construction"
WIDE_SPOT_LIMITS = Limits(0.1)
SAMPLED_WORDS = 30


def single(workspace: Workspace, cases: Sequence[Case]) -> list[Outcome]:
    """A process for each case."""
    runs = (workspace.run("check", ["--json", *case.flags, *map(workspace.file, case.automata)]) for case in cases)
    return [judge_case(case, Answer.from_run(run)) for case, run in zip(cases, runs, strict=True)]


def batch(workspace: Workspace, cases: Sequence[Case]) -> list[Outcome]:
    """One process for all cases, which are pairs and have the same flags."""
    pairs = "".join("\t".join(map(workspace.file, case.automata)) + "\n" for case in cases)
    run = workspace.run("batch", [*cases[0].flags, "-"], pairs)
    answers = {reply["line"]: Answer.from_json(reply) for reply in json_lines(run)}
    missing = Answer(ERROR, error=f"no reply; {run.describe()}")
    return [judge_case(case, answers.get(line, missing)) for line, case in enumerate(cases, start=1)]


def serve(workspace: Workspace, cases: Sequence[Case]) -> list[Outcome]:
    """A session for each case, which subtracts the automata one by one and checks in between."""
    return [_session(workspace, case) for case in cases]


def _session(workspace: Workspace, case: Case) -> Outcome:
    rng = Random(case.seed)
    requests: list[dict[str, Any]] = []
    for count, automaton in enumerate(case.automata, start=1):
        source = {"path": workspace.file(automaton)} if rng.random() < 0.5 else {"text": automaton.text}
        requests.append({"op": "load" if count == 1 else "subtract", **source})
        # A check that is cut short must leave nothing behind that misleads a later one.
        if rng.random() < 0.3:
            requests.append({"op": "check", "id": count, "timeout": rng.choice([2e-5, 1e-4, 5e-4])})
        if rng.random() < 0.7 or count == len(case.automata):
            requests.append({"op": "check", "id": count, "timeout": workspace.timeout})
    run = workspace.run("serve", case.flags, "".join(json.dumps(request) + "\n" for request in requests))
    replies = json_lines(run)
    if run.status != 0 or [reply.get("id") for reply in replies] != [request.get("id") for request in requests]:
        return Outcome(ERROR, fault=f"{len(replies)} replies to {len(requests)} requests; {run.describe()}")
    outcomes = [
        judge_case(case, Answer.from_json(reply), reply.get("id"))
        for reply in replies
        if "id" in reply or "error" in reply
    ]
    return next((outcome for outcome in outcomes if outcome.fault), outcomes[-1])


def judge_case(case: Case, answer: Answer, count: int | None = None) -> Outcome:
    """The answer is about the first `count` automata, or else about all."""
    a, *union = automata = case.automata[:count]
    if case.group == ORDINARY:
        return judge(automata, answer)
    is_vouched_for = case.group == PLANTED_INCLUSION and automata == case.automata
    if answer.outcome == NOT_INCLUDED:
        if fault := membership.lasso_fault(answer.word, a, union):
            return Outcome(NOT_INCLUDED, answer.decided_by, f"{fault}: {answer.word}")
        return Outcome(MISPLANTED if is_vouched_for else NOT_INCLUDED, answer.decided_by)
    if answer.outcome != INCLUDED:
        return _without_verdict(answer)
    if is_vouched_for:
        return Outcome(INCLUDED, answer.decided_by)
    if case.counterexample and membership.refutes(case.counterexample, a, union):
        return Outcome(INCLUDED, answer.decided_by, f"the planted word is a counterexample: {case.counterexample}")
    by_spot = process.call(lambda: judge(automata, answer), WIDE_SPOT_LIMITS)
    if by_spot and by_spot.kind != UNCONFIRMED:
        return by_spot
    if word := sampling.counterexample(Random(case.seed), a, union, SAMPLED_WORDS):
        return Outcome(INCLUDED, answer.decided_by, f"a sampled word is a counterexample: {word}")
    return Outcome(UNCONFIRMED, answer.decided_by)


def judge(automata: Sequence[Automaton], answer: Answer) -> Outcome:
    """By Spot."""
    a, *union = (automaton.language for automaton in automata)
    if answer.outcome == NOT_INCLUDED:
        word = oracle.twin_word(answer.word, list(SYMBOLS)) if automata[0].symbolic else answer.word
        fault = oracle.lasso_fault(word, a, union)
        return Outcome(NOT_INCLUDED, answer.decided_by, fault and f"{fault}: {answer.word}")
    if answer.outcome == INCLUDED:
        included = oracle.included(a, union)
        fault = "Spot finds a counterexample" if included is False else ""
        return Outcome(UNCONFIRMED if included is None else INCLUDED, answer.decided_by, fault)
    return _without_verdict(answer)


def _without_verdict(answer: Answer) -> Outcome:
    return Outcome(answer.outcome, fault="" if answer.outcome == UNKNOWN else answer.error or answer.outcome)
