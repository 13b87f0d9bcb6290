"""Tests that other tools can read the output.

PARSEWRIGHT is the program's path, and PARSEWRIGHT_DATA the data folder.
"""

import csv
import json
import math
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import nltk
import pytest
from junitparser import Failure, JUnitXml
from nltk import tgrep

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ["PARSEWRIGHT"]
DATA = Path(os.environ.get("PARSEWRIGHT_DATA", "missing")).resolve()
needs_data = pytest.mark.skipif("PARSEWRIGHT_DATA" not in os.environ, reason="needs PARSEWRIGHT_DATA")


def run(*arguments, cwd=None, status=0):
    process = subprocess.run([PROGRAM, *map(str, arguments)], cwd=cwd, capture_output=True, text=True, check=False)
    assert process.returncode == status, process.stderr
    return process.stdout


@pytest.fixture
def project(tmp_path):
    run("init", cwd=tmp_path)
    return tmp_path


def test_junit_and_sarif_readers_find_the_lost_sentences(project):
    grammar = project / "grammar.cfg"
    grammar.write_text(grammar.read_text().replace("VP -> Vi\n", ""))
    run("eval", "--report", "junit=j.xml", "--report", "sarif=s.sarif", cwd=project, status=1)
    suites = JUnitXml.fromfile(str(project / "j.xml"))
    failed = [(s.name, case.name) for s in suites for case in s if any(isinstance(r, Failure) for r in case.result)]
    assert failed == [("clauses", "the dog barks"), ("attachment", "the cat sleeps in the park")]
    subprocess.run(["sarif", "csv", "s.sarif", "--output", "s.csv"], cwd=project, check=True)
    rows = [(r["Severity"], r["Code"], r["Location"], r["Line"]) for r in csv.DictReader((project / "s.csv").open())]
    assert ("error", "sentence-lost", "suite.txt", "4") in rows
    assert ("warning", "unreachable-category", "grammar.cfg", "16") in rows


def test_the_documented_gnu_parallel_recipe_gives_the_single_run(project):
    recipe = re.search(r"With GNU parallel:\s+```sh\n(.*?)```", (ROOT / "docs/ci.md").read_text(), re.DOTALL)[1]
    path = f"{Path(PROGRAM).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(["bash", "-ec", recipe], cwd=project, env={**os.environ, "PATH": path}, check=True)
    assert (project / "run.jsonl").read_bytes() == (project / "baseline.jsonl").read_bytes()


def test_nltk_loads_a_grammar_with_shorthand_and_counts_the_same():
    grammar, suite = ROOT / "corpora/english/grammar.cfg", ROOT / "corpora/english/suite.txt"
    parser = nltk.ChartParser(nltk.CFG.fromstring(run("convert", grammar, "--to", "nltk")))
    for sentence in json.loads(run("eval", grammar, suite, "--format", "json"))["sentences"]:
        assert len(list(parser.parse(sentence["words"]))) == int(sentence["parses"]), sentence["words"]


@needs_data
def test_nltk_loads_an_induced_grammar_and_finds_the_same_probability(tmp_path):
    run("induce", DATA / "treebanks/gum/train", "-o", tmp_path / "g.pcfg")
    parser = nltk.ViterbiParser(
        nltk.PCFG.fromstring(run("convert", tmp_path / "g.pcfg", "--to", "nltk")), max_time=None
    )
    actual = json.loads(run("parse", tmp_path / "g.pcfg", "it is .", "--best", 1, "--format", "json"))
    assert math.isclose(math.log(next(parser.parse(["it", "is", "."])).prob()), actual["trees"][0]["logprob"])


@pytest.fixture(scope="module")
def dev_trees():
    texts = (file.read_text() for file in sorted((DATA / "treebanks/gum/dev").iterdir()))
    return [nltk.ParentedTree.fromstring(tree) for text in texts for tree in text.strip().split("\n\n")]


@needs_data
@pytest.mark.parametrize(
    "pattern",
    [
        "NP < PP",
        "NN > NP",
        "VP << VBN",
        "JJ >> /^PP/",
        "NP $ VBD",
        "DT . JJ",
        "MD .. VB",
        "NP !< DT",
        "/^NP/ < (PP < (IN < of))",
        "S < (VP < (VP < VBN)) !>> SBAR",
        "VP <1 MD|TO",
        "NP <- NNS",
        "JJ $. NN",
        "PP $,, NP",
        "NP [< DT | < JJ] > PP",
        "IN , /^VB/",
        "SBAR <<, /^W/",
    ],
)
def test_search_agrees_with_tgrep(pattern, dev_trees):
    expected = [node.pformat(margin=10**9) for result in tgrep.tgrep_nodes(pattern, dev_trees) for node in result]
    actual = json.loads(run("trees", "search", pattern, DATA / "treebanks/gum/dev", "--format", "json"))["matches"]
    assert expected and [match["penn"] for match in actual] == expected


@pytest.mark.parametrize("corpus", ["toy/grammar.pcfg", "semantics/grammar.fcfg"])
def test_nltk_agrees_when_run_through_the_example_adapter(corpus, tmp_path):
    grammar = ROOT / "corpora" / corpus
    run("convert", grammar, "--to", "nltk", "-o", tmp_path / "for-nltk.cfg")
    adapter = shlex.join([sys.executable, str(ROOT / "examples/nltk_adapter.py"), str(tmp_path / "for-nltk.cfg")])
    result = run("eval", grammar, grammar.parent, "--external", f"nltk={adapter}", "--repeat", 1, "--format", "json")
    parsewright_column, nltk_column = json.loads(result)["grid"]["columns"]
    assert nltk_column["total"]["parsed"] == parsewright_column["total"]["parsed"] > 0 and nltk_column["ended"] is None
