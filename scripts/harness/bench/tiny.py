"""The families of the suite `tiny`, at its sizes and at twice those, each also with one thing changed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from random import Random

from harness import process, sampling
from harness.bench import inclusion, report
from harness.bench.inclusion import Result
from harness.bench.pairs import OPEN, Pair
from harness.bench.report import INCL, Results, score
from harness.bench.setup import Setup
from harness.bench.tiny_families import FAMILIES, Variant, variants
from harness.incl import INCLUDED
from harness.model import Automaton
from harness.process import Limits
from harness.table import print_table

QUICK_SECONDS = 0.2
SAMPLED_WORDS = 300
SAMPLING_LIMITS = Limits(20)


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
    word = process.call(lambda: str(sampling.counterexample(Random(0), a, union, SAMPLED_WORDS) or ""), SAMPLING_LIMITS)
    if word is None:
        return replace(result, confirmation="unconfirmed: sampling reached its limit")
    if word:
        return replace(result, seconds=math.inf, fault=f"a sampled word is a counterexample: {word}")
    return replace(result, confirmation=f"none of {SAMPLED_WORDS} sampled words refutes it")


def print_report(results: Results) -> None:
    print_table(
        f"Pairs decided / total seconds, at {results[0].timeout:g} s a pair",
        ["Family", "Pairs", "`incl`", f"Within {QUICK_SECONDS} s"],
        [
            [family, len(part), score(part, INCL), sum(result.seconds <= QUICK_SECONDS for result in part)]
            for family, part in report.by_suite(results).items()
        ],
    )
    report.print_details(results)
