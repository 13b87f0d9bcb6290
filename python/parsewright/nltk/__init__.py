"""NLTK's parsers, on Parsewright's engine: change one import.

>>> from nltk import CFG
>>> from parsewright.nltk import ChartParser
>>> parser = ChartParser(CFG.fromstring("S -> 'a' S | 'a'"))
>>> print(*parser.parse(["a", "a"]))
(S a (S a))

They take NLTK's grammar objects, and give its trees as they are needed. NLTK's arguments for strategies, traces and
time limits are taken and have no effect.
"""

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

import nltk
from nltk.grammar import CFG, PCFG, FeatureGrammar

from .. import GrammarError
from ._translation import FeatureTranslation, Translation, WeightedTranslation

__all__ = [
    "BottomUpChartParser",
    "BottomUpLeftCornerChartParser",
    "ChartParser",
    "EarleyChartParser",
    "FeatureBottomUpChartParser",
    "FeatureBottomUpLeftCornerChartParser",
    "FeatureChartParser",
    "FeatureEarleyChartParser",
    "FeatureTopDownChartParser",
    "InsideChartParser",
    "LeftCornerChartParser",
    "LongestChartParser",
    "RandomChartParser",
    "RecursiveDescentParser",
    "ShiftReduceParser",
    "TopDownChartParser",
    "UnsortedChartParser",
    "ViterbiParser",
    "evaluate_sents",
    "interpret_sents",
    "load_parser",
    "parse_sents",
]


def __getattr__(name: str) -> Any:
    """Every other name is NLTK's own."""
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(nltk, name)


class _WrongGrammar(TypeError, ValueError):
    """NLTK raises either, depending on the parser."""


class _Parser(nltk.ParserI):  # type: ignore[misc]
    _algorithm = "auto"
    _takes: ClassVar[Any] = CFG
    _most_trees: ClassVar[int | None] = None

    def __init__(self, grammar: Any, *arguments: object, **keywords: object) -> None:
        if not isinstance(grammar, self._takes):
            wanted, given = self._takes.__name__, type(grammar).__name__
            raise _WrongGrammar(f"{type(self).__name__} takes an nltk {wanted}, not {given}")
        self._grammar = grammar
        self._translation = self._translate(grammar)

    def _translate(self, grammar: Any) -> Translation:
        return Translation(grammar)

    def grammar(self) -> Any:
        """The grammar that it was given."""
        return self._grammar

    def trace(self, trace: int = 2) -> None:
        """Has no effect."""

    def parse(self, tokens: Iterable[Any], tree_class: Any = nltk.Tree) -> Iterator[Any]:
        """The trees of a list of words. Raises `ValueError` if the grammar does not cover one of them."""
        tokens = list(tokens)
        self._grammar.check_coverage(tokens)
        parse = self._translation.parse(tokens, self._algorithm)
        return (self._translation.tree(tree, tokens, tree_class) for tree in parse.trees(self._most_trees))


class ChartParser(_Parser):
    """Every parse, by the fastest algorithm for the grammar."""


class BottomUpChartParser(ChartParser):
    """The same as `ChartParser`."""


class BottomUpLeftCornerChartParser(ChartParser):
    """The same as `ChartParser`."""


class TopDownChartParser(ChartParser):
    """The same as `ChartParser`."""


class EarleyChartParser(ChartParser):
    """Every parse, by Earley's algorithm."""

    _algorithm = "earley"


class LeftCornerChartParser(ChartParser):
    """Every parse, on a chart filtered by left corners."""

    _algorithm = "left-corner"


class RecursiveDescentParser(_Parser):
    """Every parse, top-down with backtracking or, under left recursion, by GLL."""

    _algorithm = "recursive-descent"

    def __init__(self, grammar: Any, *arguments: object, **keywords: object) -> None:
        super().__init__(grammar)
        try:
            self._translation.grammar.parse([], self._algorithm)
        except GrammarError:
            self._algorithm = "gll"


class ShiftReduceParser(_Parser):
    """At most one parse, with no backtracking, so it may miss one."""

    _algorithm = "shift-reduce"


class InsideChartParser(_Parser):
    """Every parse with its probability, the most probable first."""

    _takes = PCFG

    def _translate(self, grammar: Any) -> Translation:
        return WeightedTranslation(grammar)


class LongestChartParser(InsideChartParser):
    """The same as `InsideChartParser`."""


class RandomChartParser(InsideChartParser):
    """The same as `InsideChartParser`."""


class UnsortedChartParser(InsideChartParser):
    """The same as `InsideChartParser`."""


class ViterbiParser(InsideChartParser):
    """The most probable parse, with its probability."""

    _most_trees = 1


class FeatureChartParser(ChartParser):
    """Every parse under a feature grammar, with NLTK's feature structures as labels."""

    _takes = FeatureGrammar

    def __init__(self, grammar: Any, *arguments: object, chart_class: Any = None, **keywords: object) -> None:
        self._instantiates = hasattr(chart_class, "instantiate_edge")
        super().__init__(grammar)

    def _translate(self, grammar: Any) -> Translation:
        return FeatureTranslation(grammar, self._instantiates)


class FeatureBottomUpChartParser(FeatureChartParser):
    """The same as `FeatureChartParser`."""


class FeatureBottomUpLeftCornerChartParser(FeatureChartParser):
    """The same as `FeatureChartParser`."""


class FeatureTopDownChartParser(FeatureChartParser):
    """The same as `FeatureChartParser`."""


class FeatureEarleyChartParser(FeatureChartParser):
    """The same, by Earley's algorithm."""

    _algorithm = "earley"


def load_parser(
    grammar_url: str, trace: int = 0, parser: Any = None, chart_class: Any = None, beam_size: int = 0, **load_args: Any
) -> Any:
    """Loads a grammar as `nltk.data.load` does, and gives a parser for its kind. `parser` may be NLTK's class or ours."""
    grammar = nltk.data.load(grammar_url, **load_args)
    if not isinstance(grammar, CFG):
        raise ValueError("The grammar must be a CFG, or a subclass thereof.")  # noqa: TRY004
    if parser is None:
        is_weighted, has_features = isinstance(grammar, PCFG), isinstance(grammar, FeatureGrammar)
        parser = InsideChartParser if is_weighted else FeatureChartParser if has_features else ChartParser
    elif parser.__name__ in __all__:
        parser = globals()[parser.__name__]
    return parser(grammar, chart_class=chart_class) if chart_class else parser(grammar)


def parse_sents(inputs: Iterable[str], grammar: Any, trace: int = 0) -> list[list[Any]]:
    """Each sentence's trees, under a feature grammar or the one at a URL."""
    parser = FeatureChartParser(grammar) if isinstance(grammar, FeatureGrammar) else load_parser(grammar)
    return [list(parser.parse(sentence.split())) for sentence in inputs]


def interpret_sents(inputs: Iterable[str], grammar: Any, semkey: str = "SEM", trace: int = 0) -> list[list[Any]]:
    """The same, with each tree paired with its meaning."""
    return [[(tree, tree.label()[semkey]) for tree in trees] for trees in parse_sents(inputs, grammar)]


def evaluate_sents(inputs: Iterable[str], grammar: Any, model: Any, assignment: Any, trace: int = 0) -> list[list[Any]]:
    """The same, with each meaning's value in a model as well."""
    return [
        [(tree, meaning, model.evaluate(str(meaning), assignment, trace=trace)) for tree, meaning in readings]
        for readings in interpret_sents(inputs, grammar)
    ]
