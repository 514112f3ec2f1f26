"""Measures incl, beside Spot. Tables for the docs go to standard output as Markdown, and details to standard error.

The exit status is 1 after a wrong answer or an error.
"""

import math
import shlex
import signal
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from pathlib import Path

from harness import paths
from harness.bench import (
    budgets,
    cactus,
    certificates,
    complement,
    figures,
    formulas,
    fresh,
    growth,
    inclusion,
    large,
    nested,
    pairs,
    proved,
    python,
    reading,
    report,
    requirements,
    satisfiability,
    shortcuts,
    shortness,
    termination,
    threads,
    tiny,
    tiny_families,
    versus,
)
from harness.bench.setup import Setup, load, save, with_progress
from harness.incl import Incl
from harness.process import Limits

RESULTS = paths.TARGET / "bench"
INCLUSION_SUITES = ("inclusion", "real", "generated", *pairs.INCLUSION)
FRONTIER_SUITES = ("frontier", *pairs.FRONTIER)
ALL_SUITES = (*INCLUSION_SUITES, *FRONTIER_SUITES)


def _setup(args: Namespace) -> Setup:
    incl = Incl(paths.incl_binary(args.incl), tuple(shlex.split(args.flags)))
    return Setup(incl, Limits(args.timeout, args.memory), args.corpus, args.repeat)


def _pairs(args: Namespace) -> list[pairs.Pair]:
    return pairs.select(args.corpus, args.suite, args.every, args.match)


def _beside_peer(args: Namespace, select: Callable[[Namespace], list[pairs.Pair]]) -> list[inclusion.Result]:
    def measure(setup: Setup, pair: pairs.Pair) -> inclusion.Result:
        is_live = pair.recorded.get("spot", math.inf) <= args.live_below
        return inclusion.confirm(setup, pair, inclusion.measure(setup, pair, is_live))

    if args.redraw:
        results = load(args.results, inclusion.Result)
    else:
        setup = _setup(args)
        results = save(args.results, (measure(setup, pair) for pair in with_progress(select(args))))
    report.print_report(results)
    return results


def _figures(args: Namespace) -> bool:
    """Builds incl once, runs each command that the docs mark, and puts its tables there."""
    marked = figures.marked()
    if unknown := {*args.only, *args.skip} - {figure.name for figure in marked}:
        raise SystemExit(f"the docs mark no figure of {', '.join(sorted(unknown))}")
    wanted = {*(args.only or (figure.name for figure in marked))} - {*args.skip}
    chosen = [figure for figure in marked if figure.name in wanted]
    binary = paths.program("--incl", args.incl or paths.release_build() / "incl")
    return figures.renew(chosen, [f"--incl={binary}", f"--corpus={args.corpus.resolve()}"])


def _versus(args: Namespace) -> bool:
    """Runs two binaries in turn on both corpora, compares their verdicts, and gives the ratio for each suite."""
    setup, baseline = _setup(args), Incl(paths.program("--baseline", args.baseline))
    return versus.print_report(list(versus.measure(setup, baseline, _pairs(args))), args.timeout)


def _inclusion(args: Namespace) -> bool:
    """Checks pairs of the corpus `inclusion`, beside the better of Spot and its FORQ."""
    results = _beside_peer(args, _pairs)
    if args.plot:
        args.plot.write_text(cactus.draw(results))
    if 100 * report.solved(results, report.INCL) < args.least_solved * len(results):
        print(f"\nFewer than {args.least_solved:g}% of the pairs were solved.")
        return False
    return not any(result.fault for result in results)


def _frontier(args: Namespace) -> bool:
    """Checks pairs of the corpus `frontier`, beside the better of Spot and its FORQ."""
    return not any(result.fault for result in _beside_peer(args, _pairs))


def _summary(_: Namespace) -> bool:
    """Sums up the last runs of `inclusion` and `frontier`."""
    files = {name: RESULTS / f"{name}.tsv" for name in pairs.CORPORA}
    if missing := [name for name, file in files.items() if not file.is_file()]:
        raise SystemExit(f"run `scripts/bench {missing[0]}` first")
    report.print_summary({name: load(file, inclusion.Result) for name, file in files.items()})
    return True


