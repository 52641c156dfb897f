"""One run of a script, and a sweep of many."""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._process import Child, Error, ModelWarning, flags, setting
from ._values import NOT_FINITE, plain, to_text

if TYPE_CHECKING:
    from pandas import DataFrame

Script = str | os.PathLike[str]

# How the tables of a sweep spell the numbers that are not finite.
_CELLS = {"+nan.0": "NaN", "+inf.0": "inf", "-inf.0": ""}


@dataclass(frozen=True)
class Run:
    results: dict[str, Any]
    """What the script has recorded."""
    output: str = field(repr=False)
    """What it has printed."""


@dataclass(frozen=True)
class Study:
    """The tables of a sweep. They need pandas."""

    folder: Path
    output: str = field(repr=False)
    """What the command has printed. If it was to decide, its conclusion is at the end."""
    failures: Sequence[str] = field(repr=False)
    """For each run that failed, and so is in no table, its command and its error."""
    _values: Mapping[str, Mapping[str, Any]] = field(repr=False)
    """For each parameter that is not all finite numbers, its values by their texts."""

    @cached_property
    def runs(self) -> "DataFrame":
        texts = self.folder / "texts.json"
        return self._read("runs.csv", json.loads(texts.read_bytes()) if texts.exists() else [])

    @cached_property
    def summary(self) -> "DataFrame":
        return self._read("summary.csv", ["result"])

    @cached_property
    def best(self) -> "DataFrame | None":
        """None unless the sweep had a goal."""
        return self._read("best.csv") if (self.folder / "best.csv").exists() else None

    def _read(self, name: str, text_columns: Sequence[str] = ()) -> "DataFrame":
        try:
            import pandas
        except ImportError as error:
            raise ImportError(f"the tables need pandas; they are also files in {self.folder}") from error
        path = self.folder / name
        table = pandas.read_csv(
            path, keep_default_na=False, na_values=["", "NaN"], true_values=["#t"], false_values=["#f"]
        )
        for column in text_columns:
            table[column] = pandas.read_csv(path, usecols=[column], dtype=str, keep_default_na=False, na_values=[""])
        # The file has an apostrophe before a text that a spreadsheet would run.
        table = table.replace(r"^'(?=\s*[-=+@]|[\t\r])", "", regex=True)
        for parameter, values in self._values.items():
            column = f"parameter_{parameter}" if f"parameter_{parameter}" in table else parameter
            if column in table:
                texts = pandas.read_csv(path, usecols=[column], dtype=str, keep_default_na=False)[column]
                table[column] = [values.get(text, cell) for text, cell in zip(texts, table[column])]
        return table


def run(script: Script, *, set: Mapping[str, object] | None = None, **options: object) -> Run:
    """Runs a script once. The keywords are the options of `devs run`, such as `seed=1` or `warm_up=100`."""
    settings = [setting(name, to_text(value)) for name, value in (set or {}).items()]
    with tempfile.TemporaryDirectory() as folder:
        options = {"quiet": True, "results": Path(folder, "results.json"), **options}
        names = Path(folder, "texts.json")
        output, _ = _complete(["run", *settings, *flags({**options, "texts": names}), "--", os.fspath(script)])
        results, texts = (json.loads(Path(str(path)).read_bytes()) for path in (options["results"], names))
    return Run({name: value if name in texts else _result(value) for name, value in results.items()}, output)


def sweep(
    script: Script | None = None,
    *,
    set: Mapping[str, object] | None = None,
    out: Script = "results",
    structure: str | None = None,
    **options: object,
) -> Study:
    """Sweeps a script, or with `structure` the prunings of that. The other keywords are the options of `devs sweep`.

    Each parameter in `set` has several values, or one. A string is one value. Runs that fail give a warning, and an
    error only if no run has succeeded.
    """
    if (script is None) == (structure is None):
        raise TypeError("a sweep takes either a script or a structure")
    factors = {name: _several(values) for name, values in (set or {}).items()}
    settings = [setting(name, _list_text(values)) for name, values in factors.items()]
    command, subject = (["ses", "sweep"], str(structure)) if script is None else (["sweep"], os.fspath(script))
    words = [*command, *settings, *flags({"out": out, **options}), "--", subject]
    output, failures = _complete(words, Path(out, "runs"))
    texts = {
        name.lower(): {_CELLS.get(to_text(value), to_text(value)): value for value in values}
        for name, values in factors.items()
        if not all(isinstance(value, int) or isinstance(value, float) and math.isfinite(value) for value in values)
    }
    study = Study(Path(out).absolute(), output, failures, texts)
    if find_spec("pandas") and not options.get("shard"):
        # They are read now, since a later sweep may write into the same folder.
        _ = study.runs, study.summary, study.best
    return study


def _result(value: Any) -> Any:
    return math.nan if value is None else NOT_FINITE.get(value, value) if isinstance(value, str) else value


def _several(values: object) -> Sequence[object]:
    values = plain(values)
    if isinstance(values, range):
        return values
    return list(values) if isinstance(values, Iterable) and not isinstance(values, (str, Mapping)) else [values]


def _list_text(values: Sequence[object]) -> str:
    if isinstance(values, range) and len(values) > 1 and max(abs(values[0]), abs(values[-1])) < 2**52:
        return f"{values[0]}:{values[-1]}:{values.step}"
    return ",".join(map(to_text, values))


def _complete(words: Sequence[str], stored_runs: Path | None = None) -> tuple[str, list[str]]:
    """Gives what the command has printed, and its failed runs. On Ctrl-C it is asked to end, and keeps what it has done."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        child = Child(words, subprocess.DEVNULL, output, errors)
        try:
            status = child.process.wait()
        finally:
            child.end()
        output.seek(0)
        errors.seek(0)
        printed, said = (file.read().decode(errors="replace") for file in (output, errors))
    # A remark goes on over the lines that are indented.
    remarks = re.findall(r".+(?:\n .*)*", said)
    some_failed = status == 1 and remarks and re.match(r"\d+ of \d+ runs failed", remarks[-1])
    if status != 0 and not (some_failed and stored_runs and any(stored_runs.glob("*.json"))):
        raise Error(said.strip() if status in (1, 2) and said else f"{child.ending()}\n{said}".strip())
    failures = [remark for remark in remarks if some_failed and remark.startswith("failed:")]
    if some_failed:
        remarks[-1] = "\n".join([f"warning: {some_failed[0]}, and the tables leave them out", *failures[:1]])
    for remark in remarks:
        if remark.startswith("warning:"):
            warnings.warn(remark.removeprefix("warning:").strip(), ModelWarning, stacklevel=3)
        elif not (some_failed and remark.startswith("failed:")):
            print(remark, file=sys.stderr)
    return printed, failures
