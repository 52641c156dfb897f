"""Starts the `devs` command as a child that does not outlive its parent."""

import fcntl
import os
import shutil
import signal
import subprocess
import weakref
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import IO

from ._values import plain

# For the child to complete its files, once it is asked to end.
_GRACE_SECONDS = 10


class Error(Exception):
    """An error of a Scheme program, or of the command. It shows as the command reports it."""

    def __init__(self, text: str, message: str | None = None) -> None:
        super().__init__(text)
        self.message = message or text
        """The cause alone, without the place."""


class ModelWarning(UserWarning):
    """A warning of `devs` about a model or a study."""


@cache
def _installed_command() -> str:
    try:
        files = metadata.files("devs-scheme") or []
    except metadata.PackageNotFoundError:
        files = []
    paths = (Path(str(file.locate())) for file in files if file.name == "devs")
    found = next((str(path) for path in paths if path.is_file()), None) or shutil.which("devs")
    if found is None:
        raise Error("cannot find the devs command; install the wheel, or name the command in DEVS_COMMAND")
    return found


def flags(options: Mapping[str, object]) -> Iterator[str]:
    """`warm_up=5` is `--warm-up=5`. True is a bare flag, a list repeats its flag, and None and False are left out."""
    for name, given in options.items():
        flag, value = "--" + name.replace("_", "-"), plain(given)
        for item in value if isinstance(value, (list, tuple)) else [value]:
            if item is not None and item is not False:
                yield flag if item is True else f"{flag}={plain(item)}"


def setting(name: str, text: str) -> str:
    if "=" in name:
        raise ValueError(f"the name of a parameter cannot have an equals sign: {name!r}")
    return f"--set={name}={text}"


class Child:
    """It has a session of its own, so Ctrl-C reaches only Python, which decides what to pass on."""

    def __init__(self, words: Sequence[str], stdin: int, stdout: int | IO[bytes], stderr: int | IO[bytes]) -> None:
        command = os.environ.get("DEVS_COMMAND") or _installed_command()
        far_end, lifeline = os.pipe()
        try:
            self.process = subprocess.Popen(
                [command, *words], stdin=stdin, stdout=stdout, stderr=stderr, pass_fds=[far_end], start_new_session=True
            )
            _signal_when_closed(far_end, self.process.pid)
        except BaseException as error:
            os.close(lifeline)
            if isinstance(error, OSError):
                raise Error(f"cannot start {command}: {error.strerror}") from error
            raise
        finally:
            os.close(far_end)
        self.end = weakref.finalize(self, _end, self.process, lifeline, os.getpid())
        """Also called when it is collected, and when Python exits."""

    def ending(self) -> str:
        status = self.process.wait()
        return f"devs was ended by signal {-status}" if status < 0 else f"devs ended with status {status}"


def _signal_when_closed(pipe: int, child: int) -> None:
    """The kernel then ends the child when Python dies, in whatever way and whichever thread has started it."""
    if hasattr(fcntl, "F_SETSIG"):
        fcntl.fcntl(pipe, fcntl.F_SETOWN, child)
        fcntl.fcntl(pipe, fcntl.F_SETSIG, signal.SIGTERM)
        fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)


def _end(process: "subprocess.Popen[bytes]", lifeline: int, parent: int) -> None:
    # A fork of the parent has no children of its own to end.
    if os.getpid() == parent:
        process.terminate()
        try:
            process.wait(_GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
    os.close(lifeline)
