"""Nested words on their corpus and on generated programs, and finite words beside the same ones with an end marker."""

import csv
import random
from dataclasses import replace
from pathlib import Path

from harness.bench.setup import Setup, grouped
from harness.incl import INCLUDED, NOT_INCLUDED, VERDICTS, Answer
from harness.paths import corpus_part, scratch_directory
from harness.process import Run
from harness.table import megabytes, print_table, seconds

SHORTCUTS = ("antichains", "meets", "closure", "sweeps", "chains")
# The seconds for each run with a shortcut switched off.
WITHOUT_SECONDS = 4

# The procedures lie on so many levels. Each level has a counter, and each counter a module.
LEVELS = 100
PLAIN = [f"s{number}" for number in range(20)]
CALLS = [f"f{level}" for level in range(LEVELS)]
INTERNAL = [*PLAIN, *(f"{verb}{level}" for verb in ("set", "test", "lower") for level in range(LEVELS))]

# What the tables call a question, and its files.
Input = tuple[str, list[Path]]


class _Script:
    """A nested word automaton, whose first state is initial."""

    def __init__(self) -> None:
        self.count = 0
        self.transitions: dict[str, list[str]] = {"call": [], "internal": [], "return": []}

    def state(self) -> str:
        self.count += 1
        return f"q{self.count - 1}"

    def add(self, kind: str, *items: str) -> str:
        self.transitions[kind].append(f"({' '.join(items)})")
        return items[-1]

    def step(self, source: str, letter: str) -> str:
        return self.add("internal", source, letter, self.state())

    def write(self, path: Path, final: list[str] | None = None) -> Path:
        states = [f"q{number}" for number in range(self.count)]
        fields = {"callAlphabet": CALLS, "internalAlphabet": INTERNAL, "returnAlphabet": CALLS, "states": states}
        fields |= {"initialStates": states[:1], "finalStates": final or states}
        fields |= {f"{kind}Transitions": listed for kind, listed in self.transitions.items()}
        body = ",\n".join(f"{name} = {{{' '.join(items)}}}" for name, items in fields.items())
        path.write_text(f"NestedWordAutomaton automaton = (\n{body}\n);\n")
        return path