def _tiny(args: Namespace) -> bool:
    """Checks the families of the suite `tiny` at its sizes and at twice those, each also with one thing changed."""
    if args.redraw:
        results = load(args.results, inclusion.Result)
    else:
        setup, directory = _setup(args), RESULTS / f"tiny-{args.seed}"
        selected = pairs.thinned(list(tiny.write(directory, args.suite, args.seed)), args.every, args.match)
        print(f"The files are in {directory}", file=sys.stderr)
        results = save(args.results, (tiny.measure(setup, pair) for pair in with_progress(selected)))
    tiny.print_report(results)
    return not any(result.fault for result in results)


def _fresh(args: Namespace) -> bool:
    """Checks new pairs of the kinds of the suites `translators` and `tela`, beside the better of Spot and its FORQ."""

    def select(args: Namespace) -> list[pairs.Pair]:
        directory = RESULTS / f"fresh-{args.seed}"
        print(f"Writing the files into {directory}", file=sys.stderr)
        return pairs.thinned(list(fresh.write(directory, args.suite, args.seed, args.count)), args.every, args.match)

    return not any(result.fault for result in _beside_peer(args, select))


def _formulas(args: Namespace) -> bool:
    """Checks systems against formulas and never claims, and pairs of formulas for equivalence, beside Spot."""
    formulas.run(_setup(args), args.part, args.count, args.clock, args.match)
    return True


def _satisfiability(args: Namespace) -> bool:
    """Decides the corpus `formulas`, beside Spot and the recorded solvers, and then wide and long formulas."""
    satisfiability.run(_setup(args), args.every, args.match, args.spot_timeout)
    return True


def _nested(args: Namespace) -> bool:
    """Checks the corpus `nested`, generated programs with procedures, and the pairs of `armc` as finite words."""
    nested.run(_setup(args), args.procedures)
    return True


def _large(args: Namespace) -> bool:
    """Measures time and memory on a huge deterministic A and on huge rings, and the witness of a long lasso."""
    large.run(_setup(args), args.size)
    return True


def _shortcuts(args: Namespace) -> bool:
    """Asks the questions of the corpora and fresh ones with each shortcut switched off in turn."""
    if args.redraw:
        results = load(args.results, shortcuts.Result)
    else:
        setup = _setup(args)
        drawn = shortcuts.questions(setup, RESULTS / f"shortcuts-{args.seed}", args.source, args.seed, args.count)
        asked = [question for question in drawn if args.match in question.name]
        flat = [name for name in setup.incl.shortcuts() if name not in (*nested.SHORTCUTS, "together")]
        results = save(args.results, shortcuts.measure(setup, asked, args.off or flat))
    shortcuts.print_report(results)
    return True


def _lassos(args: Namespace) -> bool:
    """Compares the lassos of the corpora and of random questions between numbers of threads, and with Spot's."""
    if args.redraw:
        results = load(args.results, shortness.Result)
    else:
        setup, drawn = _setup(args), shortness.drawn(RESULTS / f"lassos-{args.seed}", args.seed, args.count)
        questions = with_progress([*shortness.of_corpora(_pairs(args)), *drawn])
        results = save(args.results, (shortness.measure(setup, asked, args.spot_timeout) for asked in questions))
    shortness.print_report(results)
    return True


def _requirements(args: Namespace) -> bool:
    """Times large sets of requirements without a model, and thirty against a system beside thirty calls."""
    requirements.run(_setup(args), args.count, args.seed, args.systems)
    return True


def _certificates(args: Namespace) -> bool:
    """Writes and verifies a certificate for each pair. `--suite frontier` takes the second corpus."""
    if args.redraw:
        return certificates.print_report(load(args.results, certificates.Result))
    setup = _setup(args)
    checker = paths.program("--checker", args.checker or setup.incl.binary.with_name("incl-verify"))
    measured = (certificates.measure(setup, checker, pair) for pair in with_progress(_pairs(args)))
    return certificates.print_report(save(args.results, measured))


