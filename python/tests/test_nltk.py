"""Compares the drop-in parsers with NLTK's parsers on seeded random grammars."""

import itertools
import json
import os
import random
from collections import defaultdict

import nltk
import parsewright as pw
import pytest
from nltk.grammar import CFG, PCFG, FeatureGrammar, Nonterminal, ProbabilisticProduction, Production
from parsewright import nltk as ours

SEEDS = range(int(os.environ.get("PARSEWRIGHT_SEEDS", "40")))
# These words and categories cannot be written literally in any grammar notation.
WORDS = ["o'\"clock", "New York"]
CATEGORIES = [Nonterminal("S"), Nonterminal("NP -> |"), Nonterminal(("V", 1))]
SENTENCES = [list(words) for length in (1, 2, 3, 4) for words in itertools.product(WORDS, repeat=length)]


def random_productions(rng, left_recursive=True, empty=False):
    """Generates productions without unary cycles, because NLTK counts cyclic derivations differently."""
    productions = [Production(rng.choice(CATEGORIES), [word]) for word in WORDS * 2]
    for index, mother in [(0, CATEGORIES[0]), *rng.choices(list(enumerate(CATEGORIES)), k=5)]:
        first = rng.choice(WORDS + CATEGORIES[0 if left_recursive else index + 1 :])
        rest = rng.choices(WORDS + CATEGORIES, k=rng.randrange(3))
        if first in CATEGORIES[: index + 1] and not rest:
            rest = [rng.choice(WORDS)]
        if empty:
            rest.insert(rng.randrange(len(rest) + 1), Nonterminal("E"))
        productions.append(Production(mother, [first, *rest]))
    if empty:
        productions += [Production(Nonterminal("E"), []), Production(Nonterminal("E"), [WORDS[0]])]
    rng.shuffle(productions)
    return list(dict.fromkeys(productions))


def trees(parser, words):
    return sorted(repr(tree) for tree in parser.parse(words))


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("ChartParser", {}),
        ("ChartParser", {"empty": True}),
        ("EarleyChartParser", {"empty": True}),
        ("LeftCornerChartParser", {}),
        ("RecursiveDescentParser", {"left_recursive": False}),
        ("ShiftReduceParser", {}),
    ],
)
def test_plain_parsers_give_nltks_trees(name, kind):
    parsed = 0
    for seed in SEEDS:
        grammar = CFG(CATEGORIES[0], random_productions(random.Random(seed), **kind))
        parser, nltk_parser = getattr(ours, name)(grammar), getattr(nltk, name)(grammar)
        for words in SENTENCES[:14] if kind.get("empty") else SENTENCES:
            expected = trees(nltk_parser, words)
            assert trees(parser, words) == expected, (seed, words)
            parsed += bool(expected)
    assert parsed > len(SEEDS)


def test_weighted_parsers_give_nltks_probabilities():
    parsed = 0
    for seed in SEEDS:
        rng = random.Random(seed)
        weights = {production: rng.random() for production in random_productions(rng, empty=seed % 4 == 0)}
        totals = defaultdict(float)
        for production, weight in weights.items():
            totals[production.lhs()] += weight
        grammar = PCFG(
            CATEGORIES[0],
            [
                ProbabilisticProduction(rule.lhs(), rule.rhs(), prob=weights[rule] / totals[rule.lhs()])
                for rule in weights
            ],
        )
        for name in ["ViterbiParser", "InsideChartParser"][: 1 if seed % 4 == 0 else 2]:
            parser, nltk_parser = getattr(ours, name)(grammar), getattr(nltk, name)(grammar)
            for words in SENTENCES[:14]:
                expected = [tree.prob() for tree in nltk_parser.parse(words)]
                actual = list(parser.parse(words))
                assert [tree.prob() for tree in actual] == pytest.approx(expected), (seed, words)
                assert all(isinstance(tree, nltk.ProbabilisticTree) and tree.leaves() == words for tree in actual)
                parsed += bool(expected)
    assert parsed > len(SEEDS)


def random_feature_grammar(rng):
    def value(depth):
        if depth == 0 and rng.random() < 0.2:
            return bracket(1)
        return rng.choice(["a", "'b c'", "?x", "?x", "?y", "1", "(a, b)"])

    def bracket(depth=0):
        return "[" + ", ".join(f"{name}={value(depth)}" for name in "FG" if rng.random() < 0.4) + "]"

    lines = ["%start S", "A/B ->"]
    for mother, daughters in [("S", "AB"), ("S", "SA"), ("A", "AB"), ("A", "B"), ("B", "BS")]:
        lines.append(f"{mother}{bracket()} -> " + " ".join(name + bracket() for name in daughters))
    lines += [f"S -> B{bracket()} S/B", f"S/?g -> A{bracket()} A/?g"]
    lines += [f"{mother}{bracket()} -> '{word}'" for mother, word in ["Ax", "Ay", "Bx", "By"]]
    return FeatureGrammar.fromstring("\n".join(lines))


