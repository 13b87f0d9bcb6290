"""Fixtures for the tests of the installed wheel. PARSEWRIGHT_DATA is the folder with third-party data."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def corpora():
    return ROOT / "corpora"


@pytest.fixture
def data():
    if "PARSEWRIGHT_DATA" not in os.environ:
        pytest.skip("needs PARSEWRIGHT_DATA")
    return Path(os.environ["PARSEWRIGHT_DATA"]).resolve()


@pytest.fixture
def command():
    """Runs the command that the wheel installs, with nothing else on the PATH."""
    scripts = Path(sys.executable).parent

    def run(*arguments, cwd=None, status=0):
        command_line = [scripts / "parsewright", *map(str, arguments)]
        environment = {**os.environ, "PATH": str(scripts)}
        process = subprocess.run(command_line, cwd=cwd, env=environment, capture_output=True, text=True, check=False)
        assert process.returncode == status, process.stderr
        return process.stdout

    return run
