"""Measures the lassos of a no: whether threads change them, what they cost, and their length beside Spot's."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import spot

from harness import process
from harness.bench import pairs
from harness.bench.setup import Setup, grouped
from harness.incl import ERROR, INCLUDED, NOT_INCLUDED, Answer
from harness.oracle import SpotAutomaton
from harness.paths import spot_tool
from harness.process import Limits, Run
from harness.table import print_detail, print_table, seconds

THREADS = ("1", "2", "7")
RANDOM = "random questions"


@dataclass(frozen=True)
class Question:
    source: str
    name: str
    # Those of `incl check`, and the same as Spot reads them.
    operands: tuple[str, ...]
    for_spot: tuple[str, ...]


@dataclass(frozen=True)
class Result:
    source: str
    name: str
    # The distinct lassos with each number of threads. It is 0 if some check ran out of time.
    lassos: int
    letters: int
    # The steps of Spot's reduced run, or 0 if it has none in time.
    spot_steps: int
    # Processor time with the lasso, and with `-q`.
    seconds: float
    quiet_seconds: float


def of_corpora(selected: Sequence[pairs.Pair]) -> Iterator[Question]:
    for pair in selected:
        if pair.verdict == NOT_INCLUDED:
            source = "`frontier`" if pair.suite in pairs.FRONTIER else "`inclusion`"
            yield Question(source, f"{pair.suite}: {pair.name}", (*map(str, pair.files),), (*map(str, pair.hoa_files),))


def drawn(directory: Path, seed: int, count: int) -> Iterator[Question]:
    """Questions whose answer is no, in turn between two automata, an automaton and a formula, and two formulas."""
    directory.mkdir(parents=True, exist_ok=True)
    spot.srand(seed)
    names = ["a", "b", "c"]
    formulas = iter(spot.randltl(names, seed=seed, tree_size=(10, 25), simplify=0))
    conditions = itertools.cycle(["Buchi", "generalized-Buchi 2", "t", "Rabin 1", "Buchi", "Streett 2", "co-Buchi"])
    texts = (
        text for states in itertools.cycle([4, 7, 12]) for text in _automata(names, states, next(conditions), seed)
    )

    def operand(is_formula: bool, name: str) -> str:
        if is_formula:
            return f"spot:{next(formulas)}"
        (directory / name).write_text(next(texts))
        return str(directory / name)

    for number in range(count):
        while True:
            operands = operand(number % 3 == 2, f"{number}-A.hoa"), operand(number % 3 > 0, f"{number}-B.hoa")
            if process.call(lambda: _spot_steps(operands), Limits(1)):  # noqa: B023 (it is called at once)
                break
        yield Question(RANDOM, " ⊆ ".join(operands), operands, operands)


_DRAWS = itertools.count()


def _automata(names: Sequence[str], states: int, condition: str, seed: int) -> list[str]:
    options = [f"-Q{states}", f"-e{1.2 / states}", "-a0.2", f"-A{condition}", f"--seed={1000 * seed + next(_DRAWS)}"]
    made = process.run([spot_tool("randaut"), "-n25", *options, *names], Limits(10)).stdout
    return [f"{text}--END--\n" for text in made.split("--END--\n")[:-1]]


def _spot_steps(operands: Sequence[str]) -> int:
    def read(operand: str, is_negated: bool) -> SpotAutomaton:
        if operand.startswith("spot:"):
            return spot.translate(f"{'!' * is_negated}({operand.removeprefix('spot:')})")
        automaton = spot.automaton(operand)
        automaton.purge_dead_states()
        return spot.complement(automaton) if is_negated else automaton

    try:
        product = read(operands[0], is_negated=False)
        for operand in operands[1:]:
            product = spot.product(product, read(operand, is_negated=True))
        run = product.accepting_run()
        reduced = run and run.reduce()
    except (RuntimeError, SyntaxError):  # Too many colours.
        return 0
    return len(reduced.prefix) + len(reduced.cycle) if reduced else 0


def _letters(word: str) -> int:
    """Quoted names may have semicolons."""
    return re.sub(r'"(?:[^"\\]|\\.)*"', "", word).count(";") + 1


def measure(setup: Setup, question: Question, spot_seconds: float) -> Result:
    def check(*flags: str) -> Run:
        return setup.incl.run("check", ["--dead-ends=ignore", *flags, *question.operands], setup.limits)

    lassos, word = set(), ""
    for threads in THREADS:
        run = check("--json", f"--threads={threads}")
        answer = Answer.from_run(run)
        if answer.outcome in (INCLUDED, ERROR):
            raise SystemExit(f"{question.name}: expected a lasso, got {answer.outcome} {answer.error}")
        if answer.outcome != NOT_INCLUDED:
            return Result(question.source, question.name, 0, 0, 0, 0, 0)
        lassos.add((answer.word, answer.run))
        word = max(word, answer.word, key=_letters)
    shown, quiet = (min(check(*flags).processor_seconds for _ in range(setup.repeat)) for flags in ([], ["-q"]))
    steps = process.call(lambda: _spot_steps(question.for_spot), Limits(spot_seconds)) or 0
    return Result(question.source, question.name, len(lassos), _letters(word), steps, shown, quiet)


def print_report(results: Sequence[Result]) -> None:
    rows = []
    for source, all_results in grouped(results, lambda result: result.source).items():
        decided = [result for result in all_results if result.lassos]
        compared = [result for result in decided if result.spot_steps]
        shown, quiet = sum(result.seconds for result in decided), sum(result.quiet_seconds for result in decided)
        rows.append(
            [
                source,
                f"{len(decided)} of {len(all_results)}",
                sum(result.lassos == 1 for result in decided),
                f"{seconds(shown)} s, {seconds(quiet)} s",
                len(compared),
                sum(result.letters < result.spot_steps for result in compared),
                sum(result.letters > result.spot_steps for result in compared),
            ]
        )
    header = ["Source", "Refuted", "Same lasso", "Time, and with `-q`", "Spot has a run", "Shorter", "Longer"]
    print_table(f"Lassos with {', '.join(THREADS)} threads, and beside Spot's reduced run", header, rows)
    odd = [result for result in results if result.lassos > 1 or 0 < result.spot_steps < result.letters]
    details = [[result.name, result.lassos, result.letters, result.spot_steps] for result in odd]
    print_detail("Those that vary or are longer", ["Question", "Lassos", "Letters", "Spot"], details)