def _proved(args: Namespace) -> bool:
    """Verifies the certificate of each pair with `incl-verify` and with the proved checker."""
    if args.redraw:
        return proved.print_report(load(args.results, proved.Result))
    setup = _setup(args)
    plain = paths.program("--checker", args.checker or setup.incl.binary.with_name("incl-verify"))
    lean = paths.program("--proved", args.proved or Path(paths.build("scripts/lean").strip()))
    measured = (proved.measure(setup, plain, lean, pair) for pair in with_progress(_pairs(args)))
    return proved.print_report(save(args.results, measured))


def _complement(args: Namespace) -> bool:
    """Complements automata of the corpus with each strategy, beside `autfilt --complement --small --low`."""
    if args.redraw:
        return complement.print_report(load(args.results, complement.Result))
    files = complement.select(args.corpus, args.family, args.every)
    return complement.print_report(save(args.results, complement.measure(_setup(args), files, args.tool)))


def _threads(args: Namespace) -> bool:
    """Compares several threads with one, on generated searches and on small pairs of the corpus."""
    threads.run(_setup(args), _pairs(args), args.threads, args.seconds)
    return True


def _reading(args: Namespace) -> bool:
    """Measures how fast the largest files of each suite are read."""
    reading.run(_setup(args), _pairs(args))
    return True


def _growth(args: Namespace) -> bool:
    """Measures time and memory at size n and 10 n, on rings, wide alphabets and many small SCCs."""
    growth.run(_setup(args), args.size)
    return True


def _python(args: Namespace) -> bool:
    """Times small checks through the Python package beside `spot.contains`, a system on demand, and Ctrl-C."""
    python.run(args.library, Limits(args.timeout, args.memory))
    return True


def _termination(args: Namespace) -> bool:
    """Times the example termination prover, against a fresh check and an autfilt process in each round."""
    termination.run(_setup(args), args.prover, args.modules)
    return True


def _budgets(args: Namespace) -> bool:
    """Measures how far time and memory limits are overshot, by each reader, stage, command and binding."""
    plan = budgets.Plan(args.seconds, args.limits, args.megabytes)
    return budgets.run(_setup(args), plan, args.match, args.way, {"Python": args.wheel, "C": args.c_library})


def _positive(text: str) -> int:
    if int(text) < 1:
        raise ArgumentTypeError("must be at least 1")
    return int(text)


