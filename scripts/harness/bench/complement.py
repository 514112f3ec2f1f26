"""Sizes and times of complements, beside Spot's: Table 1 of Havlena et al. (TACAS 2023)."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from statistics import geometric_mean, mean, median

from harness import process
from harness.bench.setup import Setup, grouped, with_progress
from harness.incl import ERROR, UNKNOWN, limit_reached
from harness.paths import autfilt, corpus_part
from harness.table import print_detail, print_table, seconds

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


@dataclass(frozen=True)
class Result:
    """One row of the raw results. A failure has the time limit as its seconds."""

    family: str
    file: str
    tool: str
    outcome: str
    states: int
    seconds: float
    error: str


# The results of `incl` and of Spot for one input.
Duel = tuple[Result, Result]


def select(corpus: Path, families: Sequence[str], every: int) -> list[Path]:
    """Each file lies in a directory that is named after its family."""
    directory = corpus_part(corpus, "complement")
    return [file for family in families for file in sorted((directory / family).iterdir())[::every]]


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
        return Result(file.parent.name, file.name, tool, SOLVED, int(states[1]), run.seconds, "")
    outcome = limit_reached(run) or (UNKNOWN if run.status == 3 else ERROR)
    return Result(file.parent.name, file.name, tool, outcome, 0, setup.limits.seconds, run.describe())


def print_report(results: Sequence[Result]) -> bool:
    """Returns whether `incl` ran without an error."""
    tools = grouped(results, attrgetter("tool"))
    print_table(
        "States and times are over the inputs that each solves",
        ["Tool or strategy", "Solved", "Mean states", "Median states", "Mean seconds"],
        [_tool_row(tool, part) for tool, part in tools.items()],
    )
    if DEFAULT in tools and SPOT in tools:
        # An interrupted run may lack the last result of one tool.
        _print_comparison(list(zip(tools[DEFAULT], tools[SPOT], strict=False)))
    errors = [(r.tool, r.family, r.file, r.error) for r in results if r.outcome == ERROR and r.tool != SPOT]
    print_detail("ERRORS", ["Tool", "Family", "Input", "Error"], errors)
    return not errors


def _tool_row(tool: str, results: Sequence[Result]) -> list[object]:
    solved = [result for result in results if result.outcome == SOLVED]
    sizes, times = [result.states for result in solved], [result.seconds for result in solved]
    middles = [f"{mean(sizes):.1f}", f"{median(sizes):g}", seconds(mean(times))] if solved else [""] * 3
    return [tool, f"{len(solved)} of {len(results)}", *middles]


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
    both = [(ours, theirs) for ours, theirs in duels if ours.outcome == theirs.outcome == SOLVED]
    rows = []
    for family, part in (grouped(both, lambda duel: f"`{duel[0].family}`") | ({"all": both} if both else {})).items():
        ours, theirs = (Summary.of(side) for side in zip(*part, strict=True))
        geometric = f"{ours.geometric_mean:.2f} / {theirs.geometric_mean:.2f}"
        means, times = f"{ours.mean:.1f} / {theirs.mean:.1f}", f"{seconds(ours.seconds)} / {seconds(theirs.seconds)}"
        rows.append([family, len(part), geometric, means, times])
    header = ["Family", "Inputs", "Geometric mean of states", "Mean states", "Total seconds"]
    print_table("The default / Spot, on the inputs that both solve", header, rows)
    lost = [ours for ours, theirs in duels if ours.outcome != SOLVED and theirs.outcome == SOLVED]
    print_detail("Solved by Spot alone", ["Family", "Input", "Outcome"], [(r.family, r.file, r.outcome) for r in lost])
    larger = sorted((d for d in both if d[0].states > d[1].states), key=lambda d: d[1].states - d[0].states)
    excess = [(ours.family, ours.file, ours.states, theirs.states) for ours, theirs in larger[:10]]
    print_detail("Largest excess over Spot", ["Family", "Input", "States", "Spot's states"], excess)
