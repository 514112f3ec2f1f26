"""The tables of an inclusion benchmark, from its raw results."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter

from harness.bench.inclusion import Result
from harness.bench.pairs import GENERATED, OPEN, PUBLISHED, REAL
from harness.bench.setup import grouped
from harness.table import megabytes, print_table, print_targets, seconds

Results = Sequence[Result]
# A tool is its seconds in a result.
Tool = Callable[[Result], float]

INCL: Tool = attrgetter("seconds")
SPOT: Tool = attrgetter("spot_seconds")
PEER: Tool = attrgetter("peer_seconds")
BEST_PEER: Tool = attrgetter("best_peer_seconds")


def solved(results: Results, tool: Tool) -> int:
    return sum(tool(result) <= result.timeout for result in results)


def total(results: Results, tool: Tool) -> float:
    return sum(result.charged(tool(result)) for result in results)


def score(results: Results, tool: Tool) -> str:
    return f"{solved(results, tool)} / {seconds(total(results, tool))}"


def print_report(results: Results) -> None:
    suites = grouped(results, attrgetter("suite"))
    print_table(
        f"Solved / total seconds at {results[0].timeout:g} s a pair, with {results[0].peers} peers",
        ["suite", "pairs", "incl", "wrong", "Spot", "Spot or FORQ", "peer ÷ incl", "incl MB", "peer MB"],
        [_suite_row(name, part) for name, part in {**suites, "all": list(results)}.items()],
    )
    print_table("Deciding stages", ["suite", "pairs per stage"], [(name, _stages(s)) for name, s in suites.items()])
    print_targets(_targets(results))
    slowest = sorted((result for result in results if result.solved), key=INCL, reverse=True)
    _print_pairs("Slowest solved pairs", slowest[:10])
    _print_pairs("Lost pairs: over 0.2 s, and over twice the best peer's time", _lost(results))
    _print_pairs("Pairs that no tool decides", [r for r in results if not r.solved and BEST_PEER(r) == math.inf])
    print_table(
        "Open pairs answered",
        ["pair", "verdict", "seconds", "stage", "confirmation"],
        [
            (result.pair, result.outcome, seconds(result.seconds), result.decided_by, result.confirmation)
            for result in results
            if result.expected == OPEN and result.solved
        ],
    )
    print_faults(results)


def print_faults(results: Results) -> None:
    rows = [(result.suite, result.pair, result.outcome, result.fault) for result in results if result.fault]
    print_table("WRONG", ["suite", "pair", "outcome", "fault"], rows)


def _suite_row(name: str, results: Results) -> list[object]:
    peer_peak = max(result.peer_peak_bytes for result in results)
    return [
        name,
        len(results),
        score(results, INCL),
        sum(bool(result.fault) for result in results),
        score(results, SPOT),
        score(results, PEER),
        f"{total(results, PEER) / total(results, INCL):.1f}",
        megabytes(max(result.peak_bytes for result in results)),
        megabytes(peer_peak) if peer_peak else "",
    ]


def _stages(results: Results) -> str:
    counts = Counter(result.decided_by for result in results if result.solved)
    return ", ".join(f"{stage} {count}" for stage, count in counts.most_common())


def _lost(results: Results) -> list[Result]:
    """A failure is lost whenever some peer decides the pair."""
    return [result for result in results if result.seconds > max(0.2, 2 * BEST_PEER(result))]


def _print_pairs(title: str, results: Results) -> None:
    def time(value: float) -> str:
        return seconds(value) if value < math.inf else "none"

    header = ["suite", "pair", "outcome", "seconds", "stage", "best peer"]
    rows = [(r.suite, r.pair, r.outcome, time(r.seconds), r.decided_by, time(BEST_PEER(r))) for r in results]
    print_table(title, header, rows)


def _targets(results: Results) -> Iterator[tuple[str, str, bool]]:
    """Leaves out the targets for which no pair was run."""
    wrong = sum(bool(result.fault) for result in results)
    yield "no wrong verdict, bad lasso or error", str(wrong), wrong == 0

    real = [result for result in results if result.suite in REAL]
    decidable = [r for r in results if r.suite in GENERATED and r.best_recorded_seconds < math.inf]
    undecided = [r for r in results if r.suite == "random" and r.best_recorded_seconds == math.inf]
    for target, part, share in [
        ("all pairs of the real suites decided", real, 1),
        ("all generated pairs decided that a recorded peer decides", decidable, 1),
        ("half of the random pairs decided that no recorded peer decides", undecided, 0.5),
    ]:
        if part:
            yield target, f"{solved(part, INCL)} of {len(part)}", solved(part, INCL) >= share * len(part)

    if published := [result for result in results if result.suite in PUBLISHED]:
        met = solved(published, INCL) >= solved(published, SPOT) and total(published, INCL) < total(published, SPOT)
        measured = f"{score(published, INCL)} against {score(published, SPOT)}"
        yield "published suites: as many solved as by Spot, in less time", measured, met
    for suite, part in grouped(results, attrgetter("suite")).items():
        wanted, ratio = 5 if suite in REAL else 2, total(part, PEER) / total(part, INCL)
        yield f"{suite}: at most 1/{wanted} of the peer's time", f"1/{ratio:.1f}", ratio >= wanted

    lost = len(_lost(results))
    yield "no pair over both 0.2 s and twice the best peer's time", str(lost), lost == 0
    if real:
        peak = max(result.peak_bytes for result in real)
        yield "peak memory under 1 GB on the real suites", f"{megabytes(peak)} MB", peak < 1e9