def test_feature_parsers_give_nltks_labels():
    parsed = 0
    for seed in SEEDS:
        grammar = random_feature_grammar(random.Random(seed))
        parser, nltk_parser = ours.FeatureChartParser(grammar), nltk.FeatureChartParser(grammar)
        for words in (words for length in (2, 3) for words in itertools.product("xy", repeat=length)):
            expected = trees(nltk_parser, words)
            assert trees(parser, words) == expected, (seed, words)
            parsed += bool(expected)
    assert parsed > len(SEEDS)


def test_third_party_feature_grammars_keep_their_counts_and_formulas(data):
    by_grammar = defaultdict(list)
    for line in (data / "features/nltk/expected.jsonl").read_text().splitlines():
        by_grammar[json.loads(line)["grammar"]].append(json.loads(line))
    for name, rows in by_grammar.items():
        text = (data / "features/nltk" / name).read_bytes()
        logic = nltk.sem.drt.DrtParser() if b"DRS(" in text else None
        grammar = FeatureGrammar.fromstring(text.decode("utf-8", errors="replace"), logic_parser=logic)
        parser = ours.FeatureChartParser(grammar)
        for row in rows:
            words = row["sentence"].split()
            actual = list(parser.parse(words))
            assert len(actual) == row["parses"], row
            for feature, formulas in row.get("formulas", {}).items():
                assert all(tree.label()[feature] in map(nltk.sem.Expression.fromstring, formulas) for tree in actual), (
                    row
                )


def test_an_uncovered_word_is_nltks_value_error():
    parser = ours.ChartParser(CFG.fromstring("S -> 'a' S | 'a'"))
    with pytest.raises(ValueError, match="Grammar does not cover some of the input words: \"'b'\""):
        parser.parse(["a", "b"])
    assert isinstance(parser, nltk.ParserI) and parser.parse_one(["a"]) == nltk.Tree("S", ["a"])


def test_recursive_descent_takes_left_recursion_and_a_start_needs_no_rule():
    assert len(ours.RecursiveDescentParser(CFG.fromstring("S -> S S | 'a'")).parse_all(["a"] * 4)) == 5
    assert ours.ChartParser(CFG.fromstring("%start T\nS -> 'a'")).parse_all(["a"]) == []


def test_load_parser_chooses_by_the_grammar(tmp_path, monkeypatch):
    monkeypatch.setattr(nltk.data, "path", [str(tmp_path)])
    for name, text, kind in [
        ("g.cfg", "S -> 'a'", ours.ChartParser),
        ("g.pcfg", "S -> 'a' [1.0]", ours.InsideChartParser),
        ("g.fcfg", "S[F=1] -> 'a'", ours.FeatureChartParser),
    ]:
        (tmp_path / name).write_text(text)
        parser = ours.load_parser(name, cache=False)
        assert type(parser) is kind and parser.parse_all(["a"]) == nltk.load_parser(name, cache=False).parse_all(["a"])
    assert type(ours.load_parser("g.cfg", parser=nltk.EarleyChartParser, cache=False)) is ours.EarleyChartParser


def test_trees_convert_to_nltk_and_back():
    tree = nltk.Tree("S", [nltk.Tree("L", ["("]), nltk.Tree("E", []), nltk.Tree("VP", [nltk.Tree("V", ["go"]), "on"])])
    converted = pw.Tree(tree)
    assert (converted.to_nltk(), converted[2].to_nltk(), converted.height()) == (tree, tree[2], tree.height())
    assert pw.score([tree], [tree]).f1 == 100


def test_binding_operators_get_new_variables_as_in_nltk():
    grammar = FeatureGrammar.fromstring(
        "%start S\nS[SEM=<?v(?a,?b)>] -> N[SEM=?a] V[SEM=?v] N[SEM=?b]\nN[SEM=<@x>] -> 'it'\nV[SEM=<see>] -> 'sees'"
    )
    for module in (nltk, ours):
        parser = module.FeatureChartParser(grammar, chart_class=nltk.parse.featurechart.InstantiateVarsChart)
        [tree] = parser.parse(["it", "sees", "it"])
        assert len(tree.label()["SEM"].free()) == 2


def test_sentences_are_interpreted_as_in_nltk():
    grammar = FeatureGrammar.fromstring(
        "%start S\nS[SEM=<?v(?n)>] -> N[SEM=?n] V[SEM=?v]\nN[SEM=<kim>] -> 'Kim'\nV[SEM=<go>] -> 'goes'"
    )
    valuation = nltk.Valuation([("kim", "k"), ("go", {"k"})])
    arguments = (["Kim goes"], grammar, nltk.Model(valuation.domain, valuation), nltk.Assignment(valuation.domain))
    assert ours.evaluate_sents(*arguments) == nltk.evaluate_sents(*arguments)
    assert ours.Tree is nltk.Tree
