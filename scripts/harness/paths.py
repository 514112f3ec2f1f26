"""Where the repository, its build products and the corpus are."""

import os
import subprocess
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
CORPUS = Path(os.environ.get("INCL_CORPUS", ROOT.parent / "shared" / "corpus"))
BUILD_SECONDS = 3600


def build(*command: str | Path) -> str:
    """Runs a compiler or a generator in the repository, and gives what it printed."""
    return subprocess.check_output(command, cwd=ROOT, text=True, timeout=BUILD_SECONDS)


def incl_binary(given: Path | None) -> Path:
    """The binary that the user named, or else a fresh release build."""
    if given is None:
        build("cargo", "build", "--release", "--quiet")
        return TARGET / "release" / "incl"
    return program("--incl", given)


def release_build() -> Path:
    """Builds all that the figures need, in one go so that the library is compiled once. Gives the directory."""
    targets = "--package=incl --package=incl-verify --package=incl-python --lib --bins --example=termination"
    build("env", "PYO3_BUILD_EXTENSION_MODULE=1", "cargo", "build", "--release", "--quiet", *targets.split())
    return TARGET / "release"


def program(option: str, given: Path) -> Path:
    if not given.is_file() or not os.access(given, os.X_OK):
        raise SystemExit(f"{option} {given}: no such program")
    return given.resolve()


def spot_tool(name: str) -> Path:
    return Path(os.environ["SPOT_BIN"]) / name


def autfilt() -> Path:
    return spot_tool("autfilt")


def corpus_part(corpus: Path, name: str) -> Path:
    """The directory `name` of the corpus, unpacked under the target directory if the corpus has only its archive."""
    if (corpus / name).is_dir():
        return (corpus / name).resolve()
    archive = corpus / f"{name}.tar.xz"
    if not archive.is_file():
        raise SystemExit(f"{corpus} holds neither {name}/ nor {archive.name}: name the corpus with --corpus")
    unpacked = TARGET / "corpus" / f"{name}-{archive.stat().st_size}"
    if not unpacked.is_dir():
        unpacked.parent.mkdir(parents=True, exist_ok=True)
        # Renamed when whole, so that an interrupted run leaves no half corpus behind.
        with tempfile.TemporaryDirectory(dir=unpacked.parent) as scratch, tarfile.open(archive) as tar:
            tar.extractall(scratch, filter="data")
            (Path(scratch) / name).rename(unpacked)
    return unpacked


def scratch_directory() -> tempfile.TemporaryDirectory[str]:
    """A temporary directory, in memory where the system offers that."""
    return tempfile.TemporaryDirectory(prefix="incl-", dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else None)
