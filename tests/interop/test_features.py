"""Compares feature grammars with NLTK. PARSEWRIGHT is the program's path, and PARSEWRIGHT_DATA is the data folder."""

import itertools
import json
import os
import random
import subprocess
from collections import defaultdict
from pathlib import Path

import pytest
from nltk import FeatureChartParser
from nltk.grammar import FeatureGrammar
from nltk.sem.logic import Expression

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("PARSEWRIGHT_DATA", "missing")).resolve()
SEEDS = range(int(os.environ.get("PARSEWRIGHT_SEEDS", "60")))
SENTENCES = [list(words) for length in (1, 2, 3) for words in itertools.product("xy", repeat=length)]


def run(*arguments, lines=()):
    command = [os.environ["PARSEWRIGHT"], *map(str, arguments)]
    process = subprocess.run(command, input="\n".join(lines), capture_output=True, text=True, check=False)
    assert process.returncode in (0, 1), process.stderr
    return process.stdout


def parse(grammar, sentences):
    result = run("parse", grammar, "--format", "json", "--max-trees", 1000, lines=sentences)
    return [json.loads(line) for line in result.splitlines()]


def nltk_trees(parser, words):
    try:
        return list(parser.parse(words))
    except ValueError:  # an unknown word
        return []


def same_formulas(trees, feature, expected):
    actual = [Expression.fromstring(tree["features"][feature]) for tree in trees]
    return all(formula in expected for formula in actual) and all(formula in actual for formula in expected)


def random_grammar(rng):
    """Generates a grammar without unary cycles, because NLTK counts cyclic derivations differently."""

    def value(depth):
        if depth == 0 and rng.random() < 0.2:
            return bracket(1)
        return rng.choice(["a", "b", "?x", "?x", "?y"])

    def bracket(depth=0):
        return "[" + ", ".join(f"{name}={value(depth)}" for name in "FG" if rng.random() < 0.45) + "]"

    rules = {}
    for mother in ["S", *rng.choices("SAB", k=5)]:
        lower_categories = {"S": "AB", "A": "B", "B": ""}[mother]
        daughters = (
            [rng.choice(lower_categories)] if lower_categories and rng.random() < 0.3 else rng.choices("SAB", k=2)
        )
        rules[(mother, *daughters)] = f"{mother}{bracket()} -> " + " ".join(name + bracket() for name in daughters)
    for mother, word in zip("ABAB" + rng.choice("SAB"), "xyyxx"):
        rules[mother, word] = f"{mother}{bracket()} -> '{word}'"
    return "\n".join(["%start S", *rules.values()])


def test_random_grammars_have_nltks_counts(tmp_path):
    ambiguous = 0
    for seed in SEEDS:
        text = random_grammar(random.Random(seed))
        (tmp_path / "g.fcfg").write_text(text)
        parser = FeatureChartParser(FeatureGrammar.fromstring(text))
        expected = [len(nltk_trees(parser, words)) for words in SENTENCES]
        actual = [int(result["parses"]) for result in parse(tmp_path / "g.fcfg", map(" ".join, SENTENCES))]
        assert actual == expected, f"seed {seed}\n{text}"
        ambiguous += sum(count > 1 for count in expected)
    assert ambiguous > len(SEEDS)


@pytest.mark.parametrize("corpus", ["german", "semantics"])
def test_nltk_loads_converted_grammars_and_accepts_the_same_sentences(corpus):
    grammar, suite = ROOT / "corpora" / corpus / "grammar.fcfg", ROOT / "corpora" / corpus / "suite.txt"
    parser = FeatureChartParser(FeatureGrammar.fromstring(run("convert", grammar, "--to", "nltk")))
    sentences = json.loads(run("eval", grammar, suite, "--format", "json"))["sentences"]
    short = [sentence["words"] for sentence in sentences if len(sentence["words"]) <= 7][:: len(sentences) // 40 + 1]
    assert len(short) >= 8
    for words, actual in zip(short, parse(grammar, map(" ".join, short)), strict=True):
        expected = nltk_trees(parser, words)
        assert bool(expected) == (actual["status"] == "parsed"), words
        if corpus == "semantics":
            assert same_formulas(actual["trees"], "SEM", [tree.label()["SEM"] for tree in expected]), words


@pytest.mark.skipif("PARSEWRIGHT_DATA" not in os.environ, reason="needs PARSEWRIGHT_DATA")
def test_every_known_formula_is_found():
    by_grammar = defaultdict(list)
    for line in (DATA / "features/nltk/expected.jsonl").read_text().splitlines():
        row = json.loads(line)
        if "formulas" in row:
            by_grammar[row["grammar"]].append(row)
    assert len(by_grammar) >= 5
    for name, rows in by_grammar.items():
        result = parse(DATA / "features/nltk" / name, [row["sentence"] for row in rows])
        for row, actual in zip(rows, result, strict=True):
            for feature, formulas in row["formulas"].items():
                assert same_formulas(actual["trees"], feature, [Expression.fromstring(text) for text in formulas]), row
