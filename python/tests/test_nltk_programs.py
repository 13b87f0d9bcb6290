"""Runs whole programs once with NLTK and once with only the import changed, and compares their output."""

import importlib
import pickle
import pkgutil
import warnings
from types import ModuleType

import nltk
import parsewright as pw
import parsewright.nltk as ours
import pytest
from parsewright.nltk._translation import Translation

GRAMMARS = {
    "park.cfg": """
        S -> NP VP
        VP -> V NP | V NP PP
        PP -> P NP
        NP -> 'Ada' | Det N | Det N PP
        Det -> 'an' | 'the'
        N -> 'owl' | 'barn'
        V -> 'saw'
        P -> 'in'
    """,
    "park.pcfg": """
        S -> NP VP [1.0]
        VP -> V NP [0.7] | V NP PP [0.3]
        PP -> P NP [1.0]
        NP -> 'Ada' [0.3] | Det N [0.5] | Det N PP [0.2]
        Det -> 'an' [0.4] | 'the' [0.6]
        N -> 'owl' [0.5] | 'barn' [0.5]
        V -> 'saw' [1.0]
        P -> 'in' [1.0]
    """,
    "owls.fcfg": r"""
        % start S
        S[SEM=<?s(?v)>] -> NP[NUM=?n, SEM=?s] VP[NUM=?n, SEM=?v]
        NP[NUM=sg, SEM=<\P.P(ada)>] -> 'Ada'
        VP[NUM=sg, SEM=<\x.sing(x)>] -> 'sings'
        VP[NUM=pl, SEM=<\x.sing(x)>] -> 'sing'
    """,
}
PRELUDE = """
words = "Ada saw an owl in the barn".split()
def show(trees):
    print(*sorted(map(str, trees)), sep="\\n")
"""
PROGRAMS = {
    "dotted paths": """
import NLTK as nltk
grammar = nltk.data.load("park.cfg", cache=False)
for kind in nltk.parse.ChartParser, nltk.parse.chart.TopDownChartParser, nltk.chart.LeftCornerChartParser:
    show(kind(grammar).parse(words))
for tree in nltk.parse.pchart.InsideChartParser(nltk.data.load("park.pcfg", cache=False)).parse(words):
    print(tree)
""",
    "star import": """
from NLTK import *
grammar = CFG(Nonterminal("S"), data.load("park.cfg", cache=False).productions())
show(RecursiveDescentParser(grammar).parse(words))
show(ShiftReduceParser(grammar).parse(words[:4]))
show(parse.EarleyChartParser(grammar).parse(words))
print(FreqDist(words).most_common(1), Tree.fromstring("(S a)"))
""",
    "strategies": """
from NLTK.parse.chart import *
from NLTK.data import load
grammar = load("park.cfg", cache=False)
for strategy in TD_STRATEGY, BU_STRATEGY, BU_LC_STRATEGY, LC_STRATEGY:
    chart = ChartParser(grammar, strategy).chart_parse(words)
    show(chart.parses(grammar.start()))
    print(isinstance(chart, Chart), chart.leaves(), chart.num_edges(), *map(chart.pretty_format_edge, chart))
    show(tree for edge in chart.select(start=2, is_complete=True) for tree in chart.trees(edge))
    show(ChartParser(grammar, strategy=strategy).chart_parse(words[2:]).parses(grammar.productions()[4].lhs()))
""",
    "traces": """
from NLTK import load_parser, parse
import NLTK.parse.earleychart as earley
show(load_parser("owls.fcfg", trace=2, cache=False).parse(["Ada", "sings"]))
show(parse.load_parser("park.cfg", trace=1, parser=earley.EarleyChartParser, cache=False).parse(words))
print(load_parser("park.cfg", cache=False).chart_parse(words[:4], trace=1).num_edges())
""",
    "features": """
from NLTK.parse import featurechart, earleychart
from NLTK.sem.util import interpret_sents
from NLTK.sem import cooper_storage
import NLTK as nltk
grammar = nltk.data.load("owls.fcfg", cache=False)
parser = featurechart.FeatureChartParser(grammar, featurechart.TD_FEATURE_STRATEGY)
for each in parser, earleychart.FeatureIncrementalTopDownChartParser(grammar), nltk.FeatureEarleyChartParser(grammar):
    chart = each.chart_parse(["Ada", "sings"])
    show(chart.parses(grammar.start()))
    print(chart.num_edges(), each.parse_all(["Ada", "sing"]))
print(interpret_sents(["Ada sings"], "owls.fcfg")[0][0][1], nltk.sem.parse_sents(["Ada sing"], grammar))
show(cooper_storage.parse_with_bindops("Ada sings", "owls.fcfg"))
""",
    "test suite": """
from NLTK.parse.util import TestGrammar
TestGrammar("owls.fcfg", [{"doc": "agreement", "accept": ["Ada sings"], "reject": ["Ada sing"]}]).run()
""",
    "discourse": """
import NLTK as nltk
print(nltk.inference.CfgReadingCommand("owls.fcfg").parse_to_readings("Ada sings"))
""",
    "other modules": """
import NLTK.tree
from NLTK.grammar import CFG, PCFG
from NLTK.parse.generate import generate
from NLTK.parse.viterbi import ViterbiParser
from NLTK.sem.logic import Expression
from NLTK.tree.tree import Tree
from NLTK.corpus.reader import BracketParseCorpusReader
grammar = PCFG.fromstring("S -> 'a' S [0.25] | 'a' [0.75]")
for sentence in generate(grammar, depth=4):
    tree = ViterbiParser(grammar).parse_one(sentence)
    print(tree, isinstance(tree, Tree), Expression.fromstring("p & q"))
""",
    "subclass": """
import NLTK as nltk
class Lowercasing(nltk.parse.ChartParser):
    def chart_parse(self, tokens, trace=None):
        return super().chart_parse([token.lower() for token in tokens], trace)
show(Lowercasing(nltk.CFG.fromstring("S -> 'a' S | 'a'")).parse("A A".split()))
""",
}
# These parsers use options that only NLTK's algorithms support.
FALLBACKS = {
    "custom strategy": "chart.ChartParser(cfg, [chart.LeafInitRule(), chart.BottomUpPredictRule()])",
    "custom chart class": "chart.ChartParser(cfg, chart_class=type('Own', (chart.Chart,), {}))",
    "`beam_size`": "nltk.InsideChartParser(pcfg, beam_size=3)",
    "`trace`": "nltk.RecursiveDescentParser(cfg, trace=2)",
    "Viterbi.*`trace`": "nltk.ViterbiParser(pcfg, 2)",
    "ShiftReduce.*`trace`": "nltk.ShiftReduceParser(cfg, trace=2)",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a program, and returns its output and the number of sentences that the engine parsed."""
    for name, text in GRAMMARS.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(nltk.data, "path", [str(tmp_path)])
    sentences, parse = [], Translation.parse

    def record(self, tokens, *rest):
        sentences.append(tokens)
        return parse(self, tokens, *rest)

    monkeypatch.setattr(Translation, "parse", record)

    def run(program, package):
        sentences.clear()
        exec(compile(PRELUDE + program.replace("NLTK", package), "program", "exec"), {})  # noqa: S102
        return capsys.readouterr().out, sum(map(bool, sentences))

    return run


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_prints_the_same_and_reaches_our_engine(run, name):
    expected, _ = run(PROGRAMS[name], "nltk")
    with warnings.catch_warnings():
        warnings.simplefilter("error", pw.Note)
        output, sentences = run(PROGRAMS[name], "parsewright.nltk")
    assert output == expected and expected.strip() and sentences > 0


@pytest.mark.parametrize("cause", FALLBACKS)
def test_unsupported_options_fall_back_to_nltk_with_a_warning(run, cause):
    program = f"""
import NLTK as nltk
from NLTK.parse import chart
cfg, pcfg = (nltk.data.load(name, cache=False) for name in ["park.cfg", "park.pcfg"])
show({FALLBACKS[cause]}.parse(words))
"""
    expected = run(program, "nltk")
    with pytest.warns(pw.Note, match=cause) as caught:
        assert run(program, "parsewright.nltk") == expected
    assert caught[0].filename == "program"


def test_no_dotted_path_leads_to_a_parser_that_we_replace():
    classes = {value for value in vars(nltk).values() if type(value) is type and issubclass(value, nltk.ParserI)}
    kinds = ("ChartParser", "DescentParser", "ReduceParser", "ViterbiParser")
    replaced = {kind for kind in classes if kind.__name__.endswith(kinds) and "Stepping" not in kind.__name__}
    replaced |= {nltk.load_parser, nltk.parse_sents, nltk.interpret_sents, nltk.evaluate_sents}
    assert len(replaced) > 30
    pending, seen, found = [(nltk, ours)], set(), 0
    for module in pkgutil.iter_modules(nltk.parse.__path__, "nltk.parse."):
        pending.append((importlib.import_module(module.name), importlib.import_module(f"parsewright.{module.name}")))
    while pending:
        original, mirror = pending.pop()
        if (original.__name__, mirror.__name__) in seen:
            continue
        seen.add((original.__name__, mirror.__name__))
        for name, value in list(vars(original).items()):
            # A module that is not mirrored, such as `nltk.data`, keeps its own imports.
            if type(value) is ModuleType and value.__name__.startswith("nltk") and mirror is not original:
                pending.append((value, getattr(mirror, name)))
            elif any(value is kind for kind in replaced):
                assert getattr(mirror, name).__module__.startswith("parsewright"), (original, name)
                assert getattr(mirror, name) is getattr(ours, value.__name__)
                found += 1
    assert found > 100
    assert nltk.parse.ChartParser.__module__ == "nltk.parse.chart"
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("parsewright.nltk.parse.nothing")


def test_other_modules_are_nltks_own_and_settings_reach_nltk(monkeypatch):
    assert importlib.import_module("parsewright.nltk.data") is nltk.data is ours.data
    monkeypatch.setattr(ours.parse.chart, "TD_STRATEGY", [])
    assert nltk.parse.chart.TD_STRATEGY == []
    monkeypatch.undo()
    assert nltk.parse.chart.TD_STRATEGY != []


def test_a_keyword_that_nltk_refuses_is_refused():
    cfg, pcfg = nltk.CFG.fromstring("S -> 'a'"), nltk.PCFG.fromstring("S -> 'a' [1.0]")
    for name, grammar, keyword in [
        ("ChartParser", cfg, "stratgy"),
        ("ChartParser", cfg, "beam_size"),
        ("EarleyChartParser", cfg, "use_agenda"),
        ("LeftCornerChartParser", cfg, "strategy"),
        ("RecursiveDescentParser", cfg, "trce"),
        ("ShiftReduceParser", cfg, "chart_class"),
        ("ViterbiParser", pcfg, "beam_size"),
        ("InsideChartParser", pcfg, "beamsize"),
        ("FeatureChartParser", nltk.grammar.FeatureGrammar.fromstring("S[F=1] -> 'a'"), "chart"),
    ]:
        for package in (nltk, ours):
            with pytest.raises(TypeError, match=keyword):
                getattr(package, name)(grammar, **{keyword: 1})


def test_a_chart_gives_parses_without_nltks_edges_and_pickles():
    grammar = nltk.CFG.fromstring("S -> S S | 'a'")
    parser = pickle.loads(pickle.dumps(ours.ChartParser(grammar, ours.TD_STRATEGY)))
    chart = parser.chart_parse(["a"] * 60)
    assert len(next(chart.parses(grammar.start())).leaves()) == 60 and "_edges" not in vars(chart)
    assert len(list(pickle.loads(pickle.dumps(parser.chart_parse(["a"] * 4))).parses(grammar.start()))) == 5


def test_an_edge_that_a_program_adds_counts():
    grammar = nltk.CFG.fromstring("S -> 'a' 'a'")
    for package in (nltk, ours):
        chart = package.ChartParser(grammar).chart_parse(["a"])
        chart.insert(nltk.chart.TreeEdge((0, 1), grammar.start(), ["a"], 1), (nltk.chart.LeafEdge("a", 0),))
        assert list(chart.parses(grammar.start())) == [nltk.Tree("S", ["a"])]


def test_max_time_is_a_timeout_error():
    grammar = nltk.CFG.fromstring("S -> 'a' S S | 'a' S | 'a' | 'b' 'b'")
    with pytest.raises(TimeoutError):
        ours.RecursiveDescentParser(grammar, max_time=0.05).parse_all(["a"] * 60 + ["b"])


def test_shift_reduce_prints_nltks_warnings(capsys):
    grammar = nltk.CFG.fromstring("S -> A B | A | A B C | B\nT -> A B | A")
    nltk.ShiftReduceParser(grammar)
    expected = capsys.readouterr().out
    ours.ShiftReduceParser(grammar)
    assert capsys.readouterr().out == expected != ""
