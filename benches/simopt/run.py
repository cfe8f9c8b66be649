"""Runs `devs optimize` on SimOpt's problems, and sets it beside SimOpt's own solvers.

Each run's final point is judged on 200 fresh replications. They are the same for every run and
solver, as in reference.json, so a standard error is that of the search and not of the judging.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

# The compiled generator gives the same numbers sooner. The servers inherit these too.
os.environ.setdefault("MRG32K3A_BACKEND", "rust")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from simopt.directory import problem_directory, solver_directory

from streams import Point, replicate
from study import sense, study

REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text())
PEERS = ["ASTRODF", "STRONG", "NELDMD", "SPSA", "ADAM", "ALOE", "RNDSRCH"]
# The stream on which the figures of reference.json come out, to every digit.
JUDGING_STREAM = (900, 0, 0)
JUDGING_REPLICATIONS = 200


@dataclass
class Score:
    mean: float
    se: float
    infeasible: int = 0
    runs: tuple[float, ...] = ()

    def json(self) -> dict[str, Any]:
        return asdict(self) | {"se": None if math.isnan(self.se) else self.se}

    def __str__(self) -> str:
        error = "" if math.isnan(self.se) else f" ± {self.se:.2g}"
        broken = f" ({self.infeasible} infeasible)" if self.infeasible else ""
        return f"{self.mean:.6g}{error}{broken}"


def score(problem: Any, points: list[Point]) -> Score:
    values, infeasible = [], 0
    for x in points:
        judged = replicate(problem, x, JUDGING_STREAM, JUDGING_REPLICATIONS)
        values.append(float(judged.objectives_mean[0]))
        breaks_mean = problem.n_stochastic_constraints and max(judged.stoch_constraints_mean) > 0
        infeasible += bool(breaks_mean or not is_allowed(problem, x))
    se = statistics.stdev(values) / len(values) ** 0.5 if len(values) > 1 else math.nan
    return Score(statistics.fmean(values), se, infeasible, tuple(values))


def is_allowed(problem: Any, x: Point) -> bool:
    """SimOpt's own test, which a point on a boundary may fail by rounding error alone."""
    nudged = tuple(value * (1 - 1e-12) for value in x)
    return any(problem.check_deterministic_constraints(point) for point in (x, nudged))


def run_devs(problem: Any, flags: argparse.Namespace) -> list[Point]:
    points = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "study.toml")
        file.write_text(study(problem))
        command = [flags.devs, "optimize", str(file), "--json", "--confirm=0"]
        command += [f"--solver={flags.solver}", f"--threads={flags.threads}"]
        for seed in range(flags.seed, flags.seed + flags.runs):
            done = subprocess.run(
                [*command, f"--seed={seed}"], capture_output=True, text=True, check=False
            )
            if done.returncode:
                raise RuntimeError(done.stderr)
            answer = json.loads(done.stdout)
            if answer["replications"] > problem.factors["budget"]:
                raise RuntimeError(f"{answer['replications']} replications pass the budget")
            points.append(tuple(answer["x"][f"x{i + 1}"] for i in range(problem.dim)))
            if flags.verbose:
                print(problem.name, seed, answer["stop"], points[-1], file=sys.stderr)
    return points


def run_peer(problem: Any, name: str, runs: int) -> list[Point]:
    from simopt.experiment.run_solver import run_solver

    steps, _ = run_solver(solver_directory[name](), problem, runs, n_jobs=1)
    return [tuple(run["solution"].iloc[-1]) for _, run in steps.groupby("mrep")]


def suits(problem: Any, name: str) -> bool:
    """SimOpt ranks kinds of constraint, and a solver takes its own kind and the simpler ones."""
    solver = solver_directory[name]
    takes_variables = solver.variable_type.name in ("MIXED", problem.variable_type.name)
    return takes_variables and solver.constraint_type.value >= problem.constraint_type.value


