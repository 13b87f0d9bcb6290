"""The mixin that makes a subclass of an NLTK parser find its trees with Parsewright's engine."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

from nltk.grammar import CFG

from .. import BudgetError
from .._errors import warn
from ._translation import Translation


class _GrammarTypeError(TypeError, ValueError):
    """The grammar has the wrong class. NLTK raises `TypeError` or `ValueError` for that, depending on the parser."""


class EngineMixin:
    """Must precede NLTK's class in a parser's bases. NLTK's constructor validates and stores the arguments."""

    _algorithm = "auto"
    _grammar_class: ClassVar[Any] = CFG
    _max_trees: ClassVar[int | None] = None

    def __init__(self, grammar: Any, *arguments: Any, **keywords: Any) -> None:
        if not isinstance(grammar, self._grammar_class):
            expected, given = self._grammar_class.__name__, type(grammar).__name__
            raise _GrammarTypeError(f"{type(self).__name__} takes an nltk {expected}, not {given}")
        self._initialize_nltk(grammar, *arguments, **keywords)
        # NLTK's default limit of a few seconds is not applied.
        self._max_time = keywords.get("max_time")
        self._translation = self._translate(grammar)

    def _initialize_nltk(self, grammar: Any, *arguments: Any, **keywords: Any) -> None:
        super().__init__(grammar, *arguments, **keywords)  # type: ignore[call-arg]

    def _translate(self, grammar: Any) -> Translation:
        return Translation(grammar)

    def trace(self, trace: int = 2) -> None:
        """Sets how much of NLTK's trace is printed."""
        self._trace = trace

    def _trees(self, tokens: Sequence[Any], tree_class: Any) -> Iterator[Any]:
        try:
            parse = self._translation.parse(tokens, self._algorithm, self._max_time)
            for tree in parse.trees(self._max_trees):
                yield self._translation.tree(tree, tokens, tree_class)
        except BudgetError as error:
            if self._max_time is None:
                raise
            raise TimeoutError(str(error)) from error

    def _warn_of_fallback(self, cause: str) -> None:
        warn(f"{type(self).__name__} uses NLTK's own algorithm, and not Parsewright's engine, because of {cause}")
