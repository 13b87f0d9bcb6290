"""Exceptions and warnings. The native half calls the functions here."""

import json
import os
import sys
import threading
import warnings
from collections.abc import Sequence
from types import FrameType
from typing import Any, NamedTuple


class Diagnostic(NamedTuple):
    """An error, a warning or a note. It prints as the command line shows it, with its excerpt."""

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
    """The base of Parsewright's exceptions. `diagnostics` has each problem, with its place."""

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        Exception.__init__(self, "\n\n".join(map(str, diagnostics)))
        self.diagnostics = list(diagnostics)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.diagnostics,)


class GrammarError(Error, ValueError):
    """A grammar has errors, or a parser or a conversion cannot take it."""


class InputError(Error, ValueError):
    """A corpus, a tree, a pattern, a project file or a saved run cannot be read."""


class UsageError(Error, ValueError):
    """A keyword has a wrong value."""


class BudgetError(Error):
    """Work on a sentence passed `timeout`, `max_steps` or another limit, so it is not known whether it parses."""


class GrammarNotFoundError(GrammarError, FileNotFoundError):
    """There is no such grammar file."""


class InputNotFoundError(InputError, FileNotFoundError):
    """There is no such corpus or saved run."""


class Note(UserWarning):
    """Something was assumed in reading a file, such as its encoding, or part of a request was not carried out."""


def diagnostics(text: str) -> list[Diagnostic]:
    return [Diagnostic(**fields, text=shown.strip()) for fields, shown in json.loads(text)]


def usage_error(message: str) -> UsageError:
    return UsageError([Diagnostic("usage", "error", None, None, None, message, None, message)])


def exception(text: str, is_about_grammar: bool) -> Error:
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
    # The warning is to name the user's line, however deep the call has gone.
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in (__package__, "nltk"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Note, stacklevel=level)


def warn_of(text: str) -> None:
    for note in diagnostics(text):
        warn(note.text)


def is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
