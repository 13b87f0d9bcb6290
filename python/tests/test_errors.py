"""Tests exceptions, warnings, deeply nested input, threads and Ctrl-C."""

import copy
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import parsewright as pw
import pytest


def test_a_broken_grammar_has_diagnostics_with_excerpts():
    with pytest.raises(pw.GrammarError) as caught:
        pw.Grammar("S -> A\nA -> 'a")
    for error in [caught.value, pickle.loads(pickle.dumps(caught.value))]:
        first = error.diagnostics[0]
        assert (type(error), first.code, first.line, first.column) == (pw.GrammarError, "syntax", 2, 6)
        assert "2 | A -> 'a" in str(error)


def test_a_missing_file_raises_file_not_found_error(tmp_path):
    with pytest.raises(FileNotFoundError, match="none.cfg") as caught:
        pw.Grammar.load(tmp_path / "none.cfg")
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), pw.GrammarError)
    with pytest.raises(FileNotFoundError, match="none.txt"):
        pw.Grammar("S -> 'a'").evaluate(tmp_path / "none.txt")


def test_invalid_calls_raise_helpful_errors():
    grammar = pw.Grammar("S -> S S | 'a'")
    for call, kind, text in [
        (lambda: grammar.parse("a", timeut=1), TypeError, "did you mean 'timeout'"),
        (lambda: grammar.parse("a", timeout=-1), pw.UsageError, "`timeout`.*seconds"),
        (lambda: grammar.parse("a", parser="erley"), pw.UsageError, "earley"),
        (lambda: grammar.parse(5), TypeError, "string or a list"),
        (lambda: grammar.parse([["a"]]), TypeError, "strings"),
        (lambda: grammar.parse("a", require="S 0 9"), pw.UsageError, "ends at 1"),
        (lambda: grammar.parse("a", parser="recursive-descent"), pw.GrammarError, "gll"),
        (lambda: grammar.parse("a " * 20, max_steps=5), pw.BudgetError, "`max_steps`"),
        (lambda: grammar.evaluate(["a", ""]), pw.UsageError, "sentence 2"),
        (lambda: grammar.evaluate(["a"]).report("latex"), pw.UsageError, "parsers"),
        (lambda: pw.Grammar(__file__), pw.UsageError, "Grammar.load"),
        (lambda: pw.Tree("(S a"), pw.InputError, "unbalanced"),
        (lambda: pw.search("NP <", ["(S a)"]), pw.InputError, "bad-pattern"),
    ]:
        with pytest.raises(kind, match=text):
            call()


def test_a_guessed_encoding_is_a_warning_at_the_callers_line(tmp_path):
    (tmp_path / "g.cfg").write_bytes("S -> 'café'".encode("latin-1"))
    with pytest.warns(pw.Note, match="encoding") as caught:
        grammar = pw.Grammar.load(tmp_path / "g.cfg")
    assert caught[0].filename == __file__ and pickle.loads(pickle.dumps(grammar)).parse("café")


def test_deep_input_is_handled_even_on_a_small_stack():
    results = []

    def work():
        tree = pw.Grammar("S -> 'a' S | 'a'").parse(["a"] * 20_000).best
        copy = pickle.loads(pickle.dumps(tree))
        results.append((copy == tree, len(copy.leaves()), str(copy).count("("), len(tree.search("S < a"))))
        for text in ["S -> " + "(" * 100_000, "S -> A" + "[F=" * 100_000, "S[F=<" + "-" * 100_000 + "p>] -> 'a'", "\0"]:
            with pytest.raises(pw.GrammarError):
                pw.Grammar(text)
        results.append("refused")

    previous_stack_size = threading.stack_size(512 * 1024)
    thread = threading.Thread(target=work)
    thread.start()
    threading.stack_size(previous_stack_size)
    thread.join()
    assert results == [(True, 20_000, 20_000, 20_000), "refused"]


NONTERMINATING_CALL = "parse('n ' * 40, parser='shift-reduce-backtrack', timeout=0)"


