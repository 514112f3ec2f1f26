"""How far `--timeout` and `--memory` are overshot, in each stage and through each way in."""

import gzip
import json
import sys
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from harness import process
from harness.bench.budget_inputs import FORMULA, Case, cases
from harness.bench.families import A, hoa
from harness.bench.setup import Setup, grouped, with_progress
from harness.incl import json_lines
from harness.paths import scratch_directory
from harness.process import Run
from harness.table import print_detail, print_table

MOST_SECONDS_LATE = 0.2
MOST_EXCESS = 0.25
# The easy job has the same limit.
SHORTEST = 0.05
SMALLEST = 32 << 20
EASY = hoa([[(A, 0, "0")]])


@dataclass(frozen=True)
class Job:
    setup: Setup
    # The operands `a` and `b`, the file `easy`, a place `out`, and the bindings by their ways.
    paths: Mapping[str, str]
    flags: Sequence[str]


@dataclass(frozen=True)
class Budget:
    seconds: float
    # 0 is no limit.
    size: int = 0

    @property
    def flags(self) -> list[str]:
        return ["--timeout", f"{self.seconds:.3f}", *(["--memory", f"{self.size >> 10}K"] if self.size else [])]


@dataclass(frozen=True)
class Ending:
    run: Run
    # When the hard job had ended, and freed its memory.
    seconds: float
    peak_bytes: int
    # No crash, and after a hard job the easy one got its verdict.
    is_orderly: bool


def _command(line: str, job: Job, budget: Budget) -> Ending:
    name, *arguments = (word.format_map(job.paths) for word in line.split())
    ran = job.setup.incl.run(name, [*job.flags, *budget.flags, *arguments], job.setup.limits)
    return Ending(ran, ran.seconds, ran.peak_bytes, ran.status in (0, 1, 3))


def _batch(job: Job, budget: Budget) -> Ending:
    pairs = "{a}\t{b}\n{easy}\t{easy}\n".format_map(job.paths)
    arguments = ["--threads", "1", *job.flags, *budget.flags, "-"]
    return _going_on(job.setup.incl.run("batch", arguments, job.setup.limits, pairs), 0)


def _zip(job: Job, budget: Budget) -> Ending:
    """The time limit starts when the pair has been read."""
    end = _command("check --zip --json {a} {b}", job, budget)
    seconds = sum(reply.get("stats", {}).get("seconds", 0) for reply in json_lines(end.run))
    return replace(end, seconds=seconds)


def _serve(job: Job, budget: Budget) -> Ending:
    steps = []
    for a, b in (("a", "b"), ("easy", "easy")):
        steps += [{"op": "load", "path": job.paths[a]}, {"op": "subtract", "path": job.paths[b]}, {"op": "check"}]
    requests = "".join(json.dumps(step) + "\n" for step in steps)
    return _going_on(job.setup.incl.run("serve", [*job.flags, *budget.flags], job.setup.limits, requests), 2)


def _going_on(ran: Run, hard: int) -> Ending:
    replies = [] if ran.timed_out else json_lines(ran)
    if len(replies) <= hard + 1:
        return Ending(ran, ran.seconds, ran.peak_bytes, False)
    seconds = replies[hard].get("stats", {}).get("seconds", 0)
    return Ending(ran, seconds, ran.peak_bytes, replies[-1].get("verdict") == "included")


def _binding(language: str, job: Job, budget: Budget) -> Ending:
    host = [sys.executable, str(Path(__file__).with_name("budget_host.py")), language, job.paths[language]]
    ran = process.run([*host, str(budget.seconds), str(budget.size), job.paths["a"], job.paths["b"]], job.setup.limits)
    seconds, peak = ran.stdout.split() if ran.status == 0 else (ran.seconds, 0)
    return Ending(ran, float(seconds), int(peak), ran.status == 0)


QUESTIONS = "The other questions, `--assume` and `--hide`"
MANY = "`batch`, `serve` and `--zip`"
AUTOMATA = "`complement`, `reduce` and `convert`"
EVIDENCE = "`--certificate` and `--certify`"
BINDINGS = "Python and C"
# Each with its row in the summary.
WAYS: dict[str, tuple[str, Callable[[Job, Budget], Ending]]] = {
    "check": ("A check", partial(_command, "check --json {a} {b}")),
    "explain": ("`--explain`", partial(_command, "check --explain {a} {b}")),
    "equiv": (QUESTIONS, partial(_command, "equiv {a} {b}")),
    "disjoint": (QUESTIONS, partial(_command, "disjoint {a} {b}")),
    "empty": (QUESTIONS, partial(_command, "empty {a}")),
    "universal": (QUESTIONS, partial(_command, "universal {b}")),
    "assume": (QUESTIONS, partial(_command, "check --assume {a} {a} {b}")),
    "hide": (QUESTIONS, partial(_command, "check --hide p1 {a} {b}")),
    "batch": (MANY, _batch),
    "serve": (MANY, _serve),
    "zip": (MANY, _zip),
    "complement": (AUTOMATA, partial(_command, "complement {b}")),
    "reduce": (AUTOMATA, partial(_command, "reduce {a}")),
    "convert": (AUTOMATA, partial(_command, "convert -o {out} {a}")),
    "certificate": (EVIDENCE, partial(_command, "check --certificate {out}.gz {a} {b}")),
    "certify": (EVIDENCE, partial(_command, "check --certify {a} {b}")),
    "Python": (BINDINGS, partial(_binding, "Python")),
    "C": (BINDINGS, partial(_binding, "C")),
}


