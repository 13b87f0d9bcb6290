"""Keywords, which are named as the command line's flags are."""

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

GATES = ("min_coverage", "max_overgeneration", "max_parses", "min_f1", "min_rule_coverage", "max_steps_growth")
_FILES = {"encoding", "max_file_mb", "max_nesting", "max_expansion", "max_depth"}
_GRAMMAR = _FILES | set(FOR_LOADING) - {"unknown_as"}
_SENTENCES = {"tokenize", "ignore_punctuation", "unknown_as"}
_BUDGET = {"timeout", "max_steps", "max_length", "max_chart_mb"}
_PARSING = _GRAMMAR | _SENTENCES | _BUDGET
_TREEBANK = _FILES | {"corpus_format", "leaf_format", "skip_bad"}
_CORPUS = _TREEBANK | {"keep_tags", "keep_traces"}

# The keywords that apply to each operation.
_APPLICABLE: dict[str, AbstractSet[str]] = {
    "Grammar": KNOWN,
    "check": _GRAMMAR | {"allow", "deny_warnings"},
    "convert": _GRAMMAR,
    "diff": _PARSING | _CORPUS | {"all", "exact", "jobs"},
    "evaluate": KNOWN - {"deny_warnings"},
    "generate": _GRAMMAR | _BUDGET,
    "induce": _CORPUS | {"input", "unknown", "jobs"},
    "info": _GRAMMAR | {"all"},
    "merge": _FILES | {"all", *GATES},
    "parse": _PARSING | {"exact", "jobs", "policy"},
    "read_trees": _TREEBANK,
    "score": _FILES | {"all", "corpus_format", "leaf_format"},
    "search": _TREEBANK,
    "stepper": _GRAMMAR | _SENTENCES | {"policy"},
    "train": _PARSING | _CORPUS | {"jobs"},
    "why": _PARSING | _CORPUS | {"all"},
}

# A switch that is on has no texts.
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
