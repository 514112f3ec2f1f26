"""The generated problems must have their verdicts, and the targets must be missed when they are."""

import contextlib
import io
import json
import tempfile
import unittest
from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path
from random import Random

import spot

from harness import oracle, process, sampling, shapes
from harness.bench import (
    complement,
    fresh,
    frontier,
    inclusion,
    large_families,
    lassos,
    peer,
    tiny,
    tiny_families,
    weak_sccs,
)
from harness.bench.inclusion import Result
from harness.bench.lassos import Judgement
from harness.bench.pairs import OPEN, Pair
from harness.bench.setup import Setup
from harness.incl import INCLUDED, NOT_INCLUDED, Answer, Incl
from harness.model import Automaton
from harness.oracle import Language
from harness.paths import spot_tool
from harness.process import Limits

P = ('"p"',)
EVERYTHING, OFTEN_P, SELDOM_P = shapes.loops(P, [("t", 1)]), shapes.recurrence(P, "0"), shapes.persistence(P, "!0")


class WithFiles(unittest.TestCase):
    def setUp(self) -> None:
        self.directory = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def pair(self, verdict: str, *automata: Automaton) -> Pair:
        a, *union = files = [self.directory / f"{index}.hoa" for index in range(len(automata))]
        for file, automaton in zip(files, automata, strict=True):
            file.write_text(automaton.hoa)
        return Pair("tela", a, tuple(union), verdict)

    def saying(self, word: str = "") -> Incl:
        """A program that gives this counterexample, or else says "included"."""
        reply = {"verdict": NOT_INCLUDED, "counterexample": {"word": word}} if word else {"verdict": INCLUDED}
        program = self.directory / f"incl {word}"
        program.write_text(f"#!/bin/sh\necho '{json.dumps(reply)}'\nexit {int(bool(word))}\n")
        program.chmod(0o755)
        return Incl(program)

    def setup(self, word: str = "") -> Setup:
        return Setup(self.saying(word), Limits(60), self.directory, 1)


