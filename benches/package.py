"""Compares the Python package's speed with the command line and with NLTK, and measures it on two threads.

The wheel must be installed.
"""

import statistics
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nltk
import parsewright as pw
from measure import parsewright
from parsewright.nltk import ChartParser


def seconds(work: Callable[[], object]) -> float:
    start_time = time.perf_counter()
    work()
    return time.perf_counter() - start_time


def median_ratio(first: Callable[[], float], second: Callable[[], float], rounds: int) -> str:
    """Returns the median ratio of two timings, ignoring an initial warm-up round."""
    ratios = [first() / second() for _ in range(rounds + 1)]
    return f"{statistics.median(ratios[1:]):.3g}"


def rows(data: Path) -> list[dict[str, object]]:
    warnings.simplefilter("ignore", pw.Note)
    atis, suite = data / "grammars/large/atis.cfg", data / "grammars/large/atis_sentences.txt"

    def evaluate() -> None:
        if pw.Grammar.load(atis).evaluate(suite, jobs=1).summary["failed_expectations"]:
            raise SystemExit("wrong counts from the package")

    command = parsewright("eval", atis, suite, "--jobs", 1)
    evaluation = median_ratio(lambda: seconds(evaluate), lambda: command.run()[0], 21)

    grammar = nltk.CFG.fromstring(atis.read_text(encoding="latin-1"))
    lines = [line.split(" : ") for line in suite.read_text(encoding="latin-1").splitlines() if " : " in line]
    parsed = [sentence.split() for count, sentence in lines if count != "0"]

    def first_trees(make_parser: Callable[[], Any]) -> float:
        parser = make_parser()
        start_time = time.perf_counter()
        if [next(iter(parser.parse(words))).leaves() for words in parsed] != parsed:
            raise SystemExit("a tree has the wrong words")
        return time.perf_counter() - start_time

    nltk_seconds = first_trees(lambda: nltk.LeftCornerChartParser(grammar, max_time=None))
    drop_in = median_ratio(lambda: nltk_seconds, lambda: first_trees(lambda: ChartParser(grammar)), 5)

    gum = pw.Grammar.load(data / "bench/gum/gum.pcfg")
    sentences = (data / "bench/gum/sentences.txt").read_text().splitlines()
    expected_scores = [
        float(line.split("\t")[1]) for line in (data / "bench/gum/expected.tsv").read_text().splitlines()[1:]
    ]

    def best_trees(threads: int) -> None:
        with ThreadPoolExecutor(threads) as pool:
            trees = list(pool.map(lambda sentence: gum.parse(sentence).best, sentences))
        if any(not tree or abs((tree.logprob or 0) - score) > 1e-2 for tree, score in zip(trees, expected_scores)):
            raise SystemExit("wrong scores from the package")

    threads = median_ratio(lambda: seconds(lambda: best_trees(1)), lambda: seconds(lambda: best_trees(2)), 9)
    return [
        {"work": "atis: load and evaluate", "figure": "time, over the command's", "value": evaluation},
        {"work": "atis: the first tree of each parsed sentence", "figure": "speed, over NLTK's", "value": drop_in},
        {"work": "gum: best trees on two threads", "figure": "speed, over one thread's", "value": threads},
    ]
