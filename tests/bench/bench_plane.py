"""The automatic solver in 2D on three problems with closed forms, for eps from 1e-2 to 1e-8"""

from typing import Iterator

from common import Bench, Figure

PACKAGES: list[str] = []
PROGRAMS: list[str] = []
PROBLEMS = ["outflow-2d", "reaction-2d", "eriksson-johnson"]


def run(bench: Bench) -> Iterator[Figure]:
    rows = []
    for problem in PROBLEMS:
        for eps in "1e-2", "1e-4", "1e-6", "1e-8":
            (row,) = bench.run([bench.lamina, "-problem", problem, "-eps", eps, "-json"]).rows()
            print(f"{problem:17} eps {eps}: {row['unknowns']:5} unknowns, error {row['errors']['max']:.1e},",
                  f"{row['seconds']:.3f} s")
            rows.append(row)
    yield Figure("2D model problems, the largest error", max(row["errors"]["max"] for row in rows), at_most=1e-6)
    yield Figure("2D model problems, the most unknowns", max(row["unknowns"] for row in rows), at_most=20000)
    yield Figure("2D model problems, the longest time", max(row["seconds"] for row in rows), "s", at_most=1)
