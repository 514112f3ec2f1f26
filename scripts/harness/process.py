"""Runs a child under a cap on time and memory, and measures the child alone."""

import faulthandler
import functools
import hashlib
import os
import pickle
import resource
import signal
import subprocess
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from harness.paths import TARGET, build

Command = Sequence[str | Path]
T = TypeVar("T")


@dataclass(frozen=True)
class Limits:
    seconds: float
    gigabytes: float = 8
    # Whether the seconds are processor time, which other work on the machine hardly changes.
    of_processor: bool = False

    @property
    def wall_seconds(self) -> float:
        """The cap that goes with one on processor time, and ends a child that waits for ever."""
        return 10 + 20 * self.seconds


@dataclass(frozen=True)
class Run:
    status: int
    timed_out: bool
    seconds: float
    peak_bytes: int
    stdout: str
    stderr: str
    processor_seconds: float = 0

    def describe(self) -> str:
        """How it ended, on one line."""
        ending = f"no end after {self.seconds:.0f} s" if self.timed_out else f"exit status {self.status}"
        return f"{ending}: {' '.join(self.stderr.split())[:300]}"


def run(command: Command, limits: Limits, environment: Mapping[str, str] | None = None, stdin: str = "") -> Run:
    """Output goes to files, so that the child never waits for this process to read it."""
    with tempfile.NamedTemporaryFile() as report, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        wall, processor_cap = (limits.wall_seconds, limits.seconds) if limits.of_processor else (limits.seconds, 0)
        caps = [str(wall), str(processor_cap), str(int(limits.gigabytes * 2**30))]
        subprocess.run(
            [_launcher(), report.name, *caps, *command],
            input=stdin.encode(),
            stdout=out,
            stderr=err,
            env={**os.environ, **environment} if environment else None,
            check=True,
        )
        status, timed_out, seconds, peak, processor = report.read().split()
        out.seek(0)
        err.seek(0)
        stdout, stderr = (file.read().decode(errors="replace") for file in (out, err))
    return Run(int(status), timed_out == b"1", float(seconds), int(peak), stdout, stderr, float(processor))


def call(function: Callable[[], T], limits: Limits) -> T | None:
    """Calls it in a copy of this process, where even Spot can be stopped. The seconds are processor time.

    Gives None if a limit or a crash ended the call. Any other exception is raised here.
    """
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            faulthandler.disable()
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            hard = resource.getrlimit(resource.RLIMIT_AS)[1]
            size = int(limits.gigabytes * 2**30)
            resource.setrlimit(resource.RLIMIT_AS, (size if hard == resource.RLIM_INFINITY else min(size, hard), hard))
            signal.setitimer(signal.ITIMER_PROF, limits.seconds)
            signal.setitimer(signal.ITIMER_REAL, limits.wall_seconds)
            with os.fdopen(writing, "wb") as pipe:
                pickle.dump(_value_or_exception(function), pipe)
            os._exit(0)
        finally:
            os._exit(1)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        reply = pipe.read()
    result: T | Exception | None = pickle.loads(reply) if os.waitpid(child, 0)[1] == 0 else None
    if isinstance(result, Exception):
        raise result
    return result


def _value_or_exception(function: Callable[[], T]) -> T | Exception | None:
    try:
        return function()
    except MemoryError:
        return None
    except Exception as error:
        return error


@functools.cache
def _launcher() -> Path:
    source = Path(__file__).with_name("measure.c")
    binary = TARGET / "harness" / f"measure-{hashlib.sha256(source.read_bytes()).hexdigest()[:12]}"
    if not binary.exists():
        binary.parent.mkdir(parents=True, exist_ok=True)
        draft = binary.with_suffix(f".{os.getpid()}")
        build("cc", "-O1", "-Wall", "-Werror", "-o", draft, source)
        draft.replace(binary)
    return binary
