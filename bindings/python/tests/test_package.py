"""The installed package, as a user meets it. It needs neither Spot nor Graphviz, and uses them where they are there."""

import doctest
import gc
import html
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
import threading
import time
import unittest
import weakref
from pathlib import Path
from unittest import mock

import incl

ROOT = Path(__file__).parents[3]
FIXTURES = ROOT / "fixtures"


def fixture(name):
    return incl.read(FIXTURES / name)


def hard_to_complement():
    """The 40th letter before `end` is an `a`. Its complement has 2^40 states."""
    builder = incl.Builder()
    states = [builder.add_state(initial=place == 0) for place in range(42)]
    builder.add_edge(0, "a", 1)
    for letter in "ab":
        builder.add_edge(0, letter, 0)
        for state in states[1:40]:
            builder.add_edge(state, letter, state + 1)
    builder.add_edge(40, "end", 41)
    builder.add_edge(41, "end", 41, [0])
    return builder.build()


class Questions(unittest.TestCase):
    def test_a_counterexample_is_a_run_of_the_left_side(self):
        system, spec = fixture("unfair-arbiter.hoa"), fixture("response.hoa")
        result = incl.check(system, spec, timeout=60)
        self.assertEqual((result.verdict, bool(result), result.reason), ("not included", False, None))
        found = result.counterexample
        self.assertTrue(incl.accepts(system, found.word) and not incl.accepts(spec, str(found.word)))
        steps = found.prefix + found.cycle
        for step, following in zip(steps, steps[1:] + found.cycle[:1], strict=True):
            self.assertEqual(system.edges(step.state)[step.edge].target, following.state)
            self.assertEqual((step.name, set(step.letter)), (system.states[step.state], {"request", "grant"}))
        why = found.explain(spec)
        self.assertEqual((why.kind, [spec.states[state] for state in why.states]), ("stops_accepting", ["pending"]))
        self.assertEqual(len(why.reached), len(steps))

    def test_each_question_has_its_words(self):
        often, finally_, never = incl.ltl("GF a"), incl.ltl("FG a"), incl.ltl("FG !a")
        results = [
            incl.check(finally_, often),
            incl.check(often, finally_, never),
            incl.check(often, finally_, assume=[incl.ltl("G(a -> X a)")]),
            incl.equiv(incl.complement(often), never),
            incl.equiv(finally_, often),
            incl.disjoint(often, never),
            incl.empty(often),
            incl.universal(often, never),
            incl.universal(incl.hide(finally_, "a")),
        ]
        expected = (
            "included, not included, included, equivalent, not equivalent, disjoint, not empty, universal, universal"
        )
        self.assertEqual(", ".join(result.verdict for result in results), expected)
        self.assertEqual((results[4].accepted_by, results[4].counterexample.cycle), (0, ()))
        self.assertEqual(results[4].counterexample.explain(finally_).kind, "violated")
        self.assertTrue(results[0].counterexample is None and results[0].stats[0]["stages"])

    def test_unknown_passes_for_neither_answer(self):
        result = incl.check(fixture("arbiter.hoa"), fixture("response.hoa"), timeout=0)
        self.assertEqual((result.verdict, result.reason, result.counterexample), ("unknown", "out of time", None))
        self.assertRaises(incl.Undecided, bool, result)
        self.assertRaises(incl.Undecided, incl.complement, fixture("response.hoa"), timeout=0)

    def test_a_certificate_proves_its_own_claim_only(self):
        files = [FIXTURES / "worker.ba", FIXTURES / "locking.ba"]
        certificate = incl.check(*map(incl.read, files), certificate=True).certificate
        self.assertEqual(incl.verify(certificate, files[0], files[1].read_bytes()), "included")
        self.assertRaises((incl.InvalidCertificate, incl.InputError), incl.verify, certificate, *files[::-1])
        self.assertRaises(incl.InvalidCertificate, incl.verify, "incl-certificate 1\nclaim included\nend\n", *files)

    def test_bad_input_has_its_place(self):
        with self.assertRaises(incl.InputError) as caught:
            incl.parse("HOA: v1\nStart: x")
        error = pickle.loads(pickle.dumps(caught.exception))
        self.assertEqual((error.origin, error.line, error.column), ("<text>", 2, 8))
        with self.assertRaises(incl.InputError) as caught:
            incl.read("no such file")
        self.assertIsInstance(caught.exception.__cause__, FileNotFoundError)
        self.assertRaises(incl.InputError, incl.ltl, "G(a")
        self.assertRaises(incl.InputError, incl.check, fixture("worker.ba"), incl.ltl("a"))
        self.assertRaises(TypeError, incl.check, "a.hoa", "b.hoa")
        self.assertRaises(TypeError, incl.empty, incl.ltl("a"), timeuot=1)
        self.assertRaises(ValueError, incl.empty, incl.ltl("a"), timeout=float("nan"))

    def test_requirements_of_a_file(self):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "channel.txt"
            path.write_text("next: G(req -> X ack)\nsoon: G(req -> F ack)\n")
            members = incl.read_all(path, dialect="smv")
            self.assertEqual(incl.read(path, "soon", dialect="smv").propositions, members[1].propositions)
        found = [(finding.name, finding.outcome, finding.others) for finding in incl.requirements(members, timeout=60)]
        self.assertEqual(found, [("next", "independent", ()), ("soon", "follows", (0,))])
        late, soon = incl.requirements(members, model=incl.ltl("req & X !ack & XX G ack"))
        self.assertEqual((late.outcome, soon.outcome, soon.subformula), ("fails", "vacuous", "req"))
        self.assertFalse(incl.accepts(members[0], late.counterexample.word))

    def test_languages_are_combined(self):
        a, b = incl.ltl("GF a"), incl.ltl("GF b")
        self.assertTrue(incl.equiv(incl.intersect(a, b), incl.ltl("GF a & GF b")))
        self.assertTrue(incl.equiv(incl.union(a, b), incl.ltl("GF(a | b)")))
        self.assertTrue(incl.equiv(incl.subtract(a, b), incl.ltl("GF a & FG !b")))
        self.assertRaises(incl.InputError, incl.union, a, fixture("worker.ba"))
        self.assertRaises(incl.Undecided, incl.subtract, fixture("worker.ba"), hard_to_complement(), timeout=0.1)

    def test_an_automaton_is_rebuilt_from_its_contents(self):
        for given in [fixture("arbiter.hoa"), fixture("locking.ba"), incl.reduce(incl.ltl('GF a & F"b c"'))]:
            builder = incl.Builder(None if given.symbols else given.propositions, condition=given.condition)
            own = {
                old: builder.add_state(name, initial=old in given.initial_states) for old, name in given.states.items()
            }
            for state in given.states:
                for label, target, marks in given.edges(state):
                    builder.add_edge(own[state], label, own[target], marks)
            self.assertTrue(incl.equiv(given, builder.build()) and incl.equiv(given, incl.parse(given.to_text())))

    def test_a_mapping_is_a_label_whatever_its_names(self):
        letter = {'say "hi"': True, "back\\slash": False, "G": True}
        builder = incl.Builder(letter)
        builder.add_edge(builder.add_state(initial=True, marks=[0]), letter, 0)
        self.assertEqual(incl.empty(builder.build()).counterexample.word.cycle, (letter,))

    def test_automata_over_symbols_become_hoa_only_together(self):
        # Alone, the first would say nothing about `b`, and so seem to accept it.
        only_a, both = incl.parse("a,0->0"), incl.parse("a,0->0\nb,0->0")
        self.assertRaisesRegex(incl.Ambiguous, r"incl\.to_hoa", only_a.to_hoa)
        only_a, both = map(incl.parse, incl.to_hoa(only_a, both))
        self.assertEqual([bool(incl.check(only_a, both)), bool(incl.check(both, only_a))], [True, False])

    def test_the_manual_runs(self):
        self.addCleanup(os.chdir, Path.cwd())
        os.chdir(ROOT)
        text = "\n".join(re.findall(r"```pycon\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8"), re.DOTALL))
        outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "manual", None, 0))
        self.assertTrue(outcome.attempted > 10 and not outcome.failed and not doctest.testmod(incl).failed)

    @unittest.skipUnless(shutil.which("dot"), "needs Graphviz")
    def test_pictures_keep_names_as_text(self):
        builder = incl.Builder(condition="t")
        builder.add_edge(builder.add_state("<script>", initial=True), "&lt;", 0)
        self.assertRegex(builder.build()._repr_svg_(), r"(?s)^<svg.*&lt;script&gt;.*&amp;lt;")
        found = incl.empty(builder.build()).counterexample
        self.assertIn("<i>&lt;script&gt;</i>", found.to_html())
        self.assertEqual(html.unescape(found._repr_html_().split('srcdoc="')[1].split('"')[0]), found.to_html())

    def test_a_violation_of_safety_is_shown_with_its_step(self):
        model, rule = fixture("unfair-arbiter.hoa"), incl.ltl("G(request -> X grant)")
        found = incl.check(model, rule, shortest=True).counterexample
        why, findings = found.explain(rule), incl.requirements([rule], model=model)
        self.assertEqual((found.is_shortest, why.too_late, findings[0].too_late), (True, 3, 3))
        self.assertEqual(why.matters, (("grant",), ("request",)))
        self.assertIn("too late after step 3", findings._repr_html_())
        self.assertIn(" request $end", found.to_vcd())


