"""How far `--timeout` and `--memory` are overshot, in each stage and through each way in."""

import gzip
import json
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.bench import families
from harness.bench.families import A, B, Problem, hoa
from harness.bench.setup import Setup
from harness.incl import json_lines
from harness.paths import scratch_directory
from harness.process import Run
from harness.table import print_table, print_targets

MOST_SECONDS_LATE = 0.2
MOST_EXCESS = 0.25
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
        Case("tangled labels", _tangled_labels),
        Case("24 Streett pairs", lambda: _streett(24)),
        Case("giant SCC with `Fin`", lambda: families.giant_scc_with_streett(20_000_000)),
        Case("all shortcuts", tangle),
        *(Case(name, tangle, alone(name)) for name in ("subsets", "simulation", "forq")),
        *(Case(nac, tangle, [*bare, "--nac", nac]) for nac in ("det", "rank", "tuple")),
    ]


def _check(setup: Setup, files: Sequence[Path], flags: Sequence[str]) -> tuple[Run, dict[str, Any] | None]:
    ran = setup.incl.run("check", ["--json", *flags, *files[:2]], setup.limits)
    return ran, next(iter(json_lines(ran)), None)


def _batch(setup: Setup, files: Sequence[Path], flags: Sequence[str]) -> tuple[Run, dict[str, Any] | None]:
    a, b, easy = files
    ran = setup.incl.run("batch", ["--threads", "1", *flags, "-"], setup.limits, f"{a}\t{b}\n{easy}\t{easy}\n")
    return ran, _if_it_went_on(json_lines(ran), 0)


def _serve(setup: Setup, files: Sequence[Path], flags: Sequence[str]) -> tuple[Run, dict[str, Any] | None]:
    a, b, easy = files
    steps = [{"op": "load", "path": a}, {"op": "subtract", "path": b}, {"op": "check"}]
    steps += [{"op": "load", "path": easy}, {"op": "subtract", "path": easy}, {"op": "check"}]
    ran = setup.incl.run("serve", flags, setup.limits, "".join(json.dumps(step, default=str) + "\n" for step in steps))
    return ran, _if_it_went_on(json_lines(ran), 2)


def _if_it_went_on(replies: Sequence[dict[str, Any]], hard: int) -> dict[str, Any] | None:
    """The reply to the hard check, provided that the easy one after it got its verdict."""
    return replies[hard] if len(replies) > hard + 1 and replies[-1].get("verdict") == "included" else None


WAYS = {"check": _check, "batch": _batch, "serve": _serve}


def run(setup: Setup, timeouts: Sequence[float], megabytes: Sequence[int], match: str) -> bool:
    rows, all_late, all_excess, went_on = [], [0.0], [0.0], True
    for case in (case for case in _cases(setup.incl.shortcuts()) if match in case.name):
        with scratch_directory() as scratch:
            files = [*case.problem().write(Path(scratch)), Path(scratch) / "easy"]
            files[2].write_text(EASY)
            for file in files[:2] if case.is_gzipped else []:
                file.write_bytes(gzip.compress(file.read_bytes(), 1))
            row = [case.name]
            for way, ask in WAYS.items():
                late, excess = [], []
                for flags in [*(["--timeout", str(t)] for t in timeouts), *(["--memory", f"{m}M"] for m in megabytes)]:
                    ran, reply = ask(setup, files, [*case.flags, *flags])
                    if ran.timed_out and flags[0] == "--memory":
                        excess.append(_excess(ran, flags[1]))
                    elif reply is None:
                        went_on = False
                        print(f"{case.name}, {way} {' '.join(flags)}: {ran.describe()}")
                    elif flags[0] == "--memory":
                        excess.append(_excess(ran, flags[1]))
                    elif reply.get("reason") == "out of time":
                        # Freeing the memory counts: a process must have ended, and the others are ready to reply.
                        late.append((ran.seconds if way == "check" else reply["stats"]["seconds"]) - float(flags[1]))
                row += [f"{1000 * max(late):.0f} ms" if late else "", f"{max(excess):+.0%}" if excess else ""]
                all_late += late
                all_excess += excess
            rows.append(row)
    header = ["input", *(f"{way}: {limit}" for way in WAYS for limit in ("late", "memory"))]
    print_table("The worst overshoot of the time limit, and of the memory limit by the peak", header, rows)
    print_targets(
        [
            (f"at most {MOST_SECONDS_LATE} s late", f"{max(all_late):.3f} s", max(all_late) <= MOST_SECONDS_LATE),
            (f"at most {MOST_EXCESS:.0%} more memory", f"{max(all_excess):.0%}", max(all_excess) <= MOST_EXCESS),
        ]
    )
    return went_on


def _excess(ran: Run, limit: str) -> float:
    return ran.peak_bytes / (int(limit.removesuffix("M")) << 20) - 1
