"""The parsers that have no `chart_parse`: recursive descent, shift-reduce, and the probabilistic parsers."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import nltk
from nltk.grammar import PCFG

from .. import GrammarError
from .._errors import warn
from ._engine import EngineMixin
from ._translation import Translation, WeightedTranslation


class _Parser(EngineMixin):
    _grammar: Any

    def _fallback_cause(self) -> str | None:
        """Returns the name of an argument that only NLTK's algorithm supports, if such an argument was given."""
        return "`trace`" if self._trace else None

    def parse(self, tokens: Iterable[Any], tree_class: Any = nltk.Tree) -> Iterator[Any]:
        """Yields the trees for a list of words. Raises `ValueError` if the grammar does not cover a word."""
        tokens = list(tokens)
        self._grammar.check_coverage(tokens)
        if cause := self._fallback_cause():
            self._warn_of_fallback(cause)
            return super().parse(tokens)  # type: ignore[misc, no-any-return]
        return self._trees(tokens, tree_class)


class RecursiveDescentParser(_Parser, nltk.RecursiveDescentParser):
    """Finds every parse top-down with backtracking, or with GLL if the grammar is left-recursive."""

    _algorithm = "recursive-descent"

    def _translate(self, grammar: Any) -> Translation:
        translation = Translation(grammar)
        try:
            translation.parse([], self._algorithm)
        except GrammarError:
            self._algorithm = "gll"
        return translation

    def _fallback_cause(self) -> str | None:
        if self._trace and self._algorithm == "gll":
            warn("no trace is printed, because recursive descent does not terminate on a left-recursive grammar")
            return None
        return super()._fallback_cause()


class ShiftReduceParser(_Parser, nltk.ShiftReduceParser):
    """Finds at most one parse. It does not backtrack, so it may fail on a grammatical sentence."""

    _algorithm = "shift-reduce"

    def _check_grammar(self) -> None:
        """Prints NLTK's warnings, without comparing every pair of productions as NLTK does."""
        later_rhs_counts = Counter(production.rhs() for production in self._grammar.productions())
        for production in self._grammar.productions():
            rhs = production.rhs()
            later_rhs_counts[rhs] -= 1
            for _ in range(sum(later_rhs_counts[rhs[:length]] for length in range(len(rhs) + 1))):
                print(f"Warning: {production!r} will never be used")


class _ProbabilisticParser(_Parser):
    _grammar_class = PCFG

    def _translate(self, grammar: Any) -> Translation:
        return WeightedTranslation(grammar)


class ViterbiParser(_ProbabilisticParser, nltk.ViterbiParser):
    """Finds the most probable parse, with its probability."""

    _max_trees = 1


class BottomUpProbabilisticChartParser(_ProbabilisticParser, nltk.BottomUpProbabilisticChartParser):
    """Finds every parse with its probability, the most probable first. Queue order matters only with a beam."""

    def _fallback_cause(self) -> str | None:
        return "`beam_size`" if self.beam_size else super()._fallback_cause()


class InsideChartParser(BottomUpProbabilisticChartParser, nltk.InsideChartParser):
    """Finds every parse with its probability, the most probable first."""


class LongestChartParser(BottomUpProbabilisticChartParser, nltk.LongestChartParser):
    """Finds the same trees as `InsideChartParser`."""


class RandomChartParser(BottomUpProbabilisticChartParser, nltk.RandomChartParser):
    """Finds the same trees as `InsideChartParser`."""


class UnsortedChartParser(BottomUpProbabilisticChartParser, nltk.UnsortedChartParser):
    """Finds the same trees as `InsideChartParser`."""
