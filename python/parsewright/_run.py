"""An evaluation, and the ways to one that need no `Grammar`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from . import _json, _native
from ._errors import usage_error
from ._options import Options, StrPath, call, settings

if TYPE_CHECKING:
    from typing_extensions import Unpack

_REPORTS = ("text", "markdown", "json", "csv", "junit", "latex", "timing-csv")
_PLOTS = ("time-by-length", "sentences-finished")


class Asked(NamedTuple):
    baseline: StrPath | None
    renews_baseline: bool
    trees: bool
    shard: str | None
    external: list[str]


def asked(
    baseline: StrPath | None,
    save: StrPath | None,
    trees: bool = False,
    shard: str | None = None,
    external: Mapping[str, str] | None = None,
) -> Asked:
    renews = baseline is not None and save is not None and Path(baseline).resolve() == Path(save).resolve()
    commands = [f"{name}={command}" for name, command in (external or {}).items()]
    return Asked(baseline, renews, trees or save is not None or shard is not None, shard, commands)


class Run:
    """All that one evaluation found. It prints as the report of `parsewright eval`, and shows it in a notebook.

    `run["field"]` is any field of that command's JSON, in which counts are numbers.
    """

    def __init__(self, native: _native.Run, inputs: Iterable[StrPath], save: StrPath | None) -> None:
        self._native: _native.Run | None = native
        self._forms: dict[str, str | None] = {}
        self._inputs = [os.path.abspath(path) for path in (*inputs, *native.inputs)]
        self.passed = native.passed()
        """Whether every expectation is met, nothing is lost against the baseline, and every gate passes.

        For a shard, only the expectations count, because `merge` applies the baseline and the gates.
        """
        if save is not None:
            self._write(Path(save), self._saved())

    def _form(self, name: str) -> str | None:
        if name not in self._forms and self._native is not None:
            self._forms[name] = self._native.render(name)
        return self._forms[name]

    def _saved(self) -> str:
        return self._form("saved") or ""

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return dict(_json.read(self.to_json()))

    def __getitem__(self, field: str) -> Any:
        return self._fields[field]

    @property
    def summary(self) -> dict[str, Any]:
        """Its figures, such as `sentences`, `parsed`, `coverage`, `overgeneration`, `ambiguity` and `f1`."""
        return dict(self["summary"])

    @property
    def sentences(self) -> list[dict[str, Any]]:
        """A dictionary for each sentence, so that `pandas.DataFrame(run.sentences)` has a row for each."""
        sentences: list[dict[str, Any]] = self["sentences"]
        return sentences

    @property
    def grid(self) -> dict[str, Any] | None:
        """The comparison of parsers, if `parsers` asked for one."""
        grid: dict[str, Any] | None = self["grid"]
        return grid

    @property
    def timings(self) -> list[dict[str, Any]]:
        """A dictionary for each sentence and parser, with its `length`, `status`, `seconds` and `steps`."""
        return [
            {"file": sentence["file"], "line": sentence["line"], "length": len(sentence["words"]), **run}
            for sentence in self.sentences
            for run in sentence["runs"]
        ]

    @property
    def plots(self) -> dict[str, str]:
        """The SVG text of each plot of a comparison, by its name."""
        return {name: svg for name in _PLOTS if (svg := self._form(name))}

    def to_json(self) -> str:
        """What `parsewright eval --format json` prints."""
        return self.report("json")

    def report(self, format: Literal["text", "markdown", "json", "csv", "junit", "latex", "timing-csv"]) -> str:
        """A report in one of the command's formats."""
        if format not in _REPORTS:
            raise usage_error(f"there is no format {format!r}; write one of {', '.join(_REPORTS)}")
        text = self._form(format)
        if text is None:
            raise usage_error(f"{format} is for a comparison of parsers; evaluate with parsers='all'")
        return text

    def _write(self, path: Path, text: str) -> None:
        """Whole or not at all, and never over an input."""
        if path.exists() and any(os.path.exists(other) and path.samefile(other) for other in self._inputs):
            raise usage_error(f"{path} was read for this run, so it is not written over; name another file")
        path = path.resolve()
        if path.exists() and not path.is_file():
            path.write_text(text, encoding="utf-8", newline="")
            return
        temporary = path.with_name(f".{path.name}.{os.urandom(6).hex()}")
        try:
            temporary.write_text(text, encoding="utf-8", newline="")
            if path.exists():
                temporary.chmod(path.stat().st_mode)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)

    def __getstate__(self) -> dict[str, Any]:
        forms = {name: self._form(name) for name in (*_REPORTS, *_PLOTS, "notebook", "saved")}
        return {"_native": None, "_forms": forms, "_inputs": self._inputs, "passed": self.passed}

    def __repr__(self) -> str:
        return self.report("text").rstrip()

    def _repr_html_(self) -> str | None:
        return self._form("notebook")


def evaluate_project(path: StrPath = "parsewright.toml", *, save: StrPath | None = None) -> Run:
    """Evaluates a project as `parsewright eval` does, with its options, baseline and gates, but writes no report."""
    return Run(_native.evaluate_project(call({}), path, asked(None, save)), (), save)


def merge(
    shards: Iterable[Run | StrPath],
    *,
    baseline: StrPath | None = None,
    save: StrPath | None = None,
    **options: Unpack[Options],
) -> Run:
    """Joins the runs that `evaluate(..., shard="K/N")` gave, or their saved files, into the run of the whole corpus."""
    paths: list[StrPath] = []
    texts = []
    for number, shard in enumerate(shards, 1):
        if isinstance(shard, Run):
            paths.append(f"<run {number}>")
            texts.append((f"<run {number}>", shard._saved()))
        else:
            paths.append(shard)
    if not paths:
        raise usage_error("there are no runs to merge")
    return Run(_native.merge(call(settings("merge", options), paths, texts), asked(baseline, save)), (), save)
