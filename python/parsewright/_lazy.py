"""Makes a lazy iterator from an operation that can only compute its first N results."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ._errors import usage_error

_T = TypeVar("_T")


def in_batches(
    fetch: Callable[[tuple[int, int]], Sequence[_T]],
    limit: int | None,
    first_batch_size: int,
    may_fall_short: bool = False,
) -> Iterator[_T]:
    """Yields up to `limit` results, which are fetched in batches.

    `fetch` returns the results in a range of indices, and has to recompute the earlier results. The ranges grow
    geometrically, so the repeated work is a constant factor. A short batch ends the iteration, unless `may_fall_short`
    is set, in which case only an empty batch does.
    """
    if limit is not None and limit < 0:
        raise usage_error(f"there cannot be {limit} results; write None for all")

    def results() -> Iterator[_T]:
        start, stop = 0, first_batch_size
        while limit is None or start < limit:
            stop = stop if limit is None else min(stop, limit)
            batch = fetch((start, stop))
            yield from batch
            start += len(batch)
            if not batch or (start < stop and not may_fall_short):
                return
            stop = 4 * start

    return results()
