"""The Python package's speed: beside the command, beside NLTK, and on two threads. It needs the wheel installed."""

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
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def median_ratio(first: Callable[[], float], second: Callable[[], float], rounds: int) -> str:
    """The first round only warms up."""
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

    def first_trees(make: Callable[[], Any]) -> float:
        parser = make()
        began = time.perf_counter()
        if [next(iter(parser.parse(words))).leaves() for words in parsed] != parsed:
            raise SystemExit("a tree has the wrong words")
        return time.perf_counter() - began

    theirs = first_trees(lambda: nltk.LeftCornerChartParser(grammar, max_time=None))
    drop_in = median_ratio(lambda: theirs, lambda: first_trees(lambda: ChartParser(grammar)), 5)

    gum = pw.Grammar.load(data / "bench/gum/gum.pcfg")
    sentences = (data / "bench/gum/sentences.txt").read_text().splitlines()
    known = [float(line.split("\t")[1]) for line in (data / "bench/gum/expected.tsv").read_text().splitlines()[1:]]

    def best_trees(threads: int) -> None:
        with ThreadPoolExecutor(threads) as pool:
            found = list(pool.map(lambda sentence: gum.parse(sentence).best, sentences))
        if any(not tree or abs((tree.logprob or 0) - score) > 1e-2 for tree, score in zip(found, known)):
            raise SystemExit("wrong scores from the package")

    threads = median_ratio(lambda: seconds(lambda: best_trees(1)), lambda: seconds(lambda: best_trees(2)), 9)
    return [
        {"work": "atis: load and evaluate", "figure": "time, over the command's", "value": evaluation},
        {"work": "atis: the first tree of each parsed sentence", "figure": "speed, over NLTK's", "value": drop_in},
        {"work": "gum: best trees on two threads", "figure": "speed, over one thread's", "value": threads},
    ]
