"""An external parser for `N -> N N | 'n'` with a known relative speed.

`bracketings_peer.py TIMES` counts the parses of each sentence TIMES times.
"""

import sys


def count(words: int) -> int:
    chart = {(start, start + 1): 1 for start in range(words)}
    for length in range(2, words + 1):
        for start in range(words - length + 1):
            end = start + length
            chart[start, end] = sum(chart[start, split] * chart[split, end] for split in range(start + 1, end))
    return chart[0, words]


def main(repetitions: int) -> None:
    for line in sys.stdin:
        counts = [count(len(line.split())) for _ in range(repetitions)]
        print(counts[0], flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]))
