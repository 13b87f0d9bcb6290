"""The wheel's command, its notebook, and the examples in its manual."""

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


def test_it_needs_no_other_package():
    assert all("extra ==" in needed for needed in importlib.metadata.requires("parsewright"))


def test_all_that_is_public_has_a_docstring():
    for name in pw.__all__:
        own = getattr(pw, name)
        members = [member for key, member in vars(own).items() if not key.startswith("_")]
        for each in [own, *(member for member in members if callable(member) or isinstance(member, property))]:
            assert inspect.getdoc(each), (name, each)


def test_the_examples_do_what_they_show(corpora, monkeypatch):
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
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/svg+xml" in data for data in shown)
    assert any("NUM clashes" in data.get("text/html", "") for data in shown)
    assert "Time against length" in shown[-1]["text/html"]