def system(*edges, names=("Req", "Grant")):
    """It starts in state 0, and each state is named after its number."""
    builder = incl.Builder(names, condition="t")
    for number in range(1 + max(target for _, _, target in edges)):
        builder.add_state(f"s{number}", initial=number == 0)
    for edge in edges:
        builder.add_edge(*edge)
    return builder.build()


SCRIPT = """assert(!isIncluded(one, one));
FiniteAutomaton one = (alphabet = {a}, states = {p q}, initialStates = {p}, finalStates = {q}, transitions = {(p a q)});
"""


class Readings(unittest.TestCase):
    def setUp(self):
        self.fair = system((0, "Req & !Grant", 1), (1, "!Req & Grant", 0))
        self.stopping = system((0, "!Req & !Grant", 0), (0, "Req & !Grant", 1))
        self.response = incl.ltl("G(Req -> F Grant)")

    def refusal(self, *operands, **options):
        with self.assertRaises(incl.Ambiguous) as caught:
            incl.check(*operands, **options)
        return str(caught.exception)

    def test_a_declared_name_is_that_name(self):
        self.assertTrue(incl.check(self.fair, self.response))
        self.assertIn("Grant", self.refusal(system((0, "Grant", 0), names=["Grant", "rant"]), incl.ltl("F Grant")))

    def test_a_name_that_the_system_lacks_must_be_free(self):
        misspelt = incl.ltl("G(Req -> F grnt)")
        self.assertRegex(self.refusal(self.fair, misspelt), r'(?s)"Grant".*In Python, --free is free=\[')
        self.assertFalse(incl.check(self.fair, misspelt, free=["grnt"]))
        self.assertRaises(TypeError, incl.check, self.fair, misspelt, free="grnt")

    def test_names_in_two_cases_must_be_free(self):
        a, b = system((0, "go", 0), names=["go"]), system((0, "Go", 0), names=["Go"])
        self.assertIn("free=", self.refusal(a, b))
        self.assertFalse(incl.check(a, b, free=["Go"]))

    def test_a_dead_end_that_matters_needs_a_choice(self):
        message = self.refusal(self.stopping, self.response)
        self.assertRegex(message, r'(?s)"s1".*dead_ends="ignore".*dead_ends="stutter"')
        self.assertTrue(incl.check(self.stopping, self.response, dead_ends="ignore"))
        self.assertTrue(incl.check(self.stopping, incl.ltl("G !Grant")))
        self.assertRaisesRegex(ValueError, "stutter", incl.check, self.stopping, self.response, dead_ends="loop")

    def test_a_run_that_stutters_takes_no_edge(self):
        found = incl.check(self.stopping, self.response, dead_ends="stutter").counterexample
        self.assertTrue(found.stutters and "stutters" in repr(found) and "digraph" in found.to_dot())
        self.assertEqual(self.stopping.edges(found.prefix[-1].state)[found.prefix[-1].edge].target, 1)
        self.assertEqual(found.cycle, (incl.Step(1, "s1", None, {"Req": True, "Grant": False}, ()),))
        self.assertEqual(found.explain(self.response).kind, "violated")
        self.assertFalse(incl.check(self.fair, incl.ltl("G Req")).counterexample.stutters)

    def test_a_system_on_demand_and_a_session_have_the_same_readings(self):
        class Stopping(incl.LazyAutomaton):
            def initial(self):
                return ["idle"]

            def successors(self, state):
                return [("Req & !Grant", "stuck")] * (state == "idle")

        self.assertIn("dead_ends=", self.refusal(Stopping(), self.response))
        found = incl.check(Stopping(), self.response, dead_ends="stutter").counterexample
        self.assertEqual(
            [(step.state, step.edge) for step in found.prefix + found.cycle], [("idle", 0), ("stuck", None)]
        )
        session = incl.Incremental(self.stopping)
        session.subtract(self.response)
        self.assertRaises(incl.Ambiguous, session.check)
        self.assertTrue(session.check(dead_ends="ignore"))

    def test_several_properties_are_a_union_only_on_request(self):
        self.assertIn("union=True", self.refusal(self.fair, self.response, incl.ltl("G Req")))
        self.assertTrue(incl.check(self.fair, self.response, incl.ltl("G Req"), union=True))

    def test_assumptions_must_leave_a_word(self):
        never = [incl.ltl("G !Req")]
        self.assertIn("incl.empty(", self.refusal(self.fair, self.response, assume=never))
        self.assertTrue(incl.empty(self.fair, assume=never))

    def test_a_script_about_finite_words_needs_infinite(self):
        one = incl.parse(SCRIPT)
        self.assertIn("infinite=True", self.refusal(one, one))
        self.assertTrue(incl.check(one, one, infinite=True))

    def test_finite_words_end_in_a_final_state(self):
        builder = incl.Builder()
        builder.add_edge(builder.add_state(initial=True), "a", builder.add_state(marks=[0]))
        one, nothing = builder.build(), incl.Builder().build()
        self.assertTrue(incl.empty(one))
        found = incl.check(one, nothing, finite=True).counterexample
        self.assertEqual((found.word.prefix, found.word.cycle, found.cycle), (("a",), (), ()))
        self.assertTrue(incl.accepts(one, found.word))
        self.assertFalse(incl.accepts(one, "", finite=True))
        self.assertRegex(self.refusal(incl.parse(SCRIPT), one), r"\bfinite=True")

    def test_a_nested_lasso_has_calls_and_returns(self):
        builder = incl.Builder(condition="t")
        main, body = builder.add_state(initial=True), builder.add_state()
        builder.add_call(main, "f", body)
        builder.add_return(body, main, "f", main)
        program = builder.build()
        remainder = incl.Incremental(program)
        found = remainder.check().counterexample
        self.assertEqual(found.word.cycle, (incl.Call("f"), incl.Return("f")))
        self.assertEqual([step.letter for step in found.cycle], [incl.Call("f"), incl.Return("f")])
        self.assertTrue(incl.accepts(program, found.word))
        self.assertIn("<i>f&lt;</i>", found.to_html())
        remainder.subtract(program)
        self.assertTrue(remainder.check())
        self.assertRaisesRegex(incl.InputError, "calls and returns", incl.complement, program)

    def test_each_dialect_has_its_grouping(self):
        self.assertTrue(incl.equiv(incl.ltl("a U b U c", "spot"), incl.ltl("a U (b U c)")))
        self.assertTrue(incl.equiv(incl.ltl("a U b U c", "spin"), incl.ltl("(a U b) U c")))
        self.assertTrue(incl.equiv(incl.ltl("G TRUE", dialect="smv"), incl.ltl("true")))
        self.assertRaises(incl.InputError, incl.ltl, "a U b U c")
        for unknown in ["promela", "spot:a", ""]:
            self.assertRaisesRegex(ValueError, "no dialect", incl.ltl, "a", unknown)


