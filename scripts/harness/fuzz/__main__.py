"""Compares incl with Spot on inputs and options drawn from a seed. A failure is shrunk, and kept as files.

`inclusion` asks for checks through `incl batch`, single calls and `incl serve`. `complement` goes through every
combination of the options of `incl complement`. `questions` asks each question, with `--assume` and `--hide`, of
random formulas, alternating automata and outputs of `autfilt --dualize`. It holds the refusals of questions about
systems against a reference of its own. `formats` has Spot write never claims, LBTT
and each style of HOA, and asks about streams of them through `--zip`. `certificates` takes pairs that are too large
for Spot, and has the checker of certificates as its oracle; it calls the library, so it builds its own program.
`dialects` prints formulas for Spot, Spin and SMV, and compares how `incl` and that tool read them. The
exit status is 1 after a fault.
"""

import itertools
import os
import shlex
import shutil
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter, deque
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from pathlib import Path

from harness import paths
from harness.fuzz import certificates, complement, dialects, formats, inclusion, questions
from harness.fuzz.campaign import Campaign, Tally
from harness.incl import UNKNOWN, Incl
from harness.table import print_table

# Larger files of the corpus would take most of the time, for few cases.
MOST_BYTES = {"inclusion": 3000, "complement": 1000}
MOST_UNKNOWN_SHARE = 0.05


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="scripts/fuzz", description=__doc__)
    add = parser.add_argument
    modes = ["inclusion", "complement", "questions", "formats", "dialects", "certificates"]
    add("mode", nargs="?", default="inclusion", choices=modes)
    add("--incl", type=Path, metavar="PATH", help="the binary (default: a fresh release build)")
    add("--count", type=int, default=10_000, metavar="N", help="play rounds until N cases are done (default: 10000)")
    add("--seed", type=int, default=0, help="of the first round; each further round takes the next (default: 0)")
    add("--jobs", type=int, default=1, metavar="N", help="rounds played at once (default: 1)")
    add("--timeout", type=float, default=0.25, metavar="SECONDS", help="for each case (default: 0.25)")
    add("--skip", nargs="+", default=[], choices=["batch", "single", "serve"], help="ways of asking to leave out")
    add("--wide", action="store_true", help="also draw many colours, members and propositions, with planted answers")
    add("--most-failures", type=int, default=3, metavar="N", help="stop after N failed rounds (default: 3)")
    add("--corpus", type=Path, default=paths.CORPUS, metavar="DIR", help="packed or unpacked (default: %(default)s)")
    add("--no-corpus", action="store_true", help="take no input from the corpus")
    return parser


def _campaign(args: Namespace) -> Campaign:
    incl = Incl(paths.incl_binary(args.incl))
    has_files = args.mode in MOST_BYTES and not args.no_corpus
    files = sorted(paths.corpus_part(args.corpus, "inclusion").glob("*/*.hoa")) if has_files else []
    corpus = [file for file in files if file.stat().st_size <= MOST_BYTES[args.mode]]
    if args.mode == "inclusion":
        jobs = partial(inclusion.jobs, shortcuts=incl.shortcuts(), corpus=corpus, wide=args.wide)
    elif args.mode == "formats":
        jobs = partial(formats.jobs)
    elif args.mode == "questions":
        jobs = partial(questions.jobs, shortcuts=incl.shortcuts())
    else:
        jobs = partial(complement.jobs, corpus=corpus)
    replay = ["scripts/fuzz", args.mode, f"--incl={incl.binary}", f"--timeout={args.timeout}"]
    replay.append("--no-corpus" if args.no_corpus else f"--corpus={args.corpus}")
    replay += ["--wide"] * args.wide
    return Campaign(incl, jobs, args.timeout, tuple(args.skip), paths.TARGET / "fuzz" / args.mode, shlex.join(replay))


