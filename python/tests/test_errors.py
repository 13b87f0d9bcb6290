import pickle
import signal
import subprocess
import sys
import threading
import time

import parsewright as pw
import pytest


def test_a_broken_grammar_has_diagnostics_with_excerpts():
    with pytest.raises(pw.GrammarError) as caught:
        pw.Grammar("S -> A\nA -> 'a")
    for error in [caught.value, pickle.loads(pickle.dumps(caught.value))]:
        first = error.diagnostics[0]
        assert (type(error), first.code, first.line, first.column) == (pw.GrammarError, "syntax", 2, 6)
        assert "2 | A -> 'a" in str(error)


def test_a_missing_file_is_also_pythons_own_error(tmp_path):
    with pytest.raises(FileNotFoundError, match="none.cfg") as caught:
        pw.Grammar.load(tmp_path / "none.cfg")
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), pw.GrammarError)
    with pytest.raises(FileNotFoundError, match="none.txt"):
        pw.Grammar("S -> 'a'").evaluate(tmp_path / "none.txt")


def test_wrong_calls_say_what_to_write():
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


def test_deep_input_is_no_trouble_even_on_a_small_stack():
    found = []

    def work():
        tree = pw.Grammar("S -> 'a' S | 'a'").parse(["a"] * 20_000).best
        copy = pickle.loads(pickle.dumps(tree))
        found.append((copy == tree, len(copy.leaves()), str(copy).count("("), len(tree.search("S < a"))))
        for text in ["S -> " + "(" * 100_000, "S -> A" + "[F=" * 100_000, "S[F=<" + "-" * 100_000 + "p>] -> 'a'", "\0"]:
            with pytest.raises(pw.GrammarError):
                pw.Grammar(text)
        found.append("refused")

    usual = threading.stack_size(512 * 1024)
    thread = threading.Thread(target=work)
    thread.start()
    threading.stack_size(usual)
    thread.join()
    assert found == [(True, 20_000, 20_000, 20_000), "refused"]


ENDLESS = "parse('n ' * 40, parser='shift-reduce-backtrack', timeout=0)"


def test_other_threads_run_during_a_parse():
    ticks, done = [], threading.Event()

    def tick():
        while not done.wait(0.001):
            ticks.append(time.monotonic())

    thread = threading.Thread(target=tick)
    thread.start()
    began = time.monotonic()
    with pytest.raises(pw.BudgetError):
        pw.Grammar("N -> N N | 'n'").parse("n " * 40, parser="shift-reduce-backtrack", timeout=1)
    done.set()
    thread.join()
    assert any(began + 0.2 < tick < began + 0.8 for tick in ticks)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
@pytest.mark.parametrize("call", [ENDLESS, "evaluate(['n ' * 40] * 9, parser='shift-reduce-backtrack', timeout=0)"])
def test_ctrl_c_interrupts_and_the_grammar_goes_on_working(call):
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
