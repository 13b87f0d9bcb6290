"""Exceptions and warnings. The native module calls `exception`, `warn_of` and `is_main_thread` by name."""

import json
import os
import sys
import threading
import warnings
from collections.abc import Sequence
from types import FrameType
from typing import Any, NamedTuple


class Diagnostic(NamedTuple):
    """An error, a warning or a note. It prints as on the command line, with an excerpt of the source."""

    code: str
    severity: str
    file: str | None
    line: int | None
    column: int | None
    message: str
    help: str | None
    text: str

    def __str__(self) -> str:
        return self.text


class Error(Exception):
    """The base class of Parsewright's exceptions. `diagnostics` lists each problem with its location."""

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        Exception.__init__(self, "\n\n".join(map(str, diagnostics)))
        self.diagnostics = list(diagnostics)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.diagnostics,)


class GrammarError(Error, ValueError):
    """A grammar has errors, or a parser or a conversion does not support the grammar."""


class InputError(Error, ValueError):
    """A corpus, a tree, a pattern, a project file or a saved run cannot be read."""


class UsageError(Error, ValueError):
    """A keyword argument has an invalid value."""


class BudgetError(Error):
    """Parsing exceeded `timeout`, `max_steps` or another limit, so it is not known whether the sentence parses."""


class GrammarNotFoundError(GrammarError, FileNotFoundError):
    """The grammar file does not exist."""


class InputNotFoundError(InputError, FileNotFoundError):
    """The corpus or the saved run does not exist."""


class Note(UserWarning):
    """A warning that something about a file was guessed, such as its encoding, or that part of a request was ignored."""


def diagnostics(text: str) -> list[Diagnostic]:
    return [Diagnostic(**fields, text=rendered.strip()) for fields, rendered in json.loads(text)]


def usage_error(message: str) -> UsageError:
    return UsageError([Diagnostic("usage", "error", None, None, None, message, None, message)])


def exception(text: str, is_about_grammar: bool) -> Error:
    """Converts diagnostics in JSON to an exception, whose class depends on the first error."""
    problems = diagnostics(text)
    problems.sort(key=lambda problem: problem.severity != "error")
    first = problems[0]
    if first.code == "usage":
        return UsageError(problems)
    if first.code == "over-budget":
        return BudgetError(problems)
    is_about_grammar |= first.code in ("unsupported-grammar", "too-many-categories")
    if first.code == "unreadable-file" and not os.path.exists(first.file or "."):
        return GrammarNotFoundError(problems) if is_about_grammar else InputNotFoundError(problems)
    return GrammarError(problems) if is_about_grammar else InputError(problems)


def warn(message: str) -> None:
    # Skip the frames of this package and of NLTK, so that the warning points to the user's code.
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in (__package__, "nltk"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Note, stacklevel=level)


def warn_of(text: str) -> None:
    """Issues a warning for each diagnostic in a JSON list."""
    for note in diagnostics(text):
        warn(note.text)


def is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
