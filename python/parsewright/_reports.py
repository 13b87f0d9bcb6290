"""Results that have the fields of a command's JSON, print as its text, and show themselves in a notebook."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from . import _json
from ._tree import Tree


class Report(Mapping[str, Any]):
    """A mapping with the fields of a command's JSON, in which counts are numbers. It prints as the command's text."""

    def __init__(self, forms: tuple[str, str, str]) -> None:
        self._json, self._text, self._html = forms

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return dict(_json.read(self._json))

    def to_json(self) -> str:
        """What the command prints with `--format json`."""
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

    def _of_failure(self, field: str) -> list[dict[str, Any]]:
        failure = self["failure"] or {}
        while "with_flags" in failure:
            failure = failure["with_flags"]
        return list(failure.get(field, []))

    @property
    def unknown_words(self) -> list[str]:
        """The words that the grammar lacks."""
        return [unknown["word"] for unknown in self._of_failure("unknown_words")]

    @property
    def clashes(self) -> list[dict[str, Any]]:
        """Where features clash: each has `feature`, `values`, `rule` and `origins`."""
        return self._of_failure("clashes")

    @property
    def repairs(self) -> list[dict[str, Any]]:
        """Single changes that make it parse, the likeliest first: each has `kind`, `parses`, and `word` or `rule`."""
        return self._of_failure("repairs")


class Scores(Report):
    """PARSEVAL's figures, in percent. `all` is EVALB's; `strict` also charges the sentences that EVALB leaves out."""

    def __init__(self, forms: tuple[str, str, str], rows: str) -> None:
        super().__init__(forms)
        self._json = f'{self._json.rstrip()[:-1]},"sentences":{rows.rstrip()}}}\n'

    @property
    def precision(self) -> float:
        """As EVALB gives it."""
        return float(self["all"]["precision"])

    @property
    def recall(self) -> float:
        """As EVALB gives it."""
        return float(self["all"]["recall"])

    @property
    def f1(self) -> float:
        """As EVALB gives it."""
        return float(self["all"]["f1"])


class Diff(Report):
    """What a change of grammar did."""

    def __init__(self, forms: tuple[str, str, str], regressed: bool) -> None:
        super().__init__(forms)
        self.regressed = regressed
        """Whether a sentence or a gold tree was lost, or a starred sentence now parses."""
