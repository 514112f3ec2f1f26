"""Sizes and times of complements, beside Spot's: Table 1 of Havlena et al. (TACAS 2023)."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from pathlib import Path
from statistics import geometric_mean, mean, median

from harness import process
from harness.bench import pairs, weak_sccs
from harness.bench.setup import Setup, grouped, with_progress
from harness.incl import ERROR, UNKNOWN, limit_reached
from harness.paths import autfilt, corpus_part
from harness.table import print_table, print_targets, seconds

DEFAULT = "default"
SPOT = "spot"
SOLVED = "solved"
VARIANTS = {
    DEFAULT: [],
    "synchronous": ["--strategy", "synchronous"],
    "shared-breakpoint": ["--strategy", "synchronous", "--shared-breakpoint"],
    "round-robin": ["--strategy", "round-robin"],
    "postponed": ["--strategy", "postponed"],
}
TOOLS = (*VARIANTS, SPOT)
FAMILIES = ("random", "pecan", "ltl", "termination", "s1s", "ldba")
TRANSLATORS = "translators"
MORE_FAMILIES = (TRANSLATORS, *weak_sccs.FAMILIES)
# What twice the SCCs may cost: a polynomial of degree four.
MOST_GROWTH = 16


@dataclass(frozen=True)
class Result:
    """One row of the raw results. A failure has the time limit as its seconds."""

    family: str
    file: str
    tool: str
    outcome: str
    states: int
    seconds: float
    peak_bytes: int
    error: str
    output_bytes: int = 0


# The results of `incl` and of Spot for one input.
Duel = tuple[Result, Result]


def select(corpus: Path, generated: Path, families: Sequence[str], every: int) -> list[Path]:
    """Each file lies in a directory that is named after its family."""

    def files(family: str) -> list[Path]:
        if family in weak_sccs.FAMILIES:
            return weak_sccs.write(generated, family)
        if family == TRANSLATORS:
            return sorted({b for pair in pairs.select(corpus, [TRANSLATORS]) for b in pair.union})[::every]
        return sorted((corpus_part(corpus, "complement") / family).iterdir())[::every]

    return [file for family in families for file in files(family)]


def measure(setup: Setup, files: Sequence[Path], tools: Sequence[str]) -> Iterator[Result]:
    for file in with_progress(files):
        file.read_bytes()  # No tool should be the one that waits for the disk.
        for tool in tools:
            yield _measure(setup, file, tool)


def _measure(setup: Setup, file: Path, tool: str) -> Result:
    if tool == SPOT:
        run = setup.fastest(lambda: process.run([autfilt(), "--complement", "--small", "--low", file], setup.limits))
    else:
        run = setup.fastest(lambda: setup.incl.run("complement", [*VARIANTS[tool], file], setup.limits))
    states = re.search(r"^States: (\d+)", run.stdout, re.MULTILINE)
    if run.status == 0 and states and run.stdout.rstrip().endswith("--END--"):
        measured = int(states[1]), run.seconds, run.peak_bytes
        return Result(file.parent.name, file.name, tool, SOLVED, *measured, "", len(run.stdout))
    outcome = limit_reached(run) or (UNKNOWN if run.status == 3 else ERROR)
    return Result(file.parent.name, file.name, tool, outcome, 0, setup.limits.seconds, run.peak_bytes, run.describe())


def print_report(results: Sequence[Result]) -> bool:
    """Returns whether `incl` ran without an error."""
    tools = grouped(results, attrgetter("tool"))
    print_table(
        "Complements; states and mean time are over the solved inputs",
        ["tool", "inputs", "solved", "mean states", "median states", "mean s", "median s", "total s"],
        [_tool_row(tool, part) for tool, part in tools.items()],
    )
    if DEFAULT in tools and SPOT in tools:
        # An interrupted run may lack the last result of one tool.
        _print_comparison(list(zip(tools[DEFAULT], tools[SPOT], strict=False)))
    _print_growth([result for result in results if result.family in weak_sccs.FAMILIES])
    errors = [(r.tool, r.family, r.file, r.error) for r in results if r.outcome == ERROR and r.tool != SPOT]
    print_table("ERRORS", ["tool", "family", "input", "error"], errors)
    return not errors


def _print_growth(results: Sequence[Result]) -> None:
    """The bytes show a complement that has few states, but an edge for each of exponentially many letters."""

    def cell(result: Result) -> str:
        if result.outcome != SOLVED:
            return result.outcome
        return f"{result.states} / {result.output_bytes} / {seconds(result.seconds)}"

    rows, targets = [], []
    for name, part in grouped(results, lambda result: f"{result.family}, {result.tool}").items():
        # An interrupted run may lack the larger sizes.
        rows.append([name, *map(cell, part), *[""] * (len(weak_sccs.SIZES) - len(part))])
        if part[0].tool == DEFAULT:
            solved = [result.output_bytes for result in part if result.outcome == SOLVED]
            growth = max((larger / smaller for smaller, larger in pairwise(solved)), default=1)
            met = len(solved) == len(weak_sccs.SIZES) and growth <= MOST_GROWTH
            target = f"{part[0].family}: all solved, in at most {MOST_GROWTH}× the bytes for twice the SCCs"
            targets.append((target, f"{len(solved)} of {len(weak_sccs.SIZES)}, {growth:.1f}×", met))
    print_table("States / bytes / seconds, by the number of weak SCCs", ["", *map(str, weak_sccs.SIZES)], rows)
    print_targets(targets)


def _tool_row(tool: str, results: Sequence[Result]) -> list[object]:
    solved = [result for result in results if result.outcome == SOLVED]
    sizes, times = [result.states for result in solved], [result.seconds for result in solved]
    middles = (
        [f"{mean(sizes):.1f}", f"{median(sizes):g}", seconds(mean(times)), seconds(median(times))] if solved else []
    )
    return [tool, len(results), len(solved), *(middles or [""] * 4), seconds(sum(r.seconds for r in results))]


@dataclass(frozen=True)
class Summary:
    """Of one tool, on inputs that both solve."""

    geometric_mean: float
    mean: float
    seconds: float

    @staticmethod
    def of(results: Sequence[Result]) -> "Summary":
        # One tool writes the empty language with no state, another with one.
        sizes = [max(1, result.states) for result in results]
        return Summary(geometric_mean(sizes), mean(sizes), sum(result.seconds for result in results))


def _print_comparison(duels: Sequence[Duel]) -> None:
    lost = [ours for ours, theirs in duels if ours.outcome != SOLVED and theirs.outcome == SOLVED]
    both = [(ours, theirs) for ours, theirs in duels if ours.outcome == theirs.outcome == SOLVED]
    targets = [("solves all that Spot solves", f"{len(lost)} lost", not lost)]
    rows = []
    for family, part in (grouped(both, lambda duel: duel[0].family) | ({"all": both} if both else {})).items():
        ours, theirs = (Summary.of(side) for side in zip(*part, strict=True))
        geometric = f"{ours.geometric_mean:.2f} / {theirs.geometric_mean:.2f}"
        means, times = f"{ours.mean:.1f} / {theirs.mean:.1f}", f"{seconds(ours.seconds)} / {seconds(theirs.seconds)}"
        rows.append([family, len(part), geometric, means, times])
        if family == "all":
            targets.append(("mean size below Spot's", means, ours.mean < theirs.mean))
            targets.append(("total time at most half of Spot's", times, 2 * ours.seconds <= theirs.seconds))
        else:
            met = round(ours.geometric_mean, 9) <= round(theirs.geometric_mean, 9)
            targets.append((f"{family}: geometric mean no larger than Spot's", geometric, met))
    header = ["family", "inputs", "geometric mean states", "mean states", "total s"]
    print_table("The default / Spot, on the inputs that both solve", header, rows)
    print_targets(targets)
    print_table("Solved by Spot alone", ["family", "input", "outcome"], [(r.family, r.file, r.outcome) for r in lost])
    larger = sorted((d for d in both if d[0].states > d[1].states), key=lambda d: d[1].states - d[0].states)
    excess = [(ours.family, ours.file, ours.states, theirs.states) for ours, theirs in larger[:10]]
    print_table("Largest excess over Spot", ["family", "input", "states", "Spot's states"], excess)
