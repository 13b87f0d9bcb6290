"""Checks that `eval --parsers` reports a speed difference exactly when there is one, and times GLL and GLR."""

import json
import shlex
import sys
from pathlib import Path
from typing import Any

from measure import ROOT, parsewright

RUNS = 20


def grid(*arguments: object) -> Any:
    return json.loads(parsewright("eval", *arguments, "--format", "json").output())["grid"]


def count_distinguished(first: str, second: str, *arguments: object) -> int:
    """Counts the runs in which exactly one of the two parsers was reported as tied for fastest."""
    count = 0
    for _ in range(RUNS):
        tied = grid(*arguments)["tied_for_fastest"]
        count += (first in tied) != (second in tied)
    return count


def rows(data: Path, scratch: Path) -> list[dict[str, object]]:
    english = (ROOT / "corpora/english/grammar.cfg", ROOT / "corpora/english")
    atis = (data / "grammars/large/atis.cfg", data / "grammars/large/atis_sentences.txt")
    bracketings = (scratch / "bracketings.cfg", scratch / "bracketings.txt")
    bracketings[0].write_text("N -> N N | 'n'\n")
    bracketings[1].write_text("".join("n " * words + "\n" for words in range(10, 20)))

    def peers(repetitions: int) -> tuple[object, ...]:
        peer = shlex.join([sys.executable, str(ROOT / "benches/bracketings_peer.py")])
        # Viterbi does not count parses, so the two external parsers are compared only with each other.
        return (
            *bracketings,
            "--parsers",
            "viterbi",
            "--external",
            f"a={peer} 3",
            "--external",
            f"b={peer} {repetitions}",
        )

    trials: list[tuple[str, str, str, tuple[object, ...], bool]] = [
        ("earley twice, corpora/english", "earley", "earley-2", (*english, "--parsers", "earley,earley"), False),
        ("glr twice, atis", "glr", "glr-2", (*atis, "--parsers", "glr,glr"), False),
        ("an external parser twice", "a", "b", peers(3), False),
        ("the same, one with a third more work", "a", "b", peers(4), True),
    ]
    results: list[dict[str, object]] = []
    for name, first, second, arguments, speeds_differ in trials:
        distinguished = count_distinguished(first, second, *arguments)
        correct = distinguished if speeds_differ else RUNS - distinguished
        results.append({"trial": name, "figure": f"right verdicts of {RUNS}", "value": correct})
    for name in ["atis", "commandtalk"]:
        files = (data / f"grammars/large/{name}.cfg", data / f"grammars/large/{name}_sentences.txt")
        earley, *others = grid(*files, "--parsers", "earley,gll,glr")["columns"]
        for column in others:
            total, trial = column["total"]["seconds"], f"{column['parser']}, {name}"
            for figure, seconds in [("total", total), ("preparation", column["preparation_seconds"])]:
                ratio = seconds / earley["total"]["seconds"]
                results.append({"trial": trial, "figure": f"{figure}, over earley's total", "value": f"{ratio:.2f}"})
    return results
