"""The client of `devs serve`."""

import contextlib
import json
import os
import select
import signal
import subprocess
import tempfile
import threading
from collections.abc import Callable, Sequence
from typing import Any

from ._process import Child, Error

Reply = dict[str, Any]
Listener = Callable[[str, str], object]
"""Gets the name of a stream (`output`, `warnings` or `notes`) and some text."""

_MILLISECONDS_BETWEEN_INTERRUPTS = 100
_SECONDS_TO_FINISH = 60


class Server:
    def __init__(self, flags: Sequence[str]) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._child = Child(["serve", *flags], subprocess.PIPE, subprocess.PIPE, self._errors)
        process = self._child.process
        assert process.stdin and process.stdout
        self._pipes = process.stdin, process.stdout
        self._requests, self._replies = process.stdin.fileno(), process.stdout.fileno()
        self._received = bytearray()
        self._count = 0
        self._lock = threading.Lock()
        self._ending: str | None = None
        # After its first reply, SIGINT no longer kills it.
        self.ask({"is-complete": ""})

    @property
    def has_ended(self) -> bool:
        return self._ending is not None

    def ask(self, request: dict[str, object], listener: Listener | None = None) -> Reply:
        with self._lock:
            if self._ending:
                raise Error(self._ending)
            line = self._line(request)
            try:
                self._send(line)
                while "stream" in (reply := json.loads(self._receive())):
                    if listener:
                        listener(reply["stream"], reply["text"])
            except BaseException:
                if not self._ending:
                    self._interrupt()
                raise
        if "error" in reply:
            raise Error(reply["error"]["text"], reply["error"]["message"])
        result: Reply = reply
        return result

    def close(self) -> None:
        """The server ends in good order, and so completes its traces and its report."""
        if not self._ending:
            self._pipes[0].close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._child.process.wait(_SECONDS_TO_FINISH if not self._lock.locked() else 0)
            failure = self._last_words() if self._child.process.returncode else ""
            self._end("the session is closed")
            if failure:
                raise Error(failure)

    def _line(self, request: dict[str, object]) -> bytes:
        self._count += 1
        return json.dumps({"id": self._count, **request}).encode() + b"\n"

    def _send(self, line: bytes) -> None:
        try:
            while line:
                line = line[os.write(self._requests, line) :]
        except BrokenPipeError:
            raise self._death() from None

    def _receive(self) -> bytearray:
        searched = 0
        while (end := self._received.find(b"\n", searched)) < 0:
            searched = len(self._received)
            self._read()
        line = self._received[:end]
        del self._received[: end + 1]
        return line

    def _read(self) -> None:
        if not (data := os.read(self._replies, 1 << 16)):
            raise self._death()
        self._received += data

    def _interrupt(self) -> None:
        """Stops the request, and drops all up to the reply to a new one, since half a line may have gone either way."""
        try:
            self._send(b"\n" + self._line({"is-complete": ""}))
            mark, replies = b'{"id":%d,' % self._count, select.poll()
            replies.register(self._replies, select.POLLIN)
            while True:
                del self._received[: self._received.rfind(b"\n", 0, -1) + 1]
                if mark in self._received and self._received.endswith(b"\n"):
                    break
                # A signal that comes before the server has begun is not taken to be for this request.
                self._child.process.send_signal(signal.SIGINT)
                if replies.poll(_MILLISECONDS_BETWEEN_INTERRUPTS):
                    self._read()
            self._received.clear()
        except KeyboardInterrupt:
            self._child.process.kill()
            self._end("the session was ended by a second interrupt")
            raise

    def _last_words(self) -> str:
        self._errors.seek(0)
        return self._errors.read().decode(errors="replace").strip()

    def _death(self) -> Error:
        ending = f"{self._child.ending()}\n{self._last_words()}".strip()
        self._end(ending)
        return Error(ending)

    def _end(self, ending: str) -> None:
        self._ending = ending
        self._child.end()
        for file in (*self._pipes, self._errors):
            file.close()
