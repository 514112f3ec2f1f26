"""The generated problems must have their verdicts, and the benchmarks must notice wrong ones."""

import contextlib
import io
import json
import re
import shlex
import tempfile
import time
import unittest
from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path
from random import Random
from unittest import mock

import spot

from harness import oracle, process, sampling, shapes
from harness.bench import figures, fresh, inclusion, large_families, lassos, peer, tiny, tiny_families, versus
from harness.bench.__main__ import parser
from harness.bench.lassos import Judgement
from harness.bench.pairs import OPEN, Pair
from harness.bench.setup import Setup
from harness.incl import INCLUDED, NOT_INCLUDED, Answer, Incl
from harness.model import Automaton
from harness.oracle import Language
from harness.paths import ROOT, spot_tool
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
        with mock.patch.object(Limits, "wall_seconds", 0.05):
            self.assertIsNone(process.call(lambda: time.sleep(600) or "woken", Limits(60)))
            self.assertTrue(process.run(["sleep", "600"], Limits(60, of_processor=True)).timed_out)
        self.assertRaises(ZeroDivisionError, process.call, lambda: 1 // 0, Limits(60))

    def test_a_lasso_beyond_spot_is_checked_along_its_run(self) -> None:
        wide = shapes.GENERALIZED.on(shapes.loops(P, [("t", 2**40 - 1), ("t", 0)]), 40)
        files = self.pair(OPEN, wide, OFTEN_P).files
        for word, edge, fault in [("!p", 0, ""), ("p", 0, "B accepts the lasso"), ("!p", 1, "A rejects the lasso")]:
            answer = Answer(NOT_INCLUDED, f"cycle{{{word}}}", run=((0, edge),))
            self.assertEqual(lassos.judge(files, answer), Judgement(lassos.HARNESS, fault))

    def test_only_a_true_lasso_overrules_and_only_a_disputable_verdict(self) -> None:
        firm = self.pair(INCLUDED, EVERYTHING, OFTEN_P)
        disputable = replace(firm, is_disputable=True)
        result = inclusion.measure(self.setup("cycle{!p}"), disputable, False)
        self.assertEqual((result.solved, result.overruled), (True, "the list of pairs says included"))
        self.assertTrue(inclusion.measure(self.setup("cycle{!p}"), firm, False).fault)
        self.assertTrue(inclusion.measure(self.setup("cycle{p}"), disputable, False).fault)
        self.assertTrue(inclusion.measure(self.setup(), replace(disputable, verdict=NOT_INCLUDED), False).fault)

    def test_an_open_inclusion_needs_its_certificate(self) -> None:
        pair = self.pair(OPEN, OFTEN_P, EVERYTHING)
        result = inclusion.measure(self.setup(), pair, False)
        self.assertEqual(inclusion.confirm(self.setup(), pair, result).confirmation, "a certificate was verified")
        self.assertIn("with --certify", inclusion.confirm(self.setup("cycle{p}"), pair, result).fault)

    def test_unions_are_joined_for_the_peer(self) -> None:
        runs = peer.included_in(self.setup(), self.pair(OPEN, EVERYTHING, OFTEN_P, SELDOM_P))
        self.assertEqual(runs[0].verdict, INCLUDED)
        members = [shapes.response(shapes.names(3), str(n % 3), str(n // 3 % 3)) for n in [1, 2, 5] * 12]
        union = Language(peer.joined([spot.automaton(member.hoa) for member in members]))
        self.assertTrue(all(oracle.included(member.language, [union]) for member in members))
        self.assertTrue(oracle.included(union, [member.language for member in members[:3]]))


class Versus(WithFiles):
    def duel(self, baseline: Incl, verdict: str = OPEN) -> versus.Duel:
        [duel] = versus.measure(self.setup(), baseline, [self.pair(verdict, EVERYTHING, OFTEN_P)])
        return duel

    def test_only_equal_verdicts_pass(self) -> None:
        self.assertEqual(self.duel(self.saying()).fault, "")
        self.assertIn("incl says included, the baseline not included", self.duel(self.saying("cycle{!p}")).fault)
        self.assertIn("the corpus not included", self.duel(self.saying(), NOT_INCLUDED).fault)
        self.assertIn("the baseline: exit status 1", self.duel(Incl(Path("false"))).fault)


class Figures(WithFiles):
    def test_the_docs_mark_only_commands_that_exist(self) -> None:
        marked = figures.marked()
        pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
        starts = [re.findall("^<!-- scripts/bench", page.read_text("utf-8"), re.MULTILINE) for page in pages]
        self.assertEqual(len(marked), sum(map(len, starts)), "a figure lacks its end")
        self.assertLessEqual({"inclusion", "frontier"}, {figure.name for figure in marked})
        for figure in marked:
            self.assertEqual(parser().parse_args(shlex.split(figure.command)).action.__name__, f"_{figure.name}")

    def test_a_figure_is_renewed_unless_its_command_fails(self) -> None:
        page, program = self.directory / "README.md", self.saying().binary
        blocks = [f"<!-- scripts/bench large --size {size} -->\nold\n<!-- end -->\n" for size in (1, 2)]
        blocks.insert(1, "<!-- scripts/bench growth --size 2 --repeat 1 --help -->\nold\n<!-- end -->\n")
        page.write_text("prose\n".join(blocks))
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            self.assertFalse(figures.renew(figures.marked(self.directory), [f"--incl={program}"]))
        first, renewed, last = page.read_text().split("prose\n")
        self.assertEqual([first, last], blocks[::2])
        self.assertRegex(renewed, r"(?s)^<!-- [^\n]* -->\nusage: .* cores .*\n<!-- end -->\n$")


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
