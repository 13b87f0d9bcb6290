"""An external parser for `N -> N N | 'n'`, whose speed is known: `bracketings_peer.py TIMES` does its work that often."""

import sys


def count(words: int) -> int:
    chart = {(start, start + 1): 1 for start in range(words)}
    for length in range(2, words + 1):
        for start in range(words - length + 1):
            end = start + length
            chart[start, end] = sum(chart[start, split] * chart[split, end] for split in range(start + 1, end))
    return chart[0, words]


def main(times: int) -> None:
    for line in sys.stdin:
        counts = [count(len(line.split())) for _ in range(times)]
        print(counts[0], flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]))
