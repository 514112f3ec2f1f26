"""The benchmark and the fuzzer must notice what they are there to notice."""

import sys
import tempfile
import unittest
from dataclasses import replace
from pathlib import Path
from random import Random

from harness import oracle, process
from harness.bench import families, inclusion, large_families
from harness.bench.pairs import Pair
from harness.bench.setup import Setup, load, save
from harness.fuzz import complement, drivers, generate, readings, rewrite
from harness.fuzz.case import Case
from harness.fuzz.operands import formula, plain
from harness.fuzz.question import Question
from harness.fuzz.shrink import shrink
from harness.incl import INCLUDED, NOT_INCLUDED, Answer, Incl
from harness.model import Automaton, Edge
from harness.mutants.areas import AREAS
from harness.oracle import Language
from harness.paths import ROOT
from harness.process import Limits


def loops(*edges: tuple[str, int]) -> Automaton:
    return Automaton(1, (0,), tuple(Edge(0, label, 0, marks) for label, marks in edges), ('"p"',))


EVERYTHING = loops(("t", 1))
OFTEN_P = loops(("0", 1), ("!0", 0))


class Processes(unittest.TestCase):
    def test_peak_memory_is_the_childs_own(self) -> None:
        ballast = b"x" * 100_000_000
        self.assertLess(process.run(["true"], Limits(60)).peak_bytes, len(ballast) / 10)
        self.assertGreater(process.run([sys.executable, "-c", "b'x' * 10**8"], Limits(60)).peak_bytes, 10**8)

    def test_the_caps_hold(self) -> None:
        self.assertTrue(process.run(["sleep", "60"], Limits(0.01)).timed_out)
        self.assertIn("MemoryError", process.run([sys.executable, "-c", "b'x' * 2**31"], Limits(60, 1)).stderr)


class Benchmark(unittest.TestCase):
    def setUp(self) -> None:
        self.directory = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def measure(self, reply: str, status: int, recorded: str = NOT_INCLUDED, live: bool = False) -> inclusion.Result:
        """Of a program that gives this reply to "is everything included in infinitely many p?"."""
        program, a, b = (self.directory / name for name in ("incl", "a.hoa", "b.hoa"))
        program.write_text(f"#!/bin/sh\necho '{reply}'\nexit {status}\n")
        program.chmod(0o755)
        a.write_text(EVERYTHING.hoa)
        b.write_text(OFTEN_P.hoa)
        pair = Pair("random", a, (b,), recorded, {"spot": 1.0})
        return inclusion.measure(Setup(Incl(program), Limits(60), self.directory, 1), pair, live)

    def test_answers_are_checked(self) -> None:
        lasso = '{"verdict": "not included", "counterexample": {"word": "cycle{%s}"}}'
        self.assertTrue(self.measure(lasso % "!p", 1).solved)
        self.assertEqual(self.measure(lasso % "p", 1).fault, "B accepts the lasso")
        self.assertIn("exit status 0", self.measure(lasso % "!p", 0).fault)
        self.assertIn("the list of pairs says", self.measure('{"verdict": "included"}', 0).fault)
        self.assertIn("Spot says", self.measure('{"verdict": "included"}', 0, "open", live=True).fault)

    def test_raw_results_are_read_back(self) -> None:
        results = [self.measure('{"verdict": "included"}', 0), self.measure('{"verdict": "unknown"}', 3)]
        save(self.directory / "results.tsv", results)
        self.assertEqual(load(self.directory / "results.tsv", inclusion.Result), results)

    def test_generated_problems_have_their_verdicts(self) -> None:
        for family in [
            families.giant_scc,
            families.giant_scc_with_fin,
            families.giant_scc_with_streett,
            families.many_macrostates,
            families.ring,
            families.ring_with_long_lasso,
            families.many_small_sccs,
            families.wide_alphabet,
            large_families.deterministic,
            large_families.ring_against_small,
            lambda size: large_families.long_lasso(size, 5),
        ]:
            problem = family(16)
            a, b = Language.read(problem.a), Language.read(problem.b)
            self.assertFalse(a.automaton.is_empty(), family.__name__)
            self.assertEqual(oracle.included(a, [b]), problem.verdict == INCLUDED, family.__name__)

    def test_symbols_are_spelled_as_in_the_twins(self) -> None:
        word = oracle.twin_word('cycle; cycle{"x; \\"y\\""; unknown}', ["a", "cycle", 'x; "y"'])
        self.assertEqual(word, "p0 & !p1; cycle{!p0 & p1; false}")


