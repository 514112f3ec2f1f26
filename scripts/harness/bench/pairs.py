"""The inclusion problems of the two corpora, as their `pairs.tsv` list them."""

import csv
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import spot

from harness.bench.setup import grouped
from harness.paths import build, corpus_part

REAL = ("termination", "hyper", "pecan", "concurrent", "concurrent-ba", "ultimate", "reduced")
GENERATED = ("random", "families", "emerson-lei")
INCLUSION = (*REAL, *GENERATED)
SYSTEMS = "systems"
FRONTIER = ("tiny", "tela", "translators", SYSTEMS, "parity", "complements", "random-large", "pecan-large", "armc")
CORPORA = {"inclusion": INCLUSION, "frontier": FRONTIER}
SUITE_GROUPS = {**CORPORA, "real": REAL, "generated": GENERATED}
# The peer that each column of times stands for. `frontier` has one column for Spot and its FORQ.
PEERS = {"spot": "spot", "peer": "spot", "forq": "forq", "rabit": "rabit", "forklift": "forklift"}
OPEN = "open"


@dataclass(frozen=True)
class Pair:
    suite: str
    a: Path
    union: tuple[Path, ...]
    verdict: str
    # The seconds that the corpus records for each peer that did not fail.
    recorded: dict[str, float] = field(default_factory=dict)
    # Whether the verdict rests on Spot's constructions alone, which err now and then.
    is_disputable: bool = False

    @property
    def name(self) -> str:
        """With the directory, if the pair has one of its own."""
        directory = "" if self.a.parent.name == self.suite else f"{self.a.parent.name}/"
        members = [b.name for b in self.union]
        shown = members if len(members) < 3 else [members[0], "…", members[-1]]
        return f"{directory}{self.a.name} ⊆ {' ∪ '.join(shown)}"

    @property
    def files(self) -> tuple[Path, ...]:
        return self.a, *self.union

    @property
    def hoa_files(self) -> tuple[Path, ...]:
        """The files, or their HOA twins if they are `.ba`."""
        return tuple(file.with_suffix(".hoa") for file in self.files)

    def formula(self) -> str:
        """The property of a pair of `systems`, with all parentheses, so that each dialect reads it alike."""
        return str(spot.formula(spot.automaton(str(self.union[0])).get_name()).to_str("spot", True))


def select(corpus: Path, suites: Sequence[str], every: int = 1, matching: str = "") -> list[Pair]:
    """Of the suites or groups of suites, from whichever corpus has them."""
    wanted = {suite for name in suites for suite in SUITE_GROUPS.get(name, [name])}
    listed: list[Pair] = []
    for part, its_suites in CORPORA.items():
        if wanted.intersection(its_suites):
            by_suite = grouped(_read(corpus_part(corpus, part)), lambda pair: pair.suite)
            listed += (pair for suite in its_suites if suite in wanted for pair in by_suite.get(suite, []))
    selected = thinned(listed, every, matching)
    if missing := [pair.a for pair in selected if pair.suite == SYSTEMS and not pair.a.exists()]:
        _generate_systems(corpus / "systems.py", missing[0].parent)
    return selected


def thinned(pairs: Sequence[Pair], every: int, matching: str) -> list[Pair]:
    """Every `every`th pair of each suite, among those whose name contains `matching`."""
    by_suite = grouped((pair for pair in pairs if matching in pair.name), lambda pair: pair.suite)
    if not by_suite:
        raise SystemExit("no pair is selected")
    return [pair for suite in by_suite.values() for pair in suite[::every]]


def _read(directory: Path) -> list[Pair]:
    with (directory / "pairs.tsv").open(newline="") as file:
        return [_pair(directory, row) for row in csv.DictReader(file, delimiter="\t")]


def _pair(directory: Path, row: dict[str, str]) -> Pair:
    suite, union = row["suite"], tuple(directory / name for name in row["b"].split(" "))
    recorded = {peer: float(row[column]) for column, peer in PEERS.items() if row.get(column, "-")[0].isdigit()}
    return Pair(suite, directory / row["a"], union, row["verdict"], recorded, suite in FRONTIER)


def _generate_systems(script: Path, directory: Path) -> None:
    if not script.is_file():
        raise SystemExit(f"{directory} lacks its systems, and there is no {script} to write them")
    print(f"Writing the systems into {directory}", file=sys.stderr)
    # Moved when whole, so that an interrupted run leaves no half system behind.
    with tempfile.TemporaryDirectory(dir=directory) as scratch:
        build(sys.executable, script.resolve(), scratch)
        for file in sorted(Path(scratch).iterdir()):
            file.rename(directory / file.name)
