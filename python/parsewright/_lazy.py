"""Lazy iterators over work that can only be asked for its first so many results."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ._errors import usage_error

_T = TypeVar("_T")


def in_batches(
    fetch: Callable[[tuple[int, int]], Sequence[_T]], most: int | None, first: int, may_fall_short: bool = False
) -> Iterator[_T]:
    """`fetch` gives the results in a range, and does the earlier ones again. The ranges grow, so that costs little.

    With `may_fall_short`, it is only an empty batch that ends them.
    """
    if most is not None and most < 0:
        raise usage_error(f"there cannot be {most} results; write None for all")

    def results() -> Iterator[_T]:
        start, stop = 0, first
        while most is None or start < most:
            stop = stop if most is None else min(stop, most)
            batch = fetch((start, stop))
            yield from batch
            start += len(batch)
            if not batch or (start < stop and not may_fall_short):
                return
            stop = 4 * start

    return results()
