"""Plants the faults that cargo-mutants lists for one area, and prints those that its tests miss.

cargo-mutants builds the crate anew for each fault, which takes hours. Here one build has nearly all of
them behind switches, and a fault meets only the tests that reach it. The others are built one by one.
"""

import json
import os
import sys
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

from harness import paths
from harness.mutants.areas import AREAS, EMPTINESS
from harness.mutants.listing import Mutant, list_mutants
from harness.mutants.tree import Test, Tree

CAUGHT, HUNG, MISSED, UNVIABLE = "caught", "hung", "missed", "unviable"


def _trial(tests: Sequence[Test], seconds: dict[str, float], **environment: str) -> tuple[str, Test | None]:
    """The outcome, and the first test that failed. One that takes many times its usual `seconds` has hung."""
    for test in tests:
        run = test.run(2 + 5 * seconds[test.name], **environment)
        if run.timed_out or run.status != 0:
            return HUNG if run.timed_out else CAUGHT, test
    return MISSED, None


def _outcomes(tree: Tree, mutants: Sequence[Mutant], jobs: int) -> Iterator[tuple[Mutant, str]]:
    tests, switched, unviable = tree.build_switched(mutants)
    yield from ((mutant, UNVIABLE) for mutant in unviable)
    with ThreadPoolExecutor(jobs) as pool:
        surveys = dict(zip(tests, pool.map(Test.survey, tests), strict=True))
        seconds = {test.name: time for test, (time, _) in surveys.items()}
        catches = Counter[tuple[str, str]]()

        def likeliest_first(tests: Sequence[Test], mutant: Mutant) -> list[Test]:
            return sorted(tests, key=lambda test: seconds[test.name] / (0.2 + catches[mutant.file, test.name]))

        def switch_on(mutant: Mutant) -> tuple[Mutant, str]:
            reaching = [test for test, (_, reached) in surveys.items() if mutant.number in reached]
            outcome, test = _trial(likeliest_first(reaching, mutant), seconds, MUTANT=str(mutant.number))
            catches.update([(mutant.file, test.name)] if test else [])
            return mutant, outcome

        yield from pool.map(switch_on, [mutant for mutant in mutants if mutant in switched])
    for mutant in (mutant for mutant in mutants if mutant not in switched | unviable):
        rebuilt = tree.build_alone(mutant)
        yield mutant, UNVIABLE if rebuilt is None else _trial(likeliest_first(rebuilt, mutant), seconds)[0]


def main() -> None:
    parser = ArgumentParser(prog="scripts/mutants", description=__doc__)
    add = parser.add_argument
    add("area", choices=AREAS, help="`interleavings` gives shuttle the faults that `emptiness` has missed")
    add("--again", action="store_true", help="try only the faults that the last run missed or did not have")
    add("--match", default="", metavar="TEXT", help="try only the faults with TEXT in their name")
    add("--jobs", type=int, default=os.cpu_count(), metavar="N", help="default: one per core")
    args = parser.parse_args()

    area, goes_on = AREAS[args.area], args.again or args.area == "interleavings"
    record = paths.TARGET / "mutants" / f"{'emptiness' if area.files == EMPTINESS else args.area}.json"
    outcomes = json.loads(record.read_text()) if goes_on and record.exists() else {}
    tree = Tree(area)
    os.chdir(tree.root)
    mutants = list_mutants(tree.root, area.files)
    due = [mutant for mutant in mutants if outcomes.get(mutant.key, MISSED) == MISSED and args.match in mutant.name]
    for done, (mutant, outcome) in enumerate(_outcomes(tree, due, args.jobs), 1):
        print(f"{done}/{len(due)} {outcome}: {mutant.name}", file=sys.stderr)
        outcomes[mutant.key] = outcome
        record.write_text(json.dumps(outcomes, indent=0))
    for mutant in (mutant for mutant in mutants if outcomes.get(mutant.key) == MISSED):
        print(mutant.name)
    tally = Counter(outcomes.get(mutant.key, "not tried") for mutant in mutants)
    print(f"{len(mutants)} faults:", ", ".join(f"{count} {outcome}" for outcome, count in sorted(tally.items())))


if __name__ == "__main__":
    main()
