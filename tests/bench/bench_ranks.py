"""Ten million elements of degree 1 on two ranks against one"""

from typing import Iterator

from common import Bench, Figure
from large import MILLION, measure

PACKAGES: list[str] = []
PROGRAMS: list[str] = []


def run(bench: Bench) -> Iterator[Figure]:
    one, two = (measure(bench, "galerkin", 10 * MILLION, ranks, runs=5).seconds for ranks in (1, 2))
    print(f"{one:.3f} s on one rank, {two:.3f} s on two")
    yield Figure("Ten million elements on two ranks against one", one / two, "times faster", at_least=1.6)
