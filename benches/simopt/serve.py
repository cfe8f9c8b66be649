"""Answers `devs` with replications of one SimOpt problem: serve.py MODULE CLASS."""

import importlib
import json
import sys
from types import ModuleType
from typing import Any

# Streams below this are SimOpt's own, for its solvers and for judging.
FIRST_STREAM = 1_000_000


def load(module: str, name: str) -> Any:
    # Only SimOpt's solvers use pandas, and importing it would double the start-up.
    pandas = ModuleType("pandas")
    pandas.__dict__["DataFrame"] = object
    sys.modules["pandas"] = pandas
    return getattr(importlib.import_module(module), name)()


def main() -> None:
    answers, sys.stdout = sys.stdout, sys.stderr
    problem = load(*sys.argv[1:])
    from streams import replicate

    for line in sys.stdin:
        request = json.loads(line)
        x = tuple(request["x"][f"x{i + 1}"] for i in range(problem.dim))
        stream, place = divmod(request["seed"], 2**30)
        result = replicate(problem, x, (FIRST_STREAM + stream, 0, place), 1)
        measures = {"objective": float(result.objectives[0, 0])}
        for i in range(problem.n_stochastic_constraints):
            measures[f"excess{i + 1}"] = float(result.stoch_constraints[0, i])
        print(json.dumps(measures), file=answers, flush=True)


if __name__ == "__main__":
    main()
