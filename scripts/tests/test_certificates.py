"""The benchmark of certificates must tell a refusal and a wrong verdict from a limit."""

import sys
import tempfile
import unittest
from pathlib import Path

from harness import process
from harness.bench import certificates
from harness.bench.pairs import Pair
from harness.bench.setup import Setup
from harness.incl import INCLUDED, Incl
from harness.process import Limits

# It writes a certificate where its fourth argument says, and always answers `included`.
INCL = """[ "$3" = --certificate ] && echo proof >"$4"; echo '{"verdict": "included"}'"""


class Benchmark(unittest.TestCase):
    def measure(self, checker: str) -> certificates.Result:
        directory = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for name, script in (("incl", INCL), ("checker", checker)):
            (directory / name).write_text(f"#!/bin/sh\n{script}\n")
            (directory / name).chmod(0o755)
        setup = Setup(Incl(directory / "incl"), Limits(10), directory, 1)
        pair = Pair("random", directory / "a", (directory / "b",), INCLUDED)
        return certificates.measure(setup, directory / "checker", pair)

    def test_only_the_same_verdict_certifies(self) -> None:
        result = self.measure("echo 'verified: included'")
        self.assertEqual((result.ending, result.fault, result.size), (certificates.CERTIFIED, "", 6))
        for checker in ("echo 'verified: not included'", "echo invalid; exit 1", "echo 'cut short' >&2; exit 2"):
            result = self.measure(checker)
            self.assertTrue(result.fault and result.ending != certificates.CERTIFIED, result)

    def test_a_limit_of_the_checker_is_no_fault(self) -> None:
        result = self.measure("echo 'the tables outgrow their limit of 8 GiB' >&2; exit 2")
        self.assertEqual((result.ending, result.fault), ("verifying: beyond a limit", ""))

    def test_processor_time_can_be_capped(self) -> None:
        run = process.run([sys.executable, "-c", "while True: pass"], Limits(0.1, of_processor=True))
        self.assertTrue(run.timed_out and run.processor_seconds > 0.05, run)
