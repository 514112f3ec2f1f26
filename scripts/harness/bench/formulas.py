"""Questions about formulas and never claims, beside Spot: systems against properties, and pairs of formulas."""

import re
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from operator import attrgetter

import spot

from harness import process
from harness.bench import pairs
from harness.bench.setup import Setup, with_progress
from harness.incl import INCLUDED, json_lines
from harness.paths import autfilt, scratch_directory, spot_tool
from harness.process import Command, Limits, Run
from harness.table import print_detail, print_table, seconds

PARTS = ("systems", "random", "patterns")
CLOCKS = {"wall": attrgetter("seconds"), "cpu": attrgetter("processor_seconds")}
# The lists of genltl that come from the literature. Each of its other families is taken at all of `SIZES`.
LISTS = ("dac-patterns", "eh-patterns", "hkrss-patterns", "p-patterns", "sb-patterns")
SIZES = range(1, 7)
PATTERN_SECONDS = 1
PREPARING_LIMITS = Limits(120)

Clock = Callable[[Run], float]
FormulaPair = tuple[str, str]


@dataclass(frozen=True)
class Answers:
    """Whether each pair is equivalent, or None if it was not decided, and the time for all of them."""

    verdicts: Sequence[bool | None]
    seconds: float

    @property
    def score(self) -> str:
        return f"{sum(verdict is not None for verdict in self.verdicts)} / {seconds(self.seconds)}"


def run(setup: Setup, parts: Sequence[str], count: int, clock: str, matching: str) -> None:
    if "systems" in parts:
        _systems(setup, CLOCKS[clock], matching)
    rows = []
    if "random" in parts:
        drawn = _printed([spot_tool("randltl"), f"-n{4 * count}", "4"])
        suites = {
            "`randltl 4`: two formulas": [*zip(drawn[:count], drawn[count:], strict=False)],
            "`randltl 4`: a formula and its simplification": _restated(drawn, spot.simplify, count),
        }
        rows += [[name, *_cells(setup, formulas, clock, may_be_hard=False)] for name, formulas in suites.items()]
    if "patterns" in parts:
        families = _patterns()
        every = [formula for family in families for formula in family]
        suites = {
            "`genltl`: a formula and the next of its family": [p for family in families for p in pairwise(family)],
            "`genltl`: a formula and its form with only `U` and `X`": _restated(every, _with_until_alone, len(every)),
        }
        rows += [[name, *_cells(setup, formulas, clock, may_be_hard=True)] for name, formulas in suites.items()]
    caption = f"Equivalences decided / total {clock} seconds, at {PATTERN_SECONDS} s a pair"
    print_table(caption, ["Pairs", "Count", "`incl`", "Spot"], rows)


def _cells(setup: Setup, formulas: Sequence[FormulaPair], clock: str, may_be_hard: bool) -> list[object]:
    ours, theirs = _by_incl(setup, formulas, clock), _by_spot(formulas, clock, may_be_hard)
    for pair, *verdicts in zip(formulas, ours.verdicts, theirs.verdicts, strict=True):
        if {*verdicts} == {True, False}:
            raise SystemExit(f"incl and Spot disagree on {pair}")
    return [len(formulas), ours.score, theirs.score]


def _systems(setup: Setup, clock: Clock, matching: str) -> None:
    selected = pairs.select(setup.corpus, [pairs.SYSTEMS], matching=matching)
    times = {pair.name: _system(setup, pair, clock) for pair in with_progress(selected)}
    totals = [sum(column) for column in zip(*times.values(), strict=True)]
    header = ["`incl A ltl:…`", "`incl disjoint A claim.never`", "`ltl2tgba` and `autfilt --intersect`"]
    print_detail("Each system", ["Pair", *header], [[name, *map(seconds, row)] for name, row in times.items()])
    print_table(f"Total seconds for {len(times)} pairs of a system and a property", header, [[*map(seconds, totals)]])


def _system(setup: Setup, pair: pairs.Pair, clock: Clock) -> list[float]:
    """The times of `incl` with the formula and with the never claim, and that of Spot."""

    def timed(command: Command, status: int) -> float:
        run = setup.fastest(lambda: process.run(command, setup.limits))
        if run.status != status:
            raise SystemExit(f"{' '.join(map(str, command))}: expected status {status}, got {run.describe()}")
        return clock(run)

    formula, status = pair.formula(), int(pair.verdict != INCLUDED)
    claim = pair.union[0].with_name(f"{pair.union[0].stem}-negated.never")
    incl: Command = [setup.incl.binary, *setup.incl.flags]
    with scratch_directory() as scratch:
        negated = f"{scratch}/negated.hoa"
        return [
            timed([*incl, pair.a, f"ltl:{formula}"], status),
            timed([*incl, "disjoint", pair.a, claim], status),
            timed([spot_tool("ltl2tgba"), "--negate", f"--output={negated}", formula], 0)
            + timed([autfilt(), "-q", f"--intersect={negated}", pair.a], 1 - status),
        ]


