"""Runs NLTK for comparison: `nltk_peer.py count|features|best GRAMMAR SENTENCES`.

It prints one parse count or log probability for each sentence.
"""

import math
import sys
from pathlib import Path

import nltk


def main(job: str, grammar_file: str, sentences_file: str) -> None:
    text = Path(grammar_file).read_text(encoding="utf-8", errors="replace")
    sentences = [line.split() for line in Path(sentences_file).read_text(encoding="utf-8").splitlines()]
    if job == "best":
        viterbi = nltk.ViterbiParser(nltk.PCFG.fromstring(text), max_time=None)
        for words in sentences:
            print(math.log(next(viterbi.parse(words)).prob()))
        return
    if job == "features":
        parser = nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(text), max_time=None)
    else:
        parser = nltk.LeftCornerChartParser(nltk.CFG.fromstring(text), max_time=None)
    for words in sentences:
        try:
            print(sum(1 for _ in parser.parse(words)))
        except ValueError:  # an unknown word
            print(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
