"""The models of twins.scm in SimPy, on the same jobs.txt. Argument: the name of a model."""

import sys
from collections.abc import Generator
from pathlib import Path
from typing import Any

import simpy

Process = Generator[simpy.Event, Any, str | None]

jobs = [[int(word) for word in line.split()] for line in Path("jobs.txt").read_text().splitlines()]
world = simpy.Environment()
clerks = simpy.PriorityResource(world, capacity=3)
lathe = simpy.PreemptiveResource(world, capacity=1)
kilns = simpy.PreemptiveResource(world, capacity=3)
shelf = simpy.Store(world, capacity=3)
tank = simpy.Container(world, capacity=20, init=10)


def tell(job: int, *what: object) -> None:
    print(world.now, job, *what)


def counter(job: int, a: int, b: int, c: int) -> Process:
    with clerks.request(priority=a % 3) as turn:
        yield turn | world.timeout(3 * b)
        if turn.triggered:
            tell(job, "served")
            yield world.timeout(4 * c)
        tell(job, "done" if turn.triggered else "gave-up")
    return None


def work(job: int, machine: simpy.PreemptiveResource, rank: int, time: float, resumes: bool) -> Process:
    has_begun = False
    while True:
        # A victim has to ask anew. The number of the job keeps its place among its equals.
        with machine.request(priority=rank * len(jobs) + job) as turn:
            yield turn
            if not has_begun:
                tell(job, "began")
            has_begun, since = True, world.now
            try:
                yield world.timeout(time)
            except simpy.Interrupt:
                time -= world.now - since if resumes else 0
            else:
                tell(job, "done")
                return None


def resume(job: int, a: int, b: int, c: int) -> Process:
    return work(job, lathe, a % 3, b, resumes=True)


def restart(job: int, a: int, b: int, c: int) -> Process:
    return work(job, kilns, a, 2 * b, resumes=False)


def store(job: int, a: int, b: int, c: int) -> Process:
    if a % 2 == 0:
        with shelf.put(job) as putting:
            yield putting | world.timeout(4 * b)
            tell(job, "put" if putting.triggered else "kept")
    else:
        with shelf.get() as getting:
            yield getting | world.timeout(4 * c)
            tell(job, f"got {getting.value}" if getting.triggered else "gave-up")
    return None


def stock(job: int, a: int, b: int, c: int) -> Process:
    amount = 1 + b % 9
    yield tank.put(amount) if a % 2 == 0 else tank.get(amount)
    tell(job, "put" if a % 2 == 0 else "got", amount)
    return None


def errand(job: int, time: int) -> Process:
    try:
        with clerks.request() as turn:
            yield turn
            tell(job, "served")
            yield world.timeout(time)
            return "finished"
    except simpy.Interrupt as interrupt:
        tell(job, "interrupted", interrupt.cause)
        yield world.timeout(interrupt.args[0])
        return "abandoned"


def interrupts(job: int, a: int, b: int, c: int) -> Process:
    runner = world.process(errand(job, 4 * a))
    yield world.timeout(5 * b)
    if runner.is_alive:
        runner.interrupt(c)
    tell(job, (yield runner))
    return None


def visit(job: int, comes: int, a: int, b: int, c: int) -> Process:
    models = {model.__name__: model for model in (counter, resume, restart, store, stock, interrupts)}
    yield world.timeout(comes)
    return (yield from models[sys.argv[1]](job, a, b, c))


if __name__ == "__main__":
    for number, row in enumerate(jobs):
        world.process(visit(number, *row))
    world.run()
