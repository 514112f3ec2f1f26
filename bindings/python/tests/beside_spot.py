"""The package in an interpreter that has Spot. Discovery passes this file over, so name it to run it."""

import itertools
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

    def test_spot_has_the_same_verdicts_on_automata_over_symbols(self):
        alphabets = ["a", "b", "ab", "abcdefg", "bcdefgh", "abcdefgh"]
        automata = [incl.parse("".join(f"{symbol},0->0\n" for symbol in alphabet)) for alphabet in alphabets]
        for pair in itertools.permutations(automata, 2):
            a, b = map(spot.automaton, incl.to_hoa(*pair))
            self.assertEqual(spot.contains(b, a), bool(incl.check(*pair)), pair)

    def test_the_operators_of_a_formula_of_spot_are_never_names(self):
        builder = incl.Builder(["a", "Fa"], condition="t")
        builder.add_edge(builder.add_state(initial=True), {"a": True, "Fa": False}, 0)
        self.assertTrue(incl.check(builder.build(), spot.formula("G F a")))
        self.assertFalse(incl.check(builder.build(), spot.formula('G "Fa"')))
