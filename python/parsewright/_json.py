"""The command line's JSON, with its counts as numbers."""

import json
import math
from decimal import Decimal
from typing import Any

_COUNTS = ("parses", "expected_parses", "median", "maximum")


def count(text: str) -> int | float:
    """An `int` if it is exact. Python refuses to read one of thousands of digits but by way of `Decimal`."""
    if text.isdigit():
        return int(text) if len(text) < 600 else int(Decimal(text))
    return float(text) if text[0].isdigit() else math.inf


def _with_counts(fields: dict[str, Any]) -> dict[str, Any]:
    # A bin of the histogram has a range of parses.
    if fields.keys() != {"parses", "sentences"}:
        for name in _COUNTS:
            if isinstance(fields.get(name), str):
                fields[name] = count(fields[name])
    return fields


def read(text: str) -> Any:
    return json.loads(text, object_hook=_with_counts)
