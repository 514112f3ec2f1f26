"""Questions about formulas and never claims, beside Spot: systems against properties, and pairs of formulas."""

import re
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import attrgetter

import spot

from harness import process
from harness.bench import pairs
from harness.bench.setup import Setup, with_progress
from harness.incl import INCLUDED, json_lines
from harness.paths import autfilt, scratch_directory, spot_tool
from harness.process import Command, Limits, Run
from harness.table import Target, print_table, print_targets, seconds

PARTS = ("systems", "random", "patterns")
CLOCKS = {"wall": attrgetter("seconds"), "cpu": attrgetter("processor_seconds")}
# The lists of genltl that come from the literature. Each of its other families is taken at all of `SIZES`.
LISTS = ("dac-patterns", "eh-patterns", "hkrss-patterns", "p-patterns", "sb-patterns")
SIZES = range(1, 7)
PATTERN_SECONDS = 1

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
    targets = [*_systems(setup, CLOCKS[clock], matching)] if "systems" in parts else []
    suites: dict[str, tuple[list[FormulaPair], bool]] = {}
    if "random" in parts:
        drawn = _printed(setup, [spot_tool("randltl"), f"-n{4 * count}", "4"])
        suites["randltl, two formulas"] = [*zip(drawn[:count], drawn[count:], strict=False)], False
        suites["randltl, one and its simplification"] = _restated(drawn, spot.simplify, count), False
    if "patterns" in parts:
        families = _patterns(setup)
        suites["genltl, one and the next"] = [pair for own in families for pair in pairwise(own)], True
        every = [formula for own in families for formula in own]
        suites["genltl, one and its form with only U and X"] = _restated(every, _with_until_alone, len(every)), True
    rows = []
    for name, (formulas, may_be_hard) in suites.items():
        ours, theirs = _by_incl(setup, formulas, clock), _by_spot(formulas, clock, may_be_hard)
        for pair, own, other in zip(formulas, ours.verdicts, theirs.verdicts, strict=True):
            if None not in (own, other) and own != other:
                raise SystemExit(f"incl and Spot disagree on {pair}")
        rows.append([name, len(formulas), ours.verdicts.count(True), ours.score, theirs.score])
        measured = f"{seconds(ours.seconds)} s against {seconds(theirs.seconds)} s"
        targets.append((f"{name}: no slower than Spot", measured, ours.seconds <= theirs.seconds))
    print_table(f"Equivalence: decided / {clock} seconds", ["pairs", "count", "equivalent", "incl", "Spot"], rows)
    print_targets(targets)


def _systems(setup: Setup, clock: Clock, matching: str) -> Iterator[Target]:
    rows = []
    for pair in with_progress(pairs.select(setup.corpus, [pairs.SYSTEMS], matching=matching)):
        times = _system(setup, pair, clock)
        rows.append((f"{pair.a.stem}, {pair.union[0].stem}", times))
    totals = [sum(column) for column in zip(*(times for _, times in rows), strict=True)]
    header = ["system and property", "incl A ltl:…", "incl disjoint A claim.never", "ltl2tgba and autfilt --intersect"]
    print_table("Systems", header, [[name, *map(seconds, times)] for name, times in [*rows, ("total", totals)]])
    for column, name in enumerate(header[1:3]):
        within = sum(2 * times[column] <= times[2] for _, times in rows)
        measured = f"{totals[column] / totals[2]:.2f} in total; {within} of {len(rows)} pairs"
        yield f"{name}: at most half of Spot's time", measured, 2 * totals[column] <= totals[2]


def _system(setup: Setup, pair: pairs.Pair, clock: Clock) -> list[float]:
    """The times of `incl` with the formula and with the never claim, and that of Spot."""

    def timed(command: Command, status: int) -> float:
        run = setup.fastest(lambda: process.run(command, setup.limits))
        if run.status != status:
            raise SystemExit(f"{' '.join(map(str, command))}: expected status {status}, got {run.describe()}")
        return clock(run)

    formula, status = spot.automaton(str(pair.union[0])).get_name(), int(pair.verdict != INCLUDED)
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


def _printed(setup: Setup, command: Command) -> list[str]:
    run = process.run(command, replace(setup.limits, seconds=120))
    if run.status != 0:
        raise SystemExit(f"{command[0]}: {run.describe()}")
    return run.stdout.splitlines()


def _patterns(setup: Setup) -> list[list[str]]:
    """The formulas of each family that takes one size and is plain LTL."""
    genltl = spot_tool("genltl")
    scalable = re.findall(r"--([\w-]+)=RANGE(?![,\[\w])", "\n".join(_printed(setup, [genltl, "--help"])))
    options = [f"--{name}" for name in LISTS] + [f"--{name}={SIZES[0]}..{SIZES[-1]}" for name in scalable]
    families: dict[str, list[str]] = {}
    for line in _printed(setup, [genltl, "--format=%F %f", *options]):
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
    found: list[FormulaPair] = []
    for formula in formulas:
        if len(found) < count and (other := str(restate(spot.formula(formula)))) != formula:
            found.append((formula, other))
    return found


def _by_incl(setup: Setup, formulas: Sequence[FormulaPair], clock: str) -> Answers:
    """One process on one thread, with its start, its reading and its JSON."""
    lines = "".join("\t".join(_field(f"ltl:{own}") for own in pair) + "\n" for pair in formulas)
    arguments = ["--question=equiv", "--threads=1", f"--timeout={PATTERN_SECONDS}", "-"]
    run = setup.incl.run("batch", arguments, replace(setup.limits, seconds=60 + PATTERN_SECONDS * len(formulas)), lines)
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
        limit = PATTERN_SECONDS * len(some)
        return process.call(lambda: decided(some), Limits(limit)) or Answers([None] * len(some), limit)

    _are_equivalent(("a U b", "F b"))  # Each copy of this process then finds Spot's tables set up.
    parts = [within_limit([pair]) for pair in formulas] if may_be_hard else [within_limit(formulas)]
    return Answers([verdict for part in parts for verdict in part.verdicts], sum(part.seconds for part in parts))


def _are_equivalent(pair: FormulaPair) -> bool | None:
    try:
        return bool(spot.are_equivalent(*map(spot.formula, pair)))
    except RuntimeError:  # Too many colours.
        return None
