"""A parser that makes one move at a time."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from . import _tree
from ._options import Settings, call
from ._source import Source
from ._tree import Tree


class Stepper:
    """Recursive descent or shift-reduce, a move at a time. It prints, and shows in a notebook, where it stands.

    Each move gives its description, or `None` if it cannot be made. Iterating lets the parser make all its moves, and
    ends when left recursion starts to loop. Printing the stepper then names the rule.
    """

    def __init__(self, source: Source, chosen: Settings, sentence: str | tuple[str, ...], parser: str) -> None:
        self._beginning = (source, chosen, sentence, parser)
        self._native = source.under(chosen).stepper(call(chosen), sentence, parser)
        self._moves: list[tuple[str, int | None]] = []

    def _make(self, name: str, rule: int | None = None) -> str | None:
        self._moves.append((name, rule))
        return self._native.make(name, rule)

    def step(self) -> str | None:
        """Makes the move that the parser would."""
        return self._make("step")

    def expand(self, rule: int | None = None) -> str | None:
        """Recursive descent: by the rule at that index of `rules`, or else by the next untried one."""
        return self._make("expand", rule)

    def match(self) -> str | None:
        """Recursive descent: matches the next word."""
        return self._make("match")

    def shift(self) -> str | None:
        """Shift-reduce: shifts the next word."""
        return self._make("shift")

    def reduce(self, rule: int = 0) -> str | None:
        """Shift-reduce: by the rule at that index of `rules`."""
        return self._make("reduce", rule)

    def undo(self) -> str | None:
        """Takes back the last move."""
        return self._make("undo")

    def _field(self, name: str) -> Any:
        return json.loads(self._native.state()[0])[name]

    @property
    def trees(self) -> list[Tree]:
        """The partial tree, or the stack from the bottom up."""
        return [_tree.of(tree) for tree in self._native.state()[2]]

    @property
    def parses(self) -> list[Tree]:
        """The parses found so far."""
        return [_tree.of(tree) for tree in self._native.state()[3]]

    @property
    def remaining(self) -> list[str]:
        """The words still to be matched or shifted."""
        return list(self._field("remaining"))

    @property
    def frontier(self) -> list[str]:
        """Recursive descent: the symbols still open."""
        return list(self._field("frontier") or [])

    @property
    def rules(self) -> list[str]:
        """The rules that fit here."""
        return [rule["rule"] for rule, _ in self._field("rules")]

    @property
    def is_complete(self) -> bool:
        """Whether it stands at a parse."""
        return bool(self._field("complete"))

    def __iter__(self) -> Iterator[str]:
        return iter(self.step, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return Stepper, self._beginning, list(self._moves)

    def __setstate__(self, moves: list[tuple[str, int | None]]) -> None:
        for move in moves:
            self._make(*move)

    def __repr__(self) -> str:
        return self._native.state()[1].strip("\n")
