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
from datetime import UTC, datetime, timedelta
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


def process(name: str, gap: float, blocks: list[str], rest: str = "") -> str:
    """Jobs of five priorities pass through these blocks in turn."""
    source = (
        f'type = "source", interarrival = "exponential({gap})", priority = "discrete_uniform(1, 5)"'
    )
    line = [source, *blocks, 'type = "sink"']
    couplings = [f"b{a}.out -> b{b}.in" for a, b in pairwise(range(len(line)))]
    components = "".join(f"b{i} = {{ {block} }}\n" for i, block in enumerate(line))
    return write(name, f"couplings = {couplings}\n[components]\n{components}{rest}")


def holding(*resources: str) -> list[str]:
    seizes = [f'type = "seize", resource = "{name}"' for name in resources]
    releases = [f'type = "release", resource = "{name}"' for name in reversed(resources)]
    return [*seizes, 'type = "delay", duration = "exponential(2)"', *releases]


def two_resources(until: int) -> str:
    resources = 'p = { type = "resource", capacity = 1000000 }\nr = { type = "resource" }'
    return f"run {process('two.toml', 0.5, holding('p', 'r'), resources)} --until {until}"


def preempting(units: int) -> str:
    resource = f'r = {{ type = "resource", capacity = {units}, preemption = "resume" }}'
    return f"run {process('preempting.toml', 1.6 / units, holding('r'), resource)} --until 20"


def long_queue(until: int, script: str = "") -> str:
    write("script", script)
    server = 'type = "server", service = "exponential(2)"'
    return f"{process('queue.toml', 0.5, [server])} --until {until}"


def many_queues(n: int) -> str:
    return write(
        "queues.toml",
        f"""couplings = ["a.out -> r.in", "r.out[i] -> s[i].in for i in 1..{n}"]
components.a = {{ type = "source", interarrival = "exponential(1.2 / {n})" }}
components.r = {{ type = "router", rule = "shortest_queue", outputs = {n} }}
components.s = {{ type = "server", n = {n}, service = "exponential(1)" }}""",
    )


def integers(n: int) -> str:
    squares = " + ".join(f"(x{i} - {i % 5})^2" for i in range(n))
    constraints = [f"x{i} + {i % 3 + 1} * x{(7 * i + 1) % n} <= {9 + i % 5}" for i in range(n)]
    variables = "".join(f"x{i} = {{ min = -10, max = 10, integer = true }}\n" for i in range(n))
    return write(
        "integers.toml",
        f'minimize = "{squares} + normal(0, 1)"\nbudget = 2000\ncommon_random_numbers = false\n'
        f"constraints = {constraints}\n[variables]\n{variables}",
    )


def near_a_million(n: int) -> str:
    draw = random.Random(1).randint
    return write("counts.csv", "".join(f"{draw(999_995, 1_000_005)}\n" for _ in range(n)))


def replayed(n: int) -> str:
    stamps = (datetime(2024, 1, 1, tzinfo=UTC) + timedelta(seconds=97 * i) for i in range(n))
    rows = "".join(f"{stamp:%Y-%m-%d,%H:%M:%S},0:01:{stamp:%S}\n" for stamp in stamps)
    write("calls.csv", f"date,time,talk\n{rows}")
    return write(
        "replay.toml",
        """couplings = ["calls.out -> desk.in"]
components.calls = { type = "source", file = "calls.csv", unit = "minutes" }
components.desk = { type = "server", service = "job.talk" }""",
    )


WATCH = "break if b1.waiting > 1e9\ncontinue\n"
CASES: list[tuple[str, str, int, Callable[[int], str]]] = [
    ("check", "copies in an array", 10_000, lambda n: f"check {array(n)}"),
    ("check", "components written out", 3_000, lambda n: f"check {written_out(n)}"),
    ("check", "levels, a server in each", 1_000, lambda n: f"check {deep(n, True)}"),
    ("describe", "copies in an array", 10_000, lambda n: f"describe {array(n)}"),
    ("run", "copies in an array", 3_000, lambda n: f"run {array(n)}"),
    ("run", "levels", 1_000, lambda n: f"run {deep(n)}"),
    ("run", "units of time", 1_000_000, lambda n: f"run bank --replications 1 --until {n}"),
    ("run", "units of time, two resources", 20_000, two_resources),
    ("run", "units of a pre-empting resource", 2_000, preempting),
    ("run", "queues behind a router", 200, lambda n: f"run {many_queues(n)} --until 1000"),
    ("run", "rows replayed", 50_000, lambda n: f"run {replayed(n)}"),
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
    (
        "trace --format vcd",
        "units of a long queue",
        10_000,
        lambda n: f"trace {long_queue(n)} --format vcd",
    ),
    (
        "trace --abridge 10",
        "units of a long queue",
        3_000,
        lambda n: f"trace {long_queue(n)} --format jsonl --abridge 10",
    ),
    ("step", "steps, and half way back", 100_000, debugging),
    ("step", "units of a long queue", 20_000, lambda n: "step " + long_queue(n, f"until {n}\n")),
    ("step", "units of a long queue, watched", 20_000, lambda n: f"step {long_queue(n, WATCH)}"),
    ("view", "units of time", 150, lambda n: f"view ring --until {n} -o out.html"),
    ("view", "stations", 3_000, lambda n: f"view ring --set stations={n} -o out.html"),
    ("view", "units of a saved trace", 150, lambda n: f"view {saved_trace(n)} -o out.html"),
    ("graph", "components written out", 150, lambda n: f"graph {written_out(n)} -o out.svg"),
    ("graph", "levels, a server in each", 1_000, lambda n: f"graph {deep(n, True)} -o out.svg"),
    ("analyze", "rows", 200_000, lambda n: f"analyze {data(n)} --steady-state"),
    ("fit", "rows", 10_000, lambda n: f"fit {data(n)}"),
    ("fit", "whole numbers near a million", 22_000, lambda n: f"fit {near_a_million(n)}"),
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
    ("optimize", "constrained integers", 10, lambda n: f"optimize {integers(n)} --threads 1"),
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
