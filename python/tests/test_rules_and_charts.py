"""Tests for listing and building rules, and for walking a chart."""

import functools
import math
import pickle

import parsewright as pw
import pytest
from parsewright import Category, Rule, Word
from parsewright.rules import Choice, Formula, OneOf, OneOrMore, Optional, Variable

AGREEMENT = [
    Rule("S", [Category("N", {"NUM": Variable("n")}), Category("V", {"NUM": Variable("n")})]),
    Rule(Category("N", {"NUM": "sg"}), [Word("Kim")]),
    Rule(Category("V", {"NUM": "sg"}), [Word("sleeps")]),
    Rule(Category("V", {"NUM": "pl"}), [Word("sleep")]),
]


def test_rules_are_listed_as_values():
    grammar = pw.Grammar("S[+Q, A=[P=3], C=x|y, M=<f(?v)>]/NP -> ('a') {V[M=?v] | 'b' 'c'}+ [0.5]\nV -> ")
    features = {"Q": True, "A": {"P": 3}, "C": OneOf(["x", "y"]), "M": Formula("f(?v)")}
    choice = Choice([[Category("V", {"M": Variable("v")})], [Word("b"), Word("c")]])
    expected = [Rule(Category("S", features, "NP"), [Optional([Word("a")]), OneOrMore([choice])], 0.5), Rule("V", [])]
    assert grammar.rules == expected
    assert pw.Grammar.from_rules(expected).rules == expected
    assert len({*grammar.rules, *expected}) == 2


def test_a_built_grammar_parses_and_pickles():
    grammar = pickle.loads(pickle.dumps(pw.Grammar.from_rules(AGREEMENT)))
    assert grammar.parse("Kim sleeps") and not grammar.parse("Kim sleep")
    assert pickle.loads(pickle.dumps(grammar.rules)) == AGREEMENT
    assert pw.Grammar.from_rules(AGREEMENT, start="V").parse("sleep")


def test_a_bad_rule_is_reported_at_its_position():
    for bad in [Rule(Category("S", {"F": Formula("f(")}), []), Rule("S", [Word("two\nlines")])]:
        with pytest.raises(pw.Error) as caught:
            pw.Grammar.from_rules([Rule("S", [Word("a")]), bad])
        assert caught.value.diagnostics[0].line == 2
    with pytest.raises(TypeError):
        Rule("S", "NP VP")
    with pytest.raises(TypeError):
        pw.Grammar.from_rules(["S -> 'a'"])
    with pytest.raises(TypeError):
        pw.Grammar.from_rules([Rule(Category("S", {"F": 0.5}), [])])


def test_walking_a_chart_counts_the_catalan_number():
    chart = pw.Grammar("N -> N N | 'n'").chart("n " * 10)

    @functools.cache
    def count(node):
        if isinstance(node, str):
            return 1
        return sum(math.prod(map(count, derivation.daughters)) for derivation in node.derivations)

    assert len(chart) == 10 * 11 // 2
    assert [count(root) for root in chart.roots] == [4862]


def test_a_chart_has_features_rules_and_the_edges_of_a_failed_sentence():
    grammar = pw.Grammar.from_rules(AGREEMENT)
    (root,) = grammar.chart("Kim sleeps").roots
    (derivation,) = root.derivations
    assert derivation.rule == AGREEMENT[0]
    assert [(edge.category, edge.features, edge.words) for edge in derivation.daughters] == [
        ("N", "[NUM=sg]", ["Kim"]),
        ("V", "[NUM=sg]", ["sleeps"]),
    ]
    failed = grammar.chart("Kim sleep")
    assert failed.roots == []
    assert [(edge.category, edge.start, edge.is_used) for edge in failed] == [("N", 0, False), ("V", 1, False)]
    assert len(grammar.chart("Kim sleep", used=True)) == 0
