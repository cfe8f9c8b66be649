"""A SimPy model for `devs`: machines break down, and spares stand in while they are repaired."""

import json
import random
import sys
from collections.abc import Generator

import simpy

MACHINES = 10
MEAN_LIFE = 40.0
MEAN_REPAIR = 6.0
HOURS = 2000.0

Process = Generator[simpy.Event, object, None]


def simulate(repairers: int, spares: int, seed: int) -> dict[str, float]:
    env = simpy.Environment()
    crew = simpy.Resource(env, capacity=repairers)
    shelf = simpy.Container(env, init=spares)
    working = 0.0

    def repair(hours: float) -> Process:
        with crew.request() as turn:
            yield turn
            yield env.timeout(hours)
        yield shelf.put(1)

    def position(draws: random.Random) -> Process:
        nonlocal working
        while True:
            life = draws.expovariate(1 / MEAN_LIFE)
            working += min(life, HOURS - env.now)
            yield env.timeout(life)
            env.process(repair(draws.expovariate(1 / MEAN_REPAIR)))
            yield shelf.get(1)

    # With a stream of its own, a position sees the same lives and repairs at every point.
    for number in range(MACHINES):
        env.process(position(random.Random(f"{seed} {number}")))
    env.run(until=HOURS)
    return {"idle": MACHINES - working / HOURS}


def main() -> None:
    for line in sys.stdin:
        request = json.loads(line)
        measures = simulate(**request["x"], seed=request["seed"])
        print(json.dumps(measures), flush=True)


if __name__ == "__main__":
    main()
