"""The chart parsers of `nltk.parse.chart`, `nltk.parse.earleychart` and `nltk.parse.featurechart`."""

import functools
from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

import nltk
from nltk.grammar import FeatureGrammar
from nltk.parse import chart, earleychart, featurechart

from ._engine import EngineMixin
from ._translation import FeatureTranslation, Translation


def _rule_types(strategy: Iterable[Any]) -> frozenset[type]:
    return frozenset(map(type, strategy))


def _standard_strategies(with_features: bool) -> set[frozenset[type]]:
    return {
        _rule_types(strategy)
        for module in (chart, earleychart, featurechart)
        for name, strategy in vars(module).items()
        if name.endswith("_STRATEGY") and ("FEATURE" in name) == with_features
    }


class _LazyChart:
    """A chart whose parses come from the engine. NLTK's algorithm fills in the edges when they are first accessed."""

    _edge_to_cpls: dict[Any, Any]

    def __init__(self, parser: "ChartParser", tokens: list[Any]) -> None:
        self._tokens, self._num_leaves = tuple(tokens), len(tokens)
        self._parser = parser
        self._filled_edge_count: int | None = None

    def _fill(self, trace: int = 0) -> None:
        filled = self._parser._nltk_chart(list(self._tokens), trace)
        vars(self).update(vars(filled))
        self._filled_edge_count = filled.num_edges()

    def __getattr__(self, name: str) -> Any:
        # The edges and their indexes are private attributes of NLTK's chart.
        if name.startswith(("_edge", "_indexes", "_instantiated")) and self._filled_edge_count is None:
            self._fill()
            return getattr(self, name)
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def parses(self, root: Any, tree_class: Any = nltk.Tree) -> Iterator[Any]:
        """The trees of the whole sentence whose root is `root`."""
        is_edited = "_edge_to_cpls" in vars(self) and len(self._edge_to_cpls) != self._filled_edge_count
        # NLTK must answer if the program added edges, or for another root, whose trees depend on the strategy.
        if is_edited or root != self._parser.grammar().start():
            return super().parses(root, tree_class)  # type: ignore[misc, no-any-return]
        return self._parser._trees(self._tokens, tree_class)

    def __reduce__(self) -> tuple[Any, ...]:
        chart_class = type(self).__bases__[1]
        if self._filled_edge_count is None:
            self._fill()
        return chart_class, (self._tokens,), {name: vars(self)[name] for name in vars(chart_class(()))}


@functools.cache
def _lazy_chart_class(chart_class: type) -> type:
    return type(chart_class.__name__, (_LazyChart, chart_class), {})


class ChartParser(EngineMixin, nltk.ChartParser):
    """Finds every parse with the fastest algorithm for the grammar. NLTK's standard strategies give the same trees."""

    _strategies: ClassVar = _standard_strategies(with_features=False)
    _chart_classes: ClassVar[tuple[type, ...]] = (chart.Chart, earleychart.IncrementalChart)

    def chart_parse(self, tokens: Iterable[Any], trace: int | None = None) -> Any:
        """Returns the chart for a list of words. Raises `ValueError` if the grammar does not cover a word."""
        tokens = list(tokens)
        trace = self._trace if trace is None else trace
        self._grammar.check_coverage(tokens)
        # The incremental parsers do not store the strategy, only its axioms and inference rules.
        rules = getattr(self, "_strategy", [*self._axioms, *self._inference_rules])
        if _rule_types(rules) not in self._strategies:
            self._warn_of_fallback("its custom strategy")
            return self._nltk_chart(tokens, trace)
        if self._chart_class not in self._chart_classes:
            self._warn_of_fallback("its custom chart class")
            return self._nltk_chart(tokens, trace)
        lazy_chart = _lazy_chart_class(self._chart_class)(self, tokens)
        if trace:
            lazy_chart._fill(trace)
        return lazy_chart

    def _nltk_chart(self, tokens: list[Any], trace: int) -> Any:
        return super().chart_parse(tokens, trace)


class BottomUpChartParser(ChartParser, nltk.BottomUpChartParser):
    """Finds the same trees as `ChartParser`."""


