"""Tests that each operation accepts exactly the keywords for which its command has flags."""

import re

import parsewright as pw
import pytest

GRAMMAR = pw.Grammar("S -> 'a'")
TREES = ["(S (A a))"]
OPERATIONS = {
    "check": GRAMMAR.check,
    "convert": lambda **options: GRAMMAR.convert("cnf", **options),
    "diff": lambda **options: GRAMMAR.diff(GRAMMAR, ["a"], **options),
    "eval": lambda **options: GRAMMAR.evaluate(["a"], **options),
    "generate": GRAMMAR.generate,
    "induce": lambda **options: pw.induce(TREES, **options),
    "info": GRAMMAR.info,
    "merge": lambda **options: pw.merge([GRAMMAR.evaluate(["a"])], **options),
    "parse": lambda **options: GRAMMAR.parse("a", **options),
    "score": lambda **options: pw.score(TREES, TREES, **options),
    "step": lambda **options: GRAMMAR.stepper("a", **options),
    "train": lambda **options: GRAMMAR.train(["a"], **options),
    "trees convert": lambda **options: pw.read_trees(TREES, **options),
    "trees search": lambda **options: pw.search("A", TREES, **options),
    "why": lambda **options: GRAMMAR.why("a", **options),
}
# These keywords are accepted, although the command reads them only from a project file.
WITHOUT_FLAG = {"diff": {"exact"}, "score": {"leaf_format"}}


@pytest.mark.parametrize("name", OPERATIONS)
def test_an_operation_takes_the_flags_of_its_command(command, name):
    flags = re.findall(r"^ +(?:-\w, )?--([\w-]+)", command(*name.split(), "--help"), flags=re.MULTILINE)
    expected = {flag.replace("-", "_") for flag in flags} | WITHOUT_FLAG.get(name, set())
    for keyword in pw.Options.__annotations__:
        if keyword in expected:
            OPERATIONS[name](**{keyword: None})
        else:
            with pytest.raises(TypeError, match=f"'{keyword}' does not apply to .*; it applies to Grammar"):
                OPERATIONS[name](**{keyword: None})


def test_keywords_that_exclude_each_other_are_refused():
    with pytest.raises(TypeError, match="`cover`"):
        GRAMMAR.generate(cover=True, seed=1)
    with pytest.raises(TypeError, match="not both"):
        GRAMMAR.evaluate(["a"], parser="cky", parsers="all")


def test_a_grammar_takes_any_keyword_as_a_default():
    grammar = pw.Grammar("S -> 'a'", min_coverage=100)
    assert grammar.parse("a") and not grammar.evaluate(["a", "a a"]).passed


def test_deny_warnings_makes_a_warning_an_error():
    grammar = pw.Grammar("S -> 'a'\nT -> 'b'")
    with pytest.raises(pw.GrammarError) as caught:
        grammar.check(deny_warnings=True)
    assert caught.value.diagnostics == grammar.check() != []
    assert grammar.check(deny_warnings=True, allow=[warning.code for warning in grammar.check()]) == []
