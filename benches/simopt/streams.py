"""Replications of a SimOpt problem on chosen streams of its generator."""

from typing import Any

from mrg32k3a.mrg32k3a import MRG32k3a
from simopt.problem import Solution

Point = tuple[float, ...]


def replicate(problem: Any, x: Point, start: tuple[int, int, int], count: int) -> Any:
    """Runs from (stream, substream, subsubstream), with a substream for each source of noise."""
    stream, substream, place = start
    sources = range(problem.model.n_rngs)
    generators = [MRG32k3a(s_ss_sss_index=[stream, substream + i, place]) for i in sources]
    solution = Solution(x, problem)
    solution.attach_rngs(generators, copy=False)
    problem.simulate(solution, count)
    return solution