class Checks(WithFiles):
    def test_a_call_is_stopped_and_its_errors_are_not_hidden(self) -> None:
        self.assertEqual(process.call(lambda: "x" * 10**6, Limits(60)), "x" * 10**6)
        self.assertIsNone(process.call(lambda: sum(range(10**15)), Limits(0.01)))
        self.assertIsNone(process.call(lambda: len(b"x" * 2**32), Limits(60, 2)))
        self.assertRaises(ZeroDivisionError, process.call, lambda: 1 // 0, Limits(60))

    def test_a_lasso_beyond_spot_is_checked_along_its_run(self) -> None:
        wide = shapes.GENERALIZED.on(shapes.loops(P, [("t", 2**40 - 1), ("t", 0)]), 40)
        files = self.pair(OPEN, wide, OFTEN_P).files
        for word, edge, fault in [("!p", 0, ""), ("p", 0, "B accepts the lasso"), ("!p", 1, "A rejects the lasso")]:
            answer = Answer(NOT_INCLUDED, f"cycle{{{word}}}", run=((0, edge),))
            self.assertEqual(lassos.judge(files, answer), Judgement(lassos.OWN_TEST, fault))

    def test_only_a_true_lasso_overrules_and_only_a_disputable_verdict(self) -> None:
        firm = self.pair(INCLUDED, EVERYTHING, OFTEN_P)
        disputable = replace(firm, is_disputable=True)
        result = inclusion.measure(self.setup("cycle{!p}"), disputable, False)
        self.assertEqual((result.solved, result.overruled), (True, "the list of pairs says included"))
        self.assertTrue(inclusion.measure(self.setup("cycle{!p}"), firm, False).fault)
        self.assertTrue(inclusion.measure(self.setup("cycle{p}"), disputable, False).fault)
        self.assertTrue(inclusion.measure(self.setup(), replace(disputable, verdict=NOT_INCLUDED), False).fault)

    def test_the_baseline_and_the_negated_property_are_heard(self) -> None:
        pair = self.pair(OPEN, EVERYTHING, OFTEN_P, SELDOM_P)
        pair = replace(pair, union=pair.union[:1], negated=pair.union[1])
        fault = inclusion.measure(replace(self.setup(), baseline=self.saying("cycle{!p}")), pair, True).fault
        self.assertIn("Spot's --intersect says not included; the baseline says not included", fault)

    def test_unions_are_joined_for_the_peer(self) -> None:
        runs = peer.included_in(self.setup(), self.pair(OPEN, EVERYTHING, OFTEN_P, SELDOM_P))
        self.assertEqual(runs[0].verdict, INCLUDED)
        members = [shapes.response(shapes.names(3), str(n % 3), str(n // 3 % 3)) for n in [1, 2, 5] * 12]
        union = Language(peer.joined([spot.automaton(member.hoa) for member in members]))
        self.assertTrue(all(oracle.included(member.language, [union]) for member in members))
        self.assertTrue(oracle.included(union, [member.language for member in members[:3]]))


class Targets(unittest.TestCase):
    GOOD = Result("systems", "x", INCLUDED, 10, INCLUDED, 0.1, 5, "", "", "", "live", 4, 3, 9, 1, "", "", 1, 5, "ok", 1)

    def missed(self, **fields: object) -> list[str]:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            frontier.print_report([replace(self.GOOD, **fields)])
        return [line.split("|")[1].strip() for line in printed.getvalue().splitlines() if "MISSED" in line]

    def test_each_can_be_missed_alone(self) -> None:
        self.assertEqual(self.missed(), [])
        for target, fields in {
            "no wrong verdict, bad lasso or error": {"fault": "x", "suite": "tela"},
            "every lasso checked": {"lasso_judge": lassos.NOBODY},
            "at most 1/10 of the peer's total time": {"forq_seconds": 0.9},
            "tiny: each within 0.2 s": {"suite": "tiny", "seconds": 0.25},
            "systems: at most half the time of --intersect": {"negated_seconds": 0.19},
            "systems: each decided in no more memory than --intersect": {"peak_bytes": 6},
            "no slower than the baseline, within 3%": {"baseline_seconds": 0.09},
        }.items():
            self.assertEqual(self.missed(**fields), [target])

    def test_slow_pairs_miss_theirs(self) -> None:
        self.assertIn("tela: nine in ten within 1 s", self.missed(suite="tela", seconds=2))
        self.assertNotIn("systems: nine in ten within 5 s", self.missed(seconds=2))
        self.assertIn("none of them over both 0.2 s and twice the peer's time", self.missed(seconds=7))
        self.assertIn("all pairs decided that the peer decides", self.missed(seconds=float("inf")))


class Generated(WithFiles):
    def test_fresh_pairs_are_inclusions_and_follow_the_seed(self) -> None:
        def texts(seed: int) -> list[list[str]]:
            written = fresh.write(self.directory, ["translators"], seed, 1)
            return [[file.read_text() for file in pair.files] for pair in written]

        first = texts(0)
        self.assertEqual(texts(0), first)
        self.assertNotEqual(texts(1), first)
        self.assertEqual({oracle.included(Language.read(a), [Language.read(b)]) for a, b in first} - {None}, {True})

    def test_genltl_knows_each_pattern(self) -> None:
        for pattern, (least, most) in fresh.PATTERNS.items():
            run = process.run([spot_tool("genltl"), f"--{pattern}={least}", f"--{pattern}={most}"], Limits(60))
            self.assertEqual((run.status, run.stdout.count("\n")), (0, 2), pattern)

    def test_the_long_lasso_has_its_length(self) -> None:
        problem = large_families.long_lasso(5, 30)
        a, b = Language.read(problem.a), Language.read(problem.b)
        self.assertGreaterEqual(len(a.automaton.intersecting_run(b.complement()).cycle), 30)

    def test_the_deterministic_system_is_so_and_has_its_edges(self) -> None:
        a = spot.automaton(large_families.deterministic(400).a)
        self.assertEqual((spot.is_deterministic(a), a.num_edges()), (True, 400))

    def test_exponential_complements_miss_the_target(self) -> None:
        def is_missed(sizes: list[int]) -> bool:
            results = [complement.Result("weak-symbols", "", "default", "solved", 1, 1, 1, "", size) for size in sizes]
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                complement.print_report(results)
            return "MISSED" in printed.getvalue()

        self.assertFalse(is_missed([size**3 for size in weak_sccs.SIZES]))
        self.assertTrue(is_missed([2**size for size in weak_sccs.SIZES]))
        self.assertTrue(is_missed([size**3 for size in weak_sccs.SIZES[:-1]]))


class Tiny(WithFiles):
    def test_verdicts_by_construction_are_spots(self) -> None:
        compared = Counter[bool | None]()
        for (name, (family, _)), seed in product(tiny_families.FAMILIES.items(), range(3)):
            size = 3 if isinstance(family, tiny_families.Members) else 2
            for variant, (a, *union), verdict in tiny_families.variants(Random(seed), family, size):
                if verdict != OPEN:
                    compared[included := oracle.included(a.language, [b.language for b in union])] += 1
                    if included is None:
                        included = not sampling.counterexample(Random(0), a, union, 50)
                    self.assertEqual(included, verdict == INCLUDED, f"{name} {variant} {seed}")
        self.assertGreater(compared[True], 5 * compared[None])
        self.assertGreater(compared[False], 20)

    def test_each_variant_differs_from_the_plain_problem(self) -> None:
        for name, (family, sizes) in tiny_families.FAMILIES.items():
            plain, *others = ([a.hoa for a in v.automata] for v in tiny_families.variants(Random(0), family, sizes[0]))
            self.assertNotIn(plain, others, name)

    def test_samples_catch_a_wrong_inclusion(self) -> None:
        self.assertIn("a counterexample", tiny.measure(self.setup(), self.pair(OPEN, EVERYTHING, OFTEN_P)).fault)
        self.assertTrue(tiny.measure(self.setup(), self.pair(OPEN, EVERYTHING, OFTEN_P, SELDOM_P)).solved)
