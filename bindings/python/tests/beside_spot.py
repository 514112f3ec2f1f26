"""The package in an interpreter that has Spot. Discovery passes this file over, so name it to run it."""

import unittest

import spot

import incl


class BesideSpot(unittest.TestCase):
    def test_automata_and_formulas_of_spot_are_operands(self):
        formulas, verdicts = list(spot.randltl(3, 200, seed=1, tree_size=(5, 12))), []
        for left, right in zip(formulas[::2], formulas[1::2], strict=True):
            a, b = spot.translate(left), spot.translate(right)
            result = incl.check(a, b)
            self.assertEqual([bool(result), bool(incl.check(left, right))], [spot.contains(b, a)] * 2, (left, right))
            verdicts.append(bool(result))
            if result.counterexample is not None:
                word = spot.parse_word(str(result.counterexample.word), a.get_dict()).as_automaton()
                self.assertTrue(a.intersects(word) and not b.intersects(word), (left, right))
            self.assertTrue(spot.are_equivalent(spot.automaton(incl.complement(a).to_hoa()), spot.formula.Not(left)))
        self.assertGreater(min(verdicts.count(True), verdicts.count(False)), 5)
