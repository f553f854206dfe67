"""The Cash-Mazzia test set: its cases, their true errors, and the comparison of two codes on them."""

import re
from dataclasses import dataclass
from math import cos, erf, exp, inf, pi, sqrt
from pathlib import Path
from statistics import geometric_mean
from typing import Callable, Iterator, Sequence

from common import Bench, Command, Figure

TOLERANCE = 1e-8
# Lamina must meet the tolerance. A peer, whose estimate promises less, may miss it by this factor.
PEER_ALLOWANCE = 10

EXACT: dict[int, Callable[[float, float], float]] = {
    1: lambda x, e: (exp(-x / sqrt(e)) - exp((x - 2) / sqrt(e))) / (1 - exp(-2 / sqrt(e))),
    2: lambda x, e: (1 - exp((x - 1) / e)) / (1 - exp(-1 / e)),
    3: lambda x, e: cos(pi * x),
    4: lambda x, e: exp(x - 1) + exp(-(1 + e) * (1 + x) / e),
    5: lambda x, e: cos(pi * x),
    6: lambda x, e: cos(pi * x) + erf(x / sqrt(2 * e)) / erf(1 / sqrt(2 * e)),
    7: lambda x, e: cos(pi * x) + x + corner(x, e) / corner(1, e),
    8: lambda x, e: (2 - exp(-1 / e) - exp(-x / e)) / (1 - exp(-1 / e)),
    9: lambda x, e: 1 / (e + x * x),
    10: lambda x, e: 1 + erf(x / sqrt(2 * e)) / erf(1 / sqrt(2 * e)),
    11: lambda x, e: cos(pi * x),
    12: lambda x, e: cos(pi * x) + decay(1 - x, e),
    13: lambda x, e: cos(pi * x) + decay(1 + x, e),
    14: lambda x, e: cos(pi * x) + decay(1 - x, e) + decay(1 + x, e),
    17: lambda x, e: x / sqrt(e + x * x),
    18: lambda x, e: exp(-x / e),
}


def corner(x: float, eps: float) -> float:
    return x * erf(x / sqrt(2 * eps)) + sqrt(2 * eps / pi) * exp(-x * x / (2 * eps))


def decay(distance: float, eps: float) -> float:
    """The reaction layer that falls from 1 to 0 over a distance of 2"""
    return (exp(-distance / sqrt(eps)) - exp((distance - 4) / sqrt(eps))) / (1 - exp(-4 / sqrt(eps)))


# The text of a, b, p, q, r, u(a) and u(b) for each problem
TABLE = {
    int(number): entries.split(", ")
    for number, entries in re.findall(r"^PROBLEM\((\d+), (.*)\)$",
                                      Path(__file__).with_name("linear_problems.h").read_text(), re.MULTILINE)
}


@dataclass(frozen=True)
class Case:
    problem: int
    eps: float
    tolerance: float = TOLERANCE

    def __str__(self) -> str:
        return f"{self.problem} at {self.eps:.2g}"

    def points(self) -> list[float]:
        """Evenly spread, and graded into the ends and x = 0, where the layers are"""
        if self.problem not in TABLE:
            return []
        a, b = map(float, TABLE[self.problem][:2])
        steps = [sign * 10 ** (-k / 16) for k in range(15 * 16) for sign in (-1, 1)]
        graded = {centre + step for centre in (a, 0, b) for step in steps}
        return sorted({x for x in graded if a < x < b} | {a + (b - a) * i / 499 for i in range(499)} | {b})

    def error(self, values: Sequence[float]) -> float:
        """The largest |error| / (|u| + 1) at the points; every solution here reaches about 1."""
        exact = [EXACT[self.problem](x, self.eps) for x in self.points()]
        return max((abs(value - u) / (abs(u) + 1) for value, u in zip(values, exact)), default=0)


LINEAR = [Case(problem, float(f"1e-{k}")) for problem in TABLE for k in range(2, 13, 2)]


@dataclass(frozen=True)
class Result:
    success: bool  # as the code itself reports
    seconds: float = inf
    error: float = inf
    elements: int = 0

    def solves(self, allowance: float = 1) -> bool:
        return self.success and self.error <= allowance * TOLERANCE


Results = dict[Case, Result]


def measure(bench: Bench, command: Command, cases: Sequence[Case]) -> Results:
    """Run a program that speaks the protocol of timing.h."""
    lines = [" ".join(map(repr, [c.problem, c.eps, c.tolerance, len(c.points()), *c.points()])) for c in cases]
    rows = bench.run(command, stdin="\n".join(lines)).rows()
    if len(rows) != len(cases):
        raise RuntimeError(f"{command[0]} answered {len(rows)} of {len(cases)} cases")
    return {
        case: Result(bool(row["success"]), row["seconds"], case.error(row["u"]) if row["success"] else inf, row["elements"])
        for case, row in zip(cases, rows)
    }


def lamina_on_linear(bench: Bench) -> Results:
    if "linear" not in bench.cache:
        bench.cache["linear"] = measure(bench, [bench.program("automatic")], LINEAR)
    return dict(bench.cache["linear"])


def best(results: Sequence[Result]) -> Result:
    """Of a peer's runs with different settings: the fastest that solves, or else the least wrong"""
    solving = [result for result in results if result.solves(PEER_ALLOWANCE)]
    return min(solving, key=lambda r: r.seconds) if solving else min(results, key=lambda r: r.error)


def print_table(cases: Sequence[Case], cell: Callable[[Case], str], width: int) -> None:
    """A row for each problem and a column for each eps"""
    columns = sorted({case.eps for case in cases}, reverse=True)
    print("problem" + "".join(f"{eps:>{width}.2g}" for eps in columns))
    for problem in sorted({case.problem for case in cases}):
        row = {case.eps: cell(case) for case in cases if case.problem == problem}
        print(f"{problem:7}" + "".join(f"{row.get(eps, ''):>{width}}" for eps in columns))


def microseconds(result: Result, allowance: float = 1) -> str:
    return f"{1e6 * result.seconds:.0f}" if result.solves(allowance) else "wrong" if result.success else "-"


def compare(lamina: Results, peer: Results, name: str, target: float) -> Iterator[Figure]:
    print(f"microseconds, Lamina/{name}; '-' is a reported failure, 'wrong' a reported success that is not")
    print_table(LINEAR, lambda c: f"{microseconds(lamina[c])}/{microseconds(peer[c], PEER_ALLOWANCE)}", 14)
    both = [case for case in LINEAR if lamina[case].solves() and peer[case].solves(PEER_ALLOWANCE)]
    ratios = {case: peer[case].seconds / lamina[case].seconds for case in both}
    slower = sorted((case for case in both if ratios[case] < 1), key=ratios.__getitem__)
    print(f"{name} reports success on {sum(result.success for result in peer.values())} of {len(LINEAR)} cases;",
          f"{sum(result.solves(PEER_ALLOWANCE) for result in peer.values())} are within {PEER_ALLOWANCE} times the",
          f"tolerance, and {sum(result.solves() for result in peer.values())} within it")
    for code, results in ("Lamina", lamina), (name, peer):
        mean = geometric_mean(results[case].seconds for case in both)
        print(f"{code}: geometric mean {1e6 * mean:.1f} microseconds on the {len(both)} cases both solve")
    losses = ", ".join(f"problem {case} ({1 / ratios[case]:.1f} times)" for case in slower)
    print(f"Lamina is slower on: {losses or 'none'}")
    yield Figure(f"Speed against {name}, geometric mean", geometric_mean(ratios.values()), "times", at_least=target)
