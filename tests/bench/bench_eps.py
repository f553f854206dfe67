"""The automatic solver on the linear test set: how many it solves, and the cost of a thinner layer"""

from statistics import geometric_mean
from typing import Iterator

from common import Bench, Figure
from testset import LINEAR, TABLE, Case, lamina_on_linear, microseconds, print_table

PACKAGES: list[str] = []
PROGRAMS = ["automatic"]


def run(bench: Bench) -> Iterator[Figure]:
    results = lamina_on_linear(bench)
    print("microseconds (elements); problem 17 is resonant at eps = 0.01")
    print_table(LINEAR, lambda case: f"{microseconds(results[case])} ({results[case].elements})", 12)
    pairs = [(results[Case(problem, 1e-12)], results[Case(problem, 1e-4)]) for problem in TABLE]
    ratios = [thin.seconds / thick.seconds for thin, thick in pairs if thin.solves() and thick.solves()]
    yield Figure(f"Linear cases solved, of {len(LINEAR)}", sum(r.solves() for r in results.values()), at_least=95)
    yield Figure("Linear cases wrongly called solved", sum(r.success and not r.solves() for r in results.values()), at_most=0)
    yield Figure("Time at eps = 1e-12 against 1e-4, geometric mean", geometric_mean(ratios), "times", at_most=3)
