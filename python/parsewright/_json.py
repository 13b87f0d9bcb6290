"""The command line's JSON, with its counts as numbers."""

import json
import math
import re
from decimal import Decimal
from typing import Any

_COUNTS = ("parses", "expected_parses", "median", "maximum")
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[\[\]{}]|[^\s\[\]{},:]+')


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


def read_nested(text: str) -> Any:
    """Reads valid JSON of any depth. `json.loads` stops at Python's recursion limit."""
    try:
        return json.loads(text)
    except RecursionError:
        pass
    # The items read so far of each open array or object. An object's items are its keys and values in turn.
    stack: list[list[Any]] = [[]]
    for token in _TOKEN.findall(text):
        if token in ("[", "{"):
            stack.append([])
        elif token in ("]", "}"):
            items = stack.pop()
            stack[-1].append(items if token == "]" else dict(zip(items[::2], items[1::2])))
        else:
            stack[-1].append(json.loads(token))
    return stack[0][0]