class Counter(incl.LazyAutomaton):
    """Counts for ever, and calls `watch` with each count that it is asked about."""

    def __init__(self, watch):
        self.watch = watch

    def initial(self):
        return [("count", 0)]

    def successors(self, state):
        self.watch(state[1])
        yield {"tick": True}, ("count", state[1] + 1)
        if state[1] == 3:
            yield "!tick", state, []


class Often(incl.LazyModule):
    def __init__(self, symbol):
        self.symbol, self.asked = symbol, []

    def initial(self):
        return [None]

    def successors(self, state, symbol):
        self.asked.append((symbol, threading.get_ident()))
        return [(state, symbol == self.symbol)]


class OnDemand(unittest.TestCase):
    def test_the_lasso_has_the_callers_states(self):
        asked = []
        found = incl.check(Counter(asked.append), incl.ltl("GF tick")).counterexample
        self.assertEqual([step.state for step in found.prefix + found.cycle], [("count", n) for n in range(4)])
        self.assertEqual(asked, [0, 1, 2, 3])

    def test_an_exception_comes_back_as_it_is(self):
        mine = KeyError("mine")

        def fail(_):
            raise mine

        with self.assertRaises(KeyError) as caught:
            incl.check(Counter(fail), incl.ltl("GF tick"))
        self.assertIs(caught.exception, mine)

    def test_a_bad_label_is_bad_input(self):
        counter = Counter(None)
        counter.successors = lambda state: [("tick &", state)]
        self.assertRaises(incl.InputError, incl.check, counter, incl.ltl("GF tick"))

    def test_a_session_outlives_a_module_that_calls_it(self):
        remainder, module = incl.Incremental(incl.parse("a,0->0")), Often("a")
        remainder.subtract(module)
        module.successors = lambda *_: remainder.push()
        self.assertRaises(RuntimeError, remainder.check)
        del module.successors
        self.assertTrue(remainder.check())

    def test_modules_come_and_go(self):
        remainder, modules = incl.Incremental(incl.parse("a,0->0\nb,0->0")), [Often("a"), Often("b")]
        remainder.subtract(modules[0])
        self.assertEqual(remainder.check().counterexample.word.cycle, ("b",))
        for last in [modules[1], remainder.uncovered()]:
            remainder.push()
            remainder.subtract(last)
            self.assertTrue(remainder.check())
            remainder.pop()
            self.assertFalse(remainder.check())
        self.assertRaises(incl.InputError, remainder.pop)
        self.assertEqual(sorted(modules[0].asked), [("a", threading.get_ident()), ("b", threading.get_ident())])

    def test_a_module_that_knows_its_session_is_collected(self):
        module = Often("a")
        module.session = incl.Incremental(incl.parse("a,0->0"))
        module.session.subtract(module)
        remains = weakref.ref(module)
        del module
        gc.collect()
        self.assertIsNone(remains())


