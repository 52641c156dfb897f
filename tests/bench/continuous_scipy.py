"""The twin of continuous.scm, with `solve_ivp`. Its arguments are the problem, the method and the number of repeats."""

import importlib
import sys
import time
from collections.abc import Callable
from typing import Any

# By name, so that the types can be checked where these are not installed.
numpy = importlib.import_module("numpy")
integrate = importlib.import_module("scipy.integrate")


def solve(rates: Callable[[float, Any], Any], span: tuple[float, float], start: Any, **options: Any) -> Any:
    return integrate.solve_ivp(rates, span, start, method=sys.argv[2], rtol=1e-8, atol=1e-10, **options)


def time_to_reach(bound: float, heat: float, clock: float, degrees: float) -> float:
    def gap(_: float, values: Any) -> Any:
        return values[0] - bound

    setattr(gap, "terminal", True)  # noqa: B010
    return float(solve(lambda _, y: [heat + (10 - y[0]) / 20], (clock, clock + 100), [degrees], events=gap).t[-1])


def thermostat() -> float:
    clock = 0.0
    for _ in range(1000):
        clock = time_to_reach(19, 0, time_to_reach(21, 1, clock, 19), 21)
    return clock


def pair() -> float:
    return float(solve(lambda _, y: [0.01 * y[1], -100 * y[0] - 100 * y[1] + 2020], (0, 500), [0, 20]).y[0, -1])


def chain() -> float:
    def rates(_: float, heat: Any) -> Any:
        change = -2 * heat
        change[1:] += heat[:-1]
        change[:-1] += heat[1:]
        return 10201 * change

    return float(solve(rates, (0, 0.5), numpy.ones(100)).y[49, -1])


PROBLEMS = {"thermostat": (thermostat, 8026.827818486049), "pair": (pair, 20.063961384400493), "chain": (chain, 0.00915878785876493)}

if __name__ == "__main__":
    problem, answer = PROBLEMS[sys.argv[1]]
    found, repeats, began = problem(), int(sys.argv[3]), time.perf_counter()
    for _ in range(repeats):
        problem()
    print(f"sim={(time.perf_counter() - began) / repeats} error={abs(found / answer - 1)}")
