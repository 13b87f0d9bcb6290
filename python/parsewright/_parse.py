"""What parsing one sentence found."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from . import _json, _tree
from ._lazy import in_batches
from ._options import Settings, call
from ._source import Source
from ._tree import Tree

_FIRST_BATCH = 16


class Question(NamedTuple):
    sentence: str | tuple[str, ...]
    parser: str
    require: tuple[str, ...]
    forbid: tuple[str, ...]


class Parse:
    """All the parses of one sentence. It is true if there is one, and iterates over its trees.

    `Grammar.parse` finds the count or, with weights, the best tree. The rest is worked out when it is asked for.
    """

    def __init__(self, source: Source, chosen: Settings, question: Question) -> None:
        self._source, self._chosen, self._question = source, chosen, question
        self._known: dict[str, Any] = {}
        is_weighted = source.under(chosen).is_weighted()
        fields, trees = self._ask(count=not is_weighted, trees=(0, int(is_weighted)))
        self.words: list[str] = fields["words"]
        """The sentence's tokens."""
        self.status: str = fields["status"]
        """`parsed`, `no-parse` or `unknown-words`."""
        self.unknown_words: list[str] = fields["unknown_words"]
        """The words that the grammar lacks."""
        self.reason: str | None = fields["reason"]
        """A keyword that would mend the sentence, or why the count is infinite."""
        if trees or not self:
            self._known["best"] = trees[0] if trees else None
        if not is_weighted or not self:
            self._known["tally"] = fields

    def _ask(
        self, count: bool = False, inside: bool = False, trees: tuple[int, int] = (0, 0)
    ) -> tuple[dict[str, Any], list[Tree]]:
        chosen = self._chosen if inside else {**self._chosen, "exact": None}
        fields, found = self._source.under(chosen).parse(call(chosen), self._question, count, inside, trees)
        return _json.read(fields), [_tree.of(*scored) for scored in found]

    def _tally(self) -> Any:
        if "tally" not in self._known:
            self._known["tally"] = self._ask(count=True)[0]
        return self._known["tally"]

    @property
    def count(self) -> int:
        """The exact number of parses.

        It is `math.inf` where `*` or `+` repeats something empty. `viterbi` and `shift-reduce` count only the one that
        they find.
        """
        parses: int | None = self._tally()["parses"]
        return int(bool(self)) if parses is None else parses

    @property
    def cyclic(self) -> bool:
        """Whether the count leaves out trees in which a category contains itself over the same words."""
        return bool(self._tally()["cyclic"])

    @property
    def best(self) -> Tree | None:
        """The most probable tree or, without weights, the first. `None` if there is no parse."""
        if "best" not in self._known:
            self._known["best"] = next(iter(self._ask(trees=(0, 1))[1]), None)
        best: Tree | None = self._known["best"]
        return best

    @property
    def logprob(self) -> float | None:
        """The natural log of the sentence's probability, summed over its parses. `None` if the parser cannot tell."""
        if "logprob" not in self._known:
            self._known["logprob"] = self._ask(count=True, inside=True)[0]["inside_logprob"] if self else -math.inf
        logprob: float | None = self._known["logprob"]
        return logprob

    @property
    def probability(self) -> float | None:
        """`exp(logprob)`, which is 0 for a long sentence. Without weights, a category's rules count as equally likely."""
        return None if self.logprob is None else math.exp(self.logprob)

    def trees(self, limit: int | None = None) -> Iterator[Tree]:
        """Its trees, made as they are needed. With weights the most probable come first, so `trees(k)` is the k best."""
        return in_batches(lambda wanted: self._ask(trees=wanted)[1] if self else (), limit, _FIRST_BATCH)

    def __iter__(self) -> Iterator[Tree]:
        return self.trees()

    def __bool__(self) -> bool:
        return self.status == "parsed"

    def __repr__(self) -> str:
        found = self.status.replace("-", " ")
        if self and "tally" in self._known:
            found = "1 parse" if self.count == 1 else f"{self.count:,} parses" if self.count < 10**30 else "parsed"
        return f"<Parse of {' '.join(self.words)!r}: {found}>"

    def _repr_svg_(self) -> str | None:
        return self.best.to_svg() if self.best else None
