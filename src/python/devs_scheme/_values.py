"""Python's values as Scheme's, and back. A string is always a string."""

import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

_LARGEST_PLAIN_INTEGER = 2**62


class Symbol(str):
    """A Scheme symbol. Scheme reads names in lower case, so `'Busy` is `Symbol("busy")`."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"Symbol({str(self)!r})"


def plain(value: object) -> object:
    """NumPy's and pandas's values as Python's own, and a path as its text."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "notna") and hasattr(value, "columns"):
        return _rows(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _rows(frame: Any) -> list[list["_Pair"]]:
    """Of a DataFrame, as `read-table` gives them."""
    keys = [Symbol("-".join(str(name).lower().split())) for name in frame.columns]
    cells = frame.astype(object).where(frame.notna(), False).itertuples(index=False)
    return [[_Pair(entry) for entry in zip(keys, row, strict=True)] for row in cells]


class _Pair(tuple[object, object]):
    """It is a tuple, so that `dict` takes an association list, and goes back as the pair that it came as."""

    __slots__ = ()


def _number_text(number: numbers.Real) -> str:
    if isinstance(number, numbers.Integral):
        return str(int(number))
    if math.isfinite(number):
        return repr(float(number))
    return "+nan.0" if math.isnan(number) else "+inf.0" if float(number) > 0 else "-inf.0"


def _refusal(value: object) -> TypeError:
    return TypeError(f"Scheme cannot be given a value of type {type(value).__name__} here")


def to_json(value: object) -> object:
    value = plain(value)
    if isinstance(value, Symbol):
        return {"symbol": value}
    if value is None or isinstance(value, (str, bool)):
        return value
    if (
        isinstance(value, int)
        and abs(value) < _LARGEST_PLAIN_INTEGER
        or isinstance(value, float)
        and math.isfinite(value)
    ):
        return value
    if isinstance(value, numbers.Real):
        return {"number": _number_text(value)}
    if isinstance(value, _Pair):
        return {"pair": [to_json(part) for part in value]}
    if isinstance(value, Mapping):
        return {"table": [[to_json(key), to_json(part)] for key, part in value.items()]}
    if isinstance(value, Iterable) and not isinstance(value, (bytes, bytearray)):
        return [to_json(item) for item in value]
    raise _refusal(value)


def from_json(json: Any) -> Any:
    if isinstance(json, list):
        return [from_json(item) for item in json]
    match json:
        case {"symbol": name}:
            return Symbol(name)
        case {"number": text}:
            return NOT_FINITE[text] if text in NOT_FINITE else int(text)
        case {"pair": [first, rest]}:
            return _Pair((from_json(first), from_json(rest)))
        case {"table": entries}:
            return {_hashable(from_json(key)): from_json(part) for key, part in entries}
    return json


NOT_FINITE = {"inf": math.inf, "+inf.0": math.inf, "-inf.0": -math.inf, "+nan.0": math.nan}


def _hashable(key: Any) -> Any:
    if isinstance(key, dict):
        key = list(key.items())
    return tuple(_hashable(part) for part in key) if isinstance(key, (list, tuple)) else key


def _escaped(text: str, special: str) -> str:
    return "".join(char if char.isprintable() and char not in special else f"\\x{ord(char):x};" for char in text)


def to_text(value: object) -> str:
    """As Scheme reads it back, and as one item in the list of a sweep."""
    value = plain(value)
    if isinstance(value, Symbol):
        return "|" + _escaped(value, '|\\",()') + "|"
    if isinstance(value, str):
        return '"' + _escaped(value, '"\\') + '"'
    if isinstance(value, bool):
        return "#t" if value else "#f"
    if isinstance(value, numbers.Real):
        return _number_text(value)
    if isinstance(value, _Pair):
        return f"({to_text(value[0])} . {to_text(value[1])})"
    if isinstance(value, Iterable) and not isinstance(value, (bytes, bytearray, Mapping)):
        return "(" + " ".join(map(to_text, value)) + ")"
    raise _refusal(value)