class BottomUpLeftCornerChartParser(ChartParser, nltk.BottomUpLeftCornerChartParser):
    """Finds the same trees as `ChartParser`."""


class TopDownChartParser(ChartParser, nltk.TopDownChartParser):
    """Finds the same trees as `ChartParser`."""


class LeftCornerChartParser(ChartParser, nltk.LeftCornerChartParser):
    """Finds every parse, on a chart filtered by left corners. Unlike NLTK's parser, it accepts empty rules."""

    _algorithm = "left-corner"

    def _initialize_nltk(self, grammar: Any, **keywords: Any) -> None:
        strategy = chart.LC_STRATEGY if grammar.is_nonempty() else chart.BU_LC_STRATEGY
        nltk.ChartParser.__init__(self, grammar, strategy, **keywords)


class IncrementalChartParser(ChartParser, nltk.IncrementalChartParser):
    """Finds the same trees as `ChartParser`."""


class IncrementalBottomUpChartParser(IncrementalChartParser, nltk.IncrementalBottomUpChartParser):
    """Finds the same trees as `ChartParser`."""


class IncrementalBottomUpLeftCornerChartParser(IncrementalChartParser, nltk.IncrementalBottomUpLeftCornerChartParser):
    """Finds the same trees as `ChartParser`."""


class IncrementalLeftCornerChartParser(IncrementalChartParser, nltk.IncrementalLeftCornerChartParser):
    """Finds every parse, on a chart filtered by left corners."""

    _algorithm = "left-corner"


class IncrementalTopDownChartParser(IncrementalChartParser, nltk.IncrementalTopDownChartParser):
    """Finds the same trees as `ChartParser`."""


class EarleyChartParser(IncrementalChartParser, nltk.EarleyChartParser):
    """Finds every parse, by Earley's algorithm."""

    _algorithm = "earley"


class FeatureChartParser(ChartParser, nltk.FeatureChartParser):
    """Finds every parse under a feature grammar, with NLTK's feature structures as labels."""

    _grammar_class = FeatureGrammar
    _strategies: ClassVar = _standard_strategies(with_features=True)
    _chart_classes = (featurechart.FeatureChart, featurechart.InstantiateVarsChart, earleychart.FeatureIncrementalChart)

    def _translate(self, grammar: Any) -> Translation:
        return FeatureTranslation(grammar, instantiates=self._chart_class is featurechart.InstantiateVarsChart)


class FeatureBottomUpChartParser(FeatureChartParser, nltk.FeatureBottomUpChartParser):
    """Finds the same trees as `FeatureChartParser`."""


class FeatureBottomUpLeftCornerChartParser(FeatureChartParser, nltk.FeatureBottomUpLeftCornerChartParser):
    """Finds the same trees as `FeatureChartParser`."""


class FeatureTopDownChartParser(FeatureChartParser, nltk.FeatureTopDownChartParser):
    """Finds the same trees as `FeatureChartParser`."""


class FeatureIncrementalChartParser(IncrementalChartParser, FeatureChartParser, nltk.FeatureIncrementalChartParser):
    """Finds the same trees as `FeatureChartParser`."""


class FeatureIncrementalBottomUpChartParser(FeatureIncrementalChartParser, nltk.FeatureIncrementalBottomUpChartParser):
    """Finds the same trees as `FeatureChartParser`."""


class FeatureIncrementalBottomUpLeftCornerChartParser(
    FeatureIncrementalChartParser, nltk.FeatureIncrementalBottomUpLeftCornerChartParser
):
    """Finds the same trees as `FeatureChartParser`."""


class FeatureIncrementalTopDownChartParser(FeatureIncrementalChartParser, nltk.FeatureIncrementalTopDownChartParser):
    """Finds the same trees as `FeatureChartParser`."""


class FeatureEarleyChartParser(FeatureIncrementalChartParser, nltk.FeatureEarleyChartParser):
    """Finds the same trees as `FeatureChartParser`, by Earley's algorithm."""

    _algorithm = "earley"
