"""What it costs to write a certificate and to verify it, beside a plain check. Times and limits are processor time."""

import statistics
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from pathlib import Path

from harness import process
from harness.bench.pairs import FRONTIER, Pair
from harness.bench.setup import Setup, grouped
from harness.incl import INCLUDED, VERDICTS, limit_reached
from harness.paths import scratch_directory
from harness.process import Run
from harness.table import Target, megabytes, print_table, print_targets, seconds

CERTIFIED = "certified"
BEYOND_A_LIMIT = "beyond a limit"
# The most that writing and verifying may take, in plain checks. Their time limits are raised to match.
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
    gzipped_size: int = 0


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
        text = file.read_bytes()
    ending, fault = _judge(run, plain.outcome)
    result = replace(result, ending=ending, fault=fault, verifying_seconds=run.processor_seconds)
    # Packing those of `frontier` would take longer than all the rest.
    gzipped_size = 0 if pair.suite in FRONTIER else len(zlib.compress(text, wbits=31))
    return replace(result, size=len(text), gzipped_size=gzipped_size)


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
    groups = grouped(decided, attrgetter("suite")) | {"all": decided, "all included": _included(decided)}
    print_table(
        f"The {len(decided)} of {len(results)} pairs that a plain check decides. The sizes are those of inclusions.",
        ["suite", "certified", "plain s", "writing s", "verifying s", "median kB", "most MB", "MB", "gzipped MB"],
        [[name, *_row(part)] for name, part in groups.items() if part],
    )
    print_targets(_targets(decided))
    dearest = sorted(decided, key=lambda result: PLAIN(result) - WRITING(result) - VERIFYING(result))[:10]
    _print_pairs("The pairs where certificates add most", dearest)
    _print_pairs("Not certified", [result for result in decided if result.ending != CERTIFIED])
    faults = [[result.suite, result.pair, result.fault] for result in results if result.fault]
    print_table("Faults", ["suite", "pair", "fault"], faults)
    return not faults


def _included(results: Results) -> Results:
    return [result for result in results if result.verdict == INCLUDED]


def _certified(results: Results) -> int:
    return sum(result.ending == CERTIFIED for result in results)


def _share(results: Results) -> str:
    return f"{_certified(results)} of {len(results)}"


def _row(results: Results) -> list[str]:
    proofs = [result for result in _included(results) if result.size]
    sizes = [result.size for result in proofs] or [0]
    gzipped = sum(result.gzipped_size for result in proofs)
    return [
        _share(results),
        *(seconds(sum(map(stage, results))) for stage in (PLAIN, WRITING, VERIFYING)),
        f"{statistics.median(sizes) / 1e3:.1f}",
        *map(megabytes, (max(sizes), sum(sizes))),
        megabytes(gzipped) if gzipped else "",
    ]


def _targets(decided: Results) -> Iterator[Target]:
    """Leaves out the targets for which no pair was run."""
    if part := [result for result in decided if result.suite not in FRONTIER]:
        yield "inclusion: every pair is certified", _share(part), _certified(part) == len(part)
        for name, stage, factor in (("writing", WRITING, WRITING_FACTOR), ("verifying", VERIFYING, VERIFYING_FACTOR)):
            ratio = sum(map(stage, part)) / sum(map(PLAIN, part))
            yield f"inclusion: {name} takes at most {factor} times a plain check", f"{ratio:.2f}", ratio <= factor
    if part := [result for result in _included(decided) if result.suite in FRONTIER]:
        yield "frontier: nine in ten inclusions are certified", _share(part), 10 * _certified(part) >= 9 * len(part)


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
    print_table(title, ["suite", "pair", "decided by", "plain s", "writing s", "verifying s", "MB", "ending"], rows)