def attempt(problem: Any, who: str, search: Callable[[], list[Point]]) -> Score | None:
    try:
        return score(problem, search())
    except Exception as error:  # noqa: BLE001 - one failure should not cost the whole table
        print(f"{who} failed on {problem.name}: {error}", file=sys.stderr)
        return None


def peers(problem: Any, flags: argparse.Namespace) -> dict[str, Score]:
    if problem.name in REFERENCE:
        return {name: Score(**s) for name, s in REFERENCE[problem.name]["solvers"].items()}
    scores = {}
    for name in PEERS if flags.peers else []:
        if suits(problem, name):
            found = attempt(problem, name, partial(run_peer, problem, name, flags.runs))
            scores.update({name: found} if found else {})
    return scores


def versus(problem: Any, ours: Score | None, others: dict[str, Score]) -> list[str]:
    """The best of the others, and whether we are within twice its standard error."""
    sign = problem.minmax[0]
    if not others:
        return ["", ""]
    name, best = max(others.items(), key=lambda one: (-one[1].infeasible, sign * one[1].mean))
    if ours is None or math.isnan(best.se):
        return [f"{name} {best}", ""]
    lead = sign * (ours.mean - best.mean)
    verdict = "level" if abs(lead) <= 2 * best.se else "ahead" if lead > 0 else "behind"
    return [f"{name} {best}", verdict if ours.infeasible <= best.infeasible else "less feasible"]


def read_flags() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("problems", nargs="*", default=list(REFERENCE), help="names, or `all` [the reference's]")
    add("--devs", default="devs", help="the program to run")
    add("--solver", default="auto")
    add("--runs", type=int, default=10)
    add("--seed", type=int, default=1, help="that of the first run")
    add("--threads", type=int, default=1, help="each starts a Python of its own")
    add("--peers", action="store_true", help="run SimOpt's solvers where there is no reference")
    add("--json", type=Path, metavar="FILE", help="also write every solver's score here")
    add("--study", action="store_true", help="only print the study files")
    add("--verbose", action="store_true", help="show each run's final point")
    flags = parser.parse_args()
    if flags.problems == ["all"]:
        # This one reads a data file that the package lacks.
        flags.problems = sorted(set(problem_directory) - {"ERM-EXAMPLE-1"})
    for name in set(flags.problems) - set(problem_directory):
        parser.error(f"there is no problem {name}: choose from {', '.join(problem_directory)}")
    if flags.runs < 1:
        parser.error("--runs must be 1 or more")
    return flags


def main() -> int:
    flags = read_flags()
    problems = [problem_directory[name]() for name in flags.problems]
    if flags.study:
        print(*map(study, problems), sep="\n")
        return 0
    print(f"| Problem | Sense | Budget | At the start | `{flags.solver}` | SimOpt's best | |")
    print("|---" * 7 + "|", flush=True)
    record, has_failed = {}, False
    for problem in problems:
        start = score(problem, [tuple(problem.factors["initial_solution"])]).mean
        expected = REFERENCE.get(problem.name, {}).get("at_start", start)
        if not math.isclose(start, expected, rel_tol=1e-5):
            print(f"{problem.name} starts at {start}, not at {expected}", file=sys.stderr)
            has_failed = True
        ours = attempt(problem, "devs", partial(run_devs, problem, flags))
        has_failed |= ours is None
        others = peers(problem, flags)
        cells = [problem.name, sense(problem), problem.factors["budget"], f"{start:.6g}"]
        cells += [ours or "failed", *versus(problem, ours, others)]
        print("|", " | ".join(map(str, cells)), "|", flush=True)
        scores = others | ({flags.solver: ours} if ours else {})
        record[problem.name] = {
            "at_start": start,
            "solvers": {n: s.json() for n, s in scores.items()},
        }
        if flags.json:
            flags.json.write_text(json.dumps({"format": 1, "problems": record}, indent=1))
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
