"""The rules of a grammar as Python values, for `Grammar.rules` and `Grammar.from_rules`.

>>> from parsewright.rules import Category, Optional, Rule, Variable, Word
>>> number = {"NUM": Variable("n")}
>>> print(Rule(Category("NP", number), [Optional([Word("the")]), Category("N", number)]))
NP[NUM=?n] -> ('the') N[NUM=?n]

Wherever a category is expected, a string stands for a category without features.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from . import _native

__all__ = [
    "Category",
    "Choice",
    "Formula",
    "Notation",
    "OneOf",
    "OneOrMore",
    "Optional",
    "Rule",
    "Variable",
    "Word",
    "ZeroOrMore",
]


@dataclass(frozen=True)
class Variable:
    """A variable, named without its `?`. Its scope is the rule."""

    name: str


@dataclass(frozen=True)
class Formula:
    """A logical formula, without its angle brackets."""

    text: str


@dataclass(frozen=True)
class Notation:
    """A value in the notation of a grammar file, such as a tuple, a set or `?c:nom|acc`."""

    text: str


@dataclass(frozen=True, init=False)
class OneOf:
    """Any one of several atomic values, as in `nom|acc`."""

    values: tuple[Value, ...]

    def __init__(self, values: Iterable[Value]) -> None:
        object.__setattr__(self, "values", _items(values))


@dataclass(frozen=True, init=False)
class Category:
    """A category as a rule mentions it, such as `VP[+FIN]/NP`.

    A feature's value is a string, an integer, a Boolean, a dictionary for a nested structure, or an instance of a class
    of this module. An element of a list, as in `X[a, b]`, has its position as its key.
    """

    name: str
    features: dict[str | int, Value]
    gap: Value | None
    """The category or variable after the slash."""

    def __init__(self, name: str, features: Mapping[Any, Value] | None = None, gap: Value | None = None) -> None:
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "features", dict(features or {}))
        object.__setattr__(self, "gap", Category(gap) if isinstance(gap, str) else gap)

    def __hash__(self) -> int:
        return hash((self.name, frozenset(self.features)))

    def __str__(self) -> str:
        return _native.category_text(json.dumps(_encode_category(self)))


@dataclass(frozen=True)
class Word:
    """A word on the right-hand side of a rule."""

    text: str


@dataclass(frozen=True, init=False)
class _Group:
    daughters: tuple[Daughter, ...]

    def __init__(self, daughters: Iterable[Daughter | str]) -> None:
        object.__setattr__(self, "daughters", _daughters(daughters))


class Optional(_Group):
    """A sequence that may be left out, as in `(Det Adj)`."""


class ZeroOrMore(_Group):
    """A sequence that may occur any number of times, as in `Adj*`."""


class OneOrMore(_Group):
    """A sequence that occurs at least once, as in `Adj+`."""


@dataclass(frozen=True, init=False)
class Choice:
    """Exactly one of several sequences, as in `{NP | PP}`."""

    alternatives: tuple[tuple[Daughter, ...], ...]

    def __init__(self, alternatives: Iterable[Iterable[Daughter | str]]) -> None:
        object.__setattr__(self, "alternatives", tuple(map(_daughters, _items(alternatives))))


@dataclass(frozen=True, init=False)
class Rule:
    """One rule of a grammar. `A -> B | C` is two rules. `str` gives the rule as a grammar file writes it."""

    lhs: Category
    rhs: tuple[Daughter, ...]
    weight: float | None

    def __init__(self, lhs: Category | str, rhs: Iterable[Daughter | str], weight: float | None = None) -> None:
        if weight is not None and not math.isfinite(weight):
            raise ValueError(f"{weight} cannot be the weight of a rule; use a finite number")
        object.__setattr__(self, "lhs", Category(lhs) if isinstance(lhs, str) else lhs)
        object.__setattr__(self, "rhs", _daughters(rhs))
        object.__setattr__(self, "weight", None if weight is None else float(weight))

    def __str__(self) -> str:
        return _native.rule_text(json.dumps(_encode_rule(self)))


Value: TypeAlias = str | int | bool | Variable | Formula | Notation | OneOf | Category | Mapping[Any, "Value"]
Daughter: TypeAlias = Category | Word | Optional | ZeroOrMore | OneOrMore | Choice

_GROUPS = {"optional": Optional, "zero-or-more": ZeroOrMore, "one-or-more": OneOrMore}


def _items(items: Iterable[Any]) -> tuple[Any, ...]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise TypeError(f"expected a list, but got {items!r}; write [{items!r}]")
    return tuple(items)


def _daughters(daughters: Iterable[Daughter | str]) -> tuple[Daughter, ...]:
    return tuple(Category(one) if isinstance(one, str) else one for one in _items(daughters))


# The native module's `rules.rs` describes the JSON that the functions below write and read.


def _encode_rule(rule: Rule) -> list[Any]:
    if not isinstance(rule, Rule):
        raise TypeError(f"expected a Rule, but got {rule!r}")
    return [_encode_category(rule.lhs), _encode_sequence(rule.rhs), rule.weight]


def _encode_category(category: Category) -> list[Any]:
    if not isinstance(category, Category):
        raise TypeError(f"expected a Category or its name, but got {category!r}")
    gap = None if category.gap is None else _encode_value(category.gap)
    return [category.name, _encode_features(category.features), gap]


def _encode_features(features: Mapping[Any, Value]) -> list[Any]:
    return [["" if isinstance(name, int) else name, _encode_value(value)] for name, value in features.items()]


def _encode_sequence(daughters: Sequence[Daughter]) -> list[Any]:
    return [_encode_daughter(daughter) for daughter in daughters]


def _encode_daughter(daughter: Daughter) -> list[Any]:
    if isinstance(daughter, Word):
        return ["word", daughter.text]
    if isinstance(daughter, Choice):
        return ["choice", [_encode_sequence(alternative) for alternative in daughter.alternatives]]
    if isinstance(daughter, _Group):
        tag = next(tag for tag, group in _GROUPS.items() if isinstance(daughter, group))
        return [tag, _encode_sequence(daughter.daughters)]
    return ["category", _encode_category(daughter)]


def _encode_value(value: Value) -> list[Any]:
    match value:
        case str() | int():
            return ["atom", value]
        case Variable(name):
            return ["variable", name]
        case Formula(text):
            return ["formula", text]
        case Notation(text):
            return ["notation", text]
        case OneOf():
            return ["one-of", [_encode_value(one) for one in value.values]]
        case Category():
            return ["category", _encode_category(value)]
        case Mapping():
            return ["structure", _encode_features(value)]
    raise TypeError(f"{value!r} cannot be the value of a feature; see parsewright.rules.Category")


def _decode_category(fields: list[Any]) -> Category:
    name, features, gap = fields
    return Category(name, _decode_features(features), None if gap is None else _decode_value(*gap))


def _decode_features(pairs: list[Any]) -> dict[str | int, Value]:
    return {name or position: _decode_value(*value) for position, (name, value) in enumerate(pairs)}


def _decode_sequence(daughters: list[Any]) -> list[Daughter]:
    return [_decode_daughter(*daughter) for daughter in daughters]


def _decode_daughter(tag: str, content: Any) -> Daughter:
    match tag:
        case "category":
            return _decode_category(content)
        case "word":
            return Word(content)
        case "choice":
            return Choice(map(_decode_sequence, content))
    group: Daughter = _GROUPS[tag](_decode_sequence(content))  # type: ignore[assignment]
    return group


def _decode_value(tag: str, content: Any) -> Value:
    match tag:
        case "variable":
            return Variable(content)
        case "formula":
            return Formula(content)
        case "notation":
            return Notation(content)
        case "one-of":
            return OneOf(_decode_value(*one) for one in content)
        case "category":
            return _decode_category(content)
        case "structure":
            return _decode_features(content)
    atom: Value = content
    return atom


def _grammar_text(rules: Iterable[Rule]) -> str:
    return _native.grammar_text(json.dumps([_encode_rule(rule) for rule in rules]))


def _read_rules(grammar: _native.Grammar, start: int, end: int) -> list[Rule]:
    rules = json.loads(grammar.rules(start, end))
    return [Rule(_decode_category(lhs), _decode_sequence(rhs), weight) for lhs, rhs, weight in rules]
