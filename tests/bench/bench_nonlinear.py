"""The automatic solver on the nonlinear test set, with no guess; the tests check its accuracy"""

from statistics import geometric_mean
from typing import Iterator

from common import Bench, Figure
from testset import TOLERANCE, Case, measure, print_table

PACKAGES: list[str] = []
PROGRAMS = ["automatic"]
PROBLEMS = [19, 20, 21, 22, *range(24, 31)]
SHOCKS = [24, 30]  # rounding moves these, so less is asked


def cases_at(eps: float) -> list[Case]:
    return [Case(problem, eps, max(TOLERANCE, 1e-13 / eps if problem in SHOCKS else 0)) for problem in PROBLEMS]


def run(bench: Bench) -> Iterator[Figure]:
    usual = [case for eps in (1e-2, 1e-4, 1e-6, 1e-8) for case in cases_at(eps)] + [Case(23, 0.1), Case(23, 0.05)]
    thinnest = cases_at(1e-10)
    results = measure(bench, [bench.program("automatic")], usual + thinnest)
    print("milliseconds; '-' is not solved")
    print_table(usual + thinnest, lambda case: f"{1e3 * results[case].seconds:.2f}" if results[case].success else "-", 10)
    for what, cases, target in ("down to eps = 1e-8", usual, len(usual)), ("at eps = 1e-10", thinnest, 9):
        solved = sum(results[case].success for case in cases)
        yield Figure(f"Nonlinear cases solved {what}, of {len(cases)}", solved, at_least=target)
    mean = geometric_mean(result.seconds for result in results.values() if result.success)
    yield Figure("Time of a nonlinear solve, geometric mean", 1e3 * mean, "ms")
