"""The Jupyter kernel. `python -m devs_scheme.kernel install [--prefix DIR]` registers it."""

import argparse
import json
import re
import sys
import tempfile
from importlib import metadata
from pathlib import Path
from typing import Any

try:
    from ipykernel.kernelapp import IPKernelApp
    from ipykernel.kernelbase import Kernel
    from jupyter_client.kernelspec import KernelSpecManager
except ImportError as error:
    raise SystemExit("the kernel needs ipykernel: install devs-scheme with the extra [jupyter]") from error

from ._process import Error
from ._server import Reply, Server

_WORD_CHARACTER = r"""[^\s()\[\]'`,";]"""


class DevsKernel(Kernel):
    implementation = "devs-scheme"
    implementation_version = metadata.version("devs-scheme")
    banner = "devs-scheme. Type ,help for the commands."
    language_info = {  # noqa: RUF012
        "name": "scheme",
        "version": implementation_version,
        "mimetype": "text/x-scheme",
        "file_extension": ".scm",
        "codemirror_mode": "scheme",
        "pygments_lexer": "scheme",
    }

    _server: Server | None = None
    _last_stream = "output"

    def _ask(self, request: dict[str, object], is_silent: bool = False) -> Reply:
        """A server that has died is replaced, once its death has been reported."""
        if self._server is None or self._server.has_ended:
            self._server = Server([])
            self._server.ask({"eval": ",report on"})
        return self._server.ask(request, None if is_silent else self._print)

    def _print(self, stream: str, text: str) -> None:
        # ipykernel gathers what is written to these, and sends it a few times in a second.
        if stream != self._last_stream:
            self._flush()
        self._last_stream = stream
        (sys.stdout if stream == "output" else sys.stderr).write(text)

    def _flush(self) -> None:
        sys.stdout.flush()
        sys.stderr.flush()

    def _publish(self, kind: str, content: Reply) -> None:
        self._flush()
        Kernel.send_response(self, self.iopub_socket, kind, content)

    async def do_execute(self, code: str, silent: bool, *arguments: Any, **options: Any) -> Reply:
        for stream in (sys.stdout, sys.stderr):
            getattr(stream, "set_parent", lambda _: None)(Kernel.get_parent(self))
        count = {"execution_count": self.execution_count}
        try:
            reply = self._ask({"eval": code, "stream": True, "show": True}, silent)
        except (Error, KeyboardInterrupt) as error:
            message, text = (error.message, str(error)) if isinstance(error, Error) else ("interrupted",) * 2
            failure = {"ename": "error", "evalue": message, "traceback": text.splitlines()}
            if not silent:
                self._publish("error", failure)
            return {"status": "error", **count, **failure}
        if not silent and (reply["text"] or reply["display"]):
            self._publish(
                "execute_result", {**count, "data": {"text/plain": reply["text"], **reply["display"]}, "metadata": {}}
            )
        self._flush()
        return {"status": "ok", **count, "payload": [], "user_expressions": {}}

    async def do_complete(self, code: str, cursor_pos: int) -> Reply:
        found = self._ask({"complete": code[:cursor_pos]})["value"]
        return {
            "status": "ok",
            "matches": found["matches"],
            "cursor_start": found["start"],
            "cursor_end": cursor_pos,
            "metadata": {},
        }

    async def do_inspect(self, code: str, cursor_pos: int, *arguments: Any, **options: Any) -> Reply:
        for name in _names_at(code, cursor_pos):
            try:
                return {
                    "status": "ok",
                    "found": True,
                    "data": {"text/plain": self._ask({"doc": name})["value"]},
                    "metadata": {},
                }
            except Error:
                continue
        return {"status": "ok", "found": False, "data": {}, "metadata": {}}

    async def do_is_complete(self, code: str) -> Reply:
        return (
            {"status": "complete"}
            if self._ask({"is-complete": code})["value"]
            else {"status": "incomplete", "indent": "  "}
        )

    async def do_shutdown(self, restart: bool) -> Reply:
        if self._server:
            self._server.close()
        return {"status": "ok", "restart": restart}


def _names_at(code: str, cursor: int) -> list[str]:
    """The word at the cursor, and then the first word of each form that is open there, from the innermost."""
    words = re.finditer(f"{_WORD_CHARACTER}+", code)
    names = [word.group() for word in words if word.start() <= cursor <= word.end()]
    heads: list[str] = []
    for token in re.finditer(rf'"(?:\\.|[^"\\])*"|;.*|[)\]]|[(\[]({_WORD_CHARACTER}*)', code[:cursor]):
        if token.group(1) is not None:
            heads.append(token.group(1))
        elif token.group() in ")]":
            del heads[-1:]
    return names + [head for head in reversed(heads) if head]


def install(prefix: str | None) -> str:
    """For this user, unless a prefix is given. Returns the kernel's folder."""
    command = [sys.executable, "-m", "devs_scheme.kernel", "-f", "{connection_file}"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        Path(folder, "kernel.json").write_text(
            json.dumps({"argv": command, "display_name": "DEVS Scheme", "language": "scheme"})
        )
        return str(KernelSpecManager().install_kernel_spec(folder, "devs", user=prefix is None, prefix=prefix))


def main() -> None:
    if "-f" in sys.argv:
        IPKernelApp.launch_instance(kernel_class=DevsKernel)
        return
    parser = argparse.ArgumentParser(
        "python -m devs_scheme.kernel", description="Registers the kernel devs with Jupyter."
    )
    parser.add_argument("action", choices=["install"])
    parser.add_argument("--prefix", metavar="DIR", help="install below this folder, and not for this user")
    try:
        print(f"installed the kernel devs in {install(parser.parse_args().prefix)}")
    except OSError as error:
        raise SystemExit(f"error: cannot install the kernel: {error}") from error


if __name__ == "__main__":
    main()
