"""The tests of the proved checker. `scripts/lean` runs them in `verify/lean`, and names its mode and the program."""

import gzip
import os
import re
import subprocess
import sys
import unittest
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from harness.paths import ROOT, build, scratch_directory

MODE, CHECKER = sys.argv[-2:]
SAMPLE = 200
# Each of these takes the diagrams to their limit.
SKIP_SLOW = ["--skip=an_exploding_diagram", "--skip=parallel_edges_stay_apart"]
FIXTURES = ROOT / "fixtures"
KEYWORDS = re.compile(
    rb"claim|name|formula|colours|automaton|initial|edge|goal|link|slot|set|config|start|node|step|letter"
    rb"|(run-)?(prefix|cycle)|accepted-by|end|#.*"
)
# Why the proved checker may refuse files of which `incl-verify` verifies a claim. The manual lists these.
LIMITS = re.compile(r"not text in UTF-8|\\u\{a0\}|limit of 2\^22")
PLANTED = {
    "theorem planted.a : False := sorry": "planted.a rests on sorryAx",
    "axiom planted.b : False": "planted.b rests on planted.b",
    "theorem planted.c : 1 < 2 := by native_decide": "planted.c rests on",
    "unsafe def planted.d := 0": "planted.d is unsafe",
    "@[implemented_by planted.d] def planted.e := 1": "planted.e is implemented by another",
    '@[extern "abs"] def planted.f (n : UInt32) := n': "planted.f is external",
    "partial def planted.g (n : Nat) : Nat := planted.g n": "planted.g is opaque",
}


def run(*arguments: str | Path, stdin: bytes = b"") -> tuple[int, str, str]:
    done = subprocess.run([CHECKER, *arguments], input=stdin, capture_output=True, timeout=120, check=False)
    return done.returncode, done.stdout.decode().strip(), done.stderr.decode().strip()


def is_plain(certificate: Path) -> bool:
    """Whether it is of version 1, and has only the lines that the proved checker knows."""
    text = certificate.read_bytes()
    text = (gzip.decompress(text) if text.startswith(b"\x1f\x8b") else text).removeprefix(b"\xef\xbb\xbf")
    lines = [words for line in text.split(b"\n") if (words := line.split()) and not KEYWORDS.fullmatch(words[0])]
    return lines == [[b"incl-certificate", b"1"]]


def is_beyond(case: Path, error: str) -> bool:
    is_aborted = any(b"--ABORT--" in file.read_bytes() for file in case.glob("file*"))
    return bool(LIMITS.search(error)) or is_aborted or not is_plain(case / "certificate")


