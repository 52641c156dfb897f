"""The models of queue.scm and centre.scm in SimPy. Argument: queue or centre."""

import sys
from collections.abc import Generator
from random import expovariate, seed

import simpy

Process = Generator[simpy.Event, float, None]


def queue() -> None:
    world = simpy.Environment()
    line = simpy.Store(world)
    served, total_stay = 0, 0.0

    def send_jobs() -> Process:
        for _ in range(1_000_000):
            yield world.timeout(expovariate(0.9))
            yield line.put(world.now)

    def serve_jobs() -> Process:
        nonlocal served, total_stay
        while True:
            came = yield line.get()
            yield world.timeout(expovariate(1))
            served += 1
            total_stay += world.now - came

    world.process(send_jobs())
    world.process(serve_jobs())
    world.run()
    print(f"served={served} stay={total_stay / served}")


def centre() -> None:
    """It only counts its losses, where centre.scm also keeps the waits and their quantiles."""
    world = simpy.Environment()
    agents = simpy.Resource(world, capacity=50)
    calls, lost = 0, 0

    def caller() -> Process:
        nonlocal lost
        with agents.request() as turn:
            yield turn | world.timeout(expovariate(1 / 2))
            if turn.triggered:
                yield world.timeout(expovariate(1))
            else:
                lost += 1

    def send_callers() -> Process:
        nonlocal calls
        while True:
            yield world.timeout(expovariate(48))
            calls += 1
            world.process(caller())

    world.process(send_callers())
    world.run(until=10_100)
    print(f"lost={lost / calls:.2f}")


if __name__ == "__main__":
    seed(1)
    {"queue": queue, "centre": centre}[sys.argv[1]]()
