"""What each shortcut is worth: the same pairs with that one switched off."""

from collections.abc import Sequence
from operator import attrgetter

from harness.bench import inclusion, report
from harness.bench.inclusion import Result
from harness.bench.pairs import Pair
from harness.bench.report import INCL, score
from harness.bench.setup import Setup, grouped, with_progress
from harness.table import print_table

DEFAULT = "nothing"


def run(setup: Setup, pairs: Sequence[Pair]) -> bool:
    variants: dict[str, list[str]] = {DEFAULT: []}
    variants |= {name: ["--disable", name] for name in setup.incl.shortcuts()}
    variants |= {"pruning by simulation": ["--no-simulation"], "all shortcuts": ["--no-shortcuts"]}
    results: dict[str, list[Result]] = {name: [] for name in variants}
    # Pair by pair, so that a change in the machine's load meets all variants alike.
    for pair in with_progress(pairs):
        for name, flags in variants.items():
            results[name].append(inclusion.measure(setup, pair, False, *flags))

    def row(name: str, part: list[Result]) -> list[object]:
        decides = sum(result.decided_by == name for result in results[DEFAULT])
        suites = grouped(part, attrgetter("suite")).values()
        return [name, decides or "", *(score(suite, INCL) for suite in suites), score(part, INCL)]

    print_table(
        f"Solved / total seconds at {setup.limits.seconds:g} s a pair, on {len(pairs)} pairs",
        ["switched off", "decides by default", *grouped(pairs, attrgetter("suite")), "all"],
        [row(name, part) for name, part in results.items()],
    )
    faulty = {name: part for name, part in results.items() if any(result.fault for result in part)}
    for name, part in faulty.items():
        print(f"\nWith {name} switched off:")
        report.print_faults(part)
    return not faulty
