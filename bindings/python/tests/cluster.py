"""A thousand checks on a local cluster. It needs Dask's `distributed`, and discovery passes it over."""

import logging
import os
import signal
import unittest
from functools import partial
from itertools import islice

from distributed import Client, LocalCluster, as_completed

import incl


def multiples(period):
    """A call comes at each multiple of `period`, and returns at once."""
    builder = incl.Builder(condition="t")
    *ring, body = (builder.add_state(initial=place == 0) for place in range(period + 1))
    for state in ring:
        builder.add_edge(state, "step", (state + 1) % period)
    builder.add_call(0, "f", body)
    builder.add_return(body, 0, "f", 0)
    return builder.build()


def questions():
    """Each with its true answer."""
    programs = {period: multiples(period) for period in range(1, 11)}
    for m, a in programs.items():
        for n, b in programs.items():
            yield partial(incl.check, a, b, threads=1), m % n == 0
    for m in range(5):
        for n in range(5):
            yield partial(incl.check, incl.ltl(f"F[0:{m}] a"), incl.ltl(f"F[0:{n}] a"), threads=1), m <= n


def ask(question):
    return os.getpid(), question()


class Cluster(unittest.TestCase):
    def test_no_answer_is_lost_with_a_worker(self):
        asked, expected = zip(*[*questions()] * 8, strict=True)
        local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
        with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
            futures = client.map(ask, asked, pure=False)
            *_, early = islice(as_completed(futures), 100)
            victim, _ = early.result()
            os.kill(victim, signal.SIGKILL)
            self.assertFalse(all(future.done() for future in futures))
            workers, results = zip(*client.gather(futures), strict=True)
        # What the victim had worked out was lost with it, and has been done again.
        self.assertNotIn(victim, workers)
        self.assertEqual((len(results), tuple(map(bool, results))), (1000, expected))
        for question, result in islice(zip(asked, results, strict=True), 0, None, 8):
            if not result:
                accepted = [incl.accepts(operand, result.counterexample.word) for operand in question.args]
                self.assertEqual(accepted, [True, False])