def test_other_threads_run_during_a_parse():
    ticks, done = [], threading.Event()

    def tick():
        while not done.wait(0.001):
            ticks.append(time.monotonic())

    thread = threading.Thread(target=tick)
    thread.start()
    start_time = time.monotonic()
    with pytest.raises(pw.BudgetError):
        pw.Grammar("N -> N N | 'n'").parse("n " * 40, parser="shift-reduce-backtrack", timeout=1)
    done.set()
    thread.join()
    assert any(start_time + 0.2 < tick < start_time + 0.8 for tick in ticks)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
@pytest.mark.parametrize(
    "call", [NONTERMINATING_CALL, "evaluate(['n ' * 40] * 9, parser='shift-reduce-backtrack', timeout=0)"]
)
def test_ctrl_c_interrupts_and_the_grammar_remains_usable(call):
    script = f"""
import parsewright as pw, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
grammar = pw.Grammar("N -> N N | 'n'")
try:
    print(flush=True)
    grammar.{call}
except KeyboardInterrupt:
    print(grammar.parse("n n n", parser="shift-reduce-backtrack").count)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as child:
        try:
            child.stdout.readline()
            time.sleep(0.3)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "2\n"
        finally:
            child.kill()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a named pipe")
@pytest.mark.parametrize("call", ["Grammar.load(path)", "read_trees(path)", "evaluate_project(path)"])
def test_ctrl_c_does_not_wait_for_work_that_cannot_be_cancelled(tmp_path, call):
    """Reading from a pipe that stays open never ends, so the call returns only if the worker thread is abandoned."""
    os.mkfifo(tmp_path / "pipe")
    script = f"""
import parsewright as pw, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
path = sys.argv[1]
try:
    pw.{call}
except KeyboardInterrupt:
    print(pw.Grammar("N -> N N | 'n'").parse("n n n").count)
"""
    with subprocess.Popen(
        [sys.executable, "-c", script, tmp_path / "pipe"], stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            # Opening blocks until the child has opened the other end.
            with open(tmp_path / "pipe", "w"):
                child.send_signal(signal.SIGINT)
                assert (child.communicate(timeout=60)[0], child.returncode) == ("2\n", 0)
        finally:
            child.kill()


@pytest.mark.parametrize("depth", [500, 990])
def test_a_tree_with_deep_features_pickles_copies_compares_and_prints(depth):
    def feature_depth(tree):
        count, value = 0, tree.features["F"]
        while isinstance(value, dict):
            count, value = count + 1, value["G"]
        return count, value

    def work():
        grammar = pw.Grammar(
            f"S[F={'[G=' * 10}?x{']' * 10}] -> 'a' S[F=?x]" + "\nS[F='e\"}, ]'] -> 'b'", features="all"
        )
        parse = grammar.parse(["a"] * (depth // 10) + ["b"])
        tree = parse.best
        assert feature_depth(tree) == (depth, 'e"}, ]')
        for other in [pickle.loads(pickle.dumps(tree)), copy.deepcopy(tree), pickle.loads(pickle.dumps(parse)).best]:
            assert (other, hash(other), repr(other), feature_depth(other)) == (
                tree,
                hash(tree),
                repr(tree),
                feature_depth(tree),
            )
            assert feature_depth(other[1])[0] == depth - 10
        assert tree.indented().count("(S") == depth // 10 + 1

    previous_stack_size = threading.stack_size(512 * 1024)
    try:
        with ThreadPoolExecutor(1) as pool:
            pool.submit(work).result()
    finally:
        threading.stack_size(previous_stack_size)


def test_a_tree_that_was_pickled_with_dictionaries_still_opens():
    tree = pw.Grammar("S[F=[G=1]] -> 'a'").parse("a").best
    tree._nodes = type(tree._nodes).__new__(type(tree._nodes))
    tree._nodes.__setstate__({"lists": (["S", "a"], [2, 0]), "features": ([{"F": {"G": 1}}, {}], ["S[F=[G=1]]", "a"])})
    assert tree.features == {"F": {"G": 1}} and "S[F=[G=1]]" in tree.drawn()
