"""A copy of the crate to plant faults in, and its tests."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import paths, process
from harness.mutants import switches
from harness.mutants.areas import Area
from harness.mutants.listing import Mutant
from harness.process import Limits, Run

GIGABYTES = 6
QUIET = {"RUST_BACKTRACE": "0"}


@dataclass(frozen=True)
class Test:
    binary: str
    name: str

    def run(self, seconds: float, **environment: str) -> Run:
        return process.run([self.binary, "--exact", self.name], Limits(seconds, GIGABYTES), environment | QUIET)

    def survey(self) -> tuple[float, set[int]]:
        """Its time without a fault, and the numbers of the faults that it reaches."""
        with tempfile.NamedTemporaryFile("r") as reached:
            run = self.run(600, REACHED=reached.name)
            if run.status != 0 or run.timed_out:
                raise SystemExit(f"{self.name} fails without a fault: {run.describe()}\n{run.stdout}")
            return run.seconds, {number for line in reached for number in json.loads(line)}


class Tree:
    def __init__(self, area: Area) -> None:
        self.area = area
        self.root = paths.TARGET / "mutants" / "tree"
        shutil.rmtree(self.root, ignore_errors=True)
        for name in ("src", "tests", "examples", "fixtures", "docs", "verify", "bindings"):
            shutil.copytree(paths.ROOT / name, self.root / name, copy_function=shutil.copy)
        for name in ("Cargo.toml", "Cargo.lock"):
            shutil.copy(paths.ROOT / name, self.root)
        files = self.root.glob(f"{area.source}/**/*.rs")
        self.sources = {str(file.relative_to(self.root)): file.read_bytes() for file in files}

    def build_switched(self, mutants: Sequence[Mutant]) -> tuple[list[Test], set[Mutant], set[Mutant]]:
        """The tests of a build with switches, the faults that it has, and those that do not compile."""
        files = {mutant.file for mutant in mutants}
        spans = {f: switches.changed_spans(self.sources[f], [m for m in mutants if m.file == f]) for f in files}
        shutil.copy(Path(__file__).with_name("switch.rs"), self.root / self.area.source)
        for root in (f"{self.area.source}/lib.rs", f"{self.area.source}/main.rs"):
            self._write(root, self.sources[root] + b"mod switch;\n")
        unviable: set[Mutant] = set()
        while True:
            texts = {file: switches.switch(self.sources[file], spans[file]) for file in files}
            for file, switched in texts.items():
                self._write(file, bytes(switched.text))
            tests, errors = self._build()
            if not errors:
                return tests, {mutant for of_file in spans.values() for mutant in of_file}, unviable
            blamed = {mutant for error in errors for mutant in _blamed(error, texts)}
            if not blamed:
                raise SystemExit("".join(error["rendered"] for error in errors))
            unviable |= blamed
            for mutant in blamed:
                del spans[mutant.file][mutant]

    def build_alone(self, mutant: Mutant) -> list[Test] | None:
        """The tests of a build with this one fault, if it compiles."""
        for file, source in self.sources.items():
            self._write(file, mutant.planted(source) if file == mutant.file else source)
        tests, errors = self._build()
        return None if errors else tests

    def _write(self, file: str, text: bytes) -> None:
        if (self.root / file).read_bytes() != text:
            (self.root / file).write_bytes(text)

    def _build(self) -> tuple[list[Test], list[dict[str, Any]]]:
        library = self.area.package.replace("-", "_")
        targets = ["--lib" if name == library else f"--test={name}" for name in self.area.tests]
        targets.append(f"--package={self.area.package}")
        environment = {
            "CARGO_TARGET_DIR": str(self.root.with_name("build")),
            "RUSTFLAGS": f"--allow warnings {self.area.compiler_flags}",
        }
        command = ["cargo", "test", "--no-run", "--no-default-features", "--message-format=json", *targets]
        built = subprocess.run(
            command,
            cwd=self.root,
            env=os.environ | environment,
            capture_output=True,
            text=True,
            timeout=paths.BUILD_SECONDS,
        )
        lines = [json.loads(line) for line in built.stdout.splitlines()]
        errors = [line["message"] for line in lines if line.get("message", {}).get("level") == "error"]
        if built.returncode != 0 and not errors:
            raise SystemExit(built.stderr)
        binaries = [line for line in lines if line.get("executable") and not errors]
        return [test for line in binaries for test in self._tests(line["executable"], line["target"]["name"])], errors

    def _tests(self, binary: str, target: str) -> list[Test]:
        names = re.findall(r"^(.*): test$", process.run([binary, "--list"], Limits(60)).stdout, re.MULTILINE)
        return [Test(binary, name) for name in names if re.search(self.area.tests[target], name)]


def _blamed(error: dict[str, Any], texts: dict[str, switches.Switched]) -> list[Mutant]:
    """The faults in whose copies the compiler's `error` lies."""
    places = [span for span in error["spans"] if span["is_primary"]]
    while any(place["expansion"] for place in places):
        places = [place["expansion"]["span"] if place["expansion"] else place for place in places]
    return [
        mutant
        for place in places
        if place["file_name"] in texts
        for mutant, (start, end) in texts[place["file_name"]].copies.items()
        if start <= place["byte_start"] < end
    ]
