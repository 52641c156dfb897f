"""The models of queue.scm, centre.scm and inventory.scm in SimPy. Argument: queue, centre or inventory."""

import sys
from collections.abc import Generator
from random import choice, expovariate, seed, uniform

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


def inventory_cost(low: int, span: int) -> float:
    world = simpy.Environment()
    stock, costs, since = 60, 0.0, 0.0

    def add_stock(amount: int) -> None:
        nonlocal stock, costs, since
        costs += (world.now - since) * (-5 * stock if stock < 0 else stock)
        stock, since = stock + amount, world.now

    def deliver(amount: int) -> Process:
        nonlocal costs
        costs += 32 + 3 * amount
        yield world.timeout(uniform(0.5, 1))
        add_stock(amount)

    def sell() -> Process:
        while True:
            yield world.timeout(expovariate(10))
            add_stock(choice((-1, -2, -2, -3, -3, -4)))

    def review() -> Process:
        while True:
            if stock < low:
                world.process(deliver(low + span - stock))
            yield world.timeout(1)

    world.process(sell())
    world.process(review())
    world.run(until=120)
    add_stock(0)
    return costs / 120


def inventory() -> None:
    """What a sweep does, as a plain loop that stores nothing."""
    for low in (20, 40, 60):
        for span in (20, 40, 60):
            print(low, span, sum(inventory_cost(low, span) for _ in range(50)) / 50)


if __name__ == "__main__":
    seed(1)
    {"queue": queue, "centre": centre, "inventory": inventory}[sys.argv[1]]()
