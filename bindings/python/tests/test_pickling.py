"""What comes out of a pickle behaves as what went in."""

import copy
import pickle
import unittest
from functools import partial
from pathlib import Path

import incl

FIXTURES = Path(__file__).parents[3] / "fixtures"


def sent(value, protocol=None):
    return pickle.loads(pickle.dumps(value, protocol))


def outcome(call, *operands, **given):
    """All that a caller can see of an answer or a refusal."""
    try:
        result = call(*operands, threads=1, **given)
    except incl.InputError as error:
        return type(error), str(error)
    return seen(result)


def seen(result):
    found = result.counterexample
    lasso = found and (found.word, str(found.word), found.prefix, found.cycle, found.stutters)
    return repr(result), result.verdict, result.reason, result.accepted_by, result.certificate, lasso


class Often(incl.LazyModule):
    def initial(self):
        return [0]

    def successors(self, state, symbol):
        return [(state, symbol == "left")]


class Pickling(unittest.TestCase):
    def test_automata_of_every_format_answer_as_before(self):
        verdicts = set()
        for case in sorted((FIXTURES / "cases").iterdir()):
            try:
                a, b = (incl.read(next(case.glob(f"{side}.*"))) for side in "AB")
            except (incl.InputError, StopIteration):
                continue
            with self.subTest(case.name):
                copies = sent([a, b])
                self.assertEqual(*([(repr(it), it.name, it.states) for it in pair] for pair in ([a, b], copies)))
                for given in [{}, {"finite": True}, {"dead_ends": "stutter"}]:
                    before = outcome(incl.check, a, b, **given)
                    self.assertEqual(outcome(incl.check, *copies, **given), before)
                    verdicts.add(before[1] if len(before) > 2 else "refused")
        self.assertEqual(verdicts, {"included", "not included", "refused"})

    def test_a_formula_is_still_bound_by_its_question(self):
        system = incl.read(FIXTURES / "arbiter.hoa")
        self.assertTrue(incl.check(system, sent(incl.ltl("G(request -> Fgrant)"))))
        self.assertRaises(incl.Ambiguous, incl.check, system, sent(incl.ltl("G F grnt")))
        evens = sent(incl.hide(incl.ltl("even & G(even <-> X !even) & G(even -> p)"), "even"))
        self.assertEqual([incl.accepts(evens, word) for word in ("cycle{p; !p}", "cycle{!p; p}")], [True, False])

    def test_a_question_and_its_answer_travel_in_every_protocol(self):
        a, b = incl.read(FIXTURES / "unfair-arbiter.hoa"), incl.read(FIXTURES / "response.hoa")
        for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
            result = sent(partial(incl.check, a, b, certificate=True), protocol)()
            again = sent(sent(result, protocol), protocol)
            self.assertEqual((seen(again), again.stats, bool(again)), (seen(result), result.stats, False))
            self.assertEqual(again.counterexample.explain(b), result.counterexample.explain(b))
            self.assertEqual(again.counterexample.to_dot(), result.counterexample.to_dot())
        self.assertTrue(copy.deepcopy(incl.check(b, b)))
        self.assertRaises(incl.Undecided, bool, sent(incl.check(a, b, timeout=0)))
        [finding] = sent(incl.requirements([b], model=a))
        self.assertFalse(incl.accepts(b, finding.counterexample.word))

    def test_an_incremental_check_keeps_its_modules_and_marks(self):
        remainder = incl.Incremental(incl.parse("left,0->0\nright,0->0"))
        remainder.push()
        remainder.subtract(Often())
        remainder.push()
        remainder.subtract(remainder.uncovered())
        again = sent(remainder)
        self.assertTrue(again.check())
        again.pop()
        self.assertEqual(again.check().counterexample.word.cycle, ("right",))
        again.pop()
        self.assertTrue(incl.accepts(again.uncovered(), "cycle{left}"))
        self.assertRaises(incl.InputError, again.pop)
        self.assertTrue(remainder.check())

    def test_another_version_or_a_damaged_pickle_is_refused(self):
        data, version = pickle.dumps(incl.read(FIXTURES / "worker.ba")), incl.__version__.encode()
        with self.assertRaisesRegex(incl.InputError, "was pickled by incl 9"):
            pickle.loads(data.replace(version, b"9" * len(version)))
        with self.assertRaisesRegex(incl.InputError, "damaged"):
            pickle.loads(data[:200] + bytes([data[200] ^ 1]) + data[201:])
