"""The harness's own membership test must agree with Spot, and go on where Spot stops."""

import unittest
from collections import Counter
from dataclasses import replace
from random import Random

import spot

from harness import membership, oracle, sampling, shapes
from harness.formula import holds, parse
from harness.fuzz import generate
from harness.membership import Word
from harness.model import Automaton, Edge


def spelled(word: Word, propositions: tuple[str, ...]) -> str:
    prefix, cycle = (
        [" & ".join(name if name in letter else f"!{name}" for name in propositions) or "1" for letter in part]
        for part in word
    )
    return "; ".join([*prefix, f"cycle{{{'; '.join(cycle)}}}"])


class Membership(unittest.TestCase):
    def assert_agrees_with_spot(self, automata: list[Automaton]) -> None:
        answers = Counter[bool]()
        for automaton in automata:
            for word in sampling.words(Random(0), automaton, [], 10):
                text, accepted = spelled(word, automaton.propositions), membership.accepts(automaton, word)
                self.assertEqual(membership.read_word(text, frozenset(automaton.propositions)), word)
                self.assertEqual(accepted, automaton.language.accepts(oracle.read_word(text)), automaton.hoa + text)
                answers[accepted] += 1
        self.assertGreater(min(answers[True], answers[False]), answers.total() / 10)

    def test_on_the_automata_of_the_campaign(self) -> None:
        rngs = map(Random, range(400))
        self.assert_agrees_with_spot([generate.automaton(rng, generate.vocabulary(rng), 6) for rng in rngs])

    def test_where_an_accepting_cycle_must_be_sought_within_a_component(self) -> None:
        automata = []
        for seed in range(600):
            rng, kind = Random(seed), ["random 8 0.5", "Streett 4", "Rabin 4", "parity min odd 8"][seed % 4]
            spot.srand(seed)
            marks = (sum(1 << colour for colour in range(8) if rng.random() < 0.4) for _ in range(7))
            edges = tuple(Edge(rng.randrange(3), rng.choice(["t", "t", "0"]), rng.randrange(3), seen) for seen in marks)
            automata.append(Automaton(3, (0,), edges, ('"p"',), 8, str(spot.acc_code(kind))))
        self.assert_agrees_with_spot(automata)

    def test_more_colours_than_spot_has(self) -> None:
        # Each request but the last is granted, and only by making the next.
        chain = shapes.STREETT.on(shapes.loops((), [("t", 0b110 << 2 * pair) for pair in range(49)] + [("t", 1)]), 50)
        granted = replace(chain, edges=(*chain.edges, Edge(0, "t", 0, 1 << 99 | 1)))
        word = Word((), (frozenset(),))
        self.assertEqual((membership.accepts(chain, word), membership.accepts(granted, word)), (False, True))

    def test_faults_of_lassos(self) -> None:
        often, seldom = shapes.recurrence(('"p"',), "0"), shapes.persistence(('"q; r"',), "!0")
        for word, fault in {
            'p & !"q; r"; cycle{p & "q; r"}': "",
            'p & "q; r"; cycle{!p & "q; r"}': "A rejects the lasso",
            'p & "q; r"; cycle{p & !"q; r"}': "B accepts the lasso",
            "cycle{p}": 'the lasso cannot be read: a letter leaves out "q; r"',
            'p & "q; r"': "the lasso cannot be read: it is no word",
        }.items():
            self.assertEqual(membership.lasso_fault(word, often, [seldom]), fault)

    def test_precedence_in_labels(self) -> None:
        label = parse("!(0 | 1&!2) | f | 0&1&t")
        self.assertEqual([valuation for valuation in range(8) if holds(label, valuation)], [0, 3, 4, 6, 7])

    def test_reading_state_labels_aliases_and_a_run(self) -> None:
        header = 'HOA: v1\nStates: 2\nStart: 1\nStart: 0\nAP: 1 "p"\nAlias: @x !0\nAcceptance: 2 Inf(1)\n--BODY--\n'
        hoa = header + 'State: [@x] 0 "{name}" {0}\n1 {1}\n0\nState: 1\n[0] 0\n--END--\n'
        edges = Edge(0, "(!0)", 1, 3), Edge(0, "(!0)", 0, 1), Edge(1, "0", 0, 0)
        self.assertEqual((Automaton.read(hoa).initial, Automaton.read(hoa).edges), ((1, 0), edges))
        self.assertEqual(Automaton.read(hoa, only=[(0, 1), (0, 7)]).edges, (edges[1],))
