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
    """A recursive-descent or shift-reduce parser that makes one move at a time. Printing it shows its current state.

    Each move returns a description of the move, or `None` if the move is not possible. Iterating makes the parser's
    moves until it finishes or until left recursion starts to loop, in which case printing the stepper names the
    left-recursive rule.
    """

    def __init__(self, source: Source, options: Settings, sentence: str | tuple[str, ...], parser: str) -> None:
        self._constructor_arguments = (source, options, sentence, parser)
        self._native = source.under(options).stepper(call(options), sentence, parser)
        self._moves: list[tuple[str, int | None]] = []

    def _make_move(self, name: str, rule: int | None = None) -> str | None:
        self._moves.append((name, rule))
        return self._native.make(name, rule)

    def step(self) -> str | None:
        """Makes the move that the parser would make next."""
        return self._make_move("step")

    def expand(self, rule: int | None = None) -> str | None:
        """Recursive descent: expands with the rule at this index of `rules`, or else with the next untried rule."""
        return self._make_move("expand", rule)

    def match(self) -> str | None:
        """Recursive descent: matches the next word."""
        return self._make_move("match")

    def shift(self) -> str | None:
        """Shift-reduce: shifts the next word."""
        return self._make_move("shift")

    def reduce(self, rule: int = 0) -> str | None:
        """Shift-reduce: reduces with the rule at this index of `rules`."""
        return self._make_move("reduce", rule)

    def undo(self) -> str | None:
        """Undoes the last move."""
        return self._make_move("undo")

    def _state_field(self, name: str) -> Any:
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
        return list(self._state_field("remaining"))

    @property
    def frontier(self) -> list[str]:
        """Recursive descent: the symbols that have not been expanded or matched yet."""
        return list(self._state_field("frontier") or [])

    @property
    def rules(self) -> list[str]:
        """The rules that can be applied in the current state."""
        return [rule["rule"] for rule, _ in self._state_field("rules")]

    @property
    def is_complete(self) -> bool:
        """Whether the current state is a complete parse."""
        return bool(self._state_field("complete"))

    def __iter__(self) -> Iterator[str]:
        return iter(self.step, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return Stepper, self._constructor_arguments, list(self._moves)

    def __setstate__(self, moves: list[tuple[str, int | None]]) -> None:
        for move in moves:
            self._make_move(*move)

    def __repr__(self) -> str:
        return self._native.state()[1].strip("\n")