def _add_inputs(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--incl", type=Path, metavar="PATH", help="the binary (default: a fresh release build)")
    add("--corpus", type=Path, default=paths.CORPUS, metavar="DIR", help="packed or unpacked (default: %(default)s)")


def _add_common(parser: ArgumentParser, timeout: float, repeat: int) -> None:
    _add_inputs(parser)
    add = parser.add_argument
    add("--flags", default="", help="more flags for incl, as in --flags='--threads 1'")
    add("--timeout", type=float, default=timeout, metavar="SECONDS", help="for each run (default: %(default)s)")
    add("--memory", type=float, default=8, metavar="GIB", help="address space of each run (default: %(default)s)")
    add("--repeat", type=_positive, default=repeat, metavar="N", help="runs of each measurement (default: %(default)s)")


def _add_selection(parser: ArgumentParser, suites: Sequence[str], default: Sequence[str] = (), every: int = 1) -> None:
    add = parser.add_argument
    add("--suite", nargs="+", default=default or suites, choices=suites, help=f"default: {' '.join(default) or 'all'}")
    add("--every", type=_positive, default=every, metavar="N", help="take every Nth pair (default: %(default)s)")
    add("--match", default="", metavar="TEXT", help="take the pairs with TEXT in a file's name")


def _add_results(parser: ArgumentParser, name: str) -> None:
    add = parser.add_argument
    add("--results", type=Path, default=RESULTS / name, metavar="TSV", help="the raw results (default: %(default)s)")
    add("--redraw", action="store_true", help="run nothing, and report on the raw results of an earlier run")


def _add_live_below(parser: ArgumentParser) -> None:
    meaning = "run Spot only where the corpus records a shorter time for it, and take the record elsewhere"
    parser.add_argument("--live-below", type=float, default=math.inf, metavar="SECONDS", help=meaning)


def parser() -> ArgumentParser:
    top = ArgumentParser(prog="scripts/bench", description=__doc__)
    subparsers = top.add_subparsers(required=True, metavar="BENCHMARK")

    def command(action: Callable[[Namespace], bool], timeout: float = 10, repeat: int = 1) -> ArgumentParser:
        subparser = subparsers.add_parser(action.__name__.lstrip("_"), help=action.__doc__, description=action.__doc__)
        subparser.set_defaults(action=action, live_below=math.inf)
        _add_common(subparser, timeout, repeat)
        return subparser

    sub = subparsers.add_parser("figures", help=_figures.__doc__, description=_figures.__doc__)
    sub.set_defaults(action=_figures)
    _add_inputs(sub)
    sub.add_argument("--only", nargs="+", default=[], metavar="BENCHMARK", help="renew only the figures of these")
    sub.add_argument("--skip", nargs="+", default=[], metavar="BENCHMARK", help="leave the figures of these")

    sub = command(_versus, repeat=3)
    _add_selection(sub, ALL_SUITES, list(pairs.CORPORA))
    sub.add_argument("--baseline", type=Path, required=True, metavar="PATH", help="the other binary (no --flags)")

    sub = command(_inclusion)
    _add_selection(sub, INCLUSION_SUITES, ["inclusion"])
    _add_results(sub, "inclusion.tsv")
    _add_live_below(sub)
    sub.add_argument("--plot", type=Path, metavar="SVG", help="draw a cactus plot")
    sub.add_argument("--least-solved", type=float, default=0, metavar="PERCENT", help="fail if fewer are solved")

    sub = command(_frontier)
    _add_selection(sub, FRONTIER_SUITES, ["frontier"])
    _add_results(sub, "frontier.tsv")
    _add_live_below(sub)

    command(_summary)

    sub = command(_tiny, timeout=2)
    _add_selection(sub, list(tiny_families.FAMILIES))
    _add_results(sub, "tiny.tsv")
    sub.add_argument("--seed", type=int, default=0, help="of the changes and the random graphs (default: 0)")

    sub = command(_fresh)
    _add_selection(sub, list(fresh.SUITES))
    _add_results(sub, "fresh.tsv")
    sub.add_argument("--seed", type=int, default=0, help="of the formulas and automata (default: 0)")
    sub.add_argument("--count", type=_positive, default=40, metavar="N", help="of them for each suite (default: 40)")

    sub = command(_formulas, timeout=120)
    sub.add_argument("--part", nargs="+", default=formulas.PARTS, choices=formulas.PARTS, help="default: all")
    sub.add_argument("--count", type=_positive, default=10_000, metavar="N", help="random pairs (default: 10000)")
    sub.add_argument("--match", default="", metavar="TEXT", help="take the systems with TEXT in a file's name")
    sub.add_argument("--clock", default="wall", choices=formulas.CLOCKS, help="cpu for a busy machine (default: wall)")

    sub = command(_satisfiability)
    sub.add_argument("--every", type=_positive, default=1, metavar="N", help="take every Nth formula (default: 1)")
    sub.add_argument("--match", default="", metavar="TEXT", help="take only the formulas with TEXT in their path")
    sub.add_argument("--spot-timeout", type=float, default=0.5, metavar="SECONDS", help="default: %(default)s")

    sub = command(_nested, timeout=90, repeat=3)
    sub.add_argument("--procedures", type=_positive, default=1000, metavar="N", help="and 10 N (default: 1000)")

    sub = command(_large, timeout=120)
    sub.add_argument("--size", type=_positive, default=10**7, metavar="N", help="edges or states (default: 10000000)")

    sub = command(_shortcuts, timeout=3)
    _add_results(sub, "shortcuts.tsv")
    sub.add_argument("--source", nargs="+", default=shortcuts.SOURCES, choices=shortcuts.SOURCES, help="default: all")
    sub.add_argument("--off", nargs="+", metavar="NAME,...", help="what to switch off together (default: each alone)")
    sub.add_argument("--match", default="", metavar="TEXT", help="take the questions with TEXT in their name")
    sub.add_argument("--seed", type=int, default=1, help="of the fresh draws (default: %(default)s)")
    sub.add_argument("--count", type=_positive, default=20, metavar="N", help="draws of each kind (default: 20)")

    sub = command(_lassos)
    _add_selection(sub, ALL_SUITES, list(pairs.CORPORA))
    _add_results(sub, "lassos.tsv")
    sub.add_argument("--seed", type=int, default=1, help="of the random questions (default: %(default)s)")
    sub.add_argument("--count", type=int, default=1000, metavar="N", help="random questions (default: %(default)s)")
    sub.add_argument("--spot-timeout", type=float, default=2, metavar="SECONDS", help="default: %(default)s")

    sub = command(_requirements, timeout=60)
    sub.add_argument("--count", type=_positive, default=200, metavar="N", help="in each set (default: %(default)s)")
    sub.add_argument("--seed", type=int, default=1, help="of those sets (default: %(default)s)")
    systems = ["peterson4-strong", "philosophers8-weak", "peterson5-weak"]
    sub.add_argument("--systems", nargs="*", default=systems, metavar="NAME", help="of `frontier`")

    sub = command(_certificates)
    _add_selection(sub, ALL_SUITES, ["inclusion"])
    _add_results(sub, "certificates.tsv")
    sub.add_argument("--checker", type=Path, metavar="PATH", help="default: the incl-verify beside the binary")

    sub = command(_proved, timeout=60)
    _add_selection(sub, ALL_SUITES, ["inclusion"])
    _add_results(sub, "proved.tsv")
    sub.add_argument("--checker", type=Path, metavar="PATH", help="default: the incl-verify beside the binary")
    sub.add_argument("--proved", type=Path, metavar="PATH", help="default: what `scripts/lean` builds")

    sub = command(_complement)
    _add_results(sub, "complement.tsv")
    sub.add_argument("--every", type=_positive, default=1, metavar="N", help="take every Nth input of each family")
    sub.add_argument("--family", nargs="+", default=complement.FAMILIES, choices=complement.FAMILIES)
    sub.add_argument("--tool", nargs="+", default=complement.TOOLS, choices=complement.TOOLS)

    sub = command(_threads, timeout=30, repeat=3)
    _add_selection(sub, INCLUSION_SUITES, ["real"], every=5)
    sub.add_argument("--threads", type=_positive, default=2, metavar="N", help="to compare with one (default: 2)")
    sub.add_argument("--seconds", type=float, default=1, help="the least time of a search on one thread (default: 1)")

    _add_selection(command(_reading, repeat=5), INCLUSION_SUITES, ["inclusion"])

    sub = command(_growth, timeout=60, repeat=5)
    sub.add_argument("--size", type=_positive, default=100_000, metavar="N", help="default: %(default)s")

    sub = command(_python, timeout=600)
    sub.add_argument("--library", type=Path, metavar="PATH", help="libincl_python.so (default: a fresh release build)")

    sub = command(_termination, timeout=30, repeat=5)
    sub.add_argument("--prover", type=Path, metavar="PATH", help="the example (default: a fresh release build)")
    sub.add_argument("--modules", type=_positive, default=60, metavar="N", help="default: %(default)s")

    sub = command(_budgets, timeout=30, repeat=3)
    sub.add_argument("--seconds", type=float, default=4, help="the longest time limit (default: %(default)s)")
    sub.add_argument("--limits", type=_positive, default=4, metavar="N", help="lower ones of each kind (default: 4)")
    sub.add_argument("--megabytes", type=_positive, nargs="*", default=[], help="further memory limits")
    sub.add_argument("--match", default="", metavar="TEXT", help="take the inputs with TEXT in their name")
    sub.add_argument("--way", nargs="+", default=[], choices=budgets.WAYS, help="default: a few for each input")
    sub.add_argument("--wheel", type=Path, metavar="PATH", help="the Python package (default: not measured)")
    sub.add_argument("--c-library", type=Path, metavar="PATH", help="libincl_c.so (default: not measured)")
    return top


if __name__ == "__main__":
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # End quietly under `head`.
    arguments = parser().parse_args()
    sys.exit(0 if arguments.action(arguments) else 1)