def _printed(command: Command) -> list[str]:
    run = process.run(command, PREPARING_LIMITS)
    if run.status != 0:
        raise SystemExit(f"{command[0]}: {run.describe()}")
    return run.stdout.splitlines()


def _patterns() -> list[list[str]]:
    """The formulas of each family that takes one size and is plain LTL."""
    genltl = spot_tool("genltl")
    scalable = re.findall(r"--([\w-]+)=RANGE(?![,\[\w])", "\n".join(_printed([genltl, "--help"])))
    options = [f"--{name}" for name in LISTS] + [f"--{name}={SIZES[0]}..{SIZES[-1]}" for name in scalable]
    families: dict[str, list[str]] = {}
    for line in _printed([genltl, "--format=%F %f", *options]):
        family, formula = line.split(" ", 1)
        if spot.formula(formula).is_ltl_formula() and formula not in families.setdefault(family, []):
            families[family].append(formula)
    return list(families.values())


def _with_until_alone(formula: spot.formula) -> spot.formula:
    return spot.unabbreviate(formula, "FGMRW")


def _restated(
    formulas: Sequence[str], restate: Callable[[spot.formula], spot.formula], count: int
) -> list[FormulaPair]:
    """The first `count` formulas that `restate` changes, each with the result."""
    restated = ((formula, str(restate(spot.formula(formula)))) for formula in formulas)
    found = process.call(lambda: [*islice((pair for pair in restated if pair[0] != pair[1]), count)], PREPARING_LIMITS)
    if found is None:
        raise SystemExit("Spot did not restate the formulas within its limits")
    return found


def _by_incl(setup: Setup, formulas: Sequence[FormulaPair], clock: str) -> Answers:
    """One process on one thread, with its start, its reading and its JSON."""
    lines = "".join("\t".join(_field(f"spot:{formula}") for formula in pair) + "\n" for pair in formulas)
    arguments = ["--question=equiv", "--threads=1", f"--timeout={PATTERN_SECONDS}", "-"]
    run = setup.incl.run(
        "batch", arguments, replace(setup.limits, seconds=60 + PATTERN_SECONDS * min(500, len(formulas))), lines
    )
    replies = json_lines(run)
    if errors := [reply for reply in replies if "error" in reply] or len(replies) != len(formulas):
        raise SystemExit(f"incl batch: {errors}, {run.describe()}")
    meaning = {"equivalent": True, "not equivalent": False}
    verdicts = [meaning.get(reply["verdict"]) for reply in replies]
    # The limit is on the wall clock, so on a busy machine an undecided pair has used less processor time than that.
    return Answers(verdicts, CLOCKS[clock](run) + PATTERN_SECONDS * verdicts.count(None) * (clock == "cpu"))


def _field(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _by_spot(formulas: Sequence[FormulaPair], clock: str, may_be_hard: bool) -> Answers:
    """The time inside `spot.are_equivalent` and its parser alone. A hard pair needs a process that can be stopped."""
    now = time.process_time if clock == "cpu" else time.perf_counter

    def decided(some: Sequence[FormulaPair]) -> Answers:
        start = now()
        return Answers([_are_equivalent(pair) for pair in some], now() - start)

    def within_limit(some: Sequence[FormulaPair]) -> Answers:
        limit = PATTERN_SECONDS * (1 + len(some) // 100)
        return process.call(lambda: decided(some), Limits(limit)) or Answers([None] * len(some), limit)

    _are_equivalent(("a U b", "F b"))  # Each copy of this process then finds Spot's tables set up.
    parts = [within_limit([pair]) for pair in formulas] if may_be_hard else [within_limit(formulas)]
    return Answers([verdict for part in parts for verdict in part.verdicts], sum(part.seconds for part in parts))


def _are_equivalent(pair: FormulaPair) -> bool | None:
    try:
        return bool(spot.are_equivalent(*map(spot.formula, pair)))
    except RuntimeError:  # Too many colours.
        return None
