"""The tables of an inclusion benchmark, from its raw results."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter

from harness.bench import lassos
from harness.bench.inclusion import Result
from harness.bench.pairs import GENERATED, OPEN, PUBLISHED, REAL
from harness.bench.setup import NOISE, grouped
from harness.table import Target, megabytes, print_table, print_targets, seconds

Results = Sequence[Result]
# A tool is its seconds in a result.
Tool = Callable[[Result], float]

INCL: Tool = attrgetter("seconds")
SPOT: Tool = attrgetter("spot_seconds")
PEER: Tool = attrgetter("peer_seconds")
BEST_PEER: Tool = attrgetter("best_peer_seconds")
BASELINE: Tool = attrgetter("baseline_seconds")


def solved(results: Results, tool: Tool) -> int:
    return sum(tool(result) <= result.timeout for result in results)


def total(results: Results, tool: Tool) -> float:
    return sum(result.charged(tool(result)) for result in results)


def score(results: Results, tool: Tool) -> str:
    return f"{solved(results, tool)} / {seconds(total(results, tool))}"


def time(value: float) -> str:
    return seconds(value) if value < math.inf else "none"


def print_report(results: Results) -> None:
    print_suites(results, {"Spot": SPOT})
    print_targets(_targets(results))
    print_details(results, BEST_PEER)


def print_suites(results: Results, more_tools: dict[str, Tool]) -> None:
    suites = {**grouped(results, attrgetter("suite")), "all": list(results)}
    tools = ({"baseline": BASELINE} if results[0].baseline_outcome else {}) | more_tools | {"Spot or FORQ": PEER}
    print_table(
        f"Solved / total seconds at {results[0].timeout:g} s a pair, with {results[0].peers} peers",
        ["suite", "pairs", "incl", "wrong", *tools, "peer ÷ incl", "incl MB", "peer MB"],
        [_suite_row(name, part, list(tools.values())) for name, part in suites.items()],
    )
    print_stages(results)


def print_stages(results: Results) -> None:
    suites = grouped(results, attrgetter("suite"))
    print_table("Deciding stages", ["suite", "pairs per stage"], [(name, _stages(s)) for name, s in suites.items()])


def print_details(results: Results, peer: Tool) -> None:
    """The pairs that stand out."""
    slowest = sorted((result for result in results if result.solved), key=INCL, reverse=True)
    _print_pairs("Slowest solved pairs", slowest[:10], peer)
    _print_pairs("Lost pairs: over 0.2 s, and over twice the best peer's time", lost(results, peer), peer)
    _print_pairs("Pairs that no tool decides", [r for r in results if not r.solved and peer(r) == math.inf], peer)
    slower = lost(results, BASELINE, least_seconds=0.05)
    _print_pairs("Over 0.05 s, and over twice the baseline's time", slower, BASELINE, "baseline")
    print_table(
        "Open pairs answered",
        ["pair", "verdict", "seconds", "stage", "confirmation"],
        [
            (result.pair, result.outcome, seconds(result.seconds), result.decided_by, result.confirmation)
            for result in results
            if result.expected == OPEN and result.solved
        ],
    )
    print_table(
        "Lassos that Spot could not check",
        ["suite", "pair", "checked by"],
        [(r.suite, r.pair, r.lasso_judge) for r in results if r.lasso_judge not in ("", lassos.SPOT)],
    )
    print_table(
        "Verdicts overruled by a lasso that both Spot and the harness's own test confirm",
        ["suite", "pair", "overruled"],
        [(result.suite, result.pair, result.overruled) for result in results if result.overruled],
    )
    print_faults(results)


def print_faults(results: Results) -> None:
    rows = [(result.suite, result.pair, result.outcome, result.fault) for result in results if result.fault]
    print_table("WRONG", ["suite", "pair", "outcome", "fault"], rows)


def _suite_row(name: str, results: Results, tools: Sequence[Tool]) -> list[object]:
    peer_peak = max(result.peer_peak_bytes for result in results)
    return [
        name,
        len(results),
        score(results, INCL),
        sum(bool(result.fault) for result in results),
        *(score(results, tool) for tool in tools),
        f"{total(results, PEER) / total(results, INCL):.1f}",
        megabytes(max(result.peak_bytes for result in results)),
        megabytes(peer_peak) if peer_peak else "",
    ]


def _stages(results: Results) -> str:
    counts = Counter(result.decided_by for result in results if result.solved)
    return ", ".join(f"{stage} {count}" for stage, count in counts.most_common())


def lost(results: Results, rival: Tool, least_seconds: float = 0.2) -> list[Result]:
    """A failure is lost whenever the rival decides the pair."""
    return [result for result in results if result.seconds > max(least_seconds, 2 * rival(result))]


def _print_pairs(title: str, results: Results, rival: Tool, rival_name: str = "best peer") -> None:
    header = ["suite", "pair", "outcome", "seconds", "stage", rival_name]
    rows = [(r.suite, r.pair, r.outcome, time(r.seconds), r.decided_by, time(rival(r))) for r in results]
    print_table(title, header, rows)


def soundness_targets(results: Results) -> Iterator[Target]:
    wrong = sum(bool(result.fault) for result in results)
    yield "no wrong verdict, bad lasso or error", str(wrong), wrong == 0
    if judges := [result.lasso_judge for result in results if result.lasso_judge]:
        checked = sum(judge != lassos.NOBODY for judge in judges)
        yield "every lasso checked", f"{checked} of {len(judges)}", checked == len(judges)


def baseline_targets(results: Results) -> Iterator[Target]:
    if results[0].baseline_outcome:
        as_many = solved(results, INCL) >= solved(results, BASELINE)
        met = as_many and total(results, INCL) <= NOISE * total(results, BASELINE)
        measured = f"{score(results, INCL)} against {score(results, BASELINE)}"
        yield f"no slower than the baseline, within {NOISE - 1:.0%}", measured, met


def _targets(results: Results) -> Iterator[Target]:
    """Leaves out the targets for which no pair was run."""
    yield from soundness_targets(results)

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
        wanted, ratio = 5 if suite in (*REAL, "emerson-lei") else 2, total(part, PEER) / total(part, INCL)
        yield f"{suite}: at most 1/{wanted} of the peer's time", f"1/{ratio:.1f}", ratio >= wanted

    losses = len(lost(results, BEST_PEER))
    yield "no pair over both 0.2 s and twice the best peer's time", str(losses), losses == 0
    if real:
        peak = max(result.peak_bytes for result in real)
        yield "peak memory under 1 GB on the real suites", f"{megabytes(peak)} MB", peak < 1e9
    yield from baseline_targets(results)
