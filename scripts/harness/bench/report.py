"""The tables of an inclusion benchmark, from its raw results."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter

from harness.bench import lassos
from harness.bench.inclusion import LIVE, Result
from harness.bench.pairs import OPEN
from harness.bench.setup import grouped
from harness.table import megabytes, print_detail, print_table, seconds

Results = Sequence[Result]
# A tool is its seconds in a result.
Tool = Callable[[Result], float]

INCL: Tool = attrgetter("seconds")
SPOT: Tool = attrgetter("spot_seconds")
PEER: Tool = attrgetter("peer_seconds")
BEST_PEER: Tool = attrgetter("best_peer_seconds")
# A pair is lost if it takes over this time, and over twice that of the best peer.
LOST_SECONDS = 0.2


def solved(results: Results, tool: Tool) -> int:
    return sum(tool(result) <= result.timeout for result in results)


def total(results: Results, tool: Tool) -> float:
    return sum(result.charged(tool(result)) for result in results)


def score(results: Results, tool: Tool) -> str:
    return f"{solved(results, tool)} / {seconds(total(results, tool))}"


def by_suite(results: Results) -> dict[str, Results]:
    return {**grouped(results, lambda result: f"`{result.suite}`"), "all": results}


def print_report(results: Results) -> None:
    print_table(
        _caption(results),
        ["Suite", "Pairs", "`incl`", "Spot", "Spot ÷ `incl`", "`incl`, most MB"],
        [
            [name, *_comparison(part), megabytes(max(result.peak_bytes for result in part))]
            for name, part in by_suite(results).items()
        ],
    )
    lost = [result for result in results if result.seconds > max(LOST_SECONDS, 2 * BEST_PEER(result))]
    print_table(
        f"These pairs take over {LOST_SECONDS} s, and over twice the best peer's time",
        ["Suite", "Pair", "`incl`, s", "Best peer, s"],
        [(f"`{r.suite}`", f"`{r.pair}`", _time(r.seconds), _time(BEST_PEER(r))) for r in lost],
    )
    if not lost:
        print(f"\nNo pair takes both over {LOST_SECONDS} s and over twice the best peer's time.")
    print_details(results)


def print_summary(corpora: Mapping[str, Results]) -> None:
    print_table(
        _caption([result for results in corpora.values() for result in results]),
        ["Corpus", "Pairs", "`incl`", "Spot", "Spot ÷ `incl`"],
        [[f"`{name}`", *_comparison(results)] for name, results in corpora.items()],
    )


def _caption(results: Results) -> str:
    recorded = sum(result.peers != LIVE for result in results)
    source = (
        f"On {recorded} of the {len(results)} pairs Spot did not run, and its time is the one that the corpus records. "
        if recorded
        else ""
    )
    return f"{source}Pairs decided / total seconds, at {results[0].timeout:g} s a pair"


def _comparison(results: Results) -> list[object]:
    ratio = total(results, PEER) / total(results, INCL)
    return [len(results), score(results, INCL), score(results, PEER), f"{ratio:.1f}"]


def print_details(results: Results) -> None:
    """The deciding stages, and the pairs that stand out."""
    print_detail("Deciding stages", ["Suite", "Pairs"], [(name, _stages(s)) for name, s in by_suite(results).items()])
    slowest = sorted(results, key=INCL, reverse=True)[:10]
    print_detail(
        "The slowest pairs",
        ["Suite", "Pair", "Outcome", "Seconds", "Stage", "Best peer"],
        [(r.suite, r.pair, r.outcome, _time(r.seconds), r.decided_by, _time(BEST_PEER(r))) for r in slowest],
    )
    print_detail(
        "Open pairs that were answered",
        ["Verdict", "Confirmation", "Pairs"],
        [
            (*answer, count)
            for answer, count in Counter(
                (r.outcome, r.confirmation) for r in results if r.expected == OPEN and r.solved
            ).items()
        ],
    )
    print_detail(
        "Lassos that nobody could check",
        ["Suite", "Pair"],
        [(result.suite, result.pair) for result in results if result.lasso_judge == lassos.NOBODY],
    )
    print_detail(
        "Verdicts overruled by a lasso that both Spot and the harness's own test confirm",
        ["Suite", "Pair", "Overruled"],
        [(result.suite, result.pair, result.overruled) for result in results if result.overruled],
    )
    faults = [(result.suite, result.pair, result.outcome, result.fault) for result in results if result.fault]
    print_detail("WRONG", ["Suite", "Pair", "Outcome", "Fault"], faults)


def _time(value: float) -> str:
    return seconds(value) if value < math.inf else "undecided"


def _stages(results: Results) -> str:
    counts = Counter(result.decided_by for result in results if result.solved)
    return ", ".join(f"{stage} {count}" for stage, count in counts.most_common())
