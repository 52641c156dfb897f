"""Calls into a Session, and prints the seconds of 20,000 calls and whether the memory of both sides has stayed flat.

Usage: calls.py DEVS COUNT
"""

import os
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "src/python"))
import devs_scheme

os.environ["DEVS_COMMAND"], count = sys.argv[1], int(sys.argv[2])
with devs_scheme.Session() as scheme:
    server = scheme.eval('(define (add a b) (+ a b)) (call-with-input-file "/proc/self/stat" read)')

    def after_calls(count: int) -> list[int]:
        """The pages of memory that each side has."""
        for number in range(count):
            assert (scheme.call("add", number, 1) if number % 2 else scheme.eval(f"(add {number} 1)")) == number + 1
        return [int(Path(f"/proc/{process}/statm").read_text().split()[1]) for process in ("self", server)]

    before, began = after_calls(count // 20), time.perf_counter()
    after = after_calls(count)
    is_flat = all(late <= 1.1 * early for early, late in zip(before, after, strict=True))
    print(f"calls={(time.perf_counter() - began) * 20_000 / count} flat={is_flat}")