class Fuzzer(unittest.TestCase):
    def test_wrong_answers_are_faults(self) -> None:
        self.assertFalse(drivers.judge([OFTEN_P, EVERYTHING], Answer(INCLUDED)).fault)
        self.assertTrue(drivers.judge([EVERYTHING, OFTEN_P], Answer(INCLUDED)).fault)
        self.assertTrue(drivers.judge([EVERYTHING], Answer(INCLUDED)).fault)
        self.assertFalse(drivers.judge([EVERYTHING, OFTEN_P], Answer(NOT_INCLUDED, "p; cycle{!p}")).fault)
        self.assertTrue(drivers.judge([EVERYTHING, OFTEN_P], Answer(NOT_INCLUDED, "cycle{p; !p}")).fault)

    def test_the_reference_knows_each_refusal(self) -> None:
        # It stops after its first `p`.
        system = plain(Automaton(2, (0,), (Edge(0, "!0", 0, 0), Edge(0, "0", 1, 0)), ('"p"',), 0, "t"))

        def expected(*formulas: str, assume: str = "", flags: str = "") -> set[str]:
            assumptions = (formula(assume),) if assume else ()
            question = Question("check", (system, *map(formula, formulas)), assumptions, readings=(*flags.split(),))
            return readings.expected(question)

        self.assertEqual(expected("G !p"), {readings.DEAD_END})
        self.assertEqual(expected("G !p", flags=readings.IGNORE), {readings.HOLDS})
        self.assertEqual(expected("G !p", flags=readings.STUTTER), {readings.REFUTED})
        self.assertEqual(expected("G(p -> X p)"), {readings.HOLDS})
        self.assertEqual(expected("G q", "p"), {readings.LACKING_NAME, readings.SEVERAL_PROPERTIES})
        self.assertEqual(expected("G q", "p", flags="--free=q --union"), {readings.REFUTED})
        self.assertEqual(expected("p", assume="F(p & X !p)"), {readings.NO_WORD_LEFT})

    def test_wrong_complements_are_faults(self) -> None:
        case, seldom_p = Case((OFTEN_P,), ()), replace(OFTEN_P, acceptance="Fin(0)")
        self.assertEqual(complement.judge(case, seldom_p.hoa).kind, "exact")
        self.assertEqual(complement.judge(case, EVERYTHING.hoa).kind, "gains a word")
        self.assertEqual(complement.judge(case, loops(("!0", 1)).hoa).kind, "loses a word")
        self.assertTrue(complement.judge(replace(case, flags=("--acceptance=buchi",)), seldom_p.hoa).fault)

    def test_rewrites_keep_the_language(self) -> None:
        for rng in map(Random, range(200)):
            original = generate.automaton(rng, generate.vocabulary(rng), 4)
            x, y = original.language, rewrite.equivalent(rng, original).language
            self.assertEqual((oracle.included(x, [y]), oracle.included(y, [x])), (True, True), original.hoa)

    def test_a_failure_shrinks_to_its_cause(self) -> None:
        def fails(case: Case) -> bool:
            return "--no-merge" in case.flags and not case.automata[0].language.automaton.is_empty()

        large = rewrite.inflate(Random(0), OFTEN_P, 30)
        small = shrink(Case((large, large, large), ("--nac=rank", "--no-merge", "--threads=4")), fails)
        self.assertEqual([len(automaton.edges) for automaton in small.automata], [1, 0])
        self.assertEqual(small.flags, ("--no-merge", "--threads=1"))


class Mutants(unittest.TestCase):
    def test_each_area_names_files_and_test_targets_that_exist(self) -> None:
        for area in AREAS.values():
            tests = (ROOT / area.source).with_name("tests")
            targets = {area.package.replace("-", "_"), *(target.stem for target in tests.iterdir())}
            self.assertLessEqual({*area.tests}, targets)
            for pattern in area.files:
                self.assertTrue(any(ROOT.glob(pattern.replace("**", "*"))), pattern)
