"""Two outflow layers to a maximum error of 1e-4, beside FreeFEM with P2 elements and adaptmesh()

FreeFEM gets the best of several adaptation levels, and stops as soon as its true error is small
enough, at no charge for finding that out. Lamina is given -tol 1e-4, and its time includes the estimate.
"""

from pathlib import Path
from typing import Any, Iterator

from common import Bench, Figure

PACKAGES = ["freefem++"]
PROGRAMS: list[str] = []
SCRIPT = Path(__file__).with_name("outflow.edp")
GOAL = 1e-4
LEVELS = [2e-3, 1e-3, 5e-4]
LIMIT = 20  # seconds, for each level


def freefem(bench: Bench, eps: float) -> dict[str, Any]:
    """The fastest run that reaches the goal, or else the most accurate"""
    runs = [bench.run(["FreeFem++", "-nw", "-v", "0", SCRIPT], stdin=f"{eps} {level} {GOAL} {LIMIT}\n").rows()[-1]
            for level in LEVELS]
    return min(runs, key=lambda row: (max(row["error"], GOAL), row["seconds"]))


def lamina(bench: Bench, eps: float) -> dict[str, Any]:
    command = [str(bench.lamina), "-problem", "outflow-2d", "-eps", str(eps), "-tol", str(GOAL), "-json"]
    row = min((bench.run(command).rows()[0] for _ in LEVELS), key=lambda row: float(row["seconds"]))
    if row["errors"]["max"] > GOAL:
        raise RuntimeError(f"Lamina's error is {row['errors']['max']}")
    return {**row, "error": row["errors"]["max"]}


def run(bench: Bench) -> Iterator[Figure]:
    for eps in 1e-2, 1e-4:
        ours, theirs = lamina(bench, eps), freefem(bench, eps)
        for name, row in ("Lamina", ours), ("FreeFEM", theirs):
            print(f"eps {eps:g}: {name:7} {row['unknowns']:6} unknowns, error {row['error']:.1e}, {row['seconds']:.3f} s")
        remark = "" if theirs["error"] <= GOAL else ", which gave up"
        yield Figure(f"Faster than FreeFEM at eps = {eps:g}{remark}", theirs["seconds"] / ours["seconds"], "times",
                     at_least=10)
