"""The result of an evaluation, and the functions that produce such a result without a `Grammar` object."""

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

_REPORT_FORMATS = ("text", "markdown", "json", "csv", "junit", "latex", "timing-csv")
_PLOT_NAMES = ("time-by-length", "sentences-finished")


class EvalArguments(NamedTuple):
    """The arguments of an evaluation. The native module reads these fields by name."""

    baseline: StrPath | None
    renews_baseline: bool
    trees: bool
    shard: str | None
    external: list[str]


def eval_arguments(
    baseline: StrPath | None,
    save: StrPath | None,
    trees: bool = False,
    shard: str | None = None,
    external: Mapping[str, str] | None = None,
) -> EvalArguments:
    renews = baseline is not None and save is not None and Path(baseline).resolve() == Path(save).resolve()
    commands = [f"{name}={command}" for name, command in (external or {}).items()]
    return EvalArguments(baseline, renews, trees or save is not None or shard is not None, shard, commands)


class Run:
    """The results of one evaluation. It prints as the report of `parsewright eval`, and displays in a notebook.

    `run["field"]` returns a field of that command's JSON, with counts converted to numbers.
    """

    def __init__(self, native: _native.Run, inputs: Iterable[StrPath], save: StrPath | None) -> None:
        self._native: _native.Run | None = native
        # A cache of the rendered reports, by format. After unpickling, this cache replaces the native run.
        self._forms: dict[str, str | None] = {}
        self._inputs = [os.path.abspath(path) for path in (*inputs, *native.inputs)]
        self.passed = native.passed()
        """Whether every expectation is met, nothing is lost against the baseline, and every gate passes.

        For a shard, only the expectations count, because `merge` applies the baseline and the gates.
        """
        if save is not None:
            self._write(Path(save), self._saved_run_text())

    def _render(self, name: str) -> str | None:
        if name not in self._forms and self._native is not None:
            self._forms[name] = self._native.render(name)
        return self._forms[name]

    def _saved_run_text(self) -> str:
        return self._render("saved") or ""

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return dict(_json.read(self.to_json()))

    def __getitem__(self, field: str) -> Any:
        return self._fields[field]

    @property
    def summary(self) -> dict[str, Any]:
        """The summary statistics, such as `sentences`, `parsed`, `coverage`, `overgeneration`, `ambiguity` and `f1`."""
        return dict(self["summary"])

    @property
    def sentences(self) -> list[dict[str, Any]]:
        """A dictionary for each sentence, in a form that `pandas.DataFrame(run.sentences)` accepts."""
        sentences: list[dict[str, Any]] = self["sentences"]
        return sentences

    @property
    def grid(self) -> dict[str, Any] | None:
        """The comparison of parsers, or `None` if `parsers` was not given."""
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
        return {name: svg for name in _PLOT_NAMES if (svg := self._render(name))}

    def to_json(self) -> str:
        """Returns the output of `parsewright eval --format json`."""
        return self.report("json")

    def report(self, format: Literal["text", "markdown", "json", "csv", "junit", "latex", "timing-csv"]) -> str:
        """Returns the report in one of the formats of `parsewright eval`."""
        if format not in _REPORT_FORMATS:
            raise usage_error(f"there is no format {format!r}; write one of {', '.join(_REPORT_FORMATS)}")
        text = self._render(format)
        if text is None:
            raise usage_error(f"{format} is for a comparison of parsers; evaluate with parsers='all'")
        return text

    def _write(self, path: Path, text: str) -> None:
        """Writes a file atomically, and refuses to overwrite an input of the run."""
        if path.exists() and any(os.path.exists(other) and path.samefile(other) for other in self._inputs):
            raise usage_error(f"{path} was read for this run, so it is not written over; name another file")
        path = path.resolve()
        if path.exists() and not path.is_file():
            # A device or a pipe cannot be replaced by renaming.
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
        renderings = {name: self._render(name) for name in (*_REPORT_FORMATS, *_PLOT_NAMES, "notebook", "saved")}
        return {"_native": None, "_forms": renderings, "_inputs": self._inputs, "passed": self.passed}

    def __repr__(self) -> str:
        return self.report("text").rstrip()

    def _repr_html_(self) -> str | None:
        return self._render("notebook")


def evaluate_project(path: StrPath = "parsewright.toml", *, save: StrPath | None = None) -> Run:
    """Evaluates a project as `parsewright eval` does, with its options, baseline and gates, but writes no report."""
    return Run(_native.evaluate_project(call({}), path, eval_arguments(None, save)), (), save)


def merge(
    shards: Iterable[Run | StrPath],
    *,
    baseline: StrPath | None = None,
    save: StrPath | None = None,
    **options: Unpack[Options],
) -> Run:
    """Merges the runs from `evaluate(..., shard="K/N")`, or their saved files, into the run of the whole corpus."""
    paths: list[StrPath] = []
    texts = []
    for number, shard in enumerate(shards, 1):
        if isinstance(shard, Run):
            paths.append(f"<run {number}>")
            texts.append((f"<run {number}>", shard._saved_run_text()))
        else:
            paths.append(shard)
    if not paths:
        raise usage_error("there are no runs to merge")
    return Run(_native.merge(call(settings("merge", options), paths, texts), eval_arguments(baseline, save)), (), save)
