"""Lazy iterators over work that can only be asked for its first so many results."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

_T = TypeVar("_T")


def in_batches(fetch: Callable[[tuple[int, int]], Sequence[_T]], most: int | None, first: int) -> Iterator[_T]:
    """`fetch` gives the results in a range, and does the earlier ones again. The ranges grow, so that costs little."""
    start, stop = 0, first
    while most is None or start < most:
        stop = stop if most is None else min(stop, most)
        batch = fetch((start, stop))
        yield from batch
        if len(batch) < stop - start:
            return
        start, stop = stop, 4 * stop
