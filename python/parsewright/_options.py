"""Keywords, which are named as the command line's flags are."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypedDict

from . import _native

StrPath = str | os.PathLike[str]
Names = str | Sequence[str]


class Options(TypedDict, total=False):
    """The keywords that a `Grammar` and its methods take. `parsewright eval --help` says what each does.

    Those given to a grammar hold for all its work, unless a method is given others.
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


# Those that change how a grammar is read.
FOR_LOADING = (
    "start",
    "normalize",
    "bare_words",
    "grammar_format",
    "ignore_features",
    "features",
    "ignore_case",
    "input",
    "unknown",
    "unknown_as",
    "decode",
    "max_file_mb",
    "max_nesting",
    "max_expansion",
)

KNOWN = frozenset(_native.option_names())

# A switch that is on has no texts.
Settings = dict[str, tuple[str, ...] | None]


def names(value: str | Iterable[str]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(value)


def settings(options: Mapping[str, object], before: Settings | None = None) -> Settings:
    """As the native half takes them. `False` and `None` undo what was set before."""
    found = dict(before or {})
    for name, value in options.items():
        if name not in KNOWN:
            import difflib

            near = "".join(f"; did you mean {other!r}?" for other in difflib.get_close_matches(name, KNOWN, 1))
            raise TypeError(f"unexpected keyword argument {name!r}{near}")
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
