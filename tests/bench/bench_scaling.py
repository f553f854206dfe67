"""Ten million elements against one million, in time and memory"""

from typing import Iterator

from common import Bench, Figure
from large import MILLION, PROBLEMS, measure

PACKAGES: list[str] = []
PROGRAMS: list[str] = []


def run(bench: Bench) -> Iterator[Figure]:
    for space in PROBLEMS:
        idle = measure(bench, space, 10, runs=1).peak_bytes  # what the process takes anyway is left out
        small, large = (measure(bench, space, elements) for elements in (MILLION, 10 * MILLION))
        print(f"{space}: {small.seconds:.3f} s and {large.seconds:.3f} s;",
              f"{small.peak_bytes / 1e6:.0f} MB and {large.peak_bytes / 1e6:.0f} MB")
        what = f"Ten million elements against one million, {space}"
        yield Figure(f"{what}, time", large.seconds / small.seconds, "times", at_most=12)
        yield Figure(f"{what}, memory", (large.peak_bytes - idle) / (small.peak_bytes - idle), "times", at_most=12)
        if space == "galerkin":
            yield Figure("Memory of degree 1", large.peak_bytes / large.unknowns, "bytes an unknown", at_most=200)
