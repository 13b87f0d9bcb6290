"""The chart of a sentence: every constituent that the grammar finds, and each derivation of each constituent."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from . import _native
from .rules import Rule, _read_rules


class Derivation(NamedTuple):
    """One way in which a rule builds an edge."""

    rule: Rule | None
    """`None` if the word itself has the edge's category, as a tag or as a guess for an unknown word."""
    daughters: tuple[Edge | str, ...]
    """The daughters from left to right. A string is a word."""
    logprob: float
    """The natural log of the probability of the best tree that has this derivation at its root."""
    is_best: bool
    """Whether no other derivation of the edge is more probable."""


class Edge:
    """A category over a span of words. Positions lie between words, and are counted from 0."""

    category: str
    features: str | None
    """The text that follows the name of a category with features, such as `[NUM=sg]/NP`.

    Features that cannot affect parsing, such as most meanings, are computed only for trees, and so are missing here.
    """
    start: int
    end: int
    logprob: float
    """The natural log of the probability of the edge's best tree."""
    is_used: bool
    """Whether some parse of the whole sentence contains the edge."""

    def __init__(self, chart: Chart, index: int) -> None:
        self._chart, self._index = chart, index
        self.category, self.features, self.start, self.end, self.logprob, self.is_used = chart._native.edge(index)

    @property
    def words(self) -> list[str]:
        """The words that the edge covers."""
        return self._chart.words[self.start : self.end]

    @cached_property
    def derivations(self) -> list[Derivation]:
        """The ways of building the edge. Under a cyclic grammar, an edge can be its own descendant."""
        chart = self._chart
        return [
            Derivation(
                None if rule is None else chart._rule(rule),
                tuple(chart._edge(index) if is_edge else chart.words[index] for is_edge, index in daughters),
                logprob,
                is_best,
            )
            for rule, daughters, logprob, is_best in chart._native.derivations(self._index)
        ]

    def __repr__(self) -> str:
        return f"<Edge {self.category}{self.features or ''} {self.start} {self.end}>"


class Chart:
    """The edges of one sentence, as `Grammar.chart` returns them. Iterating over a chart gives its edges."""

    def __init__(self, native: _native.Chart, grammar: _native.Grammar) -> None:
        self._native, self._grammar = native, grammar
        # Each edge has a single Python object, so that edges can be compared and used as keys.
        self._edges: dict[int, Edge] = {}
        self._rules: dict[int, Rule] = {}
        self.words: list[str] = native.words()
        """The sentence's tokens."""

    def _edge(self, index: int) -> Edge:
        return self._edges.get(index) or self._edges.setdefault(index, Edge(self, index))

    def _rule(self, index: int) -> Rule:
        if index not in self._rules:
            self._rules[index] = _read_rules(self._grammar, index, index + 1)[0]
        return self._rules[index]

    @property
    def roots(self) -> list[Edge]:
        """The edges that are parses of the whole sentence. The list is empty if the sentence has no parse."""
        return [self._edge(index) for index in self._native.roots()]

    def __len__(self) -> int:
        return self._native.edge_count()

    def __iter__(self) -> Iterator[Edge]:
        return map(self._edge, range(len(self)))

    def __repr__(self) -> str:
        return f"<Chart of {' '.join(self.words)!r}: {len(self):,} edge{'' if len(self) == 1 else 's'}>"
