"""Builds the Python package, and runs its benchmark under the limits of the harness."""

import os
import shutil
import sys
from pathlib import Path

from harness import process
from harness.paths import ROOT, release_build, scratch_directory
from harness.process import Limits


def run(library: Path | None, limits: Limits) -> None:
    """`library` is the native half of the package."""
    library = library or release_build() / "libincl_python.so"
    with scratch_directory() as scratch:
        package = shutil.copytree(ROOT / "bindings" / "python" / "incl", Path(scratch) / "incl")
        shutil.copy(library, package / "_native.abi3.so")
        path = os.pathsep.join([scratch, str(ROOT / "scripts")])
        ran = process.run([sys.executable, "-m", "harness.bench.python_host"], limits, {"PYTHONPATH": path})
    if ran.status != 0:
        raise SystemExit(ran.describe())
    print(ran.stdout, end="")