def _play(campaign: Campaign, args: Namespace) -> tuple[Tally, int, list[int]]:
    """The sum of the rounds, how many they were, and those that were lost because Spot crashed or hung."""
    tally, rounds, failures, lost = Tally(), 0, 0, []
    seeds = itertools.count(args.seed)

    def start() -> tuple[int, ProcessPoolExecutor, Future[Tally]]:
        # A process for each round, so that Spot takes no other round down with it.
        seed, process = next(seeds), ProcessPoolExecutor(1)
        return seed, process, process.submit(campaign.play, seed)

    running = deque(start() for _ in range(args.jobs))
    while running:
        seed, process, result = running.popleft()
        try:
            played = result.result()
            if not played.outcomes:
                raise SystemExit("--skip leaves nothing to do")
            tally.add(played)
            failures += bool(played.faults)
        except BrokenProcessPool:
            lost.append(seed)
            # A fault that was being shrunk has left its directory.
            tally.faults += (campaign.failures / str(seed)).exists()
        process.shutdown()
        rounds += 1
        if sys.stderr.isatty():
            print(f"{tally.outcomes.total()}/{args.count}", end="\r", file=sys.stderr)
        if tally.outcomes.total() < args.count and failures < args.most_failures and not _is_mostly_lost(lost, rounds):
            running.append(start())
    return tally, rounds, lost


def _is_mostly_lost(lost: list[int], rounds: int) -> bool:
    return len(lost) > 1 + MOST_UNKNOWN_SHARE * rounds or len(lost) == rounds


def _mostly_undecided(tally: Tally) -> str:
    """The groups in which too many cases ran out of time. Each counts alone, or the ordinary ones would hide it."""
    sizes = Counter(group for group, _ in tally.groups.elements())
    return ", ".join(group for group, size in sizes.items() if tally.groups[group, UNKNOWN] > MOST_UNKNOWN_SHARE * size)


def _print_counts(title: str, heading: str, counts: Counter[tuple[str, str]]) -> None:
    rows, kinds = (sorted({key[axis] for key in counts}) for axis in (0, 1))
    print_table(title, [heading, *kinds], [[row, *(counts[row, kind] for kind in kinds)] for row in rows])


def _with_certificates(args: Namespace) -> int:
    if args.incl or args.skip:
        raise SystemExit("--incl and --skip do not go with certificates, which calls the library")
    played = certificates.play(args.count, args.seed, args.jobs, args.timeout)
    _print_counts("Pairs, by the verdict that is verified", "group", played.tables["pairs"])
    _print_counts("Cases", "group", played.tables["cases"])
    _print_counts("Stages that decide the inclusions", "stage", played.tables["stages"])
    rounds = f"rounds {args.seed} to {args.seed + played.rounds - 1}"
    print(f"\n{played.decided} decided cases in {rounds}, {played.seconds:.0f} CPU s, {len(played.faults)} faults")
    print(*played.faults, sep="\n", end="")
    if undecided := _mostly_undecided(Tally(groups=played.tables["pairs"] + played.tables["cases"])):
        print(f"Over {MOST_UNKNOWN_SHARE:.0%} of the cases ran out of time, so this run shows too little: {undecided}.")
    return 1 if played.faults or undecided else 0


def _with_dialects(args: Namespace) -> int:
    tally, faults = dialects.play(Incl(paths.incl_binary(args.incl)), args.count, args.seed)
    _print_counts("Readings", "dialect", tally)
    print(f"\n{tally.total()} formulas, {sum(os.times()[:4]):.0f} CPU s, {len(faults)} faults", *faults[:20], sep="\n")
    return 1 if faults else 0


def main() -> int:
    parser = _parser()
    args = parser.parse_args()
    if args.wide and args.mode != "inclusion":
        parser.error("--wide goes with inclusion only")
    if args.mode == "certificates":
        return _with_certificates(args)
    if args.mode == "dialects":
        return _with_dialects(args)
    campaign = _campaign(args)
    shutil.rmtree(campaign.failures, ignore_errors=True)
    tally, rounds, lost = _play(campaign, args)
    _print_counts("Outcomes", "asked through", tally.outcomes)
    if args.wide or args.mode in ("questions", "formats"):
        _print_counts("Outcomes by group", "group", tally.groups)
    _print_counts("Deciding stages", "stage", tally.stages)
    cases, cpu = tally.outcomes.total(), sum(os.times()[:4])
    print(f"\n{cases} cases in rounds {args.seed} to {args.seed + rounds - 1}, {cpu:.0f} CPU s, {tally.faults} faults")
    if lost:
        print(f"Spot crashed or hung in rounds {lost}, which do not count.")
    if _is_mostly_lost(lost, rounds):
        return 1
    if undecided := _mostly_undecided(tally):
        print(f"Over {MOST_UNKNOWN_SHARE:.0%} of the cases ran out of time, so this run shows too little: {undecided}.")
        return 1
    return 1 if tally.faults else 0


if __name__ == "__main__":
    sys.exit(main())
