"""What each shortcut is worth: the same questions with that one switched off.

Every run has one thread, so that it takes the same course each time, and is measured in processor time.
A question is asked again only if the statistics of its first run show that the shortcut may have helped.
"""

import csv
import math
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

from harness import process
from harness.bench import fresh, pairs, satisfiability, tiny, tiny_families
from harness.bench.setup import Setup, grouped, with_progress
from harness.incl import json_lines, limit_reached
from harness.paths import autfilt, corpus_part, spot_tool
from harness.process import Limits
from harness.table import print_table

SOURCES = ("inclusion", "frontier", "fresh", "tiny", "formulas")
DEFAULT = "nothing"
# A run counts as lost, slower or faster if it differs from the default one by this factor and by this many seconds.
FACTOR, MARGIN = 2, 0.05

# The shortcuts that help other stages, each with the stage that must have run for it to have done so.
HELPERS = {
    "subsets": "subsets",
    "breakpoint": "universality",
    "quotient": "quotient",
    "saturation": "normal form",
    "conditions": "normal form",
    "translation": "translation",
}
# These have no stage. They matter only to the questions with many propositions, or with a formula or alternation.
OF_ALPHABETS, LEAST_PROPOSITIONS = ("letters", "widening"), 6
OF_FORMULAS = ("rewriting", "subsumption", "quantification", "dualization", "fairness")


@dataclass(frozen=True)
class Question:
    source: str
    name: str
    command: str
    operands: tuple[str | Path, ...]


@dataclass(frozen=True)
class Result:
    """One row of the raw results. A run without a verdict has infinite seconds."""

    off: str
    source: str
    question: str
    seconds: float
    limit: float
    status: int
    decided_by: str
    # Each stage with its part of the time, as in `read=0.25,search=0.75`.
    stages: str

    @property
    def shares(self) -> dict[str, float]:
        return {name: float(share) for name, share in re.findall(r"([^,=]+)=([^,]+)", self.stages)}


def questions(setup: Setup, directory: Path, sources: Sequence[str], seed: int, count: int) -> Iterator[Question]:
    """Writes the files of the fresh draws into `directory`."""
    drawn: dict[str, Callable[[], Iterable[pairs.Pair]]] = {
        "inclusion": lambda: pairs.select(setup.corpus, pairs.INCLUSION),
        "frontier": lambda: pairs.select(setup.corpus, pairs.FRONTIER),
        "fresh": lambda: fresh.write(directory, list(fresh.SUITES), seed, count),
        "tiny": lambda: tiny.write(directory, list(tiny_families.FAMILIES), seed),
    }
    for source in sources:
        if source == "formulas":
            yield from (*_satisfiability(setup), *_properties(setup), *_alternating(directory, seed, count))
            yield from (*_random_formulas(setup, seed, count), *_under_fairness(directory))
        else:
            yield from (Question(source, f"{p.suite}: {p.name}", "check", p.files) for p in drawn[source]())


def _satisfiability(setup: Setup) -> Iterator[Question]:
    """Every other formula."""
    directory = corpus_part(setup.corpus, "formulas")
    with (directory / "formulas.tsv").open(newline="") as file:
        names = [row["file"] for row in csv.DictReader(file, delimiter="\t")]
    return (Question("formulas", name, "empty", (directory / name,)) for name in names[::2])


def _properties(setup: Setup) -> Iterator[Question]:
    """Every other system, against the formula that its property is named after."""
    for pair in pairs.select(setup.corpus, [pairs.SYSTEMS], every=2):
        formula = _printed(autfilt(), "--stats=%M", pair.union[0]).strip()
        yield Question("formulas", f"formula: {pair.name}", "check", (pair.a, f"ltl:{formula}"))


def _random_formulas(setup: Setup, seed: int, count: int) -> Iterator[Question]:
    """Large ones against their simplification, and others as a property that a system meets in any case."""
    draw = (spot_tool("randltl"), f"--seed={seed}", f"--formulas={5 * count}")
    for number, formula in enumerate(_printed(*draw, "--tree-size=90", "6").splitlines()):
        simplified = _printed(spot_tool("ltlfilt"), "-r2", "-f", formula).strip()
        yield Question("formulas", f"equivalences: {number}", "equiv", (f"spot:{formula}", f"spot:{simplified}"))
    system = corpus_part(setup.corpus, "frontier") / "systems" / "philosophers8-weak.hoa"
    for number, formula in enumerate(_printed(*draw, "--tree-size=40", "hungry0", "eat0", "eat1").splitlines()):
        yield Question("formulas", f"properties: {number}", "check", (system, f"spot:({formula}) | G!(eat0 & eat1)"))


def _under_fairness(directory: Path) -> Iterator[Question]:
    (system := directory / "clients.hoa").write_text(satisfiability.clients())
    for claim in satisfiability.CLAIMS:
        yield Question("formulas", f"clients: {claim}", "check", (system, f"ltl:{satisfiability.if_fair(claim)}"))


