"""How far `--timeout` and `--memory` are overshot, in each stage and through each way in."""

import gzip
import json
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from harness.bench import families
from harness.bench.families import A, B, C, Problem, hoa
from harness.bench.setup import Setup
from harness.incl import NOT_INCLUDED, json_lines
from harness.paths import scratch_directory
from harness.process import Run
from harness.table import print_table, print_targets

MOST_SECONDS_LATE = 0.2
MOST_EXCESS = 0.25
# The easy job has the same limit.
SHORTEST = 0.05
EASY = hoa([[(A, 0, "0")]])


def _random(states: int, seed: int) -> str:
    rng = random.Random(seed)
    targets = ([(letter, rng.randrange(states)) for letter in (A, A, A, B, B, B)] for _ in range(states))
    return hoa([(letter, to, "0" * (state % 8 == 0)) for letter, to in own] for state, own in enumerate(targets))


def _against_itself(text: str) -> Problem:
    return Problem(text, text)


def _tangled_labels() -> Problem:
    """A random formula in conjunctive form, whose decision diagram is huge in any order."""
    rng = random.Random(1)
    clauses = ("|".join(rng.choice(["", "!"]) + str(p) for p in rng.sample(range(150), 3)) for _ in range(600))
    return _against_itself(hoa([[("&".join(f"({clause})" for clause in clauses), 0, "0")]], propositions=150))


def _streett(pairs: int) -> Problem:
    """Nondeterministic, so that it is brought to Büchi form, which is exponential in the pairs."""
    rng = random.Random(1)
    condition = f"{2 * pairs} " + " & ".join(f"(Fin({2 * n}) | Inf({2 * n + 1}))" for n in range(pairs))
    edges = ([(rng.choice([A, B]), rng.randrange(9), str(colour)) for colour in range(2 * pairs)] for _ in range(9))
    return _against_itself(hoa(edges, condition))


def _many_atoms(count: int, states: int) -> Problem:
    """Rabin pairs on a chain of loops, whose first sees all colours, against infinitely many a."""
    condition = f"{count} " + " | ".join(f"(Fin({n}) & Inf({n + 1}))" for n in range(0, count, 2))
    loops = [[(B, state, str(count - 1 - state)), (C, min(state + 1, states - 1), "")] for state in range(states)]
    loops[0].append((A, 0, " ".join(map(str, range(count)))))
    return Problem(hoa(loops, condition), hoa([[(A, 0, "0"), (B, 0, "")]]), NOT_INCLUDED)


def _many_propositions(count: int) -> Problem:
    """Each letter of the lasso names them all."""
    ring = [[(str(state), (state + 1) % 20, "0")] for state in range(20)]
    return Problem(hoa(ring, propositions=count), hoa([[("0", 0, "0")]], propositions=count), NOT_INCLUDED)


@dataclass(frozen=True)
class Case:
    name: str
    problem: Callable[[], Problem]
    flags: Sequence[str] = ()
    is_gzipped: bool = False


def _cases(shortcuts: Sequence[str]) -> list[Case]:
    def alone(name: str) -> list[str]:
        return ["--prefer", name, "--disable", ",".join(other for other in shortcuts if other != name)]

    def tangle() -> Problem:
        return _against_itself(_random(3000, 1))

    bare = ["--no-shortcuts", "--no-simulation"]
    return [
        Case("ring of 1,000,000 states", lambda: families.ring_with_long_lasso(1_000_000)),
        Case("500,000 SCCs, gzipped", lambda: families.many_small_sccs(500_000), is_gzipped=True),
        Case("500,000 symbols", lambda: families.wide_alphabet_of_symbols(500_000)),
        Case("1,000,000 propositions", lambda: _many_propositions(1_000_000)),
        Case("100,000 atoms in A", lambda: _many_atoms(100_000, 2000)),
        Case("100,000 atoms in B", lambda: _against_itself(_many_atoms(100_000, 2).a)),
        Case("tangled labels", _tangled_labels),
        Case("24 Streett pairs", lambda: _streett(24)),
        Case("giant SCC with `Fin`", lambda: families.giant_scc_with_streett(20_000_000)),
        Case("all shortcuts", tangle),
        *(Case(name, tangle, alone(name)) for name in ("subsets", "simulation", "mirror")),
        *(Case(nac, tangle, [*bare, "--nac", nac]) for nac in ("det", "rank", "tuple")),
    ]


@dataclass(frozen=True)
class Ending:
    run: Run
    # When the hard job had ended, and freed its memory.
    seconds: float
    # No crash, and after a hard job the easy one got its verdict.
    is_orderly: bool


