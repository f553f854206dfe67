"""A whole run of the program beside an empty PETSc program with the same MPI settings"""

from statistics import median
from typing import Iterator

from common import Bench, Command, Figure

PACKAGES: list[str] = []
PROGRAMS = ["empty"]
RUNS = 40
PROBLEM = "-eps 1e-10 -convection 2+cos(pi*x) -reaction 1 -source exp(x) -eval 0.5".split()


def run(bench: Bench) -> Iterator[Figure]:
    commands: list[Command] = [[bench.lamina, *PROBLEM], [bench.program("empty")]]
    pairs = [[bench.run(command).seconds for command in commands] for _ in range(RUNS)]
    lamina, empty = (median(times) for times in zip(*pairs))
    print(f"median of {RUNS} runs in turn: lamina {1e3 * lamina:.1f} ms, empty program {1e3 * empty:.1f} ms")
    yield Figure("A whole run against an empty PETSc program", lamina / empty, "times", at_most=1.2)