DAEMON_IN_CALLBACK = """
import sys, threading, time, incl

inside = threading.Event()

class Endless(incl.LazyAutomaton):
    def initial(self):
        inside.set()
        while True:
            time.sleep(0.001)

    def successors(self, state):
        return []

class Lingering:
    def __del__(self, sleep=time.sleep):
        sleep(0.3)

# The interpreter frees this while it shuts down, which gives the thread time to wake.
sys.modules["lingering"] = Lingering()
threading.Thread(target=incl.check, args=(Endless(), incl.ltl("a")), daemon=True).start()
inside.wait()
"""


class Alarm(Exception):
    pass


@unittest.skipIf(sys.platform == "win32", "sends POSIX signals")
class Signals(unittest.TestCase):
    def signal_soon(self, number, handler):
        self.addCleanup(signal.signal, number, signal.signal(number, handler))
        sender = threading.Timer(0.3, signal.pthread_kill, [threading.get_ident(), number])
        self.addCleanup(sender.join)
        sender.start()

    def test_any_handler_runs_during_a_call_and_its_exception_ends_it(self):
        def ring(*_):
            raise Alarm

        hard = hard_to_complement()
        session = incl.Incremental(incl.parse("a,0->0\nb,0->0\nend,0->0"))
        session.subtract(hard)
        session.subtract(Often("none"))
        for call in [lambda: incl.complement(hard, timeout=20), lambda: session.uncovered(timeout=20)]:
            start = time.monotonic()
            self.signal_soon(signal.SIGUSR1, ring)
            self.assertRaises(Alarm, call)
            self.assertLess(time.monotonic() - start, 15)

    def test_of_the_handlers_that_raise_nothing_only_that_of_ctrl_c_ends_a_call(self):
        for number, timeout, reason in [(signal.SIGINT, 20, "interrupted"), (signal.SIGUSR1, 1, "out of time")]:
            handler = mock.Mock()
            self.signal_soon(number, handler)
            self.assertRaisesRegex(incl.Undecided, reason, incl.complement, hard_to_complement(), timeout=timeout)
            self.assertEqual((handler.call_count, signal.getsignal(number)), (1, handler))

    def test_ctrl_c_ends_reading_a_silent_pipe_and_leaves_no_reader(self):
        reading, writing = os.pipe()
        self.addCleanup(os.close, reading)
        with os.fdopen(writing, "w") as pipe:
            # Otherwise a failure would be a hang.
            last_resort = threading.Timer(20, pipe.close)
            last_resort.start()
            self.signal_soon(signal.SIGINT, signal.default_int_handler)
            self.assertRaises(KeyboardInterrupt, incl.read, f"/dev/fd/{reading}")
            last_resort.cancel()
            pipe.write("a,0->0\nb,0->0\n")
        self.assertEqual(incl.read(f"/dev/fd/{reading}").symbols, ["a", "b"])


