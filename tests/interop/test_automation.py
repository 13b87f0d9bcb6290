"""Tests the pre-commit hooks and the CI workflows with the wheel in target/wheels.

PARSEWRIGHT is the program's path.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ["PARSEWRIGHT"]


@pytest.fixture
def wheel():
    wheels = sorted((ROOT / "target/wheels").glob("parsewright-*.whl"))
    if not wheels:
        pytest.skip("needs a wheel in target/wheels")
    return wheels[-1]


@pytest.fixture
def repository(tmp_path):
    subprocess.run(["git", "init", "--quiet", tmp_path / "repository"], check=True)
    return tmp_path / "repository"


def run(folder, *command, status=0, **variables):
    environment = {**os.environ, **variables}
    process = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    assert process.returncode == status, process.stdout + process.stderr
    return process.stdout


def pre_commit(repository, *arguments, status=0):
    run(repository, "git", "add", ".")
    home = str(repository.parent / "cache")
    return run(repository, sys.executable, "-m", "pre_commit", *arguments, status=status, PRE_COMMIT_HOME=home)


def remove_intransitive_rule(project):
    grammar = project / "grammar.cfg"
    grammar.write_text(grammar.read_text().replace("VP -> Vi\n", ""))


def test_the_local_hook_in_the_manual_passes_and_catches_a_loss(repository, wheel):
    [config] = re.findall(r"```yaml\n(repos:\n  - repo: local.*?)```", (ROOT / "docs/ci.md").read_text(), re.DOTALL)
    (repository / ".pre-commit-config.yaml").write_text(re.sub(r"/path/to/\S+\.whl", str(wheel), config))
    run(repository, PROGRAM, "init")
    assert "Passed" in pre_commit(repository, "run")
    remove_intransitive_rule(repository)
    assert "2 lost" in pre_commit(repository, "run", status=1)


def test_the_repositorys_hooks_run_on_every_kind_of_grammar_file(repository, wheel):
    manifest = ROOT / ".pre-commit-hooks.yaml"
    pre_commit(repository, "validate-manifest", manifest)
    # The hooks are installed from the wheel, since building the repository takes minutes.
    hooks = [{**hook, "additional_dependencies": [str(wheel)]} for hook in yaml.safe_load(manifest.read_text())]
    (repository / ".pre-commit-config.yaml").write_text(yaml.dump({"repos": [{"repo": "local", "hooks": hooks}]}))
    (repository / "suite.txt").write_text("True: a\n")
    for name, rule in [("g.gr", "1 ROOT a"), ("g.txt", "S -> 'a'"), ("G.CFG", "S -> 'a'")]:
        (repository / "parsewright.toml").write_text(f'grammar = "{name}"\ncorpora = ["suite.txt"]\n')
        (repository / name).write_text(f"{rule}\n")
        assert pre_commit(repository, "run", "--files", name).count("Passed") == 2
        (repository / name).write_text("S -> 'a\n")
        assert "error" in pre_commit(repository, "run", "parsewright-check", "--files", name, status=1)
    (repository / "notes.md").write_text("")
    assert "Skipped" in pre_commit(repository, "run", "parsewright-check", "--files", "notes.md")


def test_the_starter_workflows_steps_run_with_no_repository_variables(repository, wheel, tmp_path):
    run(repository, PROGRAM, "init", "my: grammar")
    steps = yaml.safe_load((repository / ".github/workflows/grammar.yml").read_text())["jobs"]["grammar"]["steps"]
    install, check, evaluate = (step for step in steps if "run" in step)
    run(tmp_path, sys.executable, "-m", "venv", "runner")
    runner = {
        "PATH": os.pathsep.join([str(tmp_path / "runner/bin"), os.defpath]),
        "GITHUB_STEP_SUMMARY": str(tmp_path / "summary.md"),
    }

    def run_step(step, status=0):
        folder = repository / step.get("working-directory", ".")
        return run(folder, "bash", "-e", "-c", step["run"], status=status, **runner, **step.get("env", {}))

    assert re.search("::error::.* is not in wheels", run_step(install, status=1))
    (repository / "wheels").mkdir()
    shutil.copy(wheel, repository / "wheels")
    for step in [install, check, evaluate]:
        run_step(step)
    remove_intransitive_rule(repository / "my: grammar")
    assert "::error file=my%3A grammar/suite.txt" in run_step(evaluate, status=1)


@pytest.mark.skipif(shutil.which("actionlint") is None, reason="needs actionlint")
def test_the_workflows_pass_actionlint(repository):
    run(repository, PROGRAM, "init", "grammar")
    run(repository, "actionlint", ".github/workflows/grammar.yml", ROOT / ".github/workflows/release.yml")


def test_the_workflows_use_no_action_that_runs_on_node_20_and_no_retiring_runner():
    first_on_node_24 = {"checkout": 5, "setup-python": 6, "upload-artifact": 6, "download-artifact": 7}
    for name in [".github/workflows/release.yml", "src/project/starter/workflow.yml", "docs/ci.md"]:
        text = (ROOT / name).read_text()
        actions = re.findall(r"uses: (?:actions/)?(\S+)@v(\d+)", text)
        assert actions and "ubuntu-22.04" not in text
        assert all(int(version) >= first_on_node_24[action] for action, version in actions), name
