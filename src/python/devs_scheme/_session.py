"""A live interpreter."""

import os
import sys
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ._process import Error, ModelWarning, flags, setting
from ._server import Reply, Server
from ._values import from_json, to_json, to_text


@dataclass(frozen=True)
class Picture:
    """A notebook shows it."""

    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


class Session:
    """An interpreter in a child process. The keywords are the options of `devs`, such as `seed=1`.

    What the program prints goes to `sys.stdout` and `sys.stderr`, and its warnings become `ModelWarning`s. After an `Error`
    or a Ctrl-C, the session goes on.
    """

    def __init__(self, *, set: Mapping[str, object] | None = None, **options: object) -> None:
        settings = [setting(name, to_text(value)) for name, value in (set or {}).items()]
        self._server = Server([*settings, *flags(options)])

    def eval(self, code: str) -> Any:
        """Evaluates Scheme code, and gives the last value."""
        return self._value({"eval": code})

    def call(self, procedure: str, *arguments: object) -> Any:
        """Calls the procedure of that name. The arguments are data, and are never evaluated."""
        return self._value({"call": procedure, "arguments": [to_json(argument) for argument in arguments]})

    def define(self, name: str, value: object) -> None:
        """Defines a global variable."""
        self._ask({"define": name, "value": to_json(value)})

    def load(self, path: str | os.PathLike[str]) -> None:
        """Evaluates a file."""
        self._ask({"load": os.fspath(path)})

    def draw(self, code: str) -> Picture:
        """The picture of the model, entity structure or collector that the code gives."""
        svg = self._ask({"eval": code, "show": True})["display"].get("image/svg+xml")
        if svg is None:
            raise Error(f"there is no picture of {code}")
        return Picture(svg)

    def close(self) -> None:
        self._server.close()

    def __enter__(self) -> "Session":  # noqa: PYI034
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _value(self, request: dict[str, object]) -> Any:
        return from_json(self._ask({**request, "exact": True}, depth=4)["value"])

    def _ask(self, request: dict[str, object], depth: int = 3) -> Reply:
        complaints: list[str] = []

        def pass_on(stream: str, text: str) -> None:
            if stream == "warnings":
                complaints.append(text.removeprefix("warning:").strip())
            else:
                (sys.stdout if stream == "output" else sys.stderr).write(text)

        try:
            return self._server.ask({**request, "stream": True}, pass_on)
        finally:
            for complaint in complaints:
                warnings.warn(complaint, ModelWarning, stacklevel=depth)
