"""A sweep of 100,000 small cases, on one rank and on two"""

import csv
import tempfile
from pathlib import Path
from typing import Iterator, NamedTuple

from common import Bench, Figure

PACKAGES: list[str] = []
PROGRAMS = ["dispatch"]
CASES = 100_000
REPEATS = 5
PROBLEM = "-convection 2+cos(pi*x) -reaction 1 -source exp(x) -eval 0.5".split()


class Cost(NamedTuple):
    """Without the output: a child's peak memory would count what this process holds."""

    seconds: float
    solving: float  # the seconds that the rows report
    peak_bytes: int


def sweep(bench: Bench, table: Path, cases: int, ranks: int, *options: str) -> Cost:
    """With a table and its journal, as a long study would be run"""
    values = f"eps=logspace(-2,-12,{cases})"
    outcome = bench.run([bench.lamina, *PROBLEM, "-sweep", values, "-output", table, *options], ranks=ranks)
    with table.open(newline="") as file:
        return Cost(outcome.seconds, sum(float(row["seconds"]) for row in csv.DictReader(file)), outcome.peak_bytes)


def fastest(bench: Bench, table: Path, cases: int) -> dict[int, Cost]:
    """By the number of ranks. They take turns, so that a drift in the machine's speed hits both alike."""
    runs = [{ranks: sweep(bench, table, cases, ranks) for ranks in (1, 2)} for _ in range(REPEATS)]
    return {ranks: min(pair[ranks] for pair in runs) for ranks in (1, 2)}


def run(bench: Bench) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "table.csv"
        few = fastest(bench, table, 2)
        tenth = {ranks: sweep(bench, table, CASES // 10, ranks) for ranks in (1, 2)}
        many = fastest(bench, table, CASES)
        resumed = min(sweep(bench, table, CASES, 1, "-sweep_resume").seconds for _ in range(REPEATS))
    dispatch = min(float(bench.run([bench.program("dispatch")], ranks=2).output) for _ in range(REPEATS))
    solving = many[1].solving
    running = {ranks: many[ranks].seconds - few[ranks].seconds for ranks in (1, 2)}
    for ranks in (1, 2):
        print(f"{ranks} rank(s): {many[ranks].seconds:.2f} s, of which start-up {few[ranks].seconds:.2f} s; "
              f"{many[ranks].peak_bytes / 1e6:.1f} MB")
    yield Figure("A case's solve", 1e6 * solving / CASES, "us")
    yield Figure("The rest of a case: new parameters, -eval, journal, list and CSV", 1e6 * (running[1] - solving) / CASES, "us")
    # With every row in the journal, only rank 0's own work is left, and the reading of the journal.
    reporting = (resumed - few[1].seconds) / CASES
    yield Figure("Of that, at most, what only rank 0 can do", 1e6 * reporting, "us")
    yield Figure("Handing out a case and bringing back its row, on two ranks", 1e6 * dispatch, "us")
    yield Figure("Estimate of the ranks that such cases can keep busy", running[1] / CASES / (reporting + dispatch))
    yield Figure("Two ranks against one, without start-up", running[1] / running[2], "times faster", at_least=1.8)
    yield Figure("Two ranks against one, whole runs", many[1].seconds / many[2].seconds, "times faster")
    growth = max(many[ranks].peak_bytes / tenth[ranks].peak_bytes for ranks in (1, 2))
    yield Figure("Memory of 100,000 cases against 10,000", growth, "times", at_most=1.1)
