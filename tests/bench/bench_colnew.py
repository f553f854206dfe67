"""The linear test set beside COLNEW, with the better of 5 and 7 collocation points for each case"""

from typing import Iterator

from common import Bench, Figure
from testset import LINEAR, best, compare, lamina_on_linear, measure

PACKAGES = ["scilab-minimal-bin", "binutils"]
PROGRAMS = ["automatic", "colnew"]


def run(bench: Bench) -> Iterator[Figure]:
    runs = [measure(bench, [bench.program("colnew"), points], LINEAR) for points in ("5", "7")]
    colnew = {case: best([results[case] for results in runs]) for case in LINEAR}
    yield from compare(lamina_on_linear(bench), colnew, "COLNEW", 2)
