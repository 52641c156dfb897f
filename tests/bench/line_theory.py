"""Has devs search for the best staffing of a line of M/M/c stations, and prints how far it is from what theory gives.

Usage: line_theory.py DEVS SCRATCH [SEED]
"""

import csv
import shutil
import subprocess
import sys
from functools import cache
from itertools import pairwise
from math import ceil
from pathlib import Path

# The mean time of a job, of which one comes in a unit of time, and the price of a server.
STATIONS = [(0.8, 3), (1.6, 2), (2.4, 1), (0.7, 5), (3.3, 2), (1.5, 4), (2.5, 3), (0.5, 1), (1.7, 6), (4.1, 1)]
BUDGET = 88


def staffings(load: float) -> range:
    return range(ceil(load), ceil(load) + 5)


def wait(load: float, servers: int) -> float:
    """By Erlang's formulas."""
    blocking = 1.0
    for count in range(1, servers + 1):
        blocking = load * blocking / (count + load * blocking)
    return blocking / (1 - load / servers * (1 - blocking)) * load / (servers - load)


@cache
def least_wait(first: int, money: int) -> float:
    if money < 0 or first == len(STATIONS):
        return 0 if money >= 0 else float("inf")
    load, price = STATIONS[first]
    return min(wait(load, servers) + least_wait(first + 1, money - price * servers) for servers in staffings(load))


def family() -> str:
    parts = [
        f"(s{index} (model desk) (attribute mean-service {load}) (attribute cost (computed (* {price} servers)))"
        f" (attribute servers (one-of {' '.join(map(str, staffings(load)))})))"
        for index, (load, price) in enumerate(STATIONS)
    ]
    names = ["door", *(f"s{index}" for index in range(len(STATIONS))), "door"]
    couplings = [f"(couple ({source} out) ({target} in))" for source, target in pairwise(names)]
    budget = f"(constraint (<= (total cost) {BUDGET}))"
    return f"(define-family line (parts door {' '.join(parts)}) {' '.join(couplings)} {budget})"


def main(devs: str, scratch: str, seed: str = "0") -> None:
    def run(*words: str) -> str:
        return subprocess.run([devs, *words], cwd=scratch, check=True, stdout=subprocess.PIPE, text=True).stdout

    shutil.copytree(Path(__file__).parent / "mbase", Path(scratch) / "mbase")
    designs = int(run("eval", family(), "(save-entstr e:line)", "(count-prunings e:line)"))
    run(*f"ses sweep line --minimize wait --budget 4000 --warm-up 100 --until 1100 --seed {seed}".split())
    with open(Path(scratch) / "results/best.csv", newline="") as table:
        best = next(csv.DictReader(table))
    found = sum(wait(load, int(best[f"s{index}.servers"])) for index, (load, _) in enumerate(STATIONS))
    print(f"designs={designs} excess={100 * (found / least_wait(0, BUDGET) - 1):.3f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
