"""Writes a SimOpt problem as a study file."""

import json
import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

SERVER = Path(__file__).resolve().with_name("serve.py")
# SimOpt says that a problem is mixed, but not which of its variables are whole.
WHOLE_IN_MIXED = {"IRONORE-1": {1}}


def weighted(weights: Iterable[float]) -> str:
    return " + ".join(f"{weight} * x{i + 1}" for i, weight in enumerate(weights))


def on_variables(problem: Any) -> list[str]:
    """What the problem's `check_deterministic_constraints` asks, beyond the bounds."""
    own, model, ones = problem.factors, problem.model.factors, [1] * problem.dim
    match problem.name:
        case "AMUSEMENTPARK-1":
            return [f"{weighted(ones)} <= {model['park_capacity']}"]
        case "CHESS-1" | "CNTNEWS-1" | "DYNAMNEWS-1":
            return [f"x{i + 1} > 0" for i in range(problem.dim)]
        case "FACSIZE-2":
            return [f"{weighted(own['installation_costs'])} <= {own['installation_budget']}"]
        case "NETWORK-1":
            return [f"{weighted(ones)} == 1"]
        case "RMITD-1":
            return [f"x{i} >= x{i + 1}" for i in range(1, problem.dim)]
        case "TABLEALLOCATION-1":
            return [f"{weighted(model['table_cap'])} <= {model['capacity']}"]
    return []


def variable(problem: Any, i: int) -> str:
    kind = problem.variable_type.name
    is_whole = kind == "DISCRETE" or (kind == "MIXED" and i in WHOLE_IN_MIXED[problem.name])
    numbers = {
        "min": problem.lower_bounds[i],
        "max": problem.upper_bounds[i],
        "start": problem.factors["initial_solution"][i],
    }
    keys = [f"{key} = {value}" for key, value in numbers.items() if math.isfinite(value)]
    return f"x{i + 1} = {{ {', '.join(keys)}, integer = {json.dumps(is_whole)} }}"


def sense(problem: Any) -> str:
    return "maximize" if problem.minmax[0] > 0 else "minimize"


def study(problem: Any) -> str:
    """The problem with SimOpt's own budget, start, bounds and constraints."""
    command = [sys.executable, "-B", str(SERVER), type(problem).__module__, type(problem).__name__]
    on_means = [f"excess{i + 1} <= 0" for i in range(problem.n_stochastic_constraints)]
    lines = [
        "format = 1",
        f"command = {json.dumps(command)}",
        f'{sense(problem)} = "objective"',
        f"constraints = {json.dumps(on_variables(problem) + on_means)}",
        f"budget = {problem.factors['budget']}",
        "[variables]",
        *(variable(problem, i) for i in range(problem.dim)),
    ]
    return "\n".join(lines) + "\n"
