"""The ring of ring.scm in SimPy, with callbacks, which are faster than processes. Arguments: stations, hops."""

import sys
import time

import simpy


def main(size: int, hops: int) -> None:
    world = simpy.Environment()
    tokens = [1] * size
    draws = [(number * 2654435761) % 2**32 for number in range(1, size + 1)]

    def serve(station: int) -> None:
        draws[station] = (1664525 * draws[station] + 1013904223) % 2**32
        world.timeout(1 + draws[station] // 4, station).callbacks.append(finish)

    def finish(event: simpy.Event) -> None:
        sender = int(event.value or 0)
        receiver = (sender + 1) % size
        tokens[receiver] += 1
        if tokens[receiver] == 1:
            serve(receiver)
        tokens[sender] -= 1
        if tokens[sender] > 0:
            serve(sender)

    for station in range(size):
        serve(station)
    began = time.perf_counter()
    for _ in range(hops):
        world.step()
    print(f"sim={time.perf_counter() - began} clock={world.now}")


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
