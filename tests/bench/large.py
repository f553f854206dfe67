"""Runs of the program on large uniform meshes."""

from dataclasses import dataclass

from common import Bench, Outcome

CONVECTION = "-diffusion eps*(1+x^2) -convection 2+cos(pi*x) -reaction 1+x -source exp(x)"
# A problem within the theory of each space. For subset, eps is below h on both meshes.
PROBLEMS = {
    "galerkin": f"-eps 1e-3 {CONVECTION}",
    "fitted": "-eps 1e-8 -convection 2+cos(pi*x) -reaction 1+x -source exp(x)",
    "bessel": "-problem grossmann-2 -eps 1e-4",
    "subset": "-problem sun-1 -eps 1e-8",
}
MILLION = 1000000
ENOUGH_SECONDS = 15


@dataclass(frozen=True)
class Cost:
    seconds: float  # mesh, assembly and solve
    peak_bytes: int
    unknowns: int


def measure(bench: Bench, space: str, elements: int, ranks: int = 0, runs: int = 3) -> Cost:
    """The fastest of a few runs, or of fewer if they are long"""
    command = [str(bench.lamina), *PROBLEMS[space].split(), "-disc_type", space, "-mesh_n", str(elements), "-json"]
    outcomes: list[Outcome] = []
    while len(outcomes) < runs and sum(outcome.seconds for outcome in outcomes) < ENOUGH_SECONDS:
        outcomes.append(bench.run(command, ranks))
    costs = [Cost(row["seconds"], outcome.peak_bytes, row["unknowns"]) for outcome in outcomes for row in outcome.rows()]
    return min(costs, key=lambda cost: cost.seconds)
