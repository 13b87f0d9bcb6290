"""Tests parsing, explanations, generation and the steppers."""

import itertools
import math
import pickle

import parsewright as pw
import pytest
from parsewright import _native

ATTACHMENT = """
S -> NP VP [1.0]
VP -> 'saw' NP [0.6] | VP PP [0.4]
NP -> 'Kim' [0.5] | 'stars' [0.3] | NP PP [0.2]
PP -> 'with' NP [1.0]
"""
AGREEMENT = r"""
%start S
S[SEM=<?v(?n)>] -> NP[NUM=?x, SEM=?n] VP[NUM=?x, SEM=?v]
NP[NUM=sg, SEM=<kim>] -> 'Kim'
VP[NUM=pl, SEM=<bark>] -> 'bark'
VP[SEM=<\x.bark(x)>] -> 'barked'
"""


def catalan(n):
    return math.comb(2 * n, n) // (n + 1)


@pytest.mark.parametrize("parser", ["auto", "earley", "cky", "left-corner", "gll", "glr"])
def test_a_count_is_an_exact_int(parser):
    count = pw.Grammar("N -> N N | 'n'").parse(["n"] * 80, parser=parser).count
    assert type(count) is int and count == catalan(79)


def test_a_count_of_thousands_of_digits_is_read():
    rules = ["S -> E14 'a'", "E0 -> | Z", "Z ->", *(f"E{n + 1} -> E{n} E{n}" for n in range(14))]
    assert pw.Grammar("\n".join(rules)).parse("a").count == 2 ** (2**14)


def test_trees_are_lazy_distinct_and_complete():
    grammar = pw.Grammar("N -> N N | 'n'")
    assert len(set(itertools.islice(grammar.parse("n " * 60).trees(), 300))) == 300
    trees = list(grammar.parse("n " * 8))
    assert len(trees) == len(set(trees)) == catalan(7)


def test_the_best_trees_come_first_with_their_probabilities():
    parse = pw.Grammar(ATTACHMENT).parse("Kim saw stars with Kim")
    high, low = 0.5 * 0.4 * 0.6 * 0.3 * 0.5, 0.5 * 0.6 * 0.2 * 0.3 * 0.5
    assert [tree.probability for tree in parse.trees()] == pytest.approx([high, low])
    assert str(parse.best) == "(S (NP Kim) (VP (VP saw (NP stars)) (PP with (NP Kim))))"
    assert (parse.count, list(parse.trees(1))) == (2, [parse.best])
    assert parse.probability == pytest.approx(high + low)


def test_a_failure_is_a_result():
    grammar = pw.Grammar(ATTACHMENT)
    for sentence, status in [("saw Kim", "no-parse"), ("Kim saw Lee", "unknown-words"), ("", "no-parse")]:
        parse = grammar.parse(sentence)
        assert (bool(parse), parse.status, parse.count, parse.best, list(parse)) == (False, status, 0, None, [])
    assert grammar.parse("Kim saw Lee").unknown_words == ["Lee"]


def test_constraints_narrow_the_parses():
    parse = pw.Grammar(ATTACHMENT).parse
    for span in [("NP", 2, 5), "NP 2 5", [("NP", 2, 5), "PP 3 5"]]:
        assert [tree[1, 1].label for tree in parse("Kim saw stars with Kim", require=span)] == ["NP"]
    assert parse("Kim saw stars with Kim", forbid="NP 2 5").best[1, 1].label == "PP"


def test_keywords_apply_to_a_grammar_or_to_one_call():
    grammar = pw.Grammar("S -> N 'barks'\nN -> 'kim'", ignore_punctuation=True)
    assert not grammar.parse("Kim barks.") and "ignore_case" in grammar.parse("Kim barks.").reason
    assert grammar.parse("Kim barks.", ignore_case=True) and grammar.parse("kim", start="N")
    assert not grammar.parse("kim barks.", ignore_punctuation=False)
    assert grammar.parse("Lee barks", unknown_as=["N"])
    assert pw.Grammar("S -> N V", input="tags").parse([("Kim", "N"), ("barks", "V")]).best.leaves() == ["Kim", "barks"]


