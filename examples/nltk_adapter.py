"""An adapter that lets `parsewright eval` run NLTK as an external parser.

    parsewright convert grammar.cfg --to nltk -o for-nltk.cfg
    parsewright eval grammar.cfg suite.txt --parsers earley --external "nltk=python3 nltk_adapter.py for-nltk.cfg"

The adapter reads one sentence per line. For each sentence it prints the number of parses, a tab, and the time in
seconds.
"""

import re
import sys
import time
from pathlib import Path

import nltk


def load(grammar: Path) -> nltk.ParserI:
    text = grammar.read_text(encoding="utf-8", errors="replace")
    if re.search(r"\w\[", text):
        return nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(text))
    grammar_class = nltk.PCFG if re.search(r" \[[0-9.]+\]", text) else nltk.CFG
    return nltk.BottomUpLeftCornerChartParser(grammar_class.fromstring(text))


def count(parser: nltk.ParserI, words: list[str]) -> int:
    """Counts the parses by building every tree, because NLTK has no other way to count them."""
    try:
        parser.grammar().check_coverage(words)
    except ValueError:
        return 0
    return sum(1 for _ in parser.parse(words))


def main(grammar: str) -> None:
    parser = load(Path(grammar))
    for line in sys.stdin.buffer:
        start_time = time.perf_counter()
        parses = count(parser, line.decode().split())
        # Without the flush, the answer would wait in a buffer and never arrive.
        print(parses, time.perf_counter() - start_time, sep="\t", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
