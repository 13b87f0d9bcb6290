"""Measures how time and memory grow, by running each job at two input sizes and computing the exponent."""

import json
import math
import statistics
from collections.abc import Callable
from functools import partial
from pathlib import Path

from measure import ROOT, Command, parsewright

# Given an input size, a job returns a command and some text that the command's output must contain.
Job = Callable[[int], tuple[Command, str]]
# Lookahead cannot tell where this list ends.
OPEN_ENDED = "S -> L I\nL -> I L | I"


def time_and_memory(job: Job, size: int) -> tuple[float, float]:
    command, expected = job(size)
    if expected not in " ".join(command.output().split()):
        raise SystemExit(f"no {expected!r} from {' '.join(command.words)}")
    return statistics.median(command.run()[0] for _ in range(3)), command.peak_mb()


def rows(data: Path, scratch: Path) -> list[dict[str, object]]:
    def write_file(name: str, text: str) -> Path:
        (scratch / name).write_text(text)
        return scratch / name

    def list_job(rules: str, parser: str, size: int) -> tuple[Command, str]:
        grammar, words = write_file("list.cfg", f"{rules}\nI -> 'x'"), write_file("list.txt", "x " * size)
        return parsewright("parse", grammar, "--parser", parser, "--max-trees", 1, stdin=words), "1 parse"

    def all_bracketings_job(parser: str, size: int) -> tuple[Command, str]:
        command = ("parse", write_file("all.cfg", "N -> N N | 'n'"), "--parser", parser, "--max-trees", 0)
        digits = len(str(math.comb(2 * size - 2, size - 1) // size))
        return parsewright(*command, stdin=write_file("all.txt", "n " * size)), f"e{digits - 1} parses"

    def corpus_job(size: int) -> tuple[Command, str]:
        grammar = ROOT / "corpora/english/grammar.cfg"
        suite = write_file(
            "corpus.txt", parsewright("generate", grammar, "--random", "-n", size, "--max-length", 12).output()
        )
        return parsewright("eval", grammar, suite, "--jobs", 1), f"({size:,}/{size:,})"

    def lexicon_job(size: int) -> tuple[Command, str]:
        grammar = write_file("words.cfg", "S -> N N\n" + "".join(f"N -> 'w{word}'\n" for word in range(size)))
        return parsewright("parse", grammar, f"w0 w{size - 1}"), "1 parse"

    trees = parsewright("trees", "convert", data / "treebanks/gum/test", "--to", "json").output().splitlines()
    longest: list[str] = max((json.loads(tree)["words"] for tree in trees), key=len)

    def treebank_sentence_job(size: int) -> tuple[Command, str]:
        command = ("parse", data / "bench/gum/gum.pcfg", "--unknown", "simple", "--best", 1)
        return parsewright(*command, stdin=write_file("long.txt", " ".join(longest[:size]))), "1. probability"

    jobs: list[tuple[str, Job, int, int]] = [
        *(
            (f"words, N -> N N, {parser}", partial(all_bracketings_job, parser), 200, 400)
            for parser in ["earley", "cky", "gll", "glr"]
        ),
        ("words, longest sentence of GUM test", treebank_sentence_job, len(longest) // 2, len(longest)),
        *(
            (f"words, {side}-recursive list, {parser}", partial(list_job, rules, parser), 10_000, 40_000)
            for side, rules in [("left", "L -> L I | I"), ("right", "L -> I L | I")]
            for parser in ["earley", "left-corner"]
        ),
        (
            "words, right-recursive list that could end anywhere, earley",
            partial(list_job, OPEN_ENDED, "earley"),
            10_000,
            40_000,
        ),
        ("sentences, text summary", corpus_job, 10_000, 100_000),
        ("words in the lexicon", lexicon_job, 100_000, 1_000_000),
    ]
    results: list[dict[str, object]] = []
    for name, job, small, large in jobs:
        (time_a, memory_a), (time_b, memory_b) = time_and_memory(job, small), time_and_memory(job, large)
        results.append(
            {
                "growing": name,
                "from": small,
                "to": large,
                "seconds_from": f"{time_a:.3g}",
                "seconds_to": f"{time_b:.3g}",
                "time_exponent": f"{math.log(time_b / time_a, large / small):.2f}",
                "peak_mb_from": f"{memory_a:.0f}",
                "peak_mb_to": f"{memory_b:.0f}",
                "memory_exponent": f"{math.log(memory_b / memory_a, large / small):.2f}",
            }
        )
    return results
