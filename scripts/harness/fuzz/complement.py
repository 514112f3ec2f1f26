"""Compares `incl complement` with Spot, under every combination of its options."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from random import Random

import spot

from harness import oracle
from harness.fuzz import generate
from harness.fuzz.case import RANKS, Case, Job, Outcome, Workspace
from harness.incl import ERROR, UNKNOWN
from harness.model import Automaton
from harness.oracle import Language

SWITCHES = ("--shared-breakpoint", "--no-simulation", "--no-merge", "--no-reduce", "--local-letters")
COMBINATIONS = [
    tuple(flag for flag in flags if flag)
    for flags in product(
        ["", "--strategy=synchronous", "--strategy=round-robin", "--strategy=postponed"],
        ["", "--nac=det", RANKS, "--nac=tuple"],
        ["--acceptance=generic", "--acceptance=generalized-buchi", "--acceptance=buchi"],
        *(["", flag] for flag in SWITCHES),
    )
]
CASES_PER_ROUND = 48
# Showing that no word is missing means complementing the result, which Spot can do only for a small one.
MOST_STATES_TO_COMPLEMENT = 40
SAMPLED_WORDS = 60


def jobs(seed: int, corpus: Sequence[Path]) -> Iterator[Job]:
    """Consecutive rounds go through the combinations in turn."""
    rng = Random(seed)
    cases = []
    for number in range(seed * CASES_PER_ROUND, (seed + 1) * CASES_PER_ROUND):
        flags = COMBINATIONS[number % len(COMBINATIONS)]
        if corpus and RANKS not in flags and rng.random() < 0.05:
            automaton = Automaton.from_spot(Language.read(rng.choice(corpus)).automaton)
        else:
            automaton = generate.automaton(
                rng, replace(generate.vocabulary(rng), symbolic=False), 4 if RANKS in flags else 6
            )
        cases.append(Case((automaton,), flags, rng.getrandbits(32)))
    yield complement, cases


def complement(workspace: Workspace, cases: Sequence[Case]) -> list[Outcome]:
    return [_complement(workspace, case) for case in cases]


def _complement(workspace: Workspace, case: Case) -> Outcome:
    run = workspace.run("complement", [*case.flags, workspace.file(case.automata[0])])
    if run.status == 3:
        return Outcome(UNKNOWN)
    if run.status != 0 or run.stderr:
        return Outcome(ERROR, fault=run.describe())
    try:
        return judge(case, run.stdout)
    except (SyntaxError, RuntimeError) as error:
        if "too many acceptance sets" in str(error).lower() or "cannot support such a large number" in str(error):
            return Outcome("more colours than Spot has")
        return Outcome(ERROR, fault=f"Spot refuses the result: {error}")


def judge(case: Case, hoa: str) -> Outcome:
    given, result = case.automata[0].language, Language.read(hoa)
    condition = result.automaton.acc()
    wanted = {"buchi": condition.is_buchi(), "generalized-buchi": condition.is_generalized_buchi()}
    if missed := [kind for kind, met in wanted.items() if f"--acceptance={kind}" in case.flags and not met]:
        return Outcome(ERROR, fault=f"the result is not {missed[0]}")
    if untrue := _untrue_header(hoa, result):
        return Outcome(ERROR, fault=f"the result is not what it says: {untrue}")
    if given.automaton.intersects(result.automaton):
        return Outcome("gains a word", fault=f"both accept {given.automaton.intersecting_word(result.automaton)}")

    expected = given.complement()
    if expected is not None and result.automaton.num_states() <= MOST_STATES_TO_COMPLEMENT:
        covered = oracle.included(Language(expected), [result])
        if covered is not None:
            return Outcome("exact") if covered else Outcome("loses a word", fault="Spot's complement accepts more")
    for word in _words(Random(case.seed), case.automata[0].propositions):
        lasso = oracle.read_word(word)
        if not given.accepts(lasso) and not result.accepts(lasso):
            return Outcome("loses a word", fault=f"both reject {word}")
    return Outcome("gains no word, and loses none of a sample")


def _untrue_header(hoa: str, result: Language) -> str | None:
    name = re.search(r"^acc-name: (.*)$", hoa, re.MULTILINE)
    if name and spot.acc_cond(name[1]) != result.automaton.acc():
        return name[0]
    body = hoa.partition("--BODY--")[2]
    absent = r"^\[.*\}$" if re.search(r"^properties:.* state-acc", hoa, re.MULTILINE) else r"^State: .*\}$"
    return "marks on states or edges" if re.search(absent, body, re.MULTILINE) else None


def _words(rng: Random, propositions: Sequence[str]) -> Iterator[str]:
    def letters(least: int) -> list[str]:
        count = rng.randint(least, 4)
        return [" & ".join(rng.choice(["!", ""]) + name for name in propositions) or "1" for _ in range(count)]

    for _ in range(SAMPLED_WORDS):
        yield "; ".join([*letters(0), f"cycle{{{'; '.join(letters(1))}}}"])