def exported(directory: Path) -> Iterator[tuple[str, str, Path]]:
    """The test, the outcome and the directory of each case. A sample takes about `SAMPLE` cases of a longer test."""
    tests = defaultdict(list)
    for case in sorted(directory.iterdir(), key=lambda case: int(case.name)):
        test, outcome = (case / "outcome").read_text("utf-8").split("\n", 1)
        tests[test].append((test, outcome, case))
    for cases in tests.values():
        yield from cases[:: max(len(cases) // SAMPLE, 1) if MODE == "if-changed" else 1]


class Proved(unittest.TestCase):
    def test_stored_certificates(self) -> None:
        claims = set()
        for line in (FIXTURES / "certificates/list.tsv").read_text("utf-8").splitlines():
            name, claim, *automata = line.split("\t")
            certificate = FIXTURES / "certificates" / name
            status, output, error = run(certificate, *(FIXTURES / automaton for automaton in automata))
            expected = (0, f"verified: {claim}") if is_plain(certificate) else (2, "")
            self.assertEqual((status, output), expected, f"{name}: {error}")
            claims |= {output} - {""}
        self.assertEqual(len(claims), 10)

    def test_agrees_with_the_tests_of_the_other_checker(self) -> None:
        counts: Counter[str] = Counter()
        with scratch_directory() as scratch:
            cargo = ["cargo", "test", "--quiet", "--package=incl-verify", "--lib", "--"]
            build("env", f"INCL_TEST_EXPORT={scratch}", *cargo, *(SKIP_SLOW if MODE == "if-changed" else []))
            for test, outcome, case in exported(Path(scratch)):
                status, output, error = run(case / "certificate", *sorted(case.glob("file*")))
                if not outcome.startswith("verified"):
                    refusals = [(2, "")] if outcome == "bad automaton" else [(2, ""), (1, "invalid")]
                    kind, is_right = "refused by both", (status, output) in refusals
                elif status == 2 and is_beyond(case, error):
                    kind, is_right = "beyond the proved checker", True
                else:
                    kind, is_right = "verified by both", (status, output) == (0, outcome)
                counts[kind] += 1
                with self.subTest(test):
                    self.assertTrue(is_right, f"expected `{outcome}`, got status {status}: {output} {error}")
        print(", ".join(f"{count} {kind}" for kind, count in sorted(counts.items())), file=sys.stderr)
        self.assertGreater(min(counts["refused by both"], counts["verified by both"]), SAMPLE)

    def test_command(self) -> None:
        proof, a, b = (FIXTURES / name for name in ["certificates/mirror.cert", "arbiter.hoa", "response.hoa"])
        self.assertEqual(run("-", a, b, stdin=gzip.compress(proof.read_bytes())), (0, "verified: included", ""))
        status, output, error = run(proof, FIXTURES / "unfair-arbiter.hoa", b)
        self.assertEqual((status, output), (1, "invalid"))
        self.assertRegex(error, r"certificate:\d+: rule `\w+`")
        doubling = "".join(f"Alias: @{n + 1} @{n} & @{n} " for n in range(99))
        refusals = [
            ((proof,), b"", "give a certificate and its automata"),
            (("--fast", proof, a, b), b"", "unknown option"),
            ((proof, a, "missing\x1b"), b"", "missing\\u{1b}: "),
            ((proof, a, FIXTURES / "arbiter.ltl"), b"", "reads no formulas"),
            ((proof, "-", "-"), b"", "standard input"),
            (("-", a, b), proof.read_bytes().replace(b"\nend", b"\nhide 0\nend"), "found `hide`"),
            ((proof, a, "-"), b"HOA: v1\nStart: 0&1\n--BODY--", "-:2: universal branching"),
            ((proof, a, "-"), f"HOA: v1 Alias: @0 t {doubling} --BODY--".encode(), "limit of 2^22 operators"),
        ]
        for arguments, stdin, cause in refusals:
            status, output, error = run(*arguments, stdin=stdin)
            self.assertEqual((status, output), (2, ""), cause)
            self.assertIn(cause, error)

    def test_the_stack_holds_the_deepest_formulas(self) -> None:
        def on_depth(depth: int) -> tuple[int, str, str]:
            condition, label = "Fin(0) | Inf(1) & (" * depth + "t" + ")" * depth, "!(f | " * depth + "t" + ")" * depth
            text = f"HOA: v1 Start: 0 Acceptance: 2 {condition} --BODY-- State: 0 [{label}] 0 {{0 1}} --END--"
            with scratch_directory() as scratch:
                (file := Path(scratch) / "deep.hoa").write_text(text, "utf-8")
                return run("-", file, file, stdin=b"incl-certificate 1\nclaim disjoint\nend\n")

        self.assertIn("A and a B share a word", on_depth(99_998)[2])
        self.assertIn("nest deeper than the limit", on_depth(100_001)[2])

    def test_the_audit_finds_planted_faults(self) -> None:
        source = Path("Audit.lean").read_text("utf-8").replace("-- The tests plant faults here.", "\n".join(PLANTED))
        command = ["lake", "env", "lean", "--stdin"]
        done = subprocess.run(command, input=source, capture_output=True, encoding="utf-8", timeout=600, check=False)
        self.assertNotEqual(done.returncode, os.EX_OK)
        for report in PLANTED.values():
            self.assertIn(report, done.stdout)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:-2])
