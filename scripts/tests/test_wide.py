"""The planted answers of the wide campaign must be Spot's, and must catch a wrong verdict without Spot."""

import unittest
from collections import Counter
from dataclasses import replace
from random import Random

import spot
from test_membership import spelled

from harness import oracle, process, shapes
from harness.fuzz import drivers, plant
from harness.fuzz.case import PLANTED_INCLUSION, PLANTED_WORD, WIDE, Case
from harness.fuzz.wide import Sizes
from harness.incl import INCLUDED, NOT_INCLUDED, Answer
from harness.membership import Word, refutes
from harness.process import Limits

SMALL = Sizes(colours=5, propositions=4, members=4, states=3)


class Planted(unittest.TestCase):
    def test_inclusions_are_spots(self) -> None:
        verdicts = Counter[bool | None]()
        for case in plant.cases(Random(0), SMALL, 25, 20):
            if case.group == PLANTED_INCLUSION:
                a, *union = (automaton.language for automaton in case.automata)
                verdicts[process.call(lambda a=a, union=union: oracle.included(a, union), Limits(0.2))] += 1
        self.assertEqual(verdicts[False], 0)
        self.assertGreater(verdicts[True], max(150, 3 * verdicts[None]))

    def test_spot_confirms_the_words(self) -> None:
        planted = [case for case in plant.cases(Random(0), Sizes(), 8, 4) if case.group == PLANTED_WORD]
        self.assertGreater(len(planted), 30)
        for case in planted:
            a, *union = (automaton.language for automaton in case.automata)
            self.assertEqual(oracle.lasso_fault(spelled(case.counterexample, shapes.names(20)), a, union), "")

    def test_the_draws_reach_their_sizes(self) -> None:
        cases = [case for case in plant.cases(Random(1), Sizes(), 15, 10) if case.group == PLANTED_INCLUSION]
        members = [b for case in cases for b in case.automata[1:]]
        self.assertGreater(max(len(case.automata) for case in cases), 25)
        self.assertGreater(max(len(b.propositions) for b in members), 16)
        kinds = {spot.is_deterministic(b.language.automaton) for b in members if b.colours > 15}
        self.assertEqual(kinds, {True, False})


class Judging(unittest.TestCase):
    def setUp(self) -> None:
        """B rejects only words that end in p for ever, and has too many colours for Spot's product."""
        everything = shapes.loops(shapes.names(1), [("t", 2**20 - 1)])
        b = shapes.loops(shapes.names(1), [("!0", 2**20 - 1), ("0", 1)])
        self.automata = tuple(shapes.GENERALIZED.on(automaton, 20) for automaton in (everything, b))

    def test_a_planted_word_refutes_for_as_long_as_it_is_a_counterexample(self) -> None:
        word = Word((), (frozenset(shapes.names(1)),))
        self.assertTrue(refutes(word, self.automata[0], self.automata[1:]))
        case = Case(self.automata, (), group=PLANTED_WORD, counterexample=word)
        self.assertIn("planted", drivers.judge_case(case, Answer(INCLUDED)).fault)
        shrunk = replace(case, automata=self.automata[:1] * 2)
        self.assertEqual(drivers.judge_case(shrunk, Answer(INCLUDED)).fault, "")

    def test_a_near_miss_is_judged_too(self) -> None:
        self.assertTrue(drivers.judge_case(Case(self.automata, (), group=WIDE), Answer(INCLUDED)).fault)

    def test_lassos_are_checked_whatever_was_planted(self) -> None:
        case = Case(self.automata, (), group=PLANTED_INCLUSION)
        self.assertTrue(drivers.judge_case(case, Answer(NOT_INCLUDED, "cycle{!p0}")).fault)
        self.assertEqual(drivers.judge_case(case, Answer(NOT_INCLUDED, "cycle{p0}")).kind, drivers.MISPLANTED)

    def test_a_part_of_a_planted_union_is_not_vouched_for(self) -> None:
        case = Case((*self.automata, self.automata[0]), (), group=PLANTED_INCLUSION)
        self.assertFalse(drivers.judge_case(case, Answer(INCLUDED)).fault)
        self.assertTrue(drivers.judge_case(case, Answer(INCLUDED), count=2).fault)
