"""The families of the suite `tiny`, at its sizes and at twice those, each also with one thing changed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from random import Random

from harness import sampling
from harness.bench import frontier, inclusion, report
from harness.bench.inclusion import Result
from harness.bench.pairs import OPEN, Pair
from harness.bench.report import BASELINE, INCL, Results, score
from harness.bench.setup import Setup, grouped
from harness.bench.tiny_families import FAMILIES, Variant, variants
from harness.incl import INCLUDED
from harness.model import Automaton
from harness.table import print_table, print_targets

MOST_SECONDS = 0.2
SAMPLED_WORDS = 300


def write(directory: Path, families: Sequence[str], seed: int) -> Iterator[Pair]:
    """The files stay, so that a slow pair can be looked into."""
    for name in families:
        family, sizes = FAMILIES[name]
        for size in sorted({*sizes, *(2 * size for size in sizes)}):
            for variant in variants(Random(f"{seed} {name} {size}"), family, size):
                yield _write(directory / f"{name}-{size}-{variant.name}", name, variant)


def _write(directory: Path, family: str, variant: Variant) -> Pair:
    directory.mkdir(parents=True, exist_ok=True)
    a, union = directory / "A.hoa", [directory / f"B{index:02}.hoa" for index in range(len(variant.automata) - 1)]
    for file, automaton in zip([a, *union], variant.automata, strict=True):
        file.write_text(automaton.hoa)
    return Pair(family, a, tuple(union), variant.verdict)


def measure(setup: Setup, pair: Pair) -> Result:
    """Spot decides few of these, so an inclusion that the construction does not vouch for is tested with words."""
    result = inclusion.measure(setup, pair, live_peer=False)
    if pair.verdict != OPEN or result.outcome != INCLUDED or result.fault:
        return result
    a, *union = (Automaton.read(file.read_text()) for file in pair.files)
    if word := sampling.counterexample(Random(0), a, union, SAMPLED_WORDS):
        return replace(result, seconds=math.inf, fault=f"a sampled word is a counterexample: {word}")
    return replace(result, confirmation=f"none of {SAMPLED_WORDS} sampled words refutes it")


def print_report(results: Results) -> None:
    tools = {"incl": INCL} | ({"baseline": BASELINE} if results[0].baseline_outcome else {})
    print_table(
        f"Solved / total seconds at {results[0].timeout:g} s a pair, and what vouches for the answers",
        ["family", "pairs", *tools, "wrong", f"within {MOST_SECONDS} s", "a lasso", "the construction", "samples only"],
        [
            [
                family,
                len(part),
                *(score(part, tool) for tool in tools.values()),
                sum(bool(result.fault) for result in part),
                sum(result.seconds <= MOST_SECONDS for result in part),
                sum(result.solved and result.outcome != INCLUDED for result in part),
                sum(result.solved and result.expected == INCLUDED for result in part),
                sum(bool(result.confirmation) for result in part),
            ]
            for family, part in {**grouped(results, attrgetter("suite")), "all": list(results)}.items()
        ],
    )
    report.print_stages(results)
    print_targets([*report.soundness_targets(results), frontier.each_within("all pairs", results, MOST_SECONDS)])
    slowest = sorted(results, key=INCL, reverse=True)
    print_table(
        f"The pairs over {MOST_SECONDS} s, or else the ten slowest",
        ["pair", "outcome", "seconds", "stage"],
        [
            (result.pair, result.outcome, report.time(result.seconds), result.decided_by)
            for result in [result for result in slowest if result.seconds > MOST_SECONDS] or slowest[:10]
        ],
    )
    report.print_faults(results)