def _alternating(directory: Path, seed: int, count: int) -> Iterator[Question]:
    """The translation of a random formula, against the dual of the translation of its negation."""
    directory.mkdir(parents=True, exist_ok=True)
    for number in range(count):
        draw = f"--seed={Random(f'{seed} alternating {number}').getrandbits(30)}"
        formula = _printed(spot_tool("randltl"), draw, "--tree-size=30", "--ltl-priorities=false=0,true=0", "4").strip()
        a, negated, b = (directory / f"alternating-{number}-{part}.hoa" for part in ("A", "negated", "B"))
        a.write_text(_printed(spot_tool("ltl2tgba"), "--low", "-f", formula))
        negated.write_text(_printed(spot_tool("ltl2tgba"), "--low", "--ba", "--negate", "-f", formula))
        b.write_text(_printed(autfilt(), "--dualize", negated))
        yield Question("formulas", f"alternating: {number}", "check", (a, b))


def _printed(*command: str | Path) -> str:
    run = process.run(command, Limits(60, of_processor=True))
    if run.status != 0:
        raise SystemExit(f"{' '.join(map(str, command))}: {run.describe()}")
    return run.stdout


def measure(setup: Setup, asked: Sequence[Question], variants: Sequence[str]) -> Iterator[Result]:
    """A variant is one shortcut, or several between commas. Question by question, so that load meets all alike."""
    for question in with_progress(asked):
        for file in question.operands:
            if isinstance(file, Path):
                file.read_bytes()  # The first run should not be the one that waits for the disk.
        yield (default := _run(setup, question, DEFAULT))
        for variant in variants if default.seconds < math.inf else []:
            if any(_may_help(shortcut, question, default) for shortcut in variant.split(",")):
                result = _run(setup, question, variant)
                if result.seconds < math.inf and result.status != default.status:
                    raise SystemExit(f"{question.name}: the verdict changes without {variant}")
                yield result


def _may_help(shortcut: str, question: Question, default: Result) -> bool:
    if shortcut in OF_FORMULAS:
        return question.source == "formulas" and (shortcut != "dualization" or "alternating" in question.name)
    if shortcut in OF_ALPHABETS:
        return any(_propositions(file) >= LEAST_PROPOSITIONS for file in question.operands[1:])
    return shortcut == default.decided_by or HELPERS.get(shortcut) in default.shares


def _propositions(operand: str | Path) -> int:
    if isinstance(operand, str):
        return 0
    with operand.open() as file:
        declared = re.search(r"^AP: (\d+)", file.read(4096), re.MULTILINE)
    return int(declared[1]) if declared else 0


def _run(setup: Setup, question: Question, off: str) -> Result:
    flags = ["--json", "--threads=1", *([] if off == DEFAULT else [f"--disable={off}"])]
    run = setup.incl.run(question.command, [*flags, *question.operands], replace(setup.limits, of_processor=True))
    result = Result(off, question.source, question.name, math.inf, setup.limits.seconds, run.status, "", "")
    if run.status not in (0, 1):
        if run.status != 3 and not limit_reached(run):
            print(f"{question.name}, without {off}: {run.describe()}", file=sys.stderr)
        return result
    stats = json_lines(run)[0]["stats"]
    stages = ",".join(f"{stage['name']}={stage['seconds'] / stats['seconds']:.3f}" for stage in stats["stages"])
    return replace(result, seconds=run.processor_seconds, decided_by=stats["decided_by"] or "", stages=stages)


def print_report(results: Sequence[Result]) -> None:
    variants = grouped(results, lambda result: result.off)
    asked = variants.pop(DEFAULT)
    defaults = {result.question: result for result in asked if result.seconds < math.inf}
    total = sum(result.seconds for result in defaults.values())
    print_table(
        f"Of {len(asked)} questions, {len(defaults)} are decided within {asked[0].limit:g} s, in {total:.0f} s in all",
        ["Shortcut", "Decides", "Lost without it", "Slower", "Faster", "Saves (s)", "Spends (s)", "Needed most by"],
        [_row(off, reruns, defaults) for off, reruns in sorted(variants.items())],
    )


def _row(off: str, reruns: Sequence[Result], defaults: dict[str, Result]) -> list[object]:
    def is_longer(one: float, other: float) -> bool:
        return one > FACTOR * other + MARGIN

    names, repeated = off.split(","), {result.question for result in reruns}
    lost = [r for r in reruns if r.seconds == math.inf and is_longer(r.limit, defaults[r.question].seconds)]
    slower = [r for r in reruns if r.seconds < math.inf and is_longer(r.seconds, defaults[r.question].seconds)]
    faster = [r for r in reruns if is_longer(defaults[r.question].seconds, r.seconds)]
    saved = sum(min(result.seconds, result.limit) - defaults[result.question].seconds for result in reruns)
    in_vain = (result for result in defaults.values() if result.question not in repeated)
    spent = sum(result.seconds * result.shares.get(name, 0) for result in in_vain for name in names)
    decided = sum(result.decided_by in names for result in defaults.values())
    counts = (count or "" for count in (decided, len(lost), len(slower), len(faster)))
    return [f"`{off}`", *counts, f"{saved:.1f}", f"{spent:.1f}" if spent else "", _commonest([*lost, *slower])]


def _commonest(results: Iterable[Result]) -> str:
    suites = Counter("tiny" if r.source == "tiny" else re.split("[:/]", r.question)[0] for r in results)
    return ", ".join(f"`{suite}`" for suite, _ in suites.most_common(2))
