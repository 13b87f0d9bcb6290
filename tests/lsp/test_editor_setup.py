"""Runs the configuration in docs/editors.md in real editors. A test is skipped if its editor is missing or too old."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import PROGRAM, ROOT


def require(editor, version):
    if shutil.which(editor) is None:
        pytest.skip(f"needs {editor}")
    match = re.search(r"(\d+)\.(\d+)", subprocess.check_output([editor, "--version"], text=True))
    if tuple(map(int, match.groups())) < version:
        pytest.skip(f"needs a newer {editor}")


def documented_snippet(language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs/editors.md").read_text(), flags=re.DOTALL)[1]


@pytest.fixture
def run(tmp_path):
    """Runs an editor in a project whose suite has one failing sentence, and returns the JSON that it prints."""
    project = tmp_path / "project"
    subprocess.run([PROGRAM, "init", project], check=True, capture_output=True)
    (project / "suite.txt").write_text("True: the dog zzz\n")
    for path in [project / "paper.tex", project / "page.html", tmp_path / "outside.txt"]:
        path.write_text("text\n")
    (tmp_path / "alone.fcfg").write_text("S[F=1] -> 'a\n")
    path = f"{Path(PROGRAM).parent}{os.pathsep}{os.environ['PATH']}"

    def run(command, script_name, script):
        (tmp_path / script_name).write_text(script)
        options = {"cwd": project, "env": {"PATH": path, "HOME": str(tmp_path)}, "timeout": 120}
        process = subprocess.run(
            [*command, tmp_path / script_name], capture_output=True, text=True, check=False, **options
        )
        assert process.returncode == 0 and "deprecated" not in process.stderr, process.stderr
        return json.loads(process.stdout)

    return run


def test_neovim(run):
    require("nvim", (0, 11))
    script = """
local result = {}
local function check(file, is_ready)
  vim.cmd.edit(file)
  result[file] = vim.wait(is_ready and 30000 or 300, is_ready or function() return #vim.lsp.get_clients({ bufnr = 0 }) > 0 end)
end
local function has_problems() return #vim.diagnostic.get(0) > 0 end
check("grammar.cfg", function()
  local line = vim.fn.search("^S ")
  return #(vim.lsp.semantic_tokens.get_at_pos(0, line - 1, 0) or {}) > 0
end)
check("suite.txt", function() return has_problems() and #vim.lsp.inlay_hint.get({ bufnr = 0 }) > 0 end)
check("../alone.fcfg", has_problems)
check("paper.tex")
check("../outside.txt")
io.stdout:write(vim.json.encode(result))
"""
    result = run(["nvim", "--clean", "--headless", "-l"], "test.lua", documented_snippet("lua") + script)
    expected = ["grammar.cfg", "suite.txt", "../alone.fcfg"]
    assert result == {name: name in expected for name in [*expected, "paper.tex", "../outside.txt"]}


def test_emacs(run):
    require("emacs", (29, 0))
    script = """
(require 'eglot)
(let ((folder default-directory) result)
  (setq project-vc-extra-root-markers '("parsewright.toml") eglot-sync-connect 60)
  (find-file "grammar.cfg")
  (apply #'eglot--connect (eglot--guess-contact))
  (dolist (file '("grammar.cfg" "suite.txt" "paper.tex" "page.html" "../outside.txt"))
    (find-file (expand-file-name file folder))
    (push (cons (intern file) (if (eglot-current-server) t :false)) result))
  (princ (json-serialize result)))
"""
    result = run(["emacs", "--quick", "--batch", "--load"], "test.el", documented_snippet("elisp") + script)
    expected = ["grammar.cfg", "suite.txt"]
    assert result == {name: name in expected for name in [*expected, "paper.tex", "page.html", "../outside.txt"]}