def test_the_options_type_lists_exactly_the_native_options():
    assert set(pw.Options.__annotations__) == set(_native.option_names())


def test_trees_have_features_and_formulas():
    tree = pw.Grammar(AGREEMENT).parse("Kim barked").best
    for candidate in [tree, pickle.loads(pickle.dumps(tree))]:
        assert candidate.features == {"SEM": "bark(kim)"} and candidate[1].features["NUM"] == "sg"
        assert "NUM" in candidate.to_svg() and "NUM" in candidate[1].drawn()
        assert str(candidate) == "(S (NP Kim) (VP barked))"


def test_why_explains():
    why = pw.Grammar(AGREEMENT).why("Kim bark")
    assert [(clash["feature"], clash["values"]) for clash in why.clashes] == [("NUM", ["sg", "pl"])]
    assert (why.repairs[0]["word"], why.repairs[0]["parses"], why["status"]) == ("barked", 1, "no-parse")
    assert "NUM clashes" in str(why) and "NUM clashes" in why._repr_html_()
    assert "NP -> Name" in str(pw.Grammar(AGREEMENT).why(gold="(S (NP (Name Kim)) (VP barked))"))


def test_generation_is_lazy_and_seeded():
    grammar = pw.Grammar("S -> 'a' S 'b' | 'a' 'b'")
    assert list(itertools.islice(grammar.generate(), 100)) == [["a"] * n + ["b"] * n for n in range(1, 101)]
    assert len(list(grammar.generate(max_length=6))) == 3
    samples = list(pw.Grammar(ATTACHMENT).generate(100, seed=1))
    assert samples[:70] == list(pw.Grammar(ATTACHMENT).generate(70, seed=1)) and len(set(map(tuple, samples))) > 4
    assert list(pw.Grammar("S -> 'a' | 'b'").generate(cover=True)) == [["a"], ["b"]]


def test_steppers_move_and_pickle():
    grammar = pw.Grammar("S -> N 'barks'\nN -> 'Lee' | 'Kim'")
    stepper = grammar.stepper("Kim barks")
    assert stepper.expand() == "expand S -> N 'barks'" and stepper.match() is None
    assert stepper.rules == ["N -> 'Lee'", "N -> 'Kim'"] and stepper.expand(1)
    copy = pickle.loads(pickle.dumps(stepper))
    assert copy.match() and copy.remaining == ["barks"] and stepper.remaining == ["Kim", "barks"]
    stepper = grammar.stepper("Kim barks", "shift-reduce")
    assert [move.split()[0] for move in stepper] == ["shift", "reduce", "shift", "reduce"]
    assert stepper.is_complete and stepper.parses == [pw.Tree("(S (N Kim) barks)")]


def test_check_info_convert_and_diff():
    old, new = pw.Grammar("S -> A+ | 'b'\nA -> 'a'"), pw.Grammar("S -> A+ | B\nA -> 'a'")
    assert [(diagnostic.code, diagnostic.line, diagnostic.column) for diagnostic in new.check()] == [
        ("undefined-category", 1, 11)
    ]
    assert new.check(allow="undefined-category") == [] and "Rules" in str(old.info())
    with pytest.warns(pw.Note, match="_rest"):
        assert pw.Grammar(old.convert("nltk")).parse("a a a").count == 1
    assert new.diff(old, ["a a", "b"]).regressed and not old.diff(new, ["a a", "b"]).regressed


def test_generation_yields_its_sentences_before_it_fails():
    lengths = []
    with pytest.raises(pw.UsageError, match="too many sentences"):
        for words in pw.Grammar("N -> N N | 'n'").generate():
            lengths.append(len(words))
    assert lengths[:300] == list(range(1, 301))