@dataclass(frozen=True)
class Plan:
    longest: float
    # How many lower limits there are on time, and as many on memory.
    limits: int
    more_megabytes: Sequence[int]

    def below(self, whole: Ending) -> list[Budget]:
        """Limits that are spread over the time and the memory that the job takes, so that they fall into all stages."""
        shares = [step / (self.limits + 1) for step in range(1, self.limits + 1)]
        times = {max(SHORTEST, min(whole.seconds, self.longest) * share) for share in shares}
        sizes = {max(SMALLEST, int(whole.peak_bytes * share)) for share in shares if whole.peak_bytes > SMALLEST}
        sizes |= {megabytes << 20 for megabytes in self.more_megabytes}
        return [*map(Budget, sorted(times)), *(Budget(self.longest, size) for size in sorted(sizes))]


@dataclass(frozen=True)
class Result:
    name: str
    way: str
    # The first has the longest time limit, and none on memory.
    runs: Sequence[tuple[Budget, Ending]]


def _worst(runs: Sequence[tuple[Budget, Ending]]) -> tuple[float, float]:
    """The most seconds late, and the greatest excess of memory."""
    late = max(end.seconds - budget.seconds for budget, end in runs)
    excess = max((end.peak_bytes / budget.size - 1 for budget, end in runs if budget.size), default=0)
    return max(late, 0), max(excess, 0)


def _cells(results: Sequence[Result]) -> list[str]:
    late, excess = _worst([run for result in results for run in result.runs])
    return [f"{late:.2f} s", f"{excess:.0%}"]


def _measure(name: str, way: str, job: Job, plan: Plan) -> Result:
    def within(budget: Budget) -> tuple[Budget, Ending]:
        end = WAYS[way][1](job, budget)
        # A busy machine can stall any run, so only one that is late each time counts as late.
        for _ in range(job.setup.repeat - 1):
            if end.is_orderly and end.seconds > budget.seconds + MOST_SECONDS_LATE:
                end = WAYS[way][1](job, budget)
        late, excess = _worst([(budget, end)])
        if not end.is_orderly or late > MOST_SECONDS_LATE or excess > MOST_EXCESS:
            cost = f"{end.seconds:.2f} s, {end.run.processor_seconds:.2f} s of processor, {end.peak_bytes >> 10}K"
            print(f"{name}, {way} {' '.join(budget.flags)}: {cost}, {end.run.describe()}", file=sys.stderr)
        return budget, end

    first = within(Budget(plan.longest))
    return Result(name, way, [first, *map(within, plan.below(first[1]))])


def _write(case: Case, directory: Path) -> dict[str, str]:
    problem, paths = case.problem(), {"out": str(directory / "out")}
    for name, text in (("a", problem.a), ("b", problem.b), ("easy", EASY)):
        paths[name] = text if text.startswith(FORMULA) else str(directory / name)
        (directory / name).write_bytes(gzip.compress(text.encode(), 1) if case.is_gzipped else text.encode())
    return paths


def run(setup: Setup, plan: Plan, match: str, ways: Sequence[str], bindings: Mapping[str, Path | None]) -> bool:
    """`bindings` has the wheel for the way Python, and the library for C. A way that has None is left out."""
    results = []
    with scratch_directory() as scratch:
        found = {way: str(path.resolve()) for way, path in bindings.items() if path}
        if "Python" in found:
            with zipfile.ZipFile(found["Python"]) as wheel:
                found["Python"] = str(Path(scratch) / "wheel")
                wheel.extractall(found["Python"])
        for case in with_progress([case for case in cases(setup.incl.shortcuts()) if match in case.name]):
            job = Job(setup, _write(case, Path(scratch)) | found, case.flags)
            possible = (way for way in ways or case.ways.split() if way in found or way not in bindings)
            results += [_measure(case.name, way, job, plan) for way in possible]
    if not results:
        raise SystemExit("no input fits --match and --way")
    _report(results)
    return all(end.is_orderly for result in results for _, end in result.runs)


def _report(results: Sequence[Result]) -> None:
    rows = []
    for result in results:
        whole = result.runs[0][1]
        rows.append([result.name, result.way, f"{whole.seconds:.2f} s", whole.peak_bytes >> 20, *_cells([result])])
    print_detail("The worst overshoots", ["Input", "Way", "Takes", "MiB", "Late", "Above the memory limit"], rows)
    in_order = sorted(results, key=lambda result: list(WAYS).index(result.way))
    summary = ([group, *_cells(part)] for group, part in grouped(in_order, lambda result: WAYS[result.way][0]).items())
    print_table(f"The worst of {len(results)} jobs", ["Job", "Late", "Above the memory limit"], summary)
