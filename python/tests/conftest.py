"""These tests are of the installed wheel. PARSEWRIGHT_DATA names other people's data."""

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
    """Runs the wheel's own command, with nothing else on the PATH."""
    scripts = Path(sys.executable).parent

    def run(*arguments, cwd=None, status=0):
        words = [scripts / "parsewright", *map(str, arguments)]
        environment = {**os.environ, "PATH": str(scripts)}
        done = subprocess.run(words, cwd=cwd, env=environment, capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        return done.stdout

    return run