class Interpreter(unittest.TestCase):
    def test_it_exits_while_a_daemon_thread_is_in_a_callback(self):
        ran = subprocess.run([sys.executable, "-c", DAEMON_IN_CALLBACK], capture_output=True, timeout=120, check=False)
        self.assertEqual((ran.returncode, ran.stderr), (0, b""))

    @unittest.skipIf(sys.platform == "win32", "sends a POSIX signal")
    def test_another_thread_runs_beside_a_call_and_ctrl_c_ends_it(self):
        # The call has no end of its own, and the thread can send the signal only if the call has released the lock.
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        hard, sender = hard_to_complement(), threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
        with self.assertRaises(KeyboardInterrupt):
            sender.start()
            incl.complement(hard)
        sender.join()
        self.assertTrue(incl.check(hard, hard))
        self.assertRaises(KeyboardInterrupt, signal.raise_signal, signal.SIGINT)

    def test_the_memory_limit_is_on_the_library_alone(self):
        hoard = []
        counter = Counter(lambda _: hoard.append(b"x" * (40 << 20)))
        self.assertEqual(incl.check(counter, incl.ltl("GF tick"), memory=20 << 20).verdict, "not included")
        with self.assertRaisesRegex(incl.Undecided, "out of memory"):
            incl.complement(hard_to_complement(), memory=2 << 20)

    def test_the_commands_are_installed(self):
        def run(name, *arguments):
            command = [Path(sysconfig.get_path("scripts")) / name, *arguments]
            ran = subprocess.run(command, capture_output=True, text=True, check=False)
            return ran.returncode, ran.stdout.partition("\n")[0], bool(ran.stderr)

        files = [FIXTURES / "worker.ba", FIXTURES / "locking.ba"]
        with tempfile.TemporaryDirectory() as folder:
            proof = Path(folder) / "proof"
            self.assertEqual(run("incl", "--certificate", proof, *files), (0, "included", False))
            self.assertEqual(run("incl-verify", proof, *files), (0, "verified: included", False))
        self.assertEqual(run("incl", *files[::-1]), (1, "not included", False))
        self.assertEqual(run("incl", "--version"), (0, f"incl {incl.__version__}", False))
        self.assertEqual(run("incl", files[0], "no such file"), (2, "", True))
