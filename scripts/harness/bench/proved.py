"""The proved checker beside `incl-verify`, on the same certificates. Times and limits are processor time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from pathlib import Path

from harness import process
from harness.bench.pairs import Pair
from harness.bench.setup import Setup, grouped
from harness.incl import VERDICTS
from harness.paths import scratch_directory
from harness.table import megabytes, print_detail, print_table, seconds


@dataclass(frozen=True)
class Result:
    """One row of the raw results. Without a verdict there was no certificate."""

    suite: str
    pair: str
    verdict: str
    fault: str = ""
    plain_seconds: float = 0
    proved_seconds: float = 0
    proved_bytes: int = 0


def measure(setup: Setup, plain: Path, proved: Path, pair: Pair) -> Result:
    setup = replace(setup, limits=replace(setup.limits, of_processor=True))
    with scratch_directory() as scratch:
        file = Path(scratch) / "certificate"
        answer, _ = setup.check(pair.files, "--certificate", str(file))
        if answer.outcome not in VERDICTS:
            return Result(pair.suite, pair.name, answer.outcome, answer.error)
        runs = [process.run([checker, file, *pair.files], setup.limits) for checker in (plain, proved)]
    faults = [run.describe() for run in runs if (run.status, run.stdout) != (0, f"verified: {answer.outcome}\n")]
    times = (runs[0].processor_seconds, runs[1].processor_seconds)
    return Result(pair.suite, pair.name, answer.outcome, "; ".join(faults), *times, runs[1].peak_bytes)


def print_report(results: Sequence[Result]) -> bool:
    """Whether both checkers verified each certificate."""
    written = [result for result in results if result.verdict in VERDICTS]
    header = ["Verified by both", "`incl-verify`", "`incl-verify-lean`", "Ratio", "Most memory, MB"]
    parts = grouped(written, attrgetter("verdict")) | ({"all": written} if written else {})
    caption = f"Total processor seconds on the certificates of {len(written)} of {len(results)} pairs"
    print_table(caption, ["Claim", *header], [[name, *_row(part)] for name, part in parts.items()])
    suites = grouped(written, attrgetter("suite"))
    print_detail("By suite", ["Suite", *header], [[name, *_row(part)] for name, part in suites.items()])
    faults = [[result.suite, result.pair, result.fault] for result in results if result.fault]
    print_detail("NOT VERIFIED", ["Suite", "Pair", "Fault"], faults)
    return bool(written) and not faults


def _row(results: Sequence[Result]) -> list[str]:
    plain, proved = (sum(map(attrgetter(field), results)) for field in ("plain_seconds", "proved_seconds"))
    verified = f"{sum(not result.fault for result in results)} of {len(results)}"
    most = megabytes(max(result.proved_bytes for result in results))
    return [verified, seconds(plain), seconds(proved), f"{proved / max(plain, 1e-6):.1f}", most]
