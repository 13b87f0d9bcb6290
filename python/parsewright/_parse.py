"""The result of parsing one sentence."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from . import _json, _tree
from ._lazy import in_batches
from ._options import Settings, call
from ._source import Source
from ._tree import Tree

_FIRST_BATCH_SIZE = 16


class Question(NamedTuple):
    """The arguments of a parse. The native module reads these fields by name."""

    sentence: str | tuple[str, ...]
    parser: str
    require: tuple[str, ...]
    forbid: tuple[str, ...]


class Parse:
    """All the parses of one sentence. It is truthy if the sentence parses, and iterating over it yields the trees.

    `Grammar.parse` computes the count or, for a weighted grammar, the best tree. Everything else is computed on demand.
    """

    def __init__(self, source: Source, options: Settings, question: Question) -> None:
        self._source, self._chosen, self._question = source, options, question
        # A cache of the values that are computed on demand.
        self._known: dict[str, Any] = {}
        is_weighted = source.under(options).is_weighted()
        fields, trees = self._run_parser(count=not is_weighted, trees=(0, int(is_weighted)))
        self.words: list[str] = fields["words"]
        """The sentence's tokens."""
        self.status: str = fields["status"]
        """`parsed`, `no-parse` or `unknown-words`."""
        self.unknown_words: list[str] = fields["unknown_words"]
        """The words that the grammar lacks."""
        self.reason: str | None = fields["reason"]
        """A keyword argument that would make the sentence parse, or the reason why the count is infinite."""
        if trees or not self:
            self._known["best"] = trees[0] if trees else None
        if not is_weighted or not self:
            self._known["tally"] = fields

    def _run_parser(
        self, count: bool = False, inside: bool = False, trees: tuple[int, int] = (0, 0)
    ) -> tuple[dict[str, Any], list[Tree]]:
        options = self._chosen if inside else {**self._chosen, "exact": None}
        fields, found = self._source.under(options).parse(call(options), self._question, count, inside, trees)
        return _json.read(fields), [_tree.of(*scored) for scored in found]

    def _count_fields(self) -> Any:
        if "tally" not in self._known:
            self._known["tally"] = self._run_parser(count=True)[0]
        return self._known["tally"]

    @property
    def count(self) -> int:
        """The exact number of parses.

        It is `math.inf` if `*` or `+` repeats something empty. The `viterbi` and `shift-reduce` parsers count only the
        single parse that they find.
        """
        parses: int | None = self._count_fields()["parses"]
        return int(bool(self)) if parses is None else parses

    @property
    def cyclic(self) -> bool:
        """Whether the count leaves out trees in which a category contains itself over the same words."""
        return bool(self._count_fields()["cyclic"])

    @property
    def best(self) -> Tree | None:
        """The most probable tree or, without weights, the first. `None` if there is no parse."""
        if "best" not in self._known:
            self._known["best"] = next(iter(self._run_parser(trees=(0, 1))[1]), None)
        best: Tree | None = self._known["best"]
        return best

    @property
    def logprob(self) -> float | None:
        """The natural log of the sentence's probability, summed over its parses, or `None` if it is unavailable."""
        if "logprob" not in self._known:
            self._known["logprob"] = (
                self._run_parser(count=True, inside=True)[0]["inside_logprob"] if self else -math.inf
            )
        logprob: float | None = self._known["logprob"]
        return logprob

    @property
    def probability(self) -> float | None:
        """`exp(logprob)`, which underflows to 0 for a long sentence.

        In an unweighted grammar, the rules of a category are treated as equally likely.
        """
        return None if self.logprob is None else math.exp(self.logprob)

    def trees(self, limit: int | None = None) -> Iterator[Tree]:
        """Yields the trees lazily.

        For a weighted grammar the most probable come first, so `trees(k)` yields the k best.
        """
        return in_batches(lambda indices: self._run_parser(trees=indices)[1] if self else (), limit, _FIRST_BATCH_SIZE)

    def __iter__(self) -> Iterator[Tree]:
        return self.trees()

    def __bool__(self) -> bool:
        return self.status == "parsed"

    def __repr__(self) -> str:
        summary = self.status.replace("-", " ")
        if self and "tally" in self._known:
            summary = "1 parse" if self.count == 1 else f"{self.count:,} parses" if self.count < 10**30 else "parsed"
        return f"<Parse of {' '.join(self.words)!r}: {summary}>"

    def _repr_svg_(self) -> str | None:
        return self.best.to_svg() if self.best else None