def program(procedures: int) -> _Script:
    """Each procedure has about 100 edges: loops and a recursion that lower its counter, and calls of higher levels."""
    script, rng, width = _Script(), random.Random(0), procedures // LEVELS
    main = script.state()
    ends = [(script.state(), script.state()) for _ in range(procedures)]

    def call(site: str, callee: int) -> str:
        (entry, last), letter = ends[callee], CALLS[callee // width]
        script.add("call", site, letter, entry)
        return script.add("return", last, site, letter, script.state())

    def branches(at: str) -> str:
        for _ in range(4):
            join = script.step(script.step(at, rng.choice(PLAIN)), rng.choice(PLAIN))
            at = script.add("internal", script.step(at, rng.choice(PLAIN)), rng.choice(PLAIN), join)
        return at

    for procedure in range(width):
        main = call(main, procedure)
    for procedure, (at, last) in enumerate(ends):
        level = procedure // width
        for loop in range(4):
            body = branches(script.step(script.step(at, f"test{level}"), f"lower{level}"))
            if level + 1 < LEVELS:
                callee = rng.randrange((level + 1) * width, procedures) if loop else procedure + width
                body = call(script.step(body, f"set{callee // width}"), callee)
            script.add("internal", body, rng.choice(PLAIN), at)
            at = script.step(at, rng.choice(PLAIN))
        again = call(script.step(script.step(at, f"test{level}"), f"lower{level}"), procedure)
        for source in (at, again):
            script.add("internal", source, rng.choice(PLAIN), last)
    return script


def module(level: int) -> _Script:
    """From some point on, the counter of `level` is never set, and is lowered again and again. State 2 accepts."""
    script = _Script()
    states = waiting, watching, lowered = [script.state() for _ in range(3)]
    script.add("internal", waiting, f"lower{level}", lowered)
    for source in states:
        target = waiting if source == waiting else watching
        for letter in INTERNAL:
            if source == waiting or letter != f"set{level}":
                is_progress = source != waiting and letter == f"lower{level}"
                script.add("internal", source, letter, lowered if is_progress else target)
        for letter in CALLS:
            script.add("call", source, letter, target)
            for caller in states:
                script.add("return", source, caller, letter, target)
    return script


def write_modules(folder: Path) -> list[Path]:
    return [module(level).write(folder / f"module{level}.ats", ["q2"]) for level in range(LEVELS)]


def run(setup: Setup, procedures: int) -> None:
    if procedures % LEVELS or procedures == LEVELS:
        raise SystemExit(f"--procedures must be a multiple of {LEVELS}, and at least {2 * LEVELS}")
    with scratch_directory() as scratch:
        folder = Path(scratch)
        modules = write_modules(folder)
        programs = dict(_program(folder, count, modules) for count in (LEVELS, procedures, 10 * procedures))
        rows = [_row(name, [setup.check_expecting(INCLUDED, files)]) for name, files in programs.items()]
        header = ["Input", "Decided", "Most seconds", "Seconds in all", "Peak MB"]
        print_table("Processor time of whole processes", header, [*_corpus(setup), *rows, *_finite(setup, folder)])
        _shortcuts(setup, *list(programs.items())[:2])


def _shortcuts(setup: Setup, small: Input, large: Input) -> None:
    def against_itself(name: str) -> Input:
        return f"`{name}` against itself", [corpus_part(setup.corpus, "nested") / "published" / f"{name}.ats"] * 2

    inputs = [small, against_itself("McCarthy91.bpl_union"), against_itself("gzip2_reduced"), small, large]
    hurried, rows = (
        replace(setup, limits=replace(setup.limits, seconds=WITHOUT_SECONDS, of_processor=True), repeat=1),
        [],
    )
    for shortcut, (name, files) in zip(SHORTCUTS, inputs, strict=True):
        results = [hurried.check_expecting(INCLUDED, files, *flags) for flags in ([], ["--disable", shortcut])]
        times = [seconds(r.processor_seconds) if answer.outcome in VERDICTS else "timeout" for answer, r in results]
        rows.append([f"`{shortcut}`", name, *times])
    title = f"Processor seconds where each shortcut matters, with a timeout of {WITHOUT_SECONDS} s"
    print_table(title, ["Shortcut", "Input", "With", "Without"], rows)


def _row(name: str, results: list[tuple[Answer, Run]]) -> list[str]:
    decided, times = sum(answer.outcome in VERDICTS for answer, _ in results), [r.processor_seconds for _, r in results]
    peak = max(result.peak_bytes for _, result in results)
    return [name, f"{decided} of {len(results)}", seconds(max(times)), seconds(sum(times)), megabytes(peak)]


def _table(folder: Path) -> list[dict[str, str]]:
    with (folder / "pairs.tsv").open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def _corpus(setup: Setup) -> list[list[str]]:
    folder = corpus_part(setup.corpus, "nested")

    def measure(pair: dict[str, str]) -> tuple[Answer, Run]:
        files = [folder / pair["a"], folder / pair["b"]]
        is_known = pair["verdict"] in VERDICTS
        answer, result = setup.check_expecting(pair["verdict"], files) if is_known else setup.check(files)
        if answer.outcome == NOT_INCLUDED:
            statuses = [setup.incl.run("accepts", [file, "-"], setup.limits, answer.word).status for file in files]
            if statuses != [0, 1]:
                raise SystemExit(f"{pair['a']} in {pair['b']}: the lasso does not read back")
        return answer, result

    suites = grouped(_table(folder), lambda pair: pair["suite"])
    return [_row(f"The suite `{suite}` of `nested`", [*map(measure, pairs)]) for suite, pairs in suites.items()]


def _program(folder: Path, procedures: int, modules: list[Path]) -> Input:
    script = program(procedures)
    edges, path = sum(map(len, script.transitions.values())), script.write(folder / f"program{procedures}.ats")
    return f"{procedures:,} procedures with {edges:,} edges, against {LEVELS} modules", [path, *modules]


def _finite(setup: Setup, folder: Path) -> list[list[str]]:
    corpus, marked, finite = corpus_part(setup.corpus, "frontier"), [], []
    for pair in (pair for pair in _table(corpus) if pair["suite"] == "armc"):
        files = [corpus / pair[side] for side in "ab"]
        marked.append(setup.check_expecting(pair["verdict"], files))
        plain = [_without_marker(file, folder / file.name) for file in files]
        finite.append(setup.check_expecting(pair["verdict"], plain, "--finite"))
    return [_row("`armc` with its end marker", marked), _row("`armc` without it, under `--finite`", finite)]


def _without_marker(source: Path, target: Path) -> Path:
    """The states that read `end` on their way to `done` become the final ones."""
    lines = source.read_text().split()
    ends = [line.removeprefix("end,").removesuffix("->done") for line in lines if line.startswith("end,")]
    kept = [line for line in lines if not line.startswith("end,")]
    target.write_text("\n".join(line for line in kept + ends if line != "done"))
    return target
