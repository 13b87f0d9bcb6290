"""Result objects that expose the fields of a command's JSON, print as its text, and display as HTML in a notebook."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from . import _json
from ._tree import Tree


class Report(Mapping[str, Any]):
    """A mapping with the fields of a command's JSON, in which counts are numbers. It prints as the command's text."""

    def __init__(self, renderings: tuple[str, str, str]) -> None:
        self._json, self._text, self._html = renderings

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return dict(_json.read(self._json))

    def to_json(self) -> str:
        """Returns the output of the command with `--format json`."""
        return self._json

    def __getitem__(self, field: str) -> Any:
        return self._fields[field]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        return self._html


class Explanation(Report):
    """Why a sentence fails, or where it is ambiguous."""

    @property
    def count(self) -> int | float:
        """The number of parses."""
        parses: int | float = self["parses"]
        return parses

    @property
    def trees(self) -> list[Tree]:
        """The first two trees or, with weights, the best two."""
        return [Tree(penn) for penn in self["trees"]]

    def _failure_field(self, field: str) -> list[dict[str, Any]]:
        failure = self["failure"] or {}
        while "with_flags" in failure:
            failure = failure["with_flags"]
        return list(failure.get(field, []))

    @property
    def unknown_words(self) -> list[str]:
        """The words that the grammar lacks."""
        return [unknown["word"] for unknown in self._failure_field("unknown_words")]

    @property
    def clashes(self) -> list[dict[str, Any]]:
        """The feature clashes. Each clash has the keys `feature`, `values`, `rule` and `origins`."""
        return self._failure_field("clashes")

    @property
    def repairs(self) -> list[dict[str, Any]]:
        """Single changes that make the sentence parse, the most likely first.

        Each repair has the keys `kind`, `parses`, and either `word` or `rule`.
        """
        return self._failure_field("repairs")


class Scores(Report):
    """PARSEVAL scores, in percent. `all` matches EVALB, and `strict` also penalises the sentences that EVALB skips."""

    def __init__(self, renderings: tuple[str, str, str], rows: str) -> None:
        super().__init__(renderings)
        self._json = f'{self._json.rstrip()[:-1]},"sentences":{rows.rstrip()}}}\n'

    @property
    def precision(self) -> float:
        """Bracket precision in percent, as EVALB computes it."""
        return float(self["all"]["precision"])

    @property
    def recall(self) -> float:
        """Bracket recall in percent, as EVALB computes it."""
        return float(self["all"]["recall"])

    @property
    def f1(self) -> float:
        """The F1 score in percent, as EVALB computes it."""
        return float(self["all"]["f1"])


class Diff(Report):
    """The differences between the results of two grammars on the same corpora."""

    def __init__(self, renderings: tuple[str, str, str], regressed: bool) -> None:
        super().__init__(renderings)
        self.regressed = regressed
        """Whether a sentence or a gold tree was lost, or a starred sentence now parses."""