def _command(name: str, inputs: slice, *own: str) -> Callable[[Setup, Sequence[Path], Sequence[str]], Ending]:
    def ask(setup: Setup, files: Sequence[Path], flags: Sequence[str]) -> Ending:
        ran = setup.incl.run(name, [*own, *flags, *files[inputs]], setup.limits)
        return Ending(ran, ran.seconds, ran.status in (0, 1, 3))

    return ask


def _batch(setup: Setup, files: Sequence[Path], flags: Sequence[str]) -> Ending:
    a, b, easy = files
    return _going_on(
        setup.incl.run("batch", ["--threads", "1", *flags, "-"], setup.limits, f"{a}\t{b}\n{easy}\t{easy}\n"), 0
    )


def _serve(setup: Setup, files: Sequence[Path], flags: Sequence[str]) -> Ending:
    a, b, easy = files
    steps = [{"op": "load", "path": a}, {"op": "subtract", "path": b}, {"op": "check"}]
    steps += [{"op": "load", "path": easy}, {"op": "subtract", "path": easy}, {"op": "check"}]
    ran = setup.incl.run("serve", flags, setup.limits, "".join(json.dumps(step, default=str) + "\n" for step in steps))
    return _going_on(ran, 2)


def _going_on(ran: Run, hard: int) -> Ending:
    replies = [] if ran.timed_out else json_lines(ran)
    if len(replies) <= hard + 1:
        return Ending(ran, ran.seconds, False)
    return Ending(ran, replies[hard].get("stats", {}).get("seconds", 0), replies[-1].get("verdict") == "included")


WAYS = {
    "check": _command("check", slice(2), "--json"),
    "explain": _command("check", slice(2), "--explain"),
    "batch": _batch,
    "serve": _serve,
    "complement": _command("complement", slice(1, 2)),
}


def run(setup: Setup, timeouts: int, longest: float, megabytes: Sequence[int], match: str) -> bool:
    rows, all_late, all_excess, is_orderly = [], [0.0], [0.0], True
    for case in (case for case in _cases(setup.incl.shortcuts()) if match in case.name):
        with scratch_directory() as scratch:
            problem = case.problem()
            files = [*problem.write(Path(scratch)), Path(scratch) / "easy"]
            files[2].write_text(EASY)
            for file in files[:2] if case.is_gzipped else []:
                file.write_bytes(gzip.compress(file.read_bytes(), 1))
            row = [case.name]
            for way, ask in WAYS.items():
                if (way == "explain" and problem.verdict != NOT_INCLUDED) or (way == "complement" and case.flags):
                    row.append("")
                    continue
                late, excess, faults = _overshoots(partial(ask, setup, files), case.flags, timeouts, longest, megabytes)
                for fault in faults:
                    print(f"{case.name}, {way} {fault}")
                row.append(f"{1000 * late:.0f} ms, {excess:+.0%}")
                all_late.append(late)
                all_excess.append(excess)
                is_orderly &= not faults
            rows.append(row)
    print_table("The worst overshoot of the time limit, and of the memory limit by the peak", ["input", *WAYS], rows)
    print_targets(
        [
            (f"at most {MOST_SECONDS_LATE} s late", f"{max(all_late):.3f} s", max(all_late) <= MOST_SECONDS_LATE),
            (f"at most {MOST_EXCESS:.0%} more memory", f"{max(all_excess):.0%}", max(all_excess) <= MOST_EXCESS),
        ]
    )
    return is_orderly


def _overshoots(
    ask: Callable[[Sequence[str]], Ending],
    flags: Sequence[str],
    timeouts: int,
    longest: float,
    megabytes: Sequence[int],
) -> tuple[float, float, list[str]]:
    """The most seconds late, the greatest excess of memory, and the runs that ended badly.

    The time limits are spread over the time that the job takes, so that they fall into all its stages.
    """
    late, excess, faults = [0.0], [0.0], []

    def ending(seconds: float, *more: str) -> Ending:
        end = ask([*flags, "--timeout", str(seconds), *more])
        late.append(end.seconds - seconds)
        if not end.is_orderly:
            faults.append(f"--timeout {seconds:.2f} {' '.join(more)}: {end.run.describe()}")
        return end

    whole = min(ending(longest).seconds, longest)
    for step in range(1, timeouts + 1):
        ending(max(SHORTEST, whole * step / (timeouts + 1)))
    for limit in megabytes:
        excess.append(ending(longest, "--memory", f"{limit}M").run.peak_bytes / (limit << 20) - 1)
    return max(late), max(excess), faults
