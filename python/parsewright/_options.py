"""Checks keyword arguments, which have the same names as the command line's flags, and converts them to options."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import Literal, TypedDict

from . import _native

StrPath = str | os.PathLike[str]
Names = str | Sequence[str]


class Options(TypedDict, total=False):
    """The keywords that a `Grammar` and its methods take. `parsewright eval --help` says what each does.

    A grammar takes all of them, as defaults for its methods. A method or a function takes the keywords that its command
    has flags for, and raises `TypeError` for any other.
    """

    start: Names
    normalize: bool
    bare_words: bool
    grammar_format: str
    ignore_features: bool
    features: Names
    ignore_case: bool
    input: Literal["words", "tags"]
    unknown: Literal["none", "simple", "shape"]
    decode: Literal["viterbi", "max-rule"]
    unknown_as: Names
    tokenize: bool
    ignore_punctuation: bool
    allow: Names
    deny_warnings: bool

    corpus_format: str
    leaf_format: str
    keep_tags: bool
    keep_traces: bool
    skip_bad: bool
    encoding: str

    timeout: float | None
    max_steps: int
    max_length: int
    max_chart_mb: int
    max_file_mb: int
    max_nesting: int
    max_expansion: int
    max_depth: int

    exact: bool
    explain: bool
    all: bool
    jobs: int

    parsers: Names
    repeat: int
    time_budget: float
    give_up_after: int
    policy: Literal["first", "longest", "shift-first"]

    min_coverage: float
    max_overgeneration: float
    max_parses: int
    min_f1: float
    min_rule_coverage: float
    max_steps_growth: float


KNOWN = frozenset(_native.option_names())
_SETS = _native.option_sets()
GATES = tuple(_SETS["gates"])
# The options that change how a grammar is read.
FOR_LOADING = (*_SETS["grammar"], "unknown_as", "max_file_mb", "max_nesting", "max_expansion")

# The keywords that apply to each function or method. They are the options of the engine's operation, and a few more
# options that the command line takes as arguments of the command.
_APPLICABLE: dict[str, AbstractSet[str]] = {
    "Grammar": KNOWN,
    "chart": {*_SETS["chart"]} - {"all"},
    "check": {*_SETS["check"]},
    "convert": {*_SETS["convert"]},
    "diff": {*_SETS["diff"], "exact"},
    "evaluate": {*_SETS["eval"]},
    "generate": {*_SETS["generate"], *_SETS["budget"]},
    "induce": {*_SETS["induce"], "input", "unknown"},
    "info": {*_SETS["info"]},
    "merge": {*_SETS["merge"]},
    "parse": {*_SETS["parse"]},
    "read_trees": {*_SETS["read-trees"]},
    "score": {*_SETS["score"], "leaf_format"},
    "search": {*_SETS["read-trees"]},
    "stepper": {*_SETS["step"]},
    "train": {*_SETS["train"]},
    "why": {*_SETS["why"]},
}

# The value of each option as texts, or `None` for a switch that is on.
Settings = dict[str, tuple[str, ...] | None]


def names(value: str | Iterable[str]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(value)


def _keyword_error(operation: str, name: str) -> TypeError:
    if name in KNOWN:
        takers = ", ".join(other for other, keywords in _APPLICABLE.items() if name in keywords)
        return TypeError(f"the keyword argument {name!r} does not apply to {operation}; it applies to {takers}")
    import difflib

    nearest = difflib.get_close_matches(name, _APPLICABLE[operation], 1)
    advice = f"; did you mean {nearest[0]!r}?" if nearest else ""
    return TypeError(f"{operation} got an unexpected keyword argument {name!r}{advice}")


def settings(operation: str, options: Mapping[str, object], before: Settings | None = None) -> Settings:
    """Checks an operation's keywords, and converts them for the native half. `False` and `None` undo a setting."""
    found = dict(before or {})
    for name, value in options.items():
        if name not in _APPLICABLE[operation]:
            raise _keyword_error(operation, name)
        if name == "timeout" and value == math.inf:
            found[name] = ("0",)
        elif value is False or value is None:
            found.pop(name, None)
        elif value is True:
            found[name] = None
        elif isinstance(value, Iterable) and not isinstance(value, str):
            found[name] = tuple(map(str, value))
        else:
            found[name] = (str(value),)
    return found


def call(chosen: Settings, corpora: Sequence[StrPath] = (), texts: Sequence[tuple[str, str]] = ()) -> _native.Call:
    return _native.Call(list(chosen.items()), corpora, texts, True)
