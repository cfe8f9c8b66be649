#!/usr/bin/env python3
"""Measures each command at a usual size and at ten times that, and prints a Markdown table.

    python3 benches/scale.py target/release/devs [WORD ...]

Words choose rows. The time is CPU time, so a busy machine disturbs it little. It needs GNU time.
"""

import contextlib
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

SERVER = '{ type = "server", service = "exponential(0.5)" }'
ENDS = """experiment = { until = 5 }
components.door = { type = "source", interarrival = "exponential(1)" }
components.exit = { type = "sink" }
"""
BANK = 'model = "bank"\nminimize = "desk.wait + 0.5 * tellers"\n'
STORE = """model = "inventory"
minimize = "store.order_cost / months + store.stock_cost"
variables = { reorder_point = { min = 15, max = 35 }, order_up_to = { min = 50, max = 80 } }
"""


def write(name: str, text: str) -> str:
    Path(name).write_text(text)
    return name


def array(n: int) -> str:
    return write(
        "array.toml",
        f"""{ENDS}
components.step = {{ type = "server", n = {n}, service = "exponential(0.5 + 0.1 / index)" }}
couplings = ["door.out -> step[1].in", "step[{n}].out -> exit.in",
             "step[i].out -> step[i + 1].in for i in 1..{n - 1}"]""",
    )


def written_out(n: int) -> str:
    names = ["door", *(f"s{i}" for i in range(n)), "exit"]
    couplings = [f"{a}.out -> {b}.in" for a, b in pairwise(names)]
    servers = "".join(f"components.{name} = {SERVER}\n" for name in names[1:-1])
    return write("long.toml", f"{ENDS}{servers}couplings = {couplings}")


def deep(n: int, has_servers: bool = False) -> str:
    def level(i: int) -> str:
        inner = f'{{ type = "t{i + 1}" }}' if i + 1 < n else SERVER
        own = f"components.s = {SERVER}\n" if has_servers else ""
        entry = '"in -> s.in", "s.out -> a.in"' if has_servers else '"in -> a.in"'
        return (
            f'[coupled.t{i}]\ninputs = ["in"]\noutputs = ["out"]\n{own}'
            f'components.a = {inner}\ncouplings = [{entry}, "a.out -> out"]\n'
        )

    top = 'components.a = { type = "t0" }\ncouplings = ["door.out -> a.in", "a.out -> exit.in"]\n'
    return write("deep.toml", ENDS + top + "".join(map(level, range(n))))


def scenarios(n: int) -> str:
    rows = (f"scenarios.s{i} = {{ tellers = 3, service = {1 + i / n} }}\n" for i in range(n))
    return write("scenarios.toml", BANK + "experiment.until = 60\n" + "".join(rows))


def data(n: int) -> str:
    draw = random.Random(1).gammavariate
    return write("data.csv", "".join(f"{draw(2, 3):.5f}\n" for _ in range(n)))


def saved_trace(until: int) -> str:
    measure(f"trace ring --until {until} --format jsonl -o saved.jsonl")
    return "saved.jsonl"


def debugging(steps: int) -> str:
    write("script", f"step {steps}\nback {steps // 2}\n")
    return "step ring --until 1e6"


CASES: list[tuple[str, str, int, Callable[[int], str]]] = [
    ("check", "copies in an array", 10_000, lambda n: f"check {array(n)}"),
    ("check", "components written out", 3_000, lambda n: f"check {written_out(n)}"),
    ("check", "levels, a server in each", 1_000, lambda n: f"check {deep(n, True)}"),
    ("describe", "copies in an array", 10_000, lambda n: f"describe {array(n)}"),
    ("run", "copies in an array", 3_000, lambda n: f"run {array(n)}"),
    ("run", "levels", 1_000, lambda n: f"run {deep(n)}"),
    ("run", "units of time", 1_000_000, lambda n: f"run bank --replications 1 --until {n}"),
    (
        "run --csv --report",
        "replications",
        2_000,
        lambda n: f"run bank --replications {n} --csv out.csv --report out.html",
    ),
    (
        "run --journal",
        "replications",
        2_000,
        lambda n: f"run bank --replications {n} --journal j{n}",
    ),
    (
        "run --steady-state",
        "units of time",
        100_000,
        lambda n: f"run bank --steady-state --replications 1 --until {n}",
    ),
    ("trace", "units of time", 300, lambda n: f"trace ring --until {n}"),
    ("trace", "stations", 3_000, lambda n: f"trace ring --set stations={n} --format jsonl"),
    ("step", "steps, and half way back", 100_000, debugging),
    ("view", "units of time", 150, lambda n: f"view ring --until {n} -o out.html"),
    ("view", "stations", 3_000, lambda n: f"view ring --set stations={n} -o out.html"),
    ("view", "units of a saved trace", 150, lambda n: f"view {saved_trace(n)} -o out.html"),
    ("graph", "components written out", 150, lambda n: f"graph {written_out(n)} -o out.svg"),
    ("graph", "levels, a server in each", 1_000, lambda n: f"graph {deep(n, True)} -o out.svg"),
    ("analyze", "rows", 200_000, lambda n: f"analyze {data(n)} --steady-state"),
    ("fit", "rows", 10_000, lambda n: f"fit {data(n)}"),
    (
        "sweep",
        "points",
        500,
        lambda n: (
            f"sweep {write('store.toml', STORE)} --replications 2 "
            f"--design latin-hypercube --points {n}"
        ),
    ),
    ("compare --standard", "scenarios", 200, lambda n: f"compare {scenarios(n)} --standard s0"),
    ("select", "scenarios", 200, lambda n: f"select {scenarios(n)} --budget {50 * n}"),
    ("optimize", "budget", 3_000, lambda n: f"optimize {write('store.toml', STORE)} --budget {n}"),
    (
        "compare-solvers",
        "budget",
        300,
        lambda n: (
            f"compare-solvers {write('store.toml', STORE)} --solvers nelder-mead,random --runs 2 "
            f"--budget {n}"
        ),
    ),
]


def measure(line: str) -> tuple[float, float]:
    """The CPU seconds and the peak megabytes of one command."""
    Path("script").touch()
    with open("script") as script:
        ran = subprocess.run(
            ["time", "-f", "%U %S %M", "-o", "usage", DEVS, *line.split()],
            check=False,
            stdin=script,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )
    if ran.returncode != 0:
        raise RuntimeError(ran.stderr.strip()[:200])
    user, system, kibibytes = map(float, Path("usage").read_text().split())
    return user + system, kibibytes * 1024 / 1e6


def main() -> int:
    print(
        "| Command | Size | Seconds | At ten times | MB | At ten times |\n|---|---|--:|--:|--:|--:|"
    )
    failures = 0
    for command, unit, size, line in CASES:
        if sys.argv[2:] and not any(word in f"{command} {unit}" for word in sys.argv[2:]):
            continue
        try:
            (time, memory), (more_time, more_memory) = measure(line(size)), measure(line(10 * size))
        except RuntimeError as error:
            print(f"{command}, {unit}: {error}", file=sys.stderr)
            failures += 1
            continue
        print(
            f"| `{command}` | {size:,} {unit} | {time:.2f} | {more_time:.2f} "
            f"| {memory:.0f} | {more_memory:.0f} |",
            flush=True,
        )
    return int(failures > 0)


if __name__ == "__main__":
    DEVS = str(Path(sys.argv[1]).resolve())
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        sys.exit(main())
