"""A drop-in replacement for NLTK whose parsers run on Parsewright's engine. Only the import has to change.

>>> import parsewright.nltk as nltk
>>> parser = nltk.parse.ChartParser(nltk.CFG.fromstring("S -> 'a' S | 'a'"))
>>> print(*parser.parse(["a", "a"]))
(S a (S a))

Every dotted path of NLTK works here. The parsers are subclasses of NLTK's. They take the same arguments and grammar
objects, and yield NLTK trees lazily. Every other name refers to the original object in NLTK.
"""

from typing import Any as _Any

import nltk as _nltk

from . import _mirror
from ._chart_parsers import (
    BottomUpChartParser,
    BottomUpLeftCornerChartParser,
    ChartParser,
    EarleyChartParser,
    FeatureBottomUpChartParser,
    FeatureBottomUpLeftCornerChartParser,
    FeatureChartParser,
    FeatureEarleyChartParser,
    FeatureIncrementalBottomUpChartParser,
    FeatureIncrementalBottomUpLeftCornerChartParser,
    FeatureIncrementalChartParser,
    FeatureIncrementalTopDownChartParser,
    FeatureTopDownChartParser,
    IncrementalBottomUpChartParser,
    IncrementalBottomUpLeftCornerChartParser,
    IncrementalChartParser,
    IncrementalLeftCornerChartParser,
    IncrementalTopDownChartParser,
    LeftCornerChartParser,
    TopDownChartParser,
)
from ._loading import (
    CfgReadingCommand,
    DiscourseTester,
    TestGrammar,
    evaluate_sents,
    hole_readings,
    interpret_sents,
    load_parser,
    parse_sents,
    parse_with_bindops,
)
from ._parsers import (
    BottomUpProbabilisticChartParser,
    InsideChartParser,
    LongestChartParser,
    RandomChartParser,
    RecursiveDescentParser,
    ShiftReduceParser,
    UnsortedChartParser,
    ViterbiParser,
)

__all__ = [
    "BottomUpChartParser",
    "BottomUpLeftCornerChartParser",
    "BottomUpProbabilisticChartParser",
    "CfgReadingCommand",
    "ChartParser",
    "DiscourseTester",
    "EarleyChartParser",
    "FeatureBottomUpChartParser",
    "FeatureBottomUpLeftCornerChartParser",
    "FeatureChartParser",
    "FeatureEarleyChartParser",
    "FeatureIncrementalBottomUpChartParser",
    "FeatureIncrementalBottomUpLeftCornerChartParser",
    "FeatureIncrementalChartParser",
    "FeatureIncrementalTopDownChartParser",
    "FeatureTopDownChartParser",
    "IncrementalBottomUpChartParser",
    "IncrementalBottomUpLeftCornerChartParser",
    "IncrementalChartParser",
    "IncrementalLeftCornerChartParser",
    "IncrementalTopDownChartParser",
    "InsideChartParser",
    "LeftCornerChartParser",
    "LongestChartParser",
    "RandomChartParser",
    "RecursiveDescentParser",
    "ShiftReduceParser",
    "TestGrammar",
    "TopDownChartParser",
    "UnsortedChartParser",
    "ViterbiParser",
    "evaluate_sents",
    "hole_readings",
    "interpret_sents",
    "load_parser",
    "parse_sents",
    "parse_with_bindops",
]

_mirror.install({name: globals()[name] for name in __all__})
# `import *` must also provide every name that it provides in NLTK.
globals()["__all__"] = sorted({*__all__, *_mirror.attribute(_nltk, "__all__")})


def __getattr__(name: str) -> _Any:
    # NLTK defines the strategies only in `nltk.parse.chart`. Here they can be imported together with `ChartParser`.
    return _mirror.attribute(_nltk.parse.chart if name.endswith("_STRATEGY") else _nltk, name)


def __dir__() -> list[str]:
    return dir(_nltk)
