"""Reads the engine's JSON, and converts parse counts from strings to numbers."""

import json
import math
import re
from decimal import Decimal
from typing import Any

_COUNT_FIELDS = ("parses", "expected_parses", "median", "maximum")
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[\[\]{}]|[^\s\[\]{},:]+')


def count(text: str) -> int | float:
    """Converts a count to an `int` if it is exact, and otherwise to a `float`.

    Very long counts go through `Decimal`, because `int` refuses strings with thousands of digits.
    """
    if text.isdigit():
        return int(text) if len(text) < 600 else int(Decimal(text))
    return float(text) if text[0].isdigit() else math.inf


def _convert_counts(fields: dict[str, Any]) -> dict[str, Any]:
    # In a histogram bin, `parses` is a range and stays a string.
    if fields.keys() != {"parses", "sentences"}:
        for name in _COUNT_FIELDS:
            if isinstance(fields.get(name), str):
                fields[name] = count(fields[name])
    return fields


def read(text: str) -> Any:
    return json.loads(text, object_hook=_convert_counts)


def read_nested(text: str) -> Any:
    """Reads valid JSON of any depth. `json.loads` stops at Python's recursion limit."""
    try:
        return json.loads(text)
    except RecursionError:
        pass
    # The items read so far for each open array or object. An object's items alternate between keys and values.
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
