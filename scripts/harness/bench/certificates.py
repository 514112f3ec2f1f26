"""What it costs to write a certificate and to verify it, beside a plain check. Times and limits are processor time."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from pathlib import Path

from harness import process
from harness.bench.pairs import FRONTIER, Pair
from harness.bench.setup import Setup, grouped
from harness.incl import INCLUDED, VERDICTS, limit_reached
from harness.paths import scratch_directory
from harness.process import Run
from harness.table import megabytes, print_detail, print_table, seconds

CERTIFIED = "certified"
BEYOND_A_LIMIT = "beyond a limit"
# The time limits of writing and of verifying, as multiples of that of a plain check.
WRITING_FACTOR = 2
VERIFYING_FACTOR = 5


@dataclass(frozen=True)
class Result:
    """One row of the raw results. Nothing is tried after a stage that did not finish."""

    suite: str
    pair: str
    verdict: str
    plain_seconds: float
    # `CERTIFIED`, or the stage that did not finish, and why.
    ending: str = ""
    fault: str = ""
    decided_by: str = ""
    writing_seconds: float = 0
    verifying_seconds: float = 0
    size: int = 0


Results = Sequence[Result]
PLAIN: Callable[[Result], float] = attrgetter("plain_seconds")
WRITING: Callable[[Result], float] = attrgetter("writing_seconds")
VERIFYING: Callable[[Result], float] = attrgetter("verifying_seconds")


def measure(setup: Setup, checker: Path, pair: Pair) -> Result:
    plain, run = _patient(setup, 1).check(pair.files)
    result = Result(pair.suite, pair.name, plain.outcome, run.processor_seconds, fault=plain.error)
    if plain.outcome not in VERDICTS:
        return result
    with scratch_directory() as scratch:
        file = Path(scratch) / "certificate"
        answer, run = _patient(setup, WRITING_FACTOR).check(pair.files, "--certificate", str(file))
        result = replace(result, writing_seconds=run.processor_seconds, decided_by=answer.decided_by)
        if answer.outcome not in VERDICTS:
            return replace(result, ending=f"writing: {answer.outcome}", fault=answer.error)
        limits = _patient(setup, VERIFYING_FACTOR).limits
        run = setup.fastest(lambda: process.run([checker, file, *pair.files], limits))
        size = file.stat().st_size
    ending, fault = _judge(run, plain.outcome)
    return replace(result, ending=ending, fault=fault, verifying_seconds=run.processor_seconds, size=size)


def _patient(setup: Setup, factor: float) -> Setup:
    return replace(setup, limits=replace(setup.limits, seconds=factor * setup.limits.seconds, of_processor=True))


def _judge(run: Run, verdict: str) -> tuple[str, str]:
    """The ending and the fault of a run of the checker. It must confirm the verdict of the plain check."""
    if run.status == 0:
        is_confirmed = run.stdout == f"verified: {verdict}\n"
        return (CERTIFIED, "") if is_confirmed else ("", f"the plain check says {verdict}, but {run.stdout.strip()}")
    limit = limit_reached(run) or (run.status == 2 and " limit of " in run.stderr and BEYOND_A_LIMIT)
    return (f"verifying: {limit}", "") if limit else ("", f"the checker ends with {run.describe()}")


def print_report(results: Results) -> bool:
    """Whether there was no fault."""
    decided = [result for result in results if result.verdict in VERDICTS]
    corpora = grouped(decided, lambda result: "`frontier`" if result.suite in FRONTIER else "`inclusion`")
    header = ["Certified", "Plain checks", "With a certificate", "Verifying", "Median proof, kB", "Largest, MB"]
    print_table(
        f"Total processor seconds on the {len(decided)} of {len(results)} pairs that a plain check decides",
        ["Corpus", *header],
        [[name, *_row(part)] for name, part in corpora.items()],
    )
    suites = grouped(decided, attrgetter("suite"))
    print_detail("By suite", ["Suite", *header], [[name, *_row(part)] for name, part in suites.items()])
    dearest = sorted(decided, key=lambda result: PLAIN(result) - WRITING(result) - VERIFYING(result))[:10]
    _print_pairs("The pairs where certificates add most", dearest)
    _print_pairs("Not certified", [result for result in decided if result.ending != CERTIFIED])
    faults = [[result.suite, result.pair, result.fault] for result in results if result.fault]
    print_detail("WRONG", ["Suite", "Pair", "Fault"], faults)
    return not faults


def _row(results: Results) -> list[str]:
    sizes = [result.size for result in results if result.verdict == INCLUDED and result.size] or [0]
    return [
        f"{sum(result.ending == CERTIFIED for result in results)} of {len(results)}",
        *(seconds(sum(map(stage, results))) for stage in (PLAIN, WRITING, VERIFYING)),
        f"{statistics.median(sizes) / 1e3:.1f}",
        megabytes(max(sizes)),
    ]


def _print_pairs(title: str, results: Results) -> None:
    rows = [
        [
            result.suite,
            result.pair,
            result.decided_by,
            *(seconds(stage(result)) for stage in (PLAIN, WRITING, VERIFYING)),
            megabytes(result.size),
            result.ending,
        ]
        for result in results
    ]
    print_detail(title, ["Suite", "Pair", "Decided by", "Plain", "Writing", "Verifying", "MB", "Ending"], rows)
