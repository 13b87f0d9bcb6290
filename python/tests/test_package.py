"""Tests the wheel's command, the example notebook, and the examples in the manual."""

import doctest
import importlib.metadata
import inspect
import os
import re
import sys
from pathlib import Path

import nbclient
import nbformat
import parsewright as pw
import parsewright.nltk


def test_the_command_starts_and_evaluates_a_project(command, tmp_path):
    command("init", cwd=tmp_path)
    assert "Coverage" in command("eval", cwd=tmp_path)
    command("parse", "dog the", cwd=tmp_path, status=1)
    command("nonsense", status=2)
    assert command("--version") == f"parsewright {pw.__version__}\n"
    assert f"parsewright=={pw.__version__}" in (tmp_path / ".github/workflows/grammar.yml").read_text()


def test_the_package_has_no_required_dependencies():
    assert all("extra ==" in requirement for requirement in importlib.metadata.requires("parsewright"))


def test_every_public_item_has_a_docstring():
    for name in pw.__all__:
        exported = getattr(pw, name)
        members = [member for key, member in vars(exported).items() if not key.startswith("_")]
        for item in [exported, *(member for member in members if callable(member) or isinstance(member, property))]:
            assert inspect.getdoc(item), (name, item)


def test_the_documented_examples_give_the_documented_output(corpora, monkeypatch):
    monkeypatch.chdir(corpora.parent)
    page = re.sub(r"^```.*", "", Path("docs/python.md").read_text(), flags=re.MULTILINE)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for text in [page, pw.__doc__, pw.Tree.__doc__, parsewright.nltk.__doc__]:
        runner.run(doctest.DocTestParser().get_doctest(text, {"Tree": pw.Tree}, "manual", None, 0))
    assert runner.failures == 0 and runner.tries > 25


def test_the_notebook_runs_and_draws(corpora, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable))
    notebook = nbformat.read(corpora.parent / "examples/tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/svg+xml" in data for data in outputs)
    assert any("NUM clashes" in data.get("text/html", "") for data in outputs)
    assert "Time against length" in outputs[-1]["text/html"]
