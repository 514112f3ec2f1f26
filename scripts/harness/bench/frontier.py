"""The tables and targets for the pairs of `frontier`, and for fresh pairs of its kinds."""

import math
from collections.abc import Iterator
from operator import attrgetter

from harness.bench import report
from harness.bench.pairs import SYSTEMS
from harness.bench.report import INCL, PEER, Results, Tool, score, solved, total
from harness.bench.setup import grouped
from harness.table import Target, megabytes, print_table, print_targets

NEGATED: Tool = attrgetter("negated_seconds")


def print_report(results: Results) -> None:
    report.print_suites(results, {})
    print_table(
        "Systems, beside `autfilt --intersect` with the negated property",
        ["pair", "incl s", "Spot s", "incl MB", "Spot MB"],
        [
            [
                result.pair,
                *(report.time(tool(result)) for tool in (INCL, NEGATED)),
                *(megabytes(peak) if peak else "" for peak in (result.peak_bytes, result.negated_peak_bytes)),
            ]
            for result in results
            if result.suite == SYSTEMS
        ],
    )
    print_targets(_targets(results))
    report.print_details(results, PEER)


def each_within(what: str, results: Results, most_seconds: float) -> Target:
    quick = sum(result.seconds <= most_seconds for result in results)
    return f"{what}: each within {most_seconds:g} s", f"{quick} of {len(results)}", quick == len(results)


def _targets(results: Results) -> Iterator[Target]:
    """Leaves out the targets for which no pair was run."""
    yield from report.soundness_targets(results)
    if decidable := [result for result in results if PEER(result) < math.inf]:
        decided, lost = solved(decidable, INCL), len(report.lost(decidable, PEER))
        yield "all pairs decided that the peer decides", f"{decided} of {len(decidable)}", decided == len(decidable)
        yield "none of them over both 0.2 s and twice the peer's time", str(lost), lost == 0

    suites = grouped(results, attrgetter("suite"))
    for suite, part in suites.items():
        limit = 5 if suite == SYSTEMS else 1
        quick = sum(result.seconds <= limit for result in part)
        yield f"{suite}: nine in ten within {limit} s", f"{quick} of {len(part)}", 10 * quick >= 9 * len(part)
    ratio = total(results, PEER) / total(results, INCL)
    yield "at most 1/10 of the peer's total time", f"1/{ratio:.1f}", ratio >= 10
    if "tiny" in suites:
        yield each_within("tiny", suites["tiny"], 0.2)
    if SYSTEMS in suites:
        yield from _system_targets(suites[SYSTEMS])
    yield from report.baseline_targets(results)


def _system_targets(systems: Results) -> Iterator[Target]:
    ours, theirs = total(systems, INCL), total(systems, NEGATED)
    measured = f"{score(systems, INCL)} against {score(systems, NEGATED)}"
    yield "systems: at most half the time of --intersect", measured, 2 * ours <= theirs
    # The corpus records no memory.
    if live := [result for result in systems if result.negated_peak_bytes]:
        lean = sum(result.solved and result.peak_bytes <= result.negated_peak_bytes for result in live)
        yield "systems: each decided in no more memory than --intersect", f"{lean} of {len(live)}", lean == len(live)
