"""A million unknowns in 2D, on one rank and two, by the direct solver and by multigrid"""

from typing import Iterator

from common import Bench, Figure

PACKAGES: list[str] = []
PROGRAMS: list[str] = []
# Away from the layers the solution is min(x, y), so u(3/4, 1/4) = 1/4.
PROBLEM = ("-domain 0,1,0,1 -eps 1e-6 -convection 1,1 -source 1 -mesh_type shishkin -mesh_n 1002 -disc_type supg"
           " -eval 0.75:0.25 -json")
SOLVERS = {"direct": "", "multigrid": "-ksp_type gmres -pc_type hypre -pc_hypre_boomeramg_strong_threshold 0.6"}


def run(bench: Bench) -> Iterator[Figure]:
    for solver, options in SOLVERS.items():
        for ranks in 1, 2:
            outcome = bench.run([bench.lamina, *PROBLEM.split(), *options.split()], ranks=ranks)
            (row,) = outcome.rows()
            if row["unknowns"] < 10**6 or abs(row["eval"][0]["u"] - 0.25) > 1e-6:
                raise RuntimeError(f"wrong result: {row}")
            what = f"A million unknowns in 2D, {solver}, {ranks} rank{'s' * (ranks > 1)}"
            yield Figure(what, row["seconds"], "s")
            # The largest process stands for each, so this is an upper bound.
            yield Figure(what, ranks * outcome.peak_bytes / 1e9, "GB", at_most=4)
